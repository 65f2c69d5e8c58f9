"""What a proof is made of. All of it is plain data, and none of it is believed until it is checked."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from derive.verify.goal import ForEvery
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.substitution import Body, fixed_body
from derive.verify.kernel.terms import Term


@dataclass(frozen=True)
class Step:
    """One use of a rule, with what the rule needs to be told, and the proofs of what it leaves to prove."""

    rule: str
    args: tuple[Any, ...] = ()
    then: tuple["Step", ...] = ()


@dataclass(frozen=True)
class Cases:
    """Reads the goal twice: where a term has one of these signs, and where it has not."""

    term: Term
    signs: int
    inside: "Cases | Step"
    outside: "Cases | Step"


@dataclass(frozen=True)
class Evidence:
    proof: Cases | Step
    methods: Mapping[Hashable, Step] = field(default_factory=dict)
    """How to evaluate each sum, product, integral and limit, by its place and the facts that hold there."""
    provided: tuple[sp.Basic | ForEvery, ...] = ()
    termwise: bool = False
    """Whether it takes series and integrals of unknown terms to converge."""


@dataclass(frozen=True)
class Statement:
    """That a term, which is defined wherever the facts hold, has one of these signs there."""

    term: Term
    signs: int
    facts: Facts


@dataclass(frozen=True)
class Operation:
    """A sum, product or integral from `low` to `high`; a limit at `low`, from the side `high`, or from both
    if that is 0; or the derivative of order `high` at `low`."""

    kind: str
    body: Body
    low: Term
    high: Term
    whole: bool = False
    """Whether a limit is that of a sequence."""

    @classmethod
    def of(cls, atom: Atom) -> "Operation":
        return cls(atom.kind, fixed_body(atom.args[0], atom.index), atom.args[1], atom.args[2])

    def over(self, low: Term, high: Term) -> "Operation":
        return replace(self, low=low, high=high)

    def having(self, term: Term, variable: Atom) -> "Operation":
        return replace(self, body=fixed_body(term, variable))

    def scope(self, facts: Facts) -> tuple[Atom, Facts]:
        whole = self.kind != "integral"
        return facts.between(self.low, self.high, whole=whole, ends=whole)


Evaluator = Callable[[Hashable, Operation, Facts], Term]
"""Gives the value of the operation at a place in the goal."""
