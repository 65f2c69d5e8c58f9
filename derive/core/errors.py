"""The errors that reach users. Each is one message: where, what, and what would work."""

from collections.abc import Iterable
from difflib import get_close_matches


class DeriveError(Exception):
    """Base of every error that derive raises on purpose."""

    def __init__(self, what: str, where: str | None = None, fix: str | None = None) -> None:
        super().__init__(what, where, fix)
        self.what = what
        self.where = where
        self.fix = fix

    def __str__(self) -> str:
        message = f"{self.where}: {self.what}" if self.where else self.what
        return f"{message.rstrip('.')}. {self.fix}" if self.fix else message


class InputError(DeriveError, ValueError):
    """The input cannot be used."""


class UnstableError(InputError):
    """The system has no steady state at these parameters."""


class LimitError(InputError):
    """The input is past a stated limit of size."""


class UnavailableError(InputError):
    """The model is sound, but analysis cannot give this measure of it (or simulation cannot run it)."""


class UnreadableError(InputError):
    """A formula cannot be read as mathematics. `offset` is the place in its text."""

    def __init__(self, what: str, where: str | None = None, fix: str | None = None, offset: int = 0) -> None:
        super().__init__(what, where, fix)
        self.offset = offset


class InternalError(DeriveError):
    """Two parts of derive disagree. The fault is ours, not the input's."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known words, or else lists them."""
    by_folded_case = {name.casefold(): name for name in known}
    if nearest := get_close_matches(word.casefold(), by_folded_case, n=1):
        return f"Did you mean '{by_folded_case[nearest[0]]}'?"
    names = list(by_folded_case.values())
    if not names:
        return "Leave it out."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."
