"""Goals from links: definitions put in, facts sorted, and a goal for each entry and each listed index."""

from collections.abc import Iterator
from itertools import product

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.core.errors import UnreadableError
from derive.core.symbols import is_integer
from derive.notation.reading import building as b
from derive.notation.reading import conditions, matrices
from derive.notation.reading import vocabulary as v
from derive.verify.goal import ForEvery, Goal
from derive.verify.reading.collecting import Collected, Fact
from derive.verify.reading.definitions import MAX_UNROLLED, Definitions, key_of, places, settled
from derive.verify.reading.links import Link
from derive.verify.reading.measures import account_for_jumps

Values = dict[sp.Basic, sp.Basic]


class GoalMaker:
    def __init__(self, collected: Collected, links: list[Link], *, lenient: bool) -> None:
        self.collected, self.links, self.lenient = collected, links, lenient
        self.definitions = Definitions(collected.rules, collected.texts.doubts)
        account_for_jumps(collected, self.definitions)
        self.facts = [*collected.facts, *map(Fact, collected.imported.flags)]
        for rule in self.definitions.recursive:
            where = () if rule.where is sp.true else b.conjuncts(rule.where)
            self.facts.append(Fact(conditions.compare(rule.head, "=", rule.value), where, True))
        self.dependent = self._dependent_names()

    def goals(self) -> Iterator[Goal]:
        for link, values, lhs, rhs in self.sides():
            granted = self._sorted([*self.facts, *link.granted], values, lhs, rhs)
            chosen = tuple((str(index), str(value)) for index, value in values.items())
            yield Goal(lhs, link.relation, rhs, *granted, self.lenient, chosen)

    def sides(self) -> Iterator[tuple[Link, Values, sp.Expr, sp.Expr]]:
        """For each goal, its link, the values of its listed indices, and its two sides."""
        for link in self.links:
            plain = [fact.holds for fact in (*self.facts, *link.granted) if not fact.where]
            for values in self._instances(sp.Tuple(link.lhs, link.rhs), plain):
                sides = [matrices.worked_out(self._final(side, values)) for side in (link.lhs, link.rhs)]
                if missing := self.definitions.unlisted(sp.Tuple(*sides)):
                    raise UnreadableError(
                        f"{missing[0]} is not among the values listed", fix="Give its index a value."
                    )
                yield from ((link, values, *pair) for pair in matrices.paired(*sides))

    def _final(self, expr: sp.Basic, values: Values) -> sp.Basic:
        return b.with_named_arguments(self.definitions(b.substitute(self._with_arguments(expr), values)))

    def _dependent_names(self) -> dict[object, tuple[sp.Basic, ...]]:
        """In `dy/dx`, a y with no definition is a function of x, and so it is everywhere else."""
        found: dict[object, dict[sp.Basic, None]] = {}
        stated = [
            *(sp.Tuple(link.lhs, link.rhs) for link in self.links),
            *(fact.holds for fact in self.facts),
        ]
        stated += [fact.holds for link in self.links for fact in link.granted]
        stated += [rule.value for rule in self.collected.rules if not rule.foreign]
        calls = {call.name: call for expr in stated for call in expr.atoms(AppliedUndef)}
        calls |= {
            rule.head.name: rule.head for rule in self.collected.rules if isinstance(rule.head, AppliedUndef)
        }
        for derivative in sorted({d for expr in stated for d in expr.atoms(sp.Derivative)}, key=str):
            subject, variables = derivative.expr, [variable for variable, _ in derivative.variable_count]
            key = key_of(subject)
            if not key or isinstance(subject, AppliedUndef) or self.definitions.defines(subject):
                continue
            if key not in map(key_of, variables):
                usual = calls[key[0]].args[key[1] :] if key[0] in calls else ()
                found.setdefault(key, {}).update(
                    dict.fromkeys(usual if set(variables) <= set(usual) else variables)
                )
                if key[0] not in calls and not any(fact.premise for fact in self.facts):
                    self.collected.texts.doubts.append(
                        f"nothing says how {subject} depends on {variables[0]}"
                    )
        return {key: tuple(variables) for key, variables in found.items()}

    def _with_arguments(self, expr: sp.Basic) -> sp.Basic:
        def applied(part: sp.Basic) -> sp.Basic:
            key = key_of(part)
            return (
                sp.Function(key[0])(*places(part), *self.dependent[key])
                if key and key in self.dependent
                else part
            )

        return b.transformed(expr, applied) if self.dependent else expr

    def _instances(self, expr: sp.Basic, tests: list[sp.Basic]) -> list[Values]:
        """The values of its free indices at which a formula about listed families has all its members."""
        if not any(rule.tabled for rule in self.collected.rules):
            return [{}]
        members = self.definitions.unlisted(expanded := self._final(expr, {}))
        keys = [p for member in members for rule in self.definitions.table(member) for p in places(rule.head)]
        numbers = [int(key) for key in keys if key.is_Integer]
        indices = sorted({s for member in members for s in _indices(member)} & b.free(expanded), key=str)
        if not indices or not numbers:
            return [{}]
        span = range(min(numbers) - 1, max(numbers) + 2)
        if len(span) ** len(indices) > MAX_UNROLLED:
            raise UnreadableError(
                "the listed families have too many combinations of indices", fix="Fix some."
            )
        found = []
        for choice in product(map(sp.Integer, span), repeat=len(indices)):
            values: Values = dict(zip(indices, choice, strict=True))
            relevant = (test for test in tests if b.free(test) & set(indices) and not test.has(sp.Indexed))
            allowed = all(settled(self._final(test, values)) is not sp.false for test in relevant)
            if allowed and not self.definitions.unlisted(self._final(expr, values)):
                found.append(values)
        return found or [{}]

    def _sorted(
        self, facts: list[Fact], values: Values, *sides: sp.Expr
    ) -> tuple[tuple[sp.Basic, ...], tuple[ForEvery, ...], tuple[sp.Eq, ...]]:
        """The assumptions, the conditions on families, and the premises."""
        assumptions: list[sp.Basic] = []
        universal: list[ForEvery] = []
        premises: list[sp.Eq] = []
        for fact in facts:
            for holds, where, indices in self._readings(fact, values):
                about = [test for test in where if b.free(test) & (set(indices) | _arguments(holds))]
                assumptions += [test for test in where if test not in about]
                about = [
                    test for test in about if not (isinstance(test, sp.Contains) and test.args[0] in indices)
                ]
                if fact.premise and isinstance(holds, sp.Eq) and not about:
                    premises.append(holds)
                elif indices:
                    universal.append(ForEvery(indices, holds, sp.And(*about)))
                elif fact.premise and isinstance(holds, sp.Eq):
                    premises.append(holds)
                    assumptions += about
                else:
                    assumptions += [holds, *about]
        stated = sp.Tuple(*sides, *assumptions, *premises, *(each.condition for each in universal))
        assumptions += self._fixed_members(stated)
        held = {index for each in universal for index in each.indices} | {
            i for p in premises for i in _free_indices(p)
        }
        whole = _whole(sp.Tuple(*sides, *assumptions)) | _whole(stated) - held
        assumptions += [is_integer(symbol) for symbol in sorted(whole, key=str)]
        kept = (_simple(condition) for condition in dict.fromkeys(assumptions))
        return tuple(dict.fromkeys(c for c in kept if c is not sp.true)), tuple(universal), tuple(premises)

    def _readings(
        self, fact: Fact, values: Values
    ) -> Iterator[tuple[sp.Basic, list[sp.Basic], tuple[sp.Symbol, ...]]]:
        """The fact with definitions put in, its side conditions, and the indices that it runs over."""
        letters = v.INDEX_LETTERS | {s.name for test in fact.where for s in b.free(test)}
        letters |= {name for name in self.collected.texts.families.indices if name.islower()}
        letters -= self.collected.texts.known.symbols
        indices = tuple(index for index in _free_indices(fact.holds) if index.name in letters)
        outer = {old: new for old, new in values.items() if old not in indices}
        for own in self._instances(fact.holds, list(fact.where)) if indices else [{}]:
            holds, *where = (self._final(part, outer | own) for part in (fact.holds, *fact.where))
            left = tuple(index for index in indices if index in b.free(holds))
            if self.definitions.unlisted(holds):
                continue
            if isinstance(holds, sp.Rel) and holds.has(b.Grid, b.Determinant):
                entries = matrices.paired(*map(matrices.worked_out, holds.args))
                yield from ((holds.func(*entry, evaluate=False), where, left) for entry in entries)
            else:
                yield holds, where, left

    def _fixed_members(self, stated: sp.Basic) -> list[sp.Basic]:
        """`p_0 = 1 - rho` still says something of a sum over the `p_i`."""
        remaining = {
            key_of(part) for part in stated.atoms(sp.Indexed, AppliedUndef) if any(map(b.free, places(part)))
        }
        rules = (
            rule for key in sorted(filter(None, remaining)) for rule in self.definitions.by_key.get(key, ())
        )
        return [
            conditions.compare(rule.head, "=", self.definitions(rule.head))
            for rule in rules
            if not rule.parameters and self.definitions(rule.head) != rule.head
        ]


