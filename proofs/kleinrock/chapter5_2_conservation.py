"""Section 5.2: the conservation law."""

import derive

from .disciplines import LOADS, RISING, THE_LAW, by_class, on_the_model, ranked

paper = derive.Paper()

paper.section("5.2", "A conservation law")
paper.assume(*LOADS, r"P \in \mathbb{Z}", r"P \ge 1", r"\sum_{i=1}^P \rho_i < 1")
paper.let(r"\rho = \sum_{i=1}^P \rho_i", r"\lambda_i = \rho_i \mu_i", r"\lambda = \sum_{i=1}^P \lambda_i")

# The law allows preemption only with exponential service.
DISCIPLINES = {
    "fixed, any service": on_the_model(general=True)["P = 3"],
    "delay-dependent, any service": on_the_model(sloped=True, general=True)["P = 3"],
    "fixed with preemption": on_the_model(preemptive=True)["P = 3"],
    "delay-dependent with preemption": on_the_model(sloped=True, preemptive=True)["P = 3"],
}
CASES = {f"P = 3, {name}": case for name, case in DISCIPLINES.items()}
paper.assume(RISING)
paper.let("V_1 = R")

paper.garbled(
    "5.17",
    r"\sum_{p=1}^P \rho_p W_p = \frac{\text{constant}}{\text{discipline}}",
    why="two lines of words have become a fraction",
)
paper.check(
    "5.17 as meant",
    r"\sum_{p=1}^P \rho_p W_p = \sum_{p=1}^P \rho_p X_p",
    let={"X_i": by_class(ranked(3), "mean_wait")},
    cases={name: case for name, case in CASES.items() if "preemption" in name},
    note="Here $X_p$ is the wait with fixed priorities and no preemption.",
)
paper.check("5.18", THE_LAW, cases=CASES, note="Theorem 5.4, in section C.1, proves it for every $P$.")
paper.check(
    "5.19",
    r"V_1 = \frac{1}{2} \sum_{p=1}^P \lambda_p E(t_p^2)",
    let="E(t_i^2) = m_i",
    cases=on_the_model(general=True),
)

paper.note(
    "The thesis says of the sums 5.20 and 5.21 that they are constant. Their values follow from 5.18, for every $P$."
)
LAW = r"\sum_{p=1}^P \rho_p W_p = \frac{\rho}{1-\rho} V_1"
paper.check(
    "5.20",
    r"\sum_{p=1}^P \frac{\lambda_p}{\lambda} W_p = \frac{V_1}{1-\rho}",
    assume=r"\mu_i = \mu",
    follows_from=LAW,
    note=r"When every $\mu_p$ is $\mu$.",
)
paper.check(
    "5.21",
    r"\sum_{p=1}^P \frac{\lambda_p}{\lambda} \frac{1}{\mu_p} w_p = \frac{\rho V_1}{\lambda(1-\rho)}",
    let="w_i = W_i",
    follows_from=LAW,
)
