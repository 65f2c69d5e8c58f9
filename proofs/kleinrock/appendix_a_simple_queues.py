"""Appendix A: births and deaths, and one or several exponential channels."""

import derive

paper = derive.Paper()
MEASURES = ["utilization", "pmf_number", "prob_empty", "prob_wait", "mean_number", "mean_delay", "cdf_delay"]
single = derive.solve("M/M/1", {"service": "exp(mu*C)"}, measures=MEASURES)
several = derive.solve("M/M/c", {"service": "exp(mu*C/N)", "c": "N"}, measures=MEASURES)


def quantities(queue: derive.Solution) -> dict[str, object]:
    """The thesis's names, and H for the distribution of the delay."""
    return {
        "P_n": queue["pmf_number"],
        "E(n)": queue["mean_number"],
        "T": queue["mean_delay"],
        "H(t)": queue["cdf_delay"],
        "p(t)": "H'(t)",
    }


paper.section("A.1", "Birth and death equations")
paper.assume(
    r"n \in \mathbb{Z}",
    r"n \ge 0",
    r"\lambda > 0",
    r"\mu > 0",
    "C > 0",
    r"\lambda < \mu C",
    "t > 0",
    "a/bc = a/(bc)",
)
paper.erratum(
    "A.1",
    printed=r"P_n = \prod_{i=0}^{n-1} P_0(b_i/d_{i+1})",
    corrected=r"P_n = P_0 \prod_{i=0}^{n-1} (b_i/d_{i+1})",
    let=[{"P_n": single["pmf_number"]}, r"b_i = \lambda", r"d_i = \mu C"],
    note="As it stands, $P_0$ is inside the product and counts $n$ times. Checked here on the single channel, and next for any coefficients.",
)
with paper.scope():
    paper.assume("b_i > 0", "d_i > 0")
    paper.let(r"P_n = K \prod_{i=0}^{n-1} (b_i/d_{i+1})")
    paper.check("A.1 first balance", "0 = d_1 P_1 - b_0 P_0")
    paper.check("A.1 balance", "0 = d_{n+1} P_{n+1} + b_{n-1} P_{n-1} - (d_n + b_n) P_n", assume=r"n \ge 1")

paper.section("A.2", "Single exponential channel")
paper.check(
    "A.2",
    r"\rho = \lambda/\mu C",
    let={r"\rho": single["utilization"]},
    note="The share of the time in which the channel is busy.",
)
paper.let(r"\rho = \frac{\lambda}{\mu C}")
with paper.scope():
    paper.let(quantities(single))
    paper.check("A.3", r"P_n = (1 - \rho) \rho^n")
    paper.check("A.4", r"E(n) = \rho/(1 - \rho)")
    paper.check("A.5", r"p(t) = \mu C(1 - \rho) e^{-(1-\rho)\mu Ct}")
    paper.check("A.5 total", r"\int_0^\infty \mu C(1 - \rho) e^{-(1-\rho)\mu Ct} \, dt = 1")
    paper.check("A.6", r"T = 1/[\mu C(1 - \rho)]")
    paper.garbled(
        "A.7",
        r"p(>n) = \rho^{n+1} = e^{-(n+1)[\log C - \log \lambda/\mu]}",
        why=r"the last term may be $\log(\lambda/\mu)$ or $(\log \lambda)/\mu$",
    )
    paper.check(
        "A.7 as meant",
        r"p(>n) = \rho^{n+1} = e^{-(n+1)[\log C - \log (\lambda/\mu)]}",
        let=r"p(>n) = \sum_{k=n+1}^\infty P_k",
    )
    paper.check("A.8", r"p(>t) = e^{-(1-\rho)\mu Ct}", let="p(>t) = 1 - H(t)")
general = derive.solve("M/G/1", {"service": "moments(1/(mu*C), sigma^2 + 1/(mu*C)^2)"}, measures="mean_delay")
paper.check(
    "A.6 any service",
    r"T = 1/\mu C + \frac{\rho^2 + \lambda^2 \sigma^2}{2\lambda(1 - \rho)}",
    let={"T": general["mean_delay"]},
    note="The footnote's formula, from Kendall.",
)

paper.section("A.3", "Multiple exponential channels")
paper.assume(r"N \in \mathbb{Z}", r"N \ge 1")
paper.let(quantities(several), {r"P(\geq N)": several["prob_wait"]}, r"P(< N) = 1 - P(\geq N)")
paper.check(
    "A.9", r"P_n = \begin{cases} P_0 \rho^n N^n / n! & n \leq N \\ P_0 \rho^n N^N / N! & n \geq N \end{cases}"
)
paper.check("A.10", r"P_0 = \left[ \sum_{n=0}^{N-1} (N\rho)^n / n! + (N\rho)^N / (1-\rho)N! \right]^{-1}")
paper.check("A.11", r"P(\geq N) = P_0 (N\rho)^N / (1-\rho)N!")
paper.check("A.12", r"E(n) = [\rho/(1-\rho)] [N(1-\rho) + P(\geq N)]")
DENSITY = r"\left[ \frac{N(1-\rho) - P(< N)}{N(1-\rho)-1} e^{-(\mu C/N)t} - \frac{N(1-\rho)P(\geq N)}{N(1-\rho)-1} e^{-(1-\rho)\mu C t} \right] \mu C/N"
DISTINCT = r"N(1-\rho) \ne 1"
paper.check("A.13", f"p(t) = {DENSITY}", assume=DISTINCT)
paper.check("A.13 total", rf"\int_0^\infty {DENSITY} \, dt = 1", assume=DISTINCT)
paper.check("A.14", r"T = N/\mu C + P(\geq N)/(1-\rho)\mu C")
paper.check(
    "A.15",
    r"p(>t) = \frac{N(1-\rho) - P(< N)}{N(1-\rho)-1} e^{-(\mu C/N)t} - \frac{P(\geq N)}{N(1-\rho)-1} e^{-(1-\rho)\mu C t}",
    let="p(>t) = 1 - H(t)",
    assume=DISTINCT,
)

paper.section("A.4", "The output of a queueing process")
paper.note(
    r"Let $F_n(t)$ be the chance that, a time $t$ after a departure, there has been no other and $n$ messages are present. The entries show that "
    r"$P_n e^{-\lambda t}$ obeys its forward equations and starts as a departure leaves the system. So the gap is exponential, and independent of the "
    "state at its end, and therefore of all later gaps."
)
paper.let(r"d_n = \min(n, N) \frac{\mu C}{N}", r"F_n(t) = P_n e^{-\lambda t}")
paper.check(
    "Theorem A.1", r"\frac{d}{dt} F_n(t) = \lambda F_{n-1}(t) - (\lambda + d_n) F_n(t)", assume=r"n \ge 1"
)
paper.check("Theorem A.1 when empty", r"\frac{d}{dt} F_0(t) = -\lambda F_0(t)")
paper.check("Theorem A.1 at a departure", r"F_n(0) = \frac{d_{n+1} P_{n+1}}{\lambda}")
