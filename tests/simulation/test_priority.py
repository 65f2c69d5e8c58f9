import math

import pytest

import derive


def model(*classes, **keys):
    rows = [dict(zip(("rate", "service", "slope"), row, strict=False)) for row in classes]
    return {"model": "priority", "class": rows, **keys}


@pytest.mark.parametrize("preemptive", [False, True])
@pytest.mark.parametrize("discipline", ["fixed", "delay-dependent"])
def test_simulation_meets_analysis(discipline, preemptive):
    classes = (0.3, "det(1)", 3), (0.2, "exp(1)", 1), (0.1, "exp(2)", 1), (0.1, "uniform(1, 3)", 0)
    run = derive.simulate(model(*classes, discipline=discipline, preemptive=preemptive), customers=400_000)
    assert all(estimate.exact is not None for estimate in run.values())
    assert run.agrees


def test_a_class_of_rate_zero_is_sampled_without_disturbing_the_rest():
    run = derive.simulate(model((0.3, "exp(1)", 3), (0, "det(5)", 2), (0.3, "det(1)", 1)), customers=400_000)
    assert run["mean_delay.2"].exact is not None
    assert run["throughput.2"].estimate == 0
    assert run.agrees


@pytest.mark.parametrize("preemptive", [False, True])
@pytest.mark.parametrize("rate", [0.35, 1000])
def test_in_overload_only_the_classes_that_clear_are_finite(preemptive, rate):
    classes = (0.3, "det(1)"), (rate, "uniform(0, 4)"), (0.1, "exp(1)")
    run = derive.simulate(model(*classes, preemptive=preemptive), customers=400_000)
    assert run["mean_wait.1"].exact is not None
    assert run["mean_wait.2"].estimate == run["mean_wait.3"].estimate == math.inf
    assert run.agrees
    assert not run.growing


def test_restart_repeats_the_interrupted_work():
    run = derive.simulate(model((0.5, "exp(2)"), (0.2, "det(1)"), preemptive="restart"), customers=400_000)
    # A service of length 1 needs that long a gap between interruptions, which come at rate 1/2.
    spent = (math.exp(0.5) - 1) / 0.5
    assert run["utilization.2"].estimate == pytest.approx(0.2 * spent, rel=0.02)
    assert run["mean_delay.1"].estimate == pytest.approx(1 / (2 - 0.5), rel=0.02)


def test_restart_can_swamp_a_class_whose_load_would_clear():
    run = derive.simulate(model((1, "exp(10)"), (0.2, "det(3)"), preemptive="restart"), customers=50_000)
    assert math.isfinite(run["mean_wait.1"].estimate)
    assert run["mean_wait.2"].estimate == math.inf


def test_with_no_arrivals_there_is_nothing_to_run():
    with pytest.raises(derive.InputError, match="rate above 0"):
        derive.simulate(model((0, "exp(1)")))
