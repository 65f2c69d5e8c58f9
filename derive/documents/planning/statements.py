"""What a chain adds to the facts: a definition, a value in an example, a range or a hypothesis."""

from derive.documents.planning.chains import Chain, Side
from derive.documents.planning.facts import Fact, Facts
from derive.documents.planning.names import Head, core, head_of
from derive.documents.planning.narrative import Narrative
from derive.documents.planning.plans import Plan
from derive.documents.sources.events import Place
from derive.notation.reading import walk
from derive.notation.reading.statements import ORDERINGS
from derive.verify.reading.gathering import is_head

EQUALITIES = ("=", ":=", "=:", "equiv")


class Recorder:
    def __init__(self, facts: Facts, narrative: Narrative) -> None:
        self.facts, self.narrative = facts, narrative

    def current(self, identity: str) -> Fact | None:
        found = self.facts.definitions.at(identity, self.narrative.tick().order)
        return found[-1] if found else None

    def subject(self, name: Side, value: Side) -> Head | None:
        """What `name = value` would define, if it has the form of a definition."""
        if not is_head(name.node) or name.fault or value.node.kind == "values":
            return None
        head = head_of(name.node, value.node)
        # In `F(m) = 1/2` the m is an unknown, and no parameter.
        fixes_argument = name.node.kind == "call" and head.parameters and value.is_number
        return None if fixes_argument or (name.node.kind == "constant" and value.is_number) else head

    def is_circular(self, head: Head, value: Side) -> bool:
        return head.itself in self.facts.reach(value.names, self.narrative.tick().order, [head.identity])

    def define(
        self,
        head: Head,
        name: Side,
        chain: Chain,
        forms: list[Side],
        *,
        passing: bool = False,
        example: bool = False,
        origin: Plan | None = None,
    ) -> Fact | None:
        """The name means the last of these forms. A number at the end is only its value in this example."""
        place = chain.signs[0].place
        forms = [form for form in forms if not form.fault and not self.is_circular(head, form)]
        symbolic = [form for form in forms if core(form.names) or form.names & head.parameters]
        fact = None
        if symbolic and not (passing or example):
            *earlier, fact = (
                self._fact(chain.link(name, "=", form), form, chain, place) for form in symbolic
            )
            fact.others, fact.origin = earlier[-3:][::-1], origin
            fact.names -= head.parameters
            fact.is_result = name.node.kind in ("quantity", "call") or name.node.text[:1].isupper()
            self.facts.definitions.add(head, fact)
        if forms and not (fact and forms[-1] is symbolic[-1]) and not (symbolic and head.parameters and fact):
            value = self._fact(chain.link(name, "=", forms[-1]), forms[-1], chain, place, passing)
            value.others = [self._fact(chain.link(name, "=", form), form, chain, place) for form in forms[:1]]
            value.origin = origin
            if value.names:
                self.narrative.local.append(value)
            self.facts.values.add(head, value)
            fact = fact or value
        return fact

    def forget(self, head: Head, place: Place) -> None:
        if not ((old := self.current(head.identity)) and old.declared):
            for meanings in (self.facts.definitions, self.facts.values):
                meanings.add(head, Fact(None, frozenset(), place, self.narrative.tick()))

    def suppose(self, chain: Chain, at: int, *, passing: bool = False, origin: Plan | None = None) -> Fact:
        """Keep a link as something that later steps may follow from."""
        left, right = chain.sides[at : at + 2]
        fact = self._fact(chain.link(left, "=", right), right, chain, chain.signs[at].place, passing)
        fact.names, fact.origin = fact.names | left.names, origin
        self.facts.hypotheses.append(fact)
        return fact

    def bound(self, chain: Chain, *, passing: bool = False) -> None:
        """Keep the inequalities and memberships of a chain as ranges."""
        for at, sign in enumerate(chain.signs):
            left, right = chain.sides[at : at + 2]
            if states_range(sign.relation, right) and not (left.fault or right.fault or chain.remark):
                subject = chain.sides[0] if at and chain.signs[0].relation in EQUALITIES else left
                fact = self._fact(chain.link(subject, sign.text, right), right, chain, sign.place, passing)
                fact.names |= subject.names
                fact.place = chain.signs[0].place
                if fact.names:
                    self.facts.ranges.append(fact)

    def _fact(self, text: str, value: Side, chain: Chain, place: Place, passing: bool = False) -> Fact:
        fact = Fact(text, value.names | chain.condition_names, place, self.narrative.tick())
        if passing:
            self.narrative.passing.append(fact)
        return fact


def states_range(relation: str, right: Side) -> bool:
    if relation == "in":
        return right.node.kind in ("set", "list")
    return relation in ORDERINGS - {"ll", "gg"} or (relation == "=" and right.node.kind == "values")


def is_operation(side: Side) -> bool:
    return any(
        part.kind in ("series", "integral", "limit", "derivative", "bar", "order", "dots")
        for part in walk(side.node)
    )
