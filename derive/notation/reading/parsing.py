"""From text to trees."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from derive.core.errors import UnreadableError
from derive.notation.reading import statements
from derive.notation.reading.known import Known, Usage
from derive.notation.reading.layout import arrange, without_numbering
from derive.notation.reading.parser import Parser
from derive.notation.reading.tokens import tokenize
from derive.notation.reading.tree import Node

_NOTHING = Known()


def parse(text: str, known: Known = _NOTHING) -> Node:
    """The formula's tree. Every token is used, or `UnreadableError` says where."""
    return parse_together([text], known)[0][0]


def parse_together(texts: Sequence[str], known: Known = _NOTHING) -> tuple[list[Node], Known]:
    """The trees of formulas that share their names, and all that they show of those names."""
    first = [parse_once(text, known) for text in texts]
    applied = known.applied.union(*(usage.applied for _, usage in first))
    known = replace(known, applied=applied, bare=known.bare.union(*(usage.bare for _, usage in first)))
    trees = [
        parse_once(text, known)[0] if usage.consulted else tree
        for text, (tree, usage) in zip(texts, first, strict=True)
    ]
    return trees, known


def parse_once(text: str, known: Known, *, tolerant: bool = False) -> tuple[Node, Usage]:
    """The tree on what is known so far, and how the formula uses its names."""
    source = _without_dollars(without_numbering(text))
    with within_limits():
        parser = Parser(source, arrange(tokenize(source, known.symbols, tolerant=tolerant)), known)
        parser.tolerant = tolerant
        return statements.formula(parser), parser.usage


@contextmanager
def within_limits() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise UnreadableError(
            "the formula is nested too deeply", fix="Name its parts with definitions."
        ) from None


def _without_dollars(text: str) -> str:
    """A formula pasted with its delimiters; they are blanked, so that every place stays where it was."""
    core = text.strip()
    for opening, closing in (("$$", "$$"), ("$", "$"), (r"\[", r"\]"), (r"\(", r"\)")):
        if core.startswith(opening) and core.endswith(closing) and len(core) > 2 * len(opening):
            blank = " " * len(opening)
            return text.replace(core, blank + core[len(opening) : -len(closing)] + blank)
    return text
