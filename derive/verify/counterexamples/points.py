"""A point whose values are drawn as they are first needed, and the conditions that then apply to it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import product
from random import Random
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from derive.verify.counterexamples.problem import Problem
from derive.verify.evaluation.evaluator import Bound, Evaluator, Member
from derive.verify.evaluation.values import ONE, UndefinedError, UnknownError, is_whole
from derive.verify.goal import ForEvery

Style: TypeAlias = Callable[[Random, bool], fmpq]
"""Draws a number: a whole one, if asked."""

_MOST_CASES = 1500
_EXTRA_DERIVATIVES = 2


class Point(dict[Any, Any]):
    """Maps symbols and members to values."""

    def __init__(self, problem: Problem, style: Style, random: Random) -> None:
        super().__init__({symbol: random.choice(roots) for symbol, roots in problem.definitions.items()})
        self.problem, self.style, self.random = problem, style, random
        self.read: dict[Any, None] = {}
        """The keys that were looked up since this was last cleared, in order."""

    def __getitem__(self, key: Any) -> Any:
        self.read[key] = None
        return super().__getitem__(key)

    def __missing__(self, key: Any) -> fmpq:
        whole = self.problem.is_whole(key)
        value = self.problem.range_of(key).fit(self.style(self.random, whole), whole)
        return self.setdefault(key, ONE if value is None else value)

    def changed(self, changes: dict[Any, fmpq]) -> "Point":
        twin = Point(self.problem, self.style, self.random)
        twin.update(self | changes)
        return twin

    def free_reads(self) -> list[Any]:
        return [key for key in self.read if key not in self.problem.definitions]


class Case(NamedTuple):
    """A condition, at particular values of the variables for all of which it is to hold."""

    condition: sp.Basic
    bound: Bound
    is_consequence: bool = False
    """Whether it is a derivative of a premise, whose values the reader need not see."""


def cases(point: Point, members: list[Member], evaluator: Evaluator) -> list[Case]:
    """What the conditions on families and functions ask of these members."""
    problem = point.problem
    found = [case for rule in problem.universal for case in _indexed(rule, members, point, evaluator)]
    if problem.functional:
        found += _functional(
            problem, [member for member in members if not isinstance(member.name, sp.IndexedBase)]
        )
    if len(found) > _MOST_CASES:
        raise UnknownError
    return found


def _indexed(rule: ForEvery, members: list[Member], point: Point, evaluator: Evaluator) -> Iterator[Case]:
    """A rule is imposed on the whole span of indices in use, since it may link each to the next."""
    places = [place for member in members for place in member.at]
    if not all(map(is_whole, places)) and rule.condition.has(AppliedUndef):
        raise UnknownError
    used = [int(place.p) for place in places if is_whole(place)] or [1]
    low, high = min(used), max(used)
    if (high - low + 1) ** len(rule.indices) > _MOST_CASES:
        raise UnknownError
    is_equation = isinstance(rule.condition, sp.Eq)
    span = range(min(low, 0) if is_equation and low < 50 else low, high + 1)
    for indices in product(range(span.start - 2, span.stop + 2), repeat=len(rule.indices)):
        bound = {index: fmpq(value) for index, value in zip(rule.indices, indices, strict=True)}
        if not evaluator.holds(rule.where, bound):
            continue
        if low <= min(indices) and max(indices) <= high:
            yield Case(rule.condition, bound)
            continue
        point.read.clear()
        with suppress(UndefinedError):
            for side in rule.condition.args if rule.condition.is_Relational else ():
                evaluator.finite(side, bound)
            reached = [place for key in point.read if isinstance(key, Member) for place in key.at]
            if reached and span.start <= min(reached) and max(reached) <= high:
                yield Case(rule.condition, bound)


def _functional(problem: Problem, members: list[Member]) -> Iterator[Case]:
    """Premises, and their first derivatives, at each place where a function is used.

    Those are the equations for the start of a power series solution there. A differential equation
    also links the values at two places, in a way that no such equations show.
    """
    stated = sp.Tuple(*(condition for _, condition in problem.functional))
    places = sorted({member.at for member in members}) or [(fmpq(2, 7),) * len(problem.functional[0][0])]
    if stated.has(sp.Derivative) and len(places) > 1:
        raise UnknownError
    orders = [node.derivative_count for node in stated.atoms(sp.Derivative)]
    if not all(order.is_Integer for order in orders):
        raise UnknownError
    depth = max((sum(member.orders) for member in members), default=0) + max(orders, default=0)
    for variables, condition in problem.functional:
        smooth = isinstance(condition, sp.Eq) and not problem.whole & set(variables)
        for place, call in product(places, sp.ordered(condition.atoms(AppliedUndef))):
            if not set(call.args) & set(variables):
                continue
            if len(place) != len(call.args) or not set(variables) <= set(call.args):
                raise UnknownError
            bound = {x: value for x, value in zip(call.args, place, strict=True) if x in variables}
            yield Case(condition, bound)
            if smooth:
                consequences = _derivatives(condition, variables, int(depth) + _EXTRA_DERIVATIVES)
                yield from (Case(consequence, bound, True) for consequence in consequences)
            if len(variables) == 1 == len(call.args):
                break


@lru_cache(maxsize=2**6)
def _derivatives(equation: sp.Eq, variables: tuple[sp.Symbol, ...], depth: int) -> list[sp.Eq]:
    layer, found = [equation.lhs - equation.rhs], []
    for _ in range(depth):
        layer = list(dict.fromkeys(gap.diff(variable) for gap in layer for variable in variables))
        found += [sp.Eq(gap, 0, evaluate=False) for gap in layer]
    return found
