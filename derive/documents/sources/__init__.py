"""From a file to its formulas, directives and prose."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from derive.core.errors import InputError, LimitError
from derive.documents.sources.events import Directive, Event, Formula, Prose
from derive.documents.sources.macros import Macros
from derive.documents.sources.markdown import MarkdownReader
from derive.documents.sources.notebooks import cells
from derive.documents.sources.pieces import lines_of
from derive.documents.sources.project import IN_PARTS, Project
from derive.documents.sources.tex import TexReader

TEX = (".tex", ".ltx", ".latex")
MARKDOWN = (".md", ".markdown", ".rmd", ".qmd", ".myst")
SUFFIXES = (*TEX, *MARKDOWN, ".ipynb")

MAX_DISPLAYS = 10_000

_MAIN_FILE = re.compile(
    r"%\s*!\s*TEX root\s*=\s*(.*\S)|\\documentclass\[([^\]\n]+)\]\{subfiles\}", re.IGNORECASE
)


def events_of(path: Path, project: Project, macros: Macros, preambles: Sequence[Path] = ()) -> list[Event]:
    """The document, after the macros and directives of its preambles."""
    if path.suffix.lower() not in SUFFIXES and path.is_file():
        fix = "Give a .tex, .md, .Rmd, .qmd or .ipynb file."
        fix = "Run a proof script with derive.papers." if path.suffix == ".py" else fix
        raise InputError("this kind of file cannot be checked", str(path), fix)
    events, displays = [], 0
    for event in _read(path, project, macros, preambles):
        events.append(event)
        displays += isinstance(event, Formula) and event.displayed
        if displays > MAX_DISPLAYS:
            raise LimitError(f"more than the limit of {MAX_DISPLAYS:,} displays", str(path), IN_PARTS)
    return events


def _read(path: Path, project: Project, macros: Macros, preambles: Sequence[Path]) -> Iterator[Event]:
    suffix, name, text = path.suffix.lower(), os.path.normpath(path), project.read(path)
    tex = TexReader(project, macros)
    for preamble in preambles or _main_file(path, text, project):
        before = tex.events(preamble, project.read(preamble), preamble_only=True)
        yield from (event for event in before if isinstance(event, Directive))
    if suffix in TEX:
        tex.in_body = True
        yield from tex.events(path, text)
        return
    for source, places in cells(text, name) if suffix == ".ipynb" else [(text, lines_of(text, name))]:
        project.count(source * (suffix == ".ipynb"))
        yield from MarkdownReader(source, places, macros).events()
        yield Prose("\n\n")


def _main_file(path: Path, text: str, project: Project) -> list[Path]:
    """The book that a chapter names as its own, for editors or for the `subfiles` package."""
    if path.suffix.lower() in TEX and (named := _MAIN_FILE.search(text, 0, 2000)):
        with suppress(InputError):
            main = project.find(named[1] or named[2], ("", ".tex"), path)
            return [main] if main and main.resolve() != path.resolve() else []
    return []
