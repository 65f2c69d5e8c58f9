"""The chains of `chains.toml`, and a second way to solve them that shares no code with derive."""

import math
import tomllib
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

CHAINS = tomllib.loads(Path(__file__).with_name("chains.toml").read_text("utf-8"))


def model(case):
    rules = [dict(zip(("when", "rate", "then"), rule, strict=True)) for rule in case["rules"]]
    keys = {key: case[key] for key in ("state", "observe", "start") if key in case}
    return {"model": "chain", "transitions": rules, **keys}


def distribution(case):
    """Each state that the start leads to, as a mapping with the parameters too, and its probability."""
    cut, names = case.get("cut", 300), list(case["state"])
    known = {"true": True, "sqrt": math.sqrt} | {k: float(Fraction(v)) for k, v in case["values"].items()}
    ranges = {name: ends.split("..") for name, ends in case["state"].items()}
    first = {name: next((int(end) for end in ends if "inf" not in end), 0) for name, ends in ranges.items()}
    bounds = [[int(end.replace("inf", str(cut))) for end in ends] for ends in ranges.values()]
    rules = [
        [compile(text, "rule", "eval") for text in (when, rate, f"dict({then})")]
        for when, rate, then in case["rules"]
    ]
    states = [tuple((first | case.get("start", {})).values())]
    place, flows = {states[0]: 0}, []
    for source, state in enumerate(states):
        here = known | dict(zip(names, state, strict=True))
        for when, rate, then in rules:
            target = tuple(int((here | eval(then, here))[name]) for name in names)
            inside = all(low <= x <= high for x, (low, high) in zip(target, bounds, strict=True))
            if inside and eval(when, here) and (flow := eval(rate, here)):
                if target not in place:
                    place[target] = len(states)
                    states.append(target)
                flows += [(flow, place[target], source), (-flow, source, source)]
    size = len(states)
    # The balance of the first state follows from the others, and gives way to the total.
    entries = [entry for entry in flows if entry[1]] + [(1.0, 0, k) for k in range(size)]
    values, rows, columns = zip(*entries, strict=True)
    matrix = sparse.csc_array((values, (rows, columns)), shape=(size, size))
    probabilities = splu(matrix, diag_pivot_thresh=0).solve(np.eye(1, size)[0])
    return [known | dict(zip(names, state, strict=True)) for state in states], probabilities


def expectations(case):
    """The mean and variance of all that is observed; and the values and probabilities they come from."""
    states, probabilities = distribution(case)
    found, laws = {}, {}
    for name, formula in case["observe"].items():
        code = compile(formula, "observe", "eval")
        values = np.array([float(eval(code, state)) for state in states])
        found[f"mean_{name}"] = mean = values @ probabilities
        found[f"var_{name}"] = (values - mean) ** 2 @ probabilities
        laws[name] = values, probabilities
    return found, laws


def pytest_generate_tests(metafunc):
    """Every chain is solved in numbers each day. In symbols, and by simulation, every fourth is."""
    for argument, names in {
        "name": list(CHAINS),
        "sampled": list(CHAINS),
        "symbolic": [name for name, case in CHAINS.items() if case.get("symbolic")],
    }.items():
        if argument in metafunc.fixturenames:
            slow = [pytest.mark.slow] * (argument != "name")
            metafunc.parametrize(
                argument, [pytest.param(n, marks=slow if k % 4 else []) for k, n in enumerate(names)]
            )


@pytest.fixture
def reference():
    return SimpleNamespace(chains=CHAINS, model=model, expectations=expectations)
