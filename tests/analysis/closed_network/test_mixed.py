import pytest
import sympy as sp

import derive
from derive.core.errors import UnstableError

KINDS = [{}, {"servers": 3}, {"servers": "inf"}, {"speeds": [1, "5/2", 2]}]


def mixed(station, **stream):
    return {
        "model": "closed-network",
        "station": [station, {}],
        "chain": [
            {"name": "closed", "population": 3, "demand": {1: 2, 2: 1}},
            {"name": "open", "rate": "1/5", "demand": {1: 1, 2: "1/2"}, **stream},
        ],
    }


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("station", KINDS)
def test_an_open_chain_is_one_with_ample_room(station, exact):
    names = [*derive.solve(mixed(station)), "var_number.1", "pmf_number.1", "mean_number.1.open"]
    found = derive.solve(mixed(station), {"n": 4}, measures=names, exact=exact)
    roomy = derive.solve(mixed(station, population=[0, 60]), {"n": 4}, measures=names, exact=False)
    for name in names:
        assert found[name].value == pytest.approx(roomy[name].value, rel=1e-11), name


@pytest.mark.parametrize("station", KINDS)
def test_the_generating_function_gives_the_mean_and_the_chances(station):
    found = derive.solve(mixed(station), {"n": 1}, measures=["pgf_number.1", "mean_number.1", "pmf_number.1"])
    slope = found["pgf_number.1"].expr.diff("z")
    assert float(slope.subs("z", 1)) == pytest.approx(found["mean_number.1"].value)
    assert float(slope.subs("z", 0)) == pytest.approx(found["pmf_number.1"].value)


def test_open_chains_alone_are_an_open_network():
    station = {"service": "exp(mu)", "servers": 2, "routing": {1: "1/3"}}
    ours = {"model": "closed-network", "station": [station], "chain": [{"name": "c", "rate": "lambda"}]}
    theirs = {"model": "open-network", "station": [station | {"arrivals": "lambda"}]}
    assert sp.cancel(derive.solve(ours)["mean_delay.c"].expr - derive.solve(theirs)["mean_delay"].expr) == 0


def test_only_the_open_chains_decide_stability():
    with pytest.raises(UnstableError, match="open chains offer to '1'"):
        derive.solve(mixed({}, rate=1))
    assert sp.Lt(sp.Symbol("x"), 1) in derive.solve(mixed({}, rate="x")).assumptions
