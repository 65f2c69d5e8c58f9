"""The appendix: the roots of the Jacobian matrix."""

from functools import cache, reduce
from operator import matmul

import sympy as sp

import derive

from .notation import H_BY_A, A, F
from .rings import Names, jacobian

paper = derive.Paper()
r = sp.Symbol("r")
Matrix = sp.ImmutableMatrix


@cache
def matrices(size: int) -> Names:
    """The appendix's matrices, as it draws them, and derive's A."""
    rho = sp.symbols(f"rho_1:{size + 1}")
    own = [1 - (1 + 1 / x) * r for x in rho]

    def banded(first: list[sp.Expr], diagonal: list[sp.Expr], above: list[sp.Expr]) -> sp.Matrix:
        return Matrix(
            size,
            size,
            lambda i, j: first[i] if j == 0 else diagonal[i] if i == j else above[i] * int(j == i + 1),
        )

    factors = [
        Matrix(size, size, lambda i, j, k=k: int(i == j) + rho[k] * int(bool(j < i == k)))
        for k in range(size)
    ]
    diagonal, scaled = [x - (1 + x) * r for x in rho], [r / x for x in rho]
    return {
        "N": size,
        "A": Matrix(jacobian(size)),
        "I": Matrix.eye(size),
        "T": reduce(matmul, reversed(factors)),
        "D": Matrix.diag(*rho),
        "R": Matrix(size, size, lambda i, j: int(bool(i <= j))),
        "J": reduce(matmul, (factor.inv() for factor in factors)),
        "U_1": banded([x * r for x in rho], diagonal, [r] * size),
        "U_2": banded([diagonal[0], *[0] * (size - 1)], diagonal, [r] * size),
        "U_3": banded([1 - r] * size, own, scaled),
        "U_4": banded([own[0], *[0] * (size - 2), scaled[-1]], own, scaled),
    }


def sizes(*names: str, among: tuple[int, ...] = (2, 4)) -> dict[str, Names]:
    return {f"N = {size}": {name: matrices(size)[name] for name in ("N", *names)} for size in among}


paper.section("A", "The eigenvalues of the Jacobian matrix")
paper.note(
    "A determinant is checked with any loads for the sizes named, and where it can be, for every $N$ by its entries. The matrices $T_i$, $D$, $R$ "
    r"and $U_1$ to $U_4$ are as the appendix draws them, with $\rho_i - (1+\rho_i) r$ where the transcription has raised part of it to an exponent."
)
paper.assume(r"\rho_i > 0", r"N \ge 1")
PRODUCT = r"\prod_{i=1}^N [(1+\rho_i)r - \rho_i]"
EIGENVECTOR = r"x_i = \frac{\rho_i}{r^i} \prod_{k=1}^{i-1} [(1+\rho_k)r - \rho_k]"
paper.check(
    "A.1",
    rf"Q(r) = \left\{{ {PRODUCT} - r^{{N+1}} \right\}} / (1-r)",
    let=[EIGENVECTOR, r"Q(r) = r^N \left(1 - \sum_{i=1}^N x_i\right)"],
    assume=["r > 0", r"r \ne 1"],
    note=rf"By the next entry, an eigenvector of sum 1 has ${EIGENVECTOR}$. So $Q(r)$ is $r^N (1 - \sum_i x_i)$, a monic polynomial of degree $N$.",
)
paper.check(
    "A.1 eigenvector",
    r"r x_i = \rho_i \left(1 + (r - 1) \sum_{j=1}^{i-1} x_j\right)",
    let=EIGENVECTOR,
    assume=["r > 0", r"i \ge 1"],
    note=r"Row $i$ of $r T^{-1} \vec{x} = D R \vec{x}$, by A.2.",
)
paper.check(
    "Lemma A.1",
    rf"(-1)^N |A - rI| = \left\{{ {PRODUCT} - r^{{N+1}} \right\}} / (1-r)",
    cases=sizes("A", "I"),
    assume=r"r \ne 1",
    note="On the ring.",
)
paper.check(
    "A.2",
    "A = T D R",
    cases=sizes("A", "T", "D", "R", among=(3,)),
    note="On the ring; $T$ is the product of the $T_i$. A.3 and A.4 show it for every $N$.",
)
with paper.scope():
    paper.let(A, H_BY_A, F, r"\vec{u}_j = H_{j,i}", r"\vec{e}_j = I(i=j)")
    paper.assume(r"1 \le i \le N", r"1 \le j \le N")
    paper.check(
        "A.3",
        r"\rho_j (\vec{u}_j + \vec{e}_j) - \rho_i \sum_{k=1}^{i-1} \rho_j (H_{j,k} + I(k=j)) = \rho_i I(i=j)",
        note=r"$T^{-1}$ times the printed column $j$, $\rho_j (\vec{u}_j + \vec{e}_j)$, is that column of $D$.",
    )
    paper.check(
        "A.4", r"F_{j,i} = \sum_{k=1}^j \rho_k(\vec{u}_k + \vec{e}_k)", note="Column $j$ of $T D R = A$."
    )
    paper.check("A.5", r"\vec{u}_{j-1} = \sum_{k=j}^N \rho_k(\vec{u}_k + \vec{e}_k)")
