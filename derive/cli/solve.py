"""`derive solve`."""

import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from derive.cli.arguments import Assignments, Json, Measures, ModelName, settings_from
from derive.cli.terminal import print_json, print_table, printable, styled

if TYPE_CHECKING:
    from derive.models.solution import Result, Solution

LONGEST_FRACTION_SHOWN = 200


def solve(
    model: ModelName,
    assignments: Assignments = None,
    measure: Measures = None,
    steps: Annotated[bool, typer.Option("--steps", help="Show the derivation.")] = False,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    floats: Annotated[
        bool, typer.Option("--float", help="Work in floats: faster for a large model.")
    ] = False,
    json: Json = False,
) -> None:
    """Derive a model's exact results.

    What is left unset stays a symbol, as in: derive solve M/M/1 mu=1 --steps
    """
    from derive.models.solving import solve

    solution = solve(model, settings_from(assignments), measures=measure, exact=not floats)
    if json:
        print_json(solution.to_json(steps=steps))
    elif latex:
        print(solution.to_latex(steps=steps), end="")
    else:
        _print_conditions(solution)
        if steps:
            _print_steps(solution)
        _print_results(solution, in_full=bool(measure))


def _print_conditions(solution: "Solution") -> None:
    from derive.notation.plain import readable

    conditions = ", ".join(readable(condition) for condition in solution.assumptions)
    print(
        styled(printable(solution.model.name), bold=True) + (f", assuming {conditions}" if conditions else "")
    )
    print()


def _print_steps(solution: "Solution") -> None:
    from derive.notation.plain import readable

    if solution.abbreviations:
        names = (f"{short} = {readable(long)}" for short, long in solution.abbreviations.items())
        print(f"Write {', '.join(names)}.\n")
    for number, step in enumerate(solution.steps, start=1):
        reason = step.reason + (f" [{step.principle}]" if step.principle else "")
        print(textwrap.fill(printable(reason), 100, initial_indent=f"{number:2}. ", subsequent_indent="    "))
        for formula in step.formulas:
            print("       ", printable(readable(formula, solution.assumptions)))
        print()


def _print_results(solution: "Solution", *, in_full: bool) -> None:
    print_table(_row(result, in_full) for result in solution.values())
    rests_on = dict.fromkeys(result.approximation for result in solution.values() if result.approximation)
    for note in (*(f"~ rests on: {approximation}" for approximation in rests_on), *solution.notes):
        print("\n" + textwrap.fill(printable(note), 100))


def _row(result: "Result", in_full: bool) -> tuple[str, str, str]:
    from derive.notation.plain import plain_text

    sign = "~" if result.approximation else "="
    decimal = "" if result.value is None else f"{result.value:.10g}"
    if result.expr is None:
        return result.name, f"{sign} {decimal or 'oo'}", f"(numeric, error {result.error or 0:.1g})"
    exact = plain_text(result.expr, result.assumptions)
    if decimal and len(exact) > LONGEST_FRACTION_SHOWN and not in_full:
        return (
            result.name,
            f"{sign} {decimal}",
            f"(exact in {len(exact):,} characters: see it with --measure)",
        )
    return result.name, f"{sign} {exact}", f"({decimal})" if decimal not in ("", exact) else ""
