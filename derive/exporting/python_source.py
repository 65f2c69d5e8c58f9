"""Programs as Python. The text that is exported is the text that `derive.function` runs."""

import ast
import builtins
import keyword
import textwrap
from collections.abc import Iterable, Sequence
from importlib import resources

import sympy as sp

from derive.exporting.lowering import Constant, Loop, Series, SumLoop
from derive.exporting.programs import Formula, Names, Program, as_fraction, is_quotient

_RUNTIME = ("balls.py", "evaluation.py")
# Python refuses to read a decimal integer of thousands of digits.
_LONGEST_DECIMAL_BITS = 10_000
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_SPECIAL = {sp.oo: 'm.number(float("inf"))', -sp.oo: '-m.number(float("inf"))', sp.nan: "m.number(0) / 0"}


def keywords_of(parameters: Iterable[sp.Symbol]) -> Names:
    """The parameters' names in Python, such as `lambda_`, with room for the names of steps."""
    names = Names(lambda name: keyword.iskeyword(name) or name in ("invalid", "float"))
    for parameter in sorted(parameters, key=lambda symbol: keyword.iskeyword(symbol.name)):
        names(parameter)
    return names


def definitions(program: Program, names: Names) -> str:
    """Source that defines `_formula` and `_conditions`."""
    lines = _function("_formula", program.formula, names)
    entries = []
    for number, (text, condition) in enumerate(program.conditions.items(), start=1):
        printer = _Printer(names)
        if condition.steps:
            lines += ["", *_function(f"_condition{number}", condition, names)]
            entries.append(f"    {text!r}: _condition{number},")
        else:
            entries.append(
                f"    {text!r}: lambda {printer.arguments(condition)}: {printer(condition.value)},"
            )
    return "\n".join([*lines, "", "_conditions = {", *entries, "}"])


def python_module(title: str, programs: Sequence[Program], notes: Sequence[str]) -> str:
    imports, runtime = _runtime()
    runtime_names = ("np", "math", "decimal", "Decimal", "Fraction", "MEASURES")
    functions = Names(lambda name: keyword.iskeyword(name) or name in vars(builtins), runtime_names)
    table = "".join(f"    {p.result.name!r}: {functions(p.result.name)},\n" for p in programs)
    preface = (
        "Each function takes numbers or arrays by keyword, and is good to about 11 digits, even where its "
        "formula is 0/0 or would overflow. Outside its assumptions it raises ValueError, or gives NaN with "
        "invalid='nan'."
    )
    parts = [
        f"{_docstring(f'Measures of {title}, written by derive.', preface, *notes)}\n\n{imports}",
        *(_measure(functions(program.result.name), program) for program in programs),
        f"MEASURES = {{\n{table}}}",
        *runtime,
    ]
    return "\n\n\n".join(parts) + "\n"


def _measure(name: str, program: Program) -> str:
    names = keywords_of(program.parameters)
    needed = program.formula.parameters
    keywords = [names(p) if p in needed else f"{names(p)}=None" for p in program.parameters]
    values = ", ".join(f"{names(p)!r}: {names(p)}" for p in program.parameters)
    body = [
        _docstring(*program.about),
        "",
        definitions(program, names),
        f"return _evaluate(_formula, _conditions, {{{values}}}, {[*map(names, program.whole)]}, invalid)",
    ]
    signature = ", ".join(["*", *keywords, "invalid='raise'"])
    return f"def {name}({signature}):\n" + textwrap.indent("\n".join(body), "    ")


def _docstring(*paragraphs: str) -> str:
    lines = [line for paragraph in paragraphs for line in (*textwrap.wrap(paragraph, 96), "")][:-1]
    text = "\n".join(line.encode("unicode_escape").decode().replace('"', r"\"") for line in lines)
    return f'"""{text}"""' if len(lines) == 1 else f'"""{text}\n"""'


