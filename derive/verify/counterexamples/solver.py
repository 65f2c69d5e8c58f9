"""z3 finds a point in a region too thin to hit by chance, or shows that there is none."""

from contextlib import suppress
from functools import reduce
from operator import add, eq, ge, gt, le, lt, mul, ne
from typing import Any

import sympy as sp
from flint import fmpq

from derive.verify.counterexamples.problem import Problem

_STEPS = 300_000
_HIGHEST_POWER = 24
_RELATIONS = {"=": eq, "==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}


class _NotAlgebraicError(Exception):
    pass


class _Solver:
    """Holds those of a problem's conditions that are algebraic."""

    def __init__(self, problem: Problem) -> None:
        import z3

        self.z3, self.problem, self.context = z3, problem, z3.Context()
        self.solver = z3.Solver(ctx=self.context)
        self.solver.set("rlimit", _STEPS)
        self.unknowns: dict[sp.Basic, Any] = {}
        rules = [rule.condition for rule in problem.universal if rule.where == sp.true]
        for condition in (*problem.goal.assumptions, *problem.goal.premises, *rules):
            with suppress(_NotAlgebraicError):
                self.solver.add(self.translated(condition))

    def translated(self, expr: sp.Basic) -> Any:
        z3 = self.z3
        if expr.is_Symbol or isinstance(expr, sp.Indexed):
            if expr not in self.unknowns:
                name = f"x{len(self.unknowns)}"
                whole = self.problem.is_whole(expr)
                self.unknowns[expr] = (
                    z3.ToReal(z3.Int(name, self.context)) if whole else z3.Real(name, self.context)
                )
            return self.unknowns[expr]
        if expr.is_Rational:
            return z3.RealVal(f"{expr.p}/{expr.q}", self.context)
        if expr in (sp.true, sp.false):
            return z3.BoolVal(bool(expr), self.context)
        if isinstance(expr, sp.Pow):
            return self._power(*expr.args)
        if isinstance(expr, sp.Piecewise) and expr.args[-1].cond == sp.true:
            pieces = [tuple(map(self.translated, piece)) for piece in reversed(expr.args)]
            return reduce(lambda rest, piece: z3.If(piece[1], piece[0], rest), pieces[1:], pieces[0][0])
        if expr.is_Relational:
            return _RELATIONS[expr.rel_op](*map(self.translated, expr.args))
        if isinstance(expr, sp.Abs):
            return z3.Abs(self.translated(expr.args[0]))
        combine = {
            sp.Add: add,
            sp.Mul: mul,
            sp.And: z3.And,
            sp.Or: z3.Or,
            sp.Min: lambda a, b: z3.If(a < b, a, b),
            sp.Max: lambda a, b: z3.If(a > b, a, b),
        }
        if type(expr) not in combine:
            raise _NotAlgebraicError
        return reduce(combine[type(expr)], map(self.translated, expr.args))

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Any:
        exponent = (
            exponent.doit() if exponent.is_Mul and all(a.is_Rational for a in exponent.args) else exponent
        )
        if not exponent.is_Rational or not 0 < abs(exponent.p) <= _HIGHEST_POWER or exponent.q > 3:
            raise _NotAlgebraicError
        value = self.translated(base)
        if exponent.q > 1:
            root = self.z3.FreshReal(ctx=self.context)
            self.solver.add(root >= 0, reduce(mul, [root] * exponent.q) == value)
            value = root
        if exponent < 0:
            self.solver.add(value != 0)
            value = 1 / value
        return reduce(mul, [value] * abs(exponent.p))


def is_contradictory(problem: Problem) -> bool:
    """Whether it is certain that no point meets the conditions."""
    solver = _Solver(problem)
    return bool(solver.solver.check() == solver.z3.unsat)


def violating_values(problem: Problem) -> dict[sp.Symbol, fmpq]:
    """A guess: values that meet the algebraic conditions and, if it is algebraic too, break the claim."""
    if problem.relation not in _RELATIONS:
        return {}
    solver = _Solver(problem)
    with suppress(_NotAlgebraicError):
        claim = _RELATIONS[problem.relation](solver.translated(problem.lhs), solver.translated(problem.rhs))
        solver.solver.add(solver.z3.Not(claim))
    if solver.solver.check() != solver.z3.sat:
        return {}
    model, values = solver.solver.model(), {}
    for symbol, unknown in solver.unknowns.items():
        if symbol.is_Symbol and symbol not in problem.definitions:
            number = model.eval(unknown, model_completion=True)
            number = number.approx(30) if solver.z3.is_algebraic_value(number) else number
            values[symbol] = fmpq(number.numerator_as_long(), number.denominator_as_long())
    return values
