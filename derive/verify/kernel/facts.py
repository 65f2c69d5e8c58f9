"""What is known at a place in a proof, and the signs that follow from it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

from derive.verify.kernel import axioms, solver
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.constants import sign_of_constant
from derive.verify.kernel.errors import Rejected, UnknownSign
from derive.verify.kernel.solver import Clause, Condition
from derive.verify.kernel.terms import ONE, Term
from derive.verify.kernel.variables import is_infinite, is_unknown, renamed

MAX_ATOMS = 60
"""The most atoms whose properties are put to the solver at once."""
UNSETTLED_WORK = 600


@dataclass(frozen=True)
class Universal:
    """A condition that holds at all values of its variables that meet `where`."""

    variables: tuple[Atom, ...]
    where: tuple[Condition, ...]
    condition: Condition


@dataclass(frozen=True)
class Scope:
    """A bound variable: between two ends, or else as near to some point as one likes."""

    variable: Atom
    ends: tuple[Term, ...]
    guide: "Callable[[Term, Facts], Term] | None" = field(default=None, compare=False)
    """Gives a term free of the variable, whose sign, unless zero, the first has near enough to the point."""


class Thrift:
    """Saves work. It may refuse a question, or give up the whole proof by raising, but never answers one."""

    def refuses(self, term: Term, wanted: int, facts: "Facts") -> bool:
        return False

    def spend(self, work: int) -> None:
        pass


@dataclass(frozen=True)
class Facts:
    known: tuple[Condition, ...] = ()
    universal: tuple[Universal, ...] = ()
    scopes: tuple[Scope, ...] = ()
    termwise: bool = False
    """Whether series and integrals of unknown terms are granted to converge, and to be taken term by term."""

    thrift: Thrift = field(default=Thrift(), compare=False, repr=False)
    cache: dict[Any, Any] = field(default_factory=dict, compare=False, repr=False)
    """What has been worked out under each set of facts in this proof."""

    @cached_property
    def memo(self) -> dict[Any, Any]:
        return self.cache.setdefault((self.known, self.universal, self.scopes), {})

    def _extended(self, **more: Any) -> "Facts":
        """More facts, under which all that these show still holds."""
        facts = replace(self, **more)
        if not facts.memo:
            facts.memo.update({key: value for key, value in self.memo.items() if _lasts(key, value)})
        return facts

    def assuming(self, term: Term, signs: int) -> "Facts":
        if signs in (sg.NEGATIVE, sg.NONPOSITIVE):
            term, signs = -term, sg.negated(signs)
        if signs in (sg.POSITIVE, sg.NONNEGATIVE) and term.atoms and term.den.is_one():
            scaled = term / abs(term.num.leading_coefficient())
            if (whole := scaled - scaled.offset).is_whole:
                least = (-scaled.offset).floor() + 1 if signs == sg.POSITIVE else (-scaled.offset).ceil()
                term, signs = whole - least, sg.NONNEGATIVE
        return self if (term, signs) in self.known else self._extended(known=(*self.known, (term, signs)))

    def has_in_scope(self, variable: Atom) -> bool:
        """Whether it is one of the goal's own variables, or is bound here."""
        return not variable.name.startswith("#") or any(scope.variable is variable for scope in self.scopes)

    def fresh(self, whole: bool) -> Atom:
        return Atom("whole" if whole else "real", name=f"#_{len(self.scopes)}")

    def between(self, low: Term, high: Term, *, whole: bool, ends: bool = True) -> tuple[Atom, "Facts"]:
        """A new variable in a range, with or without its ends."""
        if (key := ("between", low, high, whole, ends)) not in self.memo:
            variable = self.fresh(whole)
            inner = self._extended(scopes=(*self.scopes, Scope(variable, (low, high))))
            for end, direction in ((low, 1), (high, -1)):
                if not is_infinite(end):
                    gap = (variable.term - end) * direction
                    inner = inner.assuming(gap, sg.NONNEGATIVE if ends else sg.POSITIVE)
            self.memo[key] = variable, inner
        return self.memo[key]

    def naming(self, variables: tuple[Atom, ...]) -> "Facts":
        """The same facts, with more variables in scope, of which nothing is known."""
        return replace(self, scopes=(*self.scopes, *(Scope(variable, ()) for variable in variables)))

    def near(
        self, point: Term, guide: Callable[[Term, "Facts"], Term], *, whole: bool = False
    ) -> tuple[Atom, "Facts"]:
        variable = self.fresh(whole)
        return variable, self._extended(scopes=(*self.scopes, Scope(variable, (point,), guide)))

    def sign(self, term: Term) -> int:
        """`POSITIVE` or `NEGATIVE` if that is shown, and otherwise 0."""
        return next((sign for sign in (sg.POSITIVE, sg.NEGATIVE) if self.shows(term, sign)), 0)

    def need(self, term: Term, wanted: int) -> None:
        """Raise unless the term is shown to have one of the wanted signs."""
        if self.shows(term, wanted):
            return
        if wanted == sg.NONZERO and term:
            term = next((f for f, n in term.factors()[1] if n > 0 and not self.shows(f, wanted)), term)
        if wanted & sg.NONZERO and (guided := self._guided(term)):
            guided[1].need(guided[0], wanted & sg.NONZERO)
        raise UnknownSign(term, wanted, self)

    def shows(self, term: Term, wanted: int) -> bool:
        if term.value is not None:
            return bool(sg.of_number(term.value) & wanted)
        if (term, wanted) not in self.memo:
            self.memo[term, wanted] = False  # A question that leads back to itself is not settled.
            self.memo[term, wanted] = self._shows(term, wanted)
        return self.memo[term, wanted]

    def _shows(self, term: Term, wanted: int) -> bool:
        if not (evident := self.evident(term)) & ~wanted or not evident & wanted:
            return not evident & ~wanted
        if self.thrift.refuses(term, wanted, self):
            return False
        constant, factors = term.factors()
        if wanted == sg.NONZERO and (len(factors) > 1 or abs(factors[0][1]) > 1):
            return all(self.shows(factor, wanted) for factor, n in factors if n > 0)
        rest = ONE if constant > 0 else -ONE
        for factor, n in factors:
            signs = sg.raised(self._of_factor(factor), n)
            rest *= {sg.POSITIVE: ONE, sg.NEGATIVE: -ONE}.get(signs) or factor ** (n if n < 0 else 2 - n % 2)
        if ("bearing", rest) not in self.memo:
            self.memo["bearing", rest] = self.bearing_on(rest)
        return self._refutes([((rest, sg.ANY & ~wanted),), *self.memo["bearing", rest]])

    def _refutes(self, clauses: list[Clause]) -> bool:
        answer = solver.satisfiable(clauses)
        self.thrift.spend(4 + len(clauses) // 2 + (UNSETTLED_WORK if answer is None else 0))
        return answer is False

    def is_satisfiable(self) -> bool:
        """Whether the solver finds that the facts can hold together, at each kind of index covered."""
        for where in dict.fromkeys([(), *(each.where for each in self.universal)]):
            inner = replace(self, known=(*self.known, *where))
            ranges = [(condition,) for condition in inner.known]
            if where and solver.satisfiable(ranges) is False:
                continue
            clauses = ranges + [
                (*((term, sg.ANY & ~signs) for term, signs in each.where), each.condition)
                for each in self.universal
            ]
            clauses += inner.bearing_on(*(clause[-1][0] for clause in clauses))
            if clauses and not solver.satisfiable(clauses):
                return False
        return True

    def is_absurd(self) -> bool:
        """Whether the facts are shown to contradict each other."""
        stated: list[Clause] = [(condition,) for condition in self.known]
        if self.thrift.refuses(ONE, sg.NULL, self):
            return False
        return self._refutes(stated + self.bearing_on(*(term for term, _ in self.known)))

    def evident(self, term: Term) -> int:
        """The signs that a term may have, as far as is seen without the solver."""
        constant, factors = term.factors()
        powers = (sg.raised(self._of_factor(factor), n) for factor, n in factors)
        return reduce(sg.times, powers, sg.of_number(constant))

    def _of_factor(self, factor: Term) -> int:
        if factor not in self.memo:
            self.thrift.spend(1 + len(factor.num) // 8)
            self.memo[factor] = sg.ANY
            self.memo[factor] = self._of_polynomial(factor)
        return self.memo[factor]

    def _of_polynomial(self, factor: Term) -> int:
        if not factor.free and (sign := sign_of_constant(factor)) != sg.ANY:
            return sign
        signs = axioms.signs_of(factor.atom, self) if factor.atom else self._by_monomials(factor)
        for term, stated in self._conditions_on(factor):
            if signs in sg.EACH:
                return signs
            if term.atoms and term.den.is_one() and set(term.atoms) <= set(factor.atoms):
                coefficient, powers = term.monomials[0]
                scale = next((c / coefficient for c, same in factor.monomials if same == powers), 0)
                rest = factor - term * scale
                if scale and not (factor.atom and rest.atoms):
                    signs &= sg.plus(sg.times(sg.of_number(scale), stated), self._by_monomials(rest))
        if signs not in sg.EACH:
            with suppress(Rejected):
                if guided := self._guided(factor):
                    guide, outer = guided
                    signs &= outer.sign(guide) or (sg.NONZERO if outer.shows(guide, sg.NONZERO) else sg.ANY)
        if signs not in sg.EACH and (twin := axioms.with_same_sign(factor, self)) is not None:
            signs &= self.sign(twin) or self.evident(twin)
        return signs

    def _by_monomials(self, polynomial: Term) -> int:
        total = sg.NULL
        for coefficient, powers in polynomial.monomials:
            signs = (sg.raised(self._of_factor(atom.term), n) for atom, n in powers.items())
            total = sg.plus(total, reduce(sg.times, signs, sg.of_number(coefficient)))
            if total == sg.ANY:
                break
        return total

    def vanishes_at_centre(self, term: Term) -> bool:
        """Whether the term is zero at the point that one of its variables is near."""
        with suppress(Rejected):
            return (guided := self._guided(term)) is not None and not guided[0]
        return False

    def _guided(self, term: Term) -> "tuple[Term, Facts] | None":
        """A guide to the sign of a term near a point, if one neighbourhood serves all the inner variables."""
        involved = set(term.free)
        for place, scope in reversed(list(enumerate(self.scopes))):
            if scope.variable not in involved:
                continue
            if scope.guide:
                if any(scope.variable in end.free for s in self.scopes[place + 1 :] for end in s.ends
                       if s.variable in involved):  # fmt: skip
                    return None
                scopes = (*self.scopes[:place], Scope(scope.variable, ()), *self.scopes[place + 1 :])
                outer = self.memo.setdefault(("outside", place), replace(self, scopes=scopes))
                return scope.guide(term, self), outer
            if scope.variable.kind == "real" or not scope.ends or any(map(is_infinite, scope.ends)):
                return None
            involved.update(*(end.free for end in scope.ends))
        return None

    def _conditions_on(self, term: Term) -> list[Condition]:
        return [*self.known, *(condition for atom in term.atoms for condition in self._instances(atom))]

    def _instances(self, atom: Atom) -> list[Condition]:
        """The universal conditions, at those values of their variables that bring this atom in."""
        if self.universal and atom.args and ("instances", atom) not in self.memo:
            self.memo["instances", atom] = found = []
            for each in self.universal:
                for values in axioms.matches(each.condition[0], each.variables, atom):
                    with suppress(Rejected):
                        if all(self.shows(renamed(term, values), signs) for term, signs in each.where):
                            found.append((renamed(each.condition[0], values), each.condition[1]))
        return self.memo.get(("instances", atom), [])

    def bearing_on(self, *terms: Term) -> list[Clause]:
        """The facts that are linked to these terms, with the properties of every atom in them."""
        clauses: list[Clause] = []
        atoms = list(dict.fromkeys(atom for term in terms for atom in term.atoms))
        waiting = list(self.known)
        for place, atom in enumerate(atoms):
            if place == MAX_ATOMS:
                break
            topics = _topics(atom.term)
            linked = [condition for condition in waiting if not topics.isdisjoint(_topics(condition[0]))]
            waiting = [condition for condition in waiting if condition not in linked]
            new: list[Clause] = [(condition,) for condition in linked]
            if place < MAX_ATOMS // 3:
                new += [(condition,) for condition in self._instances(atom)]
            new += [((atom.term, self._of_factor(atom.term)),), *axioms.clauses(atom, atoms[:place], self)]
            clauses += new
            seen = (other for clause in new for term, _ in clause for other in term.atoms)
            atoms += [other for other in dict.fromkeys(seen) if other not in atoms]
        for factor, _ in (pair for term in terms for pair in term.factors()[1]):
            clauses.append(((factor, self._of_factor(factor)),))
        return clauses


def _topics(term: Term) -> set[Atom | str]:
    return {*term.free, *(atom.name for atom in term.everywhere() if is_unknown(atom))}


def _lasts(key: Any, value: Any) -> bool:
    """Whether an entry of a memo is a question answered yes, or a sign that is fully known."""
    return value is True or (isinstance(key, Term) and value in sg.EACH)
