"""One goal's fate: a quick search for a counterexample, then a proof, then a thorough search."""

from dataclasses import dataclass
from time import process_time

from derive.core.patience import at_most
from derive.verify.counterexamples.search import ENOUGH_POINTS, Search
from derive.verify.counterexamples.solver import is_contradictory
from derive.verify.counterexamples.trials import Trial
from derive.verify.kernel import Theorem
from derive.verify.search import prove
from derive.verify.verdict import Status

OUR_BUG = "this is a bug in derive, please report it"


class Clock:
    """Shares out what is left of a claim's CPU time, so that a stage that is stuck cannot starve the next."""

    def __init__(self, seconds: float | None = None) -> None:
        self.end = None if seconds is None else process_time() + seconds

    def share(self, part: float) -> float | None:
        return None if self.end is None else max((self.end - process_time()) * part, 0.01)


@dataclass(frozen=True)
class Outcome:
    status: Status
    note: str = ""
    """What was tried, or why it is undecided."""
    theorem: Theorem | None = None
    counterexample: Trial | None = None


def refute_quickly(search: Search, clock: Clock) -> Outcome | None:
    with at_most(clock.share(0.4)):
        if found := search.quick():
            return Outcome(Status.REFUTED, counterexample=found)
    return None


def settle(search: Search, clock: Clock) -> Outcome:
    """What becomes of a goal that has survived the quick search."""
    goal, theorem, prover_finished = search.goal, None, False
    is_conditional = goal.assumptions or goal.universal or goal.premises
    if is_conditional and search.problem and not search.is_feasible and is_contradictory(search.problem):
        return Outcome(Status.UNDECIDED, "the assumptions contradict each other, so no value satisfies them")
    with at_most(clock.share(0.6)):
        theorem, prover_finished = prove(goal), True
    if theorem is not None:
        return _spot_checked(theorem, search, clock)
    with at_most(clock.share(0.85)):
        if found := search.deep():
            return Outcome(Status.REFUTED, counterexample=found)
    return _unproved(search, "no proof was found" + ("" if prover_finished else " in the time"))


def _spot_checked(theorem: Theorem, search: Search, clock: Clock) -> Outcome:
    if theorem.provided:
        search = Search(theorem.conditioned)
    with at_most(clock.share(0.5)):
        if found := search.spot_check():
            left, right = found.sides()
            return Outcome(
                Status.UNDECIDED,
                f"{OUR_BUG}: a proof was accepted, yet the sides are "
                f"{left} and {right} at {found.where() or 'every point'}",
            )
    return Outcome(Status.PROVED, theorem=theorem)


def _unproved(search: Search, no_proof: str) -> Outcome:
    if search.obstacle:
        return Outcome(Status.UNDECIDED, f"{no_proof}, and {search.obstacle}")
    if search.is_constant and search.is_thorough:
        return Outcome(Status.TESTED, "both sides evaluated in exact or ball arithmetic")
    count = len({trial.where() for trial in search.passed if trial.is_positive or not search.goal.lenient})
    if count == 0:
        cause = (
            "could not be evaluated" if search.unknown or not search.is_thorough else "were not both defined"
        )
        return Outcome(
            Status.UNDECIDED, f"{no_proof}, and the sides {cause} at any allowed point that was tried"
        )
    points = f"{count} point{'s' * (count > 1)}"
    # Whole numbers and roots may offer only a few points, which the search then meets again and again.
    first = search.passed[0]
    is_discrete = all(
        first.point.problem.is_whole(k) or k in first.point.problem.definitions for k in first.keys
    )
    is_enough = (len(search.passed) if is_discrete else count) >= ENOUGH_POINTS
    if not search.is_thorough or not is_enough or len(search.passed) < search.unknown:
        return Outcome(Status.UNDECIDED, f"{no_proof}; it holds at {points}, but too few could be evaluated")
    points += " with positive values" * search.goal.lenient
    return Outcome(Status.TESTED, f"held at {points}{_sizes(search)}, in exact or ball arithmetic")


def _sizes(search: Search) -> str:
    spans = []
    for symbol in search.problem.symbols if search.problem else ():
        values = [trial.point[symbol] for trial in search.passed if symbol in trial.keys]
        if search.problem and values and symbol in search.problem.whole - set(search.problem.definitions):
            spans.append(f"{symbol} from {min(values)} to {max(values)}")
    return f" ({', '.join(spans)})" if spans else ""
