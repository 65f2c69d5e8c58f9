from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.core.errors import UnavailableError

SERVICES = ["exp(1)", "exp(3)", "det(1)", "uniform(0, 1)", "mix(9/10, det(1/10), 1/10, det(10))", "det(0)"]
CLASSES = st.tuples(st.sampled_from([0, "1/10", "1/5"]), st.sampled_from(SERVICES), st.integers(0, 4))


@settings(max_examples=30)
@given(st.lists(CLASSES, min_size=2, max_size=4), st.booleans())
def test_no_order_costs_less(solve, classes, preemptive):
    def cost(order, measure):
        return solve(*order, key="cost", preemptive=preemptive, measures=measure)[measure].expr

    assert cost(classes, "optimal_cost") == min(cost(order, "mean_cost") for order in permutations(classes))


def test_with_preemption_a_variable_class_can_lose_its_place(solve):
    classes = ("1/10", "moments(1, 50)", 5), ("1/2", "det(1)", 4)
    assert solve(*classes, key="cost")["optimal_rank.1"].expr == 1
    assert solve(*classes, key="cost", preemptive=True)["optimal_rank.1"].expr == 2


def test_without_costs_the_shortest_go_first_whatever_the_rates(solve):
    solution = solve(("a", "exp(mu)"), ("b", "exp(2*mu)"), measures="optimal_rank.2")
    assert solution["optimal_rank.2"].expr == 1


@pytest.mark.parametrize(
    ("classes", "message"),
    [([("a", "exp(mu)"), ("b", "exp(nu)")], "symbols"), ([("1/2", "exp(1)"), (1, "exp(1)")], "overload")],
)
def test_an_order_that_cannot_be_told_is_refused(solve, classes, message):
    with pytest.raises(UnavailableError, match=message):
        solve(*classes, measures="optimal_rank.1")
