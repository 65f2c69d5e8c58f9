"""The language of proof scripts. A script only records statements; `derive papers` then checks them."""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, Unpack

import sympy as sp

from derive.core.derivation import Step
from derive.core.errors import InputError, did_you_mean
from derive.ledger import blocks
from derive.ledger.bindings import Let, definitions, regenerate
from derive.ledger.tables import Cell, compare
from derive.models.solution import Result, Solution
from derive.notation.latex import LINE_WIDTH
from derive.verify.claim import Claim, Definition, Formula
from derive.verify.verdict import Status, Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Source: TypeAlias = Formula | Step
_RELATION = re.compile(r"[=<>≤≥]|\\[lg]eq?\b")


class Options(TypedDict, total=False):
    """The keywords that every checked statement takes."""

    assume: Formula | Sequence[Formula]
    """Conditions for this statement alone."""
    let: Let | Sequence[Let]
    """Definitions for this statement alone."""
    follows_from: Source | Sequence[Source]
    """Earlier labels, equations or derived steps, from which it must follow."""
    cases: Mapping[str, Let | Sequence[Let]]
    """Definitions by a description such as "N = 3". It is checked in each, and is `tested` at best."""
    regenerated: Source | Result | Sequence[Source | Result]
    """What the derivation gives, to show beside it. By default, what its left side is bound to."""
    note: str
    """A sentence or two to print with it."""


