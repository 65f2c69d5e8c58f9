"""What the open and the closed network read alike: services and routing, by station."""

from collections.abc import Iterable, Mapping

import sympy as sp

from derive.core.errors import did_you_mean
from derive.systems.distributions import Distribution, read_distribution
from derive.systems.table import Table


class Stations:
    """A network's stations. What a class or a chain leaves unsaid, it takes from the station."""

    def __init__(self, rows: Mapping[str, Table]) -> None:
        self.rows = rows
        self.numbers = {name: number for number, name in enumerate(rows)}
        self._services = {n: read_distribution(row, "service") for n, row in rows.items() if "service" in row}
        self._routing = {n: self._chances(row, "routing") for n, row in rows.items() if "routing" in row}

    def services(self, row: Table, places: Iterable[str]) -> dict[str, Distribution]:
        """Where none is given, it is exponential with a symbol for its rate."""
        own = self.by_station(row, "service")
        known = self._services | {place: read_distribution(own, place) for place in own}
        return {
            place: known.get(place)
            or read_distribution(self.rows[place], "service", f"exp(mu{self.numbers[place] + 1})")
            for place in places
        }

    def routing(self, row: Table) -> dict[str, dict[str, sp.Expr]]:
        """The chances of going on, from each station that gives any."""
        own = self.by_station(row, "routing")
        return self._routing | {place: self._chances(own, place) for place in own}

    def route(self, row: Table) -> list[str]:
        places = [str(place).strip() for place in row.items("route")]
        self.require(places, row, "route")
        return places

    def by_station(self, row: Table, key: str) -> Table:
        given = row.table(key)
        self.require(given, row, key)
        return given

    def require(self, names: Iterable[str], row: Table, key: str) -> None:
        for name in names:
            if name not in self.rows:
                raise row.error(key, f"there is no station '{name}'", did_you_mean(name, self.rows))

    def _chances(self, row: Table, key: str) -> dict[str, sp.Expr]:
        given = self.by_station(row, key)
        chances = {place: given.number(place, "probability") for place in given}
        with row.blame(key):
            row.hold(sp.Add(*chances.values()), "probability", "the sum of the chances")
        return {place: chance for place, chance in chances.items() if chance != 0}
