"""What a document has said so far. Nothing is removed, so that it can be asked of any earlier moment."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from derive.documents.planning.names import Head, Names, core, functions_and_families
from derive.documents.sources.events import Place
from derive.notation.reading.known import Known
from derive.verify.claim import Definition, Formula

if TYPE_CHECKING:
    from derive.documents.planning.plans import Plan

MAX_DEFINITIONS = 60
"""The most definitions that one step is given. A name beyond them stays a symbol."""

_RANGES_KEPT = 200


@dataclass(frozen=True)
class Moment:
    """How often the text had changed its subject, in each of several senses, by some point."""

    order: int = 0
    section: int = 0
    setting: int = 0
    system: int = 0
    example: int = 0
    displays: int = 0
    theorem: int = 0


@dataclass(eq=False)
class Fact:
    """A definition, a value in an example, a range, or a hypothesis."""

    content: Any
    """A `Definition` or a `Formula`; None, where a name only loses its meaning."""
    names: Names
    place: Place
    moment: Moment
    declared: bool = False
    """Whether a directive states it."""
    is_result: bool = False
    """Whether it is what was derived for one system, and so may not hold of the next."""
    until: int | None = None
    """The order at which something said in passing ends."""
    others: list["Fact"] = field(default_factory=list)
    """Other forms that the author gave for the same quantity."""
    origin: "Plan | None" = None
    defines: str = ""

    def holds_at(self, order: int) -> bool:
        return self.content is not None and (self.until is None or order < self.until)


@dataclass(frozen=True)
class Grounds:
    """What one attempt at a step is given."""

    definitions: tuple[Fact, ...] = ()
    ranges: tuple[Fact, ...] = ()
    premises: tuple[Fact, ...] = ()
    values: tuple[Fact, ...] = ()
    names: Names = frozenset()

    @property
    def let(self) -> tuple[Definition, ...]:
        return tuple(fact.content for fact in (*self.definitions, *self.values))

    @property
    def assume(self) -> tuple[Formula, ...]:
        return tuple(fact.content for fact in self.ranges)

    @property
    def facts(self) -> tuple[Fact, ...]:
        return (*self.definitions, *self.values, *self.ranges, *self.premises)


class Meanings:
    """Each name's definitions, in order."""

    def __init__(self) -> None:
        self.history: dict[str, list[Fact]] = {}
        self.by_key: dict[str, dict[str, None]] = {}

    def add(self, head: Head, fact: Fact) -> None:
        fact.defines = head.identity
        self.history.setdefault(head.identity, []).append(fact)
        for key in head.keys:
            self.by_key.setdefault(key, {})[head.identity] = None

    def at(self, identity: str, order: int) -> list[Fact]:
        """The meaning in force; for directives, all of them, since each may build on the one before."""
        history = self.history.get(identity, [])
        end = bisect_left(history, order, key=lambda fact: fact.moment.order)
        recent = [f for f in history[max(end - 20, 0) : end] if f.until is None or order < f.until]
        if not recent or recent[-1].content is None:
            return []
        return [fact for fact in recent if fact.declared] if recent[-1].declared else recent[-1:]

    def identities(self, key: str) -> list[str]:
        return list(islice(reversed(self.by_key.get(key, {})), MAX_DEFINITIONS))[::-1]


