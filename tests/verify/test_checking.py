import json
import math
import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.core.errors import InputError
from derive.verify import checking, settling
from derive.verify.checking import check, check_all, decide
from derive.verify.claim import Claim

forks = pytest.mark.skipif(sys.platform != "linux", reason="a patch reaches the worker only by fork")


def spin(*_):
    while True:
        pass


def test_each_keyword_takes_one_item_or_several():
    claim = r"\frac{\rho}{1-\rho} = \frac{\lambda}{\mu-\lambda}"
    assert check(claim, assume=r"0 < \lambda < \mu", let=r"\rho = \lambda/\mu").status == "proved"
    assert (
        check(claim, assume=[r"\lambda < \mu", r"\lambda > 0"], let={"rho": "lambda/mu"}).status == "proved"
    )
    assert check("x = 3", given="2x = 4").counterexample == {"x": "2"}


def test_sympy_goes_in_as_it_stands():
    x, k, n = sp.symbols("x k n")
    assert check(sp.Eq(x + x, 2 * x, evaluate=False)).status == "proved"
    assert check("W = 1", let={"W": sp.CRootOf(x**5 - x - 1, 0)}).sides[0].startswith("1.167303")
    verdict = check(sp.Eq(sp.Sum(k, (k, 1, n)), x), assume=n >= 1, let={x: n**2})
    assert verdict.counterexample == {"n": "2"}


@pytest.mark.parametrize(
    "arguments",
    [{"claim": True}, {"claim": 3}, {"assume": 3}, {"assume": [None]}, {"timeout": 0}, {"timeout": math.nan}],
    ids=str,
)
def test_bad_arguments_get_a_message(arguments):
    with pytest.raises(InputError):
        check(**{"claim": "x = x"} | arguments)


def test_verdicts_come_in_order():
    verdicts = check_all([Claim("x + x = 2x"), Claim("x + x = 3x"), Claim(r"\frac{x}{")], corrections=False)
    assert [verdict.status for verdict in verdicts] == ["proved", "refuted", "unreadable"]
    assert (verdicts[1].sides, verdicts[1].correction) == (("2", "3"), None)


def test_an_approximation_has_its_error_measured():
    verdict = decide(Claim(r"\frac{1}{3} \approx 0.3"))
    assert (verdict.status, verdict.sides) == ("approximate", ("1/3", "3/10"))
    assert verdict.error == pytest.approx(0.1)
    assert "at x = " in decide(Claim(r"e^x \approx 1 + x", ("0 < x < 0.1",))).method


def test_contradictory_assumptions_are_said_to_be_so():
    verdict = decide(Claim("x = 5", ("x < y", "y < x")))
    assert verdict.status == "undecided" and "contradict" in verdict.reason


def test_without_a_proof_a_true_claim_is_tested_only_if_it_can_be_evaluated(monkeypatch):
    monkeypatch.setattr(settling, "prove", lambda goal: None)
    assert decide(Claim("(x+1)^2 = x^2 + 2x + 1")).status == "tested"
    assert decide(Claim(r"\frac{1}{x - x} = 1")).status == "undecided"


def test_a_proof_that_a_point_contradicts_is_reported_as_our_bug(monkeypatch):
    monkeypatch.setattr(settling, "prove", lambda goal: SimpleNamespace(provided=()))
    monkeypatch.setattr(checking, "refute_quickly", lambda *_: None)
    verdict = decide(Claim("x + x = 3x"))
    assert verdict.status == "undecided" and "bug in derive" in verdict.reason


@forks
def test_a_crash_costs_one_claim_and_no_refutation(monkeypatch):
    monkeypatch.setattr(settling, "prove", lambda goal: 1 / 0)
    crashed, refuted = check_all([Claim("x + x = 2x"), Claim("x + x = 3x")])
    assert crashed.status == "undecided" and "bug in derive" in crashed.reason
    assert refuted.status == "refuted"


@forks
def test_a_stuck_prover_leaves_time_for_the_search(monkeypatch):
    monkeypatch.setattr(settling, "prove", spin)
    (verdict,) = check_all([Claim(r"\min(x, 1000) = x")], timeout=1.5, corrections=False)
    assert verdict.status == "refuted"


