"""Antiderivatives, by undetermined coefficients and by parts."""

from collections.abc import Iterator
from contextlib import suppress

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.calculus import derivative
from derive.verify.kernel.errors import Rejected
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.terms import HALF, ONE, ZERO, Term, added, number
from derive.verify.search.algebra import (
    classes,
    coefficients,
    combination,
    degree,
    is_rational,
    moves_with,
    moving_factors,
)
from derive.verify.search.gosper import integrated

MAX_ROUNDS = 12
_BY_PARTS = ("log", "atan", "erf", "integral")


def primitive(body: Term, x: Atom, facts: Facts) -> tuple[Term, Term]:
    """A term, and what is left of the body when that term's derivative is taken away."""
    total, stuck = ZERO, []
    for _ in range(MAX_ROUNDS):
        waiting = [(rational, core) for rational, core in classes(body, x) if core not in stuck]
        if not waiting:
            break
        rational, core = max(waiting, key=lambda pair: len(pair[1].key))
        if (found := _of_class(rational, core, x, facts)) is None:
            stuck.append(core)
        else:
            total, body = total + found, body - derivative(found, x, facts)
    return total, body


def slope_of(core: Term, x: Atom, facts: Facts) -> Term | None:
    """The logarithmic derivative, if it is rational."""
    with suppress(Rejected):
        if is_rational(slope := derivative(core, x, facts) / core, x):
            return slope
    return None


def _of_class(rational: Term, core: Term, x: Atom, facts: Facts) -> Term | None:
    """Something whose derivative is this, but for simpler terms."""
    if (slope := slope_of(core, x, facts)) is not None:
        specials = list(_specials(rational, core, slope, x, facts))
        found = integrated(rational, [derivative(special, x, facts) / core for special in specials], slope, x)
        return found and found[0] * core + added(
            c * special for c, special in zip(found[1], specials, strict=True)
        )
    for atom in core.numerator.atoms:
        if atom.kind in _BY_PARTS:
            n = degree(core.numerator, atom)
            inner = _of_class(rational, core / atom.term**n, x, facts)
            if inner is not None and atom in inner.atoms:
                return inner * atom.term**n / (n + 1) if (inner / atom.term).free.isdisjoint([x]) else None
            return None if inner is None else inner * atom.term**n
        if atom.kind == "function" and len(atom.args) == 1 and atom not in (core / atom.term).atoms:
            name, _, order = atom.name.rpartition("'")
            if int(order) and not any(other.kind == "function" for other in (core / atom.term).atoms):
                lower = Atom("function", *atom.args, name=f"{name}'{int(order) - 1}").term
                return rational * core * lower / derivative(lower, x, facts)
        if atom.kind in ("sin", "cos") and x not in rational.denominator.free:
            waves = [Atom(kind, *atom.args).term * core / atom.term for kind in ("sin", "cos")]
            basis = [wave * x.term**i for wave in waves for i in range(degree(rational, x) + 1)]
            weights = combination(rational * core, [derivative(y, x, facts) for y in basis], moves_with(x))
            return None if weights is None else added(c * y for c, y in zip(weights, basis, strict=True))
    return None


def _specials(rational: Term, core: Term, slope: Term, x: Atom, facts: Facts) -> Iterator[Term]:
    """The logarithms, inverse tangents and error functions that the answer may hold."""
    for factor, _ in moving_factors(rational.denominator, x) if core == ONE else ():
        with suppress(Rejected):
            yield functions.log(-factor if facts.shows(factor, sg.NEGATIVE) else factor, facts)
        if degree(factor, x) == 2:
            c, b, a = coefficients(factor, x)
            with suppress(Rejected):
                width = functions.power(4 * a * c - b * b, number(-HALF), facts)
                yield functions.elementary("atan", (2 * a * x.term + b) * width)
    if x not in slope.denominator.free and degree(slope, x) == 1:
        b, a = coefficients(slope, x)
        yield functions.elementary("erf", (x.term + b / a) * functions.power(-a / 2, number(HALF), facts))
