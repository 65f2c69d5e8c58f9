"""A closer look at a point that passed only because two balls overlap."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from flint import arb, ctx

from derive.verify.counterexamples import styles
from derive.verify.counterexamples.record import POINT_WORK, Record
from derive.verify.counterexamples.trials import Trial
from derive.verify.evaluation.evaluator import Bound, Evaluator
from derive.verify.evaluation.structure import outermost, symbols_in
from derive.verify.evaluation.values import NoValueError, Value, is_exact, is_nonzero, is_zero, radius, size

FINE_BITS = 160

# The usual and the greatest precision: series and integrals are slow.
_SLOW_BITS, _FAST_BITS = (FINE_BITS, 1600), (2000, 20_000)
_NOTABLE_BITS, _SPARE_BITS = 30, 40
_OPERATORS = (sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Derivative, sp.Subs)


def magnified(record: Record) -> Iterator[Trial | None]:
    """The sides must agree more closely than the smallest quantity in the claim, or that is an obstacle."""
    close = [
        trial
        for trial in record.passed
        if trial.is_finite and not (is_exact(trial.gap) or is_nonzero(trial.gap))
    ]
    close.sort(key=lambda trial: trial.point.style not in (styles.generic, styles.fractional))
    if not close:
        return
    best, problem = close[0], close[0].point.problem
    usual, greatest = _SLOW_BITS if sp.Tuple(problem.lhs, problem.rhs).has(sp.Integral, sp.oo) else _FAST_BITS
    needed, before = _finest_scale(best), record.work
    yield (again := record.attempt(best.point, bits=usual))
    best = again or best
    # With no symbols, precision is all that there is to test with.
    is_cheap = not problem.symbols and record.work - before < POINT_WORK // 10
    wanted = max(needed + _SPARE_BITS, greatest * 5 // 8 * is_cheap)
    if again and usual < wanted <= greatest and _agreement(again) > usual - _SPARE_BITS:
        yield (again := record.attempt(best.point, bits=wanted))
        best = again or best
    if needed > _NOTABLE_BITS and (bits := _agreement(best)) < needed + 4:
        record.obstacle = (
            f"the sides agree to {bits * 3 // 10} digits, but the claim has finer detail than that"
        )


def _agreement(trial: Trial) -> int:
    """The bits to which the sides are known to be equal."""
    if not trial.is_finite or is_zero(trial.gap) or not radius(trial.gap) > 0:
        return 10**9
    return -_order(radius(trial.gap)) + (_order(size(trial.left)) if is_nonzero(trial.left) else 0)


def _order(number: arb) -> int:
    mantissa, exponent = number.mid().man_exp()
    return int(mantissa.bit_length() + exponent)


def _finest_scale(trial: Trial) -> int:
    """In bits: of the longest number, the most extreme power, or a finite sum's or integral's last term."""
    problem, scales = trial.point.problem, [0]
    evaluator = Evaluator(trial.point.changed({}), 32, POINT_WORK // 4)
    for node in sp.preorder_traversal(sp.Tuple(problem.lhs, problem.rhs)):
        if isinstance(node, sp.Expr) and symbols_in(node) <= set(problem.symbols):
            with suppress(NoValueError), ctx.workprec(128):
                for expr, bound in _telling_parts(node, evaluator):
                    scales.append(_scale(evaluator.finite(expr, bound), not symbols_in(expr)))
    return max(scales)


def _telling_parts(node: sp.Expr, evaluator: Evaluator) -> Iterator[tuple[sp.Expr, Bound]]:
    if isinstance(node, sp.Rational | sp.Pow | sp.exp | sp.factorial) and not node.has(*_OPERATORS):
        yield node, {}
    elif isinstance(node, sp.Sum | sp.Integral):
        body, (variable, *ends) = outermost(node)
        for end in (end for end in ends[1:] if not end.has(sp.oo) and not body.has(*_OPERATORS)):
            yield body, {variable: evaluator.finite(end, {})}


def _scale(value: Value, is_written: bool) -> int:
    if is_exact(value) and is_written:
        return int(value.height_bits())
    return abs(_order(size(value))) if is_nonzero(value) else 0
