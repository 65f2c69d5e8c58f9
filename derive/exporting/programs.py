"""A result as a program: what it takes, what it needs of that, and its formula one step at a time."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.core.errors import UnavailableError
from derive.exporting.lowering import Loop, choice, lower
from derive.models.solution import Result
from derive.notation.plain import plain_text

CONSTANT_DIGITS = 120
# Compilers recurse once for each term of a sum.
LONGEST_SUM = 40


@dataclass(frozen=True)
class Formula:
    """Lowered steps, each of which may use the parameters and the steps before it."""

    parameters: tuple[sp.Symbol, ...]
    steps: tuple[tuple[sp.Symbol, sp.Expr], ...]
    value: sp.Expr


@dataclass(frozen=True)
class Program:
    result: Result
    parameters: tuple[sp.Symbol, ...]
    """Those of the formula and those of its conditions."""
    whole: tuple[sp.Symbol, ...]
    formula: Formula
    conditions: Mapping[str, Formula]
    """By their text. Each is 1 where it holds, and 0 elsewhere."""

    @property
    def about(self) -> list[str]:
        """Paragraphs for the head of its function."""
        result = self.result
        lines = [f"{result.name}: {result.meaning.rstrip('.')}."]
        lines += [f"Approximate: {result.approximation}"] if result.approximation else []
        return lines + ([] if result.error is None else [f"Found numerically, to within {result.error:.1e}."])


def program_of(result: Result, constant_digits: int = CONSTANT_DIGITS) -> Program:
    require_explicit(result)
    if result.expr is None:
        formula = _formula(sp.oo if result.value is None else sp.Rational(repr(result.value)), {}, 0)
    else:
        short = result.expr if result._short is None else result._short
        formula = _formula(short, result._abbreviations, constant_digits)
    conditions = {
        _text(condition): _formula(choice(condition, 1, 0), {}, constant_digits)
        for condition in result.assumptions
    }
    return Program(result, parameters_of(result), whole_parameters(result), formula, conditions)


def require_explicit(result: Result) -> None:
    if result.expr is not None and (unknown := result.expr.atoms(AppliedUndef)):
        raise UnavailableError(
            f"{result.name} is given in terms of the unknown function {min(str(f.func) for f in unknown)}",
            fix="Name the distribution, as in service='erlang(2, mu)'.",
        )


def parameters_of(result: Result) -> tuple[sp.Symbol, ...]:
    formulas = result.assumptions if result.expr is None else (result.expr, *result.assumptions)
    return _in_order(symbol for formula in formulas for symbol in formula.free_symbols)


def whole_parameters(result: Result) -> tuple[sp.Symbol, ...]:
    subjects = (c.args[0] for c in result.assumptions if isinstance(c, sp.Contains))
    return _in_order(subject for subject in subjects if subject.is_Symbol)


class Names:
    """Identifiers for users' names: each is legal in the target language, and no two are alike."""

    def __init__(self, reserved: Callable[[str], bool], taken: Collection[str] = ()) -> None:
        self._reserved, self._taken = reserved, set(taken)
        self._given: dict[object, str] = {}

    def __call__(self, thing: sp.Symbol | str) -> str:
        if thing not in self._given:
            wish = "_".join(re.findall(r"[A-Za-z0-9_]+", getattr(thing, "name", thing)))
            name = wish if wish[:1].isalpha() else f"x{wish}"
            name += "_" if self._reserved(name) else ""
            while name in self._taken:
                name += "_"
            self._taken.add(name)
            self._given[thing] = name
        return self._given[thing]


def _text(condition: sp.Basic) -> str:
    if isinstance(condition, sp.Contains):
        return f"{plain_text(condition.args[0])} to be a whole number"
    return plain_text(condition)


def _in_order(symbols: Iterable[sp.Symbol]) -> tuple[sp.Symbol, ...]:
    return tuple(sorted(set(symbols), key=lambda symbol: symbol.name))


def _formula(expr: sp.Expr, abbreviations: Mapping[sp.Symbol, sp.Expr], constant_digits: int) -> Formula:
    free, used = set(expr.free_symbols), {}
    for short, meaning in reversed(list(abbreviations.items())):
        if short in free:
            free = free - {short} | meaning.free_symbols
            used[short] = lower(meaning, constant_digits)
    value = lower(expr, constant_digits)
    repeated = _repeated([*used.values(), value])
    steps: list[tuple[sp.Symbol, sp.Expr]] = []

    def named(part: sp.Expr) -> sp.Expr:
        if _has_open_index(part):
            return part
        steps.append((sp.Dummy(f"v{len(steps) + 1}"), part))
        return steps[-1][0]

    @cache
    def shared(part: sp.Basic) -> sp.Basic:
        if not part.args:
            return part
        args = [*map(shared, part.args)]
        while part.is_Add and len(args) > LONGEST_SUM:
            args = [*args[LONGEST_SUM:], named(sp.Add(*args[:LONGEST_SUM], evaluate=False))]
        if isinstance(part, sp.Tuple):
            return sp.Tuple(*args)
        rebuilt = part.func(*args, evaluate=False)
        return named(rebuilt) if part in repeated else rebuilt

    for short, meaning in reversed(used.items()):
        steps.append((short, shared(meaning)))
    value = shared(value)
    return Formula(_in_order(free), tuple(steps), value)


def _repeated(formulas: Iterable[sp.Expr]) -> set[sp.Basic]:
    """The parts that occur more than once, and are worth a name."""
    counts: Counter[sp.Basic] = Counter()
    pending = list(formulas)
    while pending:
        counts[part := pending.pop()] += 1
        if counts[part] == 1:
            pending += part.args
    return {part for part, count in counts.items() if count > 1 and not _is_trivial(part)}


def _is_trivial(part: sp.Basic) -> bool:
    return len(part.args) == 2 and -1 in part.args and all(arg.is_Atom for arg in part.args)


def _has_open_index(part: sp.Basic) -> bool:
    """Whether it depends on the index of a loop around it."""
    indices = {s for s in part.atoms(sp.Dummy) if s.name == "k"}
    return bool(indices - {loop.args[0] for loop in part.atoms(Loop)})


def as_fraction(product: sp.Expr) -> tuple[bool, list[sp.Expr], list[sp.Expr]]:
    """Whether a lowered product is negated, and its factors above and below the line."""
    negative, above, below = False, [], []
    for factor in sp.Mul.make_args(product):
        if factor.is_Rational:
            negative ^= bool(factor.p < 0)
            above += [sp.Integer(abs(factor.p))] * (abs(factor.p) != 1)
            below += [sp.Integer(factor.q)] * (factor.q != 1)
        elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(
                factor.base if factor.exp == -1 else sp.Pow(factor.base, -factor.exp, evaluate=False)
            )
        else:
            above.append(factor)
    return negative, above or [sp.S.One], below


def is_quotient(part: sp.Expr) -> bool:
    """Whether `as_fraction` is the way to write it."""
    if part.is_Rational:
        return bool(part.q != 1 or part.p < 0)
    return bool(part.is_Mul or (part.is_Pow and part.exp.is_Rational and part.exp < 0))
