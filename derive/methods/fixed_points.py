"""The least root in [0, 1] of x = f(x), for an f that is a generating function or a transform."""

import mpmath
import sympy as sp

from derive.core.errors import UnavailableError
from derive.methods.fields import factored

_DIGITS = 40
_MAX_EXACT_DEGREE = 12


def least_fixed_point(f: sp.Expr, x: sp.Symbol, *, below_one: bool = False) -> sp.Expr:
    """Exact where there is a way to write it, and else a float. `below_one` says that 1 is a larger root."""
    if isinstance(f, sp.exp) and not (slope := f.exp.diff(x)).has(x) and slope != 0:
        return -sp.LambertW(-slope * f.xreplace({x: 0})) / slope
    numbers_only = f.free_symbols <= {x}
    if f.is_rational_function(x):
        polynomial = sp.Poly(factored((f - x) / (1 - x if below_one else 1)).as_numer_denom()[0], x)
        if polynomial.degree() == 1:
            return factored(-polynomial.TC() / polynomial.LC())
        if polynomial.degree() == 2:
            # f(0) is a product of rates. With that end positive, the least root has the minus sign.
            sign = -1 if polynomial.TC().could_extract_minus_sign() else 1
            a, b, c = (sign * coefficient for coefficient in polynomial.all_coeffs())
            return (-b - sp.sqrt(b**2 - 4 * a * c)) / (2 * a)
        if numbers_only and polynomial.degree() <= _MAX_EXACT_DEGREE and polynomial.domain.is_ZZ:
            return next(root for root in polynomial.real_roots() if root >= 0)
    if not numbers_only:
        raise UnavailableError("this rests on a root that has no formula", fix="Give every symbol a number.")
    return _by_bisection(f, x)


def _by_bisection(f: sp.Expr, x: sp.Symbol) -> sp.Float:
    """f is convex, so it is above x before the root and below it from there to 1."""
    variable = sp.Dummy()
    at = sp.lambdify(variable, f.xreplace({x: variable}), "mpmath")
    with mpmath.workdps(3 * _DIGITS):
        low, high = mpmath.mpf(0), mpmath.mpf(1)
        while high - low > high / 10**_DIGITS:
            middle = (low + high) / 2
            low, high = (middle, high) if at(middle) > middle else (low, middle)
        return sp.Float(high, _DIGITS)
