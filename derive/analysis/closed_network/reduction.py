"""From the network as described to a closed problem: visits, demands, and what the open chains leave."""

import sympy as sp

from derive.analysis.closed_network.capacity import shifted_speeds
from derive.analysis.closed_network.problem import Arithmetic, Closed, Exact, Rounded, require_numbers
from derive.analysis.traffic import solve_traffic
from derive.core.derivation import Derivation
from derive.core.errors import UnavailableError
from derive.methods.fields import Element, factored
from derive.systems.closed_network import Chain, ClosedNetwork
from derive.systems.distributions import Distribution, Exponential


class Reduction:
    """Chains keep the network's numbers. An open one has no customers in the closed problem."""

    def __init__(self, network: ClosedNetwork, *, exact: bool) -> None:
        self.network, chains = network, network.chains
        self.stage_visits = [_visits(chain) for chain in chains]
        self.visits = [[sp.S.Zero] * len(chains) for _ in network.stations]
        self.demands = [[sp.S.Zero] * len(chains) for _ in network.stations]
        self.services: list[set[Distribution]] = [set() for _ in network.stations]
        for r, chain in enumerate(chains):
            for stage, visits in zip(chain.stages, self.stage_visits[r], strict=True):
                self.visits[stage.station][r] += visits
                self.demands[stage.station][r] += visits * stage.service.mean
                if chain.most != 0:
                    self.services[stage.station].add(stage.service)
        self.open = [r for r, chain in enumerate(chains) if chain.most is None]
        self.loads = [factored(sp.Add(*(chains[r].rate * row[r] for r in self.open))) for row in self.demands]
        if not exact:
            require_numbers(self._formulas(), "the heuristic")
        self.arithmetic: Arithmetic = Exact(self._formulas()) if exact else Rounded()

    def _formulas(self) -> list[sp.Expr]:
        found = [x for row in (*self.visits, *self.demands) for x in row] + self.loads
        for chain in self.network.chains:
            found += [chain.rate, *(stage.service.mean for stage in chain.stages)]
            found += [chance for stage in chain.stages for chance in stage.routing.values()]
        return found + [speed for station in self.network.stations for speed in station.speeds]

    def crowd(self, i: int) -> int:
        """The most customers of bounded chains that a station can hold."""
        return sum(c.most or 0 for c, v in zip(self.network.chains, self.visits[i], strict=True) if v != 0)

    def never_queues(self, i: int) -> bool:
        station = self.network.stations[i]
        if station.servers is None:
            return True
        return not station.speeds and self.loads[i] == 0 and self.crowd(i) <= station.servers

    def require_stable(self, derivation: Derivation) -> None:
        for station, load in zip(self.network.stations, self.loads, strict=True):
            if load != 0 and station.work_rates:
                condition = f"the work that open chains offer to '{station.name}' to be below its capacity"
                derivation.require_stable(load, station.work_rates[-1], condition)

    def require_product_form(self) -> None:
        for i, (station, services) in enumerate(zip(self.network.stations, self.services, strict=True)):
            if station.discipline != "fcfs" or self.never_queues(i):
                continue
            if not all(isinstance(service, Exponential) for service in services):
                fault, other = "its service time is not exponential", ""
            elif len({factored(service.mean) for service in services}) > 1:
                fault = "its chains have different service rates"
                other = "" if self.open else ", or method=balance if it is small"
            else:
                continue
            raise UnavailableError(
                f"the network has no product form: '{station.name}' serves in order of arrival, and {fault}",
                fix=f'Use `derive simulate`{other}; or give the station discipline = "ps" if it is shared.',
            )

    def require_overtaking(self) -> None:
        """Customers who pass only between stacks may never change order; product form averages orders."""
        stations, first_at = self.network.stations, dict[int, str]()
        for chain in self.network.chains:
            places = sorted({stage.station for stage in chain.stages})
            if not chain.least or any(stations[i].discipline != "lcfs" for i in places):
                continue
            for i in places:
                if first_at.setdefault(i, chain.name) != chain.name:
                    raise UnavailableError(
                        f"the network may have no product form: '{first_at[i]}' and '{chain.name}' visit "
                        "only preempting stations, where they may keep their first order for ever",
                        fix='Use method=balance or `derive simulate`, or give a station discipline = "ps".',
                    )

    def speeds_left(self, i: int, most: int) -> list[Element] | None:
        """What a station's speeds are to 1, 2, ... `most` customers of bounded chains."""
        of, rates = self.arithmetic, self.network.stations[i].work_rates
        if rates is None:
            return None
        if len(rates) == 1:
            # Subtracted before any rounding, for a load that is nearly the capacity.
            return [of(rates[0] - self.loads[i])]
        return shifted_speeds(list(map(of, rates)), of(self.loads[i]), most)

    def problem(self) -> Closed:
        of, chains = self.arithmetic, self.network.chains
        most, least = tuple(chain.most or 0 for chain in chains), tuple(chain.least for chain in chains)
        # One server stays a queue even for one customer: the heuristic starts from the bottleneck.
        speeds = [
            None
            if station.servers != 1 and self.never_queues(i)
            else self.speeds_left(i, max(self.crowd(i), 1))
            for i, station in enumerate(self.network.stations)
        ]
        demands = [list(map(of, row)) for row in self.demands]
        rates = [of(chain.rate if chain.is_semiclosed else 1) for chain in chains]
        return Closed(demands, speeds, most, least, rates, self.network.total or (0, sum(most)), of(1))


def _visits(chain: Chain) -> list[sp.Expr]:
    """To each stage, in one passage."""
    return solve_traffic(entries(chain), [stage.routing for stage in chain.stages])


def entries(chain: Chain) -> list[sp.Expr]:
    return [sp.S.One] + [sp.S.Zero] * (len(chain.stages) - 1)
