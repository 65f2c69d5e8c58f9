"""Guesses at the derivative of any order."""

from collections.abc import Iterator

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.calculus import derivative, neighbourhood
from derive.verify.kernel.errors import Rejected, require
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.terms import ONE, Term, added, number
from derive.verify.search.algebra import classes, combination, degree, moves_with, moving_factors, root_of
from derive.verify.search.primitives import slope_of


def patterns(operation: Operation, facts: Facts) -> Iterator[Step]:
    x, near = neighbourhood(operation.low, facts)
    term = operation.body(x.term, near)
    for start in range(3):
        j, inner = near.between(number(start), operation.high, whole=True)
        try:
            pieces = [piece for rational, core in classes(term, x) for piece in _pieces(rational, core, x)]
            pattern = added(_pattern(piece, x, j.term - start, inner) for piece in pieces)
        except Rejected:
            if start == 2:
                raise
        else:
            yield Step("derivatives", (pattern, start))
        term = derivative(term, x, near)


def _pieces(rational: Term, core: Term, x: Atom) -> list[Term]:
    """Partial fractions, where there is no other factor."""
    if core != 1:
        return [rational * core]
    basis = [factor**-i for factor, n in moving_factors(rational.denominator, x) for i in range(1, n + 1)]
    weights = combination(rational, basis, moves_with(x))
    require(weights is not None, "no partial fractions")
    return [c * y for c, y in zip(weights or (), basis, strict=True) if c]


def _pattern(term: Term, x: Atom, j: Term, facts: Facts) -> Term:
    ((rational, core),) = classes(term, x)
    rate = slope_of(core, x, facts)
    if rate is not None and x not in rate.free and x not in rational.denominator.free:
        # Leibniz's rule, for a polynomial times an exponential.
        total = []
        for i in range(degree(rational, x) + 1):
            total.append(functions.binomial(j, number(i), facts) * rational / rate**i)
            rational = derivative(rational, x, facts)
        return added(total) * core * functions.power(rate, j, facts)
    slope = slope_of(term, x, facts)
    root = None if slope is None else root_of(slope.denominator, x)
    if slope is None or root is None or x in (p := slope * (x.term - root)).free:
        raise Rejected("no pattern is seen")
    if facts.shows(p, sg.NEGATIVE):
        falling = functions.power(-ONE, j, facts) * functions.gamma(j - p, facts) / functions.gamma(-p, facts)
    else:
        falling = functions.gamma(p + 1, facts) * functions.reciprocal_gamma(p - j + 1, facts)
    return term * falling / functions.power(x.term - root, j, facts)
