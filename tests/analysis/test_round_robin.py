import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive.testing import assert_agrees

HALVES = {"lambda": "3/5", "Q": "1/2", "sigma": "1/2"}
both_orders = pytest.mark.parametrize("arrivals", ["late", "early"])


def solve(**values):
    return {name: result.expr for name, result in derive.solve("round-robin", values).items()}


@pytest.mark.parametrize(
    ("arrivals", "found", "three", "ten"),
    [("late", "3/4", "513/200", "159015467/15625000"), ("early", "21/20", "2739/1000", "844233901/78125000")],
)
def test_numbers_and_formulas(arrivals, found, three, ten):
    numbers = solve(**HALVES, n=3, arrivals=arrivals)
    assert (numbers["mean_number"], numbers["mean_delay"]) == (sp.Rational(found), sp.Rational(three))
    point = {sp.Symbol(name): sp.Rational(value) for name, value in (HALVES | {"n": 10}).items()}
    assert solve(arrivals=arrivals)["mean_delay"].subs(point) == sp.Rational(ten)


@both_orders
def test_the_closed_form_follows_the_recursion_in_the_steps(arrivals):
    solution = derive.solve("round-robin", HALVES | {"arrivals": arrivals})
    first, second, (later, _) = solution.step("rounds").formulas
    (found,) = first.rhs.free_symbols
    ahead = [first.rhs.subs(found, solution["mean_number"].expr)]
    ahead.append(second.rhs.subs(first.lhs, ahead[0]))
    while len(ahead) < 6:
        ahead.append(later.rhs.subs(*later.rhs.free_symbols, ahead[-1]))
    for n in range(1, 7):
        assert solution["mean_wait"].expr.subs("n", n) == sum(ahead[:n]) / 2


@both_orders
def test_sharing_and_order_of_arrival_have_the_same_average(arrivals):
    results = solve(arrivals=arrivals)
    mean_length = 1 / (1 - sp.Symbol("sigma"))
    assert sp.cancel(results["overall_delay"] - results["fcfs_delay"].subs("n", mean_length)) == 0


@both_orders
def test_a_small_quantum_is_near_the_limit(arrivals):
    values = {"lambda": "3/4", "Q": "1e-9", "sigma": "1 - 1e-9", "n": 2 * 10**9, "arrivals": arrivals}
    solution = derive.solve("round-robin", values)
    assert solution["limit_delay"].expr == 8
    assert solution["mean_delay"].value == pytest.approx(8, rel=1e-8)


@both_orders
@pytest.mark.parametrize("quanta", [1, 4])
@pytest.mark.parametrize("sigma", [0, "1/2"])
def test_with_no_load_nobody_waits(arrivals, quanta, sigma):
    assert solve(lambda_=0, Q=2, sigma=sigma, n=quanta, arrivals=arrivals)["mean_delay"] == 2 * quanta


@pytest.mark.parametrize(
    ("change", "message"),
    [({"lambda": 1}, "unstable"), ({"sigma": 1}, "below 1"), ({"n": 0}, "1 or more"), ({"Q": 0}, "above 0")],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(derive.InputError, match=message):
        solve(**HALVES | change)


@settings(max_examples=6)
@given(st.sampled_from(["late", "early"]), st.integers(0, 1000))
def test_numeric_functions_meet_simulation(arrivals, seed):
    over = {"lambda": (0.05, 0.5), "Q": (0.2, 0.5), "sigma": (0, 0.7), "n": (1, 12), "arrivals": arrivals}
    assert_agrees("round-robin", over=over, examples=1, customers=200_000, seed=seed)
