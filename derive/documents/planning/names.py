"""The names that a formula uses and those that a definition defines, as keys to look each other up by.

The keys are generous: `p_0` finds a definition of `p_n`, and `p_n` one of `p_0`. They only choose what
a claim is given; reading the claim decides what applies.
"""

from dataclasses import dataclass

from derive.notation.reading import Node, walk
from derive.notation.reading.families import unfolded
from derive.notation.reading.quantities import quantity_name
from derive.notation.reading.tree import family_name, full_name
from derive.notation.reading.typesetting import compact, typeset
from derive.notation.reading.vocabulary import INDEX_LETTERS

Names = frozenset[str]


@dataclass(frozen=True)
class Head:
    """The left side of a definition."""

    identity: str
    """What a later definition must share to replace this one."""
    keys: Names
    itself: str
    """The key by which a value shows that it mentions the head."""
    general: str = ""
    """For one member or one value, the identity of a definition of them all."""
    parameters: Names = frozenset()


def names_in(node: Node) -> Names:
    kind, parts = node.kind, node.children
    inner = frozenset().union(*map(names_in, parts[kind == "call" :]))
    if kind == "name":
        return inner | _of_name(unfolded(node))
    if kind == "constant":
        return frozenset((node.text,)) - {"infty"}
    if kind == "call":
        name = unfolded(parts[0])
        subscripts = frozenset().union(*map(names_in, name.children))
        return inner | subscripts | {f"{key}()" for key in _of_name(name)} | {_instance(node)}
    if kind == "quantity":
        return frozenset(name for name in inner if name[0].islower()) | {quantity_name(node), _kind_of(node)}
    if kind == "derivative" and parts[0].kind == "name":
        return inner | {f"{key}()" for key in _of_name(parts[0])}
    if kind == "series":
        return inner - {full_name(parts[0].children[0])}
    if (kind == "integral" and len(parts) > 2) or kind == "limit":
        variable, limits = (parts[0], parts[1:2]) if kind == "limit" else (parts[1], parts[2:])
        return (inner - {full_name(variable)}).union(*map(names_in, limits))
    return inner


def core(names: Names) -> Names:
    """One key for each symbol, family or function, less indices and constants."""
    plain = (name for name in names if not name.endswith(("?", "?()")) and ":" not in name)
    families = {name.replace("*", "") for name in names if "_*" in name}
    kept = (name for name in plain if "_*" in name or not name.startswith(tuple(families)))
    return frozenset(kept) - INDEX_LETTERS - {"e", "pi"}


def functions_and_families(names: Names) -> Names:
    """The keys of what is applied to an argument, or has an index that varies."""
    functions = {name for name in names if name.endswith("()") and "*" not in name and "?" not in name}
    return frozenset(functions | {name.replace("?", "*") for name in names if name.endswith("_?")})


def head_of(node: Node, value: Node | None = None) -> Head:
    used = {part.text for part in walk(value) if part.kind == "name"} if value else set()
    if node.kind == "quantity":
        whole = quantity_name(node)
        small = {part.text for part in walk(node) if part.kind == "name"} & (INDEX_LETTERS | used)
        parameters = frozenset(letter for letter in small if len(letter) == 1 and letter.islower())
        return Head(
            whole, frozenset([whole, *([_kind_of(node)] if parameters else [])]), whole, "", parameters
        )
    call, name = node.kind == "call", unfolded(node.children[0] if node.kind == "call" else node)
    suffix, full, family = "()" * call, full_name(name), family_name(name)
    letters = {part.text for script in name.children for part in walk(script) if part.kind == "name"}
    indexed = bool(letters) and letters <= INDEX_LETTERS and full.rpartition("_")[2] not in ("in", "min")
    arguments = frozenset(full_name(part) for part in node.children[1:] if part.kind == "name" and call)
    keys = {full + suffix, f"{family}*{suffix}" if indexed or letters & used else f"{family}?{suffix}"}
    if call and len(arguments) < len(node.children) - 1:
        instance = compact(typeset(node))
        return Head(instance, frozenset(keys), instance, full + suffix)
    if indexed:
        return Head(f"{family}*{suffix}", frozenset(keys), f"{family}?{suffix}", "", arguments | letters)
    itself = f"{full}(?)?" if call else full
    return Head(full + suffix, frozenset(keys), itself, f"{family}*{suffix}" * bool(name.children), arguments)


def _of_name(name: Node) -> set[str]:
    if not name.children:
        return {name.text}
    letters = {part.text for script in name.children for part in walk(script) if part.kind == "name"}
    symbolic = bool(letters) and letters <= INDEX_LETTERS | set("prNMK")
    return {full_name(name), f"{family_name(name)}*", *([f"{family_name(name)}?"] * symbolic)}


def _instance(call: Node) -> str:
    varies = any(part.kind == "name" for argument in call.children[1:] for part in walk(argument))
    return f"{full_name(call.children[0])}(?)?" if varies else compact(typeset(call))


def _kind_of(quantity: Node) -> str:
    capitals = sorted(
        {part.text for part in walk(quantity) if part.kind == "name" and part.text[0].isupper()}
    )
    return f"{quantity.text}:{','.join(capitals)}"
