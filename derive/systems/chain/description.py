"""A continuous-time Markov chain, described by its transition rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import sympy as sp

from derive.core.errors import InputError

State: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Variable:
    symbol: sp.Symbol
    low: int | None
    high: int | None
    """None where there is no bound."""

    @property
    def unbounded(self) -> bool:
        return self.low is None or self.high is None


@dataclass(frozen=True)
class Transition:
    when: sp.Basic
    named_rate: sp.Expr
    """The rate in its parameters' names, so that a condition can be told in them."""
    then: Mapping[sp.Symbol, sp.Expr]
    place: str | None = None


@dataclass(frozen=True)
class Chain:
    variables: tuple[Variable, ...]
    transitions: tuple[Transition, ...]
    observed: Mapping[str, sp.Expr]
    """A condition is 1 where it holds, and 0 elsewhere."""
    start: State
    values: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """Of the names in the rates. One of them may be infinite, which asks for a limit."""

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return tuple(variable.symbol for variable in self.variables)

    @property
    def infinite(self) -> sp.Symbol | None:
        return next((name for name, value in self.values.items() if value == sp.oo), None)

    @property
    def parameters(self) -> frozenset[sp.Symbol]:
        """The symbols left in the rates."""
        found = (self.valued(transition.named_rate).free_symbols for transition in self.transitions)
        return frozenset().union(*found) - set(self.symbols)

    def valued(self, formula: sp.Expr) -> sp.Expr:
        """With each name's value put in. An infinite one stays a symbol."""
        return formula.xreplace({name: value for name, value in self.values.items() if value != sp.oo})

    def guard(self, transition: Transition) -> sp.Basic:
        """When it fires: its own condition holds, and every variable stays in its range."""
        conditions = [transition.when]
        for variable in self.variables:
            if (value := transition.then.get(variable.symbol)) is not None:
                conditions += [] if variable.low is None else [value >= variable.low]
                conditions += [] if variable.high is None else [value <= variable.high]
        return sp.And(*conditions)

    def spelled(self, state: Sequence[int]) -> str:
        return ", ".join(f"{symbol} = {value}" for symbol, value in zip(self.symbols, state, strict=True))

    def bad_rate(self, transition: Transition, state: Sequence[int], rate: object | None) -> InputError:
        """The complaint about a negative rate; or about one that has no value, given as None."""
        what = "is undefined" if rate is None else f"is negative ({rate})"
        return InputError(
            f"the rate {transition.named_rate} {what} at {self.spelled(state)}",
            transition.place,
            "Change the values, or keep the transition from firing there with `when`.",
        )

    def bad_target(self, transition: Transition, state: Sequence[int]) -> InputError:
        return InputError(
            f"from {self.spelled(state)} it leads to a value that is not a whole number",
            transition.place,
            "Round it with floor(...) or ceil(...).",
        )
