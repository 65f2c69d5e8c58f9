from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive.testing import assert_agrees

TIMES = st.sampled_from(["exp(2)", "det(1/2)", "uniform(0, 1)", "erlang(3, 4)"])
SLOTS = st.sampled_from(["det(1)", "mix(1/2, det(1), 1/2, det(2))", "poisson(1)"])
LOADS = st.sampled_from([Fraction(0), Fraction(1, 20), Fraction(1, 8)])
DISCIPLINES = st.sampled_from(["gated", "exhaustive"])


def stations(arrivals, times):
    others = {"service": times, "switchover": times | st.just("det(0)"), "discipline": DISCIPLINES}
    return st.lists(st.fixed_dictionaries(arrivals | others), min_size=1, max_size=3)


def ring(*rows, **more):
    return {"model": "token-ring", "station": list(rows), **more}


@settings(max_examples=8)
@given(stations({"rate": LOADS}, TIMES))
def test_numeric_functions_agree_in_continuous_time(rows):
    model = ring({"rate": "a", "service": "exp(1)", "switchover": "exp(3)"}, *rows)
    measures = ["mean_wait.1", "mean_cycle", "var_cycle.2", "var_polled.1"]
    assert_agrees(model, over={"a": (0.2, 0.4)}, measures=measures, examples=1, customers=100_000)


@settings(max_examples=8)
@given(stations({"arrivals": LOADS.map("poisson({})".format) | st.just("bernoulli(1/9)")}, SLOTS))
def test_every_measure_agrees_in_slotted_time(rows):
    first = {"arrivals": "geometric(5/6)", "service": "det(1)", "switchover": "det(1)"}
    assert_agrees(ring(first, *rows), customers=100_000)


@pytest.mark.parametrize("discipline", ["gated", "exhaustive"])
@pytest.mark.parametrize(
    "arrivals", [("rate", "1/4", "1/8"), ("arrivals", "geometric(4/5)", "bernoulli(1/5)")]
)
def test_a_ring_with_no_switchover_time_agrees(discipline, arrivals):
    key, first, second = arrivals
    rows = {key: first, "service": "det(1)"}, {key: second, "service": "det(2)"}
    assert_agrees(ring(*rows, switchover="det(0)", discipline=discipline), customers=200_000)


def test_empty_cycles_are_passed_over_without_bias():
    model = {"model": "token-ring", "N": 3, "rate": "1/10", "service": "exp(1)", "switchover": "det(1/10^6)"}
    assert_agrees(model, measures=["mean_wait", "mean_cycle", "mean_polled"], customers=100_000)


def test_limited_service_agrees_with_the_formula_for_stations_alike():
    # Takagi (1985): (N lambda b2 + r (N + rho)) / (2 (1 - rho - N lambda r)), for a constant switchover r.
    model = {
        "model": "token-ring",
        "discipline": "limited",
        "N": 4,
        "service": "exp(1)",
        "switchover": "det(1/4)",
    }
    wait = "(8*rate + (4 + 4*rate)/4) / (2*(1 - 5*rate))"
    assert_agrees(model, {"mean_wait": wait}, over={"rate": [0.1]}, customers=200_000)


def test_one_exhaustive_station_with_a_buffer_blocks_like_the_classical_queue():
    model = ring(
        {"rate": 2, "service": "exp(1)", "switchover": "det(0)", "buffer": 2}, discipline="exhaustive"
    )
    assert_agrees(model, {"blocking.1": "8/15"}, customers=100_000)


@pytest.mark.parametrize("discipline", ["gated", "exhaustive"])
def test_an_overloaded_run_ends_and_says_that_it_grows(discipline):
    model = ring(*[{"rate": 2, "service": "exp(1)", "switchover": "det(1)"}] * 2, discipline=discipline)
    assert derive.simulate(model, customers=20_000, compare=False).growing


def test_a_silent_ring_ends():
    run = derive.simulate(ring({"rate": 0, "switchover": "exp(1)"}), customers=20_000)
    assert run.agrees
    assert run["mean_wait.1"].estimate == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize("switchover", ["det(0)", "det(1)"])
@pytest.mark.parametrize("discipline", ["gated", "exhaustive"])
@pytest.mark.parametrize(("key", "form"), [("rate", "{}"), ("arrivals", "bernoulli({})")])
def test_a_silent_station_has_the_wait_of_a_message_that_might_come(key, form, discipline, switchover):
    rows = [{key: form.format(rate)} for rate in ("1/8", "0", "1/5")]
    model = ring(*rows, service="det(2)", switchover=switchover, discipline=discipline)
    assert_agrees(model, measures="mean_wait.2", customers=100_000)
