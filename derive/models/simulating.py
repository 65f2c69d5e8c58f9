"""The second road: from a model to estimates by simulation, and where the two roads meet."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from derive.core.errors import InputError, LimitError, UnavailableError, did_you_mean
from derive.models.model import Model, ModelLike, Settings, load, require_numbers
from derive.models.solution import Result
from derive.models.solving import result_of, start_derivation
from derive.notation.text import escape

if TYPE_CHECKING:
    from derive.simulation.replications import Interval

MIN_CUSTOMERS = 1_000
MAX_CUSTOMERS = 10**11
FALSE_ALARM_RATE = 1e-4
# An event seen only a few times has no usable standard error: allow for this many going unseen.
UNSEEN_EVENTS = 100


@dataclass(frozen=True)
class Estimate:
    """A simulated measure with its 95% interval. All three are infinite for a class that never clears."""

    name: str
    estimate: float
    low: float
    high: float
    exact: float | None = None
    """What analysis gives, where it gives anything."""
    approximation: str | None = None
    """The approximation on which `exact` rests, if any."""
    _tolerance: float = field(default=0.0, repr=False)
    """The distance that chance exceeds once in 10,000 runs, over all the run's measures."""

    @property
    def agrees(self) -> bool:
        """False when an exact formula is further from the estimate than chance allows."""
        return self.exact is None or self.approximation is not None or self._allows(self.exact)

    def _allows(self, value: float) -> bool:
        return value == self.estimate or abs(value - self.estimate) <= self._tolerance

    def to_json(self) -> dict[str, Any]:
        """The estimate as `--json` prints it."""
        fields = {"estimate": self.estimate, "low": self.low, "high": self.high, "exact": self.exact}
        if math.isinf(self.estimate):
            return fields | {"estimate": None, "low": None, "high": None, "infinite": True}
        if self.approximation:
            return fields | {"approximation": self.approximation}
        return fields if self.exact is None else fields | {"agrees": self.agrees}


@dataclass(frozen=True, eq=False)
class Simulation(Mapping[str, Estimate]):
    """A run's estimates by name."""

    model: Model
    customers: int
    seed: int
    growing: bool
    """Whether the backlog was still growing, so that the estimates describe no steady state."""
    notes: tuple[str, ...]
    _estimates: Mapping[str, Estimate]

    def __getitem__(self, name: str) -> Estimate:
        if name not in self._estimates:
            raise KeyError(f"'{name}' was not simulated. {did_you_mean(name, self._estimates)}")
        return self._estimates[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._estimates)

    def __len__(self) -> int:
        return len(self._estimates)

    @property
    def agrees(self) -> bool:
        """Whether every exact formula is as near its estimate as chance allows."""
        return all(estimate.agrees for estimate in self.values())

    def to_json(self) -> dict[str, Any]:
        """The run as `--json` prints it."""
        return {
            "model": self.model.name,
            "customers": self.customers,
            "seed": self.seed,
            "growing": self.growing,
            "measures": {name: estimate.to_json() for name, estimate in self.items()},
            "notes": list(self.notes),
        }

    def _repr_latex_(self) -> str:
        rows = (
            rf"\text{{{escape(e.name)}}} &= {e.estimate:.6g} \pm {e.high - e.estimate:.2g}"
            for e in self.values()
        )
        return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"


def simulate(
    model: ModelLike,
    settings: Settings | None = None,
    *,
    measures: str | Iterable[str] | None = None,
    customers: int = 1_000_000,
    seed: int = 0,
    compare: bool = True,
    progress: Callable[[int, int], None] | None = None,
    scheduler: str | None = None,
) -> Simulation:
    """Estimate a model's measures by running it. The same seed gives the same run on any machine's cores.

    With `compare`, each estimate carries the value from analysis, and a system that analysis finds
    unstable is refused. `progress` is called with the work done and the work in all. `scheduler` is
    the address of a Dask cluster.
    """
    from derive.simulation.replications import replicate

    model = load(model, settings)
    require_numbers(model, "a simulation")
    _check_size(customers, seed)
    simulator = model._family.simulate(model._system)
    names = [measures] if isinstance(measures, str) else list(measures or ())
    if names and hasattr(simulator, "asked_for"):
        simulator = simulator.asked_for(
            names, {name.name: float(value) for name, value in _numeric_point(model)}
        )
    analysed = _Analysis(model, enabled=compare)
    outcome = replicate(simulator, int(customers), int(seed), progress, scheduler)
    names = names or list(outcome.intervals)
    for name in names:
        if name not in outcome.intervals:
            raise InputError(
                f"the simulation has no estimate of '{name}'", fix=did_you_mean(name, outcome.intervals)
            )
    growing = outcome.growth is not None
    estimates = {
        name: _estimate(
            name, outcome.intervals[name], None if growing else analysed.result(name), len(names), customers
        )
        for name in names
    }
    if growing:
        analysed.notes.append(
            f"The backlog is growing, by {outcome.growth:.3g} a customer: there is no steady state, or "
            "the run is too short to reach it. The estimates describe this run only."
        )
    return Simulation(model, customers, seed, growing, tuple(analysed.notes), estimates)


class _Analysis:
    """What analysis can say beside a simulation. Where it can say nothing, the simulation stands alone."""

    def __init__(self, model: Model, *, enabled: bool) -> None:
        self.model, self.derivation = model, None
        self.notes: list[str] = []
        try:
            self.derivation = start_derivation(model, exact=False) if enabled else None
        except (UnavailableError, LimitError) as error:
            self.notes.append(f"No exact values: {error.what}.")

    def result(self, name: str) -> Result | None:
        if self.derivation is None:
            return None
        try:
            return result_of(self.derivation.find(name), self.derivation, self.model, exact=False)
        except InputError:
            return None


def _numeric_point(model: Model) -> list[tuple[Any, Any]]:
    return [(name, value) for name, value in model._point.items() if value.is_number]


def _check_size(customers: int, seed: int) -> None:
    if not MIN_CUSTOMERS <= customers <= MAX_CUSTOMERS:
        fix = f"Give from {MIN_CUSTOMERS:,} to {MAX_CUSTOMERS:,}."
        raise LimitError(f"cannot simulate {customers:,} customers", fix=fix)
    if seed < 0:
        raise InputError(f"the seed is {seed}", fix="Give a whole number, 0 or more.")


def _estimate(name: str, interval: "Interval", result: Result | None, among: int, customers: int) -> Estimate:
    centre, half = interval.estimate, interval.half_width(0.05)
    if math.isinf(centre):
        return Estimate(name, centre, centre, centre, result.value if result else None)
    exact, error = (result.value, result.error or 0.0) if result else (None, 0.0)
    tolerance = interval.half_width(FALSE_ALARM_RATE / among) + error + 1e-9 * abs(centre)
    # A standard error this large beside the estimate marks a rare event.
    if interval.standard_error >= abs(centre) / 10:
        tolerance += UNSEEN_EVENTS / customers
    approximation = result.approximation if result else None
    return Estimate(name, centre, centre - half, centre + half, exact, approximation, tolerance)
