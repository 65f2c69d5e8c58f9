"""A station's capacity function C(x), whose coefficient a(k) is one over the product of the first k speeds.

Open chains that offer the station a load only move its argument, from x to load + x. The function
is then that of another station, which is the one that the closed chains see.
"""

from collections.abc import Sequence

import sympy as sp

from derive.methods.fields import Element


def capacity_function(speeds: Sequence[sp.Expr] | None, x: sp.Expr) -> sp.Expr:
    """The series, summed: it is geometric from the last speed on."""
    if speeds is None:
        return sp.exp(x)
    terms = [sp.S.One]
    for speed in speeds[:-1]:
        terms.append(terms[-1] / speed)
    *head, last = (term * x**k for k, term in enumerate(terms))
    return sp.Add(*head, last / (1 - x / speeds[-1]))


def shifted_coefficients(speeds: Sequence[Element], load: Element, count: int) -> list[Element]:
    """The first coefficients of C(load + x), by Horner's rule. Every term is positive."""
    spare = speeds[-1] - load
    series = [speeds[-1] / spare]
    while len(series) < count:
        series.append(series[-1] / spare)
    for speed in reversed(speeds[:-1]):
        lower = [speed, *series[:-1]]
        series = [(load * same + before) / speed for same, before in zip(series, lower, strict=True)]
    return series


def shifted_speeds(speeds: Sequence[Element], load: Element, most: int) -> list[Element]:
    """The speeds that are left for 1, 2, ... `most` closed customers. The last holds from there on."""
    if not load:
        return list(speeds[:most])
    series = shifted_coefficients(speeds, load, min(len(speeds), most) + 1)
    return [series[k - 1] / series[k] for k in range(1, len(series))]


def speed_at(speeds: Sequence[Element] | None, count: int) -> Element:
    return count if speeds is None else speeds[min(count, len(speeds)) - 1]
