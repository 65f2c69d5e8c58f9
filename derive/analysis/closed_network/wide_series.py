"""The same series in floats. Each coefficient keeps its exponent apart, so none overflows or underflows."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from derive.analysis.closed_network.problem import Closed, as_floats
from derive.methods.fields import Element

_EXPONENT_OF_ZERO = -(2**29)


class Wide(NamedTuple):
    fractions: NDArray[np.float64]
    exponents: NDArray[np.int32]


class WideSeries:
    def __init__(self, problem: Closed) -> None:
        self.problem, self.context = problem, problem.one.context
        self.most, self.strides = np.array(problem.most), np.array(problem.strides)

    def product(self, factors: Sequence[Sequence[Element]], totals: tuple[int, int]) -> Wide:
        fractions, exponents, degrees = np.ones(1), np.zeros(1, np.int32), np.zeros(1, np.int32)
        for factor in factors:
            own, powers = zip(*map(self.context.frexp, factor), strict=True)
            fractions = np.multiply.outer(fractions, np.array(own, np.float64)).ravel()
            exponents = np.add.outer(exponents, np.array(powers, np.int32)).ravel()
            degrees = np.add.outer(degrees, np.arange(len(factor), dtype=np.int32)).ravel()
        fractions[(degrees < totals[0]) | (degrees > totals[1])] = 0
        exponents[fractions == 0] = _EXPONENT_OF_ZERO
        return Wide(fractions, exponents)

    def with_station(self, g: Wide, demands: Sequence[Element], speeds: Sequence[Element]) -> Wide:
        h = Wide(g.fractions.copy(), g.exponents.copy())
        for k, speed in enumerate(reversed(speeds)):
            scaled = np.array(as_floats(demand / speed for demand in demands))
            _add_shifted(*g, *h, scaled, self.most, self.strides, k == 0)
        return h

    def coefficient(self, g: Wide, index: int) -> Element:
        return self.context.ldexp(float(g.fractions[index]), int(g.exponents[index]))

    def splits(self, inside: Wide, outside: Wide) -> Any:
        exponents = inside.exponents + outside.exponents[::-1]
        exponents -= exponents.max()
        weights = inside.fractions * outside.fractions[::-1]
        np.ldexp(weights, exponents, out=weights)
        return weights.reshape([most + 1 for most in self.problem.most if most] or [1])


@njit(cache=True, nogil=True)
def _add_shifted(
    g: NDArray[np.float64],
    g_exponents: NDArray[np.int32],
    h: NDArray[np.float64],
    h_exponents: NDArray[np.int32],
    demands: NDArray[np.float64],
    most: NDArray[np.int64],
    strides: NDArray[np.int64],
    upwards: bool,
) -> None:
    """h(n) becomes g(n) plus each demand times h(n less a customer), in place.

    Upwards it meets new values, and divides by 1 - x. Downwards it meets old ones, and multiplies by x.
    """
    chains, passed = len(most), np.zeros(len(most), np.int64)
    for step in range(len(g)):
        n = step if upwards else len(g) - 1 - step
        total, exponent = g[n], int(g_exponents[n])
        for r in range(chains):
            if demands[r] > 0 and passed[r] != (0 if upwards else most[r]):
                term, other = demands[r] * h[n - strides[r]], int(h_exponents[n - strides[r]])
                if other > exponent:
                    total, exponent = math.ldexp(total, exponent - other) + term, other
                else:
                    total += math.ldexp(term, other - exponent)
        h[n], more = math.frexp(total)
        h_exponents[n] = exponent + more if total else _EXPONENT_OF_ZERO
        r = chains - 1
        while r > 0 and passed[r] == most[r]:
            passed[r], r = 0, r - 1
        passed[r] += 1
