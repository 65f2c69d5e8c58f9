"""How a formula was read: its tree as LaTeX, with brackets and dots wherever there could be doubt."""

import re
from collections.abc import Callable, Iterable, Sequence

from derive.notation.reading import vocabulary as v
from derive.notation.reading.spelling import folded, label_latex, name_latex, stem_latex
from derive.notation.reading.tree import Node, ungrouped
from derive.notation.text import escape

_SIGNS = {
    **{
        "!=": r"\ne",
        "<=": r"\le",
        ">=": r"\ge",
        "*": r"\cdot",
        "|": r"\mid",
        "pi": r"\pi",
        "e": r"\mathrm{e}",
    },
    **{sign: sign for sign in ("=", "<", ">", "+", "-", ":=", "=:", ",", ";", ":")},
    **{"implies": r"\implies", "since": r"\quad\text{since}\quad", "or": r"\quad\text{or}\quad"},
    **{
        word: f"\\{word}"
        for word in "approx sim equiv in notin to uparrow downarrow ll gg propto iff infty cap cup".split()  # noqa: SIM905
    },
}
_BRACKETS = {
    **{"(": "()", "[": "[]", r"\{": (r"\{", r"\}"), "|": "||"},
    **{"floor": (r"\lfloor ", r"\rfloor "), "ceiling": (r"\lceil ", r"\rceil ")},
}
_REACHING = ("series", "limit", "derivative", "modulo")
_OWN_COMMANDS = "exp ln min max det gcd sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan"


def typeset(node: Node) -> str:
    return _RULES[node.kind](node)


def compact(latex: str) -> str:
    """Without the braces, sizes and spaces that change nothing: the spelling used in names."""
    latex = re.sub(r"\\(?:left|right)\b|(?<=[_^])\{(\w)\}(?!\d)", lambda match: match[1] or "", latex)
    return re.sub(r"(\\text\{[^}]*\}|\\[A-Za-z]+ (?=[A-Za-z])|\\ )| ", lambda match: match[1] or "", latex)


def _listed(nodes: Iterable[Node], between: str = ", ") -> str:
    return between.join(map(typeset, nodes))


def _bracketed(inside: str, pair: Sequence[str] = "()") -> str:
    tall = re.search(r"\\(frac|sum|prod|int|binom|begin|left)", inside)
    return rf"\left{pair[0]}{inside}\right{pair[1]}" if tall else f"{pair[0]}{inside}{pair[1]}"


def _tight(node: Node, loose: tuple[str, ...] = ("sum", "modulo")) -> str:
    """In brackets, if it is of a kind that would not hold together."""
    while node.kind == "group" and node.text == "{":
        node = node.children[0]
    return _bracketed(typeset(node)) if node.kind in loose else typeset(node)


def _base(node: Node) -> str:
    return _tight(node, ("sum", "product", "fraction", "power", "function", "integral", "bar", *_REACHING))


def _sum(node: Node) -> str:
    first, *rest = (_tight(child) for child in node.children)
    return first + " " * (first not in "+-") + " ".join(rest)


def _product(node: Node) -> str:
    factors, written = node.operands, []
    for at, factor in enumerate(factors):
        last = at == len(factors) - 1
        text = _tight(factor, ("sum", "modulo") if last else ("sum", "bar", *_REACHING))
        before = factors[at - 1].kind if at else ""
        like_a_call = before in ("name", "constant") and text.startswith(("(", r"\left("))
        if at and (like_a_call or text[0].isdigit() or (before == "number" and factor.kind == "fraction")):
            written.append(r"\cdot")
        written.append(text)
    return " ".join(written)


def _script(node: Node) -> str:
    spelled_out = node.text.isalpha() and len(node.text) > 2 and not set(node.text) <= set("ijkl")
    if (
        not node.children
        or "/" in node.text
        or (spelled_out and node.text.isascii() and len(node.children) == 1)
    ):
        return label_latex(node.text)
    return _listed(node.children, ",")


