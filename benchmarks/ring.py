"""The token ring: one unknown a station against all the second moments, and long rings as whole commands."""

import json
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from flint import fmpq, fmpq_mat

import derive
from benchmarks.harness import Row, call, command

_GIGABYTE = 1024


def _rates(size: int) -> list[fmpq]:
    """Unequal, with a total load of 4/5 when service takes unit time."""
    shares = [1 + 7 * k % 10 for k in range(size)]
    return [fmpq(4 * share, 5 * sum(shares)) for share in shares]


def _stations(size: int) -> list[dict[str, str]]:
    return [
        {"rate": str(rate), "service": "exp(1)", "switchover": f"exp({10 + k % 3})"}
        for k, rate in enumerate(_rates(size))
    ]


def derived_waits(size: int) -> list[fmpq]:
    names = [f"mean_wait.{k + 1}" for k in range(size)]
    solution = derive.solve({"model": "token-ring", "station": _stations(size)}, measures=names)
    return [fmpq(result.expr.p, result.expr.q) for result in solution.values()]


def full_system_waits(size: int) -> list[fmpq]:
    """The same, from V = A V A' + B as N(N+1)/2 equations for `fmpq_mat.solve`."""
    loads, switchovers = _rates(size), [fmpq(1, 10 + k % 3) for k in range(size)]
    cycle = sum(switchovers) / (1 - sum(loads))
    noise = [2 * load + mean**2 / cycle for load, mean in zip(loads, switchovers, strict=True)]
    stations = range(size)
    this_cycle = fmpq_mat([[int(i == j) - loads[i] * (j < i) for j in stations] for i in stations]).inv()
    a = (this_cycle * fmpq_mat([[loads[i] * (j >= i) for j in stations] for i in stations])).tolist()
    b = this_cycle * fmpq_mat([[noise[i] * (i == j) for j in stations] for i in stations])
    b = b * this_cycle.transpose()
    pairs = [(i, j) for i in stations for j in stations if i <= j]
    matrix = [
        [int((i, j) == (k, m)) - a[i][k] * a[j][m] - a[i][m] * a[j][k] * (k != m) for k, m in pairs]
        for i, j in pairs
    ]
    solved = fmpq_mat(matrix).solve(fmpq_mat([[b[i, j]] for i, j in pairs]))
    variances = [(solved[pairs.index((i, i)), 0] - noise[i]) / loads[i] ** 2 for i in stations]
    return [(1 + load) * (variance + cycle) / 2 for load, variance in zip(loads, variances, strict=True)]


def rows() -> Iterator[Row]:
    if derived_waits(8) != full_system_waits(8):
        raise RuntimeError("the two methods give different waits")
    ours, full = (
        call(partial(waits, 32), warm_up=partial(waits, 8)) for waits in (derived_waits, full_system_waits)
    )
    yield Row("Exact mean waits, 32 stations", ours, "python-flint, 528 equations", full, target=20)
    with tempfile.TemporaryDirectory() as folder:
        for size, options in ((64, ()), (1000, ("--float",))):
            path = Path(folder, f"ring-{size}.toml")
            tables = ("".join(f"{k} = {json.dumps(v)}\n" for k, v in row.items()) for row in _stations(size))
            path.write_text("[[station]]\n".join(['model = "token-ring"\n', *tables]), encoding="utf-8")
            cost = command("-m", "derive", "solve", str(path), *options)
            yield Row(f"`{' '.join(['derive solve', path.name, *options])}`", cost, most_megabytes=_GIGABYTE)
