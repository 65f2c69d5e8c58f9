"""What is known of the ring without solving it: a conservation relation, an approximation, and its roots."""

import math
from collections import Counter
from functools import cache
from itertools import accumulate

import sympy as sp
from flint import fmpq

from derive.analysis.token_ring.traffic import Traffic, tidy, visit_cumulants
from derive.core.derivation import Numeric
from derive.core.errors import UnavailableError
from derive.core.symbols import z
from derive.methods.fields import Field

_LOAD, _TOTAL = sp.symbols("rho_i rho", cls=sp.Dummy)
_BISECTIONS = 64


def conservation(traffic: Traffic) -> tuple[list[sp.Expr], sp.Expr]:
    """Weights for the windows' variances, and the value of their weighted sum around the ring."""
    weights, added = [], []
    for load, exhaustive, visit, switchover in zip(
        traffic.loads, traffic.exhaustive, *traffic.noise, strict=True
    ):
        values = {_LOAD: load, _TOTAL: traffic.load}
        weight, by_visit, by_switchover = (part.xreplace(values) for part in _drift(exhaustive))
        weights.append(weight)
        added += [by_visit * visit, by_switchover * switchover]
    return weights, sp.factor_terms(traffic.ring.copies * sp.Add(*added))


@cache
def _drift(exhaustive: bool) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """How a visit and a switchover change the form sum(rho x^2) + sum(rho x)^2/(1 - rho) of the clocks x.

    A mean visit lowers it by a multiple of its own window squared, whatever the other clocks show. Gives
    that multiple, and the form's value at a unit of noise in a visit and in a switchover.
    """
    window, others = sp.symbols("window others", cls=sp.Dummy)

    def form(own: sp.Expr, shift: sp.Expr, rest: sp.Expr) -> sp.Expr:
        """Less the other clocks' old squares. Their weighted sum was `rest`; they move by `shift`."""
        work = _LOAD * own + rest + (_TOTAL - _LOAD) * shift
        return _LOAD * own**2 + 2 * shift * rest + (_TOTAL - _LOAD) * shift**2 + work**2 / (1 - _TOTAL)

    visit, keeps_running = visit_cumulants([_LOAD], exhaustive)[0] * window, int(not exhaustive)
    drop = form(window, 0, others) - form(keeps_running * visit, visit, others)
    return tidy(drop / window**2), tidy(form(keeps_running, 1, 0)), tidy(form(1, 1, 0))


def approximate_variances(traffic: Traffic) -> list[sp.Expr]:
    """Pang's: neighbours differ as they do in light traffic, and the conservation relation sets the level."""
    noise, copies = traffic.noise[0], traffic.ring.copies
    total = copies * sp.Add(*noise)
    if traffic.load == 0:
        return [total] * len(noise)
    rises = (2 * (load * total - own * traffic.load) for load, own in zip(traffic.loads, noise, strict=True))
    offsets = [sp.S.Zero, *accumulate(rises)][:-1]
    weights, conserved = conservation(traffic)
    shift = sp.Add(*(weight * offset for weight, offset in zip(weights, offsets, strict=True)))
    level = (conserved - shift) / (copies * sp.Add(*weights))
    return [level + offset for offset in offsets]


@cache
def _mode_ratio(exhaustive: bool) -> tuple[sp.Expr, sp.Expr]:
    """The numerator and denominator of the factor by which a visit changes the sum of an eigenvector.

    Going back over the visit multiplies that station's weight by the eigenvalue z, and leaves the rest.
    """
    gain = visit_cumulants([_LOAD], exhaustive)[0]
    weight = gain / (z + gain * int(exhaustive))
    top, bottom = sp.fraction(sp.cancel(1 + (z - 1) * weight))
    sign = bottom.xreplace({z: 1, _LOAD: 0})
    return sp.collect(sp.expand(sign * top), z), sp.collect(sp.expand(sign * bottom), z)


def characteristic_polynomial(traffic: Traffic) -> sp.Expr:
    """det(z - A). Around the ring the ratios multiply to z; the root z = 1 is no eigenvalue."""
    tops, bottoms = (
        sp.Mul(
            *(
                _mode_ratio(exhaustive)[part].xreplace({_LOAD: load}) ** traffic.ring.copies
                for load, exhaustive in zip(traffic.loads, traffic.exhaustive, strict=True)
            )
        )
        for part in (0, 1)
    )
    leading = sp.Mul(*(traffic.share(i) ** traffic.ring.copies for i in range(len(traffic.loads))))
    return (tops - z * bottoms) / ((1 - z) * leading)


def largest_root(traffic: Traffic) -> Numeric:
    """By bisection, in exact arithmetic. Between that root and 1, the ratios multiply to more than z."""
    if not all(value.is_number for value in (*traffic.loads, traffic.size)):
        raise UnavailableError("the largest root needs numbers", fix="Give them, or ask for root_bound.")
    field = Field([])
    factors = Counter(
        tuple(
            field(sp.Rational(c if c.is_Rational else c.evalf(40)))
            for part in _mode_ratio(exhaustive)
            for c in (part.coeff(z, k).xreplace({_LOAD: load}) for k in (1, 0))
        )
        for load, exhaustive in zip(traffic.loads, traffic.exhaustive, strict=True)
    )

    def is_above(x: fmpq) -> bool:
        ratios = [((a * x + b) / (c * x + d), count) for (a, b, c, d), count in factors.items()]
        product = math.prod(ratio ** (count * int(traffic.ring.copies)) for ratio, count in ratios)
        return all(ratio > 0 for ratio, _ in ratios) and bool(product > x)

    low, high = fmpq(0), fmpq(1)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if is_above(middle) else (middle, high)
    return Numeric(float(low), float(high - low) + math.ulp(float(low)))
