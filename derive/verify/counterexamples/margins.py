"""Following an inequality to where its margin is least: downhill, and out to large sizes."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, product
from typing import Any

import sympy as sp
from flint import fmpq

from derive.verify.counterexamples import styles
from derive.verify.counterexamples.points import Point
from derive.verify.counterexamples.problem import Problem
from derive.verify.counterexamples.ranges import simplest_between
from derive.verify.counterexamples.record import POINT_WORK, Record
from derive.verify.counterexamples.trials import Trial
from derive.verify.evaluation.values import UnknownError, fraction, is_exact, is_zero, sign, size

ORDERINGS = ("<", "<=", ">", ">=")

_CHEAP, _MOST_PAIRED = 500, 4
_EVEN_RUNGS = 5
_RUNGS = tuple(8**power for power in (*range(1, _EVEN_RUNGS + 1), 10, 20, 40, 80, 160, 320))
_TOUCHING, _MODERATE = fmpq(1, 10**8), 1000


def descents(record: Record) -> Iterator[Trial | None]:
    for start in sorted(record.passed, key=_slack)[:40:8]:
        yield from _descend(record, start)


def ladders(record: Record, problem: Problem) -> Iterator[Trial | None]:
    """Each unbounded symbol made ever larger, with all else simple and a family's members alike."""
    for x in problem.symbols:
        if problem.range_of(x).high is None and x not in problem.definitions:
            yield from _climb(record, problem, x)


def note_crossing(record: Record) -> None:
    """Sides that change order may be equal on the way, at a number that no fraction hits."""
    ordered: dict[int, str] = {}
    for trial in record.passed:
        if trial.gap is not None and not all(map(trial.point.problem.is_whole, trial.keys)):
            with suppress(UnknownError):
                ordered.setdefault(sign(trial.gap), trial.where())
    if 1 in ordered and -1 in ordered:
        record.obstacle = f"the sides change order between {ordered[-1]} and {ordered[1]}, so they may meet"


def _climb(record: Record, problem: Problem, x: sp.Symbol) -> Iterator[Trial | None]:
    margins: list[fmpq] = []
    start, earlier = (problem.range_of(x).low or fmpq(0)).ceil(), record.obstacle
    for rung in _RUNGS:
        point = Point(problem, styles.simplest, record.random).changed({x: fmpq(start + rung)})
        before = record.work
        yield (trial := record.attempt(point, budget=POINT_WORK * (2 if _heads_for_zero(margins) else 1)))
        if not trial or not trial.is_finite or trial.point[x] != start + rung:
            break
        try:
            margins.append(fraction(size(trial.gap)))
        except UnknownError:
            return
        # Noted at once, since the caller may stop asking at any rung.
        running_out = f"its margin is running out at {x} = {start + rung}, the largest size evaluated"
        record.obstacle = running_out if _heads_for_zero(margins) and len(margins) <= _EVEN_RUNGS else earlier
        if len(margins) > 2 and record.work - before > _CHEAP and not _heads_for_zero(margins[:_EVEN_RUNGS]):
            return


def _heads_for_zero(margins: list[fmpq]) -> bool:
    """Whether the last three, continued as Aitken would, fall well below zero."""
    if len(margins) < 3 or not margins[-3] > margins[-2] > margins[-1]:
        return False
    earlier, later = margins[-3] - margins[-2], margins[-2] - margins[-1]
    if later > _MODERATE * margins[-1]:
        return False  # it dies away faster than any power
    return bool(later >= earlier or 2 * later**2 > 3 * margins[-1] * (earlier - later))


def _descend(record: Record, best: Trial) -> Iterator[Trial | None]:
    step, problem = fmpq(1), best.point.problem
    for _ in range(40):
        before = best
        keys = [key for key in best.keys if is_exact(best.point[key])]
        # Long steps in two symbols at once follow a ridge such as n (1 - rho) = 1.
        pairs = combinations(keys, 2) if len(keys) <= _MOST_PAIRED else ()
        for moving in (*zip(keys), *pairs):
            stride = step if len(moving) == 1 else fmpq(1)
            for directions in product((stride, -stride), repeat=len(moving)):
                ways = zip(moving, directions, strict=True)
                changes = {key: _moved(best.point, key, direction) for key, direction in ways}
                if all(problem.range_of(key).admits(value) for key, value in changes.items()):
                    yield (trial := record.attempt(best.point.changed(changes)))
                    if trial and _slack(trial) < _slack(best):
                        best = trial
                        break
        step /= 1 if best is not before else 4
    is_bottom = step * _MODERATE < 1 and _slack(best) < _TOUCHING
    if problem.relation in ("<", ">") and is_bottom and all(_is_inside(best, key) for key in best.keys):
        yield record.attempt(best.point.changed({key: _rounded(best.point[key]) for key in best.keys}))
        record.obstacle = f"the sides all but meet near {best.where()}"


def _moved(point: Point, key: Any, step: fmpq) -> fmpq:
    """A step of 1 doubles or halves the distance from zero, or from an upper end if that is nearer."""
    old, high = point[key], point.problem.range_of(key).high
    is_near_top = high is not None and 0 < high - old < abs(old)
    offset = old - high if is_near_top else old
    move = (abs(offset) or 1) * step * (1 if step * offset > 0 else fmpq(1, 2))
    if point.problem.is_whole(key):
        return old + (move.ceil() if move > 0 else move.floor())
    return old + move if abs(step) == 1 else simplest_between(*sorted((old + move * 7 / 8, old + move)))


def _is_inside(trial: Trial, key: Any) -> bool:
    value, within = trial.point[key], trial.point.problem.range_of(key)
    if not is_exact(value) or abs(value) > _MODERATE:
        return False
    is_clear = all(end is None or abs(value - end) * _MODERATE > 1 for end in within[:2])
    return is_clear or trial.point.problem.is_whole(key)


def _rounded(value: fmpq) -> fmpq:
    return simplest_between(value - fmpq(1, _MODERATE), value + fmpq(1, _MODERATE))


def _slack(trial: Trial) -> fmpq:
    """How far apart the sides are, relative to their size; or to 1, where one of them is zero."""
    if trial.is_finite:
        with suppress(UnknownError):
            scale = size(trial.left) + size(trial.right) + int(is_zero(trial.left) or is_zero(trial.right))
            return fraction(size(trial.gap) / scale) or fmpq(1)
    return fmpq(1)
