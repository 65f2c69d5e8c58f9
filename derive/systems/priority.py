"""One server, and Poisson streams of customers that it takes in order of priority."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cmp_to_key
from itertools import pairwise

import sympy as sp

from derive.core.errors import LimitError
from derive.core.symbols import flagged
from derive.systems.distributions import Distribution, read_distribution
from derive.systems.table import Table

MAX_CLASSES = 2_000


class Preemption(Enum):
    """What becomes of the customer in service when another outranks it."""

    NONE = "none"
    RESUME = "resume"
    RESTART = "restart"


@dataclass(frozen=True)
class CustomerClass:
    name: str
    rate: sp.Expr
    service: Distribution
    slope: sp.Expr
    """A customer's priority within its tier is this times the time since it came."""
    cost: sp.Expr | None
    """The cost of one customer in the system for one unit of time."""
    relative_wait: sp.Expr | None
    """The mean wait that is asked for, up to a factor common to all classes."""


@dataclass(frozen=True)
class PrioritySystem:
    classes: tuple[CustomerClass, ...]
    tiers: tuple[tuple[CustomerClass, ...], ...]
    """The same classes, highest first. Any customer of one tier outranks all those of the next.

    With fixed priorities each class is a tier. Otherwise the classes whose priority rises are one
    tier, steepest first, and those whose priority stays at 0 are another.
    """
    preemption: Preemption

    @property
    def slopes_wanted(self) -> bool:
        """Whether the slopes are left to be found from the relative waits."""
        return self.classes[0].relative_wait is not None


def describe(table: Table) -> PrioritySystem:
    table.allow("discipline", "preemptive", "class", "classes")
    rows = _rows(table)
    sloped = any("slope" in row or "relative_wait" in row for row in rows.values())
    default = "delay-dependent" if sloped else "fixed"
    fixed = table.choice("discipline", ("fixed", "delay-dependent"), default) == "fixed"
    preemption = _preemption(table)
    priced, targeted = (_given_for_all(rows, key) for key in ("cost", "relative_wait"))
    classes = []
    for number, (name, row) in enumerate(rows.items(), start=1):
        if targeted and (fixed or "slope" in row):
            fix = 'Use discipline = "delay-dependent", and give either slope or relative_wait.'
            raise row.error("relative_wait", "relative waits are met by choosing the slopes", fix)
        classes.append(
            CustomerClass(
                name,
                row.number("rate", "nonnegative", f"lambda_{number}"),
                read_distribution(row, "service", f"exp(mu_{number})"),
                sp.S.One if fixed or targeted else _slope(row, f"b_{number}"),
                row.number("cost", "nonnegative") if priced else None,
                row.number("relative_wait", "positive") if targeted else None,
            )
        )
    if fixed:
        return PrioritySystem(tuple(classes), tuple((each,) for each in classes), preemption)
    rising = _steepest_first([each for each in classes if each.slope != 0], rows)
    level = tuple(each for each in classes if each.slope == 0)
    return PrioritySystem(tuple(classes), tuple(tier for tier in (rising, level) if tier), preemption)


def _rows(table: Table) -> dict[str, Table]:
    """A table for each class. `classes = 3` stands for three empty ones, which leave all as symbols."""
    if "class" in table and "classes" in table:
        raise table.error("classes", "the classes are also listed", "Keep either classes or [[class]].")
    count = len(table.items("class")) if "class" in table else table.integer("classes", 2, least=1)
    if count > MAX_CLASSES:
        fix = "Merge neighbouring classes, with mix(...) as their service."
        raise LimitError(f"{count:,} classes are more than the limit of {MAX_CLASSES:,}", fix=fix)
    if "class" not in table:
        return {str(index + 1): Table(table.symbols, {}, ("class", index)) for index in range(count)}
    for row in table.tables("class"):
        row.allow("name", "rate", "service", "slope", "cost", "relative_wait")
    return table.named_tables("class")


def _preemption(table: Table) -> Preemption:
    word = str(table.raw("preemptive", False)).strip().lower()
    truth = dict.fromkeys(("true", "yes", "1"), "resume") | dict.fromkeys(("false", "no", "0"), "none")
    try:
        return Preemption(truth.get(word, word))
    except ValueError:
        fix = 'Write false, true (the service resumes) or "restart".'
        raise table.error("preemptive", f"'{word[:40]}' is not one of its choices", fix) from None


def _given_for_all(rows: dict[str, Table], key: str) -> bool:
    without = [row for row in rows.values() if key not in row]
    if without and len(without) < len(rows):
        raise without[0].error(None, f"'{key}' is missing", "Give it for every class, or for none.")
    return not without


def _slope(row: Table, default: str) -> sp.Expr:
    slope = row.number("slope", "any", default)
    with row.blame("slope"):
        return row.hold(slope, "nonnegative" if slope.is_number else "positive", "slope")


def _steepest_first(classes: Sequence[CustomerClass], rows: dict[str, Table]) -> tuple[CustomerClass, ...]:
    """Sorted where the slopes can be compared. Where they cannot, the order listed is assumed."""
    twins = flagged(next(iter(rows.values())).symbols.conditions)

    def compare(first: CustomerClass, second: CustomerClass) -> int:
        rise = (second.slope - first.slope).xreplace(twins)
        return 1 if rise.is_positive else -1 if rise.is_negative else 0

    ranked = sorted(classes, key=cmp_to_key(compare))
    for index, (upper, lower) in enumerate(pairwise(ranked), start=1):
        row = rows[lower.name]
        if compare(upper, lower) < 0 or upper.slope == lower.slope:
            continue
        if any(compare(upper, later) > 0 for later in ranked[index:]):
            fix = "While a slope is a symbol, list the classes steepest first."
            raise row.error("slope", "the order of the slopes cannot be told", fix)
        row.symbols.conditions.append(upper.slope >= lower.slope)
    return tuple(ranked)
