"""One queue before unequal channels, message by message."""

from collections.abc import Mapping

import numpy as np
from numba import njit

from derive.simulation import events as ev
from derive.simulation.events import NOBODY, Floats, Ints
from derive.simulation.simulator import BACKLOG_END, BACKLOG_START, Totals
from derive.systems.unequal_channels import UnequalChannels

PLACES_REPORTED = 3
_WHOLE = ("time", "area", BACKLOG_START, BACKLOG_END)
_TIME, _AREA, _AT_START, _AT_END = range(len(_WHOLE))


class _Simulator:
    def __init__(self, system: UnequalChannels) -> None:
        self.channels = len(system.capacities)
        self.node = (
            float(system.arrivals),
            np.array([float(system.mu * capacity) for capacity in system.capacities]),
            np.array(system.positions, np.int64),
            np.array(system.preferences or (), np.float64),
        )

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        whole, by_channel, by_place = (
            np.zeros(4),
            np.zeros((self.channels, 2)),
            np.zeros((PLACES_REPORTED + 2, 2)),
        )
        ev.run_with_room(
            lambda room: _run(*self.node, rng, warmup, customers, room, whole, by_channel, by_place), rng
        )
        totals = dict(zip(_WHOLE, whole, strict=True))
        totals["messages"], totals["delay"] = by_place.sum(axis=0)
        for k in range(self.channels):
            totals[f"sent {k + 1}"], totals[f"busy {k + 1}"] = by_channel[k]
        for place in range(1, PLACES_REPORTED + 1):
            totals[f"joined {place}"], totals[f"spent {place}"] = by_place[place]
        return totals

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        found = {
            "mean_delay": totals["delay"] / totals["messages"],
            "mean_number": totals["area"] / totals["time"],
        }
        for k in range(1, self.channels + 1):
            found[f"share.{k}"] = totals[f"sent {k}"] / totals["messages"]
            found[f"utilization.{k}"] = totals[f"busy {k}"] / totals["time"]
        for place in range(1, PLACES_REPORTED + 1):
            found[f"delay_from.{place}"] = totals[f"spent {place}"] / totals[f"joined {place}"]
        return found


def simulator(system: UnequalChannels) -> _Simulator:
    return _Simulator(system)


@njit(cache=True, nogil=True, error_model="numpy")
def _run(
    rate: float,
    speeds: Floats,
    positions: Ints,
    preferences: Floats,
    rng: np.random.Generator,
    warmup: int,
    messages: int,
    room: int,
    whole: Floats,
    by_channel: Floats,
    by_place: Floats,
) -> int:
    """The queue is a ring of arrival times, each with the place at which its message joined (0 for none)."""
    finish = np.full(len(speeds), np.inf)
    born, joined_at = np.zeros(room), np.zeros(room, np.int64)
    front = waiting = inside = arrivals = 0
    start = before = 0.0
    next_arrival = rng.standard_exponential() / rate

    def send(channel: int, now: float, since: float, place: int) -> None:
        finish[channel] = now + rng.standard_exponential() / speeds[channel]
        by_channel[channel, 0] += 1
        by_channel[channel, 1] += finish[channel] - now
        by_place[place, 0] += 1
        by_place[place, 1] += finish[channel] - since

    while waiting < room:
        channel = int(np.argmin(finish))
        now = min(next_arrival, finish[channel])
        whole[_AREA] += inside * (now - before)
        before = now
        if now < next_arrival:
            finish[channel], inside = np.inf, inside - 1
            if positions[channel] <= waiting:
                slot = front + positions[channel] - 1
                send(channel, now, born[slot % room], joined_at[slot % room])
                for k in range(slot, front, -1):
                    born[k % room], joined_at[k % room] = born[(k - 1) % room], joined_at[(k - 1) % room]
                front, waiting = front + 1, waiting - 1
            continue
        if arrivals == warmup + messages:
            whole[_TIME], whole[_AT_END] = now - start, inside
            return ev.DONE
        if arrivals == warmup:
            whole[:], by_channel[:], by_place[:] = 0.0, 0.0, 0.0
            whole[_AT_START], start = inside, now
        next_arrival += rng.standard_exponential() / rate
        arrivals, inside = arrivals + 1, inside + 1
        chosen, weight = NOBODY, 0.0
        for k in range(len(speeds)):
            if finish[k] == np.inf and positions[k] <= waiting + 1:
                weight += preferences[k] if len(preferences) else 0.0
                if chosen == NOBODY or (len(preferences) and weight * rng.random() < preferences[k]):
                    chosen = k
        if chosen != NOBODY:
            send(chosen, now, now, 0)
        else:
            slot, waiting = (front + waiting) % room, waiting + 1
            born[slot], joined_at[slot] = now, min(waiting, PLACES_REPORTED + 1)
    return ev.NO_ROOM
