"""Standard functions, and the named quantities of probability."""

from dataclasses import replace
from typing import TYPE_CHECKING

from derive.notation.reading import calculus, names
from derive.notation.reading import vocabulary as v
from derive.notation.reading.tokens import Token
from derive.notation.reading.tree import Node, full_name, spanning, ungrouped

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser

_BRACKETS = ("(", "[", r"\{")
# Names that are standard functions at these numbers of arguments, unless the author has another use for them.
_SPECIAL = {"Gamma": (1, 2), "gamma": (2,), "zeta": (1,), "O": (1,), "o": (1,), "Ocal": (1,)}
_INVERTIBLE = ("sin", "cos", "tan")


def standard(p: "Parser") -> Node:
    token = p.take()
    base = power = None
    if p.written(token, p.peek()) in ("log2", "log10") and p.peek(1).is_("open", "("):
        base = p.leaf("number")
    while script := p.accept("operator", "_", "^"):
        if script.value == "^" and power is None:
            power = p.script()
        elif script.value == "_" and token.value == "ln" and base is None:
            base = p.script()
        else:
            raise p.fault(f"{p.written(token)} over a range cannot be read", token, "List its arguments.")
    name = token.value
    if power and p.written(power).replace(" ", "") == "-1":
        if name not in _INVERTIBLE:
            raise p.ambiguous(token, f"the inverse of {p.written(token)}", f"1/{p.written(token)}")
        name, power = f"arc{name}", None
    call = p.node("function", token.start, *_arguments(p, token), *([base] if base else []), text=name)
    if base:
        call = replace(call, text="log")
    return p.node("power", token.start, call, power) if power else call


def _arguments(p: "Parser", function: Token) -> tuple[Node, ...]:
    name = p.written(function)
    if p.peek().is_("open", "{") and not names.at_braced_name(p):
        inner = p.bracket().children[0]
        return inner.children if inner.kind == "list" else (inner,)
    if p.peek().is_("open", *_BRACKETS) and not p.peek(1).is_("begin"):
        bracket = p.bracket()
        if function.value == "ln" and not p.plain and p.peek().is_("operator", "^", "!"):
            mark = p.take().value
            held, after = p.written(bracket), f"^{{{p.written(p.script())}}}" if mark == "^" else mark
            raise p.ambiguous(function, f"({name}{held}){after}", f"{name}({held}{after})")
        return bracket.children
    factors = [p.signed(p.factor)]
    while p.at_operand() and not p.peek().spaced and not _ends_bare_argument(p):
        factors.append(p.factor())
    first, whole = p.written(factors[0]), p.written(factors[0], factors[-1])
    simple = all(factor.kind in ("name", "constant") for factor in factors[1:])
    if len(factors) > 1 and not (simple and (function.value != "ln" or factors[0].kind == "number")):
        raise p.ambiguous(
            function, f"{name}({whole})", f"{name}({first}) {p.written(factors[1], factors[-1])}"
        )
    if p.peek().is_("operator", "/") and p.peek(1).kind != "function":
        p.take()
        bottom = p.written(p.factor())
        raise p.ambiguous(function, f"{name}({whole}/{bottom})", f"{name}({whole})/{bottom}")
    return (spanning("product", factors) if len(factors) > 1 else factors[0],)


def _ends_bare_argument(p: "Parser") -> bool:
    token = p.peek()
    return (
        token.kind == "function" or token.is_("command", "sum", "prod", "int") or calculus.at_differential(p)
    )


def special(p: "Parser", name: Node) -> Node | None:
    """The gamma and zeta functions, and O and o."""
    if name.children or name.text not in _SPECIAL or not p.peek().is_("open", "(", "["):
        return None
    p.usage.consulted = True
    if name.text in p.known.functions | p.known.symbols | p.known.bare and name.text != "gamma":
        return None
    count = 1 + sum(token.is_("operator", ",") for token in p.inside())
    if count == 1 and _is_sympys_gamma(p, name):
        return p.node("function", name.start, *p.bracket().children, text="Gamma")
    if count not in _SPECIAL[name.text] or name.text in p.known.functions:
        return None
    return p.node("function", name.start, *p.bracket().children, text=name.text.removesuffix("cal"))


def _is_sympys_gamma(p: "Parser", name: Node) -> bool:
    """Plain text spells the gamma function `gamma(n)`. With no `*` about, `gamma(1-rho)` is a product."""
    is_taken = "gamma" in p.known.functions | p.known.symbols | p.known.bare
    return p.written(name) == "gamma" and not is_taken and ("*" in p.source or p.closing() == 2)


