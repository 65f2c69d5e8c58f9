"""Birth-death chains, and those with phases in which each level is entered by one way from each side.

Cut the chain between two levels. As much flows up across the cut as flows down, so each level's
probabilities are a known multiple of the flow into it from below.
"""

from collections.abc import Mapping
from functools import cache, cached_property

import sympy as sp

from derive.analysis.chain.finite import balance_rows
from derive.analysis.chain.law import new_symbol, no_closed_form
from derive.analysis.chain.level_law import LevelLaw
from derive.analysis.chain.levels import Cell, Phase, Tail
from derive.analysis.chain.narration import Narrator
from derive.analysis.chain.states import Graph
from derive.analysis.chain.transform import field_of
from derive.core.derivation import Derivation, equation
from derive.core.symbols import z
from derive.methods.fields import Field, Ratio, factored
from derive.methods.hypergeometric import NotHypergeometricError, series_sum
from derive.methods.linear import null_space, solve
from derive.methods.roots import NoClosedFormError


def has_product_form(tail: Tail) -> bool:
    ways_in = [{move.target for move in tail.moves if move.step == step} for step in (1, -1)]
    return all(abs(move.step) <= 1 and not move.resets for move in tail.moves) and all(
        len(w) == 1 for w in ways_in
    )


class ProductFormLaw(LevelLaw):
    def __init__(self, tail: Tail, derivation: Derivation, narrator: Narrator, *, stable: bool) -> None:
        super().__init__(tail, derivation, narrator)
        j = tail.index
        self._from_below, self._from_above = (
            next(m.target for m in tail.moves if m.step == s) for s in (1, -1)
        )
        entries = {target for cell in tail.low for target in tail.row(cell) if target.level >= tail.threshold}
        enters_as_usual = entries == {Cell(tail.threshold, self._from_below)}
        self.top = max([tail.threshold, *(cell.level for cell in entries)]) - enters_as_usual
        """The last level that is solved by itself. Only the regular moves lead above it."""
        self._weights, self._first_flow = self._solve_low_levels()
        field = field_of(tail)
        shares = self._shares(field)
        self._share = {phase: field.formula(share) for phase, share in shares.items()}
        """Of each state of level j, for a unit of flow into the level from below."""
        self._ratio = field.formula(sum(shares[m.source] * field(m.rate) for m in tail.moves if m.step == 1))
        """Of the flow up from level j to the flow up from the level below."""
        self._divisor = sp.lcm_list([sp.denom(share) for share in self._share.values()])
        self._flow = cache(self._flow_into)
        try:
            self._series(sp.Add(*self._share.values()), sp.S.One, closed=True)
        except NotHypergeometricError:
            if not tail.chain.parameters:
                raise NoClosedFormError from None
        if not stable:
            derivation.notes.append("A steady state needs the series of the product form to converge.")
        self._explain(j)

    def _solve_low_levels(self) -> tuple[dict[Cell, sp.Expr], sp.Expr]:
        """Watch the chain only up to the top level: whatever leaves comes back by the one way down."""
        tail = self.tail
        cells = sorted(cell for cell in tail.cells if cell.level <= self.top)
        node, graph = {cell: k for k, cell in enumerate(cells)}, Graph([])
        graph.states += [tail.levels.state(*cell) for cell in cells]
        leaving = []
        for cell in cells:
            for target, rate in tail.row(cell).items():
                leaving += [(cell, rate)] * (target.level > self.top)
                graph.sources.append(node[cell])
                graph.targets.append(
                    node[target if target.level <= self.top else Cell(self.top, self._from_above)]
                )
                graph.rates.append(rate)
        field = Field(graph.rates)
        (vector,) = null_space(balance_rows(graph, field), len(cells), field(1))
        weights = {cell: weight / vector[0] for cell, weight in zip(cells, vector, strict=True)}
        flow = sum(weights[cell] * field(rate) for cell, rate in leaving)
        return {cell: field.formula(weight) for cell, weight in weights.items()}, field.formula(flow)

    def _shares(self, field: Field) -> dict[Phase, Ratio]:
        node = {phase: k for k, phase in enumerate(self.tail.phases)}
        rows: list[dict[int, Ratio]] = [{} for _ in node]
        for move in self.tail.moves:
            source, rate = node[move.source], field(move.rate)
            rows[source][source] = rows[source].get(source, 0) + rate
            if move.step >= 0:
                target = node[self._from_above if move.step else move.target]
                rows[target][source] = rows[target].get(source, 0) - rate
        return dict(
            zip(node, solve(rows, [field(int(phase == self._from_below)) for phase in node]), strict=True)
        )

    def _flow_into(self, level: int) -> sp.Expr:
        below = range(self.top + 1, level)
        return factored(self._first_flow * sp.Mul(*(self._ratio.subs(self.tail.index, k) for k in below)))

    def _weight(self, cell: Cell) -> sp.Expr:
        if cell.level <= self.top:
            return self._weights.get(cell, sp.S.Zero)
        return self._flow(cell.level) * self._share[cell.phase].subs(self.tail.index, cell.level)

    def _series(self, weight: sp.Expr, x: sp.Expr, *, closed: bool = False) -> sp.Expr:
        """The sum over the levels j above the top of the flow into j, times weight(j) x^(j - top - 1)."""
        j, first, divisor = self.tail.index, self.top + 1, self._divisor
        # With the shares' denominator in the terms, every sum is in the same few functions.
        ratio = (self._ratio * divisor / divisor.subs(j, j + 1)).subs(j, j + first)
        rest = (weight * divisor).subs(j, j + first)
        try:
            return self._first_flow / divisor.subs(j, first) * series_sum(ratio, rest, j, x)
        except NotHypergeometricError:
            if closed:
                raise
            if not self.tail.chain.parameters:
                raise no_closed_form() from None
        return self._first_flow * sp.Sum(weight * x ** (j - first) * self._product(), (j, first, sp.oo))

    def _product(self) -> sp.Expr:
        k = new_symbol(
            self.tail.chain, self.derivation, *(name for name in "kil" if name != self.tail.index.name)
        )
        return sp.Product(self._ratio.subs(self.tail.index, k), (k, self.top + 1, self.tail.index - 1))

    def _sum(self, points: Mapping[Cell, sp.Expr], weights: Mapping[Phase, sp.Expr]) -> sp.Expr:
        j, threshold = self.tail.index, self.tail.threshold
        near = [
            (cell, weights[cell.phase].subs(j, cell.level))
            for cell in self._weights
            if cell.level >= threshold and cell.phase in weights
        ]
        weight = factored(sp.Add(*(self._share[phase] * weight for phase, weight in weights.items())))
        far = self._series(weight, sp.S.One) if weight != 0 else sp.S.Zero
        if far.has(sp.oo, -sp.oo):
            return far
        return sp.Add(far, *(value * self._weight(cell) for cell, value in (*points.items(), *near)))

    @cached_property
    def norm(self) -> sp.Expr:
        return factored(
            self._sum(dict.fromkeys(self.tail.low, sp.S.One), dict.fromkeys(self.tail.phases, sp.S.One))
        )

    def total(self, points: Mapping[Cell, sp.Expr], weights: Mapping[Phase, sp.Expr]) -> sp.Expr:
        total = self._sum(points, weights)
        return total if total.is_infinite else factored(total / self.norm)

    def tail_function(self, phase: Phase) -> sp.Expr:
        threshold = self.tail.threshold
        near = sp.Add(
            *(self._weight(Cell(k, phase)) * z ** (k - threshold) for k in range(threshold, self.top + 1))
        )
        return (near + z ** (self.top + 1 - threshold) * self._series(self._share[phase], z)) / self.norm

    def _explain(self, j: sp.Symbol) -> None:
        narrator, lowest = self.narrator, min(self._weights)
        unit = narrator.probability(*lowest)
        up, down = (
            sp.Add(
                *(
                    m.rate.subs(j, level) * narrator.probability(level, m.source)
                    for m in self.tail.moves
                    if m.step == s
                )
            )
            for s, level in ((1, j), (-1, j + 1))
        )
        reason = "As much flows up from each level as flows down to it from the next."
        narrator.step("cuts", reason, [equation(up, down, j >= max(self.top, self.tail.threshold))])
        low = (
            equation(narrator.probability(*cell), w * unit)
            for cell, w in self._weights.items()
            if cell != lowest
        )
        high = (
            equation(
                narrator.probability(j, phase),
                unit * self._first_flow * share * self._product(),
                j > self.top,
            )
            for phase, share in self._share.items()
        )
        reason = "So every probability is a multiple of the first: the product form."
        narrator.step("product-form", reason, [*(low if narrator.shows_low else ()), *high])
        narrator.step(
            "normalisation", "The probabilities add up to 1.", [equation(unit, factored(1 / self.norm))]
        )
        narrator.explain_definitions()
        self.explain_functions("Sum the product form.")
