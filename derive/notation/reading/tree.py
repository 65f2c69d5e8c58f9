"""A formula in its author's form, with the place of each part."""

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Node:
    """A part of a formula; `source[start:end]` is how its author wrote it.

    | `kind` | `text` | `children` |
    |---|---|---|
    | formula | | chains, conditions, remarks and connectives |
    | chain | | operands, with a `relation` between each two |
    | condition | the word that introduces it, if any | a chain, or the names that it quantifies |
    | sum, product | | operands, with each `operator` that is written |
    | number, constant, dots, set, remark | its value | |
    | name | letter, accents and superscript labels | `subscript`, `superscript` |
    | subscript, superscript | its spelling as a label | its reading as indices, if it has one |
    | group, list | the opening bracket | what it holds |
    | fraction, binomial, power, modulo | | both operands |
    | root | | radicand, degree if written |
    | factorial, abs, floor, ceiling, positive_part, primed | | the operand |
    | function | a standard function | arguments |
    | call | | name, `order` of the derivative if any, arguments |
    | order | measure, if the call stands for `dF(t)` | the number |
    | quantity | E, P, Var, Cov, or an accent over a formula | `subscript` if any, operands and `mark`s |
    | series | sum or prod | `range` (index, low, high, conditions), body |
    | integral | | body, variable, both limits if written |
    | limit | direction | variable, point, body |
    | derivative | | body, then variable and order in turn |
    | bar | | body, then one or two `point`s (variable if named, value) |
    | cases, matrix | | rows |
    """

    kind: str
    start: int
    end: int
    text: str = ""
    children: tuple["Node", ...] = ()

    def child(self, kind: str) -> "Node | None":
        return next((child for child in self.children if child.kind == kind), None)

    @property
    def operands(self) -> tuple["Node", ...]:
        return tuple(child for child in self.children if child.kind not in ("operator", "relation"))

    @property
    def relations(self) -> tuple[str, ...]:
        return tuple(child.text for child in self.children if child.kind == "relation")


def walk(tree: Node) -> Iterator[Node]:
    """Every node, each before its children, in the order of reading."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        yield node
        waiting.extend(reversed(node.children))


def spanning(kind: str, children: list[Node] | tuple[Node, ...], text: str = "") -> Node:
    """A node that reaches from its first child to its last."""
    return Node(kind, children[0].start, children[-1].end, text, tuple(children))


def ungrouped(node: Node) -> Node:
    while node.kind == "group":
        node = node.children[0]
    return node


def full_name(name: Node) -> str:
    """The name with its scripts as labels: `mu_1`, `W_q`, `b^(2)`."""
    below, above = name.child("subscript"), name.child("superscript")
    return name.text + (f"^({above.text})" if above else "") + (f"_{below.text}" if below else "")


def family_name(name: Node) -> str:
    """What the members of a family share: `rho_` for `\\rho_i` and `\\rho_1`, but `rho` for `\\rho`."""
    return name.text + ("^()" if name.child("superscript") else "") + ("_" if name.child("subscript") else "")


def variables_of_bar(bar: Node) -> set[str]:
    """Those that its points name."""
    return {full_name(name) for point in bar.children[1:] for name in point.children[:-1:2]}


def mentions(tree: Node, name: str) -> bool:
    """Whether the name is free in the tree."""
    if tree.kind == "name" and full_name(tree) == name:
        return True
    if tree.kind == "series" and full_name(tree.children[0].children[0]) == name:
        return any(mentions(limit, name) for limit in tree.children[0].children[1:3])
    if tree.kind == "integral" and len(tree.children) > 2 and full_name(tree.children[1]) == name:
        return any(mentions(limit, name) for limit in tree.children[2:])
    if tree.kind == "limit" and full_name(tree.children[0]) == name:
        return mentions(tree.children[1], name)
    if tree.kind == "bar" and name in variables_of_bar(tree):
        places = (place for point in tree.children[1:] for place in point.children[1::2] or point.children)
        return any(mentions(place, name) for place in places)
    return any(mentions(child, name) for child in tree.children)
