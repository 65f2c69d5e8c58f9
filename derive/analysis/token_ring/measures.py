"""Each measure, from the cumulants of the windows."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import sympy as sp

from derive.analysis.token_ring import laws
from derive.analysis.token_ring.alike import AlikeWindows
from derive.analysis.token_ring.exact import ExactWindows, fits_in_symbols
from derive.analysis.token_ring.floats import FloatWindows
from derive.analysis.token_ring.traffic import Traffic, cumulant
from derive.analysis.token_ring.waits import wait_cumulant
from derive.core.derivation import Answer, Numeric
from derive.core.errors import UnavailableError
from derive.core.symbols import n


class Windows(Protocol):
    """A station's cumulants, per unit of mean cycle."""

    def variance(self, i: int) -> Answer: ...

    def cycle_variance(self, i: int) -> Answer:
        """Of the time between the polls of an exhaustive station, whose window is only a part of it."""

    def third_cumulant(self, i: int) -> Answer: ...


def windows_of(traffic: Traffic, *, exact: bool) -> Windows:
    if traffic.ring.copies != 1:
        return AlikeWindows(traffic, lambda: windows_of(traffic.written_out(), exact=exact).third_cumulant(0))
    values = [x for part in (traffic.gains, *traffic.noise) for x in part]
    irrational = all(x.is_number for x in values) and not all(x.is_Rational for x in values)
    if not exact or (irrational and not fits_in_symbols(traffic)):
        return FloatWindows(traffic)
    return ExactWindows(traffic)


def apply(formula: Callable[..., sp.Expr], *answers: Answer) -> Answer:
    """A formula of answers. If any is a float, so is the result, with their errors carried through."""
    values = [sp.Rational(x.value) if isinstance(x, Numeric) else x for x in answers]
    result = formula(*values)
    errors = {k: sp.Rational(x.error) for k, x in enumerate(answers) if isinstance(x, Numeric)}
    if not errors or not result.is_number:
        return result
    moved = (formula(*values[:k], values[k] + error, *values[k + 1 :]) for k, error in errors.items())
    return Numeric(float(result), sum(abs(float(x - result)) for x in moved) + math.ulp(float(result)))


class Measures:
    def __init__(self, traffic: Traffic, *, exact: bool) -> None:
        self.traffic, self.stations = traffic, traffic.ring.stations
        self.windows = windows_of(traffic, exact=exact)
        self._waits: dict[int, Answer] = {}

    def mean_wait(self, i: int) -> Answer:
        if i not in self._waits:
            self._waits[i] = apply(lambda v: wait_cumulant(self.traffic, i, v), self.windows.variance(i))
        return self._waits[i]

    def mean_delay(self, i: int) -> Answer:
        return apply(lambda wait: wait + self.stations[i].service.mean, self.mean_wait(i))

    def var_wait(self, i: int) -> Answer:
        cumulants = self.windows.variance(i), self.windows.third_cumulant(i)
        return apply(lambda *values: wait_cumulant(self.traffic, i, *values), *cumulants)

    def var_cycle(self, i: int) -> Answer:
        variance = self.windows.cycle_variance if self.traffic.exhaustive[i] else self.windows.variance
        return apply(lambda v: v * self.traffic.mean_cycle, variance(i))

    def mean_polled(self, i: int) -> sp.Expr:
        return self.stations[i].arrivals.mean * self.traffic.share(i) * self.traffic.mean_cycle

    def var_polled(self, i: int) -> Answer:
        """A count over a random window: the mean of its variance, plus the variance of its mean."""
        arrivals, traffic = self.stations[i].arrivals, self.traffic
        within = cumulant(arrivals, 2) * traffic.share(i)
        return apply(lambda v: (within + arrivals.mean**2 * v) * traffic.mean_cycle, self.windows.variance(i))

    def overflow_bound(self, i: int) -> sp.Expr:
        return self._polled_variance_at_most(i) / (n - self.mean_polled(i)) ** 2

    def buffer_size(self, i: int) -> sp.Expr:
        mean, squared = self.mean_polled(i), self._polled_variance_at_most(i) / self.traffic.ring.overflow
        if mean.is_Rational and squared.is_Rational:
            # SymPy would look for square factors in a number of thousands of digits.
            size = int(mean) + math.isqrt(int(squared))
            return sp.Integer(
                next(k for k in range(size, size + 3) if k >= mean and (k - mean) ** 2 >= squared)
            )
        return sp.ceiling(mean + sp.sqrt(squared))

    def approx_wait(self, i: int) -> sp.Expr:
        if not self.traffic.all_gated:
            raise UnavailableError("Pang's approximation is for gated service", fix="Ask for mean_wait.")
        return wait_cumulant(self.traffic, i, self._approximate_variances[i])

    def approx_error(self, i: int) -> Answer:
        approximate, wait = self.approx_wait(i), self.mean_wait(i)
        if self.traffic.ring.copies != 1 or len(self.stations) == 1:
            # The conservation relation alone fixes a single unknown.
            return sp.S.Zero
        return apply(lambda exact: approximate / exact - 1 if exact != 0 else sp.S.Zero, wait)

    def overall_wait(self) -> Answer:
        rates = [station.arrivals.mean for station in self.stations]
        if (total := sp.Add(*rates)) == 0:
            raise UnavailableError("no station has arrivals", fix="Ask for a station's mean_wait.")
        parts = [(rate / total, self.mean_wait(i)) for i, rate in enumerate(rates)]
        exact = sp.Add(*(share * wait for share, wait in parts if not isinstance(wait, Numeric)))
        floats = [(float(share), wait) for share, wait in parts if isinstance(wait, Numeric)]
        if not floats:
            return exact
        value = math.fsum(share * wait.value for share, wait in floats)
        return Numeric(value, sum(share * wait.error for share, wait in floats) + 4 * math.ulp(value))

    def weighted_wait(self) -> sp.Expr:
        """A wait is linear in its window's variance, with half the conservation relation's weight."""
        traffic = self.traffic
        rest = (load * wait_cumulant(traffic, i, sp.S.Zero) for i, load in enumerate(traffic.loads))
        return laws.conservation(traffic)[1] / 2 + traffic.ring.copies * sp.Add(*rest)

    @cached_property
    def _approximate_variances(self) -> list[sp.Expr]:
        return laws.approximate_variances(self.traffic)

    def _polled_variance_at_most(self, i: int) -> sp.Expr:
        variance = self.var_polled(i)
        return sp.Rational(variance.value + variance.error) if isinstance(variance, Numeric) else variance
