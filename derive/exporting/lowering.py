"""Any formula in a few operations, so that each target language needs only those.

They are arithmetic, powers, `exp`, `log`, `gamma`, `floor`, and the functions defined here.
"""

from collections.abc import Callable
from functools import cache

import sympy as sp

from derive.core.errors import UnavailableError

HALF = sp.S.Half

IfPositive = sp.Function("if_positive")
"""`IfPositive(x, then, otherwise)`."""


class Series(sp.Function):
    """`Series(x, tops, bottoms, count)`: terms from 1 whose ratio is x (k + top)... / (k + bottom)..."""

    is_commutative = True


class Loop(sp.Function):
    """`Loop(index, term, first, count)`, whose index is a `Dummy`."""


class SumLoop(Loop):
    pass


class ProductLoop(Loop):
    pass


class Constant(sp.Symbol):
    """An irrational number, named by its digits."""


_REWRITES: dict[type, Callable[..., sp.Expr]] = {
    sp.factorial: lambda n: sp.gamma(n + 1, evaluate=False),
    sp.binomial: lambda n, k: _binomial(n, k),
    sp.RisingFactorial: lambda x, k: sp.gamma(x + k) / sp.gamma(x),
    sp.FallingFactorial: lambda x, k: sp.gamma(x + 1) / sp.gamma(x - k + 1),
    sp.beta: lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    sp.loggamma: lambda x: sp.log(sp.gamma(x)),
    sp.lowergamma: lambda a, x: x**a * sp.exp(-x) / a * sp.hyper([1], [a + 1], x),
    sp.uppergamma: lambda a, x: sp.gamma(a) - sp.lowergamma(a, x, evaluate=False),
    sp.besseli: lambda v, x: (x / 2) ** v / sp.gamma(v + 1) * sp.hyper([], [v + 1], x**2 / 4),
    sp.besselj: lambda v, x: (x / 2) ** v / sp.gamma(v + 1) * sp.hyper([], [v + 1], -(x**2) / 4),
    sp.erf: lambda x: 2 * x * sp.exp(-(x**2)) / sp.sqrt(sp.pi) * sp.hyper([1], [3 * HALF], x**2),
    sp.erfc: lambda x: 1 - sp.erf(x),
    sp.cos: lambda x: sp.hyper([], [HALF], -(x**2) / 4),
    sp.sin: lambda x: x * sp.hyper([], [3 * HALF], -(x**2) / 4),
    sp.cosh: lambda x: (sp.exp(x) + sp.exp(-x)) / 2,
    sp.sinh: lambda x: (sp.exp(x) - sp.exp(-x)) / 2,
    sp.ceiling: lambda x: -sp.floor(-x, evaluate=False),
    sp.Mod: lambda x, y: x - y * sp.floor(x / y),
    sp.Abs: lambda x: IfPositive(x, x, -x),
    sp.sign: lambda x: IfPositive(x, 1, IfPositive(-x, -1, 0)),
    sp.Max: lambda x, *rest: IfPositive(x - sp.Max(*rest), x, sp.Max(*rest)),
    sp.Min: lambda x, *rest: IfPositive(x - sp.Min(*rest), sp.Min(*rest), x),
    sp.Heaviside: lambda x, at_zero: IfPositive(x, 1, IfPositive(-x, 0, at_zero)),
    sp.KroneckerDelta: lambda i, j: choice(sp.Eq(i, j, evaluate=False), 1, 0),
    sp.UnevaluatedExpr: lambda x: x,
}
_KEPT = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.gamma, sp.floor, IfPositive)


