"""Mean value analysis in exact arithmetic. It shares no recursion with convolution, and so checks it.

The two recursions are typeset as they stand, so their names are a textbook's.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from derive.analysis.closed_network.capacity import speed_at
from derive.analysis.closed_network.problem import Closed
from derive.methods.fields import Element

Rows = Sequence[Sequence[Element]]
Vectors = Sequence[Sequence[int]]
Found = tuple[dict[Any, Element], dict[Any, Element]]


def mean_values(D: Rows, Z: Sequence[Element], K: Vectors, u: Sequence[int], chains: Vectors) -> Found:
    """Mean value analysis, for fixed-rate stations i with demands D and delays Z. An arrival finds the
    network as it is with one customer fewer, and Little's law does the rest. K(n, r) is the population
    of chain r in vector n, t a time at a station, N a mean number and lambda a throughput."""
    M = len(D)
    lambda_: dict[Any, Element] = {}
    N: dict[Any, Element] = {}
    for n in range(1, len(K)):
        for r in chains[n]:
            t = [D[i][r] * (1 + sum(N[n - u[r], i, j] for j in chains[n - u[r]])) for i in range(M)]
            lambda_[n, r] = K[n][r] / (Z[r] + sum(t[i] for i in range(M)))
            for i in range(M):
                N[n, i, r] = lambda_[n, r] * t[i]
    return lambda_, N


def marginal_values(D: Rows, mu: Rows, K: Vectors, u: Sequence[int], chains: Vectors) -> tuple[Any, ...]:
    """Mean value analysis for stations whose speed with k + 1 present is mu(i, k). It carries each
    station's distribution p. The subtraction that gives p(0) is harmless only in exact arithmetic."""
    M = len(D)
    lambda_: dict[Any, Element] = {}
    N: dict[Any, Element] = {}
    p: dict[Any, Element] = {(0, i, 0): 1 for i in range(M)}
    for n in range(1, len(K)):
        H = sum(K[n][r] for r in chains[n])
        for r in chains[n]:
            t = [D[i][r] * sum((k + 1) * p[n - u[r], i, k] / mu[i][k] for k in range(H)) for i in range(M)]
            lambda_[n, r] = K[n][r] / sum(t[i] for i in range(M))
            for i in range(M):
                N[n, i, r] = lambda_[n, r] * t[i]
        for i in range(M):
            for k in range(H):
                p[n, i, k + 1] = (
                    sum(lambda_[n, r] * D[i][r] * p[n - u[r], i, k] for r in chains[n]) / mu[i][k]
                )
            p[n, i, 0] = 1 - sum(p[n, i, k] for k in range(1, H + 1))
    return lambda_, N, p


class MeanValues:
    """A semiclosed network is a mixture of closed ones, all of which the recursion passes through."""

    def __init__(self, problem: Closed) -> None:
        self.problem, self._zero = problem, 0 * problem.one
        self._lattice = (problem.vectors, problem.strides, problem.present)
        if problem.load_dependent:
            self._places = list(range(len(problem.demands)))
            self._throughputs, self._numbers, _ = self._with_marginals
        else:
            self._places = problem.fixed_rate
            demands = [problem.scaled(i) for i in self._places]
            self._throughputs, self._numbers = mean_values(demands, problem.delays(), *self._lattice)

    def throughput(self, r: int) -> Element:
        return self._mean(lambda n: self._throughputs.get((n, r), 0))

    def number(self, i: int, r: int) -> Element:
        if i not in self._places:
            return self.problem.demands[i][r] * self.throughput(r)
        place = self._places.index(i)
        return self._mean(lambda n: self._numbers.get((n, place, r), 0))

    def marginal(self, i: int) -> Sequence[Element]:
        def chance(k: int) -> Element:
            return self._mean(lambda n: self._with_marginals[2].get((n, i, k), 0))

        return [chance(k) for k in range(sum(self.problem.most) + 1)]

    def blocking(self, r: int) -> Element:
        problem, vectors = self.problem, self.problem.vectors
        return self._mean(
            lambda n: int(vectors[n][r] == problem.most[r] or sum(vectors[n]) == problem.total[1])
        )

    def constant(self) -> Element:
        return sum(self._weights.values())

    @cached_property
    def _with_marginals(self) -> tuple[Any, ...]:
        problem, counts = self.problem, range(1, sum(self.problem.most) + 1)
        speeds = [[problem.one * speed_at(own, k) for k in counts] for own in problem.speeds]
        return marginal_values(problem.demands, speeds, *self._lattice)

    @cached_property
    def _weights(self) -> dict[int, Element]:
        """Of the allowed vectors. A throughput is the ratio of two normalising constants."""
        problem, constants = self.problem, [self.problem.one]
        for n, (r, *_) in enumerate(problem.present[1:], start=1):
            constants.append(constants[n - problem.strides[r]] / self._throughputs[n, r])
        return {
            n: math.prod((rate**k for rate, k in zip(problem.rates, vector, strict=True)), start=constants[n])
            for n, vector in enumerate(problem.vectors)
            if problem.allows(vector)
        }

    def _mean(self, value_at: Callable[[int], Element]) -> Element:
        if not self.problem.is_semiclosed:
            return self._zero + value_at(self.problem.size - 1)
        return sum(weight * value_at(n) for n, weight in self._weights.items()) / self.constant()
