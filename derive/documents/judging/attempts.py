"""Trying a step on given grounds."""

from dataclasses import dataclass, replace

from derive.documents.judging.questions import Dialogue, Kind, Question
from derive.documents.planning.facts import Fact, Grounds
from derive.documents.planning.plans import Plan, Role
from derive.verify.claim import Claim
from derive.verify.reading import ClaimInContext
from derive.verify.verdict import Status, Verdict

HOLDS = (Status.PROVED, Status.TESTED)


@dataclass(frozen=True)
class Attempt:
    grounds: Grounds
    claim: Claim
    verdict: Verdict

    @property
    def holds(self) -> bool:
        return self.verdict.status in HOLDS

    @property
    def fails(self) -> bool:
        return self.verdict.status is Status.REFUTED

    @property
    def lines(self) -> tuple[int, ...]:
        """The document's own lines that it rests on."""
        used = (*self.grounds.definitions, *self.grounds.values, *self.grounds.premises)
        return tuple(sorted({fact.place.line for fact in used if not fact.declared}))


def claim_of(plan: Plan, grounds: Grounds, formula: str = "") -> Claim:
    """Only the names in play are passed on, so that an edit elsewhere leaves the claim as it was."""
    in_play = {name.removesuffix("()").replace("_*", "_") for name in grounds.names}
    known = replace(plan.known, applied=plan.known.applied & in_play, symbols=plan.known.symbols & in_play)
    lenient = plan.role not in (Role.CLAIM, Role.CONDITION)
    given = tuple(fact.content for fact in grounds.premises)
    return ClaimInContext(formula or plan.formula, grounds.assume, grounds.let, given, lenient, known)


def attempt(plan: Plan, grounds: Grounds, kind: Kind = "check", formula: str = "") -> Dialogue[Attempt]:
    """Whatever the document states that cannot be read is left out, so that it stops nothing else."""
    claim = claim_of(plan, grounds, formula)
    verdict = yield Question(kind, claim)
    if verdict.status is Status.UNREADABLE and not all(fact.declared for fact in grounds.facts):
        grounds = yield from _readable(plan, grounds)
        claim = claim_of(plan, grounds, formula)
        verdict = yield Question(kind, claim)
    return Attempt(grounds, claim, verdict)


def bridge(first: Plan, second: Plan, *, values: bool) -> Dialogue[Attempt]:
    """Try `a = c`, given the links `a = b` and `b = c`."""
    formula = second.formula.replace(second.sides[0].text, first.sides[0].text, 1)
    grounds = first.facts.grounds(first.names | second.names, first.moment, values=values)
    return (yield from attempt(second, grounds, formula=formula))


def _readable(plan: Plan, grounds: Grounds) -> Dialogue[Grounds]:
    kept: dict[str, tuple[Fact, ...]] = {}
    for part in ("definitions", "values", "ranges", "premises"):
        kept[part] = ()
        for fact in getattr(grounds, part):
            alone = claim_of(plan, Grounds(**{part: (fact,)}, names=grounds.names), "0 = 0")
            required = fact.declared or (plan.role is Role.CLAIM and fact in plan.cited)
            if required or (yield Question("guess", alone)).status is not Status.UNREADABLE:
                kept[part] += (fact,)
    return replace(grounds, **kept)  # type: ignore[arg-type]


def ladder(plan: Plan, premises: tuple[Fact, ...] = (), without: tuple[str, ...] = ()) -> list[Grounds]:
    """Ever more to rest on: the directives alone, then the document's definitions, then its numbers."""
    names = plan.names.union(*(fact.names for fact in premises))
    rungs: list[Grounds] = []
    for stated, values in ((False, False), (True, False), (True, True)):
        grounds = plan.facts.grounds(names, plan.moment, stated=stated, values=values, without=without)
        if not rungs or grounds.let != rungs[-1].let:
            rungs.append(replace(grounds, premises=premises))
    return rungs
