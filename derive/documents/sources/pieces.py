"""TeX source as a stream of pieces, from which arguments can be taken."""

import re
from collections.abc import Iterable, Iterator, Sequence

from derive.documents.sources.events import Piece, Place

_PIECE = re.compile(
    r"""(?P<code>\\begin\{(?P<name>verbatim|Verbatim|lstlisting|minted|comment|alltt|filecontents)\*?\}
            .*?(?:\\end\{(?P=name)\*?\}|\Z)
        |\\(?:verb\*?|lstinline)(?P<fence>[^A-Za-z\s{\[])[^\n]*?(?P=fence)
        |\\(?:url|href|lstinline|path)\{[^{}\n]*\})
    |%[^\n]*|\\[A-Za-z@]+|\\.|\#[1-9]|[^\\%$\{\}\[\]\#\n]+|.""",
    re.VERBOSE | re.DOTALL,
)


def pieces_of(text: str, places: Sequence[Place]) -> Iterator[Piece]:
    """The pieces of a text, given the place of each of its lines. Verbatim code is left out."""
    line = 0
    for match in _PIECE.finditer(text):
        yield Piece(" " if match["code"] else match[0], places[line])
        line += match[0].count("\n")


def lines_of(text: str, file: str) -> list[Place]:
    return [Place(file, number, line) for number, line in enumerate(text.split("\n"), 1)]


def joined(pieces: Iterable[Piece]) -> str:
    return "".join(piece.text for piece in pieces)


class Stream:
    def __init__(self, pieces: Iterable[Piece] = ()) -> None:
        self.waiting = list(pieces)[::-1]

    def push(self, pieces: Sequence[Piece]) -> None:
        self.waiting += reversed(pieces)

    def peek(self) -> str:
        """The next piece that is not blank."""
        for piece in reversed(self.waiting):
            if piece.text.strip() and not piece.text.startswith("%"):
                return piece.text.lstrip()
        return ""

    def character(self) -> list[Piece]:
        """The next token: a command, or one character. None at the end."""
        while self.waiting:
            piece = self.waiting.pop()
            text = piece.text.lstrip()
            if not text or text.startswith("%"):
                continue
            if text[0] in "\\#" or len(text) == 1:
                return [piece]
            self.waiting.append(piece._replace(text=text[1:]))
            return [piece._replace(text=text[0])]
        return []

    def accept(self, character: str) -> bool:
        return self.peek().startswith(character) and bool(self.character())

    def argument(self) -> list[Piece]:
        """What is in the next braces, or else the next token."""
        return self._until("}") if self.accept("{") else self.character()

    def optional(self) -> list[Piece] | None:
        return self._until("]") if self.accept("[") else None

    def _until(self, closer: str) -> list[Piece]:
        """The pieces before the closer. If it never comes, there are none, and nothing is lost."""
        depth = 0
        for at in range(len(self.waiting) - 1, max(len(self.waiting) - _LONGEST_ARGUMENT, -1), -1):
            text = self.waiting[at].text
            if text == closer and depth == 0:
                taken = self.waiting[:at:-1]
                del self.waiting[at:]
                return taken
            depth += (text == "{") - (text == "}")
        return []


_LONGEST_ARGUMENT = 20_000
