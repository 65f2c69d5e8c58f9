"""The channels of a net: listed one by one, or laid out by the name of a topology."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import sympy as sp

from derive.core.errors import did_you_mean
from derive.systems.message_network.parts import Channel
from derive.systems.message_network.traffic import Demand
from derive.systems.table import Table

_SHARES = {"star": 0, "full": 1, "fully-connected": 1}
_SHAPES = (*_SHARES, "ring", "tandem")


def listed_channels(table: Table) -> list[Channel]:
    channels: dict[str, Channel] = {}
    for row in table.tables("channel"):
        row.allow("name", "from", "to", "capacity", "propagation", "cost", "distance", "duplex")
        there = _channel(row.text("from"), row.text("to"), row, table)
        if there.source == there.target:
            raise row.error("to", "the channel ends where it begins", "Name another node.")
        back = replace(there, name=f"{there.target}-{there.source}", source=there.target, target=there.source)
        there = replace(there, name=row.text("name", there.name))
        for channel in (there, back) if row.flag("duplex") else (there,):
            if channels.setdefault(channel.name, channel) is not channel:
                raise row.error("name", f"'{channel.name}' is used twice", "Give each channel its own name.")
    return list(channels.values())


def channels_between(pairs: Iterable[tuple[str, str]], table: Table) -> list[Channel]:
    """Channels that all have the model's own capacity, propagation and cost."""
    pattern = _channel("", "", Table(table.symbols, {}, ("channel",)), table)
    return [replace(pattern, name=f"{a}-{b}", source=a, target=b) for a, b in dict.fromkeys(pairs)]


def shape_of(table: Table) -> str:
    return str(table.raw("topology", "")).strip().lower().replace("_", "-").replace(" ", "-")


def laid_out_channels(table: Table, nodes: Sequence[str], demands: Sequence[Demand]) -> list[Channel]:
    if len(nodes) < 2:
        raise table.error("topology", "a topology needs nodes", "Add nodes = 13, or a list of names.")
    shape = shape_of(table)
    if shape == "tandem":
        return channels_between(pairwise(nodes), table)
    links = list(pairwise([*nodes, nodes[0]])) if shape == "ring" else _star_with_links(table, nodes, demands)
    return channels_between((pair for a, b in links for pair in ((a, b), (b, a))), table)


def _star_with_links(table: Table, nodes: Sequence[str], demands: Sequence[Demand]) -> list[tuple[str, str]]:
    """The hub's links come first, so that of two equal paths the one through the hub is taken."""
    shape = shape_of(table)
    share = sp.Integer(_SHARES[shape]) if shape in _SHARES else table.number("topology", "probability")
    if not share.is_number:
        fix = f"{did_you_mean(shape, _SHAPES)} Or give a number from 0 (star) to 1 (fully connected)."
        raise table.error("topology", f"there is no topology '{shape}'", fix)
    hub = table.text("hub", nodes[-1])
    if hub not in nodes:
        raise table.error("hub", f"there is no node '{hub}'", did_you_mean(hub, nodes))
    rim = [node for node in nodes if node != hub]
    direct = list(combinations(rim, 2))
    if 0 < share < 1:
        if not all(demand.rate.is_number for demand in demands):
            fix = "Give the rates as numbers; gamma may stay a symbol."
            raise table.error("topology", "links are added in order of their traffic, which has symbols", fix)
        between: dict[frozenset[str], float] = defaultdict(float)
        for demand in demands:
            between[frozenset((demand.origin, demand.destination))] += float(demand.rate)
        # Rounded, so that equal sums tie and keep the order of the nodes.
        direct.sort(key=lambda pair: -float(f"{between[frozenset(pair)]:.12g}"))
    return [(node, hub) for node in rim] + direct[: int(share * len(direct) + sp.S.Half)]


def _channel(source: str, target: str, row: Table, model: Table) -> Channel:
    """What the row leaves unsaid comes from the top of the model."""

    def holder(key: str) -> Table:
        return row if key in row else model

    capacity = holder("capacity").number("capacity", "positive") if "capacity" in holder("capacity") else None
    distance = row.number("distance", "positive", 1)
    if not distance.is_Rational:
        raise row.error("distance", f"is {distance}", "Give a number.")
    propagation = holder("propagation").number("propagation", "nonnegative", 0)
    cost = holder("cost").number("cost", "positive", 1)
    return Channel(f"{source}-{target}", source, target, capacity, propagation, cost, distance)
