"""The first road: from a model to its results by analysis."""

import math
from collections.abc import Iterable, Mapping

import sympy as sp

from derive.core.derivation import Derivation, Measure, Numeric
from derive.core.errors import InputError, UnavailableError
from derive.models.model import Model, ModelLike, Settings, load, require_numbers
from derive.models.solution import Result, Solution, as_float
from derive.notation.plain import plain_text


def solve(
    model: ModelLike,
    settings: Settings | None = None,
    *,
    measures: str | Iterable[str] | None = None,
    exact: bool = True,
) -> Solution:
    """Derive a model's measures. What the settings leave unset stays a symbol.

    `measures` names those wanted; by default, the usual ones. With `exact=False` the answers are
    floats with an error estimate, which is much faster for a large model.
    """
    model = load(model, settings)
    if not exact:
        require_numbers(model, "an answer in floats")
    derivation = start_derivation(model, exact=exact)
    results = {}
    if measures is not None:
        for name in [measures] if isinstance(measures, str) else measures:
            results[name] = result_of(derivation.find(name), derivation, model, exact=exact)
    else:
        for measure in [measure for measure in derivation.measures.values() if measure.default]:
            try:
                results[measure.name] = result_of(measure, derivation, model, exact=exact)
            except UnavailableError as error:
                derivation.notes.append(f"{measure.name} is left out: {error}")
    return Solution(
        model,
        _assumptions(derivation),
        dict(derivation.abbreviations),
        tuple(derivation.steps),
        tuple(dict.fromkeys(derivation.notes)),
        results,
        tuple(dict.fromkeys(derivation.algorithms)),
    )


def start_derivation(model: Model, *, exact: bool) -> Derivation:
    derivation = Derivation(point=model._point)
    derivation.assume(*model._conditions)
    model._family.analyse(model._system, derivation, exact=exact)
    return derivation


def result_of(measure: Measure, derivation: Derivation, model: Model, *, exact: bool) -> Result:
    answer = measure.compute()
    domain = [condition.xreplace(model._point) for condition in measure.domain]
    if sp.false in domain:
        wanted = " and ".join(map(plain_text, measure.domain))
        raise InputError(f"{measure.name} is not defined there", fix=f"It needs {wanted}.")
    short = expr = error = None
    value: float | None
    if isinstance(answer, Numeric):
        value, error = float(answer.value), float(answer.error)
    else:
        short = _at(sp.S.One * answer, model._point)
        expr = derivation.expand(short)
        value = as_float(expr)
        if not exact and value is not None:
            expr, error = None, math.ulp(value)
    return Result(
        measure.name,
        measure.meaning,
        expr,
        value if value is not None and math.isfinite(value) else None,
        error,
        (*_assumptions(derivation), *(condition for condition in domain if condition is not sp.true)),
        measure.approximate,
        measure.symbol.xreplace(model._point),
        short,
        dict(derivation.abbreviations),
    )


def _at(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    for variable, value in point.items():
        if formula.has(variable):
            direct = formula.subs(variable, value)
            # A transform is often 0/0 at z = 1 or s = 0.
            formula = sp.limit(formula, variable, value) if direct.has(sp.nan, sp.zoo) else direct
    return formula


def _assumptions(derivation: Derivation) -> tuple[sp.Basic, ...]:
    return tuple(dict.fromkeys(derivation.expand(condition) for condition in derivation.assumptions))
