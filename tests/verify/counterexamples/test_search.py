"""The search alone, with no prover.

The claims in `../claims` are model-written and model-labelled. A false one marked `beyond` has no
counterexample that the search can confirm.
"""

import json
from pathlib import Path

import pytest

from derive.verify import settling
from derive.verify.claim import Claim
from derive.verify.counterexamples.search import Search
from derive.verify.reading import read_claim

CASES = [
    json.loads(line)
    for path in sorted((Path(__file__).parent.parent / "claims").glob("*.jsonl"))
    for line in path.read_text(encoding="utf-8").splitlines()
]


def search(formula, *assume, let=(), given=(), lenient=False):
    return Search(read_claim(Claim(formula, assume, tuple(let), tuple(given), lenient)).goals[0])


def search_of(case):
    return search(
        case["claim"], *case.get("assume", ()), let=case.get("let", ()), given=case.get("given", ())
    )


def cases(*, true, beyond=False):
    chosen = [case for case in CASES if case["true"] is true and case.get("beyond", False) is beyond]
    return [pytest.param(c, id=c["claim"][:60], marks=[pytest.mark.slow] * c.get("slow", 0)) for c in chosen]


@pytest.fixture
def unproved(monkeypatch):
    monkeypatch.setattr(settling, "prove", lambda goal: None)
    return lambda trying: settling.settle(trying, settling.Clock())


@pytest.mark.parametrize("case", cases(true=False))
def test_a_false_claim_is_refuted(case):
    trying = search_of(case)
    assert trying.quick() or trying.deep()


@pytest.mark.parametrize("case", cases(true=False, beyond=True))
def test_a_false_claim_beyond_the_search_is_not_called_tested(case, unproved):
    assert unproved(search_of(case)).status in ("undecided", "refuted")


@pytest.mark.parametrize("case", cases(true=True))
def test_a_true_claim_survives_the_first_points(case):
    trying = search_of(case)
    assert not (trying.quick() or trying.spot_check())


@pytest.mark.parametrize(
    ("formula", "assume"),
    [
        (r"(1 + 1/n)^n < e", [r"n \in \mathbb{N}"]),
        (r"3^{-n} < 2^{-n}", [r"n \in \mathbb{N}"]),
        (r"1 - e^{-x} < x", ["x > 0"]),
        (r"x e^{-x} \le 1/e", ["x > 0"]),
        (r"\int_0^{30} e^{-t} dt = 1 - e^{-30}", []),
        (r"\ln(ab) = \ln a + \ln b", ["a > 0", "b > 0"]),
    ],
)
def test_a_true_claim_that_is_tight_somewhere_is_still_tested(formula, assume, unproved):
    assert unproved(search(formula, *assume)).status == "tested"


def test_the_ends_of_a_range_are_tried_before_any_proof():
    assert search("p^{900} < 0.7", "0 < p < 1").quick()


def test_a_premise_with_sums_to_j_and_to_j_less_1_holds_for_every_j():
    step = r"2\sum_{k=1}^j x_k = 2\sum_{k=1}^{j-1} x_k + 2"
    assert not search(r"\sum_{k=1}^j x_k = j", r"j \ge 1", given=[step]).quick()
    assert search(r"\sum_{k=1}^j x_k = j + 1", r"j \ge 1", given=[step]).quick()


@pytest.mark.parametrize(
    ("formula", "assume", "point"),
    [
        (r"\rho^2 = \rho", ["0 < \\rho < 1"], {"rho": "1/2"}),
        (r"\min(n, 40) = n", [r"n \in \mathbb{Z}", "n > 0"], {"n": "41"}),
        (r"\lim_{n\to\infty} \rho^n = 0", [r"0 < \rho \le 1"], {"rho": "1"}),
        (r"x = \sqrt{2}", ["x^2 = 2"], {"x": "-sqrt(2)"}),
        ("1 + 1 = 3", [], {}),
        (r"x e^{-3x} < \frac{1}{3e}", ["x > 0"], {"x": "1/3"}),
        (r"\sum_{i=1}^N x_i < 20", [r"N \ge 1", r"0 < x_i \le 1"], {"N": "20", "x_i": "1"}),
    ],
)
def test_the_counterexample_is_the_simplest(formula, assume, point):
    trying = search(formula, *assume)
    assert (trying.quick() or trying.deep()).values() == point


def test_a_counterexample_meets_a_constraint_on_a_whole_family():
    trying = search(r"\sum_{i=1}^N p_i^2 = 1/N", r"N \ge 3", "p_i > 0", r"\sum_{i=1}^N p_i = 1")
    found = trying.quick() or trying.deep()
    shares = [found.point[key] for key in found.keys if str(getattr(key, "name", "")) == "p"]
    assert len(shares) == 3 and sum(shares) == 1 and min(shares) > 0


@pytest.mark.parametrize(
    ("formula", "is_refuted"),
    [
        (r"\sum_{n=0}^\infty \rho^n = \frac{1}{1-\rho}", False),
        (r"\sqrt{(\mu-\lambda)^2} = \mu-\lambda", False),
        (r"|x - 50| = x - 50", False),
        (r"\lambda < \mu", False),
        (r"\sum_{k=1}^n k = \frac{n(n+1)}{2}", False),
        (r"\sum_{n=0}^\infty \rho^n = \frac{1}{1+\rho}", True),
        (r"(a+b)^2 = a^2+b^2", True),
    ],
)
def test_a_step_with_unsaid_ranges_is_refuted_only_if_no_natural_range_saves_it(formula, is_refuted):
    trying = search(formula, lenient=True)
    assert bool(trying.quick() or trying.deep()) is is_refuted
