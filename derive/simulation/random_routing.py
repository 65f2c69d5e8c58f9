"""Random routing, laid out for the store-and-forward loop: a leg for each node and destination."""

from collections.abc import Mapping

import numpy as np

from derive.core.errors import LimitError
from derive.simulation import store_and_forward as loop
from derive.simulation.sampling import encode
from derive.simulation.simulator import Totals
from derive.systems.distributions import Exponential
from derive.systems.random_routing import RandomRouting

MAX_TABLE = 30_000_000


class _Simulator:
    def __init__(self, system: RandomRouting) -> None:
        nodes, each = system.nodes, len(system.offsets)
        if nodes**2 * each > MAX_TABLE:
            what = f"nodes squared, times offsets, is past the simulator's limit of {MAX_TABLE:,}"
            raise LimitError(what, fix="Use `derive solve`, or fewer offsets.")
        self.channels = nodes * each
        node, destination = np.divmod(np.arange(nodes**2), nodes)
        reached = (node[:, None] + np.array(system.offsets)) % nodes
        following = np.where(
            reached == destination[:, None], loop.DELIVERED, reached * nodes + destination[:, None]
        )
        first_legs = np.flatnonzero(node != destination)
        rates = float(system.gamma) * np.arange(1, len(first_legs) + 1) / len(first_legs)
        zeros = np.zeros_like(first_legs)
        self.net = (
            loop.Sources(rates, first_legs, zeros, zeros, encode([Exponential(system.mu)])),
            loop.Legs(node, each * np.arange(nodes**2), following.ravel()),
            loop.pools_of(np.arange(self.channels).reshape(nodes, each).tolist(), self.channels),
            loop.Rules(
                np.full(self.channels, float(system.capacity) / self.channels),
                np.zeros(self.channels),
                system.redrawn,
                system.follows_channel,
                np.cumsum([] if system.follows_channel else [float(chance) for chance in system.chances]),
            ),
        )

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        tally = loop.run(self.net, rng, warmup, customers)
        return dict(tally.whole) | dict(
            zip(("sent", "busy", "spent"), tally.by_channel.sum(axis=0), strict=True)
        )

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        return loop.overall(totals) | {
            "node_delay": totals["spent"] / totals["sent"],
            "utilization": totals["busy"] / totals["time"] / self.channels,
        }


def simulator(system: RandomRouting) -> _Simulator:
    return _Simulator(system)
