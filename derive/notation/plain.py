"""SymPy to plain text in SymPy's own spelling."""

from collections.abc import Iterable

import sympy as sp


def plain_text(formula: sp.Basic, assume: Iterable[sp.Basic] = ()) -> str:
    return str(formula)
