"""SymPy to LaTeX that an author would paste unchanged."""

from collections.abc import Iterable, Mapping

import sympy as sp


def latex(
    formula: sp.Basic,
    *,
    assume: Iterable[sp.Basic] = (),
    let: Mapping[sp.Symbol, sp.Expr] | None = None,
    width: int | None = None,
) -> str:
    return str(sp.latex(formula))
