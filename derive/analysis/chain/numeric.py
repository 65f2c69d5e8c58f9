"""A finite chain in floats."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp

from derive.analysis.chain.balance import explain_rules
from derive.analysis.chain.evaluation import UNDEFINED, in_floats, remembered
from derive.analysis.chain.law import Law, no_closed_form, undefined_at
from derive.analysis.chain.states import Graph
from derive.core.derivation import Derivation, Numeric
from derive.core.errors import LimitError
from derive.systems.chain import Chain, State

if TYPE_CHECKING:
    from derive.methods.censoring import Floats

MAX_STATES = 300_000
CENSORING = "the elimination of Grassmann, Taksar and Heyman, which never subtracts"


def too_many_states() -> LimitError:
    return LimitError(
        f"the chain has more than the limit of {MAX_STATES:,} states", fix="Use `derive simulate`."
    )


class Distribution:
    """The stationary probabilities of a closed class."""

    def __init__(self, chain: Chain, graph: Graph) -> None:
        from derive.methods.censoring import stationary_vector

        self.chain, self.leaks = chain, graph.leaks
        self.states: Sequence[State] = graph.states
        rates = list(map(float, graph.rates))
        self.probabilities = stationary_vector(len(graph.states), graph.sources, graph.targets, rates)

    def mean(self, quantity: sp.Expr) -> Numeric:
        return self._average(self._values(quantity))

    def variance(self, quantity: sp.Expr) -> Numeric:
        values = self._values(quantity)
        return self._average((values - self._average(values).value) ** 2)

    def _average(self, values: "Floats") -> Numeric:
        # Without subtraction, a probability's relative error grows no faster than the number of states.
        rounding = 4 * len(values) * sys.float_info.epsilon
        terms = values * self.probabilities
        return Numeric(float(terms.sum()), rounding * float(abs(terms).sum()))

    def _values(self, quantity: sp.Expr) -> "Floats":
        symbols = self.chain.symbols
        if quantity.free_symbols - set(symbols):
            raise no_closed_form()
        value_at, values = (
            remembered(in_floats(quantity, symbols), quantity, symbols),
            self.probabilities.copy(),
        )
        for index, state in enumerate(self.states):
            try:
                values[index] = value_at(state)
            except UNDEFINED:
                raise undefined_at(self.chain, quantity, state) from None
        return values


class FloatLaw(Law):
    is_numeric = True

    def __init__(self, chain: Chain, graph: Graph, derivation: Derivation) -> None:
        self._distribution = Distribution(chain, graph)
        explain_rules(chain, derivation)
        derivation.step(
            "solution", f"Solve these for the {len(graph.states):,} states in floats, by {CENSORING}."
        )

    def mean(self, quantity: sp.Expr) -> Numeric:
        return self._distribution.mean(quantity)

    def variance(self, quantity: sp.Expr) -> Numeric:
        return self._distribution.variance(quantity)
