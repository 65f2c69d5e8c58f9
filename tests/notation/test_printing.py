import re

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import derive
from derive.core.derivation import equation
from derive.notation.plain import plain_text, readable
from derive.notation.printing.lines import printed_width
from derive.notation.text import escape, label

lam, mu, nu, rho, x, z, K, N, n, k = sp.symbols("lambda mu nu rho x z K N n k")
P = sp.Function("P")
STABLE = [lam > 0, mu > 0, lam < mu]
NAMES = (lam, mu, rho, x, n, *sp.symbols("mu_1 mu2 rate_in"))
POINT = {name: sp.Rational(3 + 2 * place, 7 + place**2) for place, name in enumerate(NAMES)}


@pytest.mark.parametrize(
    ("expr", "conditions", "expected"),
    [
        (-rho / (rho - 1), [rho > 0, rho < 1], r"\frac{\rho}{1 - \rho}"),
        (-rho / (rho - 1), [], r"\frac{\rho}{1 - \rho}"),
        (-rho / (1 - rho), [rho > 1], r"\frac{\rho}{\rho - 1}"),
        (-1 / (lam - mu), STABLE, r"\frac{1}{\mu - \lambda}"),
        (lam / (mu**2 - lam * mu), STABLE, r"\frac{\lambda}{\mu(\mu - \lambda)}"),
        (rho / (2 * rho - 1) ** 2, [rho > 0, 2 * rho < 1], r"\frac{\rho}{(1 - 2\rho)^{2}}"),
        ((rho - 1) * rho**n / (rho ** (K + 1) - 1), [rho > 0], r"\frac{(1 - \rho) \rho^{n}}{1 - \rho^{K+1}}"),
        (sp.expand(N * (N - 1) / 2), [], r"\frac{N(N - 1)}{2}"),
        ((sp.sqrt(5) - 1) / 2, [], r"\frac{\sqrt{5} - 1}{2}"),
        (lam * P(z) + nu * z * P(z).diff(z), [], r"\lambda P(z) + \nu z P'(z)"),
    ],
)
def test_formulas_come_out_as_an_author_writes_them(expr, conditions, expected):
    assert derive.latex(expr, assume=conditions) == expected


def test_abbreviations_are_used_where_they_shorten_but_not_to_define_themselves():
    let = {rho: lam / mu}
    assert derive.latex(lam / (mu - lam), assume=STABLE, let=let) == r"\frac{\rho}{1 - \rho}"
    assert derive.latex(1 / (mu - lam), assume=STABLE, let=let) == r"\frac{1}{\mu - \lambda}"
    assert derive.latex(equation(rho, lam / mu), let=let) == r"\rho = \frac{\lambda}{\mu}"


def test_a_long_formula_is_broken_into_lines_that_fit_and_read_back():
    expr = (sp.expand((x + mu + rho) ** 5) + 1) / (sp.expand((x + mu + 2) ** 4) + rho) / (1 - rho)
    text = derive.latex(expr, width=60)
    lines = text.splitlines()[1:-1]
    assert len(lines) > 2
    assert max(map(printed_width, lines)) <= 62
    assert derive.read(text).subs(POINT) == expr.subs(POINT)


def test_numbers_too_long_for_python_to_print():
    assert len(plain_text(sp.Rational(1, 7**9000))) == 2 + 7606


def test_a_users_name_stays_text():
    quantity = label(r"W_{@}", "a_b & 50%")
    assert derive.latex(quantity) == r"W_{\text{a\_b \& 50\%}}"
    assert readable(quantity) == "W_a_b & 50%"
    assert escape(r"\input{x}$") == r"\textbackslash{}input\{x\}\$"


def combined(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda p: p[0] + p[1]),
        pairs.map(lambda p: p[0] - p[1]),
        pairs.map(lambda p: p[0] * p[1]),
        pairs.map(lambda p: p[0] / p[1]),
        st.tuples(parts, st.sampled_from([2, 3, -1, -2, n, 1 - n, sp.S.Half, lam / mu])).map(
            lambda p: p[0] ** p[1]
        ),
        st.tuples(st.sampled_from([sp.exp, sp.log, sp.Abs]), parts).map(lambda p: p[0](p[1] + x)),
        parts.map(lambda p: sp.Sum(p * x**k / sp.factorial(k), (k, 0, 3))),
    )


ATOMS = st.sampled_from([*NAMES, *map(sp.S, (1, 2, -3)), sp.Rational(1, 2), sp.Rational(-5, 3)])


def value(expr):
    return expr.doit().subs(POINT).evalf(30)


@settings(max_examples=120)
@given(st.recursive(ATOMS, combined, max_leaves=8), st.sampled_from([None, 20]), st.booleans())
def test_whatever_is_printed_reads_back_as_the_same_expression(expr, width, with_assumptions):
    assume(not expr.has(sp.zoo, sp.nan, sp.I, sp.re, sp.im, sp.pi) and value(expr).is_real)
    conditions = STABLE if with_assumptions else []
    plain = re.sub(r"\blambda\b", "lam", plain_text(expr, conditions))
    for back in (
        derive.read(derive.latex(expr, assume=conditions, width=width), known=NAMES),
        sp.sympify(plain, {"lam": lam}),
    ):
        assert abs(value(back) - value(expr)) <= 1e-20 * (1 + abs(value(expr)))


def test_a_positive_number_has_no_leading_minus_however_its_terms_cancel():
    f = sp.hyper([1], [51], 100)
    nearly_one = sp.exp(sp.Rational(1, 10**30))
    for number in (-2 * (2400 + 2299 * f - 200 * f**2) / (1 + 2 * f) ** 2, -(1 - nearly_one) / sp.pi):
        assert number.evalf(5, maxn=200) > 0
        assert not derive.latex(number).startswith("-")
