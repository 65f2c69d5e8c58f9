"""Chapter VI: random routing."""

from fractions import Fraction

import sympy as sp

import derive

from .nets import K_CONNECTED, NODES, OFFSETS, k_connected_node, thirteen_nodes
from .walks import first_passage, k_connected_cases, mean_paths, root_of_unity, walk_cases

paper = derive.Paper()
connected, paths = k_connected_cases(), walk_cases(mean_paths)
net = {"model": "random-routing", "nodes": NODES, "offsets": OFFSETS, "mu": 1, "C": 1}

paper.section("6.1", "The Markov model")
paper.check(
    "6.1",
    r"T = \bar{n} T_o",
    assume=[r"\gamma > 0", "N > 0"],
    let=[r"\Gamma = \frac{\gamma \bar{n}}{N+1}", r"T = \frac{(N+1) \Gamma T_o}{\gamma}"],
    note=r"By Little's law at each of the $N+1$ nodes, which share the hops equally, and then for the whole net.",
)
paper.given(
    "6.2",
    r"P = \begin{bmatrix} q_0 & q_1 & q_2 & \dots & q_N \\ q_N & q_0 & q_1 & \dots & q_{N-1} \\ q_{N-1} & q_N & q_0 & \dots & q_{N-2} \\ \vdots & \vdots & \vdots & & \vdots \\ q_1 & q_2 & q_3 & \dots & q_0 \end{bmatrix}",
)

paper.section("6.2", "The average path length")
paper.note(
    "The model solves the first-passage equations directly, with no roots of unity. For the net of Table 6.2:"
)
paper.derivation(derive.solve(net, measures="mean_hops"), "first passage", "mean passage", "hops")
paper.given("6.4", r"\theta = e^{2\pi j/(N+1)}", note="Here $j$ is the imaginary unit.")
MEAN_PATH = r"\bar{n}_i = \sum_{r=1}^N \frac{1 - \theta^{r(i+1)}}{1 - \sum_{s=0}^N q_s \theta^{sr}}"
paper.garbled(
    "6.3",
    r"\bar{n}_i = \sum_{r=1}^N \frac{1 - \theta^{r(i+1)}}{N} \qquad 1 - \sum_{s=0}^N q_s \theta^{sr}",
    why="the denominator has slipped to a line of its own, and left its upper limit N in its place",
)
paper.check("6.3 as meant", MEAN_PATH, assume=[r"i \in \mathbb{Z}", r"0 \le i \le N"], cases=paths)
paper.check(
    "Theorem 6.1",
    r"\frac{1 - y}{1 - S} - \sum_{s=0}^N q_s \frac{1 - y x^s}{1 - S} = -y",
    assume=[
        r"N \in \mathbb{Z}",
        r"N \ge 1",
        r"\sum_{s=0}^N q_s = 1",
        r"\sum_{s=0}^N q_s x^s \ne 1",
        r"x \ne 0",
    ],
    let=r"S = \sum_{s=0}^N q_s x^s",
    note=r"For every $N$: with $x = \theta^r$ and $y = \theta^{r(i+1)}$, this is what term $r$ of 6.3 leaves in the first-passage equation. Over $r$ the $-y$ add up to the 1 that it needs.",
)
paper.check(
    "6.5",
    r"F(t) = \frac{1 + (1-t) \sum_{r=1}^N \frac{\theta^{r(i-N)}}{1 - t \sum_{s=0}^N q_s \theta^{sr}}}{1 + (1-t) \sum_{r=1}^N \frac{1}{1 - t \sum_{s=0}^N q_s \theta^{sr}}}",
    assume="-1 < t < 1",
    cases=walk_cases(lambda chances: {"i": 0, "F(t)": first_passage(chances)}),
    note="The left side is printed as $F_{in}(t)$.",
)
paper.erratum(
    "6.6",
    printed=r"\bar{n} = \frac{1}{N} \sum_{i=0}^N \bar{n}_i = \frac{N+1}{N} \sum_{r=1}^N \frac{1}{1 - \sum_{s=0}^r q_s \theta^{sr}}",
    corrected=r"\bar{n} = \frac{1}{N} \sum_{i=0}^N \bar{n}_i = \frac{N+1}{N} \sum_{r=1}^N \frac{1}{1 - \sum_{s=0}^N q_s \theta^{sr}}",
    cases=paths,
    note="The inner sum runs to $N$, as it does where section 6.5 repeats the equation.",
)
paper.check(
    "6.7", r"\sum_{i=0}^{N-1} q_{i+1} \bar{n}_i + q_0 \bar{n}_N = N", cases=paths, note=r"This is $\bar{n}'$."
)

paper.section("6.4", "The K-connected net")
paper.note(
    "These results are exact when lengths are redrawn, and the next node is drawn independently of the channel used."
)
paper.given("6.9", r"\rho = \frac{\gamma}{\mu C}")
paper.given("6.12", r"\theta = e^{2\pi j/(N+1)}")
paper.check(
    "6.11",
    r"\bar{n} = \frac{N+1}{N} \sum_{r=1}^N \frac{1}{1 - \frac{1}{K} \sum_{k=1}^K \theta^{s_k r}}",
    cases={
        f"{nodes} nodes with offsets {offsets}": {
            "N": nodes - 1,
            "K": len(offsets),
            "s_k": offsets,
            r"\theta": root_of_unity(nodes),
        }
        | {
            r"\bar{n}": derive.solve(net, {"nodes": nodes, "offsets": offsets}, measures="mean_hops")[
                "mean_hops"
            ]
        }
        for nodes, offsets in ((4, [1, 2]), (6, [1, 2, 5]), (NODES, list(OFFSETS)))
    },
    note="The $s_k$ are the members of the set $S$ over which the thesis sums.",
)