@forks
def test_a_stuck_correction_does_not_lose_the_refutation(monkeypatch):
    monkeypatch.setattr(checking, "advice", spin)
    assert check("x + x = 3x", timeout=0.5).status == "refuted"


@forks
def test_past_the_time_limit_a_claim_is_undecided(monkeypatch):
    monkeypatch.setattr(checking, "read_claim", spin)
    verdict = check("x = x", timeout=0.1)
    assert verdict.status == "undecided" and "time limit" in verdict.reason


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ("10^{10^{10}} = 1", "refuted"),
        ("10^{10^{10}} = 10^{10^{10}} + 1", "refuted"),
        ("(" * 10_000 + "x" + ")" * 10_000 + " = x", "unreadable"),
        ("x + " * 250_000 + "x = 1", "unreadable"),
    ],
    ids=["tower", "tower plus one", "deep", "megabyte"],
)
def test_monsters_get_a_clear_answer(claim, status):
    assert check(claim).status == status


@pytest.mark.slow
def test_the_verdict_does_not_depend_on_hash_order():
    lines = (Path(__file__).parent / "claims" / "subtle.jsonl").read_text(encoding="utf-8").splitlines()
    cases = [case for case in map(json.loads, lines) if "_" in str(case) and "slow" not in case][::6]
    claims = [(c["claim"], *(tuple(c.get(key, ())) for key in ("assume", "let", "given"))) for c in cases]
    program = (
        "from derive.verify.checking import Claim, decide\n"
        f"for claim in {claims!r}: print(decide(Claim(*claim), corrections=False))"
    )
    runs = {
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(runs) == 1 and b"refuted" in runs.pop()


REWRITINGS = [
    (r"(A + B)^2", r"(a)^2 + 2(a)(b) + (b)^2"),
    (r"\frac{1}{A} + \frac{1}{B}", r"\frac{a + b}{(a)(b)}"),
    (r"\ln((A)(B))", r"\ln(a) + \ln(b)"),
    (r"\sqrt{(A)^2 (B)}", r"(a)\sqrt{b}"),
    (r"(A)(B)", r"(b)(a)"),
    (r"\sum_{k=1}^{3} k \cdot (A) + B", r"6(a) + b"),
]


def rewritten(rule, first, second):
    parts = {"A": first[0], "a": first[1], "B": second[0], "b": second[1]}
    sides = [re.sub(r"\b[AaBb]\b", lambda letter: parts[letter[0]], side) for side in rule]
    # Each result stays positive, so that it can stand inside the next rule.
    return tuple(f"1 + ({side})^2" if "ln" in rule[0] else side for side in sides)


identities = st.recursive(
    st.sampled_from(["x", "y", "2", r"\frac{1}{3}"]).map(lambda leaf: (leaf, leaf)),
    lambda smaller: st.builds(rewritten, st.sampled_from(REWRITINGS), smaller, smaller),
    max_leaves=5,
)
POSITIVE = ("x > 0", "y > 0")


@settings(max_examples=25)
@given(identities)
def test_an_identity_built_by_rewriting_is_never_refuted(sides):
    verdict = decide(Claim(" = ".join(sides), POSITIVE), corrections=False)
    assert verdict.status in ("proved", "tested")


@settings(max_examples=40)
@given(identities, st.sampled_from(["@ + 10^{-30}", "2(@)", "-(@)", "(@)(1 + x^2)", r"@ + \max(x - 99, 0)"]))
def test_an_altered_identity_is_refuted(sides, alteration):
    claim = Claim(f"{sides[0]} = {alteration.replace('@', sides[1])}", POSITIVE)
    assert decide(claim, corrections=False).status == "refuted"


@pytest.mark.parametrize(
    ("claim", "listed"),
    [(r"\lim_{x \to 0} f(x) = f(0)", True), (r"\frac{d}{dx} (x f(x)) = f(x) + x f'(x)", False)],
)
def test_a_proof_that_takes_an_unknown_function_to_be_smooth_says_so(claim, listed):
    verdict = check(claim)
    assert verdict.status == "proved"
    assert any("smooth" in condition for condition in verdict.provided) == listed
