"""Rows, columns and wide spaces: which of them part two statements, and which only break a long line."""

import re
from dataclasses import replace

from derive.notation.reading import vocabulary as v
from derive.notation.reading.tokens import Token

# An equation's number, typed at the end of its line.
NUMBERING = re.compile(
    r"(?:\\q?quad|\\hfill|\\eqno|(?<=[.;] )|(?<=\. \\ ))\s*"
    r"\(\s*(?:\\(?:text|mathrm)\{)?((?:[A-Z]\}?\.?\s?)?[0-9]+(?:\.\s?[0-9]+)*(?:[,.]?\s?[a-z]|')?)\}?\s*\)"
    r"(?=[\s.,]*(?:$|\\\\|\\end\b))"
)
_LAYOUT = ("gap", "break")


def without_numbering(source: str) -> str:
    """The formula with its typed equation numbers blanked, so that every place stays where it was."""
    return NUMBERING.sub(lambda match: " " * len(match[0]), source)


def arrange(tokens: list[Token]) -> list[Token]:
    """The tokens with a `separator` wherever layout parts two statements, and no other trace of layout."""
    tokens = _rejoined(_unbraced(_unwrapped(tokens)))
    arranged: list[Token] = []
    nesting: list[str] = []
    related = False
    at = 0
    while at < len(tokens):
        token = tokens[at]
        in_table = bool(nesting) and nesting[-1] == "table"
        if token.kind == "gap" or (_is_layout(token) and not in_table):
            stop = at + 1
            while stop < len(tokens) and _is_layout(tokens[stop]) and not in_table:
                stop += 1
            if not nesting and arranged and _parts(tokens, at, stop, related):
                arranged.append(replace(token, kind="separator", value=""))
                related = False
            elif stop < len(tokens):
                tokens[stop] = replace(tokens[stop], spaced=True)
            at = stop
            continue
        if token.is_("close", "|") and nesting[-1:] not in (["|"], ["."]):
            token = replace(token, kind="operator")
        if token.kind in ("open", "begin"):
            stacked = at > 0 and tokens[at - 1].is_("command", "substack")
            nesting.append("table" if token.kind == "begin" or stacked else token.value)
        elif token.kind in ("close", "end") and nesting:
            nesting.pop()
        related |= token.kind == "relation" and not nesting
        arranged.append(token)
        at += 1
    return arranged


def _is_layout(token: Token) -> bool:
    return token.kind in _LAYOUT or token.is_("operator", "&")


def _unwrapped(tokens: list[Token]) -> list[Token]:
    """Without the environments that only align, and without empty braces that only space."""
    whole_array = bool(tokens) and tokens[0].is_("begin", "array") and _ends_with_array(tokens)
    kept: list[Token] = []
    for token in tokens:
        if token.kind in ("begin", "end") and (
            token.value in v.ALIGNMENTS or (whole_array and token.value == "array")
        ):
            continue
        empty = token.is_("close", "{") and kept and kept[-1].is_("open", "{")
        if empty and not (len(kept) > 1 and _takes_argument(kept[-2])):
            kept.pop()
        else:
            kept.append(token)
    return kept


def _unbraced(tokens: list[Token]) -> list[Token]:
    r"""Without the braces that macros leave round an operator's name, as in `{\mathbb{E}}[X]`."""
    kept: list[Token] = []
    for at, token in enumerate(tokens):
        kept.append(token)
        following = tokens[at + 1 : at + 2]
        if not token.is_("close", "{") or not following or not _may_follow_operator(following[0]):
            continue
        for size in (3, 4, 6):
            group = kept[-size:]
            heads = [part for part in group if part.kind not in ("open", "close", "accent")]
            shaped = (
                len(group) == size and group[0].is_("open", "{") and (size == 3 or group[1].kind == "accent")
            )
            if shaped and len(heads) == 1 and _is_operator_name(heads[0]) and not _is_argument(kept, size):
                kept[-size:] = group[1:-1]
                break
    return kept


def _is_argument(tokens: list[Token], size: int) -> bool:
    """Whether the last `size` tokens are the argument of a command or a script."""
    before, depth = len(tokens) - size - 1, 0
    if before < 0 or not tokens[before].is_("close", "{"):
        return before >= 0 and _takes_argument(tokens[before])
    for at in range(before, 0, -1):
        depth += tokens[at].is_("close", "{") - tokens[at].is_("open", "{")
        if depth == 0:
            return tokens[at - 1].is_("command", "frac", "binom")
    return False


def _is_operator_name(token: Token) -> bool:
    return token.kind in ("function", "quantity") or token.is_("name", *v.QUANTITIES)


def _may_follow_operator(token: Token) -> bool:
    return token.is_("open", "(", "[", r"\{") or token.is_("operator", "_")


def _takes_argument(token: Token) -> bool:
    return token.kind in ("command", "accent") or token.is_("operator", "^", "_") or token.is_("close", "{")


def _ends_with_array(tokens: list[Token]) -> bool:
    ends = [at for at, token in enumerate(tokens) if token.is_("end", "array")]
    return len(ends) == 1 and all(token.is_("operator", ".", ",") for token in tokens[ends[0] + 1 :])


def _rejoined(tokens: list[Token]) -> list[Token]:
    r"""Without the `\right.` and `\left.` that carry a bracket over the end of a line."""
    dropped: set[int] = set()
    waiting: list[int] = []
    for at, token in enumerate(tokens):
        if token.is_("close", ".") and not tokens[at - 1].is_("end"):
            waiting.append(at)
        elif token.is_("open", ".") and waiting:
            dropped |= {waiting.pop(), at}
    return [token for at, token in enumerate(tokens) if at not in dropped]


def _parts(tokens: list[Token], first: int, stop: int, related: bool) -> bool:
    """Whether the layout in `tokens[first:stop]` ends a statement."""
    if stop == len(tokens):
        return False
    before, after = tokens[first - 1], tokens[stop]
    if before.kind in ("relation", "keyword", "function") or after.kind in ("relation", "keyword"):
        return False
    if before.kind == "operator" and before.value not in ("!", "'", "|", "%", ".", ",", ";"):
        return False
    if before.is_("operator", ",") and before.start < after.start and _continues_list(tokens, stop):
        return False
    new_row = any(token.kind == "break" for token in tokens[first:stop])
    indented = new_row and tokens[stop - 1].kind != "break"
    has_relation = _relation_ahead(tokens, stop)
    if after.is_("operator", "+", "-"):
        return related and has_relation and not indented and after.value == "-"
    if after.is_("operator", "*", "/", ",", ".", ";"):
        return False
    if new_row:
        return (related and has_relation) or "text" in (before.kind, after.kind)
    lone_ampersand = stop == first + 1 and tokens[first].kind == "operator"
    return not lone_ampersand or (related and has_relation) or after.kind == "text" or after.style == "text"


def _continues_list(tokens: list[Token], at: int) -> bool:
    return tokens[at].is_("command", "dots")


def _relation_ahead(tokens: list[Token], at: int) -> bool:
    """Whether a relation comes before this row, or this stretch of it, ends."""
    depth = 0
    for index in range(at, len(tokens)):
        token = tokens[index]
        depth += (token.kind in ("open", "begin")) - (token.kind in ("close", "end"))
        if depth <= 0 and token.kind == "relation":
            return True
        if depth <= 0 and (token.kind in ("break", "keyword") or token.is_("operator", ",")):
            return False
        if depth <= 0 and token.kind == "gap":
            following = tokens[index + 1 : index + 3]
            return any(other.kind == "relation" for other in following[:1])
    return False
