"""The end of section 2.3: the same traffic in an ordinary queue."""

import derive

from .derived import LEVEL, at_level

paper = derive.Paper()
eager = derive.solve("stacked-retry", {"nu": "inf"}, measures="mean_delay")
queue = derive.solve("M/M/1", measures=["pmf_number", "mean_number", "mean_delay"])

paper.note("The last three compare it with the same traffic in an ordinary queue, which is derived apart.")
with paper.scope():
    paper.assume(r"0 < \lambda < \mu")
    paper.let(
        r"\rho = \lambda/\mu",
        {r"P\{X+A = j\}": at_level(queue["pmf_number"]), "E[X+A]": queue["mean_number"]},
    )
    paper.check("2.16", r"P\{X+A = j\} = (1-\rho) \rho^j", assume=LEVEL, regenerated=queue["pmf_number"])
    paper.check("2.17", r"E[X+A] = \frac{\rho}{1-\rho}")
    paper.let(
        {r"E[\text{Delay Stacked}]": eager["mean_delay"], r"E[\text{Delay Queued}]": queue["mean_delay"]}
    )
    paper.check(
        "2.18",
        r"\frac{E[\text{Delay Stacked}]}{E[\text{Delay Queued}]} = \frac{1-\rho}{1-2\rho}",
        assume=r"2\lambda < \mu",
        note="This is its first line. The second follows.",
    )
paper.erratum(
    "2.18 at light load",
    printed=r"\frac{1-\rho}{1-2\rho} = 1 + \rho + 2\rho^2 + o(\rho^3)",
    corrected=r"\frac{1-\rho}{1-2\rho} = 1 + \rho + 2\rho^2 + O(\rho^3)",
    assume=r"\rho \to 0",
    note=r"The next term is $4\rho^3$.",
)
