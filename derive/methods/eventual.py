"""What becomes of a formula as one of its symbols grows."""

from functools import lru_cache

import sympy as sp

from derive.core.errors import UnavailableError
from derive.core.symbols import plain
from derive.methods.fields import Field


class UnsettledError(ArithmeticError):
    """The formula's cases cannot be shown to settle."""


@lru_cache(maxsize=4096)
def eventually(formula: sp.Basic, index: sp.Symbol) -> tuple[sp.Basic, int]:
    """The formula with each comparison, min, max and bar decided, and the index from which that holds."""
    if not formula.args or not formula.has(index):
        return formula, 0
    if isinstance(formula, sp.Piecewise):
        conditions = [eventually(condition, index) for _, condition in formula.args]
        chosen = next(value for (value, _), (holds, _) in zip(formula.args, conditions, strict=True) if holds)
        value, start = eventually(chosen, index)
        return value, max(start, *(start for _, start in conditions))
    parts, starts = zip(*(eventually(part, index) for part in formula.args), strict=True)
    if formula.is_Relational:
        sign, start = eventual_sign(parts[0] - parts[1], index)
        return formula.func(sign, 0), max(start, *starts)
    if isinstance(formula, sp.Abs):
        sign, start = eventual_sign(parts[0], index)
        return sign * parts[0], max(start, *starts)
    if isinstance(formula, sp.Min | sp.Max):
        best, start = parts[0], max(starts)
        for part in parts[1:]:
            sign, since = eventual_sign(part - best, index)
            best, start = part if (sign > 0) == isinstance(formula, sp.Max) else best, max(start, since)
        return best, start
    return formula.func(*parts), max(starts)


def eventual_sign(formula: sp.Expr, index: sp.Symbol) -> tuple[int, int]:
    """The sign that a rational function of the index keeps from some whole number on, and that number."""
    if formula.free_symbols - {index} or not formula.is_rational_function(index):
        raise UnsettledError
    top, bottom = formula.as_numer_denom()
    polynomial = sp.Poly(top * bottom, index)
    if polynomial.degree() < 2:
        roots = [-polynomial.TC() / polynomial.LC()] if polynomial.degree() == 1 else []
    elif polynomial.domain.is_ZZ or polynomial.domain.is_QQ:
        roots = [high for (_, high), _ in polynomial.intervals(eps=1)]
    else:
        raise UnsettledError
    return int(sp.sign(polynomial.LC())), max([0, *(int(sp.floor(root)) + 1 for root in roots)])


def limit_at_infinity(formula: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The limit as the symbol grows, all others being positive."""
    try:
        found = _by_continuity(formula, symbol)
        if not found.has(sp.nan, sp.zoo):
            return found.replace(
                lambda part: isinstance(part, sp.hyper) and part.argument == 0, lambda _: sp.S.One
            )
    except UnsettledError:
        pass
    positive = {name: sp.Symbol(name.name, positive=True) for name in formula.free_symbols}
    if not formula.has(sp.hyper, sp.Integral, sp.Sum, sp.Piecewise):
        try:
            found = plain(sp.limit(formula.xreplace(positive), positive[symbol], sp.oo))
            if not found.has(sp.Limit, sp.nan, sp.zoo, sp.AccumBounds):
                return found
        except (NotImplementedError, ValueError, sp.PoleError):
            pass
    raise UnavailableError(f"its limit as {symbol} grows was not found", fix=f"Give {symbol} a large number.")


def _by_continuity(formula: sp.Basic, symbol: sp.Symbol) -> sp.Basic:
    if not formula.has(symbol):
        return formula
    if not isinstance(formula, sp.Expr) or (field := Field([formula])).generators == (formula,) != (symbol,):
        return formula.func(*(_by_continuity(part, symbol) for part in formula.args))
    element = field(formula)
    if element and symbol in field.generators:
        degree, lead = field.leading(element, symbol)
        if degree > 0:
            raise UnsettledError
        element = lead if degree == 0 else field(0)
    inner = {g: _by_continuity(g, symbol) for g in field.generators if g != symbol and g.has(symbol)}
    return field.formula(element).xreplace(inner)
