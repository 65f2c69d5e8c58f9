import pytest

import derive
from derive.systems.priority import MAX_CLASSES, Preemption


def system(*classes, **keys):
    return derive.load({"model": "priority", "class": list(classes), **keys})._system


def tiers(described):
    return [[each.name for each in tier] for tier in described.tiers]


def test_what_is_left_out_is_a_symbol():
    model = derive.load("priority", {"classes": 2, "discipline": "delay-dependent", "mu_2": 3})
    assert model.parameters == ("b_1", "b_2", "lambda_1", "lambda_2", "mu_1")


def test_slopes_rank_the_classes_however_they_are_listed():
    assert tiers(system({"slope": 1}, {"slope": 0}, {"slope": 5}, {"slope": 1})) == [["3", "1", "4"], ["2"]]
    assert tiers(system({"slope": "b"}, {"slope": "2*b"})) == [["2", "1"]]


def test_fixed_priorities_follow_the_list_and_ignore_slopes():
    assert tiers(system({"slope": 1}, {"slope": 5}, discipline="fixed")) == [["1"], ["2"]]


@pytest.mark.parametrize(
    ("written", "meant"),
    [(True, "resume"), ("true", "resume"), ("Resume", "resume"), (False, "none"), ("restart", "restart")],
)
def test_spellings_of_preemption(written, meant):
    assert system({}, preemptive=written).preemption is Preemption(meant)


@pytest.mark.parametrize(
    ("classes", "keys", "message"),
    [
        ([{"rate": -1}], {}, "0 or more"),
        ([{"slope": -1}], {}, "0 or more"),
        ([{"rat": 1}], {}, "Did you mean 'rate'"),
        ([{}], {"preemptive": "sometimes"}, "restart"),
        ([{}], {"classes": 2}, "either classes"),
        ([{"cost": 1}, {}], {}, "every class"),
        ([{"relative_wait": 1, "slope": 1}], {}, "either slope or relative_wait"),
        ([{"relative_wait": 1}], {"discipline": "fixed"}, "delay-dependent"),
        ([{"slope": 1}, {"slope": "b"}, {"slope": 2}], {}, "steepest first"),
        ([{}] * (MAX_CLASSES + 1), {}, "limit"),
    ],
)
def test_bad_input_is_named(classes, keys, message):
    with pytest.raises(derive.InputError, match=message):
        system(*classes, **keys)
