import pytest

from derive.verify.checking import decide
from derive.verify.claim import Claim

LOAD = (r"0 < \rho < 1",)
COUNT = (r"n \in \mathbb{Z}", r"n \ge 1")


@pytest.mark.parametrize(
    ("formula", "assume", "correction"),
    [
        (r"\sum_{n=1}^\infty \rho^n = \frac{\rho}{1+\rho}", LOAD, r"\frac{\rho}{1-\rho}"),
        (r"\sum_{n=0}^\infty n\rho^n = \frac{\rho}{1-\rho}", LOAD, r"\frac{\rho}{(1-\rho)^2}"),
        (r"\sum_{k=1}^n k = \frac{n(n+1)}{3}", COUNT, r"\frac{n(n+1)}{2}"),
        (r"\prod_{k=0}^n \rho = \rho^n", LOAD + COUNT, r"\rho^{n+1}"),
        ("rho + rho^2/(1-rho) = rho/(1+rho)", LOAD, "rho/(1-rho)"),
        (r"\sum_{n=1}^\infty 2\rho^n = \frac{\rho}{1-\rho}", LOAD, r"\frac{2\rho}{1-\rho}"),
        (r"\int_0^\rho e^{-t} dt = e^{-\rho}", LOAD, r"1-e^{-\rho}"),
        (r"3 - \frac{1}{\pi} = 3 + \frac{1}{\pi}", (), r"3 - \frac{1}{\pi}"),
        (r"\rho < \rho^2", LOAD, r"\rho > \rho^2"),
        ("2x + x = 4x = x + x + x", (), "2x + x = 3x = x + x + x"),
    ],
)
def test_the_correction_is_a_small_edit_of_the_authors_text(formula, assume, correction):
    assert decide(Claim(formula, assume)).correction == correction


@pytest.mark.parametrize(
    ("formula", "difference"),
    [
        (r"\rho - 1 = 1 - \rho", "the sides have opposite signs"),
        (r"\int_0^\infty e^{-t/\rho} dt = 2\rho", "the left side is the right side times 1/2"),
        (r"\frac{1}{1-\rho} = \frac{\rho}{1-\rho}", "the left side is the right side plus 1"),
    ],
)
def test_the_difference_is_named(formula, difference):
    assert decide(Claim(formula, LOAD)).difference == difference


def test_a_claim_that_fails_only_at_an_edge_gets_no_correction():
    verdict = decide(Claim(r"\lim_{n\to\infty} \rho^n = 0", (r"0 < \rho \le 1",)))
    assert (verdict.status, verdict.correction) == ("refuted", None)
    assert "assumptions may be too wide" in verdict.difference


def test_a_correction_is_never_just_the_left_side_again():
    assert decide(Claim(r"\sqrt{1+\rho+\rho^3} = e^\rho", LOAD)).correction is None
