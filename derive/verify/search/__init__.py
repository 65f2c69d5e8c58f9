"""The search for proofs. None of it is trusted: what it finds goes to the kernel."""

from derive.verify.goal import Goal
from derive.verify.kernel import Evidence, Rejected, Theorem, check
from derive.verify.kernel.evidence import Step


def prove(goal: Goal) -> Theorem | None:
    try:
        return check(goal, Evidence(Step("evident")))
    except Rejected:
        return None
