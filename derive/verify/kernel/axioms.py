"""What is taken as known of the size of each kind of atom."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile
from typing import TYPE_CHECKING

from flint import fmpq

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import BINDERS, Atom
from derive.verify.kernel.constants import enclosure, whole_below
from derive.verify.kernel.errors import Rejected
from derive.verify.kernel.solver import Clause
from derive.verify.kernel.terms import ONE, Term, added, monomial, multiplied, number
from derive.verify.kernel.variables import is_infinite, opened

if TYPE_CHECKING:
    from derive.verify.kernel.facts import Facts

_GRID = 10**12
_MAX_DEGREE = 12


def signs_of(atom: Atom, facts: "Facts") -> int:
    x = atom.args[0] if atom.args else ONE
    match atom.kind:
        case "exp" | "pi" | "euler":
            return sg.POSITIVE
        case "root" | "abs":
            return sg.POSITIVE if facts.shows(x, sg.NONZERO) else sg.NONNEGATIVE
        case "gamma" | "power":
            return sg.POSITIVE if facts.shows(x, sg.POSITIVE) else sg.NONZERO
        case "rgamma":
            return sg.POSITIVE if facts.shows(x, sg.POSITIVE) else sg.NONNEGATIVE if x.is_whole else sg.ANY
        case "log":
            return facts.sign(x - 1) or facts.evident(x - 1)
        case "atan" | "erf":
            return facts.evident(x)
        case "sum" | "product" | "integral":
            return _signs_of_range(atom, facts)
    return sg.ANY


def _signs_of_range(atom: Atom, facts: "Facts") -> int:
    _, low, high = atom.args
    signs = signs_of_body(atom, facts)
    if atom.kind == "product":
        return {sg.NEGATIVE: sg.NONZERO, sg.NONPOSITIVE: sg.ANY}.get(signs, signs)
    length = ONE if is_infinite(low) or is_infinite(high) else high - low + int(atom.kind == "sum")
    if facts.shows(length, sg.POSITIVE):
        return sg.plus(signs, signs)
    if atom.kind == "sum" and facts.shows(length, sg.NONPOSITIVE):
        return sg.NULL
    forwards = atom.kind == "sum" or facts.shows(length, sg.NONNEGATIVE)
    return sg.plus(signs, signs) | sg.NULL if forwards else sg.ANY


def signs_of_body(atom: Atom, facts: "Facts") -> int:
    def simpler(term: Term) -> bool:
        return all(other.height < atom.height for other in term.atoms)

    if ("body", atom) not in facts.memo:
        outer = replace(
            facts,
            known=tuple(condition for condition in facts.known if simpler(condition[0])),
            universal=tuple(each for each in facts.universal if simpler(each.condition[0])),
        )
        whole = atom.kind != "integral"
        variable, inner = outer.between(*atom.args[1:], whole=whole, ends=whole)
        body = opened(atom, variable.term)
        choices = (sg.POSITIVE, sg.NEGATIVE, sg.NONNEGATIVE, sg.NONPOSITIVE, sg.NONZERO)
        facts.memo["body", atom] = next((signs for signs in choices if inner.shows(body, signs)), sg.ANY)
    return facts.memo["body", atom]


def clauses(atom: Atom, earlier: list[Atom], facts: "Facts") -> Iterator[Clause]:
    """Relations of an atom to its arguments, and to earlier atoms of its kind."""
    others = [other for other in earlier if other.kind == atom.kind]
    for a, b in (pair for other in earlier for pair in ((atom, other), (other, atom))):
        if a.kind in ("member", "count") and b.kind == "sum":
            yield from _one_term(a.args, b, facts)
    if atom.kind not in ("sum", "product"):
        yield from _listed(atom, tuple(others[:4]) if atom.kind in ("exp", "log", "gamma") else ())
        return
    for other in (other for other in others if other.args[0] == atom.args[0]):
        yield from _nested(atom, other, facts)
        yield from _nested(other, atom, facts)
    yield from _end_terms(atom, facts)


@lru_cache(maxsize=4096)
def _listed(atom: Atom, others: tuple[Atom, ...]) -> list[Clause]:
    return list(_of_function(atom, others))


def _of_function(atom: Atom, others: tuple[Atom, ...]) -> Iterator[Clause]:
    y, x = atom.term, atom.args[0] if atom.args else ONE
    # Arithmetic would use up a relation among roots or gamma terms, so it is stated of their twins.
    twin = Atom("twin", y).term
    if not atom.free and abs(ball := enclosure(y)) < _GRID:
        yield ((y - fmpq(whole_below(ball, _GRID), _GRID), sg.NONNEGATIVE),)
        yield ((y + fmpq(whole_below(ball, -_GRID), _GRID), sg.NONPOSITIVE),)
    match atom.kind:
        case "exp":
            yield (x, sg.NULL), (y - 1 - x, sg.POSITIVE)
            yield (x, sg.NULL), (1 - y * (1 - x), sg.POSITIVE)
            yield (x, sg.NONZERO), (y - 1, sg.NULL)
        case "log":
            yield (x - 1, sg.NULL), (x - 1 - y, sg.POSITIVE)
            yield (x - 1, sg.NULL), (x * y - x + 1, sg.POSITIVE)
            yield (x - 1, sg.NONZERO), (y, sg.NULL)
        case "root" if (c := atom.args[1].value).q <= _MAX_DEGREE:
            yield ((twin - y, sg.NULL),)
            yield ((twin ** int(c.q) - x ** int(c.p), sg.NULL),)
        case "abs":
            yield (y - x, sg.NULL), (y + x, sg.NULL)
        case "power" if atom.period:
            yield (y - 1, sg.NULL), (y + 1, sg.NULL)
        case "floor":
            yield ((x - y, sg.NONNEGATIVE),)
            yield ((x - y - 1, sg.NEGATIVE),)
        case "sin" | "cos":
            yield ((Atom("sin", x).term ** 2 + Atom("cos", x).term ** 2 - 1, sg.NULL),)
        case "erf":
            yield ((1 - y * y, sg.POSITIVE),)
        case "gamma":
            if x.is_whole:
                yield ((y - 1, sg.NONNEGATIVE),)
            for other in others:
                if other.kin == atom.kin and abs((x - other.args[0]).value) <= _MAX_DEGREE:
                    yield ((twin - y, sg.NULL),)
                    yield ((twin - y / other.term * Atom("twin", other.term).term, sg.NULL),)
                    yield ((Atom("twin", other.term).term - other.term, sg.NULL),)
    if atom.kind in ("exp", "log"):
        for other in others:
            for sign in sg.EACH:
                yield (x - other.args[0], sg.ANY & ~sign), (y - other.term, sign)


def _end_terms(atom: Atom, facts: "Facts") -> Iterator[Clause]:
    """A sum of terms that are not negative is at least its first, and its last."""
    _, low, high = atom.args
    if atom.kind == "sum" and not signs_of_body(atom, facts) & sg.NEGATIVE:
        ends = [end for end in (low, high) if not is_infinite(end)]
        if len(ends) < 2 or facts.shows(high - low, sg.NONNEGATIVE):
            for end in ends:
                with suppress(Rejected):
                    yield ((atom.term - opened(atom, end), sg.NONNEGATIVE),)
        if len(ends) == 2 and facts.shows(high - low, sg.POSITIVE):
            with suppress(Rejected):
                yield ((atom.term - opened(atom, low) - opened(atom, high), sg.NONNEGATIVE),)


def _nested(part: Atom, whole: Atom, facts: "Facts") -> Iterator[Clause]:
    """How a sum or product compares with one of the same terms over a wider range."""
    (_, a, b), (_, low, high) = part.args, whole.args
    if any(map(is_infinite, (a, b, low))) or not facts.shows(a - low, sg.NONNEGATIVE):
        return
    if not is_infinite(high) and not facts.shows(high - b, sg.NONNEGATIVE):
        return
    before, after = (a - low).integer, (high - b).integer
    if before in (0, 1, 2) and after in (0, 1, 2) and facts.shows(b - a + 1, sg.NONNEGATIVE):
        with suppress(Rejected):
            places = [*(low + i for i in range(before)), *(high - i for i in range(after))]
            terms = [part.term, *(opened(whole, place) for place in places)]
            yield ((whole.term - (added if whole.kind == "sum" else multiplied)(terms), sg.NULL),)
    elif whole.kind == "sum" and not signs_of_body(whole, facts) & sg.NEGATIVE:
        yield ((whole.term - part.term, sg.NONNEGATIVE),)
        for start, step in ((a - 1, -1), (b + 1, 1)) if facts.shows(b - a + 1, sg.NONNEGATIVE) else ():
            beyond = takewhile(lambda k: _is_inside(k, whole, facts), (start + step * i for i in range(3)))
            with suppress(Rejected):
                yield ((whole.term - part.term - added(opened(whole, k) for k in beyond), sg.NONNEGATIVE),)


def _one_term(places: tuple[Term, ...], whole: Atom, facts: "Facts") -> Iterator[Clause]:
    """A sum of terms that are not negative is at least any one of them."""
    if whole.height == 1 and not signs_of_body(whole, facts) & sg.NEGATIVE:
        for place in (place for place in places if place.is_whole and _is_inside(place, whole, facts)):
            with suppress(Rejected):
                yield ((whole.term - opened(whole, place), sg.NONNEGATIVE),)


def _is_inside(place: Term, atom: Atom, facts: "Facts") -> bool:
    _, low, high = atom.args
    return (is_infinite(low) or facts.shows(place - low, sg.NONNEGATIVE)) and (
        is_infinite(high) or facts.shows(high - place, sg.NONNEGATIVE)
    )


def with_same_sign(polynomial: Term, facts: "Facts") -> Term | None:
    """A simpler term of the same sign, since the logarithm increases."""
    parts = polynomial.monomials
    if len(parts) > 1 and all(c.q == 1 and abs(c) <= _MAX_DEGREE for c, _ in parts):
        units = [(monomial(powers), int(c.p)) for c, powers in parts]
        logs = {unit: unit.atom.args[0] for unit, _ in units if unit.atom and unit.atom.kind == "log"}
        exponentials = {unit: Atom("exp", unit).term for unit, _ in units if unit not in logs}
        present = {atom.term for atom in polynomial.everywhere()}
        if logs and present.issuperset(exponentials.values()):
            return multiplied((logs | exponentials)[unit] ** n for unit, n in units) - 1
    if len(parts) == 2 and any(atom.kind == "exp" for atom in polynomial.everywhere()):
        (a, upper), (b, lower) = sorted(parts, key=lambda part: -part[0])
        if b < 0 < a and all(facts.shows(atom.term, sg.POSITIVE) for atom in polynomial.atoms):
            return plain_log(monomial(upper) * a) - plain_log(monomial(lower) * -b)
    return None


def plain_log(positive: Term) -> Term:
    """The logarithm of a monomial whose coefficient and atoms are positive, or of any other positive term."""
    if len(positive.num) > 1 or not positive.den.is_one():
        return Atom("log", positive).term
    ((coefficient, powers),) = positive.monomials
    total = number(0)
    for whole, direction in ((coefficient.p, 1), (coefficient.q, -1)):
        total += added(Atom("log", number(p)).term * (n * direction) for p, n in whole.factor_smooth(20))
    for atom, n in powers.items():
        if atom.kind == "exp":
            total += atom.args[0] * n
        elif atom.kind == "root" and (len(atom.args[0].atoms) == 0 or _is_exponential(atom.args[0])):
            total += plain_log(atom.args[0]) * atom.args[1] * n
        elif atom.kind == "root":
            total += Atom("log", atom.args[0]).term * atom.args[1] * n
        else:
            total += Atom("log", atom.term).term * n
    return total


def _is_exponential(term: Term) -> bool:
    return term.atom is not None and term.atom.kind == "exp"


def matches(pattern: Term, variables: tuple[Atom, ...], target: Atom) -> Iterator[dict[Atom, Term]]:
    """Values of the variables that make some atom of the pattern the target, or a neighbour of it."""
    for atom in pattern.atoms:
        if (atom.kind, atom.name, len(atom.args)) != (target.kind, target.name, len(target.args)):
            continue
        values: dict[Atom, Term] = {}
        for ours, theirs in zip(atom.args, target.args, strict=True):
            open_ones = [
                variable for variable in variables if variable in ours.free and variable not in values
            ]
            line = ours.linear_in(open_ones[0]) if len(open_ones) == 1 and ours.den.is_one() else None
            if line and line[0].value is not None and line[1].free.isdisjoint(variables):
                values[open_ones[0]] = (theirs - line[1]) / line[0]
            elif ours != theirs and ours.free.isdisjoint(variables):
                break
        else:
            whole = all(value.is_whole or variable.kind == "real" for variable, value in values.items())
            escapes = any(v.name[1:].isdigit() and v.name[0] == "#" for x in values.values() for v in x.free)
            if len(values) == len(variables) and whole and not escapes:
                for step in (0, 1, -1) if atom.kind in BINDERS else (0,):
                    yield {variable: value + step for variable, value in values.items()}
