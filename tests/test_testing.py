import pytest
import sympy as sp

from derive import InputError, UnstableError
from derive.testing import assert_agrees

OVER = {"lambda": (0.1, 0.9), "mu": 1}
lam, mu = sp.symbols("lambda mu")


@pytest.mark.parametrize(
    "formula",
    [
        "lambda/(mu*(mu-lambda))",
        r"\frac{\rho}{\mu(1 - \rho)}",
        lam / (mu * (mu - lam)),
        lambda lambda_, mu: lambda_ / (mu * (mu - lambda_)),
    ],
)
def test_a_formula_in_any_form_is_held_to_the_exact_result(formula):
    assert_agrees("M/M/1", {"mean_wait": formula}, over=OVER | {"mu": (1, 3)}, against="exact", examples=5)
    with pytest.raises(AssertionError, match=r"M/M/1 at lambda=0\.\d+, mu=1:\n  mean_delay"):
        assert_agrees("M/M/1", {"mean_delay": formula}, over=OVER, against="exact")


def test_a_true_formula_passes_against_simulation():
    assert_agrees("M/M/1", {"mean_wait": "lambda/(mu*(mu-lambda))"}, over=OVER)


@pytest.mark.parametrize("factor", ["0.97", "1.03"])
def test_a_formula_three_percent_off_is_caught(factor):
    with pytest.raises(AssertionError, match="95% interval"):
        assert_agrees("M/M/1", {"mean_wait": f"{factor}*lambda/(mu*(mu-lambda))"}, over=OVER)


def test_whole_parameters_are_drawn_whole_and_unstable_points_are_passed_over():
    def erlang_c(lambda_, c):
        blocking = 1
        for busy in range(1, c + 1):
            blocking = lambda_ * blocking / (busy + lambda_ * blocking)
        return c * blocking / (c - lambda_ * (1 - blocking))

    over = {"lambda": (0, 20), "mu": 1, "c": (1, 20)}
    assert_agrees("M/M/c", {"prob_wait": erlang_c}, over=over, against="exact", examples=10)


def test_a_test_that_could_check_nothing_is_an_error():
    with pytest.raises(UnstableError):
        assert_agrees("M/M/1", over={"lambda": (2, 3), "mu": 1}, examples=1)
    with pytest.raises(InputError, match="no measure of its own"):
        assert_agrees("M/D/2", over=OVER, customers=1_000)
    with pytest.raises(InputError, match="uses 'nu'"):
        assert_agrees("M/M/1", {"mean_wait": "nu"}, over=OVER, against="exact")
    with pytest.raises(AssertionError):
        assert_agrees("M/M/1", {"mean_wait": lambda: float("nan")}, over=OVER, customers=1_000)
