"""Polynomials in one variable, and linear equations, with terms for coefficients."""

from collections.abc import Callable, Sequence

from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.terms import ONE, ZERO, Term, in_common, monomial, multiplied
from derive.verify.kernel.variables import renamed

MAX_UNKNOWNS = 60
Moving = Callable[[Atom], bool]


def coefficients(polynomial: Term, x: Atom) -> list[Term]:
    """From the constant upwards. The denominator is free of `x`."""
    found = {
        powers.get(x, 0): c / polynomial.denominator for c, powers in polynomial.collect(lambda a: a == x)
    }
    return [found.get(i, ZERO) for i in range(max(found, default=-1) + 1)]


def degree(polynomial: Term, x: Atom) -> int:
    return int(polynomial.num.degrees()[polynomial.atoms.index(x)]) if x in polynomial.atoms else 0


def is_rational(term: Term, x: Atom) -> bool:
    return all(atom == x or x not in atom.free for atom in term.atoms)


def shifted(rational: Term, x: Atom, step: Term | int) -> Term:
    return renamed(rational, {x: x.term + step})


def root_of(term: Term, x: Atom) -> Term | None:
    """Where a term that is linear in `x` is zero."""
    line = term.linear_in(x)
    return -line[1] / line[0] if line else None


def moving_factors(term: Term, x: Atom) -> list[tuple[Term, int]]:
    return [(factor, n) for factor, n in term.factors()[1] if x in factor.free]


def poles(terms: Sequence[Term], x: Atom) -> Term:
    """The least common denominator, without its constant factors."""
    powers: dict[Term, int] = {}
    for factor, n in (pair for term in terms for pair in moving_factors(term.denominator, x)):
        powers[factor] = max(n, powers.get(factor, 0))
    return multiplied(factor**n for factor, n in powers.items())


def classes(term: Term, x: Atom) -> list[tuple[Term, Term]]:
    """The term as a sum of products: a rational function of `x`, times a core of all else that moves."""
    below = multiplied(f**n for f, n in moving_factors(term.denominator, x) if not is_rational(f, x))
    parts = term.collect(lambda atom: atom != x and x in atom.free)
    return [(rest * below / term.denominator, monomial(powers) / below) for rest, powers in parts]


def combination(target: Term, columns: Sequence[Term], moving: Moving) -> list[Term] | None:
    """Coefficients, free of the moving atoms, that make the target from the columns, early ones first."""
    if len(columns) > MAX_UNKNOWNS:
        return None
    terms = [*columns, target]
    common = ONE
    for term in terms:
        common *= multiplied(
            f**n for f, n in (term * common).denominator.factors()[1] if any(map(moving, f.atoms))
        )
    rows: dict[tuple[tuple[Atom, int], ...], dict[int, Term]] = {}
    for place, term in enumerate(term * common for term in terms):
        for coefficient, powers in term.collect(moving):
            rows.setdefault(tuple(powers.items()), {})[place] = coefficient / term.denominator
    return _solved(list(rows.values()), len(columns))


def _solved(rows: list[dict[int, Term]], size: int) -> list[Term] | None:
    """Gaussian elimination. Entry `size` of a row is its right side."""
    pivots = []
    for column in range(size):
        if not (having := [row for row in rows if column in row]):
            continue
        pivot = min(having, key=lambda row: (len(row), len(row[column].num)))
        rows = [row for row in rows if row is not pivot]
        pivots.append((column, pivot))
        for row in having:
            if row is not pivot:
                scale = row[column] / pivot[column]
                for place, entry in pivot.items():
                    if not (value := row.get(place, ZERO) - scale * entry):
                        row.pop(place, None)
                    else:
                        row[place] = value
    if any(rows):
        return None
    values = [ZERO] * size
    for column, row in reversed(pivots):
        known = sum((entry * values[place] for place, entry in row.items() if column < place < size), ZERO)
        values[column] = (row.get(size, ZERO) - known) / row[column]
    return values


def moves_with(x: Atom) -> Moving:
    return lambda atom: x in atom.free


def quotient(term: Term, divisor: Term) -> Term:
    """The quotient in the division of one numerator by another."""
    atoms, ((top, _), (bottom, _)) = in_common([term.numerator, divisor.numerator])
    return Term(atoms, top, bottom).like(top // bottom)
