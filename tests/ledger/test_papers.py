import json
import shutil
import subprocess

import pytest

import derive
from derive.ledger.running import check_script

SCRIPT = r"""
import derive

paper = derive.Paper("Queues & <b>50%</b>", citation="Notes_1")
queue = derive.solve("M/M/1")
paper.section("1", "Means")
paper.note(r"Costs \$5 when $\rho < 1$.")
paper.assume(r"0 < \lambda < \mu")
paper.define("1", r"\rho = \lambda/\mu")
paper.let({"L": queue["mean_number"], "T": queue["mean_delay"]})
paper.check("2", r"L = \frac{\rho}{1-\rho}")
paper.erratum("3", printed=r"T = \frac{1}{\mu+\lambda}", corrected=r"T = \frac{1}{\mu-\lambda}")
paper.garbled("4", r"L \lambda } T", why="the sign is lost")
paper.check("4 as meant", r"L = \lambda T")
paper.given("5", "a + b = 2c")
paper.check("6", "a - c = c - b", follows_from="5")
paper.check("7", r"\sum_{i=1}^{N} x_i = N", cases={"N = 2": {"N": 2, "x_i": [1, 1]}})
paper.check("8", "y = 1/3", tolerance=0.01, let={"y": 0.334})
paper.approximation("9", r"y \approx 1 + x", within=0.1, cases={"x = 0.2": {"x": 0.2, "y": 1.25}})
paper.table("Table 1", "Delays.", ["a_b & 50%", "$T$"], [["=1+1", ("0.33", 1 / 3)]])
paper.derivation(queue)
with paper.figure("Figure 1", "A line.") as (axes,):
    axes.plot([0, 1], [0, 1])
"""


def script(folder, text, name="notes"):
    path = folder / f"{name}.py"
    path.write_text(text, encoding="utf-8")
    return path


def short_script(folder, *statements, name="notes"):
    return script(folder, "\n".join(["import derive", "paper = derive.Paper()", *statements]), name)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.suffix != ".pdf"}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("paper")


@pytest.fixture(scope="module")
def ledger(home):
    return derive.papers(script(home, SCRIPT), out=home / "out")


def test_each_kind_of_statement_gets_its_verdict(ledger):
    assert ledger.as_recorded
    assert [entry.verdict.status for entry in ledger.entries] == [
        *("given", "proved", "refuted", "unreadable", "proved", "given", "proved"),
        *("tested", "tested", "approximate", "tested"),
    ]
    by_label = {entry.label: entry for entry in ledger.entries}
    assert by_label["2"].regenerated == (r"L = \frac{\rho}{1 - \rho}",)
    assert by_label["3"].verdict.correction == r"T = \frac{1}{\mu-\lambda}"
    assert by_label["3"].verdict.counterexample.keys() >= {"lambda", "mu"}
    assert by_label["9"].verdict.error == 0.04


def test_the_files_hold_the_ledger_and_keep_text_as_text(home, ledger):
    folder = home / "out/notes"
    assert json.loads((folder / "notes.json").read_text("utf-8")) == ledger.to_json()
    assert r"Queues \& \textless{}b\textgreater{}50\%" in (folder / "notes.tex").read_text("utf-8")
    assert r"\<b\>" in (folder / "notes.md").read_text("utf-8")
    assert "<b>50%" not in (folder / "notes.html").read_text("utf-8")
    assert r"T = \frac{1}{\mu-\lambda}" in (home / "out/errata.md").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_the_document_compiles_and_so_does_one_that_inputs_an_equation(home, ledger, tmp_path):
    assert ledger.notes == ()
    assert (home / "out/notes/notes.pdf").read_bytes().startswith(b"%PDF")
    shutil.copy(home / "out/notes/notes-equations.tex", tmp_path)

    def compiles(label):
        equation = rf"\[\deriveequation{{notes}}{{{label}}}\]"
        body = rf"\input{{notes-equations}}\begin{{document}}{equation}\end{{document}}"
        (tmp_path / "mine.tex").write_text(r"\documentclass{article}\usepackage{amsmath}" + body)
        command = ["pdflatex", "-interaction=nonstopmode", "mine.tex"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0

    assert [compiles(label) for label in ("3", "4", "99")] == [True, True, False]


def test_output_is_reproducible_and_survives_a_failed_run(home, ledger, tmp_path):
    before = contents(home / "out")
    derive.papers(home / "notes.py", out=home / "out", pdf=False)
    with pytest.raises(derive.InputError, match=r"notes\.py:3: .*ZeroDivisionError"):
        derive.papers(short_script(tmp_path, "1 / 0"), out=home / "out")
    assert contents(home / "out") == before


def test_the_errata_page_keeps_the_other_papers_in_the_folder(tmp_path):
    for name in ("first", "second"):
        path = short_script(tmp_path, "paper.erratum('1', printed='1 = 2', corrected='2 = 2')", name=name)
        derive.papers(path, out=tmp_path / "out", pdf=False)
    page = (tmp_path / "out/errata.md").read_text("utf-8")
    assert "## first" in page
    assert "## second" in page


@pytest.mark.parametrize(
    ("statement", "surprise"),
    [
        ("paper.check('1', 'x + x = 3x')", "came out refuted"),
        ("paper.erratum('1', printed='x + x = 2x', corrected='x = x')", "came out proved"),
        ("paper.erratum('1', printed='x + x = 3x', corrected='x + x = 4x')", "correction came out refuted"),
        ("paper.check('1', 'x = 1', cases={'a': {'x': 1}, 'b': {'x': 2}})", "came out refuted"),
        ("paper.check('1', 'x = 1', tolerance=0.01, let={'x': 1.1})", "came out undecided"),
        ("paper.table('1', '', ['a'], [[('0.35', 1 / 3)]])", "came out approximate"),
    ],
)
def test_a_verdict_that_is_not_the_recorded_one_is_reported(tmp_path, statement, surprise):
    ledger = derive.papers(short_script(tmp_path, statement))
    assert not ledger.as_recorded
    assert surprise in ledger.entries[0].surprise


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("paper.check('1', 'a = a', asume='a > 0')", "Did you mean 'assume'"),
        ("paper.check('1', 'a = a', follows_from='2.1')", "no earlier '2.1'"),
        (r"paper.check('1', 'a = \frac12')", "raw string"),
        ("paper.given('1', 'a = b'); paper.given('1', 'b = c')", "used twice"),
        ("paper.check(", "SyntaxError"),
    ],
)
def test_a_mistake_in_a_script_is_named_with_its_line(tmp_path, statement, message):
    with pytest.raises(derive.InputError, match=rf"notes\.py:3: .*{message}"):
        derive.papers(short_script(tmp_path, statement))


def test_a_folder_of_chapters_is_joined_in_order(tmp_path):
    script(tmp_path, "import derive\npaper = derive.Paper('Whole')", "__init__")
    script(tmp_path, "TRUTH = '1 + 1 = 2'", "shared")
    for name in ("appendix_a", "chapter_2", "chapter_1"):
        short_script(tmp_path, "from .shared import TRUTH", f"paper.check('{name}', TRUTH)", name=name)
    assert [entry.label for entry in derive.papers(tmp_path).entries] == [
        "chapter_1",
        "chapter_2",
        "appendix_a",
    ]
    assert [(line, verdict.status) for line, _, verdict in check_script(tmp_path / "chapter_1.py")] == [
        (4, "proved")
    ]
