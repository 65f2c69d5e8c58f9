"""Kendall's queues: the general simulator beside Ciw, and how simulation and analysis grow."""

from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Cost, Row, call

LOAD = 0.8


def rows() -> Iterator[Row]:
    peer = call(partial(_ciw, 50_000), warm_up=partial(_ciw, 100)).per(50_000)
    short, long = _simulating(5_000_000), _simulating(50_000_000)
    yield Row("Simulate M/M/1 at load 0.8, per customer", long.per(50_000_000), "Ciw", peer, target=300)
    yield Row("Simulate 50 million customers", long, "a tenth as many", short)
    few, many = (call(partial(_solve, servers), warm_up=partial(_solve, 2)) for servers in (1_000, 10_000))
    yield Row("Solve M/M/10000 exactly", many, "M/M/1000", few)


def _simulating(customers: int) -> Cost:
    return call(partial(_simulate, customers), warm_up=partial(_simulate, 1_000))


def _simulate(customers: int) -> None:
    import derive

    derive.simulate("M/M/1", {"lambda": LOAD, "mu": 1}, customers=customers)


def _solve(servers: int) -> None:
    import derive

    derive.solve(f"M/M/{servers}", {"lambda": servers * 99 // 100, "mu": 1})


def _ciw(customers: int) -> None:
    import ciw

    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(LOAD)],
        service_distributions=[ciw.dists.Exponential(1)],
        number_of_servers=[1],
    )
    ciw.seed(0)
    ciw.Simulation(network).simulate_until_max_customers(customers)
