"""What a proof script records, in the order in which it is typeset."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from derive.verify.claim import Claim, Definition
from derive.verify.verdict import Status, Verdict


@dataclass(frozen=True)
class Heading:
    number: str
    title: str


@dataclass(frozen=True)
class Prose:
    """Plain text, with mathematics between dollars."""

    text: str


@dataclass(frozen=True)
class Display:
    """LaTeX that derive made itself: a step of a derivation, or a running algorithm."""

    latex: str


@dataclass(frozen=True)
class Figure:
    label: str
    caption: str
    svg: bytes = field(repr=False)
    pdf: bytes = field(repr=False)


@dataclass(frozen=True)
class Table:
    caption: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Statement:
    """One labelled formula, and how it is to be checked."""

    label: str
    printed: str
    expected: Status
    place: str
    """`file:line` in its script."""
    claim: Claim | None = None
    """The printed formula with all that it may rest on; None when there is nothing to check."""
    cases: Mapping[str, tuple[Definition, ...]] = field(default_factory=dict)
    tolerance: float | None = None
    """With it the sides are compared as numbers, and may differ by this share."""
    corrected: str | None = None
    regenerated: tuple[str, ...] = ()
    """The same fact as the derivation gives it."""
    note: str = ""
    table: Table | None = None
    verdict: Verdict | None = None
    correction_verdict: Verdict | None = None

    @property
    def outcome(self) -> Verdict:
        return self.verdict or Verdict(Status.UNDECIDED, reason="it has not been checked")

    @property
    def surprise(self) -> str | None:
        """How the verdict departs from the one that the script records, if it does."""
        if self.outcome.status != self.expected:
            detail = self.outcome.reason or self.outcome.counterexample
            return f"recorded as {self.expected}, came out {self.outcome.status}" + (
                f": {detail}" if detail else ""
            )
        if self.correction_verdict and self.outcome.correction is None:
            detail = self.correction_verdict.reason or self.correction_verdict.counterexample
            return f"its correction came out {self.correction_verdict.status}: {detail}"
        return None


Block: TypeAlias = Heading | Prose | Display | Figure | Table | Statement


@dataclass(frozen=True, eq=False)
class Record:
    """One paper, or one chapter of it."""

    name: str
    title: str
    citation: str
    blocks: tuple[Block, ...]

    @property
    def statements(self) -> list[Statement]:
        return [block for block in self.blocks if isinstance(block, Statement)]
