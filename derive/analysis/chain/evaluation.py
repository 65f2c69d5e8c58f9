"""A chain's formulas as functions of its state, quick enough for a million states."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq

from derive.core.errors import UnavailableError
from derive.systems.chain import State

OfState: TypeAlias = Callable[[State], Any]

UNDEFINED = (ArithmeticError, ValueError, TypeError)
"""What a function raises where its formula has no real value."""


def _fraction(number: float) -> fmpq:
    return fmpq(*number.as_integer_ratio())


def _power(base: Any, exponent: Any) -> fmpq:
    if exponent.denominator == 1 and abs(exponent) <= 200:
        return fmpq(base) ** int(exponent)
    return _fraction(math.pow(base, exponent))


_BINARY: Mapping[type, Callable[[Any, Any], Any]] = {
    **{sp.Add: operator.add, sp.Mul: operator.mul, sp.Pow: _power, sp.Min: min, sp.Max: max},
    **{sp.Eq: operator.eq, sp.Ne: operator.ne, sp.Lt: operator.lt, sp.Le: operator.le},
    **{sp.Gt: operator.gt, sp.Ge: operator.ge},
    sp.Mod: lambda a, b: a - b * (fmpq(a) / b).floor(),
}
_UNARY: Mapping[type, Callable[[Any], Any]] = {
    sp.Not: operator.not_,
    sp.Abs: abs,
    sp.floor: lambda x: fmpq(x).floor(),
    sp.ceiling: lambda x: fmpq(x).ceil(),
    sp.exp: lambda x: _fraction(math.exp(x)),
    sp.log: lambda x: _fraction(math.log(x)),
}


def in_numbers(formula: sp.Basic, variables: Sequence[sp.Symbol]) -> OfState:
    """For a formula with no parameter. Arithmetic is exact, and anything irrational is rounded."""
    if formula in variables:
        return operator.itemgetter(variables.index(formula))
    if not formula.free_symbols:
        constant = _constant(formula)
        return lambda _: constant
    if isinstance(formula, sp.Piecewise):
        cases = [[in_numbers(part, variables) for part in case] for case in formula.args]
        return lambda state: next(value(state) for value, holds in cases if holds(state))
    parts = [in_numbers(part, variables) for part in formula.args]
    if isinstance(formula, sp.ITE):
        return lambda state: parts[1 if parts[0](state) else 2](state)
    if isinstance(formula, sp.And):
        return reduce(lambda a, b: lambda state: a(state) and b(state), parts)
    if isinstance(formula, sp.Or):
        return reduce(lambda a, b: lambda state: a(state) or b(state), parts)
    if unary := _UNARY.get(formula.func):
        return lambda state: unary(parts[0](state))
    if binary := _BINARY.get(formula.func):
        return reduce(lambda a, b: lambda state: binary(a(state), b(state)), parts)
    raise UnavailableError(f"cannot work with a rule that uses {formula.func}", fix="Use plain arithmetic.")


def in_symbols(formula: sp.Expr, variables: Sequence[sp.Symbol]) -> OfState:
    """Gives the exact value in SymPy."""
    roots = any(not power.exp.is_Integer for power in formula.atoms(sp.Pow))
    if formula.free_symbols <= set(variables) and not (roots or formula.has(sp.exp, sp.log, sp.NumberSymbol)):
        quick = in_numbers(formula, variables)
        return lambda state: sp.Rational(int((x := quick(state)).numerator), int(x.denominator))

    def value(state: State) -> sp.Expr:
        found = formula.xreplace(dict(zip(variables, map(sp.Integer, state), strict=True)))
        if found.has(sp.zoo, sp.nan, sp.oo, -sp.oo) or found.is_real is False:
            raise ArithmeticError
        return found

    return value


def in_floats(formula: sp.Expr, variables: Sequence[sp.Symbol]) -> OfState:
    exact = in_numbers(formula, variables)
    return lambda state: float(exact(state))


def remembered(function: OfState, formula: sp.Basic, variables: Sequence[sp.Symbol]) -> OfState:
    """The same function, worked out once for each value of the variables that the formula uses."""
    used = [index for index, variable in enumerate(variables) if formula.has(variable)]
    if len(used) == len(variables):
        return function
    key_of = operator.itemgetter(*used) if used else len
    known: dict[Any, Any] = {}

    def recall(state: State) -> Any:
        if (key := key_of(state)) not in known:
            known[key] = function(state)
        return known[key]

    return recall


def _constant(formula: sp.Basic) -> Any:
    if not isinstance(formula, sp.Expr):
        return bool(formula)
    if formula.is_Rational:
        return formula.p if formula.q == 1 else fmpq(formula.p, formula.q)
    return _fraction(float(formula))
