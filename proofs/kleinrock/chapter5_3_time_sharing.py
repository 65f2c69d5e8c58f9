"""Section 5.3: time-shared service."""

from fractions import Fraction

import numpy as np

import derive

from .disciplines import SLOT_NAMES, SLOTS, found, time_shared

paper = derive.Paper()
late, early = time_shared("late"), time_shared("early")

LATE = r"T_n = \frac{nQ}{1-\rho} - \frac{\lambda Q^2}{1-\rho} \left[ 1 + \frac{(1-\sigma)\alpha(1-\alpha^{n-1})}{(1-\sigma)^2(1-\rho)} \right]"
EARLY = r"T_n = \frac{nQ}{1-\rho} - \rho Q - \frac{\lambda Q^2 \rho}{1-\rho} \left[ 1 + \frac{(1-\sigma\alpha)(1-\alpha^{n-1})}{(1-\sigma)^2(1-\rho)} \right]"
IN_ORDER = r"T_n = \frac{QE}{1-\sigma} + nQ"
CONSERVED = r"\sum_{n=1}^{\infty} \rho_n W_n = \frac{Q\rho^2\sigma}{(1-\rho)(1-\sigma)}"


def mended(formula: str) -> str:
    return formula.replace(r"(1-\sigma)\alpha", r"(1-\sigma\alpha)")


paper.section("5.3", "Time-shared service")
paper.assume(*SLOTS, r"n \in \mathbb{Z}", r"n \ge 1", r"k \in \mathbb{Z}", r"k \ge 0")
paper.let(*SLOT_NAMES)
paper.define("5.22", r"s_n = (1-\sigma) \sigma^{n-1}")
paper.check("5.22 total", r"\sum_{n=1}^\infty s_n = 1")
paper.check("5.22 load", r"\lambda \sum_{n=1}^\infty n Q s_n = u", let={"u": late["utilization"]})

paper.note("With late arrivals, the model's derivation is as follows.")
paper.derivation(late, "balance", "distribution", "rounds", "ahead", "delay")
with paper.scope():
    paper.let({"r_k": found("late"), "E": late["mean_number"], "T_n": late["mean_delay"]})
    paper.check("5.23", r"r_k = (1-a)a^k")
    paper.check("5.24", r"E = \frac{\rho\sigma}{1 - \rho}")
    paper.erratum("5.25", printed=LATE, corrected=mended(LATE))
    paper.erratum(
        "Theorem 5.5",
        printed=LATE,
        corrected=mended(LATE),
        regenerated=[],
        note="Appendix C states it in the same way.",
    )
    paper.check("5.26", r"T_n \leq \frac{Q}{1-\rho} (n - \lambda Q)")

with paper.scope():
    paper.let({"r_k": found("early"), "E": early["mean_number"], "T_n": early["mean_delay"]})
    paper.check(
        "5.27",
        r"r_k = \begin{cases} 1-\rho & k = 0 \\ \frac{1-\rho}{\sigma} a^k & k = 1, 2, \dots \end{cases}",
        note=r"This is what an arrival finds, as the proof uses it. The text says just after an arrival may occur, when the system is empty with the smaller chance $(1-\rho)(1-\lambda Q)$.",
    )
    paper.check("5.28", r"E = \frac{\rho}{1-\rho} (1 - \lambda Q)")
    paper.check("5.29", EARLY)
    paper.check("Theorem 5.6", EARLY, regenerated=[])
    paper.erratum(
        "5.30",
        printed=r"T_n \leq \frac{Q}{1-\rho} (n-1-\lambda Q\rho) - \rho Q",
        corrected=r"T_n \leq \frac{Q}{1-\rho} (n-\lambda Q\rho) - \rho Q",
    )

paper.let({"E": late["mean_number"]})
paper.check("5.31", IN_ORDER, let={"T_n": late["fcfs_delay"]})
paper.check(
    "Theorem 5.7",
    IN_ORDER,
    let={"T_n": early["fcfs_delay"]},
    note="Here with early arrivals, and in 5.31 with late ones.",
)
paper.check(
    "5.32",
    r"\Delta = \rho (1-\sigma) = \lambda Q",
    let=[{"E'": early["mean_number"]}, r"\Delta = E' - E"],
)

