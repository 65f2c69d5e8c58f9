import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive.core.errors import UnavailableError, UnstableError
from derive.testing import assert_agrees

RULES = [
    {"when": "A == 0", "rate": "lambda", "then": "A = 1"},
    {"when": "A == 0", "rate": "nu*X", "then": "X = X - 1, A = 1"},
    {"when": "A == 1", "rate": "mu", "then": "A = 0"},
    {"when": "A == 1", "rate": "lambda", "then": "X = X + 2, A = 0"},
    {"when": "A == 1", "rate": "nu*X", "then": "X = X + 1, A = 0"},
]
RATES = {"lambda": "1/5", "mu": 1, "nu": "1/2"}


def mean_number(rules, values=None):
    model = {"model": "chain", "state": {"X": "0..inf", "A": "0..1"}, "observe": {"number": "X + A"}}
    return derive.solve(model | {"transitions": rules}, values, measures="mean_number")["mean_number"]


def test_the_model_is_its_transitions_and_no_more():
    assert sp.cancel(mean_number(RULES).expr - derive.solve("stacked-retry")["mean_number"].expr) == 0


@pytest.mark.parametrize("altered", range(len(RULES)))
def test_altering_a_transition_changes_the_result(altered):
    rules = [
        rule | {"rate": f"11/10*{rule['rate']}"} if k == altered else rule for k, rule in enumerate(RULES)
    ]
    assert abs(mean_number(rules, RATES).value - mean_number(RULES, RATES).value) > 1e-3


def test_instant_retries_make_the_busy_signal_a_queue():
    line = derive.solve("busy-signal", {"nu": "inf"})
    queue = derive.solve("M/M/1")
    for name in ("mean_number", "var_number", "pgf_number", "mean_delay"):
        assert sp.cancel(line[name].expr - queue[name].expr) == 0


def test_an_unstable_channel_is_refused_with_its_condition():
    with pytest.raises(UnstableError, match=r"2\*lambda < mu"):
        derive.solve("stacked-retry", RATES | {"lambda": "1/2"})


@settings(max_examples=4)
@given(st.sampled_from(["stacked-retry", "busy-signal"]), st.integers(5, 35), st.integers(2, 30))
def test_the_formulas_agree_with_simulation(model, load, eagerness):
    over = {"lambda": (load / 100, load / 100 + 0.02), "mu": 1, "nu": (eagerness / 10, eagerness / 10 + 1)}
    assert_agrees(model, over=over, examples=1, customers=100_000)


def test_a_variant_is_sent_to_simulation():
    with pytest.raises(UnavailableError, match="derive simulate"):
        derive.solve("stacked-retry", RATES | {"overhead": "1/10"})


@pytest.mark.parametrize(
    ("variant", "grows"),
    [
        ({"service": "exp(1)", "overhead": "1/2"}, True),
        ({"service": "det(1)", "discipline": "restart"}, True),
        # Fresh lengths are stable when their density at 0 is above twice the arrival rate.
        ({"service": "erlang(2, 2)", "discipline": "new"}, True),
        ({"service": "uniform(0, 1)", "discipline": "new"}, False),
        ({"service": "det(1)", "discipline": "resume"}, False),
    ],
)
def test_weiss_s_variants(variant, grows):
    run = derive.simulate("stacked-retry", {"lambda": "3/10", "nu": 2, **variant}, customers=20_000)
    assert run.growing == grows
    assert any("backlog is growing" in note for note in run.notes) == grows