def _name(node: Node) -> str:
    if not node.children:
        return name_latex(folded(node.text)) if node.text not in ("e", "pi") else stem_latex(node.text)
    below, above = node.child("subscript"), node.child("superscript")
    stem = stem_latex(node.text)
    written = (f"{{{stem}}}" if above and re.search(r"[\^']", stem) else stem) + (
        f"_{{{_script(below)}}}" if below else ""
    )
    return written + (f"^{{({_script(above)})}}" if above else "")


def _power(node: Node) -> str:
    base = _base(node.children[0])
    raised = node.children[0].kind == "name" and re.search(r"[\^']", base)
    return f"{f'{{{base}}}' if raised else base}^{{{typeset(ungrouped(node.children[1]))}}}"


def _number(node: Node) -> str:
    digits, _, exponent = node.text.partition("e")
    return rf"({digits} \cdot 10^{{{int(exponent)}}})" if exponent else digits


def _function(node: Node) -> str:
    if node.text == "log":
        return rf"\log_{{{typeset(node.children[-1])}}}{_bracketed(_listed(node.children[:-1]))}"
    if node.text == "sqrt":
        return rf"\sqrt{{{_listed(node.children)}}}"
    known = node.text in _OWN_COMMANDS.split() or node.text in v.LETTERS
    head = (
        node.text if len(node.text) == 1 else f"\\{node.text}" if known else rf"\operatorname{{{node.text}}}"
    )
    return head + _bracketed(_listed(map(ungrouped, node.children)))


def _call(node: Node) -> str:
    head, order = typeset(node.children[0]), node.child("order")
    if order:
        times = typeset(order.children[0])
        head = f"{{{head}}}" if "^" in head else head
        head += "'" * int(times) if times in ("1", "2", "3") else f"^{{({times})}}"
    return head + _bracketed(_listed(child for child in node.children[1:] if child is not order))


def _quantity(node: Node) -> str:
    below = node.child("subscript")
    label = f"_{{{_script(below)}}}" if below else ""
    inside = _listed((child for child in node.children if child is not below), " ")
    if node.text in v.ACCENTS:
        return f"{v.ACCENTS[node.text].split()[-1]}{{{inside}}}{label}"
    if node.text in v.QUANTITIES:
        return rf"\mathrm{{{node.text}}}{label}{_bracketed(inside, '[]')}"
    return f"{stem_latex(node.text)}{label}{_bracketed(inside)}"


def _series(node: Node) -> str:
    (index, low, high, *conditions), body = node.children[0].children, node.children[1]
    start = typeset(index) if index.text else ""
    sign = r" \ge " if high.text == "onwards" else "=" * bool(start)
    below = [start + sign + typeset(low)] if low.kind != "unstated" else [start] * (not conditions)
    limits = ", ".join([*below, *map(typeset, conditions)])
    above = f"^{{{typeset(high)}}}" if high.kind != "unstated" else ""
    return f"\\{node.text}{f'_{{{limits}}}' if limits else ''}{above} {_held(body, node.text == 'prod')}"


def _held(body: Node, firmly: bool) -> str:
    return _tight(body, ("sum", "modulo", "product") if firmly else ("sum", "modulo"))


def _integral(node: Node) -> str:
    body, variable, *bounds = node.children
    limits = "".join(f"{mark}{{{typeset(bound)}}}" for mark, bound in zip("_^", bounds, strict=False))
    return rf"\int{limits} {_tight(body)} \,\mathrm{{d}}{typeset(variable)}"


def _limit(node: Node) -> str:
    variable, point, body = node.children
    side = f"^{{{node.text}}}" if node.text else ""
    return rf"\lim_{{{typeset(variable)} \to {typeset(point)}{side}}} {_tight(body)}"


def _derivative(node: Node) -> str:
    body, *rest = node.children
    orders = [typeset(order) for order in rest[1::2]]
    total = str(sum(map(int, orders))) if all(map(str.isdecimal, orders)) else "+".join(orders)
    d = r"\partial " if len(orders) > 1 else r"\mathrm{d}"
    above, *raised = (f"^{{{order}}}" * (order != "1") for order in (total, *orders))
    below = " ".join(d + typeset(variable) + order for variable, order in zip(rest[::2], raised, strict=True))
    return rf"\frac{{{d}{above}}}{{{below}}} {_held(body, True)}"


