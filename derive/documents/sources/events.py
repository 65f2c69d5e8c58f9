"""What a document is made of, in the order of reading, whatever its format."""

import re
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

DISPLAYS = frozenset(
    "equation align alignat flalign eqnarray gather multline displaymath "  # noqa: SIM905
    "IEEEeqnarray dmath empheq".split()
)
_BRACED_SYSTEM = re.compile(
    r"(?:\s|\\,|\\label\{[^{}]*\})*(?:(\\left\\\{)(?=\s*\\begin).*(\\right\.)|\\begin\{(cases)\}.*\\end\{(cases)\})",
    re.DOTALL,
)


class Place(NamedTuple):
    file: str
    line: int
    source: str = ""
    """The line as its author wrote it."""
    cell: int | None = None

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Piece(NamedTuple):
    """One of TeX's tokens, or a run of ordinary characters."""

    text: str
    place: Place
    final: bool = False
    """Whether it keeps its standard meaning, whatever the author has since defined."""


@dataclass(frozen=True)
class Formula:
    """Mathematics with its macros expanded."""

    text: str
    places: tuple[Place, ...]
    """Where each character came from; one more stands for the end."""
    displayed: bool
    label: str = ""
    """A label that stands outside the delimiters."""
    fault: str = ""
    """Why it cannot be read, where that is plain before parsing."""


@dataclass(frozen=True)
class Directive:
    text: str
    place: Place


@dataclass(frozen=True)
class Prose:
    text: str


@dataclass(frozen=True)
class Boundary:
    """A heading, or the edge of an example or a theorem."""

    heading: bool
    opens: str = ""
    """`theorem`, `proof`, or `other` for what is neither. Empty, for an item within any of them."""


def part_named(name: str) -> str:
    """What an environment or a bold word of this name opens."""
    if re.match(r"theorem|thm|lemma|prop|cor", name, re.IGNORECASE):
        return "theorem"
    return "proof" if name.lower().startswith("proof") else "other"


Event: TypeAlias = Formula | Directive | Prose | Boundary


def formula(
    pieces: list[Piece], start: Place, *, displayed: bool, label: str = "", fault: str = ""
) -> Formula:
    texts: list[str] = []
    places: list[Place] = []
    for piece in pieces:
        glued = texts and piece.text[:1].isalpha() and re.fullmatch(r"\\[A-Za-z]+", texts[-1])
        texts.append(" " * bool(glued) + piece.text)
        places += [piece.place] * len(texts[-1])
    return Formula(
        _unbraced("".join(texts)), (*places, places[-1] if places else start), displayed, label, fault
    )


def _unbraced(text: str) -> str:
    """A system of equations without the brace before it. Every character keeps its position."""
    if system := _BRACED_SYSTEM.match(text):
        for start, end in (system.span(group) for group in range(1, 5) if system[group]):
            text = text[:start] + ("split" if system[3] else " " * (end - start)) + text[end:]
    return text
