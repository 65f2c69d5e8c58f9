"""A glance at a statement in floats, to save looking for a proof of what is false. It never settles anything."""

import math
from collections.abc import Iterator
from itertools import islice, product
from random import Random

from derive.verify.kernel import signs as sg
from derive.verify.kernel.evidence import Statement
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.solver import Condition
from derive.verify.kernel.terms import Atom, Term

TRIES, ENOUGH = 40, 8
_TOLERANCE = 1e-7
_LONGEST = 40
_FUNCTIONS = {
    "exp": math.exp, "log": math.log, "abs": abs, "root": math.pow, "power": math.pow, "gamma": math.gamma,
    "rgamma": lambda x: 0.0 if x <= 0 and x == int(x) else 1 / math.gamma(x), "pi": lambda: math.pi,
    "sin": math.sin, "cos": math.cos, "atan": math.atan, "erf": math.erf,
}  # fmt: skip


class _Point:
    """Values for variables and members of families, drawn as they are asked for."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.bound: dict[Atom, float] = {}

    def _drawn(self, atom: Atom, *indices: float) -> float:
        family, member = Random(f"{self.seed}{atom.name}"), Random(f"{self.seed}{atom.name}{indices}")
        if atom.kind in ("whole", "count"):
            return member.randrange(-1, 8)
        size = family.choice((0.12, 0.9, 0.9, 0.9, 4.0, 4.0, -2.0 if self.seed % 3 == 0 else 1.7))
        return size * member.uniform(0.3 if indices else 0.05, 1)

    def _of_atom(self, atom: Atom) -> float:
        if atom.kind in ("sum", "product"):
            low, high = (round(self.value(end)) for end in atom.args[1:])
            if high - low > _LONGEST:
                raise OverflowError
            terms = [self.at({atom.index: k}).value(atom.args[0]) for k in range(low, high + 1)]
            return math.fsum(terms) if atom.kind == "sum" else math.prod(terms)
        if atom in self.bound:
            return self.bound[atom]
        args = [float(self.value(arg)) for arg in atom.args]
        drawn = atom.kind in ("real", "whole", "member", "count")
        return self._drawn(atom, *args) if drawn else _FUNCTIONS[atom.kind](*args)  # type: ignore[operator]

    def at(self, values: dict[Atom, float]) -> "_Point":
        point = _Point(self.seed)
        point.bound = self.bound | values
        return point

    def _monomials(self, term: Term) -> list[float]:
        values = {atom: self._of_atom(atom) for atom in term.atoms}
        return [
            float(c) * math.prod(values[a] ** n for a, n in powers.items()) for c, powers in term.monomials
        ]

    def value(self, term: Term) -> float:
        top = math.fsum(self._monomials(term))
        return top if term.den.is_one() else top / math.fsum(self._monomials(term.denominator))

    def sign(self, term: Term) -> int:
        """`NULL` for whatever is within rounding of zero."""
        parts = self._monomials(term)
        if not abs(math.fsum(parts)) > _TOLERANCE * (math.fsum(map(abs, parts)) + _TOLERANCE):
            return sg.NULL
        return sg.POSITIVE if self.value(term) > 0 else sg.NEGATIVE

    def meets(self, conditions: tuple[Condition, ...]) -> bool:
        return all(self.sign(term) & signs for term, signs in conditions)

    def meets_all(self, facts: Facts) -> bool:
        return self.meets(facts.known) and all(
            not point.meets(each.where) or point.meets((each.condition,))
            for each in facts.universal
            for values in product(range(9 if len(each.variables) < 3 else 3), repeat=len(each.variables))
            for point in [self.at(dict(zip(each.variables, values, strict=True)))]
        )


def looks_false(statement: Statement) -> bool:
    facts = statement.facts
    if any(each.condition[1] == sg.NULL for each in facts.universal):
        return False

    def signs() -> Iterator[int]:
        for point in map(_Point, range(TRIES)):
            try:
                if point.meets_all(facts):
                    yield point.sign(statement.term)
            except (ArithmeticError, ValueError):
                continue
            except KeyError:  # An integral, a series or an unknown function.
                return

    return any(not sign & (statement.signs | sg.NULL) for sign in islice(signs(), ENOUGH))
