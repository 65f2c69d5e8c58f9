"""Whatever a station, class or channel is called, its name is text in all that is written."""

import csv
import io
import shutil
import subprocess

import pytest

import derive

NAMES = A, B, C = ["a_b & 50%", "<b>", "=1+1"]
MODELS = {
    "priority": {"class": [{"name": name, "rate": "x", "service": "exp(4)"} for name in NAMES]},
    "token-ring": {
        "station": [{"name": n, "rate": "x", "service": "exp(4)", "switchover": "det(1)"} for n in NAMES]
    },
    "open-network": {
        "station": [{"name": n, "arrivals": "x", "service": "exp(9)", "routing": {A: "1/3"}} for n in NAMES]
    },
    "message-network": {
        "message_length": 1,
        "channel": [{"name": A, "from": B, "to": C, "capacity": 5}],
        "flow": [{"rate": "x", "path": [B, C]}],
    },
    "closed-network": {
        "station": [{"name": A}, {"name": B}],
        "chain": [{"name": C, "population": 2, "demand": {A: "x", B: 1}}],
    },
    "window-flow": {
        "message_length": 1,
        "channel": [{"name": A, "capacity": 4}, {"name": B, "capacity": 5}],
        "class": [{"name": C, "rate": "x", "route": [A, B], "window": 2}],
    },
}


@pytest.fixture(params=MODELS)
def model(request):
    return {"model": request.param, **MODELS[request.param]}


def test_in_latex(model, compiles):
    text = derive.solve(model).to_latex(steps=True)
    assert r"a\_b \& 50\%" in text
    assert "50%" not in text
    compiles(text)


def test_in_python(model):
    module = {"__name__": "exported"}
    exec(derive.export(model, to="python"), module)
    exact = derive.solve(model, {"x": "1/2"})
    named = [name for name in module["MEASURES"] if any(each in name for each in NAMES)]
    assert named
    for name in named:
        assert module["MEASURES"][name](x=0.5) == pytest.approx(exact[name].value)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_in_c(model):
    command = ["cc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-x", "c", "-"]
    done = subprocess.run(command, input=derive.export(model, to="c"), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_in_csv(model):
    table = derive.sweep(model, over="x=1/2,1")
    header, *rows = csv.reader(io.StringIO(table.to_csv()))
    assert tuple(header) == table.columns
    assert any(name in column for name in NAMES for column in header)
    assert not any(cell.startswith("=") for row in (header, *rows) for cell in row)
