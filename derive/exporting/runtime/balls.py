"""Numbers that carry a bound on their own error: in NumPy's floats, and in decimals of any length."""

import decimal
import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

import numpy as np

_MAX_TERMS = 20_000_000


class _Ball:
    """A value, and a bound on its distance from the truth. A bound that is not finite says nothing."""

    __slots__ = ("error", "value")
    infinity: Any
    underflow: Any
    raw: Any
    """Functions of bare values: `eps`, `negligible`, `where`, `max`, `exp`, `log`, `floor` and `power`."""

    def __init__(self, value: Any, error: Any) -> None:
        self.value, self.error = value, error

    @classmethod
    def number(cls, x: Any) -> Self:
        raise NotImplementedError

    @classmethod
    def gamma(cls, x: Any) -> Self:
        raise NotImplementedError

    @classmethod
    def constant(cls, digits: str) -> Self:
        """An irrational number, right to about its last digit."""
        x, places = cls.number(Fraction(digits)), len(Decimal(digits).as_tuple().digits)
        return cls(x.value, x.error + abs(x.value) * cls.number(Fraction(100, 10**places)).value)

    @classmethod
    def _rounded(cls, value: Any, error: Any, roundings: Any = 1) -> Self:
        return cls(value, error + abs(value) * (roundings * cls.raw.eps()) + cls.underflow)

    def __neg__(self) -> Self:
        return type(self)(-self.value, self.error)

    def __add__(self, other: Any) -> Self:
        other = self.number(other)
        total = self.value + other.value
        # Knuth's two-sum finds the rounding exactly, so that sums of whole numbers stay exact.
        part = total - self.value
        rounding = (self.value - (total - part)) + (other.value - part)
        return type(self)(total, self.error + other.error + abs(rounding))

    def __mul__(self, other: Any) -> Self:
        other = self.number(other)
        error = abs(self.value) * other.error + (abs(other.value) + other.error) * self.error
        return self._rounded(self.value * other.value, error)

    def __truediv__(self, other: Any) -> Self:
        other = self.number(other)
        quotient, least = self.value / other.value, abs(other.value) - other.error
        error = (self.error + abs(quotient) * other.error) / least
        return self._rounded(quotient, self.raw.where(least > other.error, error, self.infinity))

    def __pow__(self, other: Any) -> Self:
        other, raw = self.number(other), self.raw
        value, size = raw.power(self.value, other.value), abs(self.value)
        drift = abs(other.value) * self.error / size
        if raw.max(other.error) != 0:
            drift = drift + abs(raw.log(size)) * other.error
        error = 2 * drift * abs(value)
        sure = (10 * drift < 1) & (10 * self.error < size)
        if raw.max(raw.where(sure, 0, 1)):
            near_zero = raw.where(
                other.value > other.error, 2 * raw.power(size + self.error, other.value), self.infinity
            )
            error = raw.where(sure, error, raw.where(abs(other.value) + other.error == 0, 0, near_zero))
        return self._rounded(value, error, 2)

    def __sub__(self, other: Any) -> Self:
        return self + -self.number(other)

    def __rsub__(self, other: Any) -> Self:
        return -self + other

    def __rtruediv__(self, other: Any) -> Self:
        return self.number(other) / self

    def __rpow__(self, other: Any) -> Self:
        return self.number(other) ** self

    __radd__, __rmul__ = __add__, __mul__

    @classmethod
    def exp(cls, x: Any) -> Self:
        x = cls.number(x)
        value = cls.raw.exp(x.value)
        return cls._rounded(value, cls.raw.where(x.error < 1, 2 * x.error * value, cls.infinity), 2)

    @classmethod
    def log(cls, x: Any) -> Self:
        x = cls.number(x)
        error = cls.raw.where(2 * x.error < x.value, 2 * x.error / x.value, cls.infinity)
        return cls._rounded(cls.raw.log(x.value), error, 2)

    @classmethod
    def floor(cls, x: Any) -> Self:
        x, raw = cls.number(x), cls.raw
        value = raw.floor(x.value + 2 * x.error)
        sure = (value == raw.floor(x.value - 2 * x.error)) | (x.error <= raw.negligible())
        return cls(value, raw.where(sure, 0, cls.infinity))

    @classmethod
    def if_positive(cls, x: Any, then: Any, otherwise: Any) -> Self:
        x, then, otherwise, raw = cls.number(x), cls.number(then), cls.number(otherwise), cls.raw
        positive, sure = x.value > x.error, (abs(x.value) > x.error) | (x.error <= raw.negligible())
        error = raw.where(sure, raw.where(positive, then.error, otherwise.error), cls.infinity)
        return cls(raw.where(positive, then.value, otherwise.value), error)

    @classmethod
    def series(cls, x: Any, tops: Sequence[Any], bottoms: Sequence[Any], count: Any = math.inf) -> Self:
        """`count` terms from 1, where term k + 1 is term k times x (k + top)... / (k + bottom)..."""
        x, count, raw = cls.number(x), cls.number(count).value, cls.raw
        above, below = [*map(cls.number, tops)], [*map(cls.number, bottoms)]
        drift = raw.where(x.error <= raw.negligible(), 0, x.error / abs(x.value))
        for shift in (*above, *below):
            nearest = abs(shift.value - raw.floor(shift.value + cls.number(Fraction(1, 2)).value))
            gap = raw.where(shift.value > 0, shift.value, nearest)
            drift = drift + raw.where(shift.error == 0, 0, shift.error / gap)
        # Past every pole, the ratio of a series that has no more tops than bottoms settles or falls.
        settles = max((raw.max(-shift.value) for shift in below), default=0)
        settles = settles if len(above) <= len(below) else math.inf
        term = total = size = raw.where(count > 0, cls.number(1).value, 0)
        last, k = raw.max(count), 0
        while k + 1 < last:
            ratio = x.value
            for shift in above:
                ratio = ratio * (shift.value + k)
            for shift in below:
                ratio = ratio / (shift.value + k)
            k += 1
            term = raw.where((k < count) & (term != 0), term * ratio, 0)
            total, size = total + term, size + abs(term)
            if k % 16 == 0:
                ratio = abs(ratio)
                if len(above) == len(below):
                    ratio = raw.where(ratio > abs(x.value), ratio, abs(x.value))
                spent = (k > settles) & (abs(term) < (1 - ratio) * size * raw.eps())
                if not raw.max(raw.where(spent | (term == 0), 0, size < cls.infinity)):
                    break
                if k > _MAX_TERMS:
                    raise OverflowError(f"a sum has more than {_MAX_TERMS:,} terms")
        return cls(total, size * k * (drift + (2 + len(above) + len(below)) * raw.eps()))

    @classmethod
    def sum(cls, term: Callable[[Self], Any], first: Any, count: Any) -> Self:
        return cls._fold(cls.__add__, 0, term, first, count)

    @classmethod
    def product(cls, term: Callable[[Self], Any], first: Any, count: Any) -> Self:
        return cls._fold(cls.__mul__, 1, term, first, count)

    @classmethod
    def _fold(cls, join: Any, start: int, term: Callable[[Self], Any], first: Any, count: Any) -> Self:
        total, first, count = cls.number(start), cls.number(first), cls.number(count)
        if cls.raw.max(count.value) > _MAX_TERMS:
            raise OverflowError(f"a sum or product has more than {_MAX_TERMS:,} terms")
        for k in range(int(cls.raw.max(count.value))):
            total = cls.if_positive(cls(count.value - k, 0), join(total, term(first + k)), total)
            if not cls.raw.max(total.error < cls.infinity):
                break
        return total


