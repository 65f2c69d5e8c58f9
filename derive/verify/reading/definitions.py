"""Definitions, and putting them into a formula without capture."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.core.errors import UnreadableError
from derive.notation.reading import building as b

MAX_UNROLLED = 10_000

Key = tuple[str, int]


def key_of(expr: sp.Basic) -> Key | None:
    """What a definition of this would define: a name, and its number of indices or arguments."""
    if isinstance(expr, sp.Indexed):
        return f"{expr.base.name}_", expr.rank
    if isinstance(expr, AppliedUndef):
        return f"{expr.name}()", len(expr.args)
    return (expr.name, 0) if type(expr) is sp.Symbol else None


def places(expr: sp.Basic) -> tuple[sp.Expr, ...]:
    return expr.indices if isinstance(expr, sp.Indexed) else expr.args


def named_parts(expr: sp.Basic) -> set[sp.Basic]:
    return b.free(expr) | expr.atoms(sp.Indexed, AppliedUndef)


@dataclass(eq=False)
class Rule:
    """`head = value` for all values of the parameters that meet `where`."""

    head: sp.Expr
    value: sp.Expr
    position: int
    parameters: tuple[sp.Symbol, ...] = ()
    where: sp.Basic = sp.true
    foreign: bool = False
    """Whether the value is a SymPy object, whose symbols may be those of another notation."""
    tabled: bool = False
    renames: bool = field(default=False, init=False)
    """As in `("mu", mu/C)`: the paper's name, in terms of the model's own symbol of that name."""

    @cached_property
    def uses(self) -> set[sp.Basic]:
        return (named_parts(self.value) | named_parts(self.where)) - set(self.parameters)

    @cached_property
    def base_cases(self) -> set[sp.Basic]:
        """The fixed members that the others are stated in: `p_0` in `p_n = rho^n p_0`."""
        own = {part for part in self.uses if key_of(part) == key_of(self.head) and part != self.head}
        varying = self.value.atoms(sp.Symbol) - b.free(self.value) | set(self.parameters)
        return {part for part in own if not b.free(part) & varying}

    def match(self, target: sp.Basic) -> tuple[dict[sp.Basic, sp.Basic], list[sp.Basic]] | None:
        """The parameters' values, and the equations that must hold for the head to be the target."""
        values: dict[sp.Basic, sp.Basic] = {}
        equations = []
        for pattern, place in zip(places(self.head), places(target), strict=True):
            unset = [symbol for symbol in self.parameters if pattern.has(symbol) and symbol not in values]
            if unset:
                values[unset[0]] = place if pattern == unset[0] else place - (pattern - unset[0])
            elif (gap := sp.expand(place - pattern.xreplace(values))) != 0:
                if gap.is_number:
                    return None
                equations.append(sp.Eq(place, pattern.xreplace(values), evaluate=False))
        return None if target in self.base_cases else (values, equations)


@dataclass(frozen=True)
class _Scope:
    position: int
    bound: frozenset[sp.Basic] = frozenset()
    """Names that are variables in this text, whatever their definitions."""
    held: frozenset[sp.Basic] = frozenset()
    """Those that are variables in the definitions that it uses too: rho, in `dW/d rho`."""
    foreign: bool = False
    starts: tuple[tuple[sp.Basic, sp.Basic], ...] = ()
    """The lower limit of each sum that this is inside."""

    def binding(self, *variables: sp.Basic, start: sp.Basic | None = None) -> "_Scope":
        starts = self.starts + (((variables[0], start),) if start is not None else ())
        return replace(self, bound=self.bound | set(variables), starts=starts)

    def holding(self, *variables: sp.Basic) -> "_Scope":
        return replace(self.binding(*variables), held=self.held | set(variables))


