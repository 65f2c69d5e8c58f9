"""Which way round to write a difference: the way that is positive where the assumptions hold.

Signs are judged at sample points. A wrong guess costs only elegance, so floats will do.
"""

import math
import random
import re
from collections.abc import Callable, Mapping
from functools import lru_cache

import mpmath
import sympy as sp

_POINTS = 12
_REPAIRS = 300
_FUNCTIONS: Mapping[type, Callable[..., float]] = {
    sp.Add: lambda *terms: math.fsum(terms),
    sp.Mul: lambda *factors: math.prod(factors),
    sp.Pow: math.pow,
    sp.exp: math.exp,
    sp.log: math.log,
    sp.Abs: abs,
    sp.Min: min,
    sp.Max: max,
    sp.gamma: math.gamma,
    sp.factorial: lambda x: math.gamma(x + 1),
}


def looks_like_count(symbol: sp.Basic) -> bool:
    return bool(re.fullmatch("[cijkmnKMN]", getattr(symbol, "name", "")))


class _Point(dict[sp.Basic, float]):
    """Values of unknowns, drawn when first asked for. The usual point has small ones, like most loads."""

    def __init__(self, number: int) -> None:
        self.number = number

    def __missing__(self, unknown: sp.Basic) -> float:
        self[unknown] = self.draw(unknown, random.Random(f"{self.number} {unknown}"), self.number == 0)
        return self[unknown]

    def draw(self, unknown: sp.Basic, rng: random.Random, usual: bool) -> float:
        if looks_like_count(unknown):
            return rng.randint(5, 7) if usual else rng.randint(0, 8)
        return rng.uniform(0.1, 0.15) if usual else math.exp(rng.gauss(-0.5, 1.5))

    def value(self, expr: sp.Basic) -> float:
        try:
            if expr.is_Number or expr.is_NumberSymbol:
                return float(expr)
            if type(expr) in _FUNCTIONS:
                return _FUNCTIONS[type(expr)](*map(self.value, expr.args))
            if isinstance(expr, sp.hyper):
                upper, lower = ([*map(self.value, part)] for part in (expr.ap, expr.bq))
                return float(mpmath.hyper(upper, lower, self.value(expr.argument)))
            return float(expr) if isinstance(expr, sp.CRootOf) else self[expr]
        except (ArithmeticError, TypeError, ValueError, mpmath.libmp.NoConvergence):
            return math.nan

    def breaks(self, condition: sp.Basic) -> bool:
        gap = self.value(condition.gts) - self.value(condition.lts)
        return not (gap > 0 if condition.rel_op in "<>" else gap >= 0)

    def meet(self, conditions: list[sp.Basic]) -> bool:
        """Redraw one unknown of a broken condition at a time, and keep a draw that does no harm."""
        rng = random.Random(self.number)
        broken = [condition for condition in conditions if self.breaks(condition)]
        for _ in range(_REPAIRS):
            if not broken or not broken[0].free_symbols:
                break
            target = broken[0]
            unknown = rng.choice(sorted(target.free_symbols, key=lambda symbol: symbol.name))
            old, gap = self[unknown], self.value(target.gts) - self.value(target.lts)
            self[unknown] = self.draw(unknown, rng, usual=False)
            now = [condition for condition in conditions if self.breaks(condition)]
            if len(now) <= len(broken) and not self.value(target.gts) - self.value(target.lts) < gap:
                broken = now
            else:
                self[unknown] = old
        return not broken


class Signs:
    def __init__(self, assume: tuple[sp.Basic, ...], let: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> None:
        self._assume, self._let = assume, let

    def usual(self, expr: sp.Expr) -> int:
        """The sign at a typical point; 0 if there is no telling."""
        return next(iter(self._at_points(expr)), 0)

    def is_settled(self, expr: sp.Expr) -> bool:
        """Whether it seems to keep one sign wherever the assumptions hold."""
        return len(set(self._at_points(expr))) == 1

    def _at_points(self, expr: sp.Expr) -> list[int]:
        if expr.is_number and not expr.has(sp.Sum, sp.Integral, sp.Limit):
            return _sign_of_number(expr)
        values = (point.value(expr) for point in _points(self._assume, self._let))
        return [1 if value > 0 else -1 for value in values if value > 0 or value < 0]


@lru_cache(maxsize=256)
def _sign_of_number(number: sp.Expr) -> list[int]:
    """An exact number's terms may cancel to far more digits than a float has."""
    value = number.evalf(5, maxn=2000).as_real_imag()[0]
    return [1 if value > 0 else -1] if value.is_comparable and value else []


@lru_cache(maxsize=64)
def _points(assume: tuple[sp.Basic, ...], let: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> list[_Point]:
    conditions = [
        part
        for whole in assume
        for part in sp.And.make_args(whole)
        if isinstance(part, sp.Lt | sp.Le | sp.Gt | sp.Ge)
    ]
    for short, meaning in reversed(let):
        conditions = [condition.xreplace({short: meaning}) for condition in conditions]
    conditions = [condition for condition in conditions if condition.is_Relational]
    points = [point for point in map(_Point, range(_POINTS)) if point.meet(conditions)]
    for point in points:
        for short, meaning in let:
            point[short] = point.value(meaning)
    return points
