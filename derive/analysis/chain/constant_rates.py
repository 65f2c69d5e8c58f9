"""Rates that are constant from some level on.

The generating functions are then rational, with the lowest levels' probabilities as unknowns in
their numerators. They have no pole in the unit disc, and that fixes the unknowns.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy as sp
from flint import arb, ctx

from derive.analysis.chain.kernel import MAX_ROOTS, Kernel
from derive.analysis.chain.level_law import LevelLaw
from derive.analysis.chain.levels import Cell, Phase, Tail
from derive.analysis.chain.named_roots import NamedRoots
from derive.analysis.chain.narration import Narrator
from derive.analysis.chain.transform import AtOne, field_of, transformed
from derive.core.derivation import Derivation, equation
from derive.core.symbols import z
from derive.methods.differential import Value
from derive.methods.fields import Element, Field, Ratio
from derive.methods.linear import common_denominator, null_space, solve
from derive.methods.linear_forms import Form, add_to, applied, solutions
from derive.methods.roots import NoClosedFormError
from derive.methods.samples import Point, generators_at, sample_points, value_at
from derive.methods.unit_disc import PRECISION

_SAMPLES = 5


class ConstantRatesLaw(LevelLaw):
    def __init__(self, tail: Tail, derivation: Derivation, narrator: Narrator) -> None:
        super().__init__(tail, derivation, narrator)
        # Which roots lie in the disc is seen at some values of the parameters for which the chain is stable.
        if not (points := sample_points(tail.chain.parameters, derivation.assumptions, _SAMPLES)):
            raise NoClosedFormError
        names = [sp.Dummy(f"root{k}") for k in range(MAX_ROOTS)]
        self.field = field = field_of(tail, *names)
        summed, below = transformed(tail, field, tail.threshold)
        constants = [
            key for form in (*summed.values(), *below.values()) for key in form if not isinstance(key, Value)
        ]
        constants = list(dict.fromkeys([*tail.low, *constants]))
        # Each trial meets the balance equations of the low levels. Some mixture of them is the answer.
        trials = solutions(list(below.values()), constants, field(1))
        functions = [self._functions(summed, trial) for trial in trials]
        every = [function for found in functions for function in found.values()]
        denominator = Ratio(common_denominator(every))
        self.kernel = Kernel(field, denominator, points, names)
        self.roots = NamedRoots(self.kernel, tail.chain, derivation)
        self.has_short_pgfs = self.roots.are_brief
        conditions: dict[object, Form] = {}
        for number, (trial, found) in enumerate(zip(trials, functions, strict=True)):
            for phase, function in found.items():
                whole, left = field.divide(function * denominator, self.kernel.inside, z)
                found[phase] = whole / self.kernel.outside
                for power, coefficient in enumerate(field.powers(left, z)):
                    add_to(conditions.setdefault((phase, power), {}), {number: coefficient})
            for key in constants:
                if isinstance(key, AtOne) or key.level >= tail.threshold:
                    gap = self._read_off(found, key) - trial.get(key, 0)
                    add_to(conditions.setdefault(key, {}), {number: gap})
        mixture = self._mixture(list(conditions.values()), len(trials), points[0])
        self._low = {
            cell: sum(x * t.get(cell, 0) for x, t in zip(mixture, trials, strict=True)) for cell in tail.low
        }
        self._tails: dict[Phase, Element] = {
            p: sum(x * f[p] for x, f in zip(mixture, functions, strict=True)) for p in tail.phases
        }
        tails = (self._read_off(self._tails, AtOne(phase, 0)) for phase in tail.phases)
        self._norm = sum((*self._low.values(), *tails), field(0))
        self._series = cache(lambda phase, count: field.taylor(self._tails[phase], z, 0, count))
        self._explain(denominator)

    def _functions(self, summed: Mapping[Phase, Form], trial: Form) -> dict[Phase, Ratio]:
        phases, zero = self.tail.phases, self.field(0)
        rows = [
            {k: summed[p][Value(q)] for k, q in enumerate(phases) if Value(q) in summed[p]} for p in phases
        ]
        return dict(zip(phases, solve(rows, [-applied(summed[p], trial, zero) for p in phases]), strict=True))

    def _read_off(self, functions: Mapping[Phase, Ratio], key: Cell | AtOne) -> Ratio:
        at, order = (1, key.order) if isinstance(key, AtOne) else (0, key.level - self.tail.threshold)
        return self.field.taylor(functions[key.phase], z, at, order + 1)[order]

    def _mixture(self, conditions: Sequence[Form], size: int, point: Point) -> list[Ratio]:
        """The field does not know the roots, so the conditions that repeat others are found by value."""
        if not self.kernel.roots:
            basis = null_space(conditions, size, self.field(1))
        else:
            near = {n: x for roots in self.kernel.roots for n, x in zip(roots.names, roots.near, strict=True)}
            ordered = sorted(conditions, key=lambda form: sum(len(c.numerator) for c in form.values()))
            with ctx.workprec(PRECISION):
                exact = zip(self.field.generators, generators_at(self.field, point), strict=True)
                values = [near.get(generator, arb(value)) for generator, value in exact]
                rows = [
                    [value_at(form[k], values) if k in form else 0 for k in range(size)] for form in ordered
                ]
                chosen = _independent([list(map(arb, row)) for row in rows])
            basis = null_space([ordered[k] for k in chosen], size, self.field(1))
        if len(basis) != 1:
            raise NoClosedFormError
        return basis[0]

    def _formula(self, element: Ratio) -> sp.Expr:
        return self.roots.formula(self.field, element)

    def total(self, points: Mapping[Cell, sp.Expr], weights: Mapping[Phase, sp.Expr]) -> sp.Expr:
        field, threshold = self.field, self.tail.threshold
        count = max([0, *(cell.level - threshold + 1 for cell in points)])
        total = field(0)
        for cell, value in points.items():
            weight = (
                self._low[cell]
                if cell.level < threshold
                else self._series(cell.phase, count)[cell.level - threshold]
            )
            total += weight * field(value)
        total += sum(
            c * self._read_off(self._tails, key) for key, c in self.at_one(weights, field, threshold).items()
        )
        return self._formula(total / self._norm)

    def tail_function(self, phase: Phase) -> sp.Expr:
        return self._formula(self._tails[phase] / self._norm)

    def simplified(self, formula: sp.Expr) -> sp.Expr:
        is_own = set(Field([formula]).generators) <= set(self.field.generators)
        field = self.field if is_own else Field([formula])
        return self.roots.formula(field, field(formula))

    def presented(self, formula: sp.Expr) -> sp.Expr:
        return self.roots.presented(formula)

    def _explain(self, denominator: Ratio) -> None:
        field, narrator = self.field, self.narrator
        narrator.explain_transform(field)
        narrator.step(
            "kernel",
            "These are linear in the generating functions. Solved, they have the unknown "
            "probabilities in their "
            "numerators, over this denominator.",
            [
                equation(
                    sp.Function("D")(z),
                    sp.Mul(*(field.formula(f) ** k for f, k in field.factors_in(denominator.numerator, z))),
                )
            ],
        )
        self.roots.explain()
        low = (
            equation(narrator.probability(*cell), self.presented(self.probability(cell)))
            for cell in self.tail.low
        )
        narrator.step(
            "boundary-values",
            "A generating function has no pole in the unit disc, so its numerator vanishes at each root of "
            "the denominator there. With the probabilities adding up to 1, that fixes the unknowns.",
            low,
            shown=narrator.shows_low and self.has_short_pgfs,
        )
        if self.has_short_pgfs:
            self.explain_functions("Put them in.")


def _independent(rows: Sequence[list[arb]]) -> list[int]:
    """The first rows that surely do not follow from those before."""
    chosen: dict[int, tuple[int, list[arb]]] = {}
    for number, row in enumerate(rows):
        for column, pivot in chosen.values():
            share = row[column] / pivot[column]
            row = [x - share * y for x, y in zip(row, pivot, strict=True)]
        if left := [k for k, entry in enumerate(row) if not entry.contains(0)]:
            chosen[number] = max(left, key=lambda k: abs(row[k]).mid()), row
    return list(chosen)
