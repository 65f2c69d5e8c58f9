"""Factoring a formula in which r^K and r^(K + 1) should be seen to share a factor."""

import sympy as sp

from derive.methods.fields import factored


def factored_with_powers(formula: sp.Expr) -> sp.Expr:
    return _combine_powers(factored(_split_powers(formula)))


def _split_powers(formula: sp.Expr) -> sp.Expr:
    return formula.replace(lambda e: e.is_Pow and e.exp.is_Add, _split_power)


def _split_power(power: sp.Pow) -> sp.Expr:
    whole, rest = power.exp.as_coeff_Add()
    return power.base**whole * power.base**rest


def _combine_powers(formula: sp.Expr) -> sp.Expr:
    has_symbolic_power = any(not power.exp.is_number for power in formula.atoms(sp.Pow))
    return sp.powsimp(formula, deep=True, combine="exp") if has_symbolic_power else formula
