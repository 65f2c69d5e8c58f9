"""Typed access to a model's keys. Every complaint names the file, the line and the key."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal

import sympy as sp

from derive.core.errors import InputError, did_you_mean
from derive.core.symbols import flagged, is_integer
from derive.notation.arithmetic import FUNCTIONS, canonical_name, read_arithmetic
from derive.systems.source import KeyPath, Source, parse_toml

Range = Literal["positive", "nonnegative", "probability", "count", "positive count", "any"]

_RANGES: dict[Range, tuple[str, Callable[[sp.Expr], list[sp.Basic]]]] = {
    "positive": ("above 0", lambda x: [x > 0]),
    "nonnegative": ("0 or more", lambda x: [x >= 0]),
    "probability": ("from 0 to 1", lambda x: [x >= 0, x <= 1]),
    "count": ("a whole number, 0 or more", lambda x: [is_integer(x), x >= 0]),
    "positive count": ("a whole number, 1 or more", lambda x: [is_integer(x), x >= 1]),
    "any": ("a real number", lambda x: []),
}
_EVERY_MODELS_KEYS = ("model", "parameters", "format")
_REQUIRED: Any = object()


class Symbols:
    """The values of a model's symbols, and a record of what reading the model has met."""

    def __init__(self, source: Source) -> None:
        self.source = source
        parameters = source.content.get("parameters", {})
        if not isinstance(parameters, Mapping):
            raise InputError("must be a table", source.place(("parameters",)), "Write [parameters].")
        self.parameters = {canonical_name(name): value for name, value in parameters.items()}
        keys = {canonical_name(key): value for key, value in source.content.items()}
        scalars = {key: value for key, value in keys.items() if not isinstance(value, list | Mapping | bool)}
        self.values = scalars | self.parameters | dict(source.settings)
        self.used: set[str] = set()
        self.free: set[str] = set()
        self.conditions: list[sp.Basic] = []
        self._open: list[str] = []

    def value_of(self, name: str) -> sp.Expr:
        self.used.add(name)
        if name not in self.values or str(self.values[name]).strip() == name:
            self.free.add(name)
            return sp.Symbol(name)
        if name in self._open:
            raise InputError(f"'{name}' is defined in terms of itself", fix="Give one of them a value.")
        self._open.append(name)
        try:
            return self.read(self.values[name])
        except InputError as error:
            keys: KeyPath = ("parameters", name) if name in self.parameters else (name,)
            place = name if name in self.source.settings else self.source.place(keys)
            raise type(error)(error.what, error.where or place, error.fix) from None
        finally:
            self._open.pop()

    def read(
        self, raw: Any, bound: Collection[str] = (), functions: Mapping[str, Callable[..., Any]] = FUNCTIONS
    ) -> Any:
        def value_of(name: str) -> sp.Expr:
            return sp.Symbol(name) if name in bound else self.value_of(name)

        if isinstance(raw, sp.Basic):
            exact = {number: self.read(float(number)) for number in raw.atoms(sp.Float)}
            return raw.xreplace(exact | {old: value_of(old.name) for old in raw.atoms(sp.Symbol)})
        if isinstance(raw, Fraction | Integral) and not isinstance(raw, bool):
            return sp.Rational(int(raw.numerator), int(raw.denominator))
        if isinstance(raw, Real | Decimal) and not isinstance(raw, bool) and raw == raw:
            return read_arithmetic(str(raw).lower().replace("infinity", "inf"))
        if isinstance(raw, str) and raw.strip().lower() in ("inf", "infinity", "infinite"):
            return sp.oo
        if isinstance(raw, str):
            return read_arithmetic(raw, value_of, functions)
        raise InputError(
            f"{str(raw)[:40]} is not a number", fix='Give a number, or a formula such as "2*mu".'
        )


