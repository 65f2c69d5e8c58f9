"""Exact arithmetic on formulas, in python-flint. Convert in, compute, and convert out once.

field = Field([lam / mu, 1 - p])
field.formula(field(lam / mu) * field(1 - p) + 1)
"""

from collections.abc import Iterable
from functools import reduce
from operator import add, mul
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from derive.core.errors import LimitError

Element: TypeAlias = Any
"""A `flint.fmpq` in a field with no generators, and a `Ratio` in any other. Only zero is false."""

# Factoring a longer polynomial can take minutes, and nobody reads the result.
MAX_FACTORED_TERMS = 3_000
MAX_TERMS = 20_000
"""In a result. On the way to one, a product of two polynomials may take `MAX_TERM_PAIRS` steps."""
MAX_TERM_PAIRS = 200_000_000


class Ratio:
    """A quotient of polynomials, in lowest terms. Mixes with whole numbers."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly | None = None) -> None:
        if denominator is None:
            denominator = numerator.context().constant(1)
        elif denominator.is_zero():
            raise ZeroDivisionError
        elif not denominator.is_one():
            common = numerator.gcd(denominator) * (1 if denominator.leading_coefficient() > 0 else -1)
            numerator, denominator = numerator / common, denominator / common
        self.numerator, self.denominator = numerator, denominator

    def _like(self, other: "Ratio | int") -> "Ratio":
        return other if isinstance(other, Ratio) else Ratio(self.numerator.context().constant(other))

    def __add__(self, other: "Ratio | int") -> "Ratio":
        other = self._like(other)
        if self.denominator == other.denominator:
            return Ratio(self.numerator + other.numerator, self.denominator)
        common = self.denominator.gcd(other.denominator)
        mine, theirs = self.denominator / common, other.denominator / common
        return Ratio(
            times(self.numerator, theirs) + times(other.numerator, mine), times(mine, other.denominator)
        )

    def __mul__(self, other: "Ratio | int") -> "Ratio":
        other = self._like(other)
        return Ratio(times(self.numerator, other.numerator), times(self.denominator, other.denominator))

    def __truediv__(self, other: "Ratio | int") -> "Ratio":
        other = self._like(other)
        return Ratio(times(self.numerator, other.denominator), times(self.denominator, other.numerator))

    def __pow__(self, power: int) -> "Ratio":
        return Ratio(self.numerator**power, self.denominator**power) if power >= 0 else 1 / self**-power

    def __neg__(self) -> "Ratio":
        return self * -1

    def __sub__(self, other: "Ratio | int") -> "Ratio":
        return self + -other

    def __rsub__(self, other: int) -> "Ratio":
        return -self + other

    def __rtruediv__(self, other: int) -> "Ratio":
        return self._like(other) / self

    __radd__, __rmul__ = __add__, __mul__

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio | int) and not self - other

    def __repr__(self) -> str:
        return f"({self.numerator})/({self.denominator})"


class Field:
    """The rational functions of whatever the formulas are built from.

    Anything but a rational number, a sum, a product or a whole power is a generator. Generators
    are taken as independent: the field does not know that `sqrt(2)` squared is 2.
    """

    def __init__(self, formulas: Iterable[sp.Expr | int]) -> None:
        found = {generator for formula in set(formulas) for generator in _generators(sp.S.One * formula)}
        self.generators: tuple[sp.Expr, ...] = tuple(sorted(found, key=sp.default_sort_key))
        self._context = fmpz_mpoly_ctx.get(("x", len(found)), "lex")
        self._known = dict(zip(self.generators, map(Ratio, self._context.gens()), strict=True))

    def __call__(self, formula: sp.Expr | int) -> Element:
        formula = sp.Integer(formula) if isinstance(formula, int) else formula
        if not self.generators:
            return fmpq(formula.p, formula.q)
        if formula not in self._known:
            self._known[formula] = self._convert(formula)
        return self._known[formula]

    def _convert(self, formula: sp.Expr) -> Ratio:
        if formula.is_Rational:
            return Ratio(self._context.constant(formula.p), self._context.constant(formula.q))
        if formula.is_Add or formula.is_Mul:
            return reduce(add if formula.is_Add else mul, map(self, formula.args))
        if formula.is_Pow and formula.exp.is_Integer:
            return self(formula.base) ** int(formula.exp)
        raise KeyError(f"{formula} is not in this field")

    def formula(self, element: Element, *, factored: bool = True) -> sp.Expr:
        """The element in SymPy."""
        if isinstance(element, int | fmpz | fmpq):
            return sp.Rational.from_coprime_ints(int(element.numerator), int(element.denominator))
        if not factored:
            return self.expanded(element.numerator) / self.expanded(element.denominator)
        (top, above), (bottom, below) = map(self._factors, (element.numerator, element.denominator))
        product = sp.Mul(*above, *(1 / factor for factor in below))
        # SymPy would multiply a lone sum out by its coefficient.
        if product.is_Add and abs(top) != abs(bottom):
            return sp.Mul(top / bottom, product, evaluate=False)
        return top / bottom * product

    def expanded(self, polynomial: fmpz_mpoly) -> sp.Expr:
        """A numerator or a denominator in SymPy."""
        if len(polynomial) > MAX_TERMS:
            raise _too_long()
        return sp.Add(
            *(
                sp.Mul(int(c), *(g ** int(k) for g, k in zip(self.generators, powers, strict=True) if k))
                for powers, c in polynomial.terms()
            )
        )

    def _factors(self, polynomial: fmpz_mpoly) -> tuple[sp.Integer, list[sp.Expr]]:
        if len(polynomial) > MAX_FACTORED_TERMS:
            return sp.S.One, [self.expanded(polynomial)]
        content, factors = factorise(polynomial)
        return sp.Integer(content), [self.expanded(factor) ** power for factor, power in factors]

    def derivative(self, element: Ratio, generator: sp.Expr) -> Ratio:
        top, bottom, index = element.numerator, element.denominator, self.generators.index(generator)
        return Ratio(top.derivative(index) * bottom - top * bottom.derivative(index), bottom * bottom)

    def coefficients(self, polynomial: fmpz_mpoly, generator: sp.Expr) -> list[Ratio]:
        """Of each power of the generator, from the constant term up. Zero has none."""
        index = self.generators.index(generator)
        by_power: list[dict[tuple[int, ...], fmpz]] = [{} for _ in range(polynomial.degrees()[index] + 1)]
        for powers, coefficient in polynomial.terms():
            by_power[powers[index]][(*powers[:index], 0, *powers[index + 1 :])] = coefficient
        return [Ratio(self._context.from_dict(terms)) for terms in by_power]

    def substitute(self, element: Ratio, generator: sp.Expr, value: Ratio | int) -> Ratio:
        """The element with a value for one generator. Raises `ZeroDivisionError` at a pole."""
        top, bottom = (
            reduce(lambda total, c: total * value + c, self.coefficients(part, generator)[::-1], self(0))
            for part in (element.numerator, element.denominator)
        )
        return top / bottom

    def leading(self, element: Ratio, generator: sp.Expr) -> tuple[int, Ratio]:
        """The k and c for which a non-zero element is like c x^k, as the generator x grows."""
        top, bottom = (
            self.coefficients(part, generator) for part in (element.numerator, element.denominator)
        )
        return len(top) - len(bottom), top[-1] / bottom[-1]

    def taylor(self, element: Ratio, generator: sp.Expr, at: Ratio | int, count: int) -> list[Ratio]:
        """The first coefficients of its series about a point. Raises `ZeroDivisionError` at a pole."""
        moved = self.substitute(element, generator, self(generator) + at) if at else element
        top, bottom = (self.coefficients(part, generator) for part in (moved.numerator, moved.denominator))
        series: list[Ratio] = []
        for term in [*top, *[self(0)] * count][:count]:
            earlier = zip(bottom[1:], reversed(series), strict=False)
            series.append((term - sum(b * c for b, c in earlier)) / bottom[0])
        return series

    def divide(self, top: Ratio, bottom: Ratio, generator: sp.Expr) -> tuple[Ratio, Ratio]:
        """The quotient and remainder of two polynomials in one generator."""
        degree, lead = self.leading(bottom, generator)
        quotient = self(0)
        while top and (highest := self.leading(top, generator))[0] >= degree:
            term = highest[1] / lead * self(generator) ** (highest[0] - degree)
            quotient, top = quotient + term, top - term * bottom
        return quotient, top

    def powers(self, polynomial: Ratio, generator: sp.Expr) -> list[Ratio]:
        """Like `coefficients`, for an element whose denominator is free of the generator."""
        return [c / Ratio(polynomial.denominator) for c in self.coefficients(polynomial.numerator, generator)]

    def factors_in(self, polynomial: fmpz_mpoly, generator: sp.Expr) -> list[tuple[Ratio, int]]:
        """The irreducible factors in which the generator stands, with their powers."""
        index = self.generators.index(generator)
        return [(Ratio(f), power) for f, power in factorise(polynomial)[1] if f.degrees()[index] > 0]


def times(a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
    """The product, unless it would take too long."""
    if len(a) * len(b) > MAX_TERM_PAIRS:
        raise _too_long()
    return a * b


def _too_long() -> LimitError:
    return LimitError(
        f"the answer in symbols would run past the limit of {MAX_TERMS:,} terms",
        fix="Give numbers to more of the parameters; with all of them, --float is quickest.",
    )


def factorise(polynomial: fmpz_mpoly) -> tuple[int, list[tuple[fmpz_mpoly, int]]]:
    """The content, and the irreducible factors with their powers."""
    content, factors = polynomial.factor()
    return int(content), [(factor, int(power)) for factor, power in factors]


def factored(formula: sp.Expr) -> sp.Expr:
    """In lowest terms and factored: what `sympy.factor` does, many times faster."""
    field = Field([formula])
    return field.formula(field(formula))


def _generators(formula: sp.Expr) -> set[sp.Expr]:
    if formula.is_Rational:
        return set()
    if formula.is_Add or formula.is_Mul:
        return set().union(*map(_generators, formula.args))
    if formula.is_Pow and formula.exp.is_Integer:
        return _generators(formula.base)
    return {formula}
