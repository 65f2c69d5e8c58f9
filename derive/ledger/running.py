"""Checking papers: run their scripts, judge their statements, and keep the ledger."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from derive.core.errors import InputError
from derive.core.workers import run_all
from derive.ledger.blocks import Record, Statement
from derive.ledger.judging import SECONDS_A_CLAIM, judged
from derive.ledger.scripts import bundled, joined, locate, name_of, run_script, scripts_of
from derive.verify.verdict import Status, Verdict

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Entry:
    """One labelled formula of a paper, with its verdict."""

    paper: str
    label: str
    printed: str
    verdict: Verdict
    regenerated: tuple[str, ...] = ()
    """LaTeX of the same fact, as the derivation gives it."""
    note: str = ""
    surprise: str | None = None
    """How the verdict departs from the one that the proof script records, if it does."""

    def to_json(self) -> dict[str, Any]:
        """The entry as `--json` prints it."""
        optional = {"regenerated": list(self.regenerated), "note": self.note, "surprise": self.surprise}
        fields = {"paper": self.paper, "label": self.label, "printed": self.printed} | self.verdict.to_json()
        return fields | {name: value for name, value in optional.items() if value}


@dataclass(frozen=True)
class Ledger:
    """The verdicts on one or more papers."""

    entries: tuple[Entry, ...]
    notes: tuple[str, ...] = ()
    """What the user should know about the files that were written."""

    @property
    def as_recorded(self) -> bool:
        """Whether every verdict is the one that its proof script records."""
        return not any(entry.surprise for entry in self.entries)

    def counts(self, paper: str | None = None) -> dict[Status, int]:
        """The number of entries with each status, in one paper or in all."""
        tally = Counter(entry.verdict.status for entry in self.entries if paper in (None, entry.paper))
        return {status: tally[status] for status in Status}

    def to_json(self) -> dict[str, Any]:
        """The ledger as `--json` prints it."""
        return {"format": 1, "entries": [entry.to_json() for entry in self.entries]}

    def _repr_markdown_(self) -> str:
        from derive.ledger.writing.markdown import errata_page

        return errata_page([entry.to_json() for entry in self.entries])


def papers(
    names: str | PathLike[str] | Iterable[str | PathLike[str]] = (),
    *,
    out: str | PathLike[str] | None = None,
    pdf: bool = True,
    timeout: float = SECONDS_A_CLAIM,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> Ledger:
    """Check papers, by name or by the path of a proof script; by default, all that come with derive.

    With `out`, typeset them in that folder, as PDF too if `pdf` is set and TeX is installed.
    """
    from derive.ledger.writing import prepare, write

    wanted = [names] if isinstance(names, str | PathLike) else list(names)
    paths = list(dict.fromkeys(locate(Path(name)) for name in wanted)) or list(bundled().values())
    if len({name_of(path) for path in paths} - {"errata"}) < len(paths):
        raise InputError("each paper needs its own name, other than 'errata'", fix="Rename a script.")
    if out is not None:
        prepare(Path(out))
    records = _checked(recorded(paths, progress), timeout, progress, scheduler)
    ledgers = {record: Ledger(_entries(record)) for record in records}
    stored = {record: ledger.to_json() for record, ledger in ledgers.items()}
    notes = write(stored, Path(out), pdf=pdf) if out is not None else []
    return Ledger(tuple(entry for ledger in ledgers.values() for entry in ledger.entries), tuple(notes))


def check_script(path: Path, *, timeout: float = SECONDS_A_CLAIM) -> list[tuple[int, str, Verdict]]:
    """The line, label and verdict of each statement in one script."""
    (record,) = _checked(recorded([path]), timeout)
    return [(int(s.place.rpartition(":")[2]), s.label, s.outcome) for s in record.statements]


def recorded(paths: Sequence[Path], progress: Progress | None = None) -> list[Record]:
    """What the papers' scripts record, not yet checked."""
    scripts = [script for path in paths for script in scripts_of(path)]
    chapters = iter(
        run_all(run_script, scripts, progress=progress) if scripts[1:] else map(run_script, scripts)
    )
    return [joined(path, [next(chapters) for _ in scripts_of(path)]) for path in paths]


def _entries(record: Record) -> tuple[Entry, ...]:
    return tuple(
        Entry(record.name, s.label, s.printed, s.outcome, s.regenerated, s.note, s.surprise)
        for s in record.statements
    )


def _checked(
    records: Sequence[Record], seconds: float, progress: Progress | None = None, scheduler: str | None = None
) -> list[Record]:
    statements = [statement for record in records for statement in record.statements]
    done = iter(judged(statements, seconds=seconds, progress=progress, scheduler=scheduler))
    return [
        replace(record, blocks=tuple(next(done) if isinstance(b, Statement) else b for b in record.blocks))
        for record in records
    ]
