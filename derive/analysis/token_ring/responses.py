"""How a window responds to each earlier visit and switchover, and its cumulants as sums over them.

Going back over one visit, the functional equation replaces that station's argument by the visit's
cumulant function. Its first derivative is `Sweep`, and its third is `ThirdMoments`.
"""

from dataclasses import dataclass

import numpy as np

from derive.analysis.token_ring.clocks import Array, Clocks

Columns = slice | Array


@dataclass(frozen=True)
class Sweep:
    """One cycle back. A column is a weighted sum of the clocks, and a row is a station."""

    later: Array
    earlier: Array
    """The weights a cycle earlier."""
    visits: Array
    """The change in the sum when a visit runs one unit over."""
    switchovers: Array

    @classmethod
    def back(cls, clocks: Clocks, weights: Array, starts: Array | None = None) -> "Sweep":
        """`starts[i]` joins the weights at station i's poll."""
        zero = weights[0] * 0
        upstream, downstream = np.cumsum(np.vstack([zero, weights[:-1]]), axis=0), zero
        earlier, visits, switchovers = (np.empty_like(weights) for _ in range(3))
        for i in reversed(range(len(weights))):
            others = upstream[i] + downstream
            switchovers[i] = others + weights[i]
            visits[i] = others if clocks.exhaustive[i, 0] else switchovers[i]
            earlier[i] = visits[i] * clocks.gain[i] + (zero if starts is None else starts[i])
            downstream = downstream + earlier[i]
        return cls(weights, earlier, visits, switchovers)

    @classmethod
    def from_windows(cls, clocks: Clocks, identity: Array) -> "Sweep":
        """Column i follows station i's window back to the start of its cycle."""
        return cls.back(clocks, identity * 0, identity)


@dataclass(frozen=True)
class ThirdMoments:
    """What a cycle adds to the third joint cumulants."""

    visit_skew: Array
    switchover_skew: Array
    coupling: Array
    """Entry [i, j] is the covariance of visit i's conditional variance with clock j."""

    def added(self, sweep: Sweep, a: Columns, b: Columns, c: Columns) -> Array:
        """For the sums in columns a, b and c."""
        upstream = np.tri(len(self.coupling), k=-1, dtype=bool)
        zero = self.coupling * 0
        pull = np.where(upstream, self.coupling, zero) @ sweep.later
        pull = pull + np.where(upstream, zero, self.coupling) @ sweep.earlier
        x, y, z = (sweep.visits[:, columns] for columns in (a, b, c))
        switchovers = sweep.switchovers[:, a] * sweep.switchovers[:, b] * sweep.switchovers[:, c]
        coupled = (x * pull[:, b] + y * pull[:, a]) * z + x * y * pull[:, c]
        return (self.visit_skew * x * y * z + coupled + self.switchover_skew * switchovers).sum(axis=0)
