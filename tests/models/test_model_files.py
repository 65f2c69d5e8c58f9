from fractions import Fraction

import pytest
import sympy as sp

import derive
from derive.models.browsing import catalogue, example

QUEUE = """# A queue with room for two.
model = "M/M/1/K"
lambda = 0.5
mu = "2*speed"
K = 2

[parameters]
speed = "1/2"
"""
BLOCKING = sp.Rational(1, 7)


def saved(folder, text, **how):
    path = folder / "queue.toml"
    path.write_text(text, **{"encoding": "utf-8"} | how)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_line_endings_greek_and_case_make_no_difference(tmp_path, encoding, newline):
    text = QUEUE.replace("lambda", "λ").replace("M/M/1/K", "m/m/1/k")
    path = saved(tmp_path, text, encoding=encoding, newline=newline)
    assert derive.solve(path, measures="blocking")["blocking"].expr == BLOCKING


@pytest.mark.parametrize("half", ["1/2", "0.5", "5e-1", 0.5, Fraction(1, 2), sp.Rational(1, 2), "mu/2"])
def test_every_spelling_of_a_number_is_exact(half):
    assert derive.solve("M/M/1/2", {"lambda_": half, "μ": 1})["blocking"].expr == BLOCKING


@pytest.mark.parametrize("endless", ["inf", '"INF"', '"Infinity"'])
def test_a_pasted_file_with_no_limit_on_room(tmp_path, endless):
    text = f"```toml\n{QUEUE}```\n".replace("K = 2", f"K = {endless}")
    assert derive.solve(saved(tmp_path, text))["mean_number"].expr == 1


def test_settings_override_keys_and_symbols(tmp_path):
    model = derive.load(saved(tmp_path, QUEUE), {"speed": "v", "K": 1})
    assert model.parameters == ("v",)
    assert derive.solve(model, {"v": "1/4"})["blocking"].expr == sp.S.Half


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lambda", "lamda", r"queue\.toml:3: lamda: .*Did you mean 'lambda'"),
        ("0.5", "-0.5", r"queue\.toml:3: lambda: .*-1/2"),
        ("0.5", "1/2", r"queue\.toml:3: not valid TOML.*quotes"),
        ("0.5", '"0,5"', r"queue\.toml:3: .*decimal with a point"),
        ('"1/2"', '"speed + 1"', r"queue\.toml:8: .*in terms of itself"),
        ('"2*speed"', "\"__import__('os')\"", r"queue\.toml:4: mu: "),
        ('"2*speed"', '"9^9^9^9"', r"queue\.toml:4: .*too large"),
        ("M/M/1/K", "token-rign", r"queue\.toml:2: .*Did you mean 'token-ring'"),
        ("K = 2", "format = 2", r"queue\.toml:5: .*reads format 1"),
    ],
)
def test_a_fault_is_named_with_its_file_line_and_key(tmp_path, old, new, message):
    with pytest.raises(derive.InputError, match=message):
        derive.load(saved(tmp_path, QUEUE.replace(old, new)))


@pytest.mark.parametrize("name", [*catalogue(), "M/M/c"])
def test_each_example_is_a_file_that_solves(tmp_path, name):
    text = example(name)
    solution = derive.solve(saved(tmp_path, text))
    assert solution
    assert solution.steps
    assert all(f"#   {measure} " in text for measure in solution)
