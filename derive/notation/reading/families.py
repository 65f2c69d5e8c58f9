"""Which subscripts are indices, and which are only labels.

`W_q` is a name like any other, while `\\rho_i` is a member of a family. That shows only in how the
subscripts are used, over all the formulas that are read together.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from derive.notation.reading import quantities
from derive.notation.reading import vocabulary as v
from derive.notation.reading.series import implicit_index
from derive.notation.reading.spelling import folded
from derive.notation.reading.tree import Node, family_name, full_name, spanning, walk

# Runs of index letters that are more often words.
_WORDS = frozenset(("in", "min", "lin", "link", "lim", "nl", "mm", "ml"))


@dataclass
class Families:
    indices: set[str] = field(default_factory=set)
    """Letters that are summed over, bound a sum, or are declared whole."""
    customary: frozenset[str] = frozenset()
    """Letters that are indices wherever they stand in a subscript."""
    variables: set[str] = field(default_factory=set)
    """Names that vary: what a named quantity may depend on."""
    summed: set[str] = field(default_factory=set)
    integrated: set[str] = field(default_factory=set)
    ranks: dict[str, set[int]] = field(default_factory=dict)
    """The numbers of indices that each family is seen with."""
    evident: set[str] = field(default_factory=set)
    """Families whose every single-letter subscript is an index."""
    labelled: set[str] = field(default_factory=set)
    """Names that are no member of a family, whatever their subscript."""
    templates: set[str] = field(default_factory=set)
    """The named quantities that depend on something that varies."""

    def survey(self, trees: Iterable[Node]) -> None:
        nodes = [unfolded(node) for tree in trees for node in walk(tree)]
        for node in nodes:
            self._note_variables(node)
        self.variables |= self.indices | self.customary
        for node in nodes:
            if node.kind == "name" and node.children:
                self._note_family(node)
        for node in nodes:
            if node.kind == "quantity" and (template := quantities.varying_template(node, self)):
                self.templates.add(template)

    def _note_variables(self, node: Node) -> None:
        if node.kind == "series":
            index, *limits = node.children[0].children[:3]
            self.summed.add(full_name(unfolded(index)) or implicit_index(node.children[1]) or "")
            self.indices |= {index.text, *self.summed}
            self.indices |= {full_name(n) for limit in limits for n in walk(limit) if n.kind == "name"}
        elif node.kind in ("subscript", "superscript"):
            shifted = [index for index in node.children if index.kind == "sum"]
            self.indices |= {n.text for index in shifted for n in walk(index) if n.kind == "name"}
        elif node.kind in ("sum", "product") and node.child("dots"):
            self._note_run(node)
        elif node.kind == "integral":
            self.integrated.add(full_name(node.children[1]))
            self.variables.add(full_name(node.children[1]))
        elif node.kind == "limit":
            self.variables.add(full_name(node.children[0]))
            self._note_sequence(node)
        elif node.kind in ("derivative", "point"):
            named = node.children[1::2] if node.kind == "derivative" else node.children[:-1:2]
            self.variables |= set(map(full_name, named))

    def _note_sequence(self, limit: Node) -> None:
        """In the limit of `P_K` as K grows, K is an index."""
        variable, point, body = limit.children
        labels = {node.text for node in walk(body) if node.kind == "subscript"}
        if point.text == "infty" and full_name(variable) in labels - {"t"}:
            self.indices.add(full_name(variable))

    def _note_run(self, run: Node) -> None:
        """In `x_1 + ... + x_N`, x is a family and N an index."""
        names = [unfolded(node) for node in walk(run) if node.kind == "name"]
        scripts = [(name, script) for name in names if (script := name.child("subscript"))]
        numbered = {family_name(name) for name, script in scripts if script.text.isdigit()}
        for name, script in scripts:
            if family_name(name) in numbered:
                self.ranks.setdefault(family_name(name), set()).add(max(len(script.children), 1))
                self.indices |= {node.text for node in walk(script) if node.kind == "name"}

    def _note_family(self, name: Node) -> None:
        scripts = [self._pieces(script, set()) for script in name.children]
        if not all(scripts) or full_name(name) in self.labelled:
            return
        pieces = [piece for script in scripts for piece in script]
        letters = {node.text for piece in pieces for node in walk(piece) if node.kind == "name"}
        used = letters & (self.indices | self.variables & (v.INDEX_LETTERS | {"t"}))
        if used:
            self.ranks.setdefault(family_name(name), set()).add(len(scripts[0]))
            if used & (self.indices | set("ijk")):
                self.evident.add(family_name(name))

    def members_indices(self, name: Node) -> list[Node] | None:
        """The indices, if the name is a member of a family."""
        ranks = self.ranks.get(family_name(name))
        if not ranks or full_name(name) in self.labelled:
            return None
        scripts = [
            self._pieces(script, ranks if at == 0 else set()) for at, script in enumerate(name.children)
        ]
        pieces = [piece for script in scripts for piece in script]
        if not all(scripts):
            return None
        if len(pieces) == 1 and pieces[0].kind == "name" and not self.is_index(pieces[0].text):
            return pieces if family_name(name) in self.evident and pieces[0].text != "q" else None
        return pieces

    def is_index(self, letter: str) -> bool:
        return letter in self.indices or (letter in self.variables and letter in v.INDEX_LETTERS | {"t"})

    def script_indices(self, script: Node) -> list[Node]:
        """The indices in a script of something that is no family's member; none, for a label."""
        pieces = self._pieces(script, set())
        letters = [node.text for piece in pieces for node in walk(piece) if node.kind == "name"]
        return pieces if not letters or any(map(self.is_index, letters)) else []

    def _pieces(self, script: Node, ranks: set[int]) -> list[Node]:
        """A script's indices: `ij` is two, `2n` one unless the family has two, and `net` none."""
        if len(script.children) != 1:
            return [] if any(map(self._is_word, script.children)) else list(script.children)
        (whole,) = script.children
        if whole.kind == "number" and len(whole.text) in ranks and 1 not in ranks and whole.text.isdigit():
            return [replace(whole, text=digit) for digit in whole.text]
        if self._is_word(whole) or any(node.text == "/" for node in walk(whole) if node is not whole):
            return []
        pieces = _cut(whole)
        scaled = pieces[0].kind == "number" and pieces[0].text not in ("0", "1")
        return [whole] if scaled and len(pieces) not in ranks else pieces

    def _is_word(self, index: Node) -> bool:
        if index.kind == "constant":
            return index.text != "infty"
        if index.kind != "product" or any(part.kind not in ("name", "constant") for part in index.children):
            return False
        letters = [part.text for part in index.children]
        if set(letters) <= self.indices:
            return False
        if "".join(letters) in _WORDS:
            return True
        return not (all if len(letters) > 2 else any)(map(self.is_index, letters))


def unfolded(node: Node) -> Node:
    """The name `mu2` as `mu` with the subscript 2."""
    if node.kind != "name" or node.children or (name := folded(node.text)) == node.text:
        return node
    stem, _, digits = name.partition("_")
    number = Node("number", node.end, node.end, digits)
    return replace(node, text=stem, children=(spanning("subscript", [number], digits),))


def _cut(index: Node) -> list[Node]:
    """The parts between which no sign stands: `ki+1` is `k` and `i+1`."""
    runs: list[list[Node]] = [[]]
    for term in index.children if index.kind == "sum" else [index]:
        implicit = term.kind == "product" and term.operands == term.children
        if implicit and all(factor.kind in ("name", "number") for factor in term.children):
            runs[-1].append(term.children[0])
            runs += [[factor] for factor in term.children[1:]]
        else:
            runs[-1].append(term)
    return [spanning("sum", run) if len(run) > 1 else run[0] for run in runs]
