"""Relations among the sums, products and integrals that a statement holds."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import BINDERS, Atom
from derive.verify.kernel.errors import Rejected
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.rules.rearranging import reindexed
from derive.verify.kernel.substitution import aligned
from derive.verify.kernel.terms import HALF, ONE, Term, added, number
from derive.verify.kernel.variables import is_infinite, is_unknown, opened
from derive.verify.search.algebra import classes, combination, is_rational, moves_with, root_of
from derive.verify.search.chains import Chain
from derive.verify.search.exchanging import exchanged
from derive.verify.search.gosper import integrated
from derive.verify.search.hypergeometric import Part, ratio_of, reduced_to
from derive.verify.search.operations import KEEP, Finder
from derive.verify.search.primitives import slope_of

MAX_REWRITES = 40
MAX_RELATED = 24

Rewrite = tuple[Atom, Step]


def related(chain: Chain, finder: Finder) -> Chain:
    """Rewrite them in terms of each other, for as long as that brings them closer."""
    tried: set[Rewrite] = set()
    for _ in range(MAX_REWRITES):
        atoms = _operations(chain)
        if not chain.term or not atoms or len(atoms) > MAX_RELATED:
            break
        for rewrite, on_trial in _rewrites(atoms, chain.facts, finder):
            if rewrite not in tried:
                tried.add(rewrite)
                with finder.effort.trying():
                    after = chain.then("rewrite", *rewrite)
                    if not on_trial or _weight(_operations(after)) < _weight(atoms):
                        chain = after
                        break
        else:
            break
    return chain


def _operations(chain: Chain) -> list[Atom]:
    terms = [chain.term, *(term for term, _ in chain.facts.known)]
    return sorted(
        (atom for atom in chain.standing(*terms) if atom.kind in BINDERS), key=lambda a: (len(a.key), a)
    )


def _weight(atoms: list[Atom]) -> tuple[int, ...]:
    deep = [atom for atom in atoms if atom.height > 1]
    return len({_outline(atom) for atom in deep}), len(deep), len(atoms)


def _outline(atom: Atom) -> tuple[object, ...]:
    """What is left of a nested sum when constants in its ranges are overlooked."""
    inner = {
        (each.args[0], *(end - end.offset for end in each.args[1:]))
        for each in atom.args[0].atoms
        if each.kind in BINDERS
    }
    return frozenset(inner), frozenset(each for each in atom.args[0].atoms if is_unknown(each))


def _rewrites(atoms: list[Atom], facts: Facts, finder: Finder) -> Iterator[tuple[Rewrite, bool]]:
    """Each with whether it is worth keeping only if it lightens the statement."""
    for atom in atoms:
        unknown = any(is_unknown(each) and atom.index in each.free for each in atom.args[0].everywhere())
        if atom.kind != "product" and not unknown and (step := finder.closed_form(atom, facts)):
            yield (atom, step), False
    for place, atom in enumerate(atoms):
        for step in _dependence(
            atom, [other for other in atoms[:place] if other.args[1:] == atom.args[1:]], facts
        ):
            yield (atom, step), False
    marks = {atom: _marks(_body(atom, facts), facts.fresh(atom.kind != "integral")) for atom in atoms}
    pairs = [(a, b) for a, b in permutations(atoms, 2) if a.kind == b.kind]
    for a, b in pairs:
        if marks[a] == marks[b] or (
            marks[a] <= marks[b] and any(is_unknown(m[0]) for m in marks[a] if isinstance(m[0], Atom))
        ):
            yield from (((atom, step), False) for atom, step in (*_cuts(a, b, facts), *_cuts(b, a, facts)))
    for a, b in pairs:
        if atoms.index(a) < atoms.index(b) and marks[a] != marks[b]:
            yield from (((b, step), False) for step in _moves(a, b, marks[a], facts))
    for atom in (atom for atom in atoms if atom.kind == "sum" and atom.index in atom.args[0].atoms):
        for step in (
            _moves(atom, atom, marks[atom], facts) if any(map(is_unknown, atom.args[0].atoms)) else ()
        ):
            if step.args[0] == -1:
                # Each term with its mirror image, which lowers the power of the index.
                half = number(HALF), _body(atom, facts)
                yield (atom, Step("linearity", (((*half, KEEP), (*half, step)),))), True
    for atom in reversed(atoms):
        for inner in (
            each for each in atom.args[0].atoms if atom.kind != "product" and each.kind in ("sum", "integral")
        ):
            step = None
            with finder.effort.trying():
                x, _ = Operation.of(atom).scope(facts)
                same = opened(atom, x.term).atoms
                twin = next(each for each in same if each.height == inner.height and each.kind == inner.kind)
                step = exchanged(finder, Operation.of(atom), twin, facts, finder.best)
            if step:
                yield (atom, step), True


def _body(atom: Atom, facts: Facts) -> Term:
    return opened(atom, facts.fresh(atom.kind != "integral").term)


def _marks(body: Term, x: Atom) -> frozenset[tuple[object, ...]]:
    """What two bodies share when they can be compared term by term."""
    marks: set[tuple[object, ...]] = set()
    for factor, n in body.factors()[1]:
        for atom in (atom for atom in factor.atoms if x in atom.free and atom != x):
            if atom.kind in ("gamma", "rgamma"):
                marks.add((atom.kin,))
            elif atom.kind in BINDERS:
                marks.add((atom.args[0], *(end - end.offset for end in atom.args[1:])))
            else:
                marks.add((atom,) if is_unknown(atom) or atom.period else (atom, n > 0))
    if not marks:
        roots = (root_of(factor, x) for factor, n in body.factors()[1] if n < 0)
        marks = {(root - root.offset.floor(),) for root in roots if root is not None}
    return frozenset(marks)


def _cuts(atom: Atom, other: Atom, facts: Facts) -> Iterator[Rewrite]:
    """Cut the range of one where the other's begins or ends."""
    (_, low, high), step = atom.args, int(atom.kind != "integral")
    for end, shift in ((other.args[1], step), (other.args[2], 0)):
        point = end - shift
        gaps = [
            gap for edge, gap in ((low, point - low + step), (high, high - point)) if not is_infinite(edge)
        ]
        if is_infinite(end) or any(facts.shows(gap, sg.NONPOSITIVE) for gap in gaps):
            continue
        if all(
            facts.shows(gap, sg.NONNEGATIVE) or (gap.is_whole and facts.shows(gap + 2, sg.NONNEGATIVE))
            for gap in gaps
        ):
            yield atom, Step("split", (point, KEEP, KEEP))


