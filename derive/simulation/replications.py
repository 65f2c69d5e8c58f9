"""Independent replications, and intervals from their jackknife.

Replications are independent, so the intervals need no estimate of autocorrelation; the jackknife
carries them through ratios and variances. Each has its own stream from the seed, so the answer
does not depend on how many cores share the work.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import stdtrit

from derive.simulation.simulator import BACKLOG_END, BACKLOG_START, Simulator

REPLICATIONS = 20
# A replication cannot be interrupted, so a long run is cut into more of them.
LONGEST_REPLICATION = 2_000_000
WARMUP_SHARE = 0.2
# A backlog that is still rising may only be slow to settle: the warm-up is lengthened this much, once.
LONGER_WARMUP = 20
GROWTH_LEVEL = 1e-3

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Interval:
    estimate: float
    standard_error: float
    replications: int

    def half_width(self, level: float) -> float:
        """Half the width of the interval that misses with probability `level`."""
        return float(stdtrit(self.replications - 1, 1 - level / 2)) * self.standard_error


@dataclass(frozen=True)
class Outcome:
    intervals: Mapping[str, Interval]
    growth: float | None
    """How much the backlog rose per customer, if it was still rising after the longer warm-up."""


def replicate(
    simulator: Simulator,
    customers: int,
    seed: int,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> Outcome:
    count = max(REPLICATIONS, -(-customers // LONGEST_REPLICATION))
    length = -(-customers // count)
    warmup = int(WARMUP_SHARE * length)
    runs = _run_all(partial(_run, simulator, seed, warmup, length), count, progress, scheduler)
    if _growth(runs) is not None:
        warmup = min(LONGER_WARMUP * warmup, LONGEST_REPLICATION)
        runs = _run_all(partial(_run, simulator, seed, warmup, length), count, progress, scheduler)
    growth = _growth(runs)
    return Outcome(_jackknife(simulator, runs), None if growth is None else growth / length)


def _run(simulator: Simulator, seed: int, warmup: int, length: int, index: int) -> Mapping[str, float]:
    return simulator.run(np.random.default_rng([seed, index]), warmup, length)


def _run_all(
    run: Callable[[int], Mapping[str, float]], count: int, progress: Progress | None, scheduler: str | None
) -> list[Mapping[str, float]]:
    if scheduler is not None:
        from derive.core.workers import run_all

        return run_all(run, range(count), progress=progress, scheduler=scheduler)
    runs = []
    # The compiled loops release the interpreter's lock, so threads use every core and start at once.
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        for totals in pool.map(run, range(count)):
            runs.append(totals)
            if progress:
                progress(len(runs), count)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return runs


def _growth(runs: Sequence[Mapping[str, float]]) -> float | None:
    if BACKLOG_END not in runs[0]:
        return None
    rises = np.array([run[BACKLOG_END] - run[BACKLOG_START] for run in runs], dtype=float)
    rise = Interval(float(rises.mean()), float(rises.std(ddof=1) / np.sqrt(len(runs))), len(runs))
    return rise.estimate if rise.estimate > rise.half_width(GROWTH_LEVEL) else None


def _jackknife(simulator: Simulator, runs: Sequence[Mapping[str, float]]) -> dict[str, Interval]:
    keys, count = list(runs[0]), len(runs)
    totals = np.array([[run[key] for key in keys] for run in runs], dtype=np.float64)
    whole = totals.sum(axis=0)
    with np.errstate(all="ignore"):
        overall = simulator.measures(dict(zip(keys, whole, strict=True)))
        without_one = [simulator.measures(dict(zip(keys, whole - row, strict=True))) for row in totals]
        errors = {name: np.sqrt(count - 1) * np.std([m[name] for m in without_one]) for name in overall}
    return {
        name: Interval(float(value), 0.0 if value == np.inf else float(errors[name]), count)
        for name, value in overall.items()
        if value == np.inf or (np.isfinite(value) and np.isfinite(errors[name]))
    }
