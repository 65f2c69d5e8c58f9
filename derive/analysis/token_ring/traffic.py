"""What each station brings to the ring, by differentiating the transforms in its description.

Second and third cumulants all grow in proportion to the mean cycle. They are kept per unit of it,
and so stay finite when every switchover is zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import sympy as sp

from derive.core.derivation import Derivation
from derive.core.symbols import s
from derive.methods.fields import factored
from derive.systems.distributions import Distribution, Poisson
from derive.systems.token_ring import Station, TokenRing

# Up to this many stations, loads and variances get short names and the equations are written out.
SMALL_RING = 4

_OUTER = sp.symbols("f1:4", cls=sp.Dummy)
_INNER = sp.symbols("g1:4", cls=sp.Dummy)


def taylor(derivatives: Sequence[sp.Expr], x: sp.Expr) -> sp.Expr:
    """The polynomial that vanishes at 0 and has these derivatives there."""
    return sp.Add(*(value * x**k / sp.factorial(k) for k, value in enumerate(derivatives, start=1)))


@cache
def _chain_rule(order: int) -> sp.Expr:
    return sp.expand(taylor(_OUTER[:order], taylor(_INNER[:order], s)).diff(s, order).subs(s, 0))


def composed(outer: Sequence[sp.Expr], inner: Sequence[sp.Expr]) -> sp.Expr:
    """The highest derivative of f(g(s)) at 0 that these derivatives of f and g fix, where g(0) = 0."""
    values = dict(zip(_OUTER, outer, strict=False)) | dict(zip(_INNER, inner, strict=False))
    return _chain_rule(len(inner)).xreplace(values)


def tidy(formula: sp.Expr) -> sp.Expr:
    return formula if formula.is_Atom else factored(formula)


def _logarithm(order: int) -> list[sp.Expr]:
    """The derivatives of ln(1 + x)."""
    return [-((-1) ** k) * sp.factorial(k - 1) for k in range(1, order + 1)]


def cumulant(distribution: Distribution, order: int) -> sp.Expr:
    if isinstance(distribution, Poisson):
        return distribution.a
    return tidy(composed(_logarithm(order), [distribution.moment(k) for k in range(1, order + 1)]))


def factorial_moment(distribution: Distribution, order: int) -> sp.Expr:
    return tidy(composed([distribution.moment(k) for k in range(1, order + 1)], _logarithm(order)))


def work_cumulant(station: Station, order: int) -> sp.Expr:
    """Of the work that arrives in unit time: a derivative of ln alpha(ln beta(s))."""
    orders = range(1, order + 1)
    if isinstance(station.arrivals, Poisson):
        return station.arrivals.a * station.service.moment(order)
    return composed(
        [cumulant(station.arrivals, k) for k in orders], [cumulant(station.service, k) for k in orders]
    )


def visit_cumulants(work: Sequence[sp.Expr], exhaustive: bool) -> list[sp.Expr]:
    """Of the visit that unit time of arrivals causes. A busy period has gamma(s) = alpha(s + gamma(s))."""
    if not exhaustive:
        return list(work)
    found: list[sp.Expr] = []
    for order in range(1, len(work) + 1):
        # The unknown derivative enters the right side once, times the load.
        inner = [value + int(k == 0) for k, value in enumerate([*found, sp.S.Zero])]
        found.append(composed(work[:order], inner) / (1 - work[0]))
    return found


@dataclass(frozen=True)
class Traffic:
    """A stable ring's figures, with short names where they hold symbols.

    A station's window is the time whose arrivals it holds when polled: the last cycle if it is gated,
    and the time since its last visit ended if it is exhaustive.
    """

    ring: TokenRing
    derivation: Derivation
    loads: tuple[sp.Expr, ...]
    load: sp.Expr
    overhead: sp.Expr
    """The mean switchover time in a cycle."""
    mean_cycle: sp.Expr

    @classmethod
    def of(cls, ring: TokenRing, derivation: Derivation) -> "Traffic":
        loads = [work_cumulant(station, 1) for station in ring.stations]
        derivation.require_stable(ring.copies * sp.Add(*loads), sp.S.One, "a total load below 1")
        if len(loads) <= SMALL_RING:
            loads = [derivation.abbreviate(f"rho_{i + 1}", load) for i, load in enumerate(loads)]
        load = derivation.abbreviate("rho", ring.copies * sp.Add(*loads))
        overhead = ring.copies * sp.Add(*(station.switchover.mean for station in ring.stations))
        return cls(ring, derivation, tuple(loads), load, overhead, overhead / (1 - load))

    def written_out(self) -> "Traffic":
        """With each of the stations that are alike listed."""
        return replace(self, ring=self.ring.written_out(), loads=self.loads * int(self.ring.copies))

    @property
    def size(self) -> sp.Expr:
        return len(self.loads) * self.ring.copies

    @cached_property
    def exhaustive(self) -> tuple[bool, ...]:
        return tuple(station.exhaustive for station in self.ring.stations)

    @property
    def all_gated(self) -> bool:
        return not any(self.exhaustive)

    def share(self, i: int) -> sp.Expr:
        """The mean window, over the mean cycle."""
        return 1 - self.loads[i] if self.exhaustive[i] else sp.S.One

    def work(self, i: int, order: int) -> list[sp.Expr]:
        return [self.loads[i], *(work_cumulant(self.ring.stations[i], k) for k in range(2, order + 1))]

    def visits(self, order: int) -> list[sp.Expr]:
        """Each visit's cumulant, per unit of its window."""
        return [visit_cumulants(self.work(i, order), flag)[-1] for i, flag in enumerate(self.exhaustive)]

    def switchovers(self, order: int) -> list[sp.Expr]:
        """Each switchover's cumulant, per unit of mean cycle."""
        if self.overhead != 0:
            return [cumulant(station.switchover, order) / self.mean_cycle for station in self.ring.stations]
        # The token of an empty slotted ring rests before the first station, a slot at a time. That is
        # the limit of a last switchover that takes one slot with a vanishing chance, and else none.
        rest = (1 - self.load) / self.ring.copies if self.ring.slotted else sp.S.Zero
        return [*[sp.S.Zero] * (len(self.loads) - 1), rest]

    @cached_property
    def gains(self) -> list[sp.Expr]:
        """Each mean visit, per unit of its window."""
        return self.visits(1)

    @cached_property
    def noise(self) -> tuple[list[sp.Expr], list[sp.Expr]]:
        """The variance that each visit adds, given its window, and that each switchover adds.

        In a gated ring only their sum t matters, and the first list holds it.
        """
        visits = [self.share(i) * spread for i, spread in enumerate(self.visits(2))]
        switchovers = self.switchovers(2)
        if self.all_gated:
            totals = [visit + switchover for visit, switchover in zip(visits, switchovers, strict=True)]
            return self._named("t", totals), [sp.S.Zero] * len(totals)
        return self._named("u", visits), self._named("w", switchovers)

    @cached_property
    def third_order(self) -> tuple[list[sp.Expr], list[sp.Expr], list[sp.Expr]]:
        """The third cumulants that visits and switchovers add, and a visit's variance per unit window."""
        skews = [self.share(i) * skew for i, skew in enumerate(self.visits(3))]
        return (
            self._named("k", skews),
            self._named("l", self.switchovers(3)),
            self._named("q", self.visits(2)),
        )

    def _named(self, letter: str, values: list[sp.Expr]) -> list[sp.Expr]:
        if len(values) > SMALL_RING:
            return values
        return [self.derivation.abbreviate(f"{letter}_{values.index(x) + 1}", x) for x in values]
