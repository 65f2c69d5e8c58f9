"""Where to look for a counterexample, in what order, and when to stop. Every choice is seeded."""

from collections.abc import Iterator, Sequence
from itertools import cycle, islice, product

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.verify.counterexamples import margins, styles
from derive.verify.counterexamples.aims import aims, at_edges, constants, counting, past_threshold
from derive.verify.counterexamples.points import Point, Style
from derive.verify.counterexamples.precision import FINE_BITS, magnified
from derive.verify.counterexamples.problem import Problem, UnsearchableError, instances
from derive.verify.counterexamples.record import Record
from derive.verify.counterexamples.shrinking import simplest
from derive.verify.counterexamples.solver import violating_values
from derive.verify.counterexamples.trials import Trial
from derive.verify.evaluation.structure import kinks_in, symbols_in
from derive.verify.goal import Goal

_QUICK_WORK, _DEEP_WORK = 15_000, 600_000
_RANDOM_POINTS = 210
_NATURAL_POINTS = 24
_HOPELESS_POINTS = 60
_RANGE_UNSAID = "it fails at {}, but may hold on a range that is not stated; give that with `assume`"

ENOUGH_POINTS = 10
"""With fewer points than this evaluated, a claim that has symbols is not called tested."""


class Search(Record):
    """Each stage returns a counterexample, or `None`."""

    def __init__(self, goal: Goal) -> None:
        super().__init__()
        self.goal = goal
        self.is_thorough = False
        self.problem: Problem | None = None
        try:
            self.problem = Problem(goal)
        except UnsearchableError as error:
            self.obstacle = str(error)

    def quick(self) -> Trial | None:
        if self.goal.lenient:
            return self._natural(4, _QUICK_WORK, decisive=False)
        found = self._among((styles.simple, styles.generic, styles.signed), _QUICK_WORK)
        if found or not self.problem or self.is_constant:
            return found
        # Cheap, and ahead of the prover, which a high power can hold up until the time is gone.
        trials = (self.attempt(point, budget=_QUICK_WORK) for point in self._far_points(self.problem))
        return next((simplest(self, trial) for trial in trials if trial and not trial.holds), None)

    def _far_points(self, problem: Problem) -> Iterator[Point]:
        if counts := past_threshold(problem):
            yield Point(problem, styles.generic, self.random).changed(counts)
        if problem.relation in margins.ORDERINGS:
            yield from (Point(problem, style, self.random) for style in (styles.tiny, styles.huge))

    def spot_check(self) -> Trial | None:
        """A few more points, for a goal that has been proved."""
        return self._among((styles.generic, styles.fractional, styles.signed), _QUICK_WORK)

    def deep(self) -> Trial | None:
        if self.problem is None:
            return None
        if self.goal.lenient:
            found = self._natural(_NATURAL_POINTS, _DEEP_WORK, decisive=True)
            if found or self.obstacle:
                return found
        for trial in self._adversarial(self.problem):
            if trial and not trial.holds:
                if not self.goal.lenient or (trial.is_finite and self._is_stated_inequality()):
                    return simplest(self, trial)
                if trial.is_finite and trial.is_positive:
                    self.obstacle = _RANGE_UNSAID.format(trial.where())
                    break
        self.is_thorough = True
        return None

    def sample(self, count: int, work: int = _DEEP_WORK) -> list[Trial]:
        """Finite values at ordinary points, whether or not the goal holds at them."""
        drawn = self._drawn(islice(cycle((styles.fractional, styles.generic)), 3 * count), work)
        return list(islice((trial for trial in drawn if trial.is_finite), count))

    @property
    def is_constant(self) -> bool:
        return any(not trial.keys and not trial.point.problem.instances for trial in self.passed)

    def _drawn(self, drawn: Sequence[Style] | Iterator[Style], work: int) -> Iterator[Trial]:
        end = self.work + work
        for style in drawn:
            if self.problem is None or self.work > end or self.is_constant:
                return
            if trial := self.attempt(Point(self.problem, style, self.random)):
                yield trial

    def _among(self, drawn: Sequence[Style], work: int) -> Trial | None:
        return next((simplest(self, trial) for trial in self._drawn(drawn, work) if not trial.holds), None)

    def _natural(self, count: int, work: int, decisive: bool) -> Trial | None:
        """For a step whose ranges may be unsaid: it is refuted only if no ordinary point satisfies it."""
        trials = self.sample(count, work)
        if decisive and not self.passed and _has_branches(self.goal):
            trials += self._drawn([styles.spread] * count, work)
        failed = [trial for trial in trials if not trial.holds]
        if not failed:
            return None
        is_equation = self.goal.relation == "="
        if (
            not failed[0].keys
            or self._is_stated_inequality()
            or (is_equation and decisive and not self.passed)
        ):
            return simplest(self, failed[0])
        if is_equation and not self.passed:
            return self._natural(_NATURAL_POINTS, 20 * work, decisive=True)
        self.obstacle = _RANGE_UNSAID.format(failed[0].where())
        return None

    def _is_stated_inequality(self) -> bool:
        """Whether it is an inequality, and the author gave a range for everything in it."""
        goal, sides = self.goal, sp.Tuple(self.goal.lhs, self.goal.rhs)
        ranges = sp.Tuple(*(c for c in goal.assumptions if not isinstance(c, sp.Contains)))
        families = sp.Tuple(*(rule.condition for rule in goal.universal)).atoms(sp.IndexedBase)
        unknowns = sides.atoms(sp.IndexedBase, AppliedUndef)
        return goal.relation != "=" and symbols_in(sides) <= symbols_in(ranges) and unknowns <= families

    def _adversarial(self, problem: Problem) -> Iterator[Trial | None]:
        def point(style: Style) -> Point:
            return Point(problem, style, self.random)

        yield from (self.attempt(point(style)) for style in (styles.simplest, styles.generic))
        if not self.passed:
            yield self.attempt(point(styles.generic), bits=FINE_BITS)
        yield from magnified(self)
        if self.is_constant:
            return
        is_inequality = problem.relation in margins.ORDERINGS
        if not self.goal.lenient:
            yield from self._within(at_edges(self, problem), _DEEP_WORK // 4)
            yield from self._within(counting(self, problem), _DEEP_WORK // 15)
        if is_inequality:
            yield from self._within(margins.ladders(self, problem), _DEEP_WORK // 2)
        if values := violating_values(problem):
            yield self.attempt(point(styles.simple).changed(values))
        if not self.passed and sp.Tuple(problem.lhs, problem.rhs).has(AppliedUndef, sp.Indexed):
            self.unknown = 0
            drawn = product(instances(self.goal), (styles.simple, styles.generic))
            starts = (Point(instance, style, self.random) for instance, style in drawn)
            yield from self._within((self.attempt(start) for start in starts), _DEEP_WORK)
            if self.passed:
                return
        yield from self._within(self._scattered(problem), _DEEP_WORK // (2 if is_inequality else 1))
        if is_inequality:
            yield from self._within(margins.descents(self), _DEEP_WORK // 3)
        if problem.relation == "!=":
            margins.note_crossing(self)

    def _within(self, trials: Iterator[Trial | None], work: int) -> Iterator[Trial | None]:
        end = self.work + work
        for trial in trials:
            yield trial
            if self.work > end:
                return

    def _scattered(self, problem: Problem) -> Iterator[Trial | None]:
        """Points of every style, with each aim getting its turn early."""
        places, rotation = aims(problem), (styles.near(constants(problem)), *styles.SEARCHING)
        for count, style in enumerate(islice(cycle(rotation), _RANDOM_POINTS)):
            for aim in places[3 * count % len(places) :][:3] if count < 4 * len(places) else ():
                start = styles.simple if 3 * count < len(places) else style
                yield self.attempt(Point(problem, start, self.random), [aim])
            yield self.attempt(Point(problem, style, self.random))
            if self.unknown > _HOPELESS_POINTS and not self.passed:
                return


def _has_branches(goal: Goal) -> bool:
    """Whether an equation could hold on one range and fail on another."""
    sides = sp.Tuple(goal.lhs, goal.rhs)
    roots = (node for node in sides.atoms(sp.Pow) if node.exp.is_Rational and not node.exp.is_Integer)
    return bool(kinks_in(sides) or any(roots) or sides.has(sp.Limit))
