"""Printing. Results go to standard output, progress to standard error, and colour only to a terminal."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer

STATUS_COLOURS = {
    "proved": "green",
    "tested": "cyan",
    "refuted": "red",
    "approximate": "blue",
    "undecided": "yellow",
    "unreadable": "magenta",
}
_WIDEST_COLUMN = 44


def styled(text: str, colour: str | None = None, *, bold: bool = False) -> str:
    if not sys.stdout.isatty() or os.environ.get("NO_COLOR"):
        return text
    return typer.style(text, fg=colour, bold=bold)


def printable(text: str) -> str:
    """Users' text, with no control character that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_table(rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> None:
    """Columns padded with spaces. A long cell is never cut or wrapped, so that it can be copied."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows) if row]
    widths = [
        max((len(cell) for cell in column if len(cell) <= _WIDEST_COLUMN), default=0)
        for column in zip(*lines, strict=True)
    ]
    for number, line in enumerate(lines):
        text = "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        print(styled(text, bold=True) if header and number == 0 else text)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None] | None]:
    """Gives a function to call with the work done and the work in all; None away from a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    # With no thread of its own, the bar is safe to have open while workers are forked.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task(description, total=None)
        bar.refresh()
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
