"""A step in words: for a terminal, and as an annotation for GitHub Actions."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from derive.verify.verdict import Status

if TYPE_CHECKING:
    from derive.documents.report import CheckedStep

LONGEST_SHOWN = 400


def lines(step: "CheckedStep") -> Iterator[str]:
    """The place and the verdict, the author's line, and the details."""
    label = f" ({step.label})" if step.label else ""
    yield f"{step.where}: {step.status}{label}" if step.source else step.status
    if step.source:
        yield f"    {_shortened(step.source.strip())}"
    yield from (f"  {term:<15} {detail}" for term, detail in _details(step))


def annotation(step: "CheckedStep", *, strict: bool) -> str:
    """A workflow command, which GitHub shows beside the line."""

    def escaped(text: str, also: str = "") -> str:
        return "".join(f"%{ord(c):02X}" if c in f"%\r\n{also}" else c for c in text)

    levels = {Status.REFUTED: "error", Status.UNREADABLE: "warning"}
    level = "error" if strict else levels.get(step.status, "notice")
    message = escaped("\n".join(f"{term}: {detail}" for term, detail in _details(step)))
    return (
        f"::{level} file={escaped(step.file, ':,')},line={step.line},title=derive%3A {step.status}::{message}"
    )


def numbered(lines: tuple[int, ...]) -> str:
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}" if lines else ""


def _details(step: "CheckedStep") -> Iterator[tuple[str, str]]:
    verdict = step.verdict
    point = ", ".join(f"{name} = {value}" for name, value in (verdict.counterexample or {}).items())
    details = {
        "read as": verdict.read_as,
        "using": numbered(step.uses),
        "assuming": ", ".join(verdict.assumptions),
        "provided": ", ".join(verdict.provided),
        "counterexample": point,
        "sides": verdict.sides and "left {}, right {}".format(*verdict.sides),
        "difference": verdict.difference,
        "correction": verdict.correction,
        "method": verdict.method if step.status is not Status.REFUTED else None,
        "error": verdict.error and f"{verdict.error:.2g} of the left side",
        "reason": verdict.reason,
        "hint": step.hint,
    }
    return ((term, _shortened(detail)) for term, detail in details.items() if detail)


def _shortened(text: str) -> str:
    return text[:LONGEST_SHOWN].replace("\n", " ") + "..." * (len(text) > LONGEST_SHOWN)
