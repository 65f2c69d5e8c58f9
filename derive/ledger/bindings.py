"""A paper's names, bound to what a model derived."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

import sympy as sp

from derive.core.derivation import Step
from derive.core.errors import InputError
from derive.models.simulating import Estimate
from derive.models.solution import Result
from derive.notation.latex import LINE_WIDTH, latex
from derive.notation.reading import read
from derive.verify.claim import Definition, Formula, Value

Let: TypeAlias = str | Mapping[str, Any]
"""A definition, or values by name: formulas, numbers, results, estimates, or lists or mappings of them."""

# Fewer than a float has, so that its last bits, which vary between machines, never reach the output.
_DIGITS_KEPT = 9
_LONGEST_REGENERATED = 1500


def definitions(bindings: Iterable[Let]) -> tuple[Definition, ...]:
    found: list[Definition] = []
    for binding in bindings:
        if isinstance(binding, str):
            found.append(binding)
        elif isinstance(binding, Mapping):
            found += [(name, _value(value, name)) for name, value in binding.items()]
        else:
            raise InputError(f"{binding!r} is not a definition", fix='Write "a = b", or {"a": value}.')
    return tuple(found)


def name_defined(definition: Definition) -> str:
    """Its left side, in a spelling that spaces and braces do not change."""
    name = definition.partition("=")[0] if isinstance(definition, str) else definition[0]
    return re.sub(r"[\s{}]", "", name)


def regenerate(
    formula: str, shown: Sequence[Any] | None, assume: Sequence[Formula], let: Sequence[Definition]
) -> tuple[str, ...]:
    """LaTeX of what is to be shown; with None, of the value that the formula's left side is bound to."""
    left = formula.partition("=")[0].strip()
    bound = [each[1] for each in let if isinstance(each, tuple) and name_defined(each) == name_defined(left)]
    if not shown and not (shown is None and bound and isinstance(bound[-1], sp.Expr)):
        return ()
    conditions = [condition for each in assume if (condition := _read_or_none(each)) is not None]
    equations = (_read_or_none(each) for each in let if isinstance(each, str))
    short = {each.lhs: each.rhs for each in equations if isinstance(each, sp.Eq) and each.lhs.is_Symbol}

    def typeset(item: Any) -> list[str]:
        if isinstance(item, Step):
            return [line for part in item.formulas for line in typeset(part)]
        if isinstance(item, Result):
            return [item._equation(LINE_WIDTH)]
        if isinstance(item, str):
            return [item]
        text = latex(item, assume=conditions, let=short, width=LINE_WIDTH - 8)
        return [
            f"{left} = {text.replace('{aligned}', '{aligned}[t]', 1)}" if isinstance(item, sp.Expr) else text
        ]

    lines = [line for item in shown or bound[-1:] for line in typeset(item)]
    return tuple(line for line in lines if shown or len(line) <= _LONGEST_REGENERATED)


def _value(value: Any, name: str) -> Value:
    if isinstance(value, Result):
        value = value.value if value.expr is None else value.expr
    elif isinstance(value, Estimate):
        value = value.estimate
    if isinstance(value, str | sp.Basic):
        return value
    if isinstance(value, Fraction | Integral):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, Real) and math.isfinite(value):
        return sp.Rational(f"{float(value):.{_DIGITS_KEPT}g}")
    if isinstance(value, Mapping):
        return {index: _value(member, name) for index, member in value.items()}
    if isinstance(value, Iterable):
        return [_value(member, name) for member in value]
    raise InputError(
        f"{name} is bound to {value!r}", fix="Give a formula, a number, a result, or a list of them."
    )


def _read_or_none(formula: Formula) -> sp.Basic | None:
    """Only for typesetting. Checking reads the formula again, and reports what is wrong with it."""
    try:
        return read(formula) if isinstance(formula, str) else formula
    except InputError:
        return None
