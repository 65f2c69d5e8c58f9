"""The ways in which authors take a moment from a transform."""

import pytest

from derive.verify.checking import decide
from derive.verify.claim import Claim

LET = ("G(z) = z^3", r"B^*(s) = \frac{1}{1+s}", "F(x, y) = x^2 y")


@pytest.mark.parametrize(
    ("written", "value"),
    [
        (r"\frac{d}{dz} G(z)\big|_{z=1}", "3"),
        (r"\frac{d}{dz} \left[G(z)\right]_{z=1}", "3"),
        (r"\frac{dG(1)}{dz}", "3"),
        (r"\frac{dG}{dz}(1)", "3"),
        (r"\frac{d^2 G}{dz^2}(z)", "6z"),
        (r"\frac{\partial F(1, 2)}{\partial x}", "4"),
        (r"\frac{\partial^2 F}{\partial x \partial y}(3, 2)", "6"),
        (r"\partial_x F(1, y)", "2y"),
        (r"\partial_x F(x, y)|_{x=y=1}", "2"),
        (r"G'^2(1)", "9"),
        (r"G^2(1 - z)", "(1 - z)^6"),
        (r"B^*[\lambda - \lambda z]", r"\frac{1}{1 + \lambda - \lambda z}"),
        (r"B^{*\prime}(0)", "-1"),
        (r"B^{*(2)}(0)", "2"),
        (r"{B^*}'(0)", "-1"),
    ],
)
def test_it_has_the_value_that_its_author_means(written, value):
    verdict = decide(Claim(f"{written} = {value}", let=LET))
    assert verdict.status == "proved"
    assert decide(Claim(verdict.read_as, let=LET)).status == "proved"
    assert decide(Claim(f"{written} = 0", let=LET), corrections=False).status == "refuted"


@pytest.mark.parametrize("written", [r"\frac{d}{d\rho} P(0)", r"\frac{dP}{d\rho}(0)"])
def test_a_member_is_still_differentiated_in_a_parameter(written):
    claim = Claim(f"{written} = -1", (r"\rho > 0",), (r"P(n) = (1 - \rho) \rho^n",))
    assert decide(claim).status == "proved"
