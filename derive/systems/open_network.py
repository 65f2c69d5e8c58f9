"""Stations that customers enter from outside, pass between at random, and in the end leave."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp

from derive.core.errors import LimitError, UnstableError
from derive.systems.distributions import Distribution
from derive.systems.stations import Stations
from derive.systems.table import Table

MAX_STAGES = 2_000
MAX_SERVERS = 2_000


@dataclass(frozen=True)
class Station:
    name: str
    servers: int | None
    """None where there is a server for everyone."""
    shared: bool
    """Whether all present share the servers equally, rather than taking them in order of arrival."""


@dataclass(frozen=True)
class Stage:
    """A place where a customer of one class can be."""

    customers: str
    """The name of the class; empty in a network without classes."""
    station: int
    arrivals: sp.Expr
    service: Distribution
    routing: Mapping[int, sp.Expr]
    """The chance of each stage that may come next. With what is left, the customer leaves."""


@dataclass(frozen=True)
class OpenNetwork:
    stations: tuple[Station, ...]
    classes: tuple[str, ...]
    stages: tuple[Stage, ...]
    """Only those that someone reaches."""


def describe(table: Table) -> OpenNetwork:
    table.allow("station", "class")
    rows = table.named_tables("station")
    stations = tuple(_station(name, row) for name, row in rows.items())
    reader = _Stages(rows)
    classes = table.named_tables("class") if "class" in table else {}
    for name, row in classes.items():
        if name in rows:
            raise row.error("name", f"'{name}' is a station's name too", "Give each its own name.")
        reader.add_class(name, row)
    entrances = {name: row for name, row in rows.items() if "arrivals" in row}
    if not classes:
        arrivals = {name: row.number("arrivals", "nonnegative") for name, row in entrances.items()}
        reader.add_random_walk("", arrivals, Table(table.symbols, {}, ("station",)))
    elif entrances:
        fix = "With classes, give each [[class]] its own, as in arrivals = { station = rate }."
        raise next(iter(entrances.values())).error("arrivals", "these arrivals have no class", fix)
    if not reader.stages:
        raise table.error("station", "nobody arrives", "Give a station arrivals = RATE, above 0.")
    if max(len(reader.stages), len(stations)) > MAX_STAGES:
        raise LimitError(
            f"the network has more than {MAX_STAGES:,} stations, counting each once for each class in it",
            fix="Merge classes that behave alike, or solve its parts one by one.",
        )
    return OpenNetwork(stations, tuple(classes), tuple(reader.stages))


def _station(name: str, row: Table) -> Station:
    row.allow("name", "arrivals", "service", "servers", "discipline", "routing")
    unlimited = row.number("servers", "positive count", 1, infinite=True) == sp.oo
    servers = None if unlimited else row.integer("servers", 1, least=1)
    if servers and servers > MAX_SERVERS:
        raise row.error("servers", f"is past the limit of {MAX_SERVERS:,}", 'Write servers = "inf".')
    discipline = row.choice("discipline", ("fcfs", "fifo", "ps", "processor-sharing"), "fcfs")
    return Station(name, servers, discipline in ("ps", "processor-sharing") and not unlimited)


class _Stages(Stations):
    """Reads each class's stages."""

    def __init__(self, rows: Mapping[str, Table]) -> None:
        super().__init__(rows)
        self.stages: list[Stage] = []

    def add_class(self, name: str, row: Table) -> None:
        if "route" not in row:
            row.allow("name", "arrivals", "service", "routing", "route")
            row.raw("arrivals")
            given = self.by_station(row, "arrivals")
            self.add_random_walk(name, {place: given.number(place, "nonnegative") for place in given}, row)
            return
        row.allow("name", "rate", "service", "route")
        route, rate = self.route(row), row.number("rate", "nonnegative")
        route = route if rate != 0 else []
        services = self.services(row, route)
        for step, place in enumerate(route):
            onward = {len(self.stages) + 1: sp.S.One} if step + 1 < len(route) else {}
            arrivals = rate if step == 0 else sp.S.Zero
            self.stages.append(Stage(name, self.numbers[place], arrivals, services[place], onward))

    def add_random_walk(self, name: str, arrivals: Mapping[str, sp.Expr], row: Table) -> None:
        given = self.routing(row)
        routing = {place: given.get(place, {}) for place in self.rows}
        reached = _reachable((place for place, rate in arrivals.items() if rate != 0), routing)
        places = [place for place in self.rows if place in reached]
        _refuse_traps({place: routing[place] for place in places})
        services = self.services(row, places)
        stage_of = {place: number for number, place in enumerate(places, start=len(self.stages))}
        for place in places:
            onward = {stage_of[following]: chance for following, chance in routing[place].items()}
            rate = arrivals.get(place, sp.S.Zero)
            self.stages.append(Stage(name, self.numbers[place], rate, services[place], onward))


def _reachable(starts: Iterable[str], links: Mapping[str, Iterable[str]]) -> set[str]:
    reached = set(starts)
    frontier = list(reached)
    while frontier:
        new = set(links[frontier.pop()]) - reached
        reached |= new
        frontier += new
    return reached


def _refuse_traps(routing: Mapping[str, Mapping[str, sp.Expr]]) -> None:
    feeders: dict[str, list[str]] = {place: [] for place in routing}
    for place, chances in routing.items():
        for following in chances:
            feeders[following].append(place)
    exits = (place for place, chances in routing.items() if sp.cancel(sp.Add(*chances.values())) != 1)
    can_leave = _reachable(exits, feeders)
    if trapped := [place for place in routing if place not in can_leave]:
        raise UnstableError(
            f"the network is unstable: customers who reach '{trapped[0]}' can never leave",
            fix="Make some station's routing add up to less than 1, or use the closed-network model.",
        )
