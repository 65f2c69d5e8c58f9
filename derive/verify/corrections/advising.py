"""The search for a correction. Candidates are screened at a few points, then proved or tested."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import sympy as sp
from flint import ctx

from derive.core.errors import InputError
from derive.core.patience import at_most
from derive.notation.latex import latex
from derive.notation.reading import Node, walk
from derive.verify.claim import Claim
from derive.verify.corrections.differences import Difference, difference
from derive.verify.corrections.edits import Edit, Editor, reversals
from derive.verify.counterexamples.search import Search
from derive.verify.counterexamples.trials import Trial
from derive.verify.evaluation.evaluator import Evaluator
from derive.verify.evaluation.values import NoValueError, is_nonzero
from derive.verify.goal import Goal
from derive.verify.reading import Reading, read_claim, read_sides
from derive.verify.settling import Clock, refute_quickly, settle
from derive.verify.verdict import Status

_MOST_NAMES, _MOST_SETTLED = 6, 3
_MOST_EDITS = {0: 100, 2: 260}
"""Of the left side, and of the right."""
_SYMBOLIC_WORK = 1500
_SCREENING_WORK = {0: 50_000, 2: 150_000}


class _Correction(NamedTuple):
    shown: str
    goals: Sequence[Goal]


def advice(claim: Claim, clock: Clock) -> dict[str, Any]:
    """The `difference` and `correction` of a refuted claim's verdict, where they are found."""
    reading = read_claim(claim)
    samples: list[list[Trial]] = []
    with at_most(clock.share(0.3)):
        for goal in reading.goals:
            samples.append(Search(goal).sample(3, 100_000))
            if not all(trial.holds for trial in samples[-1]):
                break
    if not samples or not samples[-1]:
        return {}
    trials, is_alone = samples[-1], len(reading.goals) == 1
    holds = all(trial.holds for trial in trials)
    found = {}
    if not holds or (is_alone and reading.goals[0].relation != "="):
        found = _Adviser(claim, reading, len(samples) - 1, trials, clock).advice()
    if holds and is_alone and trials[0].keys and not found:
        # A claim that fails only in special places has the wrong range, not the wrong formula.
        return {"difference": "it holds at ordinary points, so its assumptions may be too wide"}
    return found


class _Adviser:
    """Mends one false link of a claim, given its values at a few ordinary points."""

    def __init__(self, claim: Claim, reading: Reading, link: int, trials: list[Trial], clock: Clock) -> None:
        self.claim, self.reading, self.link, self.trials, self.clock = claim, reading, link, trials, clock
        self.goal = reading.goals[link]
        self.source = claim.formula if isinstance(claim.formula, str) else ""
        chains = [node for node in walk(reading.tree) if node.kind == "chain"] if reading.tree else []
        self.chain = chains[0] if chains and len(chains[0].children) == 2 * len(reading.goals) + 1 else None

    def advice(self) -> dict[str, Any]:
        """The right side is the likelier to be wrong, so the left is edited last."""
        if self.goal.relation != "=":
            found = self._first_true(self._reversed())
            return {"correction": found.shown} if found else {}
        found, gap = self._first_true(self._edited(2)), None
        if not self.goal.premises:
            with at_most(self.clock.share(0.4)):
                gap = difference(
                    self.goal, self.trials, found.goals[self.link].rhs if found else self.goal.lhs
                )
        found = found or self._first_true(self._mended(gap)) or self._first_true(self._edited(0))
        return {
            "difference": gap and gap.describe(self.goal.assumptions),
            "correction": found and found.shown,
        }

    def _first_true(self, candidates: Iterable[_Correction]) -> _Correction | None:
        return next((c for c in islice(candidates, _MOST_SETTLED) if all(map(self._stands, c.goals))), None)

    def _stands(self, goal: Goal) -> bool:
        search, clock = Search(goal), Clock(self.clock.share(0.6))
        return (refute_quickly(search, clock) or settle(search, clock)).status in (
            Status.PROVED,
            Status.TESTED,
        )

    def _mended(self, gap: Difference | None) -> Iterator[_Correction]:
        if not gap or len(self.reading.goals) > 1 or (rhs := gap.mended(self.goal.rhs)) == self.goal.lhs:
            return
        shown = latex(rhs, assume=self.goal.assumptions)
        if not self.source:
            yield _Correction(shown, [replace(self.goal, rhs=rhs)])
        elif self.chain:
            # Read back in place, since the goal's sides are not always the author's.
            right = self.chain.children[2]
            yield from (
                found._replace(shown=shown) for found in self._read([Edit(right.start, right.end, shown)])
            )

    def _reversed(self) -> Iterator[_Correction]:
        if self.chain:
            relation = self.chain.children[2 * self.link + 1]
            yield from self._read(reversals(self.source, relation, self.goal.relation))

    def _edited(self, offset: int) -> Iterator[_Correction]:
        """Edits of the left (offset 0) or right (2) side that fit the trials."""
        if not self.chain:
            return
        side, work = self.chain.children[2 * self.link + offset], 0
        is_symbolic = (self.goal.rhs if offset else self.goal.lhs).has(sp.Derivative, sp.Limit)
        edits = Editor(self.source, side, _names(self.source, self.chain))
        for edit in islice(dict.fromkeys(edits), _MOST_EDITS[offset]):
            if work > _SCREENING_WORK[offset] or self._is_late():
                return
            evaluators = [Evaluator(trial.point.changed({}), bits=24, budget=50_000) for trial in self.trials]
            if self._is_promising(edit, evaluators, may_match=bool(offset)):
                for shown, goals in self._read([edit]):
                    right = shown[side.start : len(shown) - len(self.source) + side.end].strip()
                    yield _Correction(right if offset and len(goals) == 1 else shown, goals)
            work += sum(evaluator.work for evaluator in evaluators) + _SYMBOLIC_WORK * is_symbolic

    def _is_promising(self, edit: Edit, evaluators: list[Evaluator], *, may_match: bool) -> bool:
        """Whether the edited link holds at the trials. `may_match` allows its sides to be identical."""
        with suppress(InputError):
            links = read_sides(replace(self.claim, formula=edit.applied(self.source)))
            if len(links) == len(self.reading.goals):
                lhs, rhs = links[self.link]
                fit = (self._fits(lhs, rhs, *pair) for pair in zip(self.trials, evaluators, strict=True))
                return (may_match or lhs != rhs) and all(fit)
        return False

    def _is_late(self) -> bool:
        return (left := self.clock.share(1)) is not None and left < 0.5

    def _read(self, edits: Iterable[Edit]) -> Iterator[_Correction]:
        for text in dict.fromkeys(edit.applied(self.source) for edit in edits):
            if self._is_late():
                return
            with suppress(InputError):
                goals = read_claim(replace(self.claim, formula=text)).goals
                if len(goals) == len(self.reading.goals):
                    yield _Correction(text, goals)

    def _fits(self, lhs: sp.Expr, rhs: sp.Expr, trial: Trial, evaluator: Evaluator) -> bool:
        with suppress(NoValueError), ctx.workprec(128):
            left = trial.left if lhs == self.goal.lhs else evaluator.finite(lhs, {})
            right = trial.right if rhs == self.goal.rhs else evaluator.finite(rhs, {})
            return not is_nonzero(left - right)
        return False


def _names(source: str, chain: Node) -> list[str]:
    spellings = [source[node.start : node.end] for node in walk(chain) if node.kind == "name"]
    distinct = [name for name in dict.fromkeys(spellings) if name not in ("e", "d", r"\infty")]
    return sorted(distinct, key=spellings.count, reverse=True)[:_MOST_NAMES]
