"""A ring of like nodes, from each of which a message moves on by one of the same offsets, at random."""

import math
from dataclasses import dataclass

import sympy as sp

from derive.core.errors import UnstableError
from derive.systems.table import Table

MAX_NODES = 500


@dataclass(frozen=True)
class RandomRouting:
    """Messages enter evenly at all nodes, each bound for any other. A node has one queue for its channels."""

    nodes: int
    offsets: tuple[int, ...]
    """One for each channel of a node, from 0 to `nodes - 1`."""
    chances: tuple[sp.Expr, ...]
    gamma: sp.Expr
    """Messages per unit time into the whole net."""
    mu: sp.Expr
    capacity: sp.Expr
    """Of the whole net, in equal parts."""
    redrawn: bool
    """Whether a message gets a new length at each node."""
    follows_channel: bool
    """Whether the next node is the far end of the channel used, rather than a separate draw."""


def describe(table: Table) -> RandomRouting:
    table.allow("nodes", "offsets", "chances", "gamma", "mu", "C", "lengths", "next_node")
    nodes = table.integer("nodes", least=2)
    if nodes > MAX_NODES:
        raise table.error("nodes", f"is past the limit of {MAX_NODES}", "Take a smaller net.")
    offsets = _offsets(table, nodes)
    chances = _chances(table, len(offsets))
    stride = math.gcd(
        nodes, *(offset for offset, chance in zip(offsets, chances, strict=True) if chance != 0)
    )
    if stride > 1:
        raise UnstableError(
            f"there is no steady state: every move is a multiple of {stride}, so some nodes are never "
            "reached",
            table.symbols.source.place(("offsets",)),
            "Add an offset such as 1.",
        )
    follows_channel = table.choice("next_node", ("drawn", "channel"), "drawn") == "channel"
    if follows_channel and len(set(chances)) > 1:
        raise table.error("chances", "equal channels are used equally often", 'Write next_node = "drawn".')
    gamma, mu, capacity = (table.parameter(key, "positive") for key in ("gamma", "mu", "C"))
    redrawn = table.choice("lengths", ("kept", "redrawn"), "redrawn") == "redrawn"
    return RandomRouting(nodes, offsets, chances, gamma, mu, capacity, redrawn, follows_channel)


def _offsets(table: Table, nodes: int) -> tuple[int, ...]:
    if str(table.raw("offsets")).strip().lower() == "all":
        return tuple(range(1, nodes))
    with table.blame("offsets"):
        offsets = [table.symbols.read(offset) for offset in table.items("offsets")]
    if not 0 < len(offsets) <= MAX_NODES or not all(offset.is_Integer for offset in offsets):
        fix = 'Write offsets = [1, -1], or "all" for the fully connected net.'
        raise table.error("offsets", f"must be from 1 to {MAX_NODES} whole numbers", fix)
    return tuple(int(offset) % nodes for offset in offsets)


def _chances(table: Table, count: int) -> tuple[sp.Expr, ...]:
    with table.blame("chances"):
        written = table.items("chances", [sp.Rational(1, count)] * count)
        chances = tuple(table.hold(table.symbols.read(x), "probability", "a chance") for x in written)
    if len(chances) != count or sp.cancel(sp.Add(*chances)) != 1:
        raise table.error("chances", "must be one for each offset, adding up to 1", 'Write ["p", "1 - p"].')
    return chances
