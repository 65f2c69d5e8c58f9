"""A formula cut into chains, each side with its author's text, and each relation with its place."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from derive.core.errors import UnreadableError
from derive.documents.planning import cues
from derive.documents.planning.names import Names, names_in
from derive.documents.sources.events import Formula, Place
from derive.notation.reading import Node, walk
from derive.notation.reading.known import Known, Usage
from derive.notation.reading.layout import NUMBERING, without_numbering
from derive.notation.reading.parsing import parse_once
from derive.notation.reading.statements import may_restrict
from derive.notation.reading.typesetting import typeset

_LABEL = re.compile(r"\\(?:label|tag\*?)\s*\{\s*((?:[^{}]|\{[^{}]*\})*?)\s*\}")


@dataclass(frozen=True)
class Side:
    node: Node
    text: str

    @cached_property
    def names(self) -> Names:
        return names_in(self.node)

    @property
    def fault(self) -> str:
        faults = (part.text for part in walk(self.node) if part.kind == "unreadable")
        return re.sub(r"^at character \d+, ", "at ", next(faults, ""))

    @property
    def is_number(self) -> bool:
        """Whether it is a number as it stands, with nothing to work out but a fraction."""
        kinds = {part.kind for part in walk(self.node)}
        return kinds <= {"number", "fraction", "sum", "operator", "group"}


@dataclass
class Sign:
    relation: str
    text: str
    place: Place
    label: str = ""


@dataclass(eq=False)
class Chain:
    sides: list[Side]
    signs: list[Sign]
    span: tuple[int, int]
    after: str = ""
    """The connective before it, such as `implies`."""
    conditions: list[Side] = field(default_factory=list)
    asides: list["Chain"] = field(default_factory=list)
    """The definitions after `where`."""
    remark: str = ""
    """Words beside it that may restrict it."""
    units: dict[int, str] = field(default_factory=dict)
    """The unit that is written after a side, by the side's position."""
    labels: list[str] = field(default_factory=list)

    def link(self, left: Side, relation: str, right: Side) -> str:
        """One relation as a formula of its own, with the chain's side conditions."""
        return ", for ".join([f"{left.text} {relation} {right.text}", *(c.text for c in self.conditions)])

    def shown(self, at: int) -> str:
        sign = self.signs[at]
        parts = (self.sides[at].node, Node("relation", 0, 0, sign.relation), self.sides[at + 1].node)
        return " ".join(map(typeset, parts))

    @property
    def condition_names(self) -> Names:
        return frozenset().union(*(condition.names for condition in self.conditions))


def parsed(formula: Formula, known: Known) -> tuple[Node, Usage]:
    """The tree. What cannot be read is an `unreadable` node in it."""
    fault = formula.fault
    if not fault:
        try:
            return parse_once(formula.text, known, tolerant=True)
        except UnreadableError as error:
            fault = str(error)
    whole = Node("unreadable", 0, len(formula.text), fault)
    return Node("formula", 0, len(formula.text), children=(whole,)), Usage()


def chains_of(formula: Formula, tree: Node) -> list[Chain]:
    """The chains in order. An expression on its own is a chain with no relation."""
    source = without_numbering(formula.text)
    chains: list[Chain] = []
    leading: list[Side] = []
    after = ""
    for part in tree.children:
        if part.kind == "connective":
            after = part.text
        elif part.kind == "remark":
            if chains and cues.UNIT.fullmatch(part.text.strip("() ")):
                before = sum(side.node.start < part.start for side in chains[-1].sides)
                chains[-1].units[before - 1] = part.text
            elif chains and may_restrict(part, source):
                chains[-1].remark = part.text
        elif part.kind != "condition":
            chains.append(_chain(part, source, formula))
            chains[-1].after, chains[-1].conditions, after, leading = after, leading, "", []
        elif not chains:
            leading.append(_side(part.children[0], source))
        else:
            _qualify(chains, part, source, formula)
    _attach_labels(chains, formula)
    return chains


def _side(node: Node, source: str) -> Side:
    text = " ".join(source[node.start : node.end].split())
    # A part of a LaTeX formula is LaTeX, even if it has no command of its own to show that.
    mistakable = (
        "\\" in source and "\\" not in text and re.search(r"[A-Za-z][A-Za-z0-9]|[\^_][-\w]{2}|[0-9]e", text)
    )
    return Side(node, r"\," * bool(mistakable) + text)


def _chain(node: Node, source: str, formula: Formula) -> Chain:
    if node.kind != "chain":
        return Chain([_side(node, source)], [], (node.start, node.end))
    parts = list(node.children)
    # In `a = b = ... = z` the dots stand for links that the author left out.
    for at in range(len(parts) - 3, 1, -2):
        if parts[at].kind == "dots" and parts[at - 1].text == parts[at + 1].text:
            del parts[at - 1 : at + 1]
    signs = [Sign(s.text, source[s.start : s.end], formula.places[s.start]) for s in parts[1::2]]
    return Chain([_side(side, source) for side in parts[::2]], signs, (node.start, node.end))


def _qualify(chains: list[Chain], condition: Node, source: str, formula: Formula) -> None:
    inner = condition.children[0]
    side = _side(inner, source)
    if condition.text == "where" and inner.relations[:1] in (("=",), (":=",)) and not inner.child("values"):
        chains[-1].asides.append(_chain(inner, source, formula))
    elif side.fault or inner.kind not in ("chain", "and", "or"):
        chains[-1].remark = side.text * (inner.kind not in ("name", "names"))
    else:
        # It qualifies the chain before it, and others on that row that have no condition of their own.
        own = chains[-1].conditions[:]
        for chain in reversed(chains[-8:]):
            if chain is not chains[-1] and (
                "\\\\" in source[chain.span[1] : chains[-1].span[0]] or chain.conditions != own
            ):
                break
            chain.conditions.append(side)


def _attach_labels(chains: list[Chain], formula: Formula) -> None:
    text = formula.text
    found = [(m.start(), m[1].strip("$() ")) for m in _LABEL.finditer(text)]
    found += [(m.start(), re.sub(r"[\s}]", "", m[1])) for m in NUMBERING.finditer(text)]
    found += [(len(text), formula.label)] * bool(formula.label)
    rows = [m.start() for m in re.finditer(r"\\\\", text)]
    numbers_rows = len(found) > 1 or not (
        formula.label or re.search(r"\\begin\{(split|aligned|gathered)", text)
    )
    for at, label in found:
        start = max((row for row in rows if row < at), default=0) if numbers_rows else 0
        stop = min((row for row in rows if row > at), default=len(text)) if numbers_rows else len(text)
        for chain in (chain for chain in chains if chain.span[0] <= stop and chain.span[1] >= start):
            chain.labels.append(label)
            for sign, side in zip(chain.signs, chain.sides[1:], strict=True):
                on_row = side.node.start <= stop and side.node.end >= start
                sign.label = sign.label or label * on_row
    for chain in chains:
        for sign in chain.signs:
            sign.label = sign.label or (chain.labels[0] if len(chain.labels) == 1 else "")
