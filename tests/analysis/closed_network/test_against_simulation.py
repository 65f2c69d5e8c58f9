import pytest

import derive
from derive.testing import assert_agrees


@pytest.mark.parametrize("seed", range(4))
def test_closed_and_semiclosed_networks(random_network, seed):
    assert_agrees(random_network(seed, semiclosed=seed > 0), customers=100_000, seed=seed)


def test_a_mixed_network_feels_only_mean_service_times_where_servers_are_shared():
    model = {
        "model": "closed-network",
        "station": [
            {"discipline": "ps", "servers": 2, "service": "det(1)"},
            {"discipline": "lcfs", "service": "erlang(3, 6)"},
            {"servers": "inf", "service": "uniform(1, 3)"},
            {"servers": 2, "service": "exp(2)"},
        ],
        "chain": [
            {
                "name": "a",
                "population": 4,
                "routing": {1: {2: "1/2", 3: "1/2"}, 2: {4: 1}, 3: {1: 1}, 4: {1: 1}},
            },
            {"name": "b", "rate": "x", "route": [4, 1, 2], "service": {1: "exp(3)"}},
        ],
    }
    assert_agrees(model, over={"x": ["1/5", "1"]}, examples=2, customers=200_000)


def test_without_product_form_the_balance_equations_agree():
    model = {
        "model": "closed-network",
        "method": "balance",
        "station": [{"discipline": "fcfs"}, {"discipline": "fcfs", "servers": 2}],
        "chain": [
            {"name": "a", "population": 2, "demand": {1: 1, 2: 4}},
            {"name": "b", "population": 2, "demand": {1: 3, 2: 1}},
        ],
    }
    assert_agrees(model, customers=200_000)


def test_constant_service_is_simulated_though_it_cannot_be_solved():
    stations = [{"service": "det(2)"}, {"service": "det(1)"}]
    model = {
        "model": "closed-network",
        "station": stations,
        "chain": [{"name": "c", "population": 2, "route": [1, 2]}],
    }
    run = derive.simulate(model, customers=10_000)
    assert run["throughput.c"].estimate == pytest.approx(1 / 2)
    assert "no product form" in run.notes[0]
