"""Sections 4.2 and 4.3: the mean cycle, and the forcing matrix."""

import sympy as sp

import derive

from .notation import CYCLE, TOTALS, A, F, H
from .rings import only, shared_out, worked

paper = derive.Paper()
paper.assume(r"N \ge 1")

paper.section("4.2", "The mean cycle")
paper.note(r"$v_i$ is $\partial \hat{P}/\partial s_i$.")
MEANS = r"v_i = \rho_i EC + EW_i"
with paper.scope():
    paper.let("EW_i = w_i", *TOTALS, r"EC = \sum_{j=1}^N v_j")
    paper.assume(r"\rho < 1")
    paper.check("4.1", r"EC = \sum_{j=1}^N v_j = \frac{EW}{1-\rho}", follows_from=MEANS, note="From 4.6.")
    paper.check(
        "4.2", r"v_i = \rho_i EC + EW_i = \frac{\rho_i EW}{1-\rho} + EW_i", follows_from=[MEANS, "4.1"]
    )
    paper.check(
        "Lemma 4.1",
        r"EC = \sum_{j=1}^N v_j = \frac{EW}{1-\rho}, \quad v_i = \rho_i EC + EW_i",
        cases={
            f"N = {n}": only(worked(shared_out("1/2", n)), r"\rho_i", "EW_i", "EC", "v_i") for n in (1, 3)
        },
        note="On the ring.",
    )
    paper.check(
        "4.3",
        r"\sum_{j=i}^N v_j + \sum_{j=1}^{i-1} v_j = \sum_{j=1}^N v_j",
        assume=r"1 \le i \le N",
        note="The mean of 2.4, in the steady state.",
    )
    FIRST = r"v_1 = \sum_{j=1}^N v_j F_{j,1} + \sum_{j=1}^N EW_j (I(j=1) + H_{j,1})"
    paper.check(
        "4.4",
        r"v_1 = \hat{\alpha}_1' \sum_{j=1}^N v_j + \hat{\omega}_1'",
        let=[H, A, F, r"\hat{\alpha}_1' = \rho_1", r"\hat{\omega}_1' = EW_1"],
        follows_from=FIRST,
        note="From 3.10.",
    )
    paper.check(
        "4.5", r"v_1 = \rho_1 \sum_{j=1}^N v_j + EW_1 = \rho_1 EC + EW_1", let=[H, A, F], follows_from=FIRST
    )
    paper.check(
        "4.6",
        MEANS,
        follows_from=r"v_i = \rho_i \left(\sum_{j=i}^N v_j + \sum_{j=1}^{i-1} v_j\right) + EW_i",
        assume=r"1 \le i \le N",
        note="From the slope of 3.5 at the origin, for any station, with the cycle 2.4.",
    )
    paper.check("4.7", r"EC = \rho EC + EW, \quad EC = \frac{EW}{1-\rho}", follows_from="4.6")

paper.section("4.3", "The forcing matrix")
paper.note(r"Two indices after the comma mark a second derivative, and $Y_k$ is $s_k + H_k$.")
PRODUCT = "Y_{k,i} Y_{k,j}"
paper.let(
    CYCLE,
    r"\hat{\alpha}_k' = \rho_k",
    r"\hat{\omega}_k' = w_k",
    r"\hat{\alpha}_k'' = x_k",
    r"\hat{\omega}_k'' = y_k",
)
paper.assume("c > 0")
DEFINED = rf"b_{{ij}} = \sum_{{k=1}}^N \left[v_k F_{{k,i,j}} + \hat{{\omega}}_k' H_{{k,i,j}} + \hat{{\omega}}_k'' {PRODUCT}\right]"
with paper.scope():
    paper.let(
        r"t_k = \hat{\alpha}_k'' + \frac{\hat{\omega}_k''}{EC}",
        rf"G_{{k,i,j}} = \hat{{\alpha}}_k'' {PRODUCT} + \hat{{\alpha}}_k' H_{{k,i,j}}",
        rf"b_{{ij}} = EC \sum_{{k=1}}^N \left[G_{{k,i,j}} - \hat{{\alpha}}_k' H_{{k,i,j}}\right] + \sum_{{k=1}}^N \hat{{\omega}}_k'' {PRODUCT}",
    )
    paper.check(
        "4.8",
        rf"b_{{ij}} = \left[\sum_{{k=1}}^N t_k {PRODUCT}\right] EC",
        note="From 4.11, and the second derivative of 3.7a.",
    )
