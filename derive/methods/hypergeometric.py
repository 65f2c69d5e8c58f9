"""Series that are given by the ratio of each term to the one before."""

from collections import Counter
from collections.abc import Sequence
from math import comb

import sympy as sp

from derive.methods.fields import Field, Ratio, factored

# Past this many missing terms, "the whole series less its start" is no shorter than the series' name.
_MOST_MISSING = 30


class NotHypergeometricError(ArithmeticError):
    """The ratio is not a quotient of linear factors in the index."""


def series_sum(ratio: sp.Expr, weight: sp.Expr, index: sp.Symbol, z: sp.Expr = sp.S.One) -> sp.Expr:
    """The sum over i >= 0 of t(i) weight(i) z^i, where t(0) = 1 and t(i + 1) = t(i) ratio(i).

    The series of t is taken to converge at 1. The weight is a rational function with no pole.
    """
    field = Field([ratio, weight, index])
    if any(generator != index and generator.has(index) for generator in field.generators):
        raise NotHypergeometricError
    i, below = field(index), Ratio(field(weight).denominator)
    step = field(ratio) * below / field.substitute(below, index, i + 1)
    polynomial = field(weight) * below / field.substitute(below, index, 0)
    upper, lower = (
        [sp.S.One, *_offsets(field, step.numerator, index)],
        _offsets(field, step.denominator, index),
    )
    x = field.formula(field.leading(step, index)[1])
    total = sp.S.Zero
    on_the_circle = x == 1 and len(upper) == len(lower) + 1
    if z == 1 and not on_the_circle:
        summed, polynomial = _telescoped(field, step, polynomial, index)
        total = field.formula(summed)
    differences = binomial_coefficients(field, polynomial, index)
    if z == 1 and on_the_circle and differences:
        excess = factored(sum(lower) - sum(upper)) - (len(differences) - 1)
        if not excess.is_number or not (lead := field.formula(differences[-1])).is_number:
            raise NotHypergeometricError
        if excess <= 0:
            return sp.sign(lead) * sp.oo
    for k, difference in enumerate(differences):
        shifted = hypergeometric([a + k for a in upper], [b + k for b in lower], x * z)
        total += field.formula(difference) * term(upper, lower, x * z, k) * shifted
    return total


def binomial_coefficients(field: Field, polynomial: Ratio, index: sp.Symbol) -> list[Ratio]:
    """The c(k) for which the polynomial in i is the sum of c(k) binomial(i, k)."""
    count = len(field.powers(polynomial, index))
    values = [field.substitute(polynomial, index, i) for i in range(count)]
    return [
        sum((values[i] * ((-1) ** (k - i) * comb(k, i)) for i in range(k + 1)), field(0))
        for k in range(count)
    ]


def term(upper: Sequence[sp.Expr], lower: Sequence[sp.Expr], x: sp.Expr, k: sp.Expr | int) -> sp.Expr:
    """Term k of the hypergeometric series."""
    return sp.Mul(*(sp.rf(a, k) for a in upper), *(1 / sp.rf(b, k) for b in lower)) * x**k / sp.factorial(k)


def hypergeometric(upper: Sequence[sp.Expr], lower: Sequence[sp.Expr], x: sp.Expr) -> sp.Expr:
    """pFq, in elementary functions where it is an exponential or a binomial series, or the tail of one."""
    above, below = Counter(map(factored, upper)), Counter(map(factored, lower))
    upper, lower = list((above - below).elements()), list((below - above).elements())
    if not lower and len(upper) <= 1:
        return factored(1 - x) ** -upper[0] if upper else sp.exp(x)
    if len(lower) == 1 and len(upper) == 2 and x == 1:
        (a, b), (c,) = upper, lower
        return sp.gamma(c) * sp.gamma(c - a - b) / (sp.gamma(c - a) * sp.gamma(c - b))
    if (
        len(lower) == 1
        and len(upper) <= 2
        and 1 in upper
        and lower[0].is_Integer
        and 1 < lower[0] <= _MOST_MISSING
    ):
        missing = int(lower[0]) - 1
        whole = [a - missing for a in upper if a != 1]
        if len(whole) == len(upper) - 1 and (first := term(whole, [], x, missing)) != 0:
            return (hypergeometric(whole, [], x) - sum(term(whole, [], x, k) for k in range(missing))) / first
    return sp.hyper(upper, lower, x)


def _offsets(field: Field, polynomial: Ratio, index: sp.Symbol) -> list[sp.Expr]:
    """The a of each factor i + a."""
    offsets = []
    for factor, power in field.factors_in(polynomial, index):
        constant, slope, *higher = field.powers(factor, index)
        if higher:
            raise NotHypergeometricError
        offsets += [field.formula(constant / slope)] * power
    return offsets


def _telescoped(field: Field, step: Ratio, polynomial: Ratio, index: sp.Symbol) -> tuple[Ratio, Ratio]:
    """What sums by telescoping, and the weight of least degree that is left."""
    i, above = field(index), Ratio(step.numerator)
    below = field.substitute(Ratio(step.denominator), index, i - 1)
    order = field.leading(below - above, index)[0]
    summed = field(0)
    while polynomial and (k := field.leading(polynomial, index)[0] - order) >= 0:
        difference = below * i**k - above * (i + 1) ** k
        share = field.leading(polynomial, index)[1] / field.leading(difference, index)[1]
        polynomial -= share * difference
        summed += share * field.substitute(below * i**k, index, 0)
    return summed, polynomial