def lower(formula: sp.Expr, constant_digits: int) -> sp.Expr:
    """Raises `UnavailableError` where the formula holds something with no such form."""

    @cache
    def walk(e: sp.Basic) -> sp.Basic:
        if e.is_Symbol or e.is_Rational or e in (sp.oo, -sp.oo, sp.nan):
            return e
        if e.is_Float:
            return Constant(str(e)) if e._prec > 100 else sp.Rational(str(e))
        if e is sp.E:
            return sp.exp(1, evaluate=False)
        if e.is_number and (e.has(sp.CRootOf, sp.I) or not isinstance(e, (*_KEPT, *_REWRITES))):
            return _constant(e, constant_digits)
        if isinstance(e, _KEPT):
            return e.func(*map(walk, e.args), evaluate=False)
        if type(e) in _REWRITES:
            return walk(_REWRITES[type(e)](*e.args))
        if isinstance(e, sp.hyper):
            return series(e.argument, e.ap, (*e.bq, sp.S.One), sp.oo)
        if isinstance(e, sp.Piecewise):
            rest = sp.nan
            for value, condition in reversed(e.args):
                rest = choice(condition, value, rest)
            return walk(rest)
        if isinstance(e, sp.RootSum) and not e.poly.free_symbols_in_domain:
            return walk(_over_roots(e, constant_digits))
        if isinstance(e, sp.Sum | sp.Product):
            return repeated(e)
        raise UnavailableError(f"{type(e).__name__} has no numeric form that needs no library")

    def series(
        x: sp.Expr, tops: tuple[sp.Expr, ...], bottoms: tuple[sp.Expr, ...], count: sp.Expr
    ) -> sp.Expr:
        above, below = list(tops), list(bottoms)
        for shift in tops:
            if shift in below and shift.is_positive:
                above.remove(shift)
                below.remove(shift)
        shifts = (sp.Tuple(*map(walk, side)) for side in (above, below))
        return Series(walk(x), *shifts, walk(count), evaluate=False)

    def repeated(e: sp.Sum | sp.Product) -> sp.Expr:
        *inner, (index, first, last) = e.limits
        term, k = e.func(e.function, *inner) if inner else e.function, sp.Dummy("k")
        count = sp.expand(last - first + 1)
        parts = isinstance(e, sp.Sum) and _as_series(term.xreplace({index: first + k}), k)
        if parts:
            return sp.Add(
                *(
                    _times(walk(start), series(x, tops, bottoms, count - skipped))
                    for start, x, tops, bottoms, skipped in parts
                ),
                evaluate=False,
            )
        if count.has(sp.oo):
            raise UnavailableError("an endless sum or product of this kind has no numeric form of its own")
        loop = SumLoop if isinstance(e, sp.Sum) else ProductLoop
        return loop(k, walk(term.xreplace({index: k})), walk(first), walk(count), evaluate=False)

    return walk(formula)


def choice(condition: sp.Basic, then: sp.Expr, otherwise: sp.Expr) -> sp.Expr:
    """`then` where the condition holds, and `otherwise` elsewhere."""
    match condition:
        case sp.logic.boolalg.BooleanAtom():
            return sp.S(then if condition else otherwise)
        case sp.Gt() | sp.Lt():
            return IfPositive(condition.gts - condition.lts, then, otherwise)
        case sp.Ge() | sp.Le():
            return IfPositive(condition.lts - condition.gts, otherwise, then)
        case sp.Eq():
            gap = condition.lhs - condition.rhs
            return IfPositive(gap, otherwise, IfPositive(-gap, otherwise, then))
        case sp.Ne():
            return choice(sp.Eq(*condition.args, evaluate=False), otherwise, then)
        case sp.Not():
            return choice(condition.args[0], otherwise, then)
        case sp.And():
            return choice(condition.args[0], choice(sp.And(*condition.args[1:]), then, otherwise), otherwise)
        case sp.Or():
            return choice(condition.args[0], then, choice(sp.Or(*condition.args[1:]), then, otherwise))
        case sp.ITE():
            return choice(condition.args[0], *(choice(c, then, otherwise) for c in condition.args[1:]))
        case sp.Contains() if condition.args[1] == sp.S.Integers:
            return IfPositive(condition.args[0] - sp.floor(condition.args[0]), otherwise, then)
    raise UnavailableError(f"the condition {condition} has no numeric form")


def _times(factor: sp.Expr, other: sp.Expr) -> sp.Expr:
    return other if factor == 1 else sp.Mul(*sp.Mul.make_args(factor), other, evaluate=False)


