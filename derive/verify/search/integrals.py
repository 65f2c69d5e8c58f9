"""Ways to evaluate an integral."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.errors import Rejected
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.limits import limit_at
from derive.verify.kernel.rules.integrals import changed
from derive.verify.kernel.substitution import fixed_body, gathered
from derive.verify.kernel.terms import INFINITY, ONE, ZERO, Term, number
from derive.verify.kernel.variables import is_infinite
from derive.verify.search.algebra import (
    classes,
    coefficients,
    combination,
    is_rational,
    moves_with,
    moving_factors,
    root_of,
    shifted,
)
from derive.verify.search.exchanging import exchanged
from derive.verify.search.hypergeometric import Part
from derive.verify.search.primitives import primitive, slope_of

if TYPE_CHECKING:
    from derive.verify.search.operations import Finder

Path = Callable[..., Term]


def closed_forms(finder: "Finder", operation: Operation, body: Term, facts: Facts) -> Iterator[Step]:
    x, inner = operation.scope(facts)
    total, rest = ZERO, body
    with finder.effort.trying():
        total, rest = primitive(body, x, inner)
    if not rest:
        yield Step("antiderivative", (total,))
    for done, left in dict.fromkeys([(ZERO, body), (total, rest)]):
        found = [_tabled(rational, core, operation, x, inner) for rational, core in classes(left, x)]
        if left and all(found):
            parts = [part for each in found for part in each]
            exact = [(ONE, body - left, Step("antiderivative", (done,)))] if done else []
            yield Step("linearity", ((*exact, *parts),))
    yield from _by_parameter(finder, operation, body, facts)
    for path, inverse in _changes(body, operation, x, inner) if finder.depth <= 4 else ():
        step = None
        with finder.effort.trying():
            low, high = _new_ends(inverse, operation, x, facts)
            _, along = operation.over(low, high).scope(facts)
            old = path(along)
            step = Step(
                "change_of_variable",
                (old, low, high, finder.closed(changed(operation, facts, old, low, high), facts).step),
            )
        if step:
            yield step


def _by_parameter(finder: "Finder", operation: Operation, body: Term, facts: Facts) -> Iterator[Step]:
    """Frullani's way: `(exp(-a x) - exp(-b x))/x` is itself an integral, from `a` to `b`."""
    x, inner = operation.scope(facts)
    found = classes(body * x.term, x)
    if len(found) != 2 or x in found[0][0].free or found[0][0] + found[1][0]:
        return
    slopes = [slope_of(core, x, inner) for _, core in found]
    if any(slope is None or x in slope.free for slope in slopes):
        return
    step = None
    with finder.effort.trying():
        a, b = (-slope for slope in slopes if slope is not None)
        weight = found[0][0]
        if not functions.decided(b - a, sg.NONNEGATIVE, facts):
            a, b, weight = b, a, -weight
        (atom,) = gathered("integral", lambda u, _: functions.exp(-u * x.term), a, b, inner).atoms
        proof = Step("rewrite", (atom, finder.closed(Operation.of(atom), inner).step), (Step("evident"),))
        turned = exchanged(finder, operation.having(atom.term, x), atom, facts, finder.closed)
        step = Step("linearity", (((weight, atom.term, turned),), proof))
    if step:
        yield step


def simplified(finder: "Finder", operation: Operation, body: Term, facts: Facts) -> Iterator[Step]:
    """Integrate what can be integrated, and keep the rest."""
    x, inner = operation.scope(facts)
    with suppress(Rejected):
        total, rest = primitive(body, x, inner)
        if total and rest:
            parts = (ONE, body - rest, Step("antiderivative", (total,))), (ONE, rest, Step("keep"))
            yield Step("linearity", (parts,))


