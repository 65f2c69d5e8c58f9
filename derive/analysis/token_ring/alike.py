"""Any number of stations that are alike, where a clock's variance depends only on its lag."""

from collections.abc import Callable
from functools import cache, cached_property

import sympy as sp

from derive.analysis.token_ring.clocks import after_visit
from derive.analysis.token_ring.traffic import Traffic, tidy
from derive.core.derivation import Answer
from derive.core.errors import UnavailableError
from derive.methods.linear import solve_equations

_SIZE, _LOAD, _NOISE, _SWITCHOVER, _LAG = sp.symbols("N rho u w lag", cls=sp.Dummy)


class AlikeWindows:
    def __init__(self, traffic: Traffic, third_cumulant: Callable[[], Answer]) -> None:
        self.traffic, self._third_cumulant = traffic, third_cumulant

    def variance(self, i: int) -> Answer:
        return self._at(_clock(self.traffic.exhaustive[0]).subs(_LAG, _SIZE))

    def cycle_variance(self, i: int) -> Answer:
        return self._at(_exhaustive_cycle())

    def third_cumulant(self, i: int) -> Answer:
        if not self.traffic.size.is_number:
            what = "the variance of the wait has no closed form in the number of stations"
            raise UnavailableError(what, fix=f"Give {self.traffic.size} a value.")
        return self._third_cumulant()

    @cached_property
    def _values(self) -> dict[sp.Expr, sp.Expr]:
        (noise,), (switchover,) = self.traffic.noise
        return {
            _SIZE: self.traffic.size,
            _LOAD: self.traffic.loads[0],
            _NOISE: noise,
            _SWITCHOVER: switchover,
        }

    def _at(self, formula: sp.Expr) -> sp.Expr:
        return tidy(tidy(formula).xreplace(self._values))


def _gain(exhaustive: bool) -> sp.Expr:
    return _LOAD / (1 - _LOAD) if exhaustive else _LOAD


def _quadratic(residuals: Callable[[Callable[[sp.Expr], sp.Expr]], list[sp.Expr]]) -> sp.Expr:
    """The quadratic in the lag for which the residuals vanish at every lag. It raises if there is none."""
    unknowns = sp.symbols("c:3", cls=sp.Dummy)

    def trial(lag: sp.Expr) -> sp.Expr:
        return sp.Add(*(c * lag**k for k, c in enumerate(unknowns)))

    # A residual is of the second degree in the lag too, so three lags decide it.
    equations = [residual.subs(_LAG, lag) for residual in residuals(trial) for lag in range(3)]
    return trial(_LAG).xreplace(solve_equations(equations, unknowns))


@cache
def _clock(exhaustive: bool) -> sp.Expr:
    """A clock's variance, so many polls after its own. The equations have one solution, so this is it."""
    gain = _gain(exhaustive)

    def residuals(clock: Callable[[sp.Expr], sp.Expr]) -> list[sp.Expr]:
        window = clock(_SIZE)
        lead = clock(_SIZE - _LAG + 1) - _SWITCHOVER if exhaustive else clock(_SIZE - _LAG)
        own_visit = 0 if exhaustive else gain**2 * window + _NOISE
        return [
            clock(_LAG + 1) - after_visit(clock(_LAG), gain, lead, window, _NOISE) - _SWITCHOVER,
            clock(sp.S.One) - own_visit - _SWITCHOVER,
        ]

    return _quadratic(residuals)


@cache
def _exhaustive_cycle() -> sp.Expr:
    """Follow a clock that starts at a poll for N polls. It is a quadratic plus a geometric term."""
    gain, clock = _gain(True), _clock(True)
    window, lead = clock.subs(_LAG, _SIZE), clock.subs(_LAG, _SIZE - _LAG)
    particular = _quadratic(
        lambda trial: [trial(_LAG + 1) - after_visit(trial(_LAG), gain, lead, window, _NOISE) - _SWITCHOVER]
    )
    excess = tidy(gain**2 * window + _NOISE + _SWITCHOVER - particular.subs(_LAG, 1))
    return tidy(particular.subs(_LAG, _SIZE)) + excess * tidy(1 + gain) ** (_SIZE - 1)
