"""A goal arranged for search: what to compare, what may be chosen, and what the choice must satisfy."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.core.symbols import BigO, LittleO
from derive.notation.reading.building import conjuncts
from derive.verify.counterexamples.ranges import Range
from derive.verify.evaluation.evaluator import Evaluator, Member
from derive.verify.evaluation.structure import symbols_in
from derive.verify.evaluation.values import NoValueError, is_exact
from derive.verify.goal import ForEvery, Goal

_x = sp.Symbol("x")
_FUNCTIONS = (sp.exp(-_x), 2 * sp.exp(-2 * _x), 1 / (1 + _x) ** 2, _x, 1 + _x**2, 1 - sp.exp(-_x))
_FAMILIES = (2 ** (-_x - 1), 2**-_x, 2 * 3 ** (-_x - 1), 1 / (1 + _x) ** 2, 1 + _x)


class UnsearchableError(Exception):
    """No point could be trusted as a counterexample to this goal. The message says why."""


class Problem:
    def __init__(self, goal: Goal, instances: dict[str, sp.Expr] | None = None) -> None:
        self.goal = goal
        self.instances = instances or {}
        """Formulas that were chosen for unknown functions and families, by name."""
        stated = [part for condition in goal.assumptions for part in conjuncts(condition)]
        self.whole = {c.args[0] for c in stated if isinstance(c, sp.Contains) and c.args[0].is_Symbol}
        self.conditions: list[sp.Basic] = []
        self.universal = [
            replace(rule, condition=part) for rule in goal.universal for part in conjuncts(rule.condition)
        ]
        self.functional: list[tuple[tuple[sp.Symbol, ...], sp.Basic]] = []
        """Conditions on unknown functions, each with the arguments for all of whose values it holds."""
        self.definitions: dict[sp.Symbol, list[sp.Expr]] = {}
        """Symbols that an equation fixes, each with its solutions."""
        self.ranges: dict[Any, Range] = {}
        for condition in stated:
            self._add(condition, stated, is_premise=False)
        for premise in goal.premises:
            self._add(premise, stated, is_premise=True)
        for rule in self.universal:
            if rule.where == sp.true:
                self._note_range(rule.condition, rule.indices)
        self.lhs, self.relation, self.rhs = self._comparison()
        self.unshared = _without_shared_terms(self.lhs, self.rhs)
        """The sides without the terms that both have, if there are any: a huge one could hide the rest."""
        self._require_independent_variables()
        self.symbols = list(sp.ordered(symbols_in(sp.Tuple(self.lhs, self.rhs))))

    def range_of(self, key: Any) -> Range:
        return self.ranges.get(key.name if isinstance(key, Member) else key, Range())

    def is_whole(self, key: Any) -> bool:
        return (key.name if isinstance(key, Member) else key) in self.whole

    def _add(self, condition: sp.Basic, stated: list[sp.Basic], is_premise: bool) -> None:
        calls = condition.atoms(AppliedUndef)
        places = [place for call in calls for place in call.args]
        indices = [i for member in condition.atoms(sp.Indexed) for i in member.indices] if is_premise else []
        indices += _recurring_limits(condition) if is_premise else []
        variables = tuple(sp.ordered(symbols_in(sp.Tuple(*places, *indices)) & symbols_in(condition)))
        if not variables:
            if not self._define(condition):
                self.conditions.append(condition)
                self._note_range(condition, ())
        elif not indices and all(place.is_Symbol or not symbols_in(place) for place in places):
            self.functional.append((variables, condition))
        elif all(_is_shift(place, variables) for place in places) and not condition.has(sp.Derivative):
            about = [
                c for c in stated if symbols_in(c) & set(variables) and not c.has(sp.Indexed, AppliedUndef)
            ]
            self.universal.append(ForEvery(variables, condition, sp.And(*about)))
        else:
            raise UnsearchableError("no function was found that satisfies the premises")

    def _define(self, equation: sp.Basic) -> bool:
        """Solve an equation for one of its symbols, so that it holds even at irrational values."""
        if not isinstance(equation, sp.Eq) or equation.has(sp.Indexed, AppliedUndef, sp.Derivative, sp.Limit):
            return False
        used = symbols_in(sp.Tuple(*(value for values in self.definitions.values() for value in values)))
        free = symbols_in(equation) - set(self.definitions)
        free -= used if symbols_in(equation) & set(self.definitions) else set()
        top, bottom = sp.together(equation.lhs - equation.rhs).as_numer_denom()
        options = [(top.as_poly(x), x) for x in sp.ordered(free) if top.is_polynomial(x) and top.has(x)]
        options = [(poly, x) for poly, x in options if poly is not None and poly.degree() > 0]
        if not options:
            return False
        poly, x = min(
            options, key=lambda pair: (pair[1] in self.whole, pair[0].degree(), pair[1] != equation.lhs)
        )
        if poly.degree() > 2 and not (poly.domain.is_ZZ or poly.domain.is_QQ):
            return False
        if not (roots := poly.real_roots() if poly.degree() > 2 else list(sp.ordered(sp.roots(poly)))):
            return False
        self.definitions[x] = roots
        self.conditions.append(sp.Ne(bottom * poly.LC(), 0, evaluate=False))
        return True

    def _note_range(self, condition: sp.Basic, indices: tuple[sp.Symbol, ...]) -> None:
        if isinstance(condition, sp.Contains) and isinstance(condition.args[0], sp.Indexed) and indices:
            self.whole.add(condition.args[0].base)
        if not isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            return
        for subject, end, side in ((condition.gts, condition.lts, 1), (condition.lts, condition.gts, -1)):
            if isinstance(subject, sp.Indexed) and subject.indices == indices:
                subject = subject.base
            elif not subject.is_Symbol or indices:
                continue
            with suppress(NoValueError, KeyError):
                if is_exact(value := Evaluator({}).value(end, {})):
                    included = isinstance(condition, sp.Le | sp.Ge)
                    self.ranges[subject] = self.range_of(subject).cut(value, side, included)

    def _comparison(self) -> tuple[sp.Expr, str, sp.Expr]:
        """The goal as a plain relation. A claim with O or o becomes one about the limit of a ratio."""
        lhs, relation, rhs = self.goal.lhs, self.goal.relation, self.goal.rhs
        if relation == "asymptotic":
            raise UnsearchableError("it does not say which variable tends to what")
        if not sp.Tuple(lhs, rhs).has(BigO, LittleO):
            return lhs, relation, rhs
        if not rhs.has(BigO, LittleO):
            lhs, rhs = rhs, lhs
        orders = {term: sp.Dummy() for term in sp.ordered(rhs.atoms(BigO, LittleO))}
        marked = rhs.xreplace(orders)
        gauge = sp.Add(
            *(sp.Abs(marked.diff(mark) * term.args[0], evaluate=False) for term, mark in orders.items())
        )
        kinds = {(type(term), *term.args[1:]) for term in orders}
        if relation != "=" or len(kinds) > 1 or gauge.has(*orders.values()) or lhs.has(LittleO):
            raise UnsearchableError("O and o are tested only as terms of one kind, added in an equation")
        kind, x, place = kinds.pop()
        gap = lhs.replace(BigO, lambda g, *_: g) - marked.xreplace(dict.fromkeys(orders.values(), 0))
        from_below = place.is_Rational and str(self.range_of(x).high) == str(place)
        ratio = sp.Limit(sp.Abs(gap, evaluate=False) / gauge, x, place, "-" if from_below else "+")
        return (ratio, "<", sp.oo) if kind is BigO else (ratio, "=", sp.S.Zero)

    def _require_independent_variables(self) -> None:
        """A derivative or limit in x holds the other symbols still, which an equation with x may forbid."""
        ties = [symbols_in(c) for c in (*self.goal.assumptions, *self.goal.premises) if isinstance(c, sp.Eq)]
        ties = [tie for tie in ties if not any(set(variables) & tie for variables, _ in self.functional)]
        for node in sp.Tuple(self.lhs, self.rhs).atoms(sp.Derivative, sp.Limit, sp.Integral):
            moving = {node.args[1]} if isinstance(node, sp.Limit) else {part[0] for part in node.args[1:]}
            if any(tie & moving and (tie - moving) & symbols_in(node.args[0]) for tie in ties):
                raise UnsearchableError(
                    "an equation ties its variable to another symbol; define that one with `let`"
                )


def _without_shared_terms(lhs: sp.Expr, rhs: sp.Expr) -> tuple[sp.Expr, ...]:
    left, right = (Counter(sp.Add.make_args(side)) for side in (lhs, rhs))
    rests = (left - right, right - left) if left & right else ()
    return tuple(sp.Add(*rest.elements(), evaluate=False) for rest in rests)


def _recurring_limits(premise: sp.Basic) -> list[sp.Expr]:
    """In a premise with sums to j and to j - 1, j is the index of a recurrence."""
    ends = {end for series in premise.atoms(sp.Sum, sp.Product) for end in series.limits[-1][1:]}
    shifted = {symbol for end in ends if end.is_Add for symbol in symbols_in(end)}
    return [end for end in ends & shifted if end.name.islower()]


def _is_shift(place: sp.Expr, variables: tuple[sp.Symbol, ...]) -> bool:
    return any((place - variable).expand().is_Integer for variable in (0, *variables))


def instances(goal: Goal) -> Iterator[Problem]:
    """The goal with formulas for its unknown functions and families, where single values will not do."""
    parts = sp.Tuple(goal.lhs, goal.rhs, *goal.assumptions, *(rule.condition for rule in goal.universal))
    unknowns = list(sp.ordered(parts.atoms(AppliedUndef, sp.Indexed)))
    names = sorted({_name(unknown) for unknown in unknowns})
    if goal.premises or not unknowns:
        return
    for first, stride in product(range(len(_FUNCTIONS)), range(min(len(names), 2))):
        chosen: dict[str, sp.Expr] = {}

        def instance(
            unknown: sp.Expr, first: int = first, stride: int = stride, chosen: Any = chosen
        ) -> sp.Expr:
            is_family = isinstance(unknown, sp.Indexed)
            stock, places = (_FAMILIES, unknown.indices) if is_family else (_FUNCTIONS, unknown.args)
            formula = stock[(first + stride * names.index(_name(unknown))) % len(stock)]
            letters = sp.symbols("i j k l" if is_family else "x y z w")[: len(places)]
            shown = unknown.base[letters] if is_family else unknown.func(*letters)
            chosen[str(shown)] = sp.Mul(*(formula.subs(_x, letter) for letter in letters))
            return sp.Mul(*(formula.subs(_x, place) for place in places))

        def filled(expr: sp.Basic, instance: Any = instance) -> sp.Basic:
            return expr.replace(lambda node: isinstance(node, AppliedUndef | sp.Indexed), instance)

        everywhere = [
            filled(sp.Implies(rule.where, rule.condition)).xreplace(
                dict.fromkeys(rule.indices, sp.Integer(n))
            )
            for rule in goal.universal
            for n in (*range(1, 9), 30)
        ]
        everywhere += [
            filled(condition).subs(dict.fromkeys(variables, sp.Rational(n, 2)))
            for variables, condition in Problem(goal).functional
            for n in (1, 2, 5, 20)
        ]
        assumptions = (*map(filled, goal.assumptions), *everywhere)
        yield Problem(
            Goal(filled(goal.lhs), goal.relation, filled(goal.rhs), assumptions, lenient=goal.lenient), chosen
        )


def _name(unknown: sp.Expr) -> str:
    return str(unknown.base if isinstance(unknown, sp.Indexed) else unknown.func)
