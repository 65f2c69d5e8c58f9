import json
import os
import re
import runpy
import sysconfig
from collections import Counter
from pathlib import Path

import pytest

import derive

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WITH_EXAMPLES = [page for page in PAGES[1:] if re.search(r"```(python|console)", page.read_text("utf-8"))]


def name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.slow
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name)
def test_examples_run_and_print_what_is_shown(page, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    assert runpy.run_path(str(Path(__file__).with_name("pages.py")))["run_page"](page) > 0


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_counts_the_verdicts_in_the_ledgers():
    readme, ledgers = (ROOT / "README.md").read_text("utf-8"), sorted(ROOT.glob("output/*/*.json"))
    assert ledgers
    for ledger in ledgers:
        tally = Counter(entry["status"] for entry in json.loads(ledger.read_text("utf-8"))["entries"])
        assert (
            f"/{ledger.stem}.md) | {' | '.join(str(tally[status]) for status in derive.Status)} |" in readme
        )


def test_the_reference_covers_the_public_api():
    reference = (ROOT / "docs/python.md").read_text("utf-8")
    for public in derive.__all__:
        assert getattr(derive, public).__doc__, public
        assert re.search(rf"`{public}\b", reference), public


@pytest.mark.slow
def test_the_notebook_runs_and_renders_mathematics():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    nbclient.NotebookClient(
        notebook, timeout=300, resources={"metadata": {"path": ROOT / "examples"}}
    ).execute()
    kinds = {
        kind for cell in notebook.cells for out in cell.get("outputs", ()) for kind in out.get("data", ())
    }
    assert {"text/latex", "image/png"} <= kinds
