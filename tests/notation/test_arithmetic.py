import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from derive.core.errors import InputError
from derive.notation.arithmetic import read_arithmetic

lam, mu, n, rate = sp.symbols("lambda mu n rate_in")


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("0.1 + 2e-1", sp.Rational(3, 10)),
        ("2mu - λ²", 2 * mu - lam**2),
        ("-mu^2/lambda_", -(mu**2) / lam),
        ("min(n, 3)*rate_in", sp.Min(n, 3) * rate),
        ("0 < n <= 3 and not n == 2", sp.And(sp.Lt(0, n), n <= 3, sp.Ne(n, 2))),
        ("mu*(n > 0)", mu * sp.Piecewise((1, n > 0), (0, True))),
    ],
)
def test_a_formula_reads_as_it_is_meant(text, meant):
    assert read_arithmetic(text) == meant


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,5", "decimal with a point"),
        ("n = 1", "Compare with =="),
        ("mu(1 - n)", "For a product"),
        ("1/0", "divides by zero"),
        ("10^10^10", "too large"),
        ("__import__('os')", "not a function"),
        ("mu.real", "cannot read"),
        ("-" * 9000 + "1", "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_refusal_says_what_would_work(text, words):
    with pytest.raises(InputError, match=words):
        read_arithmetic(text)


@given(
    st.lists(st.sampled_from([*"n02.+-*/^%(),<=", "min(", "log(", " and ", "inf"]), max_size=9).map("".join)
)
def test_random_text_is_read_or_refused(text):
    try:
        assert isinstance(read_arithmetic(text), sp.Basic)
    except InputError as refusal:
        assert refusal.what
