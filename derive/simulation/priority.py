"""A priority queue, run customer by customer.

Within a class customers are served in order of arrival, so only the oldest of each is kept, and the
next one's arrival is drawn when it leaves. Memory stays the same even when a class never clears.
"""

from collections.abc import Mapping
from itertools import accumulate

import numpy as np
from numba import njit
from numpy.typing import NDArray

from derive.core.errors import UnavailableError
from derive.simulation.sampling import draw, encode
from derive.simulation.simulator import BACKLOG_END, BACKLOG_START, Totals
from derive.systems.priority import Preemption, PrioritySystem

# A class's backlog is growing for good when its rise is this many times the root of its arrivals.
RUNAWAY = 5
# A class of rate 0 is sampled by customers who take no time, at this share of the others' rate.
PROBE_SHARE = 0.25

_TOTALS = ("served", "waited", "stayed", "busy", "rise")
_SERVED, _WAITED, _STAYED, _BUSY, _RISE = range(len(_TOTALS))

Floats = NDArray[np.float64]


class PrioritySimulator:
    def __init__(self, system: PrioritySystem) -> None:
        if system.slopes_wanted:
            fix = "Put the slopes that `derive solve` prints in place of relative_wait."
            raise UnavailableError("a simulation needs the slopes themselves", fix=fix)
        self.listed = [each.name for each in system.classes]
        self.preemption = system.preemption
        ranked = [each for tier in system.tiers for each in tier]
        self.names = [each.name for each in ranked]
        self.services = encode(each.service for each in ranked)
        self.tiers = np.array([level for level, tier in enumerate(system.tiers) for _ in tier])
        self.slopes = np.array([float(each.slope) for each in ranked])
        self.rates = np.array([float(each.rate) for each in ranked])
        self.costs = np.array([1.0 if each.cost is None else float(each.cost) for each in ranked])
        self.priced = ranked[0].cost is not None
        brought = list(
            accumulate(sum(each.rate * each.service.mean for each in tier) for tier in system.tiers)
        )
        # More work comes to these, with the classes above, than there is time for.
        self.swamped = np.array([bool(brought[level] >= 1) for level in self.tiers])
        self.pace = float(sum(each.rate / max(1, each.rate * each.service.mean) for each in ranked))
        if self.pace == 0:
            raise UnavailableError("no customer ever arrives", fix="Give some class a rate above 0.")
        # Where service can be interrupted, a customer who takes no time would not stand for a real one.
        self.probed = (self.rates == 0) & ~self.swamped & (self.preemption is Preemption.NONE)

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        start, end = warmup / self.pace, (warmup + customers) / self.pace
        rates = np.where(self.probed, PROBE_SHARE * self.pace / max(1, self.probed.sum()), self.rates)
        totals = _serve(
            rng,
            self.services,
            (self.tiers, self.slopes, rates),
            (self.swamped, self.probed),
            self.preemption is not Preemption.NONE,
            self.preemption is Preemption.RESTART,
            start,
            end,
        )
        # Only a rise matters, and that of a swamped class is no news.
        rise = totals[~self.swamped & ~self.probed, _RISE].sum()
        flat = {
            f"{kind} {k}": row[column] for k, row in enumerate(totals) for column, kind in enumerate(_TOTALS)
        }
        return flat | {"time": end - start, BACKLOG_START: 0.0, BACKLOG_END: rise}

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        served, waited, stayed, busy, rise = (
            np.array([totals[f"{kind} {k}"] for k in range(len(self.names))]) for kind in _TOTALS
        )
        time, real = totals["time"], self.rates > 0
        stuck = self.swamped.copy()
        if self.preemption is Preemption.RESTART:
            # Work done twice can swamp a class whose load alone would clear.
            runaway = rise > RUNAWAY * np.sqrt(self.rates * time)
            stuck |= self.tiers >= self.tiers[runaway].min(initial=len(self.names))
        waited, stayed = np.where(stuck, np.inf, waited), np.where(stuck, np.inf, stayed)
        number, throughput = np.where(real, stayed / time, 0), np.where(real, served / time, 0)
        by_class = {"mean_wait": waited / served, "mean_delay": stayed / served}
        by_class |= {"mean_number": number, "throughput": throughput, "utilization": busy / time}
        overall = {
            "mean_wait": waited[real].sum() / served[real].sum(),
            "mean_delay": stayed[real].sum() / served[real].sum(),
        }
        place = {name: k for k, name in enumerate(self.names)}
        found: dict[str, float | np.float64] = {}
        for measure, values in by_class.items():
            found |= {f"{measure}.{name}": values[place[name]] for name in self.listed}
            found[measure] = overall.get(measure, values.sum())
        if self.priced:
            found["mean_cost"] = (self.costs * number)[self.costs > 0].sum()
        return found


