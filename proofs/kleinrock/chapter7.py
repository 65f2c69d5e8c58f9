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
GRID = np.arange(1, 1000) / 1000
curves = {}
with paper.figure("Figure 7.12", caption) as (axes,):
    for name, links in NETS.items():
        net = thirteen_nodes(3, topology=Fraction(links - SPOKES, LINKS - SPOKES))
        found = derive.solve(net, measures="mean_delay")
        curves[name] = derive.function(found["mean_delay"])(gamma=GRID, invalid="nan")
        (line,) = axes.plot(GRID, curves[name], label=name)
        limit = GRID[np.isfinite(curves[name])].max()
        marked = [round(float(share * limit), 3) for share in (0.1, 0.35, 0.6, 0.85)]
        runs = (
            derive.simulate(net, {"gamma": load}, measures="mean_delay", customers=100_000, compare=False)
            for load in marked
        )
        axes.plot(
            marked, [run["mean_delay"].estimate for run in runs], "o", color=line.get_color(), markersize=3
        )
    axes.set(xlabel=r"$\rho = \gamma/\mu C$", ylabel=r"$\mu C T$", yscale="log", xlim=(0, 1), ylim=(30, 3000))
    axes.legend()
best = np.nanargmin(list(curves.values()), axis=0)
ranges = (f"the {name} net from {GRID[best == k].min():.2f}" for k, name in enumerate(NETS) if k in best)
paper.note(f"As the load rises, the least delay is that of {', then '.join(ranges)}.")

paper.section("7.3", "Alternate routing")
paper.check(
    "Theorem 7.1",
    r"\frac{d^2}{d\alpha^2} \left( \sqrt{a + \alpha} + \sqrt{b - \alpha} \right) < 0",
    assume=[r"a + \alpha > 0", r"b - \alpha > 0"],
    note=r"Moving a flow $\alpha$ between two paths of equal length changes 4.18 only through such terms. Their sum is concave, so it is least with all the flow on one path.",
)
paper.given("7.1", r"C_1 > C_2 > C_3 > \dots > C_N")
paper.given("7.3", r"S_{i-1} = \sum_{j=1}^{i-1} C_j")


def thresholds(*nodes: list[int]) -> dict[str, dict[str, object]]:
    """The derived places n_j of each node, with i as its last channel."""
    cases: dict[str, dict[str, object]] = {}
    for capacities in nodes:
        names = [f"best_position.{k}" for k in range(1, len(capacities) + 1)]
        found = derive.solve("unequal-channels", {"capacities": capacities}, measures=names)
        places = [found[name] for name in names]
        cases[f"capacities {capacities}"] = {"i": len(capacities), "n_j": places, "C_j": capacities}
    return cases


paper.derivation(
    derive.solve("unequal-channels", {"capacities": [9, 4, 2]}, measures="best_position.3"),
    "remaining",
    "accept",
)
paper.let(r"S_k = \sum_{j=1}^k C_j")
several = thresholds([9, 4, 2], [10, 9, 8], [30, 7, 3, 2], [9, 2])
MENDED = r"n_i - 1 < \max((S_{i-1}/C_i) - (i-1), 1) \leq n_i"
paper.erratum(
    "7.2",
    printed=r"n_{i-1} < (S_{i-1}/C_i) - 1 \leq n_i",
    corrected=MENDED,
    cases=several,
    note="For $i = 2, 3, \\dots, N$. The first $-1$ has slipped into a subscript, but the rule also fails as appendix F has it, next.",
)
RULE = r"n_i - 1 < (S_{i-1}/C_i) - 1 \leq n_i"
paper.erratum(
    "Theorem 7.2",
    printed=RULE,
    corrected=MENDED,
    cases=several,
    note="From the third channel on, it makes a message wait where accepting is faster; F.7 has the cause. With capacities 9, 4 and 2 it "
    r"passes up the third at place 5, where waiting takes $7/13\mu$ and accepting $1/2\mu$.",
)
paper.check("Theorem 7.2 for the second channel", RULE, cases=thresholds([3, 1], [7, 2], [5, 4], [40, 3]))