paper.check(
    "Lemma 4.2",
    rf"v_{{ij}} - \sum_{{k=1}}^N \sum_{{m=1}}^N F_{{k,i}} v_{{km}} F_{{m,j}} = \left[\sum_{{k=1}}^N t_k {PRODUCT}\right] EC",
    let=[H, A, F, "Y_{k,i} = I(k=i) + H_{k,i}"],
    cases={"N = 3": only(worked(shared_out("1/2", 3)), r"\rho_i", "t_i", "EC", "v_{ij}")},
    note="On the ring: the left side is $b_{ij}$, by 3.13.",
)

s = sp.Symbol("s")
with paper.scope():
    paper.assume("m > 0", "b > 0")
    paper.let(
        "EM_i = m",
        "EL_i = b",
        r"\rho_i = m b",
        r"\text{var } W_i = y_i",
        r"t_i = \hat{\alpha}_i'' + \frac{\hat{\omega}_i''}{EC}",
    )
    length = sp.log(1 + sp.Symbol("b") * s + sp.Symbol("q") * s**2 / 2)
    slotted = sp.log(1 + sp.Symbol("m") * length + sp.Symbol("r") * length**2 / 2)
    poisson = sp.Symbol("m") * (sp.exp(length) - 1)
    paper.check(
        "4.8a",
        r"t_i = \rho_i^2 \frac{\text{var}M_i}{(EM_i)^2} + \rho_i \frac{\text{var}L_i}{EL_i} + \frac{\text{var}W_i}{EC}",
        let=[
            {"x_i": slotted.diff(s, 2).subs(s, 0)},
            r"\text{var } M_i = r - m^2",
            r"\text{var } L_i = q - b^2",
        ],
        note=r"By differentiating $\ln \alpha_i(\ln \beta_i(s))$ twice, with any first two moments.",
    )
    paper.check(
        "4.8b",
        r"t_i = EM_i \, E[L_i^2] + \frac{\text{var}W_i}{EC}",
        let=[{"x_i": poisson.diff(s, 2).subs(s, 0)}, "E[L_i^2] = q"],
    )

paper.let(r"v_k = \rho_k EC + w_k", "F_{k,i,j} = Z_{ij} - H_{k,i,j}", DEFINED)
paper.note(
    "By 3.7c, $F_{k,i,j} + H_{k,i,j}$ is the same for every $k$. It is $F_{N,i,j}$, here written $Z_{ij}$."
)
paper.check(
    "4.9",
    rf"b_{{ij}} = \sum_{{k=1}}^N \left[(\hat{{\alpha}}_k' EC + \hat{{\omega}}_k') F_{{k,i,j}} + \hat{{\omega}}_k' H_{{k,i,j}} + \hat{{\omega}}_k'' {PRODUCT}\right]",
)
paper.check(
    "4.10",
    r"(\hat{\alpha}_k' EC + \hat{\omega}_k') F_{k,i,j} + \hat{\omega}_k' H_{k,i,j} = \hat{\alpha}_k' EC F_{k,i,j} + \hat{\omega}_k' Z_{ij} = (\hat{\alpha}_k' EC + \hat{\omega}_k') Z_{ij} - \hat{\alpha}_k' EC H_{k,i,j}",
)
paper.check(
    "4.11",
    rf"\begin{{aligned}} b_{{ij}} &= (\rho EC + EW) Z_{{ij}} - \sum_{{k=1}}^N \hat{{\alpha}}_k' EC H_{{k,i,j}} + \sum_{{k=1}}^N \hat{{\omega}}_k'' {PRODUCT} \\ "
    rf"&= EC \sum_{{k=1}}^N \left[G_{{k,i,j}} - \hat{{\alpha}}_k' H_{{k,i,j}}\right] + \sum_{{k=1}}^N \hat{{\omega}}_k'' {PRODUCT} \end{{aligned}}",
    let=[r"Z_{ij} = \sum_{m=1}^N G_{m,i,j}", "EW_k = w_k", *TOTALS, r"c = \frac{EW}{1-\rho}"],
    assume=r"\rho < 1",
)
