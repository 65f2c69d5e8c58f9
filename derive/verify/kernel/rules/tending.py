"""Methods for limits, and for derivatives of any order."""

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.calculus import derivative, neighbourhood
from derive.verify.kernel.errors import NotWhole, require
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.limits import approach, limit
from derive.verify.kernel.rules.registry import finite, method, require_equal
from derive.verify.kernel.substitution import checked, substitute
from derive.verify.kernel.terms import INFINITY, Term, number
from derive.verify.kernel.variables import is_infinite


@method("limit")
def expansion(operation: Operation, facts: Facts, tails: tuple[tuple[Atom, Step], ...] = ()) -> Term:
    """Expand about the point. A sum or an integral whose upper end grows without bound has its own method."""
    values = []
    for side in sides(operation):
        x, place, inner = approach(operation.low, side, facts, whole=operation.whole)
        known = {}
        for atom, step in tails:
            body, low, high = atom.args
            require(x not in body.free | low.free and limit(high, x, inner) == INFINITY, "not a partial sum")
            known[atom] = finite(Operation.of(atom).over(checked(low, facts), INFINITY), step, facts)
        values.append(limit(operation.body(place, inner), x, inner, known))
    require(values[0] == values[-1] or not any(map(is_infinite, values)), "the two sides disagree")
    require_equal(values[0], values[-1], facts)
    return values[0] if is_infinite(values[0]) else checked(values[0], facts)


@method("sum", "product")
def partial_limit(operation: Operation, facts: Facts, step: Step) -> Term:
    """An infinite sum or product is the limit of the finite ones."""
    require(operation.high == INFINITY, "the range is finite")
    x, place, inner = approach(INFINITY, 1, facts, whole=True)
    value = limit(finite(operation.over(operation.low, place), step, inner), x, inner)
    return value if is_infinite(value) else checked(value, facts)


def sides(operation: Operation) -> tuple[int, ...]:
    return (operation.high.integer or 1,) if operation.high or is_infinite(operation.low) else (1, -1)


@method("derivative")
def derivatives(operation: Operation, facts: Facts, pattern: Term, start: int) -> Term:
    """By induction, `pattern` is the derivative of each order from `start` on."""
    centre, order = operation.low, operation.high
    if not order.is_whole:
        raise NotWhole(order)
    require(start >= 0, "a derivative has no negative order")
    facts.need(order - start, sg.NONNEGATIVE)
    x, near = neighbourhood(centre, facts)
    first = operation.body(x.term, near)
    for _ in range(start):
        first = derivative(first, x, near)
    j, inner = near.between(number(start), order - 1, whole=True)
    require_equal(first, substitute(pattern, {j: number(start)}, near), near)
    require_equal(
        derivative(checked(pattern, inner), x, inner), substitute(pattern, {j: j.term + 1}, inner), inner
    )
    return substitute(pattern, {x: centre, j: order}, facts)