class Paper:
    """A paper's equations under its own numbers. A proof script makes one, and names it `paper`."""

    def __init__(self, title: str = "", *, citation: str = "") -> None:
        self._title, self._citation = title, citation
        self._blocks: list[blocks.Block] = []
        self._formulas: dict[str, str] = {}
        self._assume: tuple[Formula, ...] = ()
        self._let: tuple[Definition, ...] = ()

    def section(self, number: str, title: str) -> None:
        """Start a section."""
        self._blocks.append(blocks.Heading(number, title))

    def note(self, text: str) -> None:
        """A paragraph of plain text, with mathematics between dollars."""
        self._blocks.append(blocks.Prose(text))

    def assume(self, *conditions: Formula) -> None:
        """Conditions that hold from here on."""
        self._assume += conditions

    def let(self, *bindings: Let) -> None:
        """Definitions that hold from here on: `"a = b/c"`, or `{"E[N]": solution["mean_number"]}`."""
        self._let += definitions(bindings)

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Forget, at the end of the `with` block, what was assumed and defined in it."""
        outer = self._assume, self._let
        try:
            yield
        finally:
            self._assume, self._let = outer

    def given(self, label: str, formula: str, *, note: str = "") -> None:
        """A hypothesis, or a definition in words: nothing to check."""
        self._add(label, formula, Status.GIVEN, note=note, verdict=Verdict(Status.GIVEN))

    def define(self, label: str, formula: str, *, note: str = "") -> None:
        """A numbered definition, which holds from here on."""
        self.given(label, formula, note=note)
        self.let(formula)

    def check(
        self,
        label: str,
        formula: str,
        *,
        tolerance: float | None = None,
        expect: Status | str | None = None,
        **options: Unpack[Options],
    ) -> None:
        """A formula that should hold.

        With a `tolerance` the sides are compared as numbers, as for values from a simulation.
        `expect` records a verdict other than `proved` (or `tested`, with cases or a tolerance).
        """
        usual = Status.TESTED if "cases" in options or tolerance is not None else Status.PROVED
        if expect is not None and expect not in ("proved", "tested", "undecided"):
            raise InputError(
                f"expect is '{expect}'", label, "Give proved, tested or undecided, or use erratum."
            )
        self._add(
            label, formula, Status(expect or usual), tolerance=tolerance, **self._checked(formula, options)
        )

    def approximation(self, label: str, formula: str, *, within: float, **options: Unpack[Options]) -> None:
        """An approximation. Its relative error is measured, and must stay `within` this share."""
        self._add(label, formula, Status.APPROXIMATE, tolerance=within, **self._checked(formula, options))

    def erratum(self, label: str, *, printed: str, corrected: str, **options: Unpack[Options]) -> None:
        """A false formula and its correction. The first must be refuted and the second hold, on every run."""
        self._add(label, printed, Status.REFUTED, corrected=corrected, **self._checked(printed, options))
        self._formulas[label] = corrected

    def garbled(self, label: str, printed: str, *, why: str) -> None:
        """Text whose layout is too broken to read. Check its evident reading next, as "LABEL as meant"."""
        self._add(label, printed, Status.UNREADABLE, verdict=Verdict(Status.UNREADABLE, reason=why))
        del self._formulas[label]

    def table(
        self,
        label: str,
        caption: str,
        columns: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        *,
        tolerance: float = 0.0,
        expect: Status | str = Status.TESTED,
    ) -> None:
        """A table. A cell `(printed, recomputed)` shows both, with their difference.

        It is `tested` when every such pair agrees to the printed digits or within `tolerance`, and
        otherwise `approximate`, with the largest error. With no pairs it has no verdict.
        """
        table, verdict = compare(caption, columns, rows, tolerance)
        if verdict is None:
            self._blocks.append(replace(table, caption=f"{label}. {caption}"))
        else:
            self._add(label, "", Status(expect), table=table, verdict=verdict)

    @contextmanager
    def figure(self, label: str, caption: str, *, rows: int = 1, columns: int = 1) -> Iterator[list["Axes"]]:
        """Gives Matplotlib axes, one a panel, to draw on in a `with` block."""
        from derive.ledger.figures import drawing

        with drawing(label, caption, rows, columns, self._blocks.append) as panels:
            yield panels

    def listing(self, function: Callable[..., Any], caption: str) -> None:
        """Typeset a recursion from the Python that runs it."""
        from derive.exporting.algorithms import typeset

        self._blocks += [blocks.Prose(caption), blocks.Display(typeset(function))]

    def derivation(self, solution: Solution, *keys: str) -> None:
        """Typeset the steps of a derivation: those with these keys, or all."""
        for step in map(solution.step, keys) if keys else solution.steps:
            self.note(step.reason.replace("$", r"\$") + (f" ({step.principle}.)" if step.principle else ""))
            self._blocks += map(blocks.Display, solution._typeset(step, LINE_WIDTH))

    def _checked(self, formula: str, options: Options) -> dict[str, Any]:
        for keyword in options.keys() - Options.__annotations__.keys():
            raise InputError(
                f"there is no keyword '{keyword}'", fix=did_you_mean(keyword, Options.__annotations__)
            )
        assume = (*self._assume, *_several(options.get("assume", ())))
        let = (*self._let, *definitions(_several(options.get("let", ()))))
        sources = _several(options.get("follows_from", ()))
        premises = tuple(premise for source in sources for premise in self._premises(source))
        steps = [each for each in sources if isinstance(each, Step)]
        shown = _several(options["regenerated"]) if "regenerated" in options else steps or None
        return {
            "claim": Claim(formula, assume, let, premises),
            "cases": {name: definitions(_several(case)) for name, case in options.get("cases", {}).items()},
            "regenerated": regenerate(formula, shown, assume, let),
            "note": options.get("note", ""),
        }

    def _premises(self, source: Source) -> list[Formula]:
        if isinstance(source, Step):
            return list(source.formulas)
        if isinstance(source, sp.Basic) or _RELATION.search(source):
            return [source]
        if source not in self._formulas:
            raise InputError(f"there is no earlier '{source}'", fix=did_you_mean(source, self._formulas))
        return [self._formulas[source]]

    def _add(self, label: str, printed: str, expected: Status, **fields: Any) -> None:
        if not isinstance(label, str) or not isinstance(printed, str):
            raise InputError("a label and a formula must be text", fix='Write paper.check("2.6", r"...").')
        if re.search(r"[\x00-\x08\x0b-\x1f]|\t[a-z]", printed):
            raise InputError(
                "the formula has a control character", label, 'Write it as a raw string, r"...".'
            )
        self._formulas[label] = printed
        self._blocks.append(blocks.Statement(label, printed.strip(), expected, _place_in_script(), **fields))


def _several(one_or_more: Any) -> tuple[Any, ...]:
    return tuple(one_or_more) if isinstance(one_or_more, list | tuple) else (one_or_more,)


def _place_in_script() -> str:
    frame = inspect.currentframe()
    while frame and frame.f_code.co_filename == __file__:
        frame = frame.f_back
    return f"{frame.f_code.co_filename}:{frame.f_lineno}" if frame else ""
