"""`derive check`."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from derive.cli.arguments import Json, Scheduler
from derive.cli.terminal import STATUS_COLOURS, print_json, printable, progress_bar, styled
from derive.core.errors import InputError
from derive.core.files import read_text, write_whole

if TYPE_CHECKING:
    from derive.documents.report import CheckedStep, Report

WATCH_INTERVAL = 0.3
LONGEST_SHOWN = 400


def check(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE]...", help=".tex, .md, .Rmd, .qmd, .ipynb, a folder of them, or a .py proof."
        ),
    ] = None,
    claims: Annotated[
        list[str] | None,
        typer.Option("-e", "--expression", metavar="CLAIM", help="Check this claim; repeatable."),
    ] = None,
    assume: Annotated[list[str] | None, typer.Option(metavar="COND", help="A condition; repeatable.")] = None,
    let: Annotated[
        list[str] | None, typer.Option(metavar="DEFINITION", help="A definition; repeatable.")
    ] = None,
    given: Annotated[
        list[str] | None,
        typer.Option(metavar="EQUATION", help="What the claim is to follow from; repeatable."),
    ] = None,
    preamble: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Take macros from this file.")
    ] = None,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="CPU time for one step; 10 by default.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail unless each step is given or plainly proved.")
    ] = False,
    everything: Annotated[bool, typer.Option("--all", "-a", help="Show the steps that hold too.")] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page with every step.")
    ] = None,
    watch: Annotated[bool, typer.Option("--watch", help="Check again whenever a file changes.")] = False,
    cache: Annotated[bool, typer.Option(help="Reuse what earlier runs worked out.")] = True,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Check a derivation, or one claim.

    Exits with 1 if a step is refuted. Try: derive check -e 'rho + rho^2/(1-rho) = rho/(1-rho)'
    """
    paths, preambles = files or [], preamble or []
    _refuse_misuse(paths, bool(claims), bool(given), watch, report, preambles)
    shared: dict[str, Any] = {"assume": assume or (), "let": let or (), "scheduler": scheduler}
    shared |= {} if timeout is None else {"timeout": timeout}

    def run() -> "Report":
        if claims:
            from derive.documents.checking import check_claims

            found = check_claims(claims, given=given or (), preamble=preambles, **shared)
        else:
            found = _checked(paths, shared, preambles, cache)
        _show(found, json=json, everything=everything or bool(claims), strict=strict)
        if report:
            write_whole(report, found.to_html())
        return found

    if watch:
        _watch(run, [*paths, *preambles])
    raise typer.Exit(0 if run().passes(strict=strict) else 1)


def _refuse_misuse(
    paths: list[Path], claims: bool, given: bool, watch: bool, report: Path | None, preambles: list[Path]
) -> None:
    if bool(paths) == claims:
        what = "files and -e cannot be checked together" if claims else "there is nothing to check"
        raise InputError(what, fix="Name files, as in: derive check paper.tex; or give a claim with -e.")
    if given and not claims:
        raise InputError(
            "it goes with -e", "--given", "In a document, use the directives `given` and `from`."
        )
    if watch and claims:
        raise InputError("there is no file to watch", "--watch", "Leave it out, or name files.")
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"'{report}' would be overwritten with a web page", "--report", "Name an .html file."
        )
    for path in (*paths, *preambles):
        if not os.path.exists(path):
            read_text(path)


def _checked(paths: list[Path], shared: dict[str, Any], preambles: list[Path], cache: bool) -> "Report":
    from derive.documents.checking import check_files
    from derive.documents.report import CheckedStep, Report

    scripts = [path for path in paths if path.suffix == ".py"]
    with progress_bar("Checking") as progress:
        documents = [path for path in paths if path not in scripts]
        found = check_files(documents, preamble=preambles, cache=cache, progress=progress, **shared)
    steps = list(found.steps)
    for script in scripts:
        from derive.ledger.running import check_script

        outcomes = check_script(script, **{key: shared[key] for key in shared.keys() & {"timeout"}})
        lines = dict(enumerate(read_text(script).split("\n"), 1))
        steps += [
            CheckedStep(str(script), n, label, verdict, lines.get(n, "")) for n, label, verdict in outcomes
        ]
    return Report(tuple(steps), found.notes, (*found.files, *scripts))


