"""What a closed, mixed or semiclosed network is made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from derive.systems.distributions import Distribution

MAX_CHAINS = 200
MAX_POPULATION = 100_000
MAX_SERVERS = 1_000
MAX_STAGES = 5_000


@dataclass(frozen=True)
class Station:
    name: str
    servers: int | None = 1
    """None where there is a server for everyone."""
    discipline: str = "fcfs"
    """Or "ps", or "lcfs", which preempts and resumes."""
    speeds: tuple[sp.Expr, ...] = ()
    """Of a load-dependent server with 1, 2, ... customers present. The last holds from there on."""

    @property
    def work_rates(self) -> tuple[sp.Expr, ...] | None:
        """As `speeds`, for any station but one with a server for everyone."""
        if self.servers is None:
            return None
        return self.speeds or tuple(map(sp.Integer, range(1, self.servers + 1)))


@dataclass(frozen=True)
class Stage:
    """A place where a customer of one chain can be."""

    station: int
    service: Distribution
    routing: Mapping[int, sp.Expr]
    """The chance of each of the chain's stages that may come next. With what is left, the passage ends."""


@dataclass(frozen=True)
class Chain:
    """Customers start at the first stage. One whose leaving would take them below `least` starts again."""

    name: str
    stages: tuple[Stage, ...]
    least: int
    most: int | None
    """Arrivals that find this many are lost. None in an open chain."""
    rate: sp.Expr = sp.S.Zero

    @property
    def is_closed(self) -> bool:
        return self.least == self.most

    @property
    def is_semiclosed(self) -> bool:
        return self.most is not None and not self.is_closed


@dataclass(frozen=True)
class ClosedNetwork:
    stations: tuple[Station, ...]
    chains: tuple[Chain, ...]
    total: tuple[int, int] | None = None
    """Bounds on all the chains together, which act as each chain's own do."""
    method: str = "auto"


def in_a_row(visits: Sequence[tuple[int, Distribution]]) -> tuple[Stage, ...]:
    """The stages of a fixed route, from the station and the service time of each visit."""
    return tuple(
        Stage(station, service, {step: sp.S.One} if step < len(visits) else {})
        for step, (station, service) in enumerate(visits, start=1)
    )
