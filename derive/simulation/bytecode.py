"""Formulas as programs for a small stack machine, so that one compiled loop runs any chain."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import sympy as sp
from numba import njit
from numpy.typing import NDArray

from derive.core.errors import UnavailableError

_CONSTANT, _VARIABLE, _CHOOSE, _NOT, _ABS, _FLOOR, _CEILING, _EXP, _LOG = range(9)
_ADD, _MULTIPLY, _DIVIDE, _POWER, _MODULO, _MIN, _MAX, _EQUAL, _LESS = range(9, 18)

_OPERATIONS = {
    **{sp.Not: _NOT, sp.Abs: _ABS, sp.floor: _FLOOR, sp.ceiling: _CEILING, sp.exp: _EXP, sp.log: _LOG},
    **{sp.Add: _ADD, sp.Mul: _MULTIPLY, sp.Pow: _POWER, sp.Mod: _MODULO},
    **{sp.Min: _MIN, sp.Max: _MAX, sp.And: _MIN, sp.Or: _MAX},
}


class Programs(NamedTuple):
    starts: NDArray[np.int64]
    operations: NDArray[np.int64]
    operands: NDArray[np.float64]


def assemble(formulas: Sequence[sp.Basic], variables: Sequence[sp.Symbol]) -> Programs:
    """A program for each formula or condition, in order."""
    programs = [list(_instructions(formula, variables)) for formula in formulas]
    operations, operands = zip(*(step for program in programs for step in program), strict=True)
    starts = np.cumsum([0, *map(len, programs)], dtype=np.int64)
    return Programs(starts, np.array(operations, np.int64), np.array(operands, np.float64))


def _instructions(formula: sp.Basic, variables: Sequence[sp.Symbol]) -> Iterator[tuple[int, float]]:
    def applied(operation: int, *arguments: sp.Basic) -> Iterator[tuple[int, float]]:
        for argument in arguments:
            yield from _instructions(argument, variables)
        yield operation, 0.0

    if formula in variables:
        yield _VARIABLE, variables.index(formula)
    elif not formula.free_symbols:
        yield _CONSTANT, float(formula if isinstance(formula, sp.Expr) else bool(formula))
    elif 1 < (scale := _common_denominator(formula)) < 2**53:
        # Whole numbers first and one division last, so that 3/10 - X/10 is exactly 0 at X = 3.
        yield from applied(_DIVIDE, formula * scale, sp.Integer(scale))
    elif isinstance(formula, sp.Eq | sp.Lt | sp.Gt):
        sides = (formula.lhs, formula.rhs) if isinstance(formula, sp.Eq) else (formula.lts, formula.gts)
        yield from applied(_EQUAL if isinstance(formula, sp.Eq) else _LESS, *sides)
    elif formula.is_Relational:
        yield from applied(_NOT, formula.negated)
    elif isinstance(formula, sp.Piecewise):
        (value, condition), *rest = formula.args
        yield from applied(_CHOOSE, condition, value, sp.Piecewise(*rest))
    elif isinstance(formula, sp.ITE):
        yield from applied(_CHOOSE, *formula.args)
    elif formula.is_Mul and (parts := sp.fraction(formula))[1].free_symbols:
        yield from applied(_DIVIDE, *parts)
    elif formula.func in _OPERATIONS:
        yield from applied(_OPERATIONS[formula.func], *formula.args[:2])
        for argument in formula.args[2:]:
            yield from applied(_OPERATIONS[formula.func], argument)
    else:
        raise UnavailableError(
            f"cannot simulate a rule that uses {formula.func}", fix="Use plain arithmetic."
        )


def _common_denominator(formula: sp.Basic) -> int:
    terms = sp.Add.make_args(formula) if formula.is_Add or formula.is_Mul else ()
    return reduce(math.lcm, (term.as_coeff_Mul()[0].q for term in terms), 1)


@njit(cache=True, nogil=True, error_model="numpy")
def evaluate(programs: Programs, index: int, state: NDArray[np.float64], stack: NDArray[np.float64]) -> float:
    top = -1
    for step in range(programs.starts[index], programs.starts[index + 1]):
        operation, operand = programs.operations[step], programs.operands[step]
        if operation <= _VARIABLE:
            top += 1
            stack[top] = operand if operation == _CONSTANT else state[int(operand)]
        elif operation == _CHOOSE:
            top -= 2
            stack[top] = stack[top + 1] if stack[top] else stack[top + 2]
        elif operation < _ADD:
            stack[top] = _unary(operation, stack[top])
        else:
            top -= 1
            stack[top] = _binary(operation, stack[top], stack[top + 1])
    return stack[0]


@njit(cache=True, nogil=True, error_model="numpy")
def _unary(operation: int, x: float) -> float:
    if operation == _NOT:
        return 0.0 if x else 1.0
    if operation == _ABS:
        return abs(x)
    if operation == _FLOOR:
        return np.floor(x)
    if operation == _CEILING:
        return np.ceil(x)
    return np.exp(x) if operation == _EXP else np.log(x)


@njit(cache=True, nogil=True, error_model="numpy")
def _binary(operation: int, x: float, y: float) -> float:
    if operation == _ADD:
        return x + y
    if operation == _MULTIPLY:
        return x * y
    if operation == _DIVIDE:
        return x / y
    if operation == _POWER:
        return x**y
    if operation == _MODULO:
        return x % y
    if operation == _MIN:
        return min(x, y)
    if operation == _MAX:
        return max(x, y)
    return 1.0 if (x == y if operation == _EQUAL else x < y) else 0.0
