"""The outer loop: read the goal, and when a side condition is in the way, split into cases or supply it."""

from contextlib import suppress
from dataclasses import dataclass
from math import inf

import sympy as sp

from derive.verify.goal import Goal
from derive.verify.kernel import Evidence, Rejected, Theorem, check
from derive.verify.kernel import signs as sg
from derive.verify.kernel.convergence import UnknownTerms
from derive.verify.kernel.errors import NotWhole, UnknownSign
from derive.verify.kernel.evidence import Cases, Step
from derive.verify.kernel.premises import Assumption
from derive.verify.kernel.statements import Setting, setting
from derive.verify.kernel.theorem import may_take_termwise
from derive.verify.search.effort import Effort, Exhausted
from derive.verify.search.operations import Finder
from derive.verify.search.provisos import PREMISE, Writer, is_excusable, tidied
from derive.verify.search.splitting import splits
from derive.verify.search.statements import Prover

MAX_PROVISOS = 40
MAX_CASE_DEPTH = 5


class _Supply(Exception):
    """Start again, with one more condition."""

    def __init__(self, condition: Assumption) -> None:
        self.condition = condition


def prove(goal: Goal) -> Theorem | None:
    """A theorem of the goal, if the search finds evidence that the kernel accepts."""
    try:
        effort = Effort()
        for eager in (True, False):
            attempt = _Attempt(goal, effort, eager)
            if evidence := attempt.run():
                return check(goal, evidence, Effort(limit=inf))
            if not attempt.summed:
                break
    except (Rejected, Exhausted, RecursionError):
        pass
    return None


@dataclass
class _Attempt:
    goal: Goal
    effort: Effort
    eager: bool
    provided: tuple[Assumption, ...] = ()
    termwise: bool = False
    summed: bool = False
    """Whether a sum was put in closed form, so that leaving it alone might go differently."""

    def run(self) -> Evidence | None:
        for _ in range(MAX_PROVISOS):
            finder = Finder(self.effort, self.eager)
            self.effort.obstacles.clear()
            try:
                start, unread = setting(self.goal, self.provided, self.termwise, finder, self.effort)
                for error in unread.values():
                    self._excuse(error, in_case=False)
                    self.effort.obstacles.append(error)
                if self.provided and not start.facts.is_satisfiable():
                    return None
                if proof := self._cases(start, finder, 0):
                    return Evidence(proof, finder.methods, self.provided, self.termwise)
                self.summed |= any(step.rule == "linearity" for step in finder.methods.values())
                if not self._grant():
                    return None
            except _Supply as supply:
                if supply.condition in self.provided:
                    return None
                self.provided = tidied((*self.provided, supply.condition))
        return None

    def _excuse(self, error: Rejected, in_case: bool) -> None:
        if isinstance(error, UnknownSign) and is_excusable(error):
            # To exclude a zero of one branch's denominator could hide another branch that is wrong.
            branches = sp.Tuple(self.goal.lhs, self.goal.rhs).atoms(sp.Piecewise) if in_case else ()
            if error.denominator != PREMISE and any(each.has(error.denominator) for each in branches):
                return
            raise _Supply(Writer(self.goal).nonzero(error, in_case))

    def _grant(self) -> bool:
        """After a failure, grant what the author may have left unsaid."""
        obstacles = self.effort.obstacles
        if (
            not self.termwise
            and may_take_termwise(self.goal)
            and any(isinstance(e, UnknownTerms) for e in obstacles)
        ):
            self.termwise = True
            return True
        for error in obstacles:
            self._excuse(error, in_case=False)
        self._supply_range(obstacles)
        return False

    def _supply_range(self, obstacles: list[Rejected]) -> None:
        for error in (
            sorted(obstacles, key=lambda e: not isinstance(e, NotWhole)) if self.goal.lenient else ()
        ):
            with suppress(Rejected):
                condition = Writer(self.goal).natural_range(error)
                if condition is not None and condition not in self.provided:
                    raise _Supply(condition)

    def _cases(self, case: Setting, finder: Finder, depth: int) -> Cases | Step | None:
        seen = len(self.effort.obstacles)
        try:
            statement = case.statement()
        except Rejected as error:
            self._excuse(error, in_case=depth > 0)
            self.effort.obstacles.insert(seen, error)
            if isinstance(error, UnknownTerms) and may_take_termwise(self.goal):
                return None
            if not isinstance(error, UnknownSign) or error.wanted != sg.NONZERO:
                self._supply_range([error])
        else:
            if proof := Prover(finder, bool(self.goal.premises)).prove(statement):
                return proof
        if any(isinstance(e, UnknownSign) and e.denominator == PREMISE for e in self.effort.obstacles[seen:]):
            return None
        if depth and case.facts.is_absurd():
            return Step("absurd")
        for term, signs in splits(self.effort.obstacles[seen:], case.facts)[
            : 2 if depth < 2 else depth < MAX_CASE_DEPTH
        ]:
            with self.effort.trying():
                inside = self._cases(case.case(term, signs), finder, depth + 1)
                outside = inside and self._cases(case.case(term, sg.ANY & ~signs), finder, depth + 1)
                if inside and outside:
                    return Cases(term, signs, inside, outside)
                if inside:
                    break
        return None
