"""Table 6.2: random routing beside fixed routing."""

from fractions import Fraction

import sympy as sp

import derive

from .nets import NODES, RANDOM_ROUTING, thirteen_nodes

paper = derive.Paper()
paper.section("6.5", "Random and fixed routing compared")
PRINTED = {
    128: ("728", "87.8"),
    64: ("731", "88.4"),
    32: ("774", "93.7"),
    16: ("1803", "102"),
    8: ("overloaded", "120"),
    4: ("overloaded", "173"),
    2: ("overloaded", "580"),
}
# The offset taken for a destination 1 to 12 nodes ahead.
FIGURE_7_3 = (1, 1, 1, 5, 5, 5, 8, 8, 8, 12, 12, 12)
SHORTEST = (1, 1, 8, 5, 5, 5, 8, 8, 8, 5, 12, 12)


def delay(model: dict[str, object], load: Fraction) -> float | str | None:
    try:
        return derive.solve(model, {"gamma": load}, measures="mean_delay", exact=False)["mean_delay"].value
    except derive.UnstableError:
        return "overloaded"


def fixed(offsets: tuple[int, ...]) -> dict[str, object]:
    table = {
        i + 1: {
            (i + ahead) % NODES + 1: (i + offset) % NODES + 1 for ahead, offset in enumerate(offsets, start=1)
        }
        for i in range(NODES)
    }
    return thirteen_nodes(3, routing=table)


paper.table(
    "Table 6.2",
    r"$\mu C T$ in the 13-node net with offsets 1, 5, 8 and 12, for uniform traffic.",
    ["load", "random routing", "fixed, as figure 7.3", "fixed, shortest paths"],
    [
        [
            f"1/{k}",
            (random, delay(RANDOM_ROUTING, Fraction(1, k))),
            *((simulated, delay(fixed(offsets), Fraction(1, k))) for offsets in (FIGURE_7_3, SHORTEST)),
        ]
        for k, (random, simulated) in PRINTED.items()
    ],
    expect="approximate",
)
hops: sp.Expr = derive.solve(RANDOM_ROUTING, measures="mean_hops")["mean_hops"].expr
general: sp.Expr = derive.solve(RANDOM_ROUTING, {"gamma": "rho"}, measures="mean_delay")["mean_delay"].expr
# The delay is proportional to the mean path, and otherwise depends on it only through its product with the load.
rounded = {k: 14 / hops * general.subs("rho", sp.Rational(14, k) / hops) for k in (128, 64, 32, 16)}
paper.note(
    f"The mean path under random routing is {hops}. Most of the printed column fits it rounded to 14, as the next table shows. The printed "
    "fixed-routing values were simulated; ours rest on the independence assumption, with square-root capacities. The thesis does not say which capacities it used. "
    "Its lightest loads fit shortest paths; the routing table of figure 7.3 sometimes takes three hops where two would do."
)
paper.table(
    "Table 6.2 rounded",
    "Random routing with a mean path of 14.",
    ["load", "random routing"],
    [[f"1/{k}", (PRINTED[k][0], float(value))] for k, value in rounded.items()],
    tolerance=0.001,
    expect="approximate",
)
