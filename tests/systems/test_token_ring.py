import pytest

import derive

ROW = {"rate": "1/10", "service": "exp(1)", "switchover": "det(1)"}
SLOTTED = {"arrivals": "bernoulli(1/10)", "service": "det(1)", "switchover": "det(1)"}


def waits(**model):
    solution = derive.solve({"model": "token-ring", **model})
    return {name: result.expr for name, result in solution.items() if name.startswith("mean_wait")}


def test_keys_at_the_top_speak_for_stations_that_lack_them():
    shared = waits(station=[{"rate": "1/5"}, {}], **ROW)
    assert shared == waits(station=[ROW | {"rate": "1/5"}, ROW])


def test_a_count_lists_stations_that_are_alike():
    counted = waits(station=[ROW | {"name": "a", "count": 2}, ROW | {"rate": "1/5"}])
    assert list(counted) == ["mean_wait.a_1", "mean_wait.a_2", "mean_wait.2"]
    assert list(counted.values()) == list(waits(station=[ROW, ROW, ROW | {"rate": "1/5"}]).values())


def test_a_ring_with_no_tables_is_all_symbols():
    assert derive.load("token-ring").parameters == ("N", "b1", "b2", "lambda", "r1", "r2")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([ROW, SLOTTED], "either rates or arrivals"),
        ([SLOTTED | {"service": "exp(1)"}], "whole values"),
        ([SLOTTED | {"switchover": "det(1/2)"}], "whole values"),
        ([{"rate": 1, "service": "exp(2)"}], "'switchover' is missing"),
        ([ROW | {"rate": -1}], "0 or more"),
        ([ROW | {"swichover": 1}], "switchover"),
        ([ROW | {"limit": 0}], "1 or more"),
        ([ROW | {"count": "N"}, ROW], "whole number"),
        ([ROW | {"count": 10**9}, ROW], "2,000 stations"),
        ([ROW | {"name": "a", "count": 2}, ROW | {"name": "a_1"}], "used twice"),
    ],
)
def test_bad_stations_are_named(rows, message):
    with pytest.raises(derive.InputError, match=message) as caught:
        derive.load({"model": "token-ring", "station": rows})
    assert "station[" in str(caught.value)
