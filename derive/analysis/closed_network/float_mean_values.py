"""Mean value analysis in floats, for fixed-rate stations and delays, where nothing is subtracted."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numba import njit
from numpy.typing import NDArray

from derive.analysis.closed_network.problem import Closed, Solver, as_floats
from derive.methods.fields import Element

Floats: TypeAlias = NDArray[np.float64]


class FloatMeanValues:
    """What mean values cannot tell is left to the solver that `other` makes."""

    def __init__(self, problem: Closed, other: Callable[[], Solver]) -> None:
        self.problem, self._make_other = problem, other
        self._places = {i: place for place, i in enumerate(problem.fixed_rate)}
        demands = np.array([as_floats(problem.scaled(i)) for i in self._places]).reshape(
            -1, len(problem.most)
        )
        self._throughputs, self._numbers = solve(demands, np.array(as_floats(problem.delays())), problem.most)

    def throughput(self, r: int) -> Element:
        return float(self._throughputs[r])

    def number(self, i: int, r: int) -> Element:
        if i in self._places:
            return float(self._numbers[self._places[i], r])
        return self.problem.demands[i][r] * self.throughput(r)

    def marginal(self, i: int) -> Sequence[Element]:
        return self._other.marginal(i)

    def blocking(self, r: int) -> Element:
        return self._other.blocking(r)

    def constant(self) -> Element:
        return self._other.constant()

    @cached_property
    def _other(self) -> Solver:
        return self._make_other()


def solve(demands: Floats, delays: Floats, populations: Sequence[int]) -> tuple[Floats, Floats]:
    """Throughputs by chain, and mean numbers by station and chain, from demands by station and chain."""
    # The largest chain goes outermost, where it costs no memory.
    order = np.argsort([-population for population in populations], kind="stable")
    by_chain, most = np.ascontiguousarray(demands.T[order]), np.array(populations, np.int64)[order]
    throughputs, numbers = _recurse(by_chain, delays[order], most, 0, np.zeros((0, 2)))
    back = np.argsort(order)
    return throughputs[back], numbers[back].T


def survey(demands: Floats, populations: Sequence[int], counted: int) -> tuple[Floats, Floats]:
    """For every smaller population vector: the whole throughput, and the number at the first stations."""
    shape = [population + 1 for population in populations]
    history, most = np.zeros((int(np.prod(shape)), 2)), np.array(populations, np.int64)
    _recurse(np.ascontiguousarray(demands.T), np.zeros(len(most)), most, counted, history)
    return history[:, 0].reshape(shape), history[:, 1].reshape(shape)


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _recurse(
    demands: Floats, delays: Floats, most: NDArray[np.int64], counted: int, history: Floats
) -> tuple[Floats, Floats]:
    """Only the vectors back to one fewer of the first chain are needed again, so they are kept in a ring."""
    chains, stations = demands.shape
    strides, counts = np.ones(chains, np.int64), np.zeros(chains, np.int64)
    for r in range(chains - 2, -1, -1):
        strides[r] = strides[r + 1] * (most[r + 1] + 1)
    ring, here = strides[0] + 1, 0
    queues, times, throughputs = np.zeros((ring, stations)), np.zeros((chains, stations)), np.zeros(chains)
    for n in range(1, strides[0] * (most[0] + 1)):
        r = chains - 1
        while counts[r] == most[r]:
            counts[r], throughputs[r], r = 0, 0.0, r - 1
        counts[r] += 1
        here = here + 1 if here + 1 < ring else 0
        for i in range(stations):
            queues[here, i] = 0.0
        for r in range(chains):
            if counts[r]:
                before = here - strides[r] + (ring if here < strides[r] else 0)
                cycle = delays[r]
                for i in range(stations):
                    times[r, i] = demands[r, i] * (1.0 + queues[before, i])
                    cycle += times[r, i]
                throughputs[r] = rate = counts[r] / cycle
                for i in range(stations):
                    queues[here, i] += rate * times[r, i]
        if len(history):
            for r in range(chains):
                history[n, 0] += throughputs[r]
            for i in range(counted):
                history[n, 1] += queues[here, i]
    for r in range(chains):
        for i in range(stations):
            times[r, i] *= throughputs[r]
    return throughputs, times
