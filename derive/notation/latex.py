"""SymPy to LaTeX that an author would paste unchanged, and that reads back as the same expression."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.core.errors import InputError
from derive.core.symbols import Label
from derive.notation.printing.forms import shortest
from derive.notation.printing.lines import filled
from derive.notation.printing.signs import Signs
from derive.notation.printing.tex import Printer
from derive.notation.reading import read

LINE_WIDTH = 62
"""The letters that fit on a line of a plain article."""


def latex(
    formula: sp.Basic | str | int,
    *,
    assume: Iterable[sp.Basic | str] = (),
    let: Mapping[sp.Symbol, sp.Expr] | None = None,
    width: int | None = None,
) -> str:
    r"""Typeset an expression or a relation: `\frac{\rho}{1 - \rho}`, not `-\frac{\rho}{\rho - 1}`.

    It is factored where that is shorter, and each factor is signed to be positive under `assume`.
    `let` maps short names to their meanings, for use where they shorten it. A formula wider than
    `width` letters is broken over the lines of an `aligned`.
    """
    conditions = tuple(map(_as_sympy, [assume] if isinstance(assume, str | sp.Basic) else assume))
    abbreviations = dict(let or {})
    printer = Printer(Signs(conditions, tuple(abbreviations.items())))
    formula = _shortened(_as_sympy(formula), abbreviations)
    return printer.text(formula) if width is None else filled(printer.pieces(formula, width - 4), width)


def same_name(one: sp.Basic, other: sp.Basic) -> bool:
    """Whether two names, such as `p[0]` and `p_0`, are printed alike."""
    if not all(isinstance(name, sp.Symbol | sp.Indexed) for name in (one, other)):
        return False
    printer = Printer(Signs((), ()))
    return len({re.sub("[{}]", "", printer.text(name)) for name in (one, other)}) == 1


def _as_sympy(formula: Any) -> sp.Basic:
    try:
        return read(formula) if isinstance(formula, str) else sp.sympify(formula, strict=True)
    except sp.SympifyError:
        raise InputError(f"{formula!r} is not a formula", fix="Give a SymPy expression, or text.") from None


def _shortened(formula: sp.Basic, let: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    if isinstance(formula, sp.Tuple) and formula:
        return sp.Tuple(_shortened(formula[0], let), *formula[1:])
    if isinstance(formula, sp.Eq):
        # Only a result is reworked: an equation between two formulas is a step, and its form is its point.
        if formula.lhs.is_Add or formula.lhs.is_Mul or formula.rhs.has(AppliedUndef, sp.Indexed, Label):
            return formula
        usable = {} if any(same_name(formula.lhs, short) for short in let) else let
        return sp.Eq(formula.lhs, _shortened(formula.rhs, usable), evaluate=False)
    return shortest(formula, let) if isinstance(formula, sp.Expr) else formula
