"""Sections 3.1 to 3.5: Poisson arrivals, and the M/M/1 queue with and without a limit on its room."""

import derive

paper = derive.Paper()

paper.section("3.1", "The Poisson process and the exponential distribution")
paper.assume(r"\lambda > 0", r"\mu > 0", "C > 0", r"n \in \mathbb{Z}", r"n \ge 0")
with paper.scope():
    paper.assume(r"\tau > 0", r"s \ge 0", r"\delta > 0")
    paper.define("3.1 arrivals", r"P_n(\tau) = e^{-\lambda \tau} \frac{(\lambda \tau)^n}{n!}")
    paper.check("3.1 total", r"\sum_{n=0}^\infty P_n(\tau) = 1")
    paper.check(
        "3.1 rate",
        r"\frac{d}{d\tau} P_{n+1}(\tau) = \lambda P_n(\tau) - \lambda P_{n+1}(\tau)",
        note="So the count rises by one at that rate.",
    )
    paper.check("3.1 gaps", r"1 - P_0(s) = 1 - e^{-\lambda s}")
    paper.let(r"p(\tau) = \frac{d}{d\tau} \left( 1 - P_0(\tau) \right)")
    paper.check("3.1 density", r"p(\tau) = \lambda e^{-\lambda \tau}")
    paper.check("3.1 mean gap", r"\int_0^\infty \tau p(\tau) \, d\tau = 1/\lambda")
    paper.check("3.1 variance of a gap", r"\int_0^\infty (\tau - 1/\lambda)^2 p(\tau) \, d\tau = 1/\lambda^2")
    paper.note(
        r"The notes put a limit sign before each of the expansions for small $\delta$; it says that $\delta \to 0$."
    )
    paper.check(
        "3.1 no arrival",
        r"P_0(\delta) = e^{-\lambda \delta} = 1 - \lambda \delta + o(\delta) \quad (\delta \to 0)",
    )
    paper.check(
        "3.1 one arrival",
        r"P_1(\delta) = \lambda \delta e^{-\lambda \delta} = \lambda \delta + o(\delta) \quad (\delta \to 0)",
    )
    paper.check(
        "3.1 more arrivals",
        r"P_n(\delta) = \frac{(\lambda \delta)^n}{n!} e^{-\lambda \delta} = o(\delta) \quad (\delta \to 0)",
        assume=r"n \ge 2",
    )
with paper.scope():
    paper.note("Merging and splitting, with $G(n, a)$ for the chance of $n$ arrivals when $a$ are expected.")
    paper.assume("a > 0", "b > 0", "0 < q < 1", r"k \in \mathbb{Z}", r"k \ge 0")
    paper.let(r"G(n, a) = e^{-a} \frac{a^n}{n!}")
    paper.check("3.1 merging", r"\sum_{k=0}^n G(k, a) G(n - k, b) = G(n, a + b)")
    paper.check("3.1 splitting", r"G(n + k, a) \binom{n + k}{n} q^n (1 - q)^k = G(n, qa) G(k, (1 - q)a)")
with paper.scope():
    paper.assume(r"r \ge 0", r"t \ge 0", r"\delta > 0", "s > 0")
    paper.let(r"F(s) = 1 - e^{-\mu Cs}")
    paper.check(
        "3.1 mean service",
        r"\int_0^\infty s F'(s) \, ds = \frac{1}{\mu C}",
        note="Here $F$ is the distribution of the service time.",
    )
    paper.check(
        "3.1 variance of service",
        r"\int_0^\infty \left(s - \frac{1}{\mu C}\right)^2 F'(s) \, ds = \frac{1}{(\mu C)^2}",
    )
    paper.check(
        "3.1 memoryless",
        r"\frac{G(r + t)}{G(t)} = \frac{e^{-\lambda(r + t)}}{e^{-\lambda t}} = e^{-\lambda r} = G(r)",
        let=r"G(t) = \int_t^\infty \lambda e^{-\lambda x} \, dx",
        note="Here $G(t)$ is $P(x > t)$.",
    )
    paper.erratum(
        "3.1 completion",
        printed=r"F(\delta) = 1 - e^{\mu C s}",
        corrected=r"F(\delta) = 1 - e^{-\mu C \delta}",
    )
    paper.check("3.1 completion soon", r"F(\delta) = \mu C \delta + o(\delta) \quad (\delta \to 0)")

