"""Sections 4.4 and 4.5: the Jacobian matrix, and a relation among the entries of B."""

import derive

from .notation import CYCLE, H_BY_A, STABLE, A, B, F, H
from .rings import jacobian

paper = derive.Paper()
paper.assume(r"\rho_i > 0", r"N \ge 1")

paper.section("4.4", "The Jacobian matrix")
paper.note(
    r"An equation between vectors is checked at entry $i$, for every $i$. The printed vector $\vec{u}_j$ has there $\rho_i \prod_{k=j+1}^{i-1} (1+\rho_k)$ if $j < i$, and otherwise 0."
)
VECTORS = [A, H_BY_A, r"\vec{u}_j = H_{j,i}", r"\vec{e}_j = I(i=j)"]
paper.check(
    "4.12",
    r"\sum_{k=1}^j \rho_k (I(i=k) + H_{k,i}) = \vec{u}_0 - \vec{u}_j",
    let=VECTORS,
    assume=[r"i \ge 1", r"j \ge 1"],
    note=r"Column $j$ of $A$. The left side is $F_{j,i}$, by 3.7c and 4.13.",
)
paper.garbled(
    "4.12 vectors",
    r"\vec{u}_0 = \begin{bmatrix} \rho_1 \\ (1+\rho_1)\rho_2 \\ (1+\rho_1)(1+\rho_2)\rho_3 \\ \vdots \\ \rho_{N-1} \\ \left(\prod_{k=1}^{N-1} (1+\rho_k)\right)\rho_N \end{bmatrix}",
    why="The upper limit of the last product is repeated above it as an entry of its own, here and in the next two vectors.",
)
paper.check(
    "4.12 vectors as meant",
    r"\vec{u}_0 = \begin{bmatrix} \rho_1 \\ (1+\rho_1)\rho_2 \\ (1+\rho_1)(1+\rho_2)\rho_3 \\ \left(\prod_{k=1}^{N-1} (1+\rho_k)\right)\rho_N \end{bmatrix}",
    cases={"N = 4": {"N": 4, r"\vec{u}_0": jacobian(4)[:, -1].as_immutable()}},
    note="On the ring: it is the last column of $A$.",
)
paper.check(
    "Lemma 4.3",
    "A_{ij} = H_{0,i} - H_{j,i}",
    let=H,
    cases={f"N = {size}": {"A_{ij}": jacobian(size).tolist()} for size in (2, 4)},
    note="On the ring, with any loads.",
)
paper.garbled(
    "4.13",
    r"\frac{\partial G_j}{\partial s_i} = \hat{a}_j, \quad \frac{\partial(s_j + H_j)}{\partial s_i} = \rho_j(I(i=j) + \frac{\partial H_j}{\partial s_i})",
    why="The prime on the factor alpha has become a comma, which cuts one chain into two equations.",
)
paper.check(
    "4.13 as meant",
    r"G_j'(0) = \hat{\alpha}_j'(0) (I(i=j) + H_j'(0)) = \rho_j (I(i=j) + H_j'(0))",
    let=[
        "H_j(s) = s h(s)",
        r"\hat{\alpha}_j(x) = x g(x)",
        r"\rho_j = g(0)",
        r"G_j(s) = \hat{\alpha}_j(I(i=j) s + H_j(s))",
    ],
    note=r"Along the axis of $s = s_i$, for any $H_j$ and $\hat{\alpha}_j$ that vanish at 0.",
)
with paper.scope():
    paper.let("G_k = g_k(s_i)", r"H_j = \sum_{k=j+1}^N G_k", r"F_j = \sum_{k=1}^j G_k")
    paper.assume(r"1 \le j \le N")
    paper.check(
        "4.14",
        r"\frac{\partial H_j}{\partial s_i} = \sum_{k=j+1}^N \frac{\partial G_k}{\partial s_i}, \quad \frac{\partial F_N}{\partial s_i} = \sum_{k=1}^N \frac{\partial G_k}{\partial s_i}",
    )
    paper.check(
        "4.15",
        r"\frac{\partial F_j}{\partial s_i} = \frac{\partial F_N}{\partial s_i} - \frac{\partial H_j}{\partial s_i}",
    )
with paper.scope():
    paper.let(H, A, F)
    paper.assume(r"1 \le i \le N")
    paper.check(
        "4.16a",
        r"H_{j-1,i} = (1 + \rho_j) H_{j,i} + \rho_j I(i=j)",
        assume="j > 1",
        note="With the derivatives that 4.18 finds.",
    )
    paper.check("4.16b", r"F_{N,i} = (1 + \rho_1) H_{1,i} + \rho_1 I(i=1)")
paper.check(
    "4.17",
    r"\vec{u}_{j-1} = (1 + \rho_j) \vec{u}_j + \rho_j \vec{e}_j",
    let=VECTORS,
    assume=[r"i \ge 1", r"j \ge 1"],
)
SLOPES = jacobian(3).T.tolist()
paper.check(
    "4.18",
    r"u_{j,i} = H_{j,i}, \quad u_{0,i} = F_{N,i}",
    let=[H.replace("H", "u"), "H_{j,i} = F_{N,i} - F_{j,i}"],
    cases={"N = 3": {"N": 3, "F_{j,i}": SLOPES}},
    note=r"On the ring, with any loads. Entry $i$ of $\vec{u}_j$ is $u_{j,i}$.",
)
paper.check(
    "4.18 for every N",
    r"\vec{u}_j = \sum_{k=j+1}^N \rho_k (I(i=k) + \vec{u}_k)",
    let=VECTORS,
    assume=[r"0 \le j \le N", r"1 \le i \le N"],
    note=r"These are the equations 4.13 and 4.14, which fix $H_{j,i}$ from $j = N$ downwards, and $F_{N,i}$ at $j = 0$. So $\vec{u}_j$ holds those derivatives.",
)

