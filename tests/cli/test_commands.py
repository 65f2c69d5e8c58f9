import json
import subprocess
import sys

import pytest

from derive.cli import main
from derive.models.browsing import catalogue, example


@pytest.fixture
def derive(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["derive", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_solve_prints_one_json_object(derive):
    status, out, err = derive("solve", "M/M/1", "lambda=1/2", "mu=1", "--measure", "mean_queue", "--json")
    assert (status, err) == (0, "")
    assert json.loads(out)["measures"] == {
        "mean_queue": {"exact": "1/2", "value": 0.5, "latex": r"\frac{1}{2}"}
    }


def test_floats_come_with_an_error_and_no_exact_form(derive):
    result = json.loads(derive("solve", "M/M/1", "lambda=1/3", "mu=1", "--float", "--json")[1])["measures"][
        "mean_number"
    ]
    assert result["exact"] is None
    assert abs(result["value"] - 0.5) <= result["error"] < 1e-9


def test_simulate_shows_the_exact_value_and_repeats_with_its_seed(derive):
    command = ("simulate", "M/M/1", "lambda=1/2", "mu=1", "--customers", "1e5", "--json", "--seed")
    status, out, _ = derive(*command, "1")
    wait = json.loads(out)["measures"]["mean_wait"]
    assert (status, wait["exact"]) == (0, pytest.approx(1))
    assert wait["low"] < wait["estimate"] < wait["high"]
    assert derive(*command, "1")[1] == out != derive(*command, "2")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "M/M/1", "lambda=2", "mu=1"], "unstable"),
        (["solve", "M/M/1", "lambda"], "name=value"),
        (["solve", "M/M/1", "mu=1", "mu=2"], "twice"),
        (["solve", "M/M/1", "-m", "mean_wiat"], "Did you mean 'mean_wait'"),
        (["solve", "missing.toml"], "no such file"),
        (["simulate", "M/M/1", "mu=1"], "needs a number for lambda"),
        (["simulate", "M/M/1", "--customers", "many"], "whole number"),
        (["papers", "klienrock"], "Did you mean 'kleinrock'"),
        (["models", "priorty"], "Did you mean 'priority'"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(derive, arguments, message):
    status, out, err = derive(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_papers_exits_with_1_when_a_verdict_is_not_the_recorded_one(derive, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import derive\npaper = derive.Paper()\nprint(1)\npaper.check('1', '1 = 2')"
    )
    status, out, err = derive("papers", "mine.py", "--no-pdf", "--json")
    assert (status, json.loads(out)["entries"][0]["status"]) == (1, "refuted")
    assert "mine 1: recorded as proved" in err


@pytest.mark.parametrize("name", catalogue())
def test_every_models_derivation_prints_and_compiles(derive, tmp_path, compiles, name):
    (tmp_path / "model.toml").write_text(example(name), encoding="utf-8")
    assert " 1. " in derive("solve", "model.toml", "--steps")[1]
    compiles(derive("solve", "model.toml", "--steps", "--latex")[1])


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [(["--help"], "sympy"), (["solve", "M/M/1", "lambda=1/2", "mu=1"], "numba scipy z3 matplotlib")],
)
def test_quick_commands_load_no_heavy_library(arguments, heavy):
    command = [sys.executable, "-X", "importtime", "-m", "derive", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    assert not {line.rpartition("|")[2].strip() for line in lines} & set(heavy.split())
