"""Open networks: the traffic equations, then each station alone, then Little's law."""

import math
from collections.abc import Sequence
from functools import partial

import sympy as sp

from derive.analysis import isolated_station
from derive.analysis.isolated_station import LITTLE, PRODUCT_FORM
from derive.analysis.traffic import solve_traffic, traffic_equations
from derive.core.derivation import Answer, Derivation, Numeric, equation
from derive.core.errors import LimitError, UnavailableError
from derive.methods.fields import factored
from derive.notation.text import label
from derive.systems.distributions import Exponential
from derive.systems.open_network import OpenNetwork, Stage, Station

MOST_SHOWN = 16
# The exact total has about as many digits as all its terms together.
MAX_EXACT_BITS = 5_000_000

_GAMMA, _NUMBER, _DELAY = label(r"\gamma"), label(r"\bar{N}"), label("T")


def analyse(system: OpenNetwork, derivation: Derivation, *, exact: bool) -> None:
    flows = _traffic(system, derivation)
    visits: list[list[tuple[Stage, sp.Expr]]] = [[] for _ in system.stations]
    for stage, flow in zip(system.stages, flows, strict=True):
        visits[stage.station].append((stage, flow))
    queues = [_Queue(station, own) for station, own in zip(system.stations, visits, strict=True)]
    for queue in queues:
        queue.require_stable(derivation)
    for queue in queues:
        queue.require_product_form()
    _explain_stations(queues, derivation)
    _whole_network(system, queues, derivation, exact)
    for name in system.classes:
        _one_class(name, system, queues, derivation, exact)
    for queue in queues:
        queue.add_measures(derivation, system.classes)


class _Queue:
    """A station with the flow through each of its stages."""

    def __init__(self, station: Station, visits: Sequence[tuple[Stage, sp.Expr]]) -> None:
        self.station, self.name, self.visits = station, station.name, visits
        self.throughput = factored(sp.Add(*(flow for _, flow in visits)))
        self.offered = self.work_of(None)

    def work_of(self, customers: str | None) -> sp.Expr:
        own = (flow * s.service.mean for s, flow in self.visits if customers in (None, s.customers))
        return factored(sp.Add(*own))

    def require_stable(self, derivation: Derivation) -> None:
        if servers := self.station.servers:
            condition = f"the work offered to '{self.name}' to be below its number of servers"
            derivation.require_stable(self.offered, servers, condition)

    def require_product_form(self) -> None:
        services = {stage.service for stage, _ in self.visits}
        if self.station.servers is None or self.station.shared:
            return
        if not all(isinstance(service, Exponential) for service in services):
            fault = "its service time is not exponential"
        elif len(services) > 1:
            fault = "its classes have different service rates"
        else:
            return
        raise UnavailableError(
            f"the network has no product form: '{self.name}' serves in order of arrival, and {fault}",
            fix='Use `derive simulate`, or give the station discipline = "ps" if its servers are shared.',
        )

    def number(self, customers: str | None = None) -> sp.Expr:
        whole = isolated_station.mean_number(self.offered, self.station.servers)
        if customers is None or whole == 0:
            return whole
        return factored(whole * self.work_of(customers) / self.offered)

    def add_measures(self, derivation: Derivation, classes: Sequence[str]) -> None:
        name, flow, add = self.name, self.throughput, derivation.measure

        def waiting() -> sp.Expr:
            return factored(self.number() - self.offered)

        add(f"throughput.{name}", f"visits to {name} per unit time", label(r"\lambda_{@}", name), flow)
        if servers := self.station.servers:
            meaning = f"busy share of the servers at {name}"
            add(f"utilization.{name}", meaning, label(r"\rho_{@}", name), self.offered / servers)
        add(f"mean_number.{name}", f"mean number at {name}", label(r"\bar{N}_{@}", name), self.number)
        symbol = label(r"\bar{Q}_{@}", name)
        add(f"mean_queue.{name}", f"mean number waiting at {name}", symbol, waiting, default=False)
        if flow != 0:
            meaning, symbol = f"mean time of a visit to {name}", label("T_{@}", name)
            add(f"mean_delay.{name}", meaning, symbol, lambda: factored(self.number() / flow))
            meaning, symbol = f"mean wait in a visit to {name}", label("W_{@}", name)
            add(f"mean_wait.{name}", meaning, symbol, lambda: factored(waiting() / flow), default=False)
        for kind in classes:
            meaning, symbol = f"mean number of {kind} at {name}", label(r"\bar{N}_{@,@}", name, kind)
            add(f"mean_number.{name}.{kind}", meaning, symbol, partial(self.number, kind), default=False)


