"""Reasoning under a sum or an integral."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import BINDERS, Atom
from derive.verify.kernel.evidence import Operation, Statement, Step
from derive.verify.kernel.facts import Facts, Universal
from derive.verify.kernel.rules import evaluate, reduced
from derive.verify.kernel.substitution import substitute
from derive.verify.kernel.terms import ONE, Term, added, monomial
from derive.verify.kernel.variables import is_infinite, is_unknown, opened, renamed
from derive.verify.search.chains import Chain
from derive.verify.search.equations import assignments, instantiated, stem
from derive.verify.search.exchanging import exchanged
from derive.verify.search.operations import KEEP

if TYPE_CHECKING:
    from derive.verify.search.statements import Prover

MAX_SUMMED = 6


def knowing(
    prover: "Prover", chain: Chain, like: Atom, parts: Sequence[tuple[Term, Term]], signs: int
) -> Chain | None:
    """Add the fact that a combination of bodies, over the range of `like`, has the signs of each term."""
    with prover.finder.effort.trying():
        method = Step("linearity", (tuple((c, part, KEEP) for c, part in parts),))
        args = like.kind, added(c * part for c, part in parts), like.args[1:], signs, method
        if proof := prover.prove(reduced(chain.statement, Step("termwise", args))[0]):
            return chain.then("termwise", *args, side=(proof,))
    return None


def by_range(chain: Chain) -> list[list[Atom]]:
    groups: dict[tuple[object, ...], list[Atom]] = {}
    for atom in chain.standing(chain.term):
        if atom.kind in ("sum", "integral"):
            groups.setdefault((atom.kind, *atom.args[1:]), []).append(atom)
    return list(groups.values())


def compared(prover: "Prover", chain: Chain) -> Iterator[Step | None]:
    """The whole statement as one sum, of terms that each have the sign that is wanted."""
    signs = chain.statement.signs
    for group in by_range(chain) if signs != sg.NONZERO else ():
        (_, low, high), rest = group[0].args, chain.term
        x = chain.facts.fresh(group[0].kind == "sum")
        parts = []
        for atom in reversed(group):
            if line := rest.linear_in(atom):
                parts.append((line[0] / rest.denominator, opened(atom, x.term)))
                rest -= parts[-1][0] * atom.term
        options = [parts] if parts and (not rest or signs != sg.NULL) else []
        if parts and rest and not is_infinite(low) and not is_infinite(high):
            options.append([*parts, (rest / (high - low + int(group[0].kind == "sum")), ONE)])
        for option in options:
            for each in dict.fromkeys((signs, signs | sg.NULL)):
                after = None
                with prover.finder.effort.within(0.25 if signs == sg.NULL else 0.6):
                    after = knowing(prover, Chain(chain.statement), group[0], option, each)
                if after and after.facts.shows(after.term, signs):
                    yield after.closed_by(Step("evident"))


def with_premises(prover: "Prover", chain: Chain) -> Iterator[Chain]:
    """Use the premises under the sums: first those that define a family, then any, summed over the range."""
    defined = chain
    for _ in range(3):
        before = defined
        for atom in [a for a in defined.standing(defined.term, *defined.equations) if a.kind in BINDERS]:
            with prover.finder.effort.trying():
                defined = _with_definitions(prover, defined, atom)
        if defined is before:
            break
    if defined is not chain:
        yield defined
    summed, count = chain, 0
    for atom in [atom for atom in chain.standing(chain.term) if atom.kind in ("sum", "integral")]:
        for like, body in _summable(atom, chain):
            if count < MAX_SUMMED and (after := knowing(prover, summed, like, [(ONE, body)], sg.NULL)):
                count += after.facts != summed.facts
                summed = after
    if summed is not chain:
        yield summed
        # What was summed may bring in a sum that another premise gives.
        if any(atom.kind in BINDERS for each in chain.facts.universal for atom in each.condition[0].atoms):
            yield instantiated(
                summed, prover.finder.effort, deeper=False, also=summed.equations[-MAX_SUMMED:]
            )
    if (turned := _exchanged(prover, summed)) is not summed:
        yield turned


def _subject(universal: Universal) -> Atom | None:
    """The member, function or sum that an equation defines."""
    term, signs = universal.condition
    variables = set(universal.variables)
    stems = [stem(atom) for atom in term.everywhere() if is_unknown(atom) and atom.free]
    candidates = [atom for atom in term.atoms if is_unknown(atom) and stems.count(stem(atom)) == 1]
    candidates = candidates or [atom for atom in term.atoms if atom.kind == "sum"]
    usable = [
        (atom, line) for atom in candidates if variables <= atom.free and (line := term.linear_in(atom))
    ]
    best = min(usable, key=lambda pair: (len(pair[1][0].key), len(pair[0].key)), default=None)
    return best[0] if best and signs == sg.NULL else None


def _expanded(term: Term, facts: Facts) -> Term:
    """The term with what the premises define put in."""
    values = {}
    atoms = list(Chain(Statement(term, sg.NULL, facts)).standing(term))
    for universal in facts.universal:
        if (subject := _subject(universal)) is None:
            continue
        for atom in (atom for atom in atoms if (atom.kind, atom.name) == (subject.kind, subject.name)):
            for given in assignments(universal, atom.term.everywhere() if atom.kind == "sum" else [atom]):
                equation = substitute(
                    universal.condition[0], dict(zip(universal.variables, given, strict=True)), facts
                )
                if line := equation.linear_in(atom):
                    values[atom] = -line[1] / line[0]
    return substitute(term, values, facts) if values else term


def _exchanged(prover: "Prover", chain: Chain) -> Chain:
    """Double sums the other way round, where that brings out an inner sum that a premise gives."""
    if not any((subject := _subject(each)) and subject.kind == "sum" for each in chain.facts.universal):
        return chain
    for atom in [a for a in chain.standing(chain.term, *chain.equations) if a.kind == "sum" and a.height > 1]:
        with prover.finder.effort.trying():
            operation = Operation.of(atom)
            body = opened(atom, operation.scope(chain.facts)[0].term)
            inner = max(body.atoms, key=lambda each: each.height)
            step = exchanged(prover.finder, operation, inner, chain.facts, prover.finder.kept)
            after = chain.then("rewrite", atom, step)
            for new in evaluate(operation, step, chain.facts).atoms:
                if new.kind == "sum" and (known := _with_definitions(prover, after, new)) is not after:
                    chain = after = known
    return chain


def _with_definitions(prover: "Prover", chain: Chain, atom: Atom) -> Chain:
    x, inner = Operation.of(atom).scope(chain.facts)
    body = opened(atom, x.term)
    if (new := _expanded(body, inner)) != body and (
        proof := prover.prove(Statement(body - new, sg.NULL, inner))
    ):
        if atom.kind == "product":
            return chain.then("rewrite", atom, Step("same_factors", (new, proof)))
        return chain.then("rewrite", atom, Step("linearity", (((ONE, new, KEEP),), proof)))
    return chain


def _summable(atom: Atom, chain: Chain) -> Iterator[tuple[Atom, Term]]:
    """Multiples of the premises that hold this sum's body, each with a range over which the premise holds."""
    operation = Operation.of(atom)
    x, _ = operation.scope(chain.facts)
    body = opened(atom, x.term)
    for member in (
        each for each in body.atoms if is_unknown(each) and x in each.free and body.linear_in(each)
    ):
        for universal in (each for each in chain.facts.universal if each.condition[1] == sg.NULL):
            for given in assignments(universal, [member]):
                values = dict(zip(universal.variables, given, strict=True))
                for before, after in ((0, 0), (1, 0), (0, 1), (1, 1), (2, 0)):
                    high = operation.high if is_infinite(operation.high) else operation.high - after
                    like = Atom(atom.kind, atom.args[0], operation.low + before, high)
                    _, inner = Operation.of(like).scope(chain.facts)
                    if all(inner.shows(renamed(term, values), signs) for term, signs in universal.where):
                        yield like, _scaled(renamed(universal.condition[0], values), member, body)
                        break


def _scaled(premise: Term, member: Atom, body: Term) -> Term:
    """The multiple of the premise in which the term that holds `member` becomes the body."""
    units = (monomial(powers) for _, powers in premise.collect(is_unknown) if member in powers)
    fitting = (unit for unit in units if (body / unit).denominator == body.denominator)
    return premise * body / next(fitting, member.term)
