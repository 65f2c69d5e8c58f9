"""What was written against a release keeps working. Nothing here is edited to make a change pass."""

import json
import runpy
import shutil
from pathlib import Path

import pytest

import derive

HERE = Path(__file__).parent
STORED = HERE / "stored"


def test_the_public_surface_only_grows_and_is_recorded():
    recorded = set((HERE / "surface.txt").read_text().splitlines())
    present = set(runpy.run_path(str(HERE / "surface.py"))["surface"]())
    assert recorded - present == set()
    assert present - recorded == set(), "run tests/compatibility/surface.py"


@pytest.mark.parametrize("path", sorted(STORED.glob("*.toml")), ids=lambda path: path.stem)
def test_a_stored_model_file_still_opens(path):
    assert derive.load(path).parameters == ()


def test_stored_directives_still_hold():
    report = derive.check_files(STORED / "directives.md", cache=False)
    assert [step.verdict.status for step in report.steps] == ["given", "proved", "proved", "refuted"]


def test_a_stored_script_runs_and_its_stored_ledger_is_read(tmp_path):
    stored = json.loads((STORED / "lecture.json").read_text())
    shutil.copy(STORED / "lecture.py", tmp_path / "again.py")
    (tmp_path / "lecture").mkdir()
    shutil.copy(STORED / "lecture.json", tmp_path / "lecture")

    ledger = derive.papers(tmp_path / "again.py", out=tmp_path, pdf=False)
    assert ledger.as_recorded
    for before, now in zip(stored["entries"], ledger.to_json()["entries"], strict=True):
        assert set(before) <= set(now)
        assert (before["label"], before["status"]) == (now["label"], now["status"])
    assert "## lecture" in (tmp_path / "errata.md").read_text()
