"""Whether the bracket after a name makes a call or a product."""

from dataclasses import replace
from typing import TYPE_CHECKING

from derive.notation.reading import functions, names
from derive.notation.reading.tree import Node, family_name, full_name, ungrouped

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser


def call(p: "Parser", name: Node) -> Node | None:
    """The call that the bracket after a name makes; None if there is no bracket, or it makes a product."""
    if special := functions.special(p, name):
        return special
    bracket = p.peek()
    if bracket.is_("open", "[", r"\{") and not bracket.spaced:
        p.usage.consulted = True
        is_transform = at_starred_bracket(p, name) and family_name(name) in p.known.applied - p.known.symbols
        is_call = is_transform or is_defined(p, name)
        return p.node("call", name.start, name, *p.bracket().children) if is_call else None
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
    evident = at_lone_or_list(p) and not (bracket.spaced and not defined and len(inside) == 1)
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


def is_defined(p: "Parser", name: Node) -> bool:
    """Whether it is defined as a function, and not as a number too."""
    spellings = {family_name(name), full_name(name)}
    return bool(spellings & p.known.functions) and full_name(name) not in p.known.symbols


def at_starred_bracket(p: "Parser", name: Node) -> bool:
    """As in `B^*[lambda - lambda z]`, the older way to write a transform's argument."""
    return name.text.endswith("^*") and p.peek().is_("open", "[") and not p.peek().spaced


def _bracket_after_exponent(p: "Parser", name: Node) -> int | None:
    """How many tokens ahead it is."""
    if not p.peek().is_("operator", "^") or name.text == "e" or p.peek(1).is_("open", "("):
        return None
    ahead = p.closing(1) + 1
    return ahead if p.peek(ahead).is_("open", "(") and not p.peek(ahead).spaced else None


def at_raised_call(p: "Parser", name: Node) -> bool:
    """Whether the name is followed as in `G^2(z)`: by an exponent, then a lone symbol or a list."""
    if not (ahead := _bracket_after_exponent(p, name)):
        return False
    p.at += ahead
    try:
        return at_lone_or_list(p)
    finally:
        p.at -= ahead


def raised_call(p: "Parser", name: Node) -> Node | None:
    """`G^2(z)` as the square of `G(z)`, if G is no number, and is a function or named like one."""
    if not _bracket_after_exponent(p, name):
        return None
    base, evident = replace(name, text=name.text.rstrip("'")), at_raised_call(p, name)
    p.usage.consulted = True
    is_number = full_name(name) in p.known.symbols | p.known.bare
    is_likely = family_name(base) in p.known.applied or name.text[0].isupper() or base.text in ("f", "g")
    if not (is_defined(p, base) or (evident and is_likely and not is_number)):
        return None
    p.take()
    exponent = p.script()
    if p.written(exponent).replace(" ", "") == "-1":
        raise p.ambiguous(name, f"the inverse of {p.written(name)}", f"1/{p.written(name)}")
    applied = call(p, name) or p.node("call", name.start, name, *p.bracket().children)
    return p.node("power", name.start, applied, exponent)


def at_lone_or_list(p: "Parser") -> bool:
    """Whether the next bracket holds one symbol, one number or a list."""
    inside = p.inside()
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