def _runtime() -> tuple[str, list[str]]:
    """The imports of the runtime's modules, and the rest of each with its docstring as a comment."""
    plain: set[str] = set()
    taken: dict[str, set[str]] = {}
    bodies = []
    for file in _RUNTIME:
        source = resources.files("derive.exporting.runtime").joinpath(file).read_text("utf-8")
        tree, end = ast.parse(source), 0
        for node in tree.body:
            if isinstance(node, ast.Import):
                plain.add(ast.unparse(node))
            elif isinstance(node, ast.ImportFrom) and node.module and not node.module.startswith("derive"):
                taken.setdefault(node.module, set()).update(alias.name for alias in node.names)
            if isinstance(node, ast.Import | ast.ImportFrom):
                end = node.end_lineno or end
        comment = "".join(
            f"# {line}".rstrip() + "\n" for line in (ast.get_docstring(tree) or "").splitlines()
        )
        bodies.append(comment + "\n".join(source.splitlines()[end:]))
    named = (f"from {module} import {', '.join(sorted(names))}" for module, names in sorted(taken.items()))
    return "\n".join([*sorted(plain), *named]), bodies


def _function(name: str, formula: Formula, names: Names) -> list[str]:
    printer = _Printer(names)
    return [
        f"def {name}({printer.arguments(formula)}):",
        *(f"    {names(symbol)} = {printer.ball(step, _SUM)}" for symbol, step in formula.steps),
        f"    return {printer(formula.value)}",
    ]


class _Printer:
    """Every operation has one of the arithmetic's own numbers on one side, so that Python never rounds."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.arithmetic = names("m")

    def arguments(self, formula: Formula) -> str:
        return ", ".join([self.arithmetic, *map(self.names, formula.parameters)])

    def __call__(self, part: sp.Basic, within: int = _SUM) -> str:
        text, level = self._written(part)
        return text if level >= within else f"({text})"

    def ball(self, part: sp.Expr, within: int) -> str:
        text = self(part, within)
        is_plain = self.arithmetic + "." not in text and not part.free_symbols
        return f"{self.arithmetic}.number({self(part)})" if is_plain else text

    def _written(self, part: sp.Basic) -> tuple[str, int]:
        if part in _SPECIAL:
            return _SPECIAL[part].replace("m.", f"{self.arithmetic}."), _SUM
        if isinstance(part, Constant):
            return f"{self.arithmetic}.constant({part.name!r})", _ATOM
        if part.is_Symbol:
            return self.names(part), _ATOM
        if isinstance(part, sp.Tuple):
            return f"[{', '.join(map(self, part))}]", _ATOM
        if is_quotient(part):
            return self._quotient(*as_fraction(part))
        if part.is_Integer:
            return hex(part.p) if part.p.bit_length() > _LONGEST_DECIMAL_BITS else str(part.p), _ATOM
        if part.is_Add:
            return self._sum(part.args), _SUM
        if part.is_Pow:
            return f"{self.ball(part.base, _ATOM)}**{self(part.exp, _ATOM)}", _POWER
        name, arguments = type(part).__name__.lower(), [*map(self, part.args)]
        if isinstance(part, Series) and part.args[-1] == sp.oo:
            arguments.pop()
        if isinstance(part, Loop):
            name = "sum" if isinstance(part, SumLoop) else "product"
            arguments[:2] = [f"lambda {arguments[0]}: {arguments[1]}"]
        return f"{self.arithmetic}.{name}({', '.join(arguments)})", _ATOM

    def _quotient(self, negative: bool, above: list[sp.Expr], below: list[sp.Expr]) -> tuple[str, int]:
        text = " * ".join(self(factor, _POWER) for factor in above)
        if below and not any(factor.free_symbols for factor in (*above, below[0])):
            text = f"{self.arithmetic}.number({text})"
        text = " / ".join([text, *(self(factor, _POWER) for factor in below)])
        return (f"-{text}", _SUM) if negative else (text, _PRODUCT)

    def _sum(self, terms: Sequence[sp.Expr]) -> str:
        signed = []
        for term in terms:
            negative, above, below = as_fraction(term)
            signed.append((negative, self._quotient(False, above, below)[0]))
        signed.sort(key=lambda pair: pair[0])
        return " ".join(f"{'-' if negative else '+'} {text}" for negative, text in signed).removeprefix("+ ")
