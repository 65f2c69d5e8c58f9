"""The wait's mean and variance in terms of the window's moments, by differentiating its transform.

A gated message waits out the window in which it arrives, and then for the work that arrived before it
in that window. An exhaustive station is a queue whose server takes each window as a vacation.
"""

from functools import cache

import sympy as sp

from derive.analysis.token_ring.traffic import Traffic, composed, cumulant, factorial_moment, taylor, tidy
from derive.core.symbols import s
from derive.systems.token_ring import Station

_WORK = sp.symbols("a1:4", cls=sp.Dummy)
_WINDOW = sp.symbols("m2:4", cls=sp.Dummy)
"""The window's second and third moments, over its mean."""


def wait_cumulant(traffic: Traffic, i: int, *window_cumulants: sp.Expr) -> sp.Expr:
    """The mean from the window's variance; the variance from that and its third cumulant."""
    order, share = len(window_cumulants), traffic.share(i)
    mean, variance = share * traffic.mean_cycle, window_cumulants[0] / share
    moments = [variance + mean]
    if order == 2:
        moments.append(window_cumulants[1] / share + 3 * variance * mean + mean**2)
    formula = _generic(traffic.exhaustive[i], traffic.ring.slotted, order)
    work = traffic.work(i, order + traffic.exhaustive[i])
    wait = formula.xreplace(dict(zip(_WORK, work, strict=False)) | dict(zip(_WINDOW, moments, strict=False)))
    return wait + _behind_own_batch(traffic.ring.stations[i], order) if traffic.ring.slotted else wait


def _divided_difference(derivatives: list[sp.Expr], x: sp.Expr, y: sp.Expr) -> sp.Expr:
    """(f(x) - f(y))/(x - y), for the polynomial f with these derivatives at 0."""
    return sp.Add(
        *(
            value / sp.factorial(k + 1) * x**j * y ** (k - j)
            for k, value in enumerate(derivatives)
            for j in range(k + 1)
        )
    )


@cache
def _generic(exhaustive: bool, slotted: bool, order: int) -> sp.Expr:
    """A derivative at 0 of the logarithm of the transform in the step "wait", less its batch factor."""
    work, window = taylor(_WORK[: order + 1], s), [sp.S.One, *_WINDOW[:order]]
    logarithm = sp.log(_divided_difference(window, s, sp.S.Zero if exhaustive else work))
    if exhaustive:
        logarithm -= sp.log(1 - _divided_difference(list(_WORK[: order + 1]), s, sp.S.Zero))
    if slotted:
        logarithm -= sp.log(_divided_difference([sp.S.One] * (order + 1), s, work))
    terms = sp.Add.make_args(logarithm)
    return sp.Add(*(tidy(term.diff(s, order).xreplace({s: 0})) for term in terms))


def _behind_own_batch(station: Station, order: int) -> sp.Expr:
    """A cumulant of the work that is ahead of a message among those of its own slot."""
    if station.arrivals.mean == 0:
        return sp.S.Zero
    ahead = [
        tidy(factorial_moment(station.arrivals, k) / (k * station.arrivals.mean)) for k in range(2, order + 2)
    ]
    count = [ahead[0], ahead[-1] + ahead[0] - ahead[0] ** 2]
    return composed(count, [cumulant(station.service, k + 1) for k in range(order)])
