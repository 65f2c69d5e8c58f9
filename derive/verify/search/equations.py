"""Using equations: choosing instances of the premises, and combining what is known to be zero."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import BINDERS, Atom
from derive.verify.kernel.errors import Rejected, UnknownSign, require
from derive.verify.kernel.facts import Universal
from derive.verify.kernel.terms import Term
from derive.verify.kernel.variables import is_unknown
from derive.verify.search.algebra import combination, quotient, root_of
from derive.verify.search.chains import Chain
from derive.verify.search.effort import Effort
from derive.verify.search.provisos import PREMISE

MAX_INSTANCES = 14


def combined(chain: Chain, effort: Effort, may_divide: bool) -> Chain:
    """Reduce the term by the equations. With `may_divide`, ask for divisors that would finish the proof."""
    if not chain.equations or not chain.term:
        return chain
    wishes: list[list[UnknownSign]] = []
    for route in (_by_weights, _by_elimination):
        divisors: list[UnknownSign] = []
        after = route(chain, effort, divisors)
        if not divisors and (not after.term or route is _by_elimination):
            return after
        if not after.term:
            wishes.append(divisors)
    for error in min(wishes, key=len, default=[]):
        error.denominator = PREMISE if may_divide else None
        effort.obstacles.append(error)
    return _by_elimination(chain, effort, None)


def weighed(chain: Chain, effort: Effort) -> Chain:
    """The quickest uses of the equations: the term as a multiple of one, or as a combination of them."""
    for equation in chain.equations if chain.term else ():
        weight = chain.term / equation
        if weight.denominator.value is not None or len(weight.num) + len(weight.den) < len(equation.num):
            with effort.trying():
                return chain.then("subtract", equation, weight)
    return _by_weights(chain, effort, None) if chain.term else chain


def _supposing(chain: Chain, divisor: Term, divisors: list[UnknownSign] | None) -> Chain:
    """As if the divisor were not zero. What that takes is noted, and no proof can be made of the result."""
    facts = chain.facts
    for factor, _ in divisor.numerator.factors()[1]:
        if divisors is not None and not facts.shows(factor, sg.NONZERO):
            require(not facts.shows(factor, sg.NULL), "a divisor is zero")
            divisors.append(UnknownSign(factor, sg.NONZERO, facts))
            facts = facts.assuming(factor, sg.NONZERO)
    return replace(chain, statement=replace(chain.statement, facts=facts))


def _by_weights(chain: Chain, effort: Effort, divisors: list[UnknownSign] | None) -> Chain:
    """The term as a combination of the equations, with weights that hold no unknown."""
    for moving in (
        lambda atom: is_unknown(atom) or atom.kind in BINDERS,
        lambda atom: atom.kind == "function",
    ):
        equations = [each for each in chain.equations if any(map(moving, each.atoms))]
        if equations and (weights := combination(chain.term, equations, moving)):
            with effort.trying():
                for equation, weight in zip(equations, weights, strict=True):
                    if weight:
                        chain = _supposing(chain, weight.denominator, divisors).then(
                            "subtract", equation, weight
                        )
            break
    return chain


def _by_elimination(chain: Chain, effort: Effort, divisors: list[UnknownSign] | None) -> Chain:
    start = chain
    blocked: set[tuple[Term, Atom]] = set()
    while chain.term and (choice := _pivot(chain, blocked)):
        equation, atom, slope = choice
        if divisors is None and not chain.facts.shows(slope, sg.NONZERO):
            break
        blocked.add((equation, atom))
        with suppress(Rejected):
            chain = _supposing(chain, slope, divisors).then("eliminate", equation, atom)
            if divisors and any(not sg.of_number(t.value) & s for t, s in chain.facts.known if not t.atoms):
                return start  # What was supposed cannot be.
    for equation in chain.equations:
        if chain.term and (weight := quotient(chain.term, equation)):
            with effort.trying():
                chain = chain.then(
                    "subtract", equation, weight * equation.denominator / chain.term.denominator
                )
    return chain


def _pivot(chain: Chain, blocked: set[tuple[Term, Atom]]) -> tuple[Term, Atom, Term] | None:
    """The next equation and the atom to solve it for, with that atom's coefficient."""
    terms = [chain.term, *chain.equations]
    enclosed = {
        inner for term in terms for atom in term.atoms for arg in atom.args for inner in arg.everywhere()
    }
    arguments = {
        inner
        for atom in chain.standing(*terms)
        if is_unknown(atom) or atom.kind in BINDERS
        for arg in atom.args[atom.kind in BINDERS :]
        for inner in arg.atoms
    }
    choices = []
    for equation in chain.equations:
        for atom in equation.atoms:
            if (
                (equation, atom) not in blocked
                and (atom.free or is_unknown(atom))
                and (line := equation.linear_in(atom))
            ):
                solvable = atom.kind in ("real", "member", "function", *BINDERS)
                if atom not in arguments or len(equation.atoms) == 1:
                    rank = (
                        not solvable,
                        chain.facts.evident(line[0]) & sg.NULL,
                        line[0].value is None,
                        atom in enclosed and len(line[1].num) > 1,
                        -len(atom.key),
                    )
                    choices.append((rank, equation, atom, line[0]))
    choices.sort(key=lambda choice: choice[0])
    safe = next((choice for choice in choices[:12] if chain.facts.shows(choice[3], sg.NONZERO)), None)
    return (safe or choices[0])[1:] if choices else None


