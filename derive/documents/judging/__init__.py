"""From planned steps to verdicts."""

from collections.abc import Sequence

from derive.documents.judging import cache
from derive.documents.judging.questions import Oracle
from derive.documents.judging.steps import Judgement
from derive.documents.planning.plans import Plan, Role
from derive.verify.verdict import Status, Verdict

__all__ = ["Oracle", "judge"]


def judge(plans: Sequence[Plan], oracle: Oracle) -> None:
    """Give every plan its verdict. Each pass needs what the one before found out about the other steps."""
    judgements: dict[Plan, Judgement] = {}
    judgements.update((plan, Judgement(plan, judgements)) for plan in plans)
    oracle.conduct(judgement.alone() for judgement in judgements.values())
    for judgement in judgements.values():
        judgement.is_open |= judgement.reservation is not None
    oracle.conduct(judgement.with_hypotheses() for judgement in judgements.values())
    for judgement in judgements.values():
        judgement.was_suspected = judgement.suspect is not None
    oracle.conduct(judgement.finally_() for judgement in judgements.values())
    _report_repeats_once(plans)
    if oracle.cached and oracle.worked_out:
        cache.trim()


def _report_repeats_once(plans: Sequence[Plan]) -> None:
    first: dict[tuple[int, str], Plan] = {}
    for plan in plans:
        if plan.verdict and plan.verdict.status is Status.REFUTED and plan.role is not Role.CLAIM:
            original = first.setdefault((id(plan.facts), plan.read_as), plan)
            if original is not plan and original.moment.section == plan.moment.section:
                reason = f"it repeats the slip on line {original.place.line}"
                plan.verdict, plan.hint = (
                    Verdict(Status.UNDECIDED, plan.read_as, reason=reason),
                    "Mend that line.",
                )
