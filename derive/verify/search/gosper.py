"""Gosper's algorithm, with parameters as Zeilberger uses it, and its continuous twin."""

from collections.abc import Sequence

from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.terms import ONE, ZERO, Term, added, multiplied
from derive.verify.search.algebra import (
    coefficients,
    combination,
    degree,
    moves_with,
    moving_factors,
    poles,
    shifted,
)

MAX_DEGREE = 24


def telescoped(target: Term, others: Sequence[Term], ratio: Term, k: Atom) -> tuple[Term, list[Term]] | None:
    """Rational `y` and constants `c` with `target H = (y H)(k + 1) - (y H)(k) + sum of c other H`.

    All the terms are rational in `k`, and `ratio` is `H(k + 1)/H(k)`.
    """
    common = poles([target, *others], k)
    a, b, c = _gosper_form(ratio * common / shifted(common, k, 1), k)
    b = shifted(b, k, -1)
    sides = [term * common * c for term in (target, *others)]
    top = _degree_bound(a, b, max(degree(side, k) for side in sides), k)
    if top > MAX_DEGREE:
        return None
    columns = [a * (k.term + 1) ** i - b * k.term**i for i in range(top + 1)]
    found = combination(sides[0], columns + sides[1:], moves_with(k))
    if found is None:
        return None
    return added(x * k.term**i for i, x in enumerate(found[: len(columns)])) * b / (c * common), found[
        len(columns) :
    ]


def _distance(f: Term, g: Term, k: Atom) -> int | None:
    """The whole number h for which f(k) is a multiple of g(k + h)."""
    ours, theirs = coefficients(f, k), coefficients(g, k)
    if len(ours) != len(theirs):
        return None
    h = ((ours[-2] / ours[-1] - theirs[-2] / theirs[-1]) / (len(ours) - 1)).integer
    return h if h is not None and abs(h) <= MAX_DEGREE and k not in (f / shifted(g, k, h)).free else None


def _paired(ratio: Term, k: Atom, *, forwards_only: bool) -> tuple[Term, Term]:
    """`rest` and `c` such that the ratio is `rest c(k + 1)/c(k)`."""
    factors = moving_factors(ratio, k)
    below = [factor for factor, n in factors for _ in range(-n)]
    c = ONE
    for f in (factor for factor, n in factors for _ in range(n)):
        fits = [
            (h, g) for g in below if (h := _distance(f, g, k)) is not None and (h > 0 or not forwards_only)
        ]
        if fits:
            h, g = min(fits, key=lambda fit: abs(fit[0]))
            below.remove(g)
            c *= multiplied(shifted(g, k, i) for i in range(h)) / multiplied(
                shifted(g, k, i) for i in range(h, 0)
            )
    return ratio * c / shifted(c, k, 1), c


def _gosper_form(ratio: Term, k: Atom) -> tuple[Term, Term, Term]:
    rest, c = _paired(ratio, k, forwards_only=True)
    return rest.numerator, rest.denominator, c


def essence(ratio: Term, k: Atom) -> Term:
    """A ratio without the factors that a rational function would account for."""
    return _paired(ratio, k, forwards_only=False)[0]


def with_ratio(ratio: Term, k: Atom) -> Term | None:
    """The rational function that has this ratio, if there is one."""
    rest, c = _paired(ratio, k, forwards_only=False)
    return c if rest == 1 else None


def _degree_bound(a: Term, b: Term, right: int, k: Atom) -> int:
    ours, theirs = coefficients(a, k), coefficients(b, k)
    size = max(len(ours), len(theirs)) - 1
    if len(ours) != len(theirs) or ours[-1] != theirs[-1]:
        return right - size
    special = ((theirs[-2] - ours[-2]) / ours[-1]).integer if size else None
    return max(right - size + 1, special if special is not None and special <= MAX_DEGREE else -1)


def integrated(target: Term, others: Sequence[Term], slope: Term, x: Atom) -> tuple[Term, list[Term]] | None:
    """Rational `y` and constants `c` with `target H = (y H)' + sum of c other H`, where `slope` is `H'/H`."""
    common = poles([target, *others], x)
    singular = [factor for factor, _ in moving_factors(slope.denominator, x)]
    below = multiplied(f ** (n if f in singular else n - 1) for f, n in moving_factors(common, x))
    growth = max(degree(term.numerator, x) - degree(term.denominator, x) for term in (target, *others))
    top = degree(below, x) + max(
        growth + max(1, degree(slope.denominator, x) - degree(slope.numerator, x)), 0
    )
    if top > MAX_DEGREE:
        return None
    basis = [x.term**i / below for i in range(top + 1)]
    columns = [(y.partial(x) if x in y.atoms else ZERO) + y * slope for y in basis]
    found = combination(target, [*columns, *others], moves_with(x))
    if found is None:
        return None
    return added(c * y for c, y in zip(found, basis, strict=False)), found[len(basis) :]
