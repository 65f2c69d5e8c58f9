"""The roots of a short polynomial, in radicals."""

import sympy as sp

from derive.methods.fields import Field, Ratio, factored


class NoClosedFormError(ArithmeticError):
    """A method has no closed form to offer. Another may."""


def roots_of(factor: Ratio, field: Field, z: sp.Symbol) -> list[sp.Expr]:
    """Of a linear or quadratic polynomial. The root with the radical taken away comes first."""
    powers = field.powers(factor, z)
    if len(powers) == 2:
        return [field.formula(-powers[0] / powers[1])]
    if len(powers) != 3:
        raise NoClosedFormError
    c, b, a = powers
    radical = sp.sqrt(field.formula(b * b - 4 * a * c))
    return [factored((sign * radical - field.formula(b)) / (2 * field.formula(a))) for sign in (-1, 1)]
