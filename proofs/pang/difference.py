"""The difference equation: as the thesis writes it, and as derive finds it."""

from functools import cache

import sympy as sp

import derive

from .rings import solved, symbolic


def operator(i: str, after: str) -> str:
    """The left side of 4.25, written out in row i."""
    here, right, below, both = (rf"\tilde{{v}}_{{{p},{q}}}" for p in (i, after) for q in ("j", "j+1"))
    return rf"({here} - {right} - {below} + {both}) + \rho_{i} ({here} - {right}) + \rho_j ({here} - {below})"


@cache
def derived() -> tuple[sp.Basic, ...]:
    """Far from the diagonal, next to it and on it. They are for any N, whatever ring is asked about."""
    return solved(symbolic(1), "var_cycle").step("difference-equation").formulas[2:]


def as_derived(row: str = "i", column: str = "j") -> str:
    """A symmetric matrix that meets derive's equation at this row and column, and is otherwise arbitrary."""
    (far, _), near, diagonal = derived()
    place = {
        sp.Symbol(old): sp.Integer(new) if new.isdigit() else sp.Symbol(new)
        for old, new in (("i", row), ("j", column))
    }
    corners = []
    for equation in (far, near, diagonal):
        rest = equation.lhs - equation.rhs
        (corner,) = (term for term in equation.lhs.args if term.is_Indexed)
        corners.append(derive.latex((corner - rest).xreplace(place)).replace(r"\tilde{v}", "x"))
    cases = zip(corners, (f"> {row} + 1", f"= {row} + 1", f"= {row}"), strict=True)
    value = (
        r"\begin{cases} "
        + r" \\ ".join(f"{corner} & {column} {where}" for corner, where in cases)
        + r" \end{cases}"
    )
    return rf"\tilde{{v}}_{{k,l}} = \begin{{cases}} {value} & k + l = {row} + {column} + 2 \\ x_{{l,k}} & k > l \\ x_{{k,l}} & \text{{otherwise}} \end{{cases}}"