class Facts:
    def __init__(self) -> None:
        self.definitions = Meanings()
        self.values = Meanings()
        self.ranges: list[Fact] = []
        self.assumed: list[Fact] = []
        self.hypotheses: list[Fact] = []
        self.known = Known()
        self.lost: tuple[Place, int] | None = None
        """The place and order of the first directive that could not be read."""

    def hypotheses_before(self, order: int, count: int) -> list[Fact]:
        """The latest first."""
        end = bisect_left(self.hypotheses, order, key=lambda fact: fact.moment.order)
        return self.hypotheses[max(end - count, 0) : end][::-1]

    def grounds(
        self,
        names: Names,
        now: Moment,
        *,
        stated: bool = True,
        values: bool = False,
        without: Iterable[str] = (),
    ) -> Grounds:
        """What bears on these names: directives, and if `stated` also the document's own definitions."""
        left_out, order = set(without), now.order
        while stated and (idle := self._idle(names, now, values, left_out)):
            left_out |= idle
        closure = partial(self._closure, order=order, stated=stated, values=values, without=left_out)
        definitions, numbers, names = closure(names)
        waiting = {
            fact: self._closure(fact.names, order, False, False, set())[2]
            for fact in self.assumed
            if fact.moment.order < order and fact.holds_at(order)
        }
        ranges: list[Fact] = []
        while joined := [fact for fact, about in waiting.items() if about & names or not about]:
            waiting = {fact: about for fact, about in waiting.items() if fact not in joined}
            ranges += joined
            definitions, numbers, names = closure(names.union(*(fact.names for fact in joined)))
        in_play = core(names)
        for fact in self._recent_ranges(order):
            own = core(fact.names)
            if len(own) > 1 and fact.moment.section != now.section:
                continue
            if own <= in_play and fact.names & names:
                ranges.append(fact)
            elif len(own) == 1:
                # `rho < 1` bears on a step in lambda and mu, if rho is made of those.
                through, _, reached = self._closure(fact.names, order, stated, False, left_out)
                if through and frozenset() < core(reached) - own <= in_play:
                    ranges.append(fact)
                    definitions += through
        return Grounds(_in_order(definitions), _in_order(ranges), (), _in_order(numbers), names)

    def unknowns(self, names: Names, order: int) -> Names:
        """The functions and families among these names that have no definition."""
        return frozenset(key for key in functions_and_families(names) if not self._is_defined(key, order))

    def reach(self, names: Names, order: int, without: Iterable[str] = ()) -> Names:
        """These names, and all that their definitions use."""
        return self._closure(names, order, True, False, set(without))[2]

    def _idle(self, names: Names, now: Moment, values: bool, without: set[str]) -> set[str]:
        """The names whose definitions can settle nothing, and would only hide what can be settled.

        Given `lambda = lim A(t)/t` and nothing more of A, lambda is best left a symbol.
        """
        definitions = self._closure(names, now.order, True, values, without)[0]
        uses = Counter(key for own in (names, *(fact.names for fact in definitions)) for key in own)

        def is_idle(fact: Fact) -> bool:
            unknown = self.unknowns(fact.names, now.order) - names
            if fact.moment.section == now.section:
                return any(uses[key] == 1 for key in unknown)
            return bool(unknown) or "\\lim_" in fact.content

        idle = [fact for fact in definitions if not fact.declared and is_idle(fact)]
        return {fact.defines for fact in idle} - without

    def _is_defined(self, key: str, order: int) -> bool:
        identities = (*self.definitions.identities(key), *self.values.identities(key))
        return any(self.definitions.at(each, order) or self.values.at(each, order) for each in identities)

    def _closure(
        self, names: Names, order: int, stated: bool, values: bool, without: set[str]
    ) -> tuple[list[Fact], list[Fact], Names]:
        definitions: list[Fact] = []
        numbers: list[Fact] = []
        seen, done, waiting = set(names), set(), sorted(names)
        while waiting and len(definitions) < MAX_DEFINITIONS:
            key = waiting.pop(0)
            for identity in (
                *self.definitions.identities(key),
                *(self.values.identities(key) if values else ()),
            ):
                if identity in done:
                    continue
                done.add(identity)
                usable = stated and identity not in without
                found = [fact for fact in self.definitions.at(identity, order) if fact.declared or usable]
                value = self.values.at(identity, order) if values and identity not in without else []
                if value and not self._is_superseded(value[0], found, order):
                    numbers += (found := value)
                else:
                    definitions += found
                new = sorted({name for fact in found for name in fact.names} - seen)
                seen.update(new)
                waiting += new
        return definitions, numbers, frozenset(seen)

    def _is_superseded(self, value: Fact, definitions: list[Fact], order: int) -> bool:
        """A value lapses when its name is defined anew, or a name in its definition gets a new value."""
        under = (
            newer for fact in definitions for name in fact.names for newer in self.values.at(name, order)
        )
        return any(fact.moment.order > value.moment.order for fact in (*definitions, *under))

    def _recent_ranges(self, order: int) -> list[Fact]:
        """The latest range stated for each set of names, with any that were stated in the same breath."""
        end = bisect_left(self.ranges, order, key=lambda fact: fact.moment.order)
        latest: dict[Names, list[Fact]] = {}
        for fact in self.ranges[max(end - _RANGES_KEPT, 0) : end]:
            if fact.holds_at(order):
                earlier = latest.get(fact.names, [])
                together = [
                    other for other in earlier if other.place == fact.place and other.until == fact.until
                ]
                whole = [other for other in earlier[:1] if "\\in" in other.content and other not in together]
                latest[fact.names] = [*whole, *together, fact]
        return [fact for facts in latest.values() for fact in facts]


def _in_order(facts: list[Fact]) -> tuple[Fact, ...]:
    return tuple(sorted(dict.fromkeys(facts), key=lambda fact: fact.moment.order))
