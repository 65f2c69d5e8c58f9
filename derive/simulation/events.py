"""Parts for compiled event loops: a heap of events, a weighted choice, and storage that grows on demand.

The heap is two arrays, of times and of whole numbers that say what happens; the caller keeps its size.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numba import njit
from numpy.typing import NDArray

from derive.core.errors import LimitError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

NOBODY = -1
DONE, NO_ROOM, TOO_MANY_VISITS = range(3)
FIRST_ROOM = 4_096
MAX_MEAN_VISITS = 5_000


@njit(cache=True, nogil=True, inline="always")
def push(times: Floats, events: Ints, size: int, time: float, event: int) -> int:
    """Add an event, and give the new size."""
    hole = size
    while hole > 0 and times[(hole - 1) >> 1] > time:
        parent = (hole - 1) >> 1
        times[hole], events[hole] = times[parent], events[parent]
        hole = parent
    times[hole], events[hole] = time, event
    return size + 1


@njit(cache=True, nogil=True, inline="always")
def pop(times: Floats, events: Ints, size: int) -> int:
    """Remove the earliest event, which is at index 0, and give the new size."""
    size -= 1
    time, event = times[size], events[size]
    hole, child = 0, 1
    while child < size:
        child += times[child + 1] < times[child]
        if times[child] >= time:
            break
        times[hole], events[hole] = times[child], events[child]
        hole, child = child, 2 * child + 1
    times[hole], events[hole] = time, event
    return size


@njit(cache=True, nogil=True, inline="always")
def pick(cumulative: Floats, low: int, high: int, value: float) -> int:
    """The first index from `low` at which the running total passes the value; failing that, `high`."""
    while low < high:
        middle = (low + high) >> 1
        if cumulative[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@njit(cache=True, nogil=True, inline="always")
def too_many_visits(visits: int, arrivals: int) -> bool:
    """Whether customers stay so long that the run would not end in reasonable time."""
    return visits > MAX_MEAN_VISITS * (arrivals + 1_000)


def run_with_room(loop: Callable[[int], int], rng: np.random.Generator) -> None:
    """Run a loop that has room for so many customers; if they do not fit, replay it with more.

    Arrays that never move keep the compiled loops fast.
    """
    start, room = rng.bit_generator.state, FIRST_ROOM
    while (outcome := loop(room)) == NO_ROOM:
        rng.bit_generator.state, room = start, 8 * room
    if outcome == TOO_MANY_VISITS:
        raise LimitError(
            f"customers make more than {MAX_MEAN_VISITS:,} visits each, which is too many to simulate",
            fix="Shorten their routes, or use `derive solve`.",
        )


def offsets(lengths: list[int]) -> Ints:
    """Where each of several lists starts once they are joined, and where the last ends."""
    return np.cumsum([0, *lengths], dtype=np.int64)
