"""Any of Kendall's queues, one event at a time."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numba import njit

from derive.core.errors import InputError, UnavailableError
from derive.simulation.events import Floats, Ints, pop, push
from derive.simulation.sampling import draw, encode
from derive.simulation.simulator import BACKLOG_END, BACKLOG_START, Totals
from derive.systems.distributions import Exponential
from derive.systems.kendall import Queue

_FCFS, _LCFS, _SIRO = range(3)
_ORDERS = {"FCFS": _FCFS, "GD": _FCFS, "LCFS": _LCFS, "SIRO": _SIRO}
_GAP, _SERVICE = range(2)
_ENDLESS = 2**62
# A queue with many servers needs this many service times to fill, however short the run.
_SERVICES_TO_FILL, _LONGEST_FILL = 20, 4_000_000

_TOTALS = (
    *("time", "number", "number squared", "busy", "empty", "lost", "started", "waited", "periods"),
    *("wait", "wait squared", "delay", "delay squared", BACKLOG_START, BACKLOG_END),
)


def simulator(queue: Queue) -> "_Simulator":
    if queue.arrival_rate == 0:
        raise InputError("nobody arrives, so there is nothing to simulate", fix="Set lambda above 0.")
    table = encode([queue.interarrival or Exponential(queue.arrival_rate), queue.service])
    sizes = (queue.servers, queue.capacity, queue.sources)
    servers, capacity, sources = (int(min(size, _ENDLESS)) for size in sizes)
    offered = float(queue.arrival_rate * queue.service.mean) * (sources if sources < _ENDLESS else 1)
    fill = int(min(_SERVICES_TO_FILL * min(offered, capacity * _SERVICES_TO_FILL, sources), _LONGEST_FILL))
    return _Simulator(table, servers, capacity, sources, queue.discipline, fill)


@dataclass(frozen=True)
class _Simulator:
    table: Floats
    servers: int
    capacity: int
    sources: int
    discipline: str
    least_warmup: int
    extras: tuple[str, ...] = ()
    """Measures that need each customer's own times, which are kept only on request."""
    point: Mapping[str, float] = field(default_factory=dict)

    def asked_for(self, names: Iterable[str], point: Mapping[str, float]) -> "_Simulator":
        extras = tuple(name for name in names if name.partition("_")[0] in _VARIABLES)
        for name in extras:
            if (variable := _VARIABLES[name.partition("_")[0]]) and variable not in point:
                raise UnavailableError(
                    f"simulating {name} needs a value of {variable}", fix=f"Add {variable}=..."
                )
        return replace(self, extras=extras, point=point)

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        warmup = max(warmup, self.least_warmup)
        room = (warmup + customers + 1) * bool(self.extras)
        waits, delays, time_with = np.empty(room), np.empty(room), np.zeros(room)
        most = min(self.capacity, self.sources, warmup + customers) + 2
        # The line starts again from 0 whenever it empties, so a stable queue touches little of it.
        line, ends = np.empty(most), np.empty(min(self.servers + 2, most))
        arrays = (waits, delays, time_with, line, ends, np.empty(len(ends), np.int64))
        sizes = (self.servers, self.capacity, self.sources, _ORDERS[self.discipline])
        totals = dict(zip(_TOTALS, _run(self.table, *sizes, rng, warmup, customers, *arrays), strict=True))
        started = int(totals["started"])
        samples = {"wait": waits[:started], "delay": delays[:started], "number": time_with}
        for name in self.extras:
            totals[name], totals[f"{name} weight"] = _extra(name, samples, self.point)
        if min(self.capacity, self.sources) < _ENDLESS or self.servers == _ENDLESS:
            del totals[BACKLOG_START], totals[BACKLOG_END]
        return totals | {"arrivals": customers}

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        time, started = totals["time"], totals["started"]
        number, wait, delay = totals["number"] / time, totals["wait"] / started, totals["delay"] / started
        found = {
            "utilization": totals["busy"] / time / (self.servers if self.servers < _ENDLESS else math.inf),
            "throughput": started / time,
            "blocking": totals["lost"] / totals["arrivals"],
            "prob_wait": totals["waited"] / started,
            "prob_empty": totals["empty"] / time,
            "mean_number": number,
            "var_number": totals["number squared"] / time - number**2,
            "mean_queue": (totals["number"] - totals["busy"]) / time,
            "mean_wait": wait,
            "var_wait": max(totals["wait squared"] / started - wait**2, 0.0),
            "mean_delay": delay,
            "var_delay": max(totals["delay squared"] / started - delay**2, 0.0),
        }
        if self.servers == 1:
            found["mean_busy_period"] = totals["busy"] / totals["periods"]
        if self.discipline == "GD":
            del found["var_wait"], found["var_delay"]
        return found | {name: totals[name] / totals[f"{name} weight"] for name in self.extras}


