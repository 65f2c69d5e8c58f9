"""Which names seem to stand for vectors or matrices. A step about them is not one about numbers."""

import re

from derive.documents.planning import cues
from derive.documents.planning.chains import Chain, Side
from derive.notation.reading import Node, walk
from derive.notation.reading.tree import full_name, ungrouped

_DESCRIBED_AFTER = re.compile(r"\s*(?:is|be|are|denotes?) (?:the|an?) (?:[\w$-]+ ){0,3}(?:matri|vector)")
_SPACE = re.compile(r"\\mathbb\s*\{?R\}?\s*\^")


class Matrices:
    def __init__(self) -> None:
        self.names: set[str] = set()

    def note(self, chain: Chain, before: str, after: str = "") -> None:
        """Learn from a formula and the words round it."""
        first = chain.sides[0].node
        described = cues.LINEAR_ALGEBRA.search(before) or _DESCRIBED_AFTER.match(after)
        in_space = chain.signs[:1] and chain.signs[0].relation == "in" and _SPACE.search(chain.sides[1].text)
        if first.kind == "name" and (described or in_space):
            self.names.add(full_name(first))
        for node in (node for side in chain.sides for node in walk(side.node)):
            if _is_transposed(node) and (base := ungrouped(node.children[0])).kind == "name":
                # A small letter is soon used again for a number.
                self.names.update([full_name(base)] * base.text[0].isupper())

    def end_section(self) -> None:
        self.names = {name for name in self.names if name[0].isupper()}

    def are_in(self, *sides: Side) -> bool:
        nodes = [node for side in sides for node in walk(side.node)]
        names = {full_name(node) for node in nodes if node.kind == "name"}
        capitals = {name for name in names if re.fullmatch(r"[A-Z]|Sigma|Lambda", name)}
        has_identity = any(re.fullmatch(r"I_[npd]", name) for name in names) and bool(capitals)
        has_identity |= "I" in capitals and any(_is_inverse_beside_identity(node) for node in nodes)
        is_marked = any(node.kind == "name" and node.text.endswith(("vec", "bold")) for node in nodes)
        return bool(names & self.names) or has_identity or is_marked or any(map(_is_transposed, nodes))


def _is_transposed(node: Node) -> bool:
    if node.kind != "power" or ungrouped(node.children[1]).text != "T":
        return False
    base = ungrouped(node.children[0])
    has_number = base.kind == "sum" and any(term.kind == "number" for term in base.children)
    return base.kind not in ("constant", "number", "fraction") and not has_number


def _is_inverse_beside_identity(node: Node) -> bool:
    """As in (I - P)^{-1}."""
    base = ungrouped(node.children[0]) if node.kind == "power" else node
    return base is not node and base.kind == "sum" and any(term.text == "I" for term in base.children)
