"""Continuity and differentiation."""

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.errors import Rejected, require
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.merging import radical
from derive.verify.kernel.substitution import Body, gathered, substitute
from derive.verify.kernel.terms import HALF, ONE, PI, ZERO, Term, added
from derive.verify.kernel.variables import is_improper, is_infinite, is_unknown


def is_continuous(term: Term, x: Atom, facts: Facts) -> bool:
    """Whether the term is continuous in `x` on any set where it is defined."""
    return all(
        atom.kind not in ("floor", "count", "member")
        and (not _is_delicate(atom, x, facts) or is_granted(atom.term, facts))
        for atom in term.everywhere()
        if x in atom.free
    )


def is_granted(term: Term, facts: Facts) -> bool:
    """Whether the proviso on series and integrals of unknown terms covers this one."""
    return facts.termwise and any(is_unknown(atom) and atom.free for atom in term.everywhere())


def _is_delicate(atom: Atom, x: Atom, facts: Facts) -> bool:
    """Whether a limit in `x` could fail to pass inside: the range or the body may be unbounded."""
    if atom.kind == "integral" and x in atom.args[0].free:
        return is_improper(atom) or not _is_entire(atom.args[0])
    return is_improper(atom) and x in atom.args[0].free


def _is_entire(term: Term) -> bool:
    """Whether its form shows it to be smooth in the bound variables, at the ends of their ranges too."""

    def moves(part: Term) -> bool:
        return any(variable.name[0] == "#" and variable.name[1:].isdigit() for variable in part.free)

    return not moves(term.denominator) and all(
        not moves(atom.term)
        or (
            atom.kind in ("real", "whole", "exp", "sin", "cos", "function")
            and all(map(_is_entire, atom.args))
        )
        for atom in term.atoms
    )


def neighbourhood(centre: Term, facts: Facts) -> tuple[Atom, Facts]:
    """A variable that is as near to the centre as one likes, on both sides and at the centre itself."""

    def guide(term: Term, inner: Facts) -> Term:
        require(is_continuous(term, variable, inner), "a term may not be continuous")
        return substitute(term, {variable: centre}, inner)

    variable, inner = facts.near(centre, guide)
    for term, signs in facts.known if centre.atom else ():
        # A strict bound on the centre, by a rational function of it, holds nearby too.
        rational = all(
            atom == centre.atom or centre.atom not in atom.term.everywhere() for atom in term.atoms
        )
        if centre.atom in term.atoms and rational and not signs & sg.NULL:
            inner = inner.assuming(term.replace({centre.atom: variable.term}), signs)
    return variable, inner


def derivative_at(body: Body, centre: Term, order: int, facts: Facts) -> Term:
    variable, inner = neighbourhood(centre, facts)
    term = body(variable.term, inner)
    for _ in range(order):
        term = derivative(term, variable, inner)
    return substitute(term, {variable: centre}, facts)


def derivative(term: Term, x: Atom, facts: Facts) -> Term:
    """The derivative of a term that is defined on an open set of `x`. Raises where it may not exist."""
    return added(term.partial(atom) * _of_atom(atom, x, facts) for atom in term.atoms if x in atom.free)


def _of_atom(atom: Atom, x: Atom, facts: Facts) -> Term:
    if atom == x:
        return ONE
    if atom.kind in ("sum", "product", "integral"):
        return _of_range(atom, x, facts)
    if atom.kind == "function":
        name, _, orders = atom.name.rpartition("'")
        raised = [
            ",".join(str(int(order) + (i == place)) for i, order in enumerate(orders.split(",")))
            for place in range(len(atom.args))
        ]
        return added(
            Atom("function", *atom.args, name=f"{name}'{order}").term * derivative(arg, x, facts)
            for order, arg in zip(raised, atom.args, strict=True)
        )
    require(all(x not in arg.free for arg in atom.args[1:]), "a whole exponent is not differentiable")
    return _outer(atom, facts) * derivative(atom.args[0], x, facts)


def _outer(atom: Atom, facts: Facts) -> Term:
    y, u = atom.term, atom.args[0]
    match atom.kind:
        case "exp":
            return y
        case "log":
            return 1 / u
        case "root" | "power":
            return functions.divide(atom.args[1] * y, u, facts)
        case "natural":
            facts.need(atom.args[1], sg.POSITIVE)
            return atom.args[1] * functions.power(u, atom.args[1] - 1, facts)
        case "abs":
            return functions.divide(y, u, facts)
        case "sin":
            return functions.elementary("cos", u)
        case "cos":
            return -functions.elementary("sin", u)
        case "atan":
            return 1 / (1 + u * u)
        case "erf":
            return 2 * functions.exp(-u * u) / radical(PI, HALF)
    raise Rejected(f"{atom.kind} is not differentiated")


def _of_range(atom: Atom, x: Atom, facts: Facts) -> Term:
    body, low, high = atom.args
    require(is_continuous(atom.term, x, facts), "a derivative may not pass inside a series or an integral")
    moving_ends = [(end, sign) for end, sign in ((high, 1), (low, -1)) if x in end.free]
    require(atom.kind == "integral" or not moving_ends, "the ends of a sum are not differentiable")

    def slope(value: Term, inner: Facts) -> Term:
        term = substitute(body, {atom.index: value}, inner)
        change = derivative(term, x, inner)
        return functions.divide(change, term, inner) if atom.kind == "product" else change

    if atom.kind == "product":
        return atom.term * gathered("sum", slope, low, high, facts)
    total = gathered(atom.kind, slope, low, high, facts) if x in body.free else ZERO
    for end, sign in moving_ends:
        require(is_continuous(body, atom.index, facts), "an integrand may not be continuous")
        if not is_infinite(low) and not is_infinite(high) and not _is_entire(body):
            facts.need(high - low, sg.NONZERO)
        total += substitute(body, {atom.index: end}, facts) * derivative(end, x, facts) * sign
    return total
