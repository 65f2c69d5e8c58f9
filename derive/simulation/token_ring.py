"""A token ring, run visit by visit.

A station's queue shrinks only while the token is there, so its arrivals are admitted when the token
next looks at it, and no calendar of events is needed.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from derive.simulation.sampling import draw, encode
from derive.simulation.simulator import BACKLOG_END, BACKLOG_START, Totals
from derive.systems.distributions import Deterministic
from derive.systems.token_ring import TokenRing

# A nearly idle ring spends its time on empty visits and slots. A run stops at this many a customer.
MAX_STEPS_PER_CUSTOMER = 1_000

_TALLIES = (
    *("arrived", "lost", "served", "wait", "wait squared", "service"),
    *("polls", "cycle", "cycle squared", "polled", "polled squared"),
)
_ARRIVED, _LOST, _SERVED, _WAIT, _WAIT2, _SERVICE, _POLLS, _CYCLE, _CYCLE2, _POLLED, _POLLED2 = range(11)

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class RingSimulator:
    names: tuple[str, ...]
    """Stations that are alike share a name, and are tallied together."""
    slotted: bool
    stations: Floats
    """A row each: rate, whether exhaustive, limit, buffer."""
    distributions: Floats
    """Every station's service, then every switchover, then in slotted time the arrivals."""
    empty_cycle: float
    """The length of a cycle with nothing to serve, or -1 if it is random."""

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        tallies, time, first, last = _circulate(
            rng, self.stations, self.distributions, self.slotted, self.empty_cycle, warmup, customers
        )
        totals = {"time": time, BACKLOG_START: first, BACKLOG_END: last}
        for name, row in zip(self.names, tallies.tolist(), strict=True):
            for tally, value in zip(_TALLIES, row, strict=True):
                totals[f"{tally}.{name}"] = totals.get(f"{tally}.{name}", 0.0) + value
        return totals

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        names = list(dict.fromkeys(self.names))
        t = {tally: np.array([totals[f"{tally}.{name}"] for name in names]) for tally in _TALLIES}
        wait, cycle, polled = t["wait"] / t["served"], t["cycle"] / t["polls"], t["polled"] / t["polls"]
        # At a silent station, the wait is that of a message which might have come at any time.
        silent = np.array([self.stations[self.names.index(name), 0] == 0 for name in names])
        watched = totals["time"] * np.array([self.names.count(name) for name in names])
        to_next_poll = (t["cycle squared"] - self.slotted * t["cycle"]) / (2 * watched)
        whole = {"utilization": t["service"].sum() / totals["time"]}
        whole["mean_wait"] = t["wait"].sum() / t["served"].sum()
        each = {
            "mean_wait": np.where(silent, to_next_poll, wait),
            "mean_delay": wait + t["service"] / t["served"],
            "var_wait": t["wait squared"] / t["served"] - wait**2,
        }
        # With no switchover time an idle ring has cycles without number.
        if self.empty_cycle != 0:
            whole["mean_cycle"] = t["cycle"].sum() / t["polls"].sum()
            each["var_cycle"] = t["cycle squared"] / t["polls"] - cycle**2
            each["mean_polled"] = polled
            each["var_polled"] = t["polled squared"] / t["polls"] - polled**2
        if np.isfinite(self.stations[:, 3]).any():
            each["blocking"] = t["lost"] / t["arrived"]
        return whole | {
            f"{measure}.{name}" if name else measure: value
            for measure, values in each.items()
            for name, value in zip(names, values, strict=True)
        }


def simulator(system: TokenRing) -> RingSimulator:
    stations = system.written_out().stations
    switchovers = [s.switchover for s in stations]
    arrivals = [s.arrivals for s in stations] if system.slotted else []
    constant = all(isinstance(w, Deterministic) or w.mean == 0 for w in switchovers)
    return RingSimulator(
        tuple(s.name for s in stations),
        system.slotted,
        np.array([[s.arrivals.mean, s.exhaustive, s.limit, s.buffer] for s in stations], dtype=np.float64),
        encode([*(s.service for s in stations), *switchovers, *arrivals]),
        float(sum(w.mean for w in switchovers)) if constant else -1.0,
    )


