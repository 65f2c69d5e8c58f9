import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

from derive import InputError, Result, function, solve
from derive.core.errors import UnavailableError


def numeric(model, name, settings=None, **options):
    return function(solve(model, settings, measures=name)[name], **options)


@pytest.mark.parametrize("digits", [None, 30])
def test_formulas_are_right_where_floats_would_fail(hard_cases, digits):
    for result, points in hard_cases:
        evaluate = function(result, digits=digits)
        for keywords, wanted in points:
            assert float(evaluate(**keywords)) == pytest.approx(wanted, rel=1e-10, abs=0), result.name


def test_a_finite_queue_passes_smoothly_through_a_load_of_one():
    loads = [1 - 1e-3, 1 - 1e-8, 1 - 2**-53, 1, 1 + 2**-52, 1 + 1e-6, 40]
    weights = [[Fraction(load) ** n for n in range(201)] for load in loads]
    means = [sum(n * w for n, w in enumerate(each)) / sum(each) for each in weights]
    found = numeric("M/M/1/K", "mean_number")(lambda_=loads, mu=1, K=200)
    assert found == pytest.approx([*map(float, means)], rel=1e-10)


def test_transforms_are_one_where_they_are_written_as_zero_over_zero():
    settings = {"service": "uniform(0, 1)"}
    assert numeric("M/G/1", "pgf_number", settings)(lambda_=1.5, z=1) == pytest.approx(1, rel=1e-11)
    assert numeric("M/G/1", "lst_wait", settings)(lambda_=1.5, s=[0, 1e-12]) == pytest.approx(1, rel=1e-11)


def test_arrays_broadcast_and_scalars_stay_floats():
    wait = numeric("M/M/1", "mean_wait")
    assert wait(lambda_=[[0.5], [0.75]], mu=[1, 2, 3]).shape == (2, 3)
    assert wait(lambda_=[], mu=1).shape == (0,)
    assert isinstance(wait(λ=0.5, mu=1), float)
    assert pickle.loads(pickle.dumps(wait))(lambda_=0.5, mu=1) == 1


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize(
    ("changed", "words"),
    [({"lambda_": 3}, "lambda < c\\*mu"), ({"c": 2.5}, "whole|Integers"), ({"mu": np.nan}, "finite")],
)
def test_outside_the_assumptions_it_raises_or_gives_nan(changed, words, digits):
    keywords = {"lambda_": 1, "mu": 1, "c": 3} | changed
    with pytest.raises(InputError, match=words):
        numeric("M/M/c", "mean_wait", digits=digits)(**keywords)
    assert mpmath.isnan(numeric("M/M/c", "mean_wait", digits=digits, invalid="nan")(**keywords))


def test_nan_marks_only_the_points_that_are_outside():
    found = numeric("M/M/1", "mean_wait", invalid="nan")(lambda_=[0.5, 1, 2, -1], mu=1)
    np.testing.assert_array_equal(found, [1, np.nan, np.nan, np.nan])


def test_any_precision_from_exact_arguments():
    exact = solve("M/M/40", {"lambda": "100/3", "mu": "0.9"})["prob_wait"].expr
    with mpmath.workdps(220):
        found = numeric("M/M/c", "prob_wait", digits=200)(lambda_="100/3", mu=0.9, c=40)
        assert abs(found - mpmath.mpf(exact.p) / exact.q) < mpmath.mpf(10) ** -200


def test_a_transform_takes_complex_points():
    assert numeric("M/M/1", "pgf_number")(lambda_=0.5, mu=1, z=[1j]) == pytest.approx([1 / (2 - 1j)])


def test_what_has_no_form_of_its_own_is_left_to_mpmath():
    x, u = sp.symbols("x u")
    area = function(Result("area", "", sp.Integral(sp.exp(-(u**2)), (u, 0, x)) + sp.LambertW(x), None))
    assert area(x=[1.0]) == pytest.approx([0.746824132812427 + 0.5671432904097838])


def test_mistakes_in_a_call_are_named():
    wait = numeric("M/M/1", "mean_wait")
    for call, words in [
        (lambda: wait(0.5, 1), "lambda_=..."),
        (lambda: wait(lamda=0.5, mu=1), "Did you mean 'lambda_'"),
        (lambda: wait(mu=1), "needs lambda_"),
        (lambda: function(solve("M/M/1")), "one measure"),
    ]:
        with pytest.raises(InputError, match=words):
            call()
    with pytest.raises(UnavailableError, match="unknown function B"):
        numeric("M/G/1", "lst_wait")
