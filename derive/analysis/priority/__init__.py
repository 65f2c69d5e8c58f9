"""Mean waits under fixed and delay-dependent priorities, with and without preemptive resume."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial

import sympy as sp

from derive.analysis.priority.order import best_order
from derive.analysis.priority.slopes import requested_times, with_slopes
from derive.analysis.priority.steady import Sharing, require_memoryless, share_server, solve_tier, total
from derive.analysis.priority.steps import MAX_CLASSES_SHOWN, tell, unknown_times
from derive.analysis.priority.waits import Times
from derive.core.derivation import Derivation, equation
from derive.core.errors import UnavailableError
from derive.core.symbols import Label
from derive.notation.text import label
from derive.systems.priority import Preemption, PrioritySystem


def analyse(system: PrioritySystem, derivation: Derivation, *, exact: bool) -> None:
    sharing = share_server(system, derivation)
    if system.preemption is Preemption.RESTART:
        what = "preemptive restart throws work away, so the mean-value equations do not hold"
        raise UnavailableError(what, fix="Use `derive simulate`.")
    if system.slopes_wanted:
        sharing, times = _design(system, sharing, derivation)
    else:
        times = _solve(system, sharing, exact)
        tell(derivation, sharing, times)
    if stuck := sharing.stuck:
        names = ", ".join(stuck[:MAX_CLASSES_SHOWN]) + (", ..." if len(stuck) > MAX_CLASSES_SHOWN else "")
        derivation.notes.append(f"The server is overloaded, and these classes never clear: {names}.")
    _offer_times(sharing, times, derivation)
    _offer_flows(sharing, times, derivation)
    _offer_costs(system, sharing, times, derivation)


def _solve(system: PrioritySystem, sharing: Sharing, exact: bool) -> dict[str, Times]:
    times = dict.fromkeys(sharing.traffic, Times(sp.oo, sp.oo))
    for tier in sharing.tiers:
        require_memoryless(tier, system)
        times |= solve_tier(tier, sharing, exact=exact)
    return times


def _design(
    system: PrioritySystem, sharing: Sharing, derivation: Derivation
) -> tuple[Sharing, dict[str, Times]]:
    (tier,) = sharing.tiers
    wanted = requested_times(tier, {each.name: each.relative_wait for each in system.classes})
    times = {name: Times(*map(sharing.tidy, pair)) for name, pair in wanted.items()}
    tier = with_slopes(tier, times, derivation)
    require_memoryless(tier, system)
    slopes = {each.name: (label("b_{@}", each.name), each.slope) for each in tier.classes}
    unknown = [replace(each, slope=slopes[each.name][0]) for each in tier.classes]
    tell(derivation, replace(sharing, tiers=[replace(tier, classes=unknown)]), times, requested=True)
    derivation.step(
        "slopes",
        "Only ratios of slopes matter, so the least is set to 1. With the waits known, each class's equation "
        "is a quadratic in its slope, and they are solved from the lowest class up.",
        *(equation(*pair) for pair in slopes.values() if len(slopes) <= MAX_CLASSES_SHOWN),
    )
    for name in sharing.traffic:
        derivation.measure(f"slope.{name}", f"the slope that gives {name} its relative wait", *slopes[name])
    return replace(sharing, tiers=[tier]), times


def _weighted(sharing: Sharing, values: Mapping[str, sp.Expr], weights: Mapping[str, sp.Expr]) -> sp.Expr:
    """A class of weight 0 adds nothing, even if its own value is infinite."""
    counted = [name for name, weight in weights.items() if weight != 0]
    if any(values[name] is sp.oo for name in counted):
        return sp.oo
    return sharing.tidy(total(weights[name] * values[name] for name in counted))


def _offer_times(sharing: Sharing, times: Mapping[str, Times], derivation: Derivation) -> None:
    rates = {name: each.rate for name, each in sharing.traffic.items()}
    arrivals = total(rates.values())

    def average(values: Mapping[str, sp.Expr]) -> sp.Expr:
        if arrivals == 0:
            raise UnavailableError("no customer ever arrives", fix="Ask for one class's measure.")
        return _weighted(sharing, values, {name: rate / arrivals for name, rate in rates.items()})

    for index, (measure, meaning, letter) in enumerate(
        [("mean_wait", "mean wait", "W"), ("mean_delay", "mean time in the system", "T")]
    ):
        values = {name: times[name][index] for name in rates}
        for name, value in values.items():
            derivation.measure(f"{measure}.{name}", f"{meaning} of {name}", unknown_times(name)[index], value)
        derivation.measure(measure, f"{meaning}, over all customers", Label(letter), partial(average, values))


def _offer_flows(sharing: Sharing, times: Mapping[str, Times], derivation: Derivation) -> None:
    traffic, served = sharing.traffic, sharing.served
    delays = {name: pair.delay for name, pair in times.items()}
    rates = {name: each.rate for name, each in traffic.items()}
    loads = {name: each.load for name, each in traffic.items()}
    for measure, meaning, letter, values, weights in (
        ("mean_number", "mean number in the system", "N", delays, rates),
        ("throughput", "departures per unit of time", "X", served, rates),
        ("utilization", "share of the server's time", "u", served, loads),
    ):
        for name, weight in weights.items():
            own = partial(_weighted, sharing, values, {name: weight})
            symbol = label(letter + "_{@}", name)
            derivation.measure(f"{measure}.{name}", f"{meaning}, of {name}", symbol, own, default=False)
        whole = partial(_weighted, sharing, values, weights)
        derivation.measure(measure, meaning, Label(letter), whole, default=measure == "utilization")


def _offer_costs(
    system: PrioritySystem, sharing: Sharing, times: Mapping[str, Times], derivation: Derivation
) -> None:
    priced = system.classes[0].cost is not None
    costs = {each.name: each.cost if priced else sp.S.One for each in system.classes}
    weights = {each.name: costs[each.name] * each.rate for each in system.classes}

    def cost_at(times: Mapping[str, Times]) -> sp.Expr:
        return _weighted(sharing, {name: pair.delay for name, pair in times.items()}, weights)

    @cache
    def ranks() -> dict[str, int]:
        return {
            name: rank for rank, name in enumerate(best_order(system, sharing, costs, derivation), start=1)
        }

    def least_cost() -> sp.Expr:
        order = sorted(system.classes, key=lambda each: ranks()[each.name])
        fixed = replace(system, tiers=tuple((each,) for each in order))
        return cost_at(_solve(fixed, share_server(fixed, derivation), exact=True))

    def rank(name: str) -> sp.Expr:
        return sp.Integer(ranks()[name])

    def offer(name: str, meaning: str, symbol: Label, answer: Callable[[], sp.Expr]) -> None:
        derivation.measure(name, meaning, symbol, answer, default=priced)

    offer("mean_cost", "cost per unit of time", Label("C"), partial(cost_at, times))
    offer("optimal_cost", "cost per unit of time in the best fixed order", Label("C^{*}"), least_cost)
    for name in costs:
        meaning = f"place of {name} in the best fixed order, 1 being highest"
        offer(f"optimal_rank.{name}", meaning, label("k^{*}_{@}", name), partial(rank, name))
