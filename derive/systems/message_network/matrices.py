"""Tables by origin and destination, found among the cells of a CSV file."""

import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from derive.core.errors import InputError
from derive.systems.message_network.spreadsheets import Row, is_number, read_number, read_rows

_MOST_TITLE_ROWS = 20
_BLANKS = {"", "-", "–", "—", "−"}
_TOTAL = re.compile(
    r"((grand|row|column) )?(totals?|sum)|summe|gesamt|somme|totaal|totale|[σ∑]", re.IGNORECASE
)
_LIST_HEADINGS = (
    {"from", "origin", "source", "src"},
    {"to", "destination", "target", "dest", "dst"},
    {"rate", "traffic", "flow", "demand", "value", "next", "via"},
)
_LAYOUT = "Name the destinations in the top row, and the origins in the first column."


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
        readings = {mark: [read_number(cell.text, mark) for cell in self.cells] for mark in marks}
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
    delimiter, rows = read_rows(path)
    for index, (line, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
        if columns := _list_columns(cells, f"{path}:{line}"):
            found = _listed(rows[index + 1 :], columns, len(cells) - cells.count(""), path)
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


def _list_columns(heading: list[str], place: str) -> tuple[int, int, int] | None:
    """Where a list has its origins, destinations and values, if this row is the heading of one."""
    words = [cell.lower().partition("(")[0].strip() for cell in heading]
    origin, destination, value = ([k for k, w in enumerate(words) if w in names] for names in _LIST_HEADINGS)
    if not (origin and destination):
        if value and (origin or destination) == [0] and len(heading) == 2:
            raise InputError("the list lacks a column", place, "Give from, to and rate.")
        return None
    others = [k for k in range(len(words)) if k not in (origin[0], destination[0])]
    value = value or [k for k in others if words[k]] or others
    if len(value) == 1 and len(origin) == len(destination) == 1:
        return origin[0], destination[0], value[0]
    # A grid may carry the two words above and beside its names.
    if not any(words[k] for k in others):
        return None
    raise InputError("it is not clear which column holds the values", place, "Head one column 'rate'.")


def _listed(rows: list[Row], columns: tuple[int, int, int], named: int, path: Path) -> list[Cell]:
    found = []
    for line, cells in rows:
        origin, destination, text = (cells[column] for column in columns)
        if (sum(map(bool, cells)) == 1 and not text) or _TOTAL.fullmatch(origin):
            continue
        if not (origin and destination) or any(cells[max(named, 3) :]):
            fix = "Give from, to and a value. With decimal commas, separate the cells by semicolons."
            raise InputError("this row does not fit the headings", f"{path}:{line}", fix)
        if text not in _BLANKS:
            found.append(Cell(origin, destination, text, f"{path}:{line}"))
    return found


def _grid(rows: list[Row], path: Path) -> tuple[list[str], list[Cell]]:
    filled = [(line, cells) for line, cells in rows if any(cells[1:])]
    if filled and len(filled) == len(filled[0][1]) and read_number(filled[0][1][0], ".") == 0:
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
    if is_number(heading[0]):
        raise InputError(
            "this row is neither a heading nor named by a node", f"{path}:{rows[top][0]}", _LAYOUT
        )
    columns = [name for name in heading[1:] if name and not _TOTAL.fullmatch(name)]
    if not heading[0] and _could_be_rates(columns):
        fix = "If they are rates, put 0 on the diagonal; if nodes, put a word in the corner."
        raise InputError("these numbers could be nodes or rates", f"{path}:{rows[top][0]}", fix)
    found = []
    for line, (origin, *entries) in _named_as_columns(body, columns, path):
        if _TOTAL.fullmatch(origin):
            continue
        if not origin or (is_number(origin) and origin not in columns):
            raise InputError("this row does not begin with the name of a node", f"{path}:{line}", _LAYOUT)
        for destination, text in zip(heading[1:], entries, strict=True):
            if text and not destination:
                fix = "With decimal commas, separate the cells by semicolons."
                raise InputError(f"'{text[:40]}' is in a column with no name", f"{path}:{line}", fix)
            crossed_out = origin == destination and not re.search(r"\d", text)
            if text not in _BLANKS and not crossed_out and not _TOTAL.fullmatch(destination):
                found.append(Cell(origin, destination, text, f"{path}:{line}: {origin} to {destination}"))
    return [*columns, *(cell.origin for cell in found)], found


def _named_as_columns(body: list[Row], columns: list[str], path: Path) -> list[Row]:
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


def _could_be_rates(names: list[str]) -> bool:
    """Numbered nodes are whole numbers, in rising order."""
    if not all(map(is_number, names)):
        return False
    return not all(map(str.isdecimal, names)) or any(int(a) >= int(b) for a, b in pairwise(names))
