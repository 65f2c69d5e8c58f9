"""First pass: does a step hold by the definitions? If not, is its refutation to be believed?"""

import re

from derive.documents.judging.attempts import Attempt, attempt, ladder
from derive.documents.judging.edits import is_misprint
from derive.documents.judging.judgement import Judgement
from derive.documents.judging.numbers import rounding_error
from derive.documents.judging.questions import Dialogue, Kind, Question
from derive.documents.judging.trust import Reservation, by_units, is_answerable, lost_directive, reservation
from derive.documents.planning import cues
from derive.documents.planning.facts import Grounds
from derive.documents.planning.names import functions_and_families
from derive.documents.planning.plans import Plan, Role
from derive.verify.verdict import Status, Verdict

_LOG_WITHOUT_BASE = re.compile(r"\\log(?![a-z]|\s*_)")


def weigh(step: Judgement) -> Dialogue[None]:
    plan = step.plan
    if plan.role in (Role.SETTLED, Role.INTRODUCTION):
        return
    if plan.role is Role.CLAIM:
        return (yield from _as_claim(step))
    rungs = ladder(plan)
    if plan.has_matrices and not any("matrix}" in str(text) for text in (plan.formula, *rungs[-1].let)):
        return step.leave(
            Reservation("it seems to be about vectors or matrices", "Write them out with «let».")
        )
    if plan.relation == "approx":
        return step.settle((yield from _approximation(plan, rungs)))
    needs_definitions = plan.role is Role.RESTATEMENT and len(rungs) > 1
    for grounds in rungs[needs_definitions:]:
        kind: Kind = "check" if is_answerable(plan) and not _is_lopsided(plan, grounds) else "guess"
        step.tried.append(tried := (yield from attempt(plan, grounds, kind)))
        if tried.holds and len(plan.units) > 1:
            return step.leave(by_units(plan))
        if tried.holds and not (grounds.values and (yield from _fails_in_general(step))):
            return step.accept(tried)
        if tried.verdict.status is Status.UNREADABLE:
            break
    yield from _unshown(step)


def _is_lopsided(plan: Plan, grounds: Grounds) -> bool:
    """Whether only one side has some unknown function, so that the step is hardly an identity."""
    explained = frozenset().union(*(fact.names for fact in grounds.facts))
    left, right = (functions_and_families(side.names) for side in plan.sides)
    lone = (left ^ right) - explained
    return bool(plan.facts.unknowns(plan.names, plan.moment.order) & lone or (lone and not grounds.let))


def _as_claim(step: Judgement) -> Dialogue[None]:
    plan = step.plan
    rungs = ladder(plan, plan.cited, (plan.defines, *plan.cited_heads) if plan.cited else ())
    for grounds in rungs if plan.cited else [rung for rung in rungs if _is_fresh(plan, rung)][-1:]:
        tried = yield from attempt(plan, grounds)
        if tried.holds:
            break
    if not tried.fails:
        step.accept(tried)
    elif held_back := lost_directive(plan):
        step.leave(held_back)
    else:
        step.suspect = tried


def _is_fresh(plan: Plan, grounds: Grounds) -> bool:
    return all(fact.moment.example == plan.moment.example for fact in grounds.values)


def _fails_in_general(step: Judgement) -> Dialogue[bool]:
    """An earlier example's numbers must not hide a slip in a formula that is stated for all."""
    plan, tried = step.plan, step.tried
    if _is_fresh(plan, tried[-1].grounds) or len(tried) < 2 or not (general := tried[-2]).fails:
        return False
    if reservation(plan, general, (yield Question("scrutinise", general.claim))):
        return False
    tried.pop()
    return True


def _approximation(plan: Plan, rungs: list[Grounds]) -> Dialogue[Verdict]:
    numeric = plan.sides[1].is_number
    tried = yield from attempt(plan, [rung for rung in rungs if numeric or not rung.values][-1], "guess")
    if tried.verdict.status is Status.UNREADABLE:
        return tried.verdict
    if tried.verdict.status is Status.APPROXIMATE:
        found = yield Question("scrutinise", tried.claim)
        unrelated = len(found.lost) > 1 and set(found.names) <= set(found.lost)
        if not (found.new or found.obstacle or unrelated):
            return tried.verdict
    method = "stated as an approximation; the document gives nothing to measure it against"
    return Verdict(Status.APPROXIMATE, plan.read_as, method)


def _unshown(step: Judgement) -> Dialogue[None]:
    """No attempt has held."""
    plan, last = step.plan, step.tried[-1]
    if last.verdict.status is Status.UNREADABLE and len(step.tried) == 1:
        return step.settle(last.verdict)
    false_of_numbers = last.fails and last.verdict.counterexample == {}
    if plan.role is Role.CONDITION and not (false_of_numbers and not cues.is_passing(plan.lead)):
        return step.settle(Verdict(Status.GIVEN, plan.read_as))
    if not last.fails:
        return step.leave(_unsettled(plan, last))
    if error := rounding_error(plan, last):
        return step.settle(Verdict(Status.APPROXIMATE, plan.read_as, "equal but for rounding", error=error))
    if base := (yield from _base_of_logarithms(plan, last)):
        return step.leave(Reservation(rf"it holds if \log is to base {base}", rf"Write \log_{{{base}}}."))
    general = [tried for tried in step.tried if not tried.grounds.values][::-1]
    held_back = []
    for tried in (tried for tried in (*general, last) if tried.fails):
        reason = reservation(plan, tried, (yield Question("scrutinise", tried.claim)))
        if not reason or (reason.is_slight and is_misprint(plan, (yield Question("correct", tried.claim)))):
            step.suspect = tried
            return None
        held_back.append(reason)
    return step.leave(held_back[0])


def _unsettled(plan: Plan, last: Attempt) -> Reservation:
    if plan.role is Role.RESTATEMENT and plan.replaces and not plan.replaces.declared:
        return Reservation(f"it could not be shown to agree with line {plan.replaces.place.line}")
    if _is_lopsided(plan, last.grounds):
        return Reservation("it rests on what is known of a function or a family that has no formula here")
    return Reservation(last.verdict.reason or "", "State the ranges with «assume», or mark it «given».")


def _base_of_logarithms(plan: Plan, tried: Attempt) -> Dialogue[int | None]:
    """The base, other than e, to which the step holds."""
    for base in (2, 10) if _LOG_WITHOUT_BASE.search(plan.formula) else ():
        formula = _LOG_WITHOUT_BASE.sub(rf"\\log_{{{base}}}", plan.formula)
        if (yield from attempt(plan, tried.grounds, "guess", formula)).holds:
            return base
    return None
