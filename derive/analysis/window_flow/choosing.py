"""The best windows: WINDIM's search, then as much confirmation as is asked for or is cheap."""

from bisect import bisect_right

from derive.analysis.closed_network.heuristic import SETTLED
from derive.analysis.window_flow.pattern_search import Point, climb, pattern_search
from derive.analysis.window_flow.powers import MAX_STEPS, ROUNDING, Powers
from derive.core.derivation import Derivation
from derive.core.errors import LimitError
from derive.systems.window_flow import WindowFlow

# About a fifth of a second, and four seconds.
_CHEAP_SURVEY = 100_000_000
_CHEAP_NEIGHBOURS = 2_000_000_000


def best_windows(system: WindowFlow, derivation: Derivation) -> Point:
    search = _Search(system)
    start = tuple(kind.window or min(len(kind.route), system.max_window) for kind in system.classes)
    if search.powers.steps(start) * 4 * len(search.free) > MAX_STEPS:
        fix = "Add method=heuristic." if system.method == "exact" else "Fix some of the windows."
        raise LimitError(f"a search over {len(start)} classes is past the limit of work", fix=fix)
    if system.confirm == "exhaustive" and search.widest(MAX_STEPS) < system.max_window:
        widest = search.widest(MAX_STEPS)
        fix = f"Set max_window={widest} or less." if widest else "Use confirm=neighbours."
        raise LimitError(f"there are too many windows up to {system.max_window} to try them all", fix=fix)
    bases = pattern_search(start, search.free, search.better, search.allowed)
    derivation.step(
        "search",
        "From windows equal to the hops, try each window up and down, repeat a move that gains, and halve "
        f"the step when none does. The base points are {', '.join(map(_shown, bases))}.",
        principle="Pattern search (Hooke and Jeeves 1961), as in Chan's WINDIM",
    )
    best, standing = search.confirmed(bases[-1])
    if best != bases[-1]:
        standing = f"Pattern search stalled at {_shown(bases[-1])}. {standing}"
    if any(best[r] == system.max_window for r in search.free):
        standing += f" A window is at max_window = {system.max_window}, and a wider one may be better."
    derivation.step("confirmation", standing)
    derivation.notes.append(standing)
    return best


class _Search:
    def __init__(self, system: WindowFlow) -> None:
        self.system, self.powers = system, Powers(system)
        self.free = [r for r, kind in enumerate(system.classes) if kind.window is None]
        self.margin = 100 * SETTLED if system.method == "heuristic" else ROUNDING

    def allowed(self, windows: Point) -> bool:
        return all(1 <= windows[r] <= self.system.max_window for r in self.free)

    def better(self, windows: Point, than: Point) -> bool:
        return self.allowed(windows) and self.powers(windows) > self.powers(than) * (1 + self.margin)

    def box(self, width: int) -> Point:
        return tuple(kind.window or width for kind in self.system.classes)

    def widest(self, steps: float) -> int:
        """The width up to which all windows can be tried in so many steps."""
        widths = range(1, self.system.max_window + 1)
        return bisect_right(widths, steps, key=lambda width: self.powers.steps_within(self.box(width)))

    def confirmed(self, found: Point) -> tuple[Point, str]:
        """The best windows, and a sentence that says how far that is known."""
        confirm = self.system.confirm
        if confirm == "none":
            return (
                found,
                f"The windows {_shown(found)} may be only a local optimum: no change of one by 1 gains.",
            )
        width = {"exhaustive": self.system.max_window, "neighbours": 0}.get(
            confirm, self.widest(_CHEAP_SURVEY)
        )
        if width:
            surveyed = self.powers.best_within(self.box(width))
            found = found if self.better(found, surveyed) else surveyed
        if width == self.system.max_window:
            return (
                found,
                f"The windows {_shown(found)} are the best of all up to {width}, by trying every one.",
            )
        found, at_once = self._among_neighbours(found)
        if all(found[r] < width for r in self.free):
            tried = f"the best of all up to {width}, by trying every one; wider windows were not tried"
            return found, f"The windows {_shown(found)} are {tried}."
        moves = {1: " that differs in one window", 2: " that differs in one or two windows"}
        which = "" if at_once == len(self.free) else moves[at_once]
        return (
            found,
            f"The windows {_shown(found)} may be only a local optimum: no neighbour{which} is better.",
        )

    def _among_neighbours(self, found: Point) -> tuple[Point, int]:
        """Windows with no better neighbour, and in how many places a neighbour was allowed to differ."""
        budget = MAX_STEPS // 4 if self.system.confirm == "neighbours" else _CHEAP_NEIGHBOURS
        count = len(self.free)
        while 3**count * self.powers.steps(found) > budget:
            # One exact recursion passes through every neighbour, and every narrower window too.
            around = tuple(
                min(size + 1, self.system.max_window) if r in self.free else size
                for r, size in enumerate(found)
            )
            if self.powers.steps_within(around) > budget:
                at_once = min(count, 2 if 2 * count**2 * self.powers.steps(found) <= budget else 1)
                return climb(found, self.free, at_once, self.better), at_once
            if not self.better(best := self.powers.best_within(around), found):
                return found, count
            found = best
        return climb(found, self.free, count, self.better), count


def _shown(windows: Point) -> str:
    return f"({', '.join(map(str, windows))})"
