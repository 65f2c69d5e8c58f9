"""Proving a statement: the cheap routes first."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import BINDERS, Atom
from derive.verify.kernel.errors import UnknownSign
from derive.verify.kernel.evidence import Statement, Step
from derive.verify.kernel.rules import reduced
from derive.verify.kernel.terms import ZERO, Term, monomial, number
from derive.verify.kernel.variables import is_unknown
from derive.verify.search import inequalities, monotony, termwise
from derive.verify.search.algebra import root_of
from derive.verify.search.chains import Chain
from derive.verify.search.equations import combined, instantiated, weighed
from derive.verify.search.operations import Finder
from derive.verify.search.provisos import PREMISE
from derive.verify.search.relations import related
from derive.verify.search.sampling import looks_false
from derive.verify.search.splitting import splits

EVIDENT = Step("evident")
_POWERS = ("exp", "product", "power")
MAX_DEPTH = 4
"""How many inductions, comparisons and the like may stand one inside another."""


@dataclass(frozen=True)
class Prover:
    finder: Finder
    may_divide: bool
    """Whether a divisor that arises from the equations may become a proviso."""
    depth: int = 0
    inducted: tuple[Atom, ...] = ()

    def deeper(self) -> "Prover":
        return replace(self, depth=self.depth + 1)

    def prove(self, statement: Statement) -> Step | None:
        if is_evident(statement):
            return EVIDENT
        if statement.term.value is not None:
            return Step("absurd") if self.depth and statement.facts.is_absurd() else None
        effort, start = self.finder.effort, Chain(statement)
        seen = len(effort.obstacles)
        if looks_false(statement.term, statement.signs, statement.facts):
            sizes = (atom.args[0] for atom in start.standing(start.term) if atom.kind == "abs")
            effort.obstacles += [
                UnknownSign(x, sg.POSITIVE, start.facts) for x in sizes if x.atom and not self.depth
            ]
            return None
        start = inequalities.cleared(start)
        with effort.within(0.4):
            if proof := self._directly(start):
                return proof
        with effort.within(0.7):
            start = related(start, self.finder)
        # A closed form of a recurrence needs induction, which following the premises further cannot replace.
        inductive = not self.inducted and bool(self._counts(start))
        with effort.within(0.4 if inductive else 0.7):
            if proof := next(
                filter(None, self._by_equations(start, (False,) if inductive else (False, True))), None
            ):
                return proof
        if start.facts.shows(start.term, start.statement.signs):
            return start.closed_by(EVIDENT)
        obstacles = effort.obstacles[seen:]
        asked = any(isinstance(error, UnknownSign) and error.denominator == PREMISE for error in obstacles)
        if self.depth >= MAX_DEPTH or (asked and not self.depth):
            return None
        tactics: list[Callable[[Prover, Chain], Iterator[Step | None]]] = [
            Prover._by_signs,
            termwise.compared,
            inequalities.by_tangents,
            inequalities.by_hypothesis,
            inequalities.by_completion,
            inequalities.by_convexity,
            Prover._by_logarithms,
            monotony.by_uniqueness,
            Prover._by_induction,
            monotony.by_monotony,
        ]
        kinds = {atom.kind for atom in start.term.everywhere()}
        if "integral" in kinds or kinds.isdisjoint(("sum", "product", "gamma")):
            tactics[-2:] = reversed(tactics[-2:])
        if inductive:
            tactics.append(lambda prover, chain: self._by_equations(chain, (True,)))
        for tactic in tactics:
            with effort.within(0.75 if self.depth else 0.6), effort.trying():
                if proof := next(filter(None, tactic(self.deeper(), start)), None):
                    return start.closed_by(proof)
        for term, signs in splits(obstacles, start.facts)[:1] if self.depth else ():
            if proof := self.deeper().by(start.statement, "cases", term, signs):
                return start.closed_by(proof)
        return None

    def by(self, statement: Statement, rule: str, *args: object) -> Step | None:
        """One inference, and proofs of all that it leaves."""
        with self.finder.effort.trying():
            proofs = []
            for each in reduced(statement, Step(rule, args)):
                if (proof := self.prove(each)) is None:
                    return None
                proofs.append(proof)
            return Step(rule, args, tuple(proofs))
        return None

    def _directly(self, chain: Chain) -> Step | None:
        """By the equations as they stand, or at the indices in play, with every sum left alone."""
        effort = self.finder.effort
        if chain.statement.signs != sg.NULL:
            return None
        seen = len(effort.obstacles)
        after = weighed(chain, effort)
        if after.term and (more := instantiated(chain, effort, deeper=False)).steps != chain.steps:
            after = weighed(more, effort)
        del effort.obstacles[seen:]
        return None if after.term else after.closed_by(EVIDENT)

    def _by_equations(self, chain: Chain, depths: tuple[bool, ...]) -> Iterator[Step | None]:
        return (
            each.closed_by(EVIDENT) for each in self._reductions(chain, depths) if is_evident(each.statement)
        )

    def _reductions(self, chain: Chain, depths: tuple[bool, ...]) -> Iterator[Chain]:
        """The statement as the equations reduce it, with more and more instances of the premises."""
        effort = self.finder.effort

        def settled(each: Chain) -> Chain:
            after = combined(each, effort, self.may_divide)
            if (
                after.term
                and after.steps != each.steps
                and (again := related(after, self.finder)).steps != after.steps
            ):
                return combined(again, effort, self.may_divide)
            return after

        yield chain
        if chain.equations and not depths[0]:
            yield settled(chain)
        if chain.is_recurrent:
            for deeper in depths:
                if (more := instantiated(chain, effort, deeper=deeper)).steps != chain.steps:
                    yield settled(related(more, self.finder))
                for each in (
                    () if deeper or self.depth >= MAX_DEPTH else termwise.with_premises(self.deeper(), more)
                ):
                    yield weighed(each, effort)
                    yield settled(related(each, self.finder))

    def _by_signs(self, chain: Chain) -> Iterator[Step | None]:
        """Cases, by the sign of what stands in an absolute value or a reciprocal factorial."""
        for atom in chain.standing(chain.term):
            if atom.kind in ("abs", "rgamma") and (atom.kind == "abs" or atom.args[0].is_whole):
                x = atom.args[0]
                prover = replace(self, depth=self.depth - (len(chain.facts.known) < 12))
                yield prover.by(
                    chain.statement, "cases", x, sg.POSITIVE if atom.kind == "rgamma" else sg.NONNEGATIVE
                )
                return

    def _by_logarithms(self, chain: Chain) -> Iterator[Step | None]:
        if (
            chain.statement.signs == sg.NULL
            and self.depth == 1
            and any(a.kind == "log" for a in chain.term.atoms)
        ):
            yield self.by(chain.statement, "exponentials")
        parts = chain.term.collect(lambda atom: atom.kind in (*_POWERS, "root") and bool(atom.free))
        if len(parts) == 2 and any(atom.kind in _POWERS for atom in chain.term.everywhere()):
            sides = [-c * monomial(powers) / chain.term.denominator for c, powers in parts]
            below = next((side for side in sides if chain.facts.shows(side, sg.POSITIVE)), None)
            if below and self.depth < 4:
                yield self.by(chain.statement, "logarithms", below)

    def _counts(self, chain: Chain) -> list[Atom]:
        """The whole variables that an induction might go by."""
        atoms = list(chain.standing(chain.term))
        ends = [n for atom in atoms if atom.kind in BINDERS for end in atom.args[:0:-1] for n in end.atoms]
        inside = [
            n
            for atom in atoms
            if atom.kind in ("exp", "gamma", "power") or (chain.is_recurrent and is_unknown(atom))
            for n in sorted(atom.free)
        ]
        wanted = ends + (inside if chain.is_recurrent or chain.statement.signs != sg.NULL else [])
        return [n for n in dict.fromkeys(wanted) if n.kind == "whole" and n not in self.inducted]

    def _by_induction(self, chain: Chain) -> Iterator[Step | None]:
        if len(self.inducted) >= 1 + (self.depth <= 2):
            return
        for n in self._counts(chain)[:2]:
            prover = replace(self, inducted=(*self.inducted, n))
            for start in self._starts(chain, n):
                for depth in (1, 2) if chain.is_recurrent else (1,):
                    yield prover.by(chain.statement, "induction", n, start, depth)

    def _starts(self, chain: Chain, n: Atom) -> list[Term]:
        """The greatest of the lower bounds on `n`."""
        facts = chain.facts
        roots = [root_of(term, n) for term, signs in facts.known if signs == sg.NONNEGATIVE and term.is_whole]
        bounds = [root for root in (*roots, number(1), ZERO) if root is not None and root.is_whole]
        bounds = [root for root in dict.fromkeys(bounds) if facts.shows(n.term - root, sg.NONNEGATIVE)]
        if not bounds:
            self.finder.effort.obstacles.append(UnknownSign(n.term, sg.NONNEGATIVE, facts))
        return [a for a in bounds if all(a == b or not facts.shows(b - a, sg.NONNEGATIVE) for b in bounds)][
            :2
        ]


def is_evident(statement: Statement) -> bool:
    term, facts = statement.term, statement.facts
    if statement.signs == sg.NULL:
        algebraic = any(
            atom.kind in ("root", "abs", "floor", "sin", "cos") or atom.period for atom in term.atoms
        )
        return not term or (algebraic and facts.shows(term, sg.NULL))
    return facts.shows(term, statement.signs)
