"""Compiling a paper, in a scratch folder, if TeX is installed."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

_SECONDS = 300


def compiled(name: str, files: Mapping[str, str | bytes]) -> bytes | str:
    """The PDF, or a sentence on why there is none."""
    if (pdflatex := shutil.which("pdflatex")) is None:
        return "No PDF was made: pdflatex is not installed."
    with tempfile.TemporaryDirectory() as scratch:
        for file, content in {**files, "paper.tex": files[f"{name}.tex"]}.items():
            Path(scratch, file).write_bytes(content.encode() if isinstance(content, str) else content)
        command = [pdflatex, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
        fixed_date = os.environ | {"SOURCE_DATE_EPOCH": "0", "FORCE_SOURCE_DATE": "1"}
        try:
            run = subprocess.run(
                command,
                cwd=scratch,
                env=fixed_date,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return f"No PDF of {name} was made: pdflatex did not finish."
        if run.returncode == 0:
            return Path(scratch, "paper.pdf").read_bytes()
    log = run.stdout.decode(errors="replace")
    problem, line = re.search(r"^! (.*)", log, re.MULTILINE), re.search(r"^l\.(\d+)", log, re.MULTILINE)
    place = f"{name}.tex" + (f":{line[1]}" if line else "")
    return f"No PDF of {name} was made: {place}: {problem[1] if problem else 'pdflatex failed.'}"
