"""The distribution of the wait or of the delay, and its percentiles."""

import math
from collections.abc import Callable
from functools import cache, cached_property

import sympy as sp

from derive.analysis.kendall.embedded import Embedded, has_transform
from derive.analysis.kendall.steady_state import SteadyState
from derive.core.derivation import Answer, Numeric, equation
from derive.core.errors import UnavailableError
from derive.core.symbols import s, t
from derive.methods.inversion import inverse_laplace, invert_numerically
from derive.methods.terms import unused_index
from derive.systems.distributions import Deterministic, Distribution, Mixture

# Past this many constant services, Erlang's sum cancels in so many digits that inversion is quicker.
_MOST_SERVICES = 100


class Time:
    """The wait, or the wait and then a service."""

    def __init__(self, state: SteadyState, *, with_service: bool) -> None:
        self.state, self.with_service = state, with_service
        self.letter, self.word = ("T", "delay") if with_service else ("W", "wait")

    def moment(self, order: int) -> sp.Expr:
        state = self.state
        if not self.with_service:
            return state.wait_moment(order)
        waits = [sp.S.One, *(state.wait_moment(k + 1) for k in range(order))]
        terms = (
            sp.binomial(order, k) * wait * state.queue.service.moment(order - k)
            for k, wait in enumerate(waits)
        )
        return state.tidy(sp.Add(*terms))

    def variance(self) -> sp.Expr:
        state = self.state
        own = state.queue.service.variance if self.with_service else 0
        return state.tidy(state.wait_moment(2) - state.wait_moment(1) ** 2 + own)

    def transform(self, at: sp.Expr) -> sp.Expr:
        wait = self.state.wait_transform(at)
        if not self.with_service:
            return wait
        both = wait * self.state.queue.service.lst(at)
        return self.state.tidy(both) if both.is_rational_function(s) else both

    def cdf(self, at: sp.Expr) -> Answer:
        tail = self._tail_at(at)
        if isinstance(tail, Numeric):
            return Numeric(1 - tail.value, tail.error + 2e-16)
        left = sp.Function(f"F_{self.letter}")(at)
        self.state.derivation.step(
            f"cdf_{self.word}", f"Invert the transform of the {self.word}.", equation(left, 1 - tail)
        )
        return 1 - tail

    def percentile(self, percent: sp.Rational) -> Answer:
        """The least time that this share of customers do not pass."""
        state, beyond = self.state, 1 - percent / 100
        if self._constant_service is not None and self.with_service:
            wait = Time(state, with_service=False).percentile(percent)
            if isinstance(wait, Numeric):
                total = wait.value + float(self._constant_service)
                return Numeric(total, wait.error + math.ulp(total))
            return wait + self._constant_service
        waiting = state.prob_wait()
        if not self.with_service and (beyond - waiting).is_nonnegative:
            return sp.S.Zero
        if self._tail is not None:
            weight, decay = self._tail.as_independent(t, as_Add=False)
            if isinstance(decay, sp.exp):
                logarithm = sp.log(weight / beyond)
                rate = state.tidy(-decay.exp.diff(t))
                return (logarithm if logarithm.is_number else sp.Max(0, logarithm, evaluate=False)) / rate
        mean = state.derivation.expand(self.moment(1))
        if not mean.is_number:
            raise UnavailableError("this percentile has no formula", fix="Give every parameter a number.")
        for time, chance in self._jumps:
            if (after := self._tail_value(time).value) <= beyond <= after + chance:
                return time
        # By Markov's inequality the percentile is below this.
        return _crossing(cache(self._tail_value), float(beyond), float(mean), float(mean / beyond))

    @cached_property
    def _tail(self) -> sp.Expr | None:
        state = self.state
        if (direct := state.tail(with_service=self.with_service)) is not None:
            return direct
        if not self.with_service and state.prob_wait() == 0:
            return sp.S.Zero
        if not has_transform(state.queue.service):
            fix = "Name one, as in service='erlang(2, 3)'."
            raise UnavailableError("this needs the distribution of the service time", fix=fix)
        return inverse_laplace(self._tail_transform, s, t)

    @cached_property
    def _tail_transform(self) -> sp.Expr:
        return self.state.derivation.expand((1 - self.transform(s)) / s)

    @property
    def _constant_service(self) -> sp.Expr | None:
        service = self.state.queue.service
        return service.value if isinstance(service, Deterministic) else None

    def _tail_at(self, at: sp.Expr) -> Answer:
        if self._tail is not None:
            return self._tail.subs(t, at)
        if (length := self._constant_service) is not None:
            waited = at - length if self.with_service else at
            if waited.is_negative:
                return sp.S.One
            if not ((waited / length).is_number and waited / length > _MOST_SERVICES):
                tail = self._after_constant_services(waited, length)
                return sp.Piecewise((1, waited < 0), (tail, True)) if self.with_service else tail
        if at == 0 and not self.with_service:
            return self.state.prob_wait()
        if self._tail_transform.free_symbols != {s} or not at.is_number:
            fix = "Give t and every parameter a number, and it is inverted numerically."
            raise UnavailableError(f"the transform of the {self.word} has no inverse in closed form", fix=fix)
        jumped = sp.Add(*(chance for time, chance in self._jumps if time <= at))
        if at == 0:
            return 1 - jumped
        found = self._inverse(float(at))
        return Numeric(min(max(found.value - float(jumped), 0.0), 1.0), found.error + 1e-16 * float(jumped))

    def _after_constant_services(self, at: sp.Expr, length: sp.Expr) -> sp.Expr:
        """W(s)/s is a geometric series in exp(-s length), and each of its terms is a delayed pole."""
        state = self.state
        if not isinstance(state, Embedded):
            return sp.S.Zero
        lam = state.queue.arrival_rate
        k = unused_index(lam, length, at)
        x = lam * (at - k * length)
        term, last = (-x) ** k * sp.exp(x) / sp.factorial(k), sp.floor(at / length)
        if last.is_Integer:
            return 1 - state.prob_empty() * sp.Add(
                *(term.xreplace({k: sp.Integer(j)}) for j in range(last + 1))
            )
        return 1 - state.prob_empty() * sp.Sum(term, (k, 0, last))

    @cached_property
    def _inverse(self) -> Callable[[float], Numeric]:
        """Of the tail with its jumps taken out, since they would spoil the inversion."""
        steps = sp.Add(*(chance * sp.exp(-s * time) / s for time, chance in self._jumps))
        return invert_numerically(self._tail_transform + steps, s)

    @cached_property
    def _jumps(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """The delays that have a chance of their own: no wait, and then a constant service."""
        atoms = _atoms(self.state.queue.service) if self.with_service else []
        return [(time, chance * (1 - self.state.prob_wait())) for time, chance in atoms]

    def _tail_value(self, at: float | sp.Expr) -> Numeric:
        tail = self._tail_at(sp.Rational(at) if isinstance(at, float) else at)
        if isinstance(tail, Numeric):
            return tail
        value = float(self.state.derivation.expand(tail).evalf(20, maxn=5000).as_real_imag()[0])
        return Numeric(value, 2 * math.ulp(value))


def _atoms(distribution: Distribution) -> list[tuple[sp.Expr, sp.Expr]]:
    if isinstance(distribution, Mixture):
        return [
            (time, weight * chance) for weight, part in distribution.parts for time, chance in _atoms(part)
        ]
    return [(distribution.value, sp.S.One)] if isinstance(distribution, Deterministic) else []


def _crossing(tail: Callable[[float], Numeric], level: float, start: float, bound: float) -> Numeric:
    """Where a falling function passes the level, and how far its own error leaves that unsure."""
    from scipy.optimize import brentq

    low, high = 0.0, start
    while high < bound and tail(high).value > level:
        low, high = high, 2 * high
    if tail(low).value <= level:
        return Numeric(low, 0.0)

    def excess(x: float) -> float:
        """0 once the function's own error hides the difference, which ends the search."""
        found = tail(x)
        return found.value - level if abs(found.value - level) > found.error / 8 else 0.0

    root = brentq(excess, low, high, xtol=1e-300, rtol=1e-14, disp=False)
    slope = (tail(low).value - tail(high).value) / (high - low)
    error = max(1e-13 * root, 2 * tail(root).error / slope)
    while error < root:
        before, after = tail(root - error), tail(root + error)
        if before.value - before.error > level > after.value + after.error:
            break
        error *= 4
    return Numeric(root, error)
