"""Whole formulas: chains of relations, their side conditions, and the words between them."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from derive.core.errors import UnreadableError
from derive.notation.reading import calculus
from derive.notation.reading import vocabulary as v
from derive.notation.reading.tokens import Token
from derive.notation.reading.tree import Node, full_name, mentions, spanning, ungrouped

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser

ORDERINGS = frozenset(("<", "<=", ">", ">=", "!=", "ll", "gg"))
ARROWS = frozenset(("to", "uparrow", "downarrow"))
_ENDS = ("stop", "separator", "keyword", "close", "break", "end", "text")
_RESTRICTING = re.compile(
    r"\b(for|if|when|where|as|at|only|unless|some|large|small|even|odd|otherwise|provided|assum\w+|approx\w*)\b",
    re.IGNORECASE,
)
_ALTERING = re.compile(r"\s*((but\s+)?not\s*$|(unless|except)\b|[-+*/]\s*\d)", re.IGNORECASE)


def alters(remark: Node) -> bool:
    """Whether words would reverse or change the formula beside them, and so cannot be passed over."""
    return bool(_ALTERING.match(remark.text))


def may_restrict(remark: Node, source: str) -> bool:
    r"""Whether words beside a formula may be a condition or a unit, unlike `&& \text{by parts}`."""
    before, words = source[max(remark.start - 40, 0) : remark.start], source[remark.start : remark.end]
    apart = re.search(r"(^|&|quad|\\\\)\s*$", before) or "(" in words
    return not apart or bool(_RESTRICTING.search(words))


def formula(p: "Parser") -> Node:
    parts: list[Node] = []
    word = ""
    while p.peek().kind != "stop":
        token = p.peek()
        if p.accept("separator") or p.accept("operator", ",", ";", ".", ":"):
            if (
                token.kind == "separator"
                and word in ("for", "as")
                and parts
                and parts[-1].kind == "condition"
            ):
                word = ""
        elif token.is_("keyword", "implies", "iff", "since") or (token.is_("keyword", "or") and not word):
            parts.append(p.leaf("connective"))
            word = ""
        elif p.accept("keyword", "for", "as", "where"):
            word = token.value
        elif p.accept("keyword", "and"):
            pass
        elif _at_remark(p):
            parts.append(_remark(p))
        elif token.kind == "relation":
            _continue_chain(p, parts)
            word = ""
        elif parts and token.is_("open", "(") and _is_aside(p):
            p.take()
            p.accept("keyword", "for", "as", "where")
            with p.deeper():
                parts.append(spanning("condition", [logical(p)], "for"))
            p.close(token)
        else:
            parts.append(_clause(p, parts, word))
            if not _may_follow_side(p.peek()):
                raise p.unexpected()
    if word and (not parts or parts[-1].kind not in ("condition", "remark")):
        raise p.unexpected()
    if not parts:
        raise p.fault("the formula is empty", fix="Write an equation or an inequality.")
    return Node("formula", 0, len(p.source), children=tuple(parts))


def _at_remark(p: "Parser") -> bool:
    token, after = p.peek(), p.peek(1)
    if token.is_("open", "(") and (after.kind == "text" or after.style == "text") and p.at > 0:
        return p.peek(p.closing() + 1).kind in ("stop", "separator", "relation") or p.closing() == 2
    if token.is_("keyword", "otherwise") or (token.is_("open", "(") and after.is_("keyword", "since")):
        return True
    if token.kind != "text" and not (token.style == "text" and len(token.value) > 1 and p.at > 0):
        return False
    starts_formula = after.kind == "relation" or after.is_("operator", "+", "-", "*", "/", "_", "^")
    if token.kind == "text":
        return not starts_formula or (p.at > 0 and p.tokens[p.at - 1].kind != "keyword" and _follows_chain(p))
    return after.kind != "open" and (not starts_formula or (after.kind == "relation" and after.spaced))


def _follows_chain(p: "Parser") -> bool:
    return p.peek(1).spaced or p.tokens[p.at - 1].kind != "separator"


def _remark(p: "Parser") -> Node:
    first, is_reason = p.peek(), p.peek(1).is_("keyword", "since")
    p.at += p.closing() + 1
    words = first.value if first.kind != "open" else "a reason" if is_reason else p.peek(-2).value
    return p.node("remark", first.start, text=words)


def _is_aside(p: "Parser") -> bool:
    return any(token.kind in ("relation", "keyword") for token in p.inside())


def _continue_chain(p: "Parser", parts: list[Node]) -> None:
    """A relation after a remark or a condition carries on the chain before it."""
    stated = [at for at, part in enumerate(parts) if part.kind not in ("condition", "remark", "connective")]
    if not stated and not p.tolerant:
        raise p.fault("nothing stands before this relation", fix="Write its left side.")
    if not stated:
        stated = [len(parts)]
        parts.append(Node("earlier", p.peek().start, p.peek().start))
    earlier = parts[stated[-1]]
    links = list(earlier.children) if earlier.kind == "chain" else [earlier]
    while p.peek().kind == "relation":
        links += [p.leaf("relation"), _side(p, p.expression)]
    parts[stated[-1]] = spanning("chain", links)


def _clause(p: "Parser", parts: list[Node], word: str) -> Node:
    if word:
        return spanning("condition", [logical(p, commas=False)], word)
    is_second = bool(parts) and parts[-1].kind == "chain" and p.peek(-1).is_("keyword", "and")
    clause = _relation(p)
    stated = [part for part in parts if part.kind == "chain"]
    if stated and parts[-1].kind != "connective" and not is_second and _qualifies(clause, stated[-1]):
        return spanning("condition", [clause])
    return clause


def _qualifies(clause: Node, statement: Node) -> bool:
    """Whether a clause with no word before it is a condition on the statement, and not a second one."""
    if clause.kind != "chain":
        return False
    relations, sides = set(clause.relations), clause.operands
    if relations & (ARROWS | {"in", "notin"}) or sides[-1].kind == "values":
        return sides[0].kind in ("name", "names")
    if relations <= ORDERINGS:
        bounds_a_name = any(ungrouped(side).kind in ("name", "names", "abs") for side in sides)
        return bounds_a_name or not set(statement.relations) <= ORDERINGS
    index = full_name(sides[0]) if sides[0].kind == "name" else ""
    return relations == {"="} and index in v.INDEX_LETTERS and mentions(statement, index)


def logical(p: "Parser", *, commas: bool = True) -> Node:
    """Conditions joined by `and`, commas and `or`."""
    alternatives: list[Node] = []
    while not alternatives or p.accept("keyword", "or"):
        together = [_relation(p)]
        while commas and (p.peek().is_("keyword", "and") or p.peek().is_("operator", ",")):
            if p.peek(1).kind in ("break", "end", "close"):
                break
            p.take()
            p.accept("keyword", "and")
            together.append(_relation(p))
        alternatives.append(spanning("and", together) if len(together) > 1 else together[0])
    return spanning("or", alternatives) if len(alternatives) > 1 else alternatives[0]


def _relation(p: "Parser") -> Node:
    """A chain that may start with several names (`a, b > 0`) or end with values (`i = 1, ..., N`)."""
    parts = [_side(p, lambda: _further_subjects(p, p.expression()))]
    while p.peek().kind == "relation":
        relation = p.leaf("relation")
        if relation.text in ARROWS:
            point, side = calculus.limit_point(p)
            parts += [
                replace(relation, text={"+": "downarrow", "-": "uparrow"}.get(side, relation.text)),
                point,
            ]
        else:
            parts += [relation, _side(p, p.expression)]
            if relation.text == "equiv":
                _refuse_congruence(p, parts[-1])
            if len(parts) == 3 and parts[0].kind == "number" and relation.text in ("<", "<="):
                parts[2] = _bounded_together(p, parts[0], parts[2])
    if len(parts) == 3 and parts[1].text in ("=", "!=") and parts[0].kind in ("name", "names"):
        values = [parts[2]]
        while _at_further_value(p):
            p.accept("operator", ",")
            values.append(p.leaf("dots") if p.peek().is_("command", "dots") else p.expression())
        if len(values) > 1:
            parts[2] = spanning("values", values)
    return spanning("chain", parts) if len(parts) > 1 else p.with_parity(parts[0])


def _bounded_together(p: "Parser", low: Node, first: Node) -> Node:
    r"""The middle of `1 \le i, j \le N`."""
    at = p.at
    subjects = _further_subjects(p, first)
    if subjects is first or not p.peek().is_("relation", "<", "<="):
        p.at = at
        return first
    if not all(name.text in v.INDEX_LETTERS for name in subjects.children):
        both = f"each of {p.written(subjects)} between the bounds"
        raise p.ambiguous(low, both, "two separate conditions", ", with a condition for each symbol")
    return subjects


def _refuse_congruence(p: "Parser", side: Node) -> None:
    if "modulo" in (side.kind, *(term.kind for term in side.children[-1:])):
        raise p.fault("a congruence cannot be read", side, r"Write (a - b) \bmod n = 0.")


def _side(p: "Parser", read: calculus.Reader) -> Node:
    """One side of a relation. A tolerant parser passes over one that it cannot read."""
    if not p.tolerant or p.depth:
        return read()
    first, start = p.at, p.peek().start
    try:
        side = read()
        if not _may_follow_side(p.peek()):
            raise p.unexpected()
    except UnreadableError as error:
        p.at, p.in_bars, p.in_event, p.open_integrals = _end_of_side(p, first), False, False, 0
        return Node("unreadable", start, max(start, p.tokens[p.at - 1].end), str(error))
    return side


def _may_follow_side(token: Token) -> bool:
    ends = token.kind in ("stop", "separator", "keyword", "text", "relation", "open", "name")
    return ends or token.is_("operator", ",", ";", ".", ":")


def _end_of_side(p: "Parser", first: int) -> int:
    """The next relation outside brackets; or, if one is never closed, the next that starts a row."""
    depth, new_row = 0, None
    for at in range(first, len(p.tokens) - 1):
        token = p.tokens[at]
        if token.kind in ("relation", "separator", "keyword") and depth <= 0 and at > first:
            return at
        if token.kind == "relation" and at > first and "\\\\" in p.source[p.tokens[at - 1].end : token.start]:
            new_row = new_row or at
        depth += (token.kind in ("open", "begin")) - (token.kind in ("close", "end"))
    return new_row if new_row and depth > 0 else len(p.tokens) - 1


def _further_subjects(p: "Parser", first: Node) -> Node:
    subjects, at = [first], p.at
    while (
        subjects[-1].kind == "name" and p.peek().is_("operator", ",") and p.peek(1).kind in ("name", "accent")
    ):
        p.take()
        subjects.append(p.expression())
    if len(subjects) > 1 and subjects[-1].kind == "name" and p.peek().kind in ("relation", *_ENDS):
        return spanning("names", subjects)
    p.at = at
    return first


def _at_further_value(p: "Parser") -> bool:
    """Whether a comma leads to one more value, and not to a new clause."""
    if not p.peek().is_("operator", ",") or p.peek(1).kind in _ENDS or p.peek(1).is_("operator", "&"):
        return False
    ahead = 1
    while p.peek(ahead).kind not in _ENDS and not p.peek(ahead).is_("operator", ",", ";", "."):
        if p.peek(ahead).kind == "relation":
            return False
        ahead = p.closing(ahead) + 1
    return True
