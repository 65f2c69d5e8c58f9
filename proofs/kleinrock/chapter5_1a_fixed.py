"""Section 5.1: fixed priorities, without and with preemption."""

import derive

from .disciplines import A_CLASS, LOADS, on_the_model, ranked

paper = derive.Paper()

paper.section("5.1", "Priority queueing")
with paper.scope():
    paper.assume(r"P \in \mathbb{Z}", r"P \ge 1", r"\lambda_p > 0", r"\mu_p > 0")
    paper.define("5.1", r"\lambda = \sum_{p=1}^P \lambda_p")
    paper.given("5.2", r"\frac{1}{\mu} = \sum_{p=1}^P \frac{\lambda_p}{\lambda} \frac{1}{\mu_p}")
    paper.define("5.3", r"\rho_p = \frac{\lambda_p}{\mu_p}")
    paper.check(
        "5.4",
        r"\rho = \frac{\lambda}{\mu} = \sum_{p=1}^P \rho_p",
        let=r"\rho = \lambda/\mu",
        assume=r"\mu > 0",
        follows_from="5.2",
    )
    paper.check(
        "5.5",
        r"w_0 = \sum_{p=1}^P \frac{\rho_p}{\mu_p}",
        let=r"w_0 = \frac{1}{2} \sum_{p=1}^P \lambda_p \int_0^\infty t^2 \mu_p e^{-\mu_p t} \, dt",
        note="The left side is the mean residual work, which 5.19 gives from the second moments.",
    )
paper.given("5.6", r"q_p(t) = (t - T) b_p")

paper.note("For three classes with fixed priorities, the model's derivation is as follows.")
paper.derivation(ranked(3), "residual", "found", "work", "tagged", "waits")
paper.assume(*A_CLASS)
CLEARS = (*LOADS, r"\sum_{i=j}^P \rho_i < 1")

with paper.scope():
    paper.assume(*CLEARS)
    overloaded = on_the_model(overload=True)
    paper.erratum(
        "5.7",
        printed=r"w_p = \begin{cases} \frac{fp_{j-1}/\mu_{j-1} + \sum_{i=j}^p \rho_i/\mu_i}{\left(1 - \sum_{i=p+1}^p \rho_i\right) \left(1 - \sum_{i=p}^p \rho_i\right)} & \text{for } p \geq j \\ \infty & \text{for } p < j \end{cases}",
        corrected=r"w_p = \begin{cases} \frac{f\rho_{j-1}/\mu_{j-1} + \sum_{i=j}^P \rho_i/\mu_i}{\left(1 - \sum_{i=p+1}^P \rho_i\right) \left(1 - \sum_{i=p}^P \rho_i\right)} & \text{for } p \geq j \\ \infty & \text{for } p < j \end{cases}",
        let="w_i = W_i",
        cases=overloaded,
        note=r"Here $j$ is the lowest class that clears. Every upper limit should be $P$, and $p_{j-1}$ should be $\rho_{j-1}$.",
    )
    paper.check(
        "5.8",
        r"f = \begin{cases} 0 & \rho < 1 \\ \frac{1 - \sum_{i=j}^P \rho_i}{\rho_{j-1}} & \rho \geq 1 \end{cases}",
        let=r"\rho = \sum_{i=1}^P \rho_i",
        cases=overloaded,
        note=r"Here $f$ is the throughput of class $j - 1$ over its arrival rate.",
    )
    paper.note(
        "Cobham's formula holds for every $P$. With $R$ for the residual work, its numerator, a tagged message of a class that clears has this equation."
    )
    TAGGED = r"W_p = R + \sum_{i=p}^P \rho_i W_i + W_p \sum_{i=p+1}^P \rho_i"
    paper.check("5.7 tagged", TAGGED, assume=r"j \le p", cases=overloaded)

paper.check(
    "5.7 unique",
    r"W_p = \frac{R + \sum_{i=p+1}^P \rho_i W_i}{1 - \sum_{i=p}^P \rho_i}",
    let=r"R = W_p - \sum_{i=p}^P \rho_i W_i - W_p \sum_{i=p+1}^P \rho_i",
    assume=r"\sum_{i=p}^P \rho_i < 1",
    note="The equation fixes a wait from those of the higher classes, so it has only one solution.",
)
with paper.scope():
    paper.note(
        "Now write $s_p$ for the load of classes $p$ to $P$, and let the waits be $R/((1 - s_{p+1})(1 - s_p))$."
    )
    paper.assume("s_i < 1")
    paper.let(r"\rho_i = s_i - s_{i+1}", r"W_i = \frac{R}{(1 - s_{i+1})(1 - s_i)}")
    paper.check("5.7 summed", r"\sum_{i=p}^P \rho_i W_i = \frac{R}{1 - s_p} - \frac{R}{1 - s_{P+1}}")
    paper.assume("s_{P+1} = 0")
    paper.check(
        "5.7 for every P",
        TAGGED,
        follows_from="5.7 summed",
        note="Since $s_{P+1} = 0$. So these waits are that solution.",
    )
    paper.check(
        "5.7 conserved",
        r"\sum_{i=p}^P \rho_i W_i = \frac{s_p R}{1 - s_p}",
        follows_from="5.7 summed",
        note="At $p = 1$ this is the conservation law, 5.18.",
    )

ALONE = r"\frac{\rho_p}{\mu_p} + \sum_{i=p+1}^P \rho_i \left( \frac{1}{\mu_p} + \frac{1}{\mu_i} \right)"
FROM_ABOVE = ALONE + r" + \sum_{i=p+1}^P \rho_i W_i"
FROM_BELOW = r"\frac{s_j}{1-s_j} \sum_{i=j}^P \rho_i / \mu_i + " + ALONE + r" - \sum_{i=j}^{p-1} \rho_i W_i"
with paper.scope():
    paper.assume(*CLEARS, r"j \le p")
    paper.let(r"s_j = \sum_{i=j}^P \rho_i")
    for label, numerator, denominator in (
        ("5.9", FROM_ABOVE, r"1 - \sum_{i=p}^P \rho_i"),
        ("5.10", FROM_BELOW, r"1 - \sum_{i=p+1}^P \rho_i"),
    ):
        paper.garbled(
            label,
            rf"W_p = \begin{{cases}} {numerator} & p \geq j \\ {denominator} & p < j \\ \infty & \text{{otherwise}} \end{{cases}}",
            why="the fraction's denominator has become a case of its own",
        )
        paper.check(
            f"{label} as meant",
            rf"W_p = \frac{{{numerator}}}{{{denominator}}}",
            cases=on_the_model(preemptive=True, overload=True),
            note=r"For $p \ge j$. Section C.3 proves it for every $P$.",
        )
paper.given("5.11", r"s_j = \sum_{i=j}^P \rho_i")
