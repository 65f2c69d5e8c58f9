"""Python functions as LaTeX, through latexify-py, with nothing dropped or misprinted on the way."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any

from derive.core.errors import InputError, UnavailableError
from derive.notation.arithmetic import canonical_name
from derive.notation.reading import symbol_latex
from derive.notation.text import escape

try:
    from latexify import codegen, exceptions, transformers
except ImportError:
    raise UnavailableError(
        "typesetting Python needs latexify-py", fix="Install it; it runs on Python 3.13 and earlier."
    ) from None

_MODULES = ("math", "np", "numpy", "mp", "mpmath", "sp", "sympy", "scipy", "special")
_WITH_OWN_NOTATION = ("abs", "fabs", "sqrt", "floor", "ceil", "factorial")
_OPERATORS = {name: rf"\{name}" for name in ("exp", "log", "min", "max", "sin", "cos")} | {"gamma": r"\Gamma"}


def typeset(function: Callable[..., Any]) -> str:
    """The function's source as LaTeX for math mode, which needs only amsmath and amssymb.

    A function that is a single `return` becomes an equation, and any other an algorithm.
    """
    tree = transformers.AugAssignReplacer().visit(_definition(function))
    tree.body = [statement for statement in tree.body if not _is_text(statement)] or [ast.Pass()]
    try:
        return _Algorithm().definition(tree)
    except exceptions.LatexifyError as error:
        fix = "Keep to assignments, for, while, if, return and arithmetic."
        raise InputError(f"cannot be typeset ({error})", tree.name, fix) from None


def _definition(function: Callable[..., Any]) -> ast.FunctionDef:
    function = inspect.unwrap(getattr(function, "py_func", function))
    try:
        if function.__name__ != "<lambda>":
            found = ast.parse("if 1:\n" + textwrap.indent(inspect.getsource(function), " ")).body[0]
            return next(node for node in ast.walk(found) if isinstance(node, ast.FunctionDef))
        module = ast.parse("".join(inspect.findsource(function)[0]))
        line = function.__code__.co_firstlineno
        (only,) = (node for node in ast.walk(module) if isinstance(node, ast.Lambda) and node.lineno == line)
    except (AttributeError, OSError, StopIteration, SyntaxError, TypeError, ValueError):
        fix = "Give a function written with def, in a file or a notebook."
        raise InputError(f"cannot find the source of {function!r}", fix=fix) from None
    return ast.FunctionDef(name="f", args=only.args, body=[ast.Return(only.body)], decorator_list=[])  # type: ignore[call-overload, unused-ignore]


def _is_text(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _bracketed(*parts: str) -> str:
    return rf"\mathopen{{}}\left({', '.join(parts)}\right)"


class _Identifiers:
    def convert(self, name: str) -> tuple[str, bool]:
        """The name's LaTeX, and whether it reads as one letter."""
        name = canonical_name(name)
        if re.fullmatch(r"[A-Za-z]+(_?\d+|_[A-Za-z])?", name):
            stem = re.match("[A-Za-z]+", name)
            if stem and re.fullmatch(r"[A-Za-z]|\\(?!math|text|oper)[A-Za-z]+", symbol_latex(stem[0])):
                index = name[stem.end() :].lstrip("_")
                return symbol_latex(stem[0]) + f"_{{{index}}}" * bool(index), True
        return rf"\textrm{{{escape(name)}}}", False


