"""Names, with their accents and scripts."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from derive.core.errors import UnreadableError
from derive.notation.reading import calls, functions
from derive.notation.reading import vocabulary as v
from derive.notation.reading.tokens import Token
from derive.notation.reading.tree import Node, full_name

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser

_MARKS = {"*": "^*", "dagger": "^dagger", "+": "^+", "-": "^-"}
_NOT_OPERANDS = ("operator", "relation", "close", "stop", "separator", "keyword")


def letter(p: "Parser") -> Node:
    """The next token alone, as a name or a constant."""
    token = p.take()
    return _or_constant(p, Node("name", token.start, token.end, token.value), token)


def named(p: "Parser") -> Node:
    """What starts with a name: a symbol, a power of one, a call or a named quantity."""
    if at_indicator(p):
        return functions.indicator(p)
    if quantity := functions.quantity(p):
        return quantity
    if p.peek().is_("accent", "bb") and stem_ahead(p) in ("Z", "N", "R"):
        return number_set(p)
    if p.peek().kind == "accent" and stem_ahead(p) is None:
        return _accented_formula(p)
    first = p.peek()
    name, exponent = scripted(p)
    if exponent is None and (call := calls.call(p, name) or calls.raised_call(p, name)):
        return call
    may_be_call = p.peek().is_("open", "(") or calls.at_starred_bracket(p, name)
    if exponent or not (may_be_call or calls.at_raised_call(p, name)):
        p.usage.bare.add(full_name(name))
    name = _or_constant(p, name, first)
    return name if exponent is None else p.node("power", name.start, name, exponent)


def scripted(p: "Parser") -> tuple[Node, Node | None]:
    """A name with all its scripts, and the exponent if one comes before its subscript."""
    start = p.peek().start
    stem, scripts = _stem(p)
    exponent, primes = None, ""
    while True:
        if p.accept("operator", "'"):
            primes += "'"
        elif p.peek().is_("operator", "_") and "subscript" not in scripts:
            p.take()
            scripts["subscript"] = subscript(p)
        elif not p.peek().is_("operator", "^") or exponent:
            break
        elif _at_starred_derivative(p):
            p.tokens[p.at : p.at + 3] = [p.peek(), p.peek(1)]
            stem += _MARKS["*"]
        elif mark := _superscript_mark(p):
            primes, stem = (primes + mark, stem) if "'" in mark else (primes, stem + mark)
        elif "superscript" not in scripts and _at_bracketed_superscript(p, stem, "subscript" in scripts):
            p.take()
            scripts["superscript"] = replace(subscript(p, bracketed=True), kind="superscript")
        elif "subscript" not in scripts and _at_exponent_before_subscript(p):
            p.take()
            exponent = p.script()
        else:
            break
    return p.node("name", start, *(scripts[kind] for kind in sorted(scripts)), text=stem + primes), exponent


def variable(p: "Parser") -> Node:
    name, exponent = scripted(p)
    if exponent:
        raise p.fault("a variable was expected here", name)
    return name


def _at_exponent_before_subscript(p: "Parser") -> bool:
    """As in `C^2_s`. In plain text, the subscript in `x^n_i` is the exponent's."""
    as_tex = not p.plain or p.peek(1).kind == "number" or p.peek(1).is_("open", "{")
    return as_tex and p.peek(p.closing(1) + 1).is_("operator", "_")


def at_braced_name(p: "Parser") -> bool:
    """As in `{w}_{j}` and `{\\bar X}'`, where the braces only group."""
    if not p.peek().is_("open", "{") or stem_ahead(p) is None:
        return False
    after = p.peek(p.closing() + 1)
    lone = p.closing() == 2 or p.peek(1).kind == "accent" or _at_star(p, 2)
    return after.is_("operator", "_", "'") or (
        lone and (after.is_("open", "(") or after.is_("operator", "^"))
    )


def at_indicator(p: "Parser") -> bool:
    if p.peek().is_("accent", "bold", "bb"):
        marked = [token.value for token in p.script_tokens(1)]
        ahead = p.closing(1) + 1
        if marked not in (["1"], ["I"]):
            return False
    elif p.peek().is_("name", "I") or p.peek().is_("number", "1"):
        ahead = 1
    else:
        return False
    if p.peek(ahead).is_("operator", "_"):
        return any(token.kind == "relation" for token in p.script_tokens(ahead + 1))
    bracket = p.peek(ahead)
    aside = bracket.spaced and p.peek().kind == "number"
    return bracket.kind == "open" and not aside and any(token.kind == "relation" for token in p.inside(ahead))


