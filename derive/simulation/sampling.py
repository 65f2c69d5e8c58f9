"""Distributions as rows of one array, so that a compiled simulator draws from any of them."""

from collections.abc import Iterable

import numpy as np
from numba import njit
from numpy.typing import NDArray

from derive.core.errors import UnavailableError
from derive.systems import distributions as d

# A row is (kind, a, b, next row, other row). A draw adds up the rows that it passes through.
_EXPONENTIAL, _CONSTANT, _GAMMA, _UNIFORM, _BRANCH, _POISSON, _GEOMETRIC = range(7)
_END = -1

_Row = tuple[int, float, float, int, int]


def encode(distributions: Iterable[d.Distribution]) -> NDArray[np.float64]:
    """A table in which `draw(table, k, rng)` samples the k-th distribution."""
    wanted = list(distributions)
    rows: list[_Row] = [(_CONSTANT, 0.0, 0.0, _END, _END)] * len(wanted)
    for index, distribution in enumerate(wanted):
        rows[index] = _first_row(distribution, rows)
    return np.array(rows, dtype=np.float64).reshape(-1, 5)


@njit(cache=True, nogil=True, inline="always")
def draw(table: NDArray[np.float64], row: int, rng: np.random.Generator) -> float:
    total = 0.0
    while row != _END:
        kind, a, b, following = table[row, 0], table[row, 1], table[row, 2], table[row, 3]
        if kind == _EXPONENTIAL:
            total += a * rng.standard_exponential()
        elif kind == _CONSTANT:
            total += a
        elif kind == _GAMMA:
            total += b * rng.standard_gamma(a)
        elif kind == _UNIFORM:
            total += a + (b - a) * rng.random()
        elif kind == _POISSON:
            total += rng.poisson(a)
        elif kind == _GEOMETRIC:
            total += rng.geometric(a) - 1
        elif rng.random() >= a:
            following = table[row, 4]
        row = int(following)
    return total


def _first_row(distribution: d.Distribution, rows: list[_Row]) -> _Row:
    """The row at which a draw starts. Rows that it leads to are added to `rows`."""

    def added(row: _Row) -> int:
        rows.append(row)
        return len(rows) - 1

    match distribution:
        case d.Exponential(rate):
            return _EXPONENTIAL, float(1 / rate), 0.0, _END, _END
        case d.Deterministic(value):
            return _CONSTANT, float(value), 0.0, _END, _END
        case d.Gamma(shape, rate):
            return _GAMMA, float(shape), float(1 / rate), _END, _END
        case d.Uniform(low, high):
            return _UNIFORM, float(low), float(high), _END, _END
        case d.Poisson(mean):
            return _POISSON, float(mean), 0.0, _END, _END
        case d.Geometric(p):
            return _GEOMETRIC, float(p), 0.0, _END, _END
        case d.Bernoulli(p):
            return _BRANCH, float(p), 0.0, added((_CONSTANT, 1.0, 0.0, _END, _END)), _END
        case d.Mixture(parts):
            other, remaining = _END, 0
            for weight, part in reversed([pair for pair in parts if pair[0] != 0]):
                remaining += weight
                other = added((_BRANCH, float(weight / remaining), 0.0, added(_first_row(part, rows)), other))
            return rows[other]
        case d.Coxian(rates, onward):
            stage = _first_row(d.Exponential(rates[-1]), rows)
            for rate, p in zip(reversed(rates[:-1]), reversed(onward), strict=True):
                branch = added((_BRANCH, float(p), 0.0, added(stage), _END))
                stage = (_EXPONENTIAL, float(1 / rate), 0.0, branch, _END)
            return stage
    raise UnavailableError(
        "a distribution known only by its moments cannot be simulated", fix="Name one, such as gamma(2, 3)."
    )
