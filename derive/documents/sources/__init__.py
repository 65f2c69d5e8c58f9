"""From a file to its formulas, directives and prose."""

import os
from collections.abc import Sequence
from pathlib import Path

from derive.core.errors import InputError
from derive.documents.sources.events import Directive, Event, Prose
from derive.documents.sources.macros import Macros
from derive.documents.sources.markdown import MarkdownReader
from derive.documents.sources.notebooks import cells
from derive.documents.sources.pieces import lines_of
from derive.documents.sources.project import Project
from derive.documents.sources.tex import TexReader

TEX = (".tex", ".ltx", ".latex")
MARKDOWN = (".md", ".markdown", ".rmd", ".qmd", ".myst")
SUFFIXES = (*TEX, *MARKDOWN, ".ipynb")


def events_of(path: Path, project: Project, macros: Macros, preambles: Sequence[Path] = ()) -> list[Event]:
    """The document, after the macros and directives of its preambles."""
    suffix, name = path.suffix.lower(), os.path.normpath(path)
    if suffix not in SUFFIXES and path.is_file():
        raise InputError(
            "this kind of file cannot be checked", name, "Give a .tex, .md, .Rmd, .qmd or .ipynb file."
        )
    tex = TexReader(project, macros)
    before = (event for preamble in preambles for event in tex.events(preamble, preamble_only=True))
    events: list[Event] = [event for event in before if isinstance(event, Directive)]
    if suffix in TEX:
        return [*events, *tex.events(path)]
    text = project.read(path)
    for source, places in cells(text, name) if suffix == ".ipynb" else [(text, lines_of(text, name))]:
        events += [*MarkdownReader(source, places, macros).events(), Prose("\n\n")]
    return events
