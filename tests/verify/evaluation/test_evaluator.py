import pytest
import sympy as sp
from flint import ctx
from sympy import Integral, Limit, Product, Sum, binomial, exp, factorial, log, oo, pi, sqrt

from derive.verify.evaluation.evaluator import Evaluator
from derive.verify.evaluation.values import DivergentError, UndefinedError, UnknownError, ball, radius

j, k, x, y = sp.symbols("j k x y")
half, third = sp.Rational(1, 2), sp.Rational(1, 3)


def value(expr):
    with ctx.workprec(256):
        return Evaluator({}).value(sp.sympify(expr), {})


@pytest.mark.parametrize(
    ("expr", "known"),
    [
        (Sum(k**2 * sp.Rational(999, 1000) ** k, (k, 0, oo)), 999 * 1999 * 1000),
        (Sum(1 / k**2, (k, 1, oo)), pi**2 / 6),
        (Sum(1 / (k * (k + 1)), (k, 1, oo)), 1),
        (Sum((-1) ** (k + 1) / k, (k, 1, oo)), log(2)),
        (Sum((-30) ** k / factorial(k), (k, 0, oo)), exp(-30)),
        (Sum(binomial(2 * k, k) / 8**k, (k, 0, oo)), sqrt(2)),
        (Sum(binomial(half, k) * third**k, (k, 0, oo)), sqrt(1 + third)),
        (Sum(binomial(20, k), (k, 0, oo)), 2**20),
        (Sum(k ** (k - 1) * exp(-k / 2) / 2**k / factorial(k), (k, 1, oo)), half),
        (Sum(sp.Min(k, 40) / 2**k, (k, 0, oo)), 2 - half**39),
        (Sum(Sum(1 / j, (j, 1, k)) / 2**k, (k, 1, oo)), 2 * log(2)),
        (Sum(Sum(half**j, (j, k, oo)), (k, 0, oo)), 4),
        (Sum(half ** abs(k), (k, -oo, oo)), 3),
        (Sum(k, (k, 3, 1)), 0),
        (Product(1 - 1 / k**2, (k, 2, oo)), half),
        (Integral(exp(-(x**2)), (x, -oo, oo)), sqrt(pi)),
        (Integral(x**3 * exp(-x / 100), (x, 0, oo)), 6 * 10**8),
        (Integral(exp(-x) / sqrt(x), (x, 0, oo)), sqrt(pi)),
        (Integral(log(x), (x, 0, 1)), -1),
        (Integral(1 / (1 + x) ** 3, (x, 0, oo)), half),
        (Integral(sp.Min(x, 2) * exp(-x), (x, 0, oo)), 1 - exp(-2)),
        (Integral(Integral(exp(-y), (y, x, oo)), (x, 0, oo)), 1),
        (Integral(x, (x, 1, 0)), -half),
        (Limit((1 + 2 / x) ** x, x, oo), exp(2)),
        (Limit(sqrt(x + 3 * sqrt(x)) - sqrt(x), x, oo), 3 * half),
        (Limit((1 - (1 - exp(-x)) / x) / x, x, 0, "+-"), half),
        (Limit(factorial(x) * exp(x) / x ** (x + half), x, oo), sqrt(2 * pi)),
        (Limit((exp(x) - sp.E) / (x - 1), x, 1, "+-"), sp.E),
        (Limit(x * log(x), x, 0, "+-"), 0),
        (Limit(Sum(half**k, (k, 0, x)), x, oo), 2),
        (sp.Subs(sp.Derivative(Sum(x**k, (k, 0, oo)), x, 2), x, half), 16),
        (sp.CRootOf(x**4 - 10 * x**2 + 1, 2), sqrt(3) - sqrt(2)),
    ],
    ids=str,
)
def test_the_ball_is_tight_and_holds_the_known_value(expr, known):
    found, expected = ball(value(expr)), ball(value(known))
    assert found.overlaps(expected)
    assert radius(found) <= 1e-9 * abs(expected)


@pytest.mark.parametrize(
    ("expr", "sign"),
    [
        (Sum(1 / k, (k, 1, oo)), 1),
        (Sum(-(2**k), (k, 0, oo)), -1),
        (Sum((-1) ** k, (k, 0, oo)), 0),
        (Sum(factorial(k) / 100**k, (k, 0, oo)), 1),
        (Integral(x / (1 + x) ** 2, (x, 0, oo)), 1),
        (Integral(1 / x**2, (x, -1, 1)), 1),
        (Limit(1 / (1 - x), x, 1, "-"), 1),
    ],
    ids=str,
)
def test_divergence_is_recognised(expr, sign):
    with pytest.raises(DivergentError) as divergence:
        value(expr)
    assert divergence.value.sign == sign


@pytest.mark.parametrize(
    "expr",
    [
        sp.Pow(0, -1, evaluate=False),
        sp.Pow(-1, half, evaluate=False),
        sp.log(0, evaluate=False),
        sp.Subs(sp.Derivative(abs(x), x), x, 0),
    ],
    ids=["1/0", "root", "log", "corner"],
)
def test_what_is_undefined_has_no_value(expr):
    with pytest.raises(UndefinedError):
        value(expr)


def test_work_past_the_budget_is_refused():
    with pytest.raises(UnknownError):
        value(Sum(1 / k, (k, 1, 10**12)))
