"""Unequal channels: the chain of who is busy and how many wait, and a message's own best choice."""

from functools import partial

import sympy as sp

from derive.analysis.unequal_channels.chain import Chain
from derive.analysis.unequal_channels.places import are_ordered, best_position, delay_from
from derive.core.derivation import Derivation
from derive.notation.text import label
from derive.systems.unequal_channels import UnequalChannels


def analyse(system: UnequalChannels, derivation: Derivation, *, exact: bool) -> None:
    derivation.require_stable(
        system.arrivals, system.mu * sp.Add(*system.capacities), "lambda < mu * total capacity"
    )
    chain, add = Chain(system, derivation), derivation.measure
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
        compute = partial(best_position, system, derivation, k - 1)
        add(f"best_position.{k}", meaning, label("n_{@}", k), compute, default=are_ordered(system))
    derivation.families["delay_from"] = partial(delay_from, system, derivation)
    derivation.families["prob_busy"] = chain.prob_busy
