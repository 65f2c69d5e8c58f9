"""A model solved, or simulated, at every point of a grid."""

import csv
import io
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from derive.core.errors import InputError, LimitError, UnavailableError, UnstableError
from derive.core.files import write_whole
from derive.core.workers import run_all
from derive.exporting.grids import Axis, Over, as_number, axes_of
from derive.models.model import Model, ModelLike, Settings, load, require_numbers
from derive.models.simulating import simulate as simulation
from derive.models.solution import Result
from derive.models.solving import solve
from derive.notation.plain import plain_text

Row: TypeAlias = dict[str, Any]

NOTE = "note"
UNSTABLE = "unstable"
SIMULATED = ("estimate", "low", "high")
# Points are sent to other processes in about this many batches.
_BATCHES = 64


@dataclass(frozen=True)
class Sweep:
    """A table with a row for each point of a grid. `pandas.DataFrame(sweep.rows)` takes it as it is."""

    columns: tuple[str, ...]
    """The parameters; each measure, then with simulation `NAME estimate`, `NAME low`, `NAME high`; `note`."""
    rows: tuple[Row, ...] = field(repr=False)
    """By column. A cell is None where there is no value, and the row's `note` says why."""

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """The table as CSV, which is also written to `path` if one is given."""
        text = io.StringIO()
        lines = [self.columns, *([row[column] for column in self.columns] for row in self.rows)]
        csv.writer(text, lineterminator="\n").writerows(map(_cell, line) for line in lines)
        if path is not None:
            write_whole(Path(path), text.getvalue())
        return text.getvalue()


