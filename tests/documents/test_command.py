import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import derive
from derive.cli import app
from derive.documents.sources import SUFFIXES

SLIP = "$$ y = (1+x)^2\n= 1 + x + x^2 $$\n"
SOUND = SLIP.replace("+ x +", "+ 2x +")


def check(*arguments):
    return CliRunner().invoke(app, ["check", *map(str, arguments)], catch_exceptions=False)


def test_a_slip_is_shown_like_a_compilers_error(write):
    done = check(path := write("a.md", SLIP))
    assert done.exit_code == 1
    assert done.stdout.startswith(f"{path}:2: refuted\n    = 1 + x + x^2 $$\n  read as")
    assert re.search(r"counterexample +x = 1\n.*correction +1 \+ 2.?x \+ x\^2", done.stdout, re.DOTALL)
    assert done.stdout.endswith("\n2 steps: 1 refuted, 1 given\n")
    assert "\x1b" not in done.stdout


def test_what_holds_is_shown_only_when_asked(write):
    path = write("a.md", SOUND)
    assert check(path).stdout == "2 steps: 1 proved, 1 given\n"
    assert ":2: proved" in check(path, "--all").stdout


def test_strict_wants_every_condition_stated(write):
    path = write("a.md", "$$ y = x/x = 1 $$")
    assert [check(path, *more).exit_code for more in ([], ["--strict"], ["--strict", "--assume", "x>0"])] == [
        0,
        1,
        0,
    ]


def test_json_is_alone_on_standard_output(write, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    done = check(write("a.tex", "\\input{missing}" + SLIP), "--json")
    assert "missing" in done.stderr
    step = json.loads(done.stdout)["steps"][1]
    assert {"file", "line", "label", "read_as", "status", "counterexample", "correction"} <= set(step)


def test_github_gets_an_annotation(write, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.chdir(write("a,b.md", SLIP).parent)
    assert "\n::error file=a%2Cb.md,line=2,title=derive%3A refuted::read as: " in check("a,b.md").stdout


def test_one_claim():
    assert check("-e", "r = 2a", "--let", "r = a + a").stdout.startswith("proved\n")
    assert check("-e", "|x| = x").exit_code == 1


def test_a_proof_script_is_run(write):
    script = """
        import derive
        paper = derive.Paper("Notes")
        paper.check("1", "x + x = 2x")
        paper.check("2", "x + x = 3x")
    """
    done = check(write("proof.py", script), "--json")
    steps = [(step["line"], step["label"], step["status"]) for step in json.loads(done.stdout)["steps"]]
    assert (done.exit_code, steps) == (1, [(3, "1", "proved"), (4, "2", "refuted")])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "nothing to check"),
        (["none.tex"], "no such file"),
        (["a.tex", "-e", "x=x"], "together"),
        (["-e", "x=x", "--watch"], "no file to watch"),
        (["a.tex", "--report", "a.tex"], "overwritten"),
        (["-e", "x=x", "--timeout", "0"], "positive"),
    ],
)
def test_misuse_is_refused(arguments, message):
    with pytest.raises(derive.InputError, match=message):
        check(*arguments)


def test_the_hook_takes_every_kind_of_document():
    hook = (Path(__file__).parents[2] / ".pre-commit-hooks.yaml").read_text()
    pattern = re.search(r"files: '(.*)'", hook)[1]
    assert all(re.search(pattern, f"notes{suffix}") for suffix in (*SUFFIXES, ".Rmd"))
    assert not re.search(pattern, "setup.py")


def started(*arguments):
    command = [sys.executable, "-m", "derive", "check", *map(str, arguments)]
    return subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


@pytest.mark.slow
def test_watch_checks_again_when_an_included_file_changes(write):
    part = write("part.tex", SLIP)
    with started(write("a.tex", r"\input{part}"), "--watch") as process:
        try:
            first = "".join(iter(process.stdout.readline, "Watching for changes. Press Ctrl-C to stop.\n"))
            write("mended.tex", SOUND).replace(part)
            assert "1 refuted" in first
            assert any("1 proved" in line for line in process.stdout)
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait() == 130


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_ctrl_c_leaves_no_process_and_no_file(write, tmp_path):
    text = "".join(rf"$$ \sum_{{k=0}}^n (k+{j})^9 = n^{{10}} + {j} $$" + "\n" for j in range(300))
    with started(write("a.md", text), "--report", tmp_path / "a.html") as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while not children.read_text():
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.05)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.communicate()[0]
    assert process.returncode == 130
    assert not list(tmp_path.glob("*.html*"))
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
