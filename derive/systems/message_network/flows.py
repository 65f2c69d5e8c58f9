"""Flows, as the model lists them, cut into routes by path and priority."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from derive.notation.arithmetic import FUNCTIONS
from derive.systems.distributions import Distribution, Exponential, read_distribution
from derive.systems.message_network.parts import Route, path_name
from derive.systems.message_network.routing import Router
from derive.systems.message_network.traffic import Demand
from derive.systems.table import Table

MAX_PRIORITIES = 20

_KEYS = ("name", "rate", "priority", "message_length")


def flow_demand(row: Table) -> Demand:
    """A listed flow's ends and rate, which a topology needs before there are channels."""
    if "path" in row or "paths" in row:
        row.allow(*_KEYS, *(("path",) if "path" in row else ("paths", "split")))
        ends = _paths(row)[0]
    else:
        row.allow(*_KEYS, "from", "to", "path", "paths")
        if "from" not in row:
            raise row.error(None, "the flow has no path", 'Add path = ["A", "B"], or from and to.')
        ends = [row.text("from"), row.text("to")]
    return Demand(ends[0], ends[-1], row.number("rate", "nonnegative"), row.symbols.source.place(row.at))


class Flows:
    def __init__(self, table: Table, router: Router) -> None:
        self.table, self.router = table, router
        self.priorities = list(enumerate(_shares(table, "priorities", [1]), start=1))
        if len(self.priorities) > MAX_PRIORITIES:
            raise table.error("priorities", f"there are more than {MAX_PRIORITIES}", "Merge some.")

    def of_matrix(self, demands: Sequence[Demand]) -> Iterator[Route]:
        if not demands:
            return
        length = _length(self.table)
        for d in demands:
            path = self.router.between(d.origin, d.destination, d.place)
            for priority, share in self.priorities:
                yield Route(f"{d.origin}-{d.destination}", d.rate * share, path, length, priority, True)

    def of_row(self, row: Table, demand: Demand) -> Iterator[Route]:
        by_table = "from" in row
        if by_table:
            paths = [self.router.between(demand.origin, demand.destination, demand.place)]
        else:
            paths = [self.router.along(path, demand.place) for path in _paths(row)]
        channels = self.router.channels
        ends = {f"{channels[path[0]].source}-{channels[path[-1]].target}" for path in paths}
        if len(ends) > 1:
            raise row.error("paths", "the paths have different ends", "Make a flow of each pair of ends.")
        name = row.text("name", path_name(channels, paths[0]) if "path" in row else ends.pop())
        split = _shares(row, "split", [sp.Rational(1, len(paths))] * len(paths))
        if len(split) != len(paths):
            raise row.error("split", f"has {len(split)} shares for {len(paths)} paths", "Give one for each.")
        priorities = [(row.integer("priority", least=1), 1)] if "priority" in row else self.priorities
        if priorities[-1][0] > MAX_PRIORITIES:
            raise row.error("priority", f"is past the limit of {MAX_PRIORITIES}", "Number them from 1.")
        length = _length(row if "message_length" in row else self.table)
        for path, part in zip(paths, split, strict=True):
            for priority, share in priorities:
                yield Route(name, demand.rate * part * share, path, length, priority, by_table)


def _paths(row: Table) -> list[list[str]]:
    key = "path" if "path" in row else "paths"
    paths = [row.items(key)] if key == "path" else row.items(key)
    if not paths or not all(isinstance(path, list | tuple) and path for path in paths):
        example = '["A", "B"]' if key == "path" else '[["A", "B", "C"], ["A", "C"]]'
        raise row.error(key, "must list nodes", f"Write {key} = {example}.")
    return [[str(node).strip() for node in path] for path in paths]


def _shares(table: Table, key: str, default: list[Any]) -> list[sp.Expr]:
    with table.blame(key):
        shares = [
            table.hold(table.symbols.read(x), "probability", "a share") for x in table.items(key, default)
        ]
    if (total := sp.cancel(sp.Add(*shares))) != 1:
        raise table.error(
            key, f"the shares add up to {total}", 'Make them add up to 1, as in ["1/3", "2/3"].'
        )
    return shares


def _length(table: Table) -> Distribution:
    """A distribution, or the mean of an exponential one."""
    call = re.match(r"\s*(\w+)\(", str(table.raw("message_length", "")))
    if call and (call[1] == "exp" or call[1] not in FUNCTIONS):
        length = read_distribution(table, "message_length")
        with table.blame("message_length"):
            table.hold(length.mean, "positive", "the mean length")
        return length
    return Exponential(1 / table.parameter("message_length", "positive"))
