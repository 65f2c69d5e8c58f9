"""One real algebraic number, in which the symmetric functions of some roots are polynomials."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from math import comb, prod

import sympy as sp
from flint import acb, acb_poly, ctx, fmpq, fmpq_poly, fmpz_mpoly, fmpz_poly

from derive.methods.fields import Field, Ratio
from derive.methods.roots import NoClosedFormError
from derive.methods.unit_disc import PRECISION, symmetric_functions

MAX_DEGREE = 20


@dataclass(frozen=True)
class NumberField:
    minimal: fmpq_poly
    generator: sp.Expr
    """A real root of `minimal`."""
    members: Mapping[sp.Symbol, fmpq_poly]
    """What some symbols stand for, as polynomials in the generator."""

    def polynomial(self, member: fmpq_poly, name: sp.Expr) -> sp.Expr:
        return sp.Add(*(sp.Rational(int(c.p), int(c.q)) * name**k for k, c in enumerate(member.coeffs())))

    def formula(self, field: Field, element: Ratio, name: sp.Symbol) -> sp.Expr:
        """The element in the generator alone, under this name. A number has none of it below the line."""
        members = {**self.members, name: fmpq_poly([0, 1])}
        top, bottom = (
            self._by_rest(field, part, members) for part in (element.numerator, element.denominator)
        )
        _, inverse, _ = bottom[min(bottom, key=sp.default_sort_key)].xgcd(self.minimal)
        above, below = (
            sp.Add(
                *(
                    rest * self.polynomial(member * inverse % self.minimal, name)
                    for rest, member in part.items()
                )
            )
            for part in (top, bottom)
        )
        return above / below

    def _by_rest(
        self, field: Field, polynomial: fmpz_mpoly, members: Mapping[sp.Symbol, fmpq_poly]
    ) -> dict[sp.Expr, fmpq_poly]:
        """The coefficient of each product of the other generators."""

        @cache
        def power(symbol: sp.Symbol, k: int) -> fmpq_poly:
            return power(symbol, k - 1) * members[symbol] % self.minimal if k else fmpq_poly(1)

        found: dict[sp.Expr, fmpq_poly] = defaultdict(fmpq_poly)
        for powers, c in polynomial.terms():
            member, rest = fmpq_poly(c), sp.S.One
            for generator, k in zip(field.generators, map(int, powers), strict=True):
                if generator in members:
                    member = member * power(generator, k) % self.minimal
                elif k:
                    rest *= generator**k
            found[rest] += member
        return {rest: member for rest, member in found.items() if member != 0}


def field_of_roots(groups: Sequence[tuple[fmpq_poly, Sequence[sp.Symbol]]]) -> NumberField:
    """A group is an irreducible polynomial, and names for the symmetric functions of its roots in the disc.

    The generator is a sum of those functions. Its conjugates come from every other choice of as many
    roots, so the polynomial that has them all, and those that interpolate through them, are integral.
    """
    size = prod(comb(polynomial.degree(), len(names)) for polynomial, names in groups)
    if size > MAX_DEGREE:
        raise NoClosedFormError
    wholes = [polynomial.numer() for polynomial, _ in groups]
    scale = prod(int(whole.coeffs()[-1]) for whole in wholes)
    with ctx.workprec(PRECISION + 4 * size * sum(whole.height_bits() for whole in wholes)):
        choices = product(*(_choices(whole, len(g[1])) for whole, g in zip(wholes, groups, strict=True)))
        conjugates = [[value for functions in choice for value in functions] for choice in choices]
        for spread in range(size * size):
            points: list[acb] = [
                scale * sum(x * spread**k for k, x in enumerate(values)) for values in conjugates
            ]
            if not any(point.overlaps(points[0]) for point in points[1:]):
                break
        others = [acb_poly.from_roots(points[:k] + points[k + 1 :]) for k in range(size)]
        whole = _rounded(acb_poly.from_roots(points))
        through = [
            _rounded(sum((other * (scale * x) for other, x in zip(others, column, strict=True)), acb_poly()))
            for column in zip(*conjugates, strict=True)
        ]
        stretch, value = fmpq_poly([0, scale]), points[0] / scale
        factors = (factor for factor, _ in whole(stretch).numer().factor()[1])
        minimal = next(factor for factor in factors if acb_poly(factor)(value).contains(0))
        below = sum(root.imag.is_zero() and root.real < value.real for root, _ in minimal.complex_roots())
    modulus = fmpq_poly(minimal)
    _, inverse, _ = whole.derivative()(stretch).xgcd(modulus)
    names = [name for _, group in groups for name in group]
    members = {
        name: top(stretch) * inverse * fmpq(1, scale) % modulus
        for name, top in zip(names, through, strict=True)
    }
    return NumberField(modulus, _real_root(minimal, below), members)


def _choices(polynomial: fmpz_poly, count: int) -> list[list[acb]]:
    """The symmetric functions of each choice of roots. The smallest roots come first."""
    roots = sorted((root for root, _ in polynomial.complex_roots()), key=lambda root: abs(root).mid())
    return [symmetric_functions(chosen) for chosen in combinations(roots, count)]


def _rounded(polynomial: acb_poly) -> fmpq_poly:
    if (whole := polynomial.unique_fmpz_poly()) is None:
        raise NoClosedFormError
    return fmpq_poly(whole)


def _real_root(minimal: fmpz_poly, index: int) -> sp.Expr:
    coefficients = [int(c) for c in reversed(minimal.coeffs())]
    return sp.CRootOf(sp.Poly(coefficients, sp.Symbol("x")), index, radicals=True)
