"""One queue, named in Kendall's notation (M/M/c/K/N) or in Lee's ((M/M/c):(FCFS/K/N))."""

import re
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from derive.core.errors import did_you_mean
from derive.systems.distributions import (
    Deterministic,
    Distribution,
    Exponential,
    Gamma,
    read_distribution,
)
from derive.systems.table import Table

Discipline = Literal["FCFS", "LCFS", "SIRO", "GD"]

_DISCIPLINES: dict[str, Discipline] = {
    **dict.fromkeys(("FCFS", "FIFO"), "FCFS"),
    **dict.fromkeys(("LCFS", "LIFO"), "LCFS"),
    **dict.fromkeys(("SIRO", "RSS", "ROS", "RANDOM"), "SIRO"),
    "GD": "GD",
}
_OTHER_MODELS = {"PS": "round-robin", "RR": "round-robin", "PRI": "priority", "PQ": "priority"}
_ENDLESS = ("", "inf", "infty", "infinity", "infinite", "oo", "∞")
_SIZES = ("c", "K", "N")
_VARIABLES = ("z", "s", "n", "t")
_USAGE = "Write arrivals/service/servers/capacity/sources, as in M/M/c/K, or (M/M/c):(FCFS/K/inf)."


@dataclass(frozen=True)
class General(Distribution):
    """A time about which nothing is said: its transform is B(s), and its moments are b1, b2, ..."""

    moments: tuple[tuple[int, sp.Expr], ...]

    def lst(self, s: sp.Expr) -> sp.Expr:
        return sp.Function("B")(s)

    def moment(self, order: int) -> sp.Expr:
        return dict(self.moments).get(order, sp.Symbol(f"b{order}")) if order else sp.S.One


@dataclass(frozen=True)
class Queue:
    arrival_rate: sp.Expr
    """Of each idle source, where they are finite."""
    interarrival: Distribution | None
    """None for Poisson arrivals."""
    service: Distribution
    servers: sp.Expr
    capacity: sp.Expr
    """Counts those in service."""
    sources: sp.Expr
    discipline: Discipline


def describe(table: Table) -> Queue:
    arrivals, service, written, discipline = _split(table)
    slots = zip(_SIZES, written, strict=False)
    named = [text for text in (*written, arrivals[1:], service[1:]) if text.isalpha()]
    moments = [name for name in table.symbols.values if re.fullmatch(r"b[1-9]\d*", name)]
    keys = ("lambda", "mu", "service", "interarrival", "discipline", *(key for key, _ in slots))
    for key in _SIZES[len(written) :]:
        if key not in named and key in (*table, *table.symbols.source.settings):
            full = "/".join([arrivals, service, *written, *_SIZES[len(written) : _SIZES.index(key) + 1]])
            if not any(key in re.findall(r"\w+", str(value)) for value in table.symbols.values.values()):
                raise table.error(key, f"this queue's name has no place for {key}", f"Name it {full}.")
    table.allow(*keys, *named, *moments)
    if "discipline" in table:
        discipline = _discipline(table, table.text("discipline"), "discipline")
    rate, interarrival = _arrivals(table, arrivals)
    queue = Queue(rate, interarrival, _service(table, service, moments), *_sizes(table, written), discipline)
    for key, replaced in (("interarrival", "lambda"), ("service", "mu")):
        if replaced in table.symbols.values and replaced not in table.symbols.used:
            fix = f"Leave out {replaced}, or use it in {key}."
            raise table.error(replaced, f"has no effect, since {key} gives the whole distribution", fix)
    if interarrival is not None and queue.sources != sp.oo:
        raise table.error("model", "finite sources need exponential idle times", "Begin the name with M.")
    return queue


def _split(table: Table) -> tuple[str, str, list[str], Discipline]:
    """The arrival and service letters, the sizes as written, and the discipline."""
    name = re.sub(r"[\s\\{}$]", "", table.text("model"))
    name = re.sub(r"-([A-Za-z]{2,})$", r"/\1", name)
    parts = [part.strip("()") for part in re.split(r"/|:|\)\(", name)]
    words = [p for p in parts[3:] if re.fullmatch("[A-Za-z]{2,}", p) and p.lower() not in _ENDLESS]
    sizes = [part for part in parts[2:] if part not in words]
    if len(words) > 1 or not 1 <= len(sizes) <= 3 or not sizes[0]:
        raise table.error("model", f"cannot read '{table.text('model')}' as a queue", _USAGE)
    return parts[0], parts[1], sizes, _discipline(table, words[0], "model") if words else "FCFS"


def _discipline(table: Table, word: str, key: str) -> Discipline:
    if word.upper() in _OTHER_MODELS:
        fix = f"See `derive models {_OTHER_MODELS[word.upper()]}`."
        raise table.error(key, f"{word} is not a discipline of this model", fix)
    if word.upper() not in _DISCIPLINES:
        raise table.error(key, f"'{word}' is not a discipline", did_you_mean(word, _DISCIPLINES))
    return _DISCIPLINES[word.upper()]


