"""Section 2: the channel on which a collision sends both messages to limbo."""

import derive

from .derived import LEVEL, RATES, at_level, forward_equations, right_sides

paper = derive.Paper()
channel = derive.solve("stacked-retry")
eager = derive.solve("stacked-retry", {"nu": "inf"}, measures=["pgf_number", "pmf_number"])
idle_forward, busy_forward = forward_equations(channel)
idle_sum, busy_sum = channel.step("transform").formulas
P, Q = right_sides(channel, "solution")

paper.section("2.1", "The model")
paper.note(
    r"Messages arrive at rate $\lambda$ and are sent at rate $\mu$. Each of the $X$ messages in limbo retries at "
    r"rate $\nu$, and $A$ is 1 while the channel is busy. An attempt on the busy channel sends both messages to "
    r"limbo. Everything derived below comes from those five transitions."
)
paper.assume(*RATES)
paper.given("2.1a", r"q_j(t) = P\{X(t) = j, A(t) = 1\}")
paper.given("2.1b", r"p_j(t) = P\{X(t) = j, A(t) = 0\}")
with paper.scope():
    paper.assume(*LEVEL)
    paper.note(
        r"A statement about a short time $dt$, up to $o(dt)$, says no more than what its terms in $dt$ say. So each is checked with $p_j(t) + p_j'(t)\,dt$ for $p_j(t + dt)$, and with $h$ for $dt$."
    )
    paper.check(
        "2.2a",
        r"p_j(t) + p_j'(t) h = p_j(t) [1 - \lambda h - j \nu h] + q_{j-2}(t) \lambda h + q_{j-1}(t) \nu (j-1) h + q_j(t) \mu h",
        follows_from=idle_forward,
    )
    paper.check(
        "2.2b",
        r"q_j(t) + q_j'(t) h = q_j(t) [1 - \lambda h - j \nu h - \mu h] + p_j(t) \lambda h + p_{j+1}(t) \nu (j+1) h",
        follows_from=busy_forward,
    )
    paper.check(
        "2.3a",
        r"\frac{d p_j(t)}{dt} = -(\lambda + \nu j) p_j(t) + \lambda q_{j-2}(t) + \nu (j-1) q_{j-1}(t) + \mu q_j(t)",
        follows_from=idle_forward,
        regenerated=idle_forward,
    )
    paper.check(
        "2.3b",
        r"\frac{d q_j(t)}{dt} = -(\lambda + \nu j + \mu) q_j(t) + \lambda p_j(t) + \nu (j+1) p_{j+1}(t)",
        follows_from=busy_forward,
        regenerated=busy_forward,
    )

