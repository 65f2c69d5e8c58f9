"""SymPy's constants and functions, each in terms of the kernel's own few."""

from typing import Any

import sympy as sp

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.rules.integrals import upper_gamma
from derive.verify.kernel.rules.series import zeta
from derive.verify.kernel.substitution import gathered
from derive.verify.kernel.terms import EULER, INFINITY, ONE, PI, ZERO, Term, number


def _extreme(sign: int, facts: Facts, first: Term, *others: Term) -> Term:
    for other in others:
        first = (first + other + sign * functions.absolute(first - other, facts)) / 2
    return first


def _hyperbolic(x: Term, sign: int) -> Term:
    return (functions.exp(x) + sign * functions.exp(-x)) / 2


def _double_factorial(facts: Facts, n: Term) -> Term:
    facts.need(n + 1, sg.NONNEGATIVE)
    count = n / 2 if (n / 2).is_whole else (n + 1) / 2
    return gathered("product", lambda i, _: n - 2 * i, ZERO, count - 1, facts)


def _logarithm(facts: Facts, x: Term, base: Term | None = None) -> Term:
    return functions.divide(
        functions.log(x, facts), ONE if base is None else functions.log(base, facts), facts
    )


def _rising(facts: Facts, x: Term, n: Term, step: int) -> Term:
    facts.need(n, sg.NONNEGATIVE)
    return gathered("product", lambda i, _: x + step * i, ZERO, n - 1, facts)


def _harmonic(facts: Facts, n: Term) -> Term:
    facts.need(n, sg.NONNEGATIVE)
    return gathered("sum", lambda i, _: 1 / i, ONE, n, facts)


CONSTANTS = {sp.pi: PI, sp.EulerGamma: EULER, sp.E: functions.exp(ONE), sp.oo: INFINITY, -sp.oo: -INFINITY}
FUNCTIONS: dict[type, Any] = {
    sp.exp: lambda facts, x: functions.exp(x),
    sp.log: _logarithm,
    sp.Abs: lambda facts, x: functions.absolute(x, facts),
    sp.Max: lambda facts, *args: _extreme(1, facts, *args),
    sp.Min: lambda facts, *args: _extreme(-1, facts, *args),
    sp.floor: lambda facts, x: functions.floor(x),
    sp.ceiling: lambda facts, x: -functions.floor(-x),
    sp.Mod: lambda facts, x, m: x - m * functions.floor(functions.divide(x, m, facts)),
    sp.KroneckerDelta: lambda facts, i, j: number(int(functions.chosen(i - j, sg.NULL, facts))),
    sp.gamma: lambda facts, x: functions.gamma(x, facts),
    sp.factorial: lambda facts, n: functions.gamma(n + 1, facts),
    sp.factorial2: _double_factorial,
    sp.binomial: lambda facts, n, k: functions.binomial(n, k, facts),
    sp.RisingFactorial: lambda facts, x, n: _rising(facts, x, n, 1),
    sp.FallingFactorial: lambda facts, x, n: _rising(facts, x, n, -1),
    sp.harmonic: _harmonic,
    sp.uppergamma: lambda facts, a, x: upper_gamma(a, x, facts),
    sp.lowergamma: lambda facts, a, x: upper_gamma(a, ZERO, facts) - upper_gamma(a, x, facts),
    sp.zeta: lambda facts, p: zeta(p.integer or 0),
    sp.erf: lambda facts, x: functions.elementary("erf", x),
    sp.erfc: lambda facts, x: 1 - functions.elementary("erf", x),
    sp.sin: lambda facts, x: functions.elementary("sin", x),
    sp.cos: lambda facts, x: functions.elementary("cos", x),
    sp.tan: lambda facts, x: functions.divide(
        functions.elementary("sin", x), functions.elementary("cos", x), facts
    ),
    sp.atan: lambda facts, x: functions.elementary("atan", x),
    sp.sinh: lambda facts, x: _hyperbolic(x, -1),
    sp.cosh: lambda facts, x: _hyperbolic(x, 1),
    sp.tanh: lambda facts, x: _hyperbolic(x, -1) / _hyperbolic(x, 1),
}
