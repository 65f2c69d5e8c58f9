import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def compiles(tmp_path):
    """Checks that pdfLaTeX takes a document's body with only amsmath and amssymb."""
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")

    def check(body):
        preamble = r"\documentclass{article}\usepackage{amsmath,amssymb}\begin{document}"
        (tmp_path / "page.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-800:]

    return check
