"""`derive export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from derive.cli import arguments


def export(
    model: arguments.ModelName,
    to: Annotated[str, typer.Option(metavar="latex|python|c|algorithm", help="What to write.")],
    assignments: arguments.Assignments = None,
    measure: arguments.Measures = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, and print nothing.")] = None,
) -> None:
    """Write a model's results as LaTeX, Python or C.

    What is left unset becomes a parameter, as in: derive export M/M/c --to python
    """
    from derive.core.files import write_whole
    from derive.exporting.export import export

    target: Any = to.lower()
    text = export(model, arguments.settings_from(assignments), to=target, measures=measure)
    if out is None:
        print(text, end="")
    else:
        write_whole(out, text)
