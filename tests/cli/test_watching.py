import pytest

from derive.cli import watching


@pytest.mark.parametrize("moment", ["during the run", "on the invitation"])
def test_no_edit_of_an_included_file_is_lost(moment, tmp_path, monkeypatch):
    part = tmp_path / "part.tex"
    part.write_text("slip")
    seen = []

    def run():
        seen.append(part.read_text())
        if moment == "during the run" and len(seen) == 1:
            part.write_text("mended")
        return [part]

    def invite(*_, **__):
        if moment == "on the invitation" and part.read_text() == "slip":
            part.write_text("mended")

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(watching, "print", invite, raising=False)
    monkeypatch.setattr(watching.time, "sleep", interrupt)
    with pytest.raises(KeyboardInterrupt):
        watching.run_on_changes(run, [tmp_path / "main.tex"])
    assert (seen[0], seen[-1]) == ("slip", "mended")
