"""Section 5.1: fixed and delay-dependent priorities."""

from itertools import combinations, pairwise, product

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

import derive

from .disciplines import A_CLASS, LOADS, on_the_model, ranked

paper = derive.Paper()

paper.section("5.1", "Priority queueing")
with paper.scope():
    paper.assume(r"P \in \mathbb{Z}", r"P \ge 1", r"\lambda_p > 0", r"\mu_p > 0")
    paper.define("5.1", r"\lambda = \sum_{p=1}^P \lambda_p")
    paper.given("5.2", r"\frac{1}{\mu} = \sum_{p=1}^P \frac{\lambda_p}{\lambda} \frac{1}{\mu_p}")
    paper.define("5.3", r"\rho_p = \frac{\lambda_p}{\mu_p}")
    paper.check("5.4", r"\rho = \frac{\lambda}{\mu} = \sum_{p=1}^P \rho_p", let=r"\rho = \lambda/\mu", assume=r"\mu > 0", follows_from="5.2")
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
CLEARS = (*LOADS, r"j \le p", r"\sum_{i=j}^P \rho_i < 1")

with paper.scope():
    paper.assume(*CLEARS)
    paper.erratum(
        "5.7",
        printed=r"w_p = \frac{fp_{j-1}/\mu_{j-1} + \sum_{i=j}^p \rho_i/\mu_i}{\left(1 - \sum_{i=p+1}^p \rho_i\right) \left(1 - \sum_{i=p}^p \rho_i\right)}",
        corrected=r"w_p = \frac{f\rho_{j-1}/\mu_{j-1} + \sum_{i=j}^P \rho_i/\mu_i}{\left(1 - \sum_{i=p+1}^P \rho_i\right) \left(1 - \sum_{i=p}^P \rho_i\right)}",
        let="w_i = W_i",
        cases=on_the_model(overload=True),
        note=r"For $p \ge j$, where $j$ is the lowest class that clears; below it the model's waits are infinite too. Every upper limit should be $P$.",
    )
    paper.check(
        "5.8",
        r"f = \begin{cases} 0 & \rho < 1 \\ \frac{1 - \sum_{i=j}^P \rho_i}{\rho_{j-1}} & \rho \geq 1 \end{cases}",
        let=r"\rho = \sum_{i=1}^P \rho_i",
        cases=on_the_model(overload=True),
        note=r"Here $f$ is the throughput of class $j - 1$ over its arrival rate.",
    )

with paper.scope():
    paper.note(
        r"Cobham's formula holds for every $P$. Write $s_p$ for the load of classes $p$ to $P$. The formula satisfies each tagged message's "
        "equation, and that equation fixes a wait from those of the higher classes, so there is no other solution."
    )
    paper.assume("s_i < 1")
    paper.let(r"\rho_i = s_i - s_{i+1}", r"W_i = \frac{R}{(1 - s_{i+1})(1 - s_i)}")
    paper.check("5.7 summed", r"\sum_{i=p}^P \rho_i W_i = \frac{R}{1 - s_p} - \frac{R}{1 - s_{P+1}}")
    paper.check("5.7 for every P", r"W_p = R + \sum_{i=p}^P \rho_i W_i + W_p \sum_{i=p+1}^P \rho_i", assume="s_{P+1} = 0", follows_from="5.7 summed")

ALONE = r"\frac{\rho_p}{\mu_p} + \sum_{i=p+1}^P \rho_i \left( \frac{1}{\mu_p} + \frac{1}{\mu_i} \right)"
FROM_ABOVE = ALONE + r" + \sum_{i=p+1}^P \rho_i W_i"
FROM_BELOW = r"\frac{s_j}{1-s_j} \sum_{i=j}^P \rho_i / \mu_i + " + ALONE + r" - \sum_{i=j}^{p-1} \rho_i W_i"
with paper.scope():
    paper.assume(*CLEARS)
    paper.let(r"s_j = \sum_{i=j}^P \rho_i")
    for label, numerator, denominator in (("5.9", FROM_ABOVE, r"1 - \sum_{i=p}^P \rho_i"), ("5.10", FROM_BELOW, r"1 - \sum_{i=p+1}^P \rho_i")):
        paper.garbled(
            label,
            rf"W_p = \begin{{cases}} {numerator} & p \geq j \\ {denominator} & p < j \\ \infty & \text{{otherwise}} \end{{cases}}",
            why="the fraction's denominator has become a case of its own",
        )
        paper.check(f"{label} as meant", rf"W_p = \frac{{{numerator}}}{{{denominator}}}", cases=on_the_model(preemptive=True, overload=True), note=r"For $p \ge j$.")
paper.given("5.11", r"s_j = \sum_{i=j}^P \rho_i")


def chains(count: int) -> dict[int, sp.Expr]:
    """For each p, the sum over 0 < i_1 < ... < i_j < p of the products of F in 5.13."""
    factor = sp.IndexedBase("F")
    return {
        p: sum((sp.Mul(*(factor[pair] for pair in pairwise((*chain, p)))) for size in range(1, p) for chain in combinations(range(1, p), size)), sp.S.Zero)
        for p in range(1, count + 1)
    }


def coefficients(count: int) -> dict[int, sp.Expr]:
    """What multiplies W_p when the model's equation for it is brought to one side."""
    equations = ranked(count, sloped=True).step("tagged").formulas[::-1]
    return {p: (each.lhs - each.rhs).diff(each.lhs) for p, each in enumerate(equations, start=1)}


