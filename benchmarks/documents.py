"""The document checker beside itself: at ten times the length, and after an edit of one line."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import derive
from benchmarks.harness import Row, call

STEPS_A_SECTION = 5


def _notes(sections: int) -> str:
    """No two sections ask the same question, so none is answered from another."""
    return "".join(
        rf"""
\section{{Server {k}}}
With $\rho = \lambda/({k}\mu)$, the mean number and the mean delay are
\begin{{align*}}
  N &= \sum_{{n=0}}^\infty {k} n (1-\rho) \rho^n = \frac{{{k}\rho}}{{1-\rho}}, \\
  T &= \frac{{N}}{{\lambda}} = \frac{{{k}}}{{{k}\mu - \lambda}}.
\end{{align*}}
"""
        for k in range(2, sections + 2)
    )


def _check(folder: str, text: str, cache: bool = True) -> None:
    os.environ["DERIVE_CACHE_DIR"] = folder
    path = Path(folder, "notes.tex")
    path.write_text(text, encoding="utf-8")
    report = derive.check_files(path, cache=cache)
    assert all(step.status in ("given", "proved") for step in report), report


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        warm_up = partial(_check, folder, _notes(1), cache=False)
        short = call(partial(_check, folder, _notes(10), cache=False), warm_up=warm_up)
        long = call(partial(_check, folder, _notes(100)), warm_up=warm_up)
        edited = _notes(100).replace(r"{9\mu - \lambda}", r"{-\lambda + 9\mu}")
        again = call(partial(_check, folder, edited), warm_up=warm_up)
    work = f"Check {100 * STEPS_A_SECTION:,} steps"
    yield Row(work, long, "a tenth as many", short, target=1 / 13)
    yield Row(f"{work} again, after an edit of one line", again, "the first run", long, target=3)
