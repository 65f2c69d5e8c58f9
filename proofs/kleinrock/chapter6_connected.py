"""Section 6.4: the queues of the K-connected net."""

from fractions import Fraction

import derive

from .nets import K_CONNECTED, NODES, OFFSETS, RANDOM_ROUTING, k_connected_node
from .walks import Case, k_connected_cases, root_of_unity

paper = derive.Paper()


def mean_path(nodes: int, offsets: tuple[int, ...]) -> Case:
    found = derive.solve(RANDOM_ROUTING, {"nodes": nodes, "offsets": offsets}, measures="mean_hops")
    net = {"N": nodes - 1, "K": len(offsets), "s_k": offsets, r"\theta": root_of_unity(nodes)}
    return net | {r"\bar{n}": found["mean_hops"]}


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
        f"{nodes} nodes with offsets {list(offsets)}": mean_path(nodes, offsets)
        for nodes, offsets in ((4, (1, 2)), (6, (1, 2, 5)), (NODES, OFFSETS))
    },
    note="The $s_k$ are the members of the set $S$ over which the thesis sums.",
)

STATES = r"P_n = \begin{cases} P_0 (\bar{n}\rho)^n \frac{K^n}{n!} & n = 0, 1, 2, \dots, K \\ P_0 (\bar{n}\rho)^n \frac{K^K}{K!} & n \geq K \end{cases}"
DELAY = r"T = \frac{(N+1)K\bar{n}}{\mu C} + \frac{\bar{n}(N+1)}{\mu C(1-\bar{n}\rho)} \left[ \frac{1}{(1-\bar{n}\rho) S_K + 1} \right]"
SUM = r"S_K = \sum_{n=0}^{K-1} (K\bar{n}\rho)^{n-K} K! / n!"
paper.assume(*K_CONNECTED)
with paper.scope():
    paper.note(r"For every $K$, a node is the derived queue with $K$ servers.")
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
        r"\frac{1}{P_K} \sum_{n=0}^{K-1} P_n = \sum_{n=0}^{K-1} (K\bar{n}\rho)^{n-K} K! / n!",
        note="The left side is what $S_K$ stands for: the chance of an idle channel, over $P_K$.",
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
        printed=r"T = \frac{(N+1)Kn}{\mu C} + \frac{\bar{n}(N+1)}{\mu C(1-\bar{n}\rho)} \left[ \frac{1}{(1-\bar{n}\rho)S_K} + 1 \right]",
        corrected=DELAY,
        let=r"n = \bar{n}",
        note="As appendix D repeats it. The 1 has left the denominator; the lost bar in the first term is forgiven.",
    )
paper.check(
    "Theorem 6.2 in whole nets",
    STATES,
    assume=[r"n \in \mathbb{Z}", r"0 \le n \le 6"],
    cases=k_connected_cases(*range(7)),
    note="This and the next are against the model of the whole net.",
)
paper.check("Theorem 6.3 in whole nets", DELAY, let=SUM, cases=k_connected_cases())
run = derive.simulate(
    RANDOM_ROUTING, {"gamma": "1/32"}, measures="mean_delay", customers=200_000, compare=False
)
point = mean_path(NODES, OFFSETS) | {r"\mu": 1, "C": 1, r"\rho": Fraction(1, 32), "T": run["mean_delay"]}
paper.check("Theorem 6.3 simulated", DELAY, let=SUM, cases={"13 nodes at load 1/32": point}, tolerance=0.02)
