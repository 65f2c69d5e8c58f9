"""The time left to a message by its place in the queue, and the channels that it should accept there."""

from collections.abc import Sequence

import sympy as sp

from derive.core.derivation import Derivation, Measure, equation
from derive.core.errors import InputError, UnavailableError
from derive.methods.fields import Element, Field
from derive.notation.text import label
from derive.systems.unequal_channels import MAX_POSITION, UnequalChannels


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
        "The channels accepted by place n have the total rate R, and k of them are first accepted there. "
        "The next to finish moves the message at n up, or carries it for one mean transmission.",
        equation(time[n], (1 + rate[n - 1] * time[n - 1] + count[n]) / rate[n], n >= 1),
        equation(rate[0], 0),
    )


def delay_from(system: UnequalChannels, derivation: Derivation, argument: str) -> Measure:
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


def are_ordered(system: UnequalChannels) -> bool:
    return all((capacity / system.capacities[0]).is_Rational for capacity in system.capacities)


def best_position(system: UnequalChannels, derivation: Derivation, channel: int) -> sp.Expr:
    """Those behind a message cannot delay it, so the places choose one by one from the head."""
    if not are_ordered(system):
        raise UnavailableError("the best places depend on the ratios of the capacities", fix="Give numbers.")
    _explain_remaining(derivation)
    derivation.step(
        "accept",
        "From the head back, each place accepts the next fastest channel if that is no slower than "
        "waiting on.",
        sp.Le(1 / (system.mu * label("C_i")), sp.IndexedBase("E")[sp.Symbol("n")], evaluate=False),
    )
    rates = [Field([])(capacity / system.capacities[0]) for capacity in system.capacities]
    refused, time = sorted(rates), rates[0] * 0
    ahead: list[Element] = []
    for place in range(1, 100 * MAX_POSITION):
        own = [] if ahead else [refused.pop()]
        while refused and 1 / refused[-1] <= _remaining(time, ahead, own):
            own.append(refused.pop())
        if rates[channel] in own:
            return sp.Integer(place)
        time, ahead = _remaining(time, ahead, own), ahead + own
    raise UnavailableError(f"channel {channel + 1} is too slow for the first {100 * MAX_POSITION:,} places")
