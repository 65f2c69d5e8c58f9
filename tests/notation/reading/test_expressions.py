"""Each formula beside what its author means, built with SymPy."""

import pytest
import sympy as sp
from sympy import Abs, Derivative, Integral, Product, Rational, Sum, binomial, exp, factorial, log, oo, sqrt

from derive.notation.reading import parse, read, symbol_latex
from derive.notation.reading.typesetting import typeset

a, b, c, k, n, s, t, x, y, z, N = sp.symbols("a b c k n s t x y z N")
lam, mu, rho, gam = sp.symbols("lambda mu rho gamma")
B, F, G, P, Q, f = map(sp.Function, "BFGPQf")
u, w = sp.IndexedBase("u"), sp.IndexedBase("w")
S = sp.Symbol
AT_ONE = sp.Subs(Derivative(G(z), z), z, 1)

ARITHMETIC = [
    (r"\lambda(1-\rho)", lam * (1 - rho)),
    (r"n(n+1)/2", n * (n + 1) / 2),
    (r"\frac12x", x / 2),
    (r"\tfrac{a}{b}c", a * c / b),
    (r"{a \over b+c}", a / (b + c)),
    (r"a/b/c", a / (b * c)),
    (r"a/b \cdot c", a * c / b),
    (r"-x^2", -(x**2)),
    (r"2^3^2", 512),
    (r"2^-x*y", 2**-x * y),
    (r"\rho^nz^n", rho**n * z**n),
    (r"0.1 + .25", Rational(7, 20)),
    (r"1e-3", Rational(1, 1000)),
    (r"1\,000 + 2{,}000", 3000),
    (r"5\%", Rational(1, 20)),
    (r"\Bigl[a + \left\{b - c\right\}\Bigr]^2", (a + b - c) ** 2),
    (r"|a|b|c|", Abs(a) * b * Abs(c)),
    (r"\left|x - |y|\right|", Abs(x - Abs(y))),
    (r"(x-c)^+", sp.Max(x - c, 0)),
    (r"2n!\,k!!", 2 * factorial(n) * sp.factorial2(k)),
    (r"\binom n2 + {n \choose k}", binomial(n, 2) + binomial(n, k)),
    (r"\lfloor x/2 \rfloor \lceil y \rceil", sp.floor(x / 2) * sp.ceiling(y)),
    (r"\sqrt2x + \sqrt[3]{y}", sqrt(2) * x + y ** Rational(1, 3)),
    (r"a\,{b}^{2} + c.", a * b**2 + c),
    (r"$\displaystyle \frac{a}{b}$", a / b),
]
PLAIN_TEXT = [
    ("rho/(1-rho)", rho / (1 - rho)),
    ("2*mu - 2mu + lambda x", lam * x),
    ("λ/μ − ρ² × ½", lam / mu - rho**2 / 2),
    ("exp(-mu*t) + x**2", exp(-mu * t) + x**2),
    ("rho^(n+1) + rho^n+1", rho ** (n + 1) + rho**n + 1),
    ("log2(x) + log(x, 3)", log(x) / log(2) + log(x) / log(3)),
    ("n*gamma(n)", n * sp.gamma(n)),
    ("gamma(1-rho)", gam * (1 - rho)),
    ("Sum(k^2, (k, 1, n))^2", Sum(k**2, (k, 1, n)) ** 2),
    ("integrate(x*y, (x, 0, 1))", Integral(x * y, (x, 0, 1))),
    ("2*rate_in", 2 * S("rate_in")),
    ("C^2_s", S("C_s") ** 2),
]
FUNCTIONS = [
    (r"Q(1) + Q(z+1)", Q(1) + Q(z + 1)),
    (r"B(c-1, a)", B(c - 1, a)),
    (r"P'(z) + P(1-z)", Derivative(P(z), z) + P(1 - z)),
    (r"G^2(z) - G(z)", G(z) ** 2 - G(z)),
    (r"\rho^2(1-\rho)", rho**2 * (1 - rho)),
    (r"\ln^2 x + \ln x^2", log(x) ** 2 + log(x**2)),
    (r"\sin 2x \cos x", sp.sin(2 * x) * sp.cos(x)),
    (r"\log_2 n", log(n) / log(2)),
    (r"\mathrm{e}^{x} \exp\{-y\}", exp(x) * exp(-y)),
    (r"\Gamma(a) + \Gamma(a, x) + \gamma(a, x)", sp.gamma(a) + sp.uppergamma(a, x) + sp.lowergamma(a, x)),
    (r"\max\{a, b\}", sp.Max(a, b)),
    (r"\mathbf{1}\{x > 0\}", sp.Piecewise((1, x > 0), (0, True))),
    (
        r"\begin{cases} \displaystyle \frac1x & \text{if } x > 1 \\[2ex] 1 & \text{otherwise} \end{cases}",
        sp.Piecewise((1 / x, x > 1), (1, True)),
    ),
]
CALCULUS = [
    (r"\sum_{k=1}^n k + 1", Sum(k, (k, 1, n)) + 1),
    (r"\sum\limits^n_{k=1} 2u_k w_k", Sum(2 * u[k] * w[k], (k, 1, n))),
    (r"\sum_{0 \le k < n} x^k", Sum(x**k, (k, 0, n - 1))),
    (r"\sum_{k \ge n} x^k", Sum(x**k, (k, n, oo))),
    (r"\sum_{n_1=0}^N x^{n_1}", Sum(x ** S("n_1"), (S("n_1"), 0, N))),
    (r"\prod_{k=1}^n u_k \prod_{k=1}^n w_k", Product(u[k], (k, 1, n)) * Product(w[k], (k, 1, n))),
    (r"\prod_{k=1}^n u_k / \prod_{k=1}^n w_k", Product(u[k], (k, 1, n)) / Product(w[k], (k, 1, n))),
    (
        r"\sum_{k=1}^N \sum_{n \ne k} x",
        Sum(Sum(sp.Piecewise((x, sp.Ne(n, k)), (0, True)), (n, 1, N)), (k, 1, N)),
    ),
    (r"\prod_{k=1}^n (N-k)\rho", Product((N - k) * rho, (k, 1, n))),
    (r"1 + x + x^2 + \dots + x^n", Sum(x**k, (k, 0, n))),
    (r"\int_0^1 x + 1 \,\mathrm{d}x", Integral(x + 1, (x, 0, 1))),
    (r"\int_0^t \frac{d}{dx} x^2 dx", Integral(Derivative(x**2, x), (x, 0, t))),
    (r"\int_0^t a \frac{d}{dx}[x F(x)]\,dx + y", Integral(a * Derivative(x * F(x), x), (x, 0, t)) + y),
    (r"\int_0^1 \lim_{y \to 1} x^y \,dx", Integral(sp.Limit(x**y, y, 1, "+-"), (x, 0, 1))),
    (r"\int_0^1 \sum_{k=0}^n x^k \,dx \cdot x", Integral(Sum(x**k, (k, 0, n)), (x, 0, 1)) * x),
    (r"\int_0^1 \int_0^2 \partial_x x y \,dx\,dy", Integral(Derivative(x * y, x), (x, 0, 2), (y, 0, 1))),
    (r"\int_0^1 \frac{dx}{1+x} + y", Integral(1 / (1 + x), (x, 0, 1)) + y),
    (r"\int_0^\infty e^{-st} dF(t)", Integral(exp(-s * t) * Derivative(F(t), t), (t, 0, oo))),
    (r"\frac{d}{dx} x \ln x + x", Derivative(x * log(x), x) + x),
    (r"\frac{\partial^2 f(x,y)}{\partial x \partial y}", Derivative(f(x, y), x, y)),
    (r"\frac{a}{a+1}", a / (a + 1)),
    (r"\lim_{x \to 1^-} x^n", sp.Limit(x**n, x, 1, "-")),
    (r"\lim_{x \downarrow 0} x^x", sp.Limit(x**x, x, 0, "+")),
    (r"\frac{d}{dz} G(z)\big|_{z=1}", AT_ONE),
    (r"\frac{d}{dz} \left. G(z) \right|_{z=1}", AT_ONE),
    (r"\frac{d}{dz} [G(z)]_{z=1}", AT_ONE),
    (r"\frac{d}{dz} [G(z)]_{z=1} z", AT_ONE * z),
    (r"\frac{d}{dz} G(z)|_{z=1} / G(1)", AT_ONE / G(1)),
    (r"\frac{d}{dz} G(z)|_{1}", AT_ONE),
    (r"\frac{d}{dz} G(z)|_{z=1} + \frac{d}{dz} G(z)|_{z=1}", 2 * AT_ONE),
    (r"z \frac{d}{dz} z \frac{d}{dz} G(z)|_{z=1}", sp.Subs(z * Derivative(z * Derivative(G(z), z), z), z, 1)),
    (r"\frac{d}{dz} \sum_{k=0}^n z^k|_{z=1}", sp.Subs(Derivative(Sum(z**k, (k, 0, n)), z), z, 1)),
    (r"\frac{d}{dt} F(y)|_{y=t^2}", Derivative(sp.Subs(F(y), y, t**2), t)),
    (r"\mu \cdot 2\mu \cdots n\mu", Product(mu * (k + 1), (k, 0, n - 1))),
    (r"B^*(s) + B^*[1 - z]", sp.Function("B^*")(s) + sp.Function("B^*")(1 - z)),
    (r"F^2(x)", F(x) ** 2),
    (r"\left. x^2 y \right|_{x=3}", sp.Subs(x**2 * y, x, 3)),
]
EVERYTHING = ARITHMETIC + PLAIN_TEXT + FUNCTIONS + CALCULUS