def _tabled(rational: Term, core: Term, operation: Operation, x: Atom, facts: Facts) -> list[Part]:
    """The class as a sum of gamma or of beta integrands."""
    if (slope := slope_of(core, x, facts)) is None:
        return []
    low, high = operation.low, operation.high
    if (found := combination(slope, [1 / x.term, -ONE], moves_with(x))) and found[1]:
        power, rate = found
        return [
            (c, x.term**i * core, Step("gamma_integral", (power + i + 1, rate)))
            for c, i in _powers(rational, x)
        ]
    if is_infinite(low) or is_infinite(high):
        return []
    if found := combination(slope, [1 / (x.term - low), 1 / (x.term - high)], moves_with(x)):
        n = sum(n for factor, n in moving_factors(rational, x) if root_of(factor, x) == high)
        far = (high - x.term) ** n
        return [
            (c, (x.term - low) ** i * far * core, Step("beta_integral", (found[0] + i + 1, found[1] + n + 1)))
            for c, i in _powers(shifted(rational / far, x, low), x)
        ]
    return []


def _powers(rational: Term, x: Atom) -> list[tuple[Term, int]]:
    """A Laurent polynomial's coefficients with their exponents; nothing for any other term."""
    depth = sum(n for factor, n in moving_factors(rational.denominator, x) if factor == x.term)
    polynomial = rational * x.term**depth
    if x in polynomial.denominator.free:
        return []
    return [(c, i - depth) for i, c in enumerate(coefficients(polynomial, x)) if c]


def _new_ends(inverse: Term, operation: Operation, x: Atom, facts: Facts) -> tuple[Term, Term]:
    a, b = (
        limit_at(fixed_body(inverse, x), end, side, facts)
        for end, side in ((operation.low, 1), (operation.high, -1))
    )
    if is_infinite(a) or is_infinite(b):
        return (b, a) if a == INFINITY or b == -INFINITY else (a, b)
    return (b, a) if facts.shows(a - b, sg.NONNEGATIVE) else (a, b)


def _changes(body: Term, operation: Operation, x: Atom, facts: Facts) -> Iterator[tuple[Path, Term]]:
    """Old variables in terms of a new one, which has the same name, each with the new in terms of the old."""
    u, low, high = x.term, operation.low, operation.high
    moving = [atom for atom in body.everywhere() if x in atom.free]
    for atom in (atom for atom in moving if atom.kind == "exp"):
        rate = atom.args[0] / u
        inside = any(atom in arg.atoms for other in moving for arg in other.args if other.kind != "root")
        if x not in rate.free and (
            inside or (len(body.denominator.num) > 1 and atom in body.denominator.atoms)
        ):
            rate = rate if facts.shows(rate, sg.NEGATIVE) else -rate
            yield (lambda f, rate=rate: functions.log(u, f) / rate), functions.exp(rate * u)
        order = slope_of(atom.args[0], x, facts)
        if order is not None and x not in (p := order * u).free and p != 1 and facts.shows(u, sg.POSITIVE):
            yield (lambda f, p=p: functions.power(u, 1 / p, f)), functions.power(u, p, facts)
    for atom in moving:
        exponents = (other.args[0] / atom.term for other in moving if other.kind == "exp")
        if atom.kind == "log" and atom.args[0] == u and not all(is_rational(each, x) for each in exponents):
            yield (lambda f: functions.exp(u)), atom.term
        if atom.kind in ("log", "root") and (root := root_of(atom.args[0], x)) is not None:
            if root and root == low:
                yield (lambda f: u + low), u - low
            elif root == high and any(
                other.kind == "exp" and is_rational(other.args[0], x) for other in moving
            ):
                yield (lambda f: high - u), high - u
            elif root != low and is_infinite(high) and not is_infinite(low):
                yield (lambda f, root=root: root + (low - root) / u), (low - root) / (u - root)
            elif atom.kind == "root" and not root:
                n = int(atom.args[1].value.q)
                yield (lambda f, n=n: u**n), functions.power(u, 1 / number(n), facts)
    for factor, _ in moving_factors(body.denominator, x):
        root = root_of(factor, x)
        if (
            root is not None
            and root != low
            and is_infinite(high)
            and not is_infinite(low)
            and len(moving) > 1
        ):
            yield (lambda f, root=root: root + (low - root) / u), (low - root) / (u - root)
