"""A token ring: one server visits the stations in turn, and spends a switchover time after each."""

from dataclasses import dataclass, replace

import sympy as sp

from derive.core.errors import LimitError
from derive.systems import distributions as d
from derive.systems.table import Table

MAX_STATIONS = 2_000

_DISCIPLINES = ("gated", "exhaustive", "limited")
_STATION_KEYS = ("rate", "arrivals", "service", "switchover", "discipline", "limit", "buffer")
# What a ring with no [[station]] tables leaves as symbols.
_UNSET = {"rate": "lambda", "service": "moments(b1, b2)", "switchover": "moments(r1, r2)"}


@dataclass(frozen=True)
class Station:
    name: str
    """Empty for the one station that stands for all in a ring with no tables."""
    arrivals: d.Distribution
    """Messages in one slot, registered at its end. In continuous time, the Poisson count in unit time."""
    service: d.Distribution
    switchover: d.Distribution
    """From this station to the next."""
    exhaustive: bool
    """Whether messages that arrive during a visit are served in it."""
    limit: sp.Expr
    """The most messages served in a visit."""
    buffer: sp.Expr
    """Places to wait in. A message that finds them full is lost."""


@dataclass(frozen=True)
class TokenRing:
    stations: tuple[Station, ...]
    """In visiting order."""
    copies: sp.Expr
    """Above 1, or a symbol, when a single station stands for that many which are alike."""
    slotted: bool
    overflow: sp.Expr
    """The chance of overflow for which buffers are to be sized."""

    def written_out(self) -> "TokenRing":
        """The same ring with every station listed. The number of copies must be a number."""
        _refuse_too_many(len(self.stations) * self.copies)
        return replace(self, stations=self.stations * int(self.copies), copies=sp.S.One)


def describe(table: Table) -> TokenRing:
    listed = "station" in table
    table.allow("station", "overflow", *_STATION_KEYS, *(() if listed else ("N",)))
    rows = table.named_tables("station") if listed else {"": table}
    for row in rows.values() if listed else ():
        row.allow("name", "count", *_STATION_KEYS)
    slotted = _is_slotted(table, list(rows.values()))
    stations = [_station(name, row, table, slotted) for name, row in rows.items()]
    if not listed:
        copies = table.parameter("N", "positive count")
    elif len(rows) == 1:
        copies = rows[stations[0].name].number("count", "positive count", 1)
    else:
        stations, copies = _with_copies(stations, rows), sp.S.One
    overflow = table.number("overflow", "positive", "1/100")
    with table.blame("overflow"):
        table.hold(overflow, "probability", "overflow")
    return TokenRing(tuple(stations), copies, slotted, overflow)


def _source(row: Table, top: Table, *keys: str) -> Table:
    """The table that speaks for a station: its own, or else the top one, whose keys are every station's."""
    return row if any(key in row for key in keys) or not any(key in top for key in keys) else top


def _is_slotted(top: Table, rows: list[Table]) -> bool:
    sources = [_source(row, top, "rate", "arrivals") for row in rows]
    slotted = any("arrivals" in source for source in sources)
    for source in sources:
        if slotted and "rate" in source:
            fix = "Give every station a rate (continuous time), or every station arrivals (per slot)."
            raise source.error("rate", "a ring has either rates or arrivals per slot", fix)
    return slotted


def _station(name: str, row: Table, top: Table, slotted: bool) -> Station:
    unset = _UNSET if row is top else {}

    def distribution(key: str, default: str | None) -> d.Distribution:
        source = _source(row, top, key)
        found = d.read_distribution(source, key, default)
        if slotted and not _is_whole(found, source):
            fix = "Use det(k), bernoulli, poisson, geometric or a mix of them."
            raise source.error(key, "in slotted time this must take whole values", fix)
        return found

    def bound(key: str, default: str) -> sp.Expr:
        return _source(row, top, key).number(key, "positive count", default, infinite=True)

    if slotted:
        arrivals = distribution("arrivals", None)
    else:
        source = _source(row, top, "rate")
        arrivals = d.Poisson(source.number("rate", "nonnegative", *([unset["rate"]] if unset else [])))
    discipline = _source(row, top, "discipline").choice("discipline", _DISCIPLINES, "gated")
    return Station(
        name,
        arrivals,
        distribution("service", "det(0)" if arrivals.mean == 0 else unset.get("service")),
        distribution("switchover", unset.get("switchover")),
        discipline == "exhaustive",
        bound("limit", "1" if discipline == "limited" else "inf"),
        bound("buffer", "inf"),
    )


def _is_whole(distribution: d.Distribution, table: Table) -> bool:
    match distribution:
        case d.Mixture(parts):
            return all(_is_whole(part, table) for _, part in parts)
        case d.Deterministic(value) if value.is_number:
            return bool(value.is_integer)
        case d.Deterministic(value):
            table.hold(value, "count", "a number of slots")
            return True
    return isinstance(distribution, d.Bernoulli | d.Poisson | d.Geometric | d.Moments)


def _with_copies(stations: list[Station], rows: dict[str, Table]) -> list[Station]:
    listed: dict[str, Station] = {}
    for station in stations:
        row = rows[station.name]
        count = row.integer("count", 1, least=1) if "count" in row else 1
        with row.blame("name"):
            _refuse_too_many(len(listed) + count)
        for name in [f"{station.name}_{k + 1}" for k in range(count)] if "count" in row else [station.name]:
            if name in listed:
                raise row.error("name", f"'{name}' is used twice", "Give each its own name.")
            listed[name] = replace(station, name=name)
    return list(listed.values())


def _refuse_too_many(stations: int | sp.Expr) -> None:
    if stations > MAX_STATIONS:
        fix = "Mean waits of stations that are all alike have no limit: give one [[station]] and its count."
        raise LimitError(f"the ring has more than {MAX_STATIONS:,} stations", fix=fix)
