"""The busy period of M/G/1: one service, and a busy period for each arrival during it."""

import sympy as sp

from derive.analysis.kendall.embedded import has_transform, moment_series
from derive.analysis.kendall.steady_state import B, SteadyState
from derive.core.derivation import equation
from derive.core.errors import UnavailableError
from derive.core.symbols import s
from derive.methods.fields import factored
from derive.methods.fixed_points import least_fixed_point
from derive.methods.taylor import taylor

G = sp.Function("G")


def busy_moment(state: SteadyState, order: int) -> sp.Expr:
    """Matching the powers of s in the equation gives each moment from those before it."""
    _state_equation(state)
    lam, rho = state.queue.arrival_rate, state.mean_busy()
    service = [state.queue.service.moment(k + 1) for k in range(order)]
    found: list[sp.Expr] = []
    for k in range(1, order + 1):
        right = moment_series(service[:k]).xreplace({s: s - lam * moment_series(found)})
        # The unknown moment is on the right too, times rho.
        found.append(factored((-1) ** k * sp.factorial(k) * taylor(right, s, k + 1)[k] / (1 - rho)))
    return state.tidy(found[-1])


def busy_transform(state: SteadyState, at: sp.Expr) -> sp.Expr:
    _state_equation(state)
    lam, service, unknown = state.queue.arrival_rate, state.queue.service, sp.Dummy()
    if not has_transform(service):
        fix = "Set service, or see the equation with --steps."
        raise UnavailableError("the busy period's transform is known only by its equation", fix=fix)
    if at == 0 or lam == 0:
        return service.lst(at)
    return least_fixed_point(service.lst(at + lam - lam * unknown), unknown)


def _state_equation(state: SteadyState) -> None:
    lam = state.queue.arrival_rate
    reason = (
        "A busy period, with transform G(s), is one service and then a busy period for each arrival during "
        "it. B(s) is the transform of the service time."
    )
    state.derivation.step("busy_period", reason, equation(G(s), B(s + lam - lam * G(s))))
