"""Inferences. Each gives the statements from which the one in hand follows."""

from contextlib import suppress
from dataclasses import replace

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import BINDERS, Atom
from derive.verify.kernel.calculus import derivative, is_continuous, neighbourhood
from derive.verify.kernel.errors import Rejected, require
from derive.verify.kernel.evidence import Operation, Statement, Step
from derive.verify.kernel.facts import Facts, Universal
from derive.verify.kernel.limits import end_value
from derive.verify.kernel.rules.registry import finite, inference, require_forwards
from derive.verify.kernel.substitution import aligned, checked, fixing, substitute
from derive.verify.kernel.terms import Term
from derive.verify.kernel.variables import is_infinite, renamed


@inference
def evident(statement: Statement) -> list[Statement]:
    """The normal form is zero, or its sign follows from the facts."""
    statement.facts.need(statement.term, statement.signs)
    return []


@inference
def absurd(statement: Statement) -> list[Statement]:
    """The facts of this case contradict each other."""
    require(statement.facts.is_absurd(), "the case is possible")
    return []


@inference
def cases(statement: Statement, term: Term, signs: int) -> list[Statement]:
    """A term has one of these signs, or it has not."""
    term = checked(term, statement.facts)
    found = []
    for each in (signs, sg.ANY & ~signs):
        facts, values = narrowed(statement.facts, term, each)
        found.append(Statement(substitute(statement.term, values, facts), statement.signs, facts))
    return found


def narrowed(facts: Facts, term: Term, signs: int) -> tuple[Facts, dict[Atom, Term]]:
    """The facts in one case; and if that fixes a variable, its value."""
    facts = facts.assuming(term, signs)
    if signs & sg.NULL and facts.shows(term, sg.NULL):
        for atom in sorted(term.atoms, key=lambda atom: atom.kind != "real"):
            line = term.linear_in(atom) if atom.kind in ("real", "whole") else None
            if line and facts.shows(line[0], sg.NONZERO):
                value = -line[1] / line[0]
                if atom.kind == "real" or value.is_whole:
                    return fixing(facts, atom, value), {atom: value}
    return facts, {}


@inference
def lemma(statement: Statement, term: Term, signs: int) -> list[Statement]:
    """Prove something else first, and then use it."""
    term = checked(term, statement.facts)
    return [Statement(term, signs, statement.facts), _knowing(statement, term, signs)]


def _knowing(statement: Statement, term: Term, signs: int) -> Statement:
    return replace(statement, facts=statement.facts.assuming(term, signs))


@inference
def scale(statement: Statement, factor: Term) -> list[Statement]:
    """Multiply by what is not zero, and of known sign if that matters."""
    facts, signs = statement.facts, statement.signs
    factor = checked(factor, facts)
    if signs in (sg.NULL, sg.NONZERO):
        facts.need(factor, sg.NONZERO)
    elif facts.shows(factor, sg.NEGATIVE):
        signs = sg.negated(signs)
    else:
        facts.need(factor, sg.POSITIVE)
    return [Statement(statement.term * factor, signs, facts)]


@inference
def numerator(statement: Statement) -> list[Statement]:
    """A fraction is zero when its numerator is."""
    require(statement.signs in (sg.NULL, sg.NONZERO), "not an equation")
    return [replace(statement, term=statement.term.numerator)]


@inference
def logarithms(statement: Statement, subtracted: Term) -> list[Statement]:
    """Compare two positive terms by their logarithms."""
    facts = statement.facts
    b = checked(subtracted, facts)
    return [replace(statement, term=functions.log(statement.term + b, facts) - functions.log(b, facts))]


@inference
def exponentials(statement: Statement) -> list[Statement]:
    """A term has the sign of its exponential less one."""
    return [replace(statement, term=checked(functions.exp(statement.term), statement.facts) - 1)]


@inference
def tangent(statement: Statement, x: Term) -> list[Statement]:
    """A positive x is at least 1 + log x, and more unless it is 1."""
    facts = statement.facts
    x = checked(x, facts)
    strict = facts.shows(x - 1, sg.NONZERO)
    return [_knowing(statement, x - 1 - functions.log(x, facts), sg.POSITIVE if strict else sg.NONNEGATIVE)]


