"""Ways to evaluate a sum or a series."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from derive.verify.kernel import ranges
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.errors import Rejected
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.substitution import substitute
from derive.verify.kernel.terms import ONE, ZERO, Term
from derive.verify.kernel.variables import is_infinite, opened
from derive.verify.search.algebra import classes, root_of
from derive.verify.search.hypergeometric import Part, ratio_of, reduced_to, standard_bases

if TYPE_CHECKING:
    from derive.verify.search.operations import Finder


def closed_forms(finder: "Finder", operation: Operation, body: Term, facts: Facts) -> Iterator[Step]:
    k, _ = operation.scope(facts)
    for partial in _by_running_totals(body, operation, k, facts):
        yield Step("telescope", (partial,))
    found = [_of_class(rational, core, operation, k, facts) for rational, core in classes(body, k)]
    if all(parts is not None for parts in found):
        yield Step("linearity", (tuple(part for parts in found for part in parts or ()),))
        # A certificate may have a pole at an end of the range.
        ends = [operation.low] if is_infinite(operation.high) else [operation.high - 1, operation.low]
        for point in ends if finder.depth < 3 else ():
            step = None
            with finder.effort.trying():
                step = finder.split(operation, point, facts, finder.closed).step
            if step:
                yield step
    else:
        with suppress(Rejected):
            if (total := _by_shifts(body, operation, k, facts)) is not None:
                yield Step("telescope", (total,))


def simplified(finder: "Finder", operation: Operation, body: Term, facts: Facts) -> Iterator[Step]:
    """Sum what can be summed, and keep the rest."""
    k, _ = operation.scope(facts)
    parts: list[Part] = []
    for rational, core in classes(body, k):
        parts += _of_class(rational, core, operation, k, facts) or [(ONE, rational * core, Step("keep"))]
    if any(step.rule != "keep" for _, _, step in parts):
        yield Step("linearity", (tuple(parts),))


def _of_class(rational: Term, core: Term, operation: Operation, k: Atom, facts: Facts) -> list[Part] | None:
    if (ratio := ratio_of(core, operation, facts)) is None:
        return None
    bases = standard_bases(rational, ratio, operation, k, facts)
    for base, step in bases:
        if k not in (rational / base).free:
            return [(rational / base, base * core, step)]
    return reduced_to(rational, core, ratio, bases, k)


def _by_running_totals(body: Term, operation: Operation, k: Atom, facts: Facts) -> Iterator[Term]:
    """A partial sum, when the body is the change in a function of a sum or a product that runs up to `k`."""
    running = [atom for atom in body.atoms if atom.kind in ("sum", "product") and k in atom.free]
    if len(running) != 1 or k in (atom := running[0]).args[0].free or any(map(is_infinite, atom.args[1:])):
        return
    _, inner = operation.scope(facts)
    rising = k in atom.args[2].free
    shift = (atom.args[2] if rising else atom.args[1]) - k.term
    if shift.integer is None:
        return
    with suppress(Rejected):
        neutral = ZERO if atom.kind == "sum" else ONE
        for outwards in (1, 0):
            # The atom is the total before its next term is taken in, or else the total after its last.
            step = opened(atom, k.term + shift + outwards * (1 if rising else -1))
            member = next((a for a in step.atoms if a in body.atoms and step.linear_in(a)), None)
            value = Atom("total")
            if member is None or (solved := root_of(step - value.term, member)) is None:
                continue
            curve = body.replace({member: solved, atom: neutral if outwards else value.term})
            if k in curve.free:
                continue
            total = substitute(atom.term, {k: k.term - (1 - outwards if rising else outwards)}, inner)
            yield curve.replace({value: total}) * (1 if rising else -1)


def _by_shifts(body: Term, operation: Operation, k: Atom, facts: Facts) -> Term | None:
    """A partial sum, when the body's pieces cancel once each is moved back as far as the hindmost."""

    def lead(term: Term) -> Term | None:
        roots = [root_of(arg, k) for atom in term.everywhere() if atom.kind != "exp" for arg in atom.args]
        return max((root for root in roots if root is not None), key=lambda root: root.offset, default=None)

    pieces = [(constant * part, lead(part)) for constant, part in ranges.pieces(body, k)]
    leads = [root for _, root in pieces if root is not None]
    if len(leads) < 2:
        return None
    hindmost = max(root.offset for root in leads)
    _, inner = operation.scope(facts)
    partial, rest = ZERO, ZERO
    for piece, root in pieces:
        for _ in range(0 if root is None else min(int((hindmost - root.offset).floor()), 4)):
            piece = substitute(piece, {k: k.term - 1}, inner)
            partial += piece
        rest += piece
    return None if rest else partial
