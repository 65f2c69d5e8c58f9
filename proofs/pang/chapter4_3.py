"""Section 4.6: the difference equation for the covariances."""

import sympy as sp

import derive

from .notation import CYCLE, ONE_I, ONE_J, STABLE, A, B, H
from .rings import only, shared_out, solved, symbolic, worked

paper = derive.Paper()
LOADS = shared_out("1/2")
FOUR = worked(LOADS)
# They are derived for any N, whatever ring is asked about.
derived = solved(symbolic(1), "var_cycle").step("difference-equation").formulas[2:]
paper.let(CYCLE)
paper.assume(r"\rho_k > 0", "c > 0")


def derived_in(row: int | str) -> list[str]:
    """derive's equations far from the diagonal, next to it and on it. The first is void outside its range."""
    (far, beyond), near, diagonal = (formula.xreplace({sp.Symbol("i"): sp.Symbol(row) if isinstance(row, str) else sp.Integer(row)}) for formula in derived)
    return [rf"\left({derive.latex(far.lhs - far.rhs)}\right) I({derive.latex(beyond)}) = 0", derive.latex(near), derive.latex(diagonal)]


def difference(i: str, after: str) -> str:
    """The operator of 4.25, written out in row i."""
    here, right, below, both = (rf"\tilde{{v}}_{{{p},{q}}}" for p in (i, after) for q in ("j", "j+1"))
    return rf"({here} - {right} - {below} + {both}) + \rho_{i} ({here} - {right}) + \rho_j ({here} - {below})"


paper.section("4.6", "A difference equation for the second moments")
paper.note(r"The operator $D_H D_V + \rho_i D_V + \rho_j D_H$ is written out. derive reaches the same equation by another road, for any $N$: it takes the second derivatives one visit at a time.")
EQUATION = difference("i", "i+1") + r" = -2 \frac{t_i}{\rho_i} I(j=i) + \frac{t_{i+1}}{\rho_{i+1}} I(j=i+1)"
DERIVED, FIRST_ROW = derived_in("i"), derived_in(1)
paper.check("4.25", EQUATION, follows_from=DERIVED[:2], let=[ONE_I, "j = i + p + q"], assume="i < j", regenerated=derived)
paper.check("4.25 on the diagonal", EQUATION, follows_from=[DERIVED[2], r"\tilde{v}_{i+1,i} = \tilde{v}_{i,i+1}"], let=[ONE_I, "j = i"], note="The printed range $i < j$ leaves out the diagonal, where its first term acts.")
paper.check("Lemma 4.5", EQUATION, assume=r"1 \le i \le j < N", cases={"N = 4": only(FOUR, r"\rho_i", "t_i", r"\tilde{v}_{ij}")}, note="On the ring.")
paper.garbled(
    "4.25a",
    r"\tilde{v}_{ij} = \begin{cases} \frac{v_{ij}}{\rho_i \rho_j^{EC}} & i \neq j \\ \frac{1}{\rho_i^2} \left(\frac{v_{ii}}{EC} - t_i \right) = \frac{\text{var } C_i}{EC} & i = j \end{cases}",
    why="The factor EC of the first denominator has slipped into an exponent.",
)
paper.check(
    "4.25a as meant",
    r"\frac{1}{\rho_i^2} \left(\frac{v_{ii}}{EC} - t_i \right) = \frac{\text{var } C_i}{EC}",
    cases={"N = 4": only(FOUR, r"\rho_i", "t_i", "EC", "v_{ij}", r"\text{var } C_i")},
    note=r"On the ring. Off the diagonal it is the definition $\tilde{v}_{ij} = v_{ij}/(\rho_i \rho_j EC)$.",
)

