"""Questions about the form of an expression, and rewritings of it that need no values but whole numbers."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from derive.verify.evaluation.values import UnknownError

_MOST_UNROLLED_TERMS = 200
_KINKS = (sp.Abs, sp.sign, sp.Min, sp.Max, sp.Piecewise, sp.floor, sp.ceiling, sp.Heaviside)


@lru_cache(maxsize=2**14)
def symbols_in(expr: sp.Basic) -> frozenset[sp.Symbol]:
    """The free symbols, without the names of families that SymPy counts among them."""
    if expr.is_Symbol:
        return frozenset([expr])
    if isinstance(expr, sp.Sum | sp.Product | sp.Integral):
        free = symbols_in(expr.function)
        for variable, *ends in expr.limits:
            free = free - {variable} | symbols_in(sp.Tuple(*(ends or [variable])))
        return free
    if isinstance(expr, sp.Limit | sp.Subs):
        body, variables, places = expr.args[:3]
        return symbols_in(body) - symbols_in(variables) | symbols_in(places)
    if isinstance(expr, sp.CRootOf):
        return frozenset()
    return frozenset().union(*map(symbols_in, expr.indices if isinstance(expr, sp.Indexed) else expr.args))


@lru_cache(maxsize=2**10)
def counters_in(expr: sp.Basic) -> frozenset[sp.Symbol]:
    """The free symbols that count: in a sum's limits, an index, or a derivative's order."""
    places = [place for node in expr.atoms(sp.Sum, sp.Product) for place in node.limits[-1][1:]]
    places += [index for member in expr.atoms(sp.Indexed) for index in member.indices]
    places += [count for node in expr.atoms(sp.Derivative) for _, count in node.variable_count]
    return symbols_in(sp.Tuple(*places)) & symbols_in(expr)


def corners(kink: sp.Basic) -> list[sp.Expr]:
    """Expressions that are zero where a minimum, an absolute value or a case changes its formula."""
    if isinstance(kink, sp.Min | sp.Max):
        return [a - b for n, a in enumerate(kink.args) for b in kink.args[:n]]
    if isinstance(kink, sp.Piecewise):
        return [test.lhs - test.rhs for test in sp.ordered(kink.atoms(sp.Rel))]
    return [kink - kink.args[0]] if isinstance(kink, sp.floor | sp.ceiling) else [kink.args[0]]


@lru_cache(maxsize=2**10)
def kinks_in(expr: sp.Basic) -> list[sp.Basic]:
    return list(sp.ordered(expr.atoms(*_KINKS)))


def outermost(expr: sp.Expr) -> tuple[sp.Expr, sp.Tuple]:
    """The body and range of a sum, product or integral. SymPy merges nested ones; this parts them."""
    *inner, outer = expr.limits
    return expr.func(expr.function, *inner) if inner else expr.function, outer


def unrolled(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """The expression with values put in, short sums and products written out, and derivatives taken."""
    if expr in values or not expr.args or isinstance(expr, sp.CRootOf):
        return values.get(expr, expr)
    if isinstance(expr, sp.Indexed):
        return expr.base[tuple(unrolled(index, values) for index in expr.indices)]
    if isinstance(expr, sp.Sum | sp.Product | sp.Integral):
        return _unrolled_range(expr, values)
    if isinstance(expr, sp.Limit | sp.Subs):
        body, variables, places, *direction = expr.args
        inside = {old: new for old, new in values.items() if old not in symbols_in(variables)}
        return expr.func(unrolled(body, inside), variables, unrolled(places, values), *direction)
    if isinstance(expr, sp.Derivative):
        return _differentiated(expr, values)
    return expr.func(*(unrolled(part, values) for part in expr.args))


def _unrolled_range(expr: sp.Expr, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    body, (variable, *ends) = outermost(expr)
    if len(ends) != 2:
        raise UnknownError
    low, high = (unrolled(end, values) for end in ends)
    if expr.func is not sp.Integral and low.is_Integer and high.is_Integer:
        if high - low > _MOST_UNROLLED_TERMS:
            raise UnknownError
        terms = (unrolled(body, {**values, variable: sp.Integer(k)}) for k in range(low, high + 1))
        return sp.Add(*terms) if expr.func is sp.Sum else sp.Mul(*terms)
    fresh = sp.Dummy(variable.name, real=True, integer=expr.func is not sp.Integral or None)
    return expr.func(unrolled(body, {**values, variable: fresh}), (fresh, low, high))


def _differentiated(expr: sp.Derivative, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    if expr.expr.is_Symbol and expr.expr not in expr._wrt_variables:
        raise UnknownError  # dW/dx is written of a W that depends on x, in a way that we were not told
    inside = {old: new for old, new in values.items() if old not in expr._wrt_variables}
    result = unrolled(expr.expr, inside)
    for variable, count in expr.variable_count:
        order = unrolled(count, values)
        if not order.is_Integer or not 0 <= order <= 12:
            raise UnknownError
        for _ in range(order):
            result = result.diff(unrolled(variable, inside))
    moved = {old: new for old, new in values.items() if old not in inside}
    return result.subs(moved, simultaneous=True) if moved else result


@lru_cache(maxsize=2**10)
def derivative(expr: sp.Derivative, counters: frozenset[tuple[sp.Symbol, int]]) -> sp.Basic:
    """The derivative worked out, at these values of the symbols that count."""
    return unrolled(expr, {symbol: sp.Integer(value) for symbol, value in counters})
