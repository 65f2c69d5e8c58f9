"""A proof under construction: the steps so far, and the statement that they leave."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.evidence import Statement, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.rules import reduced
from derive.verify.kernel.terms import Term


@dataclass(frozen=True)
class Chain:
    statement: Statement
    steps: tuple[Step, ...] = ()

    @property
    def term(self) -> Term:
        return self.statement.term

    @property
    def facts(self) -> Facts:
        return self.statement.facts

    @property
    def equations(self) -> list[Term]:
        return [term for term, signs in self.facts.known if signs == sg.NULL and term.atoms]

    @property
    def is_recurrent(self) -> bool:
        """Whether some equation is known at every index or argument."""
        return any(each.condition[1] == sg.NULL for each in self.facts.universal)

    def then(self, rule: str, *args: Any, side: tuple[Step, ...] = ()) -> "Chain":
        """One more step. `side` proves all that it leaves but the last statement."""
        step = Step(rule, args, side)
        return Chain(reduced(self.statement, step)[-1], (*self.steps, step))

    def closed_by(self, last: Step) -> Step:
        for step in reversed(self.steps):
            last = replace(step, then=(*step.then, last))
        return last

    def standing(self, *terms: Term) -> Iterator[Atom]:
        """The atoms of these terms, at any depth, that mean something outside the sums that hold them."""
        in_scope = {scope.variable for scope in self.facts.scopes}
        atoms = dict.fromkeys(atom for term in terms for atom in term.everywhere())
        return (atom for atom in atoms if all(v.name[0] != "#" for v in atom.free - in_scope))
