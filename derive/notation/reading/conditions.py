"""From a tree to a SymPy condition."""

from itertools import pairwise
from typing import TYPE_CHECKING

import sympy as sp

from derive.core.symbols import is_integer
from derive.notation.reading.building import evaluated
from derive.notation.reading.tree import Node, full_name, ungrouped

if TYPE_CHECKING:
    from derive.notation.reading.meaning import Meaning

COMPARISONS = {"=": sp.Eq, "!=": sp.Ne, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}
_LOOSE = {"ll": "<", "gg": ">", ":=": "=", "equiv": "="}
_FROM_ZERO = ("0", ">=0")
_POSITIVE = ("+", "++", ">0", "*", "1", ">=1")


def compare(left: sp.Expr, relation: str, right: sp.Expr) -> sp.Basic:
    return COMPARISONS[relation](left, right, evaluate=False)


def condition(node: Node, meaning: "Meaning") -> sp.Basic:
    if node.kind in ("and", "or"):
        return (sp.And if node.kind == "and" else sp.Or)(
            *(condition(part, meaning) for part in node.children)
        )
    return sp.And(*links(node, meaning))


def links(node: Node, meaning: "Meaning") -> list[sp.Basic]:
    """The conditions that must all hold, in the order in which they are written."""
    if node.kind == "and":
        return [link for part in node.children for link in links(part, meaning)]
    if node.kind == "or":
        return [condition(node, meaning)]
    if node.kind != "chain":
        raise meaning.fault(node, "a condition was expected here", r"Write one such as 0 < \rho < 1.")
    sides = node.operands
    return [
        link
        for left, relation, right in zip(sides, node.relations, sides[1:], strict=False)
        for subject in (left.children if left.kind == "names" else [left])
        for other in (right.children if right.kind == "names" else [right])
        for link in _link(meaning(subject), relation, other, meaning)
    ]


def _link(subject: sp.Expr, relation: str, right: Node, meaning: "Meaning") -> list[sp.Basic]:
    if relation in ("ll", "gg"):
        meaning.doubts.append("'much less' was read as 'less'")
    relation = _LOOSE.get(relation, relation)
    if relation in ("in", "notin") or right.kind == "values":
        member = _membership(subject, right, meaning)
        return member if relation in ("in", "=") else [sp.Not(sp.And(*member))]
    if relation not in COMPARISONS:
        raise meaning.fault(right, "this relation cannot be a condition", "Use =, an inequality or \\in.")
    value = meaning(right)
    if (relation, subject, value) in (("<", -sp.oo, value), ("<", subject, sp.oo), (">", subject, -sp.oo)):
        return []
    return [compare(subject, relation, value)]


def _membership(subject: sp.Expr, where: Node, meaning: "Meaning") -> list[sp.Basic]:
    if where.kind == "set" or (where.kind == "name" and full_name(where) == "Z"):
        return _in_number_set(subject, where, meaning)
    if where.kind == "list" and where.text in ("()", "[]", "(]", "[)"):
        low, high = map(meaning, where.children)
        above = [compare(subject, ">" if where.text[0] == "(" else ">=", low)] * (low != -sp.oo)
        return above + [compare(subject, "<" if where.text[1] == ")" else "<=", high)] * (high != sp.oo)
    if where.kind != "values" and where.text != r"\{":
        raise meaning.fault(
            where, "this set cannot be read", r"Use \mathbb{Z}, an interval or a list of values."
        )
    items = [ungrouped(item) for item in where.children]
    dots = [at for at, item in enumerate(items) if item.kind == "dots"]
    values = [evaluated(meaning(item)) for item in items if item.kind != "dots"]
    if not dots:
        return [sp.Or(*(compare(subject, "=", value) for value in values))]
    leading = values[: dots[0]]
    steps = {sp.expand(later - earlier) for earlier, later in pairwise(leading)} or {sp.S.One}
    step = steps.pop()
    if len(dots) > 1 or not leading or steps or not step.is_Integer or step == 0:
        raise meaning.fault(where, "these values do not fix one pattern", "Write the range as 1 <= i <= N.")
    whole = [is_integer(subject)] + [sp.Eq(sp.Mod(subject - leading[0], abs(step)), 0)] * (abs(step) != 1)
    ends = [leading[0], *(values[-1:] if len(values) > len(leading) and values[-1] != sp.oo else [])]
    relations = (">=", "<=") if step > 0 else ("<=", ">=")
    return whole + [compare(subject, relation, end) for relation, end in zip(relations, ends, strict=False)]


def _in_number_set(subject: sp.Expr, where: Node, meaning: "Meaning") -> list[sp.Basic]:
    if where.text in ("even", "odd", "integer"):
        parity = [sp.Eq(sp.Mod(subject, 2), int(where.text == "odd"))] * (where.text != "integer")
        return [is_integer(subject), *parity]
    letter, mark = where.text[0], where.text[1:]
    if mark and mark not in (*_FROM_ZERO, *_POSITIVE, "0+", "+0"):
        raise meaning.fault(where, "this set cannot be read", "State the condition as an inequality.")
    whole = [is_integer(subject)] * (letter != "R")
    if mark in _POSITIVE or (letter == "N" and not mark):
        return [*whole, compare(subject, ">=", sp.S.One) if whole else compare(subject, ">", sp.S.Zero)]
    return whole + [compare(subject, ">=", sp.S.Zero)] * bool(mark)