def number_set(p: "Parser") -> Node:
    start = p.peek().start
    which = p.take().value if p.peek().kind == "set" else _stem(p)[0].removesuffix("bb")
    while p.accept("operator", "^", "_"):
        which += "".join(token.value for token in p.script_tokens())
        p.skip_script()
    return p.node("set", start, text=which)


def subscript(p: "Parser", *, bracketed: bool = False) -> Node:
    """A subscript, as a label and also, where it can be read so, as indices."""
    first = p.peek()
    if p.plain and first.is_("open", "("):
        tokens, length = p.tokens[p.at + 1 : p.at + p.closing()], p.closing() + 1
    else:
        tokens, length = p.script_tokens(), p.closing() + 1 if first.is_("open", "{") else 1
    can_label = first.kind in ("name", "number", "function", "text", "command") or first.is_(
        "operator", *_MARKS
    )
    if not tokens or (length == 1 and not can_label):
        raise p.fault("a subscript is missing here")
    if length == 1 and first.kind == "number" and len(first.value) > 1:
        p.script()
        p.at -= 1
    stop, skip = p.at + length, (length > 1) + bracketed
    tokens = tokens[1:-1] if bracketed else tokens
    indices = _indices(p, p.at + skip, stop - skip) if not any(map(_is_word, tokens)) else ()
    p.at = stop
    return p.node("subscript", first.start, *indices, text=_label(tokens))


def _is_word(token: Token) -> bool:
    word = token.kind == "name" and len(token.value) > 1 and token.value not in v.LETTERS
    return token.kind == "text" or (word and not (set(token.value) <= v.INDEX_LETTERS and not token.style))


def _indices(p: "Parser", first: int, stop: int) -> tuple[Node, ...]:
    p.at = first
    if stop == first + 1 and p.peek().kind in ("name", "number"):
        token = p.take()
        if token.kind == "number" or token.value in v.LETTERS or len(token.value) == 1:
            return (Node(token.kind, token.start, token.end, token.value),)
        return tuple(Node("name", at, at + 1, index) for at, index in enumerate(token.value, token.start))
    state = (p.in_bars, p.in_event, p.open_integrals, set(p.usage.bare), p.tokens[:])
    p.in_bars, p.in_event, p.open_integrals = False, False, 0
    try:
        indices = [p.expression()]
        while p.accept("operator", ",", ";"):
            indices.append(p.expression())
        return tuple(indices) if p.at == stop else ()
    except UnreadableError as error:
        if "limit of" in error.what:
            raise
        return ()
    finally:
        p.in_bars, p.in_event, p.open_integrals, p.usage.bare, p.tokens = state


def _label(tokens: list[Token]) -> str:
    closers = {"(": ")", "[": "]", r"\{": "}", "{": ""}
    openers = {"{": "", r"\{": "{"}
    spelled = "".join(
        {"close": closers, "open": openers}.get(token.kind, {}).get(token.value, token.value)
        for token in tokens
    )
    return spelled.replace(",", "") if re.fullmatch(r"\w(,\w)+", spelled) else spelled


def stem_ahead(p: "Parser") -> str | None:
    """The letter under the accents and braces that come next, if they hold one name and no more."""
    at, usage, tokens = p.at, set(p.usage.bare), p.tokens
    ahead = 0
    while p.peek(ahead).kind == "accent" or p.peek(ahead).is_("open", "{"):
        ahead += 1
    if p.peek(ahead).kind != "name":
        return None
    braces = sum(token.kind == "open" for token in tokens[at : at + ahead])
    is_whole = p.peek(ahead + 1).is_("close", "{") or p.peek(ahead + 1).is_("operator", "_", "'")
    if braces and not (is_whole or (braces == ahead and _at_star(p, ahead + 1))):
        return None
    try:
        value = p.peek(ahead).value
        _stem(p)
    except UnreadableError as error:
        if "limit of" in error.what:
            raise
        return None
    finally:
        p.at, p.usage.bare = at, usage
    return value


