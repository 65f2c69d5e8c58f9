"""The judging of one step, in three passes over the document."""

import re
from dataclasses import replace
from difflib import SequenceMatcher

from derive.documents.judging.attempts import Attempt, attempt, ladder
from derive.documents.judging.questions import Dialogue, Question
from derive.documents.judging.trust import DECLARE, Reservation, reservation, rounding_error
from derive.documents.planning import cues
from derive.documents.planning.displays import has_matrices
from derive.documents.planning.facts import Fact, Grounds
from derive.documents.planning.names import core
from derive.documents.planning.plans import Plan, Role
from derive.verify.verdict import Status, Verdict

_HYPOTHESES_SEARCHED, _HYPOTHESES_USED, _OTHER_FORMS_TRIED = 40, 4, 4
_NEAR_MISS = 0.7


class Judgement:
    def __init__(self, plan: Plan, others: dict[Plan, "Judgement"]) -> None:
        self.plan, self.others = plan, others
        self.tried: list[Attempt] = []
        self.suspect: Attempt | None = None
        """The refutation that will be reported, unless something explains it."""
        self.was_suspected = False
        self.reservation: Reservation | None = None
        self.is_open = (
            plan.role is Role.SETTLED and plan.verdict is not None and plan.verdict.status is Status.GIVEN
        )
        """Whether later steps may take it as a hypothesis."""

    def alone(self) -> Dialogue[None]:
        """First pass: does the step hold by the definitions?"""
        plan = self.plan
        if plan.role in (Role.SETTLED, Role.INTRODUCTION):
            return
        if plan.role is Role.CLAIM:
            return (yield from self._as_claim())
        rungs = ladder(plan)
        if has_matrices(plan) and not any("matrix}" in str(text) for text in (plan.formula, *rungs[-1].let)):
            return self._leave(
                Reservation("it seems to be about vectors or matrices", "Write them out with «let».")
            )
        if plan.relation == "approx":
            return (yield from self._approximation(rungs))
        needs_definitions = plan.role is Role.RESTATEMENT and len(rungs) > 1
        for grounds in rungs[needs_definitions:]:
            self.tried.append(tried := (yield from attempt(plan, grounds)))
            if tried.holds and not (grounds.values and (yield from self._fails_in_general(grounds))):
                return self._settle(tried.explained())
            if tried.verdict.status is Status.UNREADABLE:
                break
        yield from self._weigh()

    def with_hypotheses(self) -> Dialogue[None]:
        """Second pass: does it follow from equations that came before?"""
        plan = self.plan
        if plan.verdict or not (premises := self._premises()):
            return
        for grounds in ladder(plan, premises, (plan.defines, *plan.cited_heads))[-2:]:
            tried = yield from attempt(plan, grounds, "check" if self.suspect else "guess")
            if tried.verdict.status is Status.PROVED:
                self.suspect = None
                return self._settle(tried.explained())
        if self.suspect and not tried.fails:
            lines = ", ".join(str(fact.place.line) for fact in premises)
            self._leave(
                Reservation(f"it may follow from line {lines}", "Name what it follows from with «from».")
            )
        elif not self.suspect and tried.fails and (yield from self._contradicts(tried)):
            self.suspect = tried

    def finally_(self) -> Dialogue[None]:
        """Third pass: report a slip unless it only repeats an earlier one, and look for its correction."""
        plan = self.plan
        if self.suspect and plan.role is not Role.CLAIM:
            yield from self._excuses(self.suspect)
        if self.suspect:
            verdict = yield Question("correct", self.suspect.claim)
            verdict = verdict if verdict.status is Status.REFUTED else self.suspect.verdict
            if self._may_be_equation(verdict):
                self._leave(Reservation("it is no identity, and may be an equation to solve"))
            else:
                self._settle(
                    replace(verdict, correction=verdict.correction and verdict.correction.removeprefix(r"\,"))
                )
        if not plan.verdict:
            self._conclude()

    def _as_claim(self) -> Dialogue[None]:
        plan = self.plan
        rungs = ladder(plan, plan.cited, (plan.defines, *plan.cited_heads) if plan.cited else ())
        for grounds in rungs if plan.cited else [r for r in rungs if not r.values or self._is_fresh(r)][-1:]:
            tried = yield from attempt(plan, grounds)
            if tried.holds:
                break
        lost = plan.facts.lost
        if tried.fails and lost and lost[1] < plan.moment.order:
            self._leave(
                Reservation(f"it may rest on the directive on line {lost[0].line}", "Mend that directive.")
            )
        elif tried.fails:
            self.suspect = tried
        else:
            self._settle(tried.explained())

    def _is_fresh(self, grounds: Grounds) -> bool:
        return all(fact.moment.example == self.plan.moment.example for fact in grounds.values)

    def _fails_in_general(self, grounds: Grounds) -> Dialogue[bool]:
        """An earlier example's numbers must not hide a slip in a formula that is stated for all."""
        if self._is_fresh(grounds) or len(self.tried) < 2 or not (general := self.tried[-2]).fails:
            return False
        if reservation(self.plan, general, (yield Question("scrutinise", general.claim))):
            return False
        self.tried.pop()
        return True

    def _approximation(self, rungs: list[Grounds]) -> Dialogue[None]:
        numeric = self.plan.sides[1].is_number
        tried = yield from attempt(self.plan, [r for r in rungs if numeric or not r.values][-1], "guess")
        if tried.verdict.status is Status.UNREADABLE:
            return self._settle(tried.verdict)
        if tried.verdict.status is Status.APPROXIMATE:
            found = yield Question("scrutinise", tried.claim)
            if not (
                found.new
                or found.obstacle
                or (found.lost and not set(found.names) - set(found.lost) and len(found.lost) > 1)
            ):
                return self._settle(tried.verdict)
        method = "stated as an approximation; the document gives nothing to measure it against"
        return self._settle(Verdict(Status.APPROXIMATE, self.plan.read_as, method))

    def _weigh(self) -> Dialogue[None]:
        """No attempt has held. Is one of the refutations to be believed?"""
        plan, last = self.plan, self.tried[-1]
        if last.verdict.status is Status.UNREADABLE and len(self.tried) == 1:
            return self._settle(last.verdict)
        if plan.role is Role.CONDITION:
            if not (last.fails and last.verdict.counterexample == {} and not cues.is_passing(plan.lead)):
                return self._settle(Verdict(Status.GIVEN, plan.read_as))
        if not last.fails:
            return self._leave(
                Reservation(last.verdict.reason or "", "State the ranges with «assume», or mark it «given».")
            )
        decimals = any(re.search(r"\d\.\d*[1-9]\d*[1-9]\d|\.\d{3}", str(text)) for text in last.grounds.let)
        if error := rounding_error(plan, last.verdict, decimals):
            return self._settle(
                Verdict(Status.APPROXIMATE, plan.read_as, "equal but for rounding", error=error)
            )
        general = [tried for tried in self.tried if not tried.grounds.values][::-1]
        held_back = []
        for tried in (tried for tried in (*general, last) if tried.fails):
            held_back.append(reservation(plan, tried, (yield Question("scrutinise", tried.claim))))
            if held_back[-1] is None:
                self.suspect = tried
                return None
        return self._leave(held_back[0] or Reservation(""))

    def _premises(self) -> tuple[Fact, ...]:
        plan = self.plan
        if plan.role in (Role.CLAIM, Role.CONDITION) or plan.relation != "=" or has_matrices(plan):
            return ()
        if plan.cited and not self.suspect:
            return plan.cited
        own = core(plan.facts.reach(plan.names, plan.moment.order, [plan.defines]))
        found: list[Fact] = []
        for fact in plan.facts.hypotheses_before(plan.moment.order, _HYPOTHESES_SEARCHED):
            names = core(plan.facts.reach(fact.names, plan.moment.order, [plan.defines]))
            usable = fact.origin is None or self.others[fact.origin].is_open
            nearby = fact.moment.section == plan.moment.section or fact.origin is None
            bears = names <= own if self.suspect else len(names & own) > len(names) // 2
            if usable and nearby and names and bears and fact.holds_at(plan.moment.order):
                found.append(fact)
        found = found[:_HYPOTHESES_USED]
        mentioned = frozenset().union(*(fact.names for fact in found))
        if plan.role is Role.INTRODUCTION and not core(plan.sides[0].names) <= core(mentioned):
            return ()
        return tuple(reversed(found))

    def _contradicts(self, tried: Attempt) -> Dialogue[bool]:
        """Whether the step is offered as a rearrangement of the equation just before, and is not one."""
        plan, last = self.plan, tried.grounds.premises[-1] if tried.grounds.premises else None
        if last is None or plan.unsure or plan.role is Role.LINK or tried.grounds.values:
            return False
        adjacent = (
            plan.moment.displays - last.moment.displays == 1 and last.moment.setting == plan.moment.setting
        )
        announced = adjacent and cues.FOLLOWING.search(plan.lead) and last.origin is not None
        hedged = any(cue.search(plan.lead) for cue in (cues.BRINGING, cues.APPROXIMATING, cues.RELATING))
        if hedged or not (len(plan.cited) == 1 or announced):
            return False
        found = yield Question("scrutinise", replace(tried.claim, given=(last.content,)))
        if found.names != found.in_premises or found.obstacle or len(found.names) < 2:
            return False
        # One root of an equation does not follow from it either; but it does satisfy it.
        converse = yield Question("check", replace(tried.claim, formula=last.content, given=(plan.formula,)))
        return converse.status is Status.REFUTED

    def _excuses(self, suspect: Attempt) -> Dialogue[None]:
        plan, before = self.plan, self.plan.previous
        if (
            before
            and before.role is not Role.SETTLED
            and self.others[before].was_suspected
            and plan.relation == "="
        ):
            bridge = plan.formula.replace(plan.sides[0].text, before.sides[0].text, 1)
            grounds = plan.facts.grounds(
                before.names | plan.names, before.moment.order, values=bool(suspect.grounds.values)
            )
            if (yield from attempt(plan, grounds, formula=bridge)).holds:
                return self._leave(
                    Reservation(f"it undoes the slip on line {before.place.line}", "Mend that line.")
                )
        used = (*suspect.grounds.definitions, *suspect.grounds.values)
        forms = [
            (fact, other) for fact in used for other in fact.others if other.moment.order < plan.moment.order
        ]
        for fact, other in (
            forms[::-1][:_OTHER_FORMS_TRIED]
            if plan.replaces not in used
            else [f for f in forms if f[0] is not plan.replaces or not f[0].declared][:_OTHER_FORMS_TRIED]
        ):
            wider = plan.facts.grounds(
                plan.names | other.names, plan.moment.order, values=bool(suspect.grounds.values)
            )
            swapped = replace(
                wider,
                definitions=tuple(other if each is fact else each for each in wider.definitions),
                values=tuple(other if each is fact else each for each in wider.values),
            )
            if (tried := (yield from attempt(plan, swapped))).holds:
                self.suspect = None
                if other.origin and self.others[other.origin].was_suspected:
                    return self._leave(
                        Reservation(f"it builds on the slip on line {other.place.line}", "Mend that line.")
                    )
                return self._settle(tried.explained())
        return None

    def _may_be_equation(self, verdict: Verdict) -> bool:
        """A lone algebraic equation is a slip only if it is called an identity, or is one but for a small edit."""
        plan = self.plan
        if plan.role is not Role.EQUATION or not verdict.counterexample or cues.IDENTITY.search(plan.lead):
            return False
        if self.suspect and (
            self.suspect.grounds.premises or any(f.declared for f in self.suspect.grounds.ranges)
        ):
            return False
        likeness = (
            SequenceMatcher(None, verdict.correction or "", text).ratio()
            for text in (plan.sides[1].text, plan.formula)
        )
        return max(likeness) < _NEAR_MISS or min(len(side.text) for side in plan.sides) < 6

    def _settle(self, verdict: Verdict) -> None:
        self.plan.verdict = verdict
        if verdict.status is Status.UNDECIDED:
            self.plan.hint = "State the ranges with «assume», or allow more time with --timeout."

    def _leave(self, held_back: Reservation) -> None:
        self.suspect, self.reservation = None, held_back

    def _conclude(self) -> None:
        """What is neither shown nor refuted is a hypothesis if the text says so, and otherwise undecided."""
        plan, held_back = self.plan, self.reservation or Reservation("")
        sentence = cues.last_sentences(plan.lead, 1)
        old = plan.replaces
        renamed = plan.role is Role.RESTATEMENT and old is not None and not old.declared and plan.defines
        moved_on = renamed and old and (old.moment.setting != plan.moment.setting or plan.sides[1].is_number)
        supposed = plan.role in (Role.EQUATION, Role.EVALUATION, Role.RESTATEMENT) and cues.SUPPOSING.search(
            sentence
        )
        if (
            plan.role is Role.INTRODUCTION
            or moved_on
            or supposed
            or (renamed and cues.DEFINING.search(sentence))
        ):
            plan.verdict = Verdict(Status.GIVEN, plan.read_as)
        else:
            plan.verdict = Verdict(Status.UNDECIDED, plan.read_as, reason=held_back.reason)
            plan.hint = held_back.hint or DECLARE
