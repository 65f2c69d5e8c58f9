"""Changes of variable that need no side condition."""

from collections.abc import Mapping

from derive.verify.kernel.atoms import BINDERS, UNKNOWNS, Atom, bound_variable
from derive.verify.kernel.errors import require
from derive.verify.kernel.terms import INFINITY, Term


def renamed(term: Term, values: Mapping[Atom, Term]) -> Term:
    """Put values for variables at every depth, simplifying nothing. The result must be known to exist."""

    def moved(atom: Atom) -> Term:
        if atom.free.isdisjoint(values):
            return atom.term
        if atom in values:
            return values[atom]
        inner = {old: new for old, new in values.items() if old in atom.free}
        result = Atom(atom.kind, *(renamed(arg, inner) for arg in atom.args), name=atom.name)
        if atom.kind in BINDERS:
            captured = any(atom.index in value.free for value in inner.values())
            require(result.index == atom.index and not captured, "a variable would be captured")
        return result.term

    return term.replace({atom: moved(atom) for atom in term.atoms})


def closed(kind: str, body: Term, variable: Atom, low: Term, high: Term) -> Atom:
    """The sum, product or integral of `body` over `variable`."""
    return Atom(kind, renamed(body, {variable: bound_variable(kind, body).term}), low, high)


def opened(atom: Atom, value: Term) -> Term:
    """The body of a sum, product or integral, at a value in its range."""
    return renamed(atom.args[0], {atom.index: value})


def is_infinite(term: Term) -> bool:
    return term in (INFINITY, -INFINITY)


def is_improper(atom: Atom) -> bool:
    return atom.kind in BINDERS and any(map(is_infinite, atom.args[1:]))


def is_unknown(atom: Atom) -> bool:
    """Whether it is a member of a family, or a function with no definition."""
    return atom.kind in UNKNOWNS
