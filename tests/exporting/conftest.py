import pytest
import sympy as sp

from derive.core.symbols import is_integer
from derive.models.solution import Result

a, b, x, n, k, j = sp.symbols("a b x n k j")
WHOLE = (is_integer(n), n >= 0)
ERLANG_B = a**n / sp.factorial(n) / sp.Sum(a**k / sp.factorial(k), (k, 0, n))
CASES = sp.Piecewise((1 / a, sp.Eq(3 * a, b)), (sp.Max(a, b), a < 2), (sp.floor(a), True))
ROOT = sp.CRootOf(x**3 + x - 1, 0)

# Each formula, and points at which floats cannot evaluate it as it is written.
HARD = {
    "geometric": ((1 - x) * x**n / (1 - x ** (n + 1)), [(9, 1), (9, 1 + 2**-40), (5000, 2), (3, 0), (0, 0)]),
    "double_pole": (x / (1 - x) - (n + 1) * x ** (n + 1) / (1 - x ** (n + 1)), [(9, 1), (900, 1 - 2**-30)]),
    "erlang": (ERLANG_B, [(9_900, 10_000), (0.5, 3), (0, 2), (12_000, 10_000)]),
    "weighted": (sp.Sum((k - 2) * k * a**k / sp.factorial(n - k), (k, 1, n)), [(2, 5), (0.25, 0), (3, 150)]),
    "binomial": (sp.Sum(sp.binomial(n, k) * a**k, (k, 0, n)) * sp.binomial(4, n), [(0.5, 3), (0.5, 7)]),
    "nested": (sp.Sum(sp.Product(a / (1 + j**2), (j, 0, k)), (k, 1, n)), [(3, 6), (3, 0)]),
    "transform": (x / (x - a + a * sp.exp(-x)), [(0.5, 0), (0.5, 1e-9), (0.5, 1e-200), (0.5, 3)]),
    "endless": (sp.hyper([1], [b + 1], a) / sp.exp(a), [(3, 0.5), (900, 850.25)]),
    "incomplete": (sp.uppergamma(b, a) / sp.gamma(b), [(60, 2.5), (300, 290.5)]),
    "cases": (CASES, [(1, 3), (1, 4), (2.5, 1)]),
    "algebraic": ((x**3 + x - ROOT**3 - ROOT - 1) / (x - 1) + sp.pi * sp.log(x), [(1,), (2,)]),
    "waves": (sp.exp(-x) * (sp.cos(x) + sp.sin(x) / 3) + sp.sqrt(x) / 10**400, [(0,), (2,), (50,)]),
}


def exactly(expr, point):
    """By SymPy, a little to one side of the point, where nothing is 0/0."""
    expr = expr.xreplace({ROOT: ROOT.evalf(400)}).subs(n, point.get(n, 0)).doit()
    step = sp.Rational(1, 10**60) if x in point else 0
    near = {
        symbol: sp.Float(sp.Rational(value) * (1 + step) + step**5, 1000) for symbol, value in point.items()
    }
    if expr.has(sp.Piecewise, sp.hyper, sp.uppergamma):
        near = {symbol: sp.Rational(value) for symbol, value in point.items()}
    return float(expr.subs(near).evalf(30))


def erlang_b(load, servers):
    blocking = 1.0
    for busy in range(1, servers + 1):
        blocking = load * blocking / (busy + load * blocking)
    return blocking


@pytest.fixture(scope="session")
def hard_cases():
    """Results, each with keywords and the value that it must have there."""
    cases = []
    for name, (expr, points) in HARD.items():
        symbols = sorted(expr.free_symbols, key=str)
        result = Result(name, "a hard case", expr, None, assumptions=WHOLE * (n in symbols))
        named = [dict(zip(symbols, point, strict=True)) for point in points]
        wanted = [erlang_b(*p.values()) if expr is ERLANG_B else exactly(expr, p) for p in named]
        cases.append(
            (result, [({str(s): v for s, v in p.items()}, w) for p, w in zip(named, wanted, strict=True)])
        )
    return cases
