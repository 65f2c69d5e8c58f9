import gc
import sys

import pytest
from flint import fmpz

from derive.core.patience import at_most

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="no timer of CPU time")


def test_a_stage_can_be_abandoned():
    rounds = 0
    with at_most(0.05):
        while True:
            rounds += 1
    assert rounds > 0


def test_time_may_run_out_in_the_last_operation_of_a_stage():
    base, exponent = fmpz(7), 3 * 10**7
    with at_most(0.01):
        power = base**exponent  # Python handles no signal between this and leaving the block
    assert power % 7 == 0


def test_a_stage_is_abandoned_though_a_library_wraps_the_interruption():
    with at_most(0.05):
        try:
            while True:
                pass
        except BaseException as interruption:
            raise TypeError from interruption
    with pytest.raises(TypeError), at_most(5):
        raise TypeError


def test_time_that_runs_out_inside_a_finaliser_is_not_reported(monkeypatch):
    class Stubborn:
        def __del__(self):
            while True:
                pass

    reported = []
    monkeypatch.setattr(sys, "unraisablehook", reported.append)
    with at_most(0.01):
        Stubborn()
    assert not reported


def test_an_object_left_half_made_is_not_reported(monkeypatch):
    class SlowToMake:
        def __init__(self):
            while True:
                pass

        def __del__(self):
            self.handle.close()

    reported = []
    monkeypatch.setattr(sys, "unraisablehook", reported.append)
    with at_most(0.01):
        SlowToMake()
    gc.collect()
    assert not reported
