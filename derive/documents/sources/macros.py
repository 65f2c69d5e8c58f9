"""Authors' macros: their definitions, and their expansion."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from derive.documents.sources.events import Piece, Place
from derive.documents.sources.pieces import Stream, joined, pieces_of
from derive.notation.reading.vocabulary import MEANINGS

MAX_EXPANSION = 50_000
"""The pieces that one use of a macro may expand through."""

RUNAWAY = "\0"
"""Starts the piece that stands for a macro that was stopped."""

DEFINERS = frozenset(
    rf"\{name}"
    for name in (
        *("newcommand", "renewcommand", "providecommand", "DeclareRobustCommand", "DeclareMathOperator"),
        *("def", "gdef", "edef", "let", "newenvironment", "renewenvironment", "DeclarePairedDelimiter"),
        *("NewDocumentCommand", "RenewDocumentCommand", "DeclareDocumentCommand"),
    )
)
# Their arguments are taken before they are expanded, so a macro with no braces is a whole argument.
_ARGUMENTS = {
    **{
        name: 2
        for name, meaning in MEANINGS.items()
        if meaning in (("command", "frac"), ("command", "binom"))
    },
    **{name: 1 for name, meaning in MEANINGS.items() if meaning[0] == "accent" or name == r"\sqrt"},
}
# What a document means by these is their structure, however it restyles them.
_STRUCTURAL = frozenset((r"\begin", r"\end", r"\[", r"\]", r"\(", r"\)", r"\label", r"\section", r"\input"))

# What the packages beamer, siunitx and physics mean, as far as the mathematics goes.
_OF_PACKAGES = {
    **dict.fromkeys((r"\pause", r"\xspace"), ""),
    **dict.fromkeys((r"\alert", r"\uncover", r"\visible", r"\onslide", r"\num"), "#1"),
    r"\SI": r"#1 \text{ #2}",
    r"\dv": r"\frac{d #1}{d #2}",
    r"\pdv": r"\frac{\partial #1}{\partial #2}",
}
_OVERLAY = re.compile(r"\s*<[-+.,\d ]*>")


@dataclass(frozen=True)
class Macro:
    body: tuple[Piece, ...]
    defaults: tuple[tuple[Piece, ...] | None, ...] = ()
    """For each argument, its default if it is optional."""
    starred: bool = False
    has_overlay: bool = False


class Macros:
    def __init__(self) -> None:
        self.defined = {
            name: Macro(tuple(pieces_of(body, [Place("", 0)])), (None,) * body.count("#"), has_overlay=True)
            for name, body in _OF_PACKAGES.items()
        }
        self._runaways: set[str] = set()

    def expanded(self, stream: Stream) -> Iterator[Piece]:
        """The stream without its definitions, and with every macro replaced by its meaning."""
        floor, spent, outermost = len(stream.waiting), 0, ""
        while stream.waiting:
            if len(stream.waiting) <= floor:
                floor, spent, outermost = len(stream.waiting), 0, ""
            piece = stream.waiting.pop()
            name = self._name(piece, stream)
            if name in self.defined:
                body = self._applied(self.defined[name], piece, stream)
                floor, spent, outermost = (
                    min(floor, len(stream.waiting)),
                    spent + len(body) + 1,
                    outermost or name,
                )
                if spent > MAX_EXPANSION or outermost in self._runaways:
                    self._runaways.add(outermost)
                    del stream.waiting[floor:]
                    yield Piece(RUNAWAY + outermost, piece.place)
                else:
                    stream.push(body)
            elif name in DEFINERS:
                self._define(name, piece, stream)
            else:
                self._brace_arguments(_ARGUMENTS.get(piece.text, 0), stream)
                yield piece

    def _name(self, piece: Piece, stream: Stream) -> str:
        """The command, or `begin{name}` for an environment of the author's own."""
        if piece.final:
            return ""
        if piece.text in (r"\begin", r"\end"):
            name = piece.text[1:] + joined(reversed(stream.waiting[-3:]))
            if name in self.defined:
                del stream.waiting[-3:]
                return name
        return piece.text if piece.text.startswith("\\") else ""

    def _brace_arguments(self, count: int, stream: Stream) -> None:
        if not count or stream.peek().startswith("["):
            return
        taken: list[Piece] = []
        for _ in range(count):
            braced = stream.peek().startswith("{")
            argument = stream.argument()
            if argument and (braced or argument[0].text in self.defined):
                argument = [Piece("{", argument[0].place), *argument, Piece("}", argument[-1].place)]
            taken += argument
        stream.push(taken)

    def _applied(self, macro: Macro, use: Piece, stream: Stream) -> list[Piece]:
        if macro.starred and not stream.accept("*"):
            stream.optional()
        if macro.has_overlay and stream.waiting and (overlay := _OVERLAY.match(stream.waiting[-1].text)):
            rest = stream.waiting.pop()
            stream.push([rest._replace(text=rest.text[overlay.end() :])])
        arguments = []
        for default in macro.defaults:
            given = stream.argument() if default is None else stream.optional()
            arguments.append(_at(default or (), use) if given is None else given)
        body: list[Piece] = []
        for piece in macro.body:
            if len(body) > MAX_EXPANSION:
                break
            number = int(piece.text[1]) if re.fullmatch(r"#[1-9]", piece.text) else 0
            body += arguments[number - 1] if 0 < number <= len(arguments) else _at([piece], use)
        return body

    def _define(self, definer: str, piece: Piece, stream: Stream) -> None:
        stream.accept("*")
        name = joined(stream.argument()).strip()
        macro: Macro | None
        if definer == r"\let":
            stream.accept("=")
            target = stream.character()
            macro = self.defined.get(joined(target)) or Macro(tuple(p._replace(final=True) for p in target))
            macro = None if joined(target) in (r"\relax", r"\undefined") else macro
        elif definer == r"\DeclareMathOperator":
            macro = Macro(
                (*pieces_of(r"\operatorname{", [piece.place]), *stream.argument(), Piece("}", piece.place))
            )
        elif definer == r"\DeclarePairedDelimiter":
            left, right, inside = stream.argument(), stream.argument(), Piece("#1", piece.place)
            sized = (Piece(r"\left", piece.place), *left, inside, Piece(r"\right", piece.place), *right)
            macro = Macro(sized, (None,), starred=True)
        elif definer.endswith("def"):
            macro = _primitive(stream)
        elif definer.endswith("DocumentCommand"):
            macro = _by_signature(piece, stream)
        else:
            macro = _command(stream)
        if definer.endswith("environment") and macro:
            self.defined[f"end{{{name}}}"] = Macro(_body(stream.argument()))
            name = f"begin{{{name}}}"
        standard = name in MEANINGS and MEANINGS[name][0] not in ("quantity", "set")
        if name in _STRUCTURAL or (definer == r"\providecommand" and (standard or name in self.defined)):
            return
        self._runaways.clear()
        if macro:
            self.defined[name] = macro
        else:
            self.defined.pop(name, None)


