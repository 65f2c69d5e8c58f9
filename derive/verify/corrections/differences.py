"""How the sides of a false equation differ: by a sign, a factor or a term."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy as sp
from flint import ctx

from derive.notation.plain import plain_text
from derive.verify.counterexamples.ranges import simplest_between
from derive.verify.counterexamples.trials import Trial
from derive.verify.evaluation.evaluator import Evaluator
from derive.verify.evaluation.structure import symbols_in
from derive.verify.evaluation.values import (
    NoValueError,
    Value,
    ball,
    fraction,
    is_exact,
    is_nonzero,
    radius,
    rational,
    size,
)
from derive.verify.goal import Goal

_OPERATORS = (sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Derivative)
_LARGEST_FACTORED, _LARGEST_TOLD = 120, 14


class Difference(NamedTuple):
    is_factor: bool
    amount: sp.Expr
    """The left side over the right, or the left less the right."""

    def mended(self, rhs: sp.Expr) -> sp.Expr:
        if not self.is_factor:
            return rhs + self.amount
        return sp.powsimp(rhs.doit(deep=not rhs.has(*_OPERATORS)) * self.amount, combine="exp")

    def describe(self, assumptions: Sequence[sp.Basic]) -> str:
        if self.is_factor and self.amount == -1:
            return "the sides have opposite signs"
        if self.is_factor:
            return f"the left side is the right side times {plain_text(self.amount, assumptions)}"
        more, less = (plain_text(amount, assumptions) for amount in (self.amount, -self.amount))
        if (less.startswith("-"), len(less)) < (more.startswith("-"), len(more)):
            return f"the right side is the left side plus {less}"
        return f"the left side is the right side plus {more}"


def difference(goal: Goal, trials: Sequence[Trial], true_side: sp.Expr) -> Difference | None:
    """The shortest account that fits every trial. `true_side` is the left side, or something equal to it."""
    if any(not size(side) < 1e100 for trial in trials for side in (trial.left, trial.right)):
        return None  # SymPy would work out every digit
    found = [*_guessed(goal, trials), *_factored(true_side, goal.rhs)]
    short = [item for item in found if item.amount != 0 and sp.count_ops(item.amount) <= _LARGEST_TOLD]
    if not symbols_in(sp.Tuple(goal.lhs, goal.rhs)):
        short = [item for item in short if item.amount.is_Rational and len(str(item.amount)) < 40]
    return min(short, key=lambda item: (sp.count_ops(item.amount), not item.is_factor), default=None)


def _factored(lhs: sp.Expr, rhs: sp.Expr) -> Iterator[Difference]:
    sides = sp.Tuple(lhs, rhs)
    is_steep = any(node.exp.is_number and not node.exp.is_Rational for node in sides.atoms(sp.Pow))
    is_steep |= any(abs(node.exp) > 12 for node in sides.atoms(sp.Pow) if node.exp.is_Rational)
    if is_steep or sides.has(*_OPERATORS, sp.Piecewise) or sp.count_ops(sides) > _LARGEST_FACTORED:
        return
    left, right = lhs.doit(), rhs.doit()
    with suppress(sp.PolynomialError):
        if left != 0 and right != 0:
            for is_factor, plain in ((True, left / right), (False, left - right)):
                amount = sp.powsimp(sp.factor(plain)) if is_factor else sp.factor(plain)
                # Where nothing cancels, it only sets one side beside the other.
                if sp.count_ops(amount) <= max(sp.count_ops(left) + sp.count_ops(right), 2):
                    yield Difference(is_factor, amount)


def _guessed(goal: Goal, trials: Sequence[Trial]) -> Iterator[Difference]:
    """A fraction times a piece of the right side, or over one, that matches the values."""
    symbols = symbols_in(sp.Tuple(goal.lhs, goal.rhs))
    pieces = [part for part in sp.preorder_traversal(goal.rhs) if isinstance(part, sp.Expr)]
    pieces = [p for p in pieces if not p.is_Rational and symbols_in(p) <= symbols and not p.has(*_OPERATORS)]
    pieces = [p for p in pieces if not isinstance(p, sp.IndexedBase) and sp.count_ops(p) <= _LARGEST_TOLD]
    if not all(is_nonzero(trial.left) and is_nonzero(trial.right) for trial in trials):
        return
    for piece in dict.fromkeys([sp.S.One, *sp.ordered(symbols), *pieces]):
        with suppress(NoValueError), ctx.workprec(256):
            values = [Evaluator(trial.point).finite(piece, {}) for trial in trials]
            if not all(map(is_nonzero, values)):
                continue
            for is_factor in (True, False):
                amounts = [t.left / t.right if is_factor else t.left - t.right for t in trials]
                for exponent in (1, -1):
                    ratios = [amount / value**exponent for amount, value in zip(amounts, values, strict=True)]
                    if (constant := _common_fraction(ratios)) is not None:
                        yield Difference(is_factor, constant * piece.doit() ** exponent)


def _common_fraction(values: Sequence[Value]) -> sp.Rational | None:
    guess = values[0]
    if not is_exact(guess):
        slack = fraction(radius(guess) + size(guess) * 2.0**-60)
        guess = simplest_between(fraction(guess.real) - slack, fraction(guess.real) + slack)
        if guess.height_bits() > 10 or not radius(values[0]) < size(values[0]) * 1e-7:
            return None
    fits = all(ball(value - guess).contains(0) for value in values)
    return rational(guess) if fits and guess != 0 and guess.height_bits() < 200 else None
