"""Hold any formula to any model, in one line of pytest.

assert_agrees("M/M/1", {"mean_wait": "lambda/(mu*(mu-lambda))"}, over={"lambda": (0.1, 0.9), "mu": 1})
"""

import inspect
import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import sympy as sp

from derive.core.errors import InputError, UnavailableError, UnstableError
from derive.core.symbols import is_integer
from derive.exporting.functions import function
from derive.models.model import Model, ModelLike, load, require_numbers
from derive.models.simulating import Estimate, simulate
from derive.models.solution import as_float
from derive.models.solving import solve, start_derivation
from derive.notation.arithmetic import canonical_name, read_arithmetic
from derive.systems.table import Symbols

__all__ = ["assert_agrees"]

Formula: TypeAlias = str | float | Fraction | sp.Expr | Callable[..., Any]

_DRAWS_PER_EXAMPLE = 40
# An estimate this many half-widths from the formula is run again, this many times as long.
_SUSPICIOUS, _LONGER = 1.4, 8


def assert_agrees(
    model: ModelLike,
    formulas: Mapping[str, Formula] | None = None,
    *,
    over: Mapping[str, Any] | None = None,
    against: Literal["simulation", "exact"] = "simulation",
    measures: str | Iterable[str] | None = None,
    examples: int | None = None,
    customers: int = 500_000,
    seed: int = 0,
    tolerance: float = 1e-9,
) -> None:
    """Raise `AssertionError`, naming the point, unless each formula gives its measure of the model.

    `formulas` holds, by measure, text, LaTeX, a SymPy expression, or a Python function whose
    parameters are named as the model's (`lambda_`). By default they are the model's own numeric
    functions, for `measures` or else all that are simulated.

    `over` gives each parameter a value, a `(low, high)` tuple, or a list or `range` to choose from.
    `examples` stable points are drawn from them by `seed`: 5 for simulation, and 25 for the exact
    result. A true formula fails against simulation less than once in 10,000 points. `tolerance` is
    the relative error that is allowed besides, as for an approximation.
    """
    __tracebackhide__ = True
    if against not in ("simulation", "exact"):
        raise InputError(f"against is {against!r}", fix="Give 'simulation' or 'exact'.")
    if formulas is not None and not (isinstance(formulas, Mapping) and formulas):
        raise InputError("the formulas must be given by measure", fix='Write {"mean_wait": formula}.')
    names = [measures] if isinstance(measures, str) else list(measures or formulas or ())
    if formulas and (absent := set(names) - set(formulas)):
        raise InputError(f"there is no formula for {min(absent)}", fix="Add it, or leave it out of measures.")
    space = _Space(model, over or {})
    count = examples if examples is not None else 5 if against == "simulation" else 25
    for index, point in enumerate(space.stable_points(count, seed)):
        at = load(model, point)
        claim = _Claims(space, point, at, formulas)
        if against == "exact":
            faults = _against_exact(at, names, claim, tolerance)
        else:
            faults = _against_simulation(at, names, claim, tolerance, customers, 1000 * seed + 2 * index)
        if faults:
            shown = ", ".join(f"{name}={_shown(value)}" for name, value in point.items())
            raise AssertionError(f"{at.name}{' at ' if point else ''}{shown}:\n  " + "\n  ".join(faults))


