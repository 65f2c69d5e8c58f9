"""The traffic equations: what flows into a place is what comes from outside and from the other places.

`routing[i][j]` is the chance that place j follows place i.
"""

from collections.abc import Mapping, Sequence

import sympy as sp

from derive.core.derivation import equation
from derive.methods.linear import solve_linear

Routing = Sequence[Mapping[int, sp.Expr]]


def traffic_equations(
    flows: Sequence[sp.Expr], arrivals: Sequence[sp.Expr], routing: Routing
) -> list[sp.Basic]:
    """The equations, in the given symbols for the flows."""
    return [
        equation(flow, sp.Add(outside, *(chance * flows[i] for i, chance in feeders.items())))
        for flow, outside, feeders in zip(flows, arrivals, _feeders(routing), strict=True)
    ]


def solve_traffic(arrivals: Sequence[sp.Expr], routing: Routing) -> list[sp.Expr]:
    """The flow through each place. From every place there must be a way out."""
    rows = [
        {i: -chance for i, chance in feeders.items()} | {j: 1 - feeders.get(j, sp.S.Zero)}
        for j, feeders in enumerate(_feeders(routing))
    ]
    return solve_linear(rows, arrivals)


def _feeders(routing: Routing) -> list[dict[int, sp.Expr]]:
    feeders: list[dict[int, sp.Expr]] = [{} for _ in routing]
    for i, chances in enumerate(routing):
        for j, chance in chances.items():
            feeders[j][i] = chance
    return feeders
