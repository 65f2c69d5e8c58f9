"""A walk over an expression that gives its value at a point, within a budget of work."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from derive.verify.evaluation import calculus, integrals, limits
from derive.verify.evaluation.functions import CONSTANTS, FUNCTIONS, algebraic, exp
from derive.verify.evaluation.structure import corners, counters_in, derivative, kinks_in, outermost
from derive.verify.evaluation.values import (
    ONE,
    ZERO,
    DivergentError,
    UndefinedError,
    UnknownError,
    Value,
    ball,
    is_exact,
    is_nonzero,
    is_whole,
    power,
    shrunk,
    sign,
    whole,
)

Bound: TypeAlias = Mapping[sp.Symbol, Any]
"""The values of the variables of the sums, integrals and limits that we are inside."""

SIGNS_THAT_SATISFY = {"=": {0}, "==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}

_DIFFERENTIATION_WORK = 30
"""What SymPy's differentiation is charged, times the square of a sum's length."""

_LONGEST_EXACT = 2000
"""A sum of more terms than this becomes a ball, once its denominator has more bits than this."""


class Member(NamedTuple):
    """One member of a family, or one value of an unknown function or of a derivative of it."""

    name: sp.Basic
    at: tuple[fmpq, ...]
    orders: tuple[int, ...] = ()

    def __hash__(self) -> int:
        return hash((self.name, self.orders, *(place.p for place in self.at)))


class Evaluator:
    """Values at one point, which maps symbols and members to fractions or to expressions in the others.

    Series and integrals are taken to about `bits` bits. Work is counted in nodes visited, not in time,
    so that the outcome is the same on every machine.
    """

    def __init__(self, point: Mapping[Any, Any], bits: int = 40, budget: int = 200_000) -> None:
        self.point = point
        self.bits = bits
        self.budget = budget
        self.work = 0
        self.closed_forms: dict[Any, sp.Expr | None] = {}

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self.budget:
            raise UnknownError

    def value(self, expr: sp.Basic, bound: Bound) -> Value:
        """The value, or a `NoValueError` that says why there is none."""
        self.spend(1)
        if rule := _RULES.get(type(expr)):
            return rule(self, expr, bound)
        if expr.is_Rational:
            return fmpq(expr.p, expr.q)
        if function := FUNCTIONS.get(type(expr)):
            self.spend(2)
            return function(*(self.finite(argument, bound) for argument in expr.args))
        if expr in CONSTANTS:
            return CONSTANTS[expr]()
        if isinstance(expr, AppliedUndef):
            return self._member(expr.func, expr.args, bound)
        if expr.is_Float:
            return self.value(sp.Rational(str(expr)), bound)
        if expr in (sp.oo, -sp.oo):
            raise DivergentError(1 if expr == sp.oo else -1)
        raise UndefinedError if expr in (sp.nan, sp.zoo) else UnknownError

    def finite(self, expr: sp.Basic, bound: Bound) -> Value:
        """The value, in a place where an infinity would have no clear meaning."""
        try:
            return self.value(expr, bound)
        except DivergentError:
            raise UnknownError from None

    def extended(self, expr: sp.Basic, bound: Bound) -> Value | DivergentError:
        try:
            return self.value(expr, bound)
        except DivergentError as divergence:
            return divergence

    def holds(self, condition: sp.Basic, bound: Bound) -> bool:
        if condition.is_Relational:
            left, right = (self.extended(side, bound) for side in condition.args)
            return order(left, right) in SIGNS_THAT_SATISFY[condition.rel_op]
        if isinstance(condition, sp.Contains) and condition.args[1] == sp.S.Integers:
            value = self.finite(condition.args[0], bound)
            if not is_exact(value) and value.contains_integer():
                raise UnknownError
            return is_whole(value)
        if isinstance(condition, sp.And | sp.Or):
            parts = (self.holds(part, bound) for part in condition.args)
            return all(parts) if isinstance(condition, sp.And) else any(parts)
        if isinstance(condition, sp.Not):
            return not self.holds(condition.args[0], bound)
        if condition in (sp.true, sp.false):
            return bool(condition)
        raise UnknownError

    def _look_up(self, key: Any) -> Value:
        found = self.point[key]
        return self.finite(found, {}) if isinstance(found, sp.Basic) else found

    def _symbol(self, symbol: sp.Symbol, bound: Bound) -> Value:
        return bound[symbol] if symbol in bound else self._look_up(symbol)

    def _member(self, name: sp.Basic, at: sp.Tuple, bound: Bound, orders: tuple[int, ...] = ()) -> Value:
        place = tuple(self.finite(argument, bound) for argument in at)
        if not all(map(is_exact, place)):
            raise UnknownError
        self.spend(8)
        return self._look_up(Member(name, place, orders))

    def _add(self, expr: sp.Add, bound: Bound) -> Value:
        total, infinite = ZERO, []
        for term in expr.args:
            try:
                total = total + self.value(term, bound)
            except DivergentError as divergence:
                infinite.append(divergence.sign)
        if infinite:
            agree = abs(sum(infinite)) == len(infinite)
            raise DivergentError(infinite[0]) if agree or len(infinite) == 1 else UnknownError
        return total

    def _multiply(self, expr: sp.Mul, bound: Bound) -> Value:
        total, infinite = ONE, []
        for factor in expr.args:
            try:
                total = total * self.value(factor, bound)
            except DivergentError as divergence:
                infinite.append(divergence.sign)
        if infinite:
            plain = len(infinite) == 1 and is_nonzero(total)
            raise DivergentError(infinite[0] * sign(total)) if plain else UnknownError
        self.spend(total.height_bits() // 200 if is_exact(total) else 0)
        return total

    def _power(self, expr: sp.Pow, bound: Bound) -> Value:
        exponent = self.finite(expr.exp, bound)
        if expr.base is sp.E:
            return exp(exponent)
        base = self.extended(expr.base, bound)
        if not isinstance(base, DivergentError):
            return power(base, exponent)
        if base.sign != 1 or sign(exponent) == 0:
            raise UnknownError
        if sign(exponent) > 0:
            raise base
        return ZERO

    def _piecewise(self, expr: sp.Piecewise, bound: Bound) -> Value:
        for piece, condition in expr.args:
            if self.holds(condition, bound):
                return self.value(piece, bound)
        raise UndefinedError

    def _accumulate(self, expr: sp.Sum | sp.Product, bound: Bound) -> Value:
        body, (index, *ends) = outermost(expr)
        low, high = (self.extended(end, bound) for end in ends)
        adding = isinstance(expr, sp.Sum)
        if isinstance(low, DivergentError) or isinstance(high, DivergentError):
            if adding:
                return calculus.series(self, body, index, low, high, bound)
            return calculus.infinite_product(self, body, index, low, high, bound)
        first, last = whole(low), whole(high)
        if last - first > self.budget - self.work:
            raise UnknownError
        total = ZERO if adding else ONE
        for k in range(first, last + 1):
            term = self.finite(body, {**bound, index: fmpq(k)})
            total = shrunk(total + term if adding else total * term)
            if last - first > _LONGEST_EXACT and is_exact(total) and total.q.bit_length() > _LONGEST_EXACT:
                total = ball(total)
            self.spend(total.height_bits() // 200 if is_exact(total) else 0)
        return total

    def _derivative(self, expr: sp.Derivative, bound: Bound) -> Value:
        body, counts = expr.expr, dict.fromkeys(expr._wrt_variables, 0)
        if isinstance(body, AppliedUndef) and all(body.args.count(x) == 1 for x in counts):
            for variable, count in expr.variable_count:
                counts[variable] += whole(self.finite(count, bound))
            orders = tuple(counts.get(argument, 0) for argument in body.args)
            return self._member(body.func, body.args, bound, orders if any(orders) else ())
        for kink in kinks_in(body):
            self._require_smooth(kink, bound)
        counters = {symbol: self._symbol(symbol, bound) for symbol in counters_in(expr) - set(counts)}
        sizes = {symbol: whole(value) for symbol, value in counters.items() if is_whole(value)}
        self.spend(_DIFFERENTIATION_WORK * sum(size**2 for size in sizes.values()))
        result = derivative(expr, frozenset(sizes.items()))
        if result == expr:
            raise UnknownError
        return self.finite(result, bound)

    def _require_smooth(self, kink: sp.Basic, bound: Bound) -> None:
        """At a corner SymPy's derivative has a value, though the function's has none."""
        if any(sign(self.finite(gap, bound)) == 0 for gap in corners(kink)):
            raise UndefinedError

    def _substitute(self, expr: sp.Subs, bound: Bound) -> Value:
        places = (self.finite(place, bound) for place in expr.point)
        return self.value(expr.expr, {**bound, **dict(zip(expr.variables, places, strict=True))})


def order(left: Value | DivergentError, right: Value | DivergentError) -> int:
    """The sign of `left - right`, with infinities counted."""
    infinite = [side.sign if isinstance(side, DivergentError) else None for side in (left, right)]
    if infinite == [None, None]:
        return sign(left - right)  # type: ignore[operator]
    if 0 in infinite:
        raise UnknownError
    return sign(fmpq((infinite[0] or 0) - (infinite[1] or 0)))


_RULES: dict[type, Callable[[Evaluator, Any, Bound], Value]] = {
    sp.Symbol: Evaluator._symbol,
    sp.Dummy: Evaluator._symbol,
    sp.Add: Evaluator._add,
    sp.Mul: Evaluator._multiply,
    sp.Pow: Evaluator._power,
    sp.Piecewise: Evaluator._piecewise,
    sp.Sum: Evaluator._accumulate,
    sp.Product: Evaluator._accumulate,
    sp.Derivative: Evaluator._derivative,
    sp.Subs: Evaluator._substitute,
    sp.Integral: integrals.integral,
    sp.Limit: limits.limit,
    sp.Indexed: lambda evaluator, expr, bound: evaluator._member(expr.base, expr.indices, bound),
    sp.CRootOf: lambda _, root, __: algebraic(root),
    sp.UnevaluatedExpr: lambda evaluator, expr, bound: evaluator.value(expr.args[0], bound),
}