paper.section("3.2", "The M/M/1 queue")
paper.check(
    "3.2 series",
    r"\sum_{i=0}^{\infty} i \rho^i (1 - \rho) = \rho (1 - \rho) \sum_{i=0}^{\infty} i \rho^{i-1} = \rho (1 - \rho) \frac{d}{d\rho} \sum_{i=0}^{\infty} \rho^i = \rho (1 - \rho) \frac{d}{d\rho} \left( \frac{1}{1 - \rho} \right) = \rho (1 - \rho) \frac{1}{(1 - \rho)^2}",
    assume=r"0 < \rho < 1",
)
paper.assume(r"i \in \mathbb{Z}", r"i \ge 0")
LOAD = r"\rho = \frac{\lambda}{\mu C}"
MEASURES = ["pmf_number", "mean_number", "mean_delay", "mean_wait", "mean_queue"]
queue = derive.solve("M/M/1", {"service": "exp(mu*C)"}, measures=MEASURES)
with paper.scope():
    paper.assume(r"\lambda < \mu C")
    paper.let(LOAD)
    paper.let(
        {
            "p_n": queue["pmf_number"],
            r"\bar{N}": queue["mean_number"],
            "N": queue["mean_number"],
            "T": queue["mean_delay"],
            "W": queue["mean_wait"],
            "N_Q": queue["mean_queue"],
        }
    )
    paper.check("3.2 balance", r"p_i \lambda \delta = p_{i+1} \mu C \delta")
    paper.check(
        "3.2 stationary",
        r"p_i = p_{i-1} \lambda \delta + p_i (1 - \lambda \delta - \mu C \delta) + p_{i+1} \mu C \delta",
        assume=r"i \ge 1",
        note="So a step with the notes' transition probabilities leaves the distribution as it is.",
    )
    paper.check("3.2 ratio", r"p_{i+1} = \rho p_i")
    paper.check("3.2 iterated", r"p_{i+1} = \rho^{i+1} p_0")
    paper.check(
        "3.2 total", r"1 = \sum_{i=0}^{\infty} p_i = \sum_{i=0}^{\infty} \rho^i p_0 = \frac{p_0}{1 - \rho}"
    )
    paper.erratum("3.2 empty", printed=r"p_0 = 1 \rho", corrected=r"p_0 = 1 - \rho")
    paper.erratum("3.2 distribution", printed=r"p_i = \rho^i (1 \rho)", corrected=r"p_i = \rho^i (1 - \rho)")
    paper.check(
        "3.2 mean number",
        r"\bar{N} = \sum_{i=0}^{\infty} i p_i = \sum_{i=0}^{\infty} i \rho^i (1 - \rho) = \frac{\rho}{1 - \rho} = \frac{\lambda}{\mu C - \lambda}",
    )
    paper.check(
        "3.2 delay", r"T = \frac{N}{\lambda} = \frac{\rho}{\lambda(1-\rho)} = \frac{1}{\mu C(1-\rho)}"
    )
    paper.check("3.2 wait", r"W = \frac{1}{\mu C(1-\rho)} - \frac{1}{\mu C} = \frac{\rho}{\mu C(1-\rho)}")
    paper.check("3.2 queue", r"N_Q = \lambda W = \frac{\rho^2}{1 - \rho}")

    paper.section("3.3", "Examples")
    paper.assume("K > 0", "M > 0")
    spread = derive.solve(
        "M/M/1",
        {"lambda": "K*l", "service": "exp(K*mu*C)"},
        measures=["utilization", "mean_number", "mean_delay"],
    )
    split = derive.solve(
        "M/M/1", {"lambda": "l/M", "service": "exp(mu*C/M)"}, measures=["utilization", "mean_delay"]
    )
    paper.let(r"l = \lambda")
    paper.check(
        "3.3 dispersity load",
        r"\rho' = \frac{K\lambda}{K\mu C} = \rho",
        let={r"\rho'": spread["utilization"]},
    )
    paper.check("3.3 dispersity number", r"N = \frac{\rho}{1 - \rho} = N'", let={"N'": spread["mean_number"]})
    paper.check(
        "3.3 dispersity delay",
        r"T' = \frac{N'}{\lambda'} = \frac{N}{K\lambda} = \frac{T}{K}",
        let=[{"T'": spread["mean_delay"], "N'": spread["mean_number"]}, r"\lambda' = K\lambda"],
    )
    paper.check(
        "3.3 divided load",
        r"\rho' = \frac{\lambda/M}{\mu C/M} = \frac{\lambda}{\mu C} = \rho",
        let={r"\rho'": split["utilization"]},
    )
    paper.check("3.3 divided delay", r"T' = \frac{M}{\mu C(1-\rho)} = MT", let={"T'": split["mean_delay"]})

paper.section("3.4", "Finite buffers")
with paper.scope():
    finite = derive.solve(
        "M/M/1/K",
        {"lambda": "rho*mu*C", "service": "exp(mu*C)", "K": "N"},
        measures=["pmf_number", "blocking"],
    )
    paper.assume(r"N \in \mathbb{Z}", r"N \ge 1", r"\rho > 0", r"\rho \ne 1")
    paper.let(r"\lambda = \rho \mu C")
    paper.let({"p_n": finite["pmf_number"], "B": finite["blocking"]})
    paper.check(
        "3.4 step",
        r"p_0 = (1-\lambda\delta)p_0 + \mu C\delta p_1",
        note="In the steady state, where the step's number can be left off.",
    )
    paper.check("3.4 first balance", r"\rho p_0 = p_1")
    paper.check("3.4 balance", r"(1 + \rho)p_i = p_{i+1} + \rho p_{i-1}", assume="0 < i < N")
    paper.check("3.4 last balance", r"p_N = \rho p_{N-1}")
    paper.check("3.4 empty", r"p_0 = \frac{1 - \rho}{1 - \rho^{N+1}}")
    paper.let("P_B = B")
    paper.check("3.4 flow", r"\lambda(1 - P_B) = (1 - p_0)\mu C")
    paper.check("3.4 blocking", r"P_B = \frac{(1 - \rho)\rho^N}{1 - \rho^{N+1}}")

paper.section("3.5", "Other disciplines")
classes = [
    {"rate": f"{share}*lambda", "service": "exp(mu*C)", "slope": slope}
    for share, slope in (("q", 1), ("(1 - q)", "b"))
]
paper.check(
    "3.5 same delay",
    r"T = \frac{1}{\mu C(1-\rho)}",
    let=LOAD,
    assume=[r"\lambda < \mu C", "0 < q < 1", "0 < b < 1"],
    cases={
        f"two classes, {discipline}{', preemptive' * preemptive}": {
            "T": derive.solve(
                {"model": "priority", "discipline": discipline, "preemptive": preemptive, "class": classes},
                measures="mean_delay",
            )["mean_delay"]
        }
        for discipline in ("fixed", "delay-dependent")
        for preemptive in (False, True)
    },
    note="It needs classes with the same mean service time, as section 5.4 shows.",
)
