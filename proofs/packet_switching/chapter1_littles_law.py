"""Sections 1 and 2: rates and losses, and Little's law."""

from typing import Any

import sympy as sp

import derive

paper = derive.Paper()

paper.section("1", "The basic model")
paper.garbled(
    "1.1 number", r"--N(t) = \alpha(t) L(t) \beta(t)", why="its minus signs have drifted to the front"
)
with paper.scope():
    paper.assume("t > 0")
    paper.given("1.1 number as meant", r"N(t) = \alpha(t) - L(t) - \beta(t)")
with paper.scope():
    finite = derive.solve("M/M/1/K", measures=["throughput", "blocking"])
    paper.assume(r"\lambda > 0", r"\mu > 0", r"K \in \mathbb{Z}", r"K \ge 1")
    paper.let({"T": finite["throughput"], "P_B": finite["blocking"]}, r"L = \lambda P_B")
    paper.check(
        "1.1 throughput",
        r"T = \lambda - L = \lambda - \lambda P_B = \lambda (1 - P_B)",
        note="Checked on a queue with room for $K$.",
    )

general = derive.solve(
    "M/G/1",
    {"service": "moments(1/(mu*C), m)"},
    measures=["utilization", "mean_number", "mean_queue", "mean_wait", "mean_delay"],
)
CHANNEL = (r"\lambda > 0", r"\mu > 0", "C > 0", r"\lambda < \mu C")
paper.check(
    "1.1 utilization",
    r"\rho = \lambda \bar{S} = \frac{\lambda}{\mu C}",
    let=[{r"\rho": general["utilization"]}, r"\bar{S} = \frac{1}{\mu C}"],
    assume=CHANNEL,
)

paper.section("2", "Little's law")
for label, formula, rate, stay in (
    ("2.1 example 1", "N = 1/2 * 1 = 1/2", "1/2", 1),
    ("2.1 example 2", "N = 1 * 2 = 2", 1, 2),
):
    visitors = derive.solve("M/G/inf", {"lambda": rate, "service": f"det({stay})"}, measures="mean_number")
    paper.check(label, formula, let={"N": visitors["mean_number"]})

with paper.scope():
    paper.note(
        r"Let the system be empty at time $t$, after $\alpha$ arrivals. Customer $i$ is present from $a_i$ for a time $T_i$, and adds that much to the area $A$ under the number present."
    )
    paper.assume("t > 0", r"\alpha \in \mathbb{Z}", r"\alpha \ge 1", "T_i > 0")
    paper.let(r"A = \sum_{i=1}^{\alpha} \int_{a_i}^{a_i + T_i} 1 \, d\tau")
    paper.check("2.2 area", r"A = \sum_{i=1}^{\alpha} T_i")
    paper.check(
        "2.2 averages",
        r"\frac{1}{t} A = \frac{1}{t} \sum_{i=1}^{\alpha} T_i = \frac{\alpha}{t} \frac{\sum_{i=1}^{\alpha} T_i}{\alpha}",
        note=r"The three ratios are the averages $N$, $\lambda$ and $T$ up to time $t$, so $N = \lambda T$.",
    )

with paper.scope():
    paper.assume(*CHANNEL, r"m \ge \frac{1}{(\mu C)^2}")
    paper.let(
        {
            "N": general["mean_number"],
            "N_Q": general["mean_queue"],
            "W": general["mean_wait"],
            "T": general["mean_delay"],
            r"\rho": general["utilization"],
        },
        r"\bar{X} = \frac{1}{\mu C}",
    )
    paper.erratum(
        "2.2 stability",
        printed=r"\lambda T < 1",
        corrected=r"\lambda \bar{X} < 1",
        assume=r"\lambda T \ne 1",
        note=r"The notes call a system with $\lambda T > 1$ unstable. But $\lambda T$ is the mean number present, which in a stable queue can be any size.",
    )
    paper.note(
        "Section 2.3 applies the law to the parts of one queue. Here that is the M/G/1 queue, with second moment of service $m$."
    )
    paper.check(
        "2.3 queue",
        r"N_O = \lambda W",
        let="N_O = N_Q",
        note="The number waiting is $N_O$ here and $N_Q$ below.",
    )
    paper.check("2.3 line", r"N_C = \lambda \bar{X} = \frac{\lambda}{\mu C} = \rho", let="N_C = N - N_Q")
    paper.check("2.3 number", r"N = \lambda T = \lambda (W + \bar{X})")
    paper.check("2.3 delay", r"T = \frac{N}{\lambda} = \frac{N_Q + \rho}{\lambda}")

loop = derive.solve(
    {
        "model": "open-network",
        "station": [
            {"name": "a", "arrivals": "lambda_1", "service": "exp(mu)", "routing": {"b": "1/2"}},
            {"name": "b", "arrivals": "lambda_2", "service": "exp(mu)", "routing": {"a": "1/2"}},
        ],
    },
    measures=["mean_number", "mean_delay", "throughput.a", "throughput.b"],
)


def queues_of_loop() -> dict[str, Any]:
    """The rates from outside are renamed x, since lambda is now a flow through a queue."""
    renamed = {sp.Symbol(f"lambda_{i}"): sp.Symbol(f"x_{i}") for i in (1, 2)}
    flows = [sp.S(loop[f"throughput.{name}"].expr).xreplace(renamed) for name in "ab"]
    alone = derive.solve("M/M/1", measures=["mean_number", "mean_delay"])
    numbers, delays = (
        [sp.S(alone[measure].expr).xreplace({sp.Symbol("lambda"): flow}) for flow in flows]
        for measure in ("mean_number", "mean_delay")
    )
    return {
        r"\bar{N}_{net}": sp.S(loop["mean_number"].expr).xreplace(renamed),
        r"\bar{N}_i": numbers,
        r"\bar{T}_i": delays,
        r"\lambda_i": flows,
    }


paper.check(
    "2.3 network delay",
    r"T = \frac{N}{\sum_{i=1}^{n} \lambda_i}",
    assume=[r"\lambda_i > 0", r"2(\lambda_1 + \lambda_2) < \mu"],
    cases={"two queues that feed each other": {"n": 2, "T": loop["mean_delay"], "N": loop["mean_number"]}},
    note=r"Here the $\lambda_i$ are the rates from outside. Next they are the flows through the queues.",
)
paper.check(
    "2.3 network number",
    r"\bar{N}_{net} = \sum_{i=1}^2 \bar{N}_{i} = \sum_{i=1}^2 \lambda_{i} \bar{T}_{i}",
    assume=["x_1 > 0", "x_2 > 0", r"2(x_1 + x_2) < \mu"],
    cases={"the same two queues, each taken alone": queues_of_loop()},
)
with paper.scope():
    paper.assume(r"\lambda_{net} > 0")
    paper.let(
        r"\bar{N}_i = \lambda_i \bar{T}_i",
        r"\bar{N}_{net} = \sum_i \bar{N}_i",
        r"\bar{T}_{net} = \bar{N}_{net}/\lambda_{net}",
    )
    paper.check(
        "2.3 network",
        r"\bar{T}_{net} = \frac{\sum\limits_{i} \lambda_{i} \bar{T}_{i}}{\lambda_{net}} = \sum\limits_{i} \frac{\lambda_{i}}{\lambda_{net}} \bar{T}_{i}",
    )
paper.check("2.3 window", r"\lambda T \leq W", let=r"T = N/\lambda", assume=[r"\lambda > 0", r"N \le W"])
paper.note("The homework of section 2.3 is about a network in a missing figure.")
