"""Third pass: report a slip unless an earlier one explains it, and give every other step its verdict."""

from dataclasses import replace

from derive.documents.judging.attempts import Attempt, attempt, bridge
from derive.documents.judging.edits import is_near_miss, only_repeats_the_left
from derive.documents.judging.judgement import Judgement
from derive.documents.judging.questions import Dialogue, Question
from derive.documents.judging.trust import DECLARE, Reservation
from derive.documents.planning import cues
from derive.documents.planning.facts import Fact
from derive.documents.planning.plans import Plan, Role
from derive.verify.verdict import Status, Verdict

_OTHER_FORMS_TRIED = 4


def conclude(step: Judgement) -> Dialogue[None]:
    plan = step.plan
    if step.suspect and plan.role is not Role.CLAIM:
        yield from _excuse(step, step.suspect)
    if step.suspect:
        yield from _report(step, step.suspect)
    if not plan.verdict:
        _leave_unshown(step)
    if plan.conclusions and plan.verdict and plan.verdict.status is Status.GIVEN:
        yield from _against_its_proof(step)


def _excuse(step: Judgement, suspect: Attempt) -> Dialogue[None]:
    plan, before = step.plan, step.plan.previous
    values = bool(suspect.grounds.values)
    after_slip = before and step.others[before].was_suspected and plan.relation == "="
    if before and after_slip and plan.units:
        return step.leave_to(before, "builds on")
    if before and after_slip and (yield from bridge(before, plan, values=values)).holds:
        return step.leave_to(before, "undoes")
    used = (*suspect.grounds.definitions, *suspect.grounds.values)
    for fact in (fact for fact in used if not fact.declared):
        if slip := _slip_behind(step, fact):
            return step.leave_to(slip, "builds on")
    forms = [
        (fact, other)
        for fact in used[::-1]
        for other in fact.others[::-1]
        if other.moment.order < plan.moment.order and not (fact.declared and fact is plan.replaces)
    ]
    for fact, other in forms[:_OTHER_FORMS_TRIED]:
        wider = plan.facts.grounds(plan.names | other.names, plan.moment, values=values)
        swapped = replace(
            wider,
            definitions=tuple(other if each is fact else each for each in wider.definitions),
            values=tuple(other if each is fact else each for each in wider.values),
        )
        if (tried := (yield from attempt(plan, swapped))).holds:
            slip = _slip_behind(step, other)
            return step.leave_to(slip, "builds on") if slip else step.accept(tried)
    return None


def _slip_behind(step: Judgement, fact: Fact) -> Plan | None:
    """The suspected link of the chain that gave this definition."""
    links = (link for link in step.chain_from(fact.origin) if link.was_suspected and link is not step)
    return next((link.plan for link in links), None)


def _report(step: Judgement, suspect: Attempt) -> Dialogue[None]:
    verdict = yield Question("correct", suspect.claim)
    verdict = verdict if verdict.status is Status.REFUTED else suspect.verdict
    if _may_be_equation(step.plan, suspect, verdict):
        return step.leave(Reservation("it is no identity, and may be an equation to solve"))
    correction = verdict.correction and verdict.correction.removeprefix(r"\,")
    return step.accept(replace(suspect, verdict=replace(verdict, correction=correction)))


def _may_be_equation(plan: Plan, suspect: Attempt, verdict: Verdict) -> bool:
    """A lone algebraic equation is a slip only if it is called an identity, or is one but for an edit."""
    if plan.role is not Role.EQUATION or not verdict.counterexample or cues.IDENTITY.search(plan.lead):
        return False
    if suspect.grounds.premises or any(fact.declared for fact in suspect.grounds.ranges):
        return False
    is_short = min(len(side.text) for side in plan.sides) < 6
    return is_short or not is_near_miss(plan, verdict) or only_repeats_the_left(plan, verdict)


def _leave_unshown(step: Judgement) -> None:
    """What is neither shown nor refuted is a hypothesis if the text says so, and otherwise undecided."""
    plan, held_back, old = step.plan, step.reservation or Reservation(""), step.plan.replaces
    sentence = cues.last_sentences(plan.lead, 1)
    is_first = plan.role in (Role.EQUATION, Role.EVALUATION, Role.RESTATEMENT)
    given = plan.role is Role.INTRODUCTION or bool(is_first and cues.SUPPOSING.search(sentence))
    if plan.role is Role.RESTATEMENT and old and not old.declared and plan.defines:
        moved_on = old.moment.setting != plan.moment.setting or plan.sides[1].is_number
        given |= moved_on or bool(cues.DEFINING.search(sentence))
    if given:
        plan.verdict = Verdict(Status.GIVEN, plan.read_as)
    else:
        plan.verdict = Verdict(Status.UNDECIDED, plan.read_as, reason=held_back.reason)
        plan.hint = held_back.hint or DECLARE


def _against_its_proof(step: Judgement) -> Dialogue[None]:
    """A theorem's formula is a slip if its proof arrives at another in the same symbols, and never at it."""
    plan, attempts = step.plan, []
    is_piecewise = "cases}" in plan.formula or ", for " in plan.conclusions[-1].content
    if (
        plan.unsure
        or plan.following
        or is_piecewise
        or any(_slip_behind(step, fact) for fact in plan.conclusions)
    ):
        return
    for fact in plan.conclusions[::-1][:_OTHER_FORMS_TRIED]:
        grounds = plan.facts.grounds(
            plan.names | fact.names, replace(fact.moment, order=fact.moment.order + 1), values=True
        )
        attempts.append((yield from attempt(plan, grounds, "guess")))
        if attempts[-1].holds or not attempts[0].fails:
            return
    found = yield Question("scrutinise", attempts[0].claim)
    is_explained = found.new or found.lost or found.relation or found.obstacle or found.right_is_number
    if not is_explained:
        yield from _report(step, attempts[0])
