"""The prover by itself, with no search for counterexamples before it and no spot check after.

Each line of `claims/*.txt` is a model-labelled claim: `+` true, `-` false or undefined somewhere, and then
`?` if ranges may be supplied. After it come `@whole` numbers, `@if` assumptions, `@let` definitions and
`@given` premises.
"""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from derive.verify.claim import Claim
from derive.verify.kernel import proved
from derive.verify.reading import read_claim
from derive.verify.search import attempts, effort, prove, statements

LINES = [
    pytest.param(line, id=f"{path.stem}-{number}", marks=[] if number % 5 in (0, 3) else pytest.mark.slow)
    for path in sorted(Path(__file__).with_name("claims").glob("*.txt"))
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
]


def goals(line):
    mark, rest = line.split(" ", 1)
    formula, *options = rest.split(" @")
    parts = {key: tuple(text.split("; ")) for key, text in (option.split(" ", 1) for option in options)}
    whole = [rf"{each.split()[0]} \in \mathbb{{Z}}" for each in parts.get("whole", ())]
    assume = (*whole, *(each for each in parts.get("whole", ()) if " " in each), *parts.get("if", ()))
    return read_claim(Claim(formula, assume, parts.get("let", ()), parts.get("given", ()), "?" in mark)).goals


def provisos(line):
    return proved(map(prove, goals(line)), read_as="", assumptions=()).provided


@pytest.mark.parametrize("line", [each for each in LINES if each.values[0][0] == "+"])
def test_a_true_claim_is_proved(line):
    assert all(map(prove, goals(line)))


@pytest.mark.parametrize("line", [each for each in LINES if each.values[0][0] == "-"])
def test_a_false_claim_is_not_proved_even_by_a_search_that_cannot_see_it_is_false(line, monkeypatch):
    for module in (effort, statements):
        monkeypatch.setattr(module, "looks_false", lambda *_: False)
    monkeypatch.setattr(attempts, "Effort", partial(effort.Effort, limit=600))
    assert not all(map(prove, goals(line)))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (r"+ \frac{1-x^2}{1-x} = 1+x", (r"x \ne 1",)),
        (r"+ \frac{1-x^2}{1-x} = 1+x @if x < 1", ()),
        (r"+? \sum_{n=0}^\infty x^n = \frac{1}{1-x}", (r"\left|{x}\right| < 1",)),
        (r"+ \frac{a_k}{1-a_k} > 0 @whole k >= 1; N @if k \le N; a_i > 0; \sum_{i=1}^N a_i < 1", ()),
    ],
)
def test_a_proviso_is_stated_only_when_it_is_needed(line, expected):
    assert provisos(line) == expected


def test_a_search_ends_when_its_work_is_spent():
    spent = effort.Effort(limit=100)
    with spent.within(0.5):
        spent.spend(60)
        pytest.fail("a part went on past its share")
    with pytest.raises(effort.Exhausted), spent.within(0.5):
        spent.spend(60)


def report(lines):
    found = {line: [(t.method, provisos(line)) for t in map(prove, goals(line))] for line in lines}
    return repr(sorted(found.items()))


@pytest.mark.slow
def test_a_proof_depends_neither_on_hash_order_nor_on_what_was_proved_before():
    lines = [
        r"+ W = \frac{R}{1-\rho} @given W = R + N/\mu; N = \lambda W; \rho = \lambda/\mu",
        r"+ \sum_{i=1}^N \frac{a_i}{1-a_i} = -N + \sum_{i=1}^N \frac{1}{1-a_i} @whole N >= 1",
        r"+? \int_0^\infty x^a e^{-bx}\,dx = \Gamma(a+1)/b^{a+1}",
        r"+ (1-p)^n \ge 1-np @whole n >= 1 @if 0 \le p \le 1",
    ]
    script = f"import runpy; print(runpy.run_path({__file__!r})['report']({lines[::-1]!r}))"
    for seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
        assert done.stdout.strip() == report(lines), done.stderr