paper.check(
    "A.6",
    "|A - rI| = |TDR - rI| = |T| |D - rT^{-1}R^{-1}| |R|",
    cases=sizes("A", "I", "T", "D", "R", among=(3,)),
)
paper.check(
    "A.7",
    "|A - rI| = |D - rT^{-1}R^{-1}| = |D - r J R^{-1}|",
    cases=sizes("A", "I", "T", "D", "R", "J", among=(3,)),
    note=r"$J$ is $T_1^{-1} T_2^{-1} \dots T_N^{-1}$.",
)
BAND = r"J R^{-1} = \begin{bmatrix} %s & -1 & 0 & 0 \\ -\rho_2 & 1+\rho_2 & -1 & 0 \\ -\rho_3 & 0 & 1+\rho_3 & -1 \\ -\rho_4 & 0 & 0 & 1+\rho_4 \end{bmatrix}"
paper.erratum(
    "A.8",
    printed=BAND % -1,
    corrected=BAND % 1,
    cases=sizes("J", "R", among=(4,)),
    note="Written out for four stations. The corner is 1, as A.9 has it.",
)
paper.garbled(
    "A.9",
    r"D = r T^{-1} R^{-1} = \begin{bmatrix} \rho_1 r + \rho_1^{-(1+\rho_1)} r & r & \\ \rho_2 r & \rho_2^{-(1+\rho_2)} r & r \\ \vdots & & \ddots \end{bmatrix}",
    why="The first minus sign has become an equals sign, and on the diagonal a subtracted term has been raised to an exponent.",
)
paper.check(
    "A.9 as meant",
    r"D - r T^{-1} R^{-1} = \begin{bmatrix} \rho_1 r + \rho_1 - (1+\rho_1) r & r & 0 \\ \rho_2 r & \rho_2 - (1+\rho_2) r & r \\ \rho_3 r & 0 & \rho_3 - (1+\rho_3) r \end{bmatrix}",
    cases=sizes("T", "D", "R", among=(3,)),
)
SECOND = r"\prod_{i=1}^N [\rho_i - (1+\rho_i)r]"
FOURTH = r"\prod_{i=1}^N \left[1 - \left(1 + \frac{1}{\rho_i} \right) r \right] + (-1)^{N+1} \prod_{i=1}^N \left(\frac{r}{\rho_i} \right)"
paper.assume(r"r \ne 1")
paper.check("A.10", f"|U_2| = {SECOND}", cases=sizes("U_2"))
paper.check(
    "A.11",
    r"|U_1| = \left(\prod_{i=1}^N \rho_i \right) \left(\frac{r}{1-r} \right) |U_3|",
    cases=sizes("U_1", "U_3"),
)
paper.check("A.12", "|U_3| = |U_4|", cases=sizes("U_3", "U_4"), note="A.12 is the matrix $U_4$.")
paper.check("A.13", f"|U_4| = {FOURTH}", cases=sizes("U_4"))
paper.check(
    "A.13 second",
    rf"\left(\prod_{{i=1}}^N \rho_i \right) \frac{{r}}{{1-r}} d + {SECOND} = \frac{{1}}{{1-r}} (-1)^N \left\{{ {PRODUCT} - r^{{N+1}} \right\}}",
    let=f"d = {FOURTH}",
    assume="r > 0",
    note="Two equations have this number. The left side is $|U_1| + |U_2|$, where $d$ is $|U_4|$.",
)