paper.section("2.2", "The steady state")
paper.given(
    "2.4a", r"P(z) = \lim_{t \to \infty} \sum_{j=0}^{\infty} p_j(t) z^j = \sum_{j=0}^{\infty} p_j z^j"
)
paper.garbled(
    "2.4b",
    r"Q(z) = \lim_{t \to \infty} \sum_{j=0}^{j} (t) z^{j} = \sum_{j=0}^{j} q_{j} z^{j}",
    why="the upper limits and the first summand's name are lost",
)
paper.given(
    "2.4b as meant",
    r"Q(z) = \lim_{t \to \infty} \sum_{j=0}^{\infty} q_j(t) z^j = \sum_{j=0}^{\infty} q_j z^j",
)
paper.derivation(channel, "balance", "stability")
paper.assume(r"2\lambda < \mu", "-1 < z < 1")
paper.let(r"\rho = \lambda/\mu")
paper.check(
    "2.5a",
    r"\lambda P(z) + \nu z P'(z) = [\lambda z^2 + \mu] Q(z) + \nu z^2 Q'(z)",
    follows_from=idle_sum,
    regenerated=idle_sum,
)
paper.check(
    "2.5b",
    r"\lambda P(z) + \nu P'(z) = [\lambda + \mu] Q(z) + \nu z Q'(z)",
    follows_from=busy_sum,
    regenerated=busy_sum,
)
paper.check("2.6 from 2.5", r"\lambda P(z) = (\mu - \lambda z) Q(z)", follows_from=["2.5a", "2.5b"])
paper.let({"P(z)": P, "Q(z)": Q})
paper.check("2.6", r"\lambda P(z) = (\mu - \lambda z) Q(z)", regenerated=channel.step("relation"))
paper.check(
    "2.7a", r"Q(1) = \frac{\lambda}{\mu} = \rho", regenerated=channel.step("normalisation").formulas[1]
)
paper.check("2.7b", r"P(1) = 1 - \rho", regenerated=channel.step("normalisation").formulas[0])
paper.check(
    "2.8",
    r"\frac{Q'(z)}{Q(z)} = \frac{\lambda(1+z)+\nu}{\nu(\frac{\mu}{\lambda}-2z)} = \frac{\lambda}{\nu} \left[\frac{\lambda(1+z)+\nu}{\mu-2\lambda z}\right] = -\frac{\lambda}{2\nu} + \frac{\lambda}{\nu}(\lambda+\nu+\frac{\mu}{2})\frac{1}{\mu-2\lambda z}",
    regenerated=channel.step("differential"),
)
paper.check(
    "2.8 integrated",
    r"\ln\left[\frac{Q(z)}{Q(1)}\right] = \frac{\lambda}{2\nu}(1-z) + \frac{1}{2\nu}(\lambda+\nu+\frac{\mu}{2})\ln\left(\frac{\mu-2\lambda}{\mu-2\lambda z}\right)",
)
paper.check(
    "2.9",
    r"Q(z) = \rho \left[ e^{\frac{\lambda}{2\nu} (1-z)} \left( \frac{1-2\rho}{1-2\rho z} \right)^{\frac{(\lambda+\nu+\mu/2)}{2\nu}} \right]",
)
paper.check("2.10", r"P(z) = (\frac{1}{\rho} - z) Q(z)")
paper.let(
    {
        "H(z)": channel["pgf_number"],
        "E[X+A]": channel["mean_number"],
        r"\operatorname{Var}[X+A]": channel["var_number"],
    }
)
paper.erratum(
    "2.11",
    printed=r"H(z) = P(z) + z Q(z) = \{e^{\frac{\lambda}{2\nu}(1-z)} (\frac{1-2\rho}{1-2\lambda z})\}^{\frac{\lambda+\nu+\mu/2}{2\nu}}",
    corrected=r"H(z) = P(z) + z Q(z) = e^{\frac{\lambda}{2\nu}(1-z)} \left(\frac{1-2\rho}{1-2\rho z}\right)^{\frac{\lambda+\nu+\mu/2}{2\nu}}",
    note=r"As transcribed, the denominator has $\lambda$ for $\rho$, and the power takes in the exponential too.",
)
paper.check("2.12", r"E[X+A] = \frac{\rho}{1-2\rho} (1 + 2\rho \frac{\mu}{\nu})")
paper.erratum(
    "2.13",
    printed=r"\operatorname{Var}[X+A] = \frac{\rho(1+\rho(3-\rho)\frac{\mu}{\nu})}{(1-2\rho)^2}",
    corrected=r"\operatorname{Var}[X+A] = \frac{\rho(1+\rho(3-2\rho)\frac{\mu}{\nu})}{(1-2\rho)^2}",
)
with paper.scope():
    paper.note(r"The mean $M$ and the variance $V$ both fall as retries quicken.")
    paper.let({r"M(\nu)": channel["mean_number"], r"V(\nu)": channel["var_number"]})
    paper.check("2.12 falls", r"M'(\nu) < 0")
    paper.check("2.13 falls", r"V'(\nu) < 0")

paper.section("2.3", "Short delays in limbo")
paper.let({"H_0(z)": eager["pgf_number"]})
paper.check("2.14", r"H_0(z) = \left(\frac{1-2\rho}{1-2\rho z}\right)^{1/2}")
paper.check("2.14 as a limit", r"\lim_{\nu \to \infty} H(z) = H_0(z)")
paper.check(
    "2.15",
    r"P\{X+A = j\} = \frac{\Gamma(j+\frac{1}{2})}{j! \Gamma(\frac{1}{2})} (1-2\rho)^{1/2} (2\rho)^j",
    assume=LEVEL,
    let={r"P\{X+A = j\}": at_level(eager["pmf_number"])},
    regenerated=eager["pmf_number"],
)