_VARIABLES = {"moment": "", "percentile": "", "cdf": "t", "lst": "s", "pgf": "z", "pmf": "n"}


def _extra(name: str, samples: Mapping[str, Floats], point: Mapping[str, float]) -> tuple[float, float]:
    """A total and its weight; 0 and 0, which is "not observed", for a name that means nothing here."""
    kind, _, subject = name.partition("_")
    subject, _, argument = subject.partition(".")
    is_count = subject == "number"
    values, weights = samples.get(subject, np.empty(0)), None
    if is_count:
        weights = np.trim_zeros(values, "b")
        values = np.arange(len(weights), dtype=float)
    try:
        match kind, is_count, bool(argument):
            case "percentile", False, True if len(values):
                return float(np.percentile(values, float(argument))), 1.0
            case "moment", _, True:
                each = values ** int(argument)
            case "cdf", False, False:
                each = (values <= point["t"]).astype(float)
            case "lst", False, False:
                each = np.exp(-point["s"] * values)
            case "pgf", True, False:
                each = point["z"] ** values
            case "pmf", True, False:
                each = values == point["n"]
            case _:
                return 0.0, 0.0
    except ValueError:
        return 0.0, 0.0
    return (float(each.sum()), len(each)) if weights is None else (float(each @ weights), weights.sum())


@njit(cache=True, nogil=True, error_model="numpy")
def _run(
    table: Floats,
    servers: int,
    capacity: int,
    sources: int,
    order: int,
    rng: np.random.Generator,
    warmup: int,
    customers: int,
    waits: Floats,
    delays: Floats,
    time_with: Floats,
    line: Floats,
    ends: Floats,
    unused: Ints,
) -> tuple[float, ...]:
    """The totals, as `_TOTALS` orders them. It fills `waits`, `delays` and `time_with` if they have room."""
    last, recording = warmup + customers, len(waits) > 0
    places = len(line)
    head = waiting = busy = arrived = lost = started = waited = periods = backlog = 0
    now = start = number = number2 = busy_time = empty = wait1 = wait2 = delay1 = delay2 = 0.0
    next_arrival = draw(table, _GAP, rng) / (sources if sources < _ENDLESS else 1)
    while arrived < last:
        present, departs = busy + waiting, busy > 0 and ends[0] <= next_arrival
        moment = ends[0] if departs else next_arrival
        span, now = moment - now, moment
        number += span * present
        number2 += span * present * present
        busy_time += span * busy
        empty += span * (present == 0)
        if recording and arrived >= warmup:
            time_with[present] += span

        since = -1.0
        if departs:
            busy = pop(ends, unused, busy)
            if waiting:
                waiting -= 1
                if order == _FCFS:
                    since = line[head]
                    head = head + 1 if waiting and head + 1 < places else 0
                else:
                    chosen = waiting if order == _LCFS else int(rng.random() * (waiting + 1))
                    since, line[chosen] = line[chosen], line[waiting]
                waited += since < now
        else:
            arrived += 1
            periods += present == 0
            if present >= capacity:
                lost += 1
            elif busy < servers:
                since = now
            else:
                tail = head + waiting
                line[tail if tail < places else tail - places] = now
                waiting += 1

        if since >= 0:
            service, wait = draw(table, _SERVICE, rng), now - since
            busy = push(ends, unused, busy, now + service, 0)
            if recording:
                waits[started], delays[started] = wait, wait + service
            started += 1
            wait1, wait2 = wait1 + wait, wait2 + wait * wait
            delay1, delay2 = delay1 + wait + service, delay2 + (wait + service) ** 2

        if sources < _ENDLESS:
            # Idle times are exponential, so the next arrival may be drawn afresh after any event.
            idle = sources - busy - waiting
            next_arrival = now + draw(table, _GAP, rng) / idle if idle else np.inf
        elif not departs:
            next_arrival = now + draw(table, _GAP, rng)

        if arrived == warmup and not departs:
            start, backlog = now, busy + waiting
            lost = started = waited = periods = 0
            number = number2 = busy_time = empty = wait1 = wait2 = delay1 = delay2 = 0.0
    return (
        now - start, number, number2, busy_time, empty, float(lost), float(started), float(waited),
        float(periods), wait1, wait2, delay1, delay2, float(backlog), float(busy + waiting),
    )  # fmt: skip
