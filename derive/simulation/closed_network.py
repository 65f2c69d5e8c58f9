"""A closed, mixed or semiclosed network: the description as arrays, and the loop's totals as measures."""

from collections.abc import Mapping
from itertools import accumulate

import numpy as np

from derive.simulation import circulation as loop
from derive.simulation import events as ev
from derive.simulation.sampling import encode
from derive.simulation.simulator import BACKLOG_END, BACKLOG_START, Totals
from derive.systems.closed_network import ClosedNetwork, Station

_UNLIMITED = 2**62
# Everyone starts at the first stage, and needs some cycles to spread out.
_SETTLING_CYCLES = 100
_LONGEST_SETTLING = 2_000_000


class NetworkSimulator:
    def __init__(self, system: ClosedNetwork) -> None:
        self.system, chains = system, system.chains
        stages = [stage for chain in chains for stage in chain.stages]
        first = ev.offsets([len(chain.stages) for chain in chains])
        targets = [first[r] + to for r, chain in enumerate(chains) for s in chain.stages for to in s.routing]
        speeds = [[0, *(station.work_rates or ())] for station in system.stations]
        self.network = loop.Network(
            np.array([_places_in_service(station) for station in system.stations], np.int64),
            np.array([station.discipline == "lcfs" for station in system.stations], np.int64),
            ev.offsets(list(map(len, speeds))),
            np.array([float(speed) for own in speeds for speed in own]),
            np.array([stage.station for stage in stages], np.int64),
            np.repeat(np.arange(len(chains)), np.diff(first)),
            encode(stage.service for stage in stages),
            ev.offsets([len(stage.routing) for stage in stages]),
            np.array(targets, np.int64),
            np.array([float(c) for stage in stages for c in accumulate(stage.routing.values())], np.float64),
            first,
            np.cumsum([float(chain.rate) for chain in chains]),
            np.array([chain.least for chain in chains], np.int64),
            np.array([_UNLIMITED if chain.most is None else chain.most for chain in chains], np.int64),
            np.array(system.total or (0, _UNLIMITED), np.int64),
        )
        self._shapes = [
            (len(system.stations), loop.STATION_COLUMNS),
            (len(stages), loop.STAGE_COLUMNS),
            (len(chains), loop.CHAIN_COLUMNS),
            (1, loop.RUN_COLUMNS),
        ]

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        tables = [np.zeros(shape) for shape in self._shapes]
        warmup += min(
            _SETTLING_CYCLES * sum(chain.most or 0 for chain in self.system.chains), _LONGEST_SETTLING
        )
        ev.run_with_room(lambda room: loop.run(self.network, rng, warmup, customers, room, *tables), rng)
        totals = {f"{k}": x for k, x in enumerate(np.concatenate([table.ravel() for table in tables]))}
        if any(chain.most is None for chain in self.system.chains):
            totals |= {BACKLOG_START: tables[-1][0, loop.AT_START], BACKLOG_END: tables[-1][0, loop.AT_END]}
        return totals

    def tables(self, totals: Totals) -> tuple[ev.Floats, ev.Floats, ev.Floats]:
        """The loop's totals by station, stage and chain, per unit time."""
        ends = ev.offsets([rows * columns for rows, columns in self._shapes])
        flat = np.array([totals[f"{k}"] for k in range(ends[-1])])
        parts = np.split(flat / flat[ends[-2] + loop.TIME], ends[1:-1])
        by_station, by_stage, by_chain, _ = map(np.reshape, parts, self._shapes)
        return by_station, by_stage, by_chain

    def measures(self, totals: Totals) -> Mapping[str, float | np.float64]:
        system, (by_station, by_stage, by_chain) = self.system, self.tables(totals)
        station_of, chain_of = self.network.station_of, self.network.chain_of
        queues = np.array([station.servers is not None for station in system.stations])[station_of]
        found = {}
        for r, (chain, own) in enumerate(zip(system.chains, by_chain, strict=True)):
            present, passages = by_stage[:, loop.STAGE_AREA] * (chain_of == r), own[loop.PASSAGES]
            found[f"throughput.{chain.name}"] = passages
            if not chain.is_closed:
                found[f"mean_number.{chain.name}"] = present.sum()
            found[f"mean_delay.{chain.name}"] = present.sum() / passages
            if 0 < queues[chain_of == r].sum() < len(chain.stages):
                found[f"mean_response.{chain.name}"] = present[queues].sum() / passages
            if chain.is_semiclosed:
                found[f"blocking.{chain.name}"] = own[loop.LOST] / own[loop.ARRIVALS]
        visits = np.bincount(station_of, by_stage[:, loop.VISITS], len(system.stations))
        for station, own, rate in zip(system.stations, by_station, visits, strict=True):
            found.setdefault(f"throughput.{station.name}", rate)
            if station.servers:
                found[f"utilization.{station.name}"] = (
                    own[loop.BUSY] if station.speeds else own[loop.WORK] / station.servers
                )
            found[f"mean_number.{station.name}"] = own[loop.AREA]
            found[f"var_number.{station.name}"] = own[loop.SQUARES] - own[loop.AREA] ** 2
            found.setdefault(f"mean_delay.{station.name}", own[loop.AREA] / rate)
        return found


def simulator(system: ClosedNetwork) -> NetworkSimulator:
    return NetworkSimulator(system)


def _places_in_service(station: Station) -> int:
    return _UNLIMITED if station.discipline == "ps" else station.servers or _UNLIMITED
