"""The search for a correction. Candidates are screened at a few points, then proved or tested."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from flint import ctx

from derive.core.errors import InputError
from derive.core.workers import at_most
from derive.notation.latex import latex
from derive.notation.reading import Node, walk
from derive.verify.claim import Claim
from derive.verify.corrections.differences import Difference, difference
from derive.verify.corrections.edits import Editor, reversals
from derive.verify.counterexamples.search import Search
from derive.verify.counterexamples.trials import Trial
from derive.verify.evaluation.evaluator import Evaluator
from derive.verify.evaluation.values import NoValueError, is_nonzero
from derive.verify.goal import Goal
from derive.verify.reading import Reading, read_claim
from derive.verify.settling import Clock, refute_quickly, settle
from derive.verify.verdict import Status

_MOST_EDITS, _MOST_NAMES, _MOST_SETTLED = 500, 6, 3
_SCREENING_WORK = 600_000


def advice(claim: Claim, clock: Clock) -> dict[str, Any]:
    """The `difference` and `correction` of a refuted claim's verdict, where they are found."""
    reading = read_claim(claim)
    if (false := _false_link(reading, clock)) is None:
        return {}
    link, trials = false
    goal, found = reading.goals[link], {}
    true_side = goal.lhs
    for shown, mended in islice(_screened(claim, reading, link, trials, clock), _MOST_SETTLED):
        if _stands(mended, clock):
            found["correction"] = shown
            true_side = mended.rhs if mended.lhs == goal.lhs else true_side
            break
    gap: Difference | None = None
    if goal.relation == "=" and trials and not goal.premises:
        with at_most(clock.share(0.4)):
            gap = difference(goal, trials, true_side)
    if gap:
        found["difference"] = gap.describe(goal.assumptions)
        if "correction" not in found and len(reading.goals) == 1:
            rhs = gap.mended(goal.rhs)
            if rhs != goal.lhs and _stands(replace(goal, rhs=rhs), clock):
                found["correction"] = latex(rhs, assume=goal.assumptions)
    return found


def _false_link(reading: Reading, clock: Clock) -> tuple[int, list[Trial]] | None:
    """Which goal to mend, and its values at ordinary points."""
    with at_most(clock.share(0.3)):
        for link, goal in enumerate(reading.goals):
            trials = Search(goal).sample(3, 100_000)
            if len(reading.goals) == 1 or not all(trial.holds for trial in trials):
                return link, trials
    return None


def _stands(goal: Goal, clock: Clock) -> bool:
    search, own = Search(goal), Clock(clock.share(0.6))
    return (refute_quickly(search, own) or settle(search, own)).status in (Status.PROVED, Status.TESTED)


def _screened(
    claim: Claim, reading: Reading, link: int, trials: Sequence[Trial], clock: Clock
) -> Iterator[tuple[str, Goal]]:
    """Edited claims that hold at the trials' points, each with the text to show for it."""
    goal, work = reading.goals[link], 0
    if goal.relation == "=" and all(trial.holds for trial in trials):
        return  # it fails only in special places, so that its range is at fault and not its formula
    for source, shown in islice(_candidates(claim, reading, link), _MOST_EDITS):
        if work > _SCREENING_WORK or ((left := clock.share(1)) is not None and left < 1):
            return
        try:
            goals = read_claim(replace(claim, formula=source)).goals
        except InputError:
            continue
        if len(goals) != len(reading.goals) or (mended := goals[link]).lhs == mended.rhs:
            continue
        fits = True
        for trial in trials if goal.relation == "=" else ():
            evaluator = Evaluator(trial.point.changed({}), bits=24, budget=50_000)
            fits = _fits(mended, goal, trial, evaluator)
            work += evaluator.work
            if not fits:
                break
        if fits:
            yield shown, mended


def _fits(mended: Goal, goal: Goal, trial: Trial, evaluator: Evaluator) -> bool:
    with suppress(NoValueError), ctx.workprec(128):
        left = trial.left if mended.lhs == goal.lhs else evaluator.finite(mended.lhs, {})
        right = trial.right if mended.rhs == goal.rhs else evaluator.finite(mended.rhs, {})
        return not is_nonzero(left - right)
    return False


def _candidates(claim: Claim, reading: Reading, link: int) -> Iterator[tuple[str, str]]:
    """Each edited claim, and what to show for it: the right side alone, if the edit was there."""
    source, tree, goal = claim.formula, reading.tree, reading.goals[link]
    chains = [node for node in walk(tree) if node.kind == "chain"] if tree else []
    if not isinstance(source, str) or not chains or len(chains[0].children) != 2 * len(reading.goals) + 1:
        return
    left, relation, right = chains[0].children[2 * link : 2 * link + 3]
    if goal.relation != "=":
        for edit in reversals(source, relation, goal.relation):
            yield edit.applied(source), edit.applied(source).strip()
        return
    seen, names = {source}, _names(source, chains[0])
    for side in (right, left):
        for edit in Editor(source, side, names):
            if (edited := edit.applied(source)) not in seen:
                seen.add(edited)
                alone = side is right and len(reading.goals) == 1
                shown = edited[right.start : len(edited) - len(source) + right.end] if alone else edited
                yield edited, shown.strip()


def _names(source: str, chain: Node) -> list[str]:
    spellings = [source[node.start : node.end] for node in walk(chain) if node.kind == "name"]
    distinct = [name for name in dict.fromkeys(spellings) if name not in ("e", "d", r"\infty")]
    return sorted(distinct, key=spellings.count, reverse=True)[:_MOST_NAMES]
