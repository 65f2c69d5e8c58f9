"""Alter each checked formula, and see its verdict fall. One that survives every alteration checks nothing."""

import random
from dataclasses import replace

import pytest

from derive import Status
from derive.ledger.judging import HOLDS, judged
from derive.ledger.scripts import bundled, run_script, scripts_of
from derive.notation.reading import parse, walk
from derive.notation.reading.known import Known

CHAPTERS = {f"{name}/{path.stem}": path for name, home in bundled().items() for path in scripts_of(home)[1:]}
SAMPLE = random.Random(1).sample(sorted(CHAPTERS), min(3, len(CHAPTERS)))
OPPOSITE = {"<": ">", "<=": ">", ">": "<", ">=": "<", "!=": "="}


def alterations(formula, rng):
    """A sign or a coefficient first. Those can be harmless (a term that is 0), so a sure one comes last."""

    def spliced(node, text):
        return formula[: node.start] + text + formula[node.end :]

    chain = next(node for node in walk(parse(formula, Known(wide_slash=True))) if node.kind == "chain")
    small = []
    for node in walk(chain):
        written = formula[node.start : node.end]
        if node.kind == "sum":
            signs = [child for child in node.children if child.kind == "operator"]
            small += [spliced(sign, "-" if sign.text == "+" else "+") for sign in signs]
        elif node.kind == "product" and node.children[0].kind == "number" and node.children[0].text.isdigit():
            small.append(spliced(node.children[0], str(int(node.children[0].text) + 1)))
        elif node.kind == "fraction" and written.startswith(r"\frac{"):
            small.append(spliced(node, rf"{{2{written}}}"))
    *_, relation, last = chain.children
    side = formula[last.start : last.end]
    if relation.text in OPPOSITE:
        sure = [spliced(relation, f" {OPPOSITE[relation.text]} ")]
    else:
        sure = [spliced(last, rf" 3\left({side}\right)"), spliced(last, rf" 1000 + {side}")]
    return rng.sample(small, min(2, len(small))) + sure


def checked_statements(chapter):
    """Each formula that is recorded as holding: an erratum's correction in place of what was printed."""
    return [
        replace(statement, printed=statement.corrected or statement.printed, corrected=None)
        for statement in run_script(CHAPTERS[chapter]).statements
        if statement.claim and statement.expected != Status.UNDECIDED
    ]


def survivors(statements):
    waiting = [(s, alterations(s.printed, random.Random(s.label))) for s in statements]
    survived = []
    while waiting:
        altered = judged([replace(s, printed=rest.pop(0)) for s, rest in waiting], seconds=5)
        standing = [
            pair
            for pair, outcome in zip(waiting, altered, strict=True)
            if outcome.verdict.status in (*HOLDS, Status.APPROXIMATE, Status.UNREADABLE)
        ]
        survived += [statement.label for statement, rest in standing if not rest]
        waiting = [pair for pair in standing if pair[1]]
    return survived


@pytest.mark.parametrize("chapter", SAMPLE)
def test_a_sample_holds_as_printed_and_falls_when_altered(chapter):
    statements = checked_statements(chapter)
    sample = random.Random(2).sample(statements, min(8, len(statements)))
    assert all(s.verdict.status in (*HOLDS, Status.APPROXIMATE) for s in judged(sample))
    assert survivors(sample) == []


@pytest.mark.slow
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_checked_formula_falls_when_altered(chapter):
    assert survivors(checked_statements(chapter)) == []