def instantiated(chain: Chain, effort: Effort, *, deeper: bool, also: Sequence[Term] = ()) -> Chain:
    """Add the premises at the indices and arguments in play. `deeper` also follows what that brings in."""
    for _ in range(2 if deeper else 1):
        sources = [chain.term, *chain.equations] if deeper else [chain.term, *also]
        targets = [atom for atom in chain.standing(*sources) if is_unknown(atom) or atom.kind in BINDERS]
        inner = [each for atom in targets if atom.kind in BINDERS for each in atom.args[0].atoms]
        for which, universal in enumerate(chain.facts.universal):
            if universal.condition[1] != sg.NULL:
                continue
            # A premise on a sum is met by the members under another sum.
            has_sum = any(atom.kind in BINDERS for atom in universal.condition[0].atoms)
            for values in islice(assignments(universal, targets + inner * has_sum), MAX_INSTANCES):
                for by, order in _orders(universal, chain.term, deeper):
                    with effort.trying():
                        after = chain.then("instance", which, values, *((by, order) if order else ()))
                        chain = after if after.facts != chain.facts else chain
    return chain


def stem(atom: Atom) -> tuple[str, object, int]:
    name = (
        atom.args[0]
        if atom.kind in BINDERS
        else atom.name.rpartition("'")[0]
        if atom.kind == "function"
        else atom.name
    )
    return atom.kind, name, len(atom.args)


def assignments(universal: Universal, targets: list[Atom]) -> Iterator[tuple[Term, ...]]:
    options: dict[Atom, dict[Term, None]] = {variable: {} for variable in universal.variables}
    for pattern in universal.condition[0].everywhere():
        for target in (
            target for target in targets if target.args and pattern.args and stem(target) == stem(pattern)
        ):
            for ours, theirs in zip(pattern.args, target.args, strict=True):
                variables = [variable for variable in universal.variables if variable in ours.free]
                value = root_of(ours - theirs, variables[0]) if len(variables) == 1 else None
                if value is not None and not any(v.name[0] == "#" and v.name[1] != "_" for v in value.free):
                    options[variables[0]][value] = None
    return product(*options.values())


def _orders(universal: Universal, term: Term, deeper: bool) -> Iterator[tuple[int, int]]:
    def highest(of: Term) -> int:
        functions = (atom for atom in of.everywhere() if atom.kind == "function")
        return max((sum(map(int, atom.name.rpartition("'")[2].split(","))) for atom in functions), default=0)

    yield 0, 0
    top = highest(term) + 1 if deeper else highest(term) - highest(universal.condition[0])
    for by, variable in enumerate(universal.variables):
        yield from ((by, order) for order in range(1, top + 1) if variable.kind == "real")
