"""The rings on which the thesis is checked, and its names for what derive finds in them."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import sympy as sp

import derive

Names = dict[str, Any]

_SHARES = (1, 4, 2, 3)
_SERVICES = ("det(2)", "det(1)", "mix(1/2, det(1), 1/2, det(3))", "mix(1/2, det(0), 1/2, det(2))")
MEAN_SERVICES = (2, 1, 2, 1)


def ring(stations: Sequence[Names], **common: Any) -> Names:
    return {"model": "token-ring", "station": list(stations), **common}


def each(solution: derive.Solution, measure: str) -> list[sp.Expr]:
    """A measure at every station, in visiting order."""
    return [result.expr for name, result in solution.items() if name.startswith(f"{measure}.")]


def solved(model: Names, *measures: str) -> derive.Solution:
    places = range(1, len(model["station"]) + 1)
    return derive.solve(model, measures=["mean_cycle", *(f"{m}.{i}" for m in measures for i in places)])


def uneven(loads: Sequence[Any], *, slotted: bool = False, switchover: str = "poisson({})") -> Names:
    """Up to four stations with different services and switchovers, all of whole lengths."""
    rates = [sp.Rational(load) / mean for load, mean in zip(loads, MEAN_SERVICES, strict=False)]
    arrivals = [{"arrivals": f"bernoulli({rate})"} if slotted else {"rate": rate} for rate in rates]
    return ring(
        [
            row | {"service": _SERVICES[i], "switchover": switchover.format(1 + i % 2)}
            for i, row in enumerate(arrivals)
        ]
    )


def shared_out(load: str, size: int = 4) -> tuple[sp.Rational, ...]:
    return tuple(sp.Rational(load) * share / sum(_SHARES[:size]) for share in _SHARES[:size])


def parameters(model: Names) -> Names:
    """The loads and variances that a ring is described by, and its exact results."""
    solution = solved(model, "var_cycle", "mean_wait")
    cycle = solution["mean_cycle"].expr
    transforms = cumulant_functions(solution)
    s = sp.Symbol("s")
    (loads, works), (overheads, spreads) = (
        [[f.diff(s, order).subs(s, 0) for f in functions] for order in (1, 2)] for functions in transforms
    )
    return {
        "N": len(loads),
        r"\rho_i": loads,
        "t_i": [work + spread / cycle for work, spread in zip(works, spreads, strict=True)],
        "EC": cycle,
        "EW_i": overheads,
        r"\text{var } W_i": spreads,
        r"\text{var } C_i": each(solution, "var_cycle"),
        r"\tilde{v}_{ii}": {(i, i): value / cycle for i, value in enumerate(each(solution, "var_cycle"), 1)},
        "ED_i": each(solution, "mean_wait"),
    }


def cumulant_functions(solution: derive.Solution) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The logarithmic transforms of each station's work and switchover."""
    formulas = [f.rhs for f in solution.step("work").formulas if not f.lhs.is_Indexed]
    return formulas[::2], formulas[1::2]


def moments(solution: derive.Solution) -> dict[tuple[int, ...], sp.Expr]:
    """The terminal times' means and covariances by their indices, from the derivation's own equations."""
    equations = [*solution.step("first-moments").formulas, *solution.step("second-moments").formulas]
    (values,) = sp.linsolve([e.lhs - e.rhs for e in equations], [e.lhs for e in equations])
    found = {tuple(map(int, e.lhs.indices)): value for e, value in zip(equations, values, strict=True)}
    return found | {indices[::-1]: value for indices, value in found.items()}


@cache
def worked(loads: tuple[sp.Rational, ...], turns: int = 0) -> Names:
    """A ring in continuous time, with its moments. `turns` numbers the stations from a later one."""
    stations = uneven(loads)["station"]
    return worked_out(ring(stations[turns:] + stations[:turns]))


def worked_out(model: Names) -> Names:
    names, found = parameters(model), moments(solved(model))
    rho, t, cycle = (dict(enumerate(names[r"\rho_i"], 1)), dict(enumerate(names["t_i"], 1)), names["EC"])
    covariances = {indices: value for indices, value in found.items() if len(indices) == 2}
    return names | {
        "v_i": [found[(i,)] for i in rho],
        "v_{ij}": covariances,
        r"\tilde{v}_{ij}": {
            (i, j): (value / cycle - t[i] * int(i == j)) / (rho[i] * rho[j])
            for (i, j), value in covariances.items()
        },
    }


def only(names: Names, *wanted: str) -> Names:
    return {name: names[name] for name in ("N", *wanted)}


@cache
def symbolic(size: int) -> Names:
    """Any loads, with constant switchovers and service times of any second moment."""
    places = range(1, size + 1)
    return ring(
        [{"rate": f"rho_{i}", "service": f"moments(1, t_{i}/rho_{i})"} for i in places], switchover="det(w)"
    )


@cache
def jacobian(size: int) -> sp.Matrix:
    """The matrix A, from the derivation's equations for the means."""
    equations = solved(symbolic(size)).step("first-moments").formulas
    return sp.Matrix([[sp.expand(e.rhs).coeff(other.lhs) for other in equations] for e in equations])


@cache
def waiting(load: str | tuple[str, ...], *, slotted: bool = False, switchover: str = "poisson({})") -> Names:
    """What the formulas for a mean wait need, at a total load or at each station's own."""
    loads = shared_out(load) if isinstance(load, str) else tuple(map(sp.Rational, load))
    names = parameters(uneven(loads, slotted=slotted, switchover=switchover))
    means = MEAN_SERVICES[: len(loads)]
    rates = [own / mean for own, mean in zip(loads, means, strict=True)]
    variances = [rate * (1 - rate) if slotted else rate for rate in rates]
    return names | {"EM_i": rates, "EL_i": means, r"\text{var } M_i": variances}
