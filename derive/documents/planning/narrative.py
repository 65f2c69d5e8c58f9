"""The prose between formulas: how far the text has moved on, and what leads up to each formula."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from derive.documents.planning import cues
from derive.documents.planning.facts import Fact, Moment
from derive.documents.sources.events import Boundary, Event, Formula, Prose

_LOOK_AHEAD = 16
_FEW_WORDS = 25


@dataclass(frozen=True)
class Framed:
    """A formula with the words after it. For one that was moved, the words before it too."""

    formula: Formula
    after: str = ""
    before: str | None = None


def framed(events: Sequence[Event]) -> Iterator[Event | Framed]:
    """The events, with the `where` and `for` that finish a display's sentence moved in front of it."""
    moved: set[int] = set()
    for at, event in enumerate(events):
        if not isinstance(event, Formula):
            yield event
        elif at not in moved:
            words, inline = _rest_of_sentence(events, at)
            trails = (
                event.displayed
                and cues.TRAILING.match(words)
                and not event.text.rstrip(" \n\\;,").endswith(".")
            )
            for place, before in inline if trails else ():
                moved.add(place)
                yield Framed(events[place], before=before)  # type: ignore[arg-type]
            yield Framed(event, words if trails or not event.displayed else "")


def _rest_of_sentence(events: Sequence[Event], start: int) -> tuple[str, list[tuple[int, str]]]:
    words, inline = "", []
    for at in range(start + 1, min(start + _LOOK_AHEAD, len(events))):
        event = events[at]
        if isinstance(event, Prose):
            first, *rest = cues.SENTENCE_END.split(event.text[:400], maxsplit=1)
            words += first
            if rest:
                break
        elif isinstance(event, Formula) and not event.displayed:
            inline.append((at, words))
            words += "$"
        else:
            break
    return words, inline


class Narrative:
    def __init__(self) -> None:
        self.moment = Moment()
        self.since_display = ""
        self.passing: list[Fact] = []
        """What was said in passing, and ends with its sentence."""
        self.local: list[Fact] = []
        """What ends with its section."""
        self.part = ""
        """`theorem` or `proof`, within one."""
        self._lead = ""
        self._system = ""

    def tick(self) -> Moment:
        self.moment = replace(self.moment, order=self.moment.order + 1)
        return self.moment

    def hear(self, text: str) -> None:
        self.since_display = (self.since_display + text)[-1000:]
        if cues.SENTENCE_END.search(text):
            self.end_sentence()
        systems = [match[0] for match in cues.NEW_SYSTEM.finditer(text) if match[0] != self._system]
        named = [system for system in systems if "/" in system]
        # The first system to be named is no change from any other.
        changed = len(systems) > (bool(named) and not self._system)
        self._system = named[-1] if named else self._system
        self._advance(
            setting=bool(systems or cues.SHIFTING.search(text)) or len(text) > 400,
            system=changed,
            example=changed or bool(cues.CHANGING.search(text)),
        )

    def cross(self, boundary: Boundary) -> None:
        self.end_sentence()
        self.since_display = self._lead = ""
        while boundary.heading and self.local:
            fact = self.local.pop()
            fact.until = fact.until or self.tick().order
        self.part = boundary.opens or self.part * (not boundary.heading)
        is_theorem = boundary.opens == "theorem"
        self._advance(section=boundary.heading, setting=True, example=boundary.heading, theorem=is_theorem)

    def end_sentence(self) -> None:
        for fact in self.passing:
            fact.until = self.tick().order
        self.passing = []

    def sentence(self) -> str:
        return cues.last_sentences(self.since_display, 1)

    def lead(self) -> str:
        """The words that lead up to the display that comes now. A bare `and` carries on the last lead."""
        own = cues.last_sentences(self.since_display, 2)
        carries_on = len(own) < _FEW_WORDS and not cues.FOLLOWING.search(own) and "." not in own
        self._lead = f"{self._lead[-300:]} {own}" if carries_on else own
        self.since_display = ""
        self._advance(displays=True)
        return self._lead

    def _advance(self, **changes: bool) -> None:
        if any(changes.values()):
            self.moment = replace(
                self.moment, **{name: getattr(self.moment, name) + by for name, by in changes.items()}
            )
