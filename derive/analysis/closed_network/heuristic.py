"""Reiser's heuristic: mean value analysis at the full populations only.

The customer whom an arrival does not find is taken from the arrival's own chain, and placed as that
chain would place it alone, on stations slowed by the others' load. The work grows with the sum of
the populations, where exact analysis grows with their product.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, NoReturn, TypeAlias

import numpy as np
from numba import njit
from numpy.typing import NDArray

from derive.analysis.closed_network.problem import Closed, as_floats
from derive.core.errors import UnavailableError
from derive.methods.fields import Element

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

SETTLED = 1e-11
MOST_STEPS = 3_000_000_000
MOST_ROUNDS = 200_000
# A round may overshoot, and load a station fully.
_LEAST_SPARE = 1e-9


class Estimate(NamedTuple):
    throughputs: Floats
    numbers: Floats
    """By station and chain."""


def estimate(demands: Floats, delays: Floats, populations: Sequence[int], listing: float = 0.0) -> Estimate:
    """From demands by station and chain. `listing` is a tolerance, to run it as Chan's program does."""
    most = np.array(populations, np.int64)
    rounds = min(MOST_ROUNDS, MOST_STEPS // max(1, sum(populations) * len(demands)))
    throughputs, numbers, settled = _iterate(np.ascontiguousarray(demands.T), delays, most, listing, rounds)
    if not settled:
        raise UnavailableError(
            f"the heuristic has not settled after {rounds:,} rounds, at populations {list(populations)}",
            fix="Use exact analysis with --float, or `derive simulate`.",
        )
    return Estimate(throughputs, numbers.T)


@njit(cache=True, nogil=True, error_model="numpy")
def last_customer(s: Floats, Z: float, E: int) -> Floats:
    """Where the last of E customers goes, in a single chain with service times s and a delay Z."""
    N = np.zeros(len(s))
    sigma = np.zeros(len(s))
    for k in range(1, E + 1):
        T = Z
        for i in range(len(s)):
            T += s[i] * (1 + N[i])
        for i in range(len(s)):
            sigma[i] = k * s[i] * (1 + N[i]) / T - N[i]
            N[i] += sigma[i]
    return sigma


@njit(cache=True, nogil=True, error_model="numpy")
def heuristic_round(D: Floats, Z: Floats, E: Ints, N: Floats, lambda_: Floats, listing: bool) -> Floats:
    """One round of Reiser's heuristic: the times t of each chain r at each station i, from the mean
    numbers N and the throughputs lambda of the round before. Chan's listing adds the chain's own load
    to what the others leave."""
    R, M = D.shape
    U = np.zeros(M)
    Q = np.zeros(M)
    for r in range(R):
        for i in range(M):
            U[i] += lambda_[r] * D[r, i]
            Q[i] += N[r, i]
    s = np.zeros(M)
    t = np.zeros((R, M))
    for r in range(R):
        for i in range(M):
            own = lambda_[r] * D[r, i]
            spare = 1 - (U[i] - own) + (own if listing else 0)
            s[i] = D[r, i] / max(spare, _LEAST_SPARE)
        sigma = last_customer(s, Z[r], E[r])
        for i in range(M):
            t[r, i] = D[r, i] * (1 + Q[i] - sigma[i])
    return t


@njit(cache=True, nogil=True, error_model="numpy")
def _iterate(
    demands: Floats, delays: Floats, most: Ints, listing: float, rounds: int
) -> tuple[Floats, Floats, bool]:
    """All chains move together, from every customer at its chain's bottleneck."""
    chains, stations = demands.shape
    numbers, throughputs = np.zeros((chains, stations)), np.zeros(chains)
    for r in range(chains):
        if stations and demands[r].max() > 0:
            numbers[r, demands[r].argmax()] = most[r]
            throughputs[r] = most[r] / (most.sum() * demands[r].max())
    # Half steps cannot swing for ever between two points, as whole ones can.
    share = 1.0 if listing else 0.5
    for _ in range(rounds):
        times = heuristic_round(demands, delays, most, numbers, throughputs, listing > 0)
        moved = unsettled = 0.0
        for r in range(chains):
            rate = most[r] / (delays[r] + times[r].sum()) if most[r] else 0.0
            moved += (rate - throughputs[r]) ** 2
            unsettled = max(unsettled, abs(rate - throughputs[r]) / rate if rate else 0.0)
            throughputs[r] += share * (rate - throughputs[r])
            for i in range(stations):
                change = rate * times[r, i] - numbers[r, i]
                unsettled = max(unsettled, abs(change) / (1 + numbers[r, i]))
                numbers[r, i] += share * change
        if math.sqrt(moved) <= listing if listing else unsettled <= SETTLED:
            return throughputs, numbers, True
    return throughputs, numbers, False


class Heuristic:
    """Several servers are taken as one that is as fast as all, then a delay for the rest of the service."""

    def __init__(self, problem: Closed, listing: float) -> None:
        self.problem = problem
        self._places = {i: place for place, i in enumerate(problem.fixed_rate + problem.load_dependent)}
        if problem.is_semiclosed or not all(_are_servers(problem.speeds[i]) for i in problem.load_dependent):
            raise UnavailableError(
                "the heuristic takes no semiclosed chain, speeds, or open chain at several servers",
                fix="Use exact analysis with --float, or `derive simulate`.",
            )
        chains = range(len(problem.most))
        delays = [sum(self._delay(i, r) for i in range(len(problem.demands))) for r in chains]
        demands = np.array([as_floats(problem.scaled(i)) for i in self._places]).reshape(-1, len(chains))
        self._found = estimate(demands, np.array(as_floats(delays)), problem.most, listing)

    def _delay(self, i: int, r: int) -> Element:
        demand, speeds = self.problem.demands[i][r], self.problem.speeds[i]
        return demand * (1 / speeds[0] - 1 / speeds[-1]) if speeds else demand

    def throughput(self, r: int) -> Element:
        return float(self._found.throughputs[r])

    def number(self, i: int, r: int) -> Element:
        queued = float(self._found.numbers[self._places[i], r]) if i in self._places else 0.0
        return queued + self._delay(i, r) * self.throughput(r)

    def marginal(self, i: int) -> NoReturn:
        self.constant()

    def blocking(self, r: int) -> NoReturn:
        self.constant()

    def constant(self) -> NoReturn:
        raise UnavailableError("the heuristic gives only mean values", fix="Use another method.")


def _are_servers(speeds: Sequence[Element] | None) -> bool:
    return all(speed == count for count, speed in enumerate(speeds or (), start=1))
