"""The special places of a goal: the numbers that it mentions, its corners, and the edges of its ranges."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from flint import fmpq

from derive.verify.counterexamples import styles
from derive.verify.counterexamples.points import Point
from derive.verify.counterexamples.problem import Problem
from derive.verify.counterexamples.record import POINT_WORK, Record
from derive.verify.counterexamples.trials import Trial
from derive.verify.evaluation.evaluator import Evaluator
from derive.verify.evaluation.structure import corners, kinks_in, symbols_in
from derive.verify.evaluation.values import NoValueError, UnknownError, is_exact

_THRESHOLDS = range(8, 200)
_MOST_DEGENERATE, _COUNTED = 6, 400


def constants(problem: Problem) -> list[fmpq]:
    """The numbers in the claim and its conditions, with powers such as 10^6 worked out."""
    found = set()
    for node in sp.preorder_traversal(sp.Tuple(problem.lhs, problem.rhs, *problem.conditions)):
        if isinstance(node, sp.Expr) and not symbols_in(node) and not node.has(sp.Sum, sp.Integral, sp.Limit):
            with suppress(NoValueError, KeyError):
                if is_exact(value := Evaluator({}).value(node, {})) and value.height_bits() < 400:
                    found.add(abs(value))
    return sorted(found - {0, 1})


def aims(problem: Problem) -> list[sp.Basic]:
    """Conditions that put a point on an edge of the assumptions, or at or beside a corner of the claim."""
    found = [sp.Eq(problem.lhs, problem.rhs, evaluate=False)] if problem.relation in ("<", ">", "!=") else []
    for kink in kinks_in(sp.Tuple(problem.lhs, problem.rhs)):
        for gap in corners(kink):
            if symbols_in(gap) <= set(problem.symbols):
                found += [relation(gap, 0, evaluate=False) for relation in (sp.Gt, sp.Lt, sp.Eq)]
    for condition in problem.conditions:
        if isinstance(condition, sp.Le | sp.Ge):
            found.append(sp.Eq(*condition.args, evaluate=False))
        elif isinstance(condition, sp.Lt | sp.Gt):
            found.append(sp.Eq(condition.gts - condition.lts, sp.Rational(1, 1000), evaluate=False))
    found += [sp.Eq(part, value, evaluate=False) for part, value in _degenerate(problem)][:_MOST_DEGENERATE]
    pairs = [(a, b) for n, a in enumerate(problem.symbols[:5]) for b in problem.symbols[:n]]
    return found + [sp.Eq(a, b, evaluate=False) for a, b in pairs]


def _degenerate(problem: Problem) -> Iterator[tuple[sp.Expr, int]]:
    """Where a limit or a series may change its nature: a rate of 0, or a ratio of 1."""
    sides = sp.Tuple(problem.lhs, problem.rhs)
    if sides.has(sp.Limit, sp.oo):
        bases = {node.base for node in sides.atoms(sp.Pow) if symbols_in(node.exp)}
        for parts, value in ((bases, 1), (sides.atoms(sp.Add), 0)):
            free = (
                part for part in sp.ordered(parts) if frozenset() < symbols_in(part) <= set(problem.symbols)
            )
            yield from ((part, value) for part in free)


def past_threshold(problem: Problem) -> dict[sp.Symbol, fmpq]:
    """Each count set just past the largest modest number in the claim, as 41 is for `min(k, 40)`."""
    numbers = [int(n) for n in sp.Tuple(problem.lhs, problem.rhs).atoms(sp.Integer) if int(n) in _THRESHOLDS]
    if not numbers:
        return {}
    value = fmpq(max(numbers) + 1)
    counts = (x for x in problem.symbols if problem.is_whole(x) and x not in problem.definitions)
    return {x: value for x in counts if problem.range_of(x).admits(value)}


def at_edges(record: Record, problem: Problem) -> Iterator[Trial | None]:
    """At the ends that ranges include, and past a corner. A place that cannot be evaluated is an obstacle."""
    places = [
        {x: end}
        for x in problem.symbols
        for end in problem.range_of(x)[:2]
        if end is not None and problem.range_of(x).admits(end) and x not in problem.definitions
        if end.q == 1 or not problem.is_whole(x)
    ]
    if kinks_in(sp.Tuple(problem.lhs, problem.rhs)) and (counts := past_threshold(problem)):
        places.append(counts)
    for place in places:
        point = Point(problem, styles.generic, record.random).changed(place)
        yield (trial := record.attempt(point))
        if not trial and record.passed and place.items() <= point.items() and _is_beyond_us(problem, point):
            where = ", ".join(f"{x} = {value}" for x, value in place.items())
            record.obstacle = f"the sides could not be evaluated at {where}"


def counting(record: Record, problem: Problem) -> Iterator[Trial | None]:
    """Every value in turn of a goal's only count, for a failure at one size alone."""
    counts = [x for x in problem.symbols if problem.is_whole(x) and x not in problem.definitions]
    if len(counts) == 1:
        within, start = problem.range_of(counts[0]), Point(problem, styles.generic, record.random)
        first = 0 if within.low is None else int(within.low.ceil())
        for value in filter(within.admits, map(fmpq, range(first, first + _COUNTED))):
            yield (trial := record.attempt(start.changed({counts[0]: value}), budget=POINT_WORK // 10))
            if not trial and value > first + 2:
                return


def _is_beyond_us(problem: Problem, point: Point) -> bool:
    evaluator = Evaluator(point, 32, POINT_WORK)
    try:
        evaluator.extended(problem.lhs, {}), evaluator.extended(problem.rhs, {})
    except NoValueError as error:
        return isinstance(error, UnknownError)
    return False
