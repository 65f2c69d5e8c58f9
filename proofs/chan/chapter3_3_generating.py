"""Section 3.3.3, second part: the generating functions of a mixed network."""

import derive

from .nets import capacity_function

paper = derive.Paper()
QUEUES = (r"N \in \mathbb{Z}", r"N \ge 1")
FIXED_RATE = {"C_n(x)": capacity_function("x")}
SHIFTED = r"r_n^{(0)} + \vec{r}_n \cdot \vec{z}"

paper.section("", "Generating functions")
paper.note(
    r"The rows of Table 3.9 follow from 3.10, in any order. $G^*_{(n-)}$ is the product over the other queues."
)
paper.check(
    "Table 3.9",
    rf"G^*(\vec{{z}}) = \prod_{{n=1}}^N C_n({SHIFTED})",
    assume=[*QUEUES, r"\vec{z} > 0"],
    let=[
        r"r_n^{(0)} = \sum_{r=W+1}^R \rho_{n,r}",
        r"\vec{r}_n = \sum_{w=1}^W \rho_{n,w} z_w / \vec{z}",
        "C_n(x) = C(n, x)",
        r"G^*(\vec{z}) = \prod_{n=1}^N C_n(\sum_{w=1}^W \rho_{n,w} z_w + \sum_{r=W+1}^R \rho_{n,r})",
    ],
    note="The left side is the product of 3.10 over the queues, with the jobs of closed chains marked by chain and the others unmarked.",
)
MARGINAL = rf"P_n^*(z, \vec{{z}}) = C_n(z [{SHIFTED}]) G_{{(n-)}}^*(\vec{{z}})"
paper.check(
    "Table 3.9 marginal queue size",
    MARGINAL,
    assume=["z > 0", "r_n^{(0)} > 0", r"\vec{r}_n > 0", r"\vec{z} > 0", r"L \in \mathbb{Z}", r"L \ge 0"],
    let=[
        r"C_n(x) = \sum_{i=0}^L a_n(i) x^i",
        rf"P_n^*(z, \vec{{z}}) = G_{{(n-)}}^*(\vec{{z}}) \sum_{{i=0}}^L z^i a_n(i) ({SHIFTED})^i",
    ],
    note="With each job at the queue marked by $z$, to any order $L$.",
)
MEAN = rf"Q_n^*(\vec{{z}}) = ({SHIFTED}) C_n'({SHIFTED}) G_{{(n-)}}^*(\vec{{z}})"
paper.check(
    "Table 3.9 mean queue size",
    MEAN,
    follows_from=[
        rf"P(z) = C_n(z [{SHIFTED}]) G_{{(n-)}}^*(\vec{{z}})",
        r"Q_n^*(\vec{z}) = P'(1)",
        "C_n(x) = C(x)",
    ],
)
paper.garbled(
    "Table 3.9 joint queue size",
    r"P^*(\phi, \vec{z}) = \prod_{n=1}^N C_n \left( \sum_{r=0}^R \rho_{nr} z^{nr} + \sum_{w=1}^W \rho_{nw} z^{nw} \right)",
    why="the subscripts of z have become exponents",
)
ONE_OPEN_ONE_CLOSED = {"N": 1, "R": 2, "W": 1, r"\rho_{nr}": {(1, 0): 0, (1, 1): "1/3", (1, 2): "1/4"}}
paper.erratum(
    "Table 3.9 joint queue size as meant",
    printed=r"P^*(\phi, \vec{z}) = \prod_{n=1}^N C_n \left( \sum_{r=0}^R \rho_{nr} z_{nr} + \sum_{w=1}^W \rho_{nw} z_{nw} \right)",
    corrected=r"P^*(\phi, \vec{z}) = \prod_{n=1}^N C_n \left( \sum_{r=W+1}^R \rho_{nr} z_{nr} + \sum_{w=1}^W \rho_{nw} z_{nw} z_w \right)",
    assume=["0 < x < 1", "0 < y < 1", "0 < v < 1"],
    let=[ONE_OPEN_ONE_CLOSED, {"z_{nr}": {(1, 0): 0, (1, 1): "x", (1, 2): "y"}, "z_w": ["v"]}, FIXED_RATE],
    cases={
        "one queue, with a closed and an open chain": {
            r"P^*(a, b)": r"\sum_{i=0}^\infty \left(\frac{x v}{3} + \frac{y}{4}\right)^i"
        }
    },
    note="The first sum is over the open chains only, and the second needs the variable $z_w$ of 3.21.",
)
THROUGHPUT = (
    r"\Lambda_n^*(\vec{z}) = (\sum_{r=0}^R \lambda_{nr} + \vec{\lambda}_n \cdot \vec{z}) G^*(\vec{z})"
)
paper.erratum(
    "Table 3.9 throughput",
    printed=THROUGHPUT,
    corrected=THROUGHPUT.replace("r=0", "r=W+1"),
    assume=r"0 < \vec{z} < 1",
    let=[
        {"n": 1, "R": 2, "W": 1, r"\lambda_{nr}": {(1, 0): 0, (1, 1): "1/3", (1, 2): "1/4"}},
        {r"\vec{\lambda}_n": ["1/3"], "C(x)": FIXED_RATE["C_n(x)"]},
        r"G^*(v) = C(1/4 + v/3)",
    ],
    cases={"one queue of rate 1, with a closed and an open chain": {r"\Lambda_n^*(v)": "C(1/4 + v/3) - 1"}},
    note=r"The sum is the table's $\lambda_n^{(0)}$, which again is over the open chains only. The left side is the weight of the states in which the queue is busy.",
)
paper.check(
    "Table 3.9 throughput of any queue",
    r"\sum_{i=1}^{L+1} \mu_i a_i x^{i-1} = \sum_{i=0}^L a_i x^i",
    assume=[r"L \in \mathbb{Z}", r"L \ge 0", "x > 0", "a_i > 0"],
    let=r"\mu_i = a_{i-1}/a_i",
    note=r"Term by term, weighting a queue's states by its speed gives back $C_n(x)$. With the classes' shares of the server, as in 3.23 corrected, that is $\Lambda_n^* = (\lambda_n^{(0)} + \vec{\lambda}_n \cdot \vec{z}) G^*$.",
)
paper.check(
    "3.25",
    r"G(\vec{Z}) = \prod_{n=1}^N C_n(\vec{r}_n \cdot \vec{Z})",
    assume=QUEUES,
    let=["C_n(x) = C(n, x)", "r_n^{(0)} = 0", rf"G(\vec{{z}}) = \prod_{{n=1}}^N C_n({SHIFTED})"],
    note="Table 3.9 with no open chain.",
)
