from hypothesis import given, settings
from hypothesis import strategies as st

from derive.testing import assert_agrees

SERVICES = st.sampled_from(
    ["exp(1)", "det(1)", "uniform(0, 2)", "erlang(3, 2)", "mix(1/2, det(0), 1/2, exp(1))"]
)


@settings(max_examples=8)
@given(
    st.lists(SERVICES, min_size=1, max_size=3), st.sampled_from(["fixed", "delay-dependent"]), st.booleans()
)
def test_numeric_functions_meet_simulation(services, discipline, preemptive):
    if preemptive and discipline == "delay-dependent":
        services = [services[0], "exp(2)", "exp(1)"]
    classes = [
        {"rate": f"x/{k}", "service": each, "slope": 4 - k} for k, each in enumerate(services, start=1)
    ]
    model = {"model": "priority", "discipline": discipline, "preemptive": preemptive, "class": classes}
    assert_agrees(model, over={"x": (0.05, 0.3)}, examples=1, customers=200_000)
