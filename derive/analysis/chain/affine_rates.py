"""Rates that are affine in the level, from some level on.

The generating functions then meet linear differential equations. Their series about z = 1 gives
equations between moments, which often close. Where one equation of the first order is left after
every algebraic relation is used, it is integrated.
"""

from collections.abc import Mapping
from functools import cache

import sympy as sp

from derive.analysis.chain.first_order import FirstOrder
from derive.analysis.chain.law import no_closed_form
from derive.analysis.chain.level_law import LevelLaw
from derive.analysis.chain.levels import Cell, Phase, Tail
from derive.analysis.chain.narration import Narrator
from derive.analysis.chain.tails import has_finite_moment
from derive.analysis.chain.transform import AtOne, field_of, transformed
from derive.core.derivation import Derivation, equation
from derive.core.errors import UnavailableError
from derive.core.symbols import z
from derive.methods.differential import Slope, Value
from derive.methods.fields import factored
from derive.methods.linear_forms import Form, add_to, echelon
from derive.methods.roots import NoClosedFormError
from derive.notation.printing.forms import size

_ONE = "the constant term"


class AffineRatesLaw(LevelLaw):
    def __init__(
        self, tail: Tail, derivation: Derivation, narrator: Narrator, *, moments_will_do: bool = True
    ) -> None:
        super().__init__(tail, derivation, narrator)
        self.field = field_of(tail)
        self._summed, self._below = transformed(tail, self.field, tail.threshold)
        self._solved = cache(self._solved_up_to)
        try:
            self._functions: FirstOrder | None = FirstOrder(tail, self.field, self._summed)
        except NoClosedFormError:
            if not moments_will_do:
                raise
            self._functions, self.has_short_pgfs = None, False
        narrator.explain_transform(self.field)
        if self._functions:
            self._functions.explain(narrator)
            self.explain_functions("Integrate it.")
        else:
            self._explain_moments()

    def _solved_up_to(self, order: int) -> dict[Cell | AtOne, Form]:
        """What the equations give for each unknown, with their series about z = 1 taken to this order."""
        field, phases = self.field, self.tail.phases
        whole: Form = dict.fromkeys([*self.tail.low, *(AtOne(p, 0) for p in phases)], field(1))
        whole[_ONE] = field(-1)
        forms = [*self._below.values(), whole]
        for summed in self._summed.values():
            rows: list[Form] = [{} for _ in range(order + 1)]
            for key, coefficient in summed.items():
                for power, c in enumerate(field.taylor(coefficient, z, 1, order + 1)):
                    for k in range(order + 1 - power if isinstance(key, Value | Slope) else 1):
                        add_to(rows[power + k], _series_term(key, k), c)
            forms += rows
        moments = [AtOne(phase, k) for k in range(order + 1, -1, -1) for phase in phases]
        cells = sorted({key for form in forms for key in form if isinstance(key, Cell)}, reverse=True)
        return echelon(forms, [*moments, *cells])[0]

    def _value(self, wanted: Form) -> sp.Expr:
        order = max([0, *(key.order for key in wanted if isinstance(key, AtOne))])
        # Adding the phases' equations loses an order: the level's own drift shows only in the next.
        for extra in (0, 1):
            left = dict(wanted)
            for key, pivot in self._solved(order + extra).items():
                if key in left:
                    add_to(left, pivot, -left[key])
            if left.keys() <= {_ONE}:
                return self.field.formula(left.get(_ONE, 0))
        raise no_closed_form()

    def total(self, points: Mapping[Cell, sp.Expr], weights: Mapping[Phase, sp.Expr]) -> sp.Expr:
        wanted: Form = self.at_one(weights, self.field, self.tail.threshold)
        order = max([0, *(key.order for key in wanted)])
        if not has_finite_moment(self.tail, self.derivation, order):
            return sp.oo * sp.sign(self.field.formula(next(c for k, c in wanted.items() if k.order == order)))
        if self._functions is None:
            return self._value(wanted | {cell: self.field(value) for cell, value in points.items()})
        return factored(self._value(wanted) + self._functions.total(points))

    def tail_function(self, phase: Phase) -> sp.Expr:
        if self._functions is None:
            raise no_closed_form()
        return self._functions.function(phase)

    def presented(self, formula: sp.Expr) -> sp.Expr:
        """With its rational part, and the base of each power, in the load where that is no longer."""
        if not formula.has(z) or not self.derivation.abbreviations:
            return formula
        ((load, meaning),) = self.derivation.abbreviations.items()
        arrival, service = meaning.as_numer_denom()

        def shortened(part: sp.Expr) -> sp.Expr:
            return min(factored(part.xreplace({arrival: load * service})), factored(part), key=size)

        powers = [factor for factor in sp.Mul.make_args(formula) if not factor.is_rational_function(z)]
        rational = shortened(formula / sp.Mul(*powers))
        return sp.Mul(rational, *(shortened(f.base) ** f.exp if f.is_Pow else f for f in powers))

    def _explain_moments(self) -> None:
        tail, narrator, shown = self.tail, self.narrator, []
        for key in (AtOne(phase, k) for k in (0, 1) for phase in tail.phases if narrator.shows_low):
            weight = tail.index**key.order
            low = {cell: sp.Integer(cell.level**key.order) for cell in tail.low if cell.phase == key.phase}
            try:
                shown.append(equation(narrator.unknown(key), self.total(low, {key.phase: weight})))
            except UnavailableError:
                continue
        reason = (
            "Differentiate these equations at 1, as often as is needed. With the probabilities "
            "adding up to 1, "
            "that gives linear equations between the moments, which fix some of them."
        )
        narrator.step("moments", reason, shown)


def _series_term(key: Value | Slope | Cell | AtOne, power: int) -> dict[Cell | AtOne, int]:
    """An unknown's coefficient of (z - 1)^power."""
    if isinstance(key, Value):
        return {AtOne(key.name, power): 1}
    return {AtOne(key.name, power + 1): power + 1} if isinstance(key, Slope) else {key: 1}
