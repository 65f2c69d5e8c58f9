"""Sums and products: their ranges, and how far each of them reaches."""

from dataclasses import replace
from typing import TYPE_CHECKING

from derive.notation.reading import vocabulary as v
from derive.notation.reading.tokens import Token
from derive.notation.reading.tree import Node, full_name, mentions, spanning, walk

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser


def settle_scopes(p: "Parser", parts: list[Node]) -> Node:
    """The sum of these terms and signs. An operation reaches over one term, unless a later one needs it."""
    for at, term in enumerate(parts):
        last = term.children[-1] if term.kind == "product" else term
        if last.kind in ("series", "limit"):
            variable = last.children[0].children[0] if last.kind == "series" else last.children[0]
            users = [i for i in range(at + 1, len(parts)) if mentions(parts[i], full_name(variable))]
            if users and last.kind == "limit" and last is term and not (at and parts[at - 1].text == "-"):
                body = spanning("sum", [last.children[2], *parts[at + 1 : users[-1] + 1]])
                wider = replace(last, end=body.end, children=(*last.children[:2], body))
                parts = [*parts[:at], wider, *parts[users[-1] + 1 :]]
                return settle_scopes(p, parts) if len(parts) > 1 else wider
            if users and variable.text:
                body, rest = last.children[-1], p.written(parts[at + 1], parts[users[-1]])
                head = p.source[last.start : body.start]
                raise p.ambiguous(last, f"{head}({p.written(body)} {rest})", f"({p.written(last)}) {rest}")
    return spanning("sum", parts)


def series(p: "Parser") -> Node:
    token = p.take()
    below: list[Node] = []
    high = None
    while script := p.accept("operator", "_", "^"):
        if script.value == "^":
            high = p.script()
        else:
            below = _conditions_below(p)
    ranges = _ranges(p, token, below, high)
    body = p.signed(p.term)
    outside: list[Node] = []
    divisor = None
    if token.value == "prod":
        index = full_name(ranges[-1].children[0])
        body, divisor = _without_divisor(p, token, body, index)
        body, outside = _reach_of_product(p, token, body, index)
    for bounds in reversed(ranges):
        body = Node("series", token.start, body.end, token.value, (bounds, body))
    body = spanning("product", [body, *outside]) if outside else body
    return spanning("fraction", [body, divisor], "/") if divisor else body


def _conditions_below(p: "Parser") -> list[Node]:
    if not p.peek().is_("open", "{", "("):
        return [p.argument()]
    brackets = [p.take()]
    if p.accept("command", "substack"):
        brackets.append(p.take())
    found = [p.with_parity(p.chain())]
    while p.accept("break") or p.accept("operator", ",", ";", ":"):
        found.append(p.with_parity(p.chain()))
    for opening in reversed(brackets):
        p.close(opening)
    return found


def _ranges(p: "Parser", operator: Token, below: list[Node], high: Node | None) -> list[Node]:
    """One `range` for each index: its name, both limits, and any further conditions."""
    unstated = Node("unstated", operator.end, operator.end)
    if not below or (below[0].kind == "number" and high):
        index = Node("name", operator.end, operator.end)
        return [spanning("range", [index, below[0] if below else unstated, high or unstated])]
    listed = next((at for at, item in enumerate(below) if item.kind != "name"), len(below))
    indices, rest = below[:listed], below[listed:]
    if not rest:
        return [spanning("range", [index, unstated, high or unstated]) for index in indices]
    first, conditions = rest[0], rest[1:]
    sides, relations = first.operands, first.relations
    infinity = Node("constant", first.end, first.end, "infty")
    if first.kind != "chain":
        raise p.fault("this range cannot be read", first, "Write it as i = 1 below and N above.")
    if len(sides) == 3 and set(relations) <= {"<", "<="} and sides[1].kind == "name" and not high:
        index, low = sides[1], _shifted(sides[0], "+", relations[0] == "<")
        top = _shifted(sides[2], "-", relations[1] == "<")
    elif len(sides) == 4 and set(relations) <= {"<", "<="} and sides[1].kind == sides[2].kind == "name":
        low, top = _shifted(sides[0], "+", relations[0] == "<"), _shifted(sides[3], "-", relations[2] == "<")
        inner = spanning("range", [sides[1], low, _shifted(sides[2], "-", relations[1] == "<"), *conditions])
        return [spanning("range", [sides[2], low, top]), inner]
    elif len(sides) != 2 or sides[0].kind != "name":
        raise p.fault("this range cannot be read", first, "Write it as i = 1 below and N above.")
    elif relations[0] in ("=", ">=", ">"):
        index, low = sides[0], _shifted(sides[1], "+", relations[0] == ">")
        onwards = infinity if sides[1].kind == "number" else replace(unstated, text="onwards")
        top = high or (unstated if relations[0] == "=" else onwards)
    else:
        index, low, top = sides[0], unstated, high or unstated
        conditions = rest
    ranges = [Node("range", first.start, first.end, children=(name, low, top)) for name in indices]
    return [*ranges, Node("range", first.start, first.end, children=(index, low, top, *conditions))]


