"""Runs of terms in which each is a rational multiple of the one before: their closed form, and their sums."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq, fmpq_poly

from derive.core.symbols import n
from derive.methods.fields import factored

# A sum of up to this many terms is written out.
LONGEST_WRITTEN_OUT = 12

_j = sp.Dummy("j")
_Polynomial = Callable[[int], Any]


@dataclass(frozen=True)
class Run:
    """The terms w(first), ..., w(last), where w(first) = start and w(n + 1) = ratio w(n).

    `ratio` is a constant times factors n + b and b - n, above or below the line. With `digits`, terms
    that are all numbers are worked in floats of that length.
    """

    start: sp.Expr
    ratio: sp.Expr
    first: sp.Expr
    last: sp.Expr
    digits: int | None = None

    def at(self, index: sp.Expr) -> sp.Expr:
        """w(index)."""
        steps = index - self.first
        constant, varying = self.ratio.as_independent(n, as_Add=False)
        if varying == 1:
            product = varying
        elif steps.is_Integer and self._is_numeric(varying):
            product = _fold(varying.xreplace({n: n + self.first}), sp.S.One, int(steps), self.digits)[0]
        elif steps.is_Integer:
            product = sp.Mul(*(varying.xreplace({n: self.first + k}) for k in range(steps)))
        else:
            product = sp.Mul(*(self._product(factor, index) for factor in sp.Mul.make_args(varying)))
        return self.start * self._power(constant, steps) * product

    def total(self, polynomial: sp.Expr = sp.S.One, x: sp.Expr = sp.S.One) -> sp.Expr:
        """The sum of polynomial(n) x^(n - first) w(n). An endless one must converge."""
        count, ratio = sp.oo if self.last == sp.oo else self.last - self.first + 1, x * self.ratio
        weight = sp.expand(sp.S.One * polynomial).xreplace({n: self.first + _j})
        if (
            count.is_Integer
            and ratio.has(n)
            and self._is_numeric(ratio)
            and self._is_numeric(sp.S.One * polynomial)
        ):
            shifted = ratio.xreplace({n: n + self.first})
            return self.start * _fold(shifted, weight.xreplace({_j: n}), int(count), self.digits)[1]
        if count.is_Integer and count <= LONGEST_WRITTEN_OUT:
            indices = [self.first + k for k in range(count)]
            terms = (
                weight.xreplace({_j: i - self.first}) * x ** (i - self.first) * self.at(i) for i in indices
            )
            return sp.Add(*terms)
        if not ratio.has(n):
            return self.start * self._geometric(weight, ratio, count, may_be_one=x == 1)
        if count == sp.oo and not (mean := ratio * (n + 1 - self.first)).has(n):
            # Newton's expansion of the polynomial turns each of its terms into the exponential series.
            series = (step.xreplace({_j: 0}) * mean**k / sp.factorial(k) for k, step in _differences(weight))
            return self.start * sp.exp(mean) * sp.Add(*series)
        index = unused_index(self.start, ratio, count, weight)
        term = (polynomial * x ** (n - self.first)).xreplace({n: index}) * self.at(index)
        outside, inside = term.as_independent(index, as_Add=False)
        return outside * sp.Sum(inside, (index, self.first, self.last))

    def _geometric(self, weight: sp.Expr, ratio: sp.Expr, count: sp.Expr, *, may_be_one: bool) -> sp.Expr:
        """By parts: weight(j) r^j is the difference of r^j u(j), for the polynomial u below."""
        steps = _differences(weight)

        def level() -> sp.Expr:
            return sp.Add(*(step.xreplace({_j: 0}) * _choose(count, k + 1) for k, step in steps))

        if ratio == 1:
            return level()
        u = sp.Add(*(-step * ratio**k / (1 - ratio) ** (k + 1) for k, step in steps))
        end = 0 if count == sp.oo else self._power(ratio, count) * u.xreplace({_j: count})
        total = end - u.xreplace({_j: 0})
        if count == sp.oo or ratio.is_number or not may_be_one:
            return total
        return sp.Piecewise((factored(level()), sp.Eq(ratio, 1)), (total, True))

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if self.digits and base.is_number and exponent.is_number:
            return base.evalf(self.digits) ** exponent
        # With the whole part apart, r^K and r^(K + 1) are seen to share a factor.
        whole, rest = exponent.as_coeff_Add()
        return base**exponent if base.is_number else base**whole * base**rest

    def _product(self, factor: sp.Expr, index: sp.Expr) -> sp.Expr:
        """Of one linear factor, from n = first to n = index - 1."""
        if not factor.has(n):
            return factor
        line, power = factor.as_base_exp()
        slope = line.diff(n)
        low, high = (sp.expand(line.xreplace({n: at}) / abs(slope)) for at in (self.first, index))
        top, bottom = (high - 1, low - 1) if slope > 0 else (low, high)
        return (abs(slope) ** (index - self.first) * sp.factorial(top) / sp.factorial(bottom)) ** power

    def _is_numeric(self, formula: sp.Expr) -> bool:
        rational = all(atom.is_Rational or atom == n for atom in formula.atoms())
        return (
            rational and self.first.is_Integer and not formula.atoms(sp.Function) and _whole_powers(formula)
        )


def unused_index(*formulas: sp.Expr) -> sp.Symbol:
    """A letter to sum over that none of the formulas uses."""
    taken = set().union(*(formula.atoms(sp.Symbol) for formula in formulas))
    return next((index for index in sp.symbols("j i l m") if index not in taken), sp.Dummy("j"))


def _whole_powers(formula: sp.Expr) -> bool:
    return all(power.exp.is_Integer for power in formula.atoms(sp.Pow))


def _choose(top: sp.Expr, k: int) -> sp.Expr:
    return sp.Mul(*(top - i for i in range(k))) / sp.factorial(k)


def _differences(polynomial: sp.Expr) -> list[tuple[int, sp.Expr]]:
    """The polynomial in j and its forward differences, each with its order."""
    found = []
    while (polynomial := sp.expand(polynomial)) != 0:
        found.append(polynomial)
        polynomial = polynomial.xreplace({_j: _j + 1}) - polynomial
    return list(enumerate(found))


def weighted_terms(up: _Polynomial, down: _Polynomial, f: _Polynomial, first: int, end: int, w: Any) -> Any:
    """Each term w is the one before times up(k)/down(k). Gives the last, and the sum of f(k) w before it."""
    total = 0
    for k in range(first, end):
        total = total + f(k) * w
        w = w * up(k) / down(k)
    return w, total


@cache
def _fold(ratio: sp.Expr, weight: sp.Expr, count: int, digits: int | None) -> tuple[sp.Expr, sp.Expr]:
    """`weighted_terms` from 1 at n = 0, in halves, so that few of the products are of long numbers."""
    parts = (*ratio.as_numer_denom(), weight)
    up, down, f = (fmpq_poly([fmpq(c.p, c.q) for c in sp.Poly(p, n).all_coeffs()[::-1]]) for p in parts)

    def joined(low: int, high: int) -> tuple[Any, Any]:
        if high - low <= 32:
            return weighted_terms(up, down, f, low, high, arb(1) if digits else fmpq(1))
        (term, total), (growth, rest) = joined(low, (low + high) // 2), joined((low + high) // 2, high)
        return term * growth, total + term * rest

    with ctx.workdps(digits or 15):
        term, total = joined(0, count)
        return _as_sympy(term, digits), _as_sympy(total, digits)


def _as_sympy(number: Any, digits: int | None) -> sp.Expr:
    if isinstance(number, arb):
        mantissa, exponent = map(int, number.mid().man_exp())
        return sp.Float(mantissa, digits) * sp.Float(2, digits) ** exponent
    return sp.Rational.from_coprime_ints(int(number.numerator), int(number.denominator))
