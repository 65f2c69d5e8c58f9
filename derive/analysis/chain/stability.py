"""Whether a chain of levels has a steady state, from the mean drift at its high levels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from derive.analysis.chain.levels import Levels, Move, Phase
from derive.analysis.chain.states import sides
from derive.core.derivation import Derivation
from derive.core.errors import UnstableError
from derive.methods.eventual import limit_at_infinity
from derive.methods.fields import Field, Ratio, factored
from derive.methods.graphs import closed_classes
from derive.methods.linear_forms import Form, add_to, solutions
from derive.methods.samples import doubtful_part
from derive.notation.plain import readable
from derive.systems.chain import Chain

# With more phases than this, a condition on numbers is not also worked out in the parameters' names.
_PHASES_NAMED = 8
_DRIFT = "Foster's criterion, with the drift averaged over the phases"


@dataclass(frozen=True)
class Drift:
    """The mean rates at which the level rises and falls, as functions of a high level."""

    field: Field
    index: sp.Symbol
    up: Ratio
    down: Ratio

    def growth(self, element: Ratio) -> tuple[int, sp.Expr]:
        degree, lead = self.field.leading(element, self.index)
        return degree, self.field.formula(lead)

    def load_and_capacity(self) -> tuple[sp.Expr, sp.Expr]:
        """The first is below the second exactly when the drift is downwards at every high level."""
        if not (self.up and self.down):
            return sp.Integer(bool(self.up)), sp.Integer(bool(self.down))
        (rise, load), (fall, capacity) = self.growth(self.up), self.growth(self.down)
        if rise != fall:
            return sp.Integer(rise > fall), sp.Integer(rise < fall)
        if self.up == self.down or (gap := self.growth(self.down - self.up))[0] == fall:
            return load, capacity
        top, bottom = gap[1].as_numer_denom()
        doubt = doubtful_part(top * bottom)
        return sides(gap[1] if gap[1].is_number else doubt)


def mean_drift(
    moves: Sequence[Move], phases: Sequence[Phase], index: sp.Symbol, *, named: bool = False
) -> Drift:
    """With the phase in the equilibrium that it would reach if the level stood still."""
    rates = [(move, move.named_rate if named else move.rate) for move in moves if move.source in phases]
    field = Field([index, *(rate for _, rate in rates)])
    balance: dict[Phase, Form] = {phase: {} for phase in phases}
    for move, rate in rates:
        add_to(balance[move.target], {move.source: field(rate)})
        add_to(balance[move.source], {move.source: -field(rate)})
    (weights,) = solutions(list(balance.values()), phases, field(1))
    flows = [(move.step, weights[move.source] * field(rate) * abs(move.step)) for move, rate in rates]
    up, down = (sum((flow for step, flow in flows if step * sign > 0), field(0)) for sign in (1, -1))
    total = sum(weights.values())
    return Drift(field, index, up / total, down / total)


def lasting_classes(moves: Sequence[Move], phases: Sequence[Phase]) -> list[list[Phase]]:
    """The sets of phases that the moves never leave, nor reset from."""
    node = {phase: number for number, phase in enumerate(phases)}
    reset = len(phases)
    sources, targets = [node[m.source] for m in moves], [reset if m.resets else node[m.target] for m in moves]
    return [
        [phases[k] for k in nodes]
        for nodes in closed_classes(reset + 1, sources, targets)
        if nodes != [reset]
    ]


def goes_nowhere(moves: Sequence[Move], phases: Sequence[Phase]) -> bool:
    """Whether every round of these moves within a class of phases ends at the level where it began."""
    height, moves = {phases[0]: 0}, [move for move in moves if move.source in phases]
    for _ in phases:
        height = {m.target: height[m.source] + m.step for m in moves if m.source in height} | height
    return all(height[move.source] + move.step == height[move.target] for move in moves)


def require_stability(levels: Levels, derivation: Derivation) -> bool:
    """Assume the condition, or refuse numbers that break it. False if the drift does not decide."""
    phases, index = levels.phases_above(levels.reached), levels.index
    moves = [move for phase in phases for move in levels.moves(phase)]
    if not all(move.rate.is_rational_function(index) for move in moves):
        return False
    degrees = {move: _degree(move.rate, index) for move in moves}
    if any(degrees[move] < 0 and (move.resets or move.source != move.target) for move in moves):
        return False
    conditions = []
    for lasting in lasting_classes(moves, phases):
        inner = [move for move in moves if move.source in lasting]
        if (condition := _condition(levels.chain, inner, lasting, degrees, index)) is None:
            return False
        conditions.append(condition)
    name = levels.variable.symbol
    reason = f"A steady state needs {name} to drift back, on average, when it is far out."
    require_below(
        levels.chain, derivation, conditions, reason, _DRIFT, f"{name} does not drift back when it is far out"
    )
    return True


def _degree(rate: sp.Expr, index: sp.Symbol) -> int:
    field = Field([rate, index])
    return field.leading(field(rate), index)[0]


def _condition(
    chain: Chain,
    moves: Sequence[Move],
    phases: Sequence[Phase],
    degrees: Mapping[Move, int],
    index: sp.Symbol,
) -> tuple[sp.Expr, sp.Expr] | None:
    drift = mean_drift(moves, phases, index)
    gap, fastest = drift.down - drift.up, max((degrees[move] for move in moves), default=0)
    order = drift.growth(gap)[0] if gap else None
    birth_death = len(phases) == 1 and {move.step for move in moves} == {-1, 1}
    if birth_death and any(move.rate.has(index) for move in moves) and (order is None or order < fastest):
        return _raabe(drift)
    if order is not None and order < fastest:
        fast = [move for move in moves if degrees[move] > 0]
        quiet = fastest == 1 and all(goes_nowhere(fast, c) for c in lasting_classes(fast, phases))
        if not (quiet or not drift.up or not drift.down) or (
            order < 0 and doubtful_part(drift.growth(gap)[1]) != -1
        ):
            return None
    found = drift.load_and_capacity()
    if len(phases) <= _PHASES_NAMED:
        named = mean_drift(moves, phases, index, named=True).load_and_capacity()
        in_names, as_found = (
            doubtful_part(chain.valued(named[1] - named[0])),
            doubtful_part(found[1] - found[0]),
        )
        if in_names == as_found or (in_names, as_found) == (0, -1):
            return named
    return found


def _raabe(drift: Drift) -> tuple[sp.Expr, sp.Expr]:
    """Where births and deaths nearly balance, the product form's terms must fall faster than 1/j."""
    level = drift.field(drift.index)
    excess = level * (drift.field.substitute(drift.down, drift.index, level + 1) / drift.up - 1) - 1
    order, lead = drift.growth(excess) if excess else (-1, sp.S.Zero)
    return sides(doubtful_part(lead)) if order >= 0 else (sp.S.One, sp.S.Zero)


