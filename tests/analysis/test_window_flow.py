from itertools import product

import pytest
import sympy as sp

import derive
from derive.analysis.window_flow.pattern_search import climb, pattern_search
from derive.core.errors import InputError, LimitError
from derive.testing import assert_agrees

CAPACITIES = {"a": 50, "b": 50, "c": 50, "d": 25, "e": 50, "f": 50, "g": 25}


def net(*classes, capacities=CAPACITIES):
    return {
        "model": "window-flow",
        "message_length": 1,
        "channel": [{"name": name, "capacity": capacity} for name, capacity in capacities.items()],
        "class": [{"rate": rate, "route": list(route)} for rate, route in classes],
    }


# Chan's example with two classes.
TWO = net((18, "abcd"), (18, "ebfg"))


def windows(solution):
    return tuple(int(result.value) for name, result in solution.items() if name.startswith("window."))


def test_one_hop_is_the_queue_with_limited_room():
    found = derive.solve(
        net(("lambda", "a"), capacities={"a": "mu"}), {"windows": [3]}, measures=["power", "blocking.1"]
    )
    queue = derive.solve("M/M/1/3")
    assert sp.cancel(found["power"].expr - queue["throughput"].expr / queue["mean_delay"].expr) == 0
    assert sp.cancel(found["blocking.1"].expr - queue["blocking"].expr) == 0


def test_against_simulation():
    model = net(("x", "abdb"), (12, "gb"), (30, "b")) | {"windows": [4, 2, 1]}
    assert_agrees(model, over={"x": [5, 40]}, examples=2, customers=200_000)


@pytest.mark.parametrize("hops", [1, 2, 3, 5])
def test_at_the_channels_own_rate_the_best_window_is_the_number_of_hops(hops):
    route = "abcef"[:hops]
    assert windows(derive.solve(net((50, route)))) == (hops,)


@pytest.mark.parametrize("method", ["exact", "heuristic", "listing"])
def test_the_best_windows_beat_all_others(method):
    model = net((7, "abcd"), (21, "ebfg")) | {"method": method, "max_window": 7}

    def power(sizes):
        return derive.solve(model, {"windows": list(sizes)}, measures="power", exact=False)["power"].value

    assert windows(derive.solve(model)) == max(product(range(1, 8), repeat=2), key=power)


def test_pattern_search_stalls_beside_a_better_diagonal_point():
    stalled, checked, proven = (
        derive.solve(TWO, {"confirm": c}) for c in ("none", "neighbours", "exhaustive")
    )
    assert windows(stalled) == (4, 4) and "local" in stalled.notes[0]
    assert (
        windows(checked) == (3, 3) and "local" in checked.notes[0] and "stalled at (4, 4)" in checked.notes[0]
    )
    assert windows(proven) == (3, 3) and "local" not in proven.notes[0]
    assert proven["power"].expr > stalled["power"].expr


def test_the_listing_gives_chans_printed_row():
    found = derive.solve(TWO, {"method": "listing"})
    assert (windows(found), round(found["power"].value)) == ((4, 4), 179)
    assert "listing" in found["power"].approximation


def test_a_given_window_is_kept_while_the_others_are_found():
    model = net((18, "abcd"), (18, "ebfg"))
    model["class"][0]["window"] = 9
    powers = {k: derive.solve(model, {"windows": [9, k]})["power"].expr for k in range(1, 10)}
    assert windows(derive.solve(model)) == (9, max(powers, key=powers.get))


def test_a_best_window_at_the_bound_is_said():
    assert "a wider one may be better" in derive.solve(TWO, {"max_window": 2}).notes[0]


def test_the_search_follows_a_ridge_and_the_climb_turns_corners():
    def better(point, than):
        return sum((x - top) ** 2 for x, top in zip(point, (40, 3), strict=True)) < sum(
            (x - top) ** 2 for x, top in zip(than, (40, 3), strict=True)
        )

    bases = pattern_search((1, 1), [0, 1], better, lambda _: True)
    assert bases[-1] == (40, 3) and len(bases) < 15
    assert climb((37, 1), [0, 1], 2, better) == (40, 3)


def test_one_recursion_confirms_all_the_neighbours_of_many_classes():
    routes = ["abc", "cde", "efg", "gab", "bdf", "ace", "ceg", "a"]
    model = net(*[(4 + r, route) for r, route in enumerate(routes)]) | {"confirm": "neighbours"}
    found = derive.solve(model, exact=False)
    assert found.notes[0].endswith("no neighbour is better.")
    for change in (-1, 1):
        diagonal = [max(1, size + change) for size in windows(found)]
        assert derive.solve(model, {"windows": diagonal}, exact=False)["power"].value <= found["power"].value


def test_many_classes_are_sent_to_the_heuristic():
    model = net(*[(2, "abcd")] * 14)
    with pytest.raises(LimitError, match="method=heuristic"):
        derive.solve(model)
    assert windows(derive.solve(model, {"method": "heuristic"})) == (1,) * 14


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        (net((1, "ax")), {}, "no channel 'x'"),
        (net((1, "")), {}, "route: is empty"),
        (net((0, "a")), {}, "above 0"),
        (net(("x", "a")), {}, "needs a number for x"),
        (TWO, {"windows": "3"}, "each of the 2 classes"),
        (TWO, {"windows": "3,0"}, "1 or more"),
        (TWO, {"tolerance": 1}, "listing only"),
        (net(*[(2, "ab")] * 5), {"confirm": "exhaustive"}, "max_window=2. or less"),
    ],
)
def test_bad_input(model, settings, message):
    with pytest.raises(InputError, match=message):
        derive.solve(model, settings)


def test_a_simulation_needs_the_windows():
    with pytest.raises(InputError, match="windows=N,N"):
        derive.simulate(TWO)
