"""A chain that ends up among finitely many states, solved exactly."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import sympy as sp

from derive.analysis.chain.balance import STATES_SHOWN, explain_balance, probability
from derive.analysis.chain.evaluation import UNDEFINED, in_symbols, remembered
from derive.analysis.chain.law import Law, no_closed_form, undefined_at
from derive.analysis.chain.states import Graph
from derive.core.derivation import Derivation, equation
from derive.core.errors import LimitError
from derive.core.symbols import z
from derive.methods.fields import Element, Field, factored
from derive.methods.linear import null_space, tear
from derive.systems.chain import Chain

MAX_EXACT_STATES = 20_000
MAX_EXACT_BITS = 4_000_000_000
"""Of all the probabilities together, as judged beforehand."""
MAX_EXACT_WORK = 300_000_000_000
"""The bits of one probability, times the entries of the dense system that is left."""
MAX_SYMBOLIC_STATES = 400

_SHORT_PGF_BITS = 1_500


def too_large(what: str) -> LimitError:
    return LimitError(
        f"{what}, which is too much for an exact answer",
        fix="Give every parameter a number, and add --float.",
    )


def balance_rows(graph: Graph, field: Field) -> list[dict[int, Element]]:
    """For each state, the flow into it less the flow out of it."""
    rows: list[dict[int, Element]] = [defaultdict(int) for _ in graph.states]
    for source, target, rate in graph.edges():
        rows[target][source] += field(rate)
        rows[source][source] -= field(rate)
    return rows


class FiniteLaw(Law):
    def __init__(self, chain: Chain, graph: Graph, derivation: Derivation) -> None:
        self.chain, self.graph = chain, graph
        self.field = Field(graph.rates)
        rows = balance_rows(graph, self.field)
        bits = self._check_size(rows)
        (self.weights,) = null_space(rows, len(rows), self.field(1))
        self.has_short_pgfs = len(rows) <= STATES_SHOWN or (
            not self.field.generators and bits * len(rows) < _SHORT_PGF_BITS
        )
        explain_balance(chain, graph, derivation)
        if len(rows) <= STATES_SHOWN:
            solved = sorted(zip(graph.states, self.weights, strict=True), key=lambda pair: pair[0])
            values = (equation(probability(state), self.field.formula(w / self.total)) for state, w in solved)
            derivation.step("solution", "Solve these linear equations.", *values)
        else:
            derivation.step("solution", "Solve these linear equations exactly, by sparse elimination.")

    def _check_size(self, rows: Sequence[dict[int, Element]]) -> int:
        size = len(rows)
        if self.field.generators:
            if size > MAX_SYMBOLIC_STATES:
                raise too_large(f"the chain has {size:,} states, and rates that are not plain fractions")
            return 0
        rates = set(self.graph.rates)
        # By the matrix tree theorem a probability is a sum of products of one rate from each state.
        bits = size * max((rate.p * rate.q for rate in rates), default=1).bit_length()
        if size * bits > MAX_EXACT_BITS or bits * len(tear(rows, size).seeds) ** 2 > MAX_EXACT_WORK:
            raise too_large(
                f"the chain has {size:,} states, with probabilities of about {bits * 3 // 10:,} digits"
            )
        return bits

    @cached_property
    def total(self) -> Element:
        return sum(self.weights)

    def _masses(self, quantity: sp.Expr) -> dict[sp.Expr, Element]:
        """The unnormalised probability of each value."""
        value_at = remembered(in_symbols(quantity, self.chain.symbols), quantity, self.chain.symbols)
        masses: dict[sp.Expr, Element] = defaultdict(int)
        for state, weight in zip(self.graph.states, self.weights, strict=True):
            try:
                masses[value_at(state)] += weight
            except UNDEFINED:
                raise undefined_at(self.chain, quantity, state) from None
        return masses

    def _moments(self, quantity: sp.Expr, order: int) -> dict[sp.Expr, Element]:
        """A moment, as the multiple of each thing in it that is not a fraction."""
        parts: dict[sp.Expr, Element] = defaultdict(int)
        for value, mass in self._masses(quantity).items():
            for term in sp.Add.make_args(sp.expand(value**order)):
                number, rest = term.as_coeff_Mul()
                parts[rest] += mass * self.field(number)
        return {rest: part / self.total for rest, part in parts.items()}

    def _formula(self, parts: dict[sp.Expr, Element]) -> sp.Expr:
        return sp.Add(*(rest * self.field.formula(part) for rest, part in parts.items()))

    def mean(self, quantity: sp.Expr) -> sp.Expr:
        return self._formula(self._moments(quantity, 1))

    def variance(self, quantity: sp.Expr) -> sp.Expr:
        first, second = self._moments(quantity, 1), self._moments(quantity, 2)
        if set(first) == {1}:
            return self.field.formula(second[sp.S.One] - first[sp.S.One] ** 2)
        variance = self._formula(second) - self._formula(first) ** 2
        return factored(variance) if variance.free_symbols else variance

    def _counts(self, quantity: sp.Expr) -> dict[int, Element]:
        masses = self._masses(quantity)
        if not all(value.is_Integer for value in masses):
            raise no_closed_form()
        return {int(value): mass for value, mass in masses.items()}

    def pgf(self, quantity: sp.Expr) -> sp.Expr:
        counts, formula = self._counts(quantity), self.field.formula
        if not self.field.generators:
            return sp.Add(*(formula(mass / self.total) * z**value for value, mass in counts.items()))
        return sp.Add(*(formula(mass) * z**value for value, mass in counts.items())) / formula(self.total)