paper.assume(*LOADS, r"\sum_{i=1}^P \rho_i < 1", r"0 < b_1 \le b_2 \le b_3")
paper.let(r"\rho = \sum_{i=1}^P \rho_i")
paper.derivation(ranked(3, sloped=True), "tagged")
RISING = r"W_p = \frac{\frac{W_0}{1-\rho} - \sum_{i=1}^{p-1} \rho_i W_i \left( 1 - \frac{b_i}{b_p} \right)}{1 - \sum_{i=p+1}^p \rho_i \left( 1 - \frac{b_p}{b_i} \right)}"
paper.erratum("5.12", printed=RISING, corrected=RISING.replace("p+1}^p", "p+1}^P"), cases=on_the_model(sloped=True), note="As transcribed, the sum in the denominator is empty.")

D = r"D_p = 1 - \sum_{i=p+1}^p \rho_i \left( 1 - \frac{b_p}{b_i} \right)"
F = r"F_k^{(n)} = - \frac{\rho_k}{D_k} \left( 1 - \frac{b_k}{b_n} \right)"
paper.garbled(
    "5.13",
    r"W_p = \frac{W_0}{1-\rho} \left( \frac{1}{D_p} \right) \left[ 1 + \sum_{j=1}^{p-1} \sum_{0 < i_1 < i_2 < \dots < i_j < p} F_{i_1}^{(i_2)} F_{i_2}^{(i_3)} \dots F_{i_j}^{(p)} \right]",
    why="the print is sound, but a sum over a varying number of indices is beyond the reader",
)
paper.check(
    "5.13 written out",
    r"W_p = \frac{W_0}{1-\rho} \left( \frac{1}{D_p} \right) \left[ 1 + S_p \right]",
    let=[{"D_i": coefficients(3)}, F.replace("F_k^{(n)}", "F_{k,n}"), {"S_i": chains(3)}],
    cases=on_the_model(sloped=True),
    note="Here $S_p$ is the double sum, term by term, with 5.15 and the corrected 5.14.",
)
paper.erratum(
    "5.14",
    printed=D,
    corrected=D.replace("p+1}^p", "p+1}^P"),
    cases={"P = 3": {"P": 3, "D_i": coefficients(3)}},
    note="The left side is the coefficient of $W_p$ in the model's equation, as 5.13 needs.",
)
paper.given("5.15", F)
paper.check(
    "5.16",
    r"W_p = \frac{\frac{W_0}{1-\rho} + \sum_{i=p+1}^P \frac{\rho_i}{\mu_p} \left(1 - \frac{b_p}{b_i}\right) - \sum_{i=1}^{p-1} \frac{\rho_i}{\mu_i} \left(1 - \frac{b_i}{b_p}\right) - \sum_{i=1}^{p-1} \rho_i W_i \left(1 - \frac{b_i}{b_p}\right)}{1 - \sum_{i=p+1}^P \rho_i \left(1 - \frac{b_p}{b_i}\right)}",
    cases=on_the_model(sloped=True, preemptive=True),
    note="Appendix C proves Theorems 5.1 to 5.3 for every $P$.",
)


def waits(count: int, load: sp.Rational, discipline: str, preemptive: bool) -> list[float]:
    """Overload changes the formulas, so each point of a curve is solved by itself."""
    classes = [{"name": p, "rate": load / count, "service": "exp(1)", "slope": 2 ** (p - 1)} for p in range(count, 0, -1)]
    model = {"model": "priority", "discipline": discipline, "preemptive": preemptive, "class": classes}
    solution = derive.solve(model, measures=[f"mean_wait.{p}" for p in range(1, count + 1)])
    return [np.nan if result.value is None else result.value for result in solution.values()]


def draw(axes: Axes, count: int, discipline: str, preemptive: bool) -> None:
    # Class p clears up to a load of count / (count + 1 - p): the points crowd towards each such pole.
    poles = [sp.Rational(count, above) for above in range(count, 0, -1)] if discipline == "fixed" else [sp.S.One]
    loads = [end - (end - start) * sp.Rational(k, 12) ** 2 for start, end in pairwise([0, *poles]) for k in range(12, 0, -1)]
    for p, curve in enumerate(zip(*(waits(count, load, discipline, preemptive) for load in loads), strict=True), start=1):
        axes.plot(loads, curve, label=f"$p = {p}$")
    stable = np.linspace(0, 0.97, 60)
    axes.plot(stable, in_order(lambda_=stable), "k--", linewidth=0.7)
    axes.set(title=f"$P = {count}$, {'with' if preemptive else 'no'} preemption", xlabel=r"$\rho$", ylabel=r"$\mu W_p$", xlim=(0, float(poles[-1])), ylim=(0, 10))
    axes.legend()


in_order = derive.function(derive.solve("M/M/1", {"mu": 1}, measures="mean_wait")["mean_wait"])
for label, discipline, which in (("Figures 5.2 and 5.3", "fixed", "fixed priorities"), ("Figures 5.4 and 5.5", "delay-dependent", "slopes $b_p = 2^{p-1}$")):
    with paper.figure(label, f"The waits of classes with equal traffic and {which}. The dashed curve is for one class.", rows=2, columns=2) as panels:
        for axes, (preemptive, count) in zip(panels, product((False, True), (2, 5)), strict=True):
            draw(axes, count, discipline, preemptive)
