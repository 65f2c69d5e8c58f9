"""Tables by origin and destination, read from CSV as spreadsheets save it."""

import csv
import io
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from derive.core.errors import InputError, LimitError
from derive.core.files import read_text

MAX_MATRIX_BYTES = 5_000_000
_MOST_TITLE_ROWS = 20
_BLANKS = {"", "-", "–", "—", "−"}
_TOTAL = re.compile(
    r"((grand|row|column) )?(totals?|sum)|summe|gesamt|somme|totaal|totale|[σ∑]", re.IGNORECASE
)
_LIST_HEADINGS = {("from", "to"), ("origin", "destination"), ("source", "destination"), ("source", "target")}
_LAYOUT = "Name the destinations in the top row, and the origins in the first column."

_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Cell:
    origin: str
    destination: str
    text: str
    place: str


@dataclass(frozen=True)
class Matrix:
    nodes: tuple[str, ...]
    cells: tuple[Cell, ...]
    """Those that are not empty."""
    delimiter: str

    def numbers(self, decimal: str | None = None) -> list[Fraction]:
        """The cells' values. Unless `decimal` names the decimal mark, the cells together must show it."""
        marks = decimal or ".,"
        readings = {mark: [_number(cell.text, mark) for cell in self.cells] for mark in marks}
        whole = {mark: [x for x in values if x is not None] for mark, values in readings.items()}
        best = max(marks, key=lambda mark: len(whole[mark]))
        if None in readings[best]:
            cell = self.cells[readings[best].index(None)]
            fix = f"Write a number such as 2{best}5 or 5/2, or leave the cell empty."
            raise InputError(f"'{cell.text[:40]}' cannot be read as a number", cell.place, fix)
        if decimal or None in readings[","] or None in readings["."] or whole["."] == whole[","]:
            return whole[best]
        doubtful = [cell for cell, a, b in zip(self.cells, *whole.values(), strict=True) if a != b]
        usual = {",": ".", ";": ","}.get(self.delimiter)
        if usual and all(usual in cell.text for cell in doubtful):
            return whole[usual]
        raise InputError(
            f"the mark in '{doubtful[0].text}' could set off decimals or thousands",
            doubtful[0].place,
            'Name the decimal mark in the model: decimal = "point" or "comma".',
        )


def read_matrix(path: Path) -> Matrix:
    """A grid with named rows and columns, a square of bare numbers, or a list under `from, to, value`."""
    delimiter, rows = _split(unicodedata.normalize("NFC", read_text(path, max_bytes=MAX_MATRIX_BYTES)), path)
    for index, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
        if tuple(cell.lower() for cell in cells[:2]) in _LIST_HEADINGS:
            found = _listed(rows[index + 1 :], path)
            nodes = [name for cell in found for name in (cell.origin, cell.destination)]
            break
    else:
        nodes, found = _grid(rows, path)
    seen: dict[tuple[str, str], Cell] = {}
    for cell in found:
        if seen.setdefault((cell.origin, cell.destination), cell) is not cell:
            what = f"there is a second entry from '{cell.origin}' to '{cell.destination}'"
            raise InputError(what, cell.place, "Keep one.")
    if not found:
        raise InputError("the table has no entries", str(path), _LAYOUT)
    return Matrix(tuple(dict.fromkeys(nodes)), tuple(found), delimiter)


def _split(text: str, path: Path) -> tuple[str, list[_Row]]:
    """The delimiter that makes the most rows equally wide, and the rows without empty margins."""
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
    return delimiter, [(line, [cells[column] for column in used]) for line, cells in rows]


def _rows(text: str, delimiter: str, path: Path) -> list[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [" ".join(c.replace("\u200b", "").split()) for c in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"not valid CSV: {error}", f"{path}:{reader.line_num}", "Save it again.") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def _listed(rows: list[_Row], path: Path) -> list[Cell]:
    found = []
    for line, cells in rows:
        if not any(cells[1:]) or _TOTAL.fullmatch(cells[0]):
            continue
        if len(cells) < 3 or any(cells[3:]) or not all(cells[:2]):
            raise InputError("this row is not three cells", f"{path}:{line}", "Give from, to and a value.")
        if cells[2] not in _BLANKS:
            found.append(Cell(cells[0], cells[1], cells[2], f"{path}:{line}"))
    return found


def _grid(rows: list[_Row], path: Path) -> tuple[list[str], list[Cell]]:
    filled = [(line, cells) for line, cells in rows if any(cells[1:])]
    if filled and len(filled) == len(filled[0][1]) and _number(filled[0][1][0], ".") == 0:
        names = [str(number) for number in range(1, len(filled) + 1)]
        rows = [
            (0, ["", *names]),
            *((n, [name, *cells]) for name, (n, cells) in zip(names, filled, strict=True)),
        ]

    def likeness_to_heading(index: int) -> tuple[int, int]:
        names = set(rows[index][1][1:]) - {""}
        return len(names & {cells[0] for _, cells in rows[index + 1 :]}), len(names)

    top = max(range(min(len(rows), _MOST_TITLE_ROWS)), key=likeness_to_heading)
    heading, body = (
        rows[top][1],
        [row for row in rows[top + 1 :] if any(row[1][1:]) and row[1] != rows[top][1]],
    )
    # Some programs leave out the corner cell.
    if not heading[-1] and heading[0] in {cells[0] for _, cells in body}:
        heading = ["", *heading[:-1]]
    if _is_number(heading[0]):
        raise InputError(
            "this row is neither a heading nor named by a node", f"{path}:{rows[top][0]}", _LAYOUT
        )
    columns = [name for name in heading[1:] if name and not _TOTAL.fullmatch(name)]
    found = []
    for line, (origin, *entries) in _named_as_columns(body, columns, path):
        if _TOTAL.fullmatch(origin):
            continue
        if not origin or (_is_number(origin) and origin not in columns):
            raise InputError("this row does not begin with the name of a node", f"{path}:{line}", _LAYOUT)
        for destination, text in zip(heading[1:], entries, strict=True):
            if text and not destination:
                fix = "With decimal commas, separate the cells by semicolons."
                raise InputError(f"'{text[:40]}' is in a column with no name", f"{path}:{line}", fix)
            crossed_out = origin == destination and not re.search(r"\d", text)
            if text not in _BLANKS and not crossed_out and not _TOTAL.fullmatch(destination):
                found.append(Cell(origin, destination, text, f"{path}:{line}: {origin} to {destination}"))
    return [*columns, *(cell.origin for cell in found)], found


def _named_as_columns(body: list[_Row], columns: list[str], path: Path) -> list[_Row]:
    """A node's row and column may differ in case. A lone other difference is taken for a slip."""
    by_folded = (
        {name.casefold(): name for name in columns}
        if len(set(map(str.casefold, columns))) == len(columns)
        else {}
    )
    body = [(line, [by_folded.get(name.casefold(), name), *cells]) for line, (name, *cells) in body]
    differing = [
        (line, cells[0], name) for (line, cells), name in zip(body, columns, strict=False) if cells[0] != name
    ]
    if len(body) == len(columns) > 2 and len(differing) == 1 and not _TOTAL.fullmatch(differing[0][1]):
        line, row_name, name = differing[0]
        raise InputError(
            f"the row is '{row_name}' and its column '{name}'", f"{path}:{line}", "Spell them alike."
        )
    return body


def _is_number(text: str) -> bool:
    return any(_number(text, mark) is not None for mark in ".,")


def _number(text: str, mark: str) -> Fraction | None:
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
