"""Checking the documents that an author already has."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

from derive.core.errors import InputError
from derive.core.files import read_text
from derive.core.workers import Progress
from derive.documents.judging import Oracle, judge
from derive.documents.planning import plans_of
from derive.documents.planning.plans import Plan
from derive.documents.report import CheckedStep, Report
from derive.documents.sources import MARKDOWN, SUFFIXES, events_of
from derive.documents.sources.events import Directive, Place
from derive.documents.sources.macros import Macros
from derive.documents.sources.project import Project
from derive.documents.sources.tex import TexReader, expanded_text
from derive.verify.checking import DEFAULT_TIMEOUT, check_all
from derive.verify.claim import Claim
from derive.verify.verdict import Status, Verdict

Paths: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def check_files(
    paths: Paths,
    *,
    assume: str | Iterable[str] = (),
    let: str | Iterable[str] = (),
    preamble: Paths = (),
    timeout: float = DEFAULT_TIMEOUT,
    cache: bool = True,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> Report:
    """Check each step of LaTeX, Markdown and notebook files. A folder stands for the documents in it.

    `assume` and `let` act as directives at the top of each file, and `preamble` names LaTeX files whose
    macros it may use. `timeout` is the CPU time for one attempt at a step. With `cache`, what was worked
    out in an earlier run is not worked out again. `progress(done, total)` is called as work finishes, and
    `scheduler` is the address of a Dask cluster to work on. No code in a document is ever run.

    Raises `InputError` if a file or a directive cannot be used.
    """
    check_all([], timeout=timeout)
    options = [(word, text) for word, texts in (("assume", assume), ("let", let)) for text in _several(texts)]
    directives = [Directive(f"{word} {text}", Place(f"--{word}", 1, text)) for word, text in options]
    preambles = [Path(path) for path in _several(preamble)]
    projects = {path: Project(path, preambles) for path in _documents(paths)}
    events = {path: events_of(path, project, Macros(), preambles) for path, project in projects.items()}
    plans = [
        plan
        for path in _outermost(projects)
        for plan in plans_of([*directives, *events.pop(path)], projects[path])
    ]
    judge(plans, Oracle(timeout, progress, scheduler, cache))
    notes = dict.fromkeys(note for project in projects.values() for note in project.notes)
    files = dict.fromkeys(file for project in projects.values() for file in project.files)
    return Report(tuple(map(_step, plans)), tuple(notes), tuple(files))


def check_claims(
    claims: Iterable[str],
    *,
    assume: Iterable[str] = (),
    let: Iterable[str] = (),
    given: Iterable[str] = (),
    preamble: Iterable[Path] = (),
    timeout: float = DEFAULT_TIMEOUT,
    scheduler: str | None = None,
) -> Report:
    """Claims from the command line, each as one step."""
    macros, place = Macros(), Place("-e", 1)
    for path in preamble:
        list(TexReader(Project(path), macros).events(path, read_text(path), preamble_only=True))

    def expanded(texts: Iterable[str]) -> tuple[str, ...]:
        return tuple(expanded_text(text, place, macros) for text in texts)

    stated = [Claim(claim, expanded(assume), expanded(let), expanded(given)) for claim in expanded(claims)]
    verdicts = check_all(stated, timeout=timeout, scheduler=scheduler)
    return Report(tuple(CheckedStep(place.file, n, None, verdict) for n, verdict in enumerate(verdicts, 1)))


def _several(items: Paths) -> list[str]:
    return [os.fspath(items)] if isinstance(items, str | os.PathLike) else [os.fspath(item) for item in items]


def _documents(paths: Paths) -> list[Path]:
    found: dict[Path, Path] = {}
    for path in map(Path, _several(paths)):
        within = sorted(_within(path)) if os.path.isdir(path) else [path]
        if not within:
            raise InputError("this folder holds no document", str(path), "Name .tex, .md or .ipynb files.")
        found |= {Path(os.path.realpath(each)): each for each in within}
    return list(found.values())


def _within(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".") and name != "node_modules"]
        paths = (Path(parent, name) for name in names if not name.startswith("."))
        yield from (path for path in paths if path.suffix.lower() in SUFFIXES and path.is_file())


def _outermost(projects: dict[Path, Project]) -> Iterator[Path]:
    """A chapter that is named along with its book is checked once, in its place."""
    covered = {file for project in projects.values() for file in project.included}
    reached: set[Path] = set()
    for project in (project for path, project in projects.items() if path.resolve() not in covered):
        reached |= project.included
    for path, project in projects.items():
        # Files that only include each other are reached from none, so the first stands for them all.
        if path.resolve() not in reached:
            reached |= project.included
            yield path


def _step(plan: Plan) -> CheckedStep:
    place, verdict = plan.place, plan.verdict or Verdict(Status.UNDECIDED)
    comment = (
        r"`% derive: \1`"
        if Path(place.file).suffix.lower() not in (*MARKDOWN, ".ipynb")
        else r"`<!-- derive: \1 -->`"
    )
    hint = re.sub("«(.*?)»", comment, plan.hint) if verdict.status is Status.UNDECIDED else None
    uses = plan.uses if verdict.status in (Status.PROVED, Status.TESTED, Status.REFUTED) else ()
    return CheckedStep(
        place.file, place.line, plan.label or None, verdict, place.source, hint, place.cell, uses
    )
