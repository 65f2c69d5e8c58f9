"""Exact fractions and balls, and the ways in which a formula can have neither as its value."""

from typing import TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq

Value: TypeAlias = fmpq | acb

ZERO, ONE, HALF = fmpq(0), fmpq(1), fmpq(1, 2)

EXACT_BITS = 100_000
"""A fraction that would be longer than this becomes a ball."""


class NoValueError(Exception):
    """A formula has no finite value here that we can vouch for."""


class UndefinedError(NoValueError):
    """A zero denominator, or an argument outside a function's domain."""


class UnknownError(NoValueError):
    """There may be a value, but it is beyond our means, or the precision, or the budget."""


class DivergentError(NoValueError):
    """A sum, integral or limit is infinite with this sign, or (sign 0) has no limit at all."""

    def __init__(self, sign: int) -> None:
        super().__init__(sign)
        self.sign = sign


def is_exact(value: object) -> bool:
    return type(value) is fmpq


def is_whole(value: object) -> bool:
    return is_exact(value) and value.q == 1  # type: ignore[attr-defined]


def whole(value: Value) -> int:
    if not is_whole(value):
        raise UndefinedError if is_exact(value) else UnknownError
    return int(value.p)


def ball(value: Value) -> acb:
    return acb(arb(value)) if is_exact(value) else value


def between(low: Value, high: Value) -> acb:
    return ball(low).union(ball(high))


def shrunk(value: Value) -> Value:
    return ball(value) if is_exact(value) and value.height_bits() > EXACT_BITS else value


def sign(value: Value) -> int:
    """The sign of the real part, where that is certain."""
    real = value if is_exact(value) else value.real
    if real > 0:
        return 1
    if real < 0:
        return -1
    if is_zero(value):
        return 0
    raise UnknownError


def is_zero(value: Value) -> bool:
    # Not `fmpq.is_zero`, which is false of zero itself in python-flint 0.9.
    return bool(value == 0)


def is_nonzero(value: Value) -> bool:
    """Whether the value is certainly not zero."""
    return bool(value != 0 if is_exact(value) else value.is_finite() and not value.contains(0))


def size(value: Value) -> arb:
    """An upper bound on the absolute value."""
    return ball(value).abs_upper()


def radius(value: Value) -> arb:
    return arb(0) if is_exact(value) else value.rad()


def fraction(number: arb) -> fmpq:
    """The midpoint of a ball."""
    if not number.is_finite():
        raise UnknownError
    mantissa, exponent = number.mid().man_exp()
    if abs(exponent) > EXACT_BITS:
        raise UnknownError
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def rational(value: fmpq) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))


def power(base: Value, exponent: Value) -> Value:
    """A real power. On a complex ball it is analytic, or else unknown."""
    if is_whole(exponent):
        count = exponent.p
        if count < 0 and not is_nonzero(base):
            raise UndefinedError if is_exact(base) else UnknownError
        if is_exact(base) and base.q == 1 and abs(base.p) <= 1:
            return ONE if count == 0 else base ** (2 - int(count % 2))
        if is_exact(base) and base.height_bits() * abs(count) <= EXACT_BITS:
            return base ** int(count)
        return ball(base) ** count
    if (side := sign(base)) == 0 and sign(exponent) > 0:
        return ZERO
    if side <= 0:
        raise UndefinedError if is_exact(exponent) else UnknownError
    if is_exact(base) and base == 1:
        return ONE
    if is_exact(base) and is_exact(exponent) and exponent.q <= base.height_bits():
        degree = int(exponent.q)
        root = fmpq(base.p.root(degree), base.q.root(degree))
        if root**degree == base:
            return power(root, fmpq(exponent.p))
    return ball(base) ** ball(exponent)


def text(value: Value, digits: int = 12) -> str:
    """A short fraction as it is; anything else to the digits that are certain, with `...` after them."""
    if is_exact(value) and value.height_bits() <= 200:
        return str(value)
    with ctx.workprec(4 * digits + 64):
        number = ball(value)
    real, imaginary = (_decimal(part, digits) for part in (number.real, number.imag))
    return real if number.imag.contains(0) else f"{real} + {imaginary}*I"


def _decimal(number: arb, digits: int) -> str:
    if number.contains(0):
        return "0" if number.is_zero() else "0.0..."
    mantissa, e, exponent = number.str(digits, radius=False).partition("e")
    return f"{mantissa}...{e}{exponent}"
