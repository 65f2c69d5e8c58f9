"""The tail of a random number of exponential stages, alone or followed by a service."""

from dataclasses import replace
from itertools import accumulate

import sympy as sp

from derive.core.errors import LimitError
from derive.core.symbols import n, t
from derive.methods.fields import factored
from derive.methods.terms import Run, unused_index

MAX_STAGES = 1_000


def mixture_tail(stages: Run, rate: sp.Expr, service_rate: sp.Expr | None) -> sp.Expr:
    """The chance that the time passes t. There are m stages with chance `stages.at(m)`, and else none."""
    waiting = sp.exp(-rate * t) * _poisson_sum(stages, rate * t)
    if service_rate is None:
        return waiting
    # The service is one more stage if it has their rate.
    longer = replace(
        stages, ratio=stages.ratio.xreplace({n: n - 1}), first=2 * sp.S.One, last=stages.last + 1
    )
    gap, anyone = factored(rate - service_rate), stages.total()
    if not gap.is_number or gap == 0:
        alike = sp.exp(-service_rate * t) * (1 + _poisson_sum(longer, service_rate * t, skip=1))
        if gap == 0:
            return alike
    # Otherwise, integrating over the end of the stages tilts each by rate / gap.
    tilt = rate / gap
    tilted = replace(stages, start=stages.start * tilt, ratio=stages.ratio * tilt)
    served = sp.exp(-service_rate * t) * (1 - anyone + tilted.total())
    general = waiting + served - sp.exp(-rate * t) * _poisson_sum(tilted, gap * t)
    if gap.is_number or (gap / service_rate).is_number:
        return general
    return sp.Piecewise((alike, sp.Eq(rate / service_rate, 1)), (general, True))


def _poisson_sum(stages: Run, x: sp.Expr, skip: int = 0) -> sp.Expr:
    """The sum over j, from `skip`, of x^j / j! times the weight of more than j stages."""
    if not stages.last.is_Integer:
        j = unused_index(stages.start, stages.ratio, stages.last, x)
        more = replace(stages, start=stages.at(j + 1), first=j + 1).total()
        return sp.Sum(x**j / sp.factorial(j) * more, (j, skip, stages.last - 1))
    if stages.last > MAX_STAGES + skip:
        what = f"the distribution of the wait is found for up to {MAX_STAGES:,} waiting places"
        raise LimitError(what, fix="Use K=inf, the moments, or `derive simulate`.")
    weights = [stages.start]
    for m in range(stages.first, stages.last):
        weights.append(weights[-1] * stages.ratio.xreplace({n: sp.Integer(m)}))
    more = list(accumulate(reversed(weights)))[::-1]
    return sp.Add(*(weight * x**j / sp.factorial(j) for j, weight in enumerate(more, start=skip)))
