"""Double sums and integrals: the other order, and one made by differences in a parameter."""

from typing import TYPE_CHECKING

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.errors import Rejected
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.rules.rearranging import at_parameter
from derive.verify.kernel.substitution import substitute
from derive.verify.kernel.terms import ONE, ZERO, Term
from derive.verify.kernel.variables import is_infinite, renamed

if TYPE_CHECKING:
    from derive.verify.search.operations import Finder, Solver


def each_exchanged(finder: "Finder", operation: Operation, body: Term, facts: Facts) -> Step:
    x, _ = operation.scope(facts)
    parts, rest = [], body
    for atom in (atom for atom in body.atoms if atom.kind in ("sum", "integral") and x in atom.free):
        line = rest.linear_in(atom)
        if line is None:
            raise Rejected("an inner sum does not stand alone")
        part = line[0] * atom.term / rest.denominator
        parts.append((ONE, part, exchanged(finder, operation.having(part, x), atom, facts, finder.closed)))
        rest -= part
    if rest:
        parts.append((ONE, rest, finder.closed(operation.having(rest, x), facts).step))
    return Step("linearity", (tuple(parts),))


def exchanged(finder: "Finder", operation: Operation, atom: Atom, facts: Facts, solve: "Solver") -> Step:
    """The other order of a double sum or integral. `solve` finds the method of the new inner one."""
    i, along = operation.scope(facts)
    a, b, (_, c, d) = operation.low, operation.high, atom.args
    new_j = facts.fresh(atom.kind == "sum")
    outer_ends, inner_ends = [c, d], [a, b]
    for side, end in enumerate((c, d)):
        if i in end.free:
            line = end.linear_in(i)
            if line is None or line[0] not in (1, -1) or not end.den.is_one():
                raise Rejected("the region is no triangle")
            slope, constant = line
            extreme = (a, b)[side if slope == 1 else 1 - side]
            outer_ends[side] = extreme * slope if is_infinite(extreme) else renamed(end, {i: extreme})
            inner_ends[1 - side if slope == 1 else side] = (new_j.term - constant) * slope
            if (
                side
                and slope == 1
                and i not in c.free
                and ((c - constant - a).integer or 0) < 0
                and operation.kind == "sum"
            ):
                whole = exchanged(finder, operation.over(c - constant, b), atom, facts, solve)
                return Step("widen", (c - constant, whole, Step("keep")))
    old = Operation.of(atom)
    j, within = old.scope(along)
    term = operation.body(i.term, along) / atom.term * old.body(j.term, within)
    outer = old.over(*outer_ends)
    _, across = outer.scope(facts)
    inner = operation.over(*inner_ends)
    new_i, back = inner.scope(across)
    first = solve(inner.having(substitute(term, {i: new_i.term, j: new_j.term}, back), new_i), across)
    second = (finder.best if solve != finder.kept else finder.kept)(outer.having(first.value, new_j), facts)
    return Step("exchange", (atom, tuple(outer_ends), tuple(inner_ends), first.step, second.step))


def by_differences(finder: "Finder", operation: Operation, body: Term, n: Atom, facts: Facts) -> Step:
    x, _ = operation.scope(facts)
    start = ONE if facts.shows(n.term, sg.POSITIVE) else ZERO
    first = finder.closed(at_parameter(operation, body, x, n, (start,)), facts)
    m, across = facts.between(start + 1, n.term, whole=True)
    rest = finder.closed(at_parameter(operation, body, x, n, (m.term, m.term - 1)), across)
    total = finder.best(Operation("sum", operation.body, start + 1, n.term).having(rest.value, m), facts)
    return Step("differences", (n, start, first.step, rest.step, total.step))