def _show(report: "Report", *, json: bool, everything: bool, strict: bool) -> None:
    for note in report.notes:
        print(printable(note), file=sys.stderr)
    if json:
        print_json(report.to_json())
        return
    quiet = ("given", "proved") if strict else ("given", "proved", "tested", "approximate")
    for step in report.steps:
        if everything or step.verdict.status not in quiet or (strict and not step.is_plain):
            print("\n".join(_lines(step)), end="\n\n" if step.source or len(report.steps) > 1 else "\n")
            if os.environ.get("GITHUB_ACTIONS") == "true" and step.source and not step.is_plain:
                print(_annotation(step, strict))
    if any(step.source for step in report.steps) or len(report.steps) != 1:
        print(styled(report.summary(), bold=True))


def _lines(step: "CheckedStep") -> Iterator[str]:
    status = step.verdict.status
    label = f" ({step.label})" if step.label else ""
    mark = styled(status, STATUS_COLOURS.get(status), bold=True)
    yield f"{styled(printable(step.where), bold=True)}: {mark}{printable(label)}" if step.source else mark
    if step.source:
        yield f"    {_shortened(step.source.strip())}"
    yield from (f"  {term:<15} {_shortened(detail)}" for term, detail in _details(step))


def _details(step: "CheckedStep") -> Iterator[tuple[str, str]]:
    verdict = step.verdict
    point = ", ".join(f"{name} = {value}" for name, value in (verdict.counterexample or {}).items())
    details = {
        "read as": verdict.read_as,
        "assuming": ", ".join(verdict.assumptions),
        "provided": ", ".join(verdict.provided),
        "counterexample": point,
        "sides": verdict.sides and "left {}, right {}".format(*verdict.sides),
        "difference": verdict.difference,
        "correction": verdict.correction,
        "method": verdict.method if verdict.status != "refuted" else None,
        "reason": verdict.reason,
        "hint": step.hint,
    }
    return ((term, detail) for term, detail in details.items() if detail)


def _shortened(text: str) -> str:
    return printable(
        " ".join(text.split("\n"))
        if len(text) <= LONGEST_SHOWN
        else f"{text[:LONGEST_SHOWN]}...".replace("\n", " ")
    )


def _annotation(step: "CheckedStep", strict: bool) -> str:
    """A workflow command, which GitHub shows beside the line."""

    def escaped(text: str, also: str = "") -> str:
        return "".join(f"%{ord(c):02X}" if c in f"%\r\n{also}" else c for c in text)

    status = step.verdict.status
    level = "error" if strict or status == "refuted" else "warning" if status == "unreadable" else "notice"
    message = "\n".join(f"{term}: {_shortened(detail)}" for term, detail in _details(step))
    return f"::{level} file={escaped(step.file, ':,')},line={step.line},title=derive%3A {status}::{escaped(message)}"


def _watch(run: Callable[[], "Report"], paths: list[Path]) -> None:
    """Until interrupted. A file that cannot be used now may be mended, so that stops nothing."""
    watched = set(paths)
    while True:
        before = _stamps(watched)
        try:
            watched |= set(run().files)
        except InputError as error:
            print(f"derive: {printable(str(error))}", file=sys.stderr)
        sys.stdout.flush()
        print("Watching for changes. Press Ctrl-C to stop.", file=sys.stderr, flush=True)
        before = _stamps(watched) | before
        while _stamps(watched) == before:
            time.sleep(WATCH_INTERVAL)


def _stamps(paths: Iterable[Path]) -> dict[Path, tuple[int, int] | None]:
    def stamp(path: Path) -> tuple[int, int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    return {path: stamp(path) for path in paths}
