"""The Markdown cells of a Jupyter notebook, each line with its place in the file."""

import json
import json.scanner
import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from derive.core.errors import InputError
from derive.documents.sources.events import Place


class _Placed(str):
    offset: int


def cells(text: str, file: str) -> Iterator[tuple[str, list[Place]]]:
    """The text of each cell that can hold formulas, and the place of each of its lines."""
    starts = [0, *(match.end() for match in re.finditer("\n", text))]
    notebook = _parsed(text, file)
    if not isinstance(notebook, dict) or not isinstance(notebook.get("cells"), list):
        raise InputError("this is not a notebook of format 4", file, "Open it in Jupyter and save it again.")
    for number, cell in enumerate(notebook["cells"], 1):
        source = cell.get("source") if isinstance(cell, dict) else None
        parts = [
            part for part in (source if isinstance(source, list) else [source]) if isinstance(part, _Placed)
        ]
        whole = "".join(parts).replace("\r\n", "\n")
        if not parts or not (
            cell.get("cell_type") == "markdown" or whole.startswith(("%%latex", "%%markdown"))
        ):
            continue
        offsets = [parts[0].offset]
        for part, following in zip(parts, [*parts[1:], parts[-1]], strict=True):
            offsets += [part.offset] * part[:-1].count("\n") + [following.offset] * part.endswith("\n")
        lines = zip(offsets, whole.split("\n"), strict=True)
        yield whole, [Place(file, bisect_right(starts, offset), line, number) for offset, line in lines]


def _parsed(text: str, file: str) -> Any:
    def placed(source: str, offset: int, strict: bool) -> tuple[str, int]:
        value, end = json.decoder.scanstring(source, offset, strict)  # type: ignore[attr-defined]
        string = _Placed(value.encode(errors="replace").decode())
        string.offset = offset
        return string, end

    decoder: Any = json.JSONDecoder()
    decoder.parse_string = placed
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    try:
        return decoder.decode(text)
    except (ValueError, RecursionError) as error:
        where = f"{file}:{error.lineno}" if isinstance(error, json.JSONDecodeError) else file
        raise InputError("this notebook is not valid JSON", where, "Restore it, or save it again.") from None
