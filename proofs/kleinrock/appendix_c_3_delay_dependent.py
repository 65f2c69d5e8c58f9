"""Sections C.4 and C.5: delay-dependent priorities, without and with preemption."""

import derive

from .disciplines import A_CLASS, FACTOR, LOADS, RISING, on_the_model

paper = derive.Paper()
paper.assume(*A_CLASS, r"\mu_i > 0", "b_i > 0")
paper.let(r"\lambda_i = \rho_i \mu_i", "w_i = W_i")

STABLE = (*LOADS, RISING, r"\sum_{i=1}^P \rho_i < 1")
SOLVABLE = r"\sum_{i=p+1}^P \rho_i \left( 1 - \frac{b_p}{b_i} \right) < 1"
TOTAL = r"\rho = \sum_{i=1}^P \rho_i"
FOUND = r"f_{ip} = \begin{cases} \frac{b_i}{b_p} & i < p \\ 1 & i \geq p \end{cases}"
LATER = r"g_{ip} = \begin{cases} 0 & i \leq p \\ 1 - \frac{b_p}{b_i} & i > p \end{cases}"
WAIT = r"W_p = W_0 + \sum_{i=1}^P \frac{\lambda_i W_i}{\mu_i} f_{ip} + \sum_{i=1}^P \frac{\lambda_i W_p}{\mu_i} g_{ip}"
STAY = r"T_p = \frac{1}{\mu_p} + \sum_{i=1}^P \frac{\lambda_i T_i}{\mu_i} f_{ip} + \sum_{i=1}^P \frac{\lambda_i T_p}{\mu_i} g_{ip}"


def plus_zero(definition: str, equation: str) -> list[str]:
    """The definition, plus the equation's left side less its right.

    An identity under it holds under the plain definition wherever the equation does, and is far
    quicker to prove than a consequence. The waits are renamed so that W_0 is not defined by its own family.
    """
    name, _, value = definition.partition(" = ")
    left, _, right = equation.partition(" = ")
    total = f"{value} + {left} - ({right})".replace("W_0", "R").replace("W_", "X_")
    return ["W_i = X_i", f"{name} = {total}"]


paper.section("C.4", "Delay-dependent priorities")
paper.note(
    f"Of class $i$, a fraction ${FOUND}$ of those found, and a fraction ${LATER}$ of those who come later, are served before a tagged message of class $p$."
)
paper.check(
    "C.19",
    WAIT,
    let=[FOUND, LATER],
    assume=STABLE,
    cases=on_the_model(sloped=True, general=True),
)
paper.check(
    "C.20",
    r"W_p = \frac{W_0 + \sum_{i=p}^P \rho_i W_i + \sum_{i=1}^{p-1} \rho_i W_i f_{ip}}{1 - \sum_{i=p+1}^P \rho_i g_{ip}}",
    let=[FOUND, LATER, *plus_zero("W_0 = R", WAIT)],
    assume=SOLVABLE,
    note="From C.19.",
)
paper.check(
    "C.20 overtaking",
    r"b_p W_p = b_i (W_p - V_i)",
    let=[LATER, r"V_i = W_p g_{ip}"],
    assume="i > p",
    note="With $V_i = W_p g_{ip}$: those who come within that time of the tagged message overtake it.",
)
CHANCE = r"P_r \left[ t \leq w_i(t) \leq \frac{b_p}{b_p - b_i} t \right]"
paper.check(
    "C.21",
    rf"E(n_i f_{{ip}}) = \int_0^\infty \lambda_i {CHANCE} dt",
    let=[
        "i = 1",
        "p = 2",
        r"E(n_i f_{ip}) = \lambda_i W b_i/b_p",
        rf"{CHANCE} = G(t) - G\left(\frac{{b_p}}{{b_p - b_i}} t\right)",
    ],
    assume=["b_1 < b_2", "W > 0"],
    cases={"an exponential wait": "G(t) = e^{-t/W}", "an Erlang wait": r"G(t) = (1 + 2t/W) e^{-2t/W}"},
    note=r"The left side is $\lambda_i W_i b_i/b_p$, the value that C.19 needs.",
)
paper.let(FOUND, LATER)
paper.erratum(
    "C.21 solved",
    printed=r"f_{ip} = \frac{\lambda_i W_i}{E(n_i)} - \frac{b_i}{b_p}",
    corrected=r"f_{ip} = \frac{\lambda_i W_i}{E(n_i)} \cdot \frac{b_i}{b_p}",
    let=r"E(n_i) = \lambda_i W_i",
    assume=["i < p", "W_i > 0", r"\rho_i > 0"],
)
paper.check(
    "C.21 fraction",
    r"E(n_i) f_{ip} = \lambda_i W_i - \lambda_i \left(1 - \frac{b_i}{b_p}\right) W_i",
    let=r"E(n_i) = \lambda_i W_i",
    assume="i < p",
)

