"""Moments and generating functions of a chain of levels, whichever method has solved it."""

from collections.abc import Mapping
from functools import cache

import sympy as sp

from derive.analysis.chain.evaluation import UNDEFINED, in_symbols
from derive.analysis.chain.law import Law, no_closed_form, undefined_at
from derive.analysis.chain.levels import Cell, Phase, Tail
from derive.analysis.chain.narration import Narrator
from derive.analysis.chain.transform import AtOne
from derive.core.derivation import Derivation, equation
from derive.core.errors import UnavailableError
from derive.core.symbols import z
from derive.methods.eventual import UnsettledError, eventually
from derive.methods.fields import Field, factored
from derive.methods.hypergeometric import binomial_coefficients

MAX_EXTRA_LEVELS = 300
"""How far above the threshold an observed quantity may still have special cases."""


class LevelLaw(Law):
    has_short_pgfs = True

    def __init__(self, tail: Tail, derivation: Derivation, narrator: Narrator) -> None:
        self.tail, self.derivation, self.narrator = tail, derivation, narrator
        self._mean = cache(self._mean_of)

    def total(self, points: Mapping[Cell, sp.Expr], weights: Mapping[Phase, sp.Expr]) -> sp.Expr:
        """The sum of probabilities: some times a number, and all from the threshold on times a weight."""
        raise NotImplementedError

    def tail_function(self, phase: Phase) -> sp.Expr:
        """The generating function of a phase's levels from the threshold on, counted from there."""
        raise NotImplementedError

    def simplified(self, formula: sp.Expr) -> sp.Expr:
        return factored(formula)

    def presented(self, formula: sp.Expr) -> sp.Expr:
        """A formula from the methods above, as it is given out."""
        return formula

    def probability(self, cell: Cell) -> sp.Expr:
        return self.total({cell: sp.S.One}, {})

    def mean(self, quantity: sp.Expr) -> sp.Expr:
        return self.presented(self._mean(quantity))

    def _mean_of(self, quantity: sp.Expr) -> sp.Expr:
        state = self.tail.chain.symbols
        if quantity.free_symbols - set(state):
            terms = [
                term.as_independent(*state, as_Add=False) for term in sp.Add.make_args(sp.expand(quantity))
            ]
            if any(part.free_symbols - set(state) for _, part in terms):
                raise no_closed_form()
            return factored(sp.Add(*(price * self._mean(part) for price, part in terms)))
        values, weights = self._split(quantity)
        at = self.tail.index
        regular = {
            c: weights[c.phase].xreplace({at: sp.Integer(c.level)})
            for c in values
            if c not in set(self.tail.low)
        }
        points = {cell: value - regular.get(cell, 0) for cell, value in values.items()}
        if not all(value.is_Rational for value in points.values()) or any(
            set(Field([weight]).generators) - {at} for weight in weights.values()
        ):
            raise no_closed_form()
        return self.total({cell: value for cell, value in points.items() if value}, weights)

    def _split(self, quantity: sp.Expr) -> tuple[dict[Cell, sp.Expr], dict[Phase, sp.Expr]]:
        """Its value in each state up to where it settles, and its formula in each phase from there on."""
        tail, levels = self.tail, self.tail.levels
        try:
            settled = {phase: eventually(levels.along(quantity, phase), tail.index) for phase in tail.phases}
        except UnsettledError:
            raise no_closed_form() from None
        top = max(start for _, start in settled.values())
        if top > tail.threshold + MAX_EXTRA_LEVELS:
            raise no_closed_form()
        value_at, values = in_symbols(quantity, tail.chain.symbols), {}
        for cell in (*tail.low, *(cell for level in range(tail.threshold, top) for cell in tail.at(level))):
            try:
                values[cell] = value_at(levels.state(*cell))
            except UNDEFINED:
                raise undefined_at(tail.chain, quantity, levels.state(*cell)) from None
        return values, {phase: formula for phase, (formula, _) in settled.items()}

    def variance(self, quantity: sp.Expr) -> sp.Expr:
        second = self._mean(quantity**2)
        return (
            second if second == sp.oo else self.presented(self.simplified(second - self._mean(quantity) ** 2))
        )

    def pgf(self, quantity: sp.Expr) -> sp.Expr:
        values, weights = self._split(quantity)
        lines = self._lines(weights)
        if not all(value.is_Integer for value in values.values()):
            raise no_closed_form()
        threshold, total = self.tail.threshold, sp.S.Zero
        for cell, value in values.items():
            counted = (
                z ** weights[cell.phase].subs(self.tail.index, cell.level) if cell.level >= threshold else 0
            )
            total += self.probability(cell) * (z**value - counted) if z**value != counted else 0
        for phase, (constant, slope) in lines.items():
            whole = (
                self.tail_function(phase).xreplace({z: z**slope})
                if slope
                else self.total({}, {phase: sp.S.One})
            )
            total += z ** (constant + slope * threshold) * whole
        return self.presented(self.simplified(total))

    def _lines(self, weights: Mapping[Phase, sp.Expr]) -> dict[Phase, tuple[sp.Expr, sp.Expr]]:
        lines = {
            phase: (w.subs(self.tail.index, 0), sp.expand(w).diff(self.tail.index))
            for phase, w in weights.items()
        }
        if not all(
            constant.is_Integer and slope.is_Integer and slope >= 0 for constant, slope in lines.values()
        ):
            raise no_closed_form()
        return lines

    def at_one(self, weights: Mapping[Phase, sp.Expr], field: Field, offset: int) -> dict[AtOne, sp.Expr]:
        """The multiples of the functions' coefficients about z = 1 that give the sums with these weights."""
        index = self.tail.index
        found: dict[AtOne, sp.Expr] = {}
        for phase, weight in weights.items():
            shifted = field(weight.xreplace({index: index + offset}))
            if field.factors_in(shifted.denominator, index):
                raise no_closed_form()
            found |= {
                AtOne(phase, k): c for k, c in enumerate(binomial_coefficients(field, shifted, index)) if c
            }
        return found

    def explain_functions(self, reason: str) -> None:
        """The step that gives each phase's generating function."""
        tail, narrator = self.tail, self.narrator

        def whole(phase: Phase) -> sp.Expr:
            low = sp.Add(
                *(self.probability(cell) * z**cell.level for cell in tail.low if cell.phase == phase)
            )
            return self.simplified(
                low + (z**tail.threshold * self.tail_function(phase) if phase in tail.phases else 0)
            )

        formulas = (
            equation(narrator.function(phase), self.presented(whole(phase))) for phase in narrator.phases
        )
        narrator.step("solution", reason, formulas, shown=narrator.shows_low)

    def in_functions(self, quantity: sp.Expr, *, generating: bool = False) -> sp.Expr | None:
        if not self.narrator.shows_low or quantity.free_symbols - set(self.tail.chain.symbols):
            return None
        try:
            values, weights = self._split(quantity)
            if generating:
                lines = self._lines(weights).items()
                total = sp.Add(*(z**a * self.narrator.function(p).subs(z, z**b) for p, (a, b) in lines))
                values = {cell: z**value for cell, value in values.items()}
                weights = {phase: z**weight for phase, weight in weights.items()}
            else:
                field = Field([self.tail.index, *weights.values()])
                total = self.narrator.written(self.at_one(weights, field, 0), field)
        except UnavailableError:
            return None
        for cell, value in values.items():
            usual = weights.get(cell.phase, sp.S.Zero).subs(self.tail.index, cell.level)
            total += (value - usual) * self.narrator.probability(*cell)
        return total