class Table:
    """One table of a model. The top table also sees the `name=value` settings and `[parameters]`."""

    def __init__(self, symbols: Symbols, content: Mapping[str, Any] | None = None, at: KeyPath = ()) -> None:
        self.symbols, self.at = symbols, at
        self._content = symbols.source.content if content is None else content
        self._overrides = {} if at else symbols.parameters | dict(symbols.source.settings)

    def __contains__(self, key: str) -> bool:
        return self.raw(key, None) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def error(self, key: str | None, what: str, fix: str | None = None) -> InputError:
        return InputError(what, self.symbols.source.place(self.at if key is None else (*self.at, key)), fix)

    @contextmanager
    def blame(self, key: str) -> Iterator[None]:
        """Give this key's place to any complaint that has none."""
        try:
            yield
        except InputError as error:
            place = error.where or self.symbols.source.place((*self.at, key))
            raise type(error)(error.what, place, error.fix) from None

    def allow(self, *keys: str) -> None:
        """Refuse any other key. Call it first, so that a misspelt key is not reported as a missing one."""
        for key in self._content:
            if canonical_name(key) not in (*keys, *(() if self.at else _EVERY_MODELS_KEYS)):
                is_symbol = not self.at and canonical_name(key) not in keys and key in self.symbols.values
                hint = " A symbol's value goes under [parameters]." if is_symbol else ""
                raise self.error(key, "unknown key", did_you_mean(key, keys) + hint)

    def raw(self, key: str, default: Any = _REQUIRED) -> Any:
        if not self.at:
            self.symbols.used.add(key)
        if key in self._overrides:
            return self._overrides[key]
        if key in self._content:
            return self._content[key]
        for written, value in self._content.items():
            if canonical_name(written) == key:
                return value
        if default is _REQUIRED:
            raise self.error(None, f"'{key}' is missing", "`derive models MODEL` prints an example file.")
        return default

    def text(self, key: str, default: Any = _REQUIRED) -> str:
        """A name. A whole number serves as one too."""
        value = self.raw(key, default)
        if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
            raise self.error(key, "must be a name", "Write it in quotes.")
        return str(value).strip()

    def choice(self, key: str, options: Sequence[str], default: Any = _REQUIRED) -> str:
        value = self.text(key, default).lower().replace("_", "-").replace(" ", "-")
        if value not in options:
            raise self.error(key, f"'{value}' is not one of its choices", did_you_mean(value, options))
        return value

    def flag(self, key: str, default: bool = False) -> bool:
        value = str(self.raw(key, default)).strip().lower()
        if value not in ("true", "yes", "1", "false", "no", "0"):
            raise self.error(key, f"'{value}' is neither true nor false", f"Write {key} = true or false.")
        return value in ("true", "yes", "1")

    def number(self, key: str, within: Range, default: Any = _REQUIRED, *, infinite: bool = False) -> sp.Expr:
        """A number or a formula in its range. While symbols remain, the range becomes an assumption."""
        with self.blame(key):
            value = self.symbols.read(self.raw(key, default))
            return value if infinite and value == sp.oo else self.hold(value, within, key)

    def parameter(self, key: str, within: Range, *, infinite: bool = False) -> sp.Expr:
        """Like `number`, but a symbol of the key's name when it is left unset."""
        return self.number(key, within, key, infinite=infinite)

    def integer(self, key: str, default: Any = _REQUIRED, *, least: int = 0) -> int:
        """A size, which cannot stay a symbol."""
        value = self.number(key, "any", default)
        if not value.is_Integer or value < least:
            raise self.error(key, f"is {value}", f"Give a whole number, {least} or more.")
        return int(value)

    def hold(self, value: Any, within: Range, name: str) -> sp.Expr:
        """Refuse a value outside the range, or else assume that it is inside."""
        wanted, conditions_on = _RANGES[within]
        if isinstance(value, sp.Expr) and not value.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.I):
            conditions = conditions_on(value)
            twins = flagged(self.symbols.conditions)
            if all(condition.xreplace(twins) is not sp.false for condition in conditions):
                self.symbols.conditions += [condition for condition in conditions if condition is not sp.true]
                return value
        raise InputError(f"{name} is {value}", fix=f"It must be {wanted}.")

    def table(self, key: str) -> "Table":
        """A table within this one; empty when the key is absent."""
        content = self._structured(key, {})
        if not isinstance(content, Mapping):
            raise self.error(key, "must be a table", f"Write {key} = {{ name = value, ... }}.")
        return Table(self.symbols, {str(name): value for name, value in content.items()}, (*self.at, key))

    def items(self, key: str, default: Any = _REQUIRED) -> list[Any]:
        """A list, as written. `symbols.read` reads a formula in it."""
        content = self._structured(key, default)
        if not isinstance(content, list | tuple):
            raise self.error(key, "must be a list", f"Write {key} = [ ... ], or [[{key}]] for tables.")
        return list(content)

    def tables(self, key: str, *, optional: bool = False) -> list["Table"]:
        rows = self.items(key, [] if optional else _REQUIRED)
        if not all(isinstance(row, Mapping) for row in rows) or not (rows or optional):
            raise self.error(key, "must be one or more tables", f"Begin each with [[{key}]].")
        return [Table(self.symbols, row, (*self.at, key, index)) for index, row in enumerate(rows)]

    def named_tables(self, key: str) -> dict[str, "Table"]:
        """Tables by their `name`, in order. One with no name takes its number, from 1."""
        named: dict[str, Table] = {}
        for number, row in enumerate(self.tables(key), start=1):
            name = row.text("name", number)
            if name in named:
                raise row.error("name", f"'{name}' is used twice", "Give each its own name.")
            named[name] = row
        return named

    def file(self, key: str) -> Path:
        """A path, taken from the model file's own folder."""
        origin = self.symbols.source.path
        return (origin.parent if origin else Path()) / self.text(key).replace("\\", "/")

    def _structured(self, key: str, default: Any) -> Any:
        value = self.raw(key, default)
        if not isinstance(value, str) or key not in self._overrides:
            return value
        # On the command line a list or table is text, and a list's brackets may be left off.
        literal = value if value.lstrip().startswith(("[", "{")) else f"[{value}]"
        return parse_toml(f"value = {literal}", key)["value"]