class _RawFloats:
    where = staticmethod(np.where)
    exp, log, floor, power = np.exp, np.log, np.floor, np.power
    eps = staticmethod(lambda: 2.0**-52)
    negligible = staticmethod(lambda: 1e-290)
    max = staticmethod(lambda x: np.fmax.reduce(np.ravel(x), initial=0))


class _Floats(_Ball):
    """Whole arrays at once."""

    infinity, underflow, raw = np.inf, 1e-307, _RawFloats

    @classmethod
    def number(cls, x: Any) -> Self:
        if isinstance(x, cls):
            return x
        value = np.float64(x if abs(x) < 1e308 else math.inf)
        return cls(value, 0.0) if float(value) == x else cls._rounded(value, 0.0)

    @classmethod
    def gamma(cls, x: Any) -> Self:
        from scipy import special

        x = cls.number(x)
        value = special.gamma(x.value)
        drift = x.error * (abs(special.digamma(x.value)) + 1)
        return cls._rounded(value, np.where(10 * drift < 1, 2 * drift * abs(value), np.inf), 32)


class _RawDecimals:
    where = staticmethod(lambda test, then, otherwise: then if test else otherwise)
    exp = staticmethod(lambda x: Decimal(x).exp())
    log = staticmethod(lambda x: Decimal(x).ln())
    floor = staticmethod(lambda x: Decimal(x).to_integral_value(decimal.ROUND_FLOOR))
    power = staticmethod(lambda base, exponent: Decimal(base) ** exponent if exponent else Decimal(1))
    eps = staticmethod(lambda: Decimal(1).scaleb(1 - decimal.getcontext().prec))
    negligible = staticmethod(lambda: Decimal(1).scaleb(-max(290, decimal.getcontext().prec * 3 // 4)))
    max = staticmethod(lambda x: x if x == x else 0)


class _Decimals(_Ball):
    """One point at a time, at the precision of the current context, with no overflow."""

    infinity, underflow, raw = Decimal("Infinity"), 0, _RawDecimals

    def __init__(self, value: Any, error: Any) -> None:
        self.value, self.error = Decimal(value), Decimal(error)

    @classmethod
    def number(cls, x: Any) -> Self:
        if isinstance(x, cls):
            return x
        value = Decimal(x.numerator) / x.denominator if isinstance(x, Fraction) else +Decimal(x)
        return cls(value, 0) if value == x else cls._rounded(value, 0)

    @classmethod
    def gamma(cls, x: Any) -> Self:
        x = cls.number(x)
        if not abs(x.value) + x.error < _MAX_TERMS:
            return cls(0, cls.infinity)
        if x.value <= 0 and x.value == int(x.value) and x.error <= cls.raw.negligible():
            return cls(cls.infinity, 0)
        steps = max(int(x.value) - 1, 0)
        rest = x - steps
        product = math.prod((rest.value + k for k in range(steps)), start=Decimal(1))
        rising = cls._rounded(product, product * steps * rest.error, 2 * steps)
        if rest.value == 1:
            return cls(rising.value, rising.error + product * rest.error)
        # Euler's integral, cut off where the rest of it is below the precision.
        far = 3 * decimal.getcontext().prec
        return rising * far**rest * cls.exp(-far) * cls.series(far, [], [rest + 1]) / rest
