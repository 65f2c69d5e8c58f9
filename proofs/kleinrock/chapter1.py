"""Chapter I states results of chapter IV ahead of time. Each is held to the derived optimum."""

import derive

from .nets import EQUAL_COSTS, ONE_HOP, POSITIVE, best_flow_cases, derived_optimum

paper = derive.Paper()
paper.section("1.6", "Summary of results")
paper.note(
    r"Here and in chapter IV, $C_i$, $T_i$ and $T$ stand for what the Lagrangian gives for $N$ channels; its steps are in section 4.4. "
    r"It has mean lengths $m_i = 1/\mu_i$, costs $d_i$ and a budget $D$; until section 4.5, $d_i = 1$ and $D = C$."
)

with paper.scope():
    paper.assume(*POSITIVE, r"\mu_i > 0", r"C > \sum_{j=1}^N \lambda_j/\mu_j")
    paper.let(
        r"m_i = 1/\mu_i",
        EQUAL_COSTS,
        r"\lambda = \sum_{j=1}^N \lambda_j",
        ONE_HOP,
        derived_optimum(),
    )
    paper.let(r"\rho = \frac{1}{C} \sum_{j=1}^N \lambda_j/\mu_j")
    paper.check(
        "1.1",
        r"C_i = \frac{\lambda_i}{\mu_i} + \left[ C - \sum_{i=1}^N \frac{\lambda_i}{\mu_i} \right] \frac{\sqrt{\lambda_i/\mu_i}}{\sum_{j=1}^N \sqrt{\lambda_j/\mu_j}}",
    )
    paper.check(
        "1.2",
        r"T = \sum_{i=1}^N \frac{\lambda_i}{\lambda} T_i = \frac{\left( \sum_{i=1}^N \sqrt{\frac{\lambda_i}{\lambda \mu_i}} \right)^2}{C(1-\rho)}",
    )

paper.check(
    "1.3",
    r"\lambda_i = \begin{cases} \lambda - \sum_{j=2}^N k_j & i = 1 \\ k_i & i > 1 \end{cases}",
    assume=[r"i \in \mathbb{Z}", r"1 \le i \le N"],
    cases=best_flow_cases(),
    note="The flows are the best that a search of the model finds. Theorem 4.4 has the argument for every size.",
)

paper.assume(*POSITIVE, r"\mu > 0", r"\gamma > 0", r"\mu C > \sum_{j=1}^N \lambda_j")
paper.let(r"m_i = 1/\mu", EQUAL_COSTS, derived_optimum())
paper.let(r"\lambda = \sum_{j=1}^N \lambda_j", r"\bar{n} = \lambda/\gamma", r"\rho = \frac{\gamma}{\mu C}")
paper.check(
    "1.4",
    r"T = \frac{\bar{n} \left( \sum_{i=1}^N \sqrt{\lambda_i/\lambda} \right)^2}{\mu C (1 - \bar{n}\rho)}",
)
