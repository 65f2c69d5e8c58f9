"""From any counterexample to the simplest that changing one value at a time can reach."""

from collections.abc import Iterator

from flint import fmpq

from derive.verify.counterexamples import styles
from derive.verify.counterexamples.points import Point
from derive.verify.counterexamples.ranges import complexity, simplest_between
from derive.verify.counterexamples.record import Record
from derive.verify.counterexamples.trials import Trial
from derive.verify.evaluation.evaluator import Member
from derive.verify.evaluation.values import is_exact

_WORK = 100_000


def simplest(record: Record, best: Trial) -> Trial:
    end, before, passed = record.work + _WORK, None, list(record.passed)
    while best is not before:
        before = best
        for key in (None, *sorted(best.keys, key=lambda key: not best.point.problem.is_whole(key))):
            for point in _simpler_points(best, key):
                if record.work > end:
                    break
                trial = record.attempt(point)
                if trial and not trial.holds and _weight(trial) < _weight(best):
                    best = trial
                    break
    record.passed = passed
    return best


def _weight(trial: Trial) -> tuple[bool, int]:
    values = (trial.point[key] for key in trial.keys)
    return not trial.is_finite, sum(complexity(value) for value in values if is_exact(value))


def _simpler_points(trial: Trial, key: object) -> Iterator[Point]:
    """With one value made simpler or, for no key, with every member drawn afresh."""
    point = trial.point.changed({})
    point.style = styles.simplest
    if key in trial.keys:
        yield from (point.changed({key: value}) for value in _simpler(point, key))
    elif key is None and (members := [other for other in point if isinstance(other, Member)]):
        for member in members:
            del point[member]
        yield point


def _simpler(point: Point, key: object) -> list[fmpq]:
    if not is_exact(old := point[key]):
        return []
    whole = point.problem.is_whole(key)
    options = {*styles.SIMPLE, *(old.trunc() + fmpq(step) for step in (-1, 0, 1))}
    options |= {fmpq((old * share / 8).trunc()) for share in (1, 4, 6, 7)}
    options |= {simplest_between(*sorted((old - old / part, old + old / part))) for part in (2, 10, 1000)}
    ends = [end for end in point.problem.range_of(key)[:2] if end is not None]
    options |= {end + fmpq(side, 10**digits) for end in ends for side in (1, -1) for digits in range(1, 7)}
    allowed = (x for x in options if point.problem.range_of(key).admits(x) and (x.q == 1 or not whole))
    return sorted((x for x in allowed if complexity(x) < complexity(old)), key=lambda x: (complexity(x), x))
