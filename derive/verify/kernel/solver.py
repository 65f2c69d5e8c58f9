"""Polynomial conditions over the reals, decided by z3 within a limit that counts steps and not time."""

from collections.abc import Iterable
from functools import cache, lru_cache
from threading import Lock
from typing import Any

from flint import fmpq

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.terms import Term

QUICK_STEPS, MAX_STEPS = 30_000, 400_000
MAX_MONOMIALS = 600

Condition = tuple[Term, int]
"""A term, and the signs that it may have."""
Clause = tuple[Condition, ...]
"""Conditions of which at least one holds."""

_COMPARISONS = {
    sg.NULL: "=",
    sg.NONZERO: "distinct",
    sg.NEGATIVE: "<",
    sg.NONPOSITIVE: "<=",
    sg.POSITIVE: ">",
    sg.NONNEGATIVE: ">=",
}
_LOCK = Lock()


def satisfiable(clauses: Iterable[Clause]) -> bool | None:
    """Whether the clauses can all hold, with each atom as a real unknown. None if that is not settled."""
    names: dict[Atom, str] = {}
    asserted = [
        f"(assert (or false {' '.join(_condition(term, signs, names) for term, signs in clause)}))"
        for clause in dict.fromkeys(clauses)
    ]
    return _solved("".join([*(f"(declare-const {name} Real)" for name in names.values()), *asserted]))


def _condition(term: Term, signs: int, names: dict[Atom, str]) -> str:
    if signs in (0, sg.ANY) or len(term.num) + len(term.den) > MAX_MONOMIALS:
        return "true" if signs else "false"
    top = _polynomial(term, names)
    if term.is_whole:
        # Between two whole numbers there is no other.
        cases = {sg.NEGATIVE: f"(<= {top} (- 1))", sg.NULL: f"(= {top} 0)", sg.POSITIVE: f"(>= {top} 1)"}
        if not signs & sg.NULL:
            return f"(or false {' '.join(case for sign, case in cases.items() if sign & signs)})"
    if term.den.is_one():
        return f"({_COMPARISONS[signs]} {top} 0)"
    bottom = _polynomial(term.denominator, names)
    return (
        f"(or (and (> {bottom} 0) ({_COMPARISONS[signs]} {top} 0))"
        f" (and (< {bottom} 0) ({_COMPARISONS[sg.negated(signs)]} {top} 0)))"
    )


def _polynomial(term: Term, names: dict[Atom, str]) -> str:
    return _template(term).format(*[names.setdefault(atom, f"x{len(names)}") for atom in term.atoms])


@lru_cache(maxsize=4096)
def _template(term: Term) -> str:
    """The numerator, with a numbered blank for each atom."""

    def product(exponents: tuple[int, ...], coefficient: fmpq) -> str:
        powers = [f"{{{i}}}" if n == 1 else f"(^ {{{i}}} {n})" for i, n in enumerate(exponents) if n]
        return f"(* {_rational(coefficient)} {' '.join(powers)})" if powers else _rational(coefficient)

    return f"(+ 0.0 {' '.join([product(*part) for part in term.num.terms()]) or '0.0'})"


def _rational(value: fmpq) -> str:
    size = f"{abs(value.p)}.0" if value.q == 1 else f"(/ {abs(value.p)}.0 {value.q}.0)"
    return f"(- {size})" if value < 0 else size


@cache
def _quick_tactic() -> Any:
    import z3

    return z3.Then("simplify", "purify-arith", "tseitin-cnf", "nlsat", ctx=z3.Context())


@lru_cache(maxsize=4096)
def _solved(problem: str) -> bool | None:
    import z3

    def attempt(tactic: Any, steps: int) -> bool | None:
        solver = tactic.solver()
        solver.set("rlimit", steps)
        solver.from_string(problem)
        return {"sat": True, "unsat": False}.get(str(solver.check()))

    with _LOCK:
        answer = attempt(_quick_tactic(), QUICK_STEPS)
        # A hard problem starts afresh, so that what was solved before cannot change its answer.
        return attempt(z3.Tactic("qfnra-nlsat", ctx=z3.Context()), MAX_STEPS) if answer is None else answer
