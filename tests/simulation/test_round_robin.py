import pytest

import derive


@pytest.mark.parametrize("arrivals", ["late", "early"])
@pytest.mark.parametrize(
    ("rate", "sigma", "quanta"), [(0.6, 0.5, 1), (0.6, 0.5, 3), (1, 0, 200), (0.001, 0.999, 500)]
)
def test_simulation_meets_analysis(arrivals, rate, sigma, quanta):
    settings = {"lambda": rate, "Q": 0.5, "sigma": sigma, "n": quanta, "arrivals": arrivals}
    run = derive.simulate("round-robin", settings, customers=300_000)
    assert len(run) == 6
    assert all(estimate.exact is not None for estimate in run.values())
    assert run.agrees


def test_an_unstable_run_ends_and_says_so():
    settings = {"lambda": 0.9, "Q": 1, "sigma": 0.5, "n": 1000}
    assert derive.simulate("round-robin", settings, customers=10_000, compare=False).growing


@pytest.mark.parametrize(("change", "message"), [({"lambda": 0}, "chance"), ({"n": 10**9}, "Lower n")])
def test_a_run_that_could_not_end_is_refused(change, message):
    with pytest.raises(derive.InputError, match=message):
        derive.simulate("round-robin", {"lambda": 0.1, "Q": 1, "sigma": 0.5, "n": 2} | change)
