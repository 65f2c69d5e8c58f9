"""The formulas of model files and of `name=value`: arithmetic, where a run of letters is one name.

Names and numbers are swapped for placeholders before Python's parser sees the text, and only the
listed kinds of node are turned into SymPy. Nothing is ever run.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from derive.core.errors import InputError, LimitError, did_you_mean
from derive.core.symbols import GREEK

MAX_LENGTH = 10_000
MAX_DIGITS = 4_000

_TOKEN = re.compile(r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|\\?(?P<name>[^\W\d]\w*|∞)")
_SPELLINGS = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "^": "**", "≤": "<=", "≥": ">=", "≠": "!="}
    | {"²": "**2", "³": "**3"}
)
_NAME_LETTERS = str.maketrans(GREEK | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)))
_CONSTANTS = {"inf": sp.oo, "oo": sp.oo, "∞": sp.oo, "pi": sp.pi, "true": sp.true, "false": sp.false}
_COMPARISONS = {ast.Eq: sp.Eq, ast.NotEq: sp.Ne, ast.Lt: sp.Lt, ast.LtE: sp.Le, ast.Gt: sp.Gt, ast.GtE: sp.Ge}


def as_number(formula: sp.Basic) -> sp.Expr:
    """A condition counts as 1 where it holds, and 0 elsewhere."""
    return formula if isinstance(formula, sp.Expr) else sp.Piecewise((1, formula), (0, True))


def canonical_name(name: str) -> str:
    """`λ`, `\\lambda` and Python's `lambda_` are all `lambda`."""
    name = name.strip().removeprefix("\\").translate(_NAME_LETTERS)
    return "lambda" if name == "lambda_" else name


def _divide(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
    if bottom.is_zero:
        raise InputError("it divides by zero")
    return top / bottom


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    digits = sum(abs(part).bit_length() for r in base.atoms(sp.Rational) for part in (r.p, r.q)) / 4 + 1
    if exponent.is_number and exponent.is_finite and abs(exponent) * digits > 10 * MAX_DIGITS:
        raise LimitError("a power is too large to work with", fix="Use a smaller exponent.")
    return base**exponent


_OPERATORS: dict[type, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: _divide,
    ast.Pow: _power,
    ast.Mod: lambda top, bottom: sp.Mod(top, _divide(sp.S.One, bottom) ** -1),
    ast.FloorDiv: lambda top, bottom: sp.floor(_divide(top, bottom)),
}
FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    "min": sp.Min,
    "max": sp.Max,
    "abs": sp.Abs,
    "sqrt": lambda x: sp.sqrt(x),
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "floor": sp.floor,
    "ceil": sp.ceiling,
}


def read_arithmetic(
    text: str,
    value_of: Callable[[str], sp.Expr] = sp.Symbol,
    functions: Mapping[str, Callable[..., Any]] = FUNCTIONS,
) -> Any:
    """The formula or condition, with each name replaced by `value_of(name)`."""
    if len(text) > MAX_LENGTH:
        raise LimitError(f"a formula is longer than {MAX_LENGTH:,} characters", fix="Name its parts.")
    words: list[re.Match[str]] = []

    def placeholder(match: re.Match[str]) -> str:
        if (match["name"] or "").lower() in ("and", "or", "not"):
            return f" {match['name'].lower()} "
        follows_number = bool(words and words[-1]["number"] and words[-1].end() == match.start())
        implicit_product = follows_number and match["name"]
        words.append(match)
        return f"{'*' if implicit_product else ''} w{len(words) - 1} "

    skeleton = " ".join(_TOKEN.sub(placeholder, text.translate(_SPELLINGS)).split())
    shown = text if len(text) < 60 else text[:57] + "..."
    try:
        if "#" in skeleton:
            raise SyntaxError
        return _Converter(words, value_of, functions).visit(ast.parse(skeleton, mode="eval").body)
    except InputError:
        raise
    except (RecursionError, MemoryError):
        raise LimitError(f"'{shown}' is nested too deeply", fix="Name its parts.") from None
    except (SyntaxError, TypeError, ValueError, AttributeError):
        raise InputError(f"cannot read '{shown}' as a formula", fix=_advice(text)) from None


def _advice(text: str) -> str:
    if re.fullmatch(r"\s*-?[\d.]+,\d+\s*", text):
        return "Write a decimal with a point, and no separator of thousands."
    if re.search(r"(?<![=<>!])=(?!=)", text):
        return "Compare with ==."
    return "Use numbers, names, + - * / ^ and brackets, as in 2*mu/(1 + p)."


class _Converter(ast.NodeVisitor):
    def __init__(
        self,
        words: list[re.Match[str]],
        value_of: Callable[[str], sp.Expr],
        functions: Mapping[str, Callable[..., Any]],
    ) -> None:
        self.words, self.value_of, self.functions = words, value_of, functions

    def generic_visit(self, node: ast.AST) -> Any:
        raise SyntaxError

    def number(self, node: ast.AST) -> sp.Expr:
        return as_number(self.visit(node))

    def condition(self, node: ast.AST) -> sp.Basic:
        found = self.visit(node)
        return sp.Ne(found, 0) if isinstance(found, sp.Expr) else found

    def visit_Name(self, node: ast.Name) -> sp.Basic:
        word = self.words[int(node.id[1:])]
        if word["number"]:
            digits, _, exponent = word["number"].lower().partition("e")
            if len(exponent) > 6 or len(digits) + abs(int(exponent or 0)) > MAX_DIGITS:
                raise LimitError(f"a number has more than {MAX_DIGITS:,} digits", fix="Change the units.")
            return sp.Rational(Fraction(word["number"]))
        name = canonical_name(word["name"])
        if not name.isascii() and name not in _CONSTANTS:
            raise InputError(f"'{name}' cannot be a name", fix="Use Latin or Greek letters, digits and _.")
        return _CONSTANTS[name] if name in _CONSTANTS else self.value_of(name)

    def visit_BinOp(self, node: ast.BinOp) -> sp.Expr:
        if type(node.op) not in _OPERATORS:
            raise SyntaxError
        return _OPERATORS[type(node.op)](self.number(node.left), self.number(node.right))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> sp.Basic:
        if isinstance(node.op, ast.Not):
            return sp.Not(self.condition(node.operand))
        if isinstance(node.op, ast.Invert):
            raise SyntaxError
        return -self.number(node.operand) if isinstance(node.op, ast.USub) else self.number(node.operand)

    def visit_BoolOp(self, node: ast.BoolOp) -> sp.Basic:
        return (sp.And if isinstance(node.op, ast.And) else sp.Or)(*map(self.condition, node.values))

    def visit_Compare(self, node: ast.Compare) -> sp.Basic:
        if any(type(op) not in _COMPARISONS for op in node.ops):
            raise SyntaxError
        sides = [self.number(side) for side in (node.left, *node.comparators)]
        return sp.And(*(_COMPARISONS[type(op)](*sides[i : i + 2]) for i, op in enumerate(node.ops)))

    def visit_Call(self, node: ast.Call) -> Any:
        if not isinstance(node.func, ast.Name) or node.keywords:
            raise SyntaxError
        name = self.words[int(node.func.id[1:])][0]
        if name.lower() not in self.functions:
            fix = f"For a product write {name}*(...). {did_you_mean(name, self.functions)}"
            raise InputError(f"'{name}' is not a function", fix=fix)
        return self.functions[name.lower()](*map(self.visit, node.args))
