"""Routes to an inequality that the solver does not see by itself."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.calculus import derivative
from derive.verify.kernel.errors import Rejected
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.rules import evaluate
from derive.verify.kernel.substitution import aligned, substitute
from derive.verify.kernel.terms import INFINITY, ONE, ZERO, Term, added, monomial, multiplied
from derive.verify.kernel.variables import is_improper, is_infinite, is_unknown, opened
from derive.verify.search.algebra import root_of
from derive.verify.search.chains import Chain
from derive.verify.search.operations import KEEP
from derive.verify.search.termwise import by_range, knowing

if TYPE_CHECKING:
    from derive.verify.search.statements import Prover


def cleared(chain: Chain) -> Chain:
    """Without the factors of known sign, and turned so that the sign wanted is not negative."""
    if chain.statement.signs in (sg.NULL, sg.NONZERO):
        return chain if chain.term.den.is_one() else chain.then("numerator")
    factor = -ONE if chain.statement.signs & sg.NEGATIVE else ONE
    for each, n in chain.term.factors()[1]:
        if sign := chain.facts.sign(each):
            factor /= (each if sign == sg.POSITIVE else -each) ** n
    with suppress(Rejected):
        return chain if factor == 1 else chain.then("scale", factor)
    return chain


def _logarithms(term: Term) -> dict[Term, Term]:
    """Each coefficient of logarithms in a term, with the combination of logarithms that it multiplies."""
    groups: dict[Term, Term] = {}
    for c, powers in term.collect(lambda atom: atom.kind == "log"):
        if sum(powers.values()) == 1:
            unit = next((unit for unit in groups if (c / unit).value is not None), c)
            groups[unit] = groups.get(unit, ZERO) + monomial(powers) * c / unit
    return groups


def by_tangents(prover: "Prover", chain: Chain) -> Iterator[Step | None]:
    """`log x <= x - 1`, for the products that the logarithms and exponentials in the term suggest."""
    if chain.statement.signs == sg.NULL:
        return
    cores = [monomial(powers) for _, powers in chain.term.collect(lambda a: a.kind in ("exp", "root"))]
    ratios = [
        a / b
        for a, b in combinations(cores[:4], 2)
        if any(each.kind == "exp" for each in (a / b).everywhere())
    ]
    after = Chain(chain.statement)
    for x in (*map(functions.exp, _logarithms(chain.term).values()), *ratios):
        with prover.finder.effort.trying():
            after = after.then("tangent", x).then("tangent", 1 / x)
    if after.steps and after.facts.shows(after.term, after.statement.signs):
        yield after.closed_by(Step("evident"))


def by_hypothesis(prover: "Prover", chain: Chain) -> Iterator[Step | None]:
    """In an induction, the term less a multiple of the hypothesis, chosen so that what is hardest cancels."""
    statement, (hypothesis, signs) = chain.statement, (chain.facts.known or [(ZERO, sg.NULL)])[-1]
    if not prover.inducted or statement.signs == sg.NULL or signs not in (sg.POSITIVE, sg.NONNEGATIVE):
        return
    weight = Atom("weight")
    both = aligned(chain.term - weight.term * hypothesis, chain.facts)
    hard = [atom for atom in both.atoms if atom.kind in ("sum", "product", "gamma", "exp")]
    lines = [both.linear_in(atom) for atom in sorted(hard, key=lambda atom: atom.kind == "exp")[:2]]
    for multiple in dict.fromkeys(root_of(line[0], weight) for line in lines if line):
        if multiple and chain.facts.shows(multiple, sg.POSITIVE):
            rest = both.replace({weight: multiple})
            if proof := prover.prove(replace(statement, term=rest, signs=sg.NONNEGATIVE)):
                after = Chain(statement).then("lemma", rest, sg.NONNEGATIVE, side=(proof,))
                yield (
                    after.closed_by(Step("evident"))
                    if after.facts.shows(after.term, statement.signs)
                    else None
                )


def by_completion(prover: "Prover", chain: Chain) -> Iterator[Step | None]:
    """A partial sum of positive terms is less than the whole series."""
    facts = chain.facts
    for atom in chain.term.atoms if chain.statement.signs != sg.NULL and prover.depth == 1 else ():
        if atom.kind == "sum" and not is_improper(atom) and facts.shows(atom.term, sg.NONNEGATIVE):
            _, low, high = atom.args
            whole = prover.finder.closed(Operation.of(atom).over(low, INFINITY), facts).step
            body, tail = opened(atom, facts.fresh(True).term), Step("widen", (low, whole, KEEP))
            yield prover.by(chain.statement, "termwise", "sum", body, (high + 1, INFINITY), sg.POSITIVE, tail)


def by_convexity(prover: "Prover", chain: Chain) -> Iterator[Step | None]:
    """The inequalities of Cauchy and Schwarz and of Jensen, each from a sum of terms of one sign."""
    if chain.statement.signs == sg.NULL or prover.depth > 2:
        return
    everything = replace(chain.statement, term=multiplied([chain.term, *chain.equations]))
    for group in by_range(Chain(everything)):
        for lemmas in (_squares, _log_tangents, _tangent_lines):
            after = Chain(chain.statement)
            with prover.finder.effort.trying():
                for parts in lemmas(group, chain):
                    after = knowing(prover, after, group[0], parts, sg.NONNEGATIVE) or after
                    if after.steps and after.facts.shows(after.term, after.statement.signs):
                        yield after.closed_by(Step("evident"))
            if after.steps and lemmas is _tangent_lines:
                yield from (proof and after.closed_by(proof) for proof in by_tangents(prover, after))


def _totals(group: list[Atom], chain: Chain) -> tuple[Atom, dict[Term, Term]]:
    x, (_, low, high) = chain.facts.fresh(group[0].kind == "sum"), group[0].args
    totals = {opened(atom, x.term): atom.term for atom in group}
    if not is_infinite(low) and not is_infinite(high):
        totals[ONE] = high - low + int(group[0].kind == "sum")
    return x, totals


def _squares(group: list[Atom], chain: Chain) -> Iterator[list[tuple[Term, Term]]]:
    _, totals = _totals(group, chain)
    for (f, a), (h, c) in combinations(totals.items(), 2):
        for g, b in totals.items():
            if g * g == f * h:
                for p, q in ((b, a), (c, b), (ONE, ONE), (ONE, -ONE)):
                    yield [(p * p, f), (-2 * p * q, g), (q * q, h)]


def _log_tangents(group: list[Atom], chain: Chain) -> Iterator[list[tuple[Term, Term]]]:
    x, totals = _totals(group, chain)
    _, inner = Operation.of(group[0]).scope(chain.facts)
    body = added(
        chain.term.partial(total.atom) * part
        for part, total in totals.items()
        if total.atom in group and total.atom in chain.term.atoms
    )
    for weight, logarithm in _logarithms(body).items():
        for each in (logarithm, -logarithm) if x in logarithm.free else ():
            yield [(ONE, functions.absolute(weight, inner) * (functions.exp(each) - 1 - each))]


def _tangent_lines(group: list[Atom], chain: Chain) -> Iterator[list[tuple[Term, Term]]]:
    index, totals = _totals(group, chain)
    facts = chain.facts
    for body in totals:
        for member in (atom for atom in body.everywhere() if is_unknown(atom) and index in atom.free):
            for weight in (w for w in totals if member not in w.everywhere() and w * member.term != body):
                _, inner = Operation.of(group[0]).scope(facts)
                y, anywhere = inner.between(-INFINITY, INFINITY, whole=False)
                sign = inner.evident(member.term)
                curve = (
                    substitute(body / weight, {member: y.term}, anywhere := anywhere.assuming(y.term, sign))
                    if index in body.free
                    else ZERO
                )
                if index in curve.free or not curve.atoms:
                    continue
                mean = (
                    evaluate(Operation.of(group[0]).having(weight * member.term, index), KEEP, facts)
                    / totals[weight]
                )
                value, slope = (
                    substitute(each, {y: mean}, facts) for each in (curve, derivative(curve, y, anywhere))
                )
                for side in (1, -1):
                    yield [
                        (ONE * side, body),
                        ((slope * mean - value) * side, weight),
                        (-slope * side, weight * member.term),
                    ]