paper.note(
    r"By the conservation law, $W_0/(1-\rho)$ is the mean work $U$ in the system, which is $W_0 + \sum_i \rho_i W_i$."
)
CONSERVED = r"W_0 = (1 - \rho) U"
THEOREM = r"w_p = \frac{\frac{w_0}{1-\rho} - \sum_{i=1}^{p-1} \rho_i w_i \left( 1 - \frac{b_i}{b_p} \right)}{1 - \sum_{i=p+1}^P \rho_i \left( 1 - \frac{b_p}{b_i} \right)}"
paper.erratum(
    "Theorem 5.2",
    printed=THEOREM.replace("p+1}^P", "p+1}^p").replace("w_", "W_"),
    corrected=THEOREM.replace("w_", "W_"),
    let=TOTAL,
    assume=STABLE,
    cases=on_the_model(sloped=True),
    note="As the chapter states it, in 5.12. The appendix has it right.",
)
paper.check(
    "Theorem 5.2 restated",
    THEOREM,
    let=[*plus_zero(r"U = W_0 + \sum_{i=1}^P \rho_i W_i", WAIT), CONSERVED, "w_0 = W_0"],
    assume=[SOLVABLE, r"\rho < 1"],
    note="As the appendix states it; from C.19 and the conservation law.",
)
with paper.scope():
    paper.note(
        "The second form, 5.13, for every $P$. Group the chains in its double sum by their last index, $i$: the bracket $B_p$ is then 1 plus the sum of "
        "$F_i^{(p)} B_i$ over $i < p$. With that bracket, the second form satisfies the first."
    )
    paper.let(FACTOR, r"W_i = \frac{U B_i}{D_i}")
    paper.check(
        "Theorem 5.2 second form",
        r"\frac{U}{D_p} \left[ 1 + \sum_{i=1}^{p-1} F_i^{(p)} B_i \right] = \frac{U - \sum_{i=1}^{p-1} \rho_i W_i \left( 1 - \frac{b_i}{b_p} \right)}{D_p}",
        assume="D_i > 0",
    )

paper.section("C.5", "Delay-dependent priorities with preemption")
THEOREM = r"W_p = \frac{\frac{W_0}{1-\rho} + \sum_{i=p+1}^P \frac{\rho_i}{\mu_p} \left( 1 - \frac{b_p}{b_i} \right) - \sum_{i=1}^{p-1} \frac{\rho_i}{\mu_i} \left( 1 - \frac{b_i}{b_p} \right) - \sum_{i=1}^{p-1} \rho_i W_i \left( 1 - \frac{b_i}{b_p} \right)}{1 - \sum_{i=p+1}^P \rho_i \left( 1 - \frac{b_p}{b_i} \right)}"
preempted = on_the_model(sloped=True, preemptive=True)
paper.check("Theorem 5.3 premise", STAY, assume=STABLE, cases=preempted)
paper.check(
    "Theorem 5.3",
    THEOREM,
    let=[r"T_i = X_i + \frac{1}{\mu_i}", *plus_zero(r"U = \sum_{i=1}^P \rho_i T_i", STAY), CONSERVED],
    assume=[SOLVABLE, r"\rho < 1"],
    note=r"As the chapter states it, and as the proof ends; from the premise and the conservation law. By C.7, $U$ is $\sum_i \rho_i T_i$.",
)
paper.assume(*STABLE)
paper.let(TOTAL)
paper.erratum(
    "Theorem 5.3 restated",
    printed=r"W_p = \frac{\frac{w_0}{1-\rho} + \sum_{i=p+1}^P \frac{\rho_i}{\mu_i} \left( 1 - \frac{b_p}{b_i} \right) - \sum_{i=1}^{p-1} \frac{\rho_i}{\mu_i} \left( 1 - \frac{b_i}{b_p} \right) - \sum_{i=1}^{p-1} \rho_i w_i \left( 1 - \frac{b_i}{b_p} \right)}{1 - \sum_{i=p+1}^P \rho_i \left( 1 - \frac{b_p}{b_i} \right)}",
    corrected=THEOREM,
    cases=preempted,
    note=r"The appendix's statement has $\mu_i$ for $\mu_p$ in the first sum.",
)
MIDWAY = r"W_p = T_p - \frac{1}{\mu_p} = \sum_{i=1}^P \rho_i \left( W_i + \frac{1}{\mu_i} \right) \frac{b_i}{b_p} + \frac{W_0}{1-\rho} - \sum_{i=1}^P \rho_i \left( W_i + \frac{1}{\mu_i} \right) + \sum_{i=p+1}^P \rho_i \left( W_p + \frac{1}{\mu_p} \right) \left( 1 - \frac{b_p}{b_i} \right)"
paper.erratum(
    "Theorem 5.3 midway",
    printed=MIDWAY,
    corrected=MIDWAY.replace("i=1}^P", "i=1}^p"),
    cases=preempted,
    note="The first two sums should end at $p$.",
)
