"""Derivatives in Leibniz's notation, and how far each of them reaches."""

from dataclasses import replace
from typing import TYPE_CHECKING

from derive.notation.reading import bars, calls, names
from derive.notation.reading.tokens import Token
from derive.notation.reading.tree import Node, family_name, full_name, mentions, spanning

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser


def _is_d(token: Token) -> bool:
    return token.is_("name", "d") or token.is_("command", "partial")


def stacked(p: "Parser") -> Node | None:
    """The derivative that the next fraction is, if it is one."""
    if not (p.peek(1).is_("open", "{") and _is_d(p.peek(2))):
        braceless = _is_d(p.peek(1)) and p.peek(2).is_("open", "{") and _is_d(p.peek(3))
        if not braceless:
            return None
    below = p.closing(1) + 1
    if not (p.peek(below).is_("open", "{") and _is_d(p.peek(below + 1))):
        return None
    if p.peek(below + 2).kind not in ("name", "accent") or p.peek(3).is_("operator", "_", "+", "-"):
        return None
    if any(token.is_("operator", "+", "-") for token in p.inside(below)):
        return None
    start, outer = p.take().start, p.open_integrals
    p.open_integrals = 0
    opening = p.accept("open", "{")
    order = _order_of(p)
    body = None if not opening or p.peek().kind == "close" else p.term()
    if opening:
        p.close(opening)
    opening = p.take()
    variables = _variables(p, order)
    p.close(opening)
    p.open_integrals = outer
    if body and body.kind == "name" and p.peek().is_("open", "(") and not p.peek().spaced:
        return _applied(p, start, body, variables)
    return _differentiated(p, start, body, variables)


def _applied(p: "Parser", start: int, name: Node, variables: list[Node]) -> Node:
    """`\\frac{dG}{dz}(1)` is `\\frac{dG(1)}{dz}`, while a bracket that holds a formula is a factor."""
    derivative = p.node("derivative", start, name, *variables)
    if not calls.at_lone_or_list(p):
        if calls.is_defined(p, name):
            raise p.ambiguous(derivative, "the derivative at this bracket", "the derivative times it")
        return derivative
    p.usage.applied.add(family_name(name))
    p.usage.bare.discard(full_name(name))
    arguments = p.bracket().children
    named = {full_name(argument) for argument in arguments if argument.kind == "name"}
    if not (named.issuperset(map(full_name, variables[::2])) or any(a.kind == "number" for a in arguments)):
        raise p.fault("this does not say which argument varies", derivative, "Use a prime, or a bar.")
    return p.node("derivative", start, p.node("call", name.start, name, *arguments), *variables)


def slashed(p: "Parser") -> Node | None:
    """`dP/dz` and `d/dx`."""
    if not _is_d(p.peek()) or p.peek(1).is_("operator", "_"):
        return None
    ahead = 1
    while not p.peek(ahead).is_("operator", "/"):
        token = p.peek(ahead)
        if ahead > 12 or not (token.kind in ("name", "number", "open") or token.is_("operator", "^", "_")):
            return None
        ahead = p.closing(ahead) + 1
    if not (_is_d(p.peek(ahead + 1)) and p.peek(ahead + 2).kind in ("name", "accent")):
        return None
    start = p.peek().start
    order = _order_of(p)
    body = None if p.peek().is_("operator", "/") else p.factor()
    if not p.accept("operator", "/"):
        raise p.unexpected()
    return _differentiated(p, start, body, _variables(p, order))


def subscripted(p: "Parser") -> Node:
    start = p.take().start
    if not p.accept("operator", "_"):
        raise p.fault(
            "this derivative does not say in which variable", fix=r"Write \frac{\partial}{\partial x}."
        )
    variable = p.argument()
    order = p.script() if p.accept("operator", "^") else Node("number", variable.end, variable.end, "1")
    return _differentiated(p, start, None, [variable, order])


def _order_of(p: "Parser") -> Node | None:
    p.take()
    return p.script() if p.accept("operator", "^") else None


def _variables(p: "Parser", total: Node | None) -> list[Node]:
    """Each variable below the line, with its order."""
    first = p.peek()
    found: list[Node] = []
    while _is_d(p.peek()) and p.peek(1).kind in ("name", "accent") and (total or not found):
        p.take()
        variable, order = names.scripted(p)
        order = p.script() if p.accept("operator", "^") else order
        found += [variable, order or Node("number", variable.end, variable.end, "1")]
    orders = [p.written(order).replace(" ", "") or "1" for order in found[1::2]]
    stated = p.written(total).replace(" ", "") if total else "1"
    summed = str(sum(map(int, orders))) if all(map(str.isdecimal, orders)) else "+".join(orders)
    if stated != summed:
        raise p.fault(f"this derivative is of order {stated} above and {summed} below", first)
    return found


def _differentiated(p: "Parser", start: int, body: Node | None, variables: list[Node]) -> Node:
    if body is not None:
        return p.node("derivative", start, body, *variables)
    if p.peek().is_("operator", "+", "-"):
        raise p.fault("this derivative has nothing to act on", fix="Put its operand in brackets.")
    with p.under_derivatives(*p.differentiating, *map(full_name, variables[::2])):
        body = p.term()
    if evaluated := _before_bar(start, body, variables):
        return evaluated
    for barred in (factor for factor in body.children if body.kind == "product" and factor.kind == "bar"):
        if any(bars.fixes(barred, full_name(name)) for name in variables[::2]):
            raise p.ambiguous(barred, "a bar on this factor alone", r"\left. the whole derivative \right|")
    if body.kind == "differential":
        raise p.fault(
            "this derivative has nothing to act on", body, "Put the function before the differential."
        )
    # A differential belongs to the integral around the derivative.
    factors = [f for f in body.children if f.kind != "differential"] if body.kind == "product" else []
    name = full_name(variables[0])
    for at, factor in enumerate(factors[1:], 1):
        closed = factor.kind == "operator" or (at == 1 and _ends_in_bracket(factors[0]))
        if closed and all(any(mentions(f, name) for f in side) for side in (factors[:at], factors[at:])):
            head, rest = p.source[start : body.start], p.written(factor, factors[-1])
            first = p.written(body, factors[at - 1])
            raise p.ambiguous(body, f"{head}[{p.written(body, factors[-1])}]", f"[{head}{first}] {rest}")
    return p.node("derivative", start, body, *variables)


def _ends_in_bracket(factor: Node) -> bool:
    return factor.kind == "call" or (factor.kind == "group" and factor.text != "{")


def _before_bar(start: int, body: Node, variables: list[Node]) -> Node | None:
    """`\\frac{d}{dz}[G(z)]_{z=1}` differentiates first, and reaches no further than the bar."""
    if body.kind == "product" or (body.kind == "fraction" and body.text == "/"):
        first = _before_bar(start, body.children[0], variables)
        return first and spanning(body.kind, [first, *body.children[1:]], body.text)
    if body.kind != "bar" or not any(bars.fixes(body, full_name(name)) for name in variables[::2]):
        return None
    inner, *points = body.children
    derivative = Node("derivative", start, inner.end, children=(inner, *variables))
    return replace(body, start=start, children=(derivative, *points))
