"""An open network, customer by customer. Any service distribution will do at any station."""

from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numba import njit

from derive.simulation import events as ev
from derive.simulation.events import NOBODY, Floats, Ints, pick, pop, push, too_many_visits
from derive.simulation.sampling import draw, encode
from derive.simulation.simulator import BACKLOG_END, BACKLOG_START, Totals
from derive.systems.open_network import OpenNetwork

_UNLIMITED = 2**62
# Columns of the totals by station, by stage, and of the whole run.
_AREA, _BUSY = range(2)
_VISITS, _VISIT_TIME, _SERVICE_TIME, _EXITS, _DELAY = range(5)
_TIME, _AT_START, _AT_END = range(3)


class _Network(NamedTuple):
    servers: Ints
    shared: Ints
    station_of: Ints
    services: Floats
    entrances: Ints
    entrance_rates: Floats
    """Running totals, as are the chances."""
    first_link: Ints
    targets: Ints
    chances: Floats


class _Simulator:
    def __init__(self, system: OpenNetwork) -> None:
        self.system, stages = system, system.stages
        entrances = [number for number, stage in enumerate(stages) if stage.arrivals != 0]
        self.network = _Network(
            np.array([station.servers or _UNLIMITED for station in system.stations], np.int64),
            np.array([station.shared for station in system.stations], np.int64),
            np.array([stage.station for stage in stages], np.int64),
            encode(stage.service for stage in stages),
            np.array(entrances, np.int64),
            np.cumsum([float(stages[number].arrivals) for number in entrances]),
            ev.offsets([len(stage.routing) for stage in stages]),
            np.array([target for stage in stages for target in stage.routing], np.int64),
            np.array([float(c) for stage in stages for c in accumulate(stage.routing.values())], np.float64),
        )

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        system, whole = self.system, np.zeros(3)
        by_station, by_stage = np.zeros((len(system.stations), 2)), np.zeros((len(system.stages), 5))
        ev.run_with_room(
            lambda room: _run(self.network, rng, warmup, customers, room, by_station, by_stage, whole), rng
        )
        totals = {"time": whole[_TIME], BACKLOG_START: whole[_AT_START], BACKLOG_END: whole[_AT_END]}
        return totals | {f"{k}": x for k, x in enumerate([*by_station.flat, *by_stage.flat])}

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        system, time, station_of = self.system, totals["time"], self.network.station_of
        flat = np.array([totals[f"{k}"] for k in range(2 * len(system.stations) + 5 * len(system.stages))])
        by_station = flat[: 2 * len(system.stations)].reshape(-1, 2)
        by_stage = flat[2 * len(system.stations) :].reshape(-1, 5)
        found = {
            "throughput": by_stage[:, _EXITS].sum() / time,
            "mean_number": by_station[:, _AREA].sum() / time,
            "mean_delay": by_stage[:, _DELAY].sum() / by_stage[:, _EXITS].sum(),
        }
        for name in system.classes:
            own = by_stage[[stage.customers == name for stage in system.stages]].sum(axis=0)
            found[f"throughput.{name}"] = own[_EXITS] / time
            found[f"mean_number.{name}"] = own[_VISIT_TIME] / time
            found[f"mean_delay.{name}"] = own[_DELAY] / own[_EXITS]
        visits = np.zeros((len(system.stations), 5))
        np.add.at(visits, station_of, by_stage)
        for station, (area, busy), own in zip(system.stations, by_station, visits, strict=True):
            found[f"throughput.{station.name}"] = own[_VISITS] / time
            if station.servers:
                found[f"utilization.{station.name}"] = busy / time / station.servers
            found[f"mean_number.{station.name}"] = area / time
            found[f"mean_delay.{station.name}"] = own[_VISIT_TIME] / own[_VISITS]
            if station.servers:
                found[f"mean_wait.{station.name}"] = (own[_VISIT_TIME] - own[_SERVICE_TIME]) / own[_VISITS]
        return found


def simulator(system: OpenNetwork) -> _Simulator:
    return _Simulator(system)


