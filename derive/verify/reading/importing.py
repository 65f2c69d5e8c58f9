"""SymPy objects from outside, in the terms of a goal."""

from contextlib import suppress
from fractions import Fraction
from numbers import Rational
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from derive.core.errors import InputError, UnreadableError
from derive.core.symbols import Label, is_integer
from derive.notation.reading import building as b
from derive.notation.reading import parse, symbol_latex
from derive.notation.reading.matrices import grid
from derive.verify.reading.gathering import Texts

_SIGNS = {"positive": sp.Gt, "negative": sp.Lt, "nonnegative": sp.Ge, "nonpositive": sp.Le, "nonzero": sp.Ne}


class Importer:
    def __init__(self, texts: Texts) -> None:
        self.texts = texts
        self.flags: dict[sp.Basic, None] = {}
        """What the flags of the symbols seen say, as conditions."""
        self._seen: dict[sp.Basic, sp.Basic] = {}

    def __call__(self, value: Any) -> sp.Basic:
        if isinstance(value, sp.MatrixBase):
            return grid([[self(entry) for entry in row] for row in value.tolist()])
        if isinstance(value, Rational | float) and not isinstance(value, bool | sp.Basic):
            value = sp.Rational(Fraction(str(value))) if value - value == 0 else sp.Float(value)
        if not isinstance(value, sp.Basic):
            raise InputError(f"{value!r} is not a formula", fix="Give text, a number or a SymPy expression.")
        if value not in self._seen:
            self._seen[value] = self._imported(value)
        return self._seen[value]

    def _imported(self, value: sp.Basic) -> sp.Basic:
        if isinstance(value, sp.Float):
            return sp.Rational(str(value))
        if isinstance(value, sp.IndexedBase):
            return sp.IndexedBase(b.FamilyName(value.name, real=True))
        if isinstance(value, sp.Symbol):
            return self._symbol(value)
        if isinstance(value, sp.Limit):
            return sp.Limit(*map(self, value.args[:3]), value.args[3])
        parts = [self(arg) for arg in value.args]
        return (
            b.over_range(value.func, *parts) if isinstance(value, ExprWithLimits) else b.rebuilt(value, parts)
        )

    def _symbol(self, symbol: sp.Symbol) -> sp.Expr:
        name = f"{symbol.name}{len(self._seen)}'" if isinstance(symbol, sp.Dummy) else symbol.name
        found = sp.Symbol(name, real=True)
        if not name.isalpha():
            with suppress(UnreadableError):
                text = name if isinstance(symbol, Label) else symbol_latex(name)
                read = self.texts.meaning(text)(parse(text).children[0])
                found = read if isinstance(read, sp.Symbol | sp.Indexed) else found
        if not isinstance(symbol, sp.Dummy):
            sign = next((sign for flag, sign in _SIGNS.items() if getattr(symbol, f"is_{flag}")), None)
            self.flags |= dict.fromkeys([sign(found, 0, evaluate=False)] if sign else [])
            self.flags |= dict.fromkeys([is_integer(found)] if symbol.is_integer else [])
        return found