def _at(pieces: Iterable[Piece], use: Piece) -> list[Piece]:
    return [piece._replace(place=use.place) for piece in pieces]


def _body(pieces: list[Piece]) -> tuple[Piece, ...]:
    return tuple(p._replace(text=" ") if p.text == "\n" else p for p in pieces if not p.text.startswith("%"))


def _command(stream: Stream) -> Macro:
    count = joined(stream.optional() or ()).strip()
    default = stream.optional()
    defaults: list[tuple[Piece, ...] | None] = [None] * (int(count) if re.fullmatch("[0-9]", count) else 0)
    if defaults and default is not None:
        defaults[0] = tuple(default)
    return Macro(_body(stream.argument()), tuple(defaults))


def _primitive(stream: Stream) -> Macro | None:
    """A `\\def`. One with delimited parameters is left undefined, so that its uses are unreadable."""
    parameters: list[str] = []
    while stream.peek() and not stream.peek().startswith("{") and len(parameters) < 40:
        parameters.append(joined(stream.character()))
    body = _body(stream.argument())
    plain = all(re.fullmatch(r"#[1-9]", parameter) for parameter in parameters)
    return Macro(body, (None,) * len(parameters)) if plain else None


def _by_signature(piece: Piece, stream: Stream) -> Macro | None:
    signature, body = "".join(joined(stream.argument()).split()), _body(stream.argument())
    kinds = re.findall(r"m|O\{[^{}]*\}", signature)
    if "".join(kinds) != signature:
        return None
    return Macro(body, tuple(None if k == "m" else tuple(pieces_of(k[2:-1], [piece.place])) for k in kinds))
