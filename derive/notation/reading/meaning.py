"""From a tree to SymPy, with nothing evaluated."""

import re
from collections.abc import Callable
from fractions import Fraction

import sympy as sp

from derive.core.errors import UnreadableError
from derive.notation.reading import building as b
from derive.notation.reading import conditions, quantities
from derive.notation.reading.families import Families, unfolded
from derive.notation.reading.faults import ambiguous, unreadable
from derive.notation.reading.patterns import runs_around_dots, with_dots
from derive.notation.reading.series import implicit_index
from derive.notation.reading.standard import UNARY, standard
from derive.notation.reading.tree import Node, family_name, full_name, ungrouped, walk
from derive.notation.reading.typesetting import compact, typeset

_CONSTANTS = {"e": sp.E, "pi": sp.pi, "infty": sp.oo}
_USUAL_VARIABLES = frozenset(("x", "t", "u", "y", "z", "s", "tau"))


def _is_parity(where: Node) -> bool:
    return where.kind == "set" and where.text in ("even", "odd")


class Meaning:
    """The meaning of the trees of one source. In a claim symbols are real, and `mu2` is `mu_2`."""

    def __init__(self, source: str, families: Families, *, in_claim: bool = True) -> None:
        self.source, self.families, self.in_claim = source, families, in_claim
        self.doubts: list[str] = []
        """Why a counterexample might come of the reading, and not of the formula."""
        self.tending: dict[sp.Basic, sp.Expr] = {}
        """The limit that O and o refer to."""
        self.quantities: dict[str, Node] = {}
        """The named quantities met, by their names in SymPy."""
        self._running: list[Node] = []
        """The indices with subscripts, such as `n_1`, of the sums that are being read."""
        self._ranges: dict[str, tuple[Node, Node]] = {}
        """The limits of those sums, by index: a sum over `j != i` has the limits of i."""

    def __call__(self, node: Node) -> sp.Expr:
        rule: Callable[[Node], sp.Expr] | None = getattr(self, f"_{node.kind}", None)
        if rule is None:
            raise self.fault(node, "a number was expected here")
        return rule(node)

    def fault(self, node: Node, what: str, fix: str | None = None) -> UnreadableError:
        return unreadable(self.source, node.start, what, fix)

    def symbol(self, name: str) -> sp.Symbol:
        return sp.Symbol(name, real=True) if self.in_claim else sp.Symbol(name)

    def family(self, name: str) -> sp.IndexedBase:
        return sp.IndexedBase(b.FamilyName(name, real=True) if self.in_claim else name)

    def _number(self, node: Node) -> sp.Expr:
        return sp.Rational(Fraction(node.text))

    def _constant(self, node: Node) -> sp.Expr:
        return _CONSTANTS[node.text]

    def _group(self, node: Node) -> sp.Expr:
        return self(node.children[0])

    def _name(self, node: Node) -> sp.Expr:
        node = unfolded(node) if self.in_claim else node
        if full_name(node) in map(full_name, self._running):
            return self.symbol(full_name(node))
        indices = self._indices(node)
        if not indices:
            if (below := node.child("subscript")) and "," in below.text:
                self._refuse_index_in_label(node, below.text)
            return self.symbol(full_name(node))
        if family_name(node) in map(family_name, self._running) and any(map(b.free, indices)):
            raise self.fault(node, "this may be an index that is summed over", "Write out each factor.")
        if node.text == "delta" and len(indices) == 2 and "delta_" not in self.families.labelled:
            return sp.KroneckerDelta(*indices, evaluate=False)
        return self.family(family_name(node).removesuffix("_"))[indices]

    def _refuse_index_in_label(self, name: Node, label: str) -> None:
        if hidden := sorted(set(label.split(",")) & self._ranges.keys()):
            raise self.fault(
                name, f"the index {hidden[0]} stands in a label", "Give it a subscript of its own."
            )

    def _indices(self, name: Node) -> tuple[sp.Expr, ...]:
        return tuple(b.evaluated(self(index)) for index in self.families.members_indices(name) or ())

    def _call(self, node: Node) -> sp.Expr:
        name, order = unfolded(node.children[0]) if self.in_claim else node.children[0], node.child("order")
        arguments = [b.evaluated(self(child)) for child in node.children[1:] if child is not order]
        indices = self._indices(name)
        function = sp.Function(family_name(name) if indices else full_name(name))
        if not order:
            return function(*indices, *arguments)
        if len(arguments) > 1:
            raise self.fault(
                node, "the prime does not say which argument varies", r"Use \frac{\partial}{\partial x}."
            )
        (point,), times = arguments, b.evaluated(self(order.children[0]))
        variable = self.symbol(b.ARGUMENT)
        derivative = sp.Derivative(function(*indices, variable), (variable, times), evaluate=False)
        return b.at_point(derivative, variable, point)

    def _quantity(self, node: Node) -> sp.Expr:
        words = " ".join(part.text for part in node.children if part.kind == "mark")
        if set(re.findall(r"\b[A-Za-z]\b", words)) & self.families.indices:
            raise self.fault(
                node, "an index stands among words", "Take it out of the text, as in n \\text{ jobs}."
            )
        for numbers in (False, True):
            name, filling, all_indices = quantities.template(node, self.families, numbers=numbers)
            if name in self.families.templates:
                self.quantities[name] = node
                places = tuple(b.evaluated(self(place)) for place in filling)
                return self.family(name)[places] if all_indices else sp.Function(name)(*places)
        self.quantities[name := quantities.quantity_name(node)] = node
        return self.symbol(name)

    def _sum(self, node: Node) -> sp.Expr:
        terms: list[sp.Expr | None] = []
        sign = "+"
        for child in node.children:
            if child.kind == "operator":
                sign = child.text
            elif child.kind == "dots":
                terms.append(None)
            else:
                self._refuse_short_bar(child, terms)
                terms.append(self(child) if sign == "+" else b.negative(self(child)))
        return b.add(*self._filled(node, sp.Sum, terms))

    def _refuse_short_bar(self, term: Node, earlier: list[sp.Expr | None]) -> None:
        """In `x^2 + x|_0^1`, the bar may be meant for every term."""
        first = term.children[0] if term.kind == "product" else term
        if first.kind != "bar" or first.text != "term" or not earlier:
            return
        variables = set(self._variables_of_bar(first, self(first.children[0])))
        if any(variables & b.free(other) for other in earlier if other is not None):
            readings = "a bar on the last term alone", r"\left. the whole sum \right|"
            raise ambiguous(self.source, first.start, *readings)

    def _product(self, node: Node) -> sp.Expr:
        if runs := runs_around_dots(node):
            before, after = ([b.multiply(*map(self, run)) for run in side] for side in runs)
            if found := with_dots(sp.Product, before, after):
                return b.multiply(*found)
        factors = [None if child.kind == "dots" else self(child) for child in node.operands]
        return b.multiply(*self._filled(node, sp.Product, factors))

    def _filled(self, node: Node, operator: type, operands: list[sp.Expr | None]) -> list[sp.Expr]:
        shown = [operand for operand in operands if operand is not None]
        if len(shown) == len(operands):
            return shown
        at = operands.index(None)
        if len(shown) == len(operands) - 1 and (found := with_dots(operator, shown[:at], shown[at:])):
            return found
        return [self._dots(node.child("dots") or node)]

    def _dots(self, node: Node) -> sp.Expr:
        raise self.fault(node, "the terms around these dots do not fix one pattern", r"Use \sum or \prod.")

    def _fraction(self, node: Node) -> sp.Expr:
        return b.quotient(*map(self, node.children))

    def _power(self, node: Node) -> sp.Expr:
        return b.power(*map(self, node.children))

    def _root(self, node: Node) -> sp.Expr:
        degree = self(node.children[1]) if len(node.children) > 1 else sp.Integer(2)
        radicand = self(node.children[0])
        root = b.power(radicand, b.quotient(sp.S.One, degree))
        if degree.is_odd and radicand.is_Number and radicand < 0:
            return b.negative(b.power(-radicand, 1 / degree))
        if degree.is_odd and not radicand.is_Number:
            self.doubts.append("an odd root of a negative number is not taken to be real")
        return root

    def _binomial(self, node: Node) -> sp.Expr:
        return sp.binomial(*map(self, node.children), evaluate=False)

    def _modulo(self, node: Node) -> sp.Expr:
        return sp.Mod(*map(self, node.children), evaluate=False)

    def _factorial(self, node: Node) -> sp.Expr:
        return (sp.factorial if node.text == "!" else sp.factorial2)(self(node.children[0]), evaluate=False)

    def _abs(self, node: Node) -> sp.Expr:
        return UNARY[node.kind](self(node.children[0]), evaluate=False)

    _floor = _ceiling = _abs

    def _positive_part(self, node: Node) -> sp.Expr:
        return sp.Max(self(node.children[0]), sp.S.Zero, evaluate=False)

    def _function(self, node: Node) -> sp.Expr:
        return standard(self, node)

    def _indicator(self, node: Node) -> sp.Expr:
        return self._where(node.children, sp.S.One, sp.S.Zero)

    def _where(self, tests: tuple[Node, ...] | list[Node], value: sp.Expr, otherwise: sp.Expr) -> sp.Expr:
        holds = sp.And(*(conditions.condition(test, self) for test in tests))
        return sp.Piecewise((value, holds), (otherwise, True), evaluate=False)

    def _cases(self, node: Node) -> sp.Expr:
        rows = [
            (
                self(row.children[0]),
                conditions.condition(row.children[1], self) if row.children[1:] else sp.true,
            )
            for row in node.children
        ]
        return sp.Piecewise(*rows, evaluate=False)

    def _matrix(self, node: Node) -> sp.Expr:
        entries = [self(entry) for row in node.children for entry in row.children]
        return b.Grid(len(node.children[0].children), *entries)

    def _list(self, node: Node) -> sp.Expr:
        if node.text not in ("(", "[", "()", "[]"):
            raise self.fault(node, "a set or an interval cannot stand for a number")
        return b.Grid(len(node.children), *map(self, node.children))

    def _series(self, node: Node) -> sp.Expr:
        (index, low, high, *tests), body = node.children[0].children, node.children[1]
        index = unfolded(index) if self.in_claim else index
        name = full_name(index) or implicit_index(body)
        if not name:
            raise self.fault(
                node, "this does not say which index runs", "Write it as i = 1 below and N above."
            )
        sets = [test for test in tests if test.relations == ("in",) and not _is_parity(test.operands[1])]
        label = "".join(compact(typeset(test.operands[1])) for test in sets)
        operator, neutral = (sp.Sum, sp.S.Zero) if node.text == "sum" else (sp.Product, sp.S.One)
        tests = [test for test in tests if test not in sets]
        outer = self._running, self._ranges
        self._running = self._running + [index] * bool(index.children)
        self._ranges = self._ranges | {name: (low, high)}
        term = self._where(tests, self(body), neutral) if tests else self(body)
        self._running, self._ranges = outer
        if low.kind == high.kind == "unstated" and [test.relations for test in tests] == [("!=",)]:
            self.doubts.append("the range of a sum or an integral is not stated")
            low, high = self._ranges.get(full_name(tests[0].operands[1]), (low, high))
        if sets and any(part.text in self.families.indices for part in walk(sets[0].operands[1])):
            raise self.fault(sets[0], "a sum over a set that varies cannot be read", "Give its limits.")
        endless = high.text == "onwards" and not term.has(sp.Indexed)  # a family may well be finite
        limits = self._bound(low, "first", label), sp.oo if endless else self._bound(high, "last", label)
        return b.over_range(operator, term, (self.symbol(name), *limits))

    def _bound(self, limit: Node, end: str, label: str) -> sp.Expr:
        if limit.kind != "unstated":
            return self(limit)
        self.doubts.append("the range of a sum or an integral is not stated")
        return self.symbol(end + "_" * bool(label) + re.sub(r"\\math[a-z]+|\W", "", label))

    def _integral(self, node: Node) -> sp.Expr:
        body, variable, *limits = node.children
        if len(limits) != 1:
            bounds = list(map(self, limits))
        elif limits[0].kind == "set" and limits[0].text == "R":
            bounds = [-sp.oo, sp.oo]
        else:
            unstated = Node("unstated", node.start, node.end)
            bounds = [self._bound(unstated, end, compact(typeset(limits[0]))) for end in ("first", "last")]
        return b.over_range(sp.Integral, self(body), (self._variable(variable), *bounds))

    def _variable(self, name: Node) -> sp.Expr:
        variable = self(name)
        if not isinstance(variable, sp.Symbol | sp.Indexed):
            raise self.fault(name, "a variable was expected here")
        return variable

    def _limit(self, node: Node) -> sp.Expr:
        variable, point, body = self._variable(node.children[0]), *map(self, node.children[1:])
        if point.has(variable):
            raise self.fault(node, "the variable of this limit is also in the point that it tends to")
        return sp.Limit(body, variable, point, node.text or "+-")

    def _derivative(self, node: Node) -> sp.Expr:
        body, *rest = node.children
        orders = [
            (self._variable(variable), b.evaluated(self(order)))
            for variable, order in zip(rest[::2], rest[1::2], strict=True)
        ]
        if any(order.is_number and not (order.is_Integer and order > 0) for _, order in orders):
            raise self.fault(node, "the order of a derivative must be a positive whole number")
        return sp.Derivative(self(body), *orders, evaluate=False)

    def _primed(self, node: Node) -> sp.Expr:
        body = self(node.children[0])
        return sp.Derivative(body, self._unnamed_variable(node, body), evaluate=False)

    def _unnamed_variable(self, node: Node, body: sp.Expr) -> sp.Symbol:
        symbols = b.free(body)
        for likely in (self.families.integrated, {symbol.name for symbol in symbols}, _USUAL_VARIABLES):
            if len(found := [symbol for symbol in symbols if symbol.name in likely]) == 1:
                return found[0]
        fix = r"Name it, as in \frac{d}{dx} or |_{x=0}."
        raise self.fault(node, "this does not say which symbol is the variable", fix)

    def _variables_of_bar(self, node: Node, body: sp.Expr) -> list[sp.Expr]:
        named = next((point.children[:-1:2] for point in node.children[1:] if len(point.children) > 1), None)
        return list(map(self._variable, named)) if named else [self._unnamed_variable(node, body)]

    def _bar(self, node: Node) -> sp.Expr:
        body, points = self(node.children[0]), [point.children for point in node.children[1:]]
        if len(points) == 1 and len(points[0]) == 1 and ungrouped(points[0][0]).kind == "name":
            raise self.fault(node, "this bar does not say where to evaluate", "Write it as |_{x=a}.")
        variables = self._variables_of_bar(node, body)
        values = []
        for point in points:
            places = point[1::2] or point
            if len(places) != len(variables):
                raise self.fault(node, "the two ends of this bar name different variables")
            values.append(body)
            for variable, place in zip(variables, places, strict=True):
                values[-1] = b.at_point(values[-1], variable, self(place))
        return b.add(values[1], b.negative(values[0])) if len(values) > 1 else values[0]
