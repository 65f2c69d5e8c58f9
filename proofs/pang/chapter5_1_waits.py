"""Sections 5.1 and 5.2: mean waits, and the conservation relation."""

import derive

from .notation import CYCLE, TOTALS
from .rings import each, ring, solved, symbolic, waiting

paper = derive.Paper()

paper.section("5.1", "Mean waits from the moments of the cycle")
paper.note("The moments $EC_i^2$, $EM_i^2$ and $EL_i^2$ are written $E[C_i^2]$, $E[M_i^2]$ and $E[L_i^2]$.")
SLOTTED = r"ED_i = \frac{1}{2} (1+\rho_i)(\tilde{v}_{ii} + EC) + \frac{1}{2} \left(\frac{\text{var } M_i - EM_i}{EM_i} EL_i - 1 \right)"
POISSON = r"ED_i = \frac{1}{2} (1+\rho_i)(\tilde{v}_{ii} + EC)"
TOTAL_WAIT = r"\frac{1}{2} (1 + EM_i EL_i) E[C_i^2] EM_i + \frac{1}{2} EC \cdot (\text{var } M_i - EM_i) EL_i - \frac{1}{2} EC \, EM_i"
with paper.scope():
    paper.let(
        CYCLE,
        "EM_i = m_i",
        "EL_i = b_i",
        r"\rho_i = m_i b_i",
        r"E[C_i^2] = c^2 + \tilde{v}_{ii} c",
        r"\text{var } M_i = y_i",
    )
    paper.let(rf"ED_i = \frac{{{TOTAL_WAIT}}}{{EC \, EM_i}}")
    paper.assume("c > 0", "m_i > 0")
    paper.check("5.1", SLOTTED, note="In slotted time, from 5.3, 5.4 and 5.8.")
with paper.scope():
    paper.assume("r > 0", "q > 0", "w > 0", "N r < 1", r"N \in \mathbb{Z}", r"N \ge 1")
    alike = derive.solve("token-ring", {"rate": "r", "service": "moments(1, q/r)", "switchover": "det(w)"})
    paper.check(
        "5.2",
        POISSON,
        let=[
            CYCLE,
            r"ED_i = \lim_{h \to 0} h \left[\frac{1}{2} (1+\rho_i) \left(\frac{\tilde{v}_{ii}}{h} + \frac{EC}{h}\right) - \frac{1}{2}\right]",
        ],
        note="From 5.1 for Poisson arrivals, in seconds, as the slot shrinks.",
    )
    paper.check(
        "5.2 on the ring",
        POISSON,
        let=[
            {"ED_i": alike["mean_wait"], "EC": alike["mean_cycle"], "d": alike["var_cycle"]},
            r"\rho_i = r",
            r"\tilde{v}_{ii} = d/EC",
        ],
        note="For any number of stations that are alike.",
    )
paper.check(
    "Lemma 5.1",
    SLOTTED,
    cases={"4 unequal stations": waiting("1/2", slotted=True)},
    note="On the ring, with Bernoulli arrivals.",
)
paper.check("Lemma 5.1 in continuous time", POISSON, cases={"4 unequal stations": waiting("1/2")})
paper.given(
    "5.3",
    r"ED_i = \frac{N_c}{N_c} \frac{ED_i^T}{EZ_i} = \frac{ED_i^T}{EZ_i}",
    note="The renewal-reward theorem.",
)
paper.note(
    "5.6 and 5.7 are checked for a given previous cycle $C$ and a given number $Z$ served. 5.8 then takes their means."
)
with paper.scope():
    paper.let("EM_i = m", "EL_i = b", "E[M_i^2] = y + m^2", r"\text{var } M_i = y")
    paper.assume(r"C \ge 0", r"Z \ge 0")
    paper.check(
        "5.4",
        "EZ_i = EY_i = EC_i EM_i",
        let=[r"EC_i = \sum_{n=0}^K n p_n", r"EY_i = \sum_{n=0}^K p_n \sum_{j=1}^n EM_i", "EZ_i = EY_i"],
        assume=r"K \ge 0",
        note="The mean of 2.5, for a cycle of $n$ slots with chance $p_n$. The first link is 2.1 with 2.2.",
    )
    paper.given(
        "5.5",
        r"D_i^T = \sum_{j=1}^{C_i^P} (C_i^P - j) M_{i,j}^P + \sum_{j=1}^{Z_i^C} \sum_{k=1}^{j-1} L_{i,k}^C",
    )
    paper.check(
        "5.6",
        r"\sum_{j=1}^C (C - j) EM_i + \sum_{j=1}^Z \sum_{k=1}^{j-1} EL_i = \frac{1}{2} C \cdot (C - 1) EM_i + \sum_{j=1}^Z (j-1) EL_i = \frac{1}{2} C \cdot (C - 1) EM_i + \frac{1}{2} Z \cdot (Z - 1) EL_i",
    )
    paper.check(
        "5.7",
        r"\sum_{j=1}^C \sum_{k=1}^C \left(I(j=k) E[M_i^2] + I(j \ne k) (EM_i)^2\right) - \sum_{j=1}^C EM_i = C \, E[M_i^2] + C \cdot (C - 1) (EM_i)^2 - C \, EM_i = C \cdot (\text{var } M_i + (EM_i)^2 C - EM_i)",
        note="The first side is the mean of $Z(Z-1)$, since slots are independent.",
    )
