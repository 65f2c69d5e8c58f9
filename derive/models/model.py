"""A model: a description that has been read and checked, and can be read again with other values."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from derive.core.errors import InputError, did_you_mean
from derive.models.catalogue import Family, family_of
from derive.notation.arithmetic import canonical_name
from derive.systems.source import Source, read_source
from derive.systems.table import Symbols, Table

FORMAT = 1

Settings: TypeAlias = Mapping[str, Any]
"""Values by name: numbers, fractions, formulas in text or SymPy. `lambda_` and `λ` are `lambda`."""


@dataclass(frozen=True)
class Model:
    """A described system. Make one with `derive.load`."""

    name: str
    parameters: tuple[str, ...]
    """The names that are still symbols."""
    _family: Family = field(repr=False)
    _source: Source = field(repr=False)
    _system: Any = field(repr=False)
    _conditions: tuple[sp.Basic, ...] = field(repr=False)
    _point: Mapping[sp.Symbol, sp.Expr] = field(repr=False)
    """The values that settings gave to the variables of measures."""


ModelLike: TypeAlias = Model | str | os.PathLike[str] | Mapping[str, Any]
"""A name such as `"M/M/1"`, the path of a model file, or a mapping with a model file's keys."""


def load(model: ModelLike, settings: Settings | None = None) -> Model:
    """Read and check a model. Each setting gives a value to one of its keys or symbols."""
    source = _source_of(model)
    named = {canonical_name(str(name)): value for name, value in (settings or {}).items()}
    if isinstance(model, Model) and not named:
        return model
    symbols = Symbols(replace(source, settings={**source.settings, **named}))
    table = Table(symbols)
    if table.integer("format", FORMAT) != FORMAT:
        raise table.error(
            "format", f"this release reads format {FORMAT}", "Upgrade derive to read this file."
        )
    name = table.text("model")
    with table.blame("model"):
        family = family_of(name)
    system = family.describe(table)
    _refuse_reserved_names(symbols, family)
    parameters = tuple(sorted(symbols.free))
    point = _variables_set(symbols, family)
    conditions = tuple(dict.fromkeys(symbols.conditions))
    title = name if family.pattern else family.name
    return Model(title, parameters, family, symbols.source, system, conditions, point)


def require_numbers(model: Model, purpose: str) -> None:
    if model.parameters:
        example = " ".join(f"{name}=..." for name in model.parameters)
        raise InputError(f"{purpose} needs a number for {', '.join(model.parameters)}", fix=f"Add {example}")


def _source_of(model: ModelLike) -> Source:
    if isinstance(model, Model):
        return model._source
    if isinstance(model, Mapping):
        return Source(model)
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"{model!r} is not a model", fix="Give a name, a file's path or a mapping.")
    if not isinstance(model, str) or model.lower().endswith(".toml") or os.path.isfile(model):
        return read_source(Path(model))
    return Source({"model": model})


def _refuse_reserved_names(symbols: Symbols, family: Family) -> None:
    for name in sorted(symbols.free & {*family.variables, "E", "I"}):
        meaning = "a variable of the measures" if name in family.variables else "a constant in exact results"
        raise InputError(f"'{name}' cannot stay a symbol: it is {meaning}", fix=f"Rename it, as {name}0.")


def _variables_set(symbols: Symbols, family: Family) -> dict[sp.Symbol, sp.Expr]:
    """The settings that the description did not use must be variables of measures."""
    known = sorted({*symbols.used, *family.variables} - {"model", "format"})
    point = {}
    for name in [*symbols.source.settings, *symbols.parameters]:
        if name in symbols.used:
            continue
        if name not in family.variables:
            place = None if name in symbols.source.settings else symbols.source.place(("parameters", name))
            raise InputError(f"this model has no '{name}' to set", place, did_you_mean(name, known))
        point[sp.Symbol(name)] = symbols.value_of(name)
    return point
