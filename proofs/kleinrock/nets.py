"""The nets of the thesis, as models, and the derived results for a net of any size."""

from pathlib import Path
from typing import Any

import sympy as sp

import derive

NODES = 13
OFFSETS = (1, 5, 8, 12)
TRAFFIC = {1: str(Path(__file__).with_name("traffic_1.csv")), 3: "uniform"}
RANDOM_ROUTING = {"model": "random-routing", "nodes": NODES, "offsets": OFFSETS, "mu": 1, "C": 1}
K_CONNECTED = (
    r"K \in \mathbb{Z}",
    r"K \ge 1",
    "N > 0",
    r"\mu > 0",
    "C > 0",
    r"\rho > 0",
    r"\bar{n} > 0",
    r"\bar{n} \rho < 1",
)
POSITIVE = (r"N \in \mathbb{Z}", r"N \ge 1", r"\lambda_i > 0")
EQUAL_COSTS = {"d_i": 1, "D": "C"}
ONE_HOP = {r"\gamma": r"\lambda"}


def thirteen_nodes(matrix: int, **keys: Any) -> dict[str, Any]:
    """With a mean length and a total capacity of 1, so that gamma is the load and the delay is mu C T."""
    net = {"nodes": NODES, "traffic": TRAFFIC[matrix], "message_length": 1, "budget": 1}
    return {"model": "message-network", **net, **keys}


def separate_channels(rates: list[Any], **keys: Any) -> dict[str, Any]:
    """The channels of figure 4.4, which share only a budget."""
    channels = [{"name": k, "from": f"a{k}", "to": f"b{k}"} for k in range(1, len(rates) + 1)]
    flows = [{"rate": rate, "path": [c["from"], c["to"]]} for rate, c in zip(rates, channels, strict=True)]
    return {"model": "message-network", "channel": channels, "flow": flows, **keys}


def node(rate: str, capacity: str, channels: int = 1, measure: str = "mean_delay") -> derive.Result:
    """A measure of one node whose capacity is split equally among its channels."""
    station = {"arrivals": rate, "service": f"exp(mu*{capacity}/{channels})", "servers": channels}
    return derive.solve({"model": "open-network", "station": [station]}, measures=measure)[measure]


def node_of_any_size(channels: str, rate: str, speed: str) -> dict[str, sp.Expr]:
    """P_n and the delay T_o of a node with so many channels. The arguments are in the thesis's LaTeX."""
    found = derive.solve("M/M/c", measures=["pmf_number", "mean_delay"])
    values = dict(zip(sp.symbols("c lambda mu"), map(derive.read, (channels, rate, speed)), strict=True))
    formulas: dict[str, sp.Expr] = {"P_n": found["pmf_number"].expr, "T_o": found["mean_delay"].expr}
    return {name: formula.xreplace(values) for name, formula in formulas.items()}


def k_connected_node() -> dict[str, sp.Expr]:
    """The nodes share all hops, and all capacity, equally."""
    return node_of_any_size("K", r"\frac{\bar{n} \rho \mu C}{N+1}", r"\frac{\mu C}{K \cdot (N+1)}")


def assignment(rule: str = "square-root") -> derive.Solution:
    """Its steps speak of a typical channel i of N, whatever net it is given."""
    return derive.solve(
        separate_channels([1], message_length=1, budget="D", assign=rule), measures="mean_delay"
    )


def right_side(solution: derive.Solution, key: str, index: int = -1) -> sp.Expr:
    """Of one of a step's equations, in the symbols that a formula of the paper is read into."""
    side = solution.step(key).formulas[index].rhs
    return side.xreplace(
        {name: derive.read(name.name) for name in side.atoms(sp.Symbol) if type(name) is not sp.Symbol}
    )


def derived_optimum() -> dict[str, sp.Expr]:
    """Capacities and delays at the optimum, in the flows, mean lengths m_i, costs d_i, budget D and gamma."""
    solution = assignment()
    capacity = right_side(solution, "rule").xreplace({sp.Symbol("D_e"): right_side(solution, "rule", 0)})
    return {"C_i": capacity, "T_i": right_side(solution, "channel"), "T": right_side(solution, "delay")}


def best_flows(total: int, floors: list[int]) -> list[int]:
    """The whole-number flows above the floors that give the least delay, by trying them all on the model."""
    names = sp.symbols(f"x1:{len(floors) + 1}")
    model = separate_channels(list(names), message_length=1, budget=2 * total)
    delay: sp.Expr = derive.solve(model, measures="mean_delay")["mean_delay"].expr
    spreads: list[list[int]] = [[]]
    for floor in floors:
        spreads = [[*flows, flow] for flows in spreads for flow in range(floor, total - sum(flows) + 1)]
    spreads = [flows for flows in spreads if sum(flows) == total]
    return min(
        spreads,
        key=lambda flows: float(delay.xreplace(dict(zip(names, map(sp.Integer, flows), strict=True)))),
    )


def best_flow_cases() -> dict[str, dict[str, Any]]:
    return {
        f"floors {floors} of a total of {total}": {
            "N": len(floors),
            r"\lambda": total,
            "k_i": floors,
            r"\lambda_i": best_flows(total, floors),
        }
        for total, floors in ((9, [3, 1]), (10, [3, 2, 1]), (12, [4, 2, 2, 1]))
    }
