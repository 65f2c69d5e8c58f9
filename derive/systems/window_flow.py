"""Classes of messages on fixed routes, each allowed only a window of messages in the net at once."""

from dataclasses import dataclass

import sympy as sp

from derive.core.errors import LimitError, did_you_mean
from derive.systems.table import Table

METHODS = ("exact", "heuristic", "listing")
CONFIRMATIONS = ("auto", "none", "neighbours", "exhaustive")
MAX_WINDOW = 10_000
MAX_CLASSES = 200
MAX_CHANNELS = 1_000


@dataclass(frozen=True)
class Channel:
    name: str
    capacity: sp.Expr


@dataclass(frozen=True)
class MessageClass:
    name: str
    rate: sp.Expr
    route: tuple[int, ...]
    window: int | None
    """None where the best is to be found."""


@dataclass(frozen=True)
class WindowFlow:
    message_length: sp.Expr
    """The mean of an exponential length, drawn afresh at each channel."""
    channels: tuple[Channel, ...]
    classes: tuple[MessageClass, ...]
    method: str
    confirm: str
    max_window: int
    tolerance: float
    """The listing stops when the throughputs move by no more than this."""


def describe(table: Table) -> WindowFlow:
    table.allow(
        "message_length", "channel", "class", "windows", "method", "confirm", "max_window", "tolerance"
    )
    length = table.number("message_length", "positive", "1/mu")
    channel_rows, rows = table.named_tables("channel"), table.named_tables("class")
    if len(rows) > MAX_CLASSES or len(channel_rows) > MAX_CHANNELS:
        raise LimitError(
            f"the net has more than {MAX_CLASSES} classes or {MAX_CHANNELS:,} channels",
            fix="Solve the parts that share no channel one by one.",
        )
    channels = tuple(_channel(name, row, k) for k, (name, row) in enumerate(channel_rows.items(), start=1))
    numbers = {name: number for number, name in enumerate(channel_rows)}
    classes = []
    for k, ((name, row), window) in enumerate(zip(rows.items(), _windows(table, rows), strict=True), start=1):
        classes.append(
            MessageClass(name, row.number("rate", "positive", f"S{k}"), _route(row, numbers), window)
        )
    method = table.choice("method", METHODS, "exact")
    tolerance = table.number("tolerance", "positive", "1/100")
    if not tolerance.is_number or ("tolerance" in table and method != "listing"):
        raise table.error("tolerance", "is a number, for the listing only", 'Use it with method = "listing".')
    confirm = table.choice("confirm", CONFIRMATIONS, "auto")
    largest = _within_limit(table.integer("max_window", 100, least=1), table, "max_window")
    return WindowFlow(length, channels, tuple(classes), method, confirm, largest, float(tolerance))


def _channel(name: str, row: Table, number: int) -> Channel:
    row.allow("name", "capacity")
    return Channel(name, row.number("capacity", "positive", f"C{number}"))


def _route(row: Table, numbers: dict[str, int]) -> tuple[int, ...]:
    route = [str(name).strip() for name in row.items("route")]
    if not route:
        raise row.error("route", "is empty", "List the channels in the order of their use.")
    for name in route:
        if name not in numbers:
            raise row.error("route", f"there is no channel '{name}'", did_you_mean(name, numbers))
    return tuple(numbers[name] for name in route)


def _windows(table: Table, rows: dict[str, Table]) -> list[int | None]:
    """Each class's own, unless `windows` lists them all."""
    for row in rows.values():
        row.allow("name", "rate", "route", "window")
    if "windows" not in table:
        return [
            _within_limit(row.integer("window", least=1), row, "window") if "window" in row else None
            for row in rows.values()
        ]
    with table.blame("windows"):
        given = [table.symbols.read(window) for window in table.items("windows")]
    if len(given) != len(rows) or not all(window.is_Integer and window > 0 for window in given):
        fix = f"Give a whole number, 1 or more, for each of the {len(rows)} classes."
        raise table.error("windows", f"is {given}", fix)
    return [_within_limit(int(window), table, "windows") for window in given]


def _within_limit(window: int, row: Table, key: str) -> int:
    if window > MAX_WINDOW:
        with row.blame(key):
            fix = "So wide a window never closes: use the message-network model."
            raise LimitError(f"is past the limit of {MAX_WINDOW:,}", fix=fix)
    return window
