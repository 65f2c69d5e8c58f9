"""`derive simulate`."""

import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from derive.cli import arguments
from derive.cli.terminal import print_json, print_table, printable, progress_bar, styled

if TYPE_CHECKING:
    from derive.models.simulating import Estimate


def simulate(
    model: arguments.ModelName,
    assignments: arguments.Assignments = None,
    measure: arguments.Measures = None,
    customers: arguments.Customers = "1000000",
    seed: arguments.Seed = 0,
    compare: Annotated[
        bool, typer.Option(help="Show exact values too. Without them an unstable system is run, not refused.")
    ] = True,
    scheduler: arguments.Scheduler = None,
    json: arguments.Json = False,
) -> None:
    """Simulate a model, beside its exact results.

    Exits with 1 if they differ by more than chance allows once in 10,000 runs.
    """
    from derive.models.simulating import simulate

    with progress_bar("Simulating") as progress:
        run = simulate(
            model,
            arguments.settings_from(assignments),
            measures=measure,
            customers=arguments.count_from(customers, "--customers"),
            seed=seed,
            compare=compare,
            progress=progress,
            scheduler=scheduler,
        )
    if json:
        print_json(run.to_json())
    else:
        print(
            f"{styled(printable(run.model.name), bold=True)}, {run.customers:,} customers, seed {run.seed}\n"
        )
        print_table(map(_row, run.values()), ("measure", "estimate", "95% interval", "exact", ""))
        rests_on = dict.fromkeys(each.approximation for each in run.values() if each.approximation)
        for note in (*(f"~ rests on: {approximation}" for approximation in rests_on), *run.notes):
            print("\n" + textwrap.fill(printable(note), 100))
    raise typer.Exit(0 if run.agrees else 1)


def _row(estimate: "Estimate") -> tuple[str, ...]:
    exact = "" if estimate.exact is None else f"{'~' if estimate.approximation else ''}{estimate.exact:.6g}"
    interval = f"{estimate.low:.6g} to {estimate.high:.6g}"
    return estimate.name, f"{estimate.estimate:.6g}", interval, exact, "" if estimate.agrees else "DISAGREES"
