"""The second moments of the ring, reduced to one unknown a station.

Give each station a clock that restarts when its gate closes: as a gated visit begins, and as an
exhaustive one ends. A visit changes a clock's variance by a rule that involves only that pair of
stations, and the two rules of a pair can be solved forwards for one clock and backwards for the
other. So the variances of the N windows fix all the rest, and must make the two fronts meet.

On a gated ring the mixed second difference of this rule is Pang's difference equation. This form
never divides by a load, so it holds for a silent station too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from derive.analysis.token_ring.traffic import Traffic

Array = NDArray[Any]


def after_visit(clock: Any, gain: Any, lead: Any, window: Any, noise: Any) -> Any:
    """A clock's variance after another station's visit. `lead` is that of the time between their restarts."""
    return (1 + gain) * clock - gain * lead + gain * (1 + gain) * window + noise


@dataclass(frozen=True)
class Clocks:
    """Arrays with a row for each station. Variances may be numbers, or linear forms along a second axis."""

    exhaustive: NDArray[np.bool_]
    gain: Array
    visit_noise: Array
    switchover_noise: Array

    @classmethod
    def of(cls, traffic: Traffic, convert: Callable[[sp.Expr], Any]) -> "Clocks":
        columns = ([[convert(value)] for value in values] for values in (traffic.gains, *traffic.noise))
        return cls(np.array(traffic.exhaustive)[:, None], *map(np.array, columns))

    def mismatch(self, windows: Array) -> Array:
        """By how much the fronts miss each other. It is zero for the true variances of the windows."""
        forwards, backwards = self._fronts(windows)
        return forwards[-1 if len(windows) % 2 else -2] - backwards[-1]

    def at_polls(self, windows: Array) -> Array:
        """Entry [j, i] is the variance of station j's clock when station i is polled."""
        size = len(windows)
        forwards, backwards = self._fronts(windows)
        table, stations = np.empty((size, size), dtype=windows.dtype), np.arange(size)
        for lag, variances in enumerate([*forwards[: (size - 1) // 2], *reversed(backwards)], start=1):
            table[stations, (stations + lag) % size] = variances[:, 0]
        return table

    def covariances(self, table: Array) -> Array:
        """Entry [i, j] is the covariance of the clocks of i and j when i is polled."""
        lead = np.where(self.exhaustive.T, np.roll(table, -1, axis=1) - self.switchover_noise.T, table)
        covariance = (table.T + table.diagonal()[:, None] - lead) / 2
        np.fill_diagonal(covariance, table.diagonal())
        return covariance

    def cycles(self, table: Array) -> Array:
        """The variance of the time from each station's poll to its next."""
        stations = np.arange(len(table))
        gain, noise, switchover = self.gain[:, 0], self.visit_noise[:, 0], self.switchover_noise[:, 0]
        windows = table.diagonal()
        clock = gain * gain * windows + noise + switchover
        for lag in range(1, len(table)):
            j = (stations + lag) % len(table)
            clock = after_visit(clock, gain[j], table[j, stations], windows[j], noise[j]) + switchover[j]
        return clock

    def _fronts(self, windows: Array) -> tuple[list[Array], list[Array]]:
        """Each clock's variance 1, 2, ... polls after its own, and N, N - 1, ... polls after."""
        gain, closes_late, switchover = self.gain, self.exhaustive, self.switchover_noise
        zero, growth = windows * 0, 1 + gain
        added = after_visit(zero, gain, zero, windows, self.visit_noise)
        forwards = [np.where(closes_late, zero, gain * gain * windows + self.visit_noise) + switchover]
        backwards = [windows]
        for lag in range(1, len(windows) // 2 + 1):
            # Row j pairs station j with station i, which is `lag` further on.
            i = np.roll(np.arange(len(windows)), -lag)
            mine, theirs_after = forwards[-1], backwards[-1][i] - switchover
            mine_after = growth[i] * mine + added[i] - gain[i] * np.where(closes_late, theirs_after, zero)
            feedback = np.where(closes_late, gain * 0, gain[i])
            divisor = growth + np.where(closes_late[i], gain * feedback, gain * 0)
            theirs = (theirs_after - added + gain * np.where(closes_late[i], mine_after, mine)) / divisor
            forwards.append(mine_after - feedback * theirs + switchover[i])
            backwards.append(np.roll(theirs, lag, axis=0))
        return forwards, backwards