class Definitions:
    """A name means its latest definition before the place of use, or failing that the first one after."""

    def __init__(self, rules: list[Rule], doubts: list[str]) -> None:
        self.doubts = doubts
        self.by_key: dict[Key | None, list[Rule]] = {}
        self.recursive: list[Rule] = []
        self._done: dict[tuple[sp.Basic, _Scope], sp.Basic] = {}
        self._end = len(rules)
        rules = [rule for rule in rules if rule.head != rule.value]
        for rule in rules:
            self.by_key.setdefault(key_of(rule.head), []).append(rule)
        circular = [rule for rule in reversed(rules) if self._reaches(rule)]
        for rule in circular:
            rule.renames = rule.foreign and all(other.foreign for other in circular if other is not rule)
        for rule in circular:
            if not rule.renames and self._reaches(rule):
                self.by_key[key_of(rule.head)].remove(rule)
                self.recursive.append(rule)

    def __call__(self, expr: sp.Basic) -> sp.Basic:
        """The expression with every definition put in."""
        return self._expanded(expr, _Scope(self._end))

    def defines(self, expr: sp.Basic) -> bool:
        return bool(self.by_key.get(key_of(expr)))

    def unlisted(self, expr: sp.Basic) -> list[sp.Basic]:
        """The members that remain of families that were given as lists."""
        members = (part for part in expr.atoms(sp.Indexed, AppliedUndef) if self.table(part))
        return sorted(members, key=sp.default_sort_key)

    def table(self, member: sp.Basic) -> list[Rule]:
        return [rule for rule in self.by_key.get(key_of(member), ()) if rule.tabled]

    def _candidates(self, target: sp.Basic, scope: _Scope) -> Iterator[Rule]:
        rules = [r for r in self.by_key.get(key_of(target), ()) if not (r.renames and scope.foreign)]
        earlier = [rule for rule in reversed(rules) if rule.position < scope.position]
        later = [rule for rule in rules if rule.position > scope.position]
        itself = [rule for rule in rules if rule.position == scope.position]
        yield from sorted((*earlier, *itself, *later), key=lambda rule: len(rule.parameters))

    def _reaches(self, start: Rule) -> bool:
        seen, waiting = set(), [start]
        while waiting:
            rule = waiting.pop()
            for part in rule.uses:
                for other in self._candidates(part, _Scope(rule.position, foreign=rule.foreign)):
                    if not (found := other.match(part)):
                        continue
                    if other is start:
                        return True
                    if other not in seen:
                        seen.add(other)
                        waiting.append(other)
                    if not found[1] and other.where is sp.true:
                        break
        return False

    def _expanded(self, expr: sp.Basic, scope: _Scope) -> sp.Basic:
        if expr in scope.bound or isinstance(expr, sp.IndexedBase) or (not expr.args and not expr.is_Symbol):
            return expr
        if (expr, scope) not in self._done:
            self._done[expr, scope] = self._expand(expr, scope)
        return self._done[expr, scope]

    def _expand(self, expr: sp.Basic, scope: _Scope) -> sp.Basic:
        if isinstance(expr, sp.Sum | sp.Product):
            return self._series(expr, scope)
        if (bound := b.binding(expr)) and bound[2]:
            body, variable, others = bound
            if isinstance(expr, sp.Integral):
                inside = self._expanded(body, scope.binding(variable))
            else:
                inside = self._varying(body, variable, scope)
            return b.rebound(expr, inside, variable, [self._expanded(other, scope) for other in others])
        if isinstance(expr, sp.Derivative):
            return self._derivative(expr, scope)
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr, scope)
        expr = b.rebuilt(expr, [self._expanded(arg, scope) for arg in expr.args])
        return self._looked_up(expr, scope) if self.defines(expr) else expr

    def _looked_up(self, target: sp.Expr, scope: _Scope) -> sp.Expr:
        branches = []
        for rule in self._candidates(target, scope):
            if not (found := rule.match(target)):
                continue
            values, equations = found
            if equations and (rule.tabled or not _may_be_reached(equations, scope)):
                continue
            inner = _Scope(rule.position, scope.held | set(values), scope.held, rule.foreign)
            holds = settled(sp.And(*equations, b.substitute(self._expanded(rule.where, inner), values)))
            if holds is not sp.false:
                branches.append((self._value(rule, values, inner), holds))
            if holds is sp.true:
                break
        if not branches or (
            all(holds.has(sp.Eq) for _, holds in branches) and branches[-1][1] is not sp.true
        ):
            return target
        if branches[0][1] is sp.true:
            return branches[0][0]
        rest = [] if branches[-1][1] is sp.true else [(target, sp.true)]
        return sp.Piecewise(*branches, *rest, evaluate=False)

    def _value(self, rule: Rule, values: dict[sp.Basic, sp.Basic], scope: _Scope) -> sp.Expr:
        value = b.substitute(self._expanded(rule.value, scope), values)
        # Members of a list can be looked up only now that their indices are known.
        return self._listed(value) if values and self.unlisted(value) else value

    def _listed(self, expr: sp.Basic) -> sp.Basic:
        return self._expanded(expr, _Scope(self._end, frozenset(b.free(expr))))

    def _series(self, expr: sp.Expr, scope: _Scope) -> sp.Expr:
        body, (index, *limits) = b.over_range(expr.func, expr.function, *expr.limits[:-1]), expr.limits[-1]
        low, high = (self._expanded(limit, scope) for limit in limits)
        # A definition that mentions a free symbol of the index's name must not be caught by the sum.
        stand_in = sp.Symbol(f"{index.name} in {len(scope.starts)} {scope.position}", real=True)
        term = self._expanded(b.substitute(body, {index: stand_in}), scope.binding(stand_in, start=low))
        if any(member.has(stand_in) for member in self.unlisted(term)):
            first, last = b.evaluated(low), b.evaluated(high)
            if first.is_Integer and last.is_Integer and last - first < MAX_UNROLLED:
                each = (b.substitute(body, {index: sp.Integer(n)}) for n in range(first, last + 1))
                terms = [self._expanded(term, scope) for term in each]
                return (b.add if isinstance(expr, sp.Sum) else b.multiply)(*terms)
        if index in b.free(term):
            self.doubts.append(
                f"{index} is the index of a sum, and was read as another {index} in a definition"
            )
            index = b.fresh(index, term.atoms(sp.Symbol))
        return b.over_range(expr.func, b.substitute(term, {stand_in: index}), (index, low, high))

    def _varying(self, body: sp.Expr, variable: sp.Expr, scope: _Scope) -> sp.Expr:
        """The body as a function of the variable, which its own definition then does not replace."""
        inside = self._expanded(body, scope.holding(variable))
        if (behind := b.free(self._expanded(variable, scope)) - b.free(variable)) and behind <= b.free(
            inside
        ):
            names = " and ".join(sorted(map(str, behind)))
            what = f"{variable} varies here, but which of {names} in its definition stays fixed is not said"
            raise UnreadableError(what, fix=f"Write the formula in terms of {variable}.")
        return inside

    def _derivative(self, expr: sp.Derivative, scope: _Scope) -> sp.Expr:
        pairs = [
            (self._indexed(variable, scope), self._expanded(n, scope)) for variable, n in expr.variable_count
        ]
        variables = [variable for variable, _ in pairs]
        if not scope.foreign and (at_point := self._at_point(expr, scope)):
            return self._expanded(at_point, scope)
        for variable in variables:
            inside = self._varying(expr.expr, variable, scope.holding(*set(variables) - {variable}))
            if not scope.foreign and not inside.has(variable):
                _refuse_fixed_argument(expr.expr)
        result = sp.Derivative(inside, *((variable, b.evaluated(n)) for variable, n in pairs), evaluate=False)
        points = {variable: self._expanded(variable, scope) for variable in variables}
        for variable, point in points.items():
            result = result if point == variable else sp.Subs(result, variable, point)
        return result

    def _at_point(self, expr: sp.Derivative, scope: _Scope) -> sp.Expr | None:
        """`dG(1)/dz`, which is the derivative of G at 1, and not that of a constant."""
        call = expr.expr
        absent = [variable for variable, _ in expr.variable_count if not call.has(variable)]
        if not isinstance(call, AppliedUndef) or not absent:
            return None
        stems = {getattr(variable, "base", variable).name.partition("_")[0] for variable in absent}
        if vectors := [p for p in call.args if p.is_Symbol and re.sub("(bold|vec)$", "", p.name) in stems]:
            raise UnreadableError(
                f"{vectors[0]} may be a vector that holds {absent[0]}", fix="Write out the arguments."
            )
        numbered = [at for at in _arguments(call) if call.args[at].is_number]
        for rule, at in product(self._candidates(call, scope), numbered):
            if rule.head.args[at] in absent and not rule.foreign:
                return _taken_at(expr, at, rule.head.args[at])
        if numbered and len(_arguments(call)) == len(absent) == 1 and not self.defines(call):
            self.doubts.append(f"the derivative of {call} was read as one taken at that point")
            return _taken_at(expr, numbered[0], absent[0])
        return None

    def _indexed(self, variable: sp.Expr, scope: _Scope) -> sp.Expr:
        return b.rebuilt(variable, [self._expanded(arg, scope) for arg in variable.args])

    def _cases(self, expr: sp.Piecewise, scope: _Scope) -> sp.Expr:
        rows = []
        for value, condition in expr.args:
            holds = settled(self._expanded(condition, scope))
            if holds is not sp.false:
                rows.append((self._expanded(value, scope), holds))
            if holds is sp.true:
                break
        return (
            sp.Piecewise(*rows, evaluate=False)
            if rows and rows[0][1] is not sp.true
            else rows[0][0]
            if rows
            else sp.nan
        )


