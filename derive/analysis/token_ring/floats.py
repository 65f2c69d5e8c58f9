"""The windows' cumulants in floating point, with their errors."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from derive.analysis.token_ring.clocks import Array, Clocks
from derive.analysis.token_ring.responses import Sweep, ThirdMoments
from derive.analysis.token_ring.traffic import Traffic
from derive.core.derivation import Numeric
from derive.core.errors import UnavailableError

MAX_CYCLES = 500

_EPSILON = float(np.finfo(np.float64).eps)
_ALL = slice(None)


class FloatWindows:
    def __init__(self, traffic: Traffic) -> None:
        self.traffic, self.clocks = traffic, Clocks.of(traffic, float)

    def variance(self, i: int) -> Numeric:
        return Numeric(*(float(part[i]) for part in self._variances))

    def cycle_variance(self, i: int) -> Numeric:
        return Numeric(float(self._cycles[i]), self._table_error)

    def third_cumulant(self, i: int) -> Numeric:
        return Numeric(*(float(part[i]) for part in self._third_cumulants))

    @cached_property
    def _variances(self) -> tuple[Array, Array]:
        visit, switchover = self.clocks.visit_noise[:, 0], self.clocks.switchover_noise[:, 0]
        return sum_over_past(self.clocks, lambda s: visit @ s.visits**2 + switchover @ s.switchovers**2, 2)

    @cached_property
    def _table(self) -> Array:
        return self.clocks.at_polls(self._variances[0][:, None])

    @cached_property
    def _table_error(self) -> float:
        """A visit passes an error on with a weight of at most 1 + 2 gain, and adds its window's."""
        gain, errors = self.clocks.gain[:, 0], self._variances[1]
        return float(np.prod(1 + 2 * gain) * (errors.max() + (gain * (1 + gain)) @ errors))

    @cached_property
    def _cycles(self) -> Array:
        return self.clocks.cycles(self._table)

    @cached_property
    def _third_cumulants(self) -> tuple[Array, Array]:
        visit, switchover, spread = (np.array(x, dtype=float)[:, None] for x in self.traffic.third_order)
        coupling = spread * self.clocks.covariances(self._table)
        # Cumulants of either sign are summed apart, so that each series is monotone.
        parts = (
            ThirdMoments(visit.clip(0), switchover.clip(0), coupling),
            ThirdMoments((-visit).clip(0), (-switchover).clip(0), coupling * 0),
        )

        def term(sweep: Sweep) -> Array:
            sensitivity = 3 * (spread[:, 0] @ sweep.visits**2) * (sweep.later + sweep.earlier).sum(axis=0)
            return np.array([*(part.added(sweep, _ALL, _ALL, _ALL) for part in parts), sensitivity])

        (up, down, sensitivity), errors = sum_over_past(self.clocks, term, 3)
        return up - down, errors[0] + errors[1] + sensitivity * self._table_error


def sum_over_past(clocks: Clocks, term: Callable[[Sweep], Array], degree: int) -> tuple[Array, Array]:
    """A float for each window, and its error: the sum of a nonnegative form of this degree over all cycles.

    The sweep is a nonnegative matrix, so the least and greatest ratios of successive weights bound all
    later ones. They close in within some twenty cycles at any load, and the rest is a geometric series.
    """
    rounding = (len(clocks.gain) + 8) * _EPSILON
    sweep = Sweep.from_windows(clocks, np.eye(len(clocks.gain)))
    total = term(sweep)
    for cycle in range(1, MAX_CYCLES):
        sweep = Sweep.back(clocks, sweep.earlier)
        last = term(sweep)
        total = total + last
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = sweep.earlier / sweep.later
        if np.isnan(ratios).all():
            return total, total * degree * cycle * rounding
        least, greatest = np.nanmin(ratios), np.nanmax(ratios)
        if greatest + rounding < 1:
            low, high = (r**degree / (1 - r**degree) for r in (least - rounding, greatest + rounding))
            if greatest - least <= rounding or np.all(last * (high - low) <= total * _EPSILON):
                total = total + last * (low + high) / 2
                return total, last * abs(high - low) / 2 + total * degree * cycle * rounding
    raise UnavailableError("the load is too near 1 for floating point", fix="Ask for the exact answer.")
