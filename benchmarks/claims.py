"""The verifier beside SymPy's `parse_latex` and `simplify`, on model-written, model-labelled claims."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from benchmarks.harness import Row, call
from derive.core.workers import run_all
from derive.verify.checking import DEFAULT_TIMEOUT, check_all
from derive.verify.claim import Claim

CLAIMS = Path(__file__).parent.parent / "tests" / "verify" / "claims" / "ordinary.jsonl"


def _claims() -> list[Claim]:
    cases = map(json.loads, CLAIMS.read_text(encoding="utf-8").splitlines())
    return [Claim(case["claim"], tuple(case.get("assume", ())), tuple(case.get("let", ()))) for case in cases]


def _ours(corrections: bool) -> None:
    check_all(_claims(), corrections=corrections)


def _simplified(claim: Claim) -> bool:
    """Whether SymPy finds the claim true. Its failures are of many types, and each counts as no."""
    import sympy as sp
    from sympy.parsing.latex import parse_latex

    with suppress(Exception):
        relation = parse_latex(claim.formula)
        for definition in map(parse_latex, reversed(claim.let)):
            relation = relation.subs(definition.lhs, definition.rhs)
        return bool(relation.func(sp.simplify((relation.lhs - relation.rhs).doit()), 0))
    return False


def _warm_up_peer() -> None:
    _simplified(Claim("x + x = 2x"))


def _peer() -> None:
    run_all(_simplified, _claims(), seconds=DEFAULT_TIMEOUT)


def rows() -> Iterator[Row]:
    peer, name = call(_peer, warm_up=_warm_up_peer), "SymPy's parse_latex and simplify"
    work = f"Settle {len(_claims())} claims"
    yield Row(work, call(partial(_ours, False)), name, peer, target=3)
    yield Row(f"{work}, and correct the false ones", call(partial(_ours, True)), name, peer, target=3)
