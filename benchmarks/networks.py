"""Simulating an open network, beside Ciw, and at ten times the size."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from benchmarks.harness import Cost, Row, call

STATIONS = 10
CUSTOMERS = 2_000_000
CIW_CUSTOMERS = 10_000
# Customers enter everywhere at rate 1 and make 2.5 visits each, so every station's load is 0.8.
ONWARD = {1: Fraction(2, 5), 3: Fraction(1, 5)}
SERVICE_RATE = Fraction(25, 8)


def rows() -> Iterator[Row]:
    ours = _ours(STATIONS, CUSTOMERS)
    peer = call(partial(_simulate_in_ciw, CIW_CUSTOMERS), warm_up=partial(_simulate_in_ciw, 10))
    work = f"Simulate a {STATIONS}-station open network, per customer"
    yield Row(work, ours, "Ciw", peer.per(CIW_CUSTOMERS), target=100)
    yield Row("The same with ten times the stations", _ours(10 * STATIONS, CUSTOMERS), "a tenth", ours)
    yield Row("The same with ten times the customers", _ours(STATIONS, 10 * CUSTOMERS), "a tenth", ours)


def _ours(stations: int, customers: int) -> Cost:
    """Per customer observed, so the warm-up counts against us."""
    run = partial(_simulate, stations)
    return call(partial(run, customers), warm_up=partial(run, 1_000)).per(customers)


def _routing(stations: int) -> list[dict[int, Fraction]]:
    return [{(k + ahead) % stations: chance for ahead, chance in ONWARD.items()} for k in range(stations)]


def _simulate(stations: int, customers: int) -> None:
    import derive

    model: dict[str, Any] = {"model": "open-network", "station": []}
    for k, routing in enumerate(_routing(stations)):
        model["station"].append(
            {"name": k, "arrivals": 1, "service": f"exp({SERVICE_RATE})", "routing": routing}
        )
    derive.simulate(model, customers=customers, compare=False)


def _simulate_in_ciw(customers: int) -> None:
    import ciw

    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1.0) for _ in range(STATIONS)],
        service_distributions=[ciw.dists.Exponential(float(SERVICE_RATE)) for _ in range(STATIONS)],
        number_of_servers=[1] * STATIONS,
        routing=[[float(row.get(k, 0)) for k in range(STATIONS)] for row in _routing(STATIONS)],
    )
    ciw.seed(0)
    ciw.Simulation(network).simulate_until_max_customers(customers, method="Arrive")
