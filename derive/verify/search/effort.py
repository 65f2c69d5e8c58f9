"""What one search may spend, and what it has learnt from its failures."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from derive.verify.kernel.convergence import UnknownTerms
from derive.verify.kernel.errors import NotWhole, Rejected, UnknownSign

MAX_TRIES = 900
"""Counted, not timed, so that the same goal always has the same fate."""


class Exhausted(Exception):
    """The search has tried as much as it may."""


@dataclass
class Effort:
    tries: int = 0
    obstacles: list[Rejected] = field(default_factory=list)
    """Side conditions that stood in the way, and that a split into cases or a proviso might remove."""

    @contextmanager
    def trying(self) -> Iterator[None]:
        """Something that the kernel may well reject."""
        self.tries += 1
        if self.tries > MAX_TRIES:
            raise Exhausted
        try:
            yield
        except Rejected as error:
            if isinstance(error, UnknownSign | NotWhole | UnknownTerms):
                self.obstacles.append(error)
