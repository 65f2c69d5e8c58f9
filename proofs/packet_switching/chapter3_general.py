"""Section 3.6: the M/G/1 queue, and the two homework problems."""

import numpy as np

import derive

paper = derive.Paper()


def times(service: str, rate: str = "lambda") -> derive.Solution:
    return derive.solve("M/G/1", {"lambda": rate, "service": service}, measures=["mean_wait", "mean_delay"])


paper.section("3.6", "The M/G/1 queue")
with paper.scope():
    paper.assume(r"\mu > 0", "C > 0", r"0 < \lambda < \mu C")
    paper.let(r"\rho = \frac{\lambda}{\mu C}", r"\bar{X} = \frac{1}{\mu C}")
    general, exponential = times("moments(1/(mu*C), m)"), times("exp(mu*C)")
    paper.check(
        "3.6 wait",
        r"W = \frac{\lambda \overline{X^2}}{2(1 - \rho)}",
        let=[r"\overline{X^2} = m", {"W": general["mean_wait"]}],
    )
    paper.check(
        "3.6 delay",
        r"T_P = W + \bar{X} = W + \frac{1}{\mu C}",
        let={"W": general["mean_wait"], "T_P": general["mean_delay"]},
    )
    paper.check("3.6 second moment", r"\mu C \int_0^\infty x^2 e^{-\mu Cx} dx = \frac{2}{(\mu C)^2}")
    paper.let({"W": exponential["mean_wait"], "T": exponential["mean_delay"]})
    paper.check(
        "3.6 exponential wait", r"W = \frac{2\lambda/(\mu C)^2}{2(1-\rho)} = \frac{\rho}{\mu C(1-\rho)}"
    )
    paper.check("3.6 exponential delay", r"T = W + \frac{1}{\mu C} = \frac{1}{\mu C(1-\rho)}")

paper.note(
    "The notes give no answers to the homework, so these are worked here. In the first problem, time is in hours. Of the applicants at the desk, "
    "an eighth go home, an eighth correct their forms and return, and the rest join one of two lines."
)
office = derive.solve(
    {
        "model": "open-network",
        "station": [
            {
                "name": "desk",
                "arrivals": 14,
                "service": "exp(24)",
                "routing": {"forms": "1/8", "first": "3/8", "second": "3/8"},
            },
            {"name": "forms", "servers": "inf", "service": "exp(60/15)", "routing": {"desk": 1}},
            {"name": "first", "service": "exp(60/8)"},
            {"name": "second", "service": "exp(60/9)"},
        ],
    }
)
with paper.scope():
    paper.let(
        {
            r"\lambda_i": [office[f"throughput.{name}"] for name in ("desk", "first", "second")],
            "N": office["mean_number"],
            "T": office["mean_delay"],
        }
    )
    paper.check("3.6 homework 1A desk", r"\lambda_1 = 14 + \frac{\lambda_1}{8} = 16")
    paper.check("3.6 homework 1A lines", r"\lambda_2 = \lambda_3 = \frac{3}{8} \lambda_1 = 6")
    paper.check(
        "3.6 homework 1B",
        r"N = \frac{16}{24 - 16} + \frac{6}{60/8 - 6} + \frac{6}{60/9 - 6} + 2 \cdot \frac{15}{60} = \frac{31}{2}",
        note="The last term counts those who are correcting their forms. If they do that elsewhere, the answer is 15.",
    )
    paper.check("3.6 homework 1C", r"T = \frac{N}{14} = \frac{31}{28}", note="That is about 66 minutes.")

paper.note(
    "In the second problem, time is in seconds. A packet takes 3.2 and an acknowledgement 0.016, so the mean is 1.608."
)
mixed = times("mix(1/2, det(4000*8/10000), 1/2, det(20*8/10000))", "rho/1.608")["mean_delay"]
memoryless = times("exp(1/1.608)", "rho/1.608")["mean_delay"]
with paper.scope():
    paper.assume(r"0 < \rho < 1")
    paper.let({"T": mixed, "T'": memoryless})
    paper.check(
        "3.6 homework 2a", r"T = 1.608 + \frac{\rho}{1 - \rho} \cdot \frac{3.2^2 + 0.016^2}{4 \cdot 1.608}"
    )
    paper.check("3.6 homework 2b", r"T' = \frac{1.608}{1 - \rho}")
    paper.check(
        "3.6 homework 2 compared",
        "T < T' < 1.01 T",
        note="Exponential lengths still give the longer delay, but by less than 1%.",
    )

with paper.figure(
    "Homework 2",
    "The delay with two fixed lengths, and with exponential lengths of the same mean.",
    columns=2,
) as (both, gap):
    loads = np.linspace(0.01, 0.95, 95)
    fixed, spread = (derive.function(delay)(rho=loads) for delay in (mixed, memoryless))
    both.plot(loads, fixed, label="4000 or 20 bytes")
    both.plot(loads, spread, "--", label="exponential")
    both.set(xlabel=r"$\rho$", ylabel="$T$ (s)")
    both.legend()
    gap.plot(loads, 100 * (spread / fixed - 1))
    gap.set(xlabel=r"$\rho$", ylabel="excess of the exponential (%)")