@inference
def rewrite(statement: Statement, atom: Atom, step: Step) -> list[Statement]:
    """Put for a sum, a product or an integral its value by some method."""
    facts = statement.facts
    require(atom.kind in BINDERS, "not a sum, a product or an integral")
    require(all(map(facts.has_in_scope, atom.free)), "a variable is outside its scope")
    ends = [end if is_infinite(end) else checked(end, facts) for end in atom.args[1:]]
    return [_replacing(statement, atom, finite(Operation.of(atom).over(*ends), step, facts))]


@inference
def eliminate(statement: Statement, equation: Term, atom: Atom) -> list[Statement]:
    """Solve a known equation for an atom, and put the result everywhere."""
    line = equation.linear_in(atom)
    require((equation, sg.NULL) in statement.facts.known and line, "no such equation is known")
    assert line is not None
    return [_replacing(statement, atom, functions.divide(-line[1], line[0], statement.facts))]


def _replacing(statement: Statement, atom: Atom, value: Term) -> Statement:
    """Equals for equals. The equations are restated; every other fact is kept in both forms."""
    equal = statement.facts.assuming(atom.term - value, sg.NULL)

    def restated(term: Term) -> Term:
        images = {atom: value}
        for other in term.atoms:
            if other != atom and atom in other.term.everywhere():
                with suppress(Rejected):
                    images[other] = substitute(other.term, {atom: value}, equal)
        return aligned(term.replace(images), equal)

    facts = replace(
        statement.facts, known=tuple(known for known in statement.facts.known if known[1] != sg.NULL)
    )
    for term, signs in statement.facts.known:
        if atom in term.everywhere():
            term = restated(term)
        if term or signs != sg.NULL:
            facts = facts.assuming(term.numerator if signs == sg.NULL else term, signs)
    return Statement(restated(statement.term), statement.signs, facts)


@inference
def subtract(statement: Statement, equation: Term, multiplier: Term) -> list[Statement]:
    """Take away a multiple of what is known to be zero."""
    require((equation, sg.NULL) in statement.facts.known, "no such equation is known")
    return [replace(statement, term=statement.term - equation * checked(multiplier, statement.facts))]


@inference
def instance(
    statement: Statement, which: int, values: tuple[Term, ...], by: int = 0, order: int = 0
) -> list[Statement]:
    """Use a universal fact at given values. An equation may first be differentiated by a variable."""
    facts = statement.facts
    universal = facts.universal[which]
    given = {v: checked(value, facts) for v, value in zip(universal.variables, values, strict=True)}
    if not order:
        return [_knowing(statement, _instantiated(universal, given, facts), universal.condition[1])]
    variable = universal.variables[by]
    require(
        universal.condition[1] == sg.NULL and variable.kind == "real", "only an equation is differentiated"
    )
    x, near = neighbourhood(given[variable], facts)
    term = _instantiated(universal, given | {variable: x.term}, near)
    for _ in range(order):
        term = derivative(term, x, near)
    return [_knowing(statement, substitute(term, {x: given[variable]}, facts), sg.NULL)]


def _instantiated(universal: Universal, values: dict[Atom, Term], facts: Facts) -> Term:
    require(all(value.is_whole for v, value in values.items() if v.kind == "whole"), "an index is not whole")
    for term, signs in universal.where:
        facts.need(substitute(term, values, facts), signs)
    return aligned(substitute(universal.condition[0], values, facts), facts)


@inference
def termwise(
    statement: Statement, kind: str, body: Term, ends: tuple[Term, Term], signs: int, step: Step
) -> list[Statement]:
    """If every term is zero, or not negative, or positive, so is their sum or integral."""
    facts = statement.facts
    require(kind in ("sum", "integral") and signs in (sg.NULL, sg.NONNEGATIVE, sg.POSITIVE), "not additive")
    low, high = (end if is_infinite(end) else checked(end, facts) for end in ends)
    operation = Operation(kind, lambda x, _: x, low, high)
    if kind == "integral":
        require_forwards(operation, facts)
    if signs == sg.POSITIVE and not is_infinite(low) and not is_infinite(high):
        facts.need(high - low + int(kind == "sum"), sg.POSITIVE)
    variable, inner = operation.scope(facts)
    total = finite(operation.having(body, variable), step, facts)
    return [Statement(checked(body, inner), signs, inner), _knowing(statement, total, signs)]


