"""The outcome of checking documents."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from derive.documents import printing
from derive.verify.verdict import Status, Verdict


@dataclass(frozen=True)
class CheckedStep:
    """One link of a chain, or one definition, with its verdict."""

    file: str
    line: int
    """The line of its relation sign."""
    label: str | None
    verdict: Verdict
    source: str = ""
    """That line, as its author wrote it."""
    hint: str | None = None
    """What would settle an undecided step."""
    cell: int | None = None
    """In a notebook, the number of the cell, from 1."""
    uses: tuple[int, ...] = ()
    """The lines whose definitions and equations the verdict rests on."""

    @property
    def status(self) -> Status:
        return self.verdict.status

    @property
    def is_plain(self) -> bool:
        """Whether it is given, or proved with no condition that the author left unsaid."""
        return self.verdict.status in (Status.GIVEN, Status.PROVED) and not self.verdict.provided

    @property
    def where(self) -> str:
        return f"{self.file}:{self.line}" + (f" (cell {self.cell})" if self.cell else "")

    def needs_attention(self, *, strict: bool = False) -> bool:
        """Whether it is refuted, undecided or unreadable; with `strict`, whether it is not plain."""
        troubled = self.status in (Status.REFUTED, Status.UNDECIDED, Status.UNREADABLE)
        return troubled or (strict and not self.is_plain)

    def __str__(self) -> str:
        return "\n".join(printing.lines(self))

    def to_json(self) -> dict[str, Any]:
        """The step as `--json` prints it."""
        place = {"file": self.file, "line": self.line, "label": self.label, "read_as": self.verdict.read_as}
        optional = {"hint": self.hint, "cell": self.cell, "uses": list(self.uses)}
        return place | self.verdict.to_json() | {name: value for name, value in optional.items() if value}


@dataclass(frozen=True, repr=False)
class Report:
    """Every step of one or more documents, in order. Printing it shows those that need attention."""

    steps: tuple[CheckedStep, ...]
    notes: tuple[str, ...] = ()
    """What was left out, such as a file that could not be included."""
    files: tuple[Path, ...] = ()
    """Every file that was read."""

    def __iter__(self) -> Iterator[CheckedStep]:
        return iter(self.steps)

    def __str__(self) -> str:
        shown = (str(step) for step in self.steps if step.needs_attention())
        return "\n\n".join((*self.notes, *shown, self.summary()))

    def __repr__(self) -> str:
        return f"<Report of {self.summary()}>"

    @property
    def refuted(self) -> tuple[CheckedStep, ...]:
        """The steps that are false."""
        return tuple(step for step in self.steps if step.verdict.status is Status.REFUTED)

    def passes(self, *, strict: bool = False) -> bool:
        """Whether no step is refuted; with `strict`, whether each is given or plainly proved."""
        return all(step.is_plain for step in self.steps) if strict else not self.refuted

    def summary(self) -> str:
        """One line, such as `7 steps: 4 proved, 1 refuted, 2 given`."""
        tally = Counter(step.verdict.status for step in self.steps)
        counts = ", ".join(f"{tally[status]} {status}" for status in Status if tally[status])
        return f"{len(self.steps)} step{'s' * (len(self.steps) != 1)}" + (f": {counts}" if counts else "")

    def to_json(self) -> dict[str, Any]:
        """The report as `--json` prints it."""
        return {"steps": [step.to_json() for step in self.steps], "notes": list(self.notes)}

    def to_html(self) -> str:
        """One self-contained page, with the mathematics rendered and every step marked."""
        from derive.documents.page import page

        names = list(dict.fromkeys(Path(step.file).name for step in self.steps))
        title = ", ".join(names[:3]) + ", ..." * (len(names) > 3)
        return page(title or "No steps", self._sections(self.steps), intro=" ".join(self.notes))

    def _repr_html_(self) -> str:
        from derive.documents.page import fragment

        return fragment(self._sections(self.steps))

    def _sections(self, steps: tuple[CheckedStep, ...]) -> list[Any]:
        from derive.documents.page import Item, Section

        def item(step: CheckedStep) -> Item:
            place = f"cell {step.cell}" if step.cell else f"line {step.line}"
            heading = place + (f" ({step.label})" if step.label else "")
            shown = step.source.strip() * (step.verdict.status in (Status.REFUTED, Status.UNREADABLE))
            using = f"Using {printing.numbered(step.uses)}." * bool(step.uses)
            return Item(heading, step.verdict.read_as, step.verdict, step.hint or using, shown)

        return [Section(file, list(map(item, own))) for file, own in groupby(steps, lambda step: step.file)]
