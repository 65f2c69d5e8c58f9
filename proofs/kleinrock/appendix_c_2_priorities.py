"""Sections C.3 to C.5: each theorem follows, for every P, from a tagged message's equation that the model bears out."""

import derive

from .disciplines import A_CLASS, LOADS, on_the_model

paper = derive.Paper()
paper.assume(*A_CLASS, r"\mu_i > 0")
paper.let(r"\lambda_i = \rho_i \mu_i")

paper.section("C.3", "Fixed priorities with preemption")
with paper.scope():
    paper.assume(r"j \in \mathbb{Z}", r"1 \le j \le p")
    paper.check(
        "C.18",
        r"T_p = \frac{1}{\mu_p} + \sum_{i=p}^P \frac{1}{\mu_i} \lambda_i T_i + \sum_{i=p+1}^P \frac{1}{\mu_i} \lambda_i T_p",
        assume=[*LOADS, r"\sum_{i=j}^P \rho_i < 1"],
        cases=on_the_model(preemptive=True, overload=True),
    )
    paper.let(r"T_i = W_i + \frac{1}{\mu_i}", r"s_j = \sum_{i=j}^P \rho_i")
    paper.check(
        "Theorem 5.1",
        r"W_p = \begin{cases} \frac{\frac{\rho_p}{\mu_p} + \sum_{i=p+1}^P \rho_i \left( \frac{1}{\mu_p} + \frac{1}{\mu_i} \right) + \sum_{i=p+1}^P \rho_i W_i}{1 - \sum_{i=p}^P \rho_i} & p \geq j \\ \infty & p < j \end{cases}",
        assume=r"\sum_{i=p}^P \rho_i < 1",
        follows_from="C.18",
        note=r"As the appendix states it, for $p \ge j$.",
    )
    paper.check(
        "Theorem 5.1 second form",
        r"W_p = \begin{cases} \frac{\frac{s_j}{1-s_j} \sum_{i=j}^P \rho_i / \mu_i + \frac{\rho_p}{\mu_p} + \sum_{i=p+1}^P \rho_i \left( \frac{1}{\mu_p} + \frac{1}{\mu_i} \right) - \sum_{i=j}^{p-1} \rho_i W_i}{1 - \sum_{i=p+1}^P \rho_i} & p \geq j \\ \infty & p < j \end{cases}",
        assume=["s_j < 1", r"\sum_{i=p+1}^P \rho_i < 1"],
        follows_from=["C.18", r"\sum_{i=j}^P \rho_i W_i = \frac{s_j}{1 - s_j} \sum_{i=j}^P \rho_i / \mu_i"],
    )

paper.section("C.4", "Delay-dependent priorities")
paper.assume(r"\sum_{i=1}^P \rho_i < 1", "b_i > 0")
RISING = (*LOADS, r"b_1 \le b_2 \le b_3")
SOLVABLE = r"\sum_{i=p+1}^P \rho_i \left( 1 - \frac{b_p}{b_i} \right) < 1"
paper.let(r"\rho = \sum_{i=1}^P \rho_i")
paper.check(
    "C.21",
    r"\lambda W \frac{b}{b'} = \int_0^\infty \lambda \left[ G(t) - G\left(\frac{b'}{b' - b} t\right) \right] dt",
    assume=["0 < b < b'", r"\lambda > 0", "W > 0"],
    cases={"an exponential wait": "G(t) = e^{-t/W}", "an Erlang wait": r"G(t) = (1 + 2t/W) e^{-2t/W}"},
    note=r"The printed probability is written with the tail $G$ of a wait of mean $W$, and $b$ and $b'$ for $b_i$ and $b_p$. The left side is $E(n_i) f_{ip}$.",
)
paper.let(r"f_{ip} = \begin{cases} \frac{b_i}{b_p} & i < p \\ 1 & i \geq p \end{cases}", r"g_{ip} = \begin{cases} 0 & i \leq p \\ 1 - \frac{b_p}{b_i} & i > p \end{cases}")
paper.erratum(
    "C.21 solved",
    printed=r"f_{ip} = \frac{\lambda_i W_i}{E(n_i)} - \frac{b_i}{b_p}",
    corrected=r"f_{ip} = \frac{\lambda_i W_i}{E(n_i)} \cdot \frac{b_i}{b_p}",
    let=r"E(n_i) = \lambda_i W_i",
    assume=["i < p", "W_i > 0", r"\rho_i > 0"],
)
LAW = r"\sum_{i=1}^P \rho_i W_i = \frac{\rho}{1-\rho} W_0"
paper.check("C.19", r"W_p = W_0 + \sum_{i=1}^P \frac{\lambda_i W_i}{\mu_i} f_{ip} + \sum_{i=1}^P \frac{\lambda_i W_p}{\mu_i} g_{ip}", assume=RISING, cases=on_the_model(sloped=True, general=True))
paper.check("C.20", r"W_p = \frac{W_0 + \sum_{i=p}^P \rho_i W_i + \sum_{i=1}^{p-1} \rho_i W_i f_{ip}}{1 - \sum_{i=p+1}^P \rho_i g_{ip}}", assume=SOLVABLE, follows_from="C.19")
paper.check(
    "Theorem 5.2",
    r"w_p = \frac{\frac{w_0}{1-\rho} - \sum_{i=1}^{p-1} \rho_i w_i \left( 1 - \frac{b_i}{b_p} \right)}{1 - \sum_{i=p+1}^P \rho_i \left( 1 - \frac{b_p}{b_i} \right)}",
    let="w_i = W_i",
    assume=SOLVABLE,
    follows_from=["C.19", LAW],
    note="As the appendix states it. Its second form is 5.13.",
)

