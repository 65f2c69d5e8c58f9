"""One queue before channels of different capacities. A message may pass up a slow one and wait."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from derive.systems.table import Range, Table

MAX_CHANNELS = 8
MAX_POSITION = 1_000


@dataclass(frozen=True)
class UnequalChannels:
    arrivals: sp.Expr
    mu: sp.Expr
    capacities: tuple[sp.Expr, ...]
    positions: tuple[int, ...]
    """For each channel, the first place in the queue from which a message accepts it. The head is 1."""
    preferences: tuple[sp.Expr, ...] | None
    """The weights by which a message picks among idle channels; None if it takes the first listed."""


def describe(table: Table) -> UnequalChannels:
    table.allow("lambda", "mu", "capacities", "positions", "preferences")
    capacities = _list(table, "capacities", "positive", ["C1", "C2"])
    if not 1 <= len(capacities) <= MAX_CHANNELS:
        raise table.error(
            "capacities", f"must list from 1 to {MAX_CHANNELS} channels", "For equal ones, use M/M/c."
        )
    positions = _list(table, "positions", "positive count", [1] * len(capacities))
    if not all(p.is_Integer and p <= MAX_POSITION for p in positions) or 1 not in positions:
        fix = "The head of the queue must accept some channel, as in positions = [1, 3]."
        raise table.error(
            "positions", f"must be whole numbers from 1 to {MAX_POSITION:,}, with a 1 among them", fix
        )
    preferences = _list(table, "preferences", "positive", []) or None
    for key, values in (("positions", positions), ("preferences", preferences or capacities)):
        if len(values) != len(capacities):
            raise table.error(
                key, f"has {len(values)} entries for {len(capacities)} channels", "Give one each."
            )
    arrivals, mu = table.parameter("lambda", "positive"), table.parameter("mu", "positive")
    return UnequalChannels(arrivals, mu, capacities, tuple(map(int, positions)), preferences)


def _list(table: Table, key: str, within: Range, default: list[Any]) -> tuple[sp.Expr, ...]:
    with table.blame(key):
        return tuple(table.hold(table.symbols.read(x), within, "an entry") for x in table.items(key, default))
