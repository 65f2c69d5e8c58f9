"""The arguments that several commands share."""

from collections.abc import Sequence
from typing import Annotated

import typer

from derive.core.errors import InputError

ModelName = Annotated[str, typer.Argument(metavar="MODEL", help="A name such as M/M/1, or a TOML file.")]
Assignments = Annotated[
    list[str] | None, typer.Argument(metavar="[NAME=VALUE]...", help="Values of keys and symbols.")
]
Measures = Annotated[
    list[str] | None, typer.Option("--measure", "-m", metavar="NAME", help="Only this measure; repeatable.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Customers = Annotated[
    str, typer.Option(metavar="N", help="Customers to simulate (transitions, for a chain); 2e6 is allowed.")
]
Seed = Annotated[int, typer.Option(metavar="S", help="The same seed gives the same run.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def settings_from(assignments: Sequence[str] | None) -> dict[str, str]:
    settings: dict[str, str] = {}
    for assignment in assignments or ():
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not name or not value:
            raise InputError(
                f"'{assignment}' sets nothing", fix="Write name=value with no spaces, as mu=3/2."
            )
        if settings.setdefault(name, value) != value:
            raise InputError(f"{name} is set twice", fix="Give it one value.")
    return settings


def count_from(text: str, option: str) -> int:
    try:
        number = float(text.replace(",", ""))
        if number == int(number):
            return int(number)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"'{text}' is not a whole number", option, "Write it as 2000000 or 2e6.")
