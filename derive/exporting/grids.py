"""The values that `over` names: `lambda=0..0.95`, `c=1..8`, `mu=1..2:0.25` or `topology=star,ring`."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import sympy as sp

from derive.core.errors import InputError, LimitError
from derive.models.model import ModelLike, Settings, load
from derive.notation.arithmetic import canonical_name, read_arithmetic

MAX_POINTS = 100_000

Over: TypeAlias = str | Iterable[str] | Mapping[str, Any]
"""One `name=values` or several; or by name, a list of values, a `(low, high)` tuple or such text."""

_USAGE = "Write name=low..high, name=low..high:step or name=a,b,c."


@dataclass(frozen=True)
class Axis:
    name: str
    values: tuple[Any, ...]
    """Fractions, where they come from a range."""
    continuous: bool = False


def axes_of(model: ModelLike, settings: Settings | None, over: Over, points: int) -> list[Axis]:
    """A range with no step has this many points, or its whole numbers if the parameter takes no others."""
    if not 2 <= points <= MAX_POINTS:
        raise LimitError(f"cannot take {points:,} points", fix=f"Give from 2 to {MAX_POINTS:,}.")
    pairs = (
        over.items() if isinstance(over, Mapping) else map(_split, [over] if isinstance(over, str) else over)
    )
    axes: dict[str, Axis] = {}
    for written, values in pairs:
        name = canonical_name(written)
        if name in axes or name in map(canonical_name, settings or {}):
            raise InputError(f"{name} is set twice", fix="Give it a value or a range, and not both.")
        axes[name] = _axis(name, values, points)
    if not axes:
        raise InputError("there is nothing to vary", fix=_USAGE)
    middle = {**(settings or {}), **{name: axis.values[-1] for name, axis in axes.items()}}
    for name, axis in axes.items():
        if axis.continuous and _is_whole(model, middle, axis):
            axes[name] = _stepped(name, axis.values[0], axis.values[-1], Fraction(1))
    if (size := math.prod(len(axis.values) for axis in axes.values())) > MAX_POINTS:
        raise LimitError(f"the grid has {size:,} points, past the limit of {MAX_POINTS:,}", fix="Take fewer.")
    return list(axes.values())


def as_number(value: Any) -> float | None:
    """None for a word, or anything else that is not a finite number."""
    try:
        number = float(read_arithmetic(value) if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def _split(text: str) -> tuple[str, str]:
    name, _, values = (part.strip() for part in text.partition("="))
    if not name or not values:
        raise InputError(f"'{text}' names no values", fix=_USAGE)
    return name, values


def _axis(name: str, values: Any, points: int) -> Axis:
    if isinstance(values, tuple) and len(values) == 2:
        values = f"{values[0]}..{values[1]}"
    if isinstance(values, str) and (ends := re.fullmatch(r"([^,]+?)\.{2,3}([^,:]+)(?::(.+))?", values)):
        low, high = _fraction(ends[1], name), _fraction(ends[2], name)
        step = (high - low) / (points - 1) if ends[3] is None else _fraction(ends[3], name)
        if high <= low or step <= 0:
            raise InputError(f"{values} is not a rising range", name, _USAGE)
        return Axis(name, _stepped(name, low, high, step).values, continuous=ends[3] is None)
    listed: Iterable[Any] = (
        _listed(values) if isinstance(values, str) else values if isinstance(values, Iterable) else [values]
    )
    listed = tuple(value.item() if hasattr(value, "dtype") else value for value in listed)
    if not listed or "" in listed:
        raise InputError("a value is missing", name, _USAGE)
    return Axis(name, listed)


def _listed(text: str) -> list[str]:
    """Split at the commas outside brackets, so that `erlang(2, 3)` is one value."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items]


def _fraction(text: str, name: str) -> Fraction:
    number = read_arithmetic(text.strip())
    if not (isinstance(number, sp.Expr) and number.is_number and number.is_real):
        raise InputError(f"'{text}' is not a finite number", name, _USAGE)
    return Fraction(number.p, number.q) if number.is_Rational else Fraction(str(float(number)))


def _stepped(name: str, low: Fraction, high: Fraction, step: Fraction) -> Axis:
    if (count := (high - low) // step + 1) > MAX_POINTS:
        raise LimitError(f"{count:,} points is past the limit of {MAX_POINTS:,}", name, "Take a longer step.")
    return Axis(name, tuple(low + k * step for k in range(count)))


def _is_whole(model: ModelLike, settings: Settings, axis: Axis) -> bool:
    """Whether the model takes an end of the range, and refuses a fraction beside it as not whole."""
    low, high = axis.values[0], axis.values[-1]
    if low.denominator != 1 or high.denominator != 1:
        return False
    try:
        loaded = load(model, {**settings, axis.name: high - Fraction(1, 7)})
    except InputError as error:
        return "whole" in str(error)
    return sp.Symbol(axis.name) in loaded._point and axis.name == "n"
