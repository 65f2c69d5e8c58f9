"""The measured error of a claim that is stated as an approximation."""

from collections.abc import Sequence
from dataclasses import replace

from derive.verify.counterexamples.search import Search
from derive.verify.counterexamples.trials import Trial
from derive.verify.evaluation.values import is_nonzero, size
from derive.verify.goal import Goal
from derive.verify.verdict import Status, Verdict

_POINTS = 24


def measured(goals: Sequence[Goal], blank: Verdict) -> Verdict:
    """The largest error, relative to the left side, at ordinary points that meet the assumptions."""
    samples = [Search(goal).sample(_POINTS) for goal in goals]
    if not all(samples):
        return replace(blank, reason="the sides of the approximation could not be evaluated")
    trials = [trial for sample in samples for trial in sample]
    worst, best = max(trials, key=_error), min(trials, key=_error)
    method = f"relative error {_error(worst):.3g}"
    if worst.keys:
        method += f" at {worst.where()}, the largest at {len(trials)} points"
        method += f"; the least is {_error(best):.3g}, at {best.where()}"
    return replace(blank, status=Status.APPROXIMATE, error=_error(worst), sides=worst.sides(), method=method)


def _error(trial: Trial) -> float:
    gap = trial.gap
    if not is_nonzero(gap):
        return 0.0
    return min(float(size(gap) / size(trial.left if is_nonzero(trial.left) else gap)), 1e300)
