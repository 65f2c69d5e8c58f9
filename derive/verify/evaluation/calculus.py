"""Series, and the tails that they share with integrals. An expansion bounds what is not computed."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp
from flint import acb, arb, fmpq
from sympy.core.function import AppliedUndef

from derive.verify.evaluation.asymptotics import Expander
from derive.verify.evaluation.expansions import Expansion, Scale, X, growth, trend
from derive.verify.evaluation.functions import exp
from derive.verify.evaluation.structure import symbols_in
from derive.verify.evaluation.values import (
    ONE,
    ZERO,
    DivergentError,
    UndefinedError,
    UnknownError,
    Value,
    ball,
    between,
    is_exact,
    is_nonzero,
    is_whole,
    power,
    radius,
    shrunk,
    sign,
    size,
    whole,
)

if TYPE_CHECKING:
    from derive.verify.evaluation.evaluator import Bound, Evaluator

End: TypeAlias = Value | DivergentError

_INVERSE = Scale(degree=-ONE)
SHORT, LONG = 3, 8
"""Lengths of expansions: the long one is for tails that fall like a power, and for deep cancellation."""


def _x(start: int, length: int) -> Expansion:
    return Expansion(((X, ONE),), start, length)


def approach(place: End, side: int, start: int, length: int) -> Expansion:
    """A path that nears `place` from above (side 1) or below as x grows."""
    x = _x(start, length)
    if isinstance(place, DivergentError):
        return x.scaled(fmpq(place.sign))
    return x.term(fmpq(side), _INVERSE).shifted(place)


def is_precise(evaluator: Evaluator, part: Value, whole: Value = ONE) -> bool:
    return bool(radius(part) * 2**evaluator.bits <= size(whole))


def tail(expansion: Expansion, of_term: Callable[[Scale, int], Value]) -> Value:
    """The sum or integral of an expansion from its start on."""
    if not expansion.terms:
        return ZERO
    scale, coefficient = expansion.leading()
    if scale.ratio > 0 and growth(scale) >= growth(_INVERSE):
        raise DivergentError(sign(coefficient)) if is_nonzero(coefficient) else UnknownError
    if scale.ratio < 0 and trend(scale) >= 0:
        raise DivergentError(0) if is_nonzero(coefficient) else UnknownError
    total = ZERO
    for scale, coefficient in expansion.terms:
        if scale.ratio < 0 and not is_exact(coefficient):
            # A varying coefficient could undo the cancellation between terms.
            top = of_term(scale._replace(ratio=-scale.ratio), expansion.start) * size(coefficient)
            total += between(-top, top)
        else:
            total += coefficient * of_term(scale, expansion.start)
    return total


def integral_of_scale(scale: Scale, start: int) -> Value:
    if growth(scale)[:2] == (0, 0):
        if scale.degree >= -1 or scale.ratio < 0:
            raise UnknownError
        if scale.logs == 0:
            return power(fmpq(start), scale.degree + 1) / -(scale.degree + 1)
        rate = ball(-scale.degree - 1)
        return (rate * arb(start).log()).gamma_upper(ball(scale.logs + 1)) / rate ** ball(scale.logs + 1)
    if not (slope := scale.slope(start)) < 0 or scale.ratio < 0:
        raise UnknownError
    return between(ZERO, acb(scale.magnitude(start) / -slope))


def _sum_of_scale(scale: Scale, start: int) -> Value:
    if scale.is_power and scale.degree < -1:
        return ball(-scale.degree).zeta(start)
    if scale.ratio == -1 and scale._replace(ratio=ONE).is_power:
        return (-1) ** start * acb(-1).lerch_phi(ball(-scale.degree), start)
    if scale.tower == scale.logs == 0 and is_whole(scale.degree) and 0 <= scale.degree <= 30:
        return _polynomial_times_geometric(scale.ratio * exp(scale.rate), whole(scale.degree), start)
    top = size(scale.range(start)) + integral_of_scale(scale._replace(ratio=abs(scale.ratio)), start)
    return between(-top if scale.ratio < 0 else ZERO, top)


def _polynomial_times_geometric(ratio: Value, degree: int, start: int) -> Value:
    """The sum of k^degree ratio^k from `start` on, by Euler's transformation."""
    if not size(ratio) < 1:
        raise UnknownError
    total, differences = ZERO, [(start + step) ** degree for step in range(degree + 1)]
    for order in range(degree + 1):
        total += differences[0] * ratio**order / (1 - ratio) ** (order + 1)
        differences = [b - a for a, b in pairwise(differences)]
    return total * power(ratio, fmpq(start))


def series(evaluator: Evaluator, term: sp.Expr, index: sp.Symbol, low: End, high: End, bound: Bound) -> Value:
    if isinstance(low, DivergentError):
        mirrored = sp.Sum(term.subs(index, -index), (index, 1, sp.oo))
        if low.sign != -1 or not isinstance(high, DivergentError):
            raise UnknownError
        return evaluator.value(sp.Add(mirrored, sp.Sum(term, (index, 0, sp.oo)), evaluate=False), bound)
    if not isinstance(high, DivergentError) or high.sign != 1:
        raise UnknownError
    if any(index in symbols_in(unknown) for unknown in term.atoms(sp.Indexed, AppliedUndef)):
        raise UnknownError
    done, total, best, length = whole(low), ZERO, None, SHORT
    for start in (max(done, 0) + 8 * 2**doubling for doubling in range(10)):
        if best is not None and evaluator.work * 3 > evaluator.budget:
            break
        for k in range(done, start):
            total = shrunk(total + evaluator.finite(term, {**bound, index: fmpq(k)}))
            total = ball(total) if k - whole(low) > 128 else total
        done = start
        with suppress(UnknownError, UndefinedError):
            expansion = Expander(evaluator, index, _x(start, length), bound)(term)
            if expansion.terms and growth(expansion.terms[0][0])[:2] == (0, 0):
                length = LONG if evaluator.bits < 100 else 2 * LONG
            best = total + tail(expansion, _sum_of_scale)
            if is_precise(evaluator, best, best):
                break
    if best is None:
        raise UnknownError
    return best


def infinite_product(
    evaluator: Evaluator, factor: sp.Expr, index: sp.Symbol, low: End, high: End, bound: Bound
) -> Value:
    try:
        return exp(series(evaluator, sp.log(factor, evaluate=False), index, low, high, bound))
    except DivergentError as divergence:
        if divergence.sign == -1:
            return ZERO
        raise (divergence if divergence.sign else UnknownError) from None
