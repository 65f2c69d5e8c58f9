"""How soon a command answers, beside the import of SymPy."""

from collections.abc import Iterator

from benchmarks.harness import Row, command


def rows() -> Iterator[Row]:
    sympy = command("-c", "import sympy", repeats=5)
    solve = command("-m", "derive", "solve", "M/M/1", "lambda=1/2", "mu=1", repeats=5)
    yield Row("`derive solve M/M/1 lambda=1/2 mu=1`", solve, "`import sympy`", sympy, target=1 / 2.5)
    yield Row(
        "`derive --help`", command("-m", "derive", "--help", repeats=5), "`import sympy`", sympy, target=2
    )
