"""From a model's keys to the network."""

from dataclasses import replace

import sympy as sp

from derive.core.errors import LimitError
from derive.systems.closed_network.parts import (
    MAX_CHAINS,
    MAX_POPULATION,
    MAX_SERVERS,
    MAX_STAGES,
    Chain,
    ClosedNetwork,
    Station,
)
from derive.systems.closed_network.routes import Routes
from derive.systems.table import Table

METHODS = ("auto", "convolution", "mva", "balance", "heuristic")
_SPELLINGS = {"fifo": "fcfs", "processor-sharing": "ps", "lifo": "lcfs"}


def describe(table: Table) -> ClosedNetwork:
    table.allow("station", "chain", "total_population", "method")
    rows, chain_rows = table.named_tables("station"), table.named_tables("chain")
    for row in rows.values():
        row.allow("name", "servers", "speeds", "discipline", "service", "routing")
    if len(chain_rows) > MAX_CHAINS:
        raise LimitError(
            f"the network has more than {MAX_CHAINS} chains", fix="Merge chains that behave alike."
        )
    routes = Routes(rows)
    chains = tuple(_chain(name, row, routes) for name, row in chain_rows.items())
    if max(len(rows), sum(len(chain.stages) for chain in chains)) > MAX_STAGES:
        raise LimitError(
            f"the network has more than {MAX_STAGES:,} stations, counting each once for each chain in it",
            fix="Merge chains that behave alike.",
        )
    if all(chain.most == 0 for chain in chains):
        raise table.error("chain", "the network is empty", "Give some chain a population above 0.")
    by_demand = {place for row in chain_rows.values() for place in row.table("demand")}
    stations = tuple(_station(name, row, name in by_demand) for name, row in rows.items())
    network = ClosedNetwork(stations, chains, method=table.choice("method", METHODS, "auto"))
    for chain, row in zip(chains, chain_rows.values(), strict=True):
        _refuse_starvation(chain, network, row)
    return _bounded(network, table) if "total_population" in table else network


def _station(name: str, row: Table, by_demand: bool) -> Station:
    # A demand is the sum of all a passage's visits, which says nothing of any one service time.
    discipline = row.choice("discipline", ("fcfs", "ps", "lcfs", *_SPELLINGS), "ps" if by_demand else "fcfs")
    discipline = _SPELLINGS.get(discipline, discipline)
    if "speeds" in row:
        return Station(name, 1, discipline, _speeds(row))
    if row.number("servers", "positive count", 1, infinite=True) == sp.oo:
        return Station(name, None, "ps")
    servers = row.integer("servers", 1, least=1)
    if servers > MAX_SERVERS:
        raise row.error("servers", f"is past the limit of {MAX_SERVERS:,}", 'Write servers = "inf".')
    if servers > 1 and discipline == "lcfs":
        raise row.error("servers", "must be 1 where the last to come is served first", "Give speeds instead.")
    return Station(name, servers, discipline)


def _speeds(row: Table) -> tuple[sp.Expr, ...]:
    if "servers" in row:
        raise row.error("speeds", "cannot be given with servers", "Two servers are speeds = [1, 2].")
    given = row.items("speeds")
    if not 1 <= len(given) <= MAX_SERVERS:
        fix = f"List the speed with 1, 2, ... customers present, up to {MAX_SERVERS:,}."
        raise row.error("speeds", f"has {len(given):,} entries", fix)
    with row.blame("speeds"):
        return tuple(row.hold(row.symbols.read(speed), "positive", "a speed") for speed in given)


def _chain(name: str, row: Table, routes: Routes) -> Chain:
    row.allow("name", "population", "rate", "demand", "route", "routing", "service", "start")
    if "rate" not in row:
        if isinstance(row.raw("population"), list | tuple):
            raise row.error("population", "has bounds, and nobody arrives", "Give the chain a rate.")
        population = _within_limit(row.integer("population"), row, "population")
        return Chain(name, routes.stages(row, closed=True), population, population)
    least, most = _bounds(row, "population") if "population" in row else (0, None)
    return Chain(name, routes.stages(row, closed=False), least, most, row.number("rate", "positive"))


def _refuse_starvation(chain: Chain, network: ClosedNetwork, row: Table) -> None:
    """One who comes straight back to a preempting station is served for ever, whatever product form says."""
    place, *elsewhere = {stage.station for stage in chain.stages}
    station = network.stations[place]
    others = (stage.station for c in network.chains if c is not chain and c.most != 0 for stage in c.stages)
    if chain.least and not elsewhere and station.discipline == "lcfs" and place in others:
        what = f"this chain never leaves '{station.name}', so those whom it preempts are never served"
        raise row.error(None, what, 'Give the station discipline = "ps", or the chain a second station.')


def _bounds(row: Table, key: str) -> tuple[int, int]:
    fix = f"With arrivals, write {key} = [least, most], with least below most."
    if not isinstance(row.raw(key), list | tuple) and "," not in str(row.raw(key)):
        raise row.error(key, "is one number", fix)
    with row.blame(key):
        ends = [row.hold(row.symbols.read(end), "count", "a bound") for end in row.items(key)]
    if len(ends) != 2 or not all(end.is_Integer for end in ends) or ends[0] >= ends[1]:
        raise row.error(key, f"is {ends}", fix)
    return int(ends[0]), _within_limit(int(ends[1]), row, key)


def _within_limit(population: int, row: Table, key: str) -> int:
    if population > MAX_POPULATION:
        with row.blame(key):
            fix = "So many behave as an open chain: give a rate instead."
            raise LimitError(f"is past the limit of {MAX_POPULATION:,}", fix=fix)
    return population


def _bounded(network: ClosedNetwork, table: Table) -> ClosedNetwork:
    """A bound on the whole network bounds each chain too."""
    least, most = _bounds(table, "total_population")
    spare = most - sum(chain.least for chain in network.chains)
    room = [spare if c.most is None else min(spare, c.most - c.least) for c in network.chains]
    if spare <= 0 or most - spare + sum(room) <= least or not any(room):
        fix = "Widen the bounds, or leave them out."
        raise table.error("total_population", "leaves no chain's population room to vary", fix)
    chains = (replace(c, most=c.least + extra) for c, extra in zip(network.chains, room, strict=True))
    return replace(network, chains=tuple(chains), total=(least, most))
