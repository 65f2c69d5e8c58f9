"""Unequal channels: the chain of who is busy and how many wait, and a message's own best choice."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import sympy as sp

from derive.analysis.isolated_station import LITTLE
from derive.core.derivation import Derivation, Measure, equation
from derive.core.errors import InputError, LimitError, UnavailableError
from derive.methods.fields import Element, Field
from derive.methods.linear import null_space
from derive.notation.text import label
from derive.systems.unequal_channels import MAX_POSITION, UnequalChannels

MAX_STATES = 2_000
MAX_SYMBOLIC_STATES = 16
MOST_SHOWN = 8


class _State(NamedTuple):
    busy: frozenset[int]
    waiting: int


def analyse(system: UnequalChannels, derivation: Derivation, *, exact: bool) -> None:
    derivation.require_stable(
        system.arrivals, system.mu * sp.Add(*system.capacities), "lambda < mu * total capacity"
    )
    chain, add = _Chain(system, derivation), derivation.measure
    add("mean_delay", "mean time in the system", label("T"), chain.mean_delay)
    add("mean_number", "mean number in the system", label(r"\bar{N}"), chain.mean_number)
    for k in range(1, len(system.capacities) + 1):
        add(
            f"share.{k}",
            f"share of messages sent on channel {k}",
            label("r_{@}", k),
            partial(chain.share, k - 1),
        )
        add(
            f"utilization.{k}",
            f"busy share of channel {k}",
            label(r"\rho_{@}", k),
            partial(chain.busy, k - 1),
        )
    for k in range(1, len(system.capacities) + 1):
        meaning = f"first place from which accepting channel {k} is no slower than waiting"
        compute = partial(_best_position, system, derivation, k - 1)
        add(f"best_position.{k}", meaning, label("n_{@}", k), compute, default=_are_ordered(system))
    derivation.families["delay_from"] = partial(_delay_from, system, derivation)
    derivation.families["prob_busy"] = chain.prob_busy


class _Chain:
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
                    sp.Add(*(rate for _, rate in moves[state])) * p(state),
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


def _remaining(previous: Element, ahead: Sequence[Element], own: Sequence[Element]) -> Element:
    """The mean time left to a waiting message, from that of the place before it.

    `ahead` are the rates of the channels that someone ahead would take, and `own` of those that it
    would be the first to take. All these are busy, and the first to finish moves it up or carries it.
    """
    return (1 + sum(ahead) * previous + len(own)) / sum([*ahead, *own])


def _explain_remaining(derivation: Derivation) -> None:
    n, time, rate, count = sp.Symbol("n"), sp.IndexedBase("E"), sp.IndexedBase("R"), sp.IndexedBase("k")
    derivation.step(
        "remaining",
        "Let R_n be the total rate of the channels accepted by place n, of which k_n are first "
        "accepted there. "
        "The next to finish moves the message at n up, or carries it for one mean transmission.",
        equation(time[n], (1 + rate[n - 1] * time[n - 1] + count[n]) / rate[n], n >= 1),
        equation(rate[0], 0),
    )


def _delay_from(system: UnequalChannels, derivation: Derivation, argument: str) -> Measure:
    if not (
        argument.isascii() and argument.isdigit() and len(argument) < 5 and 1 <= int(argument) <= MAX_POSITION
    ):
        raise InputError(
            f"'{argument}' is not a place in the queue", fix=f"Give one from 1 to {MAX_POSITION:,}."
        )

    def compute() -> sp.Expr:
        _explain_remaining(derivation)
        field = Field([system.mu, *system.capacities])
        rates = [
            (place, field(system.mu) * field(c))
            for place, c in zip(system.positions, system.capacities, strict=True)
        ]
        time = field(0)
        for n in range(1, int(argument) + 1):
            time = _remaining(
                time, [r for place, r in rates if place < n], [r for place, r in rates if place == n]
            )
        return field.formula(time)

    meaning = f"mean time left to a message that waits in place {argument}"
    return Measure(f"delay_from.{argument}", meaning, label("E_{@}", argument), compute)


def _are_ordered(system: UnequalChannels) -> bool:
    return all((capacity / system.capacities[0]).is_Rational for capacity in system.capacities)


def _best_position(system: UnequalChannels, derivation: Derivation, channel: int) -> sp.Expr:
    """Those behind a message cannot delay it, so the places choose one by one from the head."""
    if not _are_ordered(system):
        raise UnavailableError("the best places depend on the ratios of the capacities", fix="Give numbers.")
    _explain_remaining(derivation)
    derivation.step(
        "accept",
        "From the head back, each place accepts the next fastest channel if that is no slower than "
        "waiting on.",
        sp.Le(1 / (system.mu * label("C_i")), sp.IndexedBase("E")[sp.Symbol("n")], evaluate=False),
    )
    rates = [Field([])(capacity / system.capacities[0]) for capacity in system.capacities]
    refused, ahead, time = sorted(rates), [], rates[0] * 0
    for place in range(1, 100 * MAX_POSITION):
        own = [] if ahead else [refused.pop()]
        while refused and 1 / refused[-1] <= _remaining(time, ahead, own):
            own.append(refused.pop())
        if rates[channel] in own:
            return sp.Integer(place)
        time, ahead = _remaining(time, ahead, own), ahead + own
    raise UnavailableError(f"channel {channel + 1} is too slow for the first {100 * MAX_POSITION:,} places")