paper.section("4.5", "An auxiliary result")
paper.let(CYCLE, H, A, F, B)
paper.assume("c > 0", "t_i > 0", STABLE, r"1 \le i < N")
LEFT = r"(b_{i+1i+1} - \frac{a_{i+1}^2}{a_i^2} b_{ii}) - 2(\frac{a_{i+1}}{%s} b_{1i+1} - \frac{a_{i+1}^2}{a_i^2} \frac{a_i}{a_1} b_{1i})"
PRINTED = (
    LEFT % "a_i"
    + r" = EC \left[ (t_{i+1} + (\rho_{i+1} - \frac{a_{i+1}^2}{a_i^2}) t_i) + 2t_1 \left(\frac{a_2}{a_1} \right)^2 I(i=1) \right]"
)
CORRECTED = (
    LEFT % "a_1"
    + r" = EC \left[ (t_{i+1} + (\rho_{i+1}^2 - \frac{a_{i+1}^2}{a_i^2}) t_i) + 2t_1 \frac{a_2}{a_1} \frac{\rho_2}{\rho_1} I(i=1) \right]"
)
paper.erratum(
    "4.19",
    printed=PRINTED,
    corrected=CORRECTED,
    note="It has $a_i$ for $a_1$ under $a_{i+1}$, and the faults of 4.22 and 4.24. Lemma 4.5 uses only that the right side commutes with a cyclic shift for $i > 1$, which stays true.",
)
paper.erratum("Lemma 4.4", printed=PRINTED, corrected=CORRECTED, note="The lemma is 4.19.")
paper.check(
    "4.20",
    r"H_{j,i+1} = \frac{(1+\rho_i)\rho_{i+1}}{\rho_i} H_{j,i} = \frac{a_{i+1}}{a_i} H_{j,i}",
    assume=r"1 \le j < i",
)
paper.check(
    "4.21",
    r"b_{ii} = EC \sum_{k=1}^N t_k \left[I(k=i) + H_{k,i}\right]^2 = EC \left[\sum_{k=1}^{i-1} t_k H_{k,i}^2 + t_i\right]",
)
DIAGONAL = r"b_{i+1i+1} - \frac{a_{i+1}^2}{a_i^2} b_{ii}"
paper.erratum(
    "4.22",
    printed=DIAGONAL
    + r" = EC \left[t_i H_{i,i+1} + t_{i+1} - \frac{a_{i+1}^2}{a_i^2} t_i\right] = EC \left[t_{i+1} + (\rho_{i+1} - \frac{a_{i+1}^2}{a_i^2}) t_i\right]",
    corrected=DIAGONAL
    + r" = EC \left[t_i H_{i,i+1}^2 + t_{i+1} - \frac{a_{i+1}^2}{a_i^2} t_i\right] = EC \left[t_{i+1} + (\rho_{i+1}^2 - \frac{a_{i+1}^2}{a_i^2}) t_i\right]",
    note="The one term that survives the subtraction loses its square.",
)
paper.check(
    "4.22 first line",
    DIAGONAL
    + r" = EC \left[\sum_{k=1}^i t_k H_{k,i+1}^2 - \sum_{k=1}^{i-1} t_k \left(\frac{a_{i+1}}{a_i} H_{k,i}\right)^2 + t_{i+1} - \frac{a_{i+1}^2}{a_i^2} t_i\right]",
)
paper.check("4.23", r"b_{1i} = EC \, t_1 (I(i=1) + H_{1,i})")
MIDDLE = r"\frac{a_{i+1}}{a_1} \left(b_{1i+1} - \frac{a_{i+1}}{a_i} b_{1i}\right)"
paper.erratum(
    "4.24",
    printed=r"\frac{a_{i+1}}{a_1} b_{1i+1} - \frac{a_{i+1}^2}{a_1^2} \frac{a_i}{a_1} b_{1i} = "
    + MIDDLE
    + r" = -EC \, t_1 \left(\frac{a_2}{a_1}\right)^2 I(i=1)",
    corrected=r"\frac{a_{i+1}}{a_1} b_{1i+1} - \frac{a_{i+1}^2}{a_i^2} \frac{a_i}{a_1} b_{1i} = "
    + MIDDLE
    + r" = -EC \, t_1 \frac{a_2}{a_1} \frac{\rho_2}{\rho_1} I(i=1)",
    note=r"The first side has $a_1^2$ for $a_i^2$. The last leaves out $H_{1,2} = \rho_2$, which 4.20 does not cancel at $i = 1$.",
)
paper.check(
    "4.24 third line",
    MIDDLE
    + r" = \frac{a_{i+1}}{a_1} EC \, t_1 \left[I(i+1=1) - \frac{a_{i+1}}{a_i} I(i=1) + H_{1,i+1} - \frac{a_{i+1}}{a_i} H_{1,i}\right]",
)
