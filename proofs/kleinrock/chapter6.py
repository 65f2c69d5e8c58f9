"""Sections 6.1 and 6.2: the path of a message that is routed at random."""

import derive

from .nets import RANDOM_ROUTING
from .walks import first_passage, mean_paths, walk_cases

paper = derive.Paper()
paths = walk_cases(mean_paths)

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
paper.derivation(derive.solve(RANDOM_ROUTING, measures="mean_hops"), "first passage", "mean passage")
MEAN_PATH = r"\bar{n}_i = \sum_{r=1}^N \frac{1 - \theta^{r(i+1)}}{1 - \sum_{s=0}^N q_s \theta^{sr}}"
paper.garbled(
    "6.3",
    r"\bar{n}_i = \sum_{r=1}^N \frac{1 - \theta^{r(i+1)}}{N} \qquad 1 - \sum_{s=0}^N q_s \theta^{sr}",
    why="the denominator has slipped to a line of its own, and left its upper limit N in its place",
)
paper.check("6.3 as meant", MEAN_PATH, assume=[r"i \in \mathbb{Z}", r"0 \le i \le N"], cases=paths)
paper.given("6.4", r"\theta = e^{2\pi j/(N+1)}", note="Here $j$ is the imaginary unit.")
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
    r"F_{in}(t) = \frac{1 + (1-t) \sum_{r=1}^N \frac{\theta^{r(i-N)}}{1 - t \sum_{s=0}^N q_s \theta^{sr}}}{1 + (1-t) \sum_{r=1}^N \frac{1}{1 - t \sum_{s=0}^N q_s \theta^{sr}}}",
    assume="-1 < t < 1",
    cases=walk_cases(lambda chances: {"i": 0, "F_{in}(t)": first_passage(chances)}),
    note="From node $i = 0$ to node $N$.",
)
paper.erratum(
    "6.6",
    printed=r"\bar{n} = \frac{1}{N} \sum_{i=0}^N \bar{n}_i = \frac{N+1}{N} \sum_{r=1}^N \frac{1}{1 - \sum_{s=0}^r q_s \theta^{sr}}",
    corrected=r"\bar{n} = \frac{1}{N} \sum_{i=0}^N \bar{n}_i = \frac{N+1}{N} \sum_{r=1}^N \frac{1}{1 - \sum_{s=0}^N q_s \theta^{sr}}",
    cases=paths,
    note="The inner sum runs to $N$, as it does where section 6.5 repeats the equation.",
)
paper.check(
    "6.7",
    r"\bar{n}' = \sum_{i=0}^{N-1} q_{i+1} \bar{n}_i + q_0 \bar{n}_N = N",
    let=r"\bar{n}' = \sum_{s=0}^{N-1} q_{s+1} \bar{n}_s",
    cases=paths,
)
