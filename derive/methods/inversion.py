"""From a transform back to its function: exactly where it is rational, and by mpmath otherwise."""

from collections.abc import Callable

import mpmath
import sympy as sp

from derive.core.derivation import Numeric
from derive.methods.fields import factored
from derive.methods.taylor import taylor

# Finding the roots of a longer polynomial, to evaluate a sum over them, takes more than a moment.
MAX_DEGREE = 40
_DEGREES = (22, 36)
_ROOT = sp.Symbol("x")


def inverse_laplace(transform: sp.Expr, s: sp.Symbol, t: sp.Symbol) -> sp.Expr | None:
    """f(t), from a proper rational transform. None if its poles cannot be named."""
    return _over_poles(
        transform,
        s,
        lambda pole, order: t ** (order - 1) * sp.exp(pole * t) / sp.factorial(order - 1),
    )


def coefficient(generating: sp.Expr, z: sp.Symbol, n: sp.Symbol) -> sp.Expr | None:
    """The coefficient of z^n in a rational function with no polynomial part but a constant."""

    def of_fraction(pole: sp.Expr, order: int) -> sp.Expr:
        ways = sp.Mul(*((n + k) / k for k in range(1, order)))
        return ways * (1 / pole) ** n / (-pole) ** order

    if not generating.is_rational_function(z):
        return None
    top, bottom = (sp.Poly(part, z) for part in factored(generating).as_numer_denom())
    if top.degree() > bottom.degree():
        return None
    constant = factored(top.LC() / bottom.LC()) if top.degree() == bottom.degree() else sp.S.Zero
    rest = _over_poles(generating - constant, z, of_fraction)
    return None if rest is None else rest + constant * sp.KroneckerDelta(n, 0)


def invert_numerically(transform: sp.Expr, s: sp.Symbol) -> Callable[[float], Numeric]:
    """f at any t > 0, where |f| <= 1 and has no jumps. The transform has no symbol but s."""
    variable = sp.Dummy()
    at = sp.lambdify(variable, transform.xreplace({s: variable}), "mpmath")

    def inverse(t: float) -> Numeric:
        # De Hoog's method takes no values to the left, where a constant time's transform has no bound.
        with mpmath.workdps(mpmath.mp.dps):
            rough, fine = (mpmath.invertlaplace(at, t, method="dehoog", degree=d) for d in _DEGREES)
            return Numeric(float(fine), 4 * float(abs(fine - rough)) + 1e-15 * abs(float(fine)) + 1e-25)

    return inverse


def _over_poles(formula: sp.Expr, x: sp.Symbol, image: Callable[[sp.Expr, int], sp.Expr]) -> sp.Expr | None:
    """Partial fractions, with each 1/(x - pole)^order replaced by its image."""
    if not formula.is_rational_function(x):
        return None
    formula, total = factored(formula), sp.S.Zero
    for part in sp.Mul.make_args(formula):
        base, power = part.as_base_exp()
        if not base.has(x) or power > 0:
            continue
        factor, order, rest = sp.Poly(base, x), int(-power), factored(formula / part)
        if factor.degree() == 1:
            pole = factored(-factor.TC() / factor.LC())
            near = taylor(rest.xreplace({x: x + pole}) / factor.LC() ** order, x, order)
            total += sp.Add(*(weight * image(pole, order - k) for k, weight in enumerate(near)))
            continue
        if order > 1 or factor.degree() > (MAX_DEGREE if formula.free_symbols == {x} else 2):
            return None
        residue = rest / base.diff(x)
        if factor.degree() == 2 and not factor.discriminant().is_negative:
            total += sp.Add(*(weight * image(pole, 1) for pole, weight in _at_both_roots(residue, factor)))
        elif factor.domain.is_ZZ or factor.domain.is_QQ:
            term = sp.Lambda(_ROOT, residue.xreplace({x: _ROOT}) * image(_ROOT, 1))
            total += sp.RootSum(sp.Poly(base.xreplace({x: _ROOT}), _ROOT), term, auto=False)
        else:
            return None
    return total


def _at_both_roots(formula: sp.Expr, quadratic: sp.Poly) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each root, and the formula there with no radical below the line."""
    a, b, _ = quadratic.all_coeffs()
    radical, square = sp.Dummy(), factored(quadratic.discriminant().as_expr())
    root = (radical - b) / (2 * a)
    top, bottom = factored(formula.xreplace({quadratic.gen: root})).as_numer_denom()
    (p, q), (u, v) = (_even_and_odd(part, radical, square) for part in (top, bottom))
    norm = u**2 - v**2 * square
    even, odd = factored((p * u - q * v * square) / norm), factored((q * u - p * v) / norm)
    return [(root.xreplace({radical: r}), even + odd * r) for r in (sp.sqrt(square), -sp.sqrt(square))]


def _even_and_odd(polynomial: sp.Expr, radical: sp.Dummy, square: sp.Expr) -> list[sp.Expr]:
    terms = sp.Poly(polynomial, radical).terms()
    return [sp.Add(*(c * square ** (k // 2) for (k,), c in terms if k % 2 == odd)) for odd in (0, 1)]
