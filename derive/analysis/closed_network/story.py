"""The steps of a closed network's derivation."""

from collections.abc import Sequence

import sympy as sp

from derive.analysis.closed_network.capacity import capacity_function
from derive.analysis.closed_network.problem import Closed
from derive.analysis.closed_network.reduction import Reduction, entries
from derive.analysis.isolated_station import LITTLE, PRODUCT_FORM
from derive.analysis.traffic import traffic_equations
from derive.core.derivation import Derivation, equation
from derive.notation.text import label

MOST_SHOWN = 24
_MOST_SPEEDS_SHOWN = 6
_ARRIVAL_THEOREM = "The arrival theorem (Reiser and Lavenberg 1980), and Little's law"

_i, _r, _k, _M, _R = sp.symbols("i r k M R")
_x = label("x")
_DEMAND, _THROUGHPUT = label("D_{i,r}"), label(r"\lambda_r")


def demands(reduction: Reduction, derivation: Derivation) -> None:
    network, traffic = reduction.network, list[sp.Basic]()
    shown = sum(len(chain.stages) for chain in network.chains) <= MOST_SHOWN
    for chain, visits in zip(network.chains, reduction.stage_visits, strict=True):
        if any(count != 1 for count in visits):
            symbols = [label("v_{@,@}", network.stations[s.station].name, chain.name) for s in chain.stages]
            traffic += traffic_equations(symbols, entries(chain), [stage.routing for stage in chain.stages])
            traffic += [each for each in map(equation, symbols, visits) if each not in traffic]
    if traffic:
        reason = (
            "The visits v to each station in one passage, from a chain's start, solve the traffic equations."
        )
        derivation.step("traffic", reason, *(traffic if shown else ()))
    derivation.step(
        "demands",
        "A chain's demand D on a station is its visits in one passage times their mean service time.",
        *(
            equation(label("D_{@,@}", station.name, chain.name), demand)
            for station, row in zip(network.stations if shown else (), reduction.demands, strict=False)
            for chain, demand in zip(network.chains, row, strict=True)
            if demand != 0
        ),
    )


def product_form(reduction: Reduction, derivation: Derivation) -> None:
    stations = reduction.network.stations
    shown = len(stations) <= MOST_SHOWN and all(
        len(s.work_rates or ()) <= _MOST_SPEEDS_SHOWN for s in stations
    )
    derivation.step(
        "capacity",
        "In a station's capacity function C, the k-th coefficient is one over the product of its speeds "
        "with 1, ..., k present.",
        *(
            equation(label("C_{@}(x)", s.name), capacity_function(s.work_rates, _x))
            for s in stations
            if shown
        ),
    )
    if reduction.open:
        derivation.step(
            "open",
            "Open chains offer each station a load a, which shifts the argument of its capacity function.",
            *(
                equation(label("a_{@}", station.name), load)
                for station, load in zip(stations, reduction.loads, strict=True)
                if shown and load != 0
            ),
        )
    derivation.step(
        "generating function",
        "A state's probability is a product of one factor for each station, over a normalising constant g. "
        "With a variable z for each bounded chain, g is the coefficient of G at the populations.",
        *([equation(label("G"), generating_function(reduction))] if shown else []),
        principle=PRODUCT_FORM,
    )
    if any(chain.is_semiclosed for chain in reduction.network.chains):
        derivation.step(
            "semiclosed",
            "Given its populations K, the network is closed. Within their bounds, their chance is "
            "proportional to g(K) and to each chain's arrival rate to the power of its population.",
            principle="Product form under population bounds (Lam 1977)",
        )


def variables(reduction: Reduction) -> Sequence[sp.Expr]:
    """z1, z2, ... by chain, and 0 for an open one. zz1, zz2, ... if the model has taken those names."""
    taken = {str(symbol) for row in reduction.demands for demand in row for symbol in demand.free_symbols}
    taken |= {str(symbol) for load in reduction.loads for symbol in load.free_symbols}
    stem, chains = "z", range(len(reduction.network.chains))
    while any(f"{stem}{gap}{r + 1}" in taken for r in chains for gap in ("", "_")):
        stem += "z"
    return [sp.S.Zero if r in reduction.open else sp.Symbol(f"{stem}{r + 1}") for r in chains]


def generating_function(reduction: Reduction) -> sp.Expr:
    """Each factor is 1 for an empty station, so that g(0) is 1 with open chains too."""
    marks, factors = variables(reduction), []
    for station, row, load in zip(
        reduction.network.stations, reduction.demands, reduction.loads, strict=True
    ):
        marked = sp.Add(*(demand * mark for demand, mark in zip(row, marks, strict=True)))
        whole, empty = (capacity_function(station.work_rates, x) for x in (load + marked, load))
        factors.append(whole / empty if station.servers else sp.exp(marked))
    return sp.Mul(*factors)


def convolution(problem: Closed, derivation: Derivation) -> None:
    fewer = sp.Sum(_DEMAND * label("g_i(K - u_r)"), (_r, 1, _R))
    derivation.step(
        "convolution",
        f"Multiply the series one station at a time, over the {problem.size:,} population vectors K. "
        "Here u is one customer of a chain. A fixed-rate station gives this recursion, and any other takes "
        "one such pass for each of its speeds.",
        equation(label("g_i(K)"), label("g_{i-1}(K)") + fewer),
    )
    derivation.step(
        "throughput",
        "A throughput is a ratio of two constants. Marking a station's customers in G gives their number N.",
        equation(_THROUGHPUT, label("g(K - u_r)") / label("g(K)")),
        equation(label("N_{i,r}"), _DEMAND * label(r"[z^{K - u_r}] (G C_i' / C_i)") / label("g(K)")),
    )


def mean_values(problem: Closed, derivation: Derivation) -> None:
    time, population = label("t_{i,r}(K)"), label("K_r")
    found = 1 + label("N_i(K - u_r)")
    if problem.load_dependent:
        found = sp.Sum(_k * label("p_i(k - 1, K - u_r)") / label(r"\mu_i(k)"), (_k, 1, label("|K|")))
    derivation.step(
        "mean values",
        "An arrival finds the network as it is, on average, with one customer u of its own chain fewer. That "
        "gives its time t at a station, then the throughputs and numbers, from no customers up.",
        equation(time, _DEMAND * found),
        equation(label(r"\lambda_r(K)"), population / sp.Sum(time, (_i, 1, _M))),
        equation(label("N_i(K)"), sp.Sum(label(r"\lambda_r(K)") * time, (_r, 1, _R))),
        principle=_ARRIVAL_THEOREM,
    )


def heuristic(derivation: Derivation) -> None:
    time = label("t_{i,r}")
    derivation.step(
        "heuristic",
        "An arrival finds the mean numbers N, less the share sigma of its own chain's last customer. That "
        "share is taken from the chain alone, on stations slowed by the others' load. Repeat until settled.",
        equation(time, _DEMAND * (1 + label("N_i") - label(r"\sigma_{i,r}"))),
        equation(_THROUGHPUT, label("K_r") / sp.Sum(time, (_i, 1, _M))),
        equation(label("N_i"), sp.Sum(_THROUGHPUT * time, (_r, 1, _R))),
        principle="Reiser's heuristic (1979)",
    )


def balance(states: int, derivation: Derivation) -> None:
    reason = f"The flow into each of the {states:,} states equals the flow out. Solve these, and normalise."
    derivation.step("balance", reason)


def little(derivation: Derivation) -> None:
    derivation.step(
        "little",
        "A mean time is a mean number over the throughput that passes through it.",
        equation(label("T"), label("N") / label(r"\lambda")),
        principle=LITTLE,
    )
