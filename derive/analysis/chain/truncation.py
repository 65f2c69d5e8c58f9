"""An endless chain in floats: cut off further and further out, until the answers stop moving."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import sympy as sp

from derive.analysis.chain.law import Law
from derive.analysis.chain.numeric import CENSORING, MAX_STATES, Distribution
from derive.analysis.chain.states import Graph, Rules, TooManyStatesError, explore, only_class
from derive.core.derivation import Derivation, Numeric
from derive.core.errors import LimitError, UnavailableError, UnstableError
from derive.systems.chain import Chain, State

_FIRST_RADIUS = 8
_GROWTH = 1.5
_NEGLIGIBLE = 1e-13
"""The probability of being near a cut, at which that cut is far enough out."""
_USABLE = 1e-3
"""The same, at which an answer is still given when the limit on states has been reached."""
# A cut that the chain stays near this often, this far out, is no longer moved out step by step.
_CROWDED, _FAR = 0.1, 60
_SETTLING = 0.9


class TruncatedLaw(Law):
    """`stable` says that the chain is known to be. Within `reach` of the start, its rules still change."""

    is_numeric = True

    def __init__(self, chain: Chain, derivation: Derivation, *, stable: bool, reach: int) -> None:
        self.chain, self.derivation, self.stable = chain, derivation, stable
        self._rules = Rules(chain, exact=False)
        self._axes = [k for k, variable in enumerate(chain.variables) if variable.unbounded]
        self._first_radii = [_FIRST_RADIUS + max(reach, self._furthest_rule(axis)) for axis in self._axes]
        if not stable:
            # Whether there is a steady state at all is found out at once.
            _ = self._cuts

    def mean(self, quantity: sp.Expr) -> Numeric:
        return self._settled(lambda cut: cut.mean(quantity))

    def variance(self, quantity: sp.Expr) -> Numeric:
        return self._settled(lambda cut: cut.variance(quantity))

    def _settled(self, measure: Callable[[Distribution], Numeric]) -> Numeric:
        """The error is the last change, or the sum of the changes to come if they shrink slowly."""
        first, second, last = map(measure, self._cuts)
        earlier, change = abs(second.value - first.value), abs(last.value - second.value)
        if change > 10 * last.error and change > 1e-12 * abs(last.value):
            if change >= _SETTLING * earlier and change > 1e-9 * max(abs(last.value), 1):
                raise UnavailableError(
                    "it does not settle as the chain is cut off further out, and may be infinite",
                    fix="Give the variables finite ranges.",
                )
            shrink = min(change / earlier, _SETTLING) if earlier else _SETTLING
            change *= max(1, 2 * shrink / (1 - shrink))
        return Numeric(last.value, last.error + change)

    def _furthest_rule(self, axis: int) -> int:
        """The distance from the start to the furthest value with which a rule compares this variable."""
        symbol, start = self.chain.symbols[axis], self.chain.start[axis]
        formulas = sp.Tuple(*(sp.Tuple(rule.when, rule.named_rate) for rule in self.chain.transitions))
        cases = (part for part in formulas.atoms(sp.Rel, sp.Min, sp.Max) if part.free_symbols == {symbol})
        return max([0, *(int(abs(side - start)) for case in cases for side in case.args if side.is_number)])

    @cached_property
    def _cuts(self) -> Sequence[Distribution]:
        """The last three."""
        cuts: list[Distribution] = []
        radii, solved, nearness, earlier = self._first_radii, self._first_radii, [1.0], [1.0]
        while len(cuts) < 3 or max(nearness) > _NEGLIGIBLE:
            try:
                cuts = [*cuts[-2:], Distribution(self.chain, self._within(radii))]
            except (TooManyStatesError, LimitError):
                break
            solved, earlier, nearness = radii, nearness, self._nearness(cuts[-1], radii)
            radii = [
                self._further(radius, near, max(nearness))
                for radius, near in zip(radii, nearness, strict=True)
            ]
        if len(cuts) < 3 or max(nearness) > _USABLE:
            raise self._refusal(
                solved, nearness, max(nearness) > max(_CROWDED, _SETTLING * max(earlier)) and len(cuts) > 2
            )
        self._explain(solved, len(cuts[-1].states), max(nearness))
        return cuts

    @staticmethod
    def _further(radius: int, near: float, nearest: float) -> int:
        if near > _CROWDED and radius > _FAR:
            return 4 * radius
        # A cut that is already far enough stays, unless all are.
        return math.ceil(_GROWTH * radius) if near > _NEGLIGIBLE or nearest <= _NEGLIGIBLE else radius

    def _within(self, radii: Sequence[int]) -> Graph:
        def inside(share: float) -> Callable[[State], bool]:
            bounds = [
                (k, *self._ends(k, share * radius)) for k, radius in zip(self._axes, radii, strict=True)
            ]
            return lambda state: all(low <= state[k] <= high for k, low, high in bounds)

        graph = explore(self._rules, MAX_STATES, inside(1))
        classes = graph.closed_classes(inside(1 / 2))
        # Two classes that both run into the cut may yet be one, or may both be on their way out.
        if len(classes) > 1 and all(part.leaks for part in classes) and len(graph.states) < MAX_STATES // 10:
            return classes[0]
        return only_class(self.chain, classes)

    def _ends(self, axis: int, radius: float) -> tuple[float, float]:
        variable, start = self.chain.variables[axis], self.chain.start[axis]
        return (
            start - radius if variable.low is None else variable.low,
            start + radius if variable.high is None else variable.high,
        )

    def _nearness(self, cut: Distribution, radii: Sequence[int]) -> list[float]:
        """For each variable, the probability of the outer quarter, and of the states that leap the cut."""
        import numpy as np

        states, leaks, found = np.array(cut.states), sorted(cut.leaks), []
        targets = [[target for target, _ in self._rules.moves(cut.states[node])] for node in leaks]
        for axis, radius in zip(self._axes, radii, strict=True):
            (low, high), (lowest, highest) = self._ends(axis, 3 * radius / 4), self._ends(axis, radius)
            near = (states[:, axis] < low) | (states[:, axis] > high)
            near[leaks] |= np.array(
                [any(not lowest <= t[axis] <= highest for t in row) for row in targets], bool
            )
            found.append(float(cut.probabilities[near].sum()))
        return found

    def _refusal(self, radii: Sequence[int], nearness: Sequence[float], crowded: bool) -> Exception:
        worst = nearness.index(max(nearness))
        name = self.chain.symbols[self._axes[worst]]
        if crowded and not self.stable:
            return UnstableError(
                f"the system appears to be unstable, with no steady state: however far out {name} is "
                f"cut off, "
                f"up to {radii[worst]:,} from its start, the chain stays near the cut",
                fix="Lower the load, or give it a finite range.",
            )
        return LimitError(
            f"there is no closed form, and a numeric answer would need more states than can be solved "
            f"({MAX_STATES:,} at most)",
            fix="Use `derive simulate`, or give the variables finite ranges.",
        )

    def _explain(self, radii: Sequence[int], size: int, nearness: float) -> None:
        ends = (
            (self.chain.symbols[k], *self._ends(k, radius))
            for k, radius in zip(self._axes, radii, strict=True)
        )
        ranges = ", ".join(f"{name} in {low}..{high}" for name, low, high in ends)
        self.derivation.step(
            "truncation",
            f"Where there is no closed form, cut the chain off and solve it in floats, by {CENSORING}. Move "
            "the cut out until the answers stop changing.",
        )
        self.derivation.notes.append(
            f"The numeric answers are for the chain cut off to {ranges} ({size:,} states), which "
            f"is near a cut "
            f"with probability {nearness:.0e}. Each error is judged from nearer cuts."
            + (
                ""
                if self.stable
                else " No stability condition was derived: that the cuts settle is evidence, not proof."
            )
        )
