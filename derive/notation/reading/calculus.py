"""Limits and integrals."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from derive.notation.reading import bars, derivatives, names, series
from derive.notation.reading import vocabulary as v
from derive.notation.reading.tree import Node, spanning, ungrouped

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser

Reader: TypeAlias = Callable[[], Node]

_DIRECTIONS = {"uparrow": "-", "downarrow": "+", "to": ""}
_OPERATORS = ("series", "derivative", "limit")


def operation(p: "Parser") -> Node | None:
    """The operation that the next command starts, if it starts one."""
    command = p.peek().value
    if command in ("sum", "prod"):
        return series.series(p)
    if command in v.SPELLED_OPERATIONS.values():
        return _spelled_out(p)
    if command == "frac":
        return derivatives.stacked(p)
    if command == "partial":
        return derivatives.slashed(p) or derivatives.subscripted(p)
    return {"int": _integral, "lim": _limit}[command](p) if command in ("int", "lim") else None


def _spelled_out(p: "Parser") -> Node:
    """SymPy's spelling: `Sum(k^2, (k, 1, n))`."""
    token = p.take()
    body, *ranges = p.bracket().children
    shaped = [len(each.children) == 3 and each.children[0].kind == "name" for each in ranges]
    if not shaped or not all(shaped) or any(each.kind != "list" for each in ranges):
        raise p.fault("this range cannot be read", token, f"Write {p.written(token)}(f, (x, low, high)).")
    for each in ranges:
        if token.value == "Integral":
            body = p.node("integral", token.start, ungrouped(body), *each.children)
        else:
            kind = "sum" if token.value == "Sum" else "prod"
            body = p.node("series", token.start, spanning("range", each.children), body, text=kind)
    return p.node("group", token.start, body, text="{")


def _limit(p: "Parser") -> Node:
    token = p.take()
    if not (p.accept("operator", "_") and p.peek().is_("open", "{")):
        raise p.fault("this limit does not say what tends to what", token, r"Write \lim_{x \to a}.")
    opening = p.take()
    variable = names.variable(p)
    arrow = p.accept("relation", *_DIRECTIONS)
    if not arrow:
        raise p.unexpected()
    point, side = limit_point(p)
    p.close(opening)
    return p.node(
        "limit", token.start, variable, point, p.signed(p.term), text=side or _DIRECTIONS[arrow.value]
    )


def limit_point(p: "Parser") -> tuple[Node, str]:
    """The point that a variable tends to, and the side that it comes from, if one is marked."""
    for at in range(p.at + 1, min(p.at + 16, len(p.tokens) - 1)):
        values = [token.value for token in p.tokens[at : at + 4]]
        if p.tokens[at].kind in ("separator", "relation"):
            break
        for mark in (["^", "{", "+", "{"], ["^", "{", "-", "{"], ["^", "+"], ["^", "-"], ["+"], ["-"]):
            after = p.tokens[min(at + len(mark), len(p.tokens) - 1)]
            ends = after.kind in ("close", "stop", "separator") or after.is_("operator", ",", ".")
            if values[: len(mark)] == mark and ends:
                p.tokens[at : at + len(mark)] = [replace(p.tokens[at], kind="side")]
                point = p.expression()
                if not p.accept("side"):
                    raise p.unexpected()
                return point, "+" if "+" in mark else "-"
        if p.tokens[at].kind == "close" and p.tokens[at + 1].kind not in ("open", "operator"):
            break
    return p.expression(), ""


def at_differential(p: "Parser") -> bool:
    following = p.peek(1)
    if not (p.open_integrals and p.peek().is_("name", "d") and following.kind in ("name", "accent")):
        return False
    return not following.is_("name", "d") and (bool(p.peek().style) or not following.spaced)


def ends_integrand(factors: Sequence[Node]) -> bool:
    """Whether the last factor is a closing differential, or an operator that has reached over one."""
    last = factors[-1]
    if last.kind not in _OPERATORS:
        return last.kind == "differential" and len(factors) > 1
    return any(ends_integrand(part.children if part.kind == "product" else [part]) for part in last.children)


def differential(p: "Parser") -> Node:
    start = p.take().start
    variable = names.variable(p)
    if p.peek().is_("open", "(") and p.closing() == 2 and p.peek(1).kind == "name":
        return p.node("differential", start, p.bracket().children[0], variable)
    return p.node("differential", start, variable)


def _integral(p: "Parser") -> Node:
    token = p.take()
    limits: dict[str, Node] = {}
    while script := p.accept("operator", "_", "^"):
        named = p.peek().is_("open", "{") and p.peek(2).is_("relation", "=")
        limits[script.value] = bars.point(p).children[-1] if named else p.script()
    if "^" in limits and "_" not in limits:
        raise p.fault("this integral has no lower limit", token)
    p.open_integrals += 1
    parts = [p.leaf("operator")] if p.peek().is_("operator", "+", "-") else []
    while True:
        term, found = _without_differential(p.term())
        parts.append(term)
        if found or not p.peek().is_("operator", "+", "-"):
            break
        parts.append(p.leaf("operator"))
    p.open_integrals -= 1
    if not found:
        raise p.fault("this integral has no differential", token, "End it with one, such as dx.")
    body = spanning("sum", parts) if len(parts) > 1 else parts[0]
    variable, *measure = found.children
    if measure:
        order = Node("order", found.end, found.end, "measure", (Node("number", found.end, found.end, "1"),))
        density = Node("call", found.start, found.end, children=(measure[0], order, variable))
        body = spanning("product", [replace(spanning("group", [body]), text="{"), density])
    bounds = [limits[mark] for mark in "_^" if mark in limits]
    return p.node("integral", token.start, body, variable, *bounds)


def _without_differential(term: Node) -> tuple[Node, Node | None]:
    if term.kind == "differential":
        return Node("number", term.start, term.start, "1"), term
    if term.kind not in ("product", "fraction", "group", *_OPERATORS):
        return term, None
    for at, child in enumerate(term.children[:1] if term.kind == "fraction" else term.children):
        rest, found = _without_differential(child)
        if not found:
            continue
        if term.kind != "product" or child is not found:
            return replace(term, children=(*term.children[:at], rest, *term.children[at + 1 :])), found
        before = term.children[: at - (at > 0 and term.children[at - 1].kind == "operator")]
        factors = [*before, *term.children[at + 1 :]]
        factors = factors[factors[0].kind == "operator" :]
        return (spanning("product", factors) if len(factors) > 1 else factors[0]), found
    return term, None
