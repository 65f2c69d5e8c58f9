"""The search alone, with no prover. The claims in the two files are model-written and model-labelled."""

import json
from pathlib import Path

import pytest

from derive.verify.claim import Claim
from derive.verify.counterexamples.search import Search
from derive.verify.reading import read_claim

CASES = [
    json.loads(line)
    for name in ("claims.jsonl", "hard_claims.jsonl")
    for line in (Path(__file__).parent.parent / name).read_text(encoding="utf-8").splitlines()
]


def search(formula, *assume, let=(), given=(), lenient=False):
    return Search(read_claim(Claim(formula, assume, tuple(let), tuple(given), lenient)).goals[0])


def search_of(case):
    return search(case["claim"], *case["assume"], let=case["let"], given=case.get("given", ()))


def cases(truth):
    return pytest.mark.parametrize("case", [c for c in CASES if c["true"] is truth], ids=lambda c: c["id"])


@cases(False)
def test_a_false_claim_is_refuted(case):
    trying = search_of(case)
    assert trying.quick() or trying.deep()


@cases(True)
def test_a_true_claim_survives_the_first_points(case):
    trying = search_of(case)
    assert not (trying.quick() or trying.spot_check())


@pytest.mark.slow
@pytest.mark.parametrize("case", [c for c in CASES if c["true"]][::6], ids=lambda c: c["id"])
def test_a_true_claim_survives_the_whole_search(case):
    assert not search_of(case).deep()


@pytest.mark.parametrize(
    ("formula", "assume", "point"),
    [
        (r"\rho^2 = \rho", ["0 < \\rho < 1"], {"rho": "1/2"}),
        (r"\min(n, 40) = n", [r"n \in \mathbb{Z}", "n > 0"], {"n": "41"}),
        (r"\lim_{n\to\infty} \rho^n = 0", [r"0 < \rho \le 1"], {"rho": "1"}),
        (r"x = \sqrt{2}", ["x^2 = 2"], {"x": "-sqrt(2)"}),
        ("1 + 1 = 3", [], {}),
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
