"""Section 5.4: classes of equal mean length, and two classes of unequal length."""

import derive

from .priorities import column, ranked, residual, with_any_service

paper = derive.Paper()

paper.section("5.4", "Special cases")
paper.assume("C > 0", r"\lambda_k > 0", r"\mu_k > 0", "m_k > 0")
with paper.scope():
    LAW = r"\sum_{j=1}^{p} \rho_{j} W_{j} = \frac{\rho}{1 - \rho} R"
    paper.assume(r"p \in \mathbb{Z}", r"p \ge 1", r"\mu > 0")
    paper.let(
        r"\rho_k = \frac{\lambda_k}{\mu C}",
        r"\lambda = \sum_{k=1}^{p} \lambda_k",
        r"\rho = \frac{\lambda}{\mu C}",
        r"N_k = \lambda_k W_k",
    )
    paper.assume(r"\rho < 1")
    paper.check(
        "5.4 equal lengths", r"\sum_{j=1}^{p} \lambda_j W_j = \frac{\lambda R}{1-\rho}", follows_from=LAW
    )
    paper.check("5.4 number waiting", r"\sum_{j=1}^{p} N_j = \frac{\lambda R}{1 - \rho}", follows_from=LAW)
    paper.check(
        "5.4 mean wait",
        r"W = \frac{R}{1 - \rho}",
        let=r"W = \frac{1}{\lambda} \sum_{j=1}^{p} N_j",
        follows_from=LAW,
    )

pair = with_any_service(2)
mixed = "mix(lambda_1/(lambda_1 + lambda_2), moments(1/(mu_1*C), m_1), lambda_2/(lambda_1 + lambda_2), moments(1/(mu_2*C), m_2))"
paper.let(
    r"\rho_k = \frac{\lambda_k}{\mu_k C}",
    r"\rho = \rho_1 + \rho_2",
    r"\lambda = \lambda_1 + \lambda_2",
    r"\mu = \frac{\lambda}{\lambda_1/\mu_1 + \lambda_2/\mu_2}",
)
paper.let(
    r"\overline{X^2} = \frac{\lambda_1 m_1 + \lambda_2 m_2}{\lambda}",
    r"\overline{X_k^2} = m_k",
    {"R": residual(pair)},
)
paper.let(
    {
        "W_k": column(pair, "mean_wait"),
        "T_k": column(pair, "mean_delay"),
        "D": pair["mean_delay"],
        "D'": ranked(("lambda_1 + lambda_2", mixed))["mean_delay"],
    }
)
paper.let("T_P = D", "T_{NP} = D'")
paper.assume(r"\rho < 1")
paper.note(
    "With two classes of different lengths, $T_P$ and $T_{NP}$ are the mean delays with and without priorities. The second moments are $m_1$ and $m_2$."
)
paper.check("5.4 a", r"T_P = \frac{\lambda_1}{\lambda} T_1 + \frac{\lambda_2}{\lambda} T_2")
paper.check(
    "5.4 b",
    r"T_P = \frac{1}{C} \left( \frac{\lambda_1}{\lambda} \frac{1}{\mu_1} + \frac{\lambda_2}{\lambda} \frac{1}{\mu_2} \right) + \frac{\lambda_1}{\lambda} W_1 + \frac{\lambda_2}{\lambda} W_2",
)
paper.check("5.4 c", r"T_P = \frac{1}{\mu C} + \frac{\lambda_1}{\lambda} W_1 + \frac{\lambda_2}{\lambda} W_2")
paper.check("5.4 d", r"W_1 = \frac{R}{1 - \rho_1}, \quad W_2 = \frac{R}{(1 - \rho)(1 - \rho_1)}")
E = r"R = \frac{1}{2} \sum_{i=1}^{2} \lambda_i \overline{X_i^2} = \frac{\lambda}{2} \sum_{i=1}^{2} \frac{\lambda_i}{\lambda_i} \overline{X_i^2} = \frac{\lambda}{2} \overline{X^2}"
paper.erratum("5.4 e", printed=E, corrected=E.replace(r"}{\lambda_i}", r"}{\lambda}"))
F = r"T_P = \frac{1}{\mu C} + \frac{\lambda_1}{2} \frac{\overline{X^2}}{\frac{1 - \rho_1}{1 - \rho_1}} + \frac{\lambda_2}{2} \frac{\overline{X^2}}{(1 - \rho)(1 - \rho_1)}"
paper.erratum("5.4 f", printed=F, corrected=F.replace(r"\frac{1 - \rho_1}{1 - \rho_1}", r"1 - \rho_1"))
paper.check(
    "5.4 f collected",
    r"T_P = \frac{1}{\mu C} + \frac{\overline{X^2}}{2(1 - \rho)} \frac{\lambda_1(1 - \rho) + \lambda_2}{(1 - \rho_1)}",
)
paper.check("5.4 no priorities", r"T_{NP} = \frac{1}{\mu C} + \frac{\lambda \overline{X^2}}{2(1 - \rho)}")
paper.check(
    "5.4 change",
    r"T_P - T_{NP} = \frac{\overline{X^2}}{2(1 - \rho)} \left( \frac{\lambda_1 (1 - \rho) + \lambda_2}{(1 - \rho_1)} - \lambda \right)",
)
paper.check(
    "5.4 change expanded",
    r"T_P - T_{NP} = \frac{\overline{X^2}}{2(1 - \rho)} \left( \frac{\lambda_1 - \frac{\lambda_1^2}{\mu_1 C} - \frac{\lambda_1 \lambda_2}{\mu_2 C} + \lambda_2 - \lambda_1 - \lambda_2 + \frac{\lambda_1^2}{\mu_1 C} + \frac{\lambda_2 \lambda_1}{\mu_1 C}}{1 - \rho_1} \right)",
)
paper.check(
    "5.4 change factored",
    r"T_P - T_{NP} = \frac{\overline{X^2}}{2(1 - \rho)} \frac{\lambda_1 \lambda_2}{(1 - \rho_1) C} \left( \frac{1}{\mu_1} - \frac{1}{\mu_2} \right)",
)
paper.check("5.4 shorter first", "T_P < T_{NP}", assume=r"\frac{1}{\mu_1} < \frac{1}{\mu_2}")
paper.check("5.4 otherwise", r"T_P \ge T_{NP}", assume=r"\frac{1}{\mu_1} \ge \frac{1}{\mu_2}")