@njit(cache=True, nogil=True)
def _circulate(
    rng: np.random.Generator,
    stations: Floats,
    distributions: Floats,
    slotted: bool,
    empty_cycle: float,
    warmup: int,
    customers: int,
) -> tuple[Floats, float, int, int]:
    """Whole cycles, until enough have arrived. Gives the tallies, the time observed, and the two backlogs."""
    size = len(stations)
    tallies = np.zeros((size, len(_TALLIES)))
    coming = np.full(size, np.inf)
    for i in range(size):
        if stations[i, 0] > 0:
            coming[i] = 1.0 if slotted else rng.standard_exponential() / stations[i, 0]
    # The queues are linked lists in one pool, which grows only with the backlog.
    arrived_at, behind, free = np.empty(1), np.full(1, -1), 0
    head, tail, waiting = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    last_poll = np.zeros(size)
    now = began = 0.0
    arrived = steps = backlog = first_backlog = quiet_cycles = 0
    for quota in (warmup, customers):
        tallies[:] = 0
        began, first_backlog, arrived, steps = now, backlog, 0, 0
        budget = quota * MAX_STEPS_PER_CUSTOMER
        while arrived < quota and steps < budget:
            quiet_cycles += 1
            for i in range(size):
                rate, exhaustive = stations[i, 0], stations[i, 1]
                limit, buffer = stations[i, 2], stations[i, 3]
                served = 0
                steps += 1
                while True:
                    # An overloaded visit need never end, so the run may end within one.
                    while coming[i] <= now and arrived < 2 * quota and steps < 2 * budget:
                        steps += 1
                        for _ in range(int(draw(distributions, 2 * size + i, rng)) if slotted else 1):
                            arrived += 1
                            tallies[i, _ARRIVED] += 1
                            if waiting[i] >= buffer:
                                tallies[i, _LOST] += 1
                                continue
                            if free < 0:
                                free = len(behind)
                                arrived_at, behind = _doubled(arrived_at, behind)
                            place, free = free, behind[free]
                            arrived_at[place] = coming[i]
                            if waiting[i]:
                                behind[tail[i]] = place
                            else:
                                head[i] = place
                            tail[i] = place
                            waiting[i] += 1
                            backlog += 1
                        coming[i] += 1.0 if slotted else rng.standard_exponential() / rate
                    if served == 0:
                        _count_polls(tallies, i, 1.0, now - last_poll[i], waiting[i])
                        last_poll[i] = now
                        limit = limit if exhaustive else min(limit, waiting[i])
                    if served >= limit or waiting[i] == 0 or arrived >= 2 * quota:
                        break
                    place = head[i]
                    head[i], behind[place], free = behind[place], free, place
                    waiting[i] -= 1
                    backlog -= 1
                    wait, service = now - arrived_at[place], draw(distributions, i, rng)
                    tallies[i, _SERVED] += 1
                    tallies[i, _WAIT] += wait
                    tallies[i, _WAIT2] += wait * wait
                    tallies[i, _SERVICE] += service
                    now += service
                    served += 1
                    quiet_cycles = 0
                now += draw(distributions, size + i, rng)
            if quiet_cycles > 0 and empty_cycle >= 0:
                idle = _idle_time(coming.min() - now, empty_cycle)
                now += idle
                if idle > 0 and empty_cycle > 0:
                    last_poll += idle
                    for i in range(size):
                        _count_polls(tallies, i, np.rint(idle / empty_cycle), empty_cycle, 0)
                elif idle > 0:
                    # The token rests. In slotted time the last idle slot opens the next cycle.
                    last_poll += idle - slotted
                if coming.min() == np.inf:
                    steps += MAX_STEPS_PER_CUSTOMER
    return tallies, now - began, first_backlog, backlog


@njit(cache=True, nogil=True, inline="always")
def _count_polls(tallies: Floats, i: int, polls: float, cycle: float, found: int) -> None:
    tallies[i, _POLLS] += polls
    tallies[i, _CYCLE] += polls * cycle
    tallies[i, _CYCLE2] += polls * cycle * cycle
    tallies[i, _POLLED] += polls * found
    tallies[i, _POLLED2] += polls * found * found


@njit(cache=True, nogil=True)
def _idle_time(gap: float, empty_cycle: float) -> float:
    """The time in the whole empty cycles before the next arrival, which can be passed over at once."""
    if not 0 < gap < np.inf:
        return 0.0
    return gap if empty_cycle == 0 else float(np.floor(gap / empty_cycle) * empty_cycle)


@njit(cache=True, nogil=True)
def _doubled(arrived_at: Floats, behind: NDArray[np.int64]) -> tuple[Floats, NDArray[np.int64]]:
    """A full pool, with as many free places chained on."""
    chain = np.arange(len(behind) + 1, 2 * len(behind) + 1)
    chain[-1] = -1
    return np.concatenate((arrived_at, arrived_at)), np.concatenate((behind, chain))
