"""The equations of a chain's generating functions, where its rates are constant or affine in the level.

Each phase has one function, the sum over j >= offset of its probability at level j times z^(j - offset).
"""

from typing import NamedTuple

import sympy as sp

from derive.analysis.chain.levels import Cell, Phase, Tail
from derive.core.symbols import z
from derive.methods.differential import Slope, Value
from derive.methods.fields import Field
from derive.methods.linear_forms import Form, add_to


class AtOne(NamedTuple):
    """A coefficient of a phase's function, in its series about z = 1."""

    phase: Phase
    order: int
    kind: str = "at one"


def field_of(tail: Tail, *more: sp.Expr) -> Field:
    low_rates = (rate for cell in tail.low for rate in tail.row(cell).values())
    return Field([z, tail.index, *(move.rate for move in tail.moves), *low_rates, *more])


def transformed(tail: Tail, field: Field, offset: int) -> tuple[dict[Phase, Form], dict[Cell, Form]]:
    """Inflow less outflow: for each phase, summed over the levels from `offset`; and for each state below.

    The unknowns are the functions, their derivatives, their values `AtOne`, and probabilities of `Cell`s.
    """
    summed: dict[Phase, Form] = {phase: {} for phase in tail.phases}
    below: dict[Cell, Form] = {cell: {} for cell in tail.low if cell.level < offset}
    x = field(z)

    def credit(cell: Cell, flow: Form, sign: int = 1) -> None:
        if cell.level < offset:
            add_to(below.setdefault(cell, {}), flow, sign)
        else:
            add_to(summed.setdefault(cell.phase, {}), flow, x ** (cell.level - offset) * sign)

    def debit_sum(cell: Cell, flow: Form) -> None:
        add_to(summed[cell.phase], flow, -(x ** (cell.level - offset)))

    for move in tail.moves:
        base, slope = field.taylor(field(move.rate), tail.index, offset, 2)
        flow = {Value(move.source): base, Slope(move.source): slope * x}
        add_to(summed[move.source], flow, -1)
        if move.resets:
            credit(move.landing(0), {AtOne(move.source, 0): base, AtOne(move.source, 1): slope})
        else:
            add_to(summed[move.target], flow, x**move.step)
    # The sums treat every level as regular. Take back what they say of the lowest, and put in the truth.
    edge = [cell for level in range(tail.threshold, tail.threshold + tail.drop) for cell in tail.at(level)]
    for cell in (*tail.low, *edge):
        for move in (
            tail.levels.moves(cell.phase) if cell.level >= offset and cell.phase in tail.phases else ()
        ):
            flow = {cell: field.substitute(field(move.rate), tail.index, cell.level)}
            credit(cell, flow)
            if move.resets:
                credit(move.landing(0), flow, -1)
            else:
                debit_sum(move.landing(cell.level), flow)
        for target, rate in tail.row(cell).items():
            credit(target, {cell: field(rate)})
            credit(cell, {cell: field(rate)}, -1)
    return summed, below
