"""How many are at one station, with the customers of the open chains put back.

Given k customers of bounded chains, the number of the others has the generating function
C^(k)(load z) / C^(k)(load), in the k-th derivative of the station's capacity function.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import sympy as sp

from derive.analysis.closed_network.capacity import capacity_function, shifted_coefficients, speed_at
from derive.analysis.closed_network.problem import Exact, Solver
from derive.analysis.closed_network.reduction import Reduction
from derive.core.derivation import Answer
from derive.core.errors import LimitError, UnavailableError
from derive.core.symbols import n, z
from derive.methods.fields import Element

MAX_COUNT = 100_000
MAX_TERMS_IN_A_FORMULA = 2_000
MAX_DERIVATIVES = 40


class Occupancy:
    def __init__(self, reduction: Reduction, solver: Solver, i: int) -> None:
        self.reduction, self.solver, self.i, self.of = reduction, solver, i, reduction.arithmetic
        self.station, self.crowd = reduction.network.stations[i], reduction.crowd(i)
        self.visitors = [r for r, visits in enumerate(reduction.visits[i]) if visits != 0]
        self.load = self.of(reduction.loads[i])

    def number(self, r: int) -> Element:
        if r not in self.reduction.open:
            return self.solver.number(self.i, r)
        return (
            self.of(self.reduction.network.chains[r].rate)
            * self.of(self.reduction.demands[self.i][r])
            * self._stretch
        )

    @cached_property
    def mean(self) -> Element:
        return sum(map(self.number, self.visitors), self.of(0))

    def variance(self) -> Answer:
        second = self.of(0)
        for k, chance in enumerate(self._bounded):
            others = self.load * self._slowing(k + 1)
            second += chance * (k * k + others * (2 * k + 1 + self.load * self._slowing(k + 2)))
        return self.of.answer(second - self.mean * self.mean, second)

    def busy(self) -> Answer:
        """The chance that anyone is present."""
        if not self.load:
            return self.of.answer(sum(self._bounded[1:], self.of(0)))
        return self.of.answer(1 - self._weight(0), 1)

    def pmf(self, count: sp.Expr) -> Answer:
        if count.is_Integer and count >= 0:
            return self._pmf_at(int(count))
        if count.is_number:
            return sp.S.Zero
        if self.load or not isinstance(self.of, Exact) or self.crowd > MAX_TERMS_IN_A_FORMULA:
            raise UnavailableError("this distribution is found one point at a time", fix="Add n=0, n=1, ...")
        return sp.Piecewise(*((p, sp.Eq(n, k)) for k, p in enumerate(self._formulas())), (0, True))

    def pgf(self) -> Answer:
        if not isinstance(self.of, Exact):
            raise UnavailableError(
                "pgf_number has no form in floats", fix="Leave out --float, or ask for pmf_number."
            )
        if self.crowd > (MAX_DERIVATIVES if self.load else MAX_TERMS_IN_A_FORMULA):
            raise LimitError("the generating function would be too long", fix="Ask for pmf_number with n=...")
        x, load, terms = sp.Dummy(), self.reduction.loads[self.i], []
        derivative = capacity_function(self.station.work_rates, x) if self.load else sp.S.One
        for k, chance in enumerate(self._formulas()):
            terms.append(chance * z**k * derivative.subs(x, load * z) / derivative.subs(x, load))
            derivative = derivative.diff(x) if self.load else derivative
        return sp.Add(*terms)

    def _pmf_at(self, count: int) -> Answer:
        if not self.load:
            return self.of.answer(self._bounded[count] if count <= self.crowd else self.of(0))
        if count > MAX_COUNT:
            raise LimitError(f"n is past the limit of {MAX_COUNT:,}", fix="Ask for a smaller n.")
        if self.station.servers:
            return self.of.answer(self._weight(count))
        terms = (
            p * self.load ** (count - k) / math.factorial(count - k)
            for k, p in enumerate(self._bounded[: count + 1])
        )
        if isinstance(self.of, Exact):
            return self.of.field.formula(sum(terms)) * sp.exp(-self.reduction.loads[self.i])
        return self.of.answer(sum(terms) * self.of.context.exp(-self.load))

    def _weight(self, count: int) -> Element:
        """The chance of so many in all, at a station that open chains queue at."""
        speeds, bounded = list(map(self.of, self.station.work_rates or ())), self._bounded[: count + 1]
        shifted = shifted_coefficients(speeds, self.load, len(bounded))
        terms = (
            p * math.comb(count, k) * self.load ** (count - k) / shifted[k] for k, p in enumerate(bounded)
        )
        return sum(terms) / math.prod(speed_at(speeds, k) for k in range(1, count + 1))

    def _formulas(self) -> list[sp.Expr]:
        return [self.of.answer(chance) for chance in self._bounded]

    @cached_property
    def _bounded(self) -> Sequence[Element]:
        """The distribution of the number from bounded chains."""
        return self.solver.marginal(self.i)[: self.crowd + 1] if self.crowd else [self.of(1)]

    @cached_property
    def _speeds(self) -> Sequence[Element] | None:
        return self.reduction.speeds_left(self.i, self.crowd + 2)

    def _slowing(self, count: int) -> Element:
        return self.of(count) / speed_at(self._speeds, count)

    @cached_property
    def _stretch(self) -> Element:
        """An open chain's time here, over its service time."""
        if self._speeds is None:
            return self.of(1)
        if len(self._speeds) == 1:
            bounded = (self.solver.number(self.i, r) for r in self.visitors if r not in self.reduction.open)
            return (1 + sum(bounded)) / self._speeds[0]
        return sum(chance * self._slowing(k + 1) for k, chance in enumerate(self._bounded))
