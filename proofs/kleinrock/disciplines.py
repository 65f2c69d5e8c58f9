"""The models of chapter V, in the thesis's terms: of the classes 1 to P, the last is the highest."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import sympy as sp

import derive

Case = dict[str, Any]

# With these loads classes 3 and 4 clear, class 2 gets what is left, and class 1 gets nothing.
OVERLOAD = (sp.Rational(1, 4), sp.Rational(3, 4), sp.Rational(1, 4), sp.Rational(1, 2))

LOADS = (r"\rho_i > 0", r"\mu_i > 0")
RISING = r"0 < b_1 \le b_2 \le b_3"
FACTOR = r"F_k^{(n)} = - \frac{\rho_k}{D_k} \left( 1 - \frac{b_k}{b_n} \right)"
THE_LAW = r"\sum_{p=1}^P \rho_p W_p = \begin{cases} \frac{\rho}{1-\rho} V_1 & 0 \leq \rho < 1 \\ \infty & \rho \geq 1 \end{cases}"
A_CLASS = (r"P \in \mathbb{Z}", r"p \in \mathbb{Z}", r"1 \le p \le P")
SLOTS = (r"\lambda > 0", "Q > 0", r"0 < \sigma < 1", r"\lambda Q + \sigma < 1")
SLOT_NAMES = (
    r"\rho = \frac{\lambda Q}{1-\sigma}",
    r"\alpha = \sigma + \lambda Q",
    r"a = \frac{\rho\sigma}{1 - \lambda Q}",
)


@cache
def ranked(
    loads: int | Sequence[sp.Expr], *, sloped: bool = False, preemptive: bool = False, general: bool = False
) -> derive.Solution:
    """A number of classes with loads rho_p, or classes with these loads. General service has second moments m_p."""
    given = [f"rho_{p + 1}" for p in range(loads)] if isinstance(loads, int) else loads
    classes = [
        {
            "name": p,
            "rate": f"({load})*mu_{p}",
            "slope": f"b_{p}",
            "service": f"moments(1/mu_{p}, m_{p})" if general else f"exp(mu_{p})",
        }
        for p, load in enumerate(given, start=1)
    ]
    model = {
        "model": "priority",
        "discipline": "delay-dependent" if sloped else "fixed",
        "preemptive": preemptive,
        "class": classes[::-1],
    }
    return derive.solve(
        model,
        measures=[
            f"{measure}.{each['name']}"
            for measure in ("mean_wait", "mean_delay", "throughput")
            for each in classes
        ],
    )


def by_class(solution: derive.Solution, measure: str) -> dict[int, sp.Expr]:
    return {
        int(name.partition(".")[2]): result.expr
        for name, result in solution.items()
        if name.startswith(f"{measure}.")
    }


def stated(solution: derive.Solution, key: str, index: int = -1) -> sp.Expr:
    """The right side of one of a step's equations, in the model's own parameters."""
    formula = solution.step(key).formulas[index]
    side = (formula[0] if isinstance(formula, sp.Tuple) else formula).rhs
    for short, meaning in reversed(list(solution.abbreviations.items())):
        side = side.xreplace({short: meaning})
    return side.xreplace({label: sp.Symbol(label.name) for label in side.free_symbols})


def on_the_model(
    *, sloped: bool = False, preemptive: bool = False, general: bool = False, overload: bool = False
) -> dict[str, Case]:
    """Cases that bind the waits and delays to the derived ones, with the residual work as R and W_0, and the work found as U."""
    cases = {}
    for loads in (3, OVERLOAD) if overload else (3,):
        solution = ranked(loads, sloped=sloped, preemptive=preemptive, general=general)
        waits, delays, residual = (
            by_class(solution, "mean_wait"),
            by_class(solution, "mean_delay"),
            stated(solution, "residual"),
        )
        lowest = min(p for p, wait in waits.items() if wait is not sp.oo)
        case: Case = {"P": len(waits), "j": lowest, "R": residual, "U": stated(solution, "work"), "f": 0}
        case |= {"W_i": {0: residual} | waits, "T_i": delays}
        if loads is OVERLOAD:
            served = by_class(solution, "throughput")[lowest - 1] / (
                OVERLOAD[lowest - 2] * sp.Symbol(f"mu_{lowest - 1}")
            )
            case |= {r"\rho_i": OVERLOAD, "f": served}
        cases["P = 4 in overload" if loads is OVERLOAD else "P = 3"] = case
    return cases


@cache
def time_shared(arrivals: str) -> derive.Solution:
    return derive.solve("round-robin", {"arrivals": arrivals})


def found(arrivals: str) -> sp.Expr:
    """The chance r_k that an arrival finds k messages."""
    solution = time_shared(arrivals)
    return sp.Piecewise(
        (stated(solution, "distribution", 0), sp.Eq(sp.Symbol("k"), 0)),
        (stated(solution, "distribution", 1), True),
    )


def ahead(arrivals: str) -> sp.Expr:
    """The mean number A_i served ahead of a message in its round i."""
    solution = time_shared(arrivals)
    first = sp.Eq(sp.Symbol("i"), 1)
    return sp.Piecewise((stated(solution, "ahead", 0), first), (stated(solution, "ahead", 1), True))
