"""The steady state of which channels are busy and how many messages wait."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from derive.analysis.isolated_station import LITTLE
from derive.core.derivation import Derivation, Measure, equation
from derive.core.errors import InputError, LimitError
from derive.methods.fields import Element, Field, factored
from derive.methods.linear import null_space
from derive.notation.text import label
from derive.systems.unequal_channels import UnequalChannels

MAX_STATES = 2_000
MAX_SYMBOLIC_STATES = 16
MOST_SHOWN = 8


class _State(NamedTuple):
    busy: frozenset[int]
    waiting: int


class Chain:
    """Above its top state all channels are busy, and the queue returns there whenever it comes back down."""

    def __init__(self, system: UnequalChannels, derivation: Derivation) -> None:
        self.system, self.derivation = system, derivation
        self.rates = [system.mu * capacity for capacity in system.capacities]
        self.field = Field([system.arrivals, *self.rates, *(system.preferences or ())])
        self.top = _State(frozenset(range(len(self.rates))), max(system.positions) - 1)
        self.ratio = self.field(system.arrivals) / sum(map(self.field, self.rates))

    def moves(self, state: _State) -> Iterator[tuple[_State, sp.Expr]]:
        system, (busy, waiting) = self.system, state
        accepted = [k for k, place in enumerate(system.positions) if k not in busy and place <= waiting + 1]
        weights = (
            {k: system.preferences[k] for k in accepted}
            if system.preferences
            else dict.fromkeys(accepted[:1], 1)
        )
        for k, weight in weights.items():
            yield _State(busy | {k}, waiting), system.arrivals * weight / sum(weights.values())
        if not accepted and state != self.top:
            yield _State(busy, waiting + 1), system.arrivals
        for k in sorted(busy):
            refilled = system.positions[k] <= waiting
            yield _State(busy, waiting - 1) if refilled else _State(busy - {k}, waiting), self.rates[k]

    def explore(self) -> dict[_State, list[tuple[_State, sp.Expr]]]:
        most = MAX_SYMBOLIC_STATES if self.field.generators else MAX_STATES
        moves: dict[_State, list[tuple[_State, sp.Expr]]] = {}
        frontier = [_State(frozenset(), 0)]
        for state in frontier:
            if state not in moves:
                moves[state] = list(self.moves(state))
                frontier += (target for target, _ in moves[state])
            if len(moves) > most:
                fix = "Give numbers for the symbols." if self.field.generators else "Use `derive simulate`."
                raise LimitError(f"the chain has more than {most:,} states", fix=fix)
        return moves

    @cached_property
    def chances(self) -> dict[_State, Element]:
        """The top state's chance includes all those above it."""
        moves = self.explore()
        number = {state: k for k, state in enumerate(moves)}
        rows: list[dict[int, Element]] = [defaultdict(int) for _ in moves]
        for state, listed in moves.items():
            for target, rate in listed:
                rows[number[target]][number[state]] += self.field(rate)
                rows[number[state]][number[state]] -= self.field(rate)
        (weights,) = null_space(rows, len(rows), self.field(1))
        weights[number[self.top]] /= 1 - self.ratio
        total = sum(weights)
        chances = {state: weight / total for state, weight in zip(moves, weights, strict=True)}
        self.explain(moves, chances)
        return chances

    def explain(
        self, moves: dict[_State, list[tuple[_State, sp.Expr]]], chances: dict[_State, Element]
    ) -> None:
        def p(state: _State) -> sp.Expr:
            return label("p_{@,@}", "".join(str(k + 1) for k in sorted(state.busy)) or "0", state.waiting)

        shown = list(moves) if len(moves) <= MOST_SHOWN else []
        self.derivation.step(
            "balance",
            "A state is the set of busy channels (0 for none) and the number waiting. The flows out and in "
            f"balance for each of the {len(moves)} states up to the first in which no channel can be "
            "passed up.",
            *(
                equation(
                    factored(sp.Add(*(rate for _, rate in moves[state]))) * p(state),
                    sp.Add(
                        *(
                            rate * p(other)
                            for other in moves
                            for target, rate in moves[other]
                            if target == state
                        )
                    ),
                )
                for state in shown
            ),
        )
        above = _State(self.top.busy, self.top.waiting + 1)
        reason = "From there on all channels are busy, so each state is the same multiple of the one below."
        self.derivation.step("tail", reason, equation(p(above), self.field.formula(self.ratio) * p(self.top)))
        alone = chances | {self.top: chances[self.top] * (1 - self.ratio)}
        solved = (equation(p(state), self.field.formula(alone[state])) for state in shown)
        self.derivation.step("chances", "Solve, and normalise.", *solved)

    def mean(self, of: Callable[[_State], int]) -> Element:
        return sum(chance * int(of(state)) for state, chance in self.chances.items())

    def number(self) -> Element:
        beyond = self.chances[self.top] * self.ratio / (1 - self.ratio)
        return self.mean(lambda state: len(state.busy) + state.waiting) + beyond

    def mean_number(self) -> sp.Expr:
        return self.field.formula(self.number())

    def mean_delay(self) -> sp.Expr:
        delay = self.field.formula(self.number() / self.field(self.system.arrivals))
        relation = equation(label("T"), label(r"\bar{N}") / self.system.arrivals)
        self.derivation.step("little", "The delay follows from the mean number.", relation, principle=LITTLE)
        return delay

    def busy(self, channel: int) -> sp.Expr:
        return self.field.formula(self.mean(lambda state: channel in state.busy))

    def share(self, channel: int) -> sp.Expr:
        sent = self.mean(lambda state: channel in state.busy) * self.field(self.rates[channel])
        relation = equation(
            label("r_i"), self.system.mu * label("C_i") * label(r"\rho_i") / self.system.arrivals
        )
        self.derivation.step("share", "A channel sends at its full rate for as long as it is busy.", relation)
        return self.field.formula(sent / self.field(self.system.arrivals))

    def prob_busy(self, argument: str) -> Measure:
        busy = frozenset(k for k in self.top.busy if str(k + 1) in argument)
        if argument != ("".join(str(k + 1) for k in sorted(busy)) or "0"):
            raise InputError(
                f"'{argument}' is not a set of channels", fix="List them in order, as 13; 0 is none."
            )

        def compute() -> sp.Expr:
            return self.field.formula(self.mean(lambda state: state.busy == busy))

        meaning = f"chance that just the channels {argument} are busy"
        return Measure(f"prob_busy.{argument}", meaning, label("P_{@}", argument), compute)