paper.note(
    r"Write $S$ for $\vec{1}^T V \vec{1}$, $Q_i$ for $\vec{1}^T V \vec{r}_i$, $R_i$ for $\vec{r}_i^T V \vec{r}_i$ and $U_i$ for $\vec{r}_i^T V \vec{e}_i$, where $\vec{r}_i$ has the entries "
    r"$H_{k,i}$. From 4.27 to 4.30 the transcription has the letter $l$ for the digit 1."
)
FORMS = {
    "S": r"\sum_{k=1}^N \sum_{m=1}^N v_{km}",
    "Q_i": r"\sum_{k=1}^N \sum_{m=1}^N v_{km} H_{m,i}",
    "R_i": r"\sum_{k=1}^N \sum_{m=1}^N H_{k,i} v_{km} H_{m,i}",
}
with paper.scope():
    paper.assume(r"N \ge 1")
    paper.let(FORMS, "v_{km} = x_{km} + x_{mk}")
    paper.check(
        "4.26",
        r"\sum_{k=1}^N \sum_{m=1}^N (a_i - H_{k,i}) v_{km} (a_i - H_{m,i}) + b_{ii} = a_i^2 S - 2a_i Q_i + R_i + b_{ii}",
        note="The left side is $v_{ii}$, by 3.13 and Lemma 4.3. $V$ is any symmetric matrix.",
    )
    paper.check(
        "4.27",
        r"\sum_{k=1}^N \sum_{m=1}^N (a_1 - H_{k,1}) v_{km} (a_i - H_{m,i}) + b_{1i} = a_1 a_i S - a_1 Q_i + b_{1i}",
        let="H_{k,1} = 0",
        note="The left side is $v_{1i}$.",
    )
paper.assume("a_k > 0")
paper.check(
    "4.28",
    r"(v_{ii} - 2 \frac{a_i}{a_1} v_{1i}) = -a_i^2 S + R_i + (b_{ii} - 2 \frac{a_i}{a_1} b_{1i})",
    follows_from=["v_{ii} = a_i^2 S - 2a_i Q_i + R_i + b_{ii}", "v_{1i} = a_1 a_i S - a_1 Q_i + b_{1i}"],
    let=ONE_I,
)
paper.check(
    "4.29",
    r"(v_{i+1i+1} - 2 \frac{a_{i+1}}{a_1} v_{1i+1}) = -a_{i+1}^2 S + R_{i+1} + (b_{i+1i+1} - 2 \frac{a_{i+1}}{a_1} b_{1i+1})",
    follows_from="4.28",
)
LEFT = r"(v_{i+1i+1} - 2 \frac{a_{i+1}}{a_1} v_{1i+1}) - \frac{a_{i+1}^2}{a_i^2} (v_{ii} - 2 \frac{a_i}{a_1} v_{1i})"
FORCING = r"\tilde{b}_{ii} = (b_{i+1i+1} - 2 \frac{a_{i+1}}{a_1} b_{1i+1}) - \frac{a_{i+1}^2}{a_i^2} (b_{ii} - 2 \frac{a_i}{a_1} b_{1i})"
paper.check("4.30", LEFT + r" = R_{i+1} - \frac{a_{i+1}^2}{a_i^2} R_i + \tilde{b}_{ii}", let=[ONE_I, FORCING], follows_from=["4.28", "4.29"])
with paper.scope():
    paper.let(H, A)
    paper.assume(r"1 \le i < N")
    paper.erratum(
        "4.30a",
        printed=r"\tilde{b}_{ii} = EC \left[t_{i+1} + (\rho_{i+1} - \frac{a_{i+1}^2}{a_1^2} t_i) + 2t_1 \left(\frac{a_2}{a_1} \right)^2 I(i=1) \right]",
        corrected=r"\tilde{b}_{ii} = EC \left[t_{i+1} + (\rho_{i+1}^2 - \frac{a_{i+1}^2}{a_i^2}) t_i + 2t_1 \frac{a_2}{a_1} \frac{\rho_2}{\rho_1} I(i=1) \right]",
        let=[B, FORCING],
        assume=["t_k > 0", STABLE],
        note="The faults of 4.19, with a misplaced bracket and $a_1^2$ for $a_i^2$.",
    )
    paper.garbled(
        "4.31",
        r"\vec{r}_{i+1}^T \vec{v}_{i+1} - \frac{a_{i+1}^2}{a_i^2} \vec{r}_i^T \vec{v}_i = 2 \frac{a_{i+1}}{a_i} \rho_{i+1} \vec{r}_i^T \vec{v}_i + \rho_{i+1}^2 v_{ii}",
        why="Two different products, V times r on the left and V times e on the right, have both been run together into one undefined vector v.",
    )
    paper.check(
        "4.31 as meant",
        r"R_{i+1} - \frac{a_{i+1}^2}{a_i^2} R_i = 2 \frac{a_{i+1}}{a_i} \rho_{i+1} U_i + \rho_{i+1}^2 v_{ii}",
        let=[
            r"H_{j,i} = \frac{a_i}{\prod_{k=1}^j (1+\rho_k)}",
            "v_{km} = x_{km} + x_{mk}",
            r"R_i = \sum_{k=1}^{i-1} \sum_{m=1}^{i-1} H_{k,i} v_{km} H_{m,i}",
            r"U_i = \sum_{k=1}^{i-1} H_{k,i} v_{ki}",
        ],
    )
