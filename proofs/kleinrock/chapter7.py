"""Chapter VII: topologies, and two theorems on alternate routing."""

from fractions import Fraction

import numpy as np

import derive

from .nets import NODES, thirteen_nodes

paper = derive.Paper()

paper.section("7.2", "From the star to the fully connected net")
LINKS, SPOKES = NODES * (NODES - 1) // 2, NODES - 1
NETS = {
    "star": SPOKES,
    "1/3 connected": LINKS // 3,
    "2/3 connected": 2 * LINKS // 3,
    "fully connected": LINKS,
}
caption = (
    "Uniform traffic, fixed routing and square-root capacities. The lines rest on the independence assumption; the points are simulated "
    "with lengths kept. The thesis does not say which links it added; we add them node by node."
)
with paper.figure("Figure 7.12", caption) as (axes,):
    for name, links in NETS.items():
        net = thirteen_nodes(3, topology=Fraction(links - SPOKES, LINKS - SPOKES))
        found = derive.solve(net, measures=["mean_delay", "mean_hops"])
        loads = np.linspace(0.001, 0.999, 200) / float(found["mean_hops"].expr)
        (line,) = axes.plot(loads, derive.function(found["mean_delay"])(gamma=loads), label=name)
        marked = [round(float(load), 3) for load in loads[20:170:48]]
        runs = (
            derive.simulate(net, {"gamma": load}, measures="mean_delay", customers=100_000, compare=False)
            for load in marked
        )
        axes.plot(
            marked, [run["mean_delay"].estimate for run in runs], "o", color=line.get_color(), markersize=3
        )
    axes.set(xlabel=r"$\rho = \gamma/\mu C$", ylabel=r"$\mu C T$", yscale="log", xlim=(0, 1), ylim=(30, 3000))
    axes.legend()

paper.section("7.3", "Alternate routing")
paper.check(
    "Theorem 7.1",
    r"\frac{d^2}{d\alpha^2} \left( \sqrt{a + \alpha} + \sqrt{b - \alpha} \right) < 0",
    assume=[r"a + \alpha > 0", r"b - \alpha > 0"],
    note=r"Moving a flow $\alpha$ between two paths of equal length changes 4.18 only through such terms. Their sum is concave, so it is least with all the flow on one path.",
)
paper.given("7.1", r"C_1 > C_2 > C_3 > \dots > C_N")
paper.given("7.3", r"S_{i-1} = \sum_{j=1}^{i-1} C_j")


def threshold(capacities: list[int]) -> dict[str, object]:
    """For the last of the channels."""
    name = f"best_position.{len(capacities)}"
    found = derive.solve("unequal-channels", {"capacities": capacities}, measures=name)
    return {"i": len(capacities), "n": found[name], "c": capacities[-1], "S": sum(capacities[:-1])}


paper.derivation(
    derive.solve("unequal-channels", {"capacities": [7, 2, 1]}, measures="best_position.3"),
    "remaining",
    "accept",
)
paper.note("Below, $n$ is the place $n_i$ that this gives, $c$ is $C_i$, and $S$ is $S_{i-1}$.")
two, more = (
    {f"capacities {c}": threshold(c) for c in sets}
    for sets in (([3, 1], [7, 2], [5, 4], [40, 3]), ([7, 2, 1], [10, 9, 8], [30, 7, 3, 2], [9, 2]))
)
paper.garbled(
    "7.2",
    r"n_{i-1} < (S_{i-1}/C_i) - 1 \leq n_i \quad i = 2, 3, \dots, N",
    why="the -1 has slipped into the first subscript; appendix F has it on the line",
)
paper.check("7.2 for two channels", r"n - 1 < (S/c) - 1 \leq n", cases=two)
paper.erratum(
    "Theorem 7.2",
    printed=r"n - 1 < (S/c) - 1 \leq n",
    corrected=r"n - 1 < \max((S/c) - (i-1), 1) \leq n",
    cases=more,
    note="The rule is right for the second channel only. From the third on, it makes a message wait where accepting is faster; F.7 has the cause.",
)