paper.section("C.5", "Delay-dependent priorities with preemption")
STAY = r"T_p = \frac{1}{\mu_p} + \sum_{i=1}^P \frac{\lambda_i T_i}{\mu_i} f_{ip} + \sum_{i=1}^P \frac{\lambda_i T_p}{\mu_i} g_{ip}"
THEOREM = r"W_p = \frac{\frac{W_0}{1-\rho} + \sum_{i=p+1}^P \frac{\rho_i}{\mu_p} \left( 1 - \frac{b_p}{b_i} \right) - \sum_{i=1}^{p-1} \frac{\rho_i}{\mu_i} \left( 1 - \frac{b_i}{b_p} \right) - \sum_{i=1}^{p-1} \rho_i W_i \left( 1 - \frac{b_i}{b_p} \right)}{1 - \sum_{i=p+1}^P \rho_i \left( 1 - \frac{b_p}{b_i} \right)}"
preempted = on_the_model(sloped=True, preemptive=True)
paper.check("Theorem 5.3", THEOREM, let=r"T_i = W_i + \frac{1}{\mu_i}", assume=SOLVABLE, follows_from=[STAY, LAW, r"W_0 = \sum_{i=1}^P \frac{\rho_i}{\mu_i}"], note="As the chapter states it, and as the proof ends.")
paper.check("Theorem 5.3 premise", STAY, assume=RISING, cases=preempted)
paper.erratum(
    "Theorem 5.3 restated",
    printed=r"W_p = \frac{\frac{w_0}{1-\rho} + \sum_{i=p+1}^P \frac{\rho_i}{\mu_i} \left( 1 - \frac{b_p}{b_i} \right) - \sum_{i=1}^{p-1} \frac{\rho_i}{\mu_i} \left( 1 - \frac{b_i}{b_p} \right) - \sum_{i=1}^{p-1} \rho_i w_i \left( 1 - \frac{b_i}{b_p} \right)}{1 - \sum_{i=p+1}^P \rho_i \left( 1 - \frac{b_p}{b_i} \right)}",
    corrected=THEOREM,
    let="w_i = W_i",
    assume=RISING,
    cases=preempted,
    note=r"The appendix's statement has $\mu_i$ for $\mu_p$ in the first sum.",
)
MIDWAY = r"W_p = \sum_{i=1}^P \rho_i \left( W_i + \frac{1}{\mu_i} \right) \frac{b_i}{b_p} + \frac{W_0}{1-\rho} - \sum_{i=1}^P \rho_i \left( W_i + \frac{1}{\mu_i} \right) + \sum_{i=p+1}^P \rho_i \left( W_p + \frac{1}{\mu_p} \right) \left( 1 - \frac{b_p}{b_i} \right)"
paper.erratum("Theorem 5.3 midway", printed=MIDWAY, corrected=MIDWAY.replace("i=1}^P", "i=1}^p"), assume=RISING, cases=preempted)
