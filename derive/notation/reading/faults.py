"""Errors that point into a formula."""

from derive.core.errors import UnreadableError

_EXCERPT = 24


def unreadable(source: str, offset: int, what: str, fix: str | None = None) -> UnreadableError:
    """An error at a place in the formula."""
    excerpt = " ".join(source[offset : offset + _EXCERPT].split())
    more = "..." if len(source) > offset + _EXCERPT else ""
    where = f"at character {offset + 1}, '{excerpt}{more}'" if excerpt else "at the end of the formula"
    return UnreadableError(what, where, fix, offset)


def ambiguous(source: str, offset: int, one: str, other: str, fix: str = "") -> UnreadableError:
    """An error that names both readings."""
    one, other = (" ".join(reading.split()) for reading in (one, other))
    what = f"this has two readings, {one} and {other}"
    return unreadable(source, offset, what, f"Write the one that you mean{fix}.")