class _Space:
    """The parameters to draw, and the model with them left as symbols."""

    def __init__(self, model: ModelLike, over: Mapping[str, Any]) -> None:
        self.model = model
        self.over = {canonical_name(name): values for name, values in over.items()}
        self.ranges = {name: ends for name, ends in self.over.items() if isinstance(ends, tuple)}
        for name, values in self.over.items():
            is_range = name in self.ranges
            if (is_range and not (len(values) == 2 and values[0] <= values[1])) or values in ([], range(0)):
                raise InputError(f"{name} is to vary over {values}", fix="Give (low, high), or a list.")
        self._functions: dict[tuple[str, ...], Callable[..., Any] | None] = {}

    def stable_points(self, count: int, seed: int) -> Iterator[dict[str, Any]]:
        if count < 1:
            raise InputError(f"examples is {count}", fix="Give 1 or more.")
        rng, seen, found = random.Random(seed), [], 0
        for _ in range(count * _DRAWS_PER_EXAMPLE):
            if found < count and (point := self._draw(rng)) not in seen:
                seen.append(point)
                if _is_stable(load(self.model, point)):
                    found += 1
                    yield point
        if not found:
            raise UnstableError("the system is unstable at every point that was drawn", fix="Lower the load.")

    def _draw(self, rng: random.Random) -> dict[str, Any]:
        point = {name: rng.choice(v) if isinstance(v, list | range) else v for name, v in self.over.items()}
        for name, (low, high) in self.ranges.items():
            if self._is_whole(name, point):
                point[name] = rng.randint(math.ceil(low), math.floor(high))
            else:
                # Short decimals keep exact arithmetic quick, and a failure easy to type again.
                low, high = Fraction(str(low)), Fraction(str(high))
                point[name] = low + (high - low) * Fraction(rng.randint(1, 999), 1000)
        return point

    def _is_whole(self, name: str, point: Mapping[str, Any]) -> bool:
        try:
            return is_integer(sp.Symbol(name)) in self.symbolic(point)._conditions
        except InputError:
            return all(isinstance(end, int) for end in self.ranges[name])

    def symbolic(self, point: Mapping[str, Any]) -> Model:
        return load(self.model, {**point, **{name: name for name in self.ranges}})

    def own_function(self, point: Mapping[str, Any], name: str) -> Callable[..., Any] | None:
        """The measure as a function of the ranges, if it can be derived with them as symbols."""
        key = (name, *(str(value) for parameter, value in point.items() if parameter not in self.ranges))
        if key not in self._functions:
            try:
                self._functions[key] = function(solve(self.symbolic(point), measures=name)[name])
            except InputError:
                self._functions[key] = None
        return self._functions[key]


class _Claims:
    """What the formulas say at one point."""

    def __init__(
        self, space: _Space, point: Mapping[str, Any], at: Model, formulas: Mapping[str, Formula] | None
    ) -> None:
        self.space, self.point, self.at, self.formulas = space, point, at, formulas

    def __call__(self, name: str, analysed: float | None) -> float | None:
        """`analysed` is the model's own value, which stands in where it has no function."""
        if self.formulas is None:
            own = (
                self.space.own_function(self.point, name)
                if self.space.ranges and analysed is not None
                else None
            )
            return analysed if own is None else self._called(own)
        formula = self.formulas[name]
        if callable(formula) and not isinstance(formula, sp.Basic):
            return self._called(formula)
        expr = _read(formula) if isinstance(formula, str) else sp.S.One * formula
        exact = expr.subs({symbol: self._value(str(symbol)) for symbol in expr.free_symbols}).doit()
        number = as_float(exact)
        return math.inf if exact == sp.oo else math.nan if number is None else number

    def _called(self, formula: Callable[..., Any]) -> float:
        keywords: dict[str, sp.Expr] = {}
        for name, parameter in inspect.signature(formula).parameters.items():
            if parameter.kind is parameter.VAR_KEYWORD:
                keywords |= {"lambda_" if n == "lambda" else n: self._value(n) for n in self._numbers()}
            elif parameter.default is parameter.empty or canonical_name(name) in self._numbers():
                keywords[name] = self._value(canonical_name(name))
        return float(formula(**{name: int(v) if v.is_Integer else float(v) for name, v in keywords.items()}))

    def _numbers(self) -> dict[str, sp.Expr]:
        symbols, numbers = Symbols(self.at._source), {}
        for name in symbols.values:
            with suppress(InputError):
                if getattr(value := symbols.value_of(name), "is_number", False):
                    numbers[name] = value
        return numbers

    def _value(self, name: str) -> sp.Expr:
        """A parameter's value, or that of one of the model's abbreviations, such as rho."""
        numbers = self._numbers()
        for spelling in (name, name.replace("_", "")):
            if spelling in numbers:
                return numbers[spelling]
        with suppress(InputError):
            unset = {n: n for n in numbers if not numbers[n].is_Integer or n in ("lambda", "mu")}
            derivation = start_derivation(load(self.at, unset), exact=True)
            if sp.Symbol(name) in derivation.abbreviations:
                return derivation.expand(sp.Symbol(name)).xreplace({sp.Symbol(n): numbers[n] for n in unset})
        fix = f"Its parameters are {', '.join(numbers)}; in Python, lambda is lambda_."
        raise InputError(f"the formula uses '{name}', which the model does not set", fix=fix)


