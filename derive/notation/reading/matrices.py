"""Matrix arithmetic, entry by entry and with nothing evaluated."""

from typing import TypeAlias

import sympy as sp

from derive.core.errors import UnreadableError
from derive.notation.reading import building as b

Rows: TypeAlias = list[list[sp.Expr]]

MAX_POWER = 12


def worked_out(expr: sp.Basic) -> sp.Basic:
    """The same expression, as one `Grid` or with none in it."""
    return b.transformed(expr, _step) if expr.has(b.Grid, b.Determinant) else expr


def rows(grid: b.Grid) -> Rows:
    columns, *entries = grid.args
    return [entries[at : at + columns] for at in range(0, len(entries), columns)]


def grid(entries: Rows) -> sp.Expr:
    return b.Grid(len(entries[0]), *(entry for row in entries for entry in row))


def paired(left: sp.Expr, right: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """The entries of two sides, side by side. Zero stands for a matrix of any shape."""
    grids = [side for side in (left, right) if isinstance(side, b.Grid)]
    if not grids:
        return [(left, right)]
    shapes = {(len(grid.args), grid.args[0]) for grid in grids}
    if len(shapes) > 1 or any(side != 0 and side not in grids for side in (left, right)):
        raise _misfit("the two sides differ in shape")
    size = len(grids[0].args) - 1
    return list(zip(*(side.args[1:] or (side,) * size for side in (left, right)), strict=True))


def _misfit(what: str) -> UnreadableError:
    return UnreadableError(what, fix="Write out every matrix, or define it.")


def _step(expr: sp.Basic) -> sp.Basic:
    held = [arg for arg in expr.args if isinstance(arg, b.Grid)]
    if isinstance(expr, b.Determinant) or (held and isinstance(expr, sp.Abs) and len(rows(held[0])) > 1):
        if not held or len(rows(held[0])) != held[0].args[0]:
            raise _misfit("a determinant needs a square matrix")
        return _determinant(rows(held[0]))
    if not held:
        return expr
    if isinstance(expr, sp.Add):
        if len(held) < len(expr.args) or len({(len(term.args), term.args[0]) for term in held}) > 1:
            raise _misfit("the terms of a sum differ in shape")
        return b.Grid(held[0].args[0], *map(b.add, *(term.args[1:] for term in held)))
    if isinstance(expr, sp.Mul):
        scalars = [factor for factor in expr.args if not isinstance(factor, b.Grid)]
        return _unwrapped([[b.multiply(*scalars, entry) for entry in row] for row in _product(held)])
    if isinstance(expr, sp.Pow) and held == [expr.base]:
        return _power(expr.base, expr.exp)
    if isinstance(expr, sp.Sum | sp.Integral | sp.Derivative | sp.Limit | sp.Subs) and held == [expr.args[0]]:
        return b.Grid(
            held[0].args[0], *(b.rebuilt(expr, [entry, *expr.args[1:]]) for entry in held[0].args[1:])
        )
    raise _misfit("a matrix or a list cannot stand here")


def _unwrapped(entries: Rows) -> sp.Expr:
    return entries[0][0] if len(entries) == len(entries[0]) == 1 else grid(entries)


def _product(factors: list[b.Grid]) -> Rows:
    left = rows(factors[0])
    for factor in factors[1:]:
        right = rows(factor)
        if len(left[0]) != len(right):
            raise _misfit("the shapes of a matrix product do not fit")
        left = [[b.add(*map(b.multiply, row, column)) for column in zip(*right, strict=True)] for row in left]
    return left


def _power(base: b.Grid, exponent: sp.Expr) -> sp.Expr:
    entries = rows(base)
    if str(exponent) == "T":
        return grid([list(column) for column in zip(*entries, strict=True)])
    if not exponent.is_Integer or not 0 < abs(exponent) <= MAX_POWER or len(entries) != len(entries[0]):
        raise _misfit(f"only whole powers of a square matrix, up to {MAX_POWER}, can be read")
    if exponent < 0:
        places, whole = range(len(entries)), _determinant(entries)
        base = grid([[b.quotient(_cofactor(entries, j, i), whole) for j in places] for i in places])
    return grid(_product([base] * abs(exponent)))


def _cofactor(entries: Rows, row: int, column: int) -> sp.Expr:
    minor = _determinant([line[:column] + line[column + 1 :] for at, line in enumerate(entries) if at != row])
    return b.negative(minor) if (row + column) % 2 else minor


def _determinant(entries: Rows) -> sp.Expr:
    if not entries:
        return sp.S.One
    return b.add(*(b.multiply(x, _cofactor(entries, 0, at)) for at, x in enumerate(entries[0]) if x != 0))
