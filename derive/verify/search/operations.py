"""Choosing a method for each sum, product, integral, limit and derivative."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from derive.verify.kernel import ranges
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.errors import Rejected, UnknownSign, require
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.limits import approach
from derive.verify.kernel.rules import evaluate
from derive.verify.kernel.rules.rearranging import reindexed
from derive.verify.kernel.rules.registry import require_forwards
from derive.verify.kernel.terms import INFINITY, ONE, ZERO, Term
from derive.verify.kernel.variables import is_infinite, is_unknown
from derive.verify.search import derivatives, integrals, sums
from derive.verify.search.algebra import root_of
from derive.verify.search.effort import Effort
from derive.verify.search.exchanging import by_differences, each_exchanged
from derive.verify.search.provisos import is_excusable

MAX_DEPTH = 7
KEEP = Step("keep")


class Found(NamedTuple):
    step: Step
    value: Term


Solver = Callable[[Operation, Facts], Found]


@dataclass
class Finder:
    effort: Effort
    eager: bool = True
    """Whether a finite sum is put in closed form as soon as it is read."""
    methods: dict[Hashable, Step] = field(default_factory=dict)
    closed_forms: dict[tuple[Atom, Facts], Step | None] = field(default_factory=dict)
    depth: int = 0

    def __call__(self, place: Hashable, operation: Operation, facts: Facts) -> Term:
        if place in self.methods:
            return evaluate(operation, self.methods[place], facts)
        depth, self.depth = self.depth, 0
        try:
            self.methods[place], value = self.best(operation, facts)
        finally:
            self.depth = depth
        return value

    def best(self, operation: Operation, facts: Facts) -> Found:
        """A closed form if one is found, and otherwise the operation as it stands."""
        return self._solve(operation, facts, keeping=True)

    def closed(self, operation: Operation, facts: Facts) -> Found:
        return self._solve(operation, facts, keeping=False)

    def closed_form(self, atom: Atom, facts: Facts) -> Step | None:
        if (atom, facts) not in self.closed_forms:
            self.closed_forms[atom, facts] = None
            with self.effort.trying():
                self.closed_forms[atom, facts] = self.closed(Operation.of(atom), facts).step
        return self.closed_forms[atom, facts]

    @contextmanager
    def _deeper(self) -> Iterator[None]:
        require(self.depth < MAX_DEPTH, "too deep")
        self.depth += 1
        try:
            yield
        finally:
            self.depth -= 1

    def _solve(self, operation: Operation, facts: Facts, keeping: bool) -> Found:
        with self._deeper():
            if operation.kind == "limit":
                return self._limit(operation, facts)
            if operation.kind == "derivative":
                return self._first(operation, derivatives.patterns(operation, facts), facts)
            return self._over_range(operation, facts, self.best if keeping else self.closed, keeping)

    def _over_range(self, operation: Operation, facts: Facts, solve: Solver, keeping: bool) -> Found:
        kind, low, high = operation.kind, operation.low, operation.high
        endless = is_infinite(low) or is_infinite(high)
        if kind == "integral" and (
            low == INFINITY or high == -INFINITY or (not endless and facts.shows(high - low, sg.NEGATIVE))
        ):
            return applied(operation, Step("reverse", (solve(operation.over(high, low), facts).step,)), facts)
        if not endless and _is_short(operation, facts):
            return applied(operation, KEEP, facts)
        if kind != "integral" and is_infinite(low):
            if is_infinite(high):
                return self.split(operation, -ONE, facts, solve)
            return applied(
                operation,
                Step("reindex", (-1, ZERO, solve(reindexed(operation, -1, ZERO), facts).step)),
                facts,
            )
        x, inner = operation.scope(facts)
        try:
            body = operation.body(x.term, inner)
        except UnknownSign as error:
            if x not in error.term.free or is_excusable(error):
                raise
            return self._around(error.term, operation, facts, solve, error)
        for atom in body.everywhere():
            if atom.kind in ("abs", "rgamma") and x in atom.free and root_of(atom.args[0], x) is not None:
                with self.effort.trying():
                    return self._around(atom.args[0], operation, facts, solve, Rejected("no break"))
        if body and kind != "product" and (self.eager or not keeping or endless or kind == "integral"):
            with self.effort.within(0.5 if keeping else 1), self.effort.trying():
                return self._first(operation, self._ways(operation, body, facts, solve, keeping), facts)
        if (
            high == INFINITY
            and kind != "integral"
            and (kind == "product" or any(a.kind == "log" for a in body.atoms))
        ):
            with self.effort.trying():
                return applied(operation, Step("partial_limit", (KEEP,)), facts)
        require(keeping or not body, "no closed form")
        starts = [root_of(arg, x) for atom in body.atoms if is_unknown(atom) for arg in atom.args]
        if kind == "sum" and high == INFINITY and low.atoms and low in starts and facts.scopes:
            return applied(operation, Step("reindex", (1, low, KEEP)), facts)
        try:
            return applied(operation, KEEP, facts)
        except Rejected:
            if high == INFINITY and self.depth == 1:
                with self.effort.trying():
                    return applied(operation, Step("diverges"), facts)
            raise

    def _first(self, operation: Operation, steps: Iterator[Step], facts: Facts) -> Found:
        for step in steps:
            with self.effort.trying():
                return applied(operation, step, facts)
        raise Rejected("no method is found")

    def _ways(
        self, operation: Operation, body: Term, facts: Facts, solve: Solver, keeping: bool
    ) -> Iterator[Step]:
        x, _ = operation.scope(facts)
        module = sums if operation.kind == "sum" else integrals
        unknown = any(is_unknown(atom) and x in atom.free for atom in body.everywhere())
        yield from module.closed_forms(self, operation, body, facts)
        attempts: list[Callable[[], Step]] = []
        if not unknown and any(atom.kind in ("sum", "integral") and x in atom.free for atom in body.atoms):
            attempts.append(partial(each_exchanged, self, operation, body, facts))
        if not unknown and operation.kind == "integral" and self.depth <= 2:
            counts = [
                n for n in sorted(body.free - operation.low.free - operation.high.free) if n.kind == "whole"
            ]
            attempts += [partial(by_differences, self, operation, body, n, facts) for n in counts]
        for attempt in attempts:
            step = None
            with self.effort.trying():
                step = attempt()
            if step:
                yield step
        if keeping:
            yield from module.simplified(self, operation, body, facts)

    def split(self, operation: Operation, point: Term, facts: Facts, solve: Solver) -> Found:
        halves = (
            operation.over(operation.low, point),
            operation.over(point + int(operation.kind != "integral"), operation.high),
        )
        for half in halves:
            require_forwards(half, facts)
        return applied(
            operation, Step("split", (point, *(solve(half, facts).step for half in halves))), facts
        )

    def _around(
        self, term: Term, operation: Operation, facts: Facts, solve: Solver, failure: Rejected
    ) -> Found:
        """Split the range where a term changes sign."""
        x, _ = operation.scope(facts)
        roots = [root_of(factor, x) for factor, _ in term.factors()[1]]
        outer = {scope.variable for scope in facts.scopes}
        for root in (
            r for r in roots if r is not None and all(v in outer or v.name[0] != "#" for v in r.free)
        ):
            discrete = operation.kind != "integral"
            if discrete and not (root - root.offset).is_whole:
                continue
            cuts = (
                [root - root.offset + root.offset.floor(), root - root.offset + root.offset.ceil() - 1]
                if discrete
                else [root]
            )
            for point in dict.fromkeys(cuts):
                gaps = [
                    gap * side
                    for end, gap, side in (
                        (operation.low, point - operation.low + int(discrete), 1),
                        (operation.high, point - operation.high, -1),
                    )
                    if not is_infinite(end)
                ]
                if any(facts.shows(gap, sg.NONPOSITIVE) for gap in gaps):
                    continue
                if unknown := [gap for gap in gaps if not facts.shows(gap, sg.NONNEGATIVE)]:
                    failure = UnknownSign(unknown[0], sg.POSITIVE, facts)
                    failure.is_choice = True
                    continue
                return self.split(operation, point, facts, solve)
        raise failure

    def kept(self, operation: Operation, facts: Facts) -> Found:
        return applied(operation, KEEP, facts)

    def _limit(self, operation: Operation, facts: Facts) -> Found:
        try:
            tails = []
            if is_infinite(operation.low):
                x, place, inner = approach(operation.low, 1, facts, whole=operation.whole)
                for atom in operation.body(place, inner).everywhere():
                    if (
                        atom.kind in ("sum", "integral")
                        and x in atom.args[2].free - atom.args[0].free - atom.args[1].free
                    ):
                        with self.effort.trying():
                            step, value = self.best(Operation.of(atom).over(atom.args[1], INFINITY), facts)
                            tails += [] if is_infinite(value) else [(atom, step)]
            return applied(operation, Step("expansion", (tuple(tails),)), facts)
        except UnknownSign as error:
            # A leading coefficient that may be zero is no zero denominator.
            if any(not scope.ends for scope in error.facts.scopes[len(facts.scopes) :][:1]):
                error.denominator = None
            raise


def applied(operation: Operation, step: Step, facts: Facts) -> Found:
    return Found(step, evaluate(operation, step, facts))


def _is_short(operation: Operation, facts: Facts) -> bool:
    size = operation.high - operation.low
    if operation.kind == "integral":
        return not size
    return facts.shows(size, sg.NEGATIVE) or (
        size.integer is not None and size.integer < ranges.MAX_WRITTEN_OUT
    )
