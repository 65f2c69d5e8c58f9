"""Writing checked papers to a folder. All is made in memory first, so a failed run changes nothing."""

import json
import re
import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from derive.core.errors import InputError
from derive.core.files import read_text, write_whole
from derive.ledger.blocks import Figure, Record
from derive.ledger.writing import html, markdown, tex
from derive.ledger.writing.pdf import compiled
from derive.ledger.writing.wording import figure_name


def prepare(out: Path) -> None:
    """Refuse a folder that cannot be written before the work starts, not after."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise InputError(f"cannot write there ({error.strerror})", str(out), "Name another folder.") from None


def write(ledgers: Mapping[Record, dict[str, Any]], out: Path, *, pdf: bool) -> list[str]:
    """Write each paper's files and the errata page. Gives notes for the user."""
    folders = {record.name: _files(record, ledger) for record, ledger in ledgers.items()}
    notes = []
    if pdf:
        with ThreadPoolExecutor() as pool:
            for name, result in zip(folders, pool.map(compiled, folders, folders.values()), strict=True):
                if isinstance(result, bytes):
                    folders[name][f"{name}.pdf"] = result
                else:
                    notes.append(result)
    entries = _stored_entries(out, but=set(folders)) | {
        r.name: ledger["entries"] for r, ledger in ledgers.items()
    }
    errata = markdown.errata_page([entry for name in sorted(entries) for entry in entries[name]])
    for name, files in folders.items():
        for file, content in files.items():
            write_whole(out / name / file, content)
        for old in (out / name).iterdir():
            ours = old.name == f"{name}.pdf" or re.fullmatch(r"derived-figure-.*\.(svg|pdf)", old.name)
            if ours and old.name not in files:
                old.unlink()
    write_whole(out / "errata.md", errata)
    return list(dict.fromkeys(notes))


def _files(record: Record, ledger: dict[str, Any]) -> dict[str, str | bytes]:
    files: dict[str, str | bytes] = {
        f"{record.name}.tex": tex.document(record),
        f"{record.name}-equations.tex": tex.equations(record),
        f"{record.name}.md": markdown.paper_page(record),
        f"{record.name}.html": html.paper_page(record),
        f"{record.name}.json": json.dumps(ledger, indent=1, ensure_ascii=False) + "\n",
    }
    for figure in record.blocks:
        if isinstance(figure, Figure):
            files |= {f"{figure_name(figure)}.svg": figure.svg, f"{figure_name(figure)}.pdf": figure.pdf}
    return files


def _stored_entries(out: Path, but: set[str]) -> dict[str, list[dict[str, Any]]]:
    """The errata page also covers the papers in the folder that this run did not check."""
    found = {}
    for path in out.glob("*/*.json"):
        if path.stem == path.parent.name and path.stem not in but:
            try:
                entries = json.loads(read_text(path))["entries"]
                markdown.errata_page(entries)
            except (ValueError, KeyError, TypeError, AttributeError):
                continue
            found[path.stem] = entries
    return found
