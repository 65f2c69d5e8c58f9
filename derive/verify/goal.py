"""One relation in SymPy's terms: what the prover and the search for counterexamples both start from.

The sides are built with `evaluate=False` and have every definition put in, so that nothing has
cancelled or been computed yet: `x/x` still shows its denominator, `0 * Sum(...)` its series, and
`10^{10^{10}}` has not been tried.

| Written | Stands as |
|---|---|
| a name, with its accents and labels | `Symbol`, real |
| a member of a family | `Indexed`; `rho_1` is one when the family `rho_i` is in play |
| a function with no definition | an undefined `Function`, with `Derivative` and `Subs` |
| sums and products | `Sum`, `Product`, one index each; empty when the upper limit is below the lower |
| limits, integrals, derivatives, bars | `Limit` (`"+-"` is two-sided), `Integral`, `Derivative`, `Subs` |
| cases | `Piecewise` |
| O and o | `BigO`, `LittleO` |
"""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

Relation = Literal["=", "!=", "<", "<=", ">", ">=", "approx", "asymptotic"]


@dataclass(frozen=True)
class ForEvery:
    """A condition on families that holds at every whole value of its indices that meets `where`."""

    indices: tuple[sp.Symbol, ...]
    condition: sp.Basic
    where: sp.Basic = sp.true


@dataclass(frozen=True)
class Goal:
    lhs: sp.Expr
    relation: Relation
    rhs: sp.Expr
    assumptions: tuple[sp.Basic, ...] = ()
    """Relations and `is_integer` conditions. A symbol that is an index or a sum's limit has the latter."""
    universal: tuple[ForEvery, ...] = ()
    premises: tuple[sp.Eq, ...] = ()
    """Each holds for all values of the arguments of its unknown functions, and of its families' indices."""
    lenient: bool = False
    chosen: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    """The value that each free index of a listed family was given, to make this one goal of several."""
