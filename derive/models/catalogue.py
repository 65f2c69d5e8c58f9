"""The one table of models. A new kind of system is a description, an analysis, a simulator and a row here.

Each part is named, not imported, so that solving one model loads no other.
"""

import re
from dataclasses import dataclass
from importlib import import_module, resources
from typing import Any

from derive.core.errors import InputError, did_you_mean


@dataclass(frozen=True)
class Family:
    name: str
    summary: str
    description: str
    """`describe(table: Table) -> System`, in `derive.systems`."""
    analysis: str
    """`analyse(system, derivation: Derivation, *, exact: bool) -> None`, in `derive.analysis`.

    With `exact` false the values are all numbers, and it may answer in floats where that is faster.
    """
    simulator: str
    """`simulator(system) -> Simulator`, in `derive.simulation`."""
    variables: tuple[str, ...] = ()
    """The variables of its measures. A setting may give them a value; a parameter may not take their name."""
    pattern: str | None = None
    """What its names look like, if it has many."""

    def describe(self, table: Any) -> Any:
        return _load("systems", self.description, "describe")(table)

    def analyse(self, system: Any, derivation: Any, *, exact: bool) -> None:
        _load("analysis", self.analysis, "analyse")(system, derivation, exact=exact)

    def simulate(self, system: Any) -> Any:
        return _load("simulation", self.simulator, "simulator")(system)

    @property
    def example(self) -> str:
        """A model file to start from."""
        return resources.files("derive.systems").joinpath("examples", f"{self.name}.toml").read_text("utf-8")


FAMILIES = (
    Family(
        "kendall",
        "A classical queue by its name: M/M/1, M/M/c/K, M/M/c/K/N, M/M/inf, M/D/1, M/G/1, M/G/inf",
        *("kendall", "kendall", "kendall"),
        variables=("z", "s", "n", "t"),
        pattern=r"\(?\s*\w+\s*/\s*\w+\s*/.+",
    ),
    Family(
        "stacked-retry",
        "One channel; colliding messages both wait and retry",
        *("retry:stacked_retry", "retry", "retry"),
        variables=("z", "n"),
    ),
    Family(
        "busy-signal",
        "One line; a caller who finds it busy tries again later",
        *("retry:busy_signal", "retry", "retry"),
        variables=("z", "n"),
    ),
    Family(
        "chain",
        "Any continuous-time Markov chain, from its transition rules",
        *("chain", "chain", "chain"),
        variables=("z", "n"),
    ),
    Family(
        "priority",
        "One server, classes with fixed or delay-dependent priorities",
        *("priority", "priority", "priority"),
    ),
    Family(
        "round-robin",
        "Time sharing with a quantum",
        *("round_robin", "round_robin", "round_robin"),
    ),
    Family(
        "token-ring",
        "Stations served in turn, with switchover times",
        *("token_ring", "token_ring", "token_ring"),
        variables=("z", "n"),
    ),
    Family(
        "open-network",
        "Stations with arrivals from outside and random routing",
        *("open_network", "open_network", "open_network"),
    ),
    Family(
        "message-network",
        "Store-and-forward channels, flows and capacity assignment",
        *("message_network", "message_network", "message_network"),
    ),
    Family(
        "random-routing",
        "Messages that wander on a circulant net",
        *("random_routing", "random_routing", "random_routing"),
        variables=("z",),
    ),
    Family(
        "unequal-channels",
        "One queue before channels of different speeds, and when to accept a slow one",
        *("unequal_channels", "unequal_channels", "unequal_channels"),
    ),
    Family(
        "closed-network",
        "Closed, mixed and semiclosed networks of several chains",
        *("closed_network", "closed_network", "closed_network"),
        variables=("z", "n"),
    ),
    Family(
        "window-flow",
        "End-to-end window flow control, and the best windows",
        *("window_flow", "window_flow", "window_flow"),
    ),
)


def family_of(name: str) -> Family:
    spelling = re.sub(r"[\s_]+", "-", name.strip().lower())
    for family in FAMILIES:
        if re.fullmatch(family.pattern, name.strip()) if family.pattern else family.name == spelling:
            return family
    known = ["M/M/1", "M/M/c", "M/G/1", *(family.name for family in FAMILIES if not family.pattern)]
    raise InputError(f"there is no model '{name}'", fix=f"{did_you_mean(name, known)} See `derive models`.")


def _load(folder: str, reference: str, default: str) -> Any:
    module, _, name = reference.partition(":")
    return getattr(import_module(f"derive.{folder}.{module}"), name or default)