def _simple(condition: sp.Basic) -> sp.Basic:
    """A condition between plain numbers is true or false."""
    numbers = condition.args and all(arg.is_Rational or isinstance(arg, sp.Set) for arg in condition.args)
    return settled(condition) if numbers else condition


def _indices(member: sp.Basic) -> set[sp.Symbol]:
    if isinstance(member, sp.Indexed):
        return b.free(member)
    # A subscripted function has its indices first.
    letters = {symbol for symbol in b.free(member) if symbol.name in v.INDEX_LETTERS}
    return b.free(member.args[0]) | letters if member.name.endswith("_") else letters


def _free_indices(expr: sp.Basic) -> list[sp.Symbol]:
    members = [
        m
        for m in expr.atoms(sp.Indexed, AppliedUndef)
        if m.is_Indexed or m.name.endswith("_") or "cdot" in m.name
    ]
    return sorted({symbol for member in members for symbol in _indices(member)} & b.free(expr), key=str)


def _arguments(expr: sp.Basic) -> set[sp.Symbol]:
    return {symbol for call in expr.atoms(AppliedUndef) for symbol in b.free(call)}


def _whole(expr: sp.Basic) -> set[sp.Symbol]:
    """The free symbols that are an index, the limit of a sum, or the order of a derivative."""
    counts = [limit for series in expr.atoms(sp.Sum, sp.Product) for limit in series.limits[0][1:]]
    counts += [order for derivative in expr.atoms(sp.Derivative) for _, order in derivative.variable_count]
    counts += [index for delta in expr.atoms(sp.KroneckerDelta) for index in delta.args]
    found = {symbol for symbol in _free_indices(expr) if symbol.name != "t"}
    while counts:
        count = counts.pop()
        if count.is_Symbol:
            found.add(count)
        elif isinstance(count, sp.Add | sp.Mul | sp.Min | sp.Max):
            counts += count.args
    return found & b.free(expr)
