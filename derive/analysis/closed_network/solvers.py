"""Which method solves a closed problem. A small one is solved by each, and they must agree."""

import sys

from derive.analysis.closed_network import limits, story
from derive.analysis.closed_network.balance import Balance
from derive.analysis.closed_network.convolution import Convolution
from derive.analysis.closed_network.mean_values import MeanValues, marginal_values, mean_values
from derive.analysis.closed_network.problem import Closed, Exact, Rounded, Solver
from derive.analysis.closed_network.reduction import Reduction
from derive.analysis.closed_network.series import fixed_rate, load_dependent
from derive.core.derivation import Derivation
from derive.core.errors import InternalError, LimitError, UnavailableError

MAX_EXACT_STATES = 1_000
MAX_SYMBOLIC_STATES = 20
MAX_FLOAT_STATES = 20_000
_STEPS_SPARED_FOR_A_CHECK = 100_000
_STATES_SPARED_FOR_A_CHECK = 100


def solver_for(reduction: Reduction, problem: Closed, derivation: Derivation) -> Solver:
    method, arithmetic = reduction.network.method, reduction.arithmetic
    if isinstance(arithmetic, Rounded):
        arithmetic.error = sys.float_info.epsilon * limits.rounding_steps(problem)
    if method == "balance":
        return _by_balance(reduction, derivation)
    if method == "heuristic":
        return by_heuristic(reduction, problem, derivation)
    if isinstance(arithmetic, Rounded):
        return _in_floats(method, problem, derivation)
    limits.require_exact(problem, mean_values=method == "mva")
    if method == "mva":
        return _by_mean_values(problem, derivation)
    solver = _by_convolution(problem, derivation)
    if method == "auto":
        _confirm(solver, reduction, problem, derivation)
    return solver


def by_heuristic(
    reduction: Reduction, problem: Closed, derivation: Derivation, listing: float = 0.0
) -> Solver:
    """`listing` is a tolerance, to run it as Chan's program does."""
    from derive.analysis.closed_network import heuristic

    story.heuristic(derivation)
    derivation.algorithms += [heuristic.heuristic_round, heuristic.last_customer]
    if isinstance(reduction.arithmetic, Rounded):
        reduction.arithmetic.error = heuristic.SETTLED * (100 + sum(problem.most))
    return heuristic.Heuristic(problem, listing)


def _by_convolution(problem: Closed, derivation: Derivation) -> Solver:
    story.convolution(problem, derivation)
    derivation.algorithms += [fixed_rate, load_dependent] if _uses_horner(problem) else [fixed_rate]
    return Convolution(problem, exact=True)


def _uses_horner(problem: Closed) -> bool:
    return bool(problem.load_dependent or (problem.is_semiclosed and any(problem.delays())))


def _by_mean_values(problem: Closed, derivation: Derivation) -> Solver:
    story.mean_values(problem, derivation)
    derivation.algorithms.append(marginal_values if problem.load_dependent else mean_values)
    return MeanValues(problem)


def _by_balance(reduction: Reduction, derivation: Derivation) -> Solver:
    arithmetic, most = reduction.arithmetic, MAX_FLOAT_STATES
    if isinstance(arithmetic, Exact):
        most = MAX_SYMBOLIC_STATES if arithmetic.field.generators else MAX_EXACT_STATES
    try:
        solver = Balance(reduction.network, arithmetic, most)
    except LimitError as error:
        fix = error.fix if most == MAX_FLOAT_STATES else f"With --float there may be {MAX_FLOAT_STATES:,}."
        raise LimitError(error.what, fix=fix) from None
    if isinstance(arithmetic, Rounded):
        arithmetic.error = 8 * sys.float_info.epsilon * len(solver.states)
    story.balance(len(solver.states), derivation)
    return solver


def _in_floats(method: str, problem: Closed, derivation: Derivation) -> Solver:
    def by_convolution() -> Solver:
        limits.require_floats(problem, mean_values=False)
        return Convolution(problem, exact=False)

    if method != "convolution" and limits.has_only_means(problem):
        from derive.analysis.closed_network.float_mean_values import FloatMeanValues

        limits.require_floats(problem, mean_values=True)
        story.mean_values(problem, derivation)
        return FloatMeanValues(problem, by_convolution)
    if method == "mva":
        derivation.notes.append("In floats this network is solved by convolution, which subtracts nothing.")
    story.convolution(problem, derivation)
    return by_convolution()


def _confirm(solver: Solver, reduction: Reduction, problem: Closed, derivation: Derivation) -> None:
    if limits.exact_steps(problem, mean_values=True) > _STEPS_SPARED_FOR_A_CHECK:
        return
    others = {"mean value analysis": _by_mean_values(problem, derivation)}
    if isinstance(reduction.arithmetic, Exact) and not reduction.arithmetic.field.generators:
        try:
            balance = Balance(reduction.network, reduction.arithmetic, _STATES_SPARED_FOR_A_CHECK)
            others[f"the solution of the {len(balance.states)} balance equations"] = balance
        except (LimitError, UnavailableError):
            pass
    for name, other in others.items():
        for r in range(len(problem.most)):
            numbers = (solver.number(i, r) == other.number(i, r) for i in range(len(problem.demands)))
            if solver.throughput(r) != other.throughput(r) or not all(numbers):
                raise InternalError(f"convolution and {name} disagree", fix="Please report this model.")
    derivation.step(
        "check", f"Every throughput and mean number by convolution equals that by {' and by '.join(others)}."
    )
