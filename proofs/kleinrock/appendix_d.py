"""Sections D.1 to D.3: the mean path, and the first passage of a circulant walk."""

from collections.abc import Sequence
from fractions import Fraction

import sympy as sp

import derive

from .walks import Case, first_passage, of_walk, walk_cases

paper = derive.Paper()
t, n = sp.symbols("t n")


def fully_connected(nodes: int) -> Case:
    """Its generating function has one pole, so the chances of the path's length are geometric."""
    chances = [Fraction(0), *[Fraction(1, nodes - 1)] * (nodes - 1)]
    pgf = first_passage(chances)
    first, second = (pgf.diff(t, k).subs(t, 0) / sp.factorial(k) for k in (1, 2))
    assert sp.cancel(pgf - first * t / (1 - second / first * t)) == 0
    return {
        "r_n": sp.Piecewise((0, n < 1), (first * (second / first) ** (n - 1), True)),
        r"\bar{n}": of_walk(chances, "mean_hops"),
    }


def circulant(chances: Sequence[Fraction]) -> sp.Matrix:
    return sp.Matrix(len(chances), len(chances), lambda i, j: sp.Rational(chances[j - i]))


def visits(chances: Sequence[Fraction]) -> Case:
    """From node 0 to node N, and from N to itself, by summing the powers of the matrix."""
    series = (sp.eye(len(chances)) - t * circulant(chances)).to_DM().to_field().inv().to_Matrix()
    return {"i": 0, "j": len(chances) - 1, "P_{ij}(t)": series[0, -1], "P_{jj}(t)": series[-1, -1]}


paper.section("D.1", "Three forms of the mean path")
paper.given("D.1", r"\bar{n} = \sum_{n=0}^{\infty} n r_n")
paper.given("D.3", r"s_n = \sum_{m=0}^n r_m")
with paper.scope():
    nets = {f"the fully connected net of {nodes} nodes": fully_connected(nodes) for nodes in (3, 6)}
    paper.let(r"s_n = \sum_{m=0}^n r_m")
    paper.check("D.2", r"\sum_{n=0}^{\infty} r_n = 1", cases=nets)
    paper.check("D.4", r"\bar{n} = \sum_{n=0}^{\infty} (1-s_n)", cases=nets)
    paper.check(
        "D.4 to any length",
        r"\sum_{n=0}^{M} n r_n + (M+1)(1 - s_M) = \sum_{n=0}^{M} (1-s_n)",
        assume=[r"M \in \mathbb{Z}", r"M \ge 0"],
        note="For any walk. The second term tends to 0 when the mean is finite.",
    )
with paper.scope():
    paper.assume(r"n \in \mathbb{Z}", r"n \ge 0", "s_m < 1", "s_{-1} = 0")
    paper.let(r"g_m = \frac{s_m - s_{m-1}}{1 - s_{m-1}}")
    paper.check("D.5", r"\prod_{m=0}^n (1 - g_m) = \prod_{m=0}^n \frac{1 - s_m}{1 - s_{m-1}} = 1 - s_n")
    paper.check(
        "D.6",
        r"\sum_{n=0}^{M} (1 - s_n) = \sum_{n=0}^{M} (1 - g_0) (1 - g_1) \dots (1 - g_n)",
        assume=[r"M \in \mathbb{Z}", r"M \ge 0"],
        note=r"The printed series is the limit in $M$, where the left side is $\bar{n}$ by D.4.",
    )

paper.section("D.2", "The first passage")
paper.given("D.7", r"P_{ij}(t) = \sum_{n=0}^{\infty} p_{ij}(n) t^n \quad -1 < t < 1")
paper.given("D.8", r"F_{ij}(t) = \sum_{n=0}^{\infty} f_{ij}(n) t^n \quad -1 < t < 1")
paper.assume("-1 < t < 1")
paper.check(
    "D.9",
    r"\sum_{n=0}^{\infty} p_{ij}(n) t^n = \sum_{n_1=0}^{\infty} \sum_{n_2=0}^{\infty} f_{ij}(n_1) p_{jj}(n_2) t^{n_1} t^{n_2}",
    cases={
        "two nodes, with a chance 1/3 of moving": {
            "p_{ij}(n)": r"\frac{1 - 3^{-n}}{2}",
            "p_{jj}(n)": r"\frac{1 + 3^{-n}}{2}",
            "f_{ij}(n)": r"\begin{cases} 0 & n = 0 \\ \frac{1}{3} (2/3)^{n-1} & n > 0 \end{cases}",
        }
    },
)
walks = walk_cases(lambda chances: visits(chances) | {"F_{ij}(t)": first_passage(chances)})
paper.check("D.10", r"F_{ij}(t) = \frac{P_{ij}(t)}{P_{jj}(t)}", cases=walks)
paper.check(
    "D.11",
    r"p_{ij}(n) = \frac{1}{N+1} \sum_{r=0}^N \theta^{r(i-j)} \left( \sum_{s=0}^N q_s \theta^{sr} \right)^n",
    assume=[r"n \in \mathbb{Z}", r"1 \le n \le 5"],
    let={"p_{ij}(n)": "u_n"},
    cases=walk_cases(
        lambda chances: {"i": 0, "j": 1, "u_n": [(circulant(chances) ** k)[0, 1] for k in range(1, 6)]}
    ),
)
paper.check(
    "D.12",
    r"P_{ij}(t) = \frac{1}{N+1} \sum_{n=0}^{\infty} \sum_{r=0}^N \theta^{r(i-j)} \left( t \sum_{s=0}^N q_s \theta^{sr} \right)^n",
    cases={"N = 1": walks["N = 1"]},
)
paper.check(
    "D.12 to any length",
    r"\sum_{n=0}^{M} p_{ij}(n) t^n = \frac{1}{N+1} \sum_{n=0}^{M} \sum_{r=0}^N \theta^{r(i-j)} \left( t S_r \right)^n",
    assume=[
        *(rf"{whole} \in \mathbb{{Z}}" for whole in "MNij"),
        *(rf"{base} \ne 0" for base in (r"\theta", "t", "S_r")),
        r"M \ge 0",
        r"N \ge 1",
    ],
    let=r"p_{ij}(n) = \frac{1}{N+1} \sum_{r=0}^N \theta^{r(i-j)} S_r^n",
    note=r"For every $N$, from D.11, with $S_r$ for $\sum_s q_s \theta^{sr}$.",
)
SUMMED = r"P_{ij}(t) = \frac{1}{N+1} \sum_{r=0}^N \frac{\theta^{r(i-j)}}{1 - t \sum_{s=0}^N q_s \theta^{sr}}"
leaking = [Fraction(1, 4), Fraction(1, 2)]
paper.erratum(
    "D.13",
    printed=r"P_{ij}(t) = \frac{1}{N+1} \sum_{r=0}^N \frac{\theta^{r(i-j)}}{1 - \sum_{s=0}^N q_s \theta^{sr}}",
    corrected=SUMMED,
    cases={
        "N = 1 with q = 1/4, 1/2": {"N": 1, r"\theta": -1, "q_s": dict(enumerate(leaking))} | visits(leaking)
    },
    note="The $t$ is missing, so the term for $r = 0$ divides by zero in every walk. To get two numbers to compare, we let the $q_s$ add up to less than 1, where D.12 holds too.",
)
paper.check("D.13 mended", SUMMED, cases=walks)
