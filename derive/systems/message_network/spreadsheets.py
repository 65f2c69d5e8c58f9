"""The cells and numbers of a CSV file, as spreadsheets in any country save it."""

import csv
import io
import re
import unicodedata
from collections import Counter
from fractions import Fraction
from pathlib import Path

from derive.core.errors import InputError, LimitError
from derive.core.files import read_text

MAX_MATRIX_BYTES = 5_000_000

Row = tuple[int, list[str]]
"""Its line in the file, and its cells."""


def read_rows(path: Path) -> tuple[str, list[Row]]:
    """The delimiter that makes the most rows equally wide, and the rows without empty margins."""
    text = unicodedata.normalize("NFC", read_text(path, max_bytes=MAX_MATRIX_BYTES))
    declared = re.match(r'"?sep=(.)"?.*\n', text, re.IGNORECASE)
    text = "\n" + text[declared.end() :] if declared else text
    options = {mark: _rows(text, mark, path) for mark in (declared[1] if declared else "\t;|,")}

    def evenness(mark: str) -> int:
        return max(Counter(len(cells) for _, cells in options[mark] if len(cells) > 1).values(), default=0)

    delimiter = max(options, key=evenness)
    rows = options[delimiter]
    if not evenness(delimiter):
        raise InputError("no table was found", str(path), "Separate the cells by commas, semicolons or tabs.")
    width = max(len(cells) for _, cells in rows)
    if width * len(rows) > MAX_MATRIX_BYTES:
        raise LimitError(f"the table has over {MAX_MATRIX_BYTES:,} cells", str(path), "Save the table alone.")
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    body = [cells for _, cells in rows if sum(map(bool, cells)) > 1] or [cells for _, cells in rows]
    used = [column for column in range(width) if any(cells[column] for cells in body)]
    # A lone word to the left of the origins, such as "From", is their caption.
    if len(body) > 2 and sum(bool(cells[used[0]]) for cells in body) == 1:
        del used[0]
    return delimiter, [(line, [cells[column] for column in used]) for line, cells in rows]


def _rows(text: str, delimiter: str, path: Path) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [" ".join(c.replace("\u200b", "").split()) for c in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"not valid CSV: {error}", f"{path}:{reader.line_num}", "Save it again.") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def is_number(text: str) -> bool:
    return any(read_number(text, mark) is not None for mark in ".,")


def read_number(text: str, mark: str) -> Fraction | None:
    text = text.replace("−", "-")
    if len(text) > 100:
        return None
    if re.fullmatch(r"[-+]?\d+/0*[1-9]\d*", text):
        return Fraction(text)
    grouping = f"[{'.' if mark == ',' else ','} '’]"
    whole = rf"[1-9]\d{{0,2}}(?:{grouping}\d{{3}})+|\d*"
    parts = re.fullmatch(rf"([-+]?)({whole})(?:[{mark}](\d*))?([eE][-+]?\d{{1,3}})? ?(%?)", text)
    if not parts or not (parts[2] or parts[3]):
        return None
    digits = f"{parts[1]}{re.sub(grouping, '', parts[2]) or 0}.{parts[3] or 0}{parts[4] or ''}"
    return Fraction(digits) / (100 if parts[5] else 1)
