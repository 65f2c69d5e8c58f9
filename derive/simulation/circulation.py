"""The event loop of a network whose chains have bounded populations. Any service distribution will do.

Those in service at a station share its speed equally. The station counts the service that each of
them has had since time began, and keeps them in a heap by the count at which they will be done.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from derive.simulation import events as ev
from derive.simulation.events import NOBODY, Floats, Ints, pick, too_many_visits
from derive.simulation.sampling import draw

# Columns of the totals.
AREA, SQUARES, BUSY, WORK, STATION_COLUMNS = range(5)
STAGE_AREA, VISITS, STAGE_COLUMNS = range(3)
PASSAGES, ARRIVALS, LOST, CHAIN_COLUMNS = range(4)
TIME, AT_START, AT_END, RUN_COLUMNS = range(4)


class Network(NamedTuple):
    places: Ints
    """How many a station serves at once."""
    preempts: Ints
    first_speed: Ints
    speeds: Floats
    """With 0, 1, ... present. A station with a server for everyone has only the first."""
    station_of: Ints
    chain_of: Ints
    services: Floats
    first_link: Ints
    targets: Ints
    chances: Floats
    """Running totals, as are the rates."""
    first_stage: Ints
    rates: Floats
    least: Ints
    most: Ints
    total: Ints


@njit(cache=True, nogil=True, inline="always")
def _merge(a: int, b: int, key: Floats, left: Ints, right: Ints) -> int:
    """Two skew heaps into one, and its root."""
    if a == NOBODY or b == NOBODY:
        return max(a, b)
    if key[b] < key[a]:
        a, b = b, a
    root = a
    while b != NOBODY:
        below, right[a] = right[a], left[a]
        if below == NOBODY or key[b] < key[below]:
            below, b = b, below
        left[a] = below
        a = below
    return root


@njit(cache=True, nogil=True, error_model="numpy")
def run(
    network: Network,
    rng: np.random.Generator,
    warmup: int,
    customers: int,
    room: int,
    by_station: Floats,
    by_stage: Floats,
    by_chain: Floats,
    whole: Floats,
) -> int:
    """A customer is counted on each arrival, and on each new start of one who may not leave."""
    places, preempts, first_speed, speeds, station_of, chain_of, services, first_link, targets, chances = (
        network[:10]
    )
    first_stage, rates, least, most, total = network[10:]
    stations, chains, rate = len(places), len(least), rates[-1]
    present, serving = np.zeros(stations, np.int64), np.full(stations, NOBODY)
    head, tail = np.full(stations, NOBODY), np.full(stations, NOBODY)
    changed, served, speed = np.zeros(stations), np.zeros(stations), np.zeros(stations)
    # A tournament: station s is the leaf at stations + s, and the one that is due first wins at node 1.
    due, winner = np.full(stations, np.inf), np.arange(-stations, stations)
    for node in range(stations - 1, 0, -1):
        winner[node] = winner[2 * node]
    at_stage, stage_changed = np.zeros(len(station_of)), np.zeros(len(station_of))
    stage_of, behind = np.zeros(room, np.int64), np.arange(1, room + 1)
    left, right, work = np.full(room, NOBODY), np.full(room, NOBODY), np.zeros(room)
    population = np.zeros(chains, np.int64)

    def advance(stage: int, now: float) -> None:
        s = station_of[stage]
        elapsed, count = now - changed[s], present[s]
        if count:
            by_station[s, AREA] += elapsed * count
            by_station[s, SQUARES] += elapsed * count * count
            by_station[s, BUSY] += elapsed
            by_station[s, WORK] += elapsed * speed[s]
            served[s] += elapsed * speed[s] / min(count, places[s])
        by_stage[stage, STAGE_AREA] += (now - stage_changed[stage]) * at_stage[stage]
        changed[s] = stage_changed[stage] = now

    def begin_service(s: int, customer: int) -> None:
        """`work` is what a customer still needs while waiting, and the count at which it ends in service."""
        work[customer] += served[s]
        left[customer] = right[customer] = NOBODY
        serving[s] = _merge(serving[s], customer, work, left, right)

    def reschedule(s: int, now: float) -> None:
        count, last = present[s], first_speed[s + 1] - 1
        speed[s] = count if last == first_speed[s] else speeds[min(first_speed[s] + count, last)]
        due[s] = np.inf
        if count:
            due[s] = now + max(work[serving[s]] - served[s], 0.0) * min(count, places[s]) / speed[s]
        node = (stations + s) >> 1
        while node:
            a, b = winner[2 * node], winner[2 * node + 1]
            winner[node], node = (a if due[a] <= due[b] else b), node >> 1

    now = start = 0.0
    spare = inside = counted = visits = filling = 0
    next_arrival = rng.standard_exponential() / rate if rate else np.inf
    observing = False
    while spare < room:
        if counted == warmup + (customers if observing else 0):
            for stage in range(len(station_of)):
                advance(stage, now)
            if observing:
                whole[0, TIME], whole[0, AT_END] = now - start, inside
                return ev.DONE
            by_station[:], by_stage[:], by_chain[:] = 0.0, 0.0, 0.0
            whole[0, AT_START], start, observing = inside, now, True
        s = winner[1]
        if filling < 2 * chains or next_arrival < due[s]:
            if filling < 2 * chains:
                # First each chain up to its least, and then the network up to its own.
                r = filling % chains
                if population[r] >= (least[r] if filling < chains else most[r]) or (
                    filling >= chains and inside >= total[0]
                ):
                    filling += 1
                    continue
            else:
                now, r = next_arrival, pick(rates, 0, chains - 1, rate * rng.random())
                next_arrival, counted = now + rng.standard_exponential() / rate, counted + 1
                by_chain[r, ARRIVALS] += 1
                if population[r] == most[r] or inside == total[1]:
                    by_chain[r, LOST] += 1
                    continue
            customer, spare, stage = spare, behind[spare], first_stage[r]
            population[r] += 1
            inside += 1
        else:
            now, customer = due[s], serving[s]
            stage = stage_of[customer]
            advance(stage, now)
            serving[s] = _merge(left[customer], right[customer], work, left, right)
            present[s] -= 1
            at_stage[stage] -= 1
            if present[s] >= places[s]:
                following, head[s] = head[s], behind[head[s]]
                begin_service(s, following)
            reschedule(s, now)
            by_stage[stage, VISITS] += 1
            visits += 1
            if too_many_visits(visits, counted + inside):
                return ev.TOO_MANY_VISITS
            r, link = chain_of[stage], pick(chances, first_link[stage], first_link[stage + 1], rng.random())
            if link < first_link[stage + 1]:
                stage = targets[link]
            else:
                by_chain[r, PASSAGES] += 1
                if population[r] > least[r] and inside > total[0]:
                    population[r] -= 1
                    behind[customer], spare, inside = spare, customer, inside - 1
                    continue
                stage, counted = first_stage[r], counted + 1

        s = station_of[stage]
        advance(stage, now)
        present[s] += 1
        at_stage[stage] += 1
        stage_of[customer], work[customer] = stage, draw(services, stage, rng)
        if preempts[s] and present[s] > 1:
            displaced, serving[s] = serving[s], NOBODY
            work[displaced] -= served[s]
            behind[displaced], head[s] = head[s], displaced
        if preempts[s] or present[s] <= places[s]:
            begin_service(s, customer)
        else:
            if head[s] == NOBODY:
                head[s] = customer
            else:
                behind[tail[s]] = customer
            tail[s], behind[customer] = customer, NOBODY
        reschedule(s, now)
    return ev.NO_ROOM
