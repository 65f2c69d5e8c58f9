"""`derive papers`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from derive.cli.arguments import Json, Scheduler
from derive.cli.terminal import print_json, print_table, printable, progress_bar, styled

if TYPE_CHECKING:
    from derive.ledger.running import Ledger


def papers(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PAPER]...", help="Papers by name, or proof scripts; by default, all five."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")] = Path("output"),
    pdf: Annotated[bool, typer.Option(help="Compile a PDF too, if TeX is installed.")] = True,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Check the papers' equations and typeset them.

    Exits with 1 if a verdict is not the one that its proof script records.
    """
    from derive.ledger.running import papers

    with progress_bar("Deriving, then checking") as progress:
        ledger = papers(names or (), out=out, pdf=pdf, progress=progress, scheduler=scheduler)
    if json:
        print_json(ledger.to_json())
    else:
        _print_counts(ledger)
        _print_errata(ledger)
        print(f"\nWritten to {out}")
    surprises = [
        f"{entry.paper} {entry.label}: {entry.surprise}" for entry in ledger.entries if entry.surprise
    ]
    for message in (*ledger.notes, *surprises):
        print(printable(message), file=sys.stderr)
    raise typer.Exit(0 if ledger.as_recorded else 1)


def _print_counts(ledger: "Ledger") -> None:
    names = list(dict.fromkeys(entry.paper for entry in ledger.entries))
    rows = {name: ledger.counts(name) for name in names} | ({"all": ledger.counts()} if names[1:] else {})
    print_table(
        ([name, *map(str, counts.values())] for name, counts in rows.items()), ["paper", *ledger.counts()]
    )


def _print_errata(ledger: "Ledger") -> None:
    refuted = [entry for entry in ledger.entries if entry.verdict.status == "refuted"]
    if refuted:
        print("\n" + styled("Errata, as transcribed", bold=True))
    for entry in refuted:
        print(styled(printable(f"{entry.paper} {entry.label}"), "red"))
        print(printable(f"  printed    {' '.join(entry.printed.split())}"))
        if entry.verdict.correction:
            print(printable(f"  corrected  {' '.join(entry.verdict.correction.split())}"))
