"""Symbols, and conditions on them.

Between folders, and in the public API, a symbol is a plain `sympy.Symbol(name)` that stands for a
real number. What is known of it travels beside the expression, as conditions: SymPy's own flags
cannot say `rho < 1`, and two symbols that differ only in a flag look alike and never cancel.
"""

from collections.abc import Iterable

import sympy as sp

# Greek letters by their spelling in names. Variant forms are the same letter.
GREEK = dict(
    zip(
        "αβγδεϵζηθϑικλμµνξπρϱστυφϕχψωΓΔΘΛΞΠΣΦΨΩ",
        (
            *("alpha", "beta", "gamma", "delta", "epsilon", "epsilon", "zeta", "eta", "theta", "theta"),
            *("iota", "kappa", "lambda", "mu", "mu", "nu", "xi", "pi", "rho", "rho", "sigma", "tau"),
            *("upsilon", "phi", "phi", "chi", "psi", "omega"),
            *("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"),
        ),
        strict=True,
    )
)

# The variables of measures: generating functions, Laplace transforms, counts and times.
z, s, n, t = sp.symbols("z s n t")


def is_integer(symbol: sp.Expr) -> sp.Basic:
    """The condition that a symbol is a whole number; true or false at once for a number."""
    if symbol.is_number:
        return sp.true if symbol.is_integer else sp.false
    return sp.Contains(symbol, sp.S.Integers, evaluate=False)


def flagged(conditions: Iterable[sp.Basic]) -> dict[sp.Symbol, sp.Symbol]:
    """Twins of plain symbols that carry what SymPy's flags can say of them, for work inside one function.

    Go in with `expr.xreplace(twins)` and come back with `plain(expr)`.
    """
    flags: dict[sp.Symbol, dict[str, bool]] = {}
    for condition in conditions:
        if isinstance(condition, sp.Contains) and condition.args[1] == sp.S.Integers:
            subject, flag = condition.args[0], "integer"
        elif isinstance(condition, sp.Gt | sp.Ge | sp.Lt | sp.Le) and condition.lts.is_nonnegative:
            strict = isinstance(condition, sp.Gt | sp.Lt) or condition.lts.is_positive
            subject, flag = condition.gts, "positive" if strict else "nonnegative"
        else:
            continue
        if subject.is_Symbol:
            flags.setdefault(subject, {})[flag] = True
    return {symbol: sp.Symbol(symbol.name, **known) for symbol, known in flags.items()}


def plain(expr: sp.Basic) -> sp.Basic:
    """The same expression in symbols with no flags."""
    return expr.xreplace(
        {old: sp.Symbol(old.name) for old in expr.atoms(sp.Symbol) if type(old) is sp.Symbol}
    )


class Label(sp.Symbol):
    """A quantity in a derivation's steps whose name is LaTeX of our own making, such as `E[N]`."""


class BigO(sp.Function):
    """`BigO(g, x, x0)`: some function that is at most a multiple of |g| as x tends to x0."""

    nargs = 3


class LittleO(sp.Function):
    """`LittleO(g, x, x0)`: some function whose ratio to g tends to 0 as x tends to x0."""

    nargs = 3
