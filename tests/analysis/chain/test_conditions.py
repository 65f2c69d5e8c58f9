import pytest
import sympy as sp

import derive
from derive.core.errors import LimitError, UnstableError

ENDLESS = {"X": "0..inf"}
UP, DOWN = "X = X + 1", "X = X - 1"


def chain(state, *rules, **keys):
    transitions = [dict(zip(("rate", "then", "when"), rule, strict=False)) for rule in rules]
    return {"model": "chain", "state": state, "transitions": transitions, **keys}


@pytest.mark.parametrize(
    "model",
    [
        chain(ENDLESS, (1, UP), (1, DOWN)),
        chain(ENDLESS, (1, UP)),
        chain(ENDLESS, (1, "X = X + 2"), ("min(X, 2)", DOWN)),
        chain(ENDLESS, ("1 + X", UP), ("X", DOWN)),
        chain(ENDLESS, (1, UP), (100, DOWN, "X < 500")),
        chain(ENDLESS, (2, UP, "X > 0"), (1, DOWN), start={"X": 1}),
    ],
)
def test_an_unstable_chain_is_refused(model):
    with pytest.raises(UnstableError, match="steady state"):
        derive.solve(model)


@pytest.mark.slow
def test_two_variables_that_run_away_are_refused():
    model = chain({"X": "0..inf", "Y": "0..inf"}, (2, UP), (1, "X = X - 1, Y = Y + 1"), (9, "Y = Y - 1"))
    with pytest.raises(UnstableError, match="however far out X"):
        derive.solve(model)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (chain({"X": "0..2"}, (1, UP, "X == 1"), (1, DOWN, "X == 1"), start={"X": 1}), "closed classes"),
        (chain({"X": "0..9"}, ("5/2 - X", UP), (1, DOWN)), "negative .* at X = 3"),
        (chain(ENDLESS, ("5/2 - X", UP), (1, DOWN)), "negative"),
        (chain(ENDLESS, (1, UP), ("a - X", DOWN)), "negative far out"),
        (chain({"X": "0..3"}, ("1/X", UP)), "undefined at X = 0"),
        (chain({"X": "0..3"}, (1, "X = X + 1/2")), "whole number"),
        (chain(ENDLESS, (1, UP, "Y > 0")), "unknown name 'Y'"),
        (chain(ENDLESS, (1, "x = X + 1")), "Did you mean 'X'"),
        (chain(ENDLESS, (1, UP), observe={"a": "X + Z"}), "unknown name 'Z'"),
        (chain({"X": "0..K"}, (1, UP)), "K fixes the states"),
        (chain({"X": "3..1"}, (1, UP)), "empty"),
    ],
)
def test_what_cannot_be_used_is_named(model, words):
    with pytest.raises(derive.InputError, match=words):
        derive.solve(model)


def test_a_chain_too_large_for_fractions_is_sent_to_floats():
    model = chain({"X": "0..30000"}, (1, UP), (2, DOWN))
    with pytest.raises(LimitError, match="--float"):
        derive.solve(model)
    assert derive.solve(model, exact=False)["mean_X"].value == pytest.approx(1)


def test_floats_keep_their_digits_when_rates_are_far_apart():
    model = chain(
        {"X": "0..199"}, ("1 + 1e20*(X != 99)", UP), ("2 + 1e20*(X != 100)", DOWN), observe={"low": "X < 100"}
    )
    exact, rounded = (derive.solve(model, exact=exact)["mean_low"] for exact in (True, False))
    assert abs(rounded.value - exact.value) <= rounded.error < 1e-12


def test_a_power_tail_has_only_some_moments():
    model = chain(ENDLESS, ("1 + b*X", UP), (3, "X = 0"))
    solution = derive.solve(model, {"b": 2}, measures=["mean_X", "var_X"])
    assert (solution["mean_X"].expr, solution["var_X"].expr) == (1, sp.oo)
    conditions = sp.And(*derive.solve(model, measures="var_X").assumptions)
    assert [conditions.subs("b", b) for b in (1, 2)] == [True, False]


def test_without_a_closed_form_symbols_get_the_equations():
    solution = derive.solve(chain(ENDLESS, ("a", UP), ("b", "X = X // 2")))
    assert not solution
    assert solution.step("balance").formulas
    assert "No closed form" in solution.notes[0]


def test_stability_at_one_value_is_not_claimed_for_all():
    model = chain(ENDLESS, ("X + 1", UP), ("X + b", DOWN))
    with pytest.raises(UnstableError):
        derive.solve(model, {"b": 1})
    solution = derive.solve(model, {"b": 4}, measures="mean_X")
    assert "The chain is stable at the values given." in solution.notes
    assert "any values" not in solution.step("stability").reason
