"""G/M/1, from the chain of the numbers that arriving customers find."""

import sympy as sp

from derive.analysis.kendall.embedded import has_transform
from derive.analysis.kendall.steady_state import QUEUE, SteadyState, W, p
from derive.core.derivation import Derivation, equation
from derive.core.errors import UnavailableError
from derive.core.symbols import n, s, t
from derive.methods.fixed_points import least_fixed_point
from derive.methods.terms import Run
from derive.systems.kendall import Queue

ONE = sp.S.One
q = sp.IndexedBase("q")


class Renewal(SteadyState):
    def __init__(self, queue: Queue, derivation: Derivation) -> None:
        super().__init__(queue, derivation)
        gap, x, self.mu = queue.interarrival, sp.Symbol("sigma"), 1 / queue.service.mean
        if gap is None or not has_transform(gap):
            raise UnavailableError(
                "this needs the distribution between arrivals", fix="Name one in interarrival."
            )
        unknown = sp.Dummy()
        mapping = gap.lst(self.mu * (1 - unknown))
        root = least_fixed_point(mapping, unknown, below_one=True)
        self.numeric = bool(root.atoms(sp.Float))
        self.rho = derivation.abbreviate("rho", queue.arrival_rate / self.mu)
        self.sigma = derivation.abbreviate("sigma", root)
        reason = (
            "Between two arrivals the server ends a Poisson number of services, so q(n), the chance that an "
            "arrival finds n, is geometric. Its ratio is the root below 1 of this equation."
        )
        formulas = (
            equation(q[n], (1 - x) * x**n),
            equation(x, mapping.xreplace({unknown: x})),
            equation(x, root),
        )
        derivation.step("embedded_chain", reason, *formulas)
        reason = "Over time, the flows up and down between n and n + 1 present are equal."
        derivation.step("balance", reason, equation(queue.arrival_rate * q[n], self.mu * p[n + 1], n >= 0))
        self._busy = Run(self.rho * (1 - self.sigma), self.sigma, ONE, sp.oo)
        self._found = Run((1 - self.sigma) * self.sigma, self.sigma, ONE, sp.oo)

    def prob_empty(self) -> sp.Expr:
        return 1 - self.rho

    def mean_busy(self) -> sp.Expr:
        return self.rho

    def prob_wait(self) -> sp.Expr:
        return self.sigma

    def mean_queue(self) -> sp.Expr:
        found = self.tidy(self._busy.total(n - 1))
        mean = sp.Sum((n - 1) * p[n], (n, 1, sp.oo))
        self.derivation.step(
            "mean_queue", "All but one are in the queue.", equation(QUEUE, mean), equation(QUEUE, found)
        )
        return found

    def number_moment(self, order: int) -> sp.Expr:
        return self.tidy(self._busy.total(n**order))

    def pgf(self, z: sp.Expr) -> sp.Expr:
        return 1 - self.rho + z * self._busy.total(x=z)

    def pmf(self, count: sp.Expr) -> sp.Expr:
        return sp.Piecewise((1 - self.rho, sp.Eq(count, 0)), (self._busy.at(count), True))

    def wait_moment(self, order: int) -> sp.Expr:
        self.wait_transform(s)
        return self.tidy(self._found.total(sp.Mul(*(n + k for k in range(order)))) / self.mu**order)

    def wait_transform(self, at: sp.Expr) -> sp.Expr:
        stage = self.mu / (self.mu + s)
        found = self.tidy(1 - self.sigma + stage * self._found.total(x=stage))
        reason = "One who finds n present waits for n exponential services."
        self.derivation.step("wait_stages", reason, equation(W(s), sp.Sum(q[n] * stage**n, (n, 0, sp.oo))))
        return found.xreplace({s: at})

    def tail(self, *, with_service: bool) -> sp.Expr:
        """A geometric number of exponential stages is itself exponential."""
        return (1 if with_service else self.sigma) * sp.exp(-self.mu * (1 - self.sigma) * t)

    def tidy(self, formula: sp.Expr) -> sp.Expr:
        return formula if self.numeric else super().tidy(formula)
