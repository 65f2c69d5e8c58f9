"""Spending a budget on capacity: the optimum from the Lagrangian, and the two simple rules beside it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp
from flint import fmpq

from derive.analysis.message_network import channel as typical
from derive.analysis.message_network.channel import CAPACITY, COST, LENGTH, RATE, Traffic, over_channels
from derive.core.derivation import Derivation, equation
from derive.core.errors import LimitError
from derive.core.symbols import flagged, plain
from derive.notation.text import label

MAX_EXACT_ROOTS = 500

_BUDGET, _SPARE_BUDGET, _ALPHA, _K = label("D"), label("D_e"), label(r"\alpha"), label("k")
_FLOAT_DIGITS = 40


@dataclass(frozen=True)
class Spare:
    """The capacity that each channel has beyond its load: its share, times `funds / cost`."""

    shares: Sequence[sp.Expr]
    funds: sp.Expr = sp.S.One
    """What is left of the budget once the loads are carried."""
    cost: sp.Expr = sp.S.One
    """Of all the shares."""


def total(terms: Iterable[sp.Expr]) -> sp.Expr:
    """A sum. SymPy is slow to add thousands of fractions."""
    fraction, others = fmpq(0), []
    for term in terms:
        if term.is_Rational:
            fraction += fmpq(term.p, term.q)
        else:
            others.append(term)
    return sp.Add(sp.Rational.from_coprime_ints(int(fraction.p), int(fraction.q)), *others)


def least_budget(traffic: Sequence[Traffic]) -> sp.Expr:
    return total(t.load * t.channel.cost for t in traffic)


def assign(
    rule: str, budget: sp.Expr, traffic: Sequence[Traffic], known: Iterable[sp.Basic], exact: bool
) -> Spare:
    """`known` holds the assumptions, which let square roots of symbols be split."""
    if rule == "identical":
        capacity = budget / total(t.channel.cost for t in traffic)
        return Spare([capacity - t.load for t in traffic])
    if rule == "proportional":
        shares = [t.load for t in traffic]
    else:
        shares = _exact_shares(traffic, known) if exact else _float_shares(traffic)
    cost = total(share * t.channel.cost for share, t in zip(shares, traffic, strict=True))
    return Spare(shares, budget - least_budget(traffic), gathered(cost))


def has_few_roots(traffic: Sequence[Traffic]) -> bool:
    """Whether the square-root rule can be written out exactly."""
    return len({t.load / t.channel.cost for t in traffic}) <= MAX_EXACT_ROOTS


def _values(traffic: Traffic) -> dict[sp.Expr, sp.Expr]:
    return {RATE: traffic.rate, LENGTH: traffic.length, COST: traffic.channel.cost}


def _exact_shares(traffic: Sequence[Traffic], known: Iterable[sp.Basic]) -> list[sp.Expr]:
    if not has_few_roots(traffic):
        raise LimitError(
            f"the exact square-root assignment has over {MAX_EXACT_ROOTS} different roots",
            fix="Give every symbol a value, and add --float.",
        )
    twins = flagged(known)
    return [plain(_optimum().share.xreplace(_values(t)).xreplace(twins)) for t in traffic]


def _float_shares(traffic: Sequence[Traffic]) -> list[sp.Expr]:
    """SymPy would factor each exact number to take its root, so round it first."""
    square = _optimum().share ** 2
    return [sp.sqrt(square.xreplace(_values(t)).evalf(_FLOAT_DIGITS)) for t in traffic]


def gathered(terms: sp.Expr) -> sp.Expr:
    """A sum with its common factor outside, so that a like sum can cancel it or square it."""
    return sp.factor_terms(terms, clear=True) if terms.is_Add else terms


def explain(rule: str, budget: sp.Expr, derivation: Derivation) -> None:
    constraint = equation(over_channels(COST * CAPACITY), _BUDGET)
    reason = "Each channel has a cost d for a unit of capacity, and the whole budget D is spent."
    derivation.step("budget", reason, constraint, *[equation(_BUDGET, budget)] * (str(budget) != "D"))
    if rule == "square-root":
        _explain_optimum(derivation)
        return
    weight = RATE * LENGTH if rule == "proportional" else sp.S.One
    reason = (
        "Make each capacity proportional to its load." if weight != 1 else "Make all capacities the same."
    )
    derivation.step("rule", reason, equation(CAPACITY, _BUDGET * weight / _over_j(COST * weight)))


@dataclass(frozen=True)
class _Optimum:
    term: sp.Expr
    """The part of the Lagrangian that holds one channel's capacity."""
    slope: sp.Expr
    share: sp.Expr
    scale: sp.Expr
    """The spare capacity is the share times this, which is the same for all channels."""


@cache
def _optimum() -> _Optimum:
    term = RATE * typical.delay_formula() / typical.GAMMA + _ALPHA * COST * CAPACITY
    twins = {x: sp.Dummy(positive=True) for x in (RATE, LENGTH, COST, _ALPHA, typical.GAMMA)}
    spare, slope = sp.Dummy(positive=True), term.diff(CAPACITY)
    (root,) = sp.solve(slope.xreplace({CAPACITY: RATE * LENGTH + spare}).xreplace(twins), spare)
    back = {twin: x for x, twin in twins.items()}
    share, scale = root.as_independent(twins[_ALPHA], twins[typical.GAMMA])
    return _Optimum(term, slope, sp.sqrt((share**2).xreplace(back)), scale.xreplace(back))


def _explain_optimum(derivation: Derivation) -> None:
    optimum, load = _optimum(), RATE * LENGTH
    derivation.step(
        "lagrangian",
        "To minimise the delay at that cost, form the Lagrangian. Propagation does not depend on capacity.",
        equation(label("G"), over_channels(optimum.term) - _ALPHA * _BUDGET),
    )
    derivation.step(
        "stationary",
        "Its slope in each capacity is zero at the optimum. The delay is convex, so the one root with "
        "capacity above the load is the minimum.",
        equation(optimum.slope, 0),
        equation(CAPACITY, load + _K * optimum.share),
        equation(_K, optimum.scale),
    )
    scale = _SPARE_BUDGET / _over_j(COST * optimum.share)
    derivation.step(
        "rule",
        "The budget fixes the multiplier: each channel gets its load, and a square-root share of the rest.",
        equation(_SPARE_BUDGET, _BUDGET - _over_j(COST * load)),
        equation(CAPACITY, load + scale * optimum.share),
    )


def _over_j(term: sp.Expr) -> sp.Expr:
    j = sp.Symbol("j")
    return sp.Sum(term.xreplace({typical.INDEX: j}), (j, 1, typical.COUNT))