def quantity(p: "Parser") -> Node | None:
    """An expectation, probability, variance or covariance, if one comes next."""
    first, at = p.peek(), p.at
    dressed = first.is_("accent", "bb", "bold", "cal") and len(p.script_tokens(1)) == 1
    head = p.script_tokens(1)[0] if dressed else first
    kind = head.value if head.kind == "quantity" else v.QUANTITIES.get(head.value)
    if head.is_("name", "V") and first.is_("accent", "bb"):
        kind = "Var"
    if kind is None or head.kind not in ("name", "quantity"):
        return None
    certain = head.kind == "quantity" or first.is_("accent", "bb") or len(head.value) > 1
    p.at += p.closing(1) + 1 if dressed else 1
    below = (names.subscript(p),) if p.accept("operator", "_") else ()
    power = None
    if p.peek().is_("operator", "^") and [token.value for token in p.script_tokens(1)] == ["2"]:
        p.take()
        power = p.script()
    if p.peek().is_("open", *_BRACKETS, "{") and (
        certain or _is_quantity(p, kind, bool(dressed or head.style in ("upright", "text")), bool(below))
    ):
        found = p.node("quantity", first.start, *below, *event(p), text=kind)
    elif certain and head.style != "italic" and p.peek().kind in ("name", "accent"):
        found = p.node("quantity", first.start, *below, p.factor(), text=kind)
    elif head.kind == "quantity":
        raise p.fault(f"{p.written(head)} needs its argument in brackets", head)
    else:
        p.at = at
        return None
    return p.node("power", first.start, found, power) if power else found


def _is_quantity(p: "Parser", kind: str, dressed: bool, subscripted: bool) -> bool:
    """Whether a plain E or P before a bracket is an expectation or a probability."""
    inside, opening = p.inside(), p.peek().value
    if any(token.kind in ("relation", "text") or token.style == "text" for token in inside):
        return True
    if kind == "P" and sum(token.is_("operator", "|") for token in inside) % 2:
        return True
    p.usage.consulted = True
    if opening == "{" or kind in p.known.symbols or (kind in p.known.functions and opening == "("):
        return False
    if dressed or (opening == r"\{" and not subscripted):
        return True
    if kind == "P" or kind in p.known.bare:
        return opening == "[" and len(inside) == 1 and not subscripted
    within = p.tokens[p.at : p.at + p.closing()]
    has_capital = any(token.kind == "name" and token.value[0].isupper() for token in within)
    if opening == "[":
        return has_capital or not subscripted
    if subscripted or kind in p.known.applied or any(token.is_("operator", ",") for token in inside):
        return False
    return has_capital or (bool(inside) and inside[0].kind != "number")


def event(p: "Parser") -> list[Node]:
    """What stands in the brackets of a named quantity: formulas, and the words and marks between them."""
    opening, outer = p.take(), (p.in_bars, p.in_event, p.open_integrals)
    parts: list[Node] = []
    while not p.peek().is_("close") and p.peek().kind != "stop":
        token = p.peek()
        after_operand = bool(parts) and parts[-1].kind != "mark"
        separates = token.is_("operator", ",", ";", ":", "cap", "cup") or (
            token.is_("operator", "|", "/") and (after_operand or p.peek(-1).kind == "text")
        )
        if separates or token.kind in ("text", "keyword", "relation"):
            mark = p.leaf("mark")
            parts.append(replace(mark, text="|") if mark.text == "/" else mark)
        else:
            p.in_bars, p.in_event, p.open_integrals = True, True, 0
            parts.append(p.expression())
    p.in_bars, p.in_event, p.open_integrals = outer
    if not parts:
        raise p.fault("these brackets are empty", opening)
    p.close(opening)
    return [ungrouped(parts[0])] if len(parts) == 1 else parts


def event_function(p: "Parser", name: Node, inside: list[Token]) -> Node | None:
    """A density or a probability under a name of the author's own, such as `p(x | y)`."""
    bars = sum(token.is_("operator", "|") for token in inside)
    if bars % 2 == 0 and not any(token.kind in ("relation", "text") for token in inside):
        return None
    return p.node(
        "quantity", name.start, *name.children[:1], *event(p), text=full_name(replace(name, children=()))
    )


def indicator(p: "Parser") -> Node:
    start = p.peek().start
    p.at += p.closing(1) + 1 if p.peek().kind == "accent" else 1
    p.accept("operator", "_")
    brackets = [p.take()]
    if p.peek().kind == "open" and p.peek(p.closing() + 1).kind == "close":
        brackets.append(p.take())
    conditions = [p.chain()]
    while p.accept("operator", ","):
        conditions.append(p.chain())
    for opening in reversed(brackets):
        p.close(opening)
    return p.node("indicator", start, *conditions)
