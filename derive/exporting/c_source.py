"""Programs as C99 that needs only the standard library."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context
from functools import reduce
from importlib import resources

import sympy as sp

from derive.exporting.lowering import Constant, Loop, Series, SumLoop
from derive.exporting.programs import Formula, Names, Program, as_fraction, is_quotient

CONSTANT_DIGITS = 300

_ARITHMETICS = ("quick", "wide")
_KEYWORDS = """
    alignas alignof asm auto bool break case char const constexpr continue default do double else enum
    extern false float for goto if inline int linux long nullptr register restrict return short signed sizeof
    static struct switch true typedef typeof union unix unsigned void volatile while errno math_errhandling
    quick wide x at NAN INFINITY NULL MAXFLOAT HUGE
"""
# The headers' macros, and our own names.
_RESERVED = re.compile(
    r"[A-Z][A-Z0-9]*_[A-Z0-9_]+[fl]?|(quick|wide|derive)_\w*|\w+_t|" + "|".join(_KEYWORDS.split())
)


def c_file(title: str, programs: Sequence[Program], notes: Sequence[str]) -> str:
    preface = (
        "Each function is good to about 11 digits, even where its formula is 0/0 or would overflow, and "
        "gives NaN outside its assumptions. Compile as C99 or later, without -ffast-math, and link with -lm."
    )
    functions, formulas = Names(_is_reserved), _Formulas()
    declarations, definitions = [], []
    for program in programs:
        names = Names(_is_reserved)
        arguments = [names(parameter) for parameter in program.parameters]
        listed = ", ".join(f"double {name}" for name in arguments) or "void"
        head = f"double {functions(program.result.name)}({listed})"
        needs = [f"Needs {', '.join(program.conditions)}."] * bool(program.conditions)
        declarations.append(f"{_comment(*program.about, *needs)}\n{head};")
        definitions.append(f"{head} {{\n{textwrap.indent(_body(program, arguments, formulas), '    ')}\n}}")
    code = [*formulas.blocks, *definitions]
    most = max([1, *(len(program.parameters) for program in programs)])
    parts = [
        _comment(f"Measures of {title}, written by derive.", preface, *notes),
        "#include <math.h>\n#include <stdint.h>",
        *declarations,
        *(block.replace("MOST_PARAMETERS", str(most)) for block in _runtime_for("\n".join(code))),
        *code,
    ]
    return "\n\n".join(parts) + "\n"


def _is_reserved(name: str) -> bool:
    return bool(_RESERVED.fullmatch(name))


def _body(program: Program, arguments: list[str], formulas: "_Formulas") -> str:
    if not arguments and program.formula.value.is_Number:
        return f"return {_double(float(program.formula.value))};"
    kinds = "".join("w" if parameter in program.whole else "r" for parameter in program.parameters)

    def evaluated(stem: str, factors: Iterable[Formula]) -> str:
        return f'derive_evaluate({formulas.name(stem, factors, program.parameters)}, at, "{kinds}")'

    lines = [f"const double at[] = {{{', '.join(arguments) or 0}}};"]
    if program.conditions:
        lines.append(f"if (!({evaluated('assumptions', program.conditions.values())} > 0.5)) return NAN;")
    return "\n".join([*lines, f"return {evaluated('formula', [program.formula])};"])


class _Formulas:
    """Each formula is written once in each arithmetic, however many functions use it."""

    def __init__(self) -> None:
        self.blocks: list[str] = []
        self._names: dict[str, str] = {}

    def name(self, stem: str, factors: Iterable[Formula], parameters: Sequence[sp.Symbol]) -> str:
        body = _Printer().body(list(factors), parameters)
        if body not in self._names:
            name = self._names[body] = f"{stem}{len(self._names) + 1}"
            for kind in _ARITHMETICS:
                head = f"static {kind} {kind}_{name}(const {kind} *x)"
                self.blocks.append(f"{head} {{\n{textwrap.indent(body.replace('@', kind), '    ')}\n}}")
            self.blocks.append(f"static const derive_formula derive_{name} = {{quick_{name}, wide_{name}}};")
        return f"derive_{self._names[body]}"


class _Printer:
    """`@` stands for the arithmetic. Loops become statements ahead of the expression that uses them."""

    def __init__(self) -> None:
        self.names, self.lines = Names(_is_reserved), list[str]()

    def body(self, factors: list[Formula], parameters: Sequence[sp.Symbol]) -> str:
        values = []
        for formula in factors:
            for symbol, step in formula.steps:
                self._declare(symbol, self(step))
            values.append(self(formula.value))
        code = "\n".join([*self.lines, f"return {_folded('mul', values)};"])
        used = set(re.findall(r"\w+", code))
        inputs = [f"@ {self.names(p)} = x[{i}];" for i, p in enumerate(parameters) if self.names(p) in used]
        return "\n".join([*(inputs or ["(void)x;"]), code])

    def __call__(self, part: sp.Basic) -> str:
        if isinstance(part, Constant):
            return _decimal(part.name)
        if part.is_Symbol:
            return self.names(part)
        if is_quotient(part):
            negative, above, below = as_fraction(part)
            return f"@_neg({self._quotient(above, below)})" if negative else self._quotient(above, below)
        if part.is_Number:
            is_long = part.is_Integer and abs(part) > 2**53
            return _decimal(part.p) if is_long else f"@_number({_double(float(part))})"
        if part.is_Add:
            (negative, *first), *rest = sorted(map(as_fraction, part.args), key=lambda term: term[0])
            text = f"@_neg({self._quotient(*first)})" if negative else self._quotient(*first)
            for negative, above, below in rest:
                text = f"@_{'sub' if negative else 'add'}({text}, {self._quotient(above, below)})"
            return text
        if isinstance(part, Series):
            x, tops, bottoms, count = part.args
            return f"@_series({self(x)}, {self._array(tops)}, {self._array(bottoms)}, {self(count)})"
        if isinstance(part, Loop):
            return self._loop(part)
        return f"@_{type(part).__name__.lower()}({', '.join(map(self, part.args))})"

    def _quotient(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        return _folded("div", [_folded("mul", map(self, above)), *map(self, below)])

    def _array(self, items: sp.Tuple) -> str:
        return f"(const @[]){{{', '.join(map(self, items))}}}, {len(items)}" if items else "0, 0"

    def _declare(self, symbol: sp.Symbol, value: str) -> str:
        self.lines.append(f"@ {self.names(symbol)} = {value};")
        return self.names(symbol)

    def _loop(self, loop: Loop) -> str:
        index, term, first, count = loop.args
        join, start = ("add", 0) if isinstance(loop, SumLoop) else ("mul", 1)
        origin, steps = self(first), self(count)
        total = self._declare(sp.Dummy("total"), f"@_number({start})")
        i, end = self.names(sp.Dummy("i")), self.names(sp.Dummy("end"))
        outer, self.lines = self.lines, []
        if term.has(index):
            self._declare(index, f"@_add({origin}, @_number({i}))")
        value = self(term)
        inner = textwrap.indent("\n".join([*self.lines, f"{total} = @_{join}({total}, {value});"]), "    ")
        test = f"{i} < {end} && !@_failed({total})"
        self.lines = [
            *outer,
            f"for (double {i} = 0, {end} = round(@_near({steps})); {test}; {i}++) {{\n{inner}\n}}",
        ]
        return total


def _folded(operation: str, texts: Iterable[str]) -> str:
    return reduce(lambda left, right: f"@_{operation}({left}, {right})", texts)


def _double(value: float) -> str:
    return {"inf": "HUGE_VAL", "-inf": "-HUGE_VAL", "nan": "NAN"}.get(repr(value), repr(value))


def _decimal(number: str | int) -> str:
    rounded = Context(CONSTANT_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX).create_decimal(number)
    negative, digits, exponent = rounded.as_tuple()
    text = f'@_decimal({_double(abs(float(rounded)))}, "{"".join(map(str, digits))}", {exponent})'
    return f"@_neg({text})" if negative else text


def _comment(*paragraphs: str) -> str:
    """Users' words cannot end the comment, open another, or spell a trigraph."""
    text = "\n".join(textwrap.fill(paragraph, 104) for paragraph in paragraphs)
    text = re.sub(r"[^\n -\[\]-~]", lambda match: f"<U+{ord(match[0]):04X}>", text)
    text = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)
    return "/* " + text.replace("\n", "\n   ") + " */"


def _runtime_for(code: str) -> list[str]:
    """The runtime's blocks that the code needs, since compilers warn of any that go unused."""

    def source(name: str) -> str:
        return resources.files("derive.exporting.runtime").joinpath(f"{name}.c").read_text("utf-8")

    shared = [source("either").replace("either", kind) for kind in _ARITHMETICS]
    text = "\n".join([*map(source, _ARITHMETICS), *shared, source("evaluation")])
    blocks = [(_defined_by(block), block.strip()) for block in re.split(r"\n\n(?=\S)", text)]
    needed: set[str] = set()
    while missing := set(re.findall(r"\b(?:quick|wide|derive)\w*", code)) - needed:
        needed |= missing
        code = "\n".join(block for name, block in blocks if name in missing)
    return [block for name, block in blocks if name in needed]


def _defined_by(block: str) -> str:
    code = re.sub(r"(?s)/\*.*?\*/", "", block).strip()
    return re.findall(r"(\w+);$" if code.startswith("typedef") else r"(\w+)(?:\(| =)", code)[0]