paper.check(
    "5.8",
    f"D = {TOTAL_WAIT}",
    let=[
        "EM_i = m",
        "EL_i = b",
        r"\text{var } M_i = y",
        r"EC = \sum_{n=0}^K n p_n",
        r"E[C_i^2] = \sum_{n=0}^K n^2 p_n",
        r"D = \sum_{n=0}^K p_n \left[\frac{1}{2} (n^2 - n) m + \frac{1}{2} (y + m^2 n - m) n b\right]",
    ],
    assume=r"K \ge 0",
    note="$D$ is $ED_i^T$: 5.7 in 5.6, averaged over the cycle.",
)

paper.section("5.2", "The conservation relation")
paper.let("EW_k = w_k", *TOTALS)
paper.assume(r"N \ge 1", r"\rho_i > 0", r"\rho < 1")
RELATION = r"\sum_{i=1}^N \rho_i (1 + \rho_i) \tilde{v}_{ii} = \frac{\rho t}{1 - \rho}"
WEIGHTED = r"\sum_{i=1}^N \frac{\rho_i}{\rho} ED_i = \frac{\frac{1}{2} t}{1-\rho}"
NO_SWITCHOVER = r"ED_i = \frac{1}{2} (1+\rho_i) \tilde{v}_{ii}"
paper.check(
    "5.9",
    RELATION,
    let=NO_SWITCHOVER,
    follows_from=WEIGHTED,
    note=r"From 5.13, since $\tilde{v}_{ii}$ depends on the $\rho_i$ and $t_i$ alone.",
)


def variances(size: int) -> dict[str, object]:
    solution = solved(symbolic(size), "var_cycle")
    return {
        "N": size,
        r"\tilde{v}_{ii}": {
            (i, i): x / solution["mean_cycle"].expr for i, x in enumerate(each(solution, "var_cycle"), 1)
        },
    }


paper.check(
    "Lemma 5.2",
    RELATION,
    cases={f"N = {size}": variances(size) for size in (1, 2)},
    assume="w > 0",
    note=r"On the ring, for any $\rho_i$ and $t_i$.",
)
paper.check("Lemma 5.2 for four stations", RELATION, cases={"a slotted ring": waiting("1/2", slotted=True)})
paper.note("From here the superscript $B$ is left off: time is continuous, and the switchovers are zero.")
instant = solved(
    ring(
        [{"rate": f"rho_{i}/b_{i}", "service": f"moments(b_{i}, y_{i})"} for i in (1, 2)], switchover="det(0)"
    ),
    "mean_wait",
)
paper.let("EL_i = b_i", "E[L_i^2] = y_i")
paper.assume("b_i > 0")
RESIDUAL = r"W_o = \sum_{i=1}^N \frac{1}{2} \rho_i \frac{E[L_i^2]}{EL_i}"
paper.check(
    "5.10",
    r"\sum_{i=1}^N \frac{\rho_i}{\rho} ED_i = \frac{W_o}{1-\rho}",
    let=RESIDUAL,
    cases={"N = 2": {"N": 2, "ED_i": each(instant, "mean_wait")}},
    note="Kleinrock's law, on the ring.",
)
paper.define("5.10a", RESIDUAL)
paper.let(r"EM_i = \frac{\rho_i}{b_i}", "t_i = EM_i E[L_i^2]")
paper.check("5.11", r"t_i = \rho_i \frac{E[L_i^2]}{EL_i}", note="From 4.8b.")
paper.check("5.12", r"W_o = \sum_{i=1}^N \frac{1}{2} t_i = \frac{1}{2} t")
paper.check("5.13", WEIGHTED, let="ED_i = x_i", follows_from="5.10")
paper.check(
    "5.14",
    rf"\sum_{{i=1}}^N \frac{{\rho_i}}{{\rho}} \frac{{1}}{{2}} (1+\rho_i) \tilde{{v}}_{{ii}} = \frac{{\frac{{1}}{{2}} t}}{{1-\rho}}, \quad {RELATION}",
    let=NO_SWITCHOVER,
    follows_from="5.13",
)
