"""Sections C.1 and C.2: the conservation law and its corollaries."""

import derive

from .disciplines import LOADS, THE_LAW, on_the_model

paper = derive.Paper()

paper.section("C.1", "The conservation law")
paper.given("C.1", r"E(n) = \lambda\tau", note="Little's law, which is taken on trust.")
paper.check(
    "C.2",
    r"P_r[x \geq t | x \geq t_0] = e^{-\mu(t-t_0)}",
    let=[r"S(y) = \int_y^\infty \mu e^{-\mu u} \, du", r"P_r[x \geq t | x \geq t_0] = \frac{S(t)}{S(t_0)}"],
    assume=[r"\mu > 0", r"t \ge t_0", r"t_0 \ge 0"],
)
paper.given("C.3", r"w = t_0 + \sum_{p=1}^P \sum_{i=1}^{n_p} t_{ip}")

paper.assume(*LOADS, r"P \in \mathbb{Z}", r"P \ge 1")
paper.let(r"\lambda_i = \rho_i \mu_i", r"\rho = \sum_{i=1}^P \rho_i")
with paper.scope():
    paper.assume(r"\sum_{i=1}^P \rho_i < 1")
    queue = derive.solve(
        "M/M/1", {"lambda": "rho_1*mu_1", "mu": "mu_1"}, measures=["mean_wait", "pmf_number"]
    )
    paper.check(
        "C.4",
        r"\bar{W} = V_1 + \sum_{p=1}^P \sum_{n_p=0}^{\infty} r(n_p) \sum_{i=1}^{n_p} E(t_{ip})",
        let=[r"E(t_{ip}) = 1/\mu_p", r"V_1 = \rho_1/\mu_1"],
        cases={
            "one exponential class": {
                "P": 1,
                r"\bar{W}": queue["mean_wait"],
                "q(n)": queue["pmf_number"],
                "r(n)": "q(n + 1)",
            }
        },
        note="Only those waiting are counted, so $r(n)$ is the chance of $n + 1$ in the system; the term for 0 is empty.",
    )
    paper.garbled(
        "C.5",
        r"\bar{W} = V_1 + \sum_{p=1}^P \sigma_p W_p",
        why=r"no $\sigma_p$ is defined: it stands for $\rho_p$",
    )
    WORK = r"\bar{W} = V_1 + \sum_{p=1}^P \rho_p W_p"
    paper.check("C.5 as meant", WORK, let=["V_1 = R", r"\bar{W} = U"], cases=on_the_model(general=True))
    paper.check(
        "C.6",
        r"\bar{W} = \frac{V_1}{1-\rho}",
        let=r"W_i = \bar{W}",
        follows_from=WORK,
        note="In order of arrival, every class waits for the work that it finds.",
    )
    paper.check(
        "Theorem 5.4",
        THE_LAW,
        follows_from=[WORK, "C.6"],
        note=r"For every $P$ and $\rho < 1$, since the work $\bar{W}$ is the same in every discipline. For $\rho \ge 1$, 5.7 shows the infinite waits.",
    )
    paper.check(
        "C.7",
        r"\bar{W} = \sum_{p=1}^P \frac{\lambda_p T_p}{\mu'_p}",
        let=[r"\mu'_i = \mu_i", r"T_i = W_i + 1/\mu_i", r"V_1 = \sum_{i=1}^P \rho_i/\mu_i"],
        follows_from=WORK,
        note="With exponential service.",
    )
    paper.check(
        "C.7 expanded",
        r"\sum_{p=1}^P \frac{\lambda_p T_p}{\mu_p} = \sum_{p=1}^P \frac{\rho_p}{\mu_p} + \sum_{p=1}^P \rho_p W_p",
        let=r"T_i = W_i + 1/\mu_i",
    )

paper.section("C.2", "Corollaries")
paper.assume(r"j \in \mathbb{Z}", r"1 \le j \le P", r"\sum_{i=j}^P \rho_i < 1")
paper.let(r"s_j = \sum_{i=j}^P \rho_i")
FIRST = r"\sum_{p=j}^P \rho_p w_p = \frac{s_j}{1-s_j} (v_j + v'_j)"
SECOND = r"\sum_{p=j}^P \rho_p w_p = \frac{s_j}{1 - s_j} v_j"
FOUND = r"U_j = V_j + \sum_{p=j}^P \rho_p W_p"
paper.let("w_i = W_i")
with paper.scope():
    paper.let("E(t_i^2) = m_i")
    paper.define("C.9", r"v_j = \frac{1}{2} \sum_{p=j}^P \lambda_p E(t_p^2)")
    paper.define("C.10", r"v'_j = \frac{f}{2} \lambda_{j-1} E(t_{j-1}^2)")
    paper.given("C.11", r"s_j = \sum_{p=j}^P \rho_p")
    overloaded = on_the_model(general=True, overload=True)
    paper.check(
        "C.12",
        r"f = \begin{cases} 0 & \rho < 1 \\ \frac{1-s_j}{\rho_{j-1}} & \rho \geq 1 \end{cases}",
        cases=overloaded,
    )
    paper.check(
        "C.13",
        FOUND,
        let=["V_j = v_j", "U_j = U - v'_j"],
        cases=overloaded,
        note="The model's work $U$ counts the message of class $j - 1$ in service too.",
    )
    paper.check("C.8 on the model", FIRST, cases=overloaded)
paper.let("v_j = V_j", "v'_j = V'_j")
paper.check(
    "C.14",
    r"U_j = V_j + \sum_{p=j}^P \rho_p U_j + \sum_{p=j}^P \rho_p V'_j",
    let="W_i = U_j + V'_j",
    follows_from=FOUND,
)
paper.check("C.15", r"U_j = \frac{V_j + s_j V'_j}{1-s_j}", follows_from="C.14")
paper.check("C.8", FIRST, follows_from=[FOUND, "C.15"])
paper.check("C.17", r"U_j = \frac{V_j}{1 - s_j}", let="W_i = U_j", follows_from=FOUND)
paper.check("C.16", SECOND, follows_from=[FOUND, "C.17"])
paper.check(
    "C.16 on the model",
    SECOND,
    let=r"V_j = \sum_{i=j}^P \rho_i / \mu_i",
    cases=on_the_model(preemptive=True, overload=True),
)
