"""Section 4.6: the difference equation row by row, and solved forwards."""

import derive

from .difference import as_derived, operator
from .notation import CYCLE, STABLE, A, B, H
from .rings import solved, symbolic

paper = derive.Paper()
paper.let(CYCLE)
paper.assume(r"\rho_k > 0", "c > 0")

paper.note("The next four are checked against derive's own difference equation.")
paper.check(
    "4.44",
    r"(1+\rho_1+\rho_i)\tilde{v}_{1i} - (1+\rho_i)\tilde{v}_{2i} - (1+\rho_1)\tilde{v}_{1i+1} + \tilde{v}_{2i+1} = 0",
    let=as_derived("1", "i"),
    assume="i > 2",
)
paper.check(
    "4.45",
    r"(1+\rho_1+\rho_2)\tilde{v}_{12} - (1+\rho_2)\tilde{v}_{22} - (1+\rho_1)\tilde{v}_{13} + \tilde{v}_{23} = \frac{t_2}{\rho_2}",
    let=as_derived("1", "2"),
)
paper.check(
    "4.46",
    r"(1+2\rho_1)\tilde{v}_{11} - (1+\rho_1)\tilde{v}_{21} - (1+\rho_1)\tilde{v}_{12} + \tilde{v}_{22} = -2 \frac{t_1}{\rho_1}",
    let=as_derived("1", "1"),
)
paper.check(
    "4.47",
    operator("1", "2") + r" = -2 \frac{t_1}{\rho_1} I(j=1) + \frac{t_2}{\rho_2} I(j=2)",
    let=as_derived("1"),
    assume="j > 1",
    note="At $j = 1$ it is 4.46.",
)
paper.check(
    "4.48",
    r"\tilde{v}_{ii} = \frac{\text{var } C_i}{EC}",
    let=[
        r"\text{var } C_i = \sum_{k=i-N}^{i-1} \sum_{m=i-N}^{i-1} v_{km}",
        r"x_{ki} = \rho_i \sum_{m=i-N}^{i-1} v_{km}",
        r"y_i = t_i EC + \rho_i \sum_{k=i-N}^{i-1} x_{ki}",
        r"\tilde{v}_{ii} = \frac{1}{\rho_i^2} \left(\frac{y_i}{EC} - t_i\right)",
    ],
    assume=r"N \ge 1",
    regenerated=solved(symbolic(1), "var_cycle").step("covariances"),
    note="With visits numbered on from cycle to cycle, $v_{ii}$ comes from these two equations, and the cycle is the sum of the $N$ terminal times before visit $i$.",
)
paper.erratum(
    "4.48 working",
    printed=r"v_{11} = a_1 S + b_{11} = \rho_1 S + t_1 EC",
    corrected=r"v_{11} = a_1^2 S + b_{11} = \rho_1^2 S + t_1 EC",
    let=[H, A, B, "v_{11} = a_1^2 S + b_{11}"],
    assume=[r"N \ge 1", STABLE],
    note="4.26 at $i = 1$ has the square.",
)
paper.garbled(
    "4.49a",
    r"\frac{1+p_i+p_j}{1+p_i} \tilde{v}_{ij} - \frac{1+p_j}{1+p_i} \tilde{v}_{i+1j} + \frac{1}{1+p_i} \tilde{v}_{i+1j+1} - \frac{1}{1+p_i} \frac{t_{i+1}}{\rho_{i+1}} I(j=i+1) \quad i < j",
    why="It is the upper branch of a brace whose left side went with 4.49b, and it has p for rho.",
)
paper.check(
    "4.49a as meant",
    r"\tilde{v}_{ij+1} = \frac{1+\rho_i+\rho_j}{1+\rho_i} \tilde{v}_{ij} - \frac{1+\rho_j}{1+\rho_i} \tilde{v}_{i+1j} + \frac{1}{1+\rho_i} \tilde{v}_{i+1j+1} - \frac{1}{1+\rho_i} \frac{t_{i+1}}{\rho_{i+1}} I(j=i+1)",
    let=as_derived(),
    assume="i < j",
)
paper.garbled(
    "4.49b",
    r"\tilde{v}_{ij+1} = \left\{ \frac{1}{2} \left[\frac{1+2\rho_i}{1+p_i} \tilde{v}_{ii} + \frac{1}{1+p_i} \tilde{v}_{i+1i+1} \right] + \frac{1}{1+p_i} \frac{t_i}{\rho_i} \quad i=j \right.",
    why="It is the lower branch of that brace, and has p for rho.",
)
paper.check(
    "4.49b as meant",
    r"\tilde{v}_{ii+1} = \frac{1}{2} \left[\frac{1+2\rho_i}{1+\rho_i} \tilde{v}_{ii} + \frac{1}{1+\rho_i} \tilde{v}_{i+1i+1} \right] + \frac{1}{1+\rho_i} \frac{t_i}{\rho_i}",
    let=as_derived("i", "i"),
)
