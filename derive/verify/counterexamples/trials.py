"""One try of a goal: make a point meet the conditions, then compare the sides there."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import sympy as sp
from flint import arb, ctx
from sympy.core.function import AppliedUndef

from derive.notation.reading.building import evaluated, substitute
from derive.verify.counterexamples.points import Case, Point, cases
from derive.verify.counterexamples.problem import Problem
from derive.verify.counterexamples.repair import Repairer
from derive.verify.evaluation.calculus import End
from derive.verify.evaluation.evaluator import SIGNS_THAT_SATISFY, Evaluator, Member, order
from derive.verify.evaluation.structure import symbols_in
from derive.verify.evaluation.values import (
    ZERO,
    DivergentError,
    NoValueError,
    UndefinedError,
    UnknownError,
    Value,
    is_exact,
    is_nonzero,
    radius,
    rational,
    size,
    text,
)

_MOST_REPAIRS = 12
_AGREEMENT_BITS = 24
_MOST_DIGITS = 60
_MOST_ALIKE = 12
_NOT_CLOSED = (sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Derivative, sp.Subs, sp.Indexed, AppliedUndef)


@dataclass(frozen=True)
class Trial:
    """A point that meets every condition, with the sides' values there."""

    point: Point
    keys: tuple[Any, ...]
    """What the sides and the stated conditions depend on."""
    left: Any
    """A `Value`, or a `DivergentError` where the side has no finite one. So is `right`."""
    right: Any
    gap: Value | None
    """The left side less the right, at the precision that they were found to. `None` if one is infinite."""
    holds: bool
    """False is certain. True may only mean that two narrow balls overlap."""

    @property
    def is_finite(self) -> bool:
        return self.gap is not None

    @property
    def is_positive(self) -> bool:
        return all(value > 0 for key in self.keys if is_exact(value := self.point[key]))

    def values(self) -> dict[str, str]:
        """The point in plain text: symbols, then members, then the formulas chosen for unknown functions."""
        symbols = sp.ordered(key for key in self.keys if not isinstance(key, Member))
        members = sorted((k for k in self.keys if isinstance(k, Member)), key=lambda k: (str(k.name), k[1:]))
        shown = {key.name: str(self._exact(key)) for key in symbols}
        for name, group in groupby(members, key=lambda member: member.name):
            values = {_spelling(member): str(self.point[member]) for member in group}
            alike = set(values.values())
            is_long = isinstance(name, sp.IndexedBase) and len(values) > _MOST_ALIKE
            shown |= {f"{name}_i": alike.pop()} if is_long and len(alike) == 1 else values
        return shown | {name: str(formula) for name, formula in self.point.problem.instances.items()}

    def method(self) -> str:
        if not self.is_finite:
            return "an asymptotic expansion shows that a side has no finite value"
        return f"{'exact' if is_exact(self.gap) else 'ball'} arithmetic: left - right = {text(self.gap, 6)}"

    def where(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self.values().items())

    def _exact(self, symbol: sp.Symbol) -> sp.Expr:
        value = self.point[symbol]
        return (
            rational(value) if is_exact(value) else value.subs({s: self._exact(s) for s in symbols_in(value)})
        )

    def sides(self) -> tuple[str, str]:
        """Both values, with enough digits to tell them apart."""
        digits = 12
        while not self.holds and self.is_finite and digits < _MOST_DIGITS:
            if not is_nonzero(self.gap) or size(self.gap) * 10 ** (digits - 2) > size(self.left):
                break
            digits += 6
        return _side(self.left, digits), _side(self.right, digits)


def _side(value: End, digits: int) -> str:
    if isinstance(value, DivergentError):
        return {1: "oo", -1: "-oo", 0: "divergent"}[value.sign]
    return text(value, digits)


def _spelling(member: Member) -> str:
    places = ", ".join(map(str, member.at))
    if isinstance(member.name, sp.IndexedBase):
        return f"{member.name}_{places}" if places.isdigit() else f"{member.name}_{{{places}}}"
    if len(member.orders) > 1:
        return f"{member.name}^{member.orders}({places})"
    return str(member.name) + "'" * sum(member.orders) + f"({places})"


