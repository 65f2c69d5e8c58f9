"""Methods that rearrange a sum, a product or an integral."""

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import BINDERS, Atom
from derive.verify.kernel.calculus import is_granted
from derive.verify.kernel.errors import require
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.rules.registry import finite, method, require_equal, require_forwards
from derive.verify.kernel.substitution import checked, gathered, substitute
from derive.verify.kernel.terms import INFINITY, Term, added
from derive.verify.kernel.variables import is_infinite


@method(*BINDERS)
def keep(operation: Operation, facts: Facts) -> Term:
    """Leave it unevaluated, but for linearity. A series or an integral must be shown to converge."""
    return gathered(operation.kind, operation.body, operation.low, operation.high, facts)


@method(*BINDERS)
def split(operation: Operation, facts: Facts, point: Term, first: Step, second: Step) -> Term:
    """Cut the range in two, after `point`."""
    point = checked(point, facts)
    left = operation.over(operation.low, point)
    right = operation.over(point + int(operation.kind != "integral"), operation.high)
    require_forwards(left, facts)
    require_forwards(right, facts)
    a, b = finite(left, first, facts), finite(right, second, facts)
    return a * b if operation.kind == "product" else a + b


@method("sum", "integral")
def widen(operation: Operation, facts: Facts, start: Term, whole: Step, head: Step) -> Term:
    """Begin earlier, and take off what that adds."""
    start = checked(start, facts)
    require(not is_infinite(operation.low), "the range has no start")
    extra = operation.over(start, operation.low - int(operation.kind == "sum"))
    require_forwards(extra, facts)
    require_forwards(operation, facts)
    return finite(operation.over(start, operation.high), whole, facts) - finite(extra, head, facts)


@method("sum", "integral")
def linearity(
    operation: Operation, facts: Facts, parts: tuple[tuple[Term, Term, Step], ...], proof: Step | None = None
) -> Term:
    """The body is a combination of parts, with constant coefficients; each part has its own method."""
    if operation.kind == "integral":
        require_forwards(operation, facts)
    variable, inner = operation.scope(facts)
    combination = added(checked(constant, facts) * checked(part, inner) for constant, part, _ in parts)
    require_equal(operation.body(variable.term, inner), combination, inner, proof)
    return added(
        checked(constant, facts) * finite(operation.having(part, variable), step, facts)
        for constant, part, step in parts
    )


@method("product")
def same_factors(operation: Operation, facts: Facts, factor: Term, proof: Step) -> Term:
    """Put for each factor what it equals."""
    variable, inner = operation.scope(facts)
    require_equal(operation.body(variable.term, inner), checked(factor, inner), inner, proof)
    return keep(operation.having(factor, variable), facts)


@method("sum", "product")
def reindex(operation: Operation, facts: Facts, direction: int, shift: Term, step: Step) -> Term:
    """Put `direction*k + shift` for the index, where the direction is 1 or -1."""
    shift = checked(shift, facts)
    require(direction in (1, -1) and shift.is_whole, "not a change of index")
    return finite(reindexed(operation, direction, shift), step, facts)


def reindexed(operation: Operation, direction: int, shift: Term) -> Operation:
    ends = [(end if is_infinite(end) else end - shift) * direction for end in (operation.low, operation.high)]
    low, high = ends[::direction]
    return Operation(operation.kind, lambda k, inner: operation.body(k * direction + shift, inner), low, high)


@method("integral")
def reverse(operation: Operation, facts: Facts, step: Step) -> Term:
    """Exchange the ends, and the sign."""
    return -finite(operation.over(operation.high, operation.low), step, facts)