def _shifted(limit: Node, sign: str, strict: bool) -> Node:
    if not strict or limit.kind == "constant":
        return limit
    one = (Node("operator", limit.end, limit.end, sign), Node("number", limit.end, limit.end, "1"))
    return spanning("sum", [limit, *one])


def _without_divisor(p: "Parser", operator: Token, body: Node, index: str) -> tuple[Node, Node | None]:
    """What is multiplied for each index, and what the whole product is then divided by."""
    if body.kind != "fraction" or body.text != "/" or mentions(body.children[1], index):
        return body, None
    top, bottom = body.children
    if bottom.kind == "series":
        return top, bottom
    if not mentions(top, index) or p.source[top.end : bottom.start] == "/":
        return body, None
    head = p.source[operator.start : body.start]
    raise p.ambiguous(operator, f"{head}({p.written(body)})", f"({head}{p.written(top)})/{p.written(bottom)}")


def _reach_of_product(p: "Parser", operator: Token, body: Node, index: str) -> tuple[Node, list[Node]]:
    """What is multiplied for each index, and the factors that follow the product."""
    factors = list(body.children) if body.kind == "product" else [body]
    using = [at for at, factor in enumerate(factors) if mentions(factor, index)]
    if not using or using[-1] == len(factors) - 1:
        return body, []
    inside, outside = factors[: using[-1] + 1], factors[using[-1] + 1 :]
    within = spanning("product", inside) if len(inside) > 1 else inside[0]
    following = next(factor for factor in outside if factor.kind != "operator")
    if (following.children[0] if following.kind == "product" else following).kind == "series":
        return within, outside
    if _hold_together(p, inside[-1], outside):
        return body, []
    head, rest = p.source[operator.start : body.start], p.written(outside[0], outside[-1])
    raise p.ambiguous(operator, f"{head}({p.written(body)})", f"({head}{p.written(within)}) {rest}")


def _hold_together(p: "Parser", last: Node, after: list[Node]) -> bool:
    """Whether factors without the index are written as part of the term, as in `a_k z` and `(N-k)\\rho`."""
    between, simple = p.source[last.end : after[0].start], ("name", "number", "power")
    if any(factor.kind == "name" and full_name(factor).endswith("_0") for factor in after):
        return False  # the start of a recurrence, most likely
    if last.kind == "group" and p.written(last).startswith("("):
        return not between and all(factor.kind in (*simple, "fraction") for factor in after)
    return not between.strip() and all(factor.kind in simple for factor in (last, *after))


def implicit_index(body: Node) -> str | None:
    """The index of a sum that names none, if the body has just one candidate."""
    scripts = [node for node in walk(body) if node.kind == "subscript"]
    found = {node.text for script in scripts for node in walk(script) if node.kind == "name"}
    found &= v.INDEX_LETTERS
    return found.pop() if len(found) == 1 else None
