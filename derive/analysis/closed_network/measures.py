"""The measures of a solved network, by chain and by station."""

from collections.abc import Callable
from functools import cache, partial

import sympy as sp

from derive.analysis.closed_network import story
from derive.analysis.closed_network.capacity import capacity_function
from derive.analysis.closed_network.occupancy import Occupancy
from derive.analysis.closed_network.problem import Solver
from derive.analysis.closed_network.reduction import Reduction
from derive.core.derivation import Answer, Derivation
from derive.core.symbols import is_integer, n, z
from derive.methods.fields import Element
from derive.notation.text import label


class Measures:
    def __init__(
        self, reduction: Reduction, solver: Solver, derivation: Derivation, rests_on: str | None
    ) -> None:
        self.reduction, self.solver, self.derivation, self.rests_on = reduction, solver, derivation, rests_on
        self.network, self.of = reduction.network, reduction.arithmetic
        self.places = [Occupancy(reduction, solver, i) for i in range(len(self.network.stations))]
        self.throughput = cache(self._throughput)

    def add_all(self) -> None:
        """Of a chain and a station with one name, the chain has the throughput and the delay."""
        stations = {station.name for station in self.network.stations}
        for r, chain in enumerate(self.network.chains):
            self._add_chain(r, shares_name=chain.name in stations)
        for place in self.places:
            self._add_station(place)
            self._add_distribution(place)
        self._add(
            "normalising_constant", "normalising constant", label("g"), self.solver.constant, default=False
        )
        if self.network.method != "balance":
            meaning = "generating function of the normalising constants, in a variable for each chain"
            whole = partial(story.generating_function, self.reduction)
            self.derivation.measure("generating_function", meaning, label("G"), whole, default=False)

    def _throughput(self, r: int) -> Element:
        return self.of(self.network.chains[r].rate) if r in self.reduction.open else self.solver.throughput(r)

    def _add(
        self, name: str, meaning: str, symbol: sp.Expr, value: Callable[[], Element], *, default: bool = True
    ) -> None:
        self._add_answer(name, meaning, symbol, lambda: self.of.answer(value()), default=default)

    def _add_answer(
        self, name: str, meaning: str, symbol: sp.Expr, answer: Callable[[], Answer], *, default: bool
    ) -> None:
        if name not in self.derivation.measures:
            self.derivation.measure(name, meaning, symbol, answer, default=default, approximate=self.rests_on)

    def _add_chain(self, r: int, *, shares_name: bool) -> None:
        chain = self.network.chains[r]
        name, passage = chain.name, "cycle" if chain.is_closed else "passage"
        visited = [place for place in self.places if r in place.visitors]
        queues = [place for place in visited if place.station.servers]

        def number(places: list[Occupancy] = visited) -> Element:
            if chain.is_closed and places is visited:
                return self.of(chain.least)
            return sum((place.number(r) for place in places), self.of(0))

        meaning = f"{passage}s of {name} per unit time"
        self._add(f"throughput.{name}", meaning, label(r"\lambda_{@}", name), partial(self.throughput, r))
        if not shares_name:
            meaning, symbol = f"mean number of {name} in the network", label("K_{@}", name)
            self._add(f"mean_number.{name}", meaning, symbol, number, default=not chain.is_closed)
        if chain.most != 0:
            meaning, symbol = f"mean time of a {passage} of {name}", label("T_{@}", name)
            self._add(f"mean_delay.{name}", meaning, symbol, lambda: number() / self.throughput(r))
            self._add(
                f"mean_response.{name}",
                f"mean time of a {passage} of {name}, less that at stations with a server for everyone",
                label("R_{@}", name),
                lambda: number(queues) / self.throughput(r),
                default=0 < len(queues) < len(visited),
            )
        if chain.is_semiclosed:
            meaning = f"share of the arrivals of {name} that are lost"
            self._add(f"blocking.{name}", meaning, label("B_{@}", name), partial(self.solver.blocking, r))

    def _add_station(self, place: Occupancy) -> None:
        station, name, reduction = place.station, place.station.name, self.reduction

        def rate_of(amounts: list[list[sp.Expr]]) -> Element:
            return sum(
                (self.throughput(r) * self.of(amounts[place.i][r]) for r in place.visitors), self.of(0)
            )

        visits, busy = partial(rate_of, reduction.visits), label(r"\rho_{@}", name)
        meaning = f"visits to {name} per unit time"
        self._add(f"throughput.{name}", meaning, label(r"\lambda_{@}", name), visits, default=False)
        if station.speeds:
            self._add_answer(
                f"utilization.{name}", f"chance that {name} is busy", busy, place.busy, default=True
            )
        elif servers := station.servers:
            meaning = f"busy share of the servers at {name}"
            self._add(f"utilization.{name}", meaning, busy, lambda: rate_of(reduction.demands) / servers)
        self._add(f"mean_number.{name}", f"mean number at {name}", label("N_{@}", name), lambda: place.mean)
        if place.crowd or place.load:
            meaning, symbol = f"mean time of a visit to {name}", label("T_{@}", name)
            self._add(f"mean_delay.{name}", meaning, symbol, lambda: place.mean / visits(), default=False)
        for r in place.visitors:
            kind = self.network.chains[r].name
            meaning, symbol = f"mean number of {kind} at {name}", label("N_{@,@}", name, kind)
            self._add(f"mean_number.{name}.{kind}", meaning, symbol, partial(place.number, r), default=False)

    def _add_distribution(self, place: Occupancy) -> None:
        name, add = place.station.name, partial(self.derivation.measure, default=False)
        add(
            f"var_number.{name}",
            f"variance of the number at {name}",
            label(r"\sigma^2_{@}", name),
            place.variance,
        )
        count = self.derivation.point.get(n, n)
        meaning, symbol = f"chance of n customers at {name}", sp.IndexedBase(label("p"))[label("@", name), n]
        add(f"pmf_number.{name}", meaning, symbol, partial(place.pmf, count), domain=(is_integer(n), n >= 0))
        meaning = f"generating function of the number at {name}"
        add(f"pgf_number.{name}", meaning, label("P_{@}(z)", name), place.pgf, domain=(z >= -1, z <= 1))
        capacity = partial(capacity_function, place.station.work_rates, z)
        add(f"capacity_function.{name}", f"capacity function of {name}", label("C_{@}(z)", name), capacity)