paper.define("5.33", r"T'_n = nQE + nQ")
with paper.scope():
    paper.let({"T_n": late["mean_delay"]})
    paper.note(
        r"The two sides of 5.34 are $T_n/Q$ and $T'_n/Q$. We take $x$ from the first, and compare it with the printed $x$."
    )
    paper.let(r"x = \frac{n - (1-\rho) T_n / Q}{\lambda Q}")
    paper.approximation(
        "5.34",
        r"\frac{n}{1-\rho} - \frac{\lambda Qx}{1-\rho} \approx \frac{n}{1-\rho} - \frac{\lambda Qn}{1-\rho}",
        within=0.1,
        cases={
            f"n = {n}": {"n": n, "Q": 1, r"\sigma": Fraction(4, 5), r"\lambda": Fraction(1, 10)}
            for n in (1, 2, 5, 10, 100)
        },
        note=r"Printed with a double arrow. Measured at $\sigma = 4/5$ and $\rho = 1/2$. For long messages the error tends to $\lambda Q$, which need not be small.",
    )
    paper.check("5.34 right side", r"\frac{T'_n}{Q} = \frac{n}{1-\rho} - \frac{\lambda Qn}{1-\rho}")
    X = r"x = 1 + \frac{(1-\sigma)\alpha(1-\alpha^{n-1})}{(1-\sigma)^2(1-\rho)}"
    paper.erratum("5.34 x", printed=X, corrected=mended(X))
    paper.check(
        "5.34 early",
        r"\frac{D}{Q} = \frac{n}{1-\rho} - \frac{\lambda Q \rho x}{1-\rho} - \rho",
        let={"D": early["mean_delay"]},
        note=r"The footnote's delay with early arrivals, here $D$. Its $\rho$ is transcribed as $o$.",
    )

with paper.scope():
    paper.note(
        r"In 5.35 the weight $\rho_n$ is $\rho s_n$, which is not the load of the messages of length $n$. The law is that the mean wait is the same."
    )
    paper.let(r"\rho_n = \rho s_n")
    paper.check("5.35", CONSERVED, let={"W_n": late["mean_wait"]}, note="With late arrivals.")
    paper.check("5.35 early", CONSERVED, let={"W_n": early["mean_wait"]})
    paper.check("5.35 in order", CONSERVED, let=[{"T_n": late["fcfs_delay"]}, "W_n = T_n - nQ"])
    paper.erratum(
        "5.35 weights",
        printed=r"\rho s_n = \sigma(1-\sigma)\sigma^{n-1}",
        corrected=r"\rho s_n = \rho(1-\sigma)\sigma^{n-1}",
    )

paper.note("Beyond the thesis:")
paper.derivation(late, "limit")

caption = r"$\frac{1-\sigma}{\sigma Q} W_n$ with late arrivals. The dots are for service in order of arrival."
with paper.figure("Figure 5.7", caption, columns=3) as panels:
    wait, in_order = derive.function(late["mean_wait"]), derive.function(late["fcfs_delay"])
    loads = np.linspace(0.01, 0.95, 48)
    for axes, staying, lengths in zip(
        panels, ("19/20", "4/5", "1/5"), ((1, 10, 20, 50), (1, 2, 5, 10), (1, 2, 3)), strict=True
    ):
        sigma = float(Fraction(staying))
        system, scale = {"lambda_": loads * (1 - sigma), "Q": 1, "sigma": sigma}, (1 - sigma) / sigma
        for n in lengths:
            axes.plot(loads, scale * wait(**system, n=n), label=f"n = {n}")
        axes.plot(loads[::4], scale * (in_order(**system, n=1) - 1)[::4], "k.")
        axes.set(title=rf"$\sigma = {staying}$", xlabel=r"$\rho$", xlim=(0, 1), ylim=(0, 20))
        axes.legend()
