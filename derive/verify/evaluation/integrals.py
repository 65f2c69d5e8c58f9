"""Integrals: rigorous quadrature, with an expansion at each infinite or singular end."""

from __future__ import annotations

from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING

import sympy as sp
from flint import acb, arb, ctx, fmpq

from derive.verify.evaluation.asymptotics import Expander, closed_form
from derive.verify.evaluation.calculus import SHORT, End, approach, integral_of_scale, is_precise, tail
from derive.verify.evaluation.expansions import Scale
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
    is_exact,
    sign,
)

if TYPE_CHECKING:
    from derive.verify.evaluation.evaluator import Bound, Evaluator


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
                path = approach(end, inward, start, SHORT)
                expansion = Expander(self.evaluator, self.variable, path, self.bound)(self.body)
                if not infinite:
                    expansion *= path.term(ONE, Scale(degree=fmpq(-2)))
                best = place, tail(expansion, integral_of_scale)
                if is_precise(self.evaluator, best[1]):
                    break
        if best is None:
            raise UnknownError
        return best
