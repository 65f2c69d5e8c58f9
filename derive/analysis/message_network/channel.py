"""One channel: the traffic that the routes put on it, and its delay as a queue on its own."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import sympy as sp

from derive.analysis.isolated_station import mean_number
from derive.core.errors import UnavailableError
from derive.methods.fields import factored
from derive.notation.text import label
from derive.systems.distributions import Exponential
from derive.systems.message_network import Channel, MessageNetwork, Route

# The steps speak of a typical channel i, of N.
INDEX, COUNT = sp.Symbol("i"), label("N")
RATE, LENGTH, CAPACITY, COST, DELAY, PROPAGATION = (
    sp.IndexedBase(name)[INDEX] for name in ("lambda", "m", "C", "d", "T", "P")
)
GAMMA, MEAN_DELAY = label(r"\gamma"), label("T")


def over_channels(term: sp.Expr) -> sp.Expr:
    return sp.Sum(term, (INDEX, 1, COUNT))


@dataclass(frozen=True)
class Traffic:
    channel: Channel
    rate: sp.Expr
    length: sp.Expr
    """The mean."""
    by_priority: dict[int, sp.Expr]
    relays: bool
    """Whether some of its messages have crossed a channel before."""

    @property
    def load(self) -> sp.Expr:
        """The least capacity that carries the traffic."""
        return self.rate * self.length


def traffic_on_channels(system: MessageNetwork) -> list[Traffic]:
    crossing: list[list[Route]] = [[] for _ in system.channels]
    for route in system.routes:
        for number in route.channels:
            crossing[number].append(route)
    relaying = {number for route in system.routes for number in route.channels[1:]}
    return [_traffic(c, crossing[number], number in relaying) for number, c in enumerate(system.channels)]


def _traffic(channel: Channel, routes: list[Route], relays: bool) -> Traffic:
    lengths = {route.length for route in routes}
    if len(lengths) > 1 or not all(isinstance(length, Exponential) for length in lengths):
        raise UnavailableError(
            f"the lengths on '{channel.name}' are not of one exponential distribution, as the formulas need",
            fix="Use `derive simulate`.",
        )
    rates = defaultdict(list)
    for route in routes:
        rates[route.priority].append(route.rate)
    by_priority = {priority: sp.Add(*rates[priority]) for priority in sorted(rates)}
    rate = sp.Add(*by_priority.values())
    return Traffic(channel, rate, lengths.pop().mean if lengths else sp.S.Zero, by_priority, relays)


@cache
def delay_formula() -> sp.Expr:
    """Of the typical channel, from the mean number at it."""
    return factored(mean_number(RATE * LENGTH / CAPACITY, 1) / RATE)


def delay_with(spare: sp.Expr, length: sp.Expr) -> sp.Expr:
    """The same, given how much capacity the load leaves spare."""
    return _in_terms_of_spare().xreplace({CAPACITY: spare, LENGTH: length})


@cache
def _in_terms_of_spare() -> sp.Expr:
    return factored(delay_formula().xreplace({CAPACITY: CAPACITY + RATE * LENGTH}))


@cache
def priority_wait() -> tuple[sp.Basic, sp.Expr]:
    """The mean-value relation for one priority's wait, and its solution.

    The load of higher priorities is u and the priority's own is v. A newcomer waits for the
    transmission under way (R), for the work that waits at its priority or above, and for higher
    priorities that come meanwhile. The work that waits ahead is unchanged by the order within it, so
    it is that of a single class which waits R / (1 - u - v).
    """
    residual, higher, own, wait = label("R"), label("u"), label("v"), label("W")
    (pooled,) = sp.solve(wait - residual - (higher + own) * wait, wait)
    relation = sp.Eq(wait, residual + (higher + own) * pooled + higher * wait)
    return relation, factored(sp.solve(relation, wait)[0])


def delay_of_priority(traffic: Traffic, capacity: sp.Expr, priority: int) -> sp.Expr:
    service = traffic.length / capacity
    higher = sp.Add(*(rate for other, rate in traffic.by_priority.items() if other < priority))
    values = {
        "R": traffic.rate * service**2,
        "u": higher * service,
        "v": traffic.by_priority[priority] * service,
    }
    return service + priority_wait()[1].xreplace({label(name): value for name, value in values.items()})