@inference
def monotone(statement: Statement, x: Atom, start: Term, first: int, slope: int) -> list[Statement]:
    """The mean value theorem: the sign of the limit at `start`, and of the derivative from there to `x`."""
    facts, term = statement.facts, statement.term
    require(not sg.plus(first, slope) & ~statement.signs, "that does not give the sign")
    start = start if is_infinite(start) else checked(start, facts)
    require(x.kind in ("real", "whole", "member"), "not a variable")
    require(checked(x.term, facts) == x.term, "not a variable")
    forwards = (
        start.num.leading_coefficient() < 0
        if is_infinite(start)
        else facts.shows(x.term - start, sg.POSITIVE)
    )
    if not forwards and not is_infinite(start):
        facts.need(start - x.term, sg.POSITIVE)
    direction = 1 if forwards else -1
    y, inner = facts.between(*(start, x.term)[::direction], whole=False, ends=False)
    # A whole variable is let take the values in between, if the term has a meaning there.
    written = substitute(term, {x: y.term}, inner) if x.kind == "member" else renamed(term, {x: y.term})
    require(is_continuous(written, y, inner), "the term may not be continuous")
    moving = checked(written, inner)
    return [
        Statement(end_value(moving, y, start, direction, facts), first, facts),
        Statement(derivative(moving, y, inner) * direction, slope, inner),
    ]


@inference
def induction(statement: Statement, n: Atom, start: Term, depth: int = 1) -> list[Statement]:
    """The statement at the first `depth` values from `start`; then at each, given it at those just before."""
    start = checked(start, statement.facts)
    require(n.kind == "whole" and start.is_whole and n not in start.free and depth > 0, "not an induction")
    require(not any(scope.guide for scope in statement.facts.scopes), "no induction near a point")
    statement.facts.need(n.term - start, sg.NONNEGATIVE)
    facts = _hereditary(statement.facts, n, start)
    term, signs = checked(statement.term, facts), statement.signs
    found = []
    for i in range(depth):
        base = fixing(facts, n, start + i)
        found.append(Statement(substitute(term, {n: start + i}, base), signs, base))
    later = facts.assuming(n.term - start - depth, sg.NONNEGATIVE)
    hypotheses = [aligned(substitute(term, {n: n.term - 1 - i}, later), later) for i in range(depth)]
    for hypothesis in hypotheses:
        later = later.assuming(hypothesis, signs)
    return [*found, Statement(term, signs, later)]


def _hereditary(facts: Facts, n: Atom, start: Term) -> Facts:
    """Those of the facts that hold at n - 1 whenever they all hold at an n above the start."""
    facts = facts.assuming(n.term - start, sg.NONNEGATIVE)
    while True:
        later = facts.assuming(n.term - start, sg.POSITIVE)
        known = tuple(each for each in facts.known if n not in each[0].free or _holds_before(each, n, later))
        universal = tuple(each for each in facts.universal if _covers_before(each, n, later))
        if (known, universal) == (facts.known, facts.universal):
            return facts
        facts = replace(facts, known=known, universal=universal)


def _holds_before(condition: tuple[Term, int], n: Atom, facts: Facts) -> bool:
    try:
        return facts.shows(substitute(condition[0], {n: n.term - 1}, facts), condition[1])
    except Rejected:
        return False


def _covers_before(universal: Universal, n: Atom, facts: Facts) -> bool:
    if n in universal.condition[0].free:
        return False
    moving = [(term, signs) for term, signs in universal.where if n in term.free]
    if any(atom.args or not term.den.is_one() for term, _ in moving for atom in term.atoms):
        return False
    for term, signs in moving:
        facts = facts.assuming(renamed(term, {n: n.term - 1}), signs)
    return all(facts.shows(term, signs) for term, signs in moving)
