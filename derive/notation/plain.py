"""SymPy to plain text: in SymPy's own spelling for programs, and in a lighter one for the terminal."""

import re
from collections.abc import Iterable, Sequence

import sympy as sp
from flint import fmpz
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from derive.core.symbols import Label
from derive.notation.printing.forms import shortest
from derive.notation.printing.layout import Power, terms
from derive.notation.printing.signs import Signs


def plain_text(formula: sp.Basic, assume: Iterable[sp.Basic] = ()) -> str:
    """Text that SymPy reads back, arranged as the LaTeX is."""
    formula = shortest(formula, {}) if isinstance(formula, sp.Expr) else formula
    return str(_Plain(Signs(tuple(assume), ())).doprint(formula))


def readable(formula: sp.Basic, assume: Iterable[sp.Basic] = ()) -> str:
    """Text for people: `=`, `^` and primes in place of `Eq`, `**` and `Derivative`."""
    return str(_Readable(Signs(tuple(assume), ())).doprint(formula))


class _Plain(StrPrinter):
    power_sign = "**"

    def __init__(self, signs: Signs) -> None:
        super().__init__()
        self.signs = signs

    def _print_Add(self, expr: sp.Expr, order: None = None) -> str:
        text, laid_out = "", terms(expr, self.signs)
        for term in laid_out:
            text += (" - " if term.negative else " + ") if text else "-" * term.negative
            text += self._product(term.top)
            if term.bottom:
                below = self._product(term.bottom)
                text += f"/({below})" if len(term.bottom) > 1 else f"/{below}"
        return text

    _print_Mul = _print_Pow = _print_Add

    def _product(self, powers: Sequence[Power]) -> str:
        return "*".join(map(self._power, powers)) or "1"

    def _power(self, power: Power) -> str:
        base, exponent = power
        if exponent == 1:
            return f"({self._print(base)})" if base.is_Add else str(self._print(base))
        if base is sp.E:
            return f"exp({self._print(exponent)})"
        if exponent == sp.S.Half:
            return f"sqrt({self._print(base)})"
        return f"{self._tight(base)}{self.power_sign}{self._tight(exponent)}"

    def _tight(self, expr: sp.Expr) -> str:
        loose = (
            expr.is_Add
            or expr.is_Mul
            or expr.is_Pow
            or (expr.is_Number and not (expr.is_Integer and expr >= 0))
        )
        return f"({self._print(expr)})" if loose else str(self._print(expr))

    def _print_Rational(self, number: sp.Rational) -> str:
        # Python itself refuses to print very long integers.
        return str(fmpz(number.p)) + ("" if number.q == 1 else f"/{fmpz(number.q)}")

    _print_Integer = _print_Rational


class _Readable(_Plain):
    power_sign = "^"

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return _without_markup(symbol.name) if isinstance(symbol, Label) else str(symbol.name)

    _print_Dummy = _print_Symbol

    def _print_AppliedUndef(self, call: sp.Expr, primes: str = "", at: Sequence[sp.Expr] = ()) -> str:
        return f"{_without_markup(call.name)}{primes}({self.stringify(at or call.args, ', ')})"

    def _print_Derivative(self, derivative: sp.Derivative, at: Sequence[sp.Expr] = ()) -> str:
        inner, order = derivative.expr, derivative.derivative_count
        if isinstance(inner, AppliedUndef) and len(inner.args) == 1 and order in (1, 2, 3):
            return self._print_AppliedUndef(inner, "'" * order, at)
        operators = (
            f"d/d{self._print(x)}" if k == 1 else f"(d/d{self._print(x)})^{self._tight(k)}"
            for x, k in derivative.variable_count
        )
        return f"{' '.join(operators)} {self._tight(inner)}"

    def _print_Subs(self, bar: sp.Subs) -> str:
        if isinstance(bar.expr, sp.Derivative) and bar.expr.expr.args == tuple(bar.variables[:1]):
            return self._print_Derivative(bar.expr, bar.point)
        at = (f"{self._print(x)} = {self._print(a)}" for x, a in zip(bar.variables, bar.point, strict=True))
        return f"[{self._print(bar.expr)} at {', '.join(at)}]"

    def _print_Sum(self, total: sp.Sum) -> str:
        ranges = (
            f"{self._print(k)} = {self._print(low)}..{self._print(high)}" for k, low, high in total.limits
        )
        return f"{type(total).__name__.lower()}({self._print(total.function)}, {', '.join(ranges)})"

    _print_Product = _print_Sum

    def _print_Limit(self, limit: sp.Limit) -> str:
        expr, x, point, _ = map(self._print, limit.args)
        return f"lim({expr}, {x} -> {point})"

    def _print_factorial(self, call: sp.Expr) -> str:
        return f"{self._tight(call.args[0])}!"

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        rows = (
            self._print(value) + (" otherwise" if when is sp.true else f" if {self._print(when)}")
            for value, when in cases.args
        )
        return f"{{{'; '.join(rows)}}}"

    def _print_Relational(self, relation: sp.Rel) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op.replace('==', '=')} {self._print(relation.rhs)}"

    def _print_Contains(self, condition: sp.Contains) -> str:
        member, among = condition.args
        return (
            f"{self._print(member)} whole" if among == sp.S.Integers else f"{self._print(member)} in {among}"
        )

    def _print_And(self, both: sp.Basic) -> str:
        joint = " and " if isinstance(both, sp.And) else " or "
        parts = sorted(both.args, key=sp.default_sort_key)
        return joint.join(
            f"({self._print(p)})" if isinstance(p, sp.And | sp.Or) else self._print(p) for p in parts
        )

    _print_Or = _print_And

    def _print_Tuple(self, parts: sp.Tuple) -> str:
        if parts and parts[0].is_Relational:
            return self._print(parts[0]) + (f"   for {self.stringify(parts[1:], ', ')}" if parts[1:] else "")
        return f"({self.stringify(parts, ', ')})"


def _without_markup(latex: str) -> str:
    r"""A label's LaTeX as text: `\bar{W}_{\text{gold}}` is `W_bar_gold`."""
    text = re.sub(
        r"\\(?:text|mathrm|operatorname|mathbb|mathcal|ensuremath)\{((?:\\.|[^{}\\]|\{\})*)\}", r"\1", latex
    )
    text = re.sub(r"\\(bar|hat|tilde|overline)\{([^{}]*)\}", r"\2_\1", text).replace("_overline", "_bar")
    text = re.sub(r"([_^])\{([^{}]*[-+/][^{}]*)\}", r"\1(\2)", text)
    for command, sign in (("textless", "<"), ("textgreater", ">"), ("le", "<="), ("ge", ">="), ("mid", "|")):
        text = re.sub(rf"\\{command}\b", sign, text)
    return re.sub(r"\\(?:left|right|[,;!])|[{}\\]", "", text)
