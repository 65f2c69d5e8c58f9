"""Standard functions of values: exact where the result is a fraction, and balls elsewhere.

The integrator calls these on complex balls, so each one is analytic on its argument or raises.
"""

from collections.abc import Callable
from functools import partial, reduce
from math import prod

import sympy as sp
from flint import acb, arb, fmpq, fmpz, fmpz_poly

from derive.verify.evaluation.values import (
    HALF,
    ONE,
    ZERO,
    UndefinedError,
    UnknownError,
    Value,
    ball,
    is_exact,
    is_nonzero,
    is_whole,
    power,
    sign,
    whole,
)

_LARGEST_EXACT_ARGUMENT = 5000


def _is_small_whole(x: Value) -> bool:
    return is_whole(x) and abs(x) <= _LARGEST_EXACT_ARGUMENT


def _positive(x: Value) -> acb:
    if sign(x) <= 0:
        raise UndefinedError
    return ball(x)


def _inside_unit_interval(x: Value) -> acb:
    _positive(1 - x), _positive(1 + x)
    return ball(x)


def _exact_at(argument: int, result: int, elsewhere: Callable[[Value], Value]) -> Callable[[Value], Value]:
    return lambda x: fmpq(result) if is_exact(x) and x == argument else elsewhere(x)


def _meromorphic(name: str, at_zero: int) -> Callable[[Value], Value]:
    return _exact_at(0, at_zero, lambda x: getattr(ball(x), name)())


exp = _meromorphic("exp", 1)


def log(x: Value, base: Value | None = None) -> Value:
    if base is not None:
        return log(x) * power(log(base), -ONE)
    return ZERO if is_exact(x) and x == 1 else _positive(x).log()


def gamma(x: Value) -> Value:
    if is_whole(x) and x <= 0:
        raise UndefinedError
    return fmpq(fmpz.fac_ui(whole(x) - 1)) if _is_small_whole(x) else ball(x).gamma()


def rising(x: Value, count: Value) -> Value:
    if _is_small_whole(count) and count >= 0:
        return prod((x + step for step in range(whole(count))), start=ONE)
    return gamma(x + count) / gamma(x)


def binomial(n: Value, k: Value) -> Value:
    if is_whole(n) and is_whole(k):
        if n < 0 and k < 0:  # conventions differ
            raise UndefinedError
        if n >= 0:
            k = min(k, n - k)
    if is_whole(k) and k < 0:
        return ZERO
    if is_whole(n) and _is_small_whole(k) and 0 <= n < 2**31:
        return fmpq(fmpz.bin_uiui(whole(n), whole(k)))
    if _is_small_whole(k):
        return rising(n - k + 1, k) / gamma(k + 1)
    return gamma(n + 1) * ball(k + 1).rgamma() * ball(n - k + 1).rgamma()


