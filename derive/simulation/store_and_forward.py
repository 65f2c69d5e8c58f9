"""The compiled loop for nets that store and forward messages.

A message is always on some *leg*. The leg names a *pool*: the channels that may carry the message,
with a line for each priority. For each of them it also names the leg that follows. A fixed path
has pools of one channel; alternate and random routing have larger ones.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from derive.simulation import events as ev
from derive.simulation.events import NOBODY, Floats, Ints, pick, pop, push, too_many_visits
from derive.simulation.sampling import draw
from derive.simulation.simulator import BACKLOG_END, BACKLOG_START

DELIVERED = -1
END_TO_END = -1
# Columns of the totals by channel and by source.
SENT, BUSY, CHANNEL_DELAY = range(3)
COUNT, DELAY = range(2)
_WHOLE = ("time", "area", "delivered", "delay", "delay^2", "hops", "hops^2", BACKLOG_START, BACKLOG_END)
_TIME, _AREA, _DELIVERED, _DELAY, _DELAY_2, _HOPS, _HOPS_2, _AT_START, _AT_END = range(len(_WHOLE))


class Sources(NamedTuple):
    rates: Floats
    """Running totals."""
    first_leg: Ints
    priority: Ints
    """From 0, which goes first."""
    length: Ints
    """The row of `lengths` to draw from."""
    lengths: Floats


class Legs(NamedTuple):
    pool: Ints
    start: Ints
    """Where the leg's entries in `following` begin: one for each channel of its pool."""
    following: Ints


class Pools(NamedTuple):
    start: Ints
    channels: Ints
    served_start: Ints
    served: Ints
    """For each channel, its places in `channels`."""
    owner: Ints
    """The pool of each place in `channels`."""


class Rules(NamedTuple):
    capacity: Floats
    propagation: Floats
    redrawn: bool
    any_idle: bool
    """Take an idle channel at random, rather than the first on the list."""
    onward: Floats
    """Running chances by which the following leg is drawn, whatever the channel; empty if it is not."""
    bins: int = 0
    bin_width: float = 1.0
    binned: int = END_TO_END


@dataclass(frozen=True)
class Tally:
    whole: Mapping[str, float]
    by_channel: Floats
    by_source: Floats
    histogram: Floats
    """The last bin holds what is past the others."""


def pools_of(lists: Sequence[Sequence[int]], channel_count: int) -> Pools:
    channels = np.array([channel for listed in lists for channel in listed], np.int64)
    sizes = [len(listed) for listed in lists]
    served_start = ev.offsets(np.bincount(channels, minlength=channel_count).tolist())
    owner = np.repeat(np.arange(len(lists)), sizes)
    return Pools(ev.offsets(sizes), channels, served_start, np.argsort(channels, kind="stable"), owner)


def run(
    net: tuple[Sources, Legs, Pools, Rules], rng: np.random.Generator, warmup: int, messages: int
) -> Tally:
    sources, _, _, rules = net
    whole, by_channel = np.zeros(len(_WHOLE)), np.zeros((len(rules.capacity), 3))
    by_source, histogram = np.zeros((len(sources.rates), 2)), np.zeros(rules.bins + 1)
    totals = (whole, by_channel, by_source, histogram)
    ev.run_with_room(lambda room: _run(*net, rng, warmup, messages, room, *totals), rng)
    return Tally(dict(zip(_WHOLE, whole, strict=True)), by_channel, by_source, histogram)


def overall(totals: Mapping[str, np.float64]) -> dict[str, np.float64]:
    """The measures that come from `Tally.whole`."""
    delay, hops = totals["delay"] / totals["delivered"], totals["hops"] / totals["delivered"]
    return {
        "mean_delay": delay,
        "var_delay": totals["delay^2"] / totals["delivered"] - delay**2,
        "mean_hops": hops,
        "var_hops": totals["hops^2"] / totals["delivered"] - hops**2,
        "mean_number": totals["area"] / totals["time"],
        "throughput": totals["delivered"] / totals["time"],
    }


