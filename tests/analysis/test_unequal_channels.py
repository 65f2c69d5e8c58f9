import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive.testing import assert_agrees

NODE = {"model": "unequal-channels", "mu": 1}


def value(name, **settings):
    return derive.solve(NODE, settings, measures=name)[name].expr


def test_equal_channels_are_a_two_server_queue():
    rate = sp.Symbol("lambda")
    assert sp.cancel(value("mean_delay", capacities=[1, 1]) - 4 / (4 - rate**2)) == 0


def test_the_shares_add_up_and_tend_to_the_capacities():
    shares = [value(f"share.{k}", capacities=[3, 1], preferences=[1, 1]) for k in (1, 2)]
    assert sp.cancel(sum(shares)) == 1
    assert [shares[0].subs("lambda", rate) for rate in (0, 4)] == [sp.S.Half, sp.Rational(3, 4)]


@pytest.mark.parametrize("capacities", [[7, 2, 1], [10, 9, 8], [20, 3, 3, 1]])
def test_at_the_best_positions_nobody_gains_by_choosing_otherwise(capacities):
    best = [int(value(f"best_position.{k + 1}", capacities=capacities)) for k in range(len(capacities))]
    for k in range(1, len(capacities)):
        refusing = [*best[:k], 99, *best[k + 1 :]]
        waiting = [
            value(f"delay_from.{n}", capacities=capacities, positions=refusing) for n in range(1, best[k] + 1)
        ]
        assert [time * capacities[k] >= 1 for time in waiting] == [False] * (best[k] - 1) + [True]


@settings(max_examples=5, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 4), st.integers(1, 4)), min_size=1, max_size=2), st.booleans())
def test_any_node_agrees_with_simulation(others, at_random):
    capacities, positions = zip((4, 1), *others, strict=True)
    model = NODE | {"capacities": capacities, "positions": positions, "preferences": capacities * at_random}
    assert_agrees(model, over={"lambda": [3, 4]}, examples=1, customers=150_000)


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"lambda": 3}, "unstable"), ({"positions": [2, 2]}, "head"), ({"preferences": [1]}, "one each")],
)
def test_refusals(changes, words):
    with pytest.raises(derive.InputError, match=words):
        derive.solve(NODE | {"capacities": [2, 1]}, changes)
