"""Names for E[X], P{X = j} and their like, and what each of them depends on.

`E[W_i]` is a different number for each i, and `E[z^X]` a function of z. A quantity's template is its
name with a dot in each such place: `E[W_\\cdot]`.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

from derive.notation.reading import vocabulary as v
from derive.notation.reading.tree import Node, full_name, walk
from derive.notation.reading.typesetting import compact, typeset

if TYPE_CHECKING:
    from derive.notation.reading.families import Families


def quantity_name(quantity: Node) -> str:
    name = compact(typeset(quantity))
    return (
        name.replace(rf"\mathrm{{{quantity.text}}}", quantity.text, 1)
        if quantity.text in v.QUANTITIES
        else name
    )


def random_names(quantity: Node, families: "Families") -> set[str]:
    """The stems of the random variables: the capitals, or failing those the first name that does not vary."""
    scripts = {id(n) for node in walk(quantity) if node.kind.endswith("script") for n in walk(node)}
    names = [node for node in walk(quantity) if node.kind == "name" and id(node) not in scripts]
    fixed = [name.text for name in names if full_name(name) not in families.variables]
    return {stem for stem in fixed if stem[0].isupper()} or set(fixed[:1])


def template(quantity: Node, families: "Families", *, numbers: bool = False) -> tuple[str, list[Node], bool]:
    """The template, what fills its places, and whether all of them are subscripts.

    With `numbers`, exponents and coefficients that are numbers count as places too.
    """
    random = random_names(quantity, families)
    filling: list[Node] = []
    indices: list[Node] = []

    def emptied(node: Node, whole: bool) -> Node:
        if node.kind in ("subscript", "superscript"):
            pieces = families.script_indices(node)
            indices.extend(pieces)
            filling.extend(pieces)
            return replace(node, text="", children=(Node("slot", 0, 0),) * len(pieces)) if pieces else node
        if node.kind in ("mark", "operator", "constant", "order", "range", "dots", "set"):
            return node
        stems = {part.text for part in walk(node) if part.kind == "name"}
        if not stems & random and (stems or whole or numbers) and node is not quantity:
            filling.append(node)
            return Node("slot", node.start, node.end)
        parts = node.children[node.kind == "call" :]
        head = [emptied(node.children[0], False)] if node.kind == "call" else []
        if head and head[0].kind == "slot":
            head[0] = filling.pop()
        sides = node.kind in ("quantity", "call")
        return replace(node, children=(*head, *(emptied(part, sides) for part in parts)))

    name = quantity_name(emptied(quantity, False))
    return name, filling, len(indices) == len(filling)


def varying_template(quantity: Node, families: "Families") -> str | None:
    name, filling, _ = template(quantity, families)
    names = (node for place in filling for node in walk(place) if node.kind == "name")
    return name if any(full_name(node) in families.variables for node in names) else None
