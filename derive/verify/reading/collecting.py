"""A claim's definitions, assumptions and premises, as SymPy, before any definition is put in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.core.errors import InputError
from derive.notation.reading import building as b
from derive.notation.reading import conditions
from derive.notation.reading import vocabulary as v
from derive.notation.reading.meaning import Meaning
from derive.notation.reading.statements import ARROWS, alters, may_restrict
from derive.notation.reading.tree import Node
from derive.verify.claim import Definition, Formula
from derive.verify.reading.definitions import Rule, places
from derive.verify.reading.gathering import Texts, defined, is_head, is_table
from derive.verify.reading.importing import Importer

_INSTEAD_OF_IMPLYING = "Assume both parts, or use 'or'. A condition on a family or a function may take 'for'."


@dataclass(frozen=True)
class Fact:
    """A condition or a premise, with the side conditions that were written after it."""

    holds: sp.Basic
    where: tuple[sp.Basic, ...] = ()
    premise: bool = False


@dataclass
class Collected:
    texts: Texts
    rules: list[Rule] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.imported = Importer(self.texts)

    def note_limits(self, text: str) -> None:
        """Record each `x \\to 0`, which O, o and `\\sim` refer to."""
        meaning = self.texts.meaning(text)
        for part in self.texts.trees[text].children:
            chain = part.children[0] if part.kind == "condition" else part
            if is_limit(chain) and (part.kind == "condition" or self.texts.roles[text]):
                variable, point = map(meaning, chain.operands)
                self.texts.tending[variable] = point
                if side := {"downarrow": ">", "uparrow": "<"}.get(chain.relations[0]):
                    self.facts.append(Fact(conditions.compare(variable, side, point)))

    def state(self, formula: Formula, *, premise: bool = False) -> None:
        if not isinstance(formula, str):
            holds = self.imported(sp.S(formula) if isinstance(formula, bool) else formula)
            if not isinstance(holds, sp.logic.boolalg.Boolean) or holds.is_Symbol:
                raise InputError(f"{formula} is not a condition", fix="Give a relation, such as x > 0.")
            self.facts += [Fact(part, premise=premise) for part in b.conjuncts(holds)]
            return
        with self.texts.placed(formula):
            tree, meaning = self.texts.trees[formula], self.texts.meaning(formula)
            if not premise:
                tree = replace(tree, children=tuple(_as_listed(part, meaning) for part in tree.children))
            where = self.side_conditions(tree, meaning)
            stated = [
                part
                for part in tree.children
                if part.kind not in ("condition", "remark") and not is_limit(part)
            ]
            if ors := [part for part in stated if part.kind == "connective" and part.text == "or"]:
                unintroduced = any(part.kind == "condition" and not part.text for part in tree.children)
                if unintroduced or len(stated) != 2 * len(ors) + 1:
                    what = "it is not clear how far this 'or' reaches"
                    raise meaning.fault(ors[0], what, "Give the alternatives an assumption of their own.")
                either = (conditions.condition(part, meaning) for part in stated if part.kind != "connective")
                self.facts.append(Fact(sp.Or(*either), where))
                return
            if arrow := next((part for part in stated if part.kind == "connective"), None):
                raise meaning.fault(arrow, "an implication cannot be assumed", _INSTEAD_OF_IMPLYING)
            links = [link for part in stated for link in conditions.links(part, meaning)]
            if links and not premise and not sp.Tuple(*links).has(sp.Indexed, AppliedUndef):
                _refuse_hypothesis(tree, meaning)
            self.facts += [Fact(link, where, premise) for link in links] or [Fact(each) for each in where]

    def side_conditions(self, tree: Node, meaning: Meaning) -> tuple[sp.Basic, ...]:
        """The conditions after a formula. `where x = ...` among them is a definition."""
        found: list[sp.Basic] = []
        for part in tree.children:
            inner = part.children[0] if part.kind == "condition" else None
            if part.kind == "remark":
                if alters(part):
                    what = f"the words '{part.text}' change the meaning"
                    raise meaning.fault(part, what, r"Say it in symbols, as in \text{for } x \ne 1.")
                if may_restrict(part, meaning.source):
                    self.texts.doubts.append(f"the words '{part.text}' may be a condition or a unit")
            elif not inner or inner.kind in ("name", "names") or is_limit(inner):
                continue
            elif part.text == "where" and inner.relations[:1] in (("=",), (":=",)) and _defines(inner):
                self._define_by_chain(inner, meaning, ())
            else:
                found += conditions.links(inner, meaning)
        return tuple(found)

    def define(self, definition: Definition) -> None:
        text = definition if isinstance(definition, str) else definition[0]
        tree, meaning = self.texts.trees[text], self.texts.meaning(text)
        with self.texts.placed(text):
            where = self.side_conditions(tree, meaning)
            for part in (part for part in tree.children if part.kind not in ("condition", "remark")):
                if not isinstance(definition, str):
                    self._bind(part, meaning, definition[1])
                elif part.kind == "chain" and _defines(part):
                    self._define_by_chain(part, meaning, where)
                elif part.kind == "chain":
                    self.facts += [Fact(link, where, True) for link in conditions.links(part, meaning)]
                else:
                    raise meaning.fault(part, "this defines nothing", r"Write it as \rho = \lambda/\mu.")

    def _define_by_chain(self, chain: Node, meaning: Meaning, where: tuple[sp.Basic, ...]) -> None:
        head, value = next(defined(Node("formula", 0, 0, children=(chain,))))
        self.add_rule(meaning(head), meaning(value or head), where)
        if len(chain.children) > 3:
            rest = Node("chain", chain.children[2].start, chain.end, children=chain.children[2:])
            if _defines(rest):
                self._define_by_chain(rest, meaning, where)
            else:
                self.facts += [Fact(link, where) for link in conditions.links(rest, meaning)]

    def add_rule(
        self, head: sp.Expr, value: sp.Expr, where: tuple[sp.Basic, ...] = (), *, foreign: bool = False
    ) -> None:
        parameters = self._parameters(head, value)
        about = [condition for condition in where if b.free(condition) & set(parameters)]
        self.facts += [Fact(condition) for condition in where if condition not in about]
        if isinstance(head, sp.Indexed):
            about = [condition for condition in about if not isinstance(condition, sp.Contains)]
        if parameters or not any(map(b.free, places(head))) or isinstance(head, sp.Indexed):
            self.rules.append(Rule(head, value, len(self.rules), parameters, sp.And(*about), foreign))
        else:
            self.facts.append(Fact(conditions.compare(head, "=", value), where, True))

    def _parameters(self, head: sp.Expr, value: sp.Expr) -> tuple[sp.Symbol, ...]:
        found = []
        letters = v.INDEX_LETTERS - self.texts.known.symbols | self.texts.families.summed
        for place in places(head):
            symbol = place.as_coeff_Add()[1]
            customary = symbol.is_Symbol and symbol.name in letters
            if symbol.is_Symbol and (isinstance(head, AppliedUndef) or customary or symbol in b.free(value)):
                found.append(symbol)
        others = set().union(*map(b.free, places(head))) - set(found)
        return () if others and isinstance(head, AppliedUndef) else tuple(dict.fromkeys(found))

    def _bind(self, node: Node, meaning: Meaning, value: Any) -> None:
        if not is_head(node):
            raise meaning.fault(node, "this is not a name that can be defined", "Name a symbol, P(z) or W_i.")
        head = meaning(node)
        if isinstance(value, sp.MatrixBase) and isinstance(head, sp.Indexed):
            value = value.tolist() if head.rank > 1 else list(value)
        if not is_table(value):
            self.add_rule(head, self._value(value), foreign=not isinstance(value, str))
            return
        for index, member in _members(value):
            place = meaning.family(head.name)[index] if head.is_Symbol else _at(head, index)
            if place is None:
                raise meaning.fault(node, f"this has too few indices for a list of depth {len(index)}")
            named = {
                old: sp.Integer(new) for old, new in zip(places(head), index, strict=False) if old.is_Symbol
            }
            self.add_rule(
                place, b.substitute(self._value(member), named), foreign=not isinstance(member, str)
            )
            self.rules[-1].tabled = True

    def _value(self, value: Any) -> sp.Expr:
        if not isinstance(value, str):
            return self.imported(value)
        with self.texts.placed(value):
            first, *rest = self.texts.trees[value].children
            if rest:
                raise self.texts.meaning(value).fault(rest[0], "a value must be one expression")
            return self.texts.meaning(value)(first)


def is_limit(node: Node) -> bool:
    return node.kind == "chain" and len(node.relations) == 1 and node.relations[0] in ARROWS


def _refuse_hypothesis(tree: Node, meaning: Meaning) -> None:
    """`x > 1 for y > 0` does not assume both."""
    for part in tree.children:
        inner = part.children[0] if part.kind == "condition" and part.text == "for" else None
        if inner and inner.kind not in ("name", "names") and not is_limit(inner):
            raise meaning.fault(part, "an implication cannot be assumed", _INSTEAD_OF_IMPLYING)


def _as_listed(part: Node, meaning: Meaning) -> Node:
    """In the assumption `a_i > 0, b_i > 0`, the second is no condition on the first."""
    if part.kind != "condition" or part.text or is_limit(part.children[0]):
        return part
    is_on_family = any(link.has(sp.Indexed) for link in conditions.links(part.children[0], meaning))
    return part.children[0] if is_on_family else part


def _defines(chain: Node) -> bool:
    return chain.children[2].kind != "values" and any(defined(Node("formula", 0, 0, children=(chain,))))


def _at(head: sp.Expr, index: tuple[int, ...]) -> sp.Expr | None:
    rest = places(head)[len(index) :]
    if len(index) > len(places(head)):
        return None
    return head.base[(*index, *rest)] if isinstance(head, sp.Indexed) else head.func(*index, *rest)


def _members(table: Any) -> Iterator[tuple[tuple[int, ...], Any]]:
    for key, member in table.items() if isinstance(table, Mapping) else enumerate(table, 1):
        index = key if isinstance(key, tuple) else (key,)
        if not all(hasattr(part, "__index__") for part in index):
            raise InputError(f"{key!r} cannot index a family", fix="Use whole numbers, or tuples of them.")
        if is_table(member):
            yield from (((*map(int, index), *deeper), value) for deeper, value in _members(member))
        else:
            yield tuple(map(int, index)), member
