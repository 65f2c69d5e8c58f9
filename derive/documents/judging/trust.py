"""Whether a step that is false as it stands is the author's slip, or may rest on something said in words.

A false alarm costs more trust than a miss, so each rule here is a reason to hold back.
"""

import re
from dataclasses import dataclass
from fractions import Fraction

from derive.documents.judging.attempts import Attempt
from derive.documents.judging.scrutiny import Scrutiny
from derive.documents.planning import cues
from derive.documents.planning.plans import Plan, Role
from derive.notation.reading import walk
from derive.verify.verdict import Verdict

_RATES = (r"\lambda", r"\mu", r"\nu", r"\gamma", r"\theta")
_UNIT_FACTORS = (60, 100, 1000, 3600, 10**6)
_ROUNDING = 0.01

DECLARE = "If it is a hypothesis, mark it «given»; if it must hold as it stands, mark it «claim»."


@dataclass(frozen=True)
class Reservation:
    reason: str
    hint: str = DECLARE


def reservation(plan: Plan, tried: Attempt, found: Scrutiny) -> Reservation | None:
    """Why the refutation should not be reported; None if it should."""
    if plan.facts.lost and plan.facts.lost[1] < plan.moment.order:
        return Reservation(
            f"it may rest on the directive on line {plan.facts.lost[0].line}", "Mend that directive."
        )
    if plan.unsure:
        return Reservation(plan.unsure)
    if stale := _stale(plan, tried):
        return stale
    if cues.APPROXIMATING.search(plan.lead):
        return Reservation(
            "it is not exact, and the text suggests an approximation", r"Write \approx, or mark it «given»."
        )
    if plan.role is Role.RESTATEMENT and not _continues(plan):
        line = plan.replaces.place.line if plan.replaces else plan.place.line
        hint = "If it is a new meaning, mark it «given»; if it must agree, mark it «claim»."
        return Reservation(f"it differs from what line {line} gives, and may be about something else", hint)
    if _all_free(plan, tried, found) and not cues.SUPPOSING.search(plan.lead) and not _solves(plan):
        return None
    return _by_symbols(plan, tried, found) or _by_words(plan, found)


def _by_symbols(plan: Plan, tried: Attempt, found: Scrutiny) -> Reservation | None:
    if found.relation:
        return Reservation(
            f"it holds if {found.relation}, which is not stated", f"Add «let {found.relation}»."
        )
    dropped_factor = found.holds_at_one and found.lost[0] in _RATES and not cues.SCALING.search(plan.lead)
    unknown = found.new or ([] if dropped_factor and not found.right_is_number else found.lost)
    if unknown:
        names = ", ".join(unknown[:4])
        return Reservation(
            f"it rests on what {names} stand{'s' * (len(unknown) == 1)} for",
            f"Add «let {unknown[0]} = ...». {DECLARE}",
        )
    if found.obstacle:
        return Reservation(found.obstacle, f"Say so with «let», «assume» or «from». {DECLARE}")
    if not found.names and tried.grounds.values and _ratio(tried.verdict) in _UNIT_FACTORS:
        return Reservation("its sides differ as by a change of units")
    return None


def _by_words(plan: Plan, found: Scrutiny) -> Reservation | None:
    if len(found.names) > 1 and cues.RELATING.search(plan.lead):
        return Reservation("it is no identity, and may rest on what the text says of its symbols")
    if found.names and _solves(plan):
        return Reservation("it is no identity, and may be an equation to solve")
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
    for fact in tried.grounds.definitions:
        if fact.is_result and fact.moment.system != plan.moment.system:
            return Reservation(
                f"it fails with the result on line {fact.place.line}, which may be for another system"
            )
    return None


def _continues(plan: Plan) -> bool:
    """Whether a second formula for a name is offered as the same thing as the first."""
    old = plan.replaces
    if old is None or old.declared:
        return old is not None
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


def rounding_error(plan: Plan, verdict: Verdict, decimals_used: bool) -> float | None:
    """The relative error, if the sides agree as well as their rounded decimals allow."""
    decimals = [
        n.text for side in plan.sides for n in walk(side.node) if n.kind == "number" and "." in n.text
    ]
    values = _values(verdict)
    if not values or not values[0] or plan.relation != "=":
        return None
    gap = abs(values[0] - values[1])
    last = plan.sides[1].node
    last = last.children[-1] if last.kind == "sum" and len(last.children) == 2 else last
    if last.kind == "number" and "." in last.text and "e" not in last.text:
        digits = len(last.text.partition(".")[2])
        if gap < Fraction(1 if len(last.text.strip("0.")) > 1 else 0.5) / 10**digits:
            return float(gap / abs(values[0]))
    rounded = decimals_used or any(len(text.replace(".", "").strip("0")) > 2 for text in decimals)
    return float(gap / abs(values[0])) if rounded and gap < _ROUNDING * abs(values[0]) else None


def _values(verdict: Verdict) -> list[Fraction]:
    try:
        huge = any(re.search(r"e[-+]?\d{4}", side) for side in verdict.sides or ())
        return [] if huge else [Fraction(side.removesuffix("...")) for side in verdict.sides or ()]
    except ValueError:
        return []


def _ratio(verdict: Verdict) -> Fraction | None:
    values = [abs(value) for value in _values(verdict)]
    return max(values) / min(values) if values and all(values) else None
