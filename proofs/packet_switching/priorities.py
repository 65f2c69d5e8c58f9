"""The models of section 5: classes with fixed priorities and no preemption, the first being highest."""

import sympy as sp

import derive


def ranked(*classes: tuple[str, str]) -> derive.Solution:
    return derive.solve(
        {"model": "priority", "class": [{"rate": rate, "service": service} for rate, service in classes]}
    )


def with_any_service(count: int) -> derive.Solution:
    """Class k has rate lambda_k, mean length 1/mu_k and second moment of service m_k."""
    return ranked(*((f"lambda_{k}", f"moments(1/(mu_{k}*C), m_{k})") for k in range(1, count + 1)))


def column(solution: derive.Solution, measure: str) -> list[derive.Result]:
    return [result for name, result in solution.items() if name.startswith(f"{measure}.")]


def residual(solution: derive.Solution) -> sp.Expr:
    """The derivation's R: what is left of the service that an arrival finds."""
    (equation,) = solution.step("residual").formulas
    return equation.rhs
