"""Evaluation bars, and how far back each of them reaches."""

from typing import TYPE_CHECKING

from derive.notation.reading import names
from derive.notation.reading.tree import Node, full_name, mentions, spanning, variables_of_bar, walk

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser


def at_bar(p: "Parser") -> bool:
    """Whether an evaluation bar comes next."""
    if not p.peek().is_("operator", "|"):
        return False
    if p.peek(1).is_("operator", "^"):
        return not p.in_bars and p.peek(p.closing(2) + 1).is_("operator", "_")
    return p.peek(1).is_("operator", "_")


def bar(p: "Parser", body: Node, reach: str = "") -> Node:
    points: dict[str, Node] = {}
    while p.peek().is_("operator", "_", "^") and p.peek().value not in points:
        mark = p.take().value
        points[mark] = point(p)
    if "_" not in points:
        raise p.fault("this bar does not say where to evaluate", fix="Add a point, as in |_{x=0}.")
    return p.node("bar", body.start, body, *(points[mark] for mark in "_^" if mark in points), text=reach)


def point(p: "Parser") -> Node:
    if not (p.peek().is_("open", "{") and any(token.is_("relation", "=") for token in p.inside())):
        return spanning("point", [p.script()])
    opening = p.take()
    parts: list[Node] = []
    while not parts or p.accept("operator", ","):
        variables = [names.variable(p)]
        if not p.accept("relation", "="):
            raise p.unexpected()
        place = p.expression()
        while place.kind == "name" and p.accept("relation", "="):
            variables.append(place)
            place = p.expression()
        parts += [part for variable in variables for part in (variable, place)]
    p.close(opening)
    return spanning("point", parts)


def closing_term(p: "Parser", term: Node) -> Node | None:
    """The term with the bar after it. None, with the bar unread, if that closes a derivative further out."""
    before = p.at, p.tokens[:]
    p.take()
    barred = bar(p, term, "term")
    shared = [name for name in p.differentiating if fixes(barred, name)]
    if not shared:
        _refuse_moving_point(p, barred)
        return barred
    inner = (node for node in walk(term) if node.kind == "derivative")
    if p.at_operand() and any(full_name(node.children[1]) in shared for node in inner):
        raise p.ambiguous(barred, "a bar on the inner derivative", "a bar on the outer one")
    p.at, p.tokens = before
    return None


def fixes(barred: Node, name: str) -> bool:
    """Whether the bar sets this variable, so that a derivative in it must come first, or else be zero."""
    if named := variables_of_bar(barred):
        return name in named
    return len(barred.children) == 2 and not mentions(barred.children[1], name)


def _refuse_moving_point(p: "Parser", barred: Node) -> None:
    """As in `\\partial_x f(x, y)|_{y=x}`, where the order of the two operations matters."""
    body, *points = barred.children
    if len(points) == 1 and any(mentions(body, x) and mentions(points[0], x) for x in p.differentiating):
        raise p.ambiguous(barred, r"\left. the derivative \right|", r"the derivative of \left. this \right|")


def refuse_short_reach(p: "Parser", factors: list[Node]) -> None:
    """As in `z \\sum_n z^n|_{z=1/2}`, where the bar may be meant for the factors in front too."""
    body = factors[-1]
    while body.kind in ("series", "limit"):
        body = body.children[-1]
    if body is factors[-1] or body.kind != "bar" or body.text != "term":
        return
    if any(mentions(factor, name) for name in variables_of_bar(body) for factor in factors[:-1]):
        raise p.ambiguous(body, "a bar on the last factor alone", r"\left. the whole product \right|")
