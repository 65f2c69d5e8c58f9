"""From a script's statements to their verdicts. Each depends on the statement's own printed formula."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from derive.core.errors import InputError, UnreadableError
from derive.core.workers import Stopped, run_all
from derive.ledger.bindings import name_defined
from derive.ledger.blocks import Statement
from derive.verify.checking import check_all
from derive.verify.claim import Claim, Definition
from derive.verify.reading import read_claim
from derive.verify.verdict import Status, Verdict

SECONDS_A_CLAIM = 60
HOLDS = (Status.PROVED, Status.TESTED)

_Cases = Mapping[str, tuple[Definition, ...]]


def judged(
    statements: Sequence[Statement],
    *,
    seconds: float = SECONDS_A_CLAIM,
    progress: Callable[[int, int], None] | None = None,
    scheduler: str | None = None,
) -> list[Statement]:
    exact = [s for s in statements if s.tolerance is None]
    claims = [claim for s in exact for formula in _formulas(s) for claim in _claims(s, formula)]
    verdicts = iter(
        check_all(claims, timeout=seconds, progress=progress, scheduler=scheduler, corrections=False)
    )
    numeric = [s for s in statements if s.tolerance is not None]
    measured = iter(run_all(_measured, numeric, seconds=seconds, scheduler=scheduler) if numeric else ())
    done = []
    for statement in statements:
        if statement.tolerance is None:
            found = [
                _over_cases(statement.cases, [next(verdicts) for _ in _claims(statement, formula)])
                for formula in _formulas(statement)
            ]
        else:
            outcome = next(measured)
            found = [
                Verdict(Status.UNDECIDED, reason=outcome.reason) if isinstance(outcome, Stopped) else outcome
            ]
        done.append(_with(statement, *found) if found else statement)
    return done


def _formulas(statement: Statement) -> list[str]:
    return [formula for formula in (statement.printed, statement.corrected) if formula and statement.claim]


def _claims(statement: Statement, formula: str) -> list[Claim]:
    claim = replace(statement.claim or Claim(formula), formula=formula)
    return [replace(claim, let=_overridden(claim.let, case)) for case in statement.cases.values()] or [claim]


def _overridden(standing: tuple[Definition, ...], case: tuple[Definition, ...]) -> tuple[Definition, ...]:
    """A case's values replace their namesakes, and come first: the other definitions are in terms of them."""
    names = set(map(name_defined, case))
    return (*case, *(definition for definition in standing if name_defined(definition) not in names))


def _with(statement: Statement, verdict: Verdict, of_correction: Verdict | None = None) -> Statement:
    if of_correction and of_correction.status in HOLDS and verdict.status == Status.REFUTED:
        verdict = replace(verdict, correction=statement.corrected)
    return replace(statement, verdict=verdict, correction_verdict=of_correction)


def _over_cases(cases: _Cases, verdicts: list[Verdict]) -> Verdict:
    if not cases:
        return verdicts[0]
    for name, verdict in zip(cases, verdicts, strict=True):
        if verdict.status == Status.REFUTED:
            return replace(verdict, counterexample={"case": name, **(verdict.counterexample or {})})
    for name, verdict in zip(cases, verdicts, strict=True):
        if verdict.status not in HOLDS:
            return replace(verdict, reason=f"for {name}: {verdict.reason or verdict.status}")
    how = "exactly" if all(verdict.status == Status.PROVED for verdict in verdicts) else "at sample points"
    first = verdicts[0]
    return Verdict(Status.TESTED, first.read_as, f"holds {how} for {'; '.join(cases)}", first.assumptions)


def _measured(statement: Statement) -> Verdict:
    """Compare the sides as numbers. Floats refute nothing, so a miss is `undecided`."""
    errors = {}
    for name, claim in zip(statement.cases or [""], _claims(statement, statement.printed), strict=True):
        try:
            reading = read_claim(claim)
            errors[name] = max(_shortfall(goal.lhs, goal.relation, goal.rhs) for goal in reading.goals)
        except InputError as fault:
            status = Status.UNREADABLE if isinstance(fault, UnreadableError) else Status.UNDECIDED
            return Verdict(status, reason=str(fault))
    worst = max(errors, key=errors.__getitem__)
    error, tolerance = float(f"{errors[worst]:.2g}"), statement.tolerance or 0
    tried = f" for {'; '.join(statement.cases)}" if statement.cases else ""
    if errors[worst] > tolerance:
        where = f" for {worst}" if worst else ""
        reason = f"the sides differ by {100 * error:g}%{where}, more than {100 * tolerance:g}%"
        return Verdict(Status.UNDECIDED, reading.read_as, reason=reason)
    if statement.expected == Status.APPROXIMATE:
        method = f"measured{tried}" + (f"; the error is largest for {worst}" if len(errors) > 1 else "")
        return Verdict(Status.APPROXIMATE, reading.read_as, method, error=error)
    return Verdict(Status.TESTED, reading.read_as, f"holds numerically to {100 * tolerance:g}%{tried}")


def _shortfall(lhs: sp.Expr, relation: str, rhs: sp.Expr) -> float:
    """How far the relation is from holding, as a share of its left side."""
    left, right = (side.doit().evalf(30) for side in (lhs, rhs))
    if not (left.is_comparable and right.is_comparable and left.is_finite and right.is_finite):
        unset = ", ".join(sorted(map(str, left.free_symbols | right.free_symbols))) or "a side"
        raise InputError(
            f"a numeric comparison needs a finite number for {unset}", fix="Bind it in each case."
        )
    gap = {"<": left - right, "<=": left - right, ">": right - left, ">=": right - left}.get(
        relation, abs(left - right)
    )
    return max(0.0, float(gap / (abs(left) or 1)))
