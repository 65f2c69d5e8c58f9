"""Exact linear algebra, over the rationals or over rational functions of symbols.

A sparse system is torn: a few unknowns are taken as seeds, and each equation that has only one
other unknown left gives that one in terms of the seeds. Only the equations left over need dense
elimination. On a grid of n states they are about sqrt(n). The growth that rules this out in
floating point costs exact arithmetic nothing but digits.
"""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mat, fmpz_mat

from derive.methods.fields import Element, Field, Ratio, times

Row: TypeAlias = Mapping[int, Element]
"""An equation's coefficients, by the number of the unknown."""


class SingularError(ArithmeticError):
    """The equations have no solution, or more than one."""


def solve_equations(equations: Iterable[sp.Basic], unknowns: Sequence[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """The one solution of linear equations, each an `Eq` or a formula that is to be zero."""
    position = {unknown: index for index, unknown in enumerate(unknowns)}
    sides = [e.lhs - e.rhs if isinstance(e, sp.Eq) else e for e in equations]
    rows = [_linear_form(side, position) for side in sides]
    constants = [-row.pop(len(unknowns), sp.S.Zero) for row in rows]
    return dict(zip(unknowns, solve_linear(rows, constants, len(unknowns)), strict=True))


def solve_linear(
    matrix: Sequence[Sequence[sp.Expr] | Mapping[int, sp.Expr]],
    right: Sequence[sp.Expr],
    unknowns: int | None = None,
) -> list[sp.Expr]:
    """The one x with `matrix x = right`, in SymPy. A row is a list, or a mapping by column."""
    rows = [row if isinstance(row, Mapping) else dict(enumerate(row)) for row in matrix]
    field = Field([*right, *(entry for row in rows for entry in row.values())])
    exact = [{column: field(entry) for column, entry in row.items()} for row in rows]
    return [field.formula(x) for x in solve(exact, [field(entry) for entry in right], unknowns)]


def solve(rows: Sequence[Row], right: Sequence[Element], unknowns: int | None = None) -> list[Element]:
    """The one solution, in the elements of a `Field`. Equations beyond the unknowns must be consistent."""
    size = len(rows) if unknowns is None else unknowns
    basis = null_space(
        [{**row, size: -b} for row, b in zip(rows, right, strict=True)], size + 1, right[0] ** 0
    )
    if len(basis) != 1 or not basis[0][size]:
        raise SingularError
    return [x / basis[0][size] for x in basis[0][:size]]


def null_space(rows: Sequence[Row], unknowns: int, one: Element) -> list[list[Element]]:
    """A basis of the solutions of `rows x = 0`, unnormalised. `one` is the field's 1."""
    rows = [{column: entry for column, entry in row.items() if entry} for row in rows]
    plan = tear(rows, unknowns)
    if not plan.seeds:
        return []
    seeded = _rational_seeds(rows, plan) if isinstance(one, fmpq) else _symbolic_seeds(rows, plan, one)
    solutions = [_propagate(rows, plan, seeds, one * 0) for seeds in seeded]
    return [[solution[column] for column in range(unknowns)] for solution in solutions]


@dataclass(frozen=True)
class Tearing:
    seeds: list[int]
    pivots: list[tuple[int, int]]
    """Each row with the unknown that it gives, in order."""
    left_over: list[int]


def tear(rows: Sequence[Iterable[int]], unknowns: int) -> Tearing:
    """Always take up the equation with the fewest unknowns left, and make seeds of all but its last."""
    waiting = [set(row) for row in rows]
    appears_in: list[list[int]] = [[] for _ in range(unknowns)]
    for index, columns in enumerate(waiting):
        for column in columns:
            appears_in[column].append(index)
    plan = Tearing([column for column in range(unknowns) if not appears_in[column]], [], [])
    queue = sorted((len(columns), index) for index, columns in enumerate(waiting))
    done = set()
    while queue:
        _, index = heapq.heappop(queue)
        if index in done:
            continue
        done.add(index)
        unknown = sorted(waiting[index])
        if not unknown:
            plan.left_over.append(index)
            continue
        plan.seeds.extend(unknown[:-1])
        plan.pivots.append((index, unknown[-1]))
        for column in unknown:
            for other in appears_in[column]:
                waiting[other].discard(column)
                heapq.heappush(queue, (len(waiting[other]), other))
    return plan


def _propagate(
    rows: Sequence[Row], plan: Tearing, seeds: Iterable[Element], zero: Element
) -> dict[int, Element]:
    """Every unknown, from values of the seeds. The values may be vectors."""
    known = dict(zip(plan.seeds, seeds, strict=True))
    for index, pivot in plan.pivots:
        row = rows[index]
        known[pivot] = sum((known[c] * entry for c, entry in row.items() if c != pivot), zero) / -row[pivot]
    return known


def _residuals(rows: Sequence[Row], plan: Tearing, seeds: Iterable[Element], zero: Element) -> list[Element]:
    known = _propagate(rows, plan, seeds, zero)
    return [sum((known[c] * entry for c, entry in rows[index].items()), zero) for index in plan.left_over]


def _rational_seeds(rows: Sequence[Row], plan: Tearing) -> list[list[fmpq]]:
    size = len(plan.seeds)
    units = [fmpq_mat(1, size, [int(i == j) for j in range(size)]) for i in range(size)]
    residuals = _residuals(rows, plan, units, fmpq_mat(1, size))
    entries = [entry for residual in residuals for entry in residual.numer_denom()[0].entries()]
    basis, nullity = fmpz_mat(len(residuals), size, entries).nullspace()
    return [[fmpq(x) for x in _primitive([basis[i, j] for i in range(size)])] for j in range(nullity)]


def _symbolic_seeds(rows: Sequence[Row], plan: Tearing, one: Ratio) -> list[list[Ratio]]:
    size, zero = len(plan.seeds), one * 0
    units = ([one if i == j else zero for j in range(size)] for i in range(size))
    columns = [_residuals(rows, plan, unit, zero) for unit in units]
    matrix = [_primitive(clear_denominators(row)) for row in zip(*columns, strict=True) if any(row)]
    pivots, scale = _reduce_without_fractions(matrix, one.numerator)
    basis = []
    for free in (column for column in range(size) if column not in pivots):
        vector = {free: scale} | {pivot: -matrix[index][free] for index, pivot in enumerate(pivots)}
        basis.append([Ratio(x) for x in _primitive([vector.get(c, zero.numerator) for c in range(size)])])
    return basis


def _reduce_without_fractions(matrix: list[list[Element]], one: Element) -> tuple[list[int], Element]:
    """Bareiss's elimination, in place, above the pivots too. Gives their columns and their common value."""
    pivots: list[int] = []
    previous = one
    for column in range(len(matrix[0]) if matrix else 0):
        rank = len(pivots)
        candidates = [index for index in range(rank, len(matrix)) if not matrix[index][column].is_zero()]
        if not candidates:
            continue
        chosen = min(candidates, key=lambda index: len(matrix[index][column]))
        matrix[rank], matrix[chosen] = matrix[chosen], matrix[rank]
        top = matrix[rank]
        for index, row in enumerate(matrix):
            if index != rank:
                matrix[index] = [
                    (times(x, top[column]) - times(row[column], y)) / previous
                    for x, y in zip(row, top, strict=True)
                ]
        pivots.append(column)
        previous = top[column]
    return pivots, previous


def common_denominator(elements: Iterable[Element]) -> Element:
    return reduce(lambda a, b: a * (b / a.gcd(b)), (x.denominator for x in elements))


def clear_denominators(elements: Sequence[Element]) -> list[Element]:
    """The polynomials, or whole numbers, that are left on multiplying by the common denominator."""
    common = common_denominator(elements)
    return [x.numerator * (common / x.denominator) for x in elements]


def _primitive(entries: list[Element]) -> list[Element]:
    common = reduce(lambda a, b: a.gcd(b), entries)
    return [entry / common for entry in entries]


def _linear_form(formula: sp.Expr, position: Mapping[sp.Expr, int]) -> dict[int, sp.Expr]:
    """Coefficients by position. The constant term comes after the last unknown."""
    constant = len(position)
    if formula in position:
        return {position[formula]: sp.S.One}
    if not (formula.is_Add or formula.is_Mul):
        if formula.args and not isinstance(formula, sp.Indexed) and formula.has_xfree(set(position)):
            raise ValueError(f"{formula} is not linear in the unknowns")
        return {constant: formula}
    parts = [_linear_form(part, position) for part in formula.args]
    if formula.is_Add:
        return {key: sp.Add(*(part.get(key, 0) for part in parts)) for key in set().union(*parts)}
    varying = [part for part in parts if set(part) != {constant}]
    if len(varying) > 1:
        raise ValueError(f"{formula} is not linear in the unknowns")
    scale = sp.Mul(*(part[constant] for part in parts if set(part) == {constant}))
    return {key: scale * value for key, value in varying[0].items()} if varying else {constant: scale}
