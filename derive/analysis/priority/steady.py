"""Which classes clear, what share of the server each gets, and the waits of those that clear."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import flint
import sympy as sp

from derive.analysis.priority.waits import Number, Tier, Times, Traffic
from derive.core.derivation import Derivation
from derive.core.errors import LimitError, UnavailableError
from derive.core.symbols import flagged
from derive.methods.fields import Field, factored
from derive.systems.distributions import Distribution, Exponential, Moments
from derive.systems.priority import CustomerClass, Preemption, PrioritySystem

MAX_SYMBOLIC_CLASSES = 60
MAX_EXACT_SLOPES = 150
# With this few symbols a formula is factored. With more it stays nested, and doubles with each slope.
FEW_SYMBOLS = 3
MAX_FACTORED_SLOPES = 20
MAX_NESTED_SLOPES = 10


@dataclass(frozen=True)
class Sharing:
    """How the server's time is shared out."""

    traffic: dict[str, Traffic]
    tiers: list[Tier]
    """Those that clear."""
    served: dict[str, sp.Expr]
    """For each class, the fraction of its arrivals that the server keeps up with."""
    tidy: Callable[[sp.Expr], sp.Expr]
    symbols: int

    @property
    def stuck(self) -> list[str]:
        clearing = {each.name for tier in self.tiers for each in tier.classes}
        return [name for name in self.traffic if name not in clearing]


def share_server(system: PrioritySystem, derivation: Derivation) -> Sharing:
    """Refuses a system in which no class clears. While symbols remain, as many clear as can."""
    symbols = len(set().union(*(condition.free_symbols for condition in derivation.assumptions)))
    if symbols and len(system.classes) > MAX_SYMBOLIC_CLASSES:
        what = f"with symbols the limit is {MAX_SYMBOLIC_CLASSES} classes, and here are {len(system.classes)}"
        raise LimitError(what, fix="Give numbers for the symbols.")
    few = symbols <= FEW_SYMBOLS
    shorten = (lambda _, meaning: meaning) if few else derivation.abbreviate
    subscripts = _subscripts(system.classes)
    traffic = {each.name: _traffic(each, shorten, subscripts[each.name]) for each in system.classes}
    groups = [[traffic[each.name] for each in tier] for tier in system.tiers]
    loads = list(accumulate((total(each.load for each in group) for group in groups), initial=sp.S.Zero))
    clearing = _clearing(loads, groups, derivation)

    served = dict.fromkeys(traffic, sp.S.Zero)
    served |= {each.name: sp.S.One for group in groups[:clearing] for each in group}
    for each in groups[clearing] if clearing < len(groups) else ():
        served[each.name] = (1 - loads[clearing]) / (loads[clearing + 1] - loads[clearing])

    preemptive = system.preemption is not Preemption.NONE
    if preemptive:
        sums = accumulate(total(each.residual for each in group) for group in groups[:clearing])
        names = [f"R_{subscripts[group[-1].name]}" if len(groups) > 1 else "R" for group in groups]
        residuals = [shorten(name, meaning) for name, meaning in zip(names, sums, strict=False)]
    else:
        in_service = total(served[name] * each.residual for name, each in traffic.items())
        residuals = [shorten("R", in_service)] * clearing
    tiers = [Tier(groups[k], loads[k], loads[k + 1], residuals[k], preemptive) for k in range(clearing)]
    return Sharing(traffic, tiers, served, factored if few and symbols else lambda same: same, symbols)


def require_memoryless(tier: Tier, system: PrioritySystem) -> None:
    """Mean values cannot say what is left of an interrupted service, unless it is exponential."""
    services = {each.name: each.service for each in system.classes}
    for each in tier.classes if tier.preemptive else ():
        if each.slope != tier.classes[0].slope and each.load != 0 and not is_exponential(services[each.name]):
            raise UnavailableError(
                "with delay-dependent priorities and preemption the mean waits are known only when every "
                f"class that can be overtaken in service has exponential service, and '{each.name}' has not",
                fix="Give it exp(rate), set preemptive = false, or use `derive simulate`.",
            )


