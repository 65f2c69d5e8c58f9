"""Power series in one variable a chain, cut off at the populations, in exact arithmetic.

The two recursions are typeset as they stand, so their names are a textbook's.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from derive.analysis.closed_network.problem import Closed
from derive.methods.fields import Element

Terms = Sequence[Element]
Present = Sequence[Sequence[int]]


def fixed_rate(g: Terms, D: Terms, u: Sequence[int], chains: Present) -> list[Element]:
    """Convolution: add a fixed-rate station with demands D to a network whose normalising constants
    are g. The population vectors n are taken in order; u(r) is one customer of chain r, and chains(n)
    are those that have any."""
    h = list(g)
    for n in range(len(g)):
        h[n] = g[n] + sum(D[r] * h[n - u[r]] for r in chains[n])
    return h


def load_dependent(g: Terms, D: Terms, mu: Terms, u: Sequence[int], chains: Present) -> list[Element]:
    """Convolution: add a station whose speed with k + 1 present is mu(k), and then stays at the last.
    It is Horner's rule for the capacity function, so nothing is subtracted."""
    d = len(mu) - 1
    h = fixed_rate(g, [x / mu[d] for x in D], u, chains)
    for k in range(1, d + 1):
        h = [g[n] + sum(D[r] * h[n - u[r]] for r in chains[n]) / mu[d - k] for n in range(len(g))]
    return h


class ExactSeries:
    """A series is the list of its coefficients."""

    def __init__(self, problem: Closed) -> None:
        self.problem = problem

    def product(self, factors: Sequence[Terms], totals: tuple[int, int]) -> Terms:
        """Of one series for each chain, keeping the terms whose degree lies within the totals."""
        one = self.problem.one
        return [
            math.prod((factor[k] for factor, k in zip(factors, vector, strict=True)), start=one)
            if totals[0] <= sum(vector) <= totals[1]
            else 0 * one
            for vector in self.problem.vectors
        ]

    def with_station(self, g: Terms, demands: Terms, speeds: Terms) -> Terms:
        return load_dependent(g, demands, speeds, self.problem.strides, self.problem.present)

    def coefficient(self, g: Terms, index: int) -> Element:
        return g[index]

    def splits(self, inside: Terms, outside: Terms) -> Any:
        """An array of weights, for each vector that one part may hold while the other holds the rest."""
        weights = np.empty(len(inside), object)
        weights[:] = [a * b for a, b in zip(inside, reversed(outside), strict=True)]
        return weights.reshape([most + 1 for most in self.problem.most if most] or [1])