def _stem(p: "Parser") -> tuple[str, dict[str, Node]]:
    """The letter with its accents, and a subscript if that stands under them."""
    with p.deeper():
        token = p.take()
        if token.kind == "accent":
            stem, scripts = _stem(p)
            letters = stem.rstrip("'")
            return letters + token.value + stem[len(letters) :], scripts
        if token.is_("open", "{"):
            stem, scripts = _stem(p)
            if _at_star(p):
                stem += _superscript_mark(p) or ""
            while p.peek().is_("operator", "_", "'") and not (p.peek().value == "_" and scripts):
                if p.take().value == "'":
                    stem += "'"
                else:
                    scripts = {"subscript": subscript(p)}
            p.close(token)
            return stem, scripts
    if token.kind not in ("name", "text"):
        raise p.fault("a name was expected here", token)
    following = p.peek()
    if following.kind == "name" and not following.spaced and _is_increment(p, token, following):
        return f"{token.value}{' ' * (token.value == 'Delta')}{p.take().value}", {}
    return token.value, {}


def _is_increment(p: "Parser", first: Token, second: Token) -> bool:
    r"""`\Delta t`, and `dt` outside an integral, are each one small quantity."""
    if first.value in p.known.symbols or second.style:
        return False
    if first.value == "Delta":
        return len(second.value) == 1 or second.value in v.LETTERS
    adjacent = first.end == second.start and not p.peek(1).is_("operator", "_")
    return first.value == "d" and (first.style == "upright" or (second.value == "t" and adjacent))


def _accented_formula(p: "Parser") -> Node:
    accent = p.take()
    inner = p.argument()
    if accent.value in v.FONTS:
        return p.node("group", accent.start, inner, text="{")
    below = (subscript(p),) if p.accept("operator", "_") else ()
    return p.node("quantity", accent.start, *below, inner, text=accent.value)


def _at_star(p: "Parser", ahead: int = 0) -> bool:
    return p.peek(ahead).is_("operator", "^") and [t.value for t in p.script_tokens(ahead + 1)] == ["*"]


def _at_starred_derivative(p: "Parser") -> bool:
    """As in `B^{*\\prime}` and `B^{*(2)}`, where the star belongs to the name."""
    is_starred = p.peek(1).is_("open", "{") and p.peek(2).is_("operator", "*")
    return is_starred and (p.peek(3).is_("operator", "'") or p.peek(3).is_("open", "("))


def _superscript_mark(p: "Parser") -> str | None:
    tokens = p.script_tokens(1)
    if tokens and all(token.is_("operator", "'") for token in tokens):
        mark = "'" * len(tokens)
    elif tokens and all(token.is_("operator", *_MARKS) for token in tokens):
        signs_exponent = p.peek(1).is_("operator", "+", "-") and p.peek(2).kind not in _NOT_OPERANDS
        mark = "" if signs_exponent else "".join(_MARKS[token.value] for token in tokens)
    elif len(tokens) == 1 and _is_word(tokens[0]) and tokens[0].style not in ("", "italic"):
        mark = f"^{tokens[0].value}"
    else:
        return None
    if mark:
        p.take()
        p.skip_script()
    return mark or None


def _at_bracketed_superscript(p: "Parser", stem: str, subscripted: bool) -> bool:
    """`X^{(k)}` is a name of its own, while `\\rho^{(n+1)}` is a power."""
    if not (p.peek(1).is_("open", "{") and p.peek(2).is_("open", "(")) or stem == "e":
        return False
    if p.closing(2) + 1 != p.closing(1):
        return False
    if p.closing(2) == 4:
        p.usage.applied.add(f"{stem}^")
        return True
    p.usage.consulted = True
    applied = p.peek(p.closing(1) + 1).is_("open", "(") and {stem} & (p.known.functions | p.known.applied)
    return bool(applied) or f"{stem}^" in p.known.applied or (stem[0].isupper() and stem not in p.known.bare)


def _or_constant(p: "Parser", name: Node, token: Token) -> Node:
    constant = name.text in ("e", "pi") and not name.children and token.style != "italic"
    if constant and (token.style or name.text not in p.known.symbols):
        return replace(name, kind="constant")
    return name
