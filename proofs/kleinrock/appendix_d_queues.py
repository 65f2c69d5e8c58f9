"""Sections D.4 and D.5: the node with two channels, and a node of the K-connected net."""

import sympy as sp

import derive

from .nets import K_CONNECTED, k_connected_node

paper = derive.Paper()

paper.section("D.4", "The node with two channels")
paper.given(
    "D.14",
    r"P_r (\text{entering message is transmitted on the first channel}) = \pi_1",
    note="The aim, which Theorem D.1 shows cannot be met.",
)
node = derive.solve(
    {"model": "unequal-channels", "capacities": ["x*C", "(1-x)*C"], "preferences": ["x", "1-x"]},
    measures=["share.1", "prob_busy.0", "prob_busy.1", "prob_busy.2"],
)
paper.note(
    r"The proof narrows the choice to one node: channel 1 has the share $x = \pi_1$ of the capacity, and is picked with that chance when both are idle."
)
paper.derivation(node, "balance", "tail")
chances: list[sp.Expr] = [node[f"prob_busy.{busy}"].expr for busy in "012"]
empty, first, second = chances
solved = {e.lhs: e.rhs for e in node.step("chances").formulas}
*_, two_present = solved.values()
ratio = node.step("tail").formulas[0].rhs.xreplace(dict.fromkeys(solved, 1))
n = sp.Symbol("n")

with paper.scope():
    paper.assume("0 < x < 1", r"\mu > 0", "C > 0", r"0 < \lambda < \mu C")
    paper.let(
        r"\pi_1 = x", r"\pi_2 = 1 - x", r"C_1 = \pi_1 C", r"C_2 = \pi_2 C", r"\rho = \frac{\lambda}{\mu C}"
    )
    paper.let(
        {
            "P_n": sp.Piecewise(
                (empty, sp.Eq(n, 0)), (first + second, sp.Eq(n, 1)), (two_present * ratio ** (n - 2), True)
            )
        }
    )
    paper.let(
        {"q_{11}": first / (first + second), "q_{21}": second / (first + second), "r_1": node["share.1"]}
    )
    paper.let(r"\bar{E}_1 = C_1 q_{11} + C_2 q_{21}")
    paper.garbled(
        "D.15",
        r"r_i = \pi_1 P_0 + q_{21} P_1 + \sum_{n=2}^{\infty} \pi_1 P_n",
        why="the subscript 1 on the left has become an i, which the right side does not have",
    )
    paper.check("D.15 as meant", r"r_1 = \pi_1 P_0 + q_{21} P_1 + \sum_{n=2}^{\infty} \pi_1 P_n")
    paper.erratum(
        "D.16",
        printed=r"0 = (P_0/P_1)\lambda \pi_2 + (P_2/P_1)\mu C_1 - (\lambda + \mu C_1)q_{21}",
        corrected=r"0 = (P_0/P_1)\lambda \pi_2 + (P_2/P_1)\mu C_1 - (\lambda + \mu C_2)q_{21}",
        note="Channel 2 empties at its own rate, as D.18 goes on to use.",
    )
    paper.check(
        "D.17",
        r"P_n = \begin{cases} (C/\bar{E}_1)\rho^n P_0 & n \geq 1 \\ P_0 & n = 0 \end{cases}",
        assume=[r"n \in \mathbb{Z}", r"n \ge 0"],
        regenerated=node.step("tail"),
    )
    paper.check("D.18", r"q_{21} = (\mu \bar{E}_1 \pi_2 + \lambda \pi_1) / (\lambda + \mu C \pi_2)")
    paper.check("D.19", r"q_{21} = \pi_1 (\pi_2 + \rho) / (2\pi_1 \pi_2 + \rho)")
    paper.check("Theorem D.1", r"r_1 \ne \pi_1", assume=r"x \ne 1/2")
    paper.check(
        "Theorem D.1 share",
        r"r_1 = \pi_1 \left[ \frac{\pi_1 \rho^2 + (1 - \pi_1^2) \rho + \pi_1 \pi_2}{(1 - 2\pi_1 \pi_2) \rho^2 + 3\pi_1 \pi_2 \rho + \pi_1 \pi_2} \right]",
    )

paper.section("D.5", "A node of the K-connected net")
paper.note(r"We write $U$ for $P_r[Q_2]$, the chance that a given channel is busy.")
paper.check(
    "D.20",
    r"U = 1 - P_0 - P_1 \frac{K-1}{K} - P_2 \frac{K-2}{K} - \dots - P_{K-1} \frac{1}{K}",
    assume=[r"K \in \mathbb{Z}", r"K \ge 3"],
    let=r"U = \sum_{n=0}^{K-1} P_n \frac{n}{K} + 1 - \sum_{n=0}^{K-1} P_n",
    note="With $n < K$ present, a channel is one of the $n$ that are busy with chance $n/K$.",
)
paper.assume(*K_CONNECTED)
paper.let(r"U = \bar{n} \rho")
paper.check(
    "D.21",
    r"U = 1 - \sum_{n=0}^{K-1} P_n \frac{K-n}{K}",
    let=k_connected_node(),
    note=r"A channel is busy for its share $\bar{n} \rho$ of the time.",
)
paper.check(
    "D.22",
    r"\frac{\mu C}{K(N+1)} U h = \frac{\mu C}{K(N+1)} h \frac{\Gamma}{\mu C/(N+1)} = \frac{\Gamma}{K} h",
    let=r"\Gamma = \frac{\rho \mu C \bar{n}}{N+1}",
    note=r"The left side is $P_r[Q_1, Q_2]$, and $h$ is the printed $dt$.",
)