def _traffic(system: OpenNetwork, derivation: Derivation) -> list[sp.Expr]:
    arrivals, routing = [s.arrivals for s in system.stages], [s.routing for s in system.stages]
    flows = solve_traffic(arrivals, routing)
    reason = "What flows through a station is what arrives from outside, and what the stations send to it."
    if len(flows) > MOST_SHOWN:
        derivation.step("traffic", f"{reason} That makes {len(flows)} linear equations, solved exactly.")
        return flows
    symbols = _flow_symbols(system)
    derivation.step("traffic", reason, *traffic_equations(symbols, arrivals, routing))
    derivation.step("flows", "Solve these traffic equations.", *map(equation, symbols, flows))
    return flows


def _flow_symbols(system: OpenNetwork) -> list[sp.Expr]:
    """Later visits of a route to one station are told apart by primes."""
    symbols: list[sp.Expr] = []
    for stage in system.stages:
        names = [name for name in (system.stations[stage.station].name, stage.customers) if name]
        template = "_{" + ",".join("@" * len(names)) + "}"
        while label(rf"\lambda{template}", *names) in symbols:
            template = f"'{template}"
        symbols.append(label(rf"\lambda{template}", *names))
    return symbols


def _explain_stations(queues: Sequence[_Queue], derivation: Derivation) -> None:
    shown = queues if len(queues) <= MOST_SHOWN else ()
    derivation.step(
        "offered",
        "Each station holds as many as it would alone, with Poisson arrivals and the same offered load a: "
        "its flow times the mean service time.",
        *(equation(label("a_{@}", queue.name), queue.offered) for queue in shown),
        principle=PRODUCT_FORM,
    )
    for servers in dict.fromkeys(queue.station.servers for queue in queues):
        isolated_station.explain(derivation, servers, label("a_i"), label(r"\bar{N}_i"))
    if shown:
        numbers = (equation(label(r"\bar{N}_{@}", queue.name), queue.number()) for queue in shown)
        derivation.step("numbers", "Put in each station's load.", *numbers)


def _whole_network(
    system: OpenNetwork, queues: Sequence[_Queue], derivation: Derivation, exact: bool
) -> None:
    arrivals, i = sp.Add(*(stage.arrivals for stage in system.stages)), sp.Symbol("i")
    derivation.step(
        "little",
        "The mean time in the network is the mean number in it, over the rate of arrivals from outside.",
        equation(_GAMMA, arrivals),
        equation(_NUMBER, sp.Sum(sp.IndexedBase(_NUMBER)[i], (i, 1, len(queues)))),
        equation(_DELAY, _NUMBER / _GAMMA),
        principle=LITTLE,
    )
    total = partial(_total, queues, None, exact)
    derivation.measure("throughput", "customers per unit time", _GAMMA, arrivals)
    derivation.measure("mean_number", "mean number in the network", _NUMBER, total)
    derivation.measure("mean_delay", "mean time in the network", _DELAY, partial(total, arrivals))


def _one_class(
    name: str, system: OpenNetwork, queues: Sequence[_Queue], derivation: Derivation, exact: bool
) -> None:
    derivation.step(
        "classes",
        "The classes at a station are present in proportion to the loads that they offer to it.",
        equation(label(r"\bar{N}_{i,r}"), label(r"\bar{N}_i") * label("a_{i,r}") / label("a_i")),
        principle=PRODUCT_FORM,
    )
    arrivals = sp.Add(*(stage.arrivals for stage in system.stages if stage.customers == name))
    total, add = partial(_total, queues, name, exact), derivation.measure
    add(f"throughput.{name}", f"{name} customers per unit time", label(r"\gamma_{@}", name), arrivals)
    add(f"mean_number.{name}", f"mean number of {name} in the network", label(r"\bar{N}_{@}", name), total)
    if arrivals != 0:
        meaning = f"mean time of {name} in the network"
        add(f"mean_delay.{name}", meaning, label("T_{@}", name), partial(total, arrivals))


def _total(queues: Sequence[_Queue], customers: str | None, exact: bool, per: sp.Expr = sp.S.One) -> Answer:
    terms = [factored(queue.number(customers) / per) for queue in queues]
    if not exact:
        total = math.fsum(map(float, terms))
        return Numeric(total, 2 * math.ulp(total))
    if sum(term.q.bit_length() for term in terms if term.is_Rational) > MAX_EXACT_BITS:
        raise LimitError("the exact total would run to over a million digits", fix="Add --float.")
    return sp.Add(*terms)