def _sizes(table: Table, written: list[str]) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    by_letter: dict[str, sp.Expr] = {}
    sizes = []
    for key, text in zip(_SIZES, written, strict=False):
        size = _size(table, key, text, by_letter)
        if text.isalpha() and text.lower() not in _ENDLESS:
            by_letter[text.lower()] = size
        sizes.append(size)
    servers, capacity, sources = (*sizes, sp.oo, sp.oo)[:3]
    if servers != sp.oo and capacity != sp.oo and (capacity - servers).is_negative:
        fix = "K counts those in service too, so it is at least c."
        raise table.error("K", f"there is room for {capacity}, but there are {servers} servers", fix)
    return servers, capacity, sources


def _size(table: Table, key: str, text: str, earlier: dict[str, sp.Expr]) -> sp.Expr:
    """A letter is set by its own name or by its place's: `M/M/m m=3` and `M/M/m c=3` are one queue."""
    with table.blame("model"):
        if text.lower() in _ENDLESS:
            size = sp.oo
        elif text.lower() in earlier:
            size = earlier[text.lower()]
        elif not text.isalpha() or text in table.symbols.values:
            size = table.symbols.read(text)
        else:
            spellings = [
                x for x in (key, text.swapcase()) if x in table.symbols.values and x not in _VARIABLES
            ]
            is_own = text.lower() != key.lower() and text not in (*_VARIABLES, "E", "I")
            size = table.symbols.value_of(spellings[0] if spellings else text if is_own else key)
    if (
        key in table
        and key.lower() not in earlier
        and table.number(key, "positive count", infinite=True) != size
    ):
        raise table.error(
            key, f"the name says that {key} is {size}", f"Write {key} in the name, or leave it unset."
        )
    with table.blame(key):
        return size if size == sp.oo else table.hold(size, "positive count", key)


def _arrivals(table: Table, letter: str) -> tuple[sp.Expr, Distribution | None]:
    if "interarrival" in table:
        gap = _given(table, "interarrival", letter)
        with table.blame("interarrival"):
            rate = 1 / table.hold(gap.mean, "positive", "the mean time between arrivals")
    elif letter.upper() == "M":
        return table.parameter("lambda", "nonnegative"), None
    else:
        rate = table.parameter("lambda", "positive")
        if (found := _by_letter(table, letter, rate)) is None:
            fix = "Give it, as in interarrival='uniform(0, 2)'."
            raise table.error(
                None, f"{letter} does not say how the time between arrivals is distributed", fix
            )
        gap = found
    return rate, None if isinstance(gap, Exponential) else gap


def _service(table: Table, letter: str, moments: list[str]) -> Distribution:
    if "service" in table:
        service = _given(table, "service", letter)
        with table.blame("service"):
            table.hold(service.mean, "positive", "the mean service time")
        return service
    if letter.upper() in ("G", "GI"):
        orders = sorted({1, 2, 3, *(int(name[1:]) for name in moments)})
        first = {1: 1 / table.number("mu", "positive")} if "mu" in table else {}
        if first and "b1" in table:
            raise table.error("b1", "mu already gives the mean service time", "Set one of mu and b1.")
        known = first | {k: table.parameter(f"b{k}", "positive") for k in orders if k not in first}
        with table.blame("b2"):
            table.hold(known[2] - known[1] ** 2, "nonnegative", "the variance, b2 - b1^2,")
        return General(tuple(known.items()))
    if (found := _by_letter(table, letter, table.parameter("mu", "positive"))) is None:
        fix = "Give it, as in service='mix(1/2, exp(1), 1/2, exp(3))'."
        raise table.error(None, f"{letter} does not say how the service time is distributed", fix)
    return found


def _by_letter(table: Table, letter: str, rate: sp.Expr) -> Distribution | None:
    """The distribution of mean 1/rate that the letter names; None where it names many."""
    kind = _kind(table, letter)
    if kind is Gamma:
        written = letter[1:].lstrip("_") or "k"
        key = written if written in table.symbols.values or written.isdigit() else written.lower()
        with table.blame("model"):
            stages = table.hold(table.symbols.read(key), "positive count", "the number of stages")
        return Exponential(rate) if stages == 1 else Gamma(stages, stages * rate)
    return {Exponential: Exponential(rate), Deterministic: Deterministic(1 / rate)}.get(kind)


def _kind(table: Table, letter: str) -> type[Distribution]:
    for pattern, kind in (
        ("M", Exponential),
        ("D", Deterministic),
        (r"E_?(\d+|[A-Z])?", Gamma),
        (r"GI?|U|PH|(H|C|COX)_?(\d+|[A-Z])?", Distribution),
    ):
        if re.fullmatch(pattern, letter.upper()):
            return kind
    raise table.error("model", f"'{letter}' names no distribution", "Use M, D, Ek or G.")


def _given(table: Table, key: str, letter: str) -> Distribution:
    """The distribution under the key, which must be of the kind that the name promises."""
    found = read_distribution(table, key)
    stages = letter[1:].lstrip("_")
    if not isinstance(found, _kind(table, letter)) or (
        letter[0] in "Ee" and stages.isdigit() and getattr(found, "shape", None) != int(stages)
    ):
        raise table.error(key, f"this is not the distribution that {letter} names", "Write G in the name.")
    if isinstance(found, Gamma) and found.shape == 1:
        return Exponential(found.rate)
    return found
