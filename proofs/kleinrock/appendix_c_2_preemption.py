"""Section C.3: fixed priorities with preemption."""

import derive

from .disciplines import A_CLASS, LOADS, on_the_model

paper = derive.Paper()
paper.assume(*A_CLASS, r"\mu_i > 0")
paper.let(r"\lambda_i = \rho_i \mu_i", "w_i = W_i")

paper.section("C.3", "Fixed priorities with preemption")
paper.note(
    "In this section and the next two, the tagged message's equation is checked against the model. The theorem is then proved from it for every $P$."
)
with paper.scope():
    paper.assume(r"j \in \mathbb{Z}", r"1 \le j \le p")
    paper.check(
        "C.18",
        r"T_p = \frac{1}{\mu_p} + \sum_{i=p}^P \frac{1}{\mu_i} \lambda_i T_i + \sum_{i=p+1}^P \frac{1}{\mu_i} \lambda_i T_p",
        assume=[*LOADS, r"\sum_{i=j}^P \rho_i < 1"],
        cases=on_the_model(preemptive=True, overload=True),
    )
    paper.let(r"T_i = W_i + \frac{1}{\mu_i}")
    paper.check(
        "C.18 in waits",
        r"w_p = \sum_{i=p}^P \rho_i \left( w_i + \frac{1}{\mu_i} \right) + \sum_{i=p+1}^P \rho_i \left( w_p + \frac{1}{\mu_p} \right)",
        follows_from="C.18",
    )
    paper.garbled(
        "Theorem 5.1",
        r"W_p = \begin{cases} \frac{\rho_p}{\mu_p} + \sum_{i=p+1}^P \rho_i \left( \frac{1}{\mu_p} + \frac{1}{\mu_i} \right) + \sum_{i=p+1}^P \rho_i W_i & p \geq j \\ 1 - \sum_{i=p}^P \rho_i & p < j \\ \infty & \text{otherwise} \end{cases}",
        why="as the chapter states it, in 5.9, the fraction's denominator has become a case of its own",
    )
    paper.check(
        "Theorem 5.1 restated",
        r"W_p = \begin{cases} \frac{\frac{\rho_p}{\mu_p} + \sum_{i=p+1}^P \rho_i \left( \frac{1}{\mu_p} + \frac{1}{\mu_i} \right) + \sum_{i=p+1}^P \rho_i W_i}{1 - \sum_{i=p}^P \rho_i} & p \geq j \\ \infty & p < j \end{cases}",
        assume=r"\sum_{i=p}^P \rho_i < 1",
        follows_from="C.18 in waits",
        note=r"As the appendix states it, for $p \ge j$.",
    )
    paper.assume("s_j < 1")
    paper.check(
        "Theorem 5.1 split", r"\sum_{i=p+1}^P \rho_i w_i = \sum_{i=j}^P \rho_i w_i - \sum_{i=j}^p \rho_i w_i"
    )
    paper.check(
        "Theorem 5.1 conserved",
        r"\sum_{i=p+1}^P \rho_i w_i = \frac{s_j}{1-s_j} \sum_{i=j}^P \rho_i / \mu_i - \sum_{i=j}^p \rho_i w_i",
        follows_from=r"\sum_{i=j}^P \rho_i W_i = \frac{s_j}{1 - s_j} \sum_{i=j}^P \rho_i / \mu_i",
        note="From C.16.",
    )
    paper.check(
        "Theorem 5.1 second form",
        r"W_p = \begin{cases} \frac{\frac{s_j}{1-s_j} \sum_{i=j}^P \rho_i / \mu_i + \frac{\rho_p}{\mu_p} + \sum_{i=p+1}^P \rho_i \left( \frac{1}{\mu_p} + \frac{1}{\mu_i} \right) - \sum_{i=j}^{p-1} \rho_i W_i}{1 - \sum_{i=p+1}^P \rho_i} & p \geq j \\ \infty & p < j \end{cases}",
        assume=r"\sum_{i=p+1}^P \rho_i < 1",
        follows_from=["C.18 in waits", "Theorem 5.1 conserved"],
    )
