"""Random routing: the first passage of the walk, then each node as a queue with several servers."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, partial

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from derive.analysis import isolated_station
from derive.analysis.isolated_station import LITTLE, PRODUCT_FORM
from derive.core.derivation import Derivation, Measure, equation
from derive.core.errors import InputError, LimitError
from derive.core.symbols import z
from derive.methods.fields import factored
from derive.methods.linear import solve_linear
from derive.notation.text import label
from derive.systems.random_routing import RandomRouting

MOST_SHOWN = 16
MAX_PGF_NODES = 200
MAX_SYMBOLIC_NODES = 40
MAX_COUNT = 10_000

_HOPS, _GAMMA, _FLOW, _OFFERED = label(r"\bar{n}"), label(r"\gamma"), label(r"\Gamma"), label("a")
_AT_NODE, _NODE_DELAY, _DELAY = label(r"\bar{N}_0"), label("T_0"), label("T")
_IN_DISC = (z >= -1, z <= 1)


def analyse(system: RandomRouting, derivation: Derivation, *, exact: bool) -> None:
    walk = _Walk(system)
    walk.explain(derivation)
    add = derivation.measure
    add("mean_hops", "mean number of channels crossed", _HOPS, walk.mean)
    add("var_hops", "variance of the channels crossed", label(r"\sigma_n^2"), walk.variance)
    add("shortest_hops", "mean length of the shortest paths", label(r"\bar{n}_{\min}"), walk.mean_shortest)
    pgf = partial(walk.pgf, range(1, system.nodes))
    shown = exact and system.nodes <= MOST_SHOWN and walk.is_numeric
    add(
        "pgf_hops",
        "generating function of the hops",
        sp.Function("F")(z),
        pgf,
        default=shown,
        domain=_IN_DISC,
    )
    derivation.families["mean_hops"] = walk.mean_to
    derivation.families["pgf_hops"] = walk.pgf_to
    _queues(system, walk.mean, derivation)


class _Walk:
    """The state is how many nodes ahead the destination lies. State d is unknown number d - 1."""

    def __init__(self, system: RandomRouting) -> None:
        self.nodes = system.nodes
        self.moves: dict[int, sp.Expr] = defaultdict(int)
        for offset, chance in zip(system.offsets, system.chances, strict=True):
            self.moves[offset if 2 * offset <= self.nodes else offset - self.nodes] += chance
        self.is_numeric = all(chance.is_Rational for chance in self.moves.values())
        if not self.is_numeric and self.nodes > MAX_SYMBOLIC_NODES:
            raise LimitError(
                f"chances can be symbols up to {MAX_SYMBOLIC_NODES} nodes", fix="Give fractions."
            )
        self.means = self._solve([sp.S.One] * (self.nodes - 1))
        self.mean = self._average(self.means)

    def _onward(self, ahead: int) -> dict[int, sp.Expr]:
        return {(ahead - offset) % self.nodes: chance for offset, chance in self.moves.items()}

    def _solve(self, right: Sequence[sp.Expr], discount: sp.Expr = sp.S.One) -> list[sp.Expr]:
        """The x with x[d] = right[d] + discount * (the mean of x after one move), and x[0] = 0."""
        rows = []
        for ahead in range(1, self.nodes):
            row = {state - 1: -discount * chance for state, chance in self._onward(ahead).items() if state}
            rows.append(row | {ahead - 1: 1 + row.get(ahead - 1, sp.S.Zero)})
        return solve_linear(rows, right)

    @staticmethod
    def _average(values: Sequence[sp.Expr]) -> sp.Expr:
        return factored(sp.Add(*values) / len(values))

    def variance(self) -> sp.Expr:
        # With n = 1 + n', the square is 2n - 1 + n'^2.
        return factored(self._average(self._solve([2 * mean - 1 for mean in self.means])) - self.mean**2)

    def mean_shortest(self) -> sp.Expr:
        reached, frontier, total = {0}, {0}, 0
        while len(reached) < self.nodes:
            total += self.nodes - len(reached)
            moves = [offset for offset, chance in self.moves.items() if chance != 0]
            frontier = {(node + offset) % self.nodes for node in frontier for offset in moves} - reached
            reached |= frontier
        return sp.Rational(total, self.nodes - 1)

    def pgf(self, starts: Sequence[int]) -> sp.Expr:
        if self.nodes > MAX_PGF_NODES:
            raise LimitError(
                f"the generating function is found up to {MAX_PGF_NODES} nodes", fix="Ask for var_hops."
            )
        if not self.is_numeric:
            each = self._solve([z * self._onward(d).get(0, 0) for d in range(1, self.nodes)], z)
            return self._average([each[start - 1] for start in starts])
        # By Cramer's rule the denominator is det(1 - zQ), so as many terms of the series fix the numerator.
        moves, arriving = self._matrices
        series = [fmpq(0)]
        for _ in range(self.nodes - 1):
            series.append(sum(arriving[start - 1, 0] for start in starts) / len(starts))
            arriving = moves * arriving
        bottom = fmpq_poly(moves.charpoly().coeffs()[::-1])
        top = fmpq_poly((fmpq_poly(series) * bottom).coeffs()[: self.nodes])
        return factored(_in_z(top) / _in_z(bottom))

    @cached_property
    def _matrices(self) -> tuple[fmpq_mat, fmpq_mat]:
        """The chances of moving between states, and of arriving from each."""
        moves, arriving = fmpq_mat(self.nodes - 1, self.nodes - 1), fmpq_mat(self.nodes - 1, 1)
        for ahead in range(1, self.nodes):
            for state, chance in self._onward(ahead).items():
                (moves if state else arriving)[ahead - 1, max(state - 1, 0)] = fmpq(chance.p, chance.q)
        return moves, arriving

    def mean_to(self, argument: str) -> Measure:
        d = _whole(argument, 1, self.nodes - 1)
        meaning = f"mean number of hops to the node {d} ahead"
        return Measure(f"mean_hops.{d}", meaning, label(r"\bar{n}_{@}", d), lambda: self.means[d - 1])

    def pgf_to(self, argument: str) -> Measure:
        d = _whole(argument, 1, self.nodes - 1)
        meaning, symbol = f"generating function of the hops to the node {d} ahead", sp.Function(f"F_{d}")(z)
        return Measure(f"pgf_hops.{d}", meaning, symbol, partial(self.pgf, [d]), domain=_IN_DISC)

    def explain(self, derivation: Derivation) -> None:
        d, pgf, mean = sp.Symbol("d"), sp.IndexedBase("F"), sp.IndexedBase(_HOPS)

        def after_a_move(of: sp.IndexedBase) -> sp.Expr:
            if len(self.moves) > MOST_SHOWN:
                s = sp.Symbol("s")
                return sp.Sum(sp.IndexedBase("q")[s] * of[d - s], (s, 0, self.nodes - 1))
            return sp.Add(*(chance * of[d - offset] for offset, chance in self.moves.items()))

        states = (d >= 1, d <= self.nodes - 1)
        derivation.step(
            "first passage",
            f"Let the destination lie d nodes ahead, modulo {self.nodes}. The first move gives the "
            "generating "
            "function in z of the number of hops.",
            equation(pgf[d], z * after_a_move(pgf), *states),
            equation(pgf[0], 1),
        )
        means = equation(mean[d], 1 + after_a_move(mean), *states), equation(mean[0], 0)
        derivation.step("mean passage", "Differentiate at z = 1.", *means)
        solved = map(equation, (mean[k] for k in range(1, self.nodes)), self.means)
        derivation.step(
            "hops",
            f"Solve these {self.nodes - 1} equations, and average over the destinations.",
            *(solved if self.nodes <= MOST_SHOWN else ()),
            equation(_HOPS, self.mean),
        )


def _queues(system: RandomRouting, hops: sp.Expr, derivation: Derivation) -> None:
    channels, flow = len(system.offsets), system.gamma * hops / system.nodes
    service = system.nodes * channels / (system.mu * system.capacity)
    derivation.require_stable(system.gamma * hops, system.mu * system.capacity, "gamma * mean_hops < mu * C")
    load = derivation.abbreviate("rho", system.gamma / (system.mu * system.capacity))
    offered = channels * hops * load
    assumed = ["Kleinrock's independence assumption"] * (not system.redrawn)
    assumed += ["a next node that is independent of the channel used"] * (
        system.follows_channel and channels > 1
    )
    approximate = ", and ".join(assumed) or None
    derivation.step(
        "offered",
        f"The nodes share all hops equally. Each holds as many as it would alone, with {channels} "
        "channels and "
        "Poisson arrivals; a is its flow times the mean time of a transmission.",
        equation(_FLOW, flow),
        equation(_OFFERED, offered),
        principle=f"{approximate}; {PRODUCT_FORM}" if approximate else PRODUCT_FORM,
    )
    isolated_station.explain(derivation, channels, _OFFERED, _AT_NODE)
    derivation.step(
        "little",
        "The time at a node is the mean number there over its flow, and each hop begins at a node.",
        equation(_NODE_DELAY, _AT_NODE / _FLOW),
        equation(_DELAY, _HOPS * _NODE_DELAY),
        principle=LITTLE,
    )

    def number() -> sp.Expr:
        return isolated_station.mean_number(offered, channels)

    def node_delay() -> sp.Expr:
        return factored(number() / offered * service)

    def chance_of(argument: str) -> Measure:
        count = _whole(argument, 0, MAX_COUNT)
        compute = partial(isolated_station.probability, offered, channels, count)
        meaning = f"chance that a node holds {count}"
        return Measure(
            f"prob_number.{count}", meaning, label("P_{@}", count), compute, approximate=approximate
        )

    add = partial(derivation.measure, approximate=approximate)
    add("mean_delay", "mean delay of a message", _DELAY, lambda: factored(hops * node_delay()))
    add("node_delay", "mean wait and transmission at a node", _NODE_DELAY, node_delay)
    add("mean_number", "mean number in the net", label(r"\bar{N}"), lambda: system.nodes * number())
    derivation.measure("utilization", "busy share of a channel", label("U"), hops * load)
    derivation.measure("throughput", "messages per unit time", _GAMMA, system.gamma, default=False)
    derivation.families["prob_number"] = chance_of


def _whole(argument: str, least: int, most: int) -> int:
    if not (
        argument.isascii() and argument.isdigit() and len(argument) < 10 and least <= int(argument) <= most
    ):
        raise InputError(
            f"'{argument}' cannot follow the dot", fix=f"Give a whole number from {least} to {most}."
        )
    return int(argument)


def _in_z(polynomial: fmpq_poly) -> sp.Expr:
    return sp.Add(*(sp.Rational(int(c.p), int(c.q)) * z**k for k, c in enumerate(polynomial.coeffs())))
