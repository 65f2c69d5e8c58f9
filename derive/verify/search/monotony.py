"""Routes by the mean value theorem: from a point where the statement is plain, along a derivative."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, product
from typing import TYPE_CHECKING

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.calculus import derivative
from derive.verify.kernel.errors import Rejected
from derive.verify.kernel.evidence import Step
from derive.verify.kernel.limits import end_value
from derive.verify.kernel.rules import reduced
from derive.verify.kernel.terms import INFINITY, ONE, ZERO, Term, multiplied
from derive.verify.kernel.variables import is_infinite
from derive.verify.search.algebra import classes, root_of
from derive.verify.search.chains import Chain

if TYPE_CHECKING:
    from derive.verify.search.statements import Prover

_TRANSCENDENTAL = ("exp", "log", "atan", "erf", "sin", "cos", "integral", "power")


def by_monotony(prover: "Prover", chain: Chain) -> Iterator[Step | None]:
    """From a point where the claim is tight, by the sign of the derivative."""
    statement, facts = chain.statement, chain.facts
    moving = [atom for atom in chain.term.everywhere() if atom.kind in _TRANSCENDENTAL]
    if statement.signs == sg.NONZERO or (
        statement.signs == sg.NULL and all(a.kind in ("exp", "power", "log") for a in moving)
    ):
        return
    discrete = [atom for atom in chain.term.everywhere() if atom.kind in ("gamma", "member", "count")]
    variables = [
        x
        for x in sorted(chain.term.free)
        if any(x in atom.free for atom in moving) and not any(x in atom.free for atom in discrete)
    ]
    latest = [x for x in variables if x.name[0] == "#" and x.kind == "real"][-1:]
    for x in (latest or variables)[:3]:
        bounds = [root_of(term, x) for term, _ in facts.known]
        bounds += [root_of(f, x) for f in _turning(chain, x)]
        bounds += [
            root_of(a.args[0] - b.args[0], x) for a, b in combinations(moving[:4], 2) if a.kind == b.kind
        ]
        points = [
            p for p in dict.fromkeys([ZERO, *bounds, ONE, INFINITY]) if p is not None and x not in p.free
        ]
        for point in [p for p in points if not latest or not any(v.name[0] == "#" for v in p.free)][:6]:
            if _may_start(chain, x, point):
                yield _from_point(prover, chain, x, point)


def by_uniqueness(prover: "Prover", chain: Chain) -> Iterator[Step | None]:
    """A premise gives a function's slope: its ratio to the claimed form, or its excess, is constant."""
    if chain.statement.signs != sg.NULL or not chain.is_recurrent or prover.depth > 1:
        return
    calls = [atom for atom in chain.standing(chain.term, *chain.equations) if atom.kind == "function"]
    for call in (atom for atom in chain.term.atoms if atom in calls and len(atom.args) == 1):
        x, line = call.args[0].atom, chain.term.linear_in(call)
        if not x or x.kind != "real" or not line:
            continue
        starts = [each.args[0] for each in calls if each.name == call.name and x not in each.free]
        moving = multiplied(factor**n for factor, n in line[1].factors()[1] if x in factor.free)
        # A solution of the homogeneous equation is among the factors, or is one of the exponentials.
        modes = [core for _, core in classes(line[1], x)]
        for divisor, start in product(dict.fromkeys((moving, *modes[:2], line[0])), starts[:2]):
            with prover.finder.effort.trying():
                scaled = Chain(chain.statement).then("scale", 1 / divisor)
                if proof := _from_point(prover, scaled, x, start):
                    yield scaled.closed_by(proof)


def _turning(chain: Chain, x: Atom) -> list[Term]:
    """The factors of the derivative."""
    with suppress(Rejected):
        return [factor for factor, n in derivative(chain.term, x, chain.facts).factors()[1] if n > 0]
    return []


def _may_start(chain: Chain, x: Atom, point: Term) -> bool:
    side = -1 if is_infinite(point) or chain.facts.shows(point - x.term, sg.NONNEGATIVE) else 1
    with suppress(Rejected):
        return chain.facts.shows(
            end_value(chain.term, x, point, side, chain.facts), chain.statement.signs | sg.NULL
        )
    return False


def _from_point(prover: "Prover", chain: Chain, x: Atom, point: Term) -> Step | None:
    statement, facts = chain.statement, chain.facts
    if is_infinite(point) or facts.sign(x.term - point):
        loose = statement.signs | sg.NULL
        choices = dict.fromkeys([(loose, statement.signs), (statement.signs, loose)])
        return next(
            filter(None, (prover.by(statement, "monotone", x, point, *each) for each in choices)), None
        )
    split = x.term - point, sg.POSITIVE if facts.shows(x.term - point, sg.NONZERO) else sg.NONZERO
    with prover.finder.effort.trying():
        first, second = reduced(statement, Step("cases", split))
        if away := _from_point(prover, Chain(first), x, point):
            other = (
                prover.prove(second)
                if split[1] == sg.NONZERO
                else _from_point(prover, Chain(second), x, point)
            )
            return other and Step("cases", split, (away, other))
    return None
