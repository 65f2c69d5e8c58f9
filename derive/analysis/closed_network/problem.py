"""The closed network to which every mixed or semiclosed one is reduced, and what solving it gives."""

import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Protocol

import mpmath
import sympy as sp

from derive.core.derivation import Answer, Numeric
from derive.core.errors import LimitError, UnavailableError
from derive.methods.fields import Element, Field, Ratio

# Products of two such numbers are still floats.
_FLOAT_RANGE = 1e100
# Factoring a constant of high degree can take minutes, and it seldom has factors.
_MOST_FACTORED_DEGREE = 16


class Exact:
    """Arithmetic in rational functions of the model's symbols."""

    def __init__(self, formulas: Iterable[sp.Expr]) -> None:
        self.field = Field(formulas)

    def __call__(self, formula: sp.Expr | int) -> Element:
        return self.field(formula)

    def answer(self, element: Element, scale: Element = None) -> Answer:
        parts = (element.numerator, element.denominator) if isinstance(element, Ratio) else ()
        degree = max((part.total_degree() for part in parts), default=0)
        return self.field.formula(element, factored=degree <= _MOST_FACTORED_DEGREE)


class Rounded:
    """Arithmetic in floats whose exponents have no bound. `error` is that of the recursions, relative."""

    def __init__(self) -> None:
        self.context, self.error = mpmath.MPContext(), sys.float_info.epsilon

    def __call__(self, formula: sp.Expr | int) -> Element:
        if isinstance(formula, int | sp.Rational):
            return self.context.mpf(formula.numerator) / formula.denominator
        return self.context.convert(formula.evalf(20))

    def answer(self, element: Element, scale: Element = None) -> Answer:
        """`scale` is the size of the terms, where they were subtracted."""
        if math.isinf(value := float(element)):
            raise UnavailableError("it is beyond the range of floats", fix="Leave out --float.")
        return Numeric(value, self.error * abs(float(element if scale is None else scale)) + math.ulp(0))


Arithmetic = Exact | Rounded


def require_numbers(formulas: Iterable[sp.Expr], purpose: str) -> None:
    if names := sorted({str(symbol) for formula in set(formulas) for symbol in formula.free_symbols}):
        fix = "Add " + " ".join(f"{name}=..." for name in names)
        raise UnavailableError(f"{purpose} needs a number for {', '.join(names)}", fix=fix)


def as_floats(elements: Iterable[Element]) -> list[float]:
    numbers = list(elements)
    if any(x and not 1 / _FLOAT_RANGE < float(x) < _FLOAT_RANGE for x in numbers):
        raise LimitError(
            "a time or a rate is too large or too small for floats", fix="Change the unit of time."
        )
    return list(map(float, numbers))


@dataclass(frozen=True)
class Closed:
    demands: Sequence[Sequence[Element]]
    """By station and chain: the mean service in one passage."""
    speeds: Sequence[Sequence[Element] | None]
    """By station, with 1, 2, ... present; the last holds from there on. None where nobody ever waits."""
    most: tuple[int, ...]
    least: tuple[int, ...]
    rates: Sequence[Element]
    """Of arrival to each chain; 1 for a closed one."""
    total: tuple[int, int]
    one: Element

    @property
    def is_semiclosed(self) -> bool:
        return self.least != self.most

    @property
    def size(self) -> int:
        """The number of population vectors."""
        return math.prod(most + 1 for most in self.most)

    @cached_property
    def strides(self) -> list[int]:
        """The vectors are numbered in order, so that one fewer of chain r is `strides[r]` before."""
        return [math.prod(most + 1 for most in self.most[r + 1 :]) for r in range(len(self.most))]

    @cached_property
    def vectors(self) -> list[tuple[int, ...]]:
        return list(product(*(range(most + 1) for most in self.most)))

    @cached_property
    def present(self) -> list[tuple[int, ...]]:
        """For each vector, the chains that have a customer."""
        return [tuple(r for r, count in enumerate(vector) if count) for vector in self.vectors]

    @cached_property
    def fixed_rate(self) -> list[int]:
        return [i for i, speeds in enumerate(self.speeds) if speeds and len(speeds) == 1]

    @cached_property
    def load_dependent(self) -> list[int]:
        return [i for i, speeds in enumerate(self.speeds) if speeds and len(speeds) > 1]

    def scaled(self, i: int) -> list[Element]:
        """A station's demands at its last speed."""
        speeds = self.speeds[i]
        return [demand / speeds[-1] if speeds else demand for demand in self.demands[i]]

    def delays(self, without: int | None = None) -> list[Element]:
        """Each chain's whole demand on the stations where nobody waits."""
        rows = [self.demands[i] for i, speeds in enumerate(self.speeds) if not speeds and i != without]
        return [sum((row[r] for row in rows), 0 * self.one) for r in range(len(self.most))]

    def allows(self, vector: Sequence[int]) -> bool:
        bounds = zip(self.least, vector, self.most, strict=True)
        return all(a <= k <= b for a, k, b in bounds) and self.total[0] <= sum(vector) <= self.total[1]


class Solver(Protocol):
    """Stations and chains are numbered as in the problem."""

    def throughput(self, r: int) -> Element:
        """Passages completed per unit time."""

    def number(self, i: int, r: int) -> Element: ...

    def marginal(self, i: int) -> Sequence[Element]:
        """The chance of 0, 1, ... customers at a station, up to the whole population."""

    def blocking(self, r: int) -> Element:
        """The chance that an arrival would be lost."""

    def constant(self) -> Element: ...
