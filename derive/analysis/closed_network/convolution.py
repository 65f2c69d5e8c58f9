"""Convolution: the normalising constants are the coefficients of a product of capacity functions.

A semiclosed network is closed by one more factor, for the customers who might be inside and are not.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from itertools import accumulate
from typing import Any

import numpy as np

from derive.analysis.closed_network.problem import Closed
from derive.analysis.closed_network.series import ExactSeries
from derive.methods.fields import Element


class Convolution:
    def __init__(self, problem: Closed, *, exact: bool) -> None:
        self.problem, self.everyone = problem, sum(problem.most)
        self.series: Any = ExactSeries(problem) if exact else _wide_series(problem)
        self._axes = [r for r, most in enumerate(problem.most) if most]
        self._numbers: dict[int, list[Element]] = {}
        self._marginals: dict[int, Sequence[Element]] = {}

    def constant(self) -> Element:
        return self.series.coefficient(self._whole, self.problem.size - 1)

    def throughput(self, r: int) -> Element:
        return self._one_fewer(self._whole, r)

    def number(self, i: int, r: int) -> Element:
        problem = self.problem
        if not (problem.most[r] and problem.demands[i][r]):
            return 0 * problem.one
        if not problem.speeds[i]:
            return problem.demands[i][r] * self.throughput(r)
        if i not in self._numbers and i in problem.load_dependent:
            self._study_load_dependent()
        elif i not in self._numbers:
            # C' is C squared, so the mean comes from the network with this station twice.
            twice = self._with(self._whole, [i])
            self._numbers[i] = [d * self._one_fewer(twice, c) for c, d in enumerate(problem.scaled(i))]
        return self._numbers[i][r]

    def marginal(self, i: int) -> Sequence[Element]:
        if i not in self._marginals and i in self.problem.load_dependent:
            self._study_load_dependent()
        elif i not in self._marginals:
            self._study(i, self._with(self._start(without=i), [j for j in self._queues if j != i]))
        return self._marginals[i]

    def blocking(self, r: int) -> Element:
        absent = self._absent
        full = (self._counts(r) == 0) | (self._totals() == self.everyone - self.problem.total[1])
        return absent[full].sum() / absent.sum()

    @property
    def _queues(self) -> list[int]:
        return self.problem.fixed_rate + self.problem.load_dependent

    @cached_property
    def _whole(self) -> Any:
        return self._with(self._start(), self._queues)

    @cached_property
    def _absent(self) -> Any:
        return self.series.splits(
            self._outside(), self._with(self._delay(self.problem.delays()), self._queues)
        )

    def _one_fewer(self, g: Any, r: int) -> Element:
        if not self.problem.most[r]:
            return 0 * self.problem.one
        return self.series.coefficient(g, self.problem.size - 1 - self.problem.strides[r]) / self.constant()

    def _with(self, g: Any, stations: Sequence[int]) -> Any:
        for i in stations:
            g = self.series.with_station(g, self.problem.demands[i], self.problem.speeds[i])
        return g

    def _start(self, without: int | None = None) -> Any:
        """The stations where nobody waits act as one. With them, the world outside."""
        delays = self.problem.delays(without)
        if not self.problem.is_semiclosed:
            return self._delay(delays)
        if not any(delays):
            return self._outside()
        speeds = [k * self.problem.one for k in range(1, self.everyone + 1)]
        return self.series.with_station(self._outside(), delays, speeds)

    def _delay(self, demands: Sequence[Element]) -> Any:
        factors = [self._exponential(d, most) for d, most in zip(demands, self.problem.most, strict=True)]
        return self.series.product(factors, (0, self.everyone))

    def _exponential(self, demand: Element, most: int) -> list[Element]:
        return list(
            accumulate(range(1, most + 1), lambda term, k: term * demand / k, initial=self.problem.one)
        )

    def _outside(self) -> Any:
        """The weight of k customers inside is the arrival rate to the k. Here it is listed by most - k."""
        problem = self.problem
        factors = [
            [rate**k if k >= least else 0 * rate for k in range(most, -1, -1)]
            for rate, least, most in zip(problem.rates, problem.least, problem.most, strict=True)
        ]
        return self.series.product(
            factors, (self.everyone - problem.total[1], self.everyone - problem.total[0])
        )

    def _study_load_dependent(self) -> None:
        base = self._with(self._start(), self.problem.fixed_rate)
        for i, others in self._all_but_one(base, self.problem.load_dependent):
            self._study(i, others)

    def _all_but_one(self, g: Any, stations: Sequence[int]) -> Iterator[tuple[int, Any]]:
        """By halves. Dividing a station out again would subtract, and lose every digit."""
        if len(stations) == 1:
            yield stations[0], g
            return
        first, second = stations[: len(stations) // 2], stations[len(stations) // 2 :]
        yield from self._all_but_one(self._with(g, second), first)
        yield from self._all_but_one(self._with(g, first), second)

    def _study(self, i: int, others: Any) -> None:
        """A station's means and its distribution, from the series of the network without it."""
        problem, zero = self.problem, 0 * self.problem.one
        if problem.speeds[i]:
            alone = self._with(self._delay([zero] * len(problem.most)), [i])
        else:
            alone = self._delay(problem.demands[i])
        weights = self.series.splits(alone, others)
        whole = weights.sum()
        self._numbers[i] = [
            (weights * self._counts(r).astype(weights.dtype)).sum() / whole if most else zero
            for r, most in enumerate(problem.most)
        ]
        by_total = np.zeros(self.everyone + 1, weights.dtype)
        np.add.at(by_total, self._totals().ravel(), weights.ravel())
        self._marginals[i] = [weight / whole for weight in by_total.tolist()]

    def _counts(self, r: int) -> Any:
        """A chain's part of each vector, to broadcast over an array of weights."""
        return np.arange(self.problem.most[r] + 1, dtype=np.int32).reshape(
            [-1 if c == r else 1 for c in self._axes]
        )

    def _totals(self) -> Any:
        return reduce(np.add, map(self._counts, self._axes), np.zeros(1, np.int32))


def _wide_series(problem: Closed) -> Any:
    from derive.analysis.closed_network.wide_series import WideSeries

    return WideSeries(problem)
