import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive.testing import assert_agrees

z, p = sp.symbols("z p")
NET = {"model": "random-routing", "nodes": 13, "offsets": [1, 5, 8, 12], "mu": 1, "C": 1}


def value(name, **settings):
    return derive.solve(NET, settings, measures=name)[name].expr


def test_the_thirteen_node_net():
    assert value("mean_hops") == sp.Rational(208, 15)
    assert value("shortest_hops") == sp.Rational(5, 3)
    assert value("mean_delay", gamma="1/32") == sp.Rational(852419776, 1125043)


def test_a_walk_on_a_circle_is_the_gamblers_ruin():
    assert [value(f"mean_hops.{d}", nodes=60, offsets=[1, -1]) for d in (1, 7, 30)] == [59, 7 * 53, 900]


def test_the_fully_connected_net_has_geometric_paths():
    assert sp.cancel(value("pgf_hops", nodes=6, offsets="all") - z / (5 - 4 * z)) == 0


def test_the_generating_function_gives_the_moments():
    pgf = value("pgf_hops", offsets=[1, 3, 0], chances=["1/2", "1/3", "1/6"])
    mean, variance = (
        value(n, offsets=[1, 3, 0], chances=["1/2", "1/3", "1/6"]) for n in ("mean_hops", "var_hops")
    )
    assert [pgf.diff(z, order).subs(z, 1) for order in range(3)] == [1, mean, variance + mean**2 - mean]


def test_symbolic_chances_agree_with_numbers():
    general = value("pgf_hops.2", nodes=5, offsets=[1, -1], chances=["p", "1 - p"])
    particular = value("pgf_hops.2", nodes=5, offsets=[1, -1], chances=["1/3", "2/3"])
    assert sp.cancel(general.subs(p, sp.Rational(1, 3)) - particular) == 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gamma": "1/8"}, "unstable"),
        ({"nodes": 12, "offsets": [3, 6]}, "never reached"),
        ({"offsets": [0.5]}, "whole numbers"),
        ({"chances": [1]}, "one for each"),
        ({"nodes": 10**6}, "limit"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(derive.InputError, match=words):
        derive.solve(NET, changes)


@settings(max_examples=4, derandomize=True, deadline=None)
@given(st.integers(2, 7), st.lists(st.integers(0, 6), max_size=2))
def test_any_net_agrees_with_simulation(nodes, more):
    model = NET | {"nodes": nodes, "offsets": [1, *more]}
    assert_agrees(model, over={"gamma": (0.01, 0.05)}, examples=1, customers=60_000)


def test_following_the_channel_is_near_the_formula_and_labelled():
    delay = derive.simulate(NET, {"gamma": "1/32", "next_node": "channel"}, customers=60_000)["mean_delay"]
    assert delay.approximation
    assert delay.estimate == pytest.approx(delay.exact, rel=0.05)
