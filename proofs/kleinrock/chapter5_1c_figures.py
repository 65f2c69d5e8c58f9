"""Figures 5.2 to 5.5: the waits against the load, in the four disciplines."""

from itertools import pairwise, product

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

import derive

paper = derive.Paper()


def waits(count: int, load: sp.Rational, discipline: str, preemptive: bool) -> list[float]:
    """Overload changes the formulas, so each point of a curve is solved by itself."""
    classes = [
        {"name": p, "rate": load / count, "service": "exp(1)", "slope": 2 ** (p - 1)}
        for p in range(count, 0, -1)
    ]
    model = {"model": "priority", "discipline": discipline, "preemptive": preemptive, "class": classes}
    solution = derive.solve(model, measures=[f"mean_wait.{p}" for p in range(1, count + 1)])
    return [np.nan if result.value is None else result.value for result in solution.values()]


def draw(axes: Axes, count: int, discipline: str, preemptive: bool) -> None:
    # Class p clears up to a load of count / (count + 1 - p): the points crowd towards each such pole.
    poles = (
        [sp.Rational(count, above) for above in range(count, 0, -1)] if discipline == "fixed" else [sp.S.One]
    )
    loads = [
        end - (end - start) * sp.Rational(k, 12) ** 2
        for start, end in pairwise([0, *poles])
        for k in range(12, 0, -1)
    ]
    for p, curve in enumerate(
        zip(*(waits(count, load, discipline, preemptive) for load in loads), strict=True), start=1
    ):
        axes.plot(loads, curve, label=f"$p = {p}$")
    stable = np.linspace(0, 0.97, 60)
    axes.plot(stable, in_order(lambda_=stable), "k--", linewidth=0.7)
    axes.set(
        title=f"$P = {count}$, {'with' if preemptive else 'no'} preemption",
        xlabel=r"$\rho$",
        ylabel=r"$\mu W_p$",
        xlim=(0, float(poles[-1])),
        ylim=(0, 10),
    )
    axes.legend()


in_order = derive.function(derive.solve("M/M/1", {"mu": 1}, measures="mean_wait")["mean_wait"])
for label, discipline, which in (
    ("Figures 5.2 and 5.3", "fixed", "fixed priorities"),
    ("Figures 5.4 and 5.5", "delay-dependent", "slopes $b_p = 2^{p-1}$"),
):
    with paper.figure(
        label,
        f"The waits of classes with equal traffic and {which}. The dashed curve is for one class.",
        rows=2,
        columns=2,
    ) as panels:
        for axes, (preemptive, count) in zip(panels, product((False, True), (2, 5)), strict=True):
            draw(axes, count, discipline, preemptive)
