"""One vocabulary for a claim, a document's step and a paper's equation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class Status(StrEnum):
    """What became of a claim."""

    PROVED = "proved"
    TESTED = "tested"
    REFUTED = "refuted"
    APPROXIMATE = "approximate"
    GIVEN = "given"
    UNDECIDED = "undecided"
    UNREADABLE = "unreadable"


@dataclass(frozen=True)
class Verdict:
    """A status, with what it rests on. Formulas are LaTeX, values are plain text, the rest is prose."""

    status: Status
    read_as: str = ""
    """How the claim was read."""
    method: str | None = None
    """How it was proved, or what was tried."""
    assumptions: tuple[str, ...] = ()
    """The stated conditions that it rests on."""
    provided: tuple[str, ...] = ()
    """Conditions that it needed and the author did not state."""
    counterexample: Mapping[str, str] | None = None
    """Exact values that meet the assumptions; empty when the claim has no symbols."""
    sides: tuple[str, str] | None = None
    """The values of the left and right sides at the counterexample."""
    difference: str | None = None
    """How the sides differ: by a factor, a sign or a term."""
    correction: str | None = None
    """A small edit of the author's formula that is itself proved or tested."""
    error: float | None = None
    """An approximation's largest relative error; `method` says where."""
    reason: str | None = None
    """Why it is undecided or unreadable."""
    evidence: tuple[Any, ...] = field(default=(), repr=False, compare=False)
    """What the kernel accepted, and can check again."""

    def to_json(self) -> dict[str, Any]:
        """The fields that apply, as `--json` prints them."""
        fields = {name: value for name, value in vars(self).items() if value not in (None, (), "")}
        fields.pop("evidence", None)
        fields |= {name: list(value) for name, value in fields.items() if isinstance(value, tuple)}
        return fields | {"status": self.status.value}

    def _repr_latex_(self) -> str:
        return rf"${self.read_as} \qquad \textbf{{{self.status}}}$"
