import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive.core.errors import LimitError, UnavailableError

THREE = [("3/10", "exp(3/2)", 4), ("1/5", "exp(2)", 2), ("1/10", "exp(1)", 1)]
DISCIPLINES = [(d, p) for d in ("fixed", "delay-dependent") for p in (False, True)]


def waits(solution):
    return [result.expr for name, result in solution.items() if name.startswith("mean_wait.")]


@pytest.mark.parametrize(
    ("discipline", "preemptive", "expected"),
    [
        ("fixed", False, "17/48 85/168 85/126"),
        ("fixed", True, "1/6 19/42 139/126"),
        ("delay-dependent", False, "697/1728 425/864 85/144"),
        ("delay-dependent", True, "493/1728 413/864 121/144"),
    ],
)
def test_three_classes(solve, discipline, preemptive, expected):
    found = waits(solve(*THREE, discipline=discipline, preemptive=preemptive))
    assert found == [sp.Rational(value) for value in expected.split()]


@pytest.mark.parametrize(("discipline", "preemptive"), DISCIPLINES)
def test_formulas_give_the_numbers(solve, discipline, preemptive):
    keys = {"discipline": discipline, "preemptive": preemptive}
    values = ["3/10", "1/5", "1/10", "3/2", "2", "1", "4", "2", "1"]
    point = dict(zip(sp.symbols("lambda_1:4 mu_1:4 b_1:4"), map(sp.Rational, values), strict=True))
    formulas = waits(derive.solve("priority", {"classes": 3, **keys}))
    assert [formula.subs(point) for formula in formulas] == waits(solve(*THREE, **keys))


@pytest.mark.parametrize(("discipline", "preemptive"), DISCIPLINES)
def test_every_step_is_true(solve, discipline, preemptive):
    solution = solve(*THREE, ("1/20", "det(2)", 0), discipline=discipline, preemptive=preemptive)
    equations = [formula.lhs - formula.rhs for step in solution.steps for formula in step.formulas]
    unknowns = list(set().union(*(equation.free_symbols for equation in equations)))
    (values,) = sp.linsolve(equations, unknowns)
    assert all(value.is_Rational for value in values)
    assert set(waits(solution)) <= set(values)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(1, 4), st.integers(0, 5)), min_size=1, max_size=6),
    st.sampled_from(DISCIPLINES),
)
def test_work_is_conserved(solve, rows, keys):
    classes = [(sp.Rational(rate, 60), f"exp({mu})", slope) for rate, mu, slope in rows]
    loads = [sp.Rational(rate, 60 * mu) for rate, mu, _ in rows]
    residual = sum(load / mu for load, (_, mu, _) in zip(loads, rows, strict=True))
    found = waits(solve(*classes, discipline=keys[0], preemptive=keys[1]))
    assert sum(map(sp.Mul, loads, found)) == sum(loads) * residual / (1 - sum(loads))


@pytest.mark.parametrize("preemptive", [False, True])
def test_equal_slopes_serve_in_order_of_arrival(solve, preemptive):
    found = waits(solve(("1/4", "det(1)", 2), ("1/4", "uniform(0, 2)", 2), preemptive=preemptive))
    assert found == [sp.Rational(7, 12)] * 2


@pytest.mark.parametrize("preemptive", [False, True])
def test_slopes_far_apart_tend_to_fixed_priorities(solve, preemptive):
    apart = [(rate, service, f"(1 + b)^{2 - k}") for k, (rate, service, _) in enumerate(THREE)]
    limits = [sp.limit(wait, sp.Symbol("b"), sp.oo) for wait in waits(solve(*apart, preemptive=preemptive))]
    assert limits == waits(solve(*THREE, discipline="fixed", preemptive=preemptive))


def test_a_class_of_rate_zero_has_the_wait_that_a_rare_customer_would(solve):
    assert waits(solve((0, "exp(1)"), ("1/2", "exp(1)"))) == [sp.Rational(1, 2), 1]
    assert waits(solve(("1/2", "exp(1)"), (0, "moments(1)"))) == [1, 2]


def test_with_no_arrivals_there_is_no_average(solve):
    solution = solve((0, "exp(1)"))
    assert solution["mean_delay.1"].expr == 1
    assert "mean_wait" not in solution


@pytest.mark.parametrize(("preemptive", "wait"), [(False, "3/2"), (True, "1")])
@pytest.mark.parametrize("rate", ["1/2", "3"])
def test_overload_leaves_the_high_class_finite(solve, preemptive, wait, rate):
    classes = ("1/2", "exp(1)"), (rate, "det(1)"), (1, "exp(1/9)")
    solution = solve(*classes, preemptive=preemptive)
    assert waits(solution) == [sp.Rational(wait), sp.oo, sp.oo]
    assert (solution["mean_wait"].expr, solution["utilization"].expr) == (sp.oo, 1)
    flows = solve(*classes, preemptive=preemptive, measures=["throughput.2", "throughput.3"])
    assert [result.expr for result in flows.values()] == [sp.Rational(1, 2), 0]


@pytest.mark.parametrize("rates", [("a - b", 1), ("a/(a + b)", "b/(a + b)"), ("1/2 + a^2", "1/2 + a^2")])
def test_overload_is_seen_through_formulas(solve, rates):
    solution = solve(*((rate, "exp(1)") for rate in rates))
    assert [wait == sp.oo for wait in waits(solution)] == [False, True]


def test_overload_is_seen_beside_a_symbol(solve):
    solution = solve(("a", "exp(1)"), (2, "exp(1)"))
    a = sp.Symbol("a")
    assert sp.cancel(solution["mean_wait.1"].expr * (1 - a)) == 1
    assert solution["mean_wait.2"].expr == sp.oo
    assert (a < 1) in solution.assumptions


@pytest.mark.parametrize(
    "classes", [[(1, "exp(1)"), (1, "exp(9)")], [("1/2", "exp(1)", 2), ("1/2", "exp(1)", 1)]]
)
def test_a_system_in_which_no_class_clears_is_refused(solve, classes):
    with pytest.raises(derive.UnstableError, match="below 1"):
        solve(*classes)


def test_only_a_class_overtaken_in_service_needs_exponential_service(solve):
    top = ("1/4", "det(1)", 2)
    assert waits(solve(top, ("1/4", "erlang(1, 1)", 1), preemptive=True)) == waits(
        solve(top, ("1/4", "exp(1)", 1), preemptive=True)
    )
    with pytest.raises(UnavailableError, match=r"exponential service, and '2' has not.*simulate"):
        solve(top, ("1/4", "det(1)", 1), preemptive=True)


def test_restart_is_left_to_simulation(solve):
    with pytest.raises(UnavailableError, match="simulate"):
        solve(*THREE, preemptive="restart")


def test_many_slopes_are_solved_in_floats(solve):
    classes = [("1/250", "exp(1)", slope) for slope in range(200, 0, -1)]
    with pytest.raises(LimitError, match="--float"):
        solve(*classes)
    solution = solve(*classes, exact=False, measures=["mean_wait", "mean_wait.1", "mean_wait.200"])
    assert solution["mean_wait"].value == pytest.approx(4, rel=1e-15)
    assert solution["mean_wait.1"].value < 4 < solution["mean_wait.200"].value
