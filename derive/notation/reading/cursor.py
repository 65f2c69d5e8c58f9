"""A place in a formula's tokens."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from derive.core.errors import UnreadableError
from derive.notation.reading.faults import ambiguous, unreadable
from derive.notation.reading.known import Known, Usage
from derive.notation.reading.tokens import Token
from derive.notation.reading.tree import Node

MAX_DEPTH = 60

_CLOSERS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "floor": r"\rfloor", "ceiling": r"\rceil"}


class Cursor:
    def __init__(self, source: str, tokens: list[Token], known: Known) -> None:
        self.source, self.known = source, known
        self.tokens = [*tokens, Token("stop", "", len(source), len(source))]
        self.at = 0
        self.depth = 0
        self.usage = Usage()
        self.tolerant = False
        """Whether a side that cannot be read becomes an `unreadable` node, so that the others still are."""
        self.plain = "\\" not in source

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.at + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        token = self.peek()
        self.at += token.kind != "stop"
        return token

    def accept(self, kind: str, *values: str) -> Token | None:
        return self.take() if self.peek().is_(kind, *values) else None

    def leaf(self, kind: str) -> Node:
        token = self.take()
        return Node(kind, token.start, token.end, token.value)

    def node(self, kind: str, start: int, *children: Node, text: str = "") -> Node:
        """A node that ends with the last token taken."""
        return Node(kind, start, self.tokens[self.at - 1].end, text, children)

    def close(self, opening: Token) -> None:
        if not self.accept("close", opening.value):
            if self.peek().kind in ("stop", "relation", "close", "separator"):
                closer = _CLOSERS.get(opening.value, opening.value)
                raise self.fault("this bracket is never closed", opening, f"Add the missing {closer}.")
            raise self.unexpected()

    def closing(self, ahead: int = 0) -> int:
        """How far ahead the bracket closes that opens `ahead` tokens on."""
        depth = 0
        for at in range(self.at + ahead, len(self.tokens)):
            kind = self.tokens[at].kind
            depth += (kind in ("open", "begin")) - (kind in ("close", "end"))
            if depth <= 0:
                return at - self.at
        raise self.fault("this bracket is never closed", self.peek(ahead), "Add the missing bracket.")

    def inside(self, ahead: int = 0) -> list[Token]:
        """The tokens directly within the bracket that opens `ahead` tokens on, less deeper brackets."""
        depth, found = 0, []
        for token in self.tokens[self.at + ahead + 1 : self.at + self.closing(ahead)]:
            depth -= token.kind in ("close", "end")
            if depth == 0:
                found.append(token)
            depth += token.kind in ("open", "begin")
        return found

    def split_number(self) -> None:
        """Make the next digit a token of its own, as TeX takes it for an argument."""
        token = self.peek()
        if token.kind == "number" and len(token.value) > 1 and token.value[:2].isdigit():
            self.tokens[self.at : self.at + 1] = [
                replace(token, value=token.value[0], end=token.start + 1),
                replace(token, value=token.value[1:], start=token.start + 1),
            ]

    @contextmanager
    def deeper(self) -> Iterator[None]:
        self.depth += 1
        try:
            if self.depth > MAX_DEPTH:
                what = f"the formula is nested deeper than the limit of {MAX_DEPTH}"
                raise self.fault(what, fix="Name its parts with definitions.")
            yield
        finally:
            self.depth -= 1

    def written(self, first: Node | Token, last: Node | Token | None = None) -> str:
        return self.source[first.start : (last or first).end]

    def fault(self, what: str, at: Node | Token | None = None, fix: str | None = None) -> UnreadableError:
        return unreadable(self.source, (at or self.peek()).start, what, fix)

    def ambiguous(self, at: Node | Token, one: str, other: str, fix: str = "") -> UnreadableError:
        return ambiguous(self.source, at.start, one, other, fix)

    def unexpected(self) -> UnreadableError:
        token = self.peek()
        if token.kind == "error":
            return self.fault(token.value)
        if token.kind == "stop":
            return self.fault("the formula stops short", fix="Complete it.")
        if token.is_("operator", "pm"):
            return self.ambiguous(token, "one with +", "one with -")
        if token.kind == "close":
            return self.fault("this bracket closes nothing, or what it holds is incomplete")
        return self.fault(f"'{self.written(token)}' was not expected here")
