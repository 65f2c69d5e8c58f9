from textwrap import dedent

import pytest

import derive


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DERIVE_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("GITHUB_ACTIONS", raising=False)


@pytest.fixture
def write(tmp_path):
    def written(name, text, **options):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), **{"encoding": "utf-8"} | options)
        return path

    return written


@pytest.fixture
def checked(write):
    """The report on one text."""
    return lambda text, name="notes.md", **options: derive.check_files(write(name, text), **options)
