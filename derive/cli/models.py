"""`derive models`."""

from typing import Annotated

import typer

from derive.cli.arguments import Json
from derive.cli.terminal import print_json, print_table


def models(
    model: Annotated[str | None, typer.Argument(metavar="[MODEL]", help="One model's name.")] = None,
    json: Json = False,
) -> None:
    """List the models, or print one's example file.

    Its measures come as comments, so `derive models chain > mine.toml` is a file to start from.
    """
    from derive.models.browsing import catalogue, example

    if model is not None and json:
        print_json({"model": model, "example": example(model)})
    elif model is not None:
        print(example(model), end="")
    elif json:
        print_json({"models": catalogue()})
    else:
        print_table(catalogue().items())
        print("\n`derive models MODEL` prints its parameters, its measures and an example file.")
