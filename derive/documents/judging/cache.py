"""Answers kept between runs, in the user's own cache folder. A damaged entry is as good as none."""

import hashlib
import json
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import sympy as sp

from derive.core.errors import InputError
from derive.core.files import write_whole

MAX_ENTRIES = 100_000


def folder() -> Path:
    if chosen := os.environ.get("DERIVE_CACHE_DIR"):
        return Path(chosen) / "steps"
    usual = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(usual or os.path.expanduser("~/.cache")) / "derive" / "steps"


def load(key: str) -> Any:
    with suppress(OSError, ValueError):
        check, _, content = _path(key).read_text(encoding="ascii").partition("\n")
        if check == _digest(_path(key).name + content):
            return json.loads(content)
    return None


def store(key: str, answer: Any) -> None:
    content = json.dumps(answer)
    with suppress(InputError):
        write_whole(_path(key), f"{_digest(_path(key).name + content)}\n{content}")


def trim() -> None:
    """Past the limit, drop the older half."""
    with suppress(OSError):
        entries = list(os.scandir(folder()))
        if len(entries) > MAX_ENTRIES:
            for entry in sorted(entries, key=lambda entry: entry.stat().st_mtime)[: len(entries) // 2]:
                os.unlink(entry)


def _path(key: str) -> Path:
    return folder() / _digest(_edition() + key)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:40]


@cache
def _edition() -> str:
    """Changes with the code that gives verdicts, so that none outlives it."""
    package = Path(__file__).parents[2]
    sources = (
        path
        for part in ("core", "notation", "verify", "documents")
        for path in (package / part).rglob("*.py")
    )
    return _digest(sp.__version__ + "".join(path.read_text(encoding="utf-8") for path in sorted(sources)))
