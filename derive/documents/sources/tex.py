"""The formulas, directives and prose of a LaTeX file and of all that it includes."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from derive.core.errors import InputError, LimitError
from derive.documents.sources.events import (
    DISPLAYS,
    Boundary,
    Directive,
    Event,
    Formula,
    Piece,
    Place,
    Prose,
    formula,
    part_named,
)
from derive.documents.sources.macros import MAX_EXPANSION, RUNAWAY, Macros
from derive.documents.sources.pieces import Stream, joined, lines_of, pieces_of
from derive.documents.sources.project import Project

MAX_INCLUDES = 2_000
MAX_INCLUDE_DEPTH = 20

_DIRECTIVE = re.compile(r"%+\s*derive\s*:(.*)", re.DOTALL)
_HEADINGS = frozenset(rf"\{name}" for name in ("part", "chapter", "section", "subsection", "subsubsection"))
_INCLUDES = {
    **dict.fromkeys((r"\input", r"\include", r"\subfile", r"\import", r"\subimport"), (".tex", "")),
    **dict.fromkeys((r"\usepackage", r"\RequirePackage"), (".sty",)),
    r"\documentclass": (".cls",),
}
_CLOSERS = {r"\[": r"\]", r"\(": r"\)", "$": "$", "$$": "$$"}
_SEAMLESS = ("document", "subequations", "center", "frame", "minipage")
_LISTS = ("itemize", "enumerate", "description")
_PICTURES = ("tikzpicture", "picture", "pspicture", "algorithmic", "thebibliography")


def expanded_formula(
    pieces: list[Piece], start: Piece, *, displayed: bool, label: str = "", fault: str = ""
) -> Formula:
    """A formula from pieces that have been through the macros."""
    if stopped := next((piece.text[1:] for piece in pieces if piece.text.startswith(RUNAWAY)), None):
        fault = (
            f"the macro {stopped} was stopped after expanding through {MAX_EXPANSION:,} tokens. Make it end."
        )
    kept = [piece for piece in pieces if not piece.text.startswith(("%", RUNAWAY))]
    return formula(kept, start.place, displayed=displayed, label=label, fault=fault)


def expanded_text(text: str, place: Place, macros: Macros) -> str:
    """A formula that stands outside the document's own mathematics, with the document's macros expanded."""
    if not any(command in macros.defined for command in re.findall(r"\\[A-Za-z]+", text)):
        return text
    pieces = macros.expanded(Stream(pieces_of(text.replace("\n", " "), [place])))
    return formula(list(pieces), place, displayed=False).text


def expanded_directive(text: str, place: Place, macros: Macros) -> Directive:
    return Directive(expanded_text(" ".join(text.split()), place, macros), place)


class TexReader:
    def __init__(self, project: Project, macros: Macros) -> None:
        self.project, self.macros = project, macros
        self.includes = 0
        self.in_body = False
        """Whether the preambles are over."""
        self.open_files: list[Path] = []
        self.packages: set[Path] = set()

    def events(self, path: Path, text: str, *, preamble_only: bool = False) -> Iterator[Event]:
        stream = Stream(pieces_of(text, lines_of(text, os.path.normpath(path))))
        self.open_files.append(path.resolve())
        pieces = self.macros.expanded(stream)
        prose: list[str] = []
        for piece in pieces:
            name = joined(stream.argument()).strip() if piece.text in (r"\begin", r"\end") else ""
            if piece.text == r"\endinput" or (
                name == "document" and (preamble_only or piece.text == r"\end")
            ):
                break
            found = list(self._starting(piece, name, pieces, stream, path))
            if found:
                yield Prose("".join(prose))
                yield from found
                prose = []
            elif not piece.text.startswith(("%", "\\", RUNAWAY)):
                prose.append(piece.text.strip("{}").replace("~", " "))
        yield Prose("".join(prose))
        self.open_files.pop()

    def _starting(
        self, piece: Piece, name: str, pieces: Iterator[Piece], stream: Stream, path: Path
    ) -> Iterator[Event]:
        """The events that this piece starts; none for a piece of prose."""
        text = piece.text
        if directive := _DIRECTIVE.fullmatch(text):
            yield expanded_directive(directive[1], piece.place, self.macros)
        elif text in _CLOSERS:
            opener = "$$" if text == "$" and _takes_dollar(stream) else text
            yield from self._mathematics(piece, _CLOSERS[opener], pieces, stream)
        elif text == r"\begin" and name.rstrip("*") in (*DISPLAYS, "math"):
            if name.rstrip("*") in ("alignat", "IEEEeqnarray", "empheq"):
                stream.optional()
                stream.argument()
            yield from self._mathematics(piece, name, pieces, stream)
        elif text == r"\begin" and name in _PICTURES:
            _skip(stream, r"\end", name)
        elif text == r"\iffalse":
            _skip_false_branch(stream)
        elif text in _HEADINGS:
            yield Boundary(heading=True)
        elif text in (r"\item", r"\paragraph") or name in _LISTS:
            yield Boundary(heading=False)
        elif name and name not in _SEAMLESS:
            yield Boundary(heading=False, opens=part_named(name) if text == r"\begin" else "other")
        elif text in _INCLUDES:
            yield from self._included(piece, stream, path)
        elif text in (r"\label", r"\ref", r"\eqref", r"\cite"):
            stream.argument()
        elif text.startswith(RUNAWAY):
            self.project.notes.append(
                f"{piece.place}: the macro {text[1:]} never stops expanding, and was left out."
            )

    def _mathematics(
        self, start: Piece, closer: str, pieces: Iterator[Piece], stream: Stream
    ) -> Iterator[Event]:
        inside: list[Piece] = []
        depth, blank, closed = 0, False, False
        for piece in pieces:
            text = piece.text
            if directive := _DIRECTIVE.fullmatch(text):
                yield expanded_directive(directive[1], piece.place, self.macros)
            if text == "$" and depth <= 0 and closer.startswith("$"):
                closed = closer == "$" or _takes_dollar(stream)
            elif text == r"\end" and joined(reversed(stream.waiting[-3:])) == f"{{{closer}}}":
                closed = bool(stream.argument())
            else:
                closed = text == closer and text != "$"
            if closed or (text == "\n" and blank and closer in _CLOSERS.values()):
                break
            if text in _HEADINGS or (text == r"\begin" and _next_name(stream) in DISPLAYS):
                stream.push([piece])
                break
            blank = text == "\n" or (blank and not text.strip())
            depth += (text == "{") - (text == "}")
            inside.append(piece)
        displayed = closer not in ("$", r"\)", "math")
        fault = "" if closed else "this display is never closed. Add its end."
        # An empty thin space, since in a .tex file even a formula with no command in it is LaTeX.
        marked = [Piece(r"\,", inside[0].place if inside else start.place), *inside]
        yield expanded_formula(marked, start, displayed=displayed, fault=fault)

    def _included(self, piece: Piece, stream: Stream, near: Path) -> Iterator[Event]:
        stream.optional()
        if stream.peek().startswith("{") or not stream.waiting:
            written = joined(self.macros.expanded(Stream(stream.argument())))
        else:
            written = "".join(stream.waiting.pop().text.split()[:1])
        if piece.text.endswith("import"):
            written = f"{written.rstrip('/')}/{joined(stream.argument())}"
        suffixes = _INCLUDES[piece.text]
        for name in filter(
            None, (name.strip().strip('"') for name in written.replace(RUNAWAY, "").split(","))
        ):
            try:
                path = self.project.find(name, suffixes, near)
                if path is None and ".tex" in suffixes:
                    raise InputError(f"'{name}' was not found, so its macros and formulas are missing")
                if path and path.resolve() not in self.packages:
                    yield from self._file(path, is_package=".tex" not in suffixes)
            except LimitError:
                raise
            except InputError as error:
                self.project.notes.append(f"{piece.place}: {error}")

    def _file(self, path: Path, *, is_package: bool) -> Iterator[Event]:
        self.includes += 1
        if path.resolve() in self.open_files:
            raise InputError(f"'{path.name}' includes itself, and was read once")
        if self.includes > MAX_INCLUDES or len(self.open_files) > MAX_INCLUDE_DEPTH:
            limits = f"{MAX_INCLUDES:,} files, {MAX_INCLUDE_DEPTH} deep"
            raise InputError(f"'{path.name}' is past the limit on includes ({limits}), and was not read")
        if is_package:
            self.packages.add(path.resolve())
        elif self.in_body:
            self.project.included.add(path.resolve())
        events = self.events(path, self.project.read(path))
        yield from (event for event in events if not is_package or isinstance(event, Directive))


def _takes_dollar(stream: Stream) -> bool:
    return bool(stream.waiting) and stream.waiting[-1].text == "$" and bool(stream.waiting.pop())


def _next_name(stream: Stream) -> str:
    return joined(reversed(stream.waiting[-3:])).strip("{}*")


def _skip(stream: Stream, command: str, name: str) -> None:
    while stream.waiting and not (stream.waiting.pop().text == command and _next_name(stream) == name):
        pass


def _skip_false_branch(stream: Stream) -> None:
    depth = 1
    while stream.waiting and depth:
        text = stream.waiting.pop().text
        opens = text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse")
        depth += opens - (text == r"\fi" or (text == r"\else" and depth == 1))
