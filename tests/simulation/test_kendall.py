import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive import InputError, simulate, solve
from derive.testing import assert_agrees

SERVICES = ["det(1)", "uniform(0, 2)", "gamma(1/2, 1/2)", "mix(1/4, coxian(1, 1/2, 3), 3/4, erlang(2, 3))"]


@pytest.mark.parametrize(
    ("model", "over"),
    [
        ("M/M/c", {"c": (1, 6), "lambda": (0.2, 2)}),
        ("M/M/c/K", {"c": (1, 4), "K": (4, 9), "lambda": (0.5, 5)}),
        ("M/M/c/K/N", {"c": (1, 3), "K": (3, 5), "N": (5, 9), "lambda": (0.1, 1)}),
        ("M/D/inf", {"lambda": (0.5, 30)}),
        ("M/E3/c/c/9", {"c": (1, 5), "lambda": (0.1, 1)}),
        ("M/Ek/1", {"k": (1, 5), "lambda": (0.1, 0.7)}),
        ("E2/M/1", {"lambda": (0.3, 0.7)}),
        ("(M/M/2):(SIRO/6/inf)", {"lambda": (0.5, 3)}),
    ],
)
@settings(max_examples=2)
@given(seed=st.integers(0, 1000))
def test_the_numeric_functions_agree_with_simulation(model, over, seed):
    assert_agrees(model, over=over | {"mu": 1}, examples=1, customers=100_000, seed=seed)


@pytest.mark.parametrize("service", SERVICES)
def test_any_service_time_agrees_with_simulation(service):
    assert_agrees("M/G/1", over={"lambda": (0.1, 0.6), "service": service}, examples=1, customers=200_000)


def test_distributions_are_simulated_on_request():
    names = ["percentile_wait.95", "moment_delay.3", "cdf_delay", "lst_wait", "pmf_number", "pgf_number"]
    point = {"t": 1.5, "s": 1, "n": 2, "z": 0.5}
    run = simulate("M/M/2/6", {"lambda": 1.5, "mu": 1, **point}, measures=names, customers=200_000)
    assert run.agrees
    assert all(e.exact is not None and e.high - e.low < 0.1 * e.exact for e in run.values())
    with pytest.raises(InputError, match="Add t="):
        simulate("M/M/1", {"lambda": 1, "mu": 2}, measures="cdf_wait")


@pytest.mark.parametrize(("order", "factor"), [("LCFS", "1/(1 - rho)"), ("SIRO", "1/(1 - rho/2)")])
def test_the_order_of_service_scales_the_second_moment_of_the_wait(order, factor):
    """Takács (1963)."""
    formula = f"{factor} * 2*rho/(1 - rho)^2"
    assert_agrees(f"M/M/1/{order}", {"moment_wait.2": formula}, over={"lambda": 0.5, "mu": 1})


def test_clockwork_never_queues_and_overload_is_reported():
    assert simulate("D/D/2", {"lambda": 1.9, "mu": 1}, customers=1_000)["mean_wait"].high == 0
    assert simulate("M/D/2", {"lambda": 2.5, "mu": 1}, customers=50_000, compare=False).growing


@pytest.mark.parametrize(("load", "customers"), [(0.5, 20_000), (0.95, 200_000)])
def test_intervals_cover_about_95_times_in_100(load, customers):
    model = solve("M/M/1", {"lambda": load, "mu": 1}).model
    exact, runs = load / (1 - load), 200
    found = (
        simulate(model, customers=customers, seed=seed, compare=False)["mean_wait"] for seed in range(runs)
    )
    assert 0.9 <= sum(e.low <= exact <= e.high for e in found) / runs <= 0.99
