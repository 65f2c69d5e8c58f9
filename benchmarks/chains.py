"""Two finite buffers in line, solved exactly, beside python-flint's dense solve, and at larger sizes."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import Cost, Row, call, command

TANDEM = """
model = "chain"
state = { i = "0..K", j = "0..K" }
observe = { number = "i + j", full = "i == K" }
transitions = [
  { rate = "1", then = "i = i + 1" },
  { rate = "3/2", then = "i = i - 1, j = j + 1" },
  { rate = "4/3", then = "j = j - 1" },
]
"""


def rows() -> Iterator[Row]:
    ours = _solve(44)
    yield Row(
        "Exact tandem, 2,025 states, whole command",
        ours,
        "python-flint, dense",
        call(partial(_dense, 44)),
        target=5,
    )
    yield Row("The same, for growth", ours, "196 states", _solve(13))
    yield Row("The same with 10,000 states", _solve(99), "1,024 states", _solve(31))
    yield Row("In floats, 100,489 states", _solve(316, "--float"), "a tenth", _solve(99, "--float"))


def _solve(room: int, *flags: str) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tandem.toml")
        path.write_text(TANDEM, encoding="utf-8")
        return command("-m", "derive", "solve", str(path), f"K={room}", "--json", *flags)


def _dense(room: int) -> None:
    from flint import fmpq, fmpq_mat

    side = room + 1
    matrix, right = fmpq_mat(side**2, side**2), fmpq_mat(side**2, 1)
    for source in range(side**2):
        i, j = divmod(source, side)
        for rate, a, b in ((fmpq(1), i + 1, j), (fmpq(3, 2), i - 1, j + 1), (fmpq(4, 3), i, j - 1)):
            if 0 <= a <= room and 0 <= b <= room:
                matrix[a * side + b, source] += rate
                matrix[source, source] -= rate
    for column in range(side**2):
        matrix[0, column] = 1
    right[0, 0] = 1
    matrix.solve(right)
