"""Second pass: what the other equations say of a step that does not hold by itself."""

from dataclasses import replace

from derive.documents.judging.attempts import Attempt, attempt, bridge, ladder
from derive.documents.judging.edits import is_misprint, is_near_miss
from derive.documents.judging.judgement import Judgement
from derive.documents.judging.numbers import is_change_of_units, rounding_error
from derive.documents.judging.questions import Dialogue, Question
from derive.documents.judging.trust import Reservation, is_hedged
from derive.documents.planning import cues
from derive.documents.planning.facts import Fact
from derive.documents.planning.names import Names, core
from derive.documents.planning.plans import Plan, Role
from derive.verify.verdict import Status

_HYPOTHESES_SEARCHED, _HYPOTHESES_USED = 40, 4


def relate(step: Judgement) -> Dialogue[None]:
    if not step.plan.verdict and (premises := _premises(step)):
        yield from _from_premises(step, premises)
    if step.has_failed and not step.suspect and (yield from _strays(step)):
        step.suspect = step.tried[-1]


def _from_premises(step: Judgement, premises: tuple[Fact, ...]) -> Dialogue[None]:
    plan, attempts = step.plan, []
    for grounds in ladder(plan, premises, (plan.defines, *plan.cited_heads))[-2:]:
        attempts.append(tried := (yield from attempt(plan, grounds, "check" if step.suspect else "guess")))
        if tried.verdict.status is Status.PROVED:
            return step.accept(tried)
    general = [each for each in attempts if not each.grounds.values]
    if step.suspect and not tried.fails:
        lines = ", ".join(str(fact.place.line) for fact in premises)
        step.leave(Reservation(f"it may follow from line {lines}", "Name what it follows from with «from»."))
    elif not step.suspect and tried.fails and general and (yield from _contradicts(step, general[-1])):
        step.suspect = general[-1]
    return None


def _premises(step: Judgement) -> tuple[Fact, ...]:
    plan = step.plan
    if plan.role in (Role.CLAIM, Role.CONDITION) or plan.relation != "=" or plan.has_matrices:
        return ()
    if plan.cited and not step.suspect:
        return plan.cited
    own = core(plan.facts.reach(plan.names, plan.moment.order, [plan.defines]))
    found: list[Fact] = []
    for fact in plan.facts.hypotheses_before(plan.moment.order, _HYPOTHESES_SEARCHED):
        nearby = fact.moment.section == plan.moment.section or fact.origin is None
        if (
            nearby
            and fact.holds_at(plan.moment.order)
            and (not fact.origin or step.others[fact.origin].is_open)
        ):
            names = core(plan.facts.reach(fact.names, plan.moment.order, [plan.defines]))
            if names and (names <= own if step.suspect else len(names & own) > len(names) // 2):
                found.append(fact)
    found = found[:_HYPOTHESES_USED]
    if not step.suspect and not _may_follow(plan, found):
        return ()
    return tuple(reversed(found))


def _may_follow(plan: Plan, premises: list[Fact]) -> bool:
    """Only what is on both sides can cancel, so the premises must mention all the rest."""

    def reach(names: Names) -> Names:
        return core(plan.facts.reach(names, plan.moment.order, [plan.defines]))

    left, right = (reach(side.names) for side in plan.sides)
    return left ^ right <= reach(frozenset().union(*(fact.names for fact in premises)))


def _contradicts(step: Judgement, tried: Attempt) -> Dialogue[bool]:
    """Whether the step is offered as a rearrangement of the equation just before, and is not one."""
    plan = step.plan
    if not (tried.fails and tried.grounds.premises) or plan.unsure:
        return False
    if plan.role is Role.LINK:
        # One sign or number away from following, it is a slip however far off its premises stand.
        return not is_hedged(plan) and is_misprint(plan, (yield Question("correct", tried.claim)))
    last = tried.grounds.premises[-1]
    apart = plan.moment.displays - last.moment.displays
    near = last.origin is not None and last.moment.setting == plan.moment.setting
    announced = len(plan.cited) == 1 or (near and apart == 1 and cues.FOLLOWING.search(plan.lead))
    hedged = is_hedged(plan) or cues.BRINGING.search(plan.lead) or cues.RELATING.search(plan.lead)
    # The rows of one display may be a system; but not if one solves another for a name, as its last row.
    solved = near and apart == 0 and _solves_for_a_name(plan, last)
    if not ((announced and not hedged) or (solved and not is_hedged(plan))):
        return False
    alone = replace(tried.claim, given=(last.content,))
    found = yield Question("scrutinise", alone)
    if found.names != found.in_premises or found.obstacle or not found.names:
        return False
    if len(found.names) == 1 and (
        plan.units or rounding_error(plan, tried) or is_change_of_units(tried.verdict)
    ):
        return False
    # One root of an equation does not follow from it either; but it does satisfy it.
    converse = yield Question("check", replace(tried.claim, formula=last.content, given=(plan.formula,)))
    if converse.status is not Status.REFUTED:
        return False
    return bool(announced and not hedged) or is_near_miss(plan, (yield Question("correct", tried.claim)))


def _solves_for_a_name(plan: Plan, last: Fact) -> bool:
    is_equation = last.origin is not None and last.origin.role in (Role.EQUATION, Role.EVALUATION)
    return plan.role is Role.INTRODUCTION and is_equation and len(core(plan.names)) > 1


def _strays(step: Judgement) -> Dialogue[bool]:
    """In `a = b = c`, where a is c and b is neither, b is wrong whatever the words round it say."""
    plan, following = step.plan, step.plan.following
    if not following or not step.others[following].has_failed or plan.unsure or is_hedged(plan):
        return False
    if (plan.relation, following.relation) != ("=", "=") or plan.units or following.units:
        return False
    found = yield Question("scrutinise", step.tried[-1].claim)
    if found.new or found.relation or found.right_is_number:
        return False
    return (yield from bridge(plan, following, values=bool(step.tried[-1].grounds.values))).holds
