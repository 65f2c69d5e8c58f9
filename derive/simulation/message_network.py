"""A message network, laid out for the store-and-forward loop."""

from collections.abc import Mapping, Sequence

import numpy as np

from derive.core.errors import UnstableError
from derive.simulation import store_and_forward as loop
from derive.simulation.events import Floats
from derive.simulation.sampling import encode
from derive.simulation.simulator import Totals
from derive.systems.message_network import MessageNetwork

# Past this many, each has too few messages for an interval to mean much.
MOST_REPORTED = 1_000


class _Simulator:
    def __init__(self, system: MessageNetwork) -> None:
        self.system, routes, histogram = system, system.routes, system.histogram
        self.capacity = _capacities(system)
        layout = _Layout(system, self.capacity)
        lengths = list(dict.fromkeys(route.length for route in routes))
        sources = loop.Sources(
            np.cumsum([float(route.rate) for route in routes]),
            np.array(layout.first_legs, np.int64),
            np.array([route.priority - 1 for route in routes], np.int64),
            np.array([lengths.index(route.length) for route in routes], np.int64),
            encode(lengths),
        )
        propagation = np.array([float(channel.propagation) for channel in system.channels])
        rules = loop.Rules(self.capacity, propagation, system.redrawn, False, np.zeros(0))
        if histogram:
            binned = loop.END_TO_END if histogram.channel is None else histogram.channel
            rules = rules._replace(bins=histogram.bins, bin_width=float(histogram.width), binned=binned)
        self.net = (sources, layout.legs(), loop.pools_of(list(layout.pools), len(system.channels)), rules)
        groups = system.groups()
        self.groups = {
            f"{kind}.{name}": members
            for (kind, name), members in groups.items()
            if kind == "priority_delay" or len(groups) <= MOST_REPORTED
        }
        self.channels = system.channels if len(system.channels) <= MOST_REPORTED else ()

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        tally = loop.run(self.net, rng, warmup, customers)
        totals = dict(tally.whole) | {f"bin {k}": count for k, count in enumerate(tally.histogram)}
        for name, members in self.groups.items():
            totals[f"count {name}"], totals[f"sum {name}"] = tally.by_source[members].sum(axis=0)
        for k in range(len(self.channels)):
            totals[f"sent {k}"], totals[f"busy {k}"], totals[f"spent {k}"] = tally.by_channel[k]
        return totals

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        found = loop.overall(totals)
        del found["var_hops"]
        for k, channel in enumerate(self.channels):
            found[f"throughput.{channel.name}"] = totals[f"sent {k}"] / totals["time"]
            if self.system.rule:
                found[f"capacity.{channel.name}"] = self.capacity[k]
            found[f"utilization.{channel.name}"] = totals[f"busy {k}"] / totals["time"]
            found[f"channel_delay.{channel.name}"] = totals[f"spent {k}"] / totals[f"sent {k}"]
        found |= {name: totals[f"sum {name}"] / totals[f"count {name}"] for name in self.groups}
        if histogram := self.system.histogram:
            counts = np.array([totals[f"bin {k}"] for k in range(histogram.bins + 1)])
            edges = [*(f"{float(k * histogram.width):g}" for k in range(len(counts))), "inf"]
            for k, share in enumerate(counts / counts.sum()):
                found[f"histogram.{edges[k]}..{edges[k + 1]}"] = share
        return found


def simulator(system: MessageNetwork) -> _Simulator:
    return _Simulator(system)


def _capacities(system: MessageNetwork) -> Floats:
    """Each rule by its definition, for the loads of the first choices."""
    if system.budget is None:
        return np.array([channel.capacity for channel in system.channels], np.float64)
    budget, cost = float(system.budget), np.array([float(channel.cost) for channel in system.channels])
    if system.rule == "identical":
        return np.full(len(cost), budget / cost.sum())
    load = np.zeros(len(cost))
    for route in system.routes:
        np.add.at(load, list(route.channels), float(route.rate * route.length.mean))
    if system.rule == "proportional":
        return budget * load / (cost @ load)
    if budget <= cost @ load:
        what = (
            f"the system is unstable: its traffic costs {cost @ load:g} to carry, of a budget of {budget:g}"
        )
        raise UnstableError(what, fix="Lower the load, or raise the budget.")
    share = np.sqrt(load / cost)
    return load + (budget - cost @ load) * share / (cost @ share)


class _Layout:
    """Numbers the legs: one for each hop of a fixed path, and one for each entry of the routing table."""

    def __init__(self, system: MessageNetwork, capacity: Floats) -> None:
        self.pools: dict[tuple[int, ...], int] = {}
        self.pool_of: list[int] = []
        self.following: list[Sequence[int]] = []
        channels = system.channels
        leg_of = {pair: leg for leg, pair in enumerate(system.choices)}
        for (_, destination), listed in system.choices.items():
            # A rule gives nothing to a channel that is nobody's first choice.
            usable = self._usable(listed, destination, system, capacity) or listed[:1]
            self._add(usable, [leg_of.get((channels[n].target, destination), loop.DELIVERED) for n in usable])
        self.first_legs = [
            leg_of[channels[route.channels[0]].source, channels[route.channels[-1]].target]
            if route.by_table
            else self._add_path(route.channels)
            for route in system.routes
        ]

    @staticmethod
    def _usable(
        listed: tuple[int, ...], destination: str, system: MessageNetwork, capacity: Floats
    ) -> tuple[int, ...]:
        """The choices from which channels with some capacity lead all the way."""

        def leads_on(number: int) -> bool:
            passed = set()
            while capacity[number] > 0 and number not in passed:
                if (node := system.channels[number].target) == destination:
                    return True
                passed.add(number)
                number = system.choices[node, destination][0]
            return False

        return listed if len(listed) == 1 else tuple(filter(leads_on, listed))

    def _add(self, channels: tuple[int, ...], following: Sequence[int]) -> int:
        self.pool_of.append(self.pools.setdefault(channels, len(self.pools)))
        self.following.append(following)
        return len(self.pool_of) - 1

    def _add_path(self, path: Sequence[int]) -> int:
        leg = loop.DELIVERED
        for channel in reversed(path):
            leg = self._add((channel,), [leg])
        return leg

    def legs(self) -> loop.Legs:
        starts = np.cumsum([0, *map(len, self.following)], dtype=np.int64)
        following = np.array([leg for legs in self.following for leg in legs], np.int64)
        return loop.Legs(np.array(self.pool_of, np.int64), starts, following)
