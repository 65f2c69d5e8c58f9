"""Sums, products, limits, integrals, derivatives and evaluation bars, and how far each of them reaches."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from derive.notation.reading import names
from derive.notation.reading import vocabulary as v
from derive.notation.reading.tokens import Token
from derive.notation.reading.tree import Node, full_name, mentions, spanning, walk

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser

Reader: TypeAlias = Callable[[], Node]

_DIRECTIONS = {"uparrow": "-", "downarrow": "+", "to": ""}


def operation(p: "Parser") -> Node | None:
    """The operation that the next command starts, if it starts one."""
    command = p.peek().value
    if command in ("sum", "prod"):
        return _series(p)
    if command == "frac":
        return _derivative(p)
    if command == "partial":
        return slashed_derivative(p) or _subscripted_partial(p)
    return {"int": _integral, "lim": _limit}[command](p) if command in ("int", "lim") else None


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
        first = term.children[0] if term.kind == "product" else term
        if first.kind == "bar" and first.text == "term" and at > 1 and len(first.children[1].children) > 1:
            variable = first.children[1].children[0]
            if any(mentions(earlier, full_name(variable)) for earlier in parts[:at]):
                raise p.ambiguous(first, "a bar on the last term alone", r"\left. the whole sum \right|")
    return spanning("sum", parts)


def _series(p: "Parser") -> Node:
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
    if token.value == "prod":
        body, outside = _reach_of_product(p, token, body, full_name(ranges[-1].children[0]))
    for bounds in reversed(ranges):
        body = Node("series", token.start, body.end, token.value, (bounds, body))
    return spanning("product", [body, *outside]) if outside else body


def _conditions_below(p: "Parser") -> list[Node]:
    if not p.peek().is_("open", "{", "("):
        return [p.argument()]
    brackets = [p.take()]
    if p.accept("command", "substack"):
        brackets.append(p.take())
    found = [p.chain()]
    while p.accept("break") or p.accept("operator", ",", ";", ":"):
        found.append(p.chain())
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
        top = high or (unstated if relations[0] == "=" or sides[1].kind != "number" else infinity)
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
    simple = all(factor.kind in ("name", "number", "power") for factor in (inside[-1], *outside))
    if simple and not p.source[inside[-1].end : outside[0].start].strip():
        return body, []
    head, rest = p.source[operator.start : body.start], p.written(outside[0], outside[-1])
    raise p.ambiguous(operator, f"{head}({p.written(body)})", f"({head}{p.written(within)}) {rest}")


def _limit(p: "Parser") -> Node:
    token = p.take()
    if not (p.accept("operator", "_") and p.peek().is_("open", "{")):
        raise p.fault("this limit does not say what tends to what", token, r"Write \lim_{x \to a}.")
    opening = p.take()
    variable = _variable(p)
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


def _variable(p: "Parser") -> Node:
    variable, exponent = names.scripted(p)
    if exponent:
        raise p.fault("a variable was expected here", variable)
    return variable


def _is_d(token: Token) -> bool:
    return token.is_("name", "d") or token.is_("command", "partial")


def at_differential(p: "Parser") -> bool:
    following = p.peek(1)
    if not (p.open_integrals and p.peek().is_("name", "d") and following.kind in ("name", "accent")):
        return False
    return not following.is_("name", "d") and (bool(p.peek().style) or not following.spaced)


def differential(p: "Parser") -> Node:
    start = p.take().start
    variable = _variable(p)
    if p.peek().is_("open", "(") and p.closing() == 2 and p.peek(1).kind == "name":
        return p.node("differential", start, p.bracket().children[0], variable)
    return p.node("differential", start, variable)


def _integral(p: "Parser") -> Node:
    token = p.take()
    limits: dict[str, Node] = {}
    while script := p.accept("operator", "_", "^"):
        named = p.peek().is_("open", "{") and p.peek(2).is_("relation", "=")
        limits[script.value] = _point(p).children[-1] if named else p.script()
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
        order = Node("order", found.end, found.end, children=(Node("number", found.end, found.end, "1"),))
        density = Node("call", found.start, found.end, children=(measure[0], order, variable))
        body = spanning("product", [replace(spanning("group", [body]), text="{"), density])
    bounds = [limits[mark] for mark in "_^" if mark in limits]
    return p.node("integral", token.start, body, variable, *bounds)


def _without_differential(term: Node) -> tuple[Node, Node | None]:
    if term.kind == "differential":
        return Node("number", term.start, term.start, "1"), term
    if term.kind not in ("product", "fraction", "series", "group"):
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


def _derivative(p: "Parser") -> Node | None:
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
    return _differentiated(p, start, body, variables)


def slashed_derivative(p: "Parser") -> Node | None:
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


def _subscripted_partial(p: "Parser") -> Node:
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
    first, found = p.peek(), []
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
    body = p.signed(p.term)
    factors = body.children if body.kind == "product" else ()
    name = full_name(variables[0])
    for at, factor in enumerate(factors[1:], 1):
        closed = factor.kind == "operator" or (
            at == 1 and factors[0].kind == "group" and factors[0].text != "{"
        )
        if closed and all(any(mentions(f, name) for f in side) for side in (factors[:at], factors[at:])):
            head, rest = p.source[start : body.start], p.written(factor, body)
            first = p.written(body, factors[at - 1])
            raise p.ambiguous(body, f"{head}[{p.written(body)}]", f"[{head}{first}] {rest}")
    return p.node("derivative", start, body, *variables)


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
        points[mark] = _point(p)
    if "_" not in points:
        raise p.fault("this bar does not say where to evaluate", fix="Add a point, as in |_{x=0}.")
    return p.node("bar", body.start, body, *(points[mark] for mark in "_^" if mark in points), text=reach)


def _point(p: "Parser") -> Node:
    if not (p.peek().is_("open", "{") and any(token.is_("relation", "=") for token in p.inside())):
        return spanning("point", [p.script()])
    opening, parts = p.take(), []
    while not parts or p.accept("operator", ","):
        parts.append(_variable(p))
        if not p.accept("relation", "="):
            raise p.unexpected()
        parts.append(p.expression())
    p.close(opening)
    return spanning("point", parts)


def implicit_index(body: Node) -> str | None:
    """The index of a sum that names none, if the body has just one candidate."""
    scripts = [node for node in walk(body) if node.kind == "subscript"]
    found = {node.text for script in scripts for node in walk(script) if node.kind == "name"}
    found &= v.INDEX_LETTERS
    return found.pop() if len(found) == 1 else None
