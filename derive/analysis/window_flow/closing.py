"""A net with windows as a closed network: the channels, and then a source for each class."""

from collections.abc import Sequence

from derive.analysis.closed_network.problem import Solver
from derive.methods.fields import Element
from derive.systems.closed_network.parts import Chain, ClosedNetwork, Station, in_a_row
from derive.systems.distributions import Exponential
from derive.systems.window_flow import WindowFlow


def closed_network(system: WindowFlow, windows: Sequence[int]) -> ClosedNetwork:
    stations = [Station(channel.name) for channel in system.channels]
    stations += [Station(f"source of {kind.name}") for kind in system.classes]
    sending = [Exponential(channel.capacity / system.message_length) for channel in system.channels]
    chains = []
    for r, (kind, window) in enumerate(zip(system.classes, windows, strict=True)):
        visits = [(len(sending) + r, Exponential(kind.rate)), *((i, sending[i]) for i in kind.route)]
        chains.append(Chain(kind.name, in_a_row(visits), window, window))
    return ClosedNetwork(
        tuple(stations), tuple(chains), method="auto" if system.method == "exact" else "heuristic"
    )


def throughput_and_number(
    system: WindowFlow, solver: Solver, classes: Sequence[int]
) -> tuple[Element, Element]:
    """Of these classes together, in the channels."""
    numbers = (solver.number(i, r) for r in classes for i in sorted(set(system.classes[r].route)))
    return sum(map(solver.throughput, classes)), sum(numbers)
