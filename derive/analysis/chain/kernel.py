"""The generating functions' denominator, split into its parts inside and outside the unit disc."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from flint import arb, ctx

from derive.core.symbols import z
from derive.methods.fields import Field, Ratio
from derive.methods.linear import solve
from derive.methods.roots import NoClosedFormError
from derive.methods.samples import Point, polynomial_at
from derive.methods.unit_disc import (
    PRECISION,
    closed_roots,
    count_in_disc,
    roots_in_disc,
    symmetric_functions,
)

MAX_ROOTS = 4
"""That are not rational in the parameters. Each makes the formulas several times longer."""
# Clearing a root from the denominator of a longer formula is slow, and seldom shortens it.
_LONG = 150


@dataclass(frozen=True)
class Roots:
    """The roots in the disc of one irreducible polynomial, known by their elementary symmetric functions."""

    polynomial: Ratio
    names: Sequence[sp.Symbol]
    """The generators that stand for those functions. A lone root stands for itself."""
    closed: Sequence[sp.Expr] | None
    near: Sequence[arb]
    """Their values at the first sample point, to many digits."""


class Kernel:
    def __init__(
        self, field: Field, denominator: Ratio, points: Sequence[Point], names: Sequence[sp.Symbol]
    ) -> None:
        self.field, self._point, self._names = field, points[0], list(names)
        self.inside, self.outside = field(1), field(1)
        self.roots: list[Roots] = []
        for factor, power in field.factors_in(denominator.numerator, z):
            degree, count = field.leading(factor, z)[0], count_in_disc(field, factor, z, points)
            inside, outside = (factor, field(1)) if count == degree else (field(1), factor)
            if 0 < count < degree:
                inside, outside = self._split(factor, degree, count)
            self.inside, self.outside = self.inside * inside**power, self.outside * outside**power
            denominator /= factor**power
        self.outside *= denominator

    def _split(self, factor: Ratio, degree: int, count: int) -> tuple[Ratio, Ratio]:
        """Name the roots on the side that has fewer. Those outside are named by their reciprocals."""
        field, x = self.field, self.field(z)
        outer = degree - count <= count
        count = min(count, degree - count)
        if count > len(self._names):
            raise NoClosedFormError
        names, self._names = self._names[:count], self._names[count:]
        polynomial = field.substitute(factor, z, 1 / x) * x**degree if outer else factor
        with ctx.workprec(PRECISION):
            balls = symmetric_functions(roots_in_disc(polynomial_at(field, polynomial, z, self._point)))
            near = [ball.real for ball in balls]
        closed = closed_roots(field, polynomial, z, self._point)
        self.roots.append(Roots(polynomial, names, closed and symmetric_functions(closed), near))
        signed = [field(1), *(field(name) * (-1) ** k for k, name in enumerate(names, start=1))]
        named = sum((c * x ** (k if outer else count - k) for k, c in enumerate(signed)), field(0))
        rest = field.divide(factor, named, z)[0]
        return (rest, named) if outer else (named, rest)

    def reduced(self, element: Ratio) -> Ratio:
        """The shortest form that the lone roots' own equations give."""
        field = self.field
        for roots in self.roots:
            if len(roots.names) > 1:
                continue
            (name,) = roots.names
            minimal = field.substitute(roots.polynomial, z, field(name))
            top, bottom = (
                field.divide(Ratio(p), minimal, name)[1] for p in (element.numerator, element.denominator)
            )
            forms = [top / bottom, element]
            if (
                top
                and len(self.roots) == 1
                and not field.factors_in(element.denominator, z)
                and _length(element) < _LONG
            ):
                forms[:0] = (
                    self._quotient(top, bottom, minimal, name),
                    1 / self._quotient(bottom, top, minimal, name),
                )
            element = min(forms, key=_length)
        return element

    def _quotient(self, top: Ratio, bottom: Ratio, minimal: Ratio, name: sp.Symbol) -> Ratio:
        """As a polynomial in the root."""
        field, degree = self.field, self.field.leading(minimal, name)[0]
        multiples = [field.divide(bottom * field(name) ** k, minimal, name)[1] for k in range(degree)]
        *columns, right = ([*field.powers(x, name), *[field(0)] * degree][:degree] for x in (*multiples, top))
        found = solve([dict(enumerate(row)) for row in zip(*columns, strict=True)], right)
        return sum((c * field(name) ** k for k, c in enumerate(found)), field(0))


def _length(element: Ratio) -> int:
    return len(element.numerator) + len(element.denominator)
