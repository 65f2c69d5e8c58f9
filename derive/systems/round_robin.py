"""Time sharing in slots of one quantum, with Bernoulli arrivals and geometric service."""

from dataclasses import dataclass

import sympy as sp

from derive.systems.table import Table


@dataclass(frozen=True)
class RoundRobin:
    rate: sp.Expr
    quantum: sp.Expr
    staying: sp.Expr
    """The chance that a customer who has had a quantum needs another."""
    quanta: sp.Expr
    """How many quanta the tagged customer needs."""
    early: bool
    """Whether, at the end of a slot, the arrival joins the queue before the customer just served."""

    @property
    def arriving(self) -> sp.Expr:
        """The chance of an arrival at the end of a slot."""
        return self.rate * self.quantum


def describe(table: Table) -> RoundRobin:
    table.allow("lambda", "Q", "sigma", "n", "arrivals")
    system = RoundRobin(
        table.parameter("lambda", "nonnegative"),
        table.parameter("Q", "positive"),
        table.parameter("sigma", "nonnegative"),
        table.parameter("n", "positive count"),
        table.choice("arrivals", ("late", "early"), "late") == "early",
    )
    if system.staying.is_number and system.staying >= 1:
        raise table.error("sigma", f"sigma is {system.staying}", "It must be below 1, or nobody ever leaves.")
    return system
