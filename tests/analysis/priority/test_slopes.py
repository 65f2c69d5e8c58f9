import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import derive


def column(solution, measure):
    return [result.expr for name, result in solution.items() if name.startswith(f"{measure}.")]


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(1, 4), st.integers(1, 6)), min_size=1, max_size=5),
    st.booleans(),
)
def test_slopes_are_recovered_from_the_waits_they_give(solve, rows, preemptive):
    assume(any(rate for rate, _, _ in rows))
    traffic = [(sp.Rational(rate, 50), f"exp({mu})") for rate, mu, _ in rows]
    slopes = [sp.Integer(slope) for *_, slope in rows]
    sloped = [(*each, slope) for each, slope in zip(traffic, slopes, strict=True)]
    waits = column(solve(*sloped, preemptive=preemptive), "mean_wait")
    wanted = [(*each, 7 * wait) for each, wait in zip(traffic, waits, strict=True)]
    solution = solve(*wanted, key="relative_wait", preemptive=preemptive)
    assert column(solution, "slope") == [slope / min(slopes) for slope in slopes]
    assert column(solution, "mean_wait") == waits


def test_slopes_with_roots_give_the_requested_waits(solve):
    traffic = [("3/10", "exp(1)"), ("1/5", "exp(1)"), ("3/10", "exp(1)")]
    wanted = [(*each, ratio) for each, ratio in zip(traffic, (1, 2, 3), strict=True)]
    slopes = column(solve(*wanted, key="relative_wait", preemptive=True), "slope")
    assert not slopes[0].is_Rational
    back = solve(*[(*each, slope) for each, slope in zip(traffic, slopes, strict=True)], preemptive=True)
    assert [float(wait) for wait in column(back, "mean_wait")] == pytest.approx([2, 4, 6], rel=1e-14)


def test_the_slope_for_a_symbolic_ratio(solve):
    slope = solve(("rho/2", "exp(1)", 1), ("rho/2", "exp(1)", "r"), key="relative_wait")["slope.1"].expr
    back = solve(("2/5", "exp(1)", slope.subs({"rho": sp.Rational(4, 5), "r": 3})), ("2/5", "exp(1)", 1))
    assert back["mean_wait.2"].expr == 3 * back["mean_wait.1"].expr


@pytest.mark.parametrize("ratio", [2, 3])
def test_ratios_that_fixed_priorities_barely_reach_or_miss_are_refused(solve, ratio):
    with pytest.raises(derive.InputError, match="closer together"):
        solve(("1/4", "exp(1)", 1), ("1/4", "exp(1)", ratio), key="relative_wait")