paper.check(
    "4.32",
    LEFT + r" = 2 \frac{a_{i+1}}{a_i} \rho_{i+1} U_i + \rho_{i+1}^2 v_{ii} + \tilde{b}_{ii}",
    follows_from=["4.30", "4.31 as meant"],
    let=ONE_I,
)

paper.note(r"A check mark stands for the cyclic shift: $\check{x}$ is $CS(x)$.")
paper.check(
    "4.33",
    r"\check{v}_{ij} = v_{i+1j+1}",
    cases={"N = 4": {r"\check{v}_{ij}": worked(LOADS, turns=1)["v_{ij}"], "v_{ij}": FOUR["v_{ij}"]}},
    note="On the ring, solved again with its second station first.",
)
paper.given("4.34", r"CS(\rho_i) = \rho_{i+1} \quad i < N \text{ and } CS(\rho_N) = \rho_1")
paper.given("4.35", r"CS(t_i) = t_{i+1} \quad i < N \text{ and } CS(t_N) = t_1")
SHIFTED = r"\check{a}_i = \rho_{i+1} \prod_{k=1}^{i-1} (1+\rho_{k+1})"
paper.check("4.36", r"\frac{\check{a}_{i+1}}{\check{a}_i} = \frac{a_{i+2}}{a_{i+1}}", let=[A, SHIFTED], assume=r"i \ge 1")
WRAPPED = (
    r"(v_{i+2i+2} - 2 \frac{\check{a}_{i+1}}{\check{a}_1} v_{2i+2}) - \frac{a_{i+2}^2}{a_{i+1}^2} (v_{i+1i+1} - 2 \frac{\check{a}_i}{\check{a}_1} v_{%si+1})"
    r" = 2 \frac{a_{i+2}}{a_{i+1}} \rho_{i+2} \check{U}_i + \rho_{i+2}^2 v_{i+1i+1} + \check{\tilde{b}}_{ii}"
)
paper.erratum(
    "4.37",
    printed=WRAPPED % 1,
    corrected=WRAPPED % 2,
    let=[
        A,
        SHIFTED,
        r"\check{v}_{ij} = v_{i+1j+1}",
        r"\check{\tilde{b}}_{ii} = (\check{v}_{i+1i+1} - 2 \frac{\check{a}_{i+1}}{\check{a}_1} \check{v}_{1i+1}) - \frac{\check{a}_{i+1}^2}{\check{a}_i^2} (\check{v}_{ii} - 2 \frac{\check{a}_i}{\check{a}_1} \check{v}_{1i})"
        r" - 2 \frac{\check{a}_{i+1}}{\check{a}_i} \rho_{i+2} \check{U}_i - \rho_{i+2}^2 \check{v}_{ii}",
    ],
    assume=r"i \ge 1",
    note="Against 4.32 on the shifted ring. The shift takes $v_{1i}$ to $v_{2,i+1}$, as 4.39 has it.",
)
paper.check(
    "4.38",
    r"(v_{i+2i+2} - 2 \frac{a_{i+2}}{a_1} v_{1i+2}) - \frac{a_{i+2}^2}{a_{i+1}^2} (v_{i+1i+1} - 2 \frac{a_{i+1}}{a_1} v_{1i+1}) = 2 \frac{a_{i+2}}{a_{i+1}} \rho_{i+2} U_{i+1} + \rho_{i+2}^2 v_{i+1i+1} + \tilde{b}_{i+1i+1}",
    follows_from="4.32",
)
paper.check(
    "4.39",
    r"-2 \left(\frac{a_{i+2}}{a_1} v_{1i+2} - \frac{\check{a}_{i+1}}{\check{a}_1} v_{2i+2} \right) + 2 \frac{a_{i+2}^2}{a_{i+1}^2} \left(\frac{a_{i+1}}{a_1} v_{1i+1} - \frac{\check{a}_i}{\check{a}_1} v_{2i+1} \right)"
    r" = 2 \frac{a_{i+2}}{a_{i+1}} \rho_{i+2} (U_{i+1} - \check{U}_i)",
    follows_from=["4.37", "4.38", r"\check{\tilde{b}}_{ii} = \tilde{b}_{i+1i+1}"],
    let=ONE_I,
    assume=[r"\check{a}_k > 0", "i > 1"],
)
with paper.scope():
    paper.let(A, SHIFTED)
    paper.assume(r"i \ge 1")
    paper.check(
        "4.40",
        r"U_{i+1} - \check{U}_i = \sum_{k=1}^i H_{k,i+1} v_{ki+1} - \sum_{k=2}^i H_{k,i+1} v_{ki+1} = H_{1,i+1} v_{1i+1} = \frac{a_{i+1}}{1+\rho_1} v_{1i+1}",
        let=[
            r"H_{j,i} = \rho_i \prod_{m=j+1}^{i-1} (1+\rho_m)",
            r"U_i = \sum_{k=1}^{i-1} H_{k,i} v_{ki}",
            r"\check{U}_i = \sum_{k=1}^{i-1} H_{k+1,i+1} v_{k+1i+1}",
        ],
    )
    paper.check("4.41", r"\frac{\check{a}_i}{\check{a}_1} = \frac{a_{i+1}}{a_2}")
