"""How a row is measured. A topic is a module here whose `rows()` yields `Row`s."""

import multiprocessing
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

# A child's peak memory starts at its parent's, so a command is started from a process that holds nothing.
_LAUNCHER = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(status, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    """CPU time, over all cores, so that a ratio is per core and holds on a busy machine."""
    megabytes: float
    """Peak resident memory."""

    def per(self, units: float) -> "Cost":
        """The cost of one unit of work, such as a customer."""
        return Cost(self.seconds / units, self.megabytes)


@dataclass(frozen=True)
class Row:
    work: str
    ours: Cost
    peer_name: str = ""
    peer: Cost | None = None
    """A peer's cost for the same work; or our own at a tenth of the size, to show growth."""
    target: float | None = None
    """The least that the peer's time over ours should be."""
    most_megabytes: float | None = None


def command(*arguments: str, repeats: int = 1) -> Cost:
    """The cheapest of some runs of `python ARGUMENTS`, start-up included: `command("-m", "derive", ...)`."""
    costs = []
    for _ in range(repeats):
        launch = [sys.executable, "-S", "-c", _LAUNCHER, sys.executable, *arguments]
        status, seconds, peak = subprocess.check_output(launch).split()
        if int(status) not in (0, 1):
            raise RuntimeError(f"{' '.join(arguments)} ended with {int(status)}")
        costs.append(Cost(float(seconds), _megabytes(int(peak))))
    return min(costs, key=lambda cost: cost.seconds)


def call(work: Callable[[], Any], *, warm_up: Callable[[], Any] | None = None) -> Cost:
    """The cost of `work()` in a new process, after `warm_up()` has paid for imports and compiling."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, work, warm_up).result()


def _measure(work: Callable[[], Any], warm_up: Callable[[], Any] | None) -> Cost:
    if warm_up:
        warm_up()
    start = _cpu_seconds()
    work()
    seconds = _cpu_seconds() - start
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return Cost(seconds, _megabytes(peak))


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _megabytes(peak: int) -> float:
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
