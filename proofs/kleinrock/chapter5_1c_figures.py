"""Figures 5.2 to 5.5: the waits against the load, in the four disciplines."""

from itertools import pairwise, product

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

import derive

paper = derive.Paper()
in_order = derive.function(derive.solve("M/M/1", {"mu": 1}, measures="mean_wait")["mean_wait"])


def waits(count: int, least: sp.Rational, discipline: str, preemptive: bool) -> dict[int, derive.Result]:
    """Of the classes that clear just above a load of `least`. Each rate is x^2 more than at that load."""
    classes = [
        {"name": p, "rate": f"{least / count} + x^2", "service": "exp(1)", "slope": 2 ** (p - 1)}
        for p in range(count, 0, -1)
    ]
    model = {"model": "priority", "discipline": discipline, "preemptive": preemptive, "class": classes}
    solution = derive.solve(model, measures=[f"mean_wait.{p}" for p in range(1, count + 1)])
    return {p: wait for p, wait in enumerate(solution.values(), start=1) if wait.expr is not sp.oo}


def draw(axes: Axes, count: int, discipline: str, preemptive: bool) -> None:
    # With fixed priorities, one more class stops clearing at each of these loads.
    poles = (
        [sp.Rational(count, above) for above in range(count, 0, -1)] if discipline == "fixed" else [sp.S.One]
    )
    for start, end in pairwise([sp.S.Zero, *poles]):
        loads = np.linspace(float(start) + 1e-4, float(end) - 1e-4, 100)
        for p, wait in waits(count, start, discipline, preemptive).items():
            curve = derive.function(wait)(x=np.sqrt((loads - float(start)) / count))
            axes.plot(loads, curve, color=f"C{p - 1}", label=f"p = {p}" if start == 0 else None)
    stable = np.linspace(0, 0.97, 60)
    axes.plot(stable, in_order(lambda_=stable), "k--", linewidth=0.7)
    axes.set(xlabel=r"$\rho$", ylabel=r"$\mu W_p$", xlim=(0, float(poles[-1])), ylim=(0, 10))
    axes.legend(loc=(0.52, 0.5) if len(poles) > 2 else "upper left")


for numbers, discipline, which in (
    (("5.2", "5.3"), "fixed", "fixed priorities"),
    (("5.4", "5.5"), "delay-dependent", "slopes $b_p = 2^{p-1}$"),
):
    caption = f"The waits of classes with equal traffic and {which}. The dashed curve is for one class."
    with paper.figure(f"Figures {' and '.join(numbers)}", caption, rows=2, columns=2) as panels:
        for axes, (preemptive, count) in zip(panels, product((False, True), (2, 5)), strict=True):
            draw(axes, count, discipline, preemptive)
            axes.set_title(
                f"{numbers[preemptive]}: {count} classes, {'with' if preemptive else 'no'} preemption"
            )
