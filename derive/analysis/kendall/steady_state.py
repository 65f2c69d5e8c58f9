"""What the analysis of each kind of queue finds. Waits are those of admitted customers, served in order."""

from abc import ABC, abstractmethod

import sympy as sp

from derive.core.derivation import Answer, Derivation
from derive.core.symbols import Label
from derive.methods.fields import factored
from derive.systems.kendall import Queue

PASTA = "Poisson arrivals see time averages"
LITTLE = "Little's law"

p = sp.IndexedBase("p")
NUMBER, QUEUE, WAIT, DELAY, SERVICE = (Label(f"E[{name}]") for name in ("N", "N_q", "W", "T", "S"))
P, W, T, B = (sp.Function(name) for name in "PWTB")


class SteadyState(ABC):
    """Each method adds the steps that lead to its answer."""

    numeric = False
    """Whether it works in floats, and so has no formula in z, s, n or t to show."""
    unwieldy = False
    """Whether such formulas would fill pages with digits."""

    def __init__(self, queue: Queue, derivation: Derivation) -> None:
        self.queue, self.derivation = queue, derivation

    @abstractmethod
    def prob_empty(self) -> sp.Expr: ...

    @abstractmethod
    def prob_wait(self) -> sp.Expr: ...

    @abstractmethod
    def mean_queue(self) -> sp.Expr: ...

    @abstractmethod
    def mean_busy(self) -> sp.Expr:
        """The mean number in service."""

    @abstractmethod
    def number_moment(self, order: int) -> sp.Expr: ...

    @abstractmethod
    def pgf(self, z: sp.Expr) -> sp.Expr: ...

    @abstractmethod
    def pmf(self, n: sp.Expr) -> Answer: ...

    @abstractmethod
    def wait_moment(self, order: int) -> sp.Expr: ...

    @abstractmethod
    def wait_transform(self, s: sp.Expr) -> sp.Expr: ...

    def utilization(self) -> sp.Expr:
        return self.tidy(self.mean_busy() / self.queue.servers)

    def throughput(self) -> sp.Expr:
        return self.queue.arrival_rate

    def blocking(self) -> sp.Expr:
        return sp.S.Zero

    def has_pmf_formula(self) -> bool:
        return True

    def tail(self, *, with_service: bool) -> sp.Expr | None:
        """P(W > t), or P(T > t), where there is a better way to it than through the transform."""
        return None

    def tidy(self, formula: sp.Expr) -> sp.Expr:
        return formula if formula.is_number else factored(formula)
