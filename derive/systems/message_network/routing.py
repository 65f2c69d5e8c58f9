"""How messages find their way: by a written path, by a routing table, or by the shortest path."""

import heapq
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from derive.core.errors import InputError, did_you_mean
from derive.systems.message_network.matrices import read_matrix
from derive.systems.message_network.parts import Channel
from derive.systems.table import Table


@dataclass(frozen=True)
class Entry:
    """The nodes to try next, the preferred one first."""

    nodes: tuple[str, ...]
    place: str


Entries = Mapping[tuple[str, str], Entry]


def read_routing(table: Table) -> Entries:
    """The routing table by node and destination, from a CSV file or from the model itself."""
    written = table.raw("routing", "shortest")
    if isinstance(written, Mapping) or str(written).lstrip().startswith("{"):
        return _inline_entries(table.table("routing"))
    if re.fullmatch(r"shortest([-_ ]paths?)?", table.text("routing", "shortest").lower()):
        return {}
    matrix = read_matrix(table.file("routing"))

    def names(text: str) -> tuple[str, ...]:
        parts = [text] if text in matrix.nodes else [part.strip() for part in re.split(r"[,;/>|]", text)]
        return tuple(name for part in parts for name in ([part] if part in matrix.nodes else part.split()))

    cells = (cell for cell in matrix.cells if cell.origin != cell.destination and names(cell.text))
    return {(cell.origin, cell.destination): Entry(names(cell.text), cell.place) for cell in cells}


def _inline_entries(routing: Table) -> Entries:
    entries = {}
    for node in routing:
        row = routing.table(node)
        for destination in row:
            written = row.raw(destination)
            listed = written if isinstance(written, list | tuple) else [written]
            if not listed:
                raise row.error(destination, "the list is empty", "Name the next node.")
            place = routing.symbols.source.place((*row.at, destination))
            entries[node, destination] = Entry(tuple(str(name).strip() for name in listed), place)
    return entries


class Router:
    """Turns paths and pairs of nodes into channels, by their numbers."""

    def __init__(self, channels: Sequence[Channel], entries: Entries, most_choices: int | None) -> None:
        self.channels, self.entries = channels, entries
        self.joining: dict[tuple[str, str], list[int]] = defaultdict(list)
        self.entering: dict[str, list[int]] = {node: [] for c in channels for node in (c.source, c.target)}
        for number, channel in enumerate(channels):
            self.joining[channel.source, channel.target].append(number)
            self.entering[channel.target].append(number)
        self.distances = [
            int(c.distance) if c.distance.is_Integer else Fraction(c.distance) for c in channels
        ]
        self.listed = {pair: self._listed(pair, entry, most_choices) for pair, entry in entries.items()}
        self.shortest: dict[str, dict[str, int]] = {}
        self.choices: dict[tuple[str, str], tuple[int, ...]] = {}
        """The part of the table that the pairs asked for can come to use."""

    def along(self, path: Sequence[str], place: str) -> tuple[int, ...]:
        """A path is a list of nodes, or of channels where several join the same nodes."""
        if not all(name in self.entering for name in path):
            numbers = {channel.name: number for number, channel in enumerate(self.channels)}
            if all(name in numbers for name in path):
                return self._joined_up(tuple(numbers[name] for name in path), place)
        if len(path) < 2:
            raise InputError("a path needs two nodes or more", place, 'Write path = ["A", "B"].')
        for pair in pairwise(path):
            if len(self._between(*pair, place)) > 1:
                fix = "Give the path as the names of its channels."
                raise InputError(f"several channels lead from '{pair[0]}' to '{pair[1]}'", place, fix)
        return tuple(self.joining[pair][0] for pair in pairwise(path))

    def between(self, origin: str, destination: str, place: str) -> tuple[int, ...]:
        """The path of first choices."""
        self._require_nodes(origin, destination, place=place)
        if origin == destination:
            raise InputError("the flow ends where it begins", place, "Name another node.")
        frontier = [origin]
        while frontier:
            node = frontier.pop()
            if node != destination and (node, destination) not in self.choices:
                options = self.listed.get((node, destination)) or (self._nearest(node, destination, place),)
                self.choices[node, destination] = options
                frontier += (self.channels[number].target for number in options)
        path: dict[str, int] = {}
        node = origin
        while node != destination:
            if node in path:
                at = next(self.entries[n, destination] for n in path if (n, destination) in self.entries)
                what = f"messages for '{destination}' go round a loop: {', '.join([*path, node])}"
                raise InputError(what, at.place, "Change one of these nodes' entries.")
            path[node] = self.choices[node, destination][0]
            node = self.channels[path[node]].target
        return tuple(path.values())

    def _nearest(self, node: str, destination: str, place: str) -> int:
        if destination not in self.shortest:
            self.shortest[destination] = self._shortest_paths_to(destination)
        if node not in self.shortest[destination]:
            fix = "Channels are one-way: add the missing ones, or duplex = true."
            raise InputError(f"no path leads from '{node}' to '{destination}'", place, fix)
        return self.shortest[destination][node]

    def _shortest_paths_to(self, destination: str) -> dict[str, int]:
        """Dijkstra's method, backwards. Of equal choices a node takes the channel that is listed first."""
        first: dict[str, int] = {}
        best: dict[str, tuple[Fraction | int, int]] = {destination: (0, -1)}
        queue = [(*best[destination], destination)]
        while queue:
            distance, channel, node = heapq.heappop(queue)
            if node in first:
                continue
            first[node] = channel
            for number in self.entering[node]:
                source, offer = self.channels[number].source, (distance + self.distances[number], number)
                if source not in best or offer < best[source]:
                    best[source] = offer
                    heapq.heappush(queue, (*offer, source))
        return first

    def _listed(self, pair: tuple[str, str], entry: Entry, most: int | None) -> tuple[int, ...]:
        self._require_nodes(*pair, place=entry.place)
        options = (number for name in entry.nodes for number in self._between(pair[0], name, entry.place))
        return tuple(dict.fromkeys(options))[:most]

    def _between(self, source: str, target: str, place: str) -> list[int]:
        self._require_nodes(source, target, place=place)
        if (source, target) not in self.joining:
            fix = "Channels are one-way: add it, or give the other direction duplex = true."
            raise InputError(f"no channel leads from '{source}' to '{target}'", place, fix)
        return self.joining[source, target]

    def _joined_up(self, path: tuple[int, ...], place: str) -> tuple[int, ...]:
        for earlier, later in pairwise(self.channels[number] for number in path):
            if earlier.target != later.source:
                what = f"'{later.name}' does not begin where '{earlier.name}' ends"
                raise InputError(what, place, "List the channels in the order in which they are crossed.")
        return path

    def _require_nodes(self, *names: str, place: str) -> None:
        for name in names:
            if name not in self.entering:
                raise InputError(
                    f"no channel touches the node '{name}'", place, did_you_mean(name, self.entering)
                )
