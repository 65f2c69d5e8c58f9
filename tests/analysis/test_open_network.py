import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive.core.errors import UnavailableError
from derive.testing import assert_agrees


def network(*stations, **more):
    return {"model": "open-network", "station": list(stations), **more}


OFFICE = network(
    {
        "name": "clerk",
        "arrivals": 14,
        "service": "exp(24)",
        "routing": {"forms": "1/8", "one": "3/8", "two": "3/8"},
    },
    {"name": "forms", "service": "exp(4)", "servers": "inf", "routing": {"clerk": 1}},
    {"name": "one", "service": "exp(60/8)"},
    {"name": "two", "service": "exp(60/9)"},
)
CLASSES = network(
    {"name": "cpu", "discipline": "ps", "servers": 2},
    {"name": "disk", "service": "exp(6)"},
    **{
        "class": [
            {
                "name": "query",
                "arrivals": {"cpu": "a"},
                "service": {"cpu": "det(1/5)"},
                "routing": {"cpu": {"disk": "1/2"}, "disk": {"cpu": 1}},
            },
            {
                "name": "report",
                "rate": "b",
                "route": ["cpu", "disk", "cpu"],
                "service": {"cpu": "erlang(2, 5)"},
            },
        ]
    },
)


def test_an_office_with_feedback_and_a_delay_station():
    found = derive.solve(OFFICE)
    assert [found[name].expr for name in ("throughput.clerk", "mean_number", "mean_delay")] == [
        16,
        sp.Rational(31, 2),
        sp.Rational(31, 28),
    ]


def test_feedback_in_symbols():
    model = network({"name": "a", "arrivals": "lambda", "service": "exp(mu)", "routing": {"a": "p"}})
    rate, mu, p = sp.symbols("lambda mu p")
    assert sp.cancel(derive.solve(model)["mean_delay"].expr - 1 / (mu * (1 - p) - rate)) == 0


@pytest.mark.parametrize("servers", [2, 7, 300])
def test_several_servers_match_erlangs_recursion(servers):
    offered, blocking = sp.Rational(9, 10) * servers, sp.S.One
    for count in range(1, servers + 1):
        blocking = offered * blocking / (count + offered * blocking)
    waits = servers * blocking / (servers - offered * (1 - blocking))
    model = network({"arrivals": offered, "service": "exp(1)", "servers": servers})
    assert derive.solve(model, measures="mean_wait.1")["mean_wait.1"].expr == waits / (servers - offered)


def test_the_steps_hold_at_the_solution():
    solution = derive.solve(CLASSES)
    flows = {flow.lhs: flow.rhs for flow in solution.step("flows").formulas}
    assert len(flows) == 5
    assert all(sp.cancel((e.lhs - e.rhs).xreplace(flows)) == 0 for e in solution.step("traffic").formulas)


def test_floats_agree_with_fractions():
    assert derive.solve(OFFICE, exact=False)["mean_delay"].value == pytest.approx(31 / 28, rel=1e-14)


def test_a_station_that_nobody_visits_is_empty():
    found = derive.solve(network({"arrivals": 1, "service": "exp(2)"}, {"name": "idle"}))
    assert (found["mean_number.idle"].expr, found["mean_delay"].expr) == (0, 1)


@pytest.mark.parametrize(
    ("station", "error", "words"),
    [
        ({"service": "exp(1)"}, derive.UnstableError, "offered to 'a'"),
        ({"routing": {"a": 1}}, derive.UnstableError, "never leave"),
        ({"routing": {"b": "1/2"}}, derive.InputError, "no station 'b'"),
        ({"routing": {"a": "3/2"}}, derive.InputError, "from 0 to 1"),
        ({"arrivals": 0}, derive.InputError, "nobody arrives"),
        ({"servers": 10**6}, derive.InputError, "limit"),
        ({"service": "det(1/2)"}, UnavailableError, "no product form"),
    ],
)
def test_refusals(station, error, words):
    with pytest.raises(error, match=words):
        derive.solve(network({"name": "a", "arrivals": 1, "service": "exp(2)"} | station))


def test_classes_agree_with_simulation():
    assert_agrees(CLASSES, over={"a": (0.5, 2), "b": (0.2, 0.8)}, examples=2, customers=200_000)


@settings(max_examples=6, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.sampled_from([1, 2, "inf"]), st.integers(0, 3), st.integers(0, 4)),
        min_size=4,
        max_size=4,
    )
)
def test_any_network_agrees_with_simulation(rows):
    stations = [
        {
            "name": k,
            "arrivals": "lambda",
            "service": "exp(5)",
            "servers": servers,
            "routing": {to: tenths / 10},
        }
        for k, (servers, to, tenths) in enumerate(rows)
    ]
    assert_agrees(network(*stations), over={"lambda": (0.3, 1)}, examples=1, customers=100_000)


def test_general_service_is_simulated():
    estimate = derive.simulate(network({"arrivals": 1, "service": "det(1/2)"}), customers=400_000)[
        "mean_wait.1"
    ]
    assert estimate.exact is None
    assert estimate.estimate == pytest.approx(1 / 4, rel=0.03)


def test_an_overloaded_network_outgrows_its_first_storage_and_is_flagged():
    assert derive.simulate(
        network({"arrivals": 2, "service": "exp(1)"}), customers=200_000, compare=False
    ).growing


def test_a_run_that_would_never_end_is_refused():
    model = network({"arrivals": 1, "service": "exp(1e12)", "routing": {"1": "1 - 1e-9"}})
    with pytest.raises(derive.InputError, match="too many to simulate"):
        derive.simulate(model, customers=1000)