@pytest.mark.parametrize(("text", "meant"), EVERYTHING, ids=[text for text, _ in EVERYTHING])
def test_a_formula_reads_as_it_is_meant_and_so_does_the_reading_shown(text, meant):
    assert read(text) == meant
    assert read(typeset(parse(text))) == meant


@pytest.mark.parametrize(
    "spellings",
    [
        (r"\bar{X}", r"\overline X", r"{\bar X}", "Xbar", "X̄"),
        (r"\overline{X^2}", r"\overline{X^{2}}", r"\bar{X^2}"),
        (r"W_q", r"W_{q}", r"W_\text{q}", r"W_{\mathrm{q}}", r"{W}_{\rm q}"),
        (r"\epsilon", r"\varepsilon", "ε", "epsilon"),
        (r"\mu_1", "μ₁", "mu_1"),
        (r"E[X]", r"\mathbb{E}[X]", r"\mathrm{E}(X)", r"\operatorname{E}\left[X\right]"),
        (r"P(X > t)", r"\Pr\{X > t\}", r"\mathbb{P}[X>t]"),
    ],
    ids=lambda spellings: spellings[0],
)
def test_spellings_of_one_name_are_one_symbol(spellings):
    (symbol,) = {read(spelling) for spelling in spellings}
    assert symbol.is_Symbol


