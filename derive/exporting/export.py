"""A model's results as text to use elsewhere."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, TypeAlias

from derive.core.errors import InputError, UnavailableError, did_you_mean
from derive.exporting import c_source, programs
from derive.exporting.programs import Program, program_of
from derive.exporting.python_source import python_module
from derive.models.model import ModelLike, Settings
from derive.models.solution import Solution
from derive.models.solving import solve
from derive.notation.text import escape

Target: TypeAlias = Literal["latex", "python", "c", "algorithm"]

_Writer: TypeAlias = Callable[[str, Sequence[Program], Sequence[str]], str]
_CODE: dict[str, tuple[_Writer, int]] = {
    "python": (python_module, programs.CONSTANT_DIGITS),
    "c": (c_source.c_file, c_source.CONSTANT_DIGITS),
}


def export(
    model: ModelLike,
    settings: Settings | None = None,
    *,
    to: Target,
    measures: str | Iterable[str] | None = None,
) -> str:
    """Solve a model, and write its measures in another language.

    `"python"` is a module that needs only NumPy and SciPy, and `"c"` a C99 file; each has a function
    for each measure, of the parameters that are still symbols. `"latex"` is the results, and
    `"algorithm"` the recursions that compute them, for a document that loads amsmath and amssymb.
    """
    if to not in (known := ("latex", *_CODE, "algorithm")):
        raise InputError(f"cannot export to '{to}'", fix=did_you_mean(str(to), known))
    solution = solve(model, settings, measures=measures)
    if to == "latex":
        return solution.to_latex()
    if to == "algorithm":
        return _algorithms(solution)
    write, digits = _CODE[to]
    found, notes = [], list(solution.notes)
    for result in solution.values():
        try:
            found.append(program_of(result, digits))
        except UnavailableError as error:
            if measures is not None:
                fix = error.fix or "derive.function evaluates it with mpmath."
                raise UnavailableError(error.what, result.name, fix) from None
            notes.append(f"{result.name} is left out: {error.what}.")
    return write(solution.model.name, found, notes)


def _algorithms(solution: Solution) -> str:
    from derive.exporting.algorithms import typeset

    if not solution.algorithms:
        raise UnavailableError(
            "these results come from formulas, with no recursion to typeset",
            fix="Use --to latex; or see M/M/c or a closed network.",
        )
    parts = []
    for algorithm in solution.algorithms:
        summary = (inspect.getdoc(algorithm) or "").split("\n\n")[0]
        parts.append(f"{escape(summary.replace('`', ''))}\n\\[\n{typeset(algorithm)}\n\\]\n".lstrip())
    return "\n".join(parts)
