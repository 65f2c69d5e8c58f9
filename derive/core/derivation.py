"""What an analysis hands back: assumptions, steps, and measures that are worked out when asked for."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import sympy as sp

from derive.core.errors import InputError, UnstableError, did_you_mean


@dataclass(frozen=True)
class Step:
    """One move in a derivation."""

    key: str
    """A lasting name, by which a proof script finds the step."""
    reason: str
    """A sentence of plain text."""
    formulas: tuple[sp.Basic, ...] = ()
    """Relations. A `sympy.Tuple` holds one relation and then the conditions under which it holds."""
    principle: str | None = None
    """What the step takes on trust, such as Little's law."""


@dataclass(frozen=True)
class Numeric:
    """An answer in floating point, with an estimate of its absolute error."""

    value: float
    error: float


Answer: TypeAlias = sp.Expr | Numeric


@dataclass(frozen=True)
class Measure:
    name: str
    meaning: str
    symbol: sp.Expr
    """The left side of its equation."""
    compute: Callable[[], Answer]
    """May add steps, use the abbreviations, and raise `UnavailableError`."""
    default: bool = True
    """Whether it is reported when no measure is named."""
    domain: tuple[sp.Basic, ...] = ()
    """Where its own variable (z, s, n or t) may lie."""
    approximate: str | None = None
    """The approximation that it rests on, if any. Simulation is then not expected to agree."""


@dataclass
class Derivation:
    """Filled in by an analysis, in the order in which a textbook would tell it."""

    assumptions: list[sp.Basic] = field(default_factory=list)
    abbreviations: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What a reader of any result must be told, such as that an optimum is only local."""
    algorithms: list[Callable[..., Any]] = field(default_factory=list)
    """The plain Python recursions that really compute the results, for typesetting."""
    measures: dict[str, Measure] = field(default_factory=dict)
    families: dict[str, Callable[[str], Measure]] = field(default_factory=dict)
    """Measures with an argument after the dot, such as `moment_wait.3`, by the name before it."""
    point: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """The values that settings gave to z, s, n or t, for a measure that can only be found at a point."""

    def assume(self, *conditions: sp.Basic) -> None:
        """Record the conditions that still have symbols in them."""
        for condition in conditions:
            if condition is not sp.true and condition not in self.assumptions:
                self.assumptions.append(condition)

    def require_stable(self, load: sp.Expr, capacity: sp.Expr, condition: str) -> None:
        """Assume `load < capacity`, or refuse numbers that break it. `condition` says it in words."""
        load, capacity = sp.S.One * load, sp.S.One * capacity
        slack = sp.cancel(self.expand(capacity - load))
        if slack.is_number and not slack.is_positive:
            raise UnstableError(
                f"the system is unstable: a steady state needs {condition}, "
                f"and here {self.expand(load)} is not below {self.expand(capacity)}",
                fix="Lower the load, or raise the capacity.",
            )
        if not slack.is_number:
            self.assume(sp.Lt(load, capacity, evaluate=False))

    def abbreviate(self, name: str, meaning: sp.Expr) -> sp.Expr:
        """A short name for a formula, such as rho. Numbers and lone symbols come back as they are."""
        if meaning.is_number or meaning.is_Symbol:
            return meaning
        short = sp.Symbol(name)
        taken = set().union(meaning.free_symbols, *(known.free_symbols for known in self.assumptions))
        if self.abbreviations.get(short) == meaning:
            return short
        if short in taken or short in self.abbreviations:
            return meaning
        self.abbreviations[short] = meaning
        return short

    def expand(self, formula: sp.Basic) -> sp.Basic:
        """The formula in the model's own parameters."""
        for short, meaning in reversed(self.abbreviations.items()):
            formula = formula.xreplace({short: meaning})
        return formula

    def step(self, key: str, reason: str, *formulas: sp.Basic, principle: str | None = None) -> None:
        if all(key != earlier.key for earlier in self.steps):
            self.steps.append(Step(key, reason, formulas, principle))

    def measure(
        self,
        name: str,
        meaning: str,
        symbol: sp.Expr,
        answer: Answer | Callable[[], Answer],
        *,
        default: bool = True,
        domain: Iterable[sp.Basic] = (),
        approximate: str | None = None,
    ) -> None:
        compute = (lambda: answer) if isinstance(answer, sp.Basic | Numeric) else answer
        self.measures[name] = Measure(name, meaning, symbol, compute, default, tuple(domain), approximate)

    def find(self, name: str) -> Measure:
        if name in self.measures:
            return self.measures[name]
        family, _, argument = name.partition(".")
        if argument and family in self.families:
            return self.families[family](argument)
        known = [*self.measures, *(f"{family}.N" for family in self.families)]
        raise InputError(f"this model has no measure '{name}'", fix=did_you_mean(name, known))


def equation(left: sp.Expr, right: sp.Expr, *conditions: sp.Basic) -> sp.Basic:
    """`left = right` for a step, kept as written even where SymPy could decide it."""
    stated = sp.Eq(left, right, evaluate=False)
    return sp.Tuple(stated, *conditions) if conditions else stated