@njit(cache=True, nogil=True, error_model="numpy")
def _run(
    sources: Sources,
    legs: Legs,
    pools: Pools,
    rules: Rules,
    rng: np.random.Generator,
    warmup: int,
    messages: int,
    room: int,
    whole: Floats,
    by_channel: Floats,
    by_source: Floats,
    histogram: Floats,
) -> int:
    """An event is a message that ends its transmission, if it is `on` a channel, or else its propagation."""
    rates, first_leg, priority, length_row, lengths = sources
    leg_pool, leg_start, following = legs
    pool_start, pool_channels, served_start, served, owner = pools
    capacity, propagation, redrawn, any_idle, onward, bins, bin_width, binned = rules
    rate, levels = rates[-1], priority.max() + 1
    head, tail = np.full((len(pool_start), levels), NOBODY), np.full((len(pool_start), levels), NOBODY)
    busy = np.zeros(len(capacity), np.bool_)
    source, leg, hops = np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros(room, np.int64)
    on, behind = np.full(room, NOBODY), np.arange(1, room + 1)
    born, joined, length = np.zeros(room), np.zeros(room), np.zeros(room)
    times, events = np.zeros(room + 1), np.zeros(room + 1, np.int64)
    size = spare = inside = arrivals = visits = 0
    start = before = 0.0
    next_arrival = rng.standard_exponential() / rate

    def send(message: int, place: int, now: float, size: int) -> int:
        channel, option = pool_channels[place], place - pool_start[owner[place]]
        if len(onward):
            option = pick(onward, 0, len(onward) - 1, rng.random())
        if redrawn or hops[message] == 0:
            length[message] = draw(lengths, length_row[source[message]], rng)
        busy[channel], on[message] = True, channel
        leg[message] = following[leg_start[leg[message]] + option]
        hops[message] += 1
        by_channel[channel, BUSY] += length[message] / capacity[channel]
        return push(times, events, size, now + length[message] / capacity[channel], message)

    def serve_next(channel: int, now: float, size: int) -> int:
        for level in range(levels):
            chosen, oldest = NOBODY, np.inf
            for k in range(served_start[channel], served_start[channel + 1]):
                waiting = head[owner[served[k]], level]
                if waiting != NOBODY and joined[waiting] < oldest:
                    chosen, oldest = served[k], joined[waiting]
            if chosen != NOBODY:
                waiting = head[owner[chosen], level]
                head[owner[chosen], level] = behind[waiting]
                return send(waiting, chosen, now, size)
        return size

    def count(delay: float) -> None:
        histogram[int(min(delay / bin_width, bins))] += 1

    while spare < room:
        external = size == 0 or next_arrival < times[0]
        now = next_arrival if external else times[0]
        whole[_AREA] += inside * (now - before)
        before = now
        if external:
            if arrivals == warmup + messages:
                whole[_TIME], whole[_AT_END] = now - start, inside
                return ev.DONE
            if arrivals == warmup:
                whole[:], by_channel[:], by_source[:], histogram[:] = 0.0, 0.0, 0.0, 0.0
                whole[_AT_START], start = inside, now
            next_arrival += rng.standard_exponential() / rate
            arrivals, inside = arrivals + 1, inside + 1
            message, spare = spare, behind[spare]
            source[message] = pick(rates, 0, len(rates) - 1, rate * rng.random())
            leg[message], hops[message], born[message] = first_leg[source[message]], 0, now
        else:
            message = events[0]
            size = pop(times, events, size)
            channel = on[message]
            if channel != NOBODY:
                visits += 1
                if too_many_visits(visits, arrivals):
                    return ev.TOO_MANY_VISITS
                busy[channel], on[message] = False, NOBODY
                by_channel[channel, SENT] += 1
                by_channel[channel, CHANNEL_DELAY] += now - joined[message]
                if channel == binned:
                    count(now - joined[message])
                size = serve_next(channel, now, size)
                if propagation[channel] > 0:
                    size = push(times, events, size, now + propagation[channel], message)
                    continue

        if leg[message] == DELIVERED:
            delay = now - born[message]
            by_source[source[message], COUNT] += 1
            by_source[source[message], DELAY] += delay
            whole[_DELIVERED] += 1
            whole[_DELAY] += delay
            whole[_DELAY_2] += delay**2
            whole[_HOPS] += hops[message]
            whole[_HOPS_2] += hops[message] ** 2
            if binned == END_TO_END:
                count(delay)
            behind[message], spare, inside = spare, message, inside - 1
            continue
        pool, level = leg_pool[leg[message]], priority[source[message]]
        joined[message], chosen, idle = now, NOBODY, 0
        for place in range(pool_start[pool], pool_start[pool + 1]):
            if not busy[pool_channels[place]]:
                idle += 1
                if idle == 1 or (any_idle and idle * rng.random() < 1):
                    chosen = place
        if chosen != NOBODY:
            size = send(message, chosen, now, size)
            continue
        if head[pool, level] == NOBODY:
            head[pool, level] = message
        else:
            behind[tail[pool, level]] = message
        tail[pool, level], behind[message] = message, NOBODY
    return ev.NO_ROOM
