"""Generating functions that are rational multiples of one, whose equation is h' = s(z) h."""

from collections.abc import Mapping

import sympy as sp

from derive.analysis.chain.levels import Cell, Phase, Tail
from derive.analysis.chain.narration import Narrator
from derive.core.derivation import equation
from derive.core.symbols import z
from derive.methods.differential import Value, integrate_growth, reduce_system
from derive.methods.fields import Element, Field, Ratio
from derive.methods.linear_forms import Form
from derive.methods.roots import NoClosedFormError


class FirstOrder:
    """Raises `NoClosedFormError` if the equations do not come down to that."""

    def __init__(self, tail: Tail, field: Field, summed: Mapping[Phase, Form]) -> None:
        if tail.threshold:
            raise NoClosedFormError
        self.field = field
        reduced = reduce_system(list(summed.values()), tail.phases, field, z)
        if len(reduced.slopes) != 1:
            raise NoClosedFormError
        ((self.phase, slope),) = reduced.slopes.items()
        own = Value(self.phase)
        if any(form.keys() != {own} for form in (slope, *reduced.values.values())):
            raise NoClosedFormError
        self.rate = slope[own]
        self.multiples = {phase: form[own] for phase, form in reduced.values.items()} | {self.phase: field(1)}
        self.growth = integrate_growth(self.rate, field, z)
        self._order_at_zero = self.growth.residues.get(sp.S.Zero, sp.S.Zero)
        if 1 in self.growth.residues or not self._order_at_zero.is_Integer:
            raise NoClosedFormError
        try:
            self.scale: Element = 1 / sum(
                field.substitute(multiple, z, 1) for multiple in self.multiples.values()
            )
        except ZeroDivisionError:
            raise NoClosedFormError from None

    def function(self, phase: Phase) -> sp.Expr:
        return self.field.formula(self.scale * self.multiples[phase]) * self.growth.function()

    def total(self, points: Mapping[Cell, sp.Expr]) -> sp.Expr:
        """The sum of some probabilities, each times a number."""
        field, order = self.field, int(self._order_at_zero)
        count = max([0, *(cell.level + 1 for cell in points)])
        rate = field.taylor(self.rate - order / field(z), z, 0, count)
        series = [field(1)]
        for k in range(1, count):
            series.append(sum(rate[i] * series[k - 1 - i] for i in range(k)) / k)
        total: Ratio = field(0)
        for cell, value in points.items():
            multiple = field.taylor(self.multiples[cell.phase] * field(z) ** order, z, 0, cell.level + 1)
            total += field(value) * sum(c * series[cell.level - k] for k, c in enumerate(multiple))
        return field.formula(total * self.scale) * (self.growth.function() / z**order).xreplace(
            {z: sp.S.Zero}
        )

    def explain(self, narrator: Narrator) -> None:
        field, function = self.field, narrator.function(self.phase)
        others = {phase: multiple for phase, multiple in self.multiples.items() if phase != self.phase}
        if others:
            narrator.step(
                "relation",
                "Combine these equations so that the derivatives cancel.",
                (
                    equation(
                        field.formula(Ratio(multiple.denominator)) * narrator.function(phase),
                        field.formula(Ratio(multiple.numerator)) * function,
                    )
                    for phase, multiple in others.items()
                ),
            )
        narrator.step(
            "normalisation",
            "The probabilities add up to 1, and so do the generating functions at 1.",
            (
                equation(
                    narrator.function(p).subs(z, 1), field.formula(self.scale * field.substitute(m, z, 1))
                )
                for p, m in self.multiples.items()
            ),
        )
        narrator.step(
            "differential",
            "Put that back, and one differential equation is left."
            if others
            else "Solve for the derivative.",
            [equation(function.diff(z), field.formula(self.rate) * function)],
        )
