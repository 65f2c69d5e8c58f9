"""Limits, read off an expansion or else proposed by SymPy and confirmed."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

import sympy as sp
from flint import ctx, fmpq

from derive.verify.evaluation.asymptotics import SYMBOLIC_WORK, Expander, with_values
from derive.verify.evaluation.calculus import LONG, SHORT, End, approach, is_precise
from derive.verify.evaluation.expansions import UNIT, trend
from derive.verify.evaluation.structure import symbols_in
from derive.verify.evaluation.values import (
    ZERO,
    DivergentError,
    UndefinedError,
    UnknownError,
    Value,
    between,
    is_exact,
    is_nonzero,
    rational,
    sign,
    size,
)

if TYPE_CHECKING:
    from derive.verify.evaluation.evaluator import Bound, Evaluator

_LARGE = sp.Dummy("x", positive=True)


def limit(evaluator: Evaluator, expr: sp.Limit, bound: Bound) -> Value:
    body, variable, target, direction = expr.args
    if variable not in symbols_in(body):
        if body.is_Symbol:
            raise UnknownError  # it is meant to depend on the variable, in a way that we were not told
        return evaluator.value(body, bound)
    place = evaluator.extended(target, bound)
    sides = [1] if isinstance(place, DivergentError) else {"+": [1], "-": [-1], "+-": [1, -1]}[str(direction)]
    found: list[End] = []
    for side in sides:
        try:
            found.append(_one_sided(evaluator, body, variable, place, side, bound))
        except DivergentError as divergence:
            found.append(divergence)
        except UndefinedError:
            continue  # the function lives on the other side only
    if not found:
        raise UndefinedError
    first, last = found[0], found[-1]
    if isinstance(first, DivergentError) and isinstance(last, DivergentError):
        raise DivergentError(first.sign if first.sign == last.sign else 0)
    # Where the two sides disagree the author may well have meant one, so this is no counterexample.
    if isinstance(first, DivergentError) or isinstance(last, DivergentError) or is_nonzero(first - last):
        raise UnknownError
    return first if is_exact(first) and is_exact(last) else between(first, last)


def _one_sided(
    evaluator: Evaluator, body: sp.Expr, variable: sp.Symbol, place: End, side: int, bound: Bound
) -> Value:
    start = 2 ** max(128, 2 * evaluator.bits + 32)
    for length in (SHORT, LONG):
        with suppress(UnknownError):
            expansion = Expander(evaluator, variable, approach(place, side, start, length), bound)(body)
            scale, coefficient = expansion.leading()
            if trend(scale) < 0:
                return ZERO
            if scale == UNIT:
                value = expansion.terms[0][1] if expansion.terms else ZERO
                if is_exact(value) and all(trend(other) < 0 for other, _ in expansion.terms[1:]):
                    return value
                if is_precise(evaluator, coefficient, coefficient):
                    return coefficient
            elif is_nonzero(coefficient):
                raise DivergentError(sign(coefficient) if scale.ratio > 0 else 0)
    return _confirmed_limit(evaluator, body, variable, place, side, bound)


def _confirmed_limit(
    evaluator: Evaluator, body: sp.Expr, variable: sp.Symbol, place: End, side: int, bound: Bound
) -> Value:
    """SymPy's limit, if the function's own values close in on it."""
    infinite = isinstance(place, DivergentError)
    if not infinite and not is_exact(place):
        raise UnknownError
    x = _LARGE
    path = place.sign * x if infinite else rational(place) + side / x
    with ctx.workprec(ctx.prec + 1000):
        places = [evaluator.value(path, {x: fmpq(10**n)}) for n in (20, 40)]
        near, nearer = (evaluator.finite(body, {**bound, variable: at}) for at in places)
    evaluator.spend(SYMBOLIC_WORK)
    proposed = _proposed(with_values(evaluator, body, variable, path, bound))
    if proposed is None or proposed.has(sp.Limit) or proposed.free_symbols:
        raise UnknownError
    value = evaluator.finite(proposed, {})
    gap, last_gap = size(near - value), size(nearer - value)
    if not (last_gap < 1e-9 and (last_gap <= gap or last_gap < 1e-30)):
        raise UnknownError
    return value


@lru_cache(maxsize=2**8)
def _proposed(expr: sp.Expr) -> sp.Expr | None:
    with suppress(NotImplementedError, ValueError, TypeError, sp.PoleError, sp.PolynomialError):
        return sp.limit(expr, _LARGE, sp.oo)
    return None
