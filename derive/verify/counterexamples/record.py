"""The trials of one goal so far, and the work that they have cost."""

from collections.abc import Sequence
from random import Random

import sympy as sp

from derive.verify.counterexamples.points import Point
from derive.verify.counterexamples.trials import Trial, attempt
from derive.verify.evaluation.evaluator import Evaluator
from derive.verify.evaluation.values import NoValueError, UndefinedError

POINT_WORK = 150_000
"""Work is counted in nodes evaluated, of which a core does some 300,000 a second."""

ROUGH_BITS = 32

# How SymPy and python-flint refuse an odd value, such as a comparison with a complex number.
_LIBRARY_REFUSALS = (ArithmeticError, NotImplementedError, TypeError, ValueError)


class Record:
    def __init__(self) -> None:
        self.random = Random(0)
        self.work = 0
        self.passed: list[Trial] = []
        self.unknown = 0
        """How many points were beyond the evaluator."""
        self.obstacle: str | None = None
        """Why the goal, if it is not refuted, cannot be called tested either."""
        self.is_feasible = False
        """Whether some point has met the assumptions."""
        self._allowance = POINT_WORK

    def attempt(
        self, point: Point, aims: Sequence[sp.Basic] = (), *, bits: int = ROUGH_BITS, budget: int = 0
    ) -> Trial | None:
        """The trial at a point, or `None` if it tells us nothing."""
        is_only_chance = bits > ROUGH_BITS or not point.problem.symbols
        evaluator = Evaluator(point, bits, budget or (3 * POINT_WORK if is_only_chance else self._allowance))
        try:
            trial = attempt(point, evaluator, aims)
        except UndefinedError:
            return None
        except (NoValueError, *_LIBRARY_REFUSALS):
            self.unknown += not (aims or budget)
            return None
        finally:
            self.work += evaluator.work + 50
        if not self.is_feasible:
            # No huge point may use up the work of many ordinary ones.
            self._allowance = min(max(8 * evaluator.work, POINT_WORK // 4), 2 * POINT_WORK)
        self.is_feasible = True
        if trial.holds:
            self.passed.append(trial)
        return trial