def attempt(point: Point, evaluator: Evaluator, aims: Sequence[sp.Basic] = ()) -> Trial:
    """Raises `NoValueError` if the point cannot be mended or tells us nothing. `aims` must hold too."""
    problem = point.problem
    plain = [Case(condition, {}) for condition in (*problem.conditions, *aims)]
    with ctx.workprec(4 * evaluator.bits + 96):
        for _ in range(_MOST_REPAIRS):
            if not _settle(point, evaluator, plain):
                continue
            point.read.clear()
            failure = None
            try:
                left, right = evaluator.extended(problem.lhs, {}), evaluator.extended(problem.rhs, {})
            except NoValueError as error:
                failure = error
            keys = dict(point.read)
            keys |= _related(point, evaluator, plain[: len(problem.conditions)], keys)
            members = [key for key in keys if isinstance(key, Member)]
            further = cases(point, members, evaluator)
            if further and not _settle(point, evaluator, plain + further):
                continue
            if failure:
                raise failure
            keys |= _related(point, evaluator, [case for case in further if not case.is_consequence], keys)
            is_infinite = isinstance(left, DivergentError) or isinstance(right, DivergentError)
            compared: tuple[Any, ...] = left, right
            if problem.unshared and not is_infinite and not is_nonzero(compared[0] - compared[1]):
                compared = tuple(evaluator.finite(side, {}) for side in problem.unshared)
            if problem.relation in ("<", ">", "!=") and not is_infinite and _touch(point, *compared):
                compared = ZERO, ZERO
            gap = None if is_infinite else compared[0] - compared[1]
            return Trial(point, tuple(keys), left, right, gap, _holds(problem, *compared))
    raise UndefinedError


def _touch(point: Point, left: Value, right: Value) -> bool:
    """Whether sides that balls cannot tell apart are exactly the same, as `e^{-1}/3` and `1/(3e)` are."""
    problem = point.problem
    gap = sp.Add(problem.lhs, sp.Mul(-1, problem.rhs, evaluate=False), evaluate=False)
    if is_exact(left - right) or is_nonzero(left - right) or gap.has(*_NOT_CLOSED):
        return False
    values = {symbol: point[symbol] for symbol in problem.symbols}
    if not all(is_exact(value) and value.height_bits() < 12 for value in values.values()):
        return False
    exact = evaluated(substitute(gap, {symbol: rational(value) for symbol, value in values.items()}))
    return bool(exact == 0 or (sp.count_ops(exact) < 40 and sp.expand(exact, multinomial=False) == 0))


def _settle(point: Point, evaluator: Evaluator, required: list[Case]) -> bool:
    """Whether every case holds already. Those that do not are mended."""
    settled = True
    for case in required:
        with suppress(UndefinedError):
            if evaluator.holds(case.condition, case.bound):
                continue
        settled = False
        Repairer(point, evaluator).mend(case, required)
    return settled


def _related(
    point: Point, evaluator: Evaluator, required: list[Case], keys: dict[Any, None]
) -> dict[Any, None]:
    """The keys of the cases that share a key with the sides, directly or through each other."""
    groups = []
    for case in required:
        point.read.clear()
        evaluator.holds(case.condition, case.bound)
        groups.append(dict(point.read))
    keys, count = dict(keys), -1
    while count < (count := len(keys)):
        for group in groups:
            # A member in a plain condition is a boundary value, which a recurrence may carry to any other.
            if any(key in keys or (isinstance(key, Member) and not required[0].bound) for key in group):
                keys |= group
    return keys


def _holds(problem: Problem, left: End, right: End) -> bool:
    relation = problem.relation
    if relation == "approx":
        return True
    infinite = [isinstance(side, DivergentError) for side in (left, right)]
    if any(infinite):
        if relation == "=" and not all(infinite):
            return False
        if all(infinite) and relation != "=" and not {problem.lhs, problem.rhs} & {sp.oo, -sp.oo}:
            raise UnknownError
        return order(left, right) in SIGNS_THAT_SATISFY[relation]
    gap = left - right  # type: ignore[operator]
    if is_nonzero(gap) and relation in ("=", "!="):
        return relation == "!="
    if is_exact(gap) or gap == 0 or is_nonzero(gap):
        return order(left, right) in SIGNS_THAT_SATISFY[relation]
    is_zero = any(is_exact(side) and side == 0 for side in (left, right))
    # With no symbols there is no other point to try, so a huge number may not hide a small difference.
    scale = arb(1) if is_zero else size(left) if problem.symbols else size(left).min(arb(1))
    tolerance = scale * arb(2) ** -_AGREEMENT_BITS
    if relation in ("=", "<=", ">=") and gap.is_finite() and radius(gap) <= tolerance:
        return True
    raise UnknownError
