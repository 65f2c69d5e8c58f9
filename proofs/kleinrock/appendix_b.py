"""Appendix B: the proofs for chapter IV."""

import derive

from .nets import POSITIVE, assignment, derived_optimum, node_of_any_size, right_side

paper = derive.Paper()
SIZE = (r"N \in \mathbb{Z}", r"N \ge 1")

paper.section("B.1", "The utilization factor")
with paper.scope():
    paper.assume(r"n \in \mathbb{Z}", r"n \ge 0", r"\lambda > 0", r"\mu > 0", "C > 0", r"0 \le r_i < 1")
    paper.let(r"\rho = \frac{\lambda}{\mu C}", r"\bar{C}_i = r_i C")
    paper.check(
        "B.1",
        r"P_n = P_0 \rho^n / \left[ \prod_{i=1}^n (1-r_i) \right]",
        let=r"P_n = c \prod_{i=1}^n \frac{\lambda}{\mu (C - \bar{C}_i)}",
        note="From the balance across each cut.",
    )
paper.check(
    "B.2",
    r"P_0 = \frac{1}{1 + \sum_{n=1}^{\infty} R_n \rho^n}",
    follows_from=r"1 = P_0 \left[ 1 + \sum_{n=1}^{\infty} R_n \rho^n \right]",
    assume=[r"0 < \rho < 1", r"0 < R_n < 2"],
)

paper.section("B.2", "The best number of channels")
with paper.scope():
    paper.assume(r"\mu > 0", "C > 0", r"0 < \rho < 1")
    paper.let(r"S_N = \sum_{n=0}^{N-1} (N\rho)^{n-N} N!/n!")
    paper.garbled(
        "B.3",
        r"T = \frac{N}{\mu C} \left[ 1 + \frac{1/N(1-\rho)}{S_N^{(1-\rho)+1}} \right]",
        why="the rest of the denominator has risen into an exponent",
    )
    paper.check(
        "B.3 as meant",
        r"T = \frac{N}{\mu C} \left[ 1 + \frac{1/(N(1-\rho))}{S_N \cdot (1-\rho)+1} \right]",
        let=node_of_any_size("N", r"\rho \mu C", r"\mu C/N") | {"T": "T_o"},
        assume=SIZE,
    )
    paper.check(
        "B.4",
        r"0 < S_N \leq \frac{\rho^{-N} - 1}{1-\rho}",
        cases={f"N = {n}": {"N": n} for n in (1, 2, 3, 5, 8)},
        note=r"The next three entries carry it to Theorem 4.2, for every $N$.",
    )
    paper.assume(*SIZE)
    paper.check("B.4 sum", r"\sum_{n=0}^{N-1} \rho^{n-N} = (\rho^{-N} - 1)/(1-\rho)")
    paper.check(
        "B.4 in B.3",
        r"\frac{N}{\mu C} \left[ 1 + \frac{1/(N(1-\rho))}{s \cdot (1-\rho)+1} \right] \geq \frac{N(1-\rho) + \rho^N}{\mu C(1-\rho)}",
        assume=r"0 < s \le \frac{\rho^{-N} - 1}{1-\rho}",
    )
    paper.check("Theorem 4.2 last step", r"N(1-\rho) + \rho^N > 1", assume=r"N \ge 2")

paper.section("B.3", "The optimum assignment")
with paper.scope():
    paper.assume(*POSITIVE, r"\mu_i > 0", "d_i > 0", r"\gamma > 0", r"D > \sum_{j=1}^N \lambda_j d_j/\mu_j")
    paper.let(r"m_i = 1/\mu_i", r"\lambda = \sum_{j=1}^N \lambda_j", r"\bar{n} = \lambda/\gamma")
    with paper.scope():
        paper.let(derived_optimum(), r"D_e = D - \sum_{j=1}^N \frac{\lambda_j d_j}{\mu_j}")
        paper.check(
            "B.5", r"\sum_{i=1}^N C_i d_i = D", note="The constraint, which the derived capacities meet."
        )
        paper.check(
            "B.6",
            r"C_i = \frac{\lambda_i}{\mu_i} + \left( \frac{D_e}{d_i} \right) \frac{\sqrt{\lambda_i d_i / \mu_i}}{\sum_{j=1}^N \sqrt{\lambda_j d_j / \mu_j}}",
        )
        paper.check(
            "B.7", r"T_i = \frac{\sum_{j=1}^N \sqrt{\lambda_j d_j / \mu_j}}{D_e \sqrt{\lambda_i \mu_i / d_i}}"
        )
        paper.check(
            "B.8",
            r"T = \frac{\bar{n} \left( \sum_{i=1}^N \sqrt{\frac{\lambda_i d_i}{\lambda \mu_i}} \right)^2}{D_e}",
        )
    paper.assume(r"\alpha > 0")
    paper.let({"k": right_side(assignment(), "stationary"), "C_i": right_side(assignment(), "stationary", 1)})
    paper.check(
        "B.10",
        r"C_i = \frac{\lambda_i}{\mu_i} + \frac{1}{\sqrt{\alpha\gamma}} \sqrt{\frac{\lambda_i}{\mu_i d_i}}",
    )
    paper.check(
        "B.10 slope", r"0 = -\frac{\lambda_i}{\gamma} \frac{\mu_i}{(\mu_i C_i - \lambda_i)^2} + \alpha d_i"
    )
    paper.check(
        "B.11",
        r"\frac{1}{\sqrt{\alpha\gamma}} = \frac{D - \sum_{i=1}^N \frac{\lambda_i d_i}{\mu_i}}{\sum_{i=1}^N \sqrt{\frac{\lambda_i d_i}{\mu_i}}}",
        let=r"D = \sum_{j=1}^N C_j d_j",
    )

with paper.scope():
    paper.note(
        r"Number the $M$ pairs of nodes by $j$, and let route $j$ cross channel $i$ just $a_{i,j}$ times."
    )
    paper.assume(*SIZE, r"M \in \mathbb{Z}", r"M \ge 1", r"\gamma > 0")
    paper.let(
        r"n_j = \sum_{i=1}^N a_{i,j}",
        r"\lambda_i = \sum_{j=1}^M a_{i,j} \gamma_j",
        r"\lambda = \sum_{i=1}^N \lambda_i",
    )
    paper.given("B.12", r"\bar{n} = \sum_{j, k} \frac{\gamma_{jk}}{\gamma} n_{jk}")
    paper.check("B.13", r"\lambda = \sum_{i=1}^N \lambda_i = \sum_{j=1}^M \gamma_j n_j")
    paper.check(
        "B.9", r"\bar{n} = \frac{\lambda}{\gamma}", let=r"\bar{n} = \sum_{j=1}^M \frac{\gamma_j}{\gamma} n_j"
    )

paper.section("B.4", "Concentrating the traffic")
paper.check(
    "B.14",
    r"k_j \leq \lambda_1",
    assume=[
        r"k_j \ge 0",
        r"\lambda_1 > 0",
        r"\alpha_j > 0",
        r"\lambda_1 + \alpha_j + k_j + 2\sqrt{(\lambda_1 + \alpha_j)k_j} \leq \lambda_1 + k_j + \alpha_j + 2\sqrt{\lambda_1 \cdot (k_j + \alpha_j)}",
    ],
    let={"k_j": "k", r"\alpha_j": r"\alpha"},
    note="From the line before it. The converse, which the theorem needs, is our entry for Theorem 4.4.",
)
