"""Asymptotic expansions with rigorous remainders: what bounds the tail of a series or integral.

An expansion is a sum of terms `c(x) * scale(x)`, true for every x from `start` on, in which each `c(x)`
stays inside a given ball. An exact coefficient is therefore a constant, and a wide one a remainder.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from math import factorial
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from derive.verify.evaluation import functions
from derive.verify.evaluation.values import (
    HALF,
    ONE,
    ZERO,
    UnknownError,
    Value,
    ball,
    between,
    fraction,
    is_exact,
    is_nonzero,
    is_whole,
    is_zero,
    power,
    sign,
    whole,
)


class Scale(NamedTuple):
    """`x^(tower x) e^(rate x) ratio^x x^degree log(x)^logs`. The ratio is negative only where x is whole."""

    tower: fmpq = ZERO
    rate: fmpq = ZERO
    ratio: fmpq = ONE
    degree: fmpq = ZERO
    logs: fmpq = ZERO

    def __hash__(self) -> int:
        # python-flint hashes a fraction by way of `fractions`, which would be a third of all the time here.
        return hash((self.rate.p, self.ratio.p, self.degree.p))

    def times(self, other: "Scale") -> "Scale":
        a, b = self, other
        return Scale(a[0] + b[0], a[1] + b[1], a[2] * b[2], a[3] + b[3], a[4] + b[4])

    def raised(self, exponent: fmpq) -> "Scale":
        ratio = power(self.ratio, exponent)
        if not is_exact(ratio):
            raise UnknownError
        tower, rate, _, degree, logs = (part * exponent for part in self)
        return Scale(tower, rate, ratio, degree, logs)

    def over(self, other: "Scale") -> "Scale":
        return self.times(other.raised(-ONE))

    @property
    def is_power(self) -> bool:
        return bool(self.tower == 0 and self.rate == 0 and self.ratio == 1 and self.logs == 0)

    def magnitude(self, x: int) -> arb:
        log = arb(x).log()
        exponent = (self.tower * log + _full_rate(self)) * x + self.degree * log + self.logs * log.log()
        return exponent.exp()

    def slope(self, start: int) -> arb:
        """An upper bound, from `start` on, of the derivative of the logarithm of the magnitude."""
        if self.tower > 0:
            raise UnknownError
        log = arb(start).log()
        slower = (max(self.degree, ZERO) + max(self.logs, ZERO) / log) / start
        return self.tower * (log + 1) + _full_rate(self) + slower

    def range(self, start: int) -> Value:
        """A ball that holds every value from `start` on."""
        if self == UNIT:
            return ONE
        if growth(self)[:2] == (0, 0):
            falls = self.degree + max(self.logs, ZERO) / arb(start).log() <= 0
        else:
            falls = self.slope(start) <= 0
        if not falls:
            raise UnknownError
        top = acb(self.magnitude(start))
        return between(-top if self.ratio < 0 else ZERO, top)


UNIT, X, LOG, X_LOG = Scale(), Scale(degree=ONE), Scale(logs=ONE), Scale(degree=ONE, logs=ONE)


def _full_rate(scale: Scale) -> arb:
    return scale.rate + arb(abs(scale.ratio)).log()


@lru_cache(maxsize=2**12)
def growth(scale: Scale) -> tuple[fmpq, ...]:
    """A key that orders scales by how fast they grow."""
    with ctx.workprec(512):
        return scale.tower, fraction(_full_rate(scale)), scale.degree, scale.logs


@lru_cache(maxsize=2**12)
def trend(scale: Scale) -> int:
    """1 if the scale grows without bound, -1 if it dies away, and 0 if neither."""
    return (growth(scale) > growth(UNIT)) - (growth(scale) < growth(UNIT))


@dataclass(frozen=True)
class Expansion:
    """Terms in order of growth, the fastest first, and at most `length` of them."""

    terms: tuple[tuple[Scale, Value], ...]
    start: int
    length: int

    def of(self, terms: Iterable[tuple[Scale, Value]]) -> "Expansion":
        """Another expansion over the same range."""
        merged: dict[Scale, Value] = {}
        for scale, coefficient in terms:
            merged[scale] = merged.get(scale, ZERO) + coefficient
        kept = [term for term in merged.items() if not is_zero(term[1])]
        if len(kept) > 1:
            kept.sort(key=lambda term: growth(term[0]), reverse=True)
        if len(kept) > self.length:
            kept[self.length - 1 :] = [self._folded(kept[self.length - 1 :])]
        return Expansion(tuple(kept), self.start, self.length)

    def term(self, coefficient: Value, scale: Scale = UNIT) -> "Expansion":
        return self.of([(scale, coefficient)])

    def _folded(self, terms: Iterable[tuple[Scale, Value]]) -> tuple[Scale, Value]:
        (first, total), *rest = terms
        return first, sum((c * scale.over(first).range(self.start) for scale, c in rest), total)

    def leading(self) -> tuple[Scale, Value]:
        """The whole expansion as a single term."""
        return self._folded(self.terms) if self.terms else (UNIT, ZERO)

    def range(self) -> Value:
        return sum((c * scale.range(self.start) for scale, c in self.terms), ZERO)

    def sign(self) -> int:
        scale, coefficient = self.leading()
        if scale.ratio < 0:
            raise UnknownError
        return sign(coefficient)

    def __add__(self, other: "Expansion") -> "Expansion":
        return self.of(self.terms + other.terms)

    def __sub__(self, other: "Expansion") -> "Expansion":
        return self + other.scaled(-ONE)

    def __mul__(self, other: "Expansion") -> "Expansion":
        return self.of((s.times(t), c * d) for s, c in self.terms for t, d in other.terms)

    def scaled(self, factor: Value) -> "Expansion":
        return self.of((scale, c * factor) for scale, c in self.terms)

    def shifted(self, constant: Value) -> "Expansion":
        return self + self.term(constant)

    def _factored(self) -> tuple[Scale, Value, "Expansion"]:
        """`scale`, `c` and `h`, for `c * scale * (1 + h)`."""
        if not self.terms or not is_nonzero(self.terms[0][1]):
            raise UnknownError
        (scale, c), *rest = self.terms
        return scale, c, self.of((other.over(scale), d / c) for other, d in rest)

    def _taylor(self, coefficients: list[Value]) -> "Expansion":
        """A polynomial in this expansion. The caller makes the last coefficient Lagrange's remainder."""
        total = self.of([])
        for coefficient in reversed(coefficients):
            total = (total * self).shifted(coefficient)
        return total

    def _log1p(self) -> "Expansion":
        n, inside = self.length, 1 + self.range()
        if sign(inside) <= 0:
            raise UnknownError
        terms = [fmpq((-1) ** (j + 1), j) for j in range(1, n + 1)]
        return self._taylor([ZERO, *terms[:-1], terms[-1] * power(inside, fmpq(-n))])

    def log(self) -> "Expansion":
        scale, c, small = self._factored()
        if scale.logs != 0:
            raise UnknownError
        rate = scale.rate + functions.log(scale.ratio)
        parts = [(X_LOG, scale.tower), (X, rate), (LOG, scale.degree), (UNIT, functions.log(c))]
        return self.of(parts) + small._log1p()

    def exp(self) -> "Expansion":
        exact = {scale: c for scale, c in self.terms if scale in (X_LOG, X, LOG) and is_exact(c)}
        rest = [term for term in self.terms if term[0] not in exact]
        steady = self.of(term for term in rest if trend(term[0]) == 0).range()
        small = self.of(term for term in rest if trend(term[0]) < 0)
        series = [fmpq(1, factorial(j)) for j in range(self.length + 1)]
        series[-1] *= functions.exp(small.range())
        scale = Scale(exact.get(X_LOG, ZERO), exact.get(X, ZERO), ONE, exact.get(LOG, ZERO))
        result = self.term(functions.exp(steady), scale) * small._taylor(series)
        loose = self.of(term for term in rest if trend(term[0]) > 0)
        return result * loose._bound_on_exp() if loose.terms else result

    def _bound_on_exp(self) -> "Expansion":
        """For exponents such as -x^2, which no scale matches: between 0 and a scale that is larger."""
        scale, c = self.leading()
        if scale.ratio < 0 or not ball(c).imag.is_zero():
            raise UnknownError
        unit = X if growth(scale) >= growth(X) else LOG
        excess = scale.over(unit)
        if trend(excess) <= 0:
            top = (ball(c) * excess.range(self.start)).real.upper()
        elif sign(c) < 0:
            top = (ball(c).real.upper() / ball(excess.raised(-ONE).range(self.start)).real.upper()).upper()
        else:
            raise UnknownError
        slope = fmpq((fraction(top.max(arb(-(10**6))).upper()) * 2**40).ceil(), 2**40)
        return self.term(between(ZERO, ONE), Scale(rate=slope) if unit == X else Scale(degree=slope))

    def raised(self, exponent: Value) -> "Expansion":
        if is_whole(exponent) and 0 <= exponent <= 8:
            return self._taylor([ZERO] * whole(exponent) + [ONE])
        if not self.terms:
            return self.term(power(ZERO, exponent))
        scale, c, small = self._factored()
        if scale != UNIT and not (is_exact(exponent) and is_exact(power(scale.ratio, exponent))):
            return self.log().scaled(exponent).exp()
        series = [functions.binomial(exponent, fmpq(j)) for j in range(self.length + 1)]
        series[-1] *= power(1 + small.range(), exponent - self.length)
        lead = self.term(power(c, exponent), scale if scale == UNIT else scale.raised(exponent))
        return lead * small._taylor(series)

    def to_the(self, exponent: "Expansion") -> "Expansion":
        """A power whose exponent varies too. `c^(a x + b)` is kept exact, so that such terms can cancel."""
        if not self.terms and exponent.sign() > 0:
            return self
        scale, c, small = self._factored()
        parts = dict(exponent.terms)
        slope, offset = parts.pop(X, ZERO), parts.pop(UNIT, ZERO)
        if parts or not (scale.is_power and is_exact(c) and is_exact(slope)):
            return (exponent * self.log()).exp()
        if not is_exact(ratio := power(c, slope)):
            return (exponent * self.log()).exp()
        steep = self.term(ONE, Scale(tower=scale.degree * slope, ratio=ratio))
        return steep * self.term(c, scale).raised(offset) * (exponent * small._log1p()).exp()

    def gamma(self) -> "Expansion":
        """Stirling's series, whose remainder lies between 0 and the first term left out."""
        if self.sign() <= 0:
            raise UnknownError
        count = (self.length + 1) // 2
        series = [ZERO] * (2 * count)
        series[1::2] = [fmpq.bernoulli(2 * j) / (2 * j * (2 * j - 1)) for j in range(1, count + 1)]
        series[-1] = between(ZERO, series[-1])
        exponent = self.raised(-ONE)._taylor(series) - self
        return (self.to_the(self.shifted(-HALF)) * exponent.exp()).scaled((2 * acb.pi()).sqrt())
