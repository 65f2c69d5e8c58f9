"""Evaluating a formula so that the answer is right even where its written form fails.

Floats are tried first, with a running bound on the error. A point at which that bound is too wide
is done again in longer and longer decimals, and a point that gives 0/0 is approached as a limit.
"""

import decimal
import math
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from derive.exporting.runtime.balls import _Decimals, _Floats

_DIGITS = 11
_EXTRA_DIGITS = (25, 100, 400, 1600)
_BLOCK = 16_384

_Formula = Callable[..., Any]
"""Takes the arithmetic, and then the parameters that it names."""


def _evaluate(
    formula: _Formula,
    conditions: Mapping[str, _Formula],
    values: Mapping[str, Any],
    whole: Collection[str],
    invalid: str,
) -> Any:
    """The formula at every point of the broadcast values. `whole` names the whole-number parameters."""
    if invalid not in ("raise", "nan"):
        raise ValueError(f"invalid is {invalid!r}. Give 'raise' or 'nan'.")
    given = {name: _real_array(name, value) for name, value in values.items() if value is not None}
    shape = np.broadcast_shapes(*(value.shape for value in given.values()))
    columns = {name: np.broadcast_to(value, shape).ravel() for name, value in given.items()}
    answers = np.full(math.prod(shape), np.nan)
    for start in range(0, len(answers), _BLOCK):
        places = np.arange(start, min(start + _BLOCK, len(answers)))
        for text, condition in {"finite numbers": None, **conditions}.items():
            if condition is None:
                holds = np.isfinite([places, *(column[places] for column in columns.values())]).all(axis=0)
            elif set(_names(condition)) <= set(columns):
                holds = _at_places(condition, columns, places, whole) == 1
            else:
                continue
            if invalid == "raise" and not holds.all():
                point = {name: float(column[places[holds.argmin()]]) for name, column in columns.items()}
                raise ValueError(_outside(text, point))
            places = places[holds]
        answers[places] = _at_places(formula, columns, places, whole)
    return answers.reshape(shape)[()]


def _real_array(name: str, value: Any) -> Any:
    if np.iscomplexobj(value):
        raise ValueError(f"{name} is complex. Give real numbers.")
    return np.asarray(value, dtype=float)


def _outside(condition: str, point: Mapping[str, Any]) -> str:
    where = ", ".join(f"{name} = {value}" for name, value in point.items())
    return f"the formula needs {condition}, and here {where}. Pass invalid='nan' to get NaN at such points."


def _names(formula: _Formula) -> tuple[str, ...]:
    return formula.__code__.co_varnames[1 : formula.__code__.co_argcount]


def _at_places(formula: _Formula, columns: Mapping[str, Any], places: Any, whole: Collection[str]) -> Any:
    wanted = {name: columns[name][places] for name in _names(formula)}
    with np.errstate(all="ignore"):
        found = _Floats.number(formula(_Floats, *(_Floats(column, 0.0) for column in wanted.values())))
        size = abs(found.value) + np.zeros(len(places))
        sure = (found.error <= size * 10.0**-_DIGITS + _Floats.raw.negligible()) & np.isfinite(size)
        answers = np.where(size > found.error, found.value, 0.0)
    for index in np.flatnonzero(~sure):
        point = {name: Fraction(column[index]) for name, column in wanted.items()}
        answers[index] = float(_precisely(formula, point, whole, _DIGITS + 5))
    return answers


def _precisely(
    formula: _Formula, point: Mapping[str, Fraction], whole: Collection[str], digits: int
) -> Decimal:
    """The formula at one point to this many digits, or its limit there."""
    with decimal.localcontext(decimal.Context(Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])):
        direct = _settled(formula, point, digits, _EXTRA_DIGITS[:3])
        if direct.is_finite():
            return direct
        near, nearer = (
            _settled(formula, _nudged(point, whole, Fraction(1, 10**places)), digits, _EXTRA_DIGITS)
            for places in (digits + 4, 2 * digits + 8)
        )
        if 1000 * abs(nearer) < abs(near):
            return Decimal(0)
        return nearer * Decimal("Infinity") if 2 * abs(nearer) > 3 * abs(near) else nearer


def _nudged(point: Mapping[str, Fraction], whole: Collection[str], step: Fraction) -> dict[str, Fraction]:
    """Each parameter moves by its own amount, so that no two stay equal or in proportion."""
    return {
        name: value if name in whole else value + (abs(value) or 1) * step * Fraction(math.log(2 * k + 3))
        for k, (name, value) in enumerate(point.items())
    }


def _settled(
    formula: _Formula, point: Mapping[str, Fraction], digits: int, extras: tuple[int, ...]
) -> Decimal:
    for extra in extras:
        decimal.getcontext().prec = digits + extra * (1 + digits // 50)
        found = _Decimals.number(formula(_Decimals, *(_Decimals.number(point[n]) for n in _names(formula))))
        if found.value.is_finite() and found.error <= abs(found.value).scaleb(-digits):
            return found.value
        if abs(found.value) <= found.error <= _Decimals.raw.negligible():
            return Decimal(0)
    return Decimal("NaN")
