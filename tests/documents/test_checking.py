"""The call from Python, and the cache."""

import pytest

import derive

TEXT = "".join(f"$$ y_{n} = (x + {n})^2 = x^2 + {2 * n}x + {n * n} $$\n" for n in range(1, 5))


def run(path, **options):
    """The report, and how many questions had to be worked out."""
    counts = [0]
    report = derive.check_files(path, progress=lambda done, _: counts.append(done), **options)
    return report, counts[-1]


def test_a_second_run_works_out_only_what_an_edit_touches(write):
    first, work = run(write("a.md", TEXT))
    assert work == 4
    assert run(write("a.md", TEXT)) == (first, 0)
    assert run(write("a.md", "A new first line.\n" + TEXT.replace("x^2 + 4x", "4x + x^2")))[1] == 1
    assert run(write("a.md", TEXT), cache=False)[1] == 4


def test_a_damaged_cache_is_ignored(write, tmp_path):
    first, _ = run(write("a.md", TEXT))
    entries = sorted((tmp_path / "cache/steps").iterdir())
    entries[0].write_bytes(b"\xff\x00")
    entries[1].write_text(entries[1].read_text().replace("proved", "refuted"))
    entries[2].write_text("")
    assert run(write("a.md", TEXT)) == (first, 3)


def test_a_cache_that_cannot_be_written_stops_nothing(write, monkeypatch):
    monkeypatch.setenv("DERIVE_CACHE_DIR", str(write("not-a-folder", "")))
    assert derive.check_files(write("a.md", TEXT)).passes()


def test_a_folder_stands_for_its_documents_and_a_chapter_is_checked_once(write, tmp_path):
    write("book/main.tex", r"\newcommand{\two}{2}\input{chapter}")
    write("book/chapter.tex", r"\[ a = \two b \]")
    write("book/.git/hidden.md", "$$ c = d $$")
    assert [step.verdict.read_as for step in derive.check_files(tmp_path / "book")] == ["a = 2 b"]
    with pytest.raises(derive.InputError, match="holds no document"):
        derive.check_files(write("empty/data.csv", "").parent)


def test_a_report_prints_what_needs_attention(checked):
    report = checked("$$ 1 + 1 = 2 $$\n$$ 2 + 2 = 5 $$")
    assert "notes.md:2: refuted" in str(report)
    assert "notes.md:1" not in str(report)
    assert str(report).endswith("2 steps: 1 proved, 1 refuted")
    assert not report.passes()
    assert "<math" in report._repr_html_()


@pytest.mark.slow
def test_a_cluster_gives_the_same_report(write):
    distributed = pytest.importorskip("distributed")
    paths = [write("a.md", TEXT), write("b.md", TEXT.replace("+ 9", "+ 6"))]
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(**options) as cluster:
        remote = derive.check_files(paths, scheduler=cluster.scheduler_address, cache=False)
    assert remote == derive.check_files(paths)
    assert len(remote.refuted) == 1
