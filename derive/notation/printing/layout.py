"""The order and the signs of terms and factors, shared by every printer."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from derive.core.symbols import GREEK, Label, t
from derive.notation.printing.signs import Signs, looks_like_count

_GREEK_NAMES = frozenset(GREEK.values())
_REACHES_RIGHT = (sp.Sum, sp.Product, sp.Integral, sp.Limit)


class Power(NamedTuple):
    base: sp.Expr
    exponent: sp.Expr


@dataclass(frozen=True)
class Term:
    """A signed ratio of products."""

    negative: bool
    top: tuple[Power, ...]
    bottom: tuple[Power, ...]


def terms(expr: sp.Expr, signs: Signs) -> list[Term]:
    """A sum's terms: constants first, as in 1 - 2 rho, but counts first, as in n + 1; never a minus first."""
    parts = list(sp.Add.make_args(expr))
    if len(parts) > 1 and not _is_in_authors_order(expr):
        counts = expr.free_symbols and all(map(looks_like_count, expr.free_symbols)) and expr.is_polynomial()
        parts.sort(key=lambda part: (-_degree(part) if counts else _degree(part), _alphabetical(part)))
    laid_out = [term(part, signs) for part in parts]
    first = next((place for place, each in enumerate(laid_out) if not each.negative), 0)
    return [laid_out[first], *laid_out[:first], *laid_out[first + 1 :]]


def term(expr: sp.Expr, signs: Signs) -> Term:
    number, powers = _split(expr)
    negative, unsettled = bool(number < 0), []
    for place, (base, exponent) in enumerate(powers):
        if not (base.is_Add and exponent.is_Integer):
            continue
        turned = _reads_better_negated(base, signs)
        if turned:
            powers[place] = Power(_negated(base), exponent)
            negative ^= bool(exponent % 2)
        if exponent % 2 and not signs.is_settled(base):
            unsettled.append((not turned, bool(exponent < 0), place))
    if (
        negative
        and unsettled
        and (not min(unsettled)[0] or not _has_constant(powers[min(unsettled)[2]].base))
    ):
        place = min(unsettled)[2]
        powers[place], negative = Power(_negated(powers[place].base), powers[place].exponent), False
    top, bottom = [Power(sp.Integer(abs(number.p)), sp.S.One)], [Power(sp.Integer(number.q), sp.S.One)]
    for base, exponent in sorted(powers, key=_place_in_product):
        if exponent.is_Number and exponent < 0 and base is not sp.E:
            bottom.append(Power(base, -exponent))
        else:
            top.append(Power(base, exponent))
    return Term(negative, *(tuple(p for p in side if p != (1, 1)) for side in (top, bottom)))


def reaches_right(expr: sp.Basic) -> bool:
    """Whether a factor written after it would be read as part of it."""
    return isinstance(expr, _REACHES_RIGHT)


def _split(expr: sp.Expr) -> tuple[sp.Rational, list[Power]]:
    number = sp.S.One
    powers: list[Power] = []
    for factor in sp.Mul.make_args(expr):
        if factor.is_Mul:
            inner, more = _split(factor)
            number, powers = number * inner, powers + more
        elif factor.is_Rational:
            number *= factor
        elif factor.is_Number and factor.is_extended_negative:
            number, powers = -number, [*powers, Power(-factor, sp.S.One)]
        elif factor.is_Pow or isinstance(factor, sp.exp):
            powers.append(Power(factor.base, factor.exp))
        else:
            powers.append(Power(factor, sp.S.One))
    return number, powers


def _reads_better_negated(base: sp.Expr, signs: Signs) -> bool:
    if signs.is_settled(base) or _has_constant(base):
        return signs.usual(base) < 0
    minuses = sum(part.as_coeff_Mul()[0].is_negative is True for part in base.args)
    return 2 * minuses > len(base.args)


def _has_constant(base: sp.Expr) -> bool:
    return any(part.is_Number for part in base.args)


def _negated(base: sp.Expr) -> sp.Expr:
    return sp.Add(*(-part for part in base.args))


def _is_in_authors_order(expr: sp.Expr) -> bool:
    """A sum built with `evaluate=False` was put in its order on purpose."""
    return len(expr.args) < 50 and bool(sp.Add(*expr.args).args != expr.args)


def _degree(expr: sp.Expr) -> float:
    if expr.is_Mul:
        return sum(map(_degree, expr.args))
    if expr.is_Add:
        return max(map(_degree, expr.args))
    if expr.is_Pow and expr.exp.is_Rational:
        return abs(float(expr.exp)) * _degree(expr.base)
    return 0 if expr.is_Number else 0.5 if expr.is_number else 1 if expr.is_Symbol else 10


def _alphabetical(expr: sp.Expr) -> list[Any]:
    return sorted(_place_in_product(power) for power in _split(expr)[1])


def _place_in_product(power: Power) -> tuple[Any, ...]:
    """Numbers, counts, Greek, Latin, brackets, powers with symbols in them, functions, and last a sum."""
    base, exponent = power
    if reaches_right(base):
        rank = 9
    elif base.is_number and exponent.is_number and not base.is_Add:
        rank = 0 if base.is_Number and exponent == 1 else 1
    elif not exponent.is_number or base == t:
        rank = 7 if base is sp.E else 6
    elif base.is_Symbol and not isinstance(base, Label):
        rank = (
            2
            if looks_like_count(base)
            else 3
            if base.name.split("_")[0].rstrip("0123456789") in _GREEK_NAMES
            else 4
        )
    else:
        rank = 5 if base.is_Add else 8
    return rank, len(base.args), base.sort_key(), (-exponent).sort_key()
