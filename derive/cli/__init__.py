"""The commands. They only parse and print, and import what they need when they run, to start quickly."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from derive import __version__
from derive.core.errors import DeriveError, InternalError

COMMANDS = ("papers", "check", "solve", "simulate", "export", "plot", "sweep", "models")
UNUSABLE_INPUT, OUR_FAULT, INTERRUPTED = 2, 3, 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in COMMANDS:
    app.command(_name)(getattr(import_module(f"derive.cli.{_name}"), _name))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"derive {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Derive and verify queueing theory."""


def main() -> None:
    # Exact answers can have more digits than Python prints by default.
    sys.set_int_max_str_digits(0)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="derive")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except MemoryError:
        _fail("out of memory. Use --float, or a smaller model.", UNUSABLE_INPUT)
    except Exception as error:
        if os.environ.get("DERIVE_DEBUG"):
            raise
        if isinstance(error, DeriveError) and not isinstance(error, InternalError):
            _fail(str(error), UNUSABLE_INPUT)
        fault = f"{type(error).__name__}: {str(error)[:300]}"
        _fail(f"a fault in derive itself ({fault}). Please report it; DERIVE_DEBUG=1 shows where.", OUR_FAULT)


def _fail(message: str, status: int) -> None:
    print(f"derive: {message}", file=sys.stderr)
    sys.exit(status)
