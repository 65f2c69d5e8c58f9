"""The balance equations of the network as described, solved directly. Nothing here assumes a product form.

A state lists, for each station, the chain and stage of everyone there, in their order where it matters.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NoReturn, TypeAlias

from derive.analysis.closed_network.capacity import speed_at
from derive.analysis.closed_network.problem import Arithmetic, Exact
from derive.core.errors import LimitError, UnavailableError
from derive.methods.fields import Element
from derive.methods.linear import null_space
from derive.systems.closed_network import ClosedNetwork
from derive.systems.distributions import Exponential

Customer: TypeAlias = tuple[int, int]
State: TypeAlias = tuple[tuple[Customer, ...], ...]

_OTHERWISE = "Use another method, or `derive simulate`."


class Balance:
    def __init__(self, network: ClosedNetwork, arithmetic: Arithmetic, most_states: int) -> None:
        self.network, self._of = network, arithmetic
        chains = network.chains
        if any(chain.most is None for chain in chains):
            raise UnavailableError("an open chain has endless balance equations", fix=_OTHERWISE)
        if not all(isinstance(stage.service, Exponential) for chain in chains for stage in chain.stages):
            raise UnavailableError("the balance equations need exponential service times", fix=_OTHERWISE)
        self._most = [chain.most or 0 for chain in chains]
        self._total = network.total or (0, sum(self._most))
        too_many = LimitError(f"there are more than {most_states:,} balance equations", fix=_OTHERWISE)
        if sum(self._most) > most_states:
            raise too_many
        self.states = [self._first_state()]
        self._flows: list[tuple[int, int, Element, int | None]] = []
        numbers = {self.states[0]: 0}
        for source, state in enumerate(self.states):
            for target, rate, finished in self._moves(state):
                if target not in numbers:
                    numbers[target] = len(self.states)
                    self.states.append(target)
                self._flows.append((source, numbers[target], rate, finished))
            if len(self.states) > most_states:
                raise too_many

    def throughput(self, r: int) -> Element:
        ends = (self._chances[source] * rate for source, _, rate, finished in self._flows if finished == r)
        return sum(ends, self._of(0))

    def number(self, i: int, r: int) -> Element:
        return self._mean(lambda state: sum(chain == r for chain, _ in state[i]))

    def marginal(self, i: int) -> Sequence[Element]:
        chances = [self._of(0)] * (sum(self._most) + 1)
        for state, chance in zip(self.states, self._chances, strict=True):
            chances[len(state[i])] += chance
        return chances

    def blocking(self, r: int) -> Element:
        return self._mean(lambda state: int(not self._has_room(_populations(state), r)))

    def constant(self) -> NoReturn:
        raise UnavailableError(
            "the balance equations have no normalising constant", fix="Use another method."
        )

    def _mean(self, value: Callable[[State], int]) -> Element:
        return sum(chance * value(state) for state, chance in zip(self.states, self._chances, strict=True))

    @cached_property
    def _chances(self) -> list[Element]:
        flows = [(source, target, rate) for source, target, rate, _ in self._flows if source != target]
        if not flows:
            return [self._of(1)]
        if not isinstance(self._of, Exact):
            from derive.methods.censoring import stationary_vector

            sources, targets, rates = zip(*flows, strict=True)
            return stationary_vector(len(self.states), sources, targets, list(map(float, rates))).tolist()
        rows: list[dict[int, Element]] = [{} for _ in self.states]
        for source, target, rate in flows:
            rows[target][source] = rows[target].get(source, 0) + rate
            rows[source][source] = rows[source].get(source, 0) - rate
        (weights,) = null_space(rows, len(rows), self._of(1))
        whole = sum(weights)
        return [weight / whole for weight in weights]

    def _first_state(self) -> State:
        state: State = ((),) * len(self.network.stations)
        wanting = self._total[0] - sum(chain.least for chain in self.network.chains)
        for r, chain in enumerate(self.network.chains):
            extra = max(0, min(wanting, self._most[r] - chain.least))
            wanting -= extra
            for _ in range(chain.least + extra):
                state = self._joined(state, (r, 0))
        return state

    def _has_room(self, populations: Counter[int], r: int) -> bool:
        return populations[r] < self._most[r] and populations.total() < self._total[1]

    def _moves(self, state: State) -> Iterator[tuple[State, Element, int | None]]:
        """Each next state, with its rate and the chain whose passage it ends, if any."""
        populations, chains = _populations(state), self.network.chains
        for r, chain in enumerate(chains):
            if self._has_room(populations, r):
                yield self._joined(state, (r, 0)), self._of(chain.rate), None
        for i, line in enumerate(state):
            for place, speed in self._in_service(i, line):
                r, stage = line[place][0], chains[line[place][0]].stages[line[place][1]]
                rest = (*state[:i], line[:place] + line[place + 1 :], *state[i + 1 :])
                rate = speed / self._of(stage.service.mean)
                for following, chance in stage.routing.items():
                    yield self._joined(rest, (r, following)), rate * self._of(chance), None
                if ending := self._of(1 - sum(stage.routing.values())):
                    replaced = populations[r] == chains[r].least or populations.total() == self._total[0]
                    yield self._joined(rest, (r, 0)) if replaced else rest, rate * ending, r

    def _in_service(self, i: int, line: Sequence[Customer]) -> list[tuple[int, Element]]:
        """Places in the line, each with the speed that it is served at."""
        station = self.network.stations[i]
        if not line:
            return []
        speed = self._of(speed_at(station.work_rates, len(line)))
        if station.discipline == "ps":
            return [(line.index(kind), speed * count / len(line)) for kind, count in Counter(line).items()]
        busy = min(len(line), station.servers or len(line))
        return [(place, speed / busy) for place in range(busy)]

    def _joined(self, state: State, customer: Customer) -> State:
        i = self.network.chains[customer[0]].stages[customer[1]].station
        station = self.network.stations[i]
        line = [customer, *state[i]] if station.discipline == "lcfs" else [*state[i], customer]
        alike = len(line) if station.discipline == "ps" else station.servers
        return (*state[:i], (*sorted(line[:alike]), *line[alike:]), *state[i + 1 :])


def _populations(state: State) -> Counter[int]:
    return Counter(chain for line in state for chain, _ in line)
