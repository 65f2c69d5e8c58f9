"""Sections 4.1 to 4.3: nodes with several channels, and the trade of rate, capacity and delay."""

from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp

import derive

from .nets import node

paper = derive.Paper()


def unused_capacity(capacities: list[Any], **keys: Any) -> dict[str, Any]:
    """The mean unused capacity and the chance, for each number present at which some channel is idle."""
    channels = range(1, len(capacities) + 1)
    sets = {
        busy: "prob_busy." + ("".join(map(str, busy)) or "0")
        for n in channels
        for busy in combinations(channels, n - 1)
    }
    found = derive.solve("unequal-channels", {"capacities": capacities, **keys}, measures=sets.values())
    chance, unused = ({n - 1: sp.S.Zero for n in channels} for _ in range(2))
    for busy, name in sets.items():
        share: sp.Expr = found[name].expr
        chance[len(busy)] += share
        unused[len(busy)] += share * sum(capacities[k - 1] for k in channels if k not in busy)
    n = sp.Symbol("n")
    by_count = sp.Piecewise(*((unused[k] / chance[k], sp.Eq(n, k)) for k in chance), (0, True))
    return {
        "C": sum(capacities),
        r"\bar{C}_n": by_count,
        "P_n": sp.Piecewise(*((p, sp.Eq(n, k)) for k, p in chance.items()), (1, True)),
    }


paper.section("4.1", "The utilization factor")
with paper.scope():
    paper.assume(r"\mu > 0", r"0 < \lambda < \mu C")
    paper.let(r"\rho = \frac{\lambda}{\mu C}")
    nodes = {
        "capacities 3, 1": unused_capacity([3, 1]),
        "capacities 1, 4, 2, picked at random": unused_capacity([1, 4, 2], preferences=[1, 1, 1]),
    }
    paper.check(
        "4.1",
        r"\rho = 1 - \sum_{n=0}^{\infty} \frac{\bar{C}_n}{C} P_n",
        cases=nodes,
        note="Against the balance equations of nodes with unequal channels.",
    )
paper.check(
    "Theorem 4.1",
    r"\rho \sum_{n=0}^{M-1} P_n = \sum_{n=1}^{M} P_n - \sum_{n=1}^{M} \frac{\bar{C}_n}{C} P_n",
    assume=[r"M \in \mathbb{Z}", r"M \ge 1", "C > 0", r"\mu > 0", "P_n > 0"],
    let=[r"\rho = \frac{\lambda}{\mu C}", r"\bar{C}_n = C - \frac{\lambda P_{n-1}}{\mu P_n}"],
    note=r"For any node, from the balance $\lambda P_{n-1} = \mu (C - \bar{C}_n) P_n$ across each cut. Since $\bar{C}_0 = C$, the limit in $M$ is 4.1.",
)

paper.section("4.2", "The best number of channels")
split = {f"N = {n}": {"T": node("rho*mu*C", "C", n)} for n in (2, 3, 4, 6)}
paper.check(
    "Theorem 4.2",
    "T > T_1",
    assume=[r"\mu > 0", "C > 0", r"0 < \rho < 1"],
    let={"T_1": node("rho*mu*C", "C")},
    cases=split,
    note="$T_1$ is the delay with one channel. Appendix B has the steps for every $N$.",
)

paper.section("4.3", "Trading rate, capacity and delay")
delays = {k: node(f"lambda_{k}", f"C_{k}") for k in (1, 2)}
paper.assume(r"\mu > 0", "C_1 > 0", "C_2 > 0", r"0 < \lambda_1 < \mu C_1", r"0 < \lambda_2 < \mu C_2")
for k, delay in delays.items():
    paper.let({f"T_{k}": delay, f"W_{k}": node(f"lambda_{k}", f"C_{k}", measure="mean_wait.1")})
paper.let(r"\rho = \frac{\lambda_1}{\mu C_1}", r"\alpha = \frac{\lambda_2 C_1}{\lambda_1 C_2}")
paper.check("4.2", r"\frac{T_2}{T_1} = \left( \frac{C_1}{C_2} \right) \frac{1 - \rho}{1 - \alpha \rho}")
paper.check(
    "4.3", r"\frac{W_2}{W_1} = \alpha \left( \frac{C_1}{C_2} \right) \frac{1 - \rho}{1 - \alpha \rho}"
)
paper.erratum(
    "Section 4.3 first ratio",
    printed=r"\frac{T_2}{T_1} = \left( \frac{C_1}{C_2} \right) \frac{\frac{1 - \rho}{\lambda_2 C_1}}{1 - \frac{\lambda_2 C_1}{\lambda_1 C_2} \rho}",
    corrected=r"\frac{T_2}{T_1} = \left( \frac{C_1}{C_2} \right) \frac{1 - \rho}{1 - \frac{\lambda_2 C_1}{\lambda_1 C_2} \rho}",
    note="The unnumbered line before 4.2. The one before 4.3 has the same stray denominator.",
)
paper.erratum(
    "Section 4.3 range",
    printed=r"\rho = 1 - C_1/C_2",
    corrected=r"\rho = 1 - C_2/C_1",
    assume="C_2 < C_1",
    follows_from=r"T_1 = \frac{1}{\mu C_2}",
    note=r"The lower end of the printed range $1 - C_1/C_2 \leq \rho < 1$, in which a smaller channel can be as quick by carrying less. There it carries nothing.",
)

delay_at = derive.function(delays[1])
with paper.figure(
    "Figure 4.3",
    r"The trading curves, from the derived delays. The ratio of waits is $\alpha$ times that of delays.",
) as (axes,):
    for alpha in (0.1, 0.5, 0.8, 1, 1.25, 2, 4):
        loads = np.linspace(0.001, 0.995 / max(alpha, 1), 80)
        first, second = (delay_at(lambda_1=rate, C_1=1, mu=1) for rate in (loads, alpha * loads))
        axes.plot(loads, second / first, label=rf"$\alpha = {alpha}$")
    axes.set(xlabel=r"$\rho$", ylabel=r"$(C_2/C_1)\,T_2/T_1$", xlim=(0, 1), ylim=(0, 3))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
