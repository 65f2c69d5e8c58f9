"""Linear differential equations of the first order, with rational coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from derive.methods.fields import Field, Ratio, factored
from derive.methods.linear_forms import Form, add_to, echelon
from derive.methods.roots import NoClosedFormError, roots_of


@dataclass(frozen=True)
class Value:
    """An unknown function. Any other key of a form, but a `Slope`, is an unknown constant."""

    name: Any


@dataclass(frozen=True)
class Slope:
    """The derivative of an unknown function."""

    name: Any


@dataclass(frozen=True)
class Reduced:
    values: dict[Any, Form]
    """Some of the functions, in terms of the others."""
    slopes: dict[Any, Form]
    """The derivatives of those others."""


def reduce_system(equations: Sequence[Form], names: Sequence[Any], field: Field, z: sp.Symbol) -> Reduced:
    """While some combination of the equations has no derivative in it, use that to remove a function."""
    values: dict[Any, Form] = {}
    while True:
        slopes, relations = echelon(equations, map(Slope, names))
        solved, _ = echelon(relations, map(Value, names))
        if not solved:
            return Reduced(values, {key.name: _solved_for(key, form) for key, form in slopes.items()})
        equations = list(slopes.values())
        for key, relation in solved.items():
            value = _solved_for(key, relation)
            for unknown, meaning in ((key, value), (Slope(key.name), _differentiated(value, field, z))):
                for form in (*equations, *values.values()):
                    if unknown in form:
                        add_to(form, meaning, form.pop(unknown))
            values[key.name] = value


def _solved_for(key: Any, form: Form) -> Form:
    return {other: -coefficient for other, coefficient in form.items() if other != key}


def _differentiated(form: Form, field: Field, z: sp.Symbol) -> Form:
    slope: Form = {Slope(key.name): c for key, c in form.items() if isinstance(key, Value)}
    add_to(slope, {key: field.derivative(c, z) for key, c in form.items()})
    return slope


@dataclass(frozen=True)
class Growth:
    """A solution of h' = s h: exp(exponent) times a power of each (pole - z)."""

    z: sp.Symbol
    exponent: sp.Expr
    residues: dict[sp.Expr, sp.Expr]

    def function(self, power: int = 1) -> sp.Expr:
        """h, or a power of it, scaled so that every factor that can be is 1 at z = 1."""
        z, factors = self.z, []
        for pole, residue in self.residues.items():
            base = 1 - z if pole == 1 else factored((pole - z) / (pole - 1))
            exponent = factored(residue * power)
            upside_down = pole not in (0, 1) and exponent.could_extract_minus_sign()
            factors.append(factored(1 / base) ** -exponent if upside_down else base**exponent)
        return sp.exp(factored(power * (self.exponent - self.exponent.subs(z, 1)))) * sp.Mul(*factors)


def integrate_growth(rate: Ratio, field: Field, z: sp.Symbol) -> Growth:
    """Solve h' = rate h by partial fractions."""
    top, bottom = Ratio(rate.numerator), Ratio(rate.denominator)
    whole = field.powers(field.divide(top, bottom, z)[0], z)
    exponent = sp.Add(*(field.formula(c / (k + 1)) * z ** (k + 1) for k, c in enumerate(whole)))
    residue = field.formula(top / field.derivative(bottom, z)) if field.derivative(bottom, z) else None
    residues: dict[sp.Expr, sp.Expr] = {}
    for factor, power in field.factors_in(rate.denominator, z):
        if power > 1 or residue is None:
            raise NoClosedFormError
        residues |= {pole: factored(residue.xreplace({z: pole})) for pole in roots_of(factor, field, z)}
    return Growth(z, exponent, residues)
