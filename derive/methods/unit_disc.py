"""The roots of a polynomial that lie in the unit disc, in closed form where there is one."""

from collections.abc import Sequence
from itertools import combinations
from math import prod
from typing import Any

import sympy as sp
from flint import acb, ctx, fmpq_poly

from derive.methods.fields import Field, Ratio, factored
from derive.methods.roots import NoClosedFormError, roots_of
from derive.methods.samples import Point, doubtful_part, polynomial_at

PRECISION = 1024
"""In bits. A root that cannot be told from the circle with these is taken to be on it."""


def roots_in_disc(polynomial: fmpq_poly) -> list[acb]:
    """Those in the closed disc, as often as they occur."""
    with ctx.workprec(PRECISION):
        return [root for root, times in polynomial.complex_roots() for _ in range(times) if not abs(root) > 1]


def count_in_disc(field: Field, factor: Ratio, z: sp.Symbol, points: Sequence[Point]) -> int:
    """How many roots the factor has there, which must be the same at every point."""
    counts = {len(roots_in_disc(polynomial_at(field, factor, z, point))) for point in points}
    if len(counts) != 1:
        raise NoClosedFormError
    return counts.pop()


def closed_roots(field: Field, factor: Ratio, z: sp.Symbol, point: Point) -> list[sp.Expr] | None:
    """The roots in the disc of an irreducible factor, on the region about the point where none leaves it."""
    coefficients = [field.formula(c) for c in field.powers(factor, z)]
    polynomial = polynomial_at(field, factor, z, point)
    inside = roots_in_disc(polynomial)
    if len(coefficients) == 3:
        # The roots differ in size, so the middle coefficient keeps its sign, and picks the smaller.
        return [roots_of(factor, field, z)[polynomial[1] > 0]]
    if len(coefficients) == 4 and len(inside) == 1:
        sign = 1 if inside[0].real > 0 else -1
        return [sign / _dominant_root([c * sign**k for k, c in enumerate(coefficients)])]
    return None


def symmetric_functions(roots: Sequence[Any]) -> list[Any]:
    """The elementary ones, from the sum to the product."""
    return [sum(map(prod, combinations(roots, k))) for k in range(1, len(roots) + 1)]


def _dominant_root(coefficients: Sequence[sp.Expr]) -> sp.Expr:
    """Of a cubic, highest coefficient first, that has one positive root larger in size than the others."""
    b, c, d = (coefficient / coefficients[0] for coefficient in coefficients[1:])
    p, q = factored(b**2 / 9 - c / 3), factored(b * c / 6 - b**3 / 27 - d / 2)
    discriminant = factored(q**2 - p**3)
    u = (q + sp.sqrt(discriminant)) ** sp.Rational(1, 3)
    one_real, three_real = u + p / u, 2 * sp.sqrt(p) * sp.cos(sp.acos(q / p ** sp.Rational(3, 2)) / 3)
    return sp.Piecewise((one_real, doubtful_part(discriminant) > 0), (three_real, True)) - factored(b / 3)
