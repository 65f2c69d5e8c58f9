"""From SymPy's expressions to normal forms. SymPy evaluates nothing; every part is shown to be defined."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.calculus import derivative_at
from derive.verify.kernel.errors import NotWhole, UnknownSign, require
from derive.verify.kernel.evidence import Evaluator, Operation
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.solver import Condition
from derive.verify.kernel.substitution import Body, aligned
from derive.verify.kernel.terms import Term, added, multiplied, number
from derive.verify.kernel.variables import is_infinite
from derive.verify.kernel.vocabulary import CONSTANTS, FUNCTIONS

MAX_ORDER = 60
"""The highest derivative that is taken a step at a time."""

_KINDS = {sp.Sum: "sum", sp.Product: "product", sp.Integral: "integral"}


@dataclass(frozen=True)
class Reader:
    evaluate: Evaluator
    names: Mapping[sp.Basic, str]
    whole: frozenset[sp.Basic] = frozenset()
    """The symbols, and the labels of the families, that are whole numbers."""
    values: Mapping[sp.Basic, Term] = field(default_factory=dict)
    members: tuple[tuple[Atom, Term], ...] = ()
    """Members of families that stand for something else, because a derivative is taken by them."""
    marker: Callable[[sp.Basic, Term], Term] | None = None
    """What stands for an O or an o of a given size."""

    def binding(self, symbol: sp.Basic, value: Term) -> "Reader":
        return replace(self, values={**self.values, symbol: value}, marker=None)

    def atom(self, symbol: sp.Symbol) -> Atom:
        return Atom("whole" if symbol in self.whole else "real", name=self.names[symbol])

    def counts(self, symbol: sp.Symbol, expr: sp.Basic) -> bool:
        """Whether a symbol takes whole values only: it is said to, or it is the end of a sum."""
        ends = (end for node in expr.atoms(sp.Sum, sp.Product) for each in node.limits for end in each[1:])
        return symbol in self.whole or any(
            end.has(symbol) and not end.has(sp.floor, sp.ceiling) for end in ends
        )

    def term(self, expr: sp.Basic, facts: Facts) -> Term:
        value = self.extended(expr, facts)
        require(not is_infinite(value), "infinity is not a number")
        return value

    def extended(self, expr: sp.Basic, facts: Facts) -> Term:
        """The value, which may be infinite."""
        if isinstance(expr, sp.Symbol):
            return self.values[expr] if expr in self.values else self.atom(expr).term
        if expr.is_Rational:
            return number(fmpq(expr.p, expr.q))
        if expr in CONSTANTS:
            return CONSTANTS[expr]
        if expr.is_Add:
            return added(self.term(arg, facts) for arg in expr.args)
        if expr.is_Mul:
            if len(expr.args) == 2 and expr.args[0] in (1, -1):
                return self.extended(expr.args[1], facts) * int(expr.args[0])
            return multiplied(self.term(arg, facts) for arg in expr.args)
        if expr.is_Pow:
            return self._power(expr, facts)
        if type(expr) in _KINDS:
            return self._over_range(expr, expr.limits, facts)
        if isinstance(expr, sp.Limit):
            return self._limit(expr, facts)
        if isinstance(expr, sp.Derivative):
            return self._derivative(expr, tuple(expr.variable_count), facts)
        if isinstance(expr, sp.Subs):
            inner = self
            for symbol, point in zip(expr.variables, expr.point, strict=True):
                require(symbol.is_Symbol, "a bar sets what is not a variable")
                inner = inner.binding(symbol, self.term(point, facts))
            return inner.term(expr.expr, facts)
        if isinstance(expr, sp.Piecewise):
            value = next((value for value, condition in expr.args if self.holds(condition, facts)), None)
            require(value is not None, "no case applies")
            return self.term(value, facts)
        if isinstance(expr, sp.Indexed):
            return self._member(expr, facts)
        if type(expr).__name__ in ("BigO", "LittleO") and self.marker:
            return self.marker(expr, self.term(expr.args[0], facts))
        args = [aligned(self.term(arg, facts), facts) for arg in expr.args]
        if isinstance(expr, AppliedUndef):
            return Atom("function", *args, name=f"{expr.name}'{','.join('0' * len(args))}").term
        require(type(expr) in FUNCTIONS, f"{type(expr).__name__} is not handled")
        require(len(args) == 1 or not isinstance(expr, sp.harmonic | sp.zeta), "an order is not handled")
        return FUNCTIONS[type(expr)](facts, *args)

    def condition(self, relation: sp.Basic, facts: Facts) -> Condition:
        require(relation.is_Relational, "not a relation")
        difference = self.term(relation.lhs, facts) - self.term(relation.rhs, facts)
        return aligned(difference, facts), sg.OF_RELATION[relation.rel_op]

    def holds(self, condition: sp.Basic, facts: Facts) -> bool:
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, sp.And | sp.Or):
            return (all if isinstance(condition, sp.And) else any)(
                self.holds(a, facts) for a in condition.args
            )
        if isinstance(condition, sp.Not):
            return not self.holds(condition.args[0], facts)
        if isinstance(condition, sp.Contains) and condition.args[1] == sp.S.Integers:
            if not (term := self.term(condition.args[0], facts)).is_whole and term.value is None:
                raise NotWhole(term)
            return term.is_whole
        return functions.chosen(*self.condition(condition, facts), facts)

    def _power(self, expr: sp.Pow, facts: Facts) -> Term:
        base, exponent = (aligned(self.term(arg, facts), facts) for arg in expr.args)
        if facts.evident(exponent) == sg.NEGATIVE:
            try:
                facts.need(base, sg.NONZERO)
            except UnknownSign as error:
                error.denominator = expr.base
                raise
        return functions.power(base, exponent, facts)

    def _member(self, expr: sp.Indexed, facts: Facts) -> Term:
        indices = [self.term(index, facts) for index in expr.indices]
        atom = Atom(
            "count" if expr.base.label in self.whole else "member", *indices, name=expr.base.label.name
        )
        for member, value in reversed(self.members):
            if (member.name, len(member.args)) == (atom.name, len(indices)) and all(
                functions.chosen(a - b, sg.NULL, facts) for a, b in zip(indices, member.args, strict=True)
            ):
                return value
        return atom.term

    def _operate(self, expr: sp.Basic, step: int, operation: Operation, facts: Facts) -> Term:
        return self.evaluate((expr, step, *self.values.values(), *self.members), operation, facts)

    def _over_range(self, expr: sp.Basic, limits: tuple[sp.Tuple, ...], facts: Facts) -> Term:
        if not limits:
            return self.term(expr.function, facts)
        require(len(limits[-1]) == 3, "a range has no ends")
        symbol, low, high = limits[-1]
        body = _remembered(lambda x, inner: self.binding(symbol, x)._over_range(expr, limits[:-1], inner))
        operation = Operation(_KINDS[type(expr)], body, self.extended(low, facts), self.extended(high, facts))
        value = self._operate(expr, len(limits), operation, facts)
        require(len(limits) == len(expr.limits) or not is_infinite(value), "infinity is not a number")
        return value

    def _limit(self, expr: sp.Limit, facts: Facts) -> Term:
        function, symbol, point, side = expr.args
        require(symbol.is_Symbol, "a limit is not in a variable")
        body = _remembered(lambda x, inner: self.binding(symbol, x).term(function, inner))
        direction = number({"+": 1, "-": -1, "+-": 0}[str(side)])
        whole = self.counts(symbol, function)
        operation = Operation("limit", body, self.extended(point, facts), direction, whole)
        return self._operate(expr, 0, operation, facts)

    def _derivative(self, expr: sp.Derivative, counts: tuple[sp.Tuple, ...], facts: Facts) -> Term:
        if not counts:
            return self.term(expr.expr, facts)
        variable, times = counts[-1]
        require(variable.is_Symbol or isinstance(variable, sp.Indexed), "a derivative is not by a variable")
        centre, order = self.term(variable, facts), self.term(times, facts)

        def body(x: Term, inner: Facts) -> Term:
            if variable.is_Symbol:
                return self.binding(variable, x)._derivative(expr, counts[:-1], inner)
            member = replace(self, members=())._member(variable, facts).atoms[0]
            moved = replace(self, members=(*self.members, (member, x)), marker=None)
            return moved._derivative(expr, counts[:-1], inner)

        if order.integer is not None and 0 <= order.integer <= MAX_ORDER:
            return derivative_at(body, centre, order.integer, facts)
        return self._operate(expr, len(counts), Operation("derivative", body, centre, order), facts)


def _remembered(body: Body) -> Body:
    values: dict[tuple[Term, Facts], Term] = {}

    def remembering(x: Term, facts: Facts) -> Term:
        if (x, facts) not in values:
            values[x, facts] = aligned(body(x, facts), facts)
        return values[x, facts]

    return remembering
