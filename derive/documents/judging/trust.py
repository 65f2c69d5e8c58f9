"""Whether a step that is false as it stands is the author's slip, or may rest on something said in words.

A false alarm costs more trust than a miss, so each rule here is a reason to hold back.
"""

import re
from dataclasses import dataclass

from derive.documents.judging.attempts import Attempt
from derive.documents.judging.numbers import is_change_of_units
from derive.documents.judging.scrutiny import Scrutiny
from derive.documents.planning import cues
from derive.documents.planning.facts import Fact
from derive.documents.planning.plans import Plan, Role
from derive.documents.planning.statements import is_operation

_RATES = (r"\lambda", r"\mu", r"\nu", r"\gamma", r"\theta")
_SECTIONS_REMEMBERED = 2

DECLARE = "If it is a hypothesis, mark it «given»; if it must hold as it stands, mark it «claim»."


@dataclass(frozen=True)
class Reservation:
    reason: str
    hint: str = DECLARE
    is_slight: bool = False
    """Whether it gives way, if the step is true but for one sign or number."""


def reservation(plan: Plan, tried: Attempt, found: Scrutiny) -> Reservation | None:
    """Why the refutation should not be reported; None if it should."""
    if lost := lost_directive(plan):
        return lost
    if plan.unsure:
        return Reservation(plan.unsure)
    if plan.units and (found.names or is_change_of_units(tried.verdict, stated=True)):
        return by_units(plan)
    if cues.DISOWNING.search(plan.lead):
        return Reservation("it is false, and the text seems to say so", "Mark it «skip».")
    if stale := _stale(plan, tried):
        return stale
    if cues.APPROXIMATING.search(plan.lead):
        return Reservation(
            "it is not exact, and the text suggests an approximation", r"Write \approx, or mark it «given»."
        )
    if plan.role is Role.RESTATEMENT and not plan.replaces:
        return _by_symbols(plan, tried, found) or _as_inverse(plan, tried)
    if plan.role is Role.RESTATEMENT and plan.replaces and not _continues(plan, plan.replaces):
        line = plan.replaces.place.line
        hint = "If it is a new meaning, mark it «given»; if it must agree, mark it «claim»."
        return Reservation(f"it differs from what line {line} gives, and may be about something else", hint)
    if _all_free(plan, tried, found) and not cues.SUPPOSING.search(plan.lead) and not _solves(plan):
        return None
    return _by_symbols(plan, tried, found) or _by_words(plan, found)


def by_units(plan: Plan) -> Reservation:
    return Reservation(f"its sides may differ by their units ({', '.join(plan.units)})", "Mark it «given».")


def lost_directive(plan: Plan) -> Reservation | None:
    place, order = plan.facts.lost or (plan.place, plan.moment.order)
    if order >= plan.moment.order:
        return None
    return Reservation(f"it may rest on the directive on line {place.line}", "Mend that directive.")


def is_answerable(plan: Plan) -> bool:
    """Whether the step is offered as true, and not as a range or a new meaning, and so deserves full time."""
    if plan.role is Role.RESTATEMENT:
        return plan.replaces is not None and _continues(plan, plan.replaces)
    return plan.role is not Role.CONDITION


def is_hedged(plan: Plan) -> bool:
    """Whether the step need not be exact, or even true, by what the document says."""
    return bool(
        lost_directive(plan) or cues.APPROXIMATING.search(plan.lead) or cues.DISOWNING.search(plan.lead)
    )


def _by_symbols(plan: Plan, tried: Attempt, found: Scrutiny) -> Reservation | None:
    if found.relation:
        return Reservation(
            f"it holds if {found.relation}, which is not stated", f"Add «let {found.relation}»."
        )
    dropped_factor = found.holds_at_one and found.lost[0] in _RATES and not cues.SCALING.search(plan.lead)
    unknown = found.new or ([] if dropped_factor and not found.right_is_number else found.lost)
    if unknown and plan.role is Role.EQUATION:
        return Reservation("it is no identity, and may be a hypothesis or an equation to solve")
    if unknown:
        names = ", ".join(unknown[:4])
        return Reservation(
            f"it rests on what {names} stand{'s' * (len(unknown) == 1)} for",
            f"Add «let {unknown[0]} = ...», or mark it «given» or «claim».",
        )
    if found.obstacle:
        return Reservation(found.obstacle, f"Say so with «let», «assume» or «from». {DECLARE}")
    if not found.names and tried.grounds.values and is_change_of_units(tried.verdict):
        return Reservation("its sides differ as by a change of units")
    return None