def _over_roots(total: sp.RootSum, digits: int) -> sp.Expr:
    """The real parts of its terms, whose imaginary parts cancel."""
    real = {symbol: sp.Dummy(real=True) for symbol in total.free_symbols}
    (x,), term = total.fun.variables, total.fun.expr.xreplace(real)
    term = term.replace(
        lambda e: e.is_Pow and e.exp.free_symbols, lambda e: sp.exp(e.exp * sp.log(e.base), evaluate=False)
    )
    roots = total.poly.nroots(n=digits + 20, maxsteps=500)
    parts = (
        sp.expand_complex(term.xreplace({x: root}).evalf(digits + 10)).as_real_imag()[0] for root in roots
    )
    return sp.Add(*parts).evalf(digits).xreplace({dummy: symbol for symbol, dummy in real.items()})


def _constant(number: sp.Expr, digits: int) -> sp.Expr:
    real, imaginary = number.evalf(digits + 10).as_real_imag()
    if not real.is_Number or abs(imaginary) > abs(real) / 10**digits:
        raise UnavailableError("a formula with complex numbers in it has no numeric form in real arithmetic")
    return Constant(str(sp.Float(real, digits)))


_Part = tuple[sp.Expr, sp.Expr, tuple[sp.Expr, ...], tuple[sp.Expr, ...], int]


def _as_series(term: sp.Expr, k: sp.Dummy) -> list[_Part] | None:
    """A term in k = 0, 1, ... as series: each one's first term, x, tops, bottoms, and terms skipped.

    A polynomial factor may vanish and leave no ratio, so it is taken one power of k at a time.
    """
    factors = sp.Mul.make_args(term.replace(sp.binomial, _binomial).replace(sp.factorial, _factorial))
    polynomial = sp.Mul(*(f for f in factors if f.has(k) and f.is_polynomial(k)))
    rest = [f for f in factors if not (f.has(k) and f.is_polynomial(k))]
    x, tops, bottoms = sp.S.One, [], []
    for factor in rest:
        if factor.has(k):
            if (ratio := _ratio(factor, k)) is None:
                return None
            x *= ratio[0]
            tops += ratio[1]
            bottoms += ratio[2]
    parts = []
    for (power,), coefficient in sp.Poly(polynomial, k).terms():
        skipped = min(power, 1)
        start = coefficient * sp.Mul(*rest).xreplace({k: sp.Integer(skipped)})
        above = (*(shift + skipped for shift in tops), *[sp.Integer(2)] * power)
        below = (*(shift + skipped for shift in bottoms), *[sp.S.One] * power)
        parts.append((start, x, above, below, skipped))
    return parts


def _binomial(n: sp.Expr, k: sp.Expr) -> sp.Expr:
    return sp.factorial(n, evaluate=False) / sp.factorial(k) / sp.factorial(n - k)


def _factorial(n: sp.Expr) -> sp.Expr:
    return sp.gamma(n + 1, evaluate=False)


def _ratio(factor: sp.Expr, k: sp.Dummy) -> tuple[sp.Expr, list[sp.Expr], list[sp.Expr]] | None:
    """The ratio of the factor at k + 1 to the factor at k, as x, tops and bottoms."""
    base, exponent = factor.as_base_exp()
    if not base.has(k):
        slope = exponent.diff(k)
        return None if slope.has(k) else (base**slope, [], [])
    if not exponent.is_Integer:
        return None
    if isinstance(base, sp.RisingFactorial) and not base.args[0].has(k):
        base = sp.gamma(base.args[0] + base.args[1])
    line = base.args[0] if isinstance(base, sp.gamma) else base
    if not line.is_polynomial(k) or (slope := line.diff(k)).has(k):
        return None
    offset = sp.expand(line.xreplace({k: 0}))
    if not isinstance(base, sp.gamma):
        x, tops, bottoms = sp.S.One, [offset / slope + 1], [offset / slope]
    elif not slope.is_Integer:
        return None
    elif slope > 0:
        x, tops, bottoms = slope**slope, [(offset + j) / slope for j in range(slope)], []
    else:
        x, tops, bottoms = slope**slope, [], [(offset - 1 - j) / slope for j in range(-slope)]
    if exponent < 0:
        tops, bottoms = bottoms, tops
    return x**exponent, tops * abs(exponent), bottoms * abs(exponent)
