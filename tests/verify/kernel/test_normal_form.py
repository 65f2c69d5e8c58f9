"""What the kernel makes of a random expression agrees with mpmath."""

import mpmath
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from derive.verify.kernel import Rejected
from derive.verify.kernel import signs as sg
from derive.verify.kernel.calculus import derivative_at
from derive.verify.kernel.expressions import Reader
from derive.verify.kernel.facts import Facts

x, y, n = sp.symbols("x y n")
READER = Reader(None, {x: "x", y: "y", n: "n"}, frozenset([n]))
POINTS = [
    {"x": "0.3", "y": "-1.7", "n": 0},
    {"x": "2.6", "y": "0.45", "n": 3},
    {"x": "1.2", "y": 3.1, "n": 2},
]
"""Each has x > 0, y != 0 and a whole n >= 0, which is all that the kernel is told."""

UNARY = {
    "exp": (sp.exp, mpmath.exp),
    "log": (sp.log, mpmath.log),
    "abs": (sp.Abs, abs),
    "gamma": (sp.gamma, mpmath.gamma),
    "atan": (sp.atan, mpmath.atan),
    "cos": (sp.cos, mpmath.cos),
}
BINARY = {
    "+": (sp.Add, mpmath.fadd),
    "*": (sp.Mul, mpmath.fmul),
    "^": (sp.Pow, mpmath.power),
    "max": (sp.Max, max),
}
OPERATIONS = UNARY | BINARY
ATOMS = {kind: pair[1] for kind, pair in UNARY.items()} | {
    "root": mpmath.power,
    "power": mpmath.power,
    "sin": mpmath.sin,
    "pi": lambda: mpmath.pi,
}

trees = st.recursive(
    st.sampled_from([x, y, n, x, y, *map(sp.Rational, ("-1", "2", "1/2", "-3/2", "1/3"))]),
    lambda parts: (
        st.tuples(st.sampled_from(list(UNARY)), parts)
        | st.tuples(st.sampled_from(["+", "*", "^", "^", "max"]), parts, parts)
    ),
    max_leaves=6,
).filter(lambda tree: isinstance(tree, tuple))


def written(tree):
    if not isinstance(tree, tuple):
        return tree
    return OPERATIONS[tree[0]][0](*map(written, tree[1:]), evaluate=False)


def directly(tree, point):
    if not isinstance(tree, tuple):
        return mpmath.mpf(point[tree.name]) if tree.is_Symbol else mpmath.mpf(tree.p) / tree.q
    args = [directly(part, point) for part in tree[1:]]
    assume(all(abs(arg) < 50 for arg in args))
    value = OPERATIONS[tree[0]][1](*args)
    assert isinstance(value, mpmath.mpf) and mpmath.isfinite(value), "accepted outside its real domain"
    return value


def value_of(term, point):
    def of_atom(atom):
        if atom.kind in ("real", "whole"):
            return mpmath.mpf(point[atom.name])
        return ATOMS[atom.kind](*(value_of(arg, point) for arg in atom.args))

    def polynomial(part):
        return mpmath.fsum(
            mpmath.fprod(of_atom(a) ** k for a, k in powers.items()) * int(c.p) / int(c.q)
            for c, powers in part.monomials
        )

    return polynomial(term) / polynomial(term.denominator)


def known():
    facts = Facts()
    for symbol, signs in ((x, sg.POSITIVE), (y, sg.NONZERO), (n, sg.NONNEGATIVE)):
        facts = facts.assuming(READER.atom(symbol).term, signs)
    return facts


def accepted(action):
    try:
        return action()
    except Rejected:
        assume(False)


@settings(max_examples=150)
@given(trees)
def test_a_normal_form_has_the_value_and_the_signs_of_its_expression(tree):
    facts = known()
    term = accepted(lambda: READER.term(written(tree), facts))
    shown = [signs for signs in (sg.NONNEGATIVE, sg.NONPOSITIVE, sg.NONZERO) if facts.shows(term, signs)]
    with mpmath.workdps(60):
        for point in POINTS:
            value = directly(tree, point)
            assert mpmath.almosteq(value_of(term, point), value, 1e-15, 1e-15)
            assert abs(value) < 1e-40 or all(signs & sg.of_number(value) for signs in shown)


@settings(max_examples=60)
@given(trees)
def test_a_derivative_is_the_slope(tree):
    def body(value, facts):
        return READER.binding(x, value).term(written(tree), facts)

    slope = accepted(lambda: derivative_at(body, READER.atom(x).term, 1, known()))
    with mpmath.workdps(60):
        for point in POINTS:
            centre, step = mpmath.mpf(point["x"]), mpmath.mpf("1e-15")
            ahead, behind = (directly(tree, point | {"x": centre + h}) for h in (step, -step))
            assert mpmath.almosteq(value_of(slope, point), (ahead - behind) / (2 * step), 1e-9, 1e-9)