def test_names_that_look_alike_stay_apart():
    names = [
        "x",
        "X",
        r"\bar{X}",
        r"\overline{X^2}",
        r"\hat X",
        "X'",
        "X^*",
        "X^{(2)}",
        "X_1",
        "E[X]",
        "E[X^2]",
    ]
    assert len({read(name) for name in names}) == len(names)
    assert read(r"\bar{X}^2") == read(r"\bar{X}") ** 2


def test_what_is_known_settles_what_the_text_cannot():
    assert read("f(x+1)") == S("f") * (x + 1)
    assert read("f(x+1)", known=[f]) == f(x + 1)
    assert read(r"\mu_1 e", known=[S("mu1"), "e"]) == S("mu1") * S("e")


def test_conditions_and_matrices():
    assert read(r"0 < \rho \le 1") == sp.And(sp.Lt(0, rho), rho <= 1)
    assert read(r"x \in (0, 1]") == sp.And(x > 0, x <= 1)
    product = r"\begin{pmatrix} a & b \\ c & 1 \end{pmatrix} \begin{bmatrix} x \\ y \end{bmatrix}"
    assert read(product) == sp.Matrix([[a, b], [c, 1]]) * sp.Matrix([x, y])


@pytest.mark.parametrize(
    "name", ["rho", "W_q", "lambda_net", "rate_in", "e", "a_b & 50%", "<b>", "=1+1", "π²"]
)
def test_any_name_can_be_typeset_and_read_back(name):
    assert read(symbol_latex(name)) == S(name)


def test_a_numbered_name_is_set_with_a_subscript():
    assert symbol_latex("mu2") == r"\mu_{2}"
