"""Signs of formulas in positive parameters: those that are plain to see, and those at sample points."""

import random
from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz_mpoly

from derive.methods.fields import Field, Ratio, factorise

Point: TypeAlias = Mapping[sp.Symbol, sp.Rational]

_DRAWS = 1_500
_DIGITS = 300


def doubtful_part(formula: sp.Expr) -> sp.Expr:
    """The formula without its plainly positive factors, every symbol being positive. It has the same sign."""
    if formula.is_number:
        return sp.sign(formula)
    field = Field([formula])
    element = field(formula)
    if not element:
        return sp.S.Zero
    content, factors = factorise(element.numerator * element.denominator)
    positive = {symbol: sp.Dummy(positive=True) for symbol in formula.free_symbols}
    odd = (field.expanded(factor) for factor, power in factors if power % 2)
    return sp.sign(content) * sp.Mul(*(factor for factor in odd if not factor.xreplace(positive).is_positive))


def sample_points(symbols: Iterable[sp.Symbol], conditions: Sequence[sp.Basic], count: int) -> list[Point]:
    """Up to `count` points with positive coordinates, at which each inequality holds strictly."""
    names = sorted(symbols, key=str)
    if not names:
        return [{}]
    gaps = [c.gts - c.lts for c in conditions if isinstance(c, sp.Lt | sp.Le | sp.Gt | sp.Ge)]
    gaps = [gap for gap in gaps if gap.free_symbols and gap.free_symbols <= set(names) and not gap.is_Symbol]
    found = (_search(names, gaps, random.Random(seed)) for seed in range(count))
    return [point for point in found if point is not None]


def _search(names: Sequence[sp.Symbol], gaps: Sequence[sp.Expr], rng: random.Random) -> Point | None:
    def draw(spread: float) -> sp.Rational:
        return sp.Rational(rng.randint(1000, 1999), 1009) * sp.Integer(2) ** round(rng.gauss(0, spread))

    point = {name: draw(2) for name in names}
    for attempt in range(_DRAWS):
        broken = next((gap for gap in gaps if not gap.xreplace(point).is_positive), None)
        if broken is None:
            return point
        moved = point | {rng.choice(sorted(broken.free_symbols, key=str)): draw(2 + attempt / 30)}
        if (broken.xreplace(moved) - broken.xreplace(point)).is_positive:
            point = moved
    return None


def polynomial_at(field: Field, polynomial: Ratio, variable: sp.Symbol, point: Point) -> fmpq_poly:
    """A polynomial in one variable, with the point's values for the rest."""
    values = generators_at(field, point)
    coefficients = field.coefficients(polynomial.numerator, variable)
    return fmpq_poly([value_at(coefficient, values) for coefficient in coefficients])


def generators_at(field: Field, point: Point) -> list[fmpq]:
    """Their values, to many digits. One that the point does not fix is 0."""
    return [_rational(generator.xreplace(point)) for generator in field.generators]


def value_at(element: Ratio, values: Sequence[Any]) -> Any:
    """With a fraction or a ball for each generator of its field."""

    def evaluated(polynomial: fmpz_mpoly) -> Any:
        total = fmpq(0)
        for powers, coefficient in polynomial.terms():
            total += prod((x ** int(k) for x, k in zip(values, powers, strict=True) if k), start=coefficient)
        return total

    return evaluated(element.numerator) / evaluated(element.denominator)


def _rational(number: sp.Expr) -> fmpq:
    if number.free_symbols:
        return fmpq(0)
    exact = number if number.is_Rational else sp.Rational(number.evalf(_DIGITS))
    return fmpq(exact.p, exact.q)
