"""One channel, and a limbo from which messages try again (Gaver and Fayolle, 1985)."""

from dataclasses import dataclass

import sympy as sp

from derive.core.errors import InputError
from derive.systems.chain import Chain, Transition, Variable
from derive.systems.distributions import Deterministic, Distribution, Exponential, read_distribution
from derive.systems.table import Table

DISCIPLINES = ("resume", "restart", "new")
NO_OVERHEAD = Deterministic(sp.S.Zero)


@dataclass(frozen=True)
class Retry:
    arrival_rate: sp.Expr
    retry_rate: sp.Expr
    service: Distribution
    collisions: bool
    """Whether an attempt on the busy channel also sends the message in progress to limbo."""
    discipline: str = "resume"
    """What an interrupted message sends next time: the rest, the whole again, or a fresh length."""
    overhead: Distribution = NO_OVERHEAD
    """The time that each attempt spends before it sends anything."""

    def chain(self) -> Chain | None:
        """In X, the number in limbo, and A, the number on the channel. None if those two forget too much."""
        if (
            not isinstance(self.service, Exponential)
            or self.discipline == "restart"
            or self.overhead != NO_OVERHEAD
        ):
            return None
        X, A, lam, mu, nu = sp.symbols("X A lambda mu nu")
        idle, busy, free, taken = sp.Eq(A, 0), sp.Eq(A, 1), {A: sp.S.Zero}, {A: sp.S.One}
        rules = [
            Transition(idle, lam, taken),
            Transition(idle, nu * X, {X: X - 1, **taken}),
            Transition(busy, mu, free),
        ]
        if self.collisions:
            rules += [Transition(busy, lam, {X: X + 2, **free}), Transition(busy, nu * X, {X: X + 1, **free})]
        else:
            rules += [Transition(busy, lam, {X: X + 1})]
        variables = Variable(X, 0, None), Variable(A, 0, 1)
        values = {lam: self.arrival_rate, mu: self.service.rate, nu: self.retry_rate}
        return Chain(variables, tuple(rules), {"number": X + A, "limbo": X, "busy": A}, (0, 0), values)


def busy_signal(table: Table) -> Retry:
    table.allow("lambda", "mu", "nu", "service")
    return Retry(*_rates(table), collisions=False)


def stacked_retry(table: Table) -> Retry:
    table.allow("lambda", "mu", "nu", "service", "discipline", "overhead")
    rates = _rates(table)
    return Retry(*rates, True, table.choice("discipline", DISCIPLINES, "resume"), _overhead(table))


def _rates(table: Table) -> tuple[sp.Expr, sp.Expr, Distribution]:
    arrival_rate = table.parameter("lambda", "positive")
    if "service" not in table:
        service: Distribution = Exponential(table.parameter("mu", "positive"))
    else:
        service = read_distribution(table, "service")
        if "mu" not in table.symbols.used and "mu" in table:
            raise table.error("mu", "mu and service both give the length of a message", "Keep one.")
    retry_rate = table.parameter("nu", "positive", infinite=True)
    for name in sorted(table.symbols.free & {"X", "A"}):
        raise InputError(
            f"'{name}' cannot stay a symbol: it is a state variable", fix=f"Rename it, as {name}0."
        )
    return arrival_rate, retry_rate, service


def _overhead(table: Table) -> Distribution:
    try:
        return Deterministic(table.number("overhead", "nonnegative", 0))
    except InputError:
        return read_distribution(table, "overhead")
