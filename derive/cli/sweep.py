"""`derive sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from derive.cli import arguments
from derive.cli.terminal import printable, progress_bar

Over = Annotated[
    list[str],
    typer.Option(metavar="NAME=VALUES", help="As lambda=0..0.9, c=1..8, mu=1..2:0.25 or K=5,10; repeatable."),
]
Points = Annotated[int, typer.Option(metavar="N", help="The values taken from a range with no step.")]
Simulate = Annotated[bool, typer.Option("--simulate", help="Add simulated estimates, with 95% intervals.")]


def sweep(
    model: arguments.ModelName,
    over: Over,
    assignments: arguments.Assignments = None,
    measure: arguments.Measures = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, and print nothing.")] = None,
    points: Points = 11,
    exact: Annotated[bool, typer.Option("--exact", help="Write fractions, and not floats.")] = False,
    simulate: Simulate = False,
    customers: arguments.Customers = "200000",
    seed: arguments.Seed = 0,
    scheduler: arguments.Scheduler = None,
) -> None:
    """Solve a model over a grid of parameters, as CSV.

    As in: derive sweep M/M/c mu=1 --over lambda=1..4 --over c=2..6 -m prob_wait
    """
    from derive.exporting.sweeps import sweep

    with progress_bar("Sweeping") as progress:
        table = sweep(
            model,
            arguments.settings_from(assignments),
            over=over,
            measures=measure,
            points=points,
            exact=exact,
            simulate=simulate,
            customers=arguments.count_from(customers, "--customers"),
            seed=seed,
            scheduler=scheduler,
            progress=progress,
        )
    text = table.to_csv(out)
    if out is None:
        print(printable(text), end="")
