"""Taylor coefficients at 0, by arithmetic on truncated series: far quicker than differentiating."""

from functools import cache, reduce

import sympy as sp

from derive.methods.fields import Element, Field

_Series = list[Element]


def taylor(formula: sp.Expr, x: sp.Symbol, count: int) -> list[sp.Expr]:
    """The coefficients of x^0 to x^(count - 1), of a formula built from arithmetic, powers and `exp`.

    Everything that it divides by must be nonzero at x = 0.
    """
    field = Field(_constants(formula, x))
    zero = field(0)

    def times(left: _Series, right: _Series) -> _Series:
        terms = [(i, a) for i, a in enumerate(left) if a]
        return [sum((a * right[k - i] for i, a in terms if i <= k), zero) for k in range(count)]

    @cache
    def series(part: sp.Expr) -> _Series:
        if part == x or not part.has(x):
            leading = [zero, field(1)] if part == x else [field(part)]
            return (leading + [zero] * count)[:count]
        if part.is_Add:
            return [sum(column, zero) for column in zip(*map(series, part.args), strict=True)]
        if part.is_Mul:
            return reduce(times, map(series, part.args))
        base, exponent = part.as_base_exp()
        inner = series(exponent if isinstance(part, sp.exp) else base)
        if not isinstance(part, sp.exp) and not inner[0] and exponent.is_Integer and exponent > 0:
            return reduce(times, [inner] * int(exponent))
        # f = exp(u) has f' = u' f, and f = u^e has u f' = e u' f: each coefficient follows from those before.
        found = [field(part.xreplace({x: sp.S.Zero}))]
        for k in range(1, count):
            terms = [(j, inner[j] * found[k - j]) for j in range(1, k + 1) if inner[j]]
            if isinstance(part, sp.exp):
                found.append(sum((term * j for j, term in terms), zero) / k)
            else:
                power = field(exponent)
                found.append(sum((term * (power * j - (k - j)) for j, term in terms), zero) / (inner[0] * k))
        return found

    return [field.formula(coefficient) for coefficient in series(formula)]


def _constants(part: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Whatever the coefficients are built from."""
    if not part.has(x):
        return [part]
    own = [] if part.is_Add or part.is_Mul else [part.xreplace({x: sp.S.Zero})]
    return own + [constant for argument in part.args for constant in _constants(argument, x)]
