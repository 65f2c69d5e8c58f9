"""The token ring, with gated or exhaustive service, in continuous or in slotted time."""

from collections.abc import Callable
from functools import partial

import sympy as sp

from derive.analysis.token_ring import laws, story
from derive.analysis.token_ring.measures import Measures
from derive.analysis.token_ring.traffic import Traffic
from derive.core.derivation import Answer, Derivation
from derive.core.errors import UnavailableError
from derive.core.symbols import n
from derive.notation.text import label
from derive.systems.token_ring import TokenRing

_APPROXIMATION = "Pang's approximation"
# By name: the meaning, the symbol, and whether it is reported unasked.
_OF_A_STATION = {
    "mean_wait": ("mean wait", "E[W_{@}]", True),
    "approx_wait": ("approximate mean wait", r"\hat{W}_{@}", True),
    "approx_error": ("relative error of the approximate wait", r"\varepsilon_{@}", True),
    "var_cycle": ("variance of the time between polls", r"\operatorname{Var}[C_{@}]", True),
    "mean_polled": ("mean queue length at a poll", "E[X_{@}]", True),
    "var_polled": ("variance of the queue length at a poll", r"\operatorname{Var}[X_{@}]", False),
    "mean_delay": ("mean wait and service", r"E[\Delta_{@}]", False),
    "var_wait": ("variance of the wait", r"\operatorname{Var}[W_{@}]", False),
    "overflow_bound": ("bound on the chance that a poll finds more than n", r"\bar{p}_{@}", False),
    "buffer_size": ("places that hold that bound to `overflow`", r"n^{*}_{@}", False),
}


def analyse(system: TokenRing, derivation: Derivation, *, exact: bool) -> None:
    _refuse_what_is_only_simulated(system, derivation)
    traffic = Traffic.of(system, derivation)
    measures = Measures(traffic, exact=exact)
    story.tell(traffic)

    def told(name: str, compute: Callable[[], Answer]) -> Answer:
        answer = compute()
        story.add_steps_for(name, measures)
        return answer

    def add(name: str, meaning: str, symbol: str, compute: Callable[[], Answer], *, default: bool) -> None:
        derivation.measure(name, meaning, label(symbol), partial(told, name, compute), default=default)

    add("utilization", "share of time spent serving", r"\rho", lambda: traffic.load, default=True)
    add(
        "mean_cycle", "mean time between polls of a station", "E[C]", lambda: traffic.mean_cycle, default=True
    )
    if system.stations[0].name:
        add("mean_wait", "mean wait over all messages", "E[W]", measures.overall_wait, default=False)
    # In symbols the error is only the quotient of two long formulas that are both shown.
    unasked = {"approx_wait": traffic.all_gated, "approx_error": traffic.all_gated and traffic.load.is_number}
    for name, (meaning, symbol, default) in _OF_A_STATION.items():
        for i, station in enumerate(system.stations):
            derivation.measure(
                f"{name}.{station.name}" if station.name else name,
                f"{meaning}, at {station.name or 'each station'}",
                label(symbol, station.name) if station.name else label(symbol.replace("@", "i")),
                partial(told, name, partial(getattr(measures, name), i)),
                default=unasked.get(name, default),
                domain=[n > derivation.expand(measures.mean_polled(i))] if name == "overflow_bound" else [],
                approximate=_APPROXIMATION if name == "approx_wait" else None,
            )
    for name, meaning, symbol, compute in (
        ("weighted_wait", "sum of load times mean wait", r"\sum_i \rho_i E[W_i]", measures.weighted_wait),
        (
            "characteristic_polynomial",
            "of a cycle's matrix",
            "Q(z)",
            partial(laws.characteristic_polynomial, traffic),
        ),
        (
            "largest_root",
            "decay of a disturbance in a cycle",
            r"r_{\max}",
            partial(laws.largest_root, traffic),
        ),
        ("root_bound", "no root is larger in modulus", r"\bar{r}", lambda: traffic.load),
    ):
        add(name, meaning, symbol, compute, default=False)


def _refuse_what_is_only_simulated(system: TokenRing, derivation: Derivation) -> None:
    stations = system.stations
    if any(station.buffer != sp.oo for station in stations):
        raise UnavailableError(
            "a ring with finite buffers has no exact analysis", fix="Use `derive simulate`."
        )
    if any(station.limit != sp.oo for station in stations):
        cycle = Traffic.of(system, derivation).mean_cycle
        for station in (station for station in stations if station.limit != sp.oo):
            condition = f"fewer arrivals in a mean cycle than the limit of {station.name or 'a station'}"
            derivation.require_stable(station.arrivals.mean * cycle, station.limit, condition)
        raise UnavailableError(
            "a ring with limited service has no exact analysis", fix="Use `derive simulate`."
        )