def _point(node: Node) -> str:
    if len(node.children) == 1:
        return typeset(node.children[0])
    return ", ".join(_listed(node.children[at : at + 2], "=") for at in range(0, len(node.children), 2))


def _bar(node: Node) -> str:
    body, *points = node.children
    scripts = "".join(f"{mark}{{{typeset(point)}}}" for mark, point in zip("_^", points, strict=False))
    return rf"\left. {typeset(body)} \right|{scripts}"


def _cases(node: Node) -> str:
    rows = (
        _listed(row.children, " & ") + r" & \text{otherwise}" * (len(row.children) == 1)
        for row in node.children
    )
    return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"


def _set(node: Node) -> str:
    if node.text[0] not in "ZNR":
        return rf"\text{{{node.text}}}"
    return rf"\mathbb{{{node.text[0]}}}" + (f"_{{{label_latex(node.text[1:])}}}" if node.text[1:] else "")


def _formula(node: Node) -> str:
    written = typeset(node.children[0])
    for before, part in zip(node.children, node.children[1:], strict=False):
        joined = "connective" in (before.kind, part.kind)
        written += (" " if joined else r", \quad ") + typeset(part)
    return written


def _sign(node: Node) -> str:
    return _SIGNS.get(node.text) or rf"\text{{ {escape(node.text)} }}"


def _arguments(node: Node) -> str:
    return "".join(f"{{{typeset(ungrouped(child))}}}" for child in node.children)


_RULES: dict[str, Callable[[Node], str]] = {
    **dict.fromkeys(("relation", "operator", "constant", "connective", "mark"), _sign),
    **dict.fromkeys(("names", "values"), lambda node: _listed(node.children)),
    **dict.fromkeys(
        ("abs", "floor", "ceiling"),
        lambda node: _bracketed(typeset(node.children[0]), _BRACKETS[node.text or "|"]),
    ),
    "formula": _formula,
    "chain": lambda node: _listed(node.children, " "),
    "condition": lambda node: rf"\text{{{node.text or 'for'} }} {typeset(node.children[0])}",
    "remark": lambda node: rf"\text{{{escape(node.text)}}}",
    "and": lambda node: _listed(node.children, r" \text{ and } "),
    "or": lambda node: _listed(node.children, r" \text{ or } "),
    "number": _number,
    "dots": lambda _: r"\cdots",
    "unreadable": lambda _: "?",
    "earlier": lambda _: "",
    "slot": lambda _: r"\cdot",
    "set": _set,
    "name": _name,
    "sum": _sum,
    "product": _product,
    "group": lambda node: (
        typeset(node.children[0])
        if node.text == "{"
        else _bracketed(_listed(node.children), _BRACKETS[node.text])
    ),
    "list": lambda node: _bracketed(_listed(node.children), _BRACKETS.get(node.text, node.text)),
    "fraction": lambda node: r"\frac" + _arguments(node),
    "binomial": lambda node: r"\binom" + _arguments(node),
    "modulo": lambda node: r" \bmod ".join(map(_tight, node.children)),
    "power": _power,
    "root": lambda node: (
        rf"\sqrt{''.join(f'[{typeset(n)}]' for n in node.children[1:])}{{{typeset(node.children[0])}}}"
    ),
    "factorial": lambda node: _tight(node.children[0], ("sum", "product", "fraction", "power")) + node.text,
    "positive_part": lambda node: _base(node.children[0]) + "^{+}",
    "primed": lambda node: _base(node.children[0]) + "'",
    "function": _function,
    "call": _call,
    "quantity": _quantity,
    "indicator": lambda node: rf"\mathbf{{1}}\{{{_listed(node.children)}\}}",
    "series": _series,
    "integral": _integral,
    "differential": lambda node: r"\mathrm{d}" + typeset(node.children[0]),
    "limit": _limit,
    "derivative": _derivative,
    "bar": _bar,
    "point": _point,
    "cases": _cases,
    "matrix": lambda node: (
        r"\begin{pmatrix} "
        + r" \\ ".join(_listed(row.children, " & ") for row in node.children)
        + r" \end{pmatrix}"
    ),
}
