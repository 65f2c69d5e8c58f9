"""A net with windows, message by message. One that finds its window full is turned away.

Analysis closes each route through a source instead, so the two share not even that idea.
"""

from collections.abc import Mapping

import numpy as np

from derive.core.errors import UnavailableError
from derive.simulation import circulation as loop
from derive.simulation.closed_network import NetworkSimulator
from derive.simulation.simulator import Totals
from derive.systems.closed_network.parts import Chain, ClosedNetwork, Station, in_a_row
from derive.systems.distributions import Exponential
from derive.systems.window_flow import WindowFlow


class _Simulator(NetworkSimulator):
    def __init__(self, system: WindowFlow) -> None:
        sending = [Exponential(channel.capacity / system.message_length) for channel in system.channels]
        chains = (
            Chain(kind.name, in_a_row([(i, sending[i]) for i in kind.route]), 0, kind.window, kind.rate)
            for kind in system.classes
        )
        super().__init__(
            ClosedNetwork(tuple(Station(channel.name) for channel in system.channels), tuple(chains))
        )

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        by_station, by_stage, by_chain = self.tables(totals)
        throughput, number = by_chain[:, loop.PASSAGES].sum(), by_station[:, loop.AREA].sum()
        found = {
            "power": throughput**2 / number,
            "throughput": throughput,
            "mean_delay": number / throughput,
            "mean_number": number,
        }
        numbers = np.bincount(self.network.chain_of, by_stage[:, loop.STAGE_AREA])
        for chain, own, present in zip(self.system.chains, by_chain, numbers, strict=True):
            found[f"throughput.{chain.name}"] = own[loop.PASSAGES]
            found[f"mean_delay.{chain.name}"] = present / own[loop.PASSAGES]
            found[f"blocking.{chain.name}"] = own[loop.LOST] / own[loop.ARRIVALS]
        for channel, own in zip(self.system.stations, by_station, strict=True):
            found[f"utilization.{channel.name}"] = own[loop.BUSY]
            found[f"mean_number.{channel.name}"] = own[loop.AREA]
        return found


def simulator(system: WindowFlow) -> _Simulator:
    if free := [kind.name for kind in system.classes if kind.window is None]:
        raise UnavailableError(
            f"a simulation needs every window, and '{free[0]}' has none",
            fix=f"Find them with `derive solve`, then add windows={','.join('N' * len(system.classes))}.",
        )
    return _Simulator(system)