def sweep(
    model: ModelLike,
    settings: Settings | None = None,
    *,
    over: Over,
    measures: str | Iterable[str] | None = None,
    points: int = 11,
    exact: bool = False,
    simulate: bool = False,
    customers: int = 200_000,
    seed: int = 0,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Solve a model at every combination of some parameters' values.

    `over` is `"lambda=0..0.9"` (`points` values, or each whole number for a parameter such as `c`),
    `"mu=1..2:0.25"` or `"discipline=gated,exhaustive"`; a list of those; or a mapping of names to lists.
    Cells are floats, or SymPy numbers with `exact`. `simulate` adds estimates with 95% intervals.
    The work runs on this machine's cores, or on the Dask cluster at `scheduler`, with the same result.
    """
    axes = axes_of(model, settings, over, points)
    job = Job(as_names(measures), exact, customers if simulate else None, seed)
    outcomes = job.run(model, settings, axes, scheduler, progress)
    found = dict.fromkeys(column for outcome in outcomes for column in outcome.cells)
    columns = (*(axis.name for axis in axes), *found, NOTE)
    rows = (
        dict.fromkeys(columns)
        | {name: _shown(value, exact) for name, value in outcome.point.items()}
        | outcome.cells
        | {NOTE: outcome.note}
        for outcome in outcomes
    )
    return Sweep(columns, tuple(rows))


def as_names(measures: str | Iterable[str] | None) -> tuple[str, ...] | None:
    return (measures,) if isinstance(measures, str) else tuple(dict.fromkeys(measures or ())) or None


class _NotANumberError(InputError):
    """A fault in what was asked for, and not in any one point."""


@dataclass
class Outcome:
    point: dict[str, Any]
    cells: Row = field(default_factory=dict)
    errors: list[InputError] = field(default_factory=list)
    approximations: dict[str, str] = field(default_factory=dict)

    @property
    def note(self) -> str | None:
        reasons = (UNSTABLE if isinstance(error, UnstableError) else error.what for error in self.errors)
        rests_on = (f"{name} is approximate" for name in self.approximations)
        return "; ".join(dict.fromkeys([*reasons, *rests_on])) or None


@dataclass(frozen=True)
class Job:
    """What is done at each point."""

    measures: tuple[str, ...] | None
    exact: bool = False
    customers: int | None = None
    """None for no simulation."""
    seed: int = 0

    def run(
        self,
        model: ModelLike,
        settings: Settings | None,
        axes: Sequence[Axis],
        scheduler: str | None,
        progress: Callable[[int, int], None] | None,
    ) -> list[Outcome]:
        """Raises if no point gives anything, since the fault is then not in any one of them."""
        names = [axis.name for axis in axes]
        grid = [dict(zip(names, values, strict=True)) for values in product(*(a.values for a in axes))]
        loaded = _loaded(model, settings or {}, grid)
        size = 1 if self.customers else -(-len(grid) // _BATCHES)
        numbered = list(enumerate(grid))
        batches = [numbered[start : start + size] for start in range(0, len(grid), size)]
        done = run_all(partial(self._batch, loaded), batches, progress=progress, scheduler=scheduler)
        outcomes = [outcome for batch in done for outcome in batch]
        if not any(outcome.cells for outcome in outcomes):
            errors = [outcome.errors[-1] for outcome in outcomes if outcome.errors]
            fallback = UnavailableError("no measure is a number here", fix="Name one, and set its variable.")
            raise min(errors, key=lambda error: isinstance(error, UnstableError), default=fallback)
        return outcomes

    def _batch(self, model: Model, batch: Sequence[tuple[int, dict[str, Any]]]) -> list[Outcome]:
        return [self._at(model, point, index) for index, point in batch]

    def _at(self, model: Model, point: dict[str, Any], index: int) -> Outcome:
        outcome = Outcome(point)
        try:
            at = load(model, point)
            try:
                self._solve(at, outcome)
            except (UnavailableError, LimitError) as error:
                outcome.errors.append(error)
            if self.customers is not None:
                self._simulate(at, outcome, self.customers, index)
        except _NotANumberError:
            raise
        except InputError as error:
            outcome.errors.append(error)
        return outcome

    def _solve(self, model: Model, outcome: Outcome) -> None:
        try:
            results = list(solve(model, measures=self.measures, exact=self.exact).values())
        except (UnavailableError, LimitError):
            if self.measures is None or len(self.measures) == 1:
                raise
            # One measure with no analysis should not cost the others theirs.
            results = []
            for name in self.measures:
                try:
                    results.append(solve(model, measures=name, exact=self.exact)[name])
                except (UnavailableError, LimitError) as error:
                    outcome.errors.append(error)
        for result in results:
            if (value := self._value(result)) is not None:
                outcome.cells[result.name] = value
                if result.approximation:
                    outcome.approximations[result.name] = result.approximation
            elif self.measures is not None:
                variable = min(map(str, sp.S(result.expr).free_symbols), default="z")
                raise _NotANumberError(
                    f"{result.name} is a formula, and not a number", fix=f"Set {variable}, or vary it."
                )

    def _value(self, result: Result) -> Any:
        if result.expr is None:
            return math.inf if result.value is None else result.value
        if result.value is None and result.expr != sp.oo:
            return None
        return result.expr if self.exact else math.inf if result.value is None else result.value

    def _simulate(self, model: Model, outcome: Outcome, customers: int, index: int) -> None:
        # Each point has its own stream, whichever process runs it.
        seed = self.seed * 2**32 + index
        run = simulation(model, measures=self.measures, customers=customers, seed=seed, compare=False)
        if run.growing:
            raise UnstableError("the backlog is growing", fix="Lower the load, or simulate more customers.")
        for name, estimate in run.items():
            outcome.cells |= {f"{name} {part}": getattr(estimate, part) for part in SIMULATED}


def _loaded(model: ModelLike, settings: Settings, grid: Sequence[Mapping[str, Any]]) -> Model:
    """The model read once, at some point where it is sound, so that no worker needs its file."""
    errors = []
    for point in grid[:: -max(1, len(grid) // 50)]:
        try:
            loaded = load(model, {**settings, **point})
        except InputError as error:
            errors.append(error)
        else:
            require_numbers(loaded, "each point")
            return loaded
    raise errors[0]


def _shown(value: Any, exact: bool) -> Any:
    if isinstance(value, Fraction) and value.denominator == 1:
        return int(value)
    number = as_number(value)
    if number is None or exact or isinstance(value, int):
        return value
    return int(value) if isinstance(value, str) and value.isdigit() else number


def _cell(value: Any) -> str:
    """A spreadsheet would run text that starts as a formula does."""
    if value is None:
        return ""
    text = plain_text(value) if isinstance(value, sp.Basic) else str(value)
    try:
        float(text)
    except ValueError:
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in "\t\r" else text
    return text
