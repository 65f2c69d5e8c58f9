"""A chain's stages, from its demands, its fixed route or its routing chances."""

from collections.abc import Iterable, Mapping

import sympy as sp

from derive.core.errors import did_you_mean
from derive.methods.graphs import closed_classes
from derive.systems.closed_network.parts import Stage, in_a_row
from derive.systems.distributions import Distribution, Exponential, read_distribution
from derive.systems.table import Table

_Routing = Mapping[str, Mapping[str, sp.Expr]]


class Routes:
    """What a chain leaves unsaid, it takes from the station."""

    def __init__(self, rows: Mapping[str, Table]) -> None:
        self.rows = rows
        self.numbers = {name: number for number, name in enumerate(rows)}
        self.services = {n: read_distribution(row, "service") for n, row in rows.items() if "service" in row}
        self.routing = {name: self._chances(row, "routing") for name, row in rows.items() if "routing" in row}

    def stages(self, row: Table, *, closed: bool) -> tuple[Stage, ...]:
        clashes = {"demand": ("route", "routing", "service", "start"), "route": ("routing", "start")}
        for key, others in clashes.items():
            for other in others:
                if key in row and other in row:
                    raise row.error(other, f"cannot be given with {key}", "Keep one of them.")
        if "demand" in row:
            return self._by_demand(row)
        if "route" in row:
            return self._by_route(row)
        return self._by_routing(row, closed)

    def _by_demand(self, row: Table) -> tuple[Stage, ...]:
        given = self._by_station(row, "demand")
        places = [place for place in given if given.number(place, "any") != 0]
        if not places:
            raise row.error("demand", "is 0 everywhere", "Give some station a demand above 0.")
        return in_a_row([(self.numbers[p], Exponential(1 / given.number(p, "positive"))) for p in places])

    def _by_route(self, row: Table) -> tuple[Stage, ...]:
        route = [str(place).strip() for place in row.items("route")]
        if not route:
            raise row.error("route", "is empty", "List the stations in the order of their visits.")
        self._require_stations(route, row, "route")
        services = self._services(row, route)
        return in_a_row([(self.numbers[place], services[place]) for place in route])

    def _by_routing(self, row: Table, closed: bool) -> tuple[Stage, ...]:
        own = self._by_station(row, "routing")
        routing = self.routing | {place: self._chances(own, place) for place in own}
        if not routing and "start" not in row:
            fix = "Give it demand = { station = time }, route = [...], or routing."
            raise row.error(None, "this chain goes nowhere", fix)
        start = row.text("start", next(iter([*own, *routing]), None))
        self._require_stations([start], row, "start")
        places = [start]
        for place in places:
            places += [following for following in routing.get(place, {}) if following not in places]
        onward = {place: dict(routing.get(place, {})) for place in places}
        if closed:
            _end_passages_at(start, onward, row)
        _refuse_traps(onward, row, f"return to '{start}'" if closed else "leave")
        services, stage_of = self._services(row, places), {place: k for k, place in enumerate(places)}
        return tuple(
            Stage(self.numbers[place], services[place], {stage_of[to]: p for to, p in onward[place].items()})
            for place in places
        )

    def _services(self, row: Table, places: Iterable[str]) -> dict[str, Distribution]:
        own = self._by_station(row, "service")
        known = self.services | {place: read_distribution(own, place) for place in own}
        for place in places:
            if place not in known:
                unset = f"exp(mu{self.numbers[place] + 1})"
                known[place] = read_distribution(self.rows[place], "service", unset)
            if known[place].mean == 0:
                raise row.error(None, f"a visit to '{place}' takes no time", "Leave the station out.")
        return known

    def _chances(self, row: Table, key: str) -> dict[str, sp.Expr]:
        given = self._by_station(row, key)
        chances = {place: given.number(place, "probability") for place in given}
        with row.blame(key):
            row.hold(sp.Add(*chances.values()), "probability", "the sum of the chances")
        return {place: chance for place, chance in chances.items() if chance != 0}

    def _by_station(self, row: Table, key: str) -> Table:
        given = row.table(key)
        self._require_stations(given, row, key)
        return given

    def _require_stations(self, names: Iterable[str], row: Table, key: str) -> None:
        for name in names:
            if name not in self.rows:
                raise row.error(key, f"there is no station '{name}'", did_you_mean(name, self.rows))


def _end_passages_at(start: str, onward: Mapping[str, dict[str, sp.Expr]], row: Table) -> None:
    """To come back to the start is to leave, and be replaced."""
    for place, chances in onward.items():
        if (total := sp.cancel(sp.Add(*chances.values()))) != 1:
            fix = "Nobody leaves a closed chain, so they must add up to 1."
            raise row.error(None, f"the chances of routing from '{place}' add up to {total}", fix)
        chances.pop(start, None)


def _refuse_traps(onward: _Routing, row: Table, finish: str) -> None:
    places = list(onward)
    node = {place: k for k, place in enumerate(places)}
    links = [(node[place], node[to]) for place in places for to in onward[place]]
    links += [(node[p], len(places)) for p in places if sp.cancel(sp.Add(*onward[p].values())) != 1]
    sources, targets = zip(*links, strict=True)
    for trap in closed_classes(len(places) + 1, sources, targets):
        if trap[0] < len(places):
            what = f"customers who reach '{places[trap[0]]}' can never {finish}"
            raise row.error(None, what, "Change the routing, or the chain's start.")
