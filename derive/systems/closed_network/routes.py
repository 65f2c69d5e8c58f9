"""A chain's stages, from its demands, its fixed route or its routing chances."""

from collections.abc import Iterable, Mapping

import sympy as sp

from derive.methods.graphs import closed_classes
from derive.systems.closed_network.parts import Stage, in_a_row
from derive.systems.distributions import Distribution, Exponential
from derive.systems.stations import Stations
from derive.systems.table import Table

_Routing = Mapping[str, Mapping[str, sp.Expr]]


class Routes(Stations):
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
        given = self.by_station(row, "demand")
        places = [place for place in given if given.number(place, "any") != 0]
        if not places:
            raise row.error("demand", "is 0 everywhere", "Give some station a demand above 0.")
        return in_a_row([(self.numbers[p], Exponential(1 / given.number(p, "positive"))) for p in places])

    def _by_route(self, row: Table) -> tuple[Stage, ...]:
        route = self.route(row)
        if not route:
            raise row.error("route", "is empty", "List the stations in the order of their visits.")
        services = self.services(row, route)
        return in_a_row([(self.numbers[place], services[place]) for place in route])

    def _by_routing(self, row: Table, closed: bool) -> tuple[Stage, ...]:
        own, routing = row.table("routing"), self.routing(row)
        if not routing and "start" not in row:
            fix = "Give it demand = { station = time }, route = [...], or routing."
            raise row.error(None, "this chain goes nowhere", fix)
        start = row.text("start", next(iter([*own, *routing]), None))
        self.require([start], row, "start")
        places = [start]
        for place in places:
            places += [following for following in routing.get(place, {}) if following not in places]
        onward = {place: dict(routing.get(place, {})) for place in places}
        if closed:
            _end_passages_at(start, onward, row)
        _refuse_traps(onward, row, f"return to '{start}'" if closed else "leave")
        services, stage_of = self.services(row, places), {place: k for k, place in enumerate(places)}
        return tuple(
            Stage(self.numbers[place], services[place], {stage_of[to]: p for to, p in onward[place].items()})
            for place in places
        )

    def services(self, row: Table, places: Iterable[str]) -> dict[str, Distribution]:
        found = super().services(row, places)
        for place, service in found.items():
            if service.mean == 0:
                raise row.error(None, f"a visit to '{place}' takes no time", "Leave the station out.")
        return found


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
