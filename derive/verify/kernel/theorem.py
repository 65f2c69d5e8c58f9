"""The one place where a goal becomes a theorem, and theorems become the verdict `proved`."""

import pickle
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from derive.verify.goal import ForEvery, Goal
from derive.verify.kernel import signs as sg
from derive.verify.kernel.errors import Rejected, require
from derive.verify.kernel.evidence import Cases, Evidence, Operation, Step
from derive.verify.kernel.facts import Facts, Thrift
from derive.verify.kernel.premises import Assumption, conjuncts, parts_of, whole_subject
from derive.verify.kernel.rules import establish, evaluate
from derive.verify.kernel.statements import Setting, setting
from derive.verify.kernel.substitution import checked
from derive.verify.kernel.terms import Term
from derive.verify.kernel.wording import SMOOTH, TERMWISE, condition_latex, leans_on_smoothness, method_of
from derive.verify.packing import packed
from derive.verify.verdict import Status, Verdict

_CHECKED = object()


@dataclass(frozen=True)
class Theorem:
    """A goal that holds, given the conditions `provided`. Only `check` makes one."""

    goal: Goal
    evidence: Evidence
    method: str
    _seal: object = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        require(self._seal is _CHECKED, "only the kernel makes a theorem")
        object.__setattr__(self, "_seal", None)  # So that a copy with another goal is no theorem.

    @property
    def provided(self) -> tuple[Assumption, ...]:
        return self.evidence.provided

    @property
    def conditioned(self) -> Goal:
        """The goal with those conditions among its assumptions."""
        universal = tuple(each for each in self.provided if isinstance(each, ForEvery))
        plain = tuple(each for each in self.provided if not isinstance(each, ForEvery))
        goal = self.goal
        return replace(goal, assumptions=goal.assumptions + plain, universal=goal.universal + universal)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (packed((self.goal, self.evidence, self.method)),)


def _restored(saved: bytes) -> Theorem:
    goal, evidence, method = pickle.loads(saved)
    return Theorem(goal, evidence, method, _CHECKED)


def check(goal: Goal, evidence: Evidence, thrift: Thrift | None = None) -> Theorem:
    """The theorem that the evidence proves. Raises `Rejected` if it proves none."""
    try:
        return _check(goal, evidence, thrift or Thrift())
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        raise Rejected("the evidence is malformed") from error


def _check(goal: Goal, evidence: Evidence, thrift: Thrift) -> Theorem:
    used: list[tuple[str, Step]] = []

    def replay(place: Hashable, operation: Operation, facts: Facts) -> Term:
        used.append((operation.kind, step := evidence.methods.get(place, Step("keep"))))
        return evaluate(operation, step, facts)

    for condition in evidence.provided:
        require(_is_excusable(condition, goal.lenient), "a condition may not be supplied")
    require(not evidence.termwise or may_take_termwise(goal), "convergence may not be supplied")
    start, unread = setting(goal, evidence.provided, evidence.termwise, replay, thrift)
    require(unread.keys().isdisjoint(evidence.provided), "a supplied condition is not defined")
    require(start.facts.is_satisfiable(), "the assumptions are not shown to be consistent")
    for condition in evidence.provided:
        if not isinstance(condition, ForEvery) and condition.is_Relational:
            term, _ = start.reader.condition(condition, start.facts)
            require(not start.facts.shows(term, sg.NULL), "a supplied range is a single point")
    _establish(start, evidence.proof)
    return Theorem(goal, evidence, method_of(goal, evidence.proof, used), _CHECKED)


def _establish(case: Setting, proof: Cases | Step) -> None:
    if isinstance(proof, Cases):
        term = checked(proof.term, case.facts)
        _establish(case.case(term, proof.signs), proof.inside)
        _establish(case.case(term, sg.ANY & ~proof.signs), proof.outside)
    elif proof.rule == "absurd":
        require(case.facts.is_absurd(), "a case is left out")
    else:
        establish(case.statement(), proof)


def _is_excusable(condition: Assumption, lenient: bool) -> bool:
    """That something is not zero; and for a lenient goal also a range, or that a number is whole."""
    relation = parts_of(condition)[0]
    if isinstance(relation, sp.Ne):
        return True
    return lenient and (
        isinstance(relation, sp.Lt | sp.Le | sp.Gt | sp.Ge) or whole_subject(condition) is not None
    )


def may_take_termwise(goal: Goal) -> bool:
    """Whether the author left convergence unsaid, or has already written series as if they converge."""
    stated = [
        part for each in goal.assumptions for condition in conjuncts(each) for part in parts_of(condition)
    ]
    ranges = (node for part in stated for node in part.atoms(sp.Sum, sp.Integral))
    return goal.lenient or bool(goal.premises) or any(node.has(sp.oo) for node in ranges)


def proved(theorems: Iterable[Theorem], *, read_as: str, assumptions: Sequence[str]) -> Verdict:
    """The verdict on a claim, every link of which is one of these theorems."""
    links = tuple(theorems)
    require(links and all(type(link) is Theorem for link in links), "only theorems are proved")
    provided = [condition_latex(condition) for link in links for condition in link.provided]
    provided += [TERMWISE for link in links if link.evidence.termwise]
    provided += [SMOOTH for link in links if leans_on_smoothness(link.goal)]
    return Verdict(
        Status.PROVED,
        read_as=read_as,
        method="; ".join(dict.fromkeys(link.method for link in links)),
        assumptions=tuple(assumptions),
        provided=tuple(dict.fromkeys(provided)),
        evidence=links,
    )