def simulator(system: PrioritySystem) -> PrioritySimulator:
    return PrioritySimulator(system)


@njit(cache=True, nogil=True)
def _serve(
    rng: np.random.Generator,
    services: Floats,
    classes: tuple[NDArray[np.int64], Floats, Floats],
    marks: tuple[NDArray[np.bool_], NDArray[np.bool_]],
    preemptive: bool,
    restart: bool,
    start: float,
    end: float,
) -> Floats:
    tiers, slopes, rates = classes
    swamped, probed = marks
    count = len(rates)
    totals = np.zeros((count, len(_TOTALS)))
    arrived, needs = np.full(count, np.inf), np.zeros(count)
    for k in range(count):
        if rates[k] > 0:
            # A swamped class starts with a queue that will last, as it would in the long run.
            arrived[k] = rng.standard_exponential() / rates[k] - (end if swamped[k] else 0.0)
            needs[k] = draw(services, k, rng)
    left = needs.copy()
    now, serving, observing = 0.0, -1, False
    while now < end:
        if not observing and now >= start:
            observing = True
            totals[:, _RISE] -= _backlog(arrived, rates, now)
        if serving < 0:
            serving = _highest(tiers, slopes, arrived, now)
        if serving < 0:
            now = arrived.min()
            continue
        k = serving
        finish = now if probed[k] else now + left[k]
        until, serving = _interruption(tiers, slopes, arrived, k, now, finish) if preemptive else (finish, -1)
        totals[k, _BUSY] += max(0.0, min(until, end) - max(now, start))
        now = until
        if serving >= 0:
            left[k] = needs[k] if restart else finish - now
            continue
        if start <= now < end:
            stay = now - arrived[k] + (needs[k] if probed[k] else 0.0)
            totals[k, _SERVED] += 1
            totals[k, _STAYED] += stay
            totals[k, _WAITED] += stay - needs[k]
        arrived[k] += rng.standard_exponential() / rates[k]
        left[k] = needs[k] = draw(services, k, rng)
    totals[:, _RISE] += _backlog(arrived, rates, end)
    return totals


@njit(cache=True, nogil=True, inline="always")
def _highest(tiers: NDArray[np.int64], slopes: Floats, arrived: Floats, now: float) -> int:
    """The class whose oldest customer has the highest priority; -1 if nobody is present."""
    best = -1
    for k in range(len(tiers)):
        if best >= 0 and tiers[k] > tiers[best]:
            break
        if arrived[k] > now:
            continue
        if best < 0:
            best = k
        elif slopes[k] == slopes[best]:
            best = k if arrived[k] < arrived[best] else best
        elif slopes[k] * (now - arrived[k]) > slopes[best] * (now - arrived[best]):
            best = k
    return best


@njit(cache=True, nogil=True, inline="always")
def _interruption(
    tiers: NDArray[np.int64], slopes: Floats, arrived: Floats, serving: int, now: float, finish: float
) -> tuple[float, int]:
    """When the service stops, and the class that overtakes it; -1 if it runs to its finish."""
    until, by = finish, -1
    for k in range(serving):
        if tiers[k] < tiers[serving]:
            passes = arrived[k]
        elif slopes[k] > slopes[serving]:
            passes = arrived[k] + slopes[serving] * (arrived[k] - arrived[serving]) / (
                slopes[k] - slopes[serving]
            )
        else:
            continue
        if passes < until:
            until, by = passes, k
    return max(until, now), by


@njit(cache=True, nogil=True)
def _backlog(arrived: Floats, rates: Floats, now: float) -> Floats:
    """Each class's oldest customer, if it has come, and those to be expected behind it."""
    return (arrived <= now) + rates * np.maximum(now - arrived, 0.0)
