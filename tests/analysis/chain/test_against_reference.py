import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import derive

POINT = sp.Rational(3, 7)


def number(formula, at):
    return complex(formula.subs(at).doit().evalf(30))


def test_in_numbers(reference, name):
    case = reference.chains[name]
    wanted, _ = reference.expectations(case)
    solution = derive.solve(reference.model(case), case["values"], measures=wanted)
    for measure, value in wanted.items():
        result = solution[measure]
        assert result.value == pytest.approx(value, rel=1e-8, abs=1e-11)
        assert (result.expr is not None) == (measure in case.get("closed", wanted))
        assert result.expr is not None or result.error < 1e-8


def test_in_symbols(reference, symbolic):
    case = reference.chains[symbolic]
    wanted, laws = reference.expectations(case)
    solution = derive.solve(reference.model(case))
    at = {name: sp.Rational(value) for name, value in case["values"].items()}
    assert all(condition.subs(at) for condition in solution.assumptions)
    for measure in case.get("closed", wanted):
        assert number(solution[measure].expr, at) == pytest.approx(wanted[measure], rel=1e-8, abs=1e-11)
    for name, (values, probabilities) in laws.items():
        if f"pgf_{name}" in solution and values.min() >= 0:
            found = number(solution[f"pgf_{name}"].expr, at | {"z": POINT})
            assert found == pytest.approx(float(POINT) ** values @ probabilities)


@pytest.mark.parametrize(
    "chain", ["three-servers", "endless-servers", "impatience", "disasters", "some-collide", "restocking"]
)
def test_distributions(reference, chain):
    case = reference.chains[chain]
    values, probabilities = reference.expectations(case)[1]["size"]
    formula = derive.solve(reference.model(case), case["values"], measures="pmf_size")["pmf_size"].expr
    for count in (0, 1, 2, 5):
        assert number(formula, {"n": count}) == pytest.approx(probabilities[values == count].sum())


def test_points_of_a_numeric_law(reference):
    case = reference.chains["impatient-pairs"]
    values, probabilities = reference.expectations(case)[1]["size"]
    point = case["values"] | {"n": 2, "z": "1/2"}
    solution = derive.solve(reference.model(case), point, measures=["pmf_size", "pgf_size"])
    assert solution["pmf_size"].value == pytest.approx(probabilities[values == 2].sum())
    assert solution["pgf_size"].value == pytest.approx(0.5**values @ probabilities)
    assert "cut off" in " ".join(solution.notes)


def test_against_simulation(reference, sampled):
    case = reference.chains[sampled]
    wanted, _ = reference.expectations(case)
    run = derive.simulate(reference.model(case), case["values"], customers=100_000, seed=1, compare=False)
    for measure, value in wanted.items():
        estimate = run[measure]
        assert abs(estimate.estimate - value) <= 3 * (estimate.high - estimate.estimate) + 1e-9


RULES = st.lists(
    st.tuples(
        st.sampled_from(["true", "k == 0", "k == 1", "X < 2", "X > 1 and k == 1"]),
        st.sampled_from(["1/2", "1", "1/3", "min(X, 2)"]),
        st.sampled_from(
            ["X = X + 1", "X = X + 2, k = 0", "X = X - 2", "X = X - 1, k = 1", "X = 0", "X = 2, k = 1"]
        ),
    ),
    min_size=1,
    max_size=3,
)


@settings(max_examples=20)
@given(RULES, st.sampled_from(["4", "4*X", "3 + k*X"]))
def test_any_rules(reference, rules, service):
    always = [("true", "1", "X = X + 1"), ("true", service, "X = X - 1"), ("true", "1/2", "k = 1 - k")]
    case = {
        "state": {"X": "0..inf", "k": "0..1"},
        "rules": [*always, *rules],
        "observe": {"x": "X + k"},
        "values": {},
    }
    wanted, laws = reference.expectations(case)
    values, probabilities = laws["x"]
    assume(np.abs(probabilities[values > 200]).sum() < 1e-13)
    solution = derive.solve(reference.model(case), measures=wanted)
    assert {name: result.value for name, result in solution.items()} == pytest.approx(wanted, rel=1e-7)