def _against_exact(at: Model, names: list[str], claim: _Claims, tolerance: float) -> list[str]:
    faults, compared = [], False
    for name, result in solve(at, measures=names or None).items():
        exact = math.inf if result.expr == sp.oo else result.value
        if exact is None and names:
            fix = "Give its variable a value or a range in over."
            raise InputError(f"{name} is {result.expr}, which is not a number", fix=fix)
        if exact is not None and (claimed := claim(name, exact)) is not None:
            compared = True
            if not math.isclose(
                claimed, exact, rel_tol=tolerance, abs_tol=result.error or 1e-15 * (not exact)
            ):
                faults.append(f"{name}: the formula gives {claimed:.12g}, and the model {exact:.12g}")
    _require_compared(compared)
    return faults


def _against_simulation(
    at: Model, names: list[str], claim: _Claims, tolerance: float, customers: int, seed: int
) -> list[str]:
    """A short run clears most formulas. Only a longer, independent one can convict."""
    run = simulate(at, measures=names or None, customers=customers, seed=seed, compare=claim.formulas is None)
    suspects, compared = {}, False
    for name, estimate in run.items():
        claimed = claim(name, estimate.exact)
        if claimed is None and names:
            raise UnavailableError(f"the model has no value of {name} to test", fix="Give a formula for it.")
        if claimed is not None and (names or not estimate.approximation):
            compared = True
            if not _excess(estimate, claimed, tolerance) <= _SUSPICIOUS * (estimate.high - estimate.estimate):
                suspects[name] = claimed
    _require_compared(compared)
    if not suspects:
        return []
    run = simulate(at, measures=suspects, customers=_LONGER * customers, seed=seed + 1, compare=False)
    return [
        f"{name}: the formula gives {suspects[name]:.6g}, and simulation {e.estimate:.6g} "
        f"(95% interval {e.low:.6g} to {e.high:.6g})"
        for name, e in run.items()
        if not _excess(e, suspects[name], tolerance) <= e._tolerance
    ]


def _excess(estimate: Estimate, claimed: float, tolerance: float) -> float:
    return abs(claimed - estimate.estimate) - tolerance * abs(estimate.estimate)


def _require_compared(compared: bool) -> None:
    if not compared:
        raise UnavailableError("the model has no measure of its own to test", fix="Give formulas.")


def _is_stable(model: Model) -> bool:
    require_numbers(model, "a test")
    try:
        with suppress(UnavailableError):
            start_derivation(model, exact=False)
    except UnstableError:
        return False
    return True


def _read(text: str) -> sp.Expr:
    """As a model file would read it, where a run of letters is one name; or else as a document would."""
    with suppress(InputError):
        if "\\" not in text:
            return read_arithmetic(text)
    from derive.notation.reading import read

    return read(text.strip().strip("$"))


def _shown(value: Any) -> str:
    return str(float(value)) if isinstance(value, Fraction) and 10**9 % value.denominator == 0 else str(value)
