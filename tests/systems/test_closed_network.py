import pytest

import derive
from derive.core.errors import InputError


def network(chain, station=None, **more):
    stations = [{"name": "a", "service": "exp(1)", **(station or {})}, {"name": "b", "service": "exp(2)"}]
    return {"model": "closed-network", "station": stations, "chain": [{"name": "c", **chain}], **more}


def throughput(model):
    return derive.solve(model)["throughput.c"].expr


def test_three_ways_to_say_one_cycle():
    ways = [
        {"demand": {"a": 1, "b": "1/2"}},
        {"route": ["a", "b"]},
        {"routing": {"a": {"b": 1}, "b": {"a": 1}}},
    ]
    assert len({throughput(network({"population": 3, **way})) for way in ways}) == 1


def test_cycles_are_counted_at_the_start():
    chain = {"population": 2, "routing": {"a": {"a": "2/3", "b": "1/3"}, "b": {"a": 1}}}
    assert throughput(network(chain)) == 3 * throughput(network(chain | {"start": "b"}))


def test_a_chain_with_nobody_in_it_changes_nothing():
    model = network({"population": 2, "route": ["a", "b"]})
    idle = {"name": "d", "population": 0, "route": ["a"], "service": {"a": "det(5)"}}
    assert throughput(model | {"chain": [*model["chain"], idle]}) == throughput(model)


def test_a_chain_may_share_a_stations_name():
    model = network({"name": "a", "population": 1, "route": ["b", "a", "a"]})
    found = derive.solve(model)
    assert (found["throughput.a"].value, found["mean_number.a"].value) == (0.4, 0.8)


ONE = {"population": 1, "route": ["a"]}


def test_a_chain_that_would_hold_a_preempting_server_for_ever_is_refused():
    model = network(ONE, {"discipline": "lcfs"})
    model["chain"].append({"name": "d", "population": 1, "route": ["a", "b"]})
    with pytest.raises(InputError, match="never leaves 'a'"):
        derive.load(model)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (network({"route": ["a"]}), "'population' is missing"),
        (network({"population": 1}), "goes nowhere"),
        (network(ONE | {"population": "N"}), "whole number"),
        (network(ONE | {"population": 0}), "empty"),
        (network(ONE | {"population": 10**6}), "limit of 100,000"),
        (network(ONE | {"population": [1, 2]}), "Give the chain a rate"),
        (network(ONE | {"rate": 1}), r"\[least, most\]"),
        (network(ONE | {"rate": 1, "population": [2, 2]}), "least below most"),
        (network(ONE | {"demand": {"a": 1}}), "cannot be given with demand"),
        (network({"population": 1, "demand": {"aa": 1}}), "Did you mean 'a'"),
        (network({"population": 1, "demand": {"a": -1}}), "above 0"),
        (network({"population": 1, "demand": {"a": 0}}), "0 everywhere"),
        (network({"population": 1, "routing": {"a": {"b": "1/2"}}}), "add up to 1/2"),
        (network({"population": 1, "routing": {"a": {"b": 1}, "b": {"b": 1}}}), "never return to 'a'"),
        (network({"rate": 1, "routing": {"a": {"a": 1}}}), "never leave"),
        (network(ONE, {"speeds": [1, 0]}), "a speed is 0"),
        (network(ONE, {"speeds": [1], "servers": 2}), "cannot be given with servers"),
        (network(ONE, {"discipline": "lcfs", "servers": 2}), "must be 1"),
        (network(ONE, total_population=[0, 5]), "room to vary"),
        (network(ONE | {"population": 2}, {"service": "det(1)"}), "no product form"),
        (network({"population": 1, "demand": {"a": "x"}}, method="heuristic"), "needs a number for x"),
    ],
)
def test_bad_input(model, message):
    with pytest.raises(InputError, match=message):
        derive.solve(model)