def _double_factorial(n: Value) -> Value:
    if whole(n) < -1:
        raise UndefinedError
    count = fmpq((whole(n) + 1) // 2)
    return power(fmpq(2), count) * rising(HALF if whole(n) % 2 else ONE, count)


def _harmonic(n: Value, order: Value = ONE) -> Value:
    _positive(n + 1)
    if _is_small_whole(n):
        return sum((power(fmpq(k), -order) for k in range(1, whole(n) + 1)), ZERO)
    if order == 1:
        return ball(n + 1).digamma() + arb.const_euler()
    return ball(order).zeta() - ball(order).zeta(ball(n + 1))


def _floor(x: Value) -> Value:
    if is_exact(x):
        return fmpq(x.floor())
    if (only := x.real.floor().unique_fmpz()) is None or x.real.contains_integer():
        raise UnknownError
    return fmpq(only)


def _absolute(x: Value) -> Value:
    # A ball that reaches the real axis may be the integrator's, which needs the analytic continuation.
    return x * sign(x) if is_exact(x) or x.imag.contains(0) else acb(abs(x))


def _extreme(side: int, *values: Value) -> Value:
    return reduce(lambda best, other: other if sign(other - best) == side else best, values)


def _step(x: Value, at_zero: Value = HALF) -> Value:
    if sign(x) == 0 and at_zero == HALF:  # conventions differ
        raise UndefinedError
    return (at_zero, ONE, ZERO)[sign(x)]


def _impulse(x: Value, *_: Value) -> Value:
    if not is_nonzero(x) or not is_exact(x):
        raise UnknownError
    return ZERO


def _upper_gamma(s: Value, x: Value) -> Value:
    return gamma(s) if is_exact(x) and x == 0 else _positive(x).gamma_upper(ball(s))


def _lower_gamma(s: Value, x: Value) -> Value:
    return ZERO if is_exact(x) and x == 0 and sign(s) > 0 else _positive(x).gamma_lower(ball(s))


def _bessel(name: str, order: Value, x: Value) -> Value:
    entire = is_whole(order) and name in ("bessel_i", "bessel_j")
    return getattr(ball(x) if entire else _positive(x), name)(ball(order))


def _lambert(x: Value, branch: Value = ZERO) -> Value:
    _positive(x + exp(-ONE))
    if branch != 0:
        _positive(-x)
    return ball(x).lambertw(whole(branch))


def _polylog(s: Value, x: Value) -> Value:
    if not (is_exact(x) and x == 1):
        _positive(1 - x)
    return ball(x).polylog(ball(s))


def algebraic(root: sp.CRootOf) -> Value:
    """A real root of a polynomial. SymPy counts the real roots first, from the least."""
    polynomial = fmpz_poly([int(c) for c in reversed(root.poly.all_coeffs())])
    real = sorted((z.real for z, _ in polynomial.complex_roots() if z.imag.is_zero()), key=arb.mid)
    if root.index >= len(real):
        raise UnknownError
    return acb(real[root.index])


CONSTANTS: dict[sp.Basic, Callable[[], Value]] = {
    sp.pi: acb.pi,
    sp.E: lambda: exp(ONE),
    sp.I: lambda: acb(0, 1),
    sp.EulerGamma: lambda: acb(arb.const_euler()),
}

FUNCTIONS: dict[type, Callable[..., Value]] = {
    sp.exp: exp,
    sp.log: log,
    sp.gamma: gamma,
    sp.loggamma: lambda x: _positive(x).lgamma(),
    sp.factorial: lambda n: gamma(n + 1),
    sp.factorial2: _double_factorial,
    sp.binomial: binomial,
    sp.RisingFactorial: rising,
    sp.FallingFactorial: lambda x, count: rising(x - count + 1, count),
    sp.beta: lambda a, b: gamma(a) * gamma(b) / gamma(a + b),
    sp.uppergamma: _upper_gamma,
    sp.lowergamma: _lower_gamma,
    sp.polygamma: lambda order, x: _positive(x).polygamma(whole(order)),
    sp.digamma: lambda x: ball(x).digamma(),
    sp.harmonic: _harmonic,
    sp.zeta: lambda s, a=ONE: ball(s).zeta(_positive(a)),
    sp.polylog: _polylog,
    sp.LambertW: _lambert,
    sp.Ei: lambda x: acb(arb(x).ei()) if is_exact(x) else _positive(x).ei(),
    sp.expint: lambda order, x: _positive(x).expint(ball(order)),
    sp.Abs: _absolute,
    sp.sign: lambda x: fmpq(sign(x)),
    sp.floor: _floor,
    sp.ceiling: lambda x: -_floor(-x),
    sp.Mod: lambda a, b: a - b * _floor(a * power(b, -ONE)),
    sp.Min: partial(_extreme, -1),
    sp.Max: partial(_extreme, 1),
    sp.Heaviside: _step,
    sp.DiracDelta: _impulse,
    sp.KroneckerDelta: lambda i, j: ONE if sign(i - j) == 0 else ZERO,
    sp.atan: _exact_at(0, 0, lambda x: ball(x).atan() if abs(ball(x).imag) < 1 else _positive(x).atan()),
    sp.asin: lambda x: x * acb.pi() / 2 if is_whole(x) and abs(x) <= 1 else _inside_unit_interval(x).asin(),
    sp.acos: lambda x: acb.pi() / 2 - FUNCTIONS[sp.asin](x),
    sp.atanh: _exact_at(0, 0, lambda x: _inside_unit_interval(x).atanh()),
    sp.cot: lambda x: ball(x).cot(),
    sp.coth: lambda x: ball(x).coth(),
    sp.csc: lambda x: ball(x).csc(),
    **{getattr(sp, name): _meromorphic(name, 0) for name in ("sin", "tan", "sinh", "tanh", "erf", "erfi")},
    **{getattr(sp, name): _meromorphic(name, 1) for name in ("cos", "cosh", "sec", "sech", "erfc")},
    **{getattr(sp, f"bessel{kind}"): partial(_bessel, f"bessel_{kind}") for kind in "ijky"},
}
