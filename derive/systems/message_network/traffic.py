"""The traffic matrix: who sends how much to whom."""

from dataclasses import dataclass

import sympy as sp

from derive.core.errors import InputError
from derive.systems.message_network.matrices import read_matrix
from derive.systems.table import Table


@dataclass(frozen=True)
class Demand:
    origin: str
    destination: str
    rate: sp.Expr
    place: str
    """Where it was written."""


def read_traffic(table: Table, nodes: list[str]) -> tuple[list[str], list[Demand]]:
    """The nodes that the matrix names, and its demands. Uniform traffic is among the given `nodes`."""
    if "traffic" not in table:
        return [], []
    if table.text("traffic").lower() == "uniform":
        if len(nodes) < 2:
            raise table.error("traffic", "uniform traffic needs nodes", "Add nodes = 13, or a list of names.")
        place = table.symbols.source.place(("traffic",))
        return nodes, [Demand(a, b, sp.S.One, place) for a in nodes for b in nodes if a != b]
    matrix = read_matrix(table.file("traffic"))
    mark = (
        {"point": ".", "comma": ","}[table.choice("decimal", ("point", "comma"))]
        if "decimal" in table
        else None
    )
    demands = []
    for cell, rate in zip(matrix.cells, matrix.numbers(mark), strict=True):
        if rate < 0:
            raise InputError(f"the rate is {cell.text}", cell.place, "It must be 0 or more.")
        if rate and cell.origin == cell.destination:
            fix = "Such traffic crosses no channel: leave the diagonal empty, or 0."
            raise InputError(f"'{cell.origin}' sends to itself", cell.place, fix)
        if rate:
            demands.append(Demand(cell.origin, cell.destination, sp.Rational(rate), cell.place))
    return list(matrix.nodes), demands
