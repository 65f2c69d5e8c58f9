"""A small network of two chains, solved from its balance equations, to hold the thesis's formulas to."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

import sympy as sp

import derive

Vector = tuple[int, ...]

# By queue and chain. The first chain never visits queue 3.
DEMANDS = {1: ("1/2", "2"), 2: ("3", "1/3"), 3: ("0", "3/2")}
POPULATIONS = ((1, 1), (2, 1), (2, 3))
# A vector of populations is written as one number, a digit for each chain.
UNITS = (10, 1)


def exact(network: Mapping[str, Any], measure: str, **settings: Any) -> sp.Expr:
    return derive.solve(network, settings, measures=measure)[measure].expr


def code(vector: Vector) -> int:
    return sum(count * unit for count, unit in zip(vector, UNITS, strict=True))


def one_fewer(vector: Vector, chain: int) -> Vector:
    return tuple(count - (r == chain) for r, count in enumerate(vector, start=1))


def model(
    populations: Vector, queues: Sequence[int] = (1, 2, 3), servers: Mapping[int, Any] = {}
) -> dict[str, Any]:
    """A queue that is listed twice is there twice."""
    return {
        "model": "closed-network",
        "station": [{"name": k, "servers": servers.get(n, 1)} for k, n in enumerate(queues, start=1)],
        "chain": [
            {
                "name": f"c{r + 1}",
                "population": count,
                "demand": {k: DEMANDS[n][r] for k, n in enumerate(queues, start=1)},
            }
            for r, count in enumerate(populations)
        ],
    }


def balanced(populations: Vector, measure: str, servers: Mapping[int, Any] = {}) -> sp.Expr:
    return _balanced(populations, measure, tuple(servers.items()))


@cache
def _balanced(populations: Vector, measure: str, servers: tuple[tuple[int, Any], ...]) -> sp.Expr:
    network = model(populations, servers=dict(servers))
    return exact(network, measure, method="balance")


def numbers(populations: Vector) -> dict[tuple[int, int], sp.Expr]:
    """By queue and chain."""
    return {
        (i, j): balanced(populations, f"mean_number.{i}.c{j}") if DEMANDS[i][j - 1] != "0" else sp.S.Zero
        for i, j in product(DEMANDS, (1, 2))
    }


def constants(
    populations: Vector, queues: Sequence[int] = (1, 2, 3), servers: Mapping[int, Any] = {}
) -> dict[int, sp.Expr]:
    """The normalising constants at these populations, and with one customer fewer."""
    settings, name = {"method": "mva"}, "normalising_constant"
    return {
        code(vector): exact(model(vector, queues, servers), name, **settings)
        for vector in (populations, one_fewer(populations, 1), one_fewer(populations, 2))
    }


def at_each_population(bindings: Callable[[Vector], Any]) -> dict[str, Any]:
    return {f"populations {vector}": bindings(vector) for vector in POPULATIONS}


def capacity_function(argument: str, **station: Any) -> sp.Expr:
    network = {
        "model": "closed-network",
        "station": [station],
        "chain": [{"name": "c", "population": 1, "demand": {1: 1}}],
    }
    found = exact(network, "capacity_function.1")
    return found.xreplace({sp.Symbol("z"): sp.Symbol(argument)})


def by_balance(weight: str, *, arrivals: bool) -> str:
    """A state's probability as its balance equation gives it, if its neighbours have the product form.

    Services end at place i at the rate m_i. Beside the state's own `weight`, a neighbour with one fewer
    there has m_i/lambda_i of it, and one with one more sends out lambda_i of it.
    """
    inside = (
        r"\sum_{i=1}^K \frac{m_i}{\lambda_i} \left("
        + r"\gamma_i + " * arrivals
        + r"\sum_{j=1}^K \lambda_j r_{ji}\right)"
    )
    if not arrivals:
        return rf"\frac{{{inside}}}{{\sum_{{i=1}}^K m_i}} {weight}"
    leaving = r"\sum_{j=1}^K \lambda_j \left(1 - \sum_{i=1}^K r_{ji}\right)"
    return rf"\frac{{{inside} + {leaving}}}{{\sum_{{i=1}}^K m_i + \sum_{{i=1}}^K \gamma_i}} {weight}"


TRAFFIC = r"\lambda_i = \gamma_i + \sum_{j=1}^K \lambda_j r_{ji}"
PLACES = (r"K \in \mathbb{Z}", r"K \ge 1", r"\lambda_i > 0", r"\gamma_i \ge 0", r"m_i \ge 0")
