"""Series, integrals and limits. The finite part is computed, and an expansion bounds the rest."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq
from sympy.core.function import AppliedUndef

from derive.verify.evaluation.asymptotics import SYMBOLIC_WORK, Expander, closed_form, with_values
from derive.verify.evaluation.expansions import UNIT, Expansion, Scale, X, growth, trend
from derive.verify.evaluation.functions import exp
from derive.verify.evaluation.structure import corners, kinks_in, outermost, symbols_in
from derive.verify.evaluation.values import (
    ONE,
    ZERO,
    DivergentError,
    NoValueError,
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
    rational,
    shrunk,
    sign,
    size,
    whole,
)

if TYPE_CHECKING:
    from derive.verify.evaluation.evaluator import Bound, Evaluator

End: TypeAlias = Value | DivergentError

_INVERSE = Scale(degree=-ONE)
_SHORT, _LONG = 3, 8
"""Lengths of expansions: the long one is for tails that fall like a power, and for deep cancellation."""


def _x(start: int, length: int) -> Expansion:
    return Expansion(((X, ONE),), start, length)


def _approach(place: End, side: int, start: int, length: int) -> Expansion:
    """A path that nears `place` from above (side 1) or below as x grows."""
    x = _x(start, length)
    if isinstance(place, DivergentError):
        return x.scaled(fmpq(place.sign))
    return x.term(fmpq(side), _INVERSE).shifted(place)


def _is_precise(evaluator: Evaluator, part: Value, whole: Value = ONE) -> bool:
    return bool(radius(part) * 2**evaluator.bits <= size(whole))


def _tail(expansion: Expansion, of_term: Callable[[Scale, int], Value]) -> Value:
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


def _integral_of_scale(scale: Scale, start: int) -> Value:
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
    top = size(scale.range(start)) + _integral_of_scale(scale._replace(ratio=abs(scale.ratio)), start)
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
    done, total, best, length = whole(low), ZERO, None, _SHORT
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
                length = _LONG if evaluator.bits < 100 else 2 * _LONG
            best = total + _tail(expansion, _sum_of_scale)
            if _is_precise(evaluator, best, best):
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


def integral(evaluator: Evaluator, expr: sp.Integral, bound: Bound) -> Value:
    body, (variable, *ends) = outermost(expr)
    if len(ends) != 2:
        raise UnknownError
    inner = [node for node in sp.ordered(body.atoms(sp.Integral, sp.Sum)) if variable in symbols_in(node)]
    for node in inner:
        if isinstance(node, sp.Integral) or node.limits[-1].has(sp.oo):
            body = body.xreplace({node: closed_form(evaluator, node, variable, bound)})
    low, high = (evaluator.extended(end, bound) for end in ends)
    return _Quadrature(evaluator, body, variable, bound).over(low, high)


def _factors(expr: sp.Expr) -> list[sp.Expr]:
    if expr.is_Pow:
        return _factors(expr.base)
    return [factor for part in expr.args for factor in _factors(part)] if expr.is_Mul else [expr]


class _Quadrature:
    def __init__(self, evaluator: Evaluator, body: sp.Expr, variable: sp.Symbol, bound: Bound) -> None:
        self.evaluator, self.body, self.variable, self.bound = evaluator, body, variable, bound

    def over(self, low: End, high: End) -> Value:
        infinite = [end.sign if isinstance(end, DivergentError) else None for end in (low, high)]
        if infinite[0] not in (None, -1) or infinite[1] not in (None, 1):
            raise UnknownError
        if infinite == [None, None] and (direction := sign(high - low)) <= 0:  # type: ignore[operator]
            try:
                return -self.over(high, low) if direction else ZERO
            except DivergentError as divergence:
                raise DivergentError(-divergence.sign) from None
        inside = [
            place
            for place in sorted({*self._breaks(), *([ZERO] if all(infinite) else [])})
            if (infinite[0] or sign(place - low) > 0) and (infinite[1] or sign(high - place) > 0)
        ]
        total, divergences = ZERO, set()
        for a, b in pairwise([low, *inside, high]):
            try:
                total += self._smooth(a, b)
            except DivergentError as divergence:
                divergences.add(divergence.sign)
        if divergences:
            raise DivergentError(divergences.pop() if len(divergences) == 1 else 0)
        return total

    def _breaks(self) -> list[fmpq]:
        """Corners and poles that linear expressions give. Missing one costs precision, not truth."""
        gaps = [gap for kink in kinks_in(self.body) for gap in corners(kink)]
        below = [node.base for node in sp.ordered(self.body.atoms(sp.Pow)) if node.exp.is_negative]
        gaps += [factor for denominator in below for factor in _factors(denominator)]
        places = []
        for gap in gaps:
            if self.variable in symbols_in(gap):
                with suppress(NoValueError):
                    f = [self.evaluator.value(gap, {**self.bound, self.variable: fmpq(x)}) for x in range(3)]
                    if all(map(is_exact, f)) and f[2] - f[1] == f[1] - f[0] != 0:
                        places.append(f[0] / (f[0] - f[1]))
        return places

    def _at(self, x: acb, _analytic: bool = True) -> acb:
        try:
            return ball(self.evaluator.finite(self.body, {**self.bound, self.variable: x}))
        except NoValueError:
            return acb(arb.nan(), arb.nan())

    def _smooth(self, low: End, high: End) -> Value:
        (a, before), (b, after) = self._trimmed(low, 1, high), self._trimmed(high, -1, low)
        bits, left = self.evaluator.bits, self.evaluator.budget - self.evaluator.work
        tolerance = arb(2) ** -bits
        with ctx.workprec(2 * bits + 64):
            middle = acb.integral(
                self._at,
                ball(a),
                ball(b),
                rel_tol=tolerance,
                abs_tol=tolerance,
                eval_limit=max(left // 20, 1),
            )
        if not middle.is_finite():
            raise UnknownError
        return before + (middle if self.body.has(sp.I) else acb(middle.real)) + after

    def _trimmed(self, end: End, inward: int, other: End) -> tuple[Value, Value]:
        """Where the integrator may start, near an infinite or singular end, and what that leaves out."""
        infinite = isinstance(end, DivergentError)
        if not infinite and self._at(ball(end) + acb(arb(0, 2.0**-60), arb(0, 2.0**-60))).is_finite():
            return end, ZERO
        best = None
        for start in (2**n for n in (3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 32, 48, 64, 100, 200)):
            place = fmpq(-inward * start) if infinite else end + fmpq(inward, start)
            if not isinstance(other, DivergentError) and sign(other - place) != inward:
                continue
            with suppress(UnknownError, UndefinedError):
                path = _approach(end, inward, start, _SHORT)
                expansion = Expander(self.evaluator, self.variable, path, self.bound)(self.body)
                if not infinite:
                    expansion *= path.term(ONE, Scale(degree=fmpq(-2)))
                best = place, _tail(expansion, _integral_of_scale)
                if _is_precise(self.evaluator, best[1]):
                    break
        if best is None:
            raise UnknownError
        return best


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
    for length in (_SHORT, _LONG):
        with suppress(UnknownError):
            expansion = Expander(evaluator, variable, _approach(place, side, 2**128, length), bound)(body)
            scale, coefficient = expansion.leading()
            if trend(scale) < 0:
                return ZERO
            if scale == UNIT:
                value = expansion.terms[0][1] if expansion.terms else ZERO
                if is_exact(value) and all(trend(other) < 0 for other, _ in expansion.terms[1:]):
                    return value
                if _is_precise(evaluator, coefficient, coefficient):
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
    x = sp.Dummy("x", positive=True)
    path = place.sign * x if infinite else rational(place) + side / x
    with ctx.workprec(ctx.prec + 1000):
        places = [evaluator.value(path, {x: fmpq(10**n)}) for n in (20, 40)]
        near, nearer = (evaluator.finite(body, {**bound, variable: at}) for at in places)
    evaluator.spend(SYMBOLIC_WORK)
    try:
        proposed = sp.limit(with_values(evaluator, body, variable, path, bound), x, sp.oo)
    except (NotImplementedError, ValueError, TypeError, sp.PoleError, sp.PolynomialError):
        raise UnknownError from None
    if proposed.has(sp.Limit) or proposed.free_symbols:
        raise UnknownError
    value = evaluator.finite(proposed, {})
    gap, last_gap = size(near - value), size(nearer - value)
    if not (last_gap < 1e-9 and (last_gap <= gap or last_gap < 1e-30)):
        raise UnknownError
    return value
