"""Weiss's comments: with many in limbo, or quick retries, the number present is a birth-death process."""

import sympy as sp

import derive

from .derived import RATES, at_level

paper = derive.Paper()
channel = derive.solve("stacked-retry", measures="utilization")
eager = derive.solve("stacked-retry", {"nu": "inf"}, measures="pmf_number")
births_and_deaths = derive.solve(
    {
        "model": "chain",
        "state": {"K": "0..inf"},
        "transitions": [
            {"rate": "lambda", "then": "K = K + 1"},
            {"rate": "mu/(2 - 1/K)", "then": "K = K - 1"},
        ],
    },
    measures="pmf_K",
)
# The left side of a balance equation is a state's probability times the rate of leaving it.
leave_idle, leave_busy = (
    balance.lhs.as_independent(sp.Indexed)[0].subs(sp.Symbol("j"), sp.Symbol("K") - busy)
    for busy, balance in enumerate(channel.step("balance").formulas)
)

paper.section("W", "Weiss's comments")
paper.note(
    r"With $K$ messages present, the channel is idle for a mean time $I$ and then busy for a mean time $B$. Both come "
    r"from the derived balance equations. Weiss's approximations for large $K$ are checked as limits."
)
paper.assume(*RATES, r"2\lambda < \mu")
paper.let(r"\rho = \lambda/\mu")
with paper.scope():
    paper.assume(r"K \ge 2")
    paper.let({"I": 1 / leave_idle, "B": 1 / leave_busy})
    paper.erratum(
        "Weiss idle time", printed=r"I = \frac{1}{\lambda - K\nu}", corrected=r"I = \frac{1}{\lambda + K\nu}"
    )
    paper.check("Weiss busy time", r"B = \frac{1}{\lambda + (K-1)\nu + \mu}")
    paper.check("Weiss cycle", r"\lim_{K \to \infty} K \nu (I + B) = 2")
    paper.check("Weiss busy half the time", r"\lim_{K \to \infty} \frac{B}{I + B} = \frac{1}{2}")
    paper.check(
        "Weiss death rate",
        r"\lim_{K \to \infty} \frac{\mu B}{I + B} = \frac{\mu}{2}",
        note=r"Births come at rate $\lambda$, so stability needs $2\rho < 1$, as was derived.",
    )
    paper.check(
        "Weiss quick cycle",
        r"\lim_{\nu \to \infty} \nu (I + B) = \frac{1}{K} + \frac{1}{K-1} = \frac{2K-1}{K(K-1)}",
        note="One $K$ of the last denominator is transcribed as $F$.",
    )
    paper.check(
        "Weiss quick death rate", r"\lim_{\nu \to \infty} \frac{\mu B}{I + B} = \frac{\mu}{2 - \frac{1}{K}}"
    )

paper.note(
    r"That birth-death chain is now solved by itself, for $b(K)$, and set beside $\pi(K)$, the channel's own distribution as $\nu$ grows."
)
with paper.scope():
    paper.assume(r"K \in \mathbb{Z}", r"K \ge 1")
    paper.let(
        {r"\pi(K)": at_level(eager["pmf_number"], "K"), "b(K)": at_level(births_and_deaths["pmf_K"], "K")},
        r"C = \sqrt{1 - 2\rho}",
    )
    paper.check("Weiss birth-death law", r"b(K) = \pi(K)")
    paper.check(
        "Weiss product", r"\pi(K) = C \prod_{j=1}^{K} \frac{\lambda}{\mu} \left[2 - \frac{1}{j}\right]"
    )
    paper.erratum(
        "Weiss gamma form",
        printed=r"\pi(K) = C \rho^K \frac{2^K \Gamma(K + \frac{1}{2})}{\Gamma(\frac{1}{2})}",
        corrected=r"\pi(K) = C \rho^K \frac{2^K \Gamma(K + \frac{1}{2})}{K! \, \Gamma(\frac{1}{2})}",
        note="The factorial is back in his next expression.",
    )
    paper.check(
        "Weiss tail",
        r"\frac{\pi(K+1)}{\pi(K)} = 2\rho \frac{K + 1/2}{K + 1}",
        note=r"So the ratio tends to $2\rho$, as his (1) has it, though no constant makes (1) exact.",
    )

paper.note(
    r"With an overhead $\delta$, an attempt must outlast it. The chances of that have a finite sum, so only finitely "
    r"many messages ever get through. The simulator runs this variant, and those with restarts and fresh lengths."
)
paper.check(
    "Weiss overhead",
    r"\sum_{K=1}^{\infty} K \nu e^{-K \nu \delta} = \frac{\nu e^{-\nu\delta}}{(1 - e^{-\nu\delta})^2}",
    assume=r"\delta > 0",
)
