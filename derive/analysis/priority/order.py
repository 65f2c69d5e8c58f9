"""The fixed order of the classes that makes the cost of their time in the system least."""

from collections.abc import Mapping, Sequence
from functools import cmp_to_key

import sympy as sp

from derive.analysis.priority.steady import Sharing, is_exponential
from derive.analysis.priority.waits import Number, Tier, Traffic
from derive.core.derivation import Derivation, equation
from derive.core.errors import UnavailableError
from derive.core.symbols import Label, flagged
from derive.methods.fields import Field, factored
from derive.systems.priority import Preemption, PrioritySystem

MAX_SEARCHED_CLASSES = 14


def best_order(
    system: PrioritySystem, sharing: Sharing, costs: Mapping[str, sp.Expr], derivation: Derivation
) -> list[str]:
    """The names, highest first. Classes that tie keep the order in which they are listed."""
    if sharing.stuck:
        what = "in overload some class never clears, whatever the order"
        raise UnavailableError(what, fix="Bring the total load below 1.")
    classes = list(sharing.traffic.values())
    preemptive = system.preemption is Preemption.RESUME
    if preemptive and not all(each.rate == 0 or is_exponential(each.service) for each in system.classes):
        order = _search(classes, costs)
        reason = (
            "With preemption and service that is not exponential, no index ranks the classes. A class's cost "
            "depends only on the set of classes above it, so the best order of every set is built from those "
            "of its subsets."
        )
        derivation.step("order", reason)
        return order
    derivation.step(
        "order",
        "Take two neighbours a and b, below classes of load sigma, with costs c and mean service times m. "
        "Swapping them changes no other wait, and the change D in cost has the sign of c_a/m_a - c_b/m_b. So "
        "the best order ranks the classes by cost over mean service time.",
        equation(Label("D"), _interchange(preemptive)),
    )
    twins = flagged(derivation.assumptions)

    def compare(first: Traffic, second: Traffic) -> int:
        gain = sp.factor((costs[second.name] * first.mean - costs[first.name] * second.mean).xreplace(twins))
        if gain.is_nonpositive or gain.is_nonnegative:
            return 0 if gain == 0 else 1 if gain.is_nonnegative else -1
        what = f"whether '{first.name}' or '{second.name}' should come first depends on the symbols"
        raise UnavailableError(what, fix="Give numbers for their costs and service times.")

    # A class that takes no time delays nobody, and has no ratio to compare.
    instant = [each for each in classes if each.mean == 0]
    ranked = sorted((each for each in classes if each.mean != 0), key=cmp_to_key(compare))
    return [each.name for each in instant + ranked]


def _cost(each: Traffic, cost: Number, load_above: Number, residual: Number, preemptive: bool) -> Number:
    tier = Tier([each], load_above, load_above + each.load, residual, preemptive)
    return cost * each.rate * tier.solve()[each.name].delay


def _interchange(preemptive: bool) -> sp.Expr:
    """How the cost changes when b is moved ahead of a."""
    above, residual = Label(r"\sigma"), Label(r"R_\sigma" if preemptive else "R")
    pair = []
    for name in "ab":
        load, mean = Label(rf"\rho_{name}"), Label(f"m_{name}")
        pair.append(Traffic(name, load / mean, mean, load, load * mean if preemptive else 0, sp.S.One))

    def cost(order: Sequence[Traffic]) -> sp.Expr:
        upper, lower = order
        held = residual + upper.residual
        first = _cost(upper, Label(f"c_{upper.name}"), above, held, preemptive)
        return first + _cost(
            lower, Label(f"c_{lower.name}"), above + upper.load, held + lower.residual, preemptive
        )

    return factored(cost(pair[::-1]) - cost(pair))


def _search(classes: Sequence[Traffic], costs: Mapping[str, sp.Expr]) -> list[str]:
    rows = [
        (each.rate, each.mean, each.load, each.residual, each.slope, costs[each.name]) for each in classes
    ]
    if len(rows) > MAX_SEARCHED_CLASSES or not all(value.is_Rational for row in rows for value in row):
        raise UnavailableError(
            "with preemption and service that is not exponential the best order is found by search, "
            f"which needs rational numbers and at most {MAX_SEARCHED_CLASSES} classes",
            fix="Give such numbers, merge classes, or set preemptive = false.",
        )
    as_fraction = Field([])
    priced = [
        (Traffic(each.name, *map(as_fraction, row[:-1])), as_fraction(row[-1]))
        for each, row in zip(classes, rows, strict=True)
    ]
    zero = as_fraction(0)
    # By the set's bit mask: its least cost, the order that has it, its load and its residual work.
    best: list[tuple[Number, tuple[int, ...], Number, Number]] = [(zero, (), zero, zero)]
    for members in range(1, 2 ** len(priced)):
        endings = []
        for index, (last, cost) in enumerate(priced):
            if members >> index & 1:
                paid, order, load, residual = best[members ^ 1 << index]
                paid += _cost(last, cost, load, residual + last.residual, preemptive=True)
                endings.append((paid, (*order, index), load + last.load, residual + last.residual))
        best.append(min(endings))
    return [classes[index].name for index in best[-1][1]]