def require_below(
    chain: Chain,
    derivation: Derivation,
    conditions: Sequence[tuple[sp.Expr, sp.Expr]],
    reason: str,
    principle: str | None,
    hopeless: str,
) -> None:
    """Each condition is a load and a capacity, in the parameters' names."""
    shown = []
    for named in map(_tidied, conditions):
        load, capacity = (factored(chain.valued(side)) for side in named)
        if chain.infinite is not None and capacity != 0 and (load / capacity).has(chain.infinite):
            load, capacity = limit_at_infinity(load / capacity, chain.infinite), sp.S.One
        doubt = doubtful_part(capacity - load)
        if doubt in (0, -1) and not ((capacity - load).is_number and sp.Tuple(*named).free_symbols):
            raise UnstableError(
                f"the system is unstable, with no steady state: {hopeless}",
                fix="Check the rules that bring it back.",
            )
        if doubtful_part(named[1] - named[0]) == 1:
            continue
        if doubt != 1:
            derivation.require_stable(load, capacity, _words(named))
        shown.append(
            sp.Lt(*named, evaluate=False) if doubt.is_number else sp.Lt(load, capacity, evaluate=False)
        )
        if (capacity - load).is_number:
            derivation.notes.append(
                f"A steady state needs {_words(named)}; here {readable(load)} < {readable(capacity)}."
            )
    if not shown:
        # The drift may have been worked out from the values, and then says nothing of others.
        scope = "at the values given" if chain.values else "for any values of the parameters"
        reason += f" That is so {scope}."
        derivation.notes.append(f"The chain is stable {scope}.")
    derivation.step("stability", reason, *shown, principle=principle)


def _tidied(condition: tuple[sp.Expr, sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
    """Without the terms or the positive factors that its sides share, where that is shorter."""
    load, capacity = condition
    if 0 in condition or (doubt := doubtful_part(capacity - load)).is_number:
        return condition
    forms = (condition, factored(load / capacity).as_numer_denom(), sides(doubt))
    same = (form for form in forms if doubtful_part(form[1] - form[0]) == doubt)
    return min(same, key=lambda form: sum(map(sp.count_ops, form)))


def _words(condition: tuple[sp.Expr, sp.Expr]) -> str:
    load, capacity = map(readable, condition)
    return (
        f"{load} < {capacity}"
        if sp.Tuple(*condition).free_symbols
        else "the mean rate up below the mean rate down"
    )
