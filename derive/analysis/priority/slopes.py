"""The slopes that give the classes' mean waits in requested proportions.

The conservation law turns the proportions into waits. With every wait known, a class's mean-value
equation is a quadratic in its slope b:

    exposure * H * b^2 + c * b = A

where H sums load / slope over this class and the steeper ones, A sums load * exposure * slope over
the others, and c is known. The product A H is known too, so the slopes follow from the lowest up.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from derive.analysis.priority.steady import total
from derive.analysis.priority.waits import Tier, Times, Traffic
from derive.core.derivation import Derivation
from derive.core.errors import InputError, LimitError

MAX_DESIGNED_CLASSES = 50


def requested_times(tier: Tier, relative: Mapping[str, sp.Expr]) -> dict[str, Times]:
    if tier.residual == 0:
        raise InputError("with no load nobody waits, whatever the slopes", fix="Give some class a rate.")
    scale = (tier.work - tier.residual) / total(each.load * relative[each.name] for each in tier.classes)
    waits = {each.name: scale * relative[each.name] for each in tier.classes}
    return {each.name: Times(waits[each.name], waits[each.name] + each.mean) for each in tier.classes}


def with_slopes(tier: Tier, times: Mapping[str, Times], derivation: Derivation) -> Tier:
    """The tier with the slopes that give these times, the least of them 1.

    With symbols, the classes are taken to be listed steepest first.
    """
    if len(tier.classes) > MAX_DESIGNED_CLASSES:
        what = f"slopes are found for at most {MAX_DESIGNED_CLASSES} classes"
        raise LimitError(what, fix="Merge the classes that are to wait alike.")
    climb = _Climb(tier, times)
    unplaced = list(reversed(tier.classes))
    placed: list[Traffic] = []
    while unplaced:
        # Whichever class would need the least slope if it came next does come next.
        slopes = [climb.slope(each) for each in unplaced]
        if all(slope.is_number for slope in slopes):
            index = min(range(len(slopes)), key=lambda k: _size(slopes[k]))
        else:
            index = 0
        each = replace(unplaced.pop(index), slope=slopes[index])
        climb.place(each)
        # For a class with load, a positive slope follows from a positive A H.
        needed = [each.slope] if each.slope.is_number or each.load == 0 else []
        if climb.weighted != 0 and climb.load_left != 0:
            needed.append(climb.product)
        _require_positive(needed, each.name, derivation)
        if placed and not (each.slope / placed[-1].slope).is_number:
            derivation.assume(sp.Ge(sp.factor(each.slope / placed[-1].slope), 1))
        placed.append(each)
    least = placed[0].slope
    classes = [replace(each, slope=_tidy(each.slope / least)) for each in reversed(placed)]
    return replace(tier, classes=classes)


@dataclass
class _Climb:
    """The sums in the quadratic, as the classes are placed. H starts at 1, which fixes the scale."""

    tier: Tier
    times: Mapping[str, Times]
    load_placed: sp.Expr = sp.S.Zero
    work_placed: sp.Expr = sp.S.Zero
    weighted: sp.Expr = sp.S.Zero
    """A"""
    product: sp.Expr = sp.S.Zero
    """A H"""

    @property
    def load_left(self) -> sp.Expr:
        return self.tier.load - self.load_placed

    def slope(self, each: Traffic) -> sp.Expr:
        exposure, linear = self._coefficients(each)
        if self.weighted == 0:
            return -linear / exposure
        return self.weighted * self._growth(each)

    def place(self, each: Traffic) -> None:
        exposure, linear = self._coefficients(each)
        if self.weighted == 0:
            self.weighted = each.load * exposure * each.slope
        else:
            self.weighted *= _tidy(1 + each.load * exposure * self._growth(each))
        self.product = sp.factor(self.product - each.load * (linear + each.load * exposure))
        self.load_placed += each.load
        self.work_placed += each.load * exposure

    def _coefficients(self, each: Traffic) -> tuple[sp.Expr, sp.Expr]:
        own = self.times[each.name]
        exposure = self.tier.exposure(own)
        return exposure, sp.factor(own.wait - self.tier.work + self.work_placed - exposure * self.load_left)

    def _growth(self, each: Traffic) -> sp.Expr:
        """b / A"""
        exposure, linear = self._coefficients(each)
        if self.load_left == each.load:
            # No other load is left, so H b is this class's load, and the equation is linear.
            return 1 / sp.factor(linear + each.load * exposure)
        root = sp.sqrt(sp.factor(linear**2 + 4 * exposure * self.product))
        return _tidy((root - linear) / (2 * exposure * self.product))


def _tidy(formula: sp.Expr) -> sp.Expr:
    return sp.factor_terms(formula) if formula.is_number else sp.factor(formula)


def _size(slope: sp.Expr) -> sp.Expr:
    """A class that no finite slope can serve comes last."""
    return slope.evalf(30) if slope.is_finite else sp.oo


def _require_positive(values: list[sp.Expr], name: str, derivation: Derivation) -> None:
    for value in values:
        if not value.is_number:
            derivation.assume(sp.Gt(sp.factor(value), 0))
        elif not (value.is_finite and value.is_positive):
            raise InputError(
                f"no slopes give these relative waits: the wait of '{name}' is as far from the others' "
                "as fixed priorities would put it, or further",
                fix="Ask for waits that are closer together.",
            )
