import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import derive
from derive.core.errors import UnavailableError
from derive.testing import assert_agrees

TRIANGLE = {
    "model": "message-network",
    "message_length": "1/2",
    "propagation": "1/100",
    "channel": [
        {"name": "AB", "from": "A", "to": "B", "capacity": 6},
        {"name": "BC", "from": "B", "to": "C", "capacity": 5, "cost": 2},
        {"name": "AC", "from": "A", "to": "C", "capacity": 3, "cost": 3},
    ],
    "flow": [
        {"rate": 6, "paths": [["A", "B", "C"], ["A", "C"]], "split": ["2/3", "1/3"]},
        {"rate": 3, "path": ["B", "C"]},
    ],
}
STAR = {"model": "message-network", "nodes": 5, "traffic": "uniform", "topology": "star", "message_length": 1}
TANDEM = {"model": "message-network", "topology": "tandem", "nodes": 3, "capacity": 1, "message_length": 1}


def value(model, name, **settings):
    return derive.solve(model, settings, measures=name)[name].expr


def test_delay_overall_and_by_path():
    assert value(TRIANGLE, "mean_delay") == sp.Rational(1039, 2700)
    assert value(TRIANGLE, "mean_hops") == sp.Rational(13, 9)
    long, short = value(TRIANGLE, "path_delay.A-B-C"), value(TRIANGLE, "path_delay.A-C")
    assert long == sp.Rational(1, 8) + sp.Rational(1, 3) + sp.Rational(2, 100)
    assert value(TRIANGLE, "mean_delay.A-C") == (2 * long + short) / 3


def test_only_results_that_rest_on_independence_are_labelled():
    kept = derive.solve(TRIANGLE)
    assert "independence" in kept["mean_delay"].approximation
    assert not any(kept[name].approximation for name in ("mean_hops", "utilization.BC", "path_delay.A-C"))
    assert not derive.solve(TRIANGLE, {"lengths": "redrawn"})["mean_delay"].approximation


def test_the_square_root_rule_is_the_numerical_optimum():
    found = derive.solve(TRIANGLE, {"assign": "square-root"})
    load, cost = np.array([2, 3.5, 1]), np.array([1, 2, 3])
    spent = {"type": "eq", "fun": lambda capacity: cost @ capacity - 25}
    best = minimize(lambda c: sum(load / (c - load)), [6, 5, 3], constraints=spent, tol=1e-12).x
    assert [found[f"capacity.{name}"].value for name in ("AB", "BC", "AC")] == pytest.approx(best, rel=1e-4)
    assert found["mean_delay"].expr == found["assigned_delay.square-root"].expr


@pytest.mark.parametrize("rule", ["proportional", "identical"])
def test_the_other_rules_spend_the_budget_and_do_worse(rule):
    found = derive.solve(TRIANGLE, {"assign": rule})
    assert sum(cost * found[f"capacity.{n}"].expr for cost, n in enumerate(("AB", "BC", "AC"), start=1)) == 25
    assert found["mean_delay"].value > found["assigned_delay.square-root"].value


def test_a_rule_that_overloads_a_channel_has_infinite_delay():
    assert value(TRIANGLE, "assigned_delay.identical", budget=15) == sp.oo
    with pytest.raises(derive.UnstableError, match="'BC'"):
        derive.solve(TRIANGLE, {"budget": 15, "assign": "identical"})
    with pytest.raises(derive.UnstableError, match="budget"):
        derive.solve(TRIANGLE, {"budget": 12})


def test_the_assignment_in_symbols():
    gamma, budget = sp.symbols("gamma budget")
    hops = sp.Rational(8, 5)
    assert (
        sp.cancel(value(STAR, "mean_delay", assign="square-root") - 8 * hops / (budget - hops * gamma)) == 0
    )


def test_the_star_is_best_when_idle_and_the_full_net_when_busy():
    def delays(gamma):
        return [value(STAR, "mean_delay", budget=1, gamma=gamma, topology=share) for share in (0, 0.5, 1)]

    idle, busy = delays(0.01), delays(0.6)
    assert idle[0] == min(idle)
    assert busy[2] == min(busy)


