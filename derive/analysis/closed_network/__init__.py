"""Closed, mixed and semiclosed networks: reduce to a closed product-form problem, solve it, and read it."""

from derive.analysis.closed_network import story
from derive.analysis.closed_network.measures import Measures
from derive.analysis.closed_network.problem import Solver
from derive.analysis.closed_network.reduction import Reduction
from derive.analysis.closed_network.solvers import solver_for
from derive.core.derivation import Derivation
from derive.systems.closed_network import ClosedNetwork

HEURISTIC = "Reiser's heuristic"


def analyse(system: ClosedNetwork, derivation: Derivation, *, exact: bool) -> None:
    is_heuristic = system.method == "heuristic"
    reduction, solver = solved(system, derivation, exact=exact and not is_heuristic)
    story.little(derivation)
    Measures(reduction, solver, derivation, HEURISTIC if is_heuristic else None).add_all()


def solved(network: ClosedNetwork, derivation: Derivation, *, exact: bool) -> tuple[Reduction, Solver]:
    reduction = Reduction(network, exact=exact)
    reduction.require_stable(derivation)
    if network.method != "balance":
        reduction.require_product_form()
        reduction.require_overtaking()
        story.demands(reduction, derivation)
    if network.method in ("auto", "convolution", "mva"):
        story.product_form(reduction, derivation)
    return reduction, solver_for(reduction, reduction.problem(), derivation)