@njit(cache=True, nogil=True, error_model="numpy")
def _run(
    network: _Network,
    rng: np.random.Generator,
    warmup: int,
    customers: int,
    room: int,
    by_station: Floats,
    by_stage: Floats,
    whole: Floats,
) -> int:
    """An event is a customer whose service ends, or `-1 - s` for the next to finish at shared station s.

    A shared station counts the service that each customer present has had since time began, and
    keeps its line in order of the count at which each will be done.
    """
    servers, shared, station_of, services, entrances, entrance_rates, first_link, targets, chances = network
    stations, rate = len(servers), entrance_rates[-1]
    present, head, tail = np.zeros(stations, np.int64), np.full(stations, NOBODY), np.full(stations, NOBODY)
    changed, served, due = np.zeros(stations), np.zeros(stations), np.zeros(stations)
    stage_of, behind = np.zeros(room, np.int64), np.arange(1, room + 1)
    born, joined, work, done_at = np.zeros(room), np.zeros(room), np.zeros(room), np.zeros(room)
    times, events = np.zeros(room + 2), np.zeros(room + 2, np.int64)
    size = spare = inside = arrivals = visits = 0
    start, next_arrival = 0.0, rng.standard_exponential() / rate

    def advance(s: int, now: float) -> None:
        elapsed, busy = now - changed[s], min(present[s], servers[s])
        by_station[s, _AREA] += elapsed * present[s]
        by_station[s, _BUSY] += elapsed * busy
        if shared[s] and busy:
            served[s] += elapsed * busy / present[s]
        changed[s] = now

    def reschedule(s: int, now: float, size: int) -> int:
        left = max(done_at[head[s]] - served[s], 0.0)
        due[s] = now + left * present[s] / min(present[s], servers[s])
        return push(times, events, size, due[s], -1 - s)

    while spare < room and size < room:
        if size == 0 or next_arrival < times[0]:
            now = next_arrival
            if arrivals == warmup or arrivals == warmup + customers:
                for s in range(stations):
                    advance(s, now)
                if arrivals > warmup:
                    whole[_TIME], whole[_AT_END] = now - start, inside
                    return ev.DONE
                by_station[:], by_stage[:], whole[_AT_START], start = 0.0, 0.0, inside, now
            next_arrival += rng.standard_exponential() / rate
            arrivals, inside = arrivals + 1, inside + 1
            customer, spare = spare, behind[spare]
            born[customer] = now
            stage = entrances[pick(entrance_rates, 0, len(entrances) - 1, rate * rng.random())]
        else:
            now, customer = times[0], events[0]
            size = pop(times, events, size)
            if customer < 0:
                s = -1 - customer
                if now != due[s] or present[s] == 0:
                    continue
                customer, head[s] = head[s], behind[head[s]]
            stage = stage_of[customer]
            s = station_of[stage]
            advance(s, now)
            present[s] -= 1
            if shared[s]:
                size = reschedule(s, now, size) if present[s] else size
            elif present[s] >= servers[s]:
                following, head[s] = head[s], behind[head[s]]
                size = push(times, events, size, now + work[following], following)
            by_stage[stage, _VISITS] += 1
            by_stage[stage, _VISIT_TIME] += now - joined[customer]
            by_stage[stage, _SERVICE_TIME] += work[customer]
            visits += 1
            if too_many_visits(visits, arrivals):
                return ev.TOO_MANY_VISITS
            link = pick(chances, first_link[stage], first_link[stage + 1], rng.random())
            if link == first_link[stage + 1]:
                by_stage[stage, _EXITS] += 1
                by_stage[stage, _DELAY] += now - born[customer]
                behind[customer], spare, inside = spare, customer, inside - 1
                continue
            stage = targets[link]

        s = station_of[stage]
        advance(s, now)
        present[s] += 1
        stage_of[customer], joined[customer], work[customer] = stage, now, draw(services, stage, rng)
        if shared[s]:
            done_at[customer] = served[s] + work[customer]
            ahead, after = NOBODY, head[s]
            while after != NOBODY and done_at[after] <= done_at[customer]:
                ahead, after = after, behind[after]
            behind[customer] = after
            if ahead == NOBODY:
                head[s] = customer
            else:
                behind[ahead] = customer
            size = reschedule(s, now, size)
        elif present[s] <= servers[s]:
            size = push(times, events, size, now + work[customer], customer)
        else:
            if head[s] == NOBODY:
                head[s] = customer
            else:
                behind[tail[s]] = customer
            tail[s], behind[customer] = customer, NOBODY
    return ev.NO_ROOM