def _arguments(call: sp.Basic) -> range:
    """Their places. A subscripted function has its index first."""
    return range(call.name.endswith("_"), len(call.args))


def _refuse_fixed_argument(constant: sp.Expr) -> None:
    """The derivative of `2 G(1)` is zero as it stands, which its author hardly means."""
    for call in sorted(constant.atoms(AppliedUndef), key=str):
        if any(call.args[at].is_number for at in _arguments(call)):
            raise UnreadableError(
                f"the derivative of {call} has two readings, that of a constant and one taken at that point",
                fix=r"Write it as G'(1), or with a bar, as in \frac{d}{dz} G(z)\big|_{z=1}.",
            )


def _taken_at(derivative: sp.Derivative, at: int, variable: sp.Expr) -> sp.Expr:
    """The derivative with the variable as its call's argument there, and that argument put in afterwards."""
    call = derivative.expr
    general = call.func(*call.args[:at], variable, *call.args[at + 1 :])
    moving = sp.Derivative(general, *derivative.variable_count, evaluate=False)
    return b.at_point(moving, variable, call.args[at])


def settled(condition: sp.Basic) -> sp.Basic:
    return condition if b.free(condition) or condition.has(sp.Indexed, AppliedUndef) else _truth(condition)


def _truth(condition: sp.Basic) -> sp.Basic:
    if isinstance(condition, sp.Rel | sp.Contains):
        return condition.func(*map(b.evaluated, condition.args))
    return condition.func(*map(_truth, condition.args)) if condition.args else condition


def _may_be_reached(equations: list[sp.Basic], scope: _Scope) -> bool:
    """Whether a sum's index passes through the value at which a member has its own definition."""
    for equation in equations:
        lowest = b.evaluated(b.substitute(equation.lhs - equation.rhs, dict(scope.starts)))
        if not (lowest.is_number and lowest <= 0):
            return False
    return True
