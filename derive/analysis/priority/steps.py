"""The derivation of the mean waits, as a textbook tells it."""

from collections.abc import Iterable, Iterator, Mapping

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

    def step(key: str, reason: str, formulas: Iterable[sp.Basic], principle: str | None = None) -> None:
        shown = formulas if len(sharing.traffic) <= MAX_CLASSES_SHOWN else ()
        derivation.step(key, reason, *shown, principle=principle)

    tiers, traffic = sharing.tiers, sharing.traffic
    preemptive = tiers[0].preemptive
    step(
        "loads",
        "A class's load is its arrival rate times its mean service time.",
        (equation(label(r"\rho_{@}", name), derivation.expand(each.load)) for name, each in traffic.items()),
    )
    if sharing.stuck:
        step(
            "overload",
            "The classes that do not clear always have a customer waiting. The highest of them gets the time "
            "that is left over, which serves a fraction f of its arrivals, and the rest get none.",
            (equation(label("f_{@}", name), sharing.served[name]) for name in sharing.stuck),
        )
    step(
        "residual",
        "An arrival finds a class in service for that class's share of the time. What is left of the service "
        "is then, on average, its second moment over twice its mean. R adds this up over "
        + ("the classes that the arrival cannot interrupt." if preemptive else "all classes."),
        (
            equation(
                _of_tier("R", tier, sharing) if preemptive else Label("R"), derivation.expand(tier.residual)
            )
            for tier in (tiers if preemptive else tiers[:1])
        ),
        "Poisson arrivals see time averages",
    )
    if not preemptive:
        step(
            "found",
            "The work U that an arrival finds is R, and the service of those waiting whom it does not "
            "outrank at once. The mean number waiting in a class is its rate times its wait W.",
            (
                equation(_of_tier("U", tier, sharing), tier.residual + _weighted_waits(tiers[:count]))
                for count, tier in enumerate(tiers, start=1)
            ),
            "Little's law",
        )
    step(
        "work",
        ("An arrival finds work U in the classes that it does not outrank at once. " if preemptive else "")
        + "U does not depend on the order in which that work is done. In order of arrival each of those "
        "classes would wait U, which gives an equation for it.",
        (formula for tier in tiers for formula in _work(tier, sharing)),
        "conservation of work",
    )
    step(
        "tagged",
        _tagged_reason(tiers),
        (formula for tier in tiers for formula in _tagged(tier, sharing)),
        "Little's law" if _sloped(tiers) else None,
    )
    step(
        "waits",
        _waits_reason(tiers, requested),
        (equation(unknown_times(c.name).wait, times[c.name].wait) for tier in tiers for c in tier.classes),
    )
    if not preemptive and not requested:
        step(
            "conservation",
            "Weighted by their loads, the waits add up to U less R, whatever the order of these classes.",
            (equation(_weighted_waits(tiers), sharing.tidy(last.load * last.work)) for last in tiers[-1:]),
        )


def _sloped(tiers: list[Tier]) -> bool:
    return any(len(tier.classes) > 1 for tier in tiers)


def _of_tier(letter: str, tier: Tier, sharing: Sharing) -> Label:
    whole = len(tier.classes) == len(sharing.traffic)
    return Label(letter) if whole else label(letter + "_{@}", tier.classes[-1].name)


def _weighted_waits(tiers: list[Tier]) -> sp.Expr:
    return total(each.load * unknown_times(each.name).wait for tier in tiers for each in tier.classes)


def _work(tier: Tier, sharing: Sharing) -> Iterator[sp.Basic]:
    work = _of_tier("U", tier, sharing)
    yield equation(work, tier.residual + tier.load * work)
    yield equation(work, sharing.tidy(tier.work))


def _tagged(tier: Tier, sharing: Sharing) -> Iterator[sp.Basic]:
    unknowns = {each.name: unknown_times(each.name) for each in tier.classes}
    for position, each in enumerate(tier.classes):
        own = unknowns[each.name]
        ahead = _of_tier("U", tier, sharing) - tier.overtaken(position, unknowns)
        yield equation(own.wait, ahead + tier.overtaking(position) * tier.exposure(own))
        if tier.preemptive:
            yield equation(own.delay, own.wait + each.mean)


def _tagged_reason(tiers: list[Tier]) -> str:
    during = "during its whole stay T" if tiers[0].preemptive else "while it waits"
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
        return "No equation has the wait of a steeper class, so they are solved from the lowest class up."
    return "Each class's wait follows from its own equation."
