"""`derive check`."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from derive.cli.arguments import Json, Scheduler
from derive.cli.terminal import STATUS_COLOURS, print_json, printable, progress_bar, styled
from derive.cli.watching import run_on_changes
from derive.core.errors import InputError
from derive.core.files import read_text, write_whole

if TYPE_CHECKING:
    from derive.documents.report import CheckedStep, Report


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
        run_on_changes(lambda: run().files, [*paths, *preambles])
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
    from derive.documents.printing import annotation

    for note in report.notes:
        print(printable(note), file=sys.stderr)
    if json:
        print_json(report.to_json())
        return
    is_one_claim = len(report.steps) == 1 and not report.steps[0].source
    shown = [step for step in report if everything or step.needs_attention(strict=strict)]
    # What is false comes last, where a long report leaves it on the screen.
    for step in shown if everything else sorted(shown, key=lambda step: step.status == "refuted"):
        print(_coloured(step), end="\n" if is_one_claim else "\n\n")
        if os.environ.get("GITHUB_ACTIONS") == "true" and step.source and step.needs_attention(strict=strict):
            print(printable(annotation(step, strict=strict)))
    if not is_one_claim:
        print(styled(report.summary(), bold=True))


def _coloured(step: "CheckedStep") -> str:
    first, newline, rest = printable(str(step)).partition("\n")
    return styled(first, STATUS_COLOURS.get(step.status), bold=True) + newline + rest
