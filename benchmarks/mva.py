"""Mean value analysis in floats, beside line-solver's Python function, and at ten times the size."""

import math
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Cost, Row, call

STATIONS, CHAINS, POPULATION = 10, 4, 20
# Ours takes too short a time to measure once.
REPEATS = 10


def rows() -> Iterator[Row]:
    call(_require_same_answers)
    ours = _ours(STATIONS, POPULATION)
    peer = call(partial(_in_line_solver, POPULATION), warm_up=partial(_in_line_solver, 1))
    work = f"Mean value analysis, {STATIONS} stations, {CHAINS} chains of {POPULATION}"
    yield Row(work, ours, "line-solver", peer, target=100)
    # 37^4 population vectors are 9.6 times 21^4.
    yield Row("The same with ten times the population vectors", _ours(STATIONS, 36), "a tenth", ours)
    yield Row("The same with ten times the stations", _ours(10 * STATIONS, POPULATION), "a tenth", ours)
    yield Row(f"The same with {CHAINS} chains of 50", _ours(STATIONS, 50), most_megabytes=400)


def _demands(stations: int) -> list[list[int]]:
    return [[1 + (3 * i + 5 * r + i * r) % 7 for r in range(CHAINS)] for i in range(stations)]


def _ours(stations: int, population: int) -> Cost:
    """The whole of `derive.solve`: reading the model, the recursion, and every usual measure."""
    work = partial(_in_derive, stations, population, REPEATS)
    return call(work, warm_up=partial(_in_derive, stations, 1)).per(REPEATS)


def _in_derive(stations: int, population: int, repeats: int = 1) -> list[float]:
    import derive

    demands = _demands(stations)
    chains = [
        {
            "name": f"c{r}",
            "population": population,
            "demand": {i + 1: row[r] for i, row in enumerate(demands)},
        }
        for r in range(CHAINS)
    ]
    model = {"model": "closed-network", "station": [{}] * stations, "chain": chains}
    for _ in range(repeats):
        solution = derive.solve(model, exact=False)
    return [solution[f"throughput.c{r}"].value for r in range(CHAINS)]


def _in_line_solver(population: int) -> list[float]:
    import numpy as np
    from line_solver.api.pfqn.mva import pfqn_mva

    throughputs, *_ = pfqn_mva(np.array(_demands(STATIONS), float), np.full(CHAINS, population))
    return list(throughputs.ravel())


def _require_same_answers() -> None:
    if not all(map(math.isclose, _in_derive(STATIONS, 3), _in_line_solver(3))):
        raise RuntimeError("derive and line-solver give different throughputs")