class _Expression(codegen.ExpressionCodegen):
    def __init__(self) -> None:
        super().__init__()
        self._identifier_converter = _Identifiers()

    def visit_Constant(self, node: ast.Constant) -> str:
        if isinstance(node.value, str):
            return rf"\text{{``{escape(node.value)}''}}"
        if isinstance(node.value, float) and "e" in repr(node.value):
            digits, exponent = repr(node.value).split("e")
            return _bracketed(rf"{digits} \times 10^{{{int(exponent)}}}")
        return super().visit_Constant(node)

    def visit_Attribute(self, node: ast.Attribute) -> str:
        if ast.unparse(node.value).split(".")[0] in _MODULES:
            return r"\infty" if node.attr == "inf" else _Identifiers().convert(node.attr)[0]
        return f"{self._operand(node.value)}.{_Identifiers().convert(node.attr)[0]}"

    def visit_Subscript(self, node: ast.Subscript) -> str:
        indices: list[str] = []
        base: ast.expr = node
        while isinstance(base, ast.Subscript):
            items = base.slice.elts if isinstance(base.slice, ast.Tuple) else [base.slice]
            indices, base = [*map(self.visit, items), *indices], base.value
        return f"{{{self._operand(base)}}}_{{{', '.join(indices)}}}"

    def visit_Slice(self, node: ast.Slice) -> str:
        ends = (node.lower, node.upper, *([node.step] if node.step else []))
        return ":".join(self.visit(end) if end else "" for end in ends)

    def visit_Starred(self, node: ast.Starred) -> str:
        return rf"{self._operand(node.value)}\ldots"

    def visit_GeneratorExp(self, node: ast.GeneratorExp) -> str:
        return self.visit(ast.ListComp(node.elt, node.generators))

    def visit_Dict(self, node: ast.Dict) -> str:
        pairs = zip(node.keys, node.values, strict=True)
        entries = (
            rf"{self.visit(key)} \mapsto {self.visit(value)}" if key else self.visit(value)
            for key, value in pairs
        )
        return rf"\left\{{{', '.join(entries)}\right\}}"

    def visit_DictComp(self, node: ast.DictComp) -> str:
        over = ", ".join(map(self.visit, node.generators))
        return rf"\left\{{{self.visit(node.key)} \mapsto {self.visit(node.value)} \mid {over}\right\}}"

    def visit_BinOp(self, node: ast.BinOp) -> str:
        if isinstance(node.op, ast.Pow):
            return f"{{{self._operand(node.left)}}}^{{{self.visit(node.right)}}}"
        return super().visit_BinOp(node)

    def visit_Call(self, node: ast.Call) -> str:
        *module, name = ast.unparse(node.func).split(".")
        name = name if not module or module[0] in _MODULES else ""
        if name in ("sum", "fsum", "prod") and node.args and isinstance(node.args[0], ast.GeneratorExp):
            start = [*node.args[1:], *(keyword.value for keyword in node.keywords)]
            total = self._generate_sum_prod(node)
            joined = r" \cdot " if name == "prod" else " + "
            return _bracketed(self._operand(start[0]) + joined + total) if start else total
        if name in _WITH_OWN_NOTATION and len(node.args) == 1 and not node.keywords:
            return super().visit_Call(node)
        if name == "range" and 1 <= len(node.args) <= 2:
            first, end = (ast.Constant(0), *node.args)[-2:]
            return rf"\left\{{{self.visit(first)}, \ldots, {self.visit(_less_one(end))}\right\}}"
        named = (
            f"{_Identifiers().convert(k.arg or 'options')[0]} = {self.visit(k.value)}" for k in node.keywords
        )
        is_standard = name in _OPERATORS and (module or name != "gamma")
        head = _OPERATORS[name] if is_standard else self._operand(node.func)
        return head + _bracketed(*map(self.visit, node.args), *named)

    def _should_remove_multiply_op(self, *_: Any) -> bool:
        """Side by side, 2 and 1/3 read as a mixed number, and f and (x + 1) as a call."""
        return False

    def _operand(self, node: ast.expr) -> str:
        is_tight = isinstance(
            node, ast.Name | ast.Constant | ast.Subscript | ast.Attribute | ast.List | ast.Tuple
        )
        return self.visit(node) if is_tight else _bracketed(self.visit(node))


def _less_one(end: ast.expr) -> ast.expr:
    match end:
        case ast.Constant(int(value)):
            return ast.Constant(value - 1)
        case ast.BinOp(left, ast.Add(), ast.Constant(1)):
            return left
    return ast.BinOp(end, ast.Sub(), ast.Constant(1))


class _Algorithm(codegen.IPythonAlgorithmicCodegen):
    _LINE_BREAK = " \\\\\n{}"

    def __init__(self) -> None:
        super().__init__()
        self._expression_codegen, self._identifier_converter = _Expression(), _Identifiers()

    def definition(self, node: ast.FunctionDef) -> str:
        arguments = node.args
        listed = (
            *arguments.posonlyargs,
            *arguments.args,
            arguments.vararg,
            *arguments.kwonlyargs,
            arguments.kwarg,
        )
        arguments.args = [argument for argument in listed if argument]
        match node.body:
            case [ast.Return(ast.expr() as value)]:
                name, *names = (
                    _Identifiers().convert(n)[0] for n in (node.name, *(a.arg for a in arguments.args))
                )
                return f"{name}({', '.join(names)}) = {self._expression_codegen.visit(value)}"
        return self.visit(node).replace(r"\mathbf{else} \\ ", r"\mathbf{else}" + self._LINE_BREAK)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> str:
        return self.visit(ast.Assign([node.target], node.value, lineno=0) if node.value else ast.Pass())

    def visit_Assert(self, node: ast.Assert) -> str:
        return self._add_indent(r"\mathbf{require} \ " + self._expression_codegen.visit(node.test))

    def visit_Raise(self, node: ast.Raise) -> str:
        return self._add_indent(r"\mathbf{fail}")
