"""What programs may rely on, a line for each item. Run this file to add what is new to the record."""

import dataclasses
import inspect
from enum import Enum
from functools import cached_property
from pathlib import Path

import typer

import derive
import derive.testing
from derive.cli import app
from derive.ledger.paper import Options

RECORD = Path(__file__).with_name("surface.txt")


def surface():
    named = {name: getattr(derive, name) for name in derive.__all__}
    named |= {f"testing.{name}": getattr(derive.testing, name) for name in derive.testing.__all__}
    for name, public in named.items():
        yield name
        yield from members(name, public) if inspect.isclass(public) else parameters(name, public)
    yield from (f"Paper keyword {keyword}" for keyword in Options.__annotations__)
    for name, command in typer.main.get_command(app).commands.items():
        yield f"derive {name}"
        for option in command.params:
            yield from (
                f"derive {name} {flag}" for flag in (*option.opts, *option.secondary_opts) if flag[0] == "-"
            )


def members(name, kind):
    if issubclass(kind, Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in kind)
        return
    if kind is derive.Paper:
        yield from parameters(name, kind)
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    yield from (f"{name}.{field.name}" for field in fields if field.name[0] != "_")
    for member, value in vars(kind).items():
        if member[0] != "_" and (inspect.isfunction(value) or isinstance(value, property | cached_property)):
            yield f"{name}.{member}"
            yield from parameters(f"{name}.{member}", value) if inspect.isfunction(value) else ()


def parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name != "self" and each.kind is not each.VAR_KEYWORD:
            position = "" if each.kind is each.KEYWORD_ONLY else f" at {place}"
            yield f"{name} takes {each.name}{position}"
            if each.default is not each.empty:
                yield f"{name} may omit {each.name}"


if __name__ == "__main__":
    lines = {*RECORD.read_text().splitlines(), *surface()}
    RECORD.write_text("".join(f"{line}\n" for line in sorted(lines)))
