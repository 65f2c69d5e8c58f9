"""What a message network is made of."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from derive.systems.distributions import Distribution

RULES = ("square-root", "proportional", "identical")


@dataclass(frozen=True)
class Channel:
    name: str
    source: str
    target: str
    capacity: sp.Expr | None
    """None where a rule is to assign it."""
    propagation: sp.Expr
    cost: sp.Expr
    """Of one unit of capacity."""
    distance: sp.Expr
    """What shortest paths add up."""


@dataclass(frozen=True)
class Route:
    """The messages of one flow that have the same path and priority."""

    flow: str
    rate: sp.Expr
    channels: tuple[int, ...]
    length: Distribution
    priority: int
    """1 goes first."""
    by_table: bool
    """Whether each node looks up the next. `channels` is then the path of first choices."""


@dataclass(frozen=True)
class Histogram:
    width: sp.Expr
    bins: int
    channel: int | None
    """The channel whose delays are counted; None for delays from end to end."""


@dataclass(frozen=True)
class MessageNetwork:
    channels: tuple[Channel, ...]
    routes: tuple[Route, ...]
    choices: Mapping[tuple[str, str], tuple[int, ...]]
    """By node and destination, the channels that a message tries in turn, wherever messages can come."""
    rule: str | None
    """How the budget is spent; None where the capacities are given."""
    budget: sp.Expr | None
    redrawn: bool
    """Whether a message gets a new length at each channel."""
    histogram: Histogram | None

    @property
    def has_alternate_routes(self) -> bool:
        return any(len(channels) > 1 for channels in self.choices.values())

    def groups(self) -> dict[tuple[str, str], list[int]]:
        """The numbers of the routes whose delay is reported together, by the measure and its argument."""
        paths = defaultdict(set)
        for route in self.routes:
            paths[route.flow].add(route.channels)
        prioritised = len({route.priority for route in self.routes}) > 1
        groups = defaultdict(list)
        for number, route in enumerate(self.routes):
            groups["mean_delay", route.flow].append(number)
            if len(paths[route.flow]) > 1:
                groups["path_delay", path_name(self.channels, route.channels)].append(number)
            if prioritised:
                groups["priority_delay", str(route.priority)].append(number)
        return dict(sorted(groups.items(), key=lambda group: group[0][0]))


def path_name(channels: Sequence[Channel], path: Sequence[int]) -> str:
    return "-".join([channels[path[0]].source, *(channels[number].target for number in path)])