@method("sum", "integral")
def exchange(
    operation: Operation,
    facts: Facts,
    atom: Atom,
    outer_ends: tuple[Term, Term],
    inner_ends: tuple[Term, Term],
    inner_step: Step,
    outer_step: Step,
) -> Term:
    """Change the order of two sums or integrals, the body being a multiple of `atom`, which is the inner one.

    Both orders must cover the same points. Unless one of the two is a finite sum and the region is a
    rectangle, or both are finite sums, the terms must be of one sign (Tonelli's theorem).
    """
    require_forwards(operation, facts)
    i, along = operation.scope(facts)
    line = (body := operation.body(i.term, along)).linear_in(atom)
    require(line and not line[1] and atom.kind in ("sum", "integral"), "the body is no multiple of that")
    assert line is not None
    factor, old = line[0] / body.denominator, Operation.of(atom)
    require_forwards(old, along)
    j, within = old.scope(along)
    term = factor * old.body(j.term, within)

    outer = _ending(old, outer_ends, {}, facts)
    new_j, across = outer.scope(facts)
    inner = _ending(operation, inner_ends, {}, across)
    new_i, back = inner.scope(across)
    _require_inside(j.term, outer, within)
    _require_inside(i.term, _ending(inner, (inner.low, inner.high), {new_j: j.term}, within), within)
    _require_inside(new_i.term, operation, back)
    _require_inside(new_j.term, _ending(old, (old.low, old.high), {i: new_i.term}, back), back)
    for each, place in ((outer, facts), (inner, across)):
        require_forwards(each, place)

    finite_sums = [each.kind == "sum" and not _is_endless(each) for each in (operation, old)]
    rectangle = i not in old.low.free | old.high.free and (outer.low, outer.high) == (old.low, old.high)
    if not (all(finite_sums) or (any(finite_sums) and rectangle) or is_granted(term, facts)):
        require(
            within.shows(term, sg.NONNEGATIVE) or within.shows(term, sg.NONPOSITIVE), "terms of both signs"
        )
    swapped = substitute(term, {i: new_i.term, j: new_j.term}, back)
    value = finite(inner.having(swapped, new_i), inner_step, across)
    return finite(outer.having(value, new_j), outer_step, facts)


def _is_endless(operation: Operation) -> bool:
    return is_infinite(operation.low) or is_infinite(operation.high)


def _ending(
    operation: Operation, ends: tuple[Term, Term], values: dict[Atom, Term], facts: Facts
) -> Operation:
    return operation.over(*(end if is_infinite(end) else substitute(end, values, facts) for end in ends))


def _require_inside(point: Term, operation: Operation, facts: Facts) -> None:
    if operation.low != -INFINITY:
        facts.need(point - operation.low, sg.NONNEGATIVE)
    if operation.high != INFINITY:
        facts.need(operation.high - point, sg.NONNEGATIVE)


@method("sum", "integral")
def differences(
    operation: Operation, facts: Facts, n: Atom, start: Term, first: Step, rest: Step, total: Step
) -> Term:
    """The value at a whole parameter `n` is that at `start`, plus the difference at each step."""
    start = checked(start, facts)
    require(n.kind == "whole" and n not in operation.low.free | operation.high.free, "not a whole parameter")
    require_forwards(operation, facts)
    facts.need(n.term - start, sg.NONNEGATIVE)
    variable, inner = operation.scope(facts)
    body = operation.body(variable.term, inner)
    value = finite(at_parameter(operation, body, variable, n, (start,)), first, facts)
    m, across = facts.between(start + 1, n.term, whole=True)
    change = finite(at_parameter(operation, body, variable, n, (m.term, m.term - 1)), rest, across)
    return value + finite(Operation("sum", operation.body, start + 1, n.term).having(change, m), total, facts)


def at_parameter(
    operation: Operation, body: Term, variable: Atom, n: Atom, values: tuple[Term, ...]
) -> Operation:
    """The operation at the first value of a parameter, less that at the second if there is one."""

    def changed(x: Term, facts: Facts) -> Term:
        terms = [substitute(body, {variable: x, n: value}, facts) for value in values]
        return terms[0] - added(terms[1:])

    return Operation(operation.kind, changed, operation.low, operation.high)
