"""The power of any windows, in floats, by the model's method. A search asks for very many."""

import math
from itertools import product

import numpy as np

from derive.analysis.closed_network.problem import as_floats, require_numbers
from derive.analysis.closed_network.reduction import Reduction
from derive.analysis.window_flow.closing import closed_network
from derive.analysis.window_flow.pattern_search import Point
from derive.core.errors import LimitError
from derive.systems.window_flow import WindowFlow

# For a whole search, in steps of mean value analysis: some twenty seconds' work.
MAX_STEPS = 10_000_000_000
MAX_SURVEYED = 10_000_000
# Powers that are this near are equal but for rounding.
ROUNDING = 1e-12
_ROUNDS_EXPECTED = {"heuristic": 500, "listing": 50}
_STEPS_TO_START = 30_000


class Powers:
    def __init__(self, system: WindowFlow) -> None:
        given = [
            system.message_length,
            *(c.capacity for c in system.channels),
            *(k.rate for k in system.classes),
        ]
        require_numbers(given, "a search for the best windows")
        demands = Reduction(closed_network(system, [1] * len(system.classes)), exact=False).demands
        used = [row for row in demands if any(row)]
        self.system, self._demands = system, np.array([as_floats(row) for row in used])
        self._channels = len(used) - len(system.classes)
        self._known: dict[Point, float] = {}
        self._spent = 0

    def __call__(self, windows: Point) -> float:
        if windows not in self._known:
            self._spent += self.steps(windows)
            if self._spent > MAX_STEPS:
                fix = "Add method=heuristic." if self.system.method == "exact" else "Fix some of the windows."
                raise LimitError("the search for the best windows is past the limit of work", fix=fix)
            self._known[windows] = self._evaluate(windows)
        return self._known[windows]

    def steps(self, windows: Point) -> int:
        """About what one evaluation costs."""
        if self.system.method == "exact":
            return _STEPS_TO_START + math.prod(window + 1 for window in windows) * self._demands.size
        return _STEPS_TO_START + _ROUNDS_EXPECTED[self.system.method] * (
            sum(windows) + 4 * len(windows)
        ) * len(self._demands)

    def steps_within(self, most: Point) -> float:
        """What it costs to try all the windows up to these."""
        if self.system.method == "exact":
            return self.steps(most) if math.prod(window + 1 for window in most) <= MAX_SURVEYED else math.inf
        return math.prod(map(len, self._ranges(most))) * self.steps(most)

    def best_within(self, most: Point) -> Point:
        """Of those that are best but for rounding, the first in order."""
        ranges = self._ranges(most)
        if self.system.method == "exact":
            from derive.analysis.closed_network.float_mean_values import survey

            throughput, number = (x[np.ix_(*ranges)] for x in survey(self._demands, most, self._channels))
            powers = throughput**2 / number
        else:
            powers = np.reshape(
                [self._evaluate(windows) for windows in product(*ranges)], list(map(len, ranges))
            )
        first = np.unravel_index(np.argmax(powers >= powers.max() * (1 - ROUNDING)), powers.shape)
        return tuple(sizes[k] for sizes, k in zip(ranges, first, strict=True))

    def _ranges(self, most: Point) -> list[range]:
        return [
            range(kind.window or 1, size + 1) for kind, size in zip(self.system.classes, most, strict=True)
        ]

    def _evaluate(self, windows: Point) -> float:
        from derive.analysis.closed_network import float_mean_values, heuristic

        no_delays = np.zeros(len(windows))
        if self.system.method == "exact":
            throughputs, numbers = float_mean_values.solve(self._demands, no_delays, windows)
        else:
            listing = self.system.tolerance if self.system.method == "listing" else 0.0
            throughputs, numbers = heuristic.estimate(self._demands, no_delays, windows, listing)
        return float(throughputs.sum() ** 2 / numbers[: self._channels].sum())
