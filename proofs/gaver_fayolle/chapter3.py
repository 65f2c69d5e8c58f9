"""Section 3: the line on which a caller who finds it busy tries again, and spoils nothing."""

import derive

from .derived import LEVEL, RATES, at_level, forward_equations, right_sides

paper = derive.Paper()
line = derive.solve("busy-signal", measures=["utilization", "pgf_number", "pmf_number"])
idle_forward, busy_forward = forward_equations(line)
idle_balance, busy_balance = line.step("balance").formulas
idle_sum, busy_sum = line.step("transform").formulas
P, Q = right_sides(line, "solution")

paper.section("3.1", "The busy signal")
paper.note("The same chain, except that an attempt on the busy line leaves the call in progress alone.")
paper.assume(*RATES)
paper.given("3.1a", r"q_j(t) = P\{X(t) = j, A(t) = 1\}")
paper.given("3.1b", r"p_j(t) = P\{X(t) = j, A(t) = 0\}")
with paper.scope():
    paper.assume(*LEVEL)
    paper.check(
        "3.2a",
        r"p_j(t) + p_j'(t) h = p_j(t) [1 - \nu j h - \lambda h] + q_j(t) \mu h",
        follows_from=idle_forward,
    )
    paper.check(
        "3.2b",
        r"q_j(t) + q_j'(t) h = q_j(t) [1 - \nu j h - \lambda h - \mu h] + q_{j-1}(t) \lambda h + p_{j+1}(t) \nu (j+1) h + p_j(t) \lambda h + q_j(t) \nu j h",
        follows_from=busy_forward,
    )
    paper.erratum(
        "3.3a",
        printed=r"\frac{d p_j(t)}{dt} = -(\lambda + \nu j) p_j(t) = \mu q_j(t)",
        corrected=r"\frac{d p_j(t)}{dt} = -(\lambda + \nu j) p_j(t) + \mu q_j(t)",
        follows_from=idle_forward,
        regenerated=idle_forward,
        note="As transcribed, the plus sign is an equals sign.",
    )
    paper.check(
        "3.3b",
        r"\frac{d q_j(t)}{dt} = -(\lambda + \mu) q_j(t) + \lambda q_{j-1}(t) + \nu (j+1) p_{j+1}(t) + \lambda p_j(t)",
        follows_from=busy_forward,
        regenerated=busy_forward,
    )

    paper.section("3.2", "Its steady state")
    paper.check(
        "3.4a", r"(\lambda + \nu j) p_j = \mu q_j", follows_from=idle_balance, regenerated=idle_balance
    )
    paper.check(
        "3.4b",
        r"(\lambda + \mu) q_j = \lambda q_{j-1} + \nu (j+1) p_{j+1} + \lambda p_j",
        follows_from=busy_balance,
        regenerated=busy_balance,
    )
paper.given("3.5", r"P(z) = \sum_{j=0}^{\infty} z^j p_j, \quad Q(z) = \sum_{j=0}^{\infty} z^j q_j")
paper.derivation(line, "stability")
paper.assume(r"\lambda < \mu", "-1 < z < 1")
paper.let(r"\rho = \lambda/\mu")
paper.check("3.6a", r"\lambda P(z) + \nu z P'(z) = \mu Q(z)", follows_from=idle_sum, regenerated=idle_sum)
paper.check(
    "3.6b",
    r"(\lambda + \mu) Q(z) = \lambda z Q(z) + \nu P'(z) + \lambda P(z)",
    follows_from=busy_sum,
    regenerated=busy_sum,
)
paper.check("3.7 from 3.6", r"\lambda [P(z) + z Q(z)] = \mu Q(z)", follows_from=["3.6a", "3.6b"])
paper.let({"P(z)": P, "Q(z)": Q})
paper.check("3.7", r"\lambda [P(z) + z Q(z)] = \mu Q(z)", regenerated=line.step("relation"))
paper.check(
    "3.8", r"P\{A = 1\} = Q(1) = \frac{\lambda}{\mu} = \rho", let={r"P\{A = 1\}": line["utilization"]}
)
paper.check("3.9", r"P(z) = (1/\rho - z) Q(z)")
paper.check("3.10", r"P'(z) = (1/\rho - z) Q'(z) - Q(z)")
paper.check("3.11", r"Q'(z) = \frac{1 + \lambda/\nu}{1/\rho - z} Q(z)", regenerated=line.step("differential"))
paper.check("3.12", r"Q(z) = \rho \left(\frac{1-\rho}{1-\rho z}\right)^{1+\lambda/\nu}")
paper.check(
    "3.13",
    r"E[z^{X+A}] = P(z) + z Q(z) = (\frac{1-\rho}{1-\rho z})^{1+\lambda/\nu}",
    let={"E[z^{X+A}]": line["pgf_number"]},
)
paper.check(
    "3.14",
    r"P\{X+A = j\} = \frac{\Gamma(1+\lambda/\nu+j)}{j! \Gamma(1+\lambda/\nu)} \rho^j (1-\rho)^{1+\lambda/\nu}",
    assume=LEVEL,
    let={r"P\{X+A = j\}": at_level(line["pmf_number"])},
    regenerated=line["pmf_number"],
)
