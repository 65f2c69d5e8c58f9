"""The windows' cumulants as fractions, or as rational functions of symbols."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations_with_replacement, product

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from derive.analysis.token_ring.clocks import Array, Clocks
from derive.analysis.token_ring.floats import FloatWindows
from derive.analysis.token_ring.responses import Sweep, ThirdMoments
from derive.analysis.token_ring.traffic import Traffic
from derive.core.derivation import Answer
from derive.core.errors import LimitError
from derive.methods.fields import Element, Field, Ratio
from derive.methods.linear import clear_denominators, solve

MAX_EXACT_STATIONS = 128
MAX_EXACT_THIRD_MOMENTS = 8
# By the number of stations, the most symbols that the loads may hold. Other symbols cost little.
MAX_SYMBOLS = {1: 40, 2: 20, 3: 9, 4: 3, 5: 2, 6: 1, 7: 1, 8: 1, 9: 0, 10: 0, 11: 0, 12: 0}
MAX_SYMBOLS_IN_THIRD_MOMENTS = {1: 8, 2: 4, 3: 1}


def symbols_in_loads(traffic: Traffic) -> int:
    return len(Field(traffic.gains).generators)


def fits_in_symbols(traffic: Traffic) -> bool:
    return symbols_in_loads(traffic) <= MAX_SYMBOLS.get(len(traffic.loads), -1)


class ExactWindows:
    """With `third`, it works in a field that also holds what third moments need."""

    def __init__(self, traffic: Traffic, *, third: bool = False) -> None:
        self.traffic, self.size = traffic, len(traffic.loads)
        self.inputs = [x for part in (*traffic.noise, *(traffic.third_order if third else ())) for x in part]
        self.field = Field([*traffic.gains, *self.inputs])
        self.clocks = Clocks.of(traffic, self.field)

    def variance(self, i: int) -> Answer:
        return self._formula(self._variances[i])

    def cycle_variance(self, i: int) -> Answer:
        return self._formula(self._cycles[i] / self._scaled[0])

    def third_cumulant(self, i: int) -> Answer:
        third = self._for_third_moments
        if isinstance(third, FloatWindows):
            return third.third_cumulant(i)
        return third._formula(third._third_cumulants[i] / third._scaled[0])

    @cached_property
    def _variances(self) -> list[Element]:
        """The mismatch is linear in the unknowns, so one pass with linear forms gives its equations."""
        self._refuse_too_large()
        size = self.size
        if self.field.generators:
            forms = self._identity(size + 1)
        else:
            # A polynomial is a vector of fractions with one denominator, and its arithmetic is done in C.
            forms = np.fromiter((fmpq_poly([*[0] * i, 1]) for i in range(size + 1)), object)[:, None]
        forms = _with_noise_times(self.clocks, forms[size]).mismatch(forms[:size])
        rows = [form if self.field.generators else form[0] for form in forms]
        return _solve([[row[k] for k in range(size)] for row in rows], [-row[size] for row in rows])

    @cached_property
    def _scaled(self) -> tuple[Element, Clocks, Array]:
        """A common denominator, and the clocks and their variances times it: its gcds would cost the most."""
        whole = Ratio if self.field.generators else fmpq
        scale, *windows = map(whole, clear_denominators([self.field(1), *self._variances]))
        clocks = _with_noise_times(self.clocks, np.array([scale]))
        return scale, clocks, clocks.at_polls(np.array(windows)[:, None])

    @cached_property
    def _cycles(self) -> Array:
        _, clocks, table = self._scaled
        return clocks.cycles(table)

    @cached_property
    def _for_third_moments(self) -> "ExactWindows | FloatWindows":
        third = ExactWindows(self.traffic, third=True)
        if not third.field.generators:
            if self.size <= MAX_EXACT_THIRD_MOMENTS:
                return third
        elif symbols_in_loads(self.traffic) <= MAX_SYMBOLS_IN_THIRD_MOMENTS.get(self.size, -1):
            return third
        if all(generator.is_number for generator in third.field.generators):
            return FloatWindows(self.traffic)
        raise LimitError(
            "the variance of the wait in symbols is limited to 2 stations, or 3 with one symbol in the loads",
            fix="Give more symbols values.",
        )

    @cached_property
    def _third_cumulants(self) -> Array:
        """The clocks' joint cumulants at the first poll are those of a cycle before, plus what it adds."""
        scale, clocks, table = self._scaled
        visit, switchover, spread = (np.array([[*map(self.field, x)]]).T for x in self.traffic.third_order)
        moments = ThirdMoments(visit * scale, switchover * scale, spread * clocks.covariances(table))
        identity = self._identity(self.size)
        cycle, start = Sweep.back(clocks, identity), Sweep.from_windows(clocks, identity)
        triples = list(combinations_with_replacement(range(self.size), 3))
        carried = _products(cycle.earlier, triples)
        added = moments.added(cycle, *np.array(triples).T)
        own, matrix = np.arange(self.size), self._identity(len(triples)) - carried
        earlier = _products(start.earlier, [(i, i, i) for i in range(self.size)])
        if self.field.generators:
            # From the left, elimination meets only the symbols of the loads.
            past = np.array([_solve(matrix.T.tolist(), list(row)) for row in earlier]) @ added
        else:
            past = earlier @ np.array(_solve(matrix.tolist(), list(added)))
        return moments.added(start, own, own, own) + past

    def _identity(self, size: int) -> Array:
        return np.array([[self.field(int(i == j)) for j in range(size)] for i in range(size)])

    def _refuse_too_large(self) -> None:
        if not self.field.generators:
            if self.size > MAX_EXACT_STATIONS:
                what = f"exact fractions are limited to {MAX_EXACT_STATIONS} unequal stations"
                raise LimitError(what, fix="Ask for floats, with --float.")
            return
        if not fits_in_symbols(self.traffic):
            symbols = symbols_in_loads(self.traffic)
            raise LimitError(
                f"formulas for {self.size} stations with {symbols} symbols in their loads are too large",
                fix="Give more symbols values. For stations alike, give one [[station]] and its count.",
            )

    def _formula(self, element: Element) -> sp.Expr:
        """Collected in the variances and third cumulants, over one factored denominator."""
        field = self.field
        named = [x for x in dict.fromkeys(self.inputs) if x in self.traffic.derivation.abbreviations]

        def collected(polynomial: Ratio, names: list[sp.Expr]) -> sp.Expr:
            if not names or not polynomial:
                return field.formula(polynomial)
            coefficients = field.coefficients(polynomial.numerator, names[0])
            return sp.Add(*(names[0] ** k * collected(c, names[1:]) for k, c in enumerate(coefficients)))

        if not named:
            return field.formula(element)
        return collected(Ratio(element.numerator), named) / field.formula(Ratio(element.denominator))


def _with_noise_times(clocks: Clocks, factor: Array) -> Clocks:
    return replace(
        clocks, visit_noise=clocks.visit_noise * factor, switchover_noise=clocks.switchover_noise * factor
    )


def _products(weights: Array, triples: Sequence[tuple[int, ...]]) -> Array:
    """Each joint cumulant of three columns' weighted sums, in terms of the clocks' own."""
    stations = range(len(weights))
    ordered = combinations_with_replacement(stations, 3)
    place: dict[tuple[int, ...], int] = {triple: k for k, triple in enumerate(ordered)}
    first, second, third = (weights[:, columns] for columns in np.array(triples).T)
    rows = np.full((len(triples), len(place)), weights[0, 0] * 0)
    for a, b, c in product(stations, repeat=3):
        rows[:, place[tuple(sorted((a, b, c)))]] += first[a] * second[b] * third[c]
    return rows


def _solve(matrix: list[list[Element]], right: list[Element]) -> list[Element]:
    if isinstance(right[0], fmpq):
        return list(fmpq_mat(matrix).solve(fmpq_mat(len(right), 1, right)).entries())
    return solve([dict(enumerate(row)) for row in matrix], right)
