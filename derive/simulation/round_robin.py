"""Round robin, run slot by slot.

Service has no memory, so the state is the number present. Now and then an arrival is followed, in a
copy of the system, as a customer who needs exactly n quanta: real ones that long may be very rare.
"""

import math
from collections.abc import Mapping

import numpy as np
from numba import njit

from derive.core.errors import LimitError, UnavailableError
from derive.simulation.simulator import BACKLOG_END, BACKLOG_START, Totals
from derive.systems.round_robin import RoundRobin

# Followed customers are spaced so that they cost about this many slots for each arrival.
SLOTS_PER_ARRIVAL = 16
MAX_SLOTS_FOLLOWED = 10**7
MIN_ARRIVAL_CHANCE = 1e-12

_TOTALS = ("arrivals", "found", "slots", "busy", "present", "followed", "shared", "in order")


class RoundRobinSimulator:
    def __init__(self, system: RoundRobin) -> None:
        self.arriving, self.staying = float(system.arriving), float(system.staying)
        self.quantum, self.quanta, self.early = float(system.quantum), int(system.quanta), system.early
        if not MIN_ARRIVAL_CHANCE <= self.arriving <= 1:
            what = f"lambda*Q is {self.arriving:.3g}, and is the chance of an arrival in a slot"
            raise UnavailableError(what, fix=f"A simulation needs it from {MIN_ARRIVAL_CHANCE} to 1.")
        spare = float(1 - system.arriving / (1 - system.staying))
        # Without spare time a followed customer might never leave, so none is followed.
        self.spacing = 0
        if spare > 0:
            slots = self.quanta / spare
            if slots > MAX_SLOTS_FOLLOWED:
                what = f"a customer of {self.quanta:,} quanta would stay over {MAX_SLOTS_FOLLOWED:,} slots"
                raise LimitError(what, fix="Lower n or the load, or use `derive solve`.")
            self.spacing = math.ceil(slots / SLOTS_PER_ARRIVAL)

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        slot = (self.arriving, self.staying, self.early)
        _, before = _run(rng, slot, 0, warmup, 0, self.quanta)
        totals, after = _run(rng, slot, before, customers, self.spacing, self.quanta)
        return dict(zip(_TOTALS, totals, strict=True)) | {BACKLOG_START: before, BACKLOG_END: after}

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        rounds = totals["shared"] / totals["followed"]
        return {
            "mean_delay": self.quantum * rounds,
            "mean_wait": self.quantum * (rounds - self.quanta),
            "mean_number": totals["found"] / totals["arrivals"],
            "utilization": totals["busy"] / totals["slots"],
            "fcfs_delay": self.quantum * totals["in order"] / totals["followed"],
            "overall_delay": self.quantum * totals["present"] / totals["arrivals"],
        }


def simulator(system: RoundRobin) -> RoundRobinSimulator:
    return RoundRobinSimulator(system)


@njit(cache=True, nogil=True)
def _run(
    rng: np.random.Generator,
    slot: tuple[float, float, bool],
    present: int,
    arrivals: int,
    spacing: int,
    quanta: int,
) -> tuple[tuple[float, ...], int]:
    """From one arrival to the next, passing at once over the slots in which the number does not change."""
    arriving, staying, early = slot
    found = slots = busy = area = followed = shared = in_order = 0.0
    for arrival in range(arrivals):
        gap = rng.geometric(arriving)
        slots += gap
        just_left = False
        while gap > 0 and present > 0:
            until_one_leaves = rng.geometric(1 - staying)
            passed = min(gap, until_one_leaves)
            busy += passed
            area += float(passed) * present
            gap -= passed
            leaves = passed == until_one_leaves
            just_left = leaves and gap == 0
            present -= leaves
        found += present + (early and just_left)
        if spacing and arrival % spacing == 0:
            followed += 1
            # An early arrival is ahead of the customer who has just had a quantum and needs more.
            behind = int(early and present > 0 and not just_left)
            shared += _follow(rng, slot, present - behind, behind, quanta)
            in_order += quanta + present + (rng.negative_binomial(present, 1 - staying) if present else 0)
        present += 1
    return (float(arrivals), found, slots, busy, area, followed, shared, in_order), present


@njit(cache=True, nogil=True)
def _follow(
    rng: np.random.Generator, slot: tuple[float, float, bool], ahead: int, behind: int, quanta: int
) -> int:
    """The slots until a customer with these numbers ahead and behind has had its quanta."""
    arriving, staying, early = slot
    slots = 0
    while quanta > 0:
        slots += 1
        arrives = int(rng.random() < arriving)
        if ahead > 0:
            ahead -= 1
            behind += arrives + int(rng.random() < staying)
        else:
            quanta -= 1
            ahead, behind = (behind + arrives, 0) if early else (behind, arrives)
    return slots
