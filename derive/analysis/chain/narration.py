"""The steps that any chain of levels shares, in a textbook's notation: p_j, q_j, P(z) and Q(z)."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import sympy as sp

from derive.analysis.chain.balance import STATES_SHOWN, explain_rules
from derive.analysis.chain.law import unused_names
from derive.analysis.chain.levels import Cell, Phase, Tail
from derive.analysis.chain.transform import AtOne, transformed
from derive.core.derivation import Derivation, equation
from derive.core.symbols import Label, z
from derive.methods.differential import Slope, Value
from derive.methods.fields import Field
from derive.methods.linear_forms import Form

PHASES_SHOWN = 6


class Narrator:
    def __init__(self, tail: Tail, derivation: Derivation) -> None:
        self.tail, self.derivation = tail, derivation
        self.phases = sorted({*tail.phases, *(cell.phase for cell in tail.low)})
        self.in_full = len(self.phases) <= PHASES_SHOWN
        """Whether the equations are few enough to show."""
        self.shows_low = self.in_full and len(tail.low) <= STATES_SHOWN
        free = set(unused_names(tail.chain, derivation, "pqruvwPQRUVW"))
        letters = [letter for letter in "pqruvw" if {letter, letter.upper()} <= free]
        names: list[tuple[str, str, Phase]]
        if len(self.phases) <= min(2, len(letters)):
            names = [(letter, letter.upper(), ()) for letter in letters]
        else:
            names = [(r"\pi", rf"\Pi_{{{','.join(map(str, phase))}}}", phase) for phase in self.phases]
        self._names = dict(zip(self.phases, names, strict=False))

    def probability(self, level: int | sp.Expr, phase: Phase) -> sp.Expr:
        letter, _, indices = self._names[phase]
        return sp.IndexedBase(sp.Symbol(letter) if letter.isalpha() else Label(letter))[(level, *indices)]

    def function(self, phase: Phase) -> sp.Expr:
        return sp.Function(self._names[phase][1].removesuffix("_{}"))(z)

    def unknown(self, key: Any) -> sp.Expr:
        if isinstance(key, Cell):
            return self.probability(*key)
        if isinstance(key, AtOne):
            return self.function(key.phase).diff(z, key.order).subs(z, 1) / sp.factorial(key.order)
        return self.function(key.name).diff(z, int(isinstance(key, Slope)))

    def written(self, form: Form, field: Field) -> sp.Expr:
        return sp.Add(*(field.formula(c) * self.unknown(key) for key, c in form.items()))

    def step(self, key: str, reason: str, formulas: Iterable[sp.Basic], *, shown: bool = True) -> None:
        """The formulas are worked out only if there are few enough to show."""
        self.derivation.step(key, reason, *(formulas if self.in_full and shown else ()))

    def explain_balance(self) -> None:
        tail, j = self.tail, self.tail.index
        if not self.in_full:
            explain_rules(tail.chain, self.derivation)
            return
        self.derivation.step(
            "states",
            "Name the probabilities of the states.",
            *(equation(self.probability(j, phase), self._event(phase)) for phase in self.phases),
        )
        general = [(self._flows(phase), phase) for phase in tail.phases]
        where = [j >= self._general_from] if self._general_from else []
        reaches_below = any(move.step > self._general_from for move in tail.moves if not move.resets)
        (time,) = map(sp.Symbol, unused_names(tail.chain, self.derivation, ["t", "tau", "t_0"])[:1])
        forward = [
            equation(
                sp.Derivative(_at_time(self.probability(j, phase), time), time),
                _at_time(inflow - outflow, time),
                *where,
            )
            for (outflow, inflow), phase in general
        ]
        self.derivation.step(
            "kolmogorov",
            "Each probability gains what flows into its state, and loses what flows out: "
            "Kolmogorov's forward "
            "equations." + " A probability with a negative index is 0." * reaches_below,
            *forward,
        )
        self.derivation.step(
            "balance",
            "In the steady state the derivatives are zero.",
            *(equation(*flows, *where) for flows, _ in general),
        )
        special = sorted(cell for cell in tail.cells if cell.level < self._general_from)
        if special:
            reason = "The lowest levels have balance equations of their own."
            self.step("boundary", reason, map(self._balance_of, special), shown=len(special) <= STATES_SHOWN)

    def _event(self, phase: Phase) -> Label:
        values = zip(self.tail.chain.symbols, self.tail.levels.state(self.tail.index, phase), strict=True)
        return Label(
            r"\Pr(" + ", ".join(f"{sp.latex(name)} = {sp.latex(value)}" for name, value in values) + ")"
        )

    @cached_property
    def _general_from(self) -> int:
        """The level from which the general equations hold, if a probability of no state is 0."""
        tail = self.tail
        touched = [move.step for move in tail.moves if move.resets]
        for cell in tail.low:
            actual = tail.row(cell)
            regular = tail.regular_row(cell) if cell.phase in tail.phases else {}
            wrong = [target for target in {*actual, *regular} if actual.get(target) != regular.get(target)]
            touched += [cell.level, *(target.level for target in wrong)] if wrong else []
        return max(touched, default=-1) + 1

    def _flows(self, phase: Phase) -> tuple[sp.Expr, sp.Expr]:
        j, moves = self.tail.index, self.tail.moves
        leaving = sp.Add(*(move.rate for move in moves if move.source == phase))
        entering: dict[sp.Expr, sp.Expr] = {}
        for move in (move for move in moves if move.target == phase and not move.resets):
            source = self.probability(j - move.step, move.source)
            entering[source] = entering.get(source, 0) + move.rate.xreplace({j: j - move.step})
        inflow = sp.Add(*(rate * source for source, rate in entering.items()))
        return leaving * self.probability(j, phase), inflow

    def _balance_of(self, cell: Cell) -> sp.Basic:
        tail, j = self.tail, self.tail.index
        far = max(tail.threshold, cell.level + tail.drop + 1)
        sources = [*tail.low, *(other for level in range(tail.threshold, far) for other in tail.at(level))]
        inflow = sp.Add(*(tail.row(other).get(cell, 0) * self.probability(*other) for other in sources))
        for move in (move for move in tail.moves if move.resets and move.landing(0) == cell):
            inflow += sp.Sum(move.rate * self.probability(j, move.source), (j, far, sp.oo))
        return equation(sp.Add(*tail.row(cell).values()) * self.probability(*cell), inflow)

    def explain_definitions(self) -> None:
        j = self.tail.index
        series = (sp.Sum(self.probability(j, phase) * z**j, (j, 0, sp.oo)) for phase in self.phases)
        self.step(
            "generating-functions",
            "Define a generating function for each phase.",
            (equation(self.function(phase), total) for phase, total in zip(self.phases, series, strict=True)),
        )

    def explain_transform(self, field: Field) -> None:
        tail = self.tail
        self.explain_definitions()
        summed = transformed(tail, field, 0)[0] if self.shows_low else {}
        self.step(
            "transform",
            "Weigh each level's balance equations as in these series, and sum over the levels.",
            (self._two_sided(form, phase, field) for phase, form in sorted(summed.items())),
        )

    def _two_sided(self, form: Form, phase: Phase, field: Field) -> sp.Basic:
        """With the phase's own function on the left, and no negative power of z."""
        lowest = max((len(field.coefficients(c.denominator, z)) - 1 for c in form.values()), default=0)
        form = {key: c * field(z) ** lowest for key, c in form.items()}
        own = {key: -form.pop(key) for key in (Value(phase), Slope(phase)) if key in form}
        return equation(self.written(own, field), self.written(form, field))


def _at_time(formula: sp.Expr, time: sp.Symbol) -> sp.Expr:
    def call(member: sp.Indexed) -> sp.Expr:
        indices = ",".join(sp.latex(index).replace(" ", "") for index in member.indices)
        return sp.Function(f"{sp.latex(member.base.label)}_{{{indices}}}")(time)

    return formula.xreplace({member: call(member) for member in formula.atoms(sp.Indexed)})
