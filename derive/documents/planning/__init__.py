"""From a document's formulas, directives and prose to the steps that are to be checked."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from derive.core.errors import InputError, UnreadableError, did_you_mean
from derive.documents.planning import cues
from derive.documents.planning.chains import Chain, chains_of, parsed
from derive.documents.planning.directives import Declarations, Mark, mark_of, split
from derive.documents.planning.displays import Display, DisplayPlanner
from derive.documents.planning.facts import Facts
from derive.documents.planning.names import head_of
from derive.documents.planning.narrative import Framed, Narrative, framed
from derive.documents.planning.plans import Plan, Role
from derive.documents.planning.statements import EQUALITIES, Recorder
from derive.documents.sources.events import Boundary, Directive, Event, Formula, Prose
from derive.documents.sources.project import Project
from derive.notation.reading import Node
from derive.notation.reading.known import Known, Usage
from derive.verify.reading.gathering import is_head
from derive.verify.verdict import Status, Verdict


def plans_of(events: Sequence[Event], project: Project) -> list[Plan]:
    return list(_Planner(events, project).plans())


class _Planner:
    def __init__(self, events: Sequence[Event], project: Project) -> None:
        self.events, self.project = events, project
        self.facts, self.narrative = Facts(), Narrative()
        self.recorder = Recorder(self.facts, self.narrative)
        self.declarations = Declarations(self.facts, project)
        self.first_reading = {id(e): parsed(e, Known()) for e in events if isinstance(e, Formula)}
        # A name on its own in a sentence, as in "the density f", says nothing of how it is used.
        usages = [usage for tree, usage in self.first_reading.values() if tree.children[0].kind != "name"]
        self.bare = frozenset().union(*(usage.bare for usage in usages))
        applied = frozenset().union(*(usage.applied for usage in usages))
        self.facts.known = Known(applied=applied - self.bare)
        self.displays = DisplayPlanner(self.recorder, self.bare)
        self.labelled: dict[str, list[Chain]] = {}
        self.mark: Mark | None = None

    def plans(self) -> Iterator[Plan]:
        for event in framed(self.events):
            if isinstance(event, Prose):
                self.narrative.hear(event.text)
            elif isinstance(event, Boundary):
                self.narrative.cross(event)
                if event.heading:
                    self.displays.matrices.end_section()
            elif isinstance(event, Directive):
                yield from self._directive(event)
            elif isinstance(event, Framed):
                for plan in self._formula(event):
                    plan.known = self.facts.known
                    yield plan
        if self.mark:
            self.project.notes.append(f"{self.mark.directive.place}: no display follows '{self.mark.word}'.")

    def _formula(self, event: Framed) -> list[Plan]:
        formula = event.formula
        try:
            return list(self._display(event) if formula.displayed else self._inline(event))
        except RecursionError:
            verdict = Verdict(Status.UNREADABLE, reason="it is nested too deeply. Name some of its parts.")
            return [Plan(Role.SETTLED, formula.places[0], "", formula.text, "", verdict=verdict)]

    def _directive(self, directive: Directive) -> Iterator[Plan]:
        word, rest = split(directive)
        if word not in ("assume", "let", "model"):
            mark = mark_of(directive)
            if self.mark and {self.mark.word, word} <= {"from", "claim"}:
                mark = replace(
                    mark, word="from" if self.mark.labels else word, labels=self.mark.labels + mark.labels
                )
            self.mark = mark
            return
        state = {
            "assume": self.declarations.assume,
            "let": self.declarations.let,
            "model": self.declarations.use_model,
        }
        try:
            state[word](rest, directive, self.narrative.tick())
        except UnreadableError as error:
            self.facts.lost = self.facts.lost or (directive.place, self.narrative.moment.order)
            verdict = Verdict(Status.UNREADABLE, reason=f"in this directive, {error}")
            yield Plan(Role.SETTLED, directive.place, "", rest, "", verdict=verdict)

    def _chains(self, formula: Formula) -> list[Chain]:
        tree, usage = self.first_reading[id(formula)]
        if usage.consulted or self.facts.known.symbols or self.facts.known.wide_slash:
            tree = self._reread(formula, usage)
        return chains_of(formula, tree)

    def _reread(self, formula: Formula, usage: Usage) -> Node:
        known = self.facts.known
        applied = known.applied | (usage.applied - usage.bare)
        return parsed(formula, replace(known, applied=applied, bare=frozenset(usage.bare)))[0]

    def _display(self, event: Framed) -> Iterator[Plan]:
        formula, mark, self.mark = event.formula, self.mark, None
        lead = f"{self.narrative.lead()} {event.after}"
        if mark and mark.word == "skip":
            return
        chains = self._chains(formula)
        display = Display(lead, mark.word if mark else "", self._cited(mark) if mark else [])
        for chain, following in zip(chains, [*chains[1:], None], strict=False):
            if following and following.after == "implies" and not chain.after:
                chain.after = "cause"
            for aside in chain.asides:
                yield from self._statement(aside, "where")
            if chain.signs:
                yield from self.displays.plans(chain, display)
            elif chain.sides[0].fault or mark:
                yield self._unreadable(chain, formula)
            else:
                self.displays.last = chain if len(chains) == 1 else self.displays.last
        for label in {label for chain in chains for label in chain.labels}:
            self.labelled[label] = [chain for chain in chains if label in chain.labels]
        if formula.text.rstrip(" \n\\;,").endswith("."):
            self.narrative.end_sentence()

    def _unreadable(self, chain: Chain, formula: Formula) -> Plan:
        side = chain.sides[0]
        sign = re.compile(r"[=<>]|\\(?:le|ge|approx)").search(formula.text, *chain.span)
        content = re.compile(r"[^\s\\,]").search(formula.text, *chain.span)
        place = formula.places[next((found.start() for found in (sign, content) if found), chain.span[0])]
        reason = side.fault or "this asserts nothing. Write an equation or an inequality."
        self.displays.last = chain
        return Plan(
            Role.SETTLED,
            place,
            "".join(chain.labels[:1]),
            side.text,
            "",
            verdict=Verdict(Status.UNREADABLE, reason=reason),
        )

    def _cited(self, mark: Mark) -> list[Chain]:
        for label in mark.labels:
            if label not in self.labelled:
                fix = did_you_mean(label, self.labelled) if self.labelled else r"Give it a \label or a \tag."
                raise InputError(f"no earlier display is labelled '{label}'", str(mark.directive.place), fix)
        return [chain for label in mark.labels for chain in self.labelled[label]]

    def _inline(self, event: Framed) -> Iterator[Plan]:
        before = self.narrative.sentence() if event.before is None else event.before
        for chain in self._chains(event.formula):
            side = chain.sides[0]
            self.displays.matrices.note(chain, before, event.after)
            if chain.signs and side.node.kind != "earlier":
                yield from self._statement(chain, before)
            elif is_head(side.node) and not side.fault and _is_described_anew(before, event.after):
                self.recorder.forget(head_of(side.node), event.formula.places[0])
        plain = re.sub(r"\\[a-z]+|[\\,{}\s]", "", event.formula.text)
        self.narrative.hear(plain if cues.NEW_SYSTEM.fullmatch(plain) else "$")

    def _statement(self, chain: Chain, before: str) -> Iterator[Plan]:
        """A relation within a sentence. It is never checked, but later steps may use it."""
        passing = cues.is_passing(before)
        self.recorder.bound(chain, passing=passing and not _is_standing_range(before))
        equal = next(
            (at for at, sign in enumerate(chain.signs) if sign.relation not in EQUALITIES), len(chain.signs)
        )
        if not equal or chain.sides[1].node.kind == "values":
            return
        name, *forms = chain.sides[: equal + 1]
        if chain.signs[equal - 1].relation == "=:":
            name, forms = forms[-1], [name]
        head = self.recorder.subject(name, forms[0])
        if head and forms[0].fault:
            self.recorder.forget(head, chain.signs[0].place)
        elif head and not self.recorder.is_circular(head, forms[0]):
            old = self.recorder.current(head.identity)
            special = not old and head.identity in self.displays.seen and bool(cues.SUPPOSING.search(before))
            if not (old and old.declared and not passing and not forms[-1].is_number):
                self.recorder.define(
                    head, name, chain, forms, passing=passing, example=special or is_head(forms[-1].node)
                )
            if not passing:
                sign = chain.signs[0]
                verdict = Verdict(Status.GIVEN, chain.shown(0))
                yield Plan(
                    Role.SETTLED,
                    sign.place,
                    "",
                    chain.link(name, "=", forms[0]),
                    chain.shown(0),
                    verdict=verdict,
                )
        elif not (name.fault or forms[0].fault):
            self.recorder.suppose(chain, 0, passing=passing)
        self.displays.seen.update(*(side.names for side in chain.sides))


def _is_described_anew(before: str, after: str) -> bool:
    introduced = re.search(r"\b[Ll]et\s*$", before) and re.match(r"\s*(?:now )?(?:be|denote|stand)\b", after)
    return bool(introduced or re.match(r"\s*(?:now (?:is|denotes|means|stands)|is now|will now)\b", after))


def _is_standing_range(before: str) -> bool:
    """As in "the queue is stable if rho < 1", after which that is taken for granted."""
    return bool(re.search(r"\b(?<!not )(?:stable|stability|converges?|ergodic|exists?)\b[^,;]*$", before))
