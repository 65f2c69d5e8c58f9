"""Conditions that an author left unsaid, written in SymPy's terms for the kernel to read like any other."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from derive.core.symbols import is_integer
from derive.verify.goal import ForEvery, Goal
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import BINDERS, Atom
from derive.verify.kernel.axioms import with_same_sign
from derive.verify.kernel.errors import NotWhole, Rejected, UnknownSign, require
from derive.verify.kernel.facts import Facts, Scope
from derive.verify.kernel.premises import Assumption, parts_of
from derive.verify.kernel.terms import Term, added, monomial
from derive.verify.kernel.variables import is_infinite, is_unknown

PREMISE = "premise"
"""Marks a divisor that arises when premises are combined."""

_RELATIONS = {
    sg.POSITIVE: sp.Gt,
    sg.NONNEGATIVE: sp.Ge,
    sg.NEGATIVE: sp.Lt,
    sg.NONPOSITIVE: sp.Le,
    sg.NONZERO: sp.Ne,
}
_FUNCTIONS = {
    "exp": sp.exp,
    "log": sp.log,
    "abs": sp.Abs,
    "gamma": sp.gamma,
    "floor": sp.floor,
    "root": sp.Pow,
    "power": sp.Pow,
}
_FUNCTIONS |= {
    "sin": sp.sin,
    "cos": sp.cos,
    "atan": sp.atan,
    "erf": sp.erf,
    "rgamma": lambda x: 1 / sp.gamma(x),
}
_BINDERS = {"sum": sp.Sum, "product": sp.Product, "integral": sp.Integral}


def is_excusable(error: UnknownSign) -> bool:
    """Whether it is a denominator that is zero only by accident, and not at some point of its range."""
    if error.denominator is None:
        return False
    bound = [variable for variable in error.term.free if variable.name[0] == "#"]
    generic = any(
        is_unknown(atom) or (atom.kind == "real" and atom.name[0] != "#") for atom in error.term.everywhere()
    )
    return not bound or (generic and all(variable.kind == "whole" for variable in bound))


class Writer:
    """Writes terms in the goal's own symbols."""

    def __init__(self, goal: Goal) -> None:
        stated = (*goal.assumptions, *goal.universal, *goal.premises)
        whole = sp.Tuple(goal.lhs, goal.rhs, *(part for each in stated for part in parts_of(each)))
        self.families = {base.label.name: base for base in whole.atoms(sp.IndexedBase)}
        labels = {base.label for base in self.families.values() if type(base.label) is not sp.Symbol}
        symbols = sorted(whole.atoms(sp.Symbol) - labels, key=lambda symbol: type(symbol) is sp.Symbol)
        self.symbols = {symbol.name: symbol for symbol in symbols}
        self.bound = {
            v for node in whole.atoms(sp.Sum, sp.Product, sp.Integral, sp.Subs) for v in node.variables
        }
        self.bound |= {node.args[1] for node in whole.atoms(sp.Limit)}
        taken = {symbol.name for symbol in whole.free_symbols if symbol.is_Symbol} | set(self.families)
        self.spare = [
            sp.Symbol(name) for name in (*"ijklmnrsuv", *(f"i_{n}" for n in range(9))) if name not in taken
        ]

    def nonzero(self, error: UnknownSign, in_case: bool) -> Assumption:
        written = error.denominator
        if in_case and isinstance(written, sp.Basic) and not written.free_symbols & self.bound:
            parts = sp.Add.make_args(written)
            left = sp.Add(*(part for part in parts if not part.could_extract_minus_sign()))
            right = sp.Add(*(-part for part in parts if part.could_extract_minus_sign()))
            is_simple = written.is_polynomial() and all(part.is_Atom or part.is_Mul for part in parts)
            sides = sorted((left, right), key=lambda side: side.is_number) if is_simple else (written, 0)
            return sp.Ne(*sides, evaluate=False)
        require(error.term.atoms, "a denominator is zero")
        return self.condition(error.term, sg.NONZERO, error.facts)

    def natural_range(self, error: Rejected) -> Assumption | None:
        """What a reader would supply, to remove this obstacle."""
        if isinstance(error, NotWhole):
            loose = [atom for atom in error.term.atoms if atom.kind == "real" and atom.name[0] != "#"]
            return is_integer(self.symbols[loose[0].name]) if loose else None
        if not isinstance(error, UnknownSign) or error.wanted not in _RELATIONS or error.is_choice:
            return None
        term, wanted, facts = error.term, error.wanted, error.facts
        if (
            any(variable.name[0] == "#" and variable.kind == "real" for variable in term.free)
            or not term.free
        ):
            return None
        if facts.shows(term, sg.ANY & ~wanted):
            return None
        factors = term.factors()[1]
        for factor, _ in factors if len(factors) > 1 or wanted == sg.NONZERO else ():
            if (
                factor.atom
                and factor.atom.kind in ("real", "whole", "member")
                and not facts.shows(factor, sg.NONNEGATIVE)
            ):
                return self.condition(factor, sg.POSITIVE, facts)
        if term.is_whole and wanted != sg.NONZERO:
            # A count may be supposed large enough, but not small enough.
            oriented = term if wanted & sg.POSITIVE else -term
            if all(c < 0 for c, powers in oriented.monomials if powers):
                return None
        if (
            any(atom.kind == "log" for atom in term.atoms)
            and (twin := with_same_sign(term, facts)) is not None
        ):
            term = twin.numerator if facts.shows(twin.denominator, sg.POSITIVE) else twin
        elif (
            len(term.atoms) == 1
            and term.atoms[0].kind == "log"
            and (scale := (term / term.atoms[0].term).value)
        ):
            term = (term.atoms[0].args[0] - 1) * scale
        return self.condition(term, wanted, facts)

    def condition(self, term: Term, signs: int, facts: Facts) -> Assumption:
        involved = set(term.free)
        scopes: list[Scope] = []
        for scope in reversed(facts.scopes):
            if scope.variable in involved:
                require(scope.variable.kind == "whole" and not scope.guide, "a condition on a continuum")
                scopes.insert(0, scope)
                involved.update(*(end.free for end in scope.ends))
        names = {scope.variable: symbol for scope, symbol in zip(scopes, self.spare, strict=False)}
        relation = self._relation(term, signs, names)
        if not scopes:
            return relation
        where = [
            compare(names[scope.variable], self.expression(end, names), evaluate=False)
            for scope in scopes
            for end, compare in zip(scope.ends, (sp.Ge, sp.Le), strict=False)
            if not is_infinite(end)
        ]
        if any(len(scope.ends) < 2 for scope in scopes):
            where += [
                self._relation(t, s, names) for t, s in facts.known if t.free & set(names) and s in _RELATIONS
            ]
        return ForEvery(tuple(names.values()), relation, sp.And(*where))

    def _relation(self, term: Term, signs: int, names: Mapping[Atom, sp.Symbol]) -> sp.Basic:
        """With what is added on one side and what is taken away on the other: `rho < 1`."""
        if not term.den.is_one():
            return _RELATIONS[signs](self.expression(term, names), 0, evaluate=False)
        if term.is_whole and signs == sg.POSITIVE and term.offset > 0:
            term, signs = term - 1, sg.NONNEGATIVE
        left = added(monomial(powers) * c for c, powers in term.monomials if c > 0)
        right = left - term
        if not left.atoms:
            left, right, signs = right, left, sg.negated(signs)
        elif len(left.num) == 2 and not right and left.offset:
            left, right = left - left.offset, right - left.offset
        return _RELATIONS[signs](self.expression(left, names), self.expression(right, names), evaluate=False)

    def expression(self, term: Term, names: Mapping[Atom, sp.Symbol]) -> sp.Expr:
        def polynomial(part: Term) -> sp.Expr:
            return sp.Add(
                *(
                    sp.Mul(
                        sp.Rational(int(c.p), int(c.q)),
                        *(self._atom(a, names) ** n for a, n in powers.items()),
                    )
                    for c, powers in part.monomials
                )
            )

        return polynomial(term) / polynomial(term.denominator)

    def _atom(self, atom: Atom, names: Mapping[Atom, sp.Symbol]) -> sp.Expr:
        if atom.kind in ("real", "whole"):
            require(atom in names or atom.name in self.symbols, "a bound variable has no name")
            return names.get(atom) or self.symbols[atom.name]
        if atom.kind in BINDERS:
            index = next(symbol for symbol in self.spare if symbol not in names.values())
            ends = (self.expression(end, names) for end in atom.args[1:])
            return _BINDERS[atom.kind](
                self.expression(atom.args[0], {**names, atom.index: index}), (index, *ends)
            )
        args = [self.expression(arg, names) for arg in atom.args]
        if atom.kind in ("member", "count"):
            return self.families[atom.name][tuple(args)]
        if atom.kind == "function":
            name, _, orders = atom.name.rpartition("'")
            slots = [sp.Symbol(f"x_{{{i}}}") if int(n) else args[i] for i, n in enumerate(orders.split(","))]
            value = sp.Function(name)(*slots)
            for slot, arg, order in zip(slots, args, map(int, orders.split(",")), strict=True):
                value = sp.Subs(sp.Derivative(value, (slot, order)), slot, arg) if order else value
            return value
        return {"pi": sp.pi, "euler": sp.EulerGamma, "infinity": sp.oo}.get(atom.kind) or _FUNCTIONS[
            atom.kind
        ](*args)


def tidied(conditions: tuple[Assumption, ...]) -> tuple[Assumption, ...]:
    """Without `x != 0` where `x > 0` follows it, and with `-1 < x < 1` as one."""

    def sides(kinds: Any) -> list[tuple[sp.Basic, ...]]:
        return [parts_of(each)[0].args for each in conditions if type(each) is kinds]

    strict = sides(sp.Gt) + sides(sp.Lt)
    discs = [x for x, bound in sides(sp.Lt) if bound == 1 and (x, -1) in sides(sp.Gt)]
    kept = []
    for each in conditions:
        if isinstance(each, sp.Lt) and each.lhs in discs and each.rhs == 1:
            kept.append(sp.Lt(sp.Abs(each.lhs), 1, evaluate=False))
        elif (isinstance(each, sp.Ne) and (each.args in strict or each.args[::-1] in strict)) or (
            isinstance(each, sp.Ge) and each.args in sides(sp.Gt)
        ):
            continue
        elif not (isinstance(each, sp.Gt) and each.lhs in discs and each.rhs == -1):
            kept.append(each)
    return tuple(kept)
