"""Asking about many steps at once.

Judging a step is a dialogue: what to ask next depends on the last answer. Each dialogue is a generator
that yields a question and is sent its answer. All run side by side, so that each round is one batch.
"""

import os
from collections.abc import Generator, Iterable
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import sympy as sp

from derive.core.workers import Progress, Stopped, run_all
from derive.documents.judging import cache
from derive.documents.judging.scrutiny import UNEXAMINED, Scrutiny, scrutinise
from derive.verify.checking import check_all
from derive.verify.claim import Claim
from derive.verify.verdict import Status, Verdict

GUESS_SHARE = 0.3
"""The share of the time limit for an attempt that no directive asked for, such as from earlier equations."""

_KEPT_AT_A_TIME = 60 * (os.cpu_count() or 1)
"""Answers are stored after this many, so that an interrupted run loses little."""

Kind: TypeAlias = Literal["check", "guess", "correct", "scrutinise"]
T = TypeVar("T")


class Question(NamedTuple):
    kind: Kind
    claim: Claim


Dialogue: TypeAlias = Generator[Question, Any, T]


@dataclass
class Oracle:
    timeout: float
    progress: Progress | None = None
    scheduler: str | None = None
    cached: bool = True
    worked_out: int = 0
    """The questions that neither this run nor the cache had answered before."""
    _answers: dict[str, Any] = field(default_factory=dict)

    def conduct(self, dialogues: Iterable[Dialogue[None]]) -> None:
        replies: list[tuple[Dialogue[None], Any]] = [(dialogue, None) for dialogue in dialogues]
        while replies:
            asked = []
            for dialogue, answer in replies:
                try:
                    asked.append((dialogue, dialogue.send(answer)))
                except StopIteration:
                    continue
            keys = [self._key(question) for _, question in asked]
            self._answer(dict(zip(keys, (question for _, question in asked), strict=True)))
            replies = [(dialogue, self._answers[key]) for (dialogue, _), key in zip(asked, keys, strict=True)]

    def _answer(self, questions: dict[str, Question]) -> None:
        batches: dict[Kind, dict[str, Claim]] = {}
        for key, (kind, claim) in questions.items():
            if key not in self._answers and self.cached and (stored := cache.load(key)):
                self._answers[key] = Scrutiny(**stored) if kind == "scrutinise" else _verdict(stored)
            if key not in self._answers:
                batches.setdefault(kind, {})[key] = claim
        total = self.worked_out + sum(map(len, batches.values()))
        size = total if self.scheduler else _KEPT_AT_A_TIME
        for kind, batch in batches.items():
            keys = list(batch)
            for start in range(0, len(keys), size):
                self._keep(kind, {key: batch[key] for key in keys[start : start + size]}, total)

    def _keep(self, kind: Kind, batch: dict[str, Claim], total: int) -> None:
        progress = self.progress and partial(_shifted, self.progress, self.worked_out, total)
        for key, answer in zip(batch, self._work_out(kind, list(batch.values()), progress), strict=True):
            self._answers[key] = answer
            stored = asdict(answer) if kind == "scrutinise" else answer.to_json()
            if self.cached and "process died" not in str(stored):
                cache.store(key, stored)
        self.worked_out += len(batch)

    def _work_out(self, kind: Kind, claims: list[Claim], progress: Progress | None) -> list[Any]:
        if kind == "scrutinise":
            found = run_all(
                scrutinise, claims, seconds=self.timeout, progress=progress, scheduler=self.scheduler
            )
            return [Scrutiny(obstacle=UNEXAMINED) if isinstance(item, Stopped) else item for item in found]
        seconds = self.timeout * (GUESS_SHARE if kind == "guess" else 1)
        return check_all(
            claims,
            timeout=seconds,
            progress=progress,
            scheduler=self.scheduler,
            corrections=kind == "correct",
        )

    def _key(self, question: Question) -> str:
        return _spelled((question.kind, self.timeout, question.claim))


def _shifted(progress: Progress, before: int, total: int, done: int, _: int) -> None:
    progress(before + done, total)


def _spelled(item: Any) -> str:
    """The same text for the same question in every run."""
    if isinstance(item, sp.Basic):
        return str(sp.srepr(item))
    if isinstance(item, tuple | frozenset):
        parts = list(map(_spelled, item))
        return f"({', '.join(sorted(parts) if isinstance(item, frozenset) else parts)})"
    return _spelled(tuple(vars(item).values())) if hasattr(item, "__dataclass_fields__") else repr(item)


def _verdict(stored: dict[str, Any]) -> Verdict:
    fields = {name: tuple(value) if isinstance(value, list) else value for name, value in stored.items()}
    return Verdict(**(fields | {"status": Status(stored["status"])}))  # type: ignore[arg-type]
