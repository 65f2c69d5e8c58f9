"""Any chain, from its transition rules alone."""

import sympy as sp

from derive.analysis.chain.measures import Measures
from derive.core.derivation import Derivation
from derive.systems.chain import Chain


def analyse(chain: Chain, derivation: Derivation, *, exact: bool) -> None:
    measures = Measures(chain, derivation, exact=exact)
    for name, quantity in chain.observed.items():
        is_condition = isinstance(quantity, sp.Piecewise) and {value for value, _ in quantity.args} <= {0, 1}
        measures.add(name, quantity, name, is_condition=is_condition)
