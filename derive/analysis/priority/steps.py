"""The derivation of the mean waits, as a textbook tells it."""

from collections.abc import Mapping

import sympy as sp

from derive.analysis.priority.steady import Sharing, total
from derive.analysis.priority.waits import Tier, Times
from derive.core.derivation import Derivation, equation
from derive.core.symbols import Label
from derive.notation.text import label

# Past this many classes the steps say what was done, and show no equations.
MAX_CLASSES_SHOWN = 6


def unknown_times(name: str) -> Times:
    return Times(label("W_{@}", name), label("T_{@}", name))


def tell(
    derivation: Derivation, sharing: Sharing, times: Mapping[str, Times], *, requested: bool = False
) -> None:
    """With `requested`, the waits were asked for, and the slopes are the unknowns."""

    def step(key: str, reason: str, formulas: list[sp.Basic], principle: str | None = None) -> None:
        shown = formulas if len(sharing.traffic) <= MAX_CLASSES_SHOWN else []
        derivation.step(key, reason, *shown, principle=principle)

    tiers = sharing.tiers
    preemptive = tiers[0].preemptive
    loads = [(label(r"\rho_{@}", name), each.load) for name, each in sharing.traffic.items()]
    step(
        "loads",
        "A class's load is its arrival rate times its mean service time.",
        [equation(symbol, derivation.expand(load)) for symbol, load in loads],
    )
    if sharing.stuck:
        step(
            "overload",
            "The classes that do not clear always have a customer waiting. The highest of them gets the time "
            "that is left over, which serves a fraction f of its arrivals, and the rest get none.",
            [equation(label("f_{@}", name), sharing.served[name]) for name in sharing.stuck],
        )
    step(
        "residual",
        "An arrival finds a class in service for that class's share of the time, and then with "
        "E[S^2]/(2 E[S]) still to go. R adds this up over "
        + ("the arrival's own class and those it cannot interrupt." if preemptive else "all classes."),
        [
            equation(
                _of_tier("R", tier, sharing) if preemptive else Label("R"), derivation.expand(tier.residual)
            )
            for tier in (tiers if preemptive else tiers[:1])
        ],
        "Poisson arrivals see time averages",
    )
    if not preemptive:
        step(
            "found",
            "The work U that an arrival finds is R and the service of the customers waiting, other than "
            "those it outranks for good. Of each class there wait, on average, its rate times its wait.",
            [_work_found(index, sharing) for index in range(len(tiers))],
            "Little's law",
        )
    step(
        "work",
        (
            "An arrival finds work U in its own class and those it cannot interrupt at once. "
            if preemptive
            else ""
        )
        + "U does not depend on the order in which that work is done. In order of arrival each of those "
        "classes would wait U, which gives an equation for it.",
        [formula for tier in tiers for formula in _work(tier, sharing)],
        "conservation of work",
    )
    step(
        "tagged",
        _tagged_reason(tiers),
        [_tagged(tier, position, sharing) for tier in tiers for position in range(len(tier.classes))],
        "Little's law" if _sloped(tiers) else None,
    )
    step(
        "waits",
        _waits_reason(tiers, requested),
        [
            equation(unknown_times(each.name).wait, times[each.name].wait)
            for tier in tiers
            for each in tier.classes
        ],
    )
    if not preemptive and not requested:
        last = tiers[-1]
        step(
            "conservation",
            "Weighted by their loads, the waits add up to U less R, whatever the order of these classes.",
            [equation(_weighted_waits(tiers), sharing.tidy(last.load * last.work))],
        )


def _sloped(tiers: list[Tier]) -> bool:
    return any(len(tier.classes) > 1 for tier in tiers)


def _of_tier(letter: str, tier: Tier, sharing: Sharing) -> Label:
    whole = len(tier.classes) == len(sharing.traffic)
    return Label(letter) if whole else label(letter + "_{@}", tier.classes[-1].name)


def _weighted_waits(tiers: list[Tier]) -> sp.Expr:
    return total(each.load * unknown_times(each.name).wait for tier in tiers for each in tier.classes)


def _work_found(index: int, sharing: Sharing) -> sp.Basic:
    tier = sharing.tiers[index]
    return equation(_of_tier("U", tier, sharing), tier.residual + _weighted_waits(sharing.tiers[: index + 1]))


def _work(tier: Tier, sharing: Sharing) -> list[sp.Basic]:
    work = _of_tier("U", tier, sharing)
    return [equation(work, tier.residual + tier.load * work), equation(work, sharing.tidy(tier.work))]


def _tagged(tier: Tier, position: int, sharing: Sharing) -> sp.Basic:
    unknowns = {}
    for each in tier.classes:
        wait = unknown_times(each.name).wait
        unknowns[each.name] = Times(wait, sp.Add(wait, each.mean, evaluate=False))
    own = unknowns[tier.classes[position].name]
    with sp.core.parameters.distribute(False):
        lost = tier.overtaking(position) * tier.exposure(own)
        gained = [-term for term in sp.Add.make_args(sp.S.Zero + tier.overtaken(position, unknowns))]
        return equation(own.wait, sp.Add(_of_tier("U", tier, sharing), lost, *gained))


def _tagged_reason(tiers: list[Tier]) -> str:
    during = "while it is in the system" if tiers[0].preemptive else "while it waits"
    if not _sloped(tiers):
        return f"A tagged customer waits for U, and for the higher classes that arrive {during}."
    return (
        f"A tagged customer waits for U, and for the customers who arrive and overtake it {during}, but not "
        "for those whom it overtakes. Between two classes, the fraction that overtake is 1 less the ratio of "
        "the smaller slope to the greater."
    )


def _waits_reason(tiers: list[Tier], requested: bool) -> str:
    if requested:
        return (
            "Weighted by their loads the waits add up to U less R, which fixes the scale of those asked for."
        )
    if _sloped(tiers):
        return (
            "Each equation involves no wait of a steeper class, so they are solved from the lowest class up."
        )
    return "Each equation now has one unknown."
