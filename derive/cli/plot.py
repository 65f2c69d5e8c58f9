"""`derive plot`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from derive.cli import arguments
from derive.cli.sweep import Over, Points, Simulate
from derive.cli.terminal import printable, progress_bar


def plot(
    model: arguments.ModelName,
    measure: Annotated[
        list[str], typer.Option("--measure", "-m", metavar="NAME", help="Draw it; repeatable.")
    ],
    over: Over,
    assignments: arguments.Assignments = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .pdf, .svg or .png.")] = Path("plot.pdf"),
    points: Points = 101,
    log: Annotated[bool, typer.Option("--log", help="Make the measure's axis logarithmic.")] = False,
    simulate: Simulate = False,
    customers: arguments.Customers = "200000",
    seed: arguments.Seed = 0,
    scheduler: arguments.Scheduler = None,
) -> None:
    """Draw a measure against a parameter.

    A second --over gives a curve for each of its values, as in:
    derive plot M/M/c mu=1 -m mean_wait --over lambda=0..3.8 --over c=2,3,4
    """
    from derive.exporting.plots import plot

    with progress_bar("Plotting") as progress:
        figure = plot(
            model,
            arguments.settings_from(assignments),
            measures=measure,
            over=over,
            out=out,
            simulate=simulate,
            points=points,
            log=log,
            customers=arguments.count_from(customers, "--customers"),
            seed=seed,
            scheduler=scheduler,
            progress=progress,
        )
    for line in filter(None, [*str(figure.get_label()).splitlines(), f"Wrote {out}."]):
        print(printable(line), file=sys.stderr)
