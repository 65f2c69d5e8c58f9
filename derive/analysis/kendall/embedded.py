"""M/G/1, from the chain of the numbers that departing customers leave behind."""

from functools import cached_property

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from derive.analysis.kendall.steady_state import LITTLE, PASTA, QUEUE, WAIT, B, P, SteadyState, T, W, p
from derive.core.derivation import Answer, Derivation, equation
from derive.core.errors import LimitError, UnavailableError
from derive.core.symbols import Label, n, s, z
from derive.methods.fields import factored
from derive.methods.inversion import coefficient
from derive.methods.taylor import taylor
from derive.systems.distributions import Distribution, Moments
from derive.systems.kendall import General, Queue

MAX_COUNT = 200

_LAMBDA, _TRANSFORM, _RHO = sp.Dummy("lambda"), sp.Dummy("B"), sp.Dummy("rho")
_A = sp.Function("A")


class Embedded(SteadyState):
    def __init__(self, queue: Queue, derivation: Derivation) -> None:
        super().__init__(queue, derivation)
        self.service, lam = queue.service, queue.arrival_rate
        self.rho = derivation.abbreviate("rho", factored(lam * self.service.mean))
        step = derivation.step

        reason = (
            "The arrivals during one service are Poisson, given its length. So their generating function "
            "A(z) follows from B(s), the transform of the service time."
        )
        known = [] if isinstance(self.service, General | Moments) else [equation(B(s), self.service.lst(s))]
        step("arrivals_in_service", reason, equation(_A(z), B(lam - lam * z)), *known)

        def one_departure_on(generating: sp.Expr, empty: sp.Expr, arrivals: sp.Expr) -> sp.Expr:
            return arrivals * ((generating - empty) / z + empty)

        reason = (
            "A departure leaves those whom the last one left, less one if there were any, and those who "
            "arrived during its service. In the steady state both have the generating function P(z)."
        )
        step("embedded_chain", reason, equation(P(z), one_departure_on(P(z), p[0], _A(z))))

        unknown = sp.Dummy()
        balance = one_departure_on(unknown, sp.S.One, _TRANSFORM) - unknown
        per_empty = factored(-balance.xreplace({unknown: 0}) / balance.diff(unknown))
        # To first order about z = 1, A(z) is 1 + rho (z - 1).
        empty = 1 / factored(per_empty.xreplace({_TRANSFORM: 1 + _RHO * (z - 1)})).xreplace({z: 1})
        self._empty, self._pgf = empty.xreplace({_RHO: self.rho}), per_empty
        reason = (
            "Solve for P(z), and let P(1) = 1 fix p(0). Arrivals find what departures leave, so this "
            "is the distribution at any moment too."
        )
        solved = equation(P(z), self._empty * per_empty.xreplace({_TRANSFORM: _A(z)}))
        step("pollaczek_khinchine", reason, equation(p[0], self._empty), solved, principle=PASTA)

    def prob_empty(self) -> sp.Expr:
        return self._empty

    def prob_wait(self) -> sp.Expr:
        return 1 - self._empty

    def mean_busy(self) -> sp.Expr:
        return 1 - self._empty

    def mean_queue(self) -> sp.Expr:
        lam = self.queue.arrival_rate
        found = self.tidy(lam * self.wait_moment(1))
        reason = "The queue holds those who arrived during a wait."
        formulas = equation(QUEUE, lam * WAIT), equation(QUEUE, found)
        self.derivation.step("mean_queue", reason, *formulas, principle=LITTLE)
        return found

    def number_moment(self, order: int) -> sp.Expr:
        """The factorial moments of the number are those of the delay, times powers of lambda."""
        lam, moment = self.queue.arrival_rate, self.service.moment
        delay = [
            sp.Add(*(sp.binomial(k, j) * self.wait_moment(j) * moment(k - j) for j in range(k + 1)))
            for k in range(order + 1)
        ]
        return self.tidy(sp.Add(*(stirling(order, k) * lam**k * delay[k] for k in range(order + 1))))

    def pgf(self, at: sp.Expr) -> sp.Expr:
        lam = self.queue.arrival_rate
        if lam == 0 or at == 1:
            return sp.S.One
        found = self._empty * self._pgf.xreplace({z: at, _TRANSFORM: self.service.lst(lam * (1 - at))})
        return self.tidy(found) if found.is_rational_function(z) else found

    def has_pmf_formula(self) -> bool:
        return self._pmf_formula is not None

    def pmf(self, count: sp.Expr) -> Answer:
        if isinstance(self.service, General):
            raise UnavailableError("this needs the distribution of the service time", fix="Set service.")
        if count.is_Integer and count <= MAX_COUNT:
            return taylor(self.pgf(z), z, int(count) + 1)[-1]
        if self._pmf_formula is not None:
            return self._pmf_formula.xreplace({n: count})
        if count.is_Integer:
            raise LimitError(
                f"n is past the limit of {MAX_COUNT} for this service time", fix="Use pgf_number."
            )
        self.service.lst(s)
        raise UnavailableError("there is no formula in n for this service time", fix="Set n, as in n=3.")

    def wait_moment(self, order: int) -> sp.Expr:
        if order == 0:
            return sp.S.One
        found = self.tidy(self._wait_moment_from([self.service.moment(k + 1) for k in range(order + 1)]))
        if order <= 2:
            names = [Label("E[S]"), Label("E[S^2]"), Label("E[S^3]")][: order + 1]
            left = WAIT if order == 1 else Label("E[W^2]")
            reason = f"Expand W(s) in powers of s, for moment {order} of the wait."
            reason += " This is the Pollaczek-Khinchine formula." * (order == 1)
            formulas = equation(left, self._wait_moment_from(names)), equation(left, found)
            self.derivation.step(f"wait_moment.{order}", reason, *formulas)
        return found

    def wait_transform(self, at: sp.Expr) -> sp.Expr:
        if at == 0:
            return sp.S.One
        values = {s: at, _TRANSFORM: self.service.lst(at), _LAMBDA: self.queue.arrival_rate}
        found = self._empty * self._wait_transform.xreplace(values)
        return self.tidy(found) if found.is_rational_function(s) else found

    def tidy(self, formula: sp.Expr) -> sp.Expr:
        """The shortest of: factored, factored with rho standing for lambda, and as it is."""
        if formula.is_number:
            return formula
        forms, lam = [factored(formula)], self.queue.arrival_rate
        if lam.is_Symbol and self.rho in self.derivation.abbreviations and not self.service.mean.has(lam):
            forms.append(factored(formula.xreplace({lam: self.rho / self.service.mean})))
        return min([*forms, formula], key=sp.count_ops)

    def _wait_moment_from(self, moments: list[sp.Expr]) -> sp.Expr:
        """The highest moment of the wait that these moments of the service time decide."""
        order = len(moments) - 1
        series = 1 - _RHO / _LAMBDA * s + moment_series(moments, start=2)
        regular = factored(self._wait_transform.xreplace({_TRANSFORM: series}))
        leading = taylor(regular.xreplace({_LAMBDA: self.queue.arrival_rate, _RHO: self.rho}), s, order + 1)[
            -1
        ]
        return factored((-1) ** order * sp.factorial(order) * self._empty * leading)

    @cached_property
    def _wait_transform(self) -> sp.Expr:
        """Over p(0), in the placeholders for lambda and B(s)."""
        lam = self.queue.arrival_rate
        delay = factored(self._pgf.xreplace({z: 1 - s / _LAMBDA}))
        wait = factored(delay / _TRANSFORM)
        shown = {_LAMBDA: lam, _TRANSFORM: B(s)}
        reason = (
            "Served in order, those whom a customer leaves behind are those who arrived during its delay. "
            "The delay, with transform T(s), is the wait and then an independent service."
        )
        self.derivation.step(
            "wait_transform",
            reason,
            equation(P(z), T(lam - lam * z)),
            equation(T(s), W(s) * B(s)),
            equation(W(s), self._empty * wait.xreplace(shown)),
        )
        return wait

    @cached_property
    def _pmf_formula(self) -> sp.Expr | None:
        return coefficient(self.pgf(z), z, n) if has_transform(self.service) else None


def has_transform(distribution: Distribution) -> bool:
    try:
        return not isinstance(distribution, General) and distribution.lst(s) is not None
    except UnavailableError:
        return False


def moment_series(moments: list[sp.Expr], start: int = 1) -> sp.Expr:
    """The terms of a transform from s^start, as far as the moments, from the first, go."""
    return sp.Add(*((-s) ** k * m / sp.factorial(k) for k, m in enumerate(moments, start=1) if k >= start))
