"""Run the examples on a page of the manual: `python tests/docs/pages.py PAGE.md`.

A `python` block is executed, and a page's blocks share their names. In a `console` block each
`$ derive` line is run, and each line shown under it must be in its output; `...` stands for
anything. A block with `title="NAME"` is saved under that name.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r'^(`{3,})(\w*)(?: title="([^"]+)")?[^\n]*\n(.*?)^\1$', re.MULTILINE | re.DOTALL)


def run_page(page):
    """Gives the number of examples that ran."""
    blocks = [match.groups()[1:] for match in BLOCK.finditer(page.read_text(encoding="utf-8"))]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copytree(ROOT / "examples", folder / "examples")
        # The `derive` on PATH decides which installation is under test.
        python = Path(shutil.which("derive")).with_name("python")
        commands = 0
        for language, title, text in blocks:
            if title:
                (folder / title).write_text(text, encoding="utf-8")
            if language == "console":
                commands += run_console(text, folder)
        programs = [text for language, _, text in blocks if language == "python"]
        if programs:
            (folder / "page_examples.py").write_text("\n".join(programs), encoding="utf-8")
            done = run([str(python), "page_examples.py"], folder)
            assert done.returncode == 0, done.stdout
    return commands + len(programs)


def run_console(text, folder):
    sessions = re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]
    sessions = [session.splitlines() for session in sessions if session.startswith("derive")]
    for command, *shown in sessions:
        words = shlex.split(command, comments=True)
        arguments, target = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
        done = run(arguments, folder, apart=bool(target))
        refusal_shown = any(line.startswith("derive:") for line in shown)
        assert done.returncode in ((2,) if refusal_shown else (0, 1)), f"{command}\n{done.stdout}"
        if target:
            (folder / target).write_text(done.stdout, encoding="utf-8")
        output = " ".join(done.stdout.split())
        for line in shown:
            pattern = ".*".join(re.escape(part.strip()) for part in " ".join(line.split()).split("..."))
            assert re.search(pattern, output), f"{command}\ndoes not print\n{line}\nbut\n{done.stdout}"
    return len(sessions)


def run(arguments, folder, apart=False):
    return subprocess.run(
        arguments,
        cwd=folder,
        env=os.environ | {"MPLBACKEND": "agg", "XDG_CACHE_HOME": str(folder / "cache"), "GITHUB_ACTIONS": ""},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE if apart else subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(f"{name}: {run_page(Path(name))} examples ran")
