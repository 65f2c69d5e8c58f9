"""The steps of a display: the part that each link plays, and what it leaves for later steps."""

import re
from dataclasses import dataclass, field, replace

from derive.documents.planning import cues
from derive.documents.planning.chains import Chain, Side
from derive.documents.planning.facts import Fact
from derive.documents.planning.matrices import Matrices
from derive.documents.planning.names import Head, Names, core, head_of
from derive.documents.planning.plans import Plan, Role
from derive.documents.planning.statements import EQUALITIES, Recorder, is_operation, states_range
from derive.notation.reading import walk
from derive.notation.reading.statements import ARROWS
from derive.verify.reading.gathering import is_head
from derive.verify.verdict import Status, Verdict

_FUNCTION_LIKE = re.compile(r"[fghA-Z]|phi|psi|Phi|Psi")


@dataclass
class Display:
    """What the chains of one display share."""

    lead: str
    mark: str = ""
    cited: list[Chain] = field(default_factory=list)


class DisplayPlanner:
    def __init__(self, recorder: Recorder, bare: Names) -> None:
        self.recorder, self.facts, self.narrative = recorder, recorder.facts, recorder.narrative
        self.bare = bare
        """The names that stand anywhere in the document with no bracket after them."""
        self.seen: set[str] = set()
        self.matrices = Matrices()
        self.last: Chain | None = None
        self._last_plan: Plan | None = None
        self._theorems: dict[tuple[int, str], Plan | None] = {}

    def plans(self, chain: Chain, display: Display) -> list[Plan]:
        first, before = 0, self.last
        if chain.sides[0].node.kind == "earlier" and before:
            first = len(before.signs[-8:])
            chain.sides[:1], chain.signs[:0] = [before.sides[0], *before.sides[1:][-8:]], before.signs[-8:]
            chain.labels += before.labels
            chain.units = {at + first: unit for at, unit in chain.units.items()}
        cited = display.cited or (
            [before] if before and chain.after in ("implies", "iff") and before.signs else []
        )
        equal = next(
            (at for at, sign in enumerate(chain.signs) if sign.relation not in EQUALITIES), len(chain.signs)
        )
        head = self.recorder.subject(*chain.sides[:2]) if equal else None
        circular = bool(head) and self.recorder.is_circular(head, chain.sides[1])  # type: ignore[arg-type]
        self.matrices.note(chain, display.lead)
        plans: list[Plan] = []
        for at in range(first, len(chain.signs)):
            plan = self._planned(chain, at, display)
            plan.previous = plans[-1] if plans else self._last_plan if first else None
            if plan.previous:
                plan.previous.following = plan
            if display.cited or (cited and at == 0):
                self._cite(plan, cited)
            if plan.role is Role.SETTLED and not plan.verdict:
                self._cast(plan, chain, at, display, head, circular)
            if plan.relation == "=" and not any(side.fault for side in plan.sides) and not plan.defines:
                self.recorder.suppose(chain, at, origin=plan)
            plans.append(plan)
        if head and plans and equal > 1 and self.recorder.is_circular(head, chain.sides[equal]):
            # `W = ... = R + rho W` defines nothing. It is an equation, which the next line will solve.
            ends = replace(chain, sides=[chain.sides[0], chain.sides[equal]], signs=[chain.signs[equal - 1]])
            self.recorder.forget(head, plans[0].place)
            self.recorder.suppose(ends, 0, origin=plans[0])
        elif head and plans:
            self._record(head, chain, chain.sides[1 : equal + 1], plans[0], display)
        if plans and (display.mark == "given" or any(plan.role is Role.CONDITION for plan in plans)):
            self.recorder.bound(
                chain, passing=not display.mark and cues.is_passing(cues.last_sentences(display.lead, 1))
            )
        self.seen.update(*(side.names for side in chain.sides))
        self.last, self._last_plan = chain, plans[-1] if plans else None
        return plans

    def _planned(self, chain: Chain, at: int, display: Display) -> Plan:
        (left, right), sign = chain.sides[at : at + 2], chain.signs[at]
        relation = "=" if sign.relation in EQUALITIES else sign.relation
        formula = chain.link(left, "=" if relation == "=" else sign.text, right)
        plan = Plan(
            Role.SETTLED, sign.place, sign.label, formula, chain.shown(at), self.narrative.tick(), self.facts
        )
        plan.names, plan.sides = left.names | right.names | chain.condition_names, (left, right)
        plan.relation, plan.lead, plan.unsure = relation, display.lead, self._unsure(chain, left, right)
        plan.units = tuple(dict.fromkeys(chain.units[side] for side in (at, at + 1) if side in chain.units))
        plan.has_matrices = self.matrices.are_in(left, right)
        if any(earlier.relation == "propto" for earlier in chain.signs[:at]):
            plan.unsure = "it follows a proportionality, and may leave out a factor"
        if fault := right.fault or (left.fault if at == 0 else ""):
            plan.verdict = Verdict(Status.UNREADABLE, reason=fault)
        elif left.node.kind == "earlier":
            plan.verdict = Verdict(
                Status.UNREADABLE, reason="nothing stands before this relation. Write its left side."
            )
        elif left.fault:
            plan.verdict = Verdict(Status.UNDECIDED, plan.read_as, reason="the side before it cannot be read")
            plan.hint = "Mend that side."
        elif display.mark == "given":
            plan.verdict = Verdict(Status.GIVEN, plan.read_as)
        return plan

    def _cast(
        self, plan: Plan, chain: Chain, at: int, display: Display, head: Head | None, circular: bool
    ) -> None:
        """Give the link its role, or its verdict if it needs no checking."""
        (left, right), written = plan.sides, chain.signs[at].relation
        old = self.recorder.current(head.identity) if head and at == 0 else None
        named = (
            self.recorder.subject(right, left) if plan.relation == "=" and not (head and at == 0) else None
        )
        if old and not (old.declared or display.mark) and _is_another_case(plan, old):
            plan.verdict, plan.defines = Verdict(Status.GIVEN, plan.read_as), old.defines
        elif written in (":=", "=:") or (
            written == "equiv" and not display.mark and at == 0 and head and not old
        ):
            self._name_the_end(plan, chain, at, named if written == "=:" or not (head and at == 0) else None)
        elif display.mark:
            plan.role, plan.defines = Role.CLAIM, head.identity if head and at == 0 else ""
            if display.mark == "claim" and at == 0 and not plan.cited and chain.after == "cause":
                plan.role, plan.verdict = Role.SETTLED, Verdict(Status.GIVEN, plan.read_as)
        elif plan.relation not in ("=", "approx"):
            self._cast_other(plan, chain, at)
        elif head and at == 0:
            self._cast_formula_for_name(plan, head, old, circular)
        elif named and self._is_new(named, right, written) and not self.recorder.is_circular(named, left):
            self._name_the_end(plan, chain, at, named)
        elif at:
            plan.role = Role.LINK
        else:
            uses_definitions = self.facts.reach(left.names, plan.moment.order) != left.names
            worked_on = is_operation(left) or uses_definitions or len(chain.signs) > 1 or not core(plan.names)
            plan.role = Role.EVALUATION if worked_on else Role.EQUATION

    def _is_new(self, named: Head, name: Side, written: str) -> bool:
        unseen = not (named.keys | {named.identity}) & self.seen or written == "equiv"
        return unseen and name.node.kind != "constant" and not self.recorder.current(named.identity)

    def _name_the_end(self, plan: Plan, chain: Chain, at: int, named: Head | None) -> None:
        plan.verdict, plan.defines = Verdict(Status.GIVEN, plan.read_as), "named"
        if named:
            self.recorder.define(named, chain.sides[at + 1], chain, [chain.sides[at]])

    def _cast_formula_for_name(self, plan: Plan, head: Head, old: Fact | None, circular: bool) -> None:
        general = self.recorder.current(head.general) if head.general else None
        if old or general or (circular and head.itself not in plan.sides[1].names):
            instance = not old and plan.sides[0].node.kind == "call"
            plan.role, plan.replaces = (Role.EVALUATION if instance else Role.RESTATEMENT), old or general
        elif head.keys & self.seen and not circular:
            plan.role = Role.INTRODUCTION
        else:
            plan.verdict = Verdict(Status.GIVEN, plan.read_as)
        plan.defines = head.identity * (not circular)

    def _cast_other(self, plan: Plan, chain: Chain, at: int) -> None:
        left, right = plan.sides
        if plan.relation == "sim" and not chain.conditions and right.node.kind in ("call", "name", "product"):
            plan.verdict = Verdict(Status.GIVEN, plan.read_as)
        elif plan.relation in (*ARROWS, "sim") and chain.conditions:
            plan.role = Role.EVALUATION
        elif plan.relation in ("in", "notin") or (
            plan.relation in ("ll", "gg", "propto", *ARROWS) and is_head(left.node)
        ):
            plan.verdict = Verdict(Status.GIVEN, plan.read_as)
        elif not states_range(plan.relation, right):
            plan.verdict = Verdict(
                Status.UNDECIDED, plan.read_as, reason="this relation says nothing exact to check"
            )
            plan.hint = "Mark it «given», or state it as a limit."
        elif any(side.is_number or is_head(side.node) for side in plan.sides) or (
            at == 0 and len(chain.signs) == 1
        ):
            plan.role = Role.CONDITION
        else:
            plan.role = Role.LINK

    def _cite(self, plan: Plan, cited: list[Chain]) -> None:
        plan.cited = tuple(
            Fact(
                chain.link(left, "=" if sign.relation in EQUALITIES else sign.text, right),
                left.names | right.names | chain.condition_names,
                sign.place,
                plan.moment,
            )
            for chain in cited
            for left, sign, right in zip(chain.sides, chain.signs, chain.sides[1:], strict=False)
            if sign.relation != "approx"
        )
        plan.cited_heads = tuple(head_of(c.sides[0].node).identity for c in cited if is_head(c.sides[0].node))

    def _record(self, head: Head, chain: Chain, forms: list[Side], plan: Plan, display: Display) -> None:
        old = self.recorder.current(head.identity)
        anew = display.mark == "given" or chain.signs[0].relation == ":="
        if old and old.declared and not anew:
            # The directive stands. The author's own formula is kept, to recognise what builds on it.
            old.others.append(
                Fact(
                    chain.link(chain.sides[0], "=", forms[-1]),
                    forms[-1].names,
                    plan.place,
                    plan.moment,
                    origin=plan,
                )
            )
        elif forms[-1].fault and all(form.fault for form in forms):
            self.recorder.forget(head, plan.place)
        elif fact := self.recorder.define(head, chain.sides[0], chain, forms, origin=plan):
            self._note_for_theorem(head, fact, plan)
            if old and old.moment.setting == plan.moment.setting and not anew:
                fact.others.append(replace(old, others=[]))

    def _note_for_theorem(self, head: Head, fact: Fact, plan: Plan) -> None:
        """Pair the one formula that a theorem gives for a name with those that its proof gives."""
        key = (plan.moment.theorem, head.identity)
        if self.narrative.part == "theorem":
            self._theorems[key] = None if key in self._theorems or ", for " in plan.formula else plan
        elif self.narrative.part == "proof" and (stated := self._theorems.get(key)):
            stated.conclusions.append(fact)

    def _unsure(self, chain: Chain, *sides: Side) -> str:
        if chain.remark:
            return f"the words '{chain.remark}' may be a condition or a unit"
        for node in (node for side in sides for node in walk(side.node) if node.kind == "product"):
            for name, following in zip(node.children, node.children[1:], strict=False):
                bracket = following.children[0] if following.kind == "power" else following
                applied = name.kind == "name" and bracket.kind == "group" and bracket.text in "(["
                if (
                    applied
                    and _FUNCTION_LIKE.fullmatch(name.text)
                    and head_of(name).identity not in self.bare
                ):
                    return f"{name.text} was read as a factor, and may be a function"
        return ""


def _is_another_case(plan: Plan, old: Fact) -> bool:
    """Whether both formulas for a name have conditions, and these differ."""
    one, other = (text.partition(", for ")[2] for text in (plan.formula, old.content))
    return plan.relation == "=" and bool(one and other) and one != other
