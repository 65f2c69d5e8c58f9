"""From a goal to the facts that it grants and the statement that it makes."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import sympy as sp

from derive.core.symbols import BigO, LittleO
from derive.verify.goal import Goal
from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.errors import require
from derive.verify.kernel.evidence import Evaluator, Operation, Statement
from derive.verify.kernel.expressions import Reader
from derive.verify.kernel.facts import Facts, Thrift
from derive.verify.kernel.limits import approach, limit, require_bounded
from derive.verify.kernel.premises import (
    Assumption,
    Unread,
    assumed,
    conjuncts,
    parts_of,
    whole_subject,
    with_premises,
)
from derive.verify.kernel.rules.deduction import narrowed
from derive.verify.kernel.substitution import aligned, substitute
from derive.verify.kernel.terms import INFINITY, ZERO, Term
from derive.verify.kernel.variables import is_infinite


@dataclass(frozen=True)
class Setting:
    """A goal, in one of the cases that its proof goes through."""

    goal: Goal
    reader: Reader
    facts: Facts
    symbols: tuple[sp.Symbol, ...]

    def case(self, term: Term, signs: int) -> "Setting":
        facts, fixed = narrowed(self.facts, term, signs)
        values = {
            symbol: substitute(self.reader.term(symbol, facts), fixed, facts) for symbol in self.symbols
        }
        changed = {
            symbol: value for symbol, value in values.items() if value != self.reader.atom(symbol).term
        }
        return replace(self, reader=replace(self.reader, values=changed), facts=facts)

    def statement(self) -> Statement:
        goal, facts = self.goal, self.facts
        require(goal.relation in sg.OF_RELATION, "an approximation is not proved")
        signs = sg.OF_RELATION[goal.relation]
        if goal.lhs.has(BigO, LittleO) or goal.rhs.has(BigO, LittleO):
            self._require_order()
            return Statement(ZERO, sg.NULL, facts)
        left, right = self.reader.extended(goal.lhs, facts), self.reader.extended(goal.rhs, facts)
        if is_infinite(left) or is_infinite(right):
            left, right = (side / INFINITY if is_infinite(side) else ZERO for side in (left, right))
        return Statement(aligned(left - right, facts), signs, facts)

    def _require_order(self) -> None:
        """Whatever the O and o terms on the left are, one on the right can make up the difference."""
        goal, facts = self.goal, self.facts
        points = {mark.args[1:] for side in (goal.lhs, goal.rhs) for mark in side.atoms(BigO, LittleO)}
        require(goal.relation == "=" and len(points) == 1, "not an equation of orders at one point")
        ((symbol, point),) = points
        centre, here = self.reader.extended(point, facts), self.reader.term(symbol, facts)
        require(symbol.is_Symbol and here.atom, "the variable is fixed")
        reached = (side for side in (1, -1) if not facts.shows((here - centre) * side, sg.NONPOSITIVE))
        sides = [1] if is_infinite(centre) else list(reached)
        require(sides, "the variable is fixed")
        whole = self.reader.counts(symbol, sp.Tuple(goal.lhs, goal.rhs))
        for side in sides:
            self._require_order_from(symbol, *approach(centre, side, facts, whole=whole))

    def _require_order_from(self, symbol: sp.Symbol, x: Atom, place: Term, facts: Facts) -> None:
        marks: list[Atom] = []

        def marker(expr: sp.Basic, size: Term) -> Term:
            marks.append(
                Atom("bounded" if isinstance(expr, BigO) else "vanishing", x.term, name=f"O{len(marks)}")
            )
            return marks[-1].term * size

        reader = replace(self.reader.binding(symbol, place), marker=marker)
        left = reader.term(self.goal.lhs, facts)
        given = len(marks)
        difference = left - reader.term(self.goal.rhs, facts)
        chosen = marks[given:]
        inside = {inner for atom in difference.atoms for arg in atom.args for inner in arg.everywhere()}
        require(chosen and inside.isdisjoint(chosen), "no order stands by itself on the right")
        difference = substitute(
            difference, dict.fromkeys(chosen[1:], ZERO) | {m: m.term for m in marks[: given + 1]}, facts
        )
        line = difference.linear_in(chosen[0])
        require(line and chosen[0] not in difference.denominator.atoms, "an order is not simply added")
        assert line is not None
        ratio = functions.divide(line[1], line[0], facts)
        if chosen[0].kind == "bounded":
            require_bounded(ratio, x, facts)
        else:
            require(not limit(ratio, x, facts), "the difference is not of smaller order")


def setting(
    goal: Goal, provided: tuple[Assumption, ...], termwise: bool, evaluate: Evaluator, thrift: Thrift
) -> tuple[Setting, Unread]:
    stated = [part for each in (*goal.assumptions, *goal.universal, *provided) for part in conjuncts(each)]
    sources = [goal.lhs, goal.rhs, *goal.premises, *(part for each in stated for part in parts_of(each))]
    nodes = list(dict.fromkeys(node for source in sources for node in sp.preorder_traversal(source)))
    labels = {node.label for node in nodes if isinstance(node, sp.IndexedBase)}
    symbols = tuple(
        node
        for node in nodes
        if isinstance(node, sp.Symbol) and (node not in labels or type(node) is sp.Symbol)
    )
    names: dict[sp.Basic, str] = {}
    for symbol in sorted(symbols, key=lambda symbol: type(symbol) is not sp.Symbol):
        require(not symbol.name.startswith("#"), "a name is reserved")
        names[symbol] = symbol.name if symbol.name not in names.values() else f"{symbol.name}#{len(names)}"
    require(len({label.name for label in labels}) == len(labels), "two families share a name")
    _require_independence(goal, nodes)
    operations = (sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Derivative)
    places = {node: place for place, node in enumerate(n for n in nodes if isinstance(n, operations))}

    def placed(key: Hashable, operation: Operation, facts: Facts) -> Term:
        assert isinstance(key, tuple)
        return evaluate((places[key[0]], *key[1:], facts.known, len(facts.scopes)), operation, facts)

    reader = Reader(placed, names, frozenset(map(whole_subject, stated)) | _running_indices(goal))
    facts, unread = assumed(stated, reader, Facts(termwise=termwise, thrift=thrift))
    return Setting(goal, reader, with_premises(goal.premises, reader, facts, unread), symbols), unread


def _running_indices(goal: Goal) -> set[sp.Basic]:
    """What stands only in premises, and as an index. To take it as whole only asks less of them."""

    def indices(premise: sp.Basic) -> set[sp.Basic]:
        bare = (i.as_coeff_Add()[1] for member in premise.atoms(sp.Indexed) for i in member.indices)
        return {symbol for symbol in bare if symbol.is_Symbol}

    stated = (part for each in (*goal.assumptions, *goal.universal) for part in parts_of(each))
    bound = {index for each in goal.universal for index in each.indices}
    elsewhere = sp.Tuple(goal.lhs, goal.rhs, *goal.assumptions).free_symbols
    elsewhere |= sp.Tuple(*stated).free_symbols - bound
    limits = sp.Tuple(goal.lhs, goal.rhs, *goal.assumptions, *goal.premises).atoms(sp.Limit)
    elsewhere |= {each.args[1] for each in limits}
    elsewhere = elsewhere.union(*(premise.free_symbols - indices(premise) for premise in goal.premises))
    return set().union(*map(indices, goal.premises)) - elsewhere


def _require_independence(goal: Goal, nodes: list[sp.Basic]) -> None:
    """A derivative holds every other symbol still, which is not what is meant if one is known to move."""
    for node in nodes:
        for variable in (v for v, _ in node.variable_count) if isinstance(node, sp.Derivative) else ():
            require(not node.expr.is_Symbol or node.expr == variable, "a name may hide a function")
            defined = {
                p.lhs for p in goal.premises if p.is_Relational and p.lhs.is_Symbol and p.rhs.has(variable)
            }
            require(not node.expr.has(*defined - {variable}), "a name may hide a function")
