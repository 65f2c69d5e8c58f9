"""What one search may spend, and what it has learnt from its failures."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from derive.verify.kernel.convergence import UnknownTerms
from derive.verify.kernel.errors import NotWhole, Rejected, UnknownSign
from derive.verify.kernel.facts import Facts, Thrift
from derive.verify.kernel.terms import Term
from derive.verify.search.sampling import looks_false

MAX_WORK = 10_000
"""Counted, not timed, so that the same goal always has the same fate."""


class Exhausted(Exception):
    """The search has tried as much as it may."""


@dataclass
class Effort(Thrift):
    limit: float = MAX_WORK
    work: int = 0
    obstacles: list[Rejected] = field(default_factory=list)
    """Side conditions that stood in the way, and that a split into cases or a proviso might remove."""

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self.limit:
            raise Exhausted

    def refuses(self, term: Term, wanted: int, facts: Facts) -> bool:
        self.spend(1)
        return looks_false(term, wanted, facts)

    @contextmanager
    def within(self, share: float) -> Iterator[None]:
        """Something that is dropped once it has used this share of what is left, to give others a turn."""
        limit, self.limit = self.limit, self.work + (self.limit - self.work) * share
        try:
            yield
        except Exhausted:
            if self.work > limit:
                raise
        finally:
            self.limit = limit

    @contextmanager
    def trying(self) -> Iterator[None]:
        """Something that the kernel may well reject."""
        self.spend(3)
        try:
            yield
        except Rejected as error:
            if isinstance(error, UnknownSign | NotWhole | UnknownTerms):
                self.obstacles.append(error)