def _moves(a: Atom, b: Atom, wanted: frozenset[tuple[object, ...]], facts: Facts) -> Iterator[Step]:
    """Changes of index that make `b` look like `a`."""

    def anchors(atom: Atom) -> list[Term]:
        body = atom.args[0]
        args = [arg for each in body.atoms for arg in each.args if each.kind != "exp"]
        roots = [root_of(term, atom.index) for term in (*args, *(f for f, n in body.factors()[1] if n < 0))]
        return [root for root in roots if root is not None] + [
            end for end in atom.args[1:] if not is_infinite(end)
        ]

    def names(atom: Atom) -> set[str]:
        return {
            each.name for each in atom.args[0].everywhere() if is_unknown(each) and atom.index in each.free
        }

    if names(a) != names(b):
        return
    x, operation = facts.fresh(a.kind != "integral"), Operation.of(b)
    directions = (1,) if any(map(is_infinite, b.args[1:])) else (1, -1)
    for direction, shift in dict.fromkeys(
        (d, q - p * d) for d in directions for p in anchors(a) for q in anchors(b)
    ):
        if (a.kind == "integral" or shift.is_whole) and all(
            v.name[0] != "#" or v.name[1] == "_" for v in shift.free
        ):
            with suppress(Rejected):
                moved = reindexed(operation, direction, shift)
                if _marks(moved.body(x.term, moved.scope(facts)[1]), x) == wanted:
                    if a.kind == "integral":
                        yield Step(
                            "change_of_variable", (x.term * direction + shift, moved.low, moved.high, KEEP)
                        )
                    else:
                        yield Step("reindex", (direction, shift, KEEP))


def _dependence(atom: Atom, others: list[Atom], facts: Facts) -> Iterator[Step]:
    """The atom as a combination of others over its range, and of what can be summed."""
    others = [other for other in others if other.kind == atom.kind != "product"]
    if not others and atom.args[0].den.is_one():
        return
    operation = Operation.of(atom)
    x, inner = operation.scope(facts)
    body, bodies = opened(atom, x.term), [opened(other, x.term) for other in others]
    columns = [*bodies, *([] if any(map(is_infinite, atom.args[1:])) else [ONE, x.term])]
    if atom.kind != "product" and (weights := combination(body, columns, moves_with(x))):
        yield Step(
            "linearity", (tuple((c, part, KEEP) for c, part in zip(weights, columns, strict=True) if c),)
        )
    for other in bodies if atom.height > 1 else ():
        with suppress(Rejected):
            rest = aligned(body - other, inner)
            if all(each.height < atom.height - 1 or x not in each.free for each in rest.atoms):
                yield Step("linearity", (((ONE, other, KEEP), (ONE, rest, KEEP)),))
    if others and len(found := classes(body, x)) == 1:
        ((rational, core),) = found
        similar = [other for other in bodies if is_rational(other / core, x)]
        if similar and (parts := _reduced(rational, core, [y / core for y in similar], operation, facts)):
            # Arithmetic has moved their gamma terms, and they must be kept as they stand.
            parts = [(c, next((y for y in similar if not y - part), part), step) for c, part, step in parts]
            yield Step("linearity", (tuple(parts),))


def _reduced(
    rational: Term, core: Term, bases: list[Term], operation: Operation, facts: Facts
) -> list[Part] | None:
    x, inner = operation.scope(facts)
    if operation.kind == "sum":
        ratio = ratio_of(core, operation, facts)
        return (
            None if ratio is None else reduced_to(rational, core, ratio, [(base, KEEP) for base in bases], x)
        )
    slope = slope_of(core, x, inner)
    if slope is None or (found := integrated(rational, bases, slope, x)) is None:
        return None
    parts = [(c, base * core, KEEP) for c, base in zip(found[1], bases, strict=True)]
    rest = rational * core - added(c * part for c, part, _ in parts)
    return [*parts, (ONE, rest, Step("antiderivative", (found[0] * core,)))]
