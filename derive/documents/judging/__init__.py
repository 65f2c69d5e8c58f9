"""From planned steps to verdicts."""

from collections.abc import Sequence

from derive.documents.judging import cache
from derive.documents.judging.concluding import conclude
from derive.documents.judging.consequences import relate
from derive.documents.judging.judgement import Judgement
from derive.documents.judging.questions import Oracle
from derive.documents.judging.weighing import weigh
from derive.documents.planning.plans import Plan, Role
from derive.verify.verdict import Status, Verdict

__all__ = ["Oracle", "judge"]


def judge(plans: Sequence[Plan], oracle: Oracle) -> None:
    """Give every plan its verdict. Each pass needs what the one before found out about the other steps."""
    steps: dict[Plan, Judgement] = {}
    steps.update((plan, Judgement(plan, steps)) for plan in plans)
    oracle.conduct(map(weigh, steps.values()))
    for step in steps.values():
        step.is_open = step.says_something_new
    oracle.conduct(map(relate, steps.values()))
    for step in steps.values():
        step.was_suspected = step.suspect is not None
    oracle.conduct(map(conclude, steps.values()))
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
