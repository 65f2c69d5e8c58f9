"""What each family's simulator provides. The replications and their statistics are common to all."""

from collections.abc import Mapping
from typing import Protocol, TypeAlias

import numpy as np

Totals: TypeAlias = Mapping[str, np.float64]

BACKLOG_START = "backlog at the start"
BACKLOG_END = "backlog at the end"


class Simulator(Protocol):
    """Built once from a description whose values are all numbers, then run from several threads at once.

    One that can estimate more on request (a percentile, a distribution at a point) also has
    `asked_for(names, point)`, which gives the simulator to run for those measures.
    """

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        """One replication: discard `warmup` customers, then observe `customers`.

        Gives totals that add across replications (time, areas, counts, sums of waits and of their
        squares), under the same keys each time. An open system also gives the number present when
        observation starts and ends, as `BACKLOG_START` and `BACKLOG_END`. A run ends after a bounded
        amount of work even if the system is unstable and nobody leaves.
        """

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        """The measures, named as the analysis names them. 0/0 is NaN, which means "not observed"."""
