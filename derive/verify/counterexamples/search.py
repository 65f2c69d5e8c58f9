"""Where to look for a counterexample, in what order, and when to stop. Every choice is seeded."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import cycle, islice
from random import Random

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from derive.verify.counterexamples import styles
from derive.verify.counterexamples.points import Point, Style
from derive.verify.counterexamples.problem import Problem, UnsearchableError, instances
from derive.verify.counterexamples.ranges import complexity, simplest_between
from derive.verify.counterexamples.solver import violating_values
from derive.verify.counterexamples.trials import Trial, attempt
from derive.verify.evaluation.evaluator import Evaluator, Member
from derive.verify.evaluation.structure import corners, kinks_in, symbols_in
from derive.verify.evaluation.values import (
    NoValueError,
    UndefinedError,
    UnknownError,
    fraction,
    is_exact,
    size,
)
from derive.verify.goal import Goal

# Work is counted in nodes evaluated, of which a core does some 300,000 a second.
_QUICK_WORK, _SHRINKING_WORK, _DEEP_WORK, _POINT_WORK = 15_000, 100_000, 600_000, 150_000
_ROUGH_BITS, _FINE_BITS, _FINEST_BITS = 32, 160, 2000
_RANDOM_POINTS = 180
_NATURAL_POINTS = 24
_HOPELESS_POINTS = 60
# How SymPy and python-flint refuse an odd value, such as a comparison with a complex number.
_LIBRARY_REFUSALS = (ArithmeticError, NotImplementedError, TypeError, ValueError)
_RANGE_UNSAID = "it fails at {}, but may hold on a range that is not stated; give that with `assume`"

ENOUGH_POINTS = 10
"""With fewer points than this evaluated, a claim that has symbols is not called tested."""


class Search:
    """The trials of one goal so far. Each stage returns a counterexample, or `None`."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.random = Random(0)
        self.work = 0
        self._allowance = _POINT_WORK
        self.passed: list[Trial] = []
        self.unknown = 0
        """How many points were beyond the evaluator."""
        self.obstacle: str | None = None
        """Why the goal can be called neither refuted nor tested."""
        self.is_thorough = False
        self.is_feasible = False
        """Whether some point has met the assumptions."""
        self.problem: Problem | None = None
        try:
            self.problem = Problem(goal)
        except UnsearchableError as error:
            self.obstacle = str(error)

    def quick(self) -> Trial | None:
        if self.goal.lenient:
            return self._natural(4, _QUICK_WORK, decisive=False)
        return self._among((styles.simple, styles.generic, styles.signed), _QUICK_WORK)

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
        end = self.work + _DEEP_WORK
        for trial in self._adversarial(self.problem, end):
            if trial and not trial.holds:
                if not self.goal.lenient or (trial.is_finite and self._is_stated_inequality()):
                    return self._final(trial)
                if trial.is_finite and trial.is_positive:
                    self.obstacle = _RANGE_UNSAID.format(trial.where())
                    break
            if self.work > end:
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

    def _try(self, point: Point, aims: Sequence[sp.Basic] = (), bits: int = _ROUGH_BITS) -> Trial | None:
        is_only_chance = bits > _ROUGH_BITS or not point.problem.symbols
        evaluator = Evaluator(point, bits, 3 * _POINT_WORK if is_only_chance else self._allowance)
        try:
            trial = attempt(point, evaluator, aims)
        except UndefinedError:
            return None
        except (NoValueError, *_LIBRARY_REFUSALS):
            self.unknown += not aims
            return None
        finally:
            self.work += evaluator.work + 50
        if not self.is_feasible:
            # No huge point may use up the work of many ordinary ones.
            self._allowance = min(max(8 * evaluator.work, _POINT_WORK // 4), 2 * _POINT_WORK)
        self.is_feasible = True
        if trial.holds:
            self.passed.append(trial)
        return trial

    def _drawn(self, drawn: Sequence[Style] | Iterator[Style], work: int) -> Iterator[Trial]:
        end = self.work + work
        for style in drawn:
            if self.problem is None or self.work > end or self.is_constant:
                return
            if trial := self._try(Point(self.problem, style, self.random)):
                yield trial

    def _among(self, drawn: Sequence[Style], work: int) -> Trial | None:
        return next((self._final(trial) for trial in self._drawn(drawn, work) if not trial.holds), None)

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
            return self._final(failed[0])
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

    def _precisely(self) -> Trial | None:
        """Look again at a point that passed only by overlapping balls."""
        close = [t for t in self.passed if t.is_finite and not is_exact(t.gap)]
        close.sort(key=lambda trial: trial.point.style not in (styles.generic, styles.fractional))
        for trial in close[:1]:
            is_slow = sp.Tuple(self.goal.lhs, self.goal.rhs).has(sp.Integral, sp.oo)
            again = self._try(trial.point, bits=_FINE_BITS if is_slow else _FINEST_BITS)
            if again and not again.holds:
                return again
        return None

    def _adversarial(self, problem: Problem, end: int) -> Iterator[Trial | None]:
        def point(style: Style) -> Point:
            return Point(problem, style, self.random)

        yield from (self._try(point(style)) for style in (styles.simplest, styles.generic))
        if not self.passed:
            yield self._try(point(styles.generic), bits=_FINE_BITS)
        yield self._precisely()
        if self.is_constant:
            return
        if values := violating_values(problem):
            yield self._try(point(styles.simple).changed(values))
        if not self.passed and sp.Tuple(problem.lhs, problem.rhs).has(AppliedUndef, sp.Indexed):
            self.unknown = 0
            for instance in instances(self.goal):
                yield from (
                    self._try(Point(instance, s, self.random)) for s in (styles.simple, styles.generic)
                )
            if self.passed:
                return
        aims, near = _aims(problem), styles.near(_constants(problem))
        rotation = (near, styles.medium, styles.signed, styles.large, styles.extreme, styles.fractional)
        # Each aim gets its turn early, and an inequality keeps a third of the work for its descent.
        last = end - (_DEEP_WORK // 3 if problem.relation != "=" else 0)
        for count, style in enumerate(islice(cycle(rotation), _RANDOM_POINTS)):
            for aim in aims[3 * count % len(aims) :][:3] if aims and count < 4 * len(aims) else ():
                yield self._try(point(styles.simple if 3 * count < len(aims) else style), [aim])
            yield self._try(point(style))
            if self.work > last or (self.unknown > _HOPELESS_POINTS and not self.passed):
                break
        if problem.relation in ("<", "<=", ">", ">="):
            for start in sorted(self.passed, key=_slack)[:40:8]:
                yield from self._descend(start)

    def _descend(self, best: Trial) -> Iterator[Trial | None]:
        """Follow an inequality to where it is tightest."""
        step = fmpq(1)
        for _ in range(40):
            before = best
            for key in best.keys:
                if not is_exact(old := best.point[key]):
                    continue
                for direction in (1, -1):
                    move = direction * (abs(old) or 1) * step * (1 if direction * old > 0 else fmpq(1, 2))
                    new = simplest_between(*sorted((old + move * 7 / 8, old + move)))
                    if best.point.problem.is_whole(key):
                        new = old + direction * abs(move).ceil()
                    if best.point.problem.range_of(key).admits(new):
                        yield (trial := self._try(best.point.changed({key: new})))
                        if trial and _slack(trial) < _slack(best):
                            best = trial
                            break
            step /= 1 if best is not before else 4

    def _final(self, best: Trial) -> Trial:
        """The simplest counterexample that changing one value at a time can reach."""
        end, before, passed = self.work + _SHRINKING_WORK, None, list(self.passed)
        while best is not before:
            before = best
            for key in (None, *sorted(best.keys, key=lambda key: not best.point.problem.is_whole(key))):
                for point in _simpler_points(best, key):
                    if self.work > end:
                        break
                    trial = self._try(point)
                    if trial and not trial.holds and _weight(trial) < _weight(best):
                        best = trial
                        break
        self.passed = passed
        return best


def _has_branches(goal: Goal) -> bool:
    """Whether an equation could hold on one range and fail on another."""
    sides = sp.Tuple(goal.lhs, goal.rhs)
    roots = (node for node in sides.atoms(sp.Pow) if node.exp.is_Rational and not node.exp.is_Integer)
    return bool(kinks_in(sides) or any(roots) or sides.has(sp.Limit))


def _weight(trial: Trial) -> tuple[bool, int]:
    values = (trial.point[key] for key in trial.keys)
    return not trial.is_finite, sum(complexity(value) for value in values if is_exact(value))


def _simpler_points(trial: Trial, key: object) -> Iterator[Point]:
    """With one value made simpler or, for no key, with every member drawn afresh."""
    point = trial.point.changed({})
    point.style = styles.simplest
    if key in trial.keys:
        yield from (point.changed({key: value}) for value in _simpler(point, key))
    elif key is None and (members := [other for other in point if isinstance(other, Member)]):
        for member in members:
            del point[member]
        yield point


def _simpler(point: Point, key: object) -> list[fmpq]:
    if not is_exact(old := point[key]):
        return []
    whole = point.problem.is_whole(key)
    options = {*styles.SIMPLE, *(old.trunc() + fmpq(step) for step in (-1, 0, 1))}
    options |= {fmpq((old * share / 8).trunc()) for share in (1, 4, 6, 7)}
    options |= {simplest_between(*sorted((old - old / part, old + old / part))) for part in (2, 10, 1000)}
    allowed = (x for x in options if point.problem.range_of(key).admits(x) and (x.q == 1 or not whole))
    return sorted((x for x in allowed if complexity(x) < complexity(old)), key=lambda x: (complexity(x), x))


def _slack(trial: Trial) -> fmpq:
    """How far apart the sides are, relative to their size."""
    if trial.is_finite:
        with suppress(UnknownError):
            return fraction(size(trial.gap) / (size(trial.left) + size(trial.right))) or fmpq(1)
    return fmpq(1)


def _constants(problem: Problem) -> list[fmpq]:
    """The numbers in the claim and its conditions, with powers such as 10^6 worked out."""
    found = set()
    for node in sp.preorder_traversal(sp.Tuple(problem.lhs, problem.rhs, *problem.conditions)):
        if isinstance(node, sp.Expr) and not symbols_in(node) and not node.has(sp.Sum, sp.Integral, sp.Limit):
            with suppress(NoValueError, KeyError):
                if is_exact(value := Evaluator({}).value(node, {})) and value.height_bits() < 400:
                    found.add(abs(value))
    return sorted(found - {0, 1})


def _aims(problem: Problem) -> list[sp.Basic]:
    """Conditions that put a point on an edge of the assumptions, or at or beside a corner of the claim."""
    aims = [sp.Eq(problem.lhs, problem.rhs, evaluate=False)] if problem.relation in ("<", ">", "!=") else []
    for kink in kinks_in(sp.Tuple(problem.lhs, problem.rhs)):
        for gap in corners(kink):
            if symbols_in(gap) <= set(problem.symbols):
                aims += [relation(gap, 0, evaluate=False) for relation in (sp.Gt, sp.Lt, sp.Eq)]
    for condition in problem.conditions:
        if isinstance(condition, sp.Le | sp.Ge):
            aims.append(sp.Eq(*condition.args, evaluate=False))
        elif isinstance(condition, sp.Lt | sp.Gt):
            aims.append(sp.Eq(condition.gts - condition.lts, sp.Rational(1, 1000), evaluate=False))
    pairs = [(a, b) for n, a in enumerate(problem.symbols[:5]) for b in problem.symbols[:n]]
    return aims + [sp.Eq(a, b, evaluate=False) for a, b in pairs]
