"""The meaning of the standard functions, and of O and o."""

from typing import TYPE_CHECKING

import sympy as sp

from derive.core.symbols import BigO, LittleO
from derive.notation.reading import building as b
from derive.notation.reading.tree import Node

if TYPE_CHECKING:
    from derive.notation.reading.meaning import Meaning

UNARY = {
    **{
        name: getattr(sp, name) for name in ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh")
    },
    **{
        name: getattr(sp, name) for name in ("coth", "exp", "erf", "erfc", "floor", "ceiling", "sign", "zeta")
    },
    **{"arcsin": sp.asin, "arccos": sp.acos, "arctan": sp.atan, "ln": sp.log, "abs": sp.Abs},
    **{"sqrt": sp.sqrt, "Gamma": sp.gamma, "factorial": sp.factorial, "det": b.Determinant},
}
_BINARY = {"Gamma": sp.uppergamma, "gamma": sp.lowergamma, "binomial": sp.binomial}
_SMALL = frozenset(("h", "delta", "epsilon", "dt"))


def standard(meaning: "Meaning", node: Node) -> sp.Expr:
    name, arguments = node.text, [meaning(child) for child in node.children]
    if name in ("O", "o"):
        return (BigO if name == "O" else LittleO)(arguments[0], *_limit_of_order(meaning, node, arguments[0]))
    if name in ("min", "max") and len(arguments) > 1:
        return (sp.Min if name == "min" else sp.Max)(*arguments, evaluate=False)
    if name in ("log", "ln") and len(arguments) == 2:
        return b.quotient(*(sp.log(argument, evaluate=False) for argument in arguments))
    table = {1: UNARY, 2: _BINARY}.get(len(arguments), {})
    if name not in table:
        raise meaning.fault(node, f"{name} of {len(arguments)} argument(s) cannot be read")
    return table[name](*arguments, evaluate=False)


def _limit_of_order(meaning: "Meaning", node: Node, size: sp.Expr) -> tuple[sp.Basic, sp.Expr]:
    symbols = b.free(size)
    if stated := [
        pair for pair in meaning.tending.items() if pair[0] in symbols or len(meaning.tending) == 1
    ]:
        return stated[0]
    if len(symbols) == 1:
        (variable,) = symbols
        name, exponent = variable.name, b.evaluated(size).as_coeff_exponent(variable)[1]
        if name in _SMALL or name.startswith("Delta "):
            return variable, sp.S.Zero
        if name.lower() in ("n", "k", "m") or exponent.is_negative:
            return variable, sp.oo
        if exponent.is_positive:
            meaning.doubts.append(f"{name} was taken to tend to 0")
            return variable, sp.S.Zero
    raise meaning.fault(
        node, f"{node.text}(...) does not say what tends to what", r"Add a condition such as x \to 0."
    )
