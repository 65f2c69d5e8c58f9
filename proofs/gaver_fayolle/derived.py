"""Pieces of a derivation's steps, for binding to the paper's names."""

import sympy as sp

import derive

RATES = (r"\lambda > 0", r"\mu > 0", r"\nu > 0")
LEVEL = (r"j \in \mathbb{Z}", r"j \ge 0")


def right_sides(solution: derive.Solution, key: str) -> list[sp.Expr]:
    """Of a step's equations: first for the idle channel, then for the busy one."""
    return [formula.rhs for formula in solution.step(key).formulas]


def forward_equations(solution: derive.Solution) -> list[str]:
    """Kolmogorov's equations as they are typeset, so that what is printed is what is checked."""
    return [derive.latex(formula) for formula in solution.step("kolmogorov").formulas]


def at_level(result: derive.Result, name: str = "j") -> sp.Expr:
    """A distribution, in the paper's own index."""
    return sp.S(result.expr).subs(sp.Symbol("n"), sp.Symbol(name))