STATES = r"P_n = \begin{cases} P_0 (\bar{n}\rho)^n \frac{K^n}{n!} & n = 0, 1, 2, \dots, K \\ P_0 (\bar{n}\rho)^n \frac{K^K}{K!} & n \geq K \end{cases}"
DELAY = r"T = \frac{(N+1)K\bar{n}}{\mu C} + \frac{\bar{n}(N+1)}{\mu C(1-\bar{n}\rho)} \left[ \frac{1}{(1-\bar{n}\rho) S + 1} \right]"
SUM = r"S = \sum_{n=0}^{K-1} (K\bar{n}\rho)^{n-K} K! / n!"
paper.assume(*K_CONNECTED)
with paper.scope():
    paper.note(r"For every $K$, a node is the derived queue with $K$ servers. We write $S$ for $S_K$.")
    paper.let(k_connected_node(), r"T = \bar{n} T_o", SUM)
    paper.check("6.8", STATES, assume=[r"n \in \mathbb{Z}", r"n \ge 0"])
    paper.garbled(
        "6.10",
        r"P_0 = \left[ \sum_{n=0}^{K-1} \frac{(Kn\rho)^n}{n!} + \frac{(Kn\rho)^K}{(1-\bar{n}\rho)K!} \right]^{-1}",
        why="the mean path length has twice lost its bar, so that n stands outside its sum",
    )
    paper.check(
        "6.10 as meant",
        r"P_0 = \left[ \sum_{n=0}^{K-1} \frac{(K\bar{n}\rho)^n}{n!} + \frac{(K\bar{n}\rho)^K}{(1-\bar{n}\rho)K!} \right]^{-1}",
    )
    paper.garbled(
        "6.14",
        r"S_K = \sum_{n=0}^{K-1} (Kn\rho)^{n-K} K! / n!",
        why="the mean path length has lost its bar, so that the first term divides by zero",
    )
    paper.check(
        "6.14 as meant",
        r"\sum_{n=0}^{K-1} (K\bar{n}\rho)^{n-K} K! / n! = \frac{1}{P_K} \sum_{n=0}^{K-1} P_n",
        note="This is $S$: the chance of an idle channel, over $P_K$.",
    )
    paper.check(
        "Theorem 6.2",
        r"\frac{\rho \mu C \bar{n}}{N+1} P_{n-1} = \min(n, K) \frac{\mu C}{K(N+1)} P_n",
        assume=[r"n \in \mathbb{Z}", r"n \ge 1"],
        note="The birth and death rates of its proof, which give 6.8 and 6.10.",
    )
    paper.check(
        "Theorem 6.3",
        r"T_o = \frac{K(N+1)}{\mu C} + \frac{1 - \sum_{n=0}^{K-1} P_n}{(1-\bar{n}\rho)\mu C/(N+1)}",
        note=r"The time at a node, from its proof. Times $\bar{n}$ it is 6.13.",
    )
    paper.check("6.13", DELAY)
    paper.erratum(
        "6.13 restated",
        printed=r"T = \frac{(N+1)K\bar{n}}{\mu C} + \frac{\bar{n}(N+1)}{\mu C(1-\bar{n}\rho)} \left[ \frac{1}{(1-\bar{n}\rho)S} + 1 \right]",
        corrected=DELAY,
        note="As appendix D repeats it, where the first term has also lost its bar.",
    )
paper.check(
    "Theorem 6.2 in whole nets",
    STATES,
    assume=[r"n \in \mathbb{Z}", r"0 \le n \le 6"],
    cases=k_connected_cases(*range(7)),
    note="This and the next are against the model of the whole net.",
)
paper.check("Theorem 6.3 in whole nets", DELAY, let=SUM, cases=connected)
run = derive.simulate(net, {"gamma": "1/32"}, measures="mean_delay", customers=200_000, compare=False)
hops = derive.solve(net, measures="mean_hops")["mean_hops"].expr
point = {
    "N": NODES - 1,
    "K": len(OFFSETS),
    r"\mu": 1,
    "C": 1,
    r"\rho": Fraction(1, 32),
    r"\bar{n}": hops,
    "T": run["mean_delay"],
}
paper.check("Theorem 6.3 simulated", DELAY, let=SUM, cases={"13 nodes at load 1/32": point}, tolerance=0.02)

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
            (random, delay(net, Fraction(1, k))),
            *((simulated, delay(fixed(offsets), Fraction(1, k))) for offsets in (FIGURE_7_3, SHORTEST)),
        ]
        for k, (random, simulated) in PRINTED.items()
    ],
    expect="approximate",
)
general = derive.solve(net, {"gamma": "rho"}, measures="mean_delay")["mean_delay"].expr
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
    ["load", r"$\mu C T$"],
    [[f"1/{k}", (PRINTED[k][0], float(value))] for k, value in rounded.items()],
    expect="approximate",
)
