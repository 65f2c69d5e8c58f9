"""A model as the user gave it: a TOML file or a mapping, with the settings that override it."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from derive.core.errors import InputError
from derive.core.files import read_text

KeyPath = tuple[str | int, ...]

MAX_MODEL_BYTES = 5_000_000


@dataclass(frozen=True)
class Source:
    content: Mapping[str, Any]
    settings: Mapping[str, Any] = field(default_factory=dict)
    path: Path | None = None
    text: str = field(default="", repr=False)

    def place(self, keys: KeyPath) -> str:
        """`file:line: key`, as near as can be told."""
        key = "".join(f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in keys).lstrip(".")
        if self.path is None or (keys and keys[0] in self.settings):
            return key
        return f"{self.path}:{_line_of(self.text, keys)}: {key}".removesuffix(": ")


def read_source(path: Path) -> Source:
    text = read_text(path, max_bytes=MAX_MODEL_BYTES)
    return Source(parse_toml(text, str(path)), path=path, text=text)


def parse_toml(text: str, name: str) -> dict[str, Any]:
    # A word processor's spaces and quotes mean the plain ones.
    tidy = text.translate(str.maketrans({"\xa0": " ", "\u200b": "", "“": '"', "”": '"'}))
    tidy = re.sub(r"(?m)^([ \t]*)(\w*[^\W\x00-\x7f]\w*)(?=[ \t]*=)", r'\1"\2"', tidy)
    # So does a file that was pasted with its Markdown fence.
    tidy = re.sub(r"(?m)^```\w*[ \t]*$", "", tidy)
    for attempt in (text, tidy):
        try:
            return tomllib.loads(attempt, parse_float=Decimal)
        except RecursionError:
            raise InputError("nested too deeply to be a model", name, "See `derive models`.") from None
        except ValueError as error:
            problem = str(error)
    line = re.search(r"\(at line (\d+)", problem)
    fix = 'Formulas and fractions go in quotes, as in rate = "3/2".'
    raise InputError(f"not valid TOML: {problem}", f"{name}:{line[1]}" if line else name, fix)


def _line_of(text: str, keys: KeyPath) -> int:
    """Follow the keys through the text. `tomllib` keeps no positions."""
    text = re.sub(r"""("[^"\n]*"|'[^'\n]*')|#.*""", lambda match: match[1] or "", text)
    position, parent = 0, ""
    for key in keys:
        if isinstance(key, str):
            parent = rf"""["']?{re.escape(key)}["']?"""
            pattern, skipped = rf"(?<![\w-]){parent}(?=\s*=)|^[ \t]*\[\[?[\w.\s]*?(?<!\w){parent}\s*\]", 0
        elif text[position:].lstrip(" \t").startswith("[["):
            pattern, skipped = rf"^[ \t]*\[\[[\w.\s]*?(?<!\w){parent}\s*\]\]", key
        else:
            pattern, skipped = r"\{", key
        found = list(re.compile(pattern, re.MULTILINE | re.IGNORECASE).finditer(text, position))
        if len(found) <= skipped:
            break
        position = found[skipped].start()
    return text.count("\n", 0, position) + 1
