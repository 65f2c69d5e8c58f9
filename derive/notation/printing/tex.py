"""The LaTeX of each kind of expression, in the form in which it is given."""

import re
from collections.abc import Iterable, Iterator, Sequence

import sympy as sp
from flint import fmpz
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from derive.core.symbols import Label
from derive.notation.printing.layout import Power, Term, reaches_right, terms
from derive.notation.printing.lines import filled, printed_width
from derive.notation.printing.signs import Signs
from derive.notation.reading import symbol_latex

_RELATIONS = {"==": "=", "!=": r"\ne", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge"}
_TALL = re.compile(r"\\(frac|sum|prod|int|binom|left|begin|lim)")


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)" if _TALL.search(text) else f"({text})"


class Printer(LatexPrinter):
    def __init__(self, signs: Signs) -> None:
        super().__init__({"ln_notation": True, "mat_delim": "(", "mat_str": "matrix"})
        self.signs = signs
        self._in_script = False

    def text(self, formula: sp.Basic) -> str:
        return str(self._print(formula))

    def pieces(self, formula: sp.Basic, width: int) -> Iterator[str]:
        """The text, cut where a line may break."""
        whole = self.text(formula)
        if printed_width(whole) <= width:
            yield whole
        elif isinstance(formula, sp.Tuple):
            yield from self.pieces(formula[0], width)
            yield from (rf", \quad {self.text(condition)}" for condition in formula[1:])
        elif formula.is_Relational:
            yield from self.pieces(formula.lhs, width)
            yield from _prefixed(f"{_RELATIONS[formula.rel_op]} ", self.pieces(formula.rhs, width))
        elif isinstance(formula, sp.Piecewise):
            yield self._cases(
                formula, [filled(self.pieces(value, width - 10), width - 10) for value, _ in formula.args]
            )
        elif formula.is_Add or formula.is_Mul or formula.is_Pow:
            for place, term in enumerate(terms(formula, self.signs)):
                sign = "- " if term.negative else "+ " if place else ""
                yield from _prefixed(sign, self._term_pieces(term, width))
        else:
            yield whole

    def _term_pieces(self, term: Term, width: int) -> Iterator[str]:
        if printed_width(self._term(term)) <= width:
            yield self._term(term)
            return

        def fits(powers: Sequence[Power]) -> bool:
            return printed_width(self._product(powers)) <= width

        # What fits stays a fraction. The other factors follow it, those from below with a negative power.
        top = tuple(p for p in term.top if fits([p]) and not reaches_right(p.base))
        bottom = tuple(p for p in term.bottom if fits([p]))
        top, bottom = top if fits(top) else (), bottom if fits(bottom) else ()
        rest = [Power(p.base, -p.exponent) for p in term.bottom if p not in bottom]
        rest = sorted([p for p in term.top if p not in top] + rest, key=lambda p: reaches_right(p.base))
        if top or bottom:
            yield self._term(Term(False, top, bottom))
        for place, power in enumerate(rest):
            yield from _prefixed("*" if place or top or bottom else "", self._factor_pieces(power, width))

    def _factor_pieces(self, power: Power, width: int) -> Iterator[str]:
        whole = self._power(power, alone=False)
        if printed_width(whole) <= width or not power.base.is_Add:
            yield _bracketed(whole) if whole[0].isdigit() or reaches_right(power.base) else whole
            return
        *before, last = _prefixed(r"\Bigl(", self.pieces(power.base, width))
        yield from before
        yield rf"{last}\Bigr)" + ("" if power.exponent == 1 else f"^{{{self._script(power.exponent)}}}")

    def _print_Add(self, expr: sp.Expr, order: None = None) -> str:
        text, plus, minus = "", *(("+", "-") if self._in_script else (" + ", " - "))
        laid_out = terms(expr, self.signs)
        for term in laid_out:
            text += (minus if term.negative else plus) if text else "-" * term.negative
            text += self._term(term, alone=len(laid_out) == 1 and not term.negative)
        return text

    _print_Mul = _print_Pow = _print_ExpBase = _print_Add

    def _term(self, term: Term, *, alone: bool = False) -> str:
        if not term.bottom:
            return self._product(term.top, alone=alone)
        if (
            self._in_script
            and len(term.bottom) == 1
            and not _TALL.search(self._product(term.top + term.bottom))
        ):
            return f"{self._product(term.top, alone=False)}/{self._product(term.bottom, alone=False)}"
        outside = term.top[-1:] if term.top and reaches_right(term.top[-1].base) else ()
        inside = term.top[: len(term.top) - len(outside)]
        fraction = rf"\frac{{{self._product(inside)}}}{{{self._product(term.bottom)}}}"
        return f"{fraction} {self._product(outside)}" if outside else fraction

    def _product(self, powers: Sequence[Power], *, alone: bool = True) -> str:
        text = ""
        for place, power in enumerate(powers):
            factor = self._power(power, alone=alone and len(powers) == 1)
            if power.exponent == 1 and reaches_right(power.base) and place < len(powers) - 1:
                factor = _bracketed(factor)
            if text and (factor[0].isdigit() or _could_be_applied(powers[place - 1], power)):
                text += r" \cdot "
            elif text and factor.startswith("{}_"):
                text += r"\,"
            elif text and not (factor.startswith(("(", r"\left(")) or text.isdigit()):
                text += " "
            text += factor
        return text or "1"

    def _power(self, power: Power, *, alone: bool) -> str:
        base, exponent = power
        text = self.text(base)
        if exponent == 1:
            return _bracketed(text) if base.is_Add and not alone else text
        if exponent.is_Rational and exponent.p == 1 and base is not sp.E:
            return rf"\sqrt{{{text}}}" if exponent.q == 2 else rf"\sqrt[{exponent.q}]{{{text}}}"
        simple = base.is_Symbol or base.is_NumberSymbol or (base.is_Integer and base >= 0)
        if (
            not (simple or isinstance(base, sp.Indexed | AppliedUndef | sp.hyper))
            or "^" in text
            or "'" in text
        ):
            text = _bracketed(text)
        return f"{text}^{{{self._script(exponent)}}}"

    def _script(self, expr: sp.Expr) -> str:
        outer, self._in_script = self._in_script, True
        try:
            return self.text(expr)
        finally:
            self._in_script = outer

    def _print_Rational(self, number: sp.Rational) -> str:
        if number.q == 1:
            return str(fmpz(number.p))
        top, bottom = fmpz(abs(number.p)), fmpz(number.q)
        return "-" * (number.p < 0) + (
            f"{top}/{bottom}" if self._in_script else rf"\frac{{{top}}}{{{bottom}}}"
        )

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return str(symbol.name) if isinstance(symbol, Label) else symbol_latex(symbol.name)

    _print_Dummy = _print_Symbol

    def _print_Indexed(self, member: sp.Indexed) -> str:
        name = self.text(member.base.label)
        indices = ",".join(map(self._script, member.indices))
        return f"{{{name}}}_{{{indices}}}" if "_" in name else f"{name}_{{{indices}}}"

    def _print_AppliedUndef(self, call: sp.Expr, primes: str = "", at: Sequence[sp.Expr] = ()) -> str:
        name = call.name if re.search(r"[\\{^]", call.name) else symbol_latex(call.name)
        name = f"{{{name}}}" if primes and "^" in name else name
        return name + primes + _bracketed(", ".join(map(self.text, at or call.args)))

    def _print_Derivative(self, derivative: sp.Derivative, at: Sequence[sp.Expr] = ()) -> str:
        inner, order = derivative.expr, derivative.derivative_count
        if _is_primed(derivative):
            return self._print_AppliedUndef(inner, "'" * order, at)
        d = (
            r"\partial"
            if len(inner.free_symbols & _arguments(inner)) > 1 or len(derivative.variable_count) > 1
            else "d"
        )
        below = " ".join(f"{d} {self._power(Power(x, k), alone=True)}" for x, k in derivative.variable_count)
        above = d if order == 1 else f"{d}^{{{self._script(order)}}}"
        if isinstance(inner, AppliedUndef | sp.Indexed | sp.Symbol):
            return rf"\frac{{{above} {self.text(inner)}}}{{{below}}}"
        return rf"\frac{{{above}}}{{{below}}}\left[{self.text(inner)}\right]"

    def _print_Subs(self, bar: sp.Subs) -> str:
        if _is_primed(bar.expr) and bar.expr.expr.args == tuple(bar.variables):
            return self._print_Derivative(bar.expr, bar.point)
        at = ", ".join(
            f"{self._script(x)}={self._script(a)}" for x, a in zip(bar.variables, bar.point, strict=True)
        )
        return rf"\left. {self.text(bar.expr)} \right|_{{{at}}}"

    def _operand(self, expr: sp.Expr) -> str:
        text = self.text(expr)
        return _bracketed(text) if expr.is_Add or text.startswith("-") else text

    def _print_Sum(self, total: sp.Sum) -> str:
        sign = r"\sum" if isinstance(total, sp.Sum) else r"\prod"
        ranges = (
            f"{sign}_{{{self._script(k)}={self._script(low)}}}^{{{self._script(high)}}} "
            for k, low, high in reversed(total.limits)
        )
        return "".join(ranges) + self._operand(total.function)

    _print_Product = _print_Sum

    def _print_Limit(self, limit: sp.Limit) -> str:
        expr, x, point, side = limit.args
        mark = "" if point.is_infinite or str(side) == "+-" else f"^{{{side}}}"
        return rf"\lim_{{{self.text(x)} \to {self._script(point)}{mark}}} {self._operand(expr)}"

    def _print_Integral(self, integral: sp.Integral) -> str:
        text = self._operand(integral.function)
        for x, *ends in integral.limits:
            limits = "".join(f"{mark}{{{self._script(end)}}}" for mark, end in zip("_^", ends, strict=False))
            text = rf"\int{limits} {text} \, d{self.text(x)}"
        return text

    def _print_factorial(self, call: sp.Expr, exp: None = None) -> str:
        (n,) = call.args
        return f"{self.text(n)}!" if n.is_Symbol or n.is_Integer else f"{_bracketed(self.text(n))}!"

    def _print_log(self, call: sp.Expr, exp: None = None) -> str:
        return rf"\ln{_bracketed(self.text(call.args[0]))}"

    def _print_hyper(self, call: sp.hyper, exp: None = None) -> str:
        lists = (", ".join(map(self.text, part)) for part in (call.ap, call.bq, [call.argument]))
        return f"{{}}_{{{len(call.ap)}}}F_{{{len(call.bq)}}}{_bracketed('; '.join(lists))}"

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        return self._cases(cases, [self.text(value) for value, _ in cases.args])

    def _cases(self, cases: sp.Piecewise, values: Sequence[str]) -> str:
        style, gap = (r"\displaystyle ", "[2ex]") if any(map(_TALL.search, values)) else ("", "")
        rows = (
            f"{style}{value} & "
            + (r"\text{otherwise}" if when is sp.true else rf"\text{{if }} {self.text(when)}")
            for value, (_, when) in zip(values, cases.args, strict=True)
        )
        return r"\begin{cases} " + rf" \\{gap} ".join(rows) + r" \end{cases}"

    def _print_Relational(self, relation: sp.Rel) -> str:
        return f"{self.text(relation.lhs)} {_RELATIONS[relation.rel_op]} {self.text(relation.rhs)}"

    def _print_Tuple(self, parts: sp.Tuple) -> str:
        if parts and parts[0].is_Relational:
            return r", \quad ".join(map(self.text, parts))
        return _bracketed(", ".join(map(self.text, parts)))

    def _print_BigO(self, call: sp.Expr, exp: None = None) -> str:
        return f"O{_bracketed(self.text(call.args[0]))}"

    def _print_LittleO(self, call: sp.Expr, exp: None = None) -> str:
        return f"o{_bracketed(self.text(call.args[0]))}"


def _prefixed(prefix: str, pieces: Iterable[str]) -> Iterator[str]:
    for place, piece in enumerate(pieces):
        yield piece if place else prefix + piece


def _arguments(expr: sp.Expr) -> set[sp.Basic]:
    return {argument for call in expr.atoms(AppliedUndef) for argument in call.args}


def _is_primed(expr: sp.Expr) -> bool:
    if not isinstance(expr, sp.Derivative) or not isinstance(expr.expr, AppliedUndef):
        return False
    return len(expr.expr.args) == 1 and expr.expr.args[0].is_Symbol and expr.derivative_count in (1, 2, 3)


def _could_be_applied(before: Power, factor: Power) -> bool:
    """`x(1/2)^n` and `x(-1)^n` would read as calls of a function x."""
    return bool(before.base.is_Symbol and factor.base.is_Number and not factor.exponent.is_Rational)