def _by_words(plan: Plan, found: Scrutiny) -> Reservation | None:
    if found.names and _solves(plan):
        return Reservation(
            "it is no identity, and may be an equation to solve", is_slight=is_operation(plan.sides[0])
        )
    if found.names and cues.RELATING.search(plan.lead):
        reason = "it is no identity, and may rest on what the text says of its symbols"
        return Reservation(reason, is_slight=plan.role is not Role.EQUATION)
    return None


def _solves(plan: Plan) -> bool:
    sentence = cues.last_sentences(plan.lead, 1)
    stands_alone = plan.role in (Role.EQUATION, Role.EVALUATION)
    if plan.role is Role.EVALUATION and not cues.SUPPOSING.search(sentence):
        # "If the load is below 1, the sum is ..." introduces no equation.
        sentence = re.sub(r"\b(?:[Ii]f|[Ww]hen\w*)\b[^,]*(?:,|\bthen\b)", "", sentence)
    return stands_alone and bool(cues.EQUATING.search(sentence) or cues.SUPPOSING.search(sentence))


def _stale(plan: Plan, tried: Attempt) -> Reservation | None:
    for fact in tried.grounds.values:
        if fact.moment.example != plan.moment.example:
            return Reservation(
                f"it fails with the value on line {fact.place.line}, which may have changed",
                "State the value with «let».",
            )
    # A lone equation may set up a new system in the old names; a link of a chain only rewrites.
    is_lone = not (plan.previous or plan.following)
    for fact in tried.grounds.definitions:
        is_far = plan.moment.section - fact.moment.section > (0 if is_lone else _SECTIONS_REMEMBERED)
        is_result = fact.is_result or (is_lone and not fact.declared and fact.defines.endswith("*"))
        if is_result and (is_far or fact.moment.system != plan.moment.system):
            return Reservation(
                f"it fails with the result on line {fact.place.line}, which may be for another system"
            )
    return None


def _as_inverse(plan: Plan, tried: Attempt) -> Reservation:
    """`x = f(p)`, where p is defined by x: that definition turned round, or else a second equation."""
    latest = max((fact.moment.displays for fact in tried.grounds.definitions), default=0)
    apart = plan.moment.displays - latest
    is_drawn_from_it = apart == 0 or (apart == 1 and bool(cues.FOLLOWING.search(plan.lead)))
    return Reservation("it is no identity, and may be a further equation", is_slight=is_drawn_from_it)


def _continues(plan: Plan, old: Fact) -> bool:
    """Whether a second formula for a name is offered as the same thing as the first."""
    if old.declared:
        return True
    near = old.moment.setting == plan.moment.setting and plan.moment.displays - old.moment.displays <= 3
    same_display = old.moment.displays == plan.moment.displays and old.origin is not None
    if ", for " in plan.formula + str(old.content) or (same_display and old.place.line == plan.place.line):
        return False
    return (
        near
        and (same_display or bool(cues.FOLLOWING.search(plan.lead)))
        and not cues.BRINGING.search(plan.lead)
    )


def _all_free(plan: Plan, tried: Attempt, found: Scrutiny) -> bool:
    """Whether `assume` or `model` has made every symbol a free parameter, which no words can then tie."""
    free = frozenset().union(*(fact.names for fact in tried.grounds.ranges if fact.declared))
    free = free.union(
        *(fact.names for fact in tried.grounds.definitions if not isinstance(fact.content, str))
    )
    return bool(found.keys) and free.issuperset(found.keys)
