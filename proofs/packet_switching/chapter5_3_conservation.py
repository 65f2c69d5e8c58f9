"""Section 5.3: Cobham's formula and the conservation law, for any number of classes."""

import derive

from .priorities import column, residual, with_any_service

paper = derive.Paper()

paper.section("5.3", "Any number of priorities, with any service")
paper.assume(r"p \in \mathbb{Z}", r"p \ge 1", r"j \in \mathbb{Z}", r"j \ge 1")
TAGGED = r"W_j = R + \sum_{k=1}^{j} \rho_k W_k + W_j \sum_{k=1}^{j-1} \rho_k"
COBHAM = r"W_{j} = \frac{R}{(1 - \sum_{k=1}^{j} \rho_{k})(1 - \sum_{k=1}^{j-1} \rho_{k})}"

with paper.scope():
    three = with_any_service(3)
    on_the_model = {
        "p = 3": {
            "p": 3,
            "R": residual(three),
            "W_k": column(three, "mean_wait"),
            r"\rho": three["utilization"],
        }
    }
    paper.assume("C > 0", r"\lambda_k > 0", r"\mu_k > 0", "m_k > 0", r"j \le p", r"\sum_{k=1}^p \rho_k < 1")
    paper.let(r"\rho_k = \frac{\lambda_k}{\mu_k C}", r"\overline{X_k^2} = m_k")
    paper.check("5.3 equation", TAGGED, cases=on_the_model)
    paper.check(
        "5.3 residual",
        r"R = \frac{1}{2} \lambda \overline{X^2} = \frac{1}{2} \sum_{1}^{p} \lambda_k \overline{X_k^2}",
        let=[
            r"\lambda = \sum_{k=1}^p \lambda_k",
            r"\overline{X^2} = \sum_{k=1}^p \frac{\lambda_k}{\lambda} m_k",
        ],
        cases=on_the_model,
    )
    paper.garbled(
        "5.3 load",
        r"\rho = \sum_{i=1}^{p} \rho_i = \sum_{i=1}^{p} \frac{\lambda_i}{\prod C} < 1",
        why=r"a product sign stands for $\mu_i$",
    )
    paper.check(
        "5.3 load as meant",
        r"\rho = \sum_{i=1}^{p} \rho_i = \sum_{i=1}^{p} \frac{\lambda_i}{\mu_i C} < 1",
        cases=on_the_model,
    )
    paper.check("5.3 wait", COBHAM, cases=on_the_model)

paper.note(
    "The rest holds for every $p$. The equation of class $j$ fixes its wait from those of the higher classes, so there is only one solution."
)
paper.check(
    "5.3 recursion",
    r"W_j = \frac{R + \sum_{k=1}^{j-1} \rho_k W_k}{1 - \sum_{k=1}^{j} \rho_k}",
    let=r"R = W_j - \sum_{k=1}^{j} \rho_k W_k - W_j \sum_{k=1}^{j-1} \rho_k",
    assume=r"\sum_{k=1}^{j} \rho_k < 1",
)
paper.note(
    "Now let the waits be those of the formula for $W_j$. They satisfy the equations, so they are that solution."
)
# Any loads are the differences of their partial sums. Written so, the sums telescope.
paper.assume("s_k < 1", "s_0 = 0")
paper.let(r"\rho_k = s_k - s_{k-1}", r"\rho = s_p", r"W_k = \frac{R}{(1 - s_k)(1 - s_{k-1})}")
paper.check("5.3 wait for every p", TAGGED)
paper.check("5.3 first", r"W_1 = \frac{R}{1 - \rho_1}")
paper.check(
    "5.3 second",
    r"W_2 = \frac{R + \rho_1 W_1}{1 - \rho_1 - \rho_2} = \frac{R}{(1 - \rho_1 - \rho_2)(1 - \rho_1)}",
)
paper.check("5.3 first weighted", r"\rho_1 W_1 = \frac{\rho_1 R}{1 - \rho_1}")
paper.check(
    "5.3 two weighted",
    r"\rho_1 W_1 + \rho_2 W_2 = \left( \frac{\rho_1}{1 - \rho_1} + \frac{\rho_2}{(1 - \rho_1 - \rho_2)(1 - \rho_1)} \right) R = \frac{\rho_1 + \rho_2}{1 - \rho_1 - \rho_2} R",
)
paper.check(
    "5.3 summed",
    r"\sum_{j=1}^{p} \rho_{j} W_{j} = \frac{\sum_{j=1}^{p} \rho_{j}}{1 - \sum_{j=1}^{p} \rho_{j}} R = \frac{\rho}{1 - \rho} R",
)
paper.garbled(
    "5.3 law",
    r"\sum_{j=1}^{p} \rho_{j} W_{j} = \begin{cases} \frac{\rho R}{1 - \rho} & \rho < 1\\ \frac{\rho}{\infty} & \rho \ge 1 \end{cases}",
    why=r"the $\infty$ of the second case has become a denominator",
)
paper.check(
    "5.3 law as meant",
    r"\sum_{j=1}^{p} \rho_{j} W_{j} = \begin{cases} \frac{\rho R}{1 - \rho} & \rho < 1\\ \infty & \rho \ge 1 \end{cases}",
    note=r"For $\rho < 1$.",
)
