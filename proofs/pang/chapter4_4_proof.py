"""Section 4.6: the proof of the difference equation."""

import derive

from .notation import CYCLE, STABLE, A, B, H
from .rings import shared_out, worked

paper = derive.Paper()
LOADS = shared_out("1/2")
paper.let(CYCLE)
paper.assume(r"\rho_k > 0", "c > 0")

paper.note(
    r"Write $S$ for $\vec{1}^T V \vec{1}$, $Q_i$ for $\vec{1}^T V \vec{r}_i$, $R_i$ for $\vec{r}_i^T V \vec{r}_i$ and $U_i$ for $\vec{r}_i^T V \vec{e}_i$, where $\vec{r}_i$ has the entries "
    r"$H_{k,i}$. From 4.27 to 4.30 the transcription has the letter $l$ for the digit 1, and from 4.32 to 4.40 it runs $V \vec{e}_i$ together in several ways."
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
paper.note(
    "Each step up to 4.39 is an identity once the equations before it are solved for these forms: 4.27 for $Q_i$, 4.26 for $R_i$, and 4.31 for $U_i$."
)
ELIMINATED = [r"Q_i = \frac{a_1 a_i S + b_{1i} - v_{1i}}{a_1}", "R_i = v_{ii} - a_i^2 S + 2a_i Q_i - b_{ii}"]
paper.check(
    "4.28",
    r"(v_{ii} - 2 \frac{a_i}{a_1} v_{1i}) = -a_i^2 S + R_i + (b_{ii} - 2 \frac{a_i}{a_1} b_{1i})",
    let=ELIMINATED,
)
paper.check(
    "4.29",
    r"(v_{i+1i+1} - 2 \frac{a_{i+1}}{a_1} v_{1i+1}) = -a_{i+1}^2 S + R_{i+1} + (b_{i+1i+1} - 2 \frac{a_{i+1}}{a_1} b_{1i+1})",
    let=ELIMINATED,
)
LEFT = r"(v_{i+1i+1} - 2 \frac{a_{i+1}}{a_1} v_{1i+1}) - \frac{a_{i+1}^2}{a_i^2} (v_{ii} - 2 \frac{a_i}{a_1} v_{1i})"
FORCING = r"\tilde{b}_{ii} = (b_{i+1i+1} - 2 \frac{a_{i+1}}{a_1} b_{1i+1}) - \frac{a_{i+1}^2}{a_i^2} (b_{ii} - 2 \frac{a_i}{a_1} b_{1i})"
paper.check(
    "4.30", LEFT + r" = R_{i+1} - \frac{a_{i+1}^2}{a_i^2} R_i + \tilde{b}_{ii}", let=[*ELIMINATED, FORCING]
)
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
ELIMINATED += [
    FORCING,
    r"U_i = \frac{a_i}{2 a_{i+1} \rho_{i+1}} \left(R_{i+1} - \frac{a_{i+1}^2}{a_i^2} R_i - \rho_{i+1}^2 v_{ii}\right)",
]
paper.check(
    "4.32",
    LEFT + r" = 2 \frac{a_{i+1}}{a_i} \rho_{i+1} U_i + \rho_{i+1}^2 v_{ii} + \tilde{b}_{ii}",
    let=ELIMINATED,
)

paper.note(r"A check mark stands for the cyclic shift: $\check{x}$ is $CS(x)$.")
paper.check(
    "4.33",
    r"\check{v}_{ij} = v_{i+1j+1}",
    cases={"N = 4": {r"\check{v}_{ij}": worked(LOADS, turns=1)["v_{ij}"], "v_{ij}": worked(LOADS)["v_{ij}"]}},
    note="On the ring, solved again with its second station first.",
)
paper.given("4.34", r"CS(\rho_i) = \rho_{i+1} \quad i < N \text{ and } CS(\rho_N) = \rho_1")
paper.given("4.35", r"CS(t_i) = t_{i+1} \quad i < N \text{ and } CS(t_N) = t_1")
SHIFTED = r"\check{a}_i = \rho_{i+1} \prod_{k=1}^{i-1} (1+\rho_{k+1})"
paper.check(
    "4.36",
    r"\frac{\check{a}_{i+1}}{\check{a}_i} = \frac{a_{i+2}}{a_{i+1}}",
    let=[A, SHIFTED],
    assume=r"i \ge 1",
)
SHIFTED_LEFT = r"(v_{i+2i+2} - 2 \frac{\check{a}_{i+1}}{\check{a}_1} v_{2i+2}) - \frac{a_{i+2}^2}{a_{i+1}^2} (v_{i+1i+1} - 2 \frac{\check{a}_i}{\check{a}_1} v_{%si+1})"
WRAPPED = (
    SHIFTED_LEFT
    + r" = 2 \frac{a_{i+2}}{a_{i+1}} \rho_{i+2} \check{U}_i + \rho_{i+2}^2 v_{i+1i+1} + \check{\tilde{b}}_{ii}"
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
    assume=[r"1 \le i < N - 1", STABLE],
    note="Against 4.32 on the shifted ring. The shift takes $v_{1i}$ to $v_{2,i+1}$, as 4.39 has it.",
)
paper.check(
    "4.38",
    r"(v_{i+2i+2} - 2 \frac{a_{i+2}}{a_1} v_{1i+2}) - \frac{a_{i+2}^2}{a_{i+1}^2} (v_{i+1i+1} - 2 \frac{a_{i+1}}{a_1} v_{1i+1}) = 2 \frac{a_{i+2}}{a_{i+1}} \rho_{i+2} U_{i+1} + \rho_{i+2}^2 v_{i+1i+1} + \tilde{b}_{i+1i+1}",
    let=ELIMINATED,
)
paper.check(
    "4.39",
    r"-2 \left(\frac{a_{i+2}}{a_1} v_{1i+2} - \frac{\check{a}_{i+1}}{\check{a}_1} v_{2i+2} \right) + 2 \frac{a_{i+2}^2}{a_{i+1}^2} \left(\frac{a_{i+1}}{a_1} v_{1i+1} - \frac{\check{a}_i}{\check{a}_1} v_{2i+1} \right)"
    r" = 2 \frac{a_{i+2}}{a_{i+1}} \rho_{i+2} (U_{i+1} - \check{U}_i)",
    let=[
        *ELIMINATED,
        r"\check{U}_i = \frac{a_{i+1}}{2 a_{i+2} \rho_{i+2}} \left("
        + SHIFTED_LEFT % 2
        + r" - \rho_{i+2}^2 v_{i+1i+1} - \tilde{b}_{i+1i+1}\right)",
    ],
    assume=[r"\check{a}_k > 0", "i > 1"],
    note=r"With $\check{U}_i$ from the corrected 4.37, and the next entry.",
)
paper.check(
    "4.39 forcing terms",
    r"t_{i+2} + \left(\rho_{i+2}^2 - \frac{\check{a}_{i+1}^2}{\check{a}_i^2}\right) t_{i+1} = t_{i+2} + \left(\rho_{i+2}^2 - \frac{a_{i+2}^2}{a_{i+1}^2}\right) t_{i+1}",
    let=[A, SHIFTED],
    assume="i > 1",
    note=r"$\check{\tilde{b}}_{ii} = \tilde{b}_{i+1,i+1}$, by the corrected 4.30a.",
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
    let=[
        r"\check{a}_k = \frac{a_{k+1}}{1+\rho_1}",
        r"\check{U}_k = U_{k+1} - \frac{a_{k+1}}{1+\rho_1} v_{1,k+1}",
    ],
    assume="i > 1",
)
paper.check(
    "4.43",
    r"(1+\rho_1+\rho_{i+1})\tilde{v}_{1i+1} - (1+\rho_{i+1})\tilde{v}_{2i+1} - (1+\rho_1)\tilde{v}_{1i+2} + \tilde{v}_{2i+2} = 0",
    follows_from="4.42",
    let=[A, r"v_{kl} = \rho_k \rho_l EC \tilde{v}_{kl}"],
    assume="i > 1",
)
