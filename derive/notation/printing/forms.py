"""The shortest of a formula's forms: as it stands, factored, or in the model's abbreviations."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache

import sympy as sp
from flint import fmpz_mpoly, fmpz_mpoly_ctx

# Past these, multiplying out would cost more than a shorter form is worth.
_MOST_TERMS = 5_000
_HIGHEST_POWER = 40
_MOST_NODES = 30_000
_MOST_UNKNOWNS = 30


class _TooLargeError(Exception):
    pass


@lru_cache(maxsize=512)
def size(expr: sp.Basic) -> int:
    """Roughly, how many signs it takes to write."""
    if expr.is_Rational:
        return 1 if expr.is_Integer else 2
    if expr.is_Pow and expr.exp == -1:
        return size(expr.base)
    if expr.is_Add:
        joins = len(expr.args) - 1 + sum(map(_is_fraction, expr.args))
    elif expr.is_Mul:
        joins = -expr.args.count(-1)
    else:
        joins = 0 if expr.is_Pow else 1
    return joins + sum(map(size, expr.args))


def _is_fraction(term: sp.Expr) -> bool:
    return any(factor.is_Pow and factor.exp.is_Number and factor.exp < 0 for factor in sp.Mul.make_args(term))


def shortest(expr: sp.Expr, let: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    if expr.is_Atom or not expr.is_commutative or size(expr) > _MOST_NODES:
        return expr
    best = _best_factored(expr)
    for short, meaning in let.items():
        candidates = [_best_factored(form) for form in _abbreviated(best, short, meaning)]
        best = min([*candidates, best], key=size)
    return best


def _abbreviated(expr: sp.Expr, short: sp.Symbol, meaning: sp.Expr) -> Iterator[sp.Expr]:
    """The formula with one symbol of the meaning put in terms of the short name."""
    families = {member.base.label for member in expr.atoms(sp.Indexed)}
    if meaning.is_Atom or families & meaning.free_symbols:
        return
    if expr.has(sp.Derivative, sp.Subs, sp.Limit, sp.Integral):
        return
    if expr.has(meaning):
        yield expr.xreplace({meaning: short})
    bound = {symbol for part in expr.atoms(sp.Sum, sp.Product) for symbol in part.variables}
    if not meaning.free_symbols & bound and meaning.free_symbols <= expr.free_symbols and meaning.is_Mul:
        for factor in meaning.args:
            if factor.is_Symbol and not (meaning / factor).has(factor):
                yield expr.xreplace({factor: short * factor / meaning})


def _best_factored(expr: sp.Expr) -> sp.Expr:
    """The whole over one denominator, or each of its parts by itself."""
    if expr.is_Atom or not (expr.is_Add or expr.is_Mul or expr.is_Pow) or not expr.has(sp.Add):
        return expr
    parts = [_best_factored(part) for part in expr.args]
    forms = [expr] if tuple(parts) == expr.args else [expr, expr.func(*parts)]
    try:
        return min([_factored(expr), *reversed(forms)], key=size)
    except _TooLargeError:
        return min(forms, key=size)


def _factored(expr: sp.Expr) -> sp.Expr:
    """As a ratio of irreducible polynomials in whatever is not a sum, a product or a whole power."""
    unknowns = sorted(set(_unknowns(expr)), key=sp.default_sort_key)
    if not unknowns or any(unknown.is_Number or unknown.is_infinite for unknown in unknowns):
        return expr
    if len(unknowns) > _MOST_UNKNOWNS:
        raise _TooLargeError
    ring = fmpz_mpoly_ctx.get(("x", len(unknowns)))
    top, bottom = _ratio(expr, ring, dict(zip(unknowns, ring.gens(), strict=True)))
    if bottom == 0:
        return expr
    number, factors = sp.S.One, []
    for polynomial, direction in ((top, 1), (bottom, -1)):
        content, irreducibles = polynomial.factor()
        number *= sp.Integer(int(content)) ** direction
        factors += [
            _expression(factor, unknowns) ** (direction * int(power)) for factor, power in irreducibles
        ]
    product = sp.Mul(*factors)
    # SymPy would multiply a number into a lone sum.
    return (
        sp.Mul(number, product, evaluate=False) if product.is_Add and abs(number) != 1 else number * product
    )


def _is_whole_power(expr: sp.Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= _HIGHEST_POWER)


def _unknowns(expr: sp.Expr) -> Iterator[sp.Expr]:
    if expr.is_Add or expr.is_Mul or _is_whole_power(expr):
        for part in expr.args:
            yield from _unknowns(part)
    elif not expr.is_Rational:
        yield expr


def _ratio(
    expr: sp.Expr, ring: fmpz_mpoly_ctx, unknowns: Mapping[sp.Expr, fmpz_mpoly]
) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    if expr in unknowns:
        return unknowns[expr], ring.constant(1)
    if expr.is_Rational:
        return ring.constant(expr.p), ring.constant(expr.q)
    if expr.is_Pow:
        top, bottom = _ratio(expr.base, ring, unknowns)
        power = abs(int(expr.exp))
        if math.comb(max(len(top), len(bottom)) + power - 1, power) > 20 * _MOST_TERMS:
            raise _TooLargeError
        return (top**power, bottom**power) if expr.exp > 0 else (bottom**power, top**power)
    top, bottom = _ratio(expr.args[0], ring, unknowns)
    for part in expr.args[1:]:
        above, below = _ratio(part, ring, unknowns)
        if max(len(top), len(bottom)) * max(len(above), len(below)) > 20 * _MOST_TERMS or below == 0:
            raise _TooLargeError
        top, bottom = top * below + above * bottom if expr.is_Add else top * above, bottom * below
        common = top.gcd(bottom)
        if common == 0:
            raise _TooLargeError
        top, bottom = top / common, bottom / common
    if max(len(top), len(bottom)) > _MOST_TERMS:
        raise _TooLargeError
    return top, bottom


def _expression(polynomial: fmpz_mpoly, unknowns: list[sp.Expr]) -> sp.Expr:
    return sp.Add(
        *(
            sp.Mul(int(number), *(x ** int(k) for x, k in zip(unknowns, powers, strict=True) if k))
            for powers, number in polynomial.terms()
        )
    )
