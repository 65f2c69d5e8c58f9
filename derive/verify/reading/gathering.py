"""All the texts of one claim, parsed together so that a name means the same in each."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import sympy as sp

from derive.core.errors import UnreadableError
from derive.notation.reading import vocabulary as v
from derive.notation.reading.families import Families, unfolded
from derive.notation.reading.known import Known, declares_wide_slash
from derive.notation.reading.meaning import Meaning
from derive.notation.reading.parsing import parse_once
from derive.notation.reading.tree import Node, family_name, full_name, walk
from derive.verify.claim import Claim

_WORD_HEAD = re.compile(r"\s*([A-Za-z]{2,})\s*(?:_|\(|:?=|$)")
_RESERVED = frozenset(("e", "pi", "Delta", "d"))
"""Letters with a meaning of their own, unless they are defined or given a range."""
_DEFINING = ("=", ":=", "equiv")

# The claims of a paper, and the edits of one claim, share their assumptions and definitions.
_parse_once = lru_cache(maxsize=2**11)(parse_once)


@dataclass(frozen=True)
class ClaimInContext(Claim):
    """A claim from a document, whose other formulas show which names are functions."""

    known: Known = field(default_factory=Known)


class Texts:
    """The tree of each text, and what gives it meaning."""

    def __init__(self, claim: Claim) -> None:
        self.assume = tuple(item for item in claim.assume if not declares_wide_slash(item))
        self.roles = _roles(replace(claim, assume=self.assume))
        self.heads = [item if isinstance(item, str) else item[0] for item in claim.let]
        self.doubts: list[str] = []
        self.tending: dict[sp.Basic, sp.Expr] = {}
        self.quantities: dict[str, Node] = {}
        foreign = [value for value in _values(claim) if isinstance(value, sp.Basic | sp.MatrixBase)]
        known = claim.known if isinstance(claim, ClaimInContext) else Known()
        self.known = replace(
            known,
            wide_slash=known.wide_slash or len(self.assume) < len(claim.assume),
            symbols=known.symbols | defined_words(self.heads) | _shadowed_constants(foreign),
        )
        self.trees = self._parsed()
        self.families = self._families(claim, foreign)

    def meaning(self, text: str) -> Meaning:
        meaning = Meaning(text, self.families)
        meaning.doubts, meaning.tending, meaning.quantities = self.doubts, self.tending, self.quantities
        return meaning

    @contextmanager
    def placed(self, text: str) -> Iterator[None]:
        """Errors inside say which text they are in."""
        try:
            yield
        except UnreadableError as error:
            if not self.roles.get(text):
                raise
            within = f"in the {self.roles[text]} '{text if len(text) < 50 else text[:47] + '...'}'"
            raise UnreadableError(
                error.what, ", ".join(filter(None, (within, error.where))), error.fix
            ) from None

    def _parsed(self) -> dict[str, Node]:
        first = {text: self._parse(text) for text in self.roles}
        heads = [head for text in self.heads for head, _ in defined(first[text][0])]
        bounded = [
            side
            for text in self.assume
            if isinstance(text, str)
            for chain in first[text][0].children
            for side in chain.operands
            if chain.kind == "chain" and side is _subject(chain) and full_name(side) in _RESERVED
        ]
        numbers = {full_name(head) for head in (*heads, *bounded) if head.kind in ("name", "constant")}
        earlier, self.known = (
            self.known,
            replace(
                self.known,
                functions=self.known.functions | {_function(head) for head in heads if head.kind == "call"},
                symbols=self.known.symbols | numbers,
                applied=self.known.applied.union(*(usage.applied for _, usage in first.values())),
                bare=self.known.bare.union(*(usage.bare for _, usage in first.values())),
            ),
        )
        respelled = (self.known.symbols - earlier.symbols) & _RESERVED
        return {
            text: self._parse(text)[0] if usage.consulted or respelled else tree
            for text, (tree, usage) in first.items()
        }

    def _parse(self, text: str) -> tuple[Node, Any]:
        with self.placed(text):
            return _parse_once(text, self.known)

    def _families(self, claim: Claim, foreign: list[Any]) -> Families:
        families = Families(customary=v.INDEX_LETTERS)
        for member in (member for value in foreign for member in value.atoms(sp.Indexed)):
            families.ranks.setdefault(f"{member.base.name}_", set()).add(member.rank)
        definitions = [pair for text in self.heads for pair in defined(self.trees[text])]
        for head, value in definitions:
            families.variables |= _parameters(head, value)
            if head.kind == "name" and head.text == "delta":
                families.labelled.add("delta_")
        for item in claim.let:
            if not isinstance(item, str) and is_table(item[1]):
                _note_table(families, self.trees[item[0]].children[0], item[1])
        for tree in self.trees.values():
            families.indices |= _declared_whole(tree)
        families.survey(self.trees.values())
        names = [unfolded(node) for tree in self.trees.values() for node in walk(tree) if node.kind == "name"]
        for head, value in definitions:
            _note_lettered_head(families, head, value, names, definitions)
        families.survey(self.trees.values())
        return families


def defined(tree: Node) -> Iterator[tuple[Node, Node | None]]:
    """What each clause of a definition defines, and as what."""
    for part in tree.children:
        if part.kind == "chain" and part.relations[0] in (*_DEFINING, "=:"):
            left, right = part.operands[:2]
            turned = part.relations[0] == "=:" or (not is_head(left) and part.relations[0] == "equiv")
            if is_head(right if turned else left):
                yield (right, left) if turned else (left, right)
        elif is_head(part):
            yield part, None


def is_head(node: Node) -> bool:
    """Whether this can stand on the left of a definition."""
    named = node.kind in ("name", "quantity") or (node.kind == "constant" and node.text != "infty")
    return named or (node.kind == "call" and not node.child("order"))


def is_table(value: object) -> bool:
    return isinstance(value, Mapping | Sequence) and not isinstance(value, str)


def _subject(chain: Node) -> Node:
    """The side that a condition is about: the middle of three, or else the first that is no number."""
    sides = chain.operands
    return sides[1] if len(sides) == 3 or sides[0].kind == "number" else sides[0]


def _function(call: Node) -> str:
    return family_name(call.children[0])


def _roles(claim: Claim) -> dict[str, str]:
    roles = {text: "value" for text in _values(claim) if isinstance(text, str)}
    roles |= {item if isinstance(item, str) else item[0]: "definition" for item in claim.let}
    for role, texts in (("assumption", claim.assume), ("premise", claim.given), ("", (claim.formula,))):
        roles |= {text: role for text in texts if isinstance(text, str)}
    return roles


def _values(claim: Claim) -> Iterator[Any]:
    waiting: list[Any] = [
        claim.formula,
        *claim.assume,
        *claim.given,
        *(d[1] for d in claim.let if not isinstance(d, str)),
    ]
    while waiting:
        value = waiting.pop()
        if is_table(value):
            waiting += value.values() if isinstance(value, Mapping) else value
        else:
            yield value


def defined_words(heads: list[str]) -> set[str]:
    """A run of letters that is defined is one name, in LaTeX too."""
    runs = {match[1] for head in heads if (match := _WORD_HEAD.match(head))}
    return runs - v.LETTERS - v.QUANTITIES.keys()


def _shadowed_constants(foreign: list[Any]) -> set[str]:
    return {symbol.name for value in foreign for symbol in value.atoms(sp.Symbol)} & {"e", "pi"}


def _parameters(head: Node, value: Node | None) -> set[str]:
    if head.kind == "call":
        return {full_name(argument) for argument in head.children[1:] if argument.kind == "name"}
    if head.kind != "quantity":
        return set()
    inside = [full_name(node) for node in walk(head) if node.kind == "name"]
    small = {name for name in inside if len(name) == 1 and name.islower()}
    if len(set(inside)) < 2 or not any(name[0].isupper() for name in inside):
        return set()
    return (
        small & {full_name(node) for node in walk(value) if node.kind == "name"}
        if value
        else small & set("zstx")
    )


def _note_table(families: Families, head: Node, table: Any) -> None:
    name = head.children[0] if head.kind == "call" else head
    scripts = [node for node in walk(name) if node.kind in ("subscript", "superscript")]
    families.indices |= {node.text for script in scripts for node in walk(script) if node.kind == "name"}
    if name.kind == "name" and not name.children and head is name:
        key = next(iter(table), 1) if isinstance(table, Mapping) else 1
        nested = isinstance(table, Sequence) and table and is_table(table[0])
        families.ranks.setdefault(f"{name.text}_", set()).add(
            len(key) if isinstance(key, tuple) else 1 + bool(nested)
        )


def _declared_whole(tree: Node) -> set[str]:
    chains = (node for node in walk(tree) if node.kind == "chain" and len(node.children) == 3)
    whole = (
        chain.children[0]
        for chain in chains
        if chain.children[2].kind == "values"
        or (chain.children[2].kind == "set" and chain.children[2].text[0] != "R")
    )
    return {full_name(node) for subject in whole for node in walk(subject) if node.kind == "name"}


def _note_lettered_head(
    families: Families, head: Node, value: Node | None, names: list[Node], definitions: list[tuple[Node, Any]]
) -> None:
    """`W_p = ...` defines a family if its other members are in play; `W_q = ...` only a name."""
    name = head.children[0] if head.kind == "call" else head
    script = name.child("subscript") if name.kind == "name" else None
    if not script or len(script.children) != 1 or script.children[0].kind != "name":
        return
    letter, family = script.text, family_name(name)
    if families.is_index(letter):
        return
    used = value is not None and any(node.kind == "name" and node.text == letter for node in walk(value))
    kin = [other.child("subscript") for other in names if family_name(other) == family]
    numbered = family in families.ranks or any(other and other.text.isdigit() for other in kin)
    rivals = {full_name(h) for h, _ in definitions if h.kind == "name" and family_name(h) == family}
    lettered = [rival for rival in rivals if rival.rpartition("_")[2].isalpha()]
    if (used or (value is None and letter in "pr")) and numbered and letter != "q" and len(lettered) < 2:
        families.indices.add(letter)
    else:
        families.labelled.add(full_name(name))
