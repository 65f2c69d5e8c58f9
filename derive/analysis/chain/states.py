"""The states that a chain can reach, and those among them in which it ends up."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import sympy as sp

from derive.analysis.chain.evaluation import UNDEFINED, in_floats, in_numbers, in_symbols, remembered
from derive.core.errors import InputError
from derive.methods.fields import Field
from derive.methods.graphs import closed_classes
from derive.methods.samples import doubtful_part
from derive.systems.chain import Chain, State, Transition


class TooManyStatesError(Exception):
    pass


class Rules:
    """A chain's transitions, ready to apply. Rates come in SymPy, or else in floats."""

    def __init__(self, chain: Chain, *, exact: bool) -> None:
        self.chain = chain
        self.doubts: dict[sp.Expr, None] = {}
        """Formulas that must not be negative, if the rates met so far are not to be."""
        self._sign = cache(self._sign_in_symbols) if exact else float
        self._rules = [self._prepared(rule, in_symbols if exact else in_floats) for rule in chain.transitions]

    def _prepared(self, rule: Transition, rates: Callable[..., Any]) -> tuple[Any, ...]:
        def ready(convert: Callable[..., Any], formula: sp.Basic) -> Any:
            return remembered(convert(formula, symbols), formula, symbols)

        symbols = self.chain.symbols
        changes = [(symbols.index(name), ready(in_numbers, value)) for name, value in rule.then.items()]
        return (
            rule,
            ready(in_numbers, self.chain.guard(rule)),
            ready(rates, self.chain.valued(rule.named_rate)),
            changes,
        )

    def _sign_in_symbols(self, rate: sp.Expr) -> int:
        if rate.is_Rational:
            return int(rate.p)
        doubt = doubtful_part(rate)
        if doubt.is_number:
            return int(sp.sign(doubt))
        self.doubts[doubt] = None
        return 1

    def require_rate_far_out(self, rule: Transition, rate: sp.Expr, index: sp.Symbol) -> None:
        """In symbols, no state that is listed may show that a rate turns negative as the index grows."""
        field = Field([rate, index])
        if self._sign(field.formula(field.leading(field(rate), index)[1])) < 0:
            raise InputError(
                f"the rate {rule.named_rate} is negative far out, whatever its parameters are",
                rule.place,
                "Give the variable a finite range, or keep the transition from firing there with `when`.",
            )

    def moves(self, state: State) -> Iterator[tuple[State, Any]]:
        """Each other state that one transition leads to, with its rate."""
        for rule, guard, rate_at, changes in self._rules:
            try:
                if not guard(state):
                    continue
                rate = rate_at(state)
                values = [(index, value(state)) for index, value in changes]
            except UNDEFINED:
                raise self.chain.bad_rate(rule, state, None) from None
            if (sign := self._sign(rate)) < 0:
                raise self.chain.bad_rate(rule, state, rate)
            if not sign:
                continue
            target = list(state)
            for index, value in values:
                if value.denominator != 1:
                    raise self.chain.bad_target(rule, state)
                target[index] = int(value)
            if (reached := tuple(target)) != state:
                yield reached, rate

    def conditions(self) -> list[sp.Basic]:
        """That no rate is negative, leaving out what plainly follows from the rest."""
        kept: list[sp.Expr] = []
        for doubt in self.doubts:
            if not any(doubtful_part(doubt - other) == 1 for other in kept):
                kept = [*(other for other in kept if doubtful_part(other - doubt) != 1), doubt]
        return [sp.Le(*sides(doubt)) for doubt in kept]


def sides(gap: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """What is taken away in a sum, and what it is taken from."""
    terms = sp.Add.make_args(sp.expand_mul(gap))
    taken = sp.Add(*(-term for term in terms if term.could_extract_minus_sign()))
    return taken, sp.Add(*(term for term in terms if not term.could_extract_minus_sign()))


@dataclass
class Graph:
    states: list[State]
    sources: list[int] = field(default_factory=list)
    targets: list[int] = field(default_factory=list)
    rates: list[Any] = field(default_factory=list)
    leaks: set[int] = field(default_factory=set)
    """The states that have a transition to one that is left out."""

    def edges(self) -> Iterator[tuple[int, int, Any]]:
        return zip(self.sources, self.targets, self.rates, strict=True)

    def closed_classes(self, in_core: Callable[[State], bool] | None = None) -> list["Graph"]:
        core = in_core and [node for node, state in enumerate(self.states) if in_core(state)]
        classes = closed_classes(len(self.states), self.sources, self.targets, core or None)
        # Two are enough to rule out a single steady state. Those that surely are closed come first.
        return [
            self._only(nodes)
            for nodes in sorted(classes, key=lambda nodes: not self.leaks.isdisjoint(nodes))[:2]
        ]

    def _only(self, nodes: Sequence[int]) -> "Graph":
        if len(nodes) == len(self.states):
            return self
        position = {node: index for index, node in enumerate(nodes)}
        part = Graph(
            [self.states[node] for node in nodes], leaks={position[n] for n in self.leaks if n in position}
        )
        for source, target, rate in self.edges():
            if source in position and target in position:
                part.sources.append(position[source])
                part.targets.append(position[target])
                part.rates.append(rate)
            elif source in position:
                part.leaks.add(position[source])
        return part


def explore(rules: Rules, limit: int, inside: Callable[[State], bool] | None = None) -> Graph:
    """Every state that the start leads to, without passing through one that is not `inside`."""
    graph = Graph([rules.chain.start])
    position = {rules.chain.start: 0}
    for source, state in enumerate(graph.states):
        for target, rate in rules.moves(state):
            if target not in position:
                if inside and not inside(target):
                    graph.leaks.add(source)
                    continue
                if len(position) == limit:
                    raise TooManyStatesError
                position[target] = len(position)
                graph.states.append(target)
            graph.sources.append(source)
            graph.targets.append(position[target])
            graph.rates.append(rate)
    return graph


def only_class(chain: Chain, classes: Sequence[Graph]) -> Graph:
    if len(classes) > 1:
        first, second = (chain.spelled(graph.states[0]) for graph in classes[:2])
        raise InputError(
            f"the chain has several closed classes of states, so no single steady state: from its start it "
            f"can be trapped in the class of ({first}), or in that of ({second})",
            fix="Add a transition that joins them, or `start` in one of them.",
        )
    return classes[0]
