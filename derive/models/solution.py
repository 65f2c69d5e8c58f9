"""Results, as users hold them."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

from derive.core.derivation import Step
from derive.core.errors import InputError, did_you_mean
from derive.models.model import Model
from derive.notation.latex import LINE_WIDTH, latex, same_name
from derive.notation.plain import plain_text
from derive.notation.text import escape

LONGEST_INLINE = 60


@dataclass(frozen=True)
class Result:
    """One measure of a model."""

    name: str
    meaning: str
    expr: sp.Expr | None
    """The exact answer, in the model's own parameters; None when the answer is numeric."""
    value: float | None
    """None while symbols remain, and where the answer is infinite."""
    error: float | None = None
    """An estimate of a numeric answer's absolute error."""
    assumptions: tuple[sp.Basic, ...] = ()
    approximation: str | None = None
    """The approximation that the formula rests on, if any."""
    _symbol: sp.Expr = field(default=None, repr=False)
    _short: sp.Expr = field(default=None, repr=False)
    """The answer as the analysis wrote it, perhaps with abbreviations."""
    _abbreviations: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict, repr=False, compare=False)

    @cached_property
    def latex(self) -> str:
        """The answer, typeset with the model's abbreviations."""
        return self._typeset(None)

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        exact = None if self.expr is None else plain_text(self.expr, self.assumptions)
        optional = {"error": self.error, "approximation": self.approximation}
        fields = {"exact": exact, "value": self.value, "latex": self.latex}
        return fields | {name: value for name, value in optional.items() if value is not None}

    def _equation(self, width: int | None = None) -> str:
        relation = r"\approx" if self.expr is None or self.approximation else "="
        right = self._typeset(width - 10) if width else self.latex
        if right.startswith(r"\begin{aligned}"):
            right = right.replace("{aligned}", "{aligned}[t]", 1)
        return f"{latex(self._symbol)} {relation} {right}"

    def _typeset(self, width: int | None) -> str:
        if self.expr is None:
            return latex(sp.oo if self.value is None else sp.Float(self.value, 12))
        own = {short: long for short, long in self._abbreviations.items() if same_name(short, self._symbol)}
        let = {short: long for short, long in self._abbreviations.items() if short not in own}
        formula = self._short.xreplace(own)
        return latex(formula, assume=self.assumptions, let=let, width=width)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._equation()}$"


@dataclass(frozen=True, eq=False)
class Solution(Mapping[str, Result]):
    """A model's results by name, with the derivation that led to them."""

    model: Model
    assumptions: tuple[sp.Basic, ...]
    abbreviations: Mapping[sp.Symbol, sp.Expr]
    """Short names that the steps and the LaTeX use, such as rho."""
    steps: tuple[Step, ...] = field(repr=False)
    notes: tuple[str, ...]
    _results: Mapping[str, Result]
    algorithms: tuple[Callable[..., Any], ...] = field(repr=False)
    """The recursions that computed the results, for `derive.typeset`."""

    def __getitem__(self, name: str) -> Result:
        if name not in self._results:
            raise KeyError(f"'{name}' was not solved for. {did_you_mean(name, self._results)}")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def step(self, key: str) -> Step:
        """The step with this key."""
        by_key = {step.key: step for step in self.steps}
        if key not in by_key:
            raise InputError(f"the derivation has no step '{key}'", fix=did_you_mean(key, by_key))
        return by_key[key]

    def to_json(self, *, steps: bool = False) -> dict[str, Any]:
        """The solution as `--json` prints it."""
        fields: dict[str, Any] = {
            "model": self.model.name,
            "assumptions": [plain_text(condition) for condition in self.assumptions],
            "abbreviations": {short.name: plain_text(long) for short, long in self.abbreviations.items()},
            "measures": {name: result.to_json() for name, result in self.items()},
            "notes": list(self.notes),
        }
        if steps:
            fields["steps"] = [
                {"key": s.key, "reason": s.reason, "principle": s.principle, "latex": self._typeset(s)}
                for s in self.steps
            ]
        return fields

    def to_latex(self, *, steps: bool = False) -> str:
        """The results, and the derivation if asked, to paste into a document that loads amsmath."""
        conditions = ", ".join(f"${latex(condition)}$" for condition in self.assumptions)
        parts = [f"Assume {conditions}."] * bool(conditions)
        if names := [f"{latex(short)} = {latex(long)}" for short, long in self.abbreviations.items()]:
            if max(map(len, names)) <= LONGEST_INLINE:
                parts.append(f"Write {', '.join(f'${name}$' for name in names)}.")
            else:
                parts += ["Write", *(f"\\[\n{name}\n\\]" for name in names)]
        for step in self.steps if steps else ():
            parts.append("\n" + escape(step.reason + (f" ({step.principle}.)" if step.principle else "")))
            parts += [f"\\[\n{formula}\n\\]" for formula in self._typeset(step, LINE_WIDTH)]
        for result in self.values():
            rests_on = f" (resting on {result.approximation})" if result.approximation else ""
            meaning = result.meaning[:1].upper() + result.meaning[1:].rstrip(".")
            parts += [f"\n{escape(meaning + rests_on)}:", f"\\[\n{result._equation(LINE_WIDTH)}\n\\]"]
        return "\n".join([*parts, *(f"\n{escape(note)}" for note in self.notes)]).lstrip() + "\n"

    def _typeset(self, step: Step, width: int | None = None) -> list[str]:
        return [latex(f, assume=self.assumptions, let=self.abbreviations, width=width) for f in step.formulas]

    def _repr_latex_(self) -> str:
        lines = [result._equation() for result in self.values()]
        lines += [f"{latex(short)} = {latex(long)}" for short, long in self.abbreviations.items()]
        return "$$\\begin{aligned}\n" + " \\\\\n".join(f"& {line}" for line in lines) + "\n\\end{aligned}$$"


def as_float(expr: sp.Expr) -> float | None:
    if expr.free_symbols or expr.atoms(sp.core.function.AppliedUndef):
        return None
    # Cancellation in an exact form can need far more digits than the answer has.
    number = expr if expr.is_Rational else expr.evalf(20, maxn=5000).as_real_imag()[0]
    return value if number.is_Number and math.isfinite(value := float(number)) else None