def test_priorities_conserve_the_mean_delay():
    found = derive.solve(TRIANGLE, {"priorities": ["1/4", "3/4"]})
    high, low = found["priority_delay.1"].expr, found["priority_delay.2"].expr
    assert high < low
    assert (high + 3 * low) / 4 == value(TRIANGLE, "mean_delay")


@settings(max_examples=5, derandomize=True, deadline=None)
@given(
    st.sampled_from([0, 0.4, "ring", "tandem"]), st.sampled_from(["square-root", "proportional", "identical"])
)
def test_redrawn_lengths_agree_with_simulation(topology, rule):
    model = TANDEM if topology == "tandem" else STAR
    model = model | {
        "topology": topology,
        "assign": rule,
        "budget": 10,
        "lengths": "redrawn",
        "propagation": 0.3,
    }
    measures = ["mean_delay", "mean_number", "mean_delay.1-3"]
    assert_agrees(model, over={"gamma": (1, 3)}, measures=measures, examples=1, customers=100_000)


def test_priorities_on_one_channel_agree_with_simulation():
    model = TANDEM | {"nodes": 2, "gamma": 0.7, "priorities": ["1/2", "1/4", "1/4"]}
    run = derive.simulate(model, customers=300_000)
    assert run.agrees
    assert run["priority_delay.3"].approximation is None


def test_kept_lengths_shorten_the_second_queue_of_a_busy_tandem():
    second = derive.simulate(TANDEM, {"gamma": 0.8}, customers=300_000)["channel_delay.2-3"]
    assert second.high < 0.85 * second.exact


def test_the_histogram_of_one_queue_is_exponential():
    histogram = {"width": 1, "bins": 3, "channel": "1-2"}
    run = derive.simulate(TANDEM, {"gamma": 0.5, "histogram": histogram}, customers=300_000)
    shares = [run[f"histogram.{name}"].estimate for name in ("0..1", "1..2", "2..3", "3..inf")]
    assert shares == pytest.approx(-np.diff([*np.exp(-np.arange(4) / 2), 0]), abs=0.01)


def test_alternate_routing_over_parallel_channels_is_a_two_server_queue():
    model = {
        "model": "message-network",
        "message_length": 1,
        "capacity": 1,
        "channel": [{"name": name, "from": "A", "to": "B"} for name in "xy"],
        "flow": [{"rate": 1, "from": "A", "to": "B"}],
        "routing": {"A": {"B": "B"}},
    }
    with pytest.raises(UnavailableError, match="simulate"):
        derive.solve(model)
    assert derive.simulate(model, customers=300_000)["mean_delay"].estimate == pytest.approx(4 / 3, rel=0.02)


def test_an_alternate_route_relieves_an_overloaded_channel():
    model = TRIANGLE | {"flow": [{"rate": 7, "from": "A", "to": "C"}], "routing": {"A": {"C": ["C", "B"]}}}
    with pytest.raises(derive.UnstableError):
        derive.solve(model, {"choices": 1})
    run = derive.simulate(model, customers=100_000)
    assert not run.growing
    assert 1 < run["mean_hops"].estimate < 2


def test_constant_lengths_never_wait_at_the_second_channel():
    run = derive.simulate(TANDEM, {"gamma": 0.5, "message_length": "det(1)"}, customers=20_000)
    assert run["channel_delay.2-3"].estimate == pytest.approx(1)


def test_too_many_roots_are_left_to_floats(monkeypatch):
    monkeypatch.setattr("derive.analysis.message_network.assignment.MAX_EXACT_ROOTS", 2)
    flows = [{"rate": rate, "path": [k, k + 1]} for k, rate in enumerate((1, 4, 9), start=1)]
    net = {"model": "message-network", "topology": "ring", "nodes": 4, "flow": flows}
    net |= {"message_length": 1, "budget": 20}
    with pytest.raises(derive.InputError, match="--float"):
        derive.solve(net)
    assert derive.solve(net, exact=False)["mean_delay"].value == pytest.approx((1 + 2 + 3) ** 2 / (14 * 6))
    assert derive.solve(net, {"assign": "proportional"})["mean_delay"].expr == sp.Rational(1, 2)
