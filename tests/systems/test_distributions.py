import pytest
import sympy as sp

from derive.core.errors import InputError, UnavailableError
from derive.systems import distributions as d
from derive.systems.source import Source
from derive.systems.table import Symbols, Table

mu, s, z = sp.symbols("mu s z")
HALF = sp.Rational(1, 2)


def read(text, **parameters):
    return d.read_distribution(Table(Symbols(Source({"service": text, "parameters": parameters}))), "service")


def test_distributions_nest():
    found = read("mix(1/4,coxian(1,1/2,3),3/4,erlang(2,μ))")
    assert found == d.Mixture(((HALF / 2, d.Coxian((1, 3), (HALF,))), (3 * HALF / 2, d.Gamma(2, mu))))


def test_exp_is_a_distribution_where_one_is_wanted_and_a_function_elsewhere():
    assert read("EXP(2)") == d.Exponential(2)
    assert read("exp(exp(1))") == d.Exponential(sp.E)
    assert read("det(2*exp(-mu))") == d.Deterministic(2 * sp.exp(-mu))
    assert read("mix(exp(-1), exp(1), 1 - exp(-1), det(0))").mean == 1 / sp.E


def test_a_parameter_may_name_a_distribution():
    assert read("slow", slow="exp(r)", r=3) == d.Exponential(3)


@pytest.mark.parametrize(
    "text",
    [
        *("exp(3)", "det(2)", "gamma(5/2, 3)", "uniform(1, 4)", "coxian(1, 1/3, 2, 1/2, mu)"),
        *("mix(1/3, exp(2), 2/3, uniform(0, 1))", "bernoulli(1/3)", "poisson(2)", "geometric(1/4)"),
    ],
)
def test_moments_are_the_coefficients_of_the_transform(text):
    found = read(text)
    series = sp.series(found.lst(s), s, 0, 4).removeO()
    for k in range(4):
        assert sp.cancel((-1) ** k * sp.factorial(k) * series.coeff(s, k) - found.moment(k)) == 0


def test_counts_have_plain_generating_functions():
    assert read("bernoulli(1/2)").pgf(z) == HALF + z / 2
    assert read("poisson(mu)").pgf(z) == sp.exp(mu * (z - 1))
    assert read("det(2)").pgf(z) == z**2


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("2", "not a distribution"),
        ("2*exp(1)", "not a distribution"),
        ("exp(1, 2)", "exp\\(rate\\)"),
        ("exp(-1)", "above 0"),
        ("erlnag(2, 3)", "erlang"),
        ("erlang(3/2, 1)", "whole number"),
        ("det(det(1))", "must be a number"),
        ("mix(1/2, 1, 1/2, exp(1))", "must be a distribution"),
        ("mix(1/2, det(1), 1/3, exp(1))", "5/6"),
        ("uniform(2, 1)", "b - a"),
        ("coxian(1, 1/2)", "last stage"),
        ("moments(2, 3)", "m2 - m1"),
    ],
)
def test_bad_distributions_are_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


def test_moments_give_only_what_was_listed():
    with pytest.raises(UnavailableError, match="moment 3"):
        read("moments(1, 2)").moment(3)
