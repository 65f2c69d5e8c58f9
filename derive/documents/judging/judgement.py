"""What is known so far of one step."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from derive.documents.judging.attempts import Attempt
from derive.documents.judging.trust import Reservation
from derive.documents.planning.names import functions_and_families
from derive.documents.planning.plans import Plan
from derive.verify.verdict import Status, Verdict


@dataclass(eq=False)
class Judgement:
    plan: Plan
    others: dict[Plan, "Judgement"]
    tried: list[Attempt] = field(default_factory=list)
    suspect: Attempt | None = None
    """The refutation that will be reported, unless something explains it."""
    was_suspected: bool = False
    """Whether it had a suspect after the second pass."""
    reservation: Reservation | None = None
    is_open: bool = False
    """Whether the first pass left it unshown, so that later steps may take it as a hypothesis."""

    @property
    def has_failed(self) -> bool:
        """Whether it is false on all that the document defines, believed or not."""
        return bool(self.tried) and self.tried[-1].fails and not self.plan.verdict

    @property
    def says_something_new(self) -> bool:
        """Whether it is a hypothesis, and not just an identity that was too hard to prove."""
        if self.plan.verdict:
            return self.plan.verdict.status is Status.GIVEN
        has_unknowns = functions_and_families(self.plan.names)
        return bool(
            self.reservation and (self.has_failed or has_unknowns or not self.tried or self.plan.defines)
        )

    def settle(self, verdict: Verdict) -> None:
        self.suspect, self.plan.verdict = None, verdict
        if verdict.status is Status.UNDECIDED:
            self.plan.hint = "State the ranges with «assume», or allow more time with --timeout."

    def accept(self, tried: Attempt) -> None:
        self.settle(tried.verdict)
        self.plan.uses = tried.lines

    def leave(self, held_back: Reservation) -> None:
        self.suspect, self.reservation = None, held_back

    def leave_to(self, slip: Plan, how: str) -> None:
        self.leave(Reservation(f"it {how} the slip on line {slip.place.line}", "Mend that line."))

    def chain_from(self, plan: Plan | None) -> Iterator["Judgement"]:
        """The judgements of a link, and of those after it in its chain."""
        while plan:
            yield self.others[plan]
            plan = plan.following