paper.check(
    "4.42",
    r"-2a_{i+2} \left(\frac{v_{1i+2}}{a_1} - \frac{v_{2i+2}}{a_2} \right) + 2a_{i+2} \frac{a_{i+2}}{a_{i+1}} \left(\frac{v_{1i+1}}{a_1} - \frac{v_{2i+1}}{a_2} \right) = 2a_{i+2} \frac{\rho_{i+2}}{1+\rho_1} v_{1i+1}",
    follows_from="4.39",
    let=[ONE_I, r"\check{a}_k = \frac{a_{k+1}}{1+\rho_1}", r"\check{U}_k = U_{k+1} - \frac{a_{k+1}}{1+\rho_1} v_{1,k+1}"],
    assume="i > 1",
)
paper.check(
    "4.43",
    r"(1+\rho_1+\rho_{i+1})\tilde{v}_{1i+1} - (1+\rho_{i+1})\tilde{v}_{2i+1} - (1+\rho_1)\tilde{v}_{1i+2} + \tilde{v}_{2i+2} = 0",
    follows_from="4.42",
    let=[A, ONE_I, r"v_{kl} = \rho_k \rho_l EC \tilde{v}_{kl}"],
    assume="i > 1",
)
paper.note("The next four are checked against derive's own difference equation.")
SYMMETRIC = r"\tilde{v}_{2,1} = \tilde{v}_{1,2}"
paper.check(
    "4.44",
    r"(1+\rho_1+\rho_i)\tilde{v}_{1i} - (1+\rho_i)\tilde{v}_{2i} - (1+\rho_1)\tilde{v}_{1i+1} + \tilde{v}_{2i+1} = 0",
    follows_from=FIRST_ROW[0],
    let=[ONE_I, "j = i"],
    assume="i > 2",
)
paper.check("4.45", r"(1+\rho_1+\rho_2)\tilde{v}_{12} - (1+\rho_2)\tilde{v}_{22} - (1+\rho_1)\tilde{v}_{13} + \tilde{v}_{23} = \frac{t_2}{\rho_2}", follows_from=FIRST_ROW[1])
paper.check(
    "4.46",
    r"(1+2\rho_1)\tilde{v}_{11} - (1+\rho_1)\tilde{v}_{21} - (1+\rho_1)\tilde{v}_{12} + \tilde{v}_{22} = -2 \frac{t_1}{\rho_1}",
    follows_from=[FIRST_ROW[2], SYMMETRIC],
)
paper.check(
    "4.47",
    difference("1", "2") + r" = -2 \frac{t_1}{\rho_1} I(j=1) + \frac{t_2}{\rho_2} I(j=2)",
    follows_from=[*FIRST_ROW, SYMMETRIC],
    let=ONE_J,
    assume=r"j \ge 1",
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
    follows_from="4.25",
    let=[ONE_I, "j = i + p + q"],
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
    follows_from=DERIVED[2],
    let=ONE_I,
)
