"""Moves that bring a point nearer to meeting a condition. They are guesses: the caller checks the result."""

from contextlib import suppress
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat

from derive.verify.counterexamples.points import Case, Point
from derive.verify.counterexamples.ranges import Range
from derive.verify.evaluation.evaluator import Evaluator, Member
from derive.verify.evaluation.values import (
    ZERO,
    NoValueError,
    UndefinedError,
    UnknownError,
    fraction,
    is_exact,
)

_FEW, _MOST_UNKNOWNS, _MOST_PUSHES = 5, 80, 10


class Repairer:
    def __init__(self, point: Point, evaluator: Evaluator) -> None:
        self.point, self.evaluator = point, evaluator

    def mend(self, broken: Case, all_cases: list[Case]) -> None:
        condition = broken.condition
        if isinstance(condition, sp.Eq):
            self._solve([case for case in all_cases if isinstance(case.condition, sp.Eq)])
            return
        keys = self._keys(broken)
        self.point.random.shuffle(keys)
        if not keys:
            raise UndefinedError
        if isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            with suppress(NoValueError):
                if not any(self._cross(broken, key) for key in keys[:3]):
                    self._push(broken, keys)
                return
        self._redraw(keys[0], self.point.problem.range_of(keys[0]), self.point.random.randrange(4))

    def _keys(self, case: Case) -> list[Any]:
        self.point.read.clear()
        with suppress(NoValueError):
            self.evaluator.holds(case.condition, case.bound)
        return self.point.free_reads()

    def _gap(self, case: Case) -> fmpq:
        """Zero where an equation holds, and positive where an inequality does."""
        relation = case.condition
        sides = relation.args if isinstance(relation, sp.Eq) else (relation.gts, relation.lts)
        gap = self.evaluator.finite(sides[0], case.bound) - self.evaluator.finite(sides[1], case.bound)
        return gap if is_exact(gap) else fraction(gap.real)

    def _slope(self, case: Case, key: Any, gap: fmpq) -> fmpq:
        old = self.point[key]
        step = 1 if self.point.problem.is_whole(key) else (abs(old) or fmpq(1)) / 64
        self.point[key] = old + step
        try:
            return (self._gap(case) - gap) / step
        finally:
            self.point[key] = old

    def _redraw(self, key: Any, within: Range, offset: int = 0) -> bool:
        whole = self.point.problem.is_whole(key)
        value = within.fit(self.point.style(self.point.random, whole) + offset, whole)
        if value is not None:
            self.point[key] = value
        return value is not None

    def _cross(self, case: Case, key: Any) -> bool:
        """Move one value past the place where, by its slope, the inequality starts to hold."""
        old, gap = self.point[key], self._gap(case)
        if (slope := self._slope(case, key, gap)) == 0:
            return False
        closed = isinstance(case.condition, sp.Le | sp.Ge)
        within = self.point.problem.range_of(key).cut(old - gap / slope, 1 if slope > 0 else -1, closed)
        if self._redraw(key, within) and self.evaluator.holds(case.condition, case.bound):
            return True
        self.point[key] = old
        return False

    def _push(self, case: Case, keys: list[Any]) -> None:
        """Move every value some way in the direction that helps."""
        gap = self._gap(case)
        for key, slope in [(key, self._slope(case, key, gap)) for key in keys]:
            if slope != 0:
                self._redraw(
                    key, self.point.problem.range_of(key).cut(self.point[key], 1 if slope > 0 else -1)
                )

    def _solve(self, equations: list[Case]) -> None:
        """One step of Newton's method, which is exact for equations that are linear in what it moves."""
        reads = [self._keys(case) for case in equations]
        keys = list(dict.fromkeys(key for read in reads for key in read))
        members = [key for key in keys if isinstance(key, Member)]
        # A premise about functions is to hold whatever the parameters are, so those stay as drawn.
        scalars = [] if self.point.problem.functional else [key for key in keys if key not in members]
        members.sort(key=lambda member: (sum(member.orders), member.at), reverse=True)
        if len(equations) == 1:
            if len(members) > _FEW and self._rescale(equations[0], members):
                return
            self.point.random.shuffle(members)
        self.point.random.shuffle(scalars)
        scalars.sort(key=self.point.problem.is_whole)
        unknowns = members + scalars
        if not 0 < len(unknowns) <= _MOST_UNKNOWNS:
            raise UnknownError
        self.evaluator.spend(len(equations) * len(unknowns))
        rows = []
        for case, read in zip(equations, reads, strict=True):
            gap = self._gap(case)
            if gap.height_bits() > 2000:
                raise UnknownError
            rows.append([self._slope(case, key, gap) if key in read else ZERO for key in unknowns] + [gap])
        reduced, rank = fmpq_mat(rows).rref()
        start = [self.point[key] for key in unknowns]
        rows = reduced.tolist()[:rank]
        if any(row.index(1) == len(unknowns) for row in rows):
            raise UnknownError
        for _ in range(_MOST_PUSHES):
            self.evaluator.spend(rank * len(unknowns))
            if sum(self._back_substitute(row, unknowns, start) for row in rows) == rank:
                return

    def _rescale(self, equation: Case, members: list[Member]) -> bool:
        """Scale all the members alike, as is done to make many shares add up to 1."""
        problem, old = self.point.problem, {member: self.point[member] for member in members}
        gap = self._gap(equation)
        with suppress(NoValueError, ZeroDivisionError):
            self.point.update({member: 2 * value for member, value in old.items()})
            factor = 1 - gap / (self._gap(equation) - gap)
            self.point.update({member: factor * value for member, value in old.items()})
            fit = (problem.range_of(m).admits(self.point[m]) and not problem.is_whole(m) for m in members)
            if factor > 0 and all(fit) and self._gap(equation) == 0:
                return True
        self.point.update(old)
        return False

    def _back_substitute(self, row: list[fmpq], unknowns: list[Any], start: list[fmpq]) -> bool:
        """Set a row's first unknown from the others. If that leaves its range, move them so as to help."""
        (_, pivot, old), *others = (term for term in zip(row, unknowns, start, strict=False) if term[0] != 0)
        value = old - row[-1] - sum((c * (self.point[key] - was) for c, key, was in others), ZERO)
        self.point[pivot] = value
        if (allowed := self.point.problem.range_of(pivot)).admits(value):
            return True
        is_too_low = allowed.low is not None and value <= allowed.low
        for c, key, _ in others:
            side = -1 if (c > 0) == is_too_low else 1
            self._redraw(key, self.point.problem.range_of(key).cut(self.point[key], side))
        return False