def solve_tier(tier: Tier, sharing: Sharing, *, exact: bool) -> dict[str, Times]:
    """Exactly; or, for a large tier when floats will do, to many more digits than a float holds."""
    size = len(tier.classes)
    numbers = [tier.load_above, tier.load, tier.residual]
    numbers += [value for each in tier.classes for value in (each.mean, each.load, each.slope)]
    field = Field(numbers)
    in_field = sharing.symbols <= FEW_SYMBOLS and len(field.generators) <= FEW_SYMBOLS
    limit = MAX_NESTED_SLOPES
    if in_field and all(each.slope.is_Rational for each in tier.classes):
        limit = MAX_FACTORED_SLOPES if field.generators else MAX_EXACT_SLOPES
    if size > limit and not exact:
        with flint.ctx.workprec(256):
            solved = _converted(tier, _as_ball).solve()
            return {name: Times(*map(_as_float, times)) for name, times in solved.items()}
    if size > limit:
        what = f"an exact answer here has a limit of {limit} delay-dependent classes, and there are {size}"
        raise LimitError(what, fix="Give numbers for any symbols, and add --float.")
    if in_field:
        return {
            name: Times(*map(field.formula, times)) for name, times in _converted(tier, field).solve().items()
        }
    if tier.preemptive or size == 1:
        return tier.solve()
    # Every wait is a multiple of the work found, which reads best as one factor.
    per_unit = replace(tier, residual=1 - tier.load).solve()
    waits = {name: tier.work * times.wait for name, times in per_unit.items()}
    return {each.name: Times(waits[each.name], waits[each.name] + each.mean) for each in tier.classes}


def total(terms: Iterable[sp.Expr]) -> sp.Expr:
    return sp.Add(*terms)


def _as_ball(number: sp.Expr) -> flint.arb:
    return flint.arb(str(number.evalf(70))) * flint.arb(1, "1e-65")


def _as_float(ball: flint.arb) -> sp.Float:
    if not ball.rad() <= abs(ball.mid()) / 10**20:
        raise UnavailableError("the load is too near 1 for an answer in floats", fix="Use fewer classes.")
    return sp.Float(ball.mid().str(30, radius=False), 30)


def _traffic(each: CustomerClass, shorten: Callable[[str, sp.Expr], sp.Expr], subscript: str) -> Traffic:
    mean = each.service.mean
    try:
        residual = sp.S.Zero if each.rate == 0 else each.rate * each.service.moment(2) / 2
    except UnavailableError:
        what = f"the waits depend on the second moment of the service of '{each.name}'"
        raise UnavailableError(what, fix="Give it, as in moments(m1, m2).") from None
    # Classes whose priority stays at 0 are served in order of arrival, as with any equal slopes.
    slope = sp.S.One if each.slope == 0 else each.slope
    return Traffic(each.name, each.rate, mean, shorten(f"rho_{subscript}", each.rate * mean), residual, slope)


def _subscripts(classes: Sequence[CustomerClass]) -> dict[str, str]:
    plain = all(re.fullmatch(r"[A-Za-z0-9]+", each.name) for each in classes)
    return {each.name: each.name if plain else str(number) for number, each in enumerate(classes, start=1)}


def _clearing(loads: list[sp.Expr], groups: list[list[Traffic]], derivation: Derivation) -> int:
    symbols = derivation.expand(loads[-1]).free_symbols
    twins = {symbol: sp.Symbol(symbol.name, real=True) for symbol in symbols} | flagged(
        derivation.assumptions
    )
    # No load is negative, so the numbers among them are a floor for their sum.
    floors = accumulate(total(each.load for each in group if each.load.is_number) for group in groups)

    def reaches_one(load: sp.Expr) -> bool:
        excess = (derivation.expand(load) - 1).xreplace(twins)
        if excess.is_nonnegative is None and len(symbols) <= FEW_SYMBOLS:
            excess = sp.factor(excess)
        return bool(excess.is_nonnegative)

    pairs = enumerate(zip(loads[1:], floors, strict=True))
    overloaded = (index for index, (load, floor) in pairs if floor >= 1 or reaches_one(load))
    clearing = next(overloaded, len(groups))
    if clearing == 0:
        whose = (
            f"the highest class, '{groups[0][0].name}'," if len(groups[0]) == 1 else "all classes together"
        )
        # A load that is a formula has been shown to be at least 1.
        least = loads[1] if loads[1].is_number else sp.S.One
        derivation.require_stable(least, 1, f"the load rho of {whose} to be below 1")
    derivation.require_stable(loads[clearing], 1, "the total load rho to be below 1")
    return clearing


def is_exponential(service: Distribution) -> bool:
    """By its transform, since erlang(1, mu) is exponential too."""
    if isinstance(service, Exponential | Moments):
        return isinstance(service, Exponential)
    s = sp.Dummy("s")
    transform = service.lst(s)
    return bool(transform.is_rational_function(s)) and sp.cancel(transform * (1 + s * service.mean)) == 1


def _converted(tier: Tier, convert: Callable[[sp.Expr], Number]) -> Tier:
    classes = [
        replace(each, mean=convert(each.mean), load=convert(each.load), slope=convert(each.slope))
        for each in tier.classes
    ]
    return Tier(
        classes, convert(tier.load_above), convert(tier.load), convert(tier.residual), tier.preemptive
    )
