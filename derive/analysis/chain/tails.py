"""Which moments of a stable chain are finite, where its rates are affine in the level.

If the moves whose rates grow with the level bring it down, or nowhere, the tail is geometric or
lighter. If they take it up, and only a reset or a change of phase saves it, the tail is a power.
"""

import sympy as sp

from derive.analysis.chain.law import no_closed_form
from derive.analysis.chain.levels import Tail
from derive.analysis.chain.stability import goes_nowhere, lasting_classes, mean_drift
from derive.analysis.chain.states import sides
from derive.core.derivation import Derivation
from derive.methods.samples import doubtful_part


def has_finite_moment(tail: Tail, derivation: Derivation, order: int) -> bool:
    """In symbols, the condition for it is assumed. Raises `UnavailableError` if none is known."""
    fast = [move for move in tail.moves if move.rate.has(tail.index)]
    assumed = {doubtful_part(c.gts - c.lts) for c in derivation.assumptions if isinstance(c, sp.Lt | sp.Gt)}
    for phases in lasting_classes(fast, tail.phases) if order else ():
        if goes_nowhere(fast, phases):
            continue
        drift = mean_drift(fast, phases, tail.index)
        gap = drift.down - drift.up
        degree, fall = drift.growth(gap) if gap else (0, sp.S.Zero)
        fall = fall if degree == 1 else sp.S.Zero
        if doubtful_part(fall) in {sp.S.One, *assumed}:
            continue
        resets = sp.Add(*(move.rate for move in tail.moves if move.resets))
        if len(tail.phases) > 1 or resets == 0:
            raise no_closed_form()
        margin = doubtful_part(resets + order * fall)
        if margin.is_number:
            return bool(margin > 0)
        derivation.assume(sp.Lt(*sides(margin), evaluate=False))
    return True
