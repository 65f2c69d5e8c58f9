"""From a claim to a verdict, within limits of time and memory."""

import math
import pickle
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from derive.core.errors import InputError, LimitError, UnreadableError
from derive.core.patience import at_most
from derive.core.workers import Progress, Stopped, run_all
from derive.verify.approximations import measured
from derive.verify.claim import Claim, Definition, Formula, Value
from derive.verify.corrections import advice
from derive.verify.counterexamples.search import Search
from derive.verify.goal import Goal
from derive.verify.kernel import proved
from derive.verify.packing import packed
from derive.verify.reading import Reading, read_claim
from derive.verify.settling import OUR_BUG, Clock, Outcome, refute_quickly, settle
from derive.verify.verdict import Status, Verdict

DEFAULT_TIMEOUT = 10
"""Seconds of CPU time for one claim."""

_LONGEST_TIMEOUT = 86_400
_CORRECTION_SECONDS = 4


def check(
    claim: Formula,
    *,
    assume: Formula | Iterable[Formula] = (),
    let: str | Iterable[Definition] | Mapping[Any, Value] = (),
    given: Formula | Iterable[Formula] = (),
    timeout: float = DEFAULT_TIMEOUT,
) -> Verdict:
    r"""Prove or refute a claim, written in LaTeX, plain text or SymPy.

    `assume` takes conditions (`"0 < rho < 1"`), `let` definitions (`"rho = lambda/mu"`, or a mapping from
    names to values), and `given` equations from which the claim is to follow. Each takes one or several.
    After `timeout` seconds of CPU time the verdict is `undecided`.

    >>> check(r"\sum_{n=0}^\infty \rho^n = \frac{1}{1+\rho}", assume=r"0 < \rho < 1").counterexample
    {'rho': '1/2'}
    """
    if isinstance(claim, bool) or claim is sp.true or claim is sp.false:
        raise InputError(
            f"the claim is already the truth value {claim}",
            fix="Write it as text, or as sympy.Eq(lhs, rhs, evaluate=False).",
        )
    if not isinstance(claim, str | sp.Basic):
        raise InputError(f"a claim must be text or a SymPy relation, not {type(claim).__name__}")
    definitions = [(str(name), value) for name, value in let.items()] if isinstance(let, Mapping) else let
    stated = Claim(claim, _several("assume", assume), _several("let", definitions), _several("given", given))
    return check_all([stated], timeout=timeout)[0]


def check_all(
    claims: Sequence[Claim],
    *,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Progress | None = None,
    scheduler: str | None = None,
    corrections: bool = True,
) -> list[Verdict]:
    """Each claim's verdict, worked out on local cores, or on the Dask cluster at `scheduler`.

    The search for a correction has a time limit of its own, so that it cannot cost a refutation.
    """
    if (
        isinstance(timeout, bool)
        or not isinstance(timeout, int | float)
        or math.isnan(timeout)
        or timeout <= 0
    ):
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout!r}")
    timeout = min(timeout, _LONGEST_TIMEOUT)
    run = partial(run_all, seconds=timeout, scheduler=scheduler)
    parcels = [packed(claim) for claim in claims]
    verdicts = [
        Verdict(Status.UNDECIDED, reason=result.reason) if isinstance(result, Stopped) else result
        for result in run(partial(_judge_packed, timeout), parcels, progress=progress)
    ]
    refuted = [n for n, verdict in enumerate(verdicts) if corrections and verdict.status is Status.REFUTED]
    patience = min(timeout, _CORRECTION_SECONDS)
    advised = run(partial(_advise_packed, patience), [parcels[n] for n in refuted], seconds=patience)
    for n, found in zip(refuted, advised, strict=True):
        if not isinstance(found, Stopped):
            verdicts[n] = replace(verdicts[n], **found)
    return verdicts


def decide(claim: Claim, *, corrections: bool = True) -> Verdict:
    """The verdict, worked out in this process with no limit on time or memory."""
    verdict = _judge(claim, Clock())
    if corrections and verdict.status is Status.REFUTED:
        return replace(verdict, **advice(claim, Clock()))
    return verdict


def _several(name: str, formulas: Any) -> tuple[Any, ...]:
    several = (
        tuple(formulas) if isinstance(formulas, Iterable) and not isinstance(formulas, str) else (formulas,)
    )
    for formula in several:
        if not isinstance(formula, (str, tuple, sp.Basic) if name == "let" else (str, sp.Basic)):
            raise InputError(f"`{name}` takes text or SymPy relations, not {formula!r}")
    return several


def _judge_packed(seconds: float, claim: bytes) -> Verdict:
    try:
        return _judge(pickle.loads(claim), Clock(seconds))
    except MemoryError:
        raise
    except Exception as error:  # one claim's trouble must not cost a whole document its verdicts
        return Verdict(Status.UNDECIDED, reason=f"{OUR_BUG}: {type(error).__name__}: {error}")


def _advise_packed(seconds: float, claim: bytes) -> dict[str, Any]:
    with suppress(Exception):  # the refutation stands without advice
        return advice(pickle.loads(claim), Clock(seconds))
    return {}


def _judge(claim: Claim, clock: Clock) -> Verdict:
    try:
        reading = read_claim(claim)
    except (UnreadableError, LimitError) as error:
        return Verdict(Status.UNREADABLE, reason=str(error))
    blank = Verdict(Status.UNDECIDED, read_as=reading.read_as, assumptions=tuple(reading.assumptions))
    if not reading.goals:
        return replace(blank, status=Status.GIVEN)
    try:
        return _verdict(reading, blank, clock)
    except RecursionError:
        return replace(blank, reason="it is nested too deeply; name some of its parts with `let`")


def _verdict(reading: Reading, blank: Verdict, clock: Clock) -> Verdict:
    """The weakest link of a chain decides."""
    searches = [Search(goal) for goal in reading.goals if goal.relation != "approx"]
    for search in searches:
        if outcome := refute_quickly(search, clock):
            return _refuted(outcome, search.goal, reading, blank)
    outcomes = []
    for search in searches:
        outcomes.append(outcome := settle(search, clock))
        if outcome.status is Status.REFUTED:
            return _refuted(outcome, search.goal, reading, blank)
    notes = {status: [o.note for o in outcomes if o.status is status] for status in Status}
    if notes[Status.UNDECIDED]:
        return replace(blank, reason=notes[Status.UNDECIDED][0])
    if approximations := [goal for goal in reading.goals if goal.relation == "approx"]:
        with at_most(clock.share(0.9)):
            return measured(approximations, blank)
        return replace(blank, reason="the error of the approximation could not be measured in the time")
    if notes[Status.TESTED]:
        return replace(blank, status=Status.TESTED, method="; ".join(dict.fromkeys(notes[Status.TESTED])))
    theorems = [outcome.theorem for outcome in outcomes if outcome.theorem]
    return proved(theorems, read_as=blank.read_as, assumptions=blank.assumptions)


def _refuted(outcome: Outcome, goal: Goal, reading: Reading, blank: Verdict) -> Verdict:
    if reading.doubt or not (trial := outcome.counterexample):
        return replace(blank, reason=reading.doubt)
    return replace(
        blank,
        status=Status.REFUTED,
        method=trial.method(),
        counterexample=dict(goal.chosen) | trial.values(),
        sides=trial.sides(),
    )
