"""Whether the bracket after a name makes a call or a product."""

from dataclasses import replace
from typing import TYPE_CHECKING

from derive.notation.reading import functions, names
from derive.notation.reading.tokens import Token
from derive.notation.reading.tree import Node, family_name, full_name, ungrouped

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser


def call(p: "Parser", name: Node) -> Node | None:
    """The call that the bracket after a name makes; None if there is no bracket, or it makes a product."""
    if special := functions.special(p, name):
        return special
    bracket = p.peek()
    if not bracket.is_("open", "(") or (bracket.spaced and p.depth == 1 and not p.at_operand()):
        return None
    inside = p.inside()
    if event := functions.event_function(p, name, inside):
        return event
    written, stem = full_name(name), name.text.rstrip("'")
    base = replace(name, text=stem)
    family, order = family_name(base), len(name.text) - len(stem)
    above = name.child("superscript")
    p.usage.consulted |= bool(above)
    declared = p.known.functions | p.known.applied
    derivative = above and above.children and family.replace("^()", "") in declared
    if above and derivative:
        base = replace(base, children=tuple(child for child in base.children if child is not above))
    defined = family in p.known.functions or full_name(base) in p.known.functions
    is_number = written in p.known.bare or written in p.known.symbols
    evident = _lone_or_list(p, inside) and not (bracket.spaced and not defined and len(inside) == 1)
    if evident and not (written == "e" or (order and is_number)):
        p.usage.applied.add(family)
    elif not (defined and written not in p.known.symbols) and not derivative:
        p.usage.consulted = True
        if order:
            p.usage.applied.add(f"{family}'")
        elif f"{family}'" in declared and not is_number and f"{written}'" not in p.known.bare:
            declared |= {family}
        if is_number and family in declared and not order and not name.children:
            argument = p.source[bracket.start : p.peek(p.closing()).end]
            product = rf"the product {p.written(name)} \cdot {argument}"
            raise p.ambiguous(name, product, f"the function {p.written(name)} at {argument}")
        if is_number or not (order or family in declared or "^*" in stem):
            return None
    arguments = p.bracket().children
    if above and derivative:
        orders = [Node("order", above.start, above.end, children=above.children[:1])]
    else:
        count = Node("number", name.end, name.end, str(order))
        orders = [Node("order", name.end, name.end, children=(count,))] if order else []
    return p.node("call", name.start, base, *orders, *arguments)


def at_raised_call(p: "Parser", name: Node) -> bool:
    """Whether the name is followed as in `G^2(z)`: by an exponent, then a lone symbol or a list."""
    if not p.peek().is_("operator", "^") or name.text == "e" or p.peek(1).is_("open", "("):
        return False
    ahead, at = p.closing(1) + 1, p.at
    if not p.peek(ahead).is_("open", "(") or p.peek(ahead).spaced:
        return False
    p.at += ahead
    try:
        return _lone_or_list(p, p.inside())
    finally:
        p.at = at


def raised_call(p: "Parser", name: Node) -> Node | None:
    """`G^2(z)` as the square of `G(z)`, if G is a function and no number."""
    p.usage.consulted = True
    is_number = full_name(name) in p.known.symbols | p.known.bare
    if is_number or family_name(name) not in p.known.functions | p.known.applied:
        return None
    p.take()
    exponent = p.script()
    if p.written(exponent).replace(" ", "") == "-1":
        raise p.ambiguous(name, f"the inverse of {p.written(name)}", f"1/{p.written(name)}")
    return p.node("power", name.start, p.node("call", name.start, name, *p.bracket().children), exponent)


def _lone_or_list(p: "Parser", inside: list[Token]) -> bool:
    if any(token.is_("operator", ",", ";") for token in inside):
        return True
    if len(inside) > 8 or any(token.is_("operator", "+", "-", "*", "/") for token in inside):
        return False
    at, bare = p.at, set(p.usage.bare)
    p.at += 1
    try:
        if p.peek().kind in ("number", "command"):
            return len(inside) == 1 and not p.peek().is_("command", "dots")
        if p.peek().kind not in ("name", "accent") or names.stem_ahead(p) is None:
            return False
        name, exponent = names.scripted(p)
        return exponent is None and p.peek().is_("close", "(") and ungrouped(name).kind == "name"
    finally:
        p.at, p.usage.bare = at, bare
