"""A printed table beside its recomputed values."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, TypeAlias

from derive.core.errors import InputError
from derive.ledger.blocks import Table
from derive.verify.verdict import Status, Verdict

Cell: TypeAlias = Any
"""Text, a number, or a pair of a printed value and a recomputed one."""


def compare(
    caption: str, columns: Sequence[str], rows: Iterable[Sequence[Cell]], tolerance: float
) -> tuple[Table, Verdict | None]:
    shown, agreements, errors = [], [], []
    for number, row in enumerate(rows, start=1):
        if len(row) != len(columns):
            raise InputError(
                f"row {number} has {len(row)} cells", fix=f"Give one for each of {len(columns)} columns."
            )
        cells = []
        for place, cell in enumerate(row, start=1):
            if isinstance(cell, tuple):
                text, agrees, error = _pair(cell[0], cell[1], tolerance)
                agreements.append(agrees)
                errors.append((error, f"row {number}, column {place}"))
            cells.append(text if isinstance(cell, tuple) else _text(cell))
        shown.append(tuple(cells))
    if not agreements:
        return Table(caption, tuple(columns), tuple(shown)), None
    table = Table(f"{caption} A pair is printed / recomputed.", tuple(columns), tuple(shown))
    within = "to the printed digits" + (f" or within {100 * tolerance:g}%" if tolerance else "")
    method = f"recomputed: {sum(agreements)} of {len(agreements)} values agree {within}"
    if all(agreements):
        return table, Verdict(Status.TESTED, method=method)
    error, where = max(errors)
    return table, Verdict(
        Status.APPROXIMATE, method=f"{method}; the error is largest at {where}", error=round(error, 4)
    )


def _pair(printed: Any, recomputed: Any, tolerance: float) -> tuple[str, bool, float]:
    try:
        digits, value = Decimal(str(printed)), float(recomputed)
        last_place = 10.0 ** int(digits.as_tuple().exponent)
    except (InvalidOperation, TypeError, ValueError):
        same = str(printed) == _text(recomputed)
        return f"{printed} / {_text(recomputed)}" + ("" if same else " (differs)"), same, 0.0
    gap = float(digits) - value
    error = abs(gap / value) if value and math.isfinite(value) else float(gap != 0)
    agrees = abs(gap) <= 0.5000001 * last_place or error <= tolerance
    return f"{printed} / {_text(value)} ({math.copysign(100 * error, gap):+z.1f}%)", agrees, error


def _text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.4g}" if abs(cell) < 1e4 else f"{cell:.0f}"
    return "" if cell is None else str(cell)
