"""Sums whose terms have a rational ratio: by telescoping, down to the standard series."""

from collections.abc import Iterator, Sequence

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.errors import Rejected
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.rules.series import ratio as standard_ratio
from derive.verify.kernel.substitution import aligned, checked, substitute
from derive.verify.kernel.terms import HALF, ONE, Term, added, number
from derive.verify.kernel.variables import is_infinite
from derive.verify.search.algebra import coefficients, is_rational, moving_factors, root_of
from derive.verify.search.gosper import essence, telescoped, with_ratio

Part = tuple[Term, Term, Step]
"""A constant, what it multiplies, and the method for that."""


def ratio_of(core: Term, operation: Operation, facts: Facts) -> Term | None:
    """`core(k + 1)/core(k)`, if that is rational in k."""
    high = operation.high
    k, stepping = operation.over(operation.low, high if is_infinite(high) else high - 1).scope(facts)
    if any(
        atom.kind in ("member", "count", "function", "sum", "log") and k in atom.free for atom in core.atoms
    ):
        return None
    try:
        ratio = aligned(substitute(core, {k: k.term + 1}, stepping) / checked(core, stepping), stepping)
    except Rejected:
        return None
    return ratio if ratio and is_rational(ratio, k) else None


def reduced_to(
    rational: Term, core: Term, ratio: Term, bases: Sequence[tuple[Term, Step]], k: Atom
) -> list[Part] | None:
    """`rational*core` as what telescopes, plus multiples of `base*core` for the given bases."""
    found = telescoped(rational, [base for base, _ in bases], ratio, k)
    if found is None:
        return None
    parts = [(c, base * core, step) for c, (base, step) in zip(found[1], bases, strict=True) if c]
    rest = rational * core - added(c * part for c, part, _ in parts)
    return [*parts, (ONE, rest, Step("telescope", (softened(found[0] * core, k),)))] if rest else parts


def softened(term: Term, k: Atom) -> Term:
    """The same term in a form that stays defined one step past the end of its range."""
    for atom in term.atoms:
        if atom.kind not in ("gamma", "rgamma") or k not in atom.free:
            continue
        x, below = atom.args[0], atom.kind == "rgamma" or atom in term.denominator.atoms
        absorbed = ONE
        while any((f / x).value is not None and (n < 0) == below for f, n in (term / absorbed).factors()[1]):
            absorbed, x = absorbed / x if below else absorbed * x, x + 1
        if below:
            value = Atom("rgamma", x).term / absorbed
            term = term.replace({atom: value if atom.kind == "rgamma" else 1 / value})
        else:
            term = term.replace({atom: Atom("gamma", x).term / absorbed})
    return term


def standard_bases(
    rational: Term, ratio: Term, operation: Operation, k: Atom, facts: Facts
) -> list[tuple[Term, Step]]:
    """Rational multiples of the core that are standard series over this range."""
    bases = []
    for start in _starts(rational, ratio, operation, k, facts):
        for name, parameters in _candidates(
            rational, essence(ratio, k), operation.over(start, operation.high), k
        ):
            size = () if is_infinite(operation.high) else (operation.high - start,)
            above, below = standard_ratio(name, k.term - start, *size, *parameters)
            if above and (base := with_ratio(above / below / ratio, k)) is not None:
                step = Step("standard_series", (name, *parameters))
                bases.append(
                    (base, step if start == operation.low else Step("widen", (start, step, Step("keep"))))
                )
        if bases:
            break
    return bases


def _starts(rational: Term, ratio: Term, operation: Operation, k: Atom, facts: Facts) -> Iterator[Term]:
    """Where the standard series would begin: here, or else where a factorial or a pole suggests."""
    yield operation.low
    for factor, _ in moving_factors((ratio / rational.denominator).denominator, k):
        root = root_of(factor, k)
        if root is not None and root.is_whole and facts.shows(operation.low - root - 1, sg.NONNEGATIVE):
            yield root + 1


def _candidates(
    rational: Term, ratio: Term, operation: Operation, k: Atom
) -> Iterator[tuple[str, tuple[Term, ...]]]:
    x = coefficients(ratio.numerator, k)[-1] / coefficients(ratio.denominator, k)[-1]
    factors = moving_factors(ratio, k)
    roots = [(root_of(factor, k), n) for factor, n in factors]
    if any(root is None for root, _ in roots):
        return
    above, below = (
        [operation.low - root for root, n in roots if root is not None for _ in range(sign * n)]
        for sign in (1, -1)
    )
    match len(above), len(below), is_infinite(operation.high):
        case 0, 0, True:
            for factor, order in moving_factors(rational.denominator, k):
                if (root := root_of(factor, k)) is None:
                    continue
                half = (root - operation.low).offset.q == 2
                if x != 1:
                    yield "inverse tangent" if half else "logarithm", (x,)
                for p in range(2, order + 1, 2) if x in (1, -1) else ():
                    yield "zeta", (number(p), x, number(HALF) if half else ONE)
        case 0, 1, True:
            yield "exponential", (x,)
        case 1, 1, True:
            yield "binomial", (above[0], x)
        case 0, 2, True:
            yield from ((name, (4 * x,)) for name in ("cosine", "sine"))
        case 1, 1, False:
            yield "binomial theorem", (-x,)
        case 2, 2, False if x == 1:
            yield from (("Vandermonde", (b, c)) for b in above for c in below)
