"""Hooke and Jeeves's pattern search on whole numbers, as in Chan's WINDIM, and a climb that checks it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import TypeAlias

Point: TypeAlias = tuple[int, ...]
Better: TypeAlias = Callable[[Point, Point], bool]
"""Whether the first point is allowed, and better than the second."""

FIRST_STEP = 2


def pattern_search(
    start: Point, free: Sequence[int], better: Better, allowed: Callable[[Point], bool]
) -> list[Point]:
    """The base points, of which the last is the answer. Only the `free` coordinates move."""
    bases, step = [start], FIRST_STEP
    while step:
        found = _explore(bases[-1], free, step, better)
        if found == bases[-1]:
            step //= 2
        while better(found, bases[-1]):
            leap = tuple(2 * new - old for new, old in zip(found, bases[-1], strict=True))
            bases.append(found)
            found = _explore(leap if allowed(leap) else found, free, step, better)
    return bases


def climb(start: Point, free: Sequence[int], at_once: int, better: Better) -> Point:
    """Move to the best neighbour until none is better. Neighbours differ by 1 in up to `at_once` places."""
    while True:
        best = start
        for neighbour in _neighbours(start, free, at_once):
            best = neighbour if better(neighbour, best) else best
        if best == start:
            return start
        start = best


def _explore(point: Point, free: Sequence[int], step: int, better: Better) -> Point:
    for r in free:
        moves = (_moved(point, {r: change}) for change in (step, -step))
        point = next((move for move in moves if better(move, point)), point)
    return point


def _neighbours(point: Point, free: Sequence[int], at_once: int) -> Iterator[Point]:
    for count in range(1, at_once + 1):
        for places, changes in product(combinations(free, count), product((-1, 1), repeat=count)):
            yield _moved(point, dict(zip(places, changes, strict=True)))


def _moved(point: Point, changes: dict[int, int]) -> Point:
    return tuple(size + changes.get(r, 0) for r, size in enumerate(point))
