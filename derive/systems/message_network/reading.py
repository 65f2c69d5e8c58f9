"""From a model's keys to a `MessageNetwork`."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from derive.core.errors import LimitError, did_you_mean
from derive.systems.message_network import topology
from derive.systems.message_network.flows import Flows, flow_demand
from derive.systems.message_network.parts import RULES, Channel, Histogram, MessageNetwork, Route
from derive.systems.message_network.routing import Entries, Router, read_routing
from derive.systems.message_network.traffic import Demand, read_traffic
from derive.systems.table import Table

MAX_NODES = 200
MAX_BINS = 1_000


def describe(table: Table) -> MessageNetwork:
    table.allow(
        *("channel", "topology", "nodes", "hub", "capacity", "propagation", "cost", "assign", "budget"),
        *("flow", "traffic", "decimal", "gamma", "routing", "choices", "priorities"),
        *("message_length", "lengths", "histogram"),
    )
    listed = topology.listed_channels(table) if "channel" in table else []
    nodes = _nodes(table) or list(dict.fromkeys(node for c in listed for node in (c.source, c.target)))
    named, demands = read_traffic(table, nodes)
    rows = [(row, flow_demand(row)) for row in table.tables("flow", optional=True)]
    nodes = nodes or named
    _check_size(len(nodes))
    if topology.shape_of(table) == "tandem" and nodes and "traffic" not in table and not rows:
        demands = [Demand(nodes[0], nodes[-1], table.parameter("gamma", "positive"), "topology")]
    entries = read_routing(table)
    channels = _channels(table, listed, nodes, [*demands, *(demand for _, demand in rows)], entries)
    router = Router(channels, entries, table.integer("choices", least=1) if "choices" in table else None)
    flows = Flows(table, router)
    routes = [*flows.of_matrix(demands), *(r for row, demand in rows for r in flows.of_row(row, demand))]
    rule, budget, channels = _assignment(table, channels)
    redrawn = table.choice("lengths", ("kept", "redrawn"), "kept") == "redrawn"
    histogram = _histogram(table, channels)
    return MessageNetwork(
        tuple(channels), _scaled(table, routes), router.choices, rule, budget, redrawn, histogram
    )


def _nodes(table: Table) -> list[str]:
    written = table.raw("nodes", [])
    if isinstance(written, list | tuple) or "," in str(written):
        names = [str(name).strip() for name in table.items("nodes", [])]
        if len(set(names)) < len(names):
            raise table.error("nodes", "a name is used twice", "Give each node its own name.")
        _check_size(len(names))
        return names
    count = table.integer("nodes", least=2)
    _check_size(count)
    return [str(number) for number in range(1, count + 1)]


def _check_size(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise LimitError(f"the net has {nodes:,} nodes", fix=f"Merge nearby ones, down to {MAX_NODES}.")


def _channels(
    table: Table, listed: list[Channel], nodes: Sequence[str], demands: Sequence[Demand], entries: Entries
) -> list[Channel]:
    if "topology" in table:
        if listed:
            raise table.error("topology", "the channels are listed too", "Keep topology, or [[channel]].")
        return topology.laid_out_channels(table, nodes, demands)
    if listed:
        return listed
    if not entries:
        raise table.error(None, "the net has no channels", 'Add [[channel]] tables, or topology = "star".')
    known = {*nodes, *(node for pair in entries for node in pair)}
    pairs = ((node, to) for (node, _), entry in entries.items() for to in entry.nodes if to in known - {node})
    return topology.channels_between(pairs, table)


def _assignment(table: Table, channels: list[Channel]) -> tuple[str | None, sp.Expr | None, list[Channel]]:
    """The rule and the budget, or else channels that all have a capacity."""
    given = [channel.capacity * channel.cost for channel in channels if channel.capacity is not None]
    rule = table.choice("assign", (*RULES, "given"), RULES[0] if "budget" in table else "given")
    if rule == "given":
        if len(given) < len(channels):
            unset = table.parameter("capacity", "positive")
            channels = [replace(c, capacity=unset) if c.capacity is None else c for c in channels]
        return None, None, channels
    if "budget" not in table and len(given) == len(channels):
        budget = sp.Add(*given)
    else:
        budget = table.parameter("budget", "positive")
    return rule, budget, [replace(channel, capacity=None) for channel in channels]


def _scaled(table: Table, routes: Sequence[Route]) -> tuple[Route, ...]:
    """With `gamma`, the rates are only relative."""
    routes = [route for route in routes if route.rate != 0]
    if not routes:
        raise table.error(
            None, "no messages are sent", 'Add a [[flow]] with a rate, or traffic = "FILE.csv".'
        )
    if "gamma" not in table and str(table.raw("traffic", "")).lower() != "uniform":
        return tuple(routes)
    scale = table.parameter("gamma", "positive") / sp.Add(*(route.rate for route in routes))
    return tuple(replace(route, rate=route.rate * scale) for route in routes)


def _histogram(table: Table, channels: Sequence[Channel]) -> Histogram | None:
    if "histogram" not in table:
        return None
    row = table.table("histogram")
    row.allow("width", "bins", "channel")
    bins, names = row.integer("bins", 20, least=1), [channel.name for channel in channels]
    if bins > MAX_BINS:
        raise row.error("bins", f"is past the limit of {MAX_BINS:,}", "Use wider bins.")
    if "channel" in row and (name := row.text("channel")) not in names:
        raise row.error("channel", f"there is no channel '{name}'", did_you_mean(name, names))
    channel = names.index(row.text("channel")) if "channel" in row else None
    return Histogram(row.number("width", "positive"), bins, channel)
