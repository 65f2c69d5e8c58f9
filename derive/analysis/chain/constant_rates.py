"""Rates that are constant from some level on.

The generating functions are then rational, with the lowest levels' probabilities as unknowns in
their numerators. They have no pole in the unit disc, and that fixes the unknowns.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy as sp
from flint import fmpq

from derive.analysis.chain.kernel import MAX_ROOTS, Kernel, Roots
from derive.analysis.chain.law import new_symbol
from derive.analysis.chain.level_law import LevelLaw
from derive.analysis.chain.levels import Cell, Phase, Tail
from derive.analysis.chain.narration import Narrator
from derive.analysis.chain.transform import AtOne, field_of, transformed
from derive.core.derivation import Derivation, equation
from derive.core.symbols import z
from derive.methods.differential import Value
from derive.methods.fields import Ratio, factored
from derive.methods.linear import common_denominator, null_space, solve
from derive.methods.linear_forms import Form, add_to, applied, solutions
from derive.methods.roots import NoClosedFormError
from derive.methods.samples import Point, generators_at, sample_points, value_at
from derive.notation.plain import readable

# An equation that follows from the others leaves only the rounding of the roots, far below this.
_NEGLIGIBLE = fmpq(1, 10**90)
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
        if not tail.chain.parameters and any(roots.closed is None for roots in self.kernel.roots):
            raise NoClosedFormError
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
        self._tails = {p: sum(x * f[p] for x, f in zip(mixture, functions, strict=True)) for p in tail.phases}
        self._norm = sum(self._low.values()) + sum(
            self._read_off(self._tails, AtOne(p, 0)) for p in tail.phases
        )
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
        """The field does not know what the roots are, so the conditions that repeat others are found by value."""
        if not self.kernel.roots:
            basis = null_space(conditions, size, self.field(1))
        else:
            near = {
                name: x
                for roots in self.kernel.roots
                for name, x in zip(roots.names, roots.near, strict=True)
            }
            values = generators_at(self.field, point, near)
            ordered = sorted(conditions, key=lambda form: sum(len(c.numerator) for c in form.values()))
            chosen = _independent(
                [
                    [value_at(form[k], values) if k in form else fmpq(0) for k in range(size)]
                    for form in ordered
                ],
                size - 1,
            )
            basis = null_space([ordered[k] for k in chosen], size, self.field(1))
        if len(basis) != 1:
            raise NoClosedFormError
        return basis[0]

    def _formula(self, element: Ratio) -> sp.Expr:
        return self.field.formula(self.kernel.reduced(element))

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
        return self.field.formula(self._tails[phase] / self._norm)

    def simplified(self, formula: sp.Expr) -> sp.Expr:
        if formula.free_symbols <= set(self.field.generators):
            return self._formula(self.field(formula))
        return factored(formula)

    def _explain(self, denominator: Ratio) -> None:
        field, narrator = self.field, self.narrator
        narrator.explain_transform(field)
        narrator.step(
            "kernel",
            "These are linear in the generating functions. Solved, they have the unknown probabilities in their "
            "numerators, over this denominator.",
            [
                equation(
                    sp.Function("D")(z),
                    sp.Mul(*(field.formula(f) ** k for f, k in field.factors_in(denominator.numerator, z))),
                )
            ],
        )
        for roots in self.kernel.roots:
            self._name(roots)
        low = (equation(narrator.probability(*cell), self.probability(cell)) for cell in self.tail.low)
        narrator.step(
            "boundary-values",
            "A generating function has no pole in the unit disc, so its numerator vanishes at each root of D there. "
            "With the probabilities adding up to 1, that fixes the unknowns.",
            low,
            shown=narrator.shows_low,
        )
        self.explain_functions("Put them in.")

    def _name(self, roots: Roots) -> None:
        chain, derivation, count = self.tail.chain, self.derivation, len(roots.names)
        x = new_symbol(chain, derivation, "x", "y")
        polynomial = self.field.formula(roots.polynomial, factored=False).xreplace({z: x})
        shown = []
        for k, dummy in enumerate(roots.names):
            value = roots.closed[k] if roots.closed else None
            if value is not None and value.is_number and not value.has(sp.CRootOf):
                self.names[dummy] = sp.expand(value)
                continue
            taken = {name.name for name in self.names.values() if name.is_Symbol}
            spellings = (
                ("r", "sigma", "eta", "omega", "zeta")
                if count == 1
                else (f"e_{k + 1}", f"s_{k + 1}", f"c_{k + 1}")
            )
            self.names[dummy] = name = new_symbol(
                chain, derivation, *(s for s in spellings if s not in taken)
            )
            if value is not None:
                derivation.abbreviations[name] = value
                shown.append(equation(name, value))
        names = ", ".join(readable(self.names[dummy]) for dummy in roots.names)
        meaning = (
            f"{names} is the one root in the unit disc"
            if count == 1
            else f"{names} are the elementary symmetric functions of the {count} roots in the unit disc"
        )
        derivation.step(
            f"roots-{self.kernel.roots.index(roots) + 1}",
            f"D has a factor with roots on both sides of the unit circle. Below, {meaning} of that factor, or of its reverse:",
            equation(polynomial, sp.S.Zero),
            *shown,
        )
        if roots.closed is None:
            derivation.notes.append(
                f"Here {meaning} of {readable(polynomial)} = 0. With numbers for the parameters it is given exactly."
            )


def _independent(rows: Sequence[list[fmpq]], most: int) -> list[int]:
    """The first rows that do not follow from those before."""
    chosen: dict[int, tuple[int, list[fmpq]]] = {}
    for number, row in enumerate(rows):
        if len(chosen) == most:
            break
        sizes = [abs(entry) for entry in row]
        for column, pivot in chosen.values():
            share = row[column] / pivot[column]
            sizes = [max(size, abs(share * entry)) for size, entry in zip(sizes, pivot, strict=True)]
            row = [x - share * y for x, y in zip(row, pivot, strict=True)]
        left = [k for k, size in enumerate(sizes) if abs(row[k]) > size * _NEGLIGIBLE]
        if left:
            row = [entry if k in left else fmpq(0) for k, entry in enumerate(row)]
            chosen[number] = left[0], row
    return list(chosen)
