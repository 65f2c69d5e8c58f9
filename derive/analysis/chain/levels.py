"""A chain with one unbounded variable, seen as levels: irregular ones below a threshold, alike from it on.

The level counts from the variable's bound. The other variables together are the phase.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

import sympy as sp

from derive.analysis.chain.states import Graph, Rules, explore
from derive.methods.eventual import UnsettledError, eventual_sign, eventually
from derive.methods.fields import factored
from derive.methods.samples import doubtful_part
from derive.systems.chain import State, Transition

MAX_EXPLORED_STATES = 200_000
# A way from one low state to another is looked for this many levels up, at most.
_HIGHEST_DETOUR = 200

Phase: TypeAlias = tuple[int, ...]


class Cell(NamedTuple):
    """A state."""

    level: int
    phase: Phase


@dataclass(frozen=True)
class Move:
    """A transition from every high level. It jumps by `step`, or resets the level to `step`."""

    source: Phase
    target: Phase
    step: int
    resets: bool
    rate: sp.Expr
    named_rate: sp.Expr

    def landing(self, level: int) -> Cell:
        return Cell(self.step if self.resets else level + self.step, self.target)


class Levels:
    """Raises `UnsettledError` if the rules never become regular."""

    def __init__(self, rules: Rules, index: sp.Symbol) -> None:
        self.rules, self.chain, self.index = rules, rules.chain, index
        ((self._place, self.variable),) = [(k, v) for k, v in enumerate(self.chain.variables) if v.unbounded]
        origin = self.variable.high if self.variable.low is None else self.variable.low
        if origin is None:
            raise UnsettledError
        self._origin = origin
        self._direction = -1 if self.variable.low is None else 1
        self._moves: dict[Phase, list[Move]] = {}
        self.regular_from = 0
        """A level from which `moves` holds, though maybe not the lowest."""
        self.reached, self.classes = self._explore()

    def cell(self, state: State) -> Cell:
        place = self._place
        return Cell((state[place] - self._origin) * self._direction, (*state[:place], *state[place + 1 :]))

    def state(self, level: int | sp.Expr, phase: Phase) -> State:
        return (*phase[: self._place], self._origin + self._direction * level, *phase[self._place :])

    def along(self, formula: sp.Basic, phase: Phase) -> sp.Basic:
        """The formula in one phase, as a function of the level."""
        return formula.xreplace(
            dict(zip(self.chain.symbols, map(sp.S, self.state(self.index, phase)), strict=True))
        )

    def moves(self, phase: Phase) -> list[Move]:
        if phase not in self._moves:
            found = (self._move(rule, phase) for rule in self.chain.transitions)
            self._moves[phase] = [move for move in found if move]
        return self._moves[phase]

    def _settled(self, formula: sp.Basic, phase: Phase) -> sp.Basic:
        settled, start = eventually(self.along(formula, phase), self.index)
        self.regular_from = max(self.regular_from, start)
        return settled

    def _move(self, rule: Transition, phase: Phase) -> Move | None:
        if not self._settled(self.chain.guard(rule), phase):
            return None
        named_rate = self._settled(rule.named_rate, phase)
        rate = self.chain.valued(named_rate)
        level, target = self.cell(
            tuple(self._settled(rule.then.get(name, name), phase) for name in self.chain.symbols)
        )
        resets = not sp.S(level).has(self.index)
        step = sp.expand(level if resets else level - self.index)
        if not all(sp.S(value).is_Integer for value in (step, *target)):
            raise UnsettledError
        if doubtful_part(rate) == 0 or (target == phase and step == 0 and not resets):
            return None
        if rate.free_symbols == {self.index} and rate.is_rational_function(self.index):
            sign, start = eventual_sign(rate, self.index)
            if sign < 0 and start > MAX_EXPLORED_STATES:
                raise self.chain.bad_rate(rule, self.state(start, phase), rate.subs(self.index, start))
            self.regular_from = max(self.regular_from, start)
        elif rate.has(self.index) and rate.is_rational_function(self.index):
            self.rules.require_rate_far_out(rule, rate, self.index)
        self.regular_from = max(self.regular_from, int(step) if resets else 0)
        return Move(phase, tuple(map(int, target)), int(step), resets, rate, named_rate)

    def _is_up_to(self, level: int, state: State) -> bool:
        return self.cell(state).level <= level

    def _explore(self) -> tuple[Graph, list[Graph]]:
        start = self.cell(self.chain.start)
        self.moves(start.phase)
        graph, top, highest = Graph([]), -1, start.level
        while True:
            jump = max([1, *(abs(m.step) for moves in self._moves.values() for m in moves if not m.resets)])
            margin = jump * max(
                4, min(2 * len(self._moves), _HIGHEST_DETOUR // jump, 20_000 // len(self._moves))
            )
            core = max(highest, self.regular_from) + margin
            if core + margin <= top:
                return graph, graph.closed_classes(partial(self._is_up_to, core))
            top = core + margin
            graph = explore(self.rules, MAX_EXPLORED_STATES, partial(self._is_up_to, top))
            for state in graph.states:
                self.moves(self.cell(state).phase)
            for node in graph.leaks:
                for target, _ in self.rules.moves(graph.states[node]):
                    self.moves(self.cell(target).phase)
                    if self.cell(graph.states[node]).level < self.regular_from:
                        highest = max(highest, self.cell(target).level)

    def phases_above(self, graph: Graph) -> list[Phase]:
        """Those in which the chain can be, above the states of the graph."""
        targets = (
            target for node in sorted(graph.leaks) for target, _ in self.rules.moves(graph.states[node])
        )
        phases = list(
            dict.fromkeys(cell.phase for cell in map(self.cell, targets) if cell.level >= self.regular_from)
        )
        for phase in phases:
            phases += {move.target for move in self.moves(phase) if not move.resets} - set(phases)
        return sorted(phases)


class Tail:
    """The closed class of a chain of levels, split at the lowest level from which all are alike."""

    def __init__(self, levels: Levels, recurrent: Graph) -> None:
        self.levels, self.chain, self.index = levels, levels.chain, levels.index
        self.cells = set(map(levels.cell, recurrent.states))
        self.phases = levels.phases_above(recurrent)
        by_level = defaultdict(list)
        for cell in self.cells:
            by_level[cell.level].append(cell)
        self.threshold = max(
            [levels.regular_from, *(cell.level + 1 for cell in self.cells if cell.phase not in self.phases)]
        )
        while self.threshold and all(map(self._is_regular, by_level[self.threshold - 1])):
            self.threshold -= 1
        self.low = sorted(cell for cell in self.cells if cell.level < self.threshold)
        self.moves = [move for phase in self.phases for move in levels.moves(phase)]
        near = (cell for cell in self.cells if cell.level < self.threshold + self.drop)
        if any(target not in self.cells for cell in near for target in self.row(cell)):
            raise UnsettledError

    @cached_property
    def drop(self) -> int:
        """The longest jump down."""
        return max([0, *(-move.step for move in self.moves if not move.resets)])

    def row(self, cell: Cell) -> dict[Cell, sp.Expr]:
        """The rate from a state to each other."""
        moves = self.levels.rules.moves(self.levels.state(*cell))
        return _added_up((self.levels.cell(state), rate) for state, rate in moves)

    def regular_row(self, cell: Cell) -> dict[Cell, sp.Expr]:
        """What the row would be if the level were like the high ones."""
        at = {self.index: sp.Integer(cell.level)}
        found = ((move.landing(cell.level), move.rate.xreplace(at)) for move in self.levels.moves(cell.phase))
        return _added_up((target, rate) for target, rate in found if target != cell)

    def _is_regular(self, cell: Cell) -> bool:
        if cell.phase not in self.phases:
            return False
        actual, regular = self.row(cell), self.regular_row(cell)
        gaps = (sp.S(actual.get(target, 0) - regular.get(target, 0)) for target in {*actual, *regular})
        return all(gap == 0 or (not gap.has(sp.zoo, sp.nan) and factored(gap) == 0) for gap in gaps)

    def at(self, level: int) -> list[Cell]:
        """The states of a level that may have any probability."""
        cells = (Cell(level, phase) for phase in self.phases)
        return [cell for cell in cells if cell in self.cells or level >= self.threshold + self.drop]

    def degree(self) -> float:
        """Of the rates, as polynomials in the level. Infinite if they are not."""
        rates = {sp.cancel(move.rate) if move.rate.has(self.index) else sp.S.One for move in self.moves}
        return max(sp.degree(rate, self.index) if rate.is_polynomial(self.index) else sp.oo for rate in rates)


def _added_up(rates: Iterator[tuple[Cell, sp.Expr]]) -> dict[Cell, sp.Expr]:
    row: dict[Cell, sp.Expr] = {}
    for cell, rate in rates:
        row[cell] = row.get(cell, 0) + rate
    return row
