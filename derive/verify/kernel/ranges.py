"""Finite sums and products, and the integrals and series that are known to exist, in normal form."""

from collections.abc import Callable

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.terms import ONE, ZERO, Term, added, monomial, multiplied, number
from derive.verify.kernel.variables import closed

MAX_WRITTEN_OUT = 2000
"""The longest sum or product that is taken a term at a time."""


def written_out(kind: str, at: Callable[[Term], Term], low: Term, high: Term) -> Term | None:
    """A sum or product of a fixed number of terms."""
    count = (high - low + 1).integer
    if kind == "integral" or count is None or count > MAX_WRITTEN_OUT:
        return None
    return (added if kind == "sum" else multiplied)(at(low + i) for i in range(count))


def pieces(body: Term, variable: Atom) -> list[tuple[Term, Term]]:
    """The body as a sum of products: a constant, times a part that has no constant factor."""
    moving = multiplied(f**n for f, n in body.denominator.factors()[1] if variable in f.free)
    scale = moving / body.denominator
    parts = body.collect(lambda atom: variable in atom.free)
    return [(constant * scale, monomial(powers) / moving) for constant, powers in parts]


def length(kind: str, low: Term, high: Term, facts: Facts) -> Term:
    if kind == "integral":
        return high - low
    return high - low + 1 if functions.decided(high - low + 1, sg.NONNEGATIVE, facts) else ZERO


def summed(
    kind: str, parts: list[tuple[Term, Term]], variable: Atom, low: Term, high: Term, facts: Facts
) -> Term:
    """Linearity, given that each constant is defined outside the range and each part's total exists."""
    total = ZERO
    for constant, part in parts:
        if part.value is not None:
            total += constant * part * length(kind, low, high, facts)
        else:
            total += constant * closed(kind, part, variable, low, high).term
    return total


def product(body: Term, variable: Atom, low: Term, high: Term, facts: Facts) -> Term:
    """A product, factor by factor. Its range is not reversed, and its constants are defined."""
    constant, factors = body.factors()
    result = functions.power(number(constant), high - low + 1, facts)
    for factor, n in factors:
        result *= _product_of(factor, variable, low, high, facts) ** n
    return result


def _product_of(factor: Term, variable: Atom, low: Term, high: Term, facts: Facts) -> Term:
    count = high - low + 1
    if variable not in factor.free:
        return functions.power(factor, count, facts)
    if (atom := factor.atom) and atom.kind == "exp":
        return functions.exp(summed("sum", pieces(atom.args[0], variable), variable, low, high, facts))
    if atom and atom.kind == "root":
        return functions.power(product(atom.args[0], variable, low, high, facts), atom.args[1], facts)
    if atom and atom.kind == "power" and variable not in atom.args[0].free:
        exponent = summed("sum", pieces(atom.args[1], variable), variable, low, high, facts)
        return functions.power(atom.args[0], exponent, facts)
    line = factor.linear_in(variable)
    if line and facts.shows(line[0], sg.NONZERO):
        slope, shift = line[0], line[1] / line[0]
        for direction, first, last in ((ONE, low + shift, high + shift), (-ONE, -high - shift, -low - shift)):
            if facts.shows(first, sg.POSITIVE):
                rising = functions.gamma(last + 1, facts) / functions.gamma(first, facts)
                return functions.power(slope * direction, count, facts) * rising
    _, inner = facts.between(low, high, whole=True)
    if inner.shows(factor, sg.NEGATIVE):
        return functions.power(-ONE, count, facts) * closed("product", -factor, variable, low, high).term
    return closed("product", factor, variable, low, high).term
