"""Small edits of an author's text, of the kinds that undo a slip, with the likeliest first."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from derive.notation.reading import Node, walk

_COMPOUND = ("sum", "product", "fraction", "power")
_RELATIONS = {"<": (r"\le", ">", r"\ge"), "<=": (r"\ge",), ">": (r"\ge", "<", r"\le"), ">=": (r"\le",)}
_PLAIN_RELATIONS = {r"\le": "<=", r"\ge": ">="}


class Edit(NamedTuple):
    start: int
    end: int
    text: str

    def applied(self, source: str) -> str:
        before, after = source[: self.start], source[self.end :]
        return _joined(_joined(before, self.text), after)


def _joined(left: str, right: str) -> str:
    """Two pieces of text, kept apart where they would fuse into one word."""
    return f"{left} {right}" if left[-1:].isalpha() and right[:1].isalpha() else left + right


def reversals(source: str, relation: Node, meaning: str) -> Iterator[Edit]:
    for other in _RELATIONS.get(meaning, ()):
        yield Edit(
            relation.start, relation.end, other if "\\" in source else _PLAIN_RELATIONS.get(other, other)
        )


class Editor:
    """Edits within one side of an equation. `names` are the spellings of the symbols that may be put in."""

    def __init__(self, source: str, side: Node, names: list[str]) -> None:
        self.source, self.side, self.names = source, side, names
        self.nodes = list(walk(side))
        self.parents = {id(child): node for node in self.nodes for child in node.children}
        self.is_latex = "\\" in source or "{" in source

    def __iter__(self) -> Iterator[Edit]:
        kinds = (
            self._signs,
            self._removals,
            self._numbers,
            self._shifts,
            self._powers,
            self._swaps,
            self._factors,
            self._wrappings,
        )
        for kind in kinds:
            for node in self.nodes:
                if not self._is_label(node):
                    yield from kind(node)

    def _text(self, node: Node) -> str:
        return self.source[node.start : node.end]

    def _parent(self, node: Node) -> Node | None:
        return self.parents.get(id(node))

    def _is_label(self, node: Node) -> bool:
        return node.kind == "subscript" or (node.kind == "group" and node.text == "{")

    def _is_base(self, node: Node) -> bool:
        parent = self._parent(node)
        return bool(parent and parent.kind in ("power", "factorial") and parent.children[0] is node)

    def _is_exponent(self, node: Node) -> bool:
        parent = self._parent(node)
        return bool(parent and parent.kind == "power" and parent.children[0] is not node)

    def _put(self, node: Node, text: str, loose: bool = False) -> Edit:
        """Replace a node. A `loose` text is a sum or product, which may need brackets to stay together."""
        parent, before = self._parent(node), self.source[: node.start].rstrip()
        after = self.source[node.end :].lstrip()
        if len(text) > 1 and (
            before.endswith(("^", "_")) or (parent and self._is_bare_argument(node, parent))
        ):
            text = self._braced(text)
        elif loose and parent:
            is_enclosed = before.endswith(("{", "(", "[", "=", ",")) and after[:1] in "})],"
            is_added = parent.kind == "sum" and not before.endswith("-")
            text = text if is_enclosed or is_added else f"({text})"
        return Edit(node.start, node.end, text)

    def _is_bare_argument(self, node: Node, parent: Node) -> bool:
        is_command = parent.kind in ("fraction", "root", "binomial") and self._text(parent).startswith("\\")
        return is_command and "/" not in self._text(parent) and self.source[node.start - 1] not in "{["

    def _signs(self, node: Node) -> Iterator[Edit]:
        parent = self._parent(node)
        if node.kind == "operator" and node.text in "+-":
            is_leading = parent is not None and parent.children[0] is node
            yield Edit(node.start, node.end, "-" if node.text == "+" else "" if is_leading else "+")
        elif (parent is None or self._is_exponent(node)) and not self._text(node).startswith("-"):
            yield self._put(node, f"-{self._text(node)}")

    def _numbers(self, node: Node) -> Iterator[Edit]:
        if node.kind == "number" and (digits := self._text(node)).isdigit() and len(digits) < 30:
            n, within = int(digits), getattr(self._parent(node), "kind", None)
            # A term of 0, or a factor or power of 1, is better left out.
            least = 2 if within == "product" or self._is_exponent(node) else 1 if within == "sum" else 0
            for other in dict.fromkeys((n + 1, n - 1, 2 * n, n // 2, n + 2, n - 2, 3 * n)):
                if other >= least and other != n:
                    yield self._put(node, str(other))

    def _removals(self, node: Node) -> Iterator[Edit]:
        if node.kind in ("sum", "product"):
            operands = [child for child in node.children if child.kind != "operator"]
            parent = self._parent(node)
            if (
                parent
                and parent.text == "("
                and node.kind == "sum"
                and [o.kind for o in operands] == ["name", "number"]
            ):
                yield Edit(parent.start, parent.end, self._text(operands[0]))
            for previous, operand in pairwise(operands):
                yield Edit(previous.end, operand.end, "")
            if len(operands) > 1:
                minus = self.source[operands[0].end : operands[1].start].strip() == "-"
                yield Edit(node.start, operands[1].start, "-" * minus)
        elif node.kind in ("power", "fraction", "root", "factorial"):
            inner = node.children[0]
            yield self._put(node, self._text(inner), loose=inner.kind == "sum")

    def _shifts(self, node: Node) -> Iterator[Edit]:
        parent = self._parent(node)
        is_whole_argument = parent is None or (
            parent.kind in ("fraction", "power") and not self._is_base(node)
        )
        if node.kind == "name" or (node.kind in _COMPOUND and is_whole_argument):
            for step in ("+1", "-1"):
                yield self._put(node, self._text(node) + step, loose=True)

    def _powers(self, node: Node) -> Iterator[Edit]:
        if node.kind in ("name", "group") and not self._is_base(node):
            yield self._put(node, f"{self._text(node)}^2")
            if node.kind == "name" and self.is_latex:
                yield self._put(node, rf"\sqrt{{{self._text(node)}}}")
            yield self._put(node, f"{self._text(node)}!")
            yield from (self._put(node, f"{self._text(node)}^{self._braced(name)}") for name in self.names)
        elif node.kind == "sum" and getattr(self._parent(node), "kind", None) == "fraction":
            yield self._put(node, f"({self._text(node)})^2")
        elif node.kind == "series":
            yield self._put(node, rf"\left({self._text(node)}\right)^2")

    def _braced(self, text: str) -> str:
        return text if len(text) == 1 else f"{{{text}}}" if self.is_latex else f"({text})"

    def _swaps(self, node: Node) -> Iterator[Edit]:
        operands = [child for child in node.children if child.kind != "operator"]
        if node.kind == "name":
            yield from (self._put(node, name) for name in (*self.names, "1") if name != self._text(node))
        elif node.kind == "number" and self._text(node) == "1":
            yield from (self._put(node, name) for name in self.names)
        elif node.kind in ("fraction", "sum", "binomial") and len(operands) == 2:
            a, b = operands
            yield Edit(a.start, b.end, self._text(b) + self.source[a.end : b.start] + self._text(a))

    def _wrappings(self, node: Node) -> Iterator[Edit]:
        """A probability for its complement, and an exponent halved."""
        if node.kind in ("name", "power") and not self._is_exponent(node):
            yield self._put(node, f"1-{self._text(node)}", loose=True)
        elif self._is_exponent(node):
            yield self._put(
                node, f"({self._text(node)})/2" if node.kind == "sum" else f"{self._text(node)}/2"
            )

    def _factors(self, node: Node) -> Iterator[Edit]:
        parent = self._parent(node)
        if node.kind in ("operator", "number") or self._is_base(node):
            return
        if node.kind == "fraction" and node.children[0].kind != "number":
            return  # the factor reads better in the numerator
        if parent is None or parent.kind in ("fraction", "sum", "power", "root"):
            text = f"({self._text(node)})" if node.kind == "sum" else self._text(node)
            for factor in ("2", *self.names, *(f"(1{sign}{name})" for name in self.names for sign in "+-")):
                times = "*" if not self.is_latex else r" \cdot " if text[0].isdigit() else ""
                yield self._put(node, _joined(factor + times, text))
