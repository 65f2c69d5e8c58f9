"""Substitution. A term is built again from its leaves, so each side condition is checked where it stands."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from derive.verify.kernel import functions, ranges
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import BINDERS, VARIABLES, Atom
from derive.verify.kernel.errors import NotWhole, Rejected, require
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.terms import INFINITY, ONE, ZERO, Term
from derive.verify.kernel.variables import is_infinite

Body = Callable[[Term, Facts], Term]
"""What stands under a sum or the like, at a value of its variable and under the facts that hold there."""

MAX_PEELED = 12
"""The most end terms that are taken off a sum, to match it with another."""


def substitute(term: Term, values: Mapping[Atom, Term], facts: Facts) -> Term:
    """The term with values, themselves defined, put for atoms. Raises unless the result is defined."""
    images = {atom: _image(atom, values, facts) for atom in term.atoms}
    if not term.den.is_one():
        for factor, _ in term.denominator.factors()[1]:
            facts.need(factor.replace(images), sg.NONZERO)
    return term.replace(images)


def checked(term: Term, facts: Facts) -> Term:
    """A term from the evidence, or from another place, once it is shown to be defined here."""
    return substitute(term, {}, facts)


def fixed_body(term: Term, variable: Atom) -> Body:
    return lambda x, facts: substitute(term, {variable: x}, facts)


def _image(atom: Atom, values: Mapping[Atom, Term], facts: Facts) -> Term:
    if atom in values:
        if atom.term.is_whole and not values[atom].is_whole:
            raise NotWhole(values[atom])
        return values[atom]
    relevant = {old: new for old, new in values.items() if old.free <= atom.free}
    if atom.is_plain and not relevant and all(map(facts.has_in_scope, atom.free)):
        return atom.term
    key = ("image", atom, *relevant.items())
    if key not in facts.memo:
        facts.memo[key] = _rebuilt(atom, relevant, facts)
    return facts.memo[key]


def _rebuilt(atom: Atom, values: Mapping[Atom, Term], facts: Facts) -> Term:
    facts.thrift.spend(1)
    require(all(v in values or facts.has_in_scope(v) for v in atom.free), "a variable is outside its scope")
    if atom.kind in VARIABLES:
        return atom.term
    if atom.kind in BINDERS:
        low, high = (end if is_infinite(end) else substitute(end, values, facts) for end in atom.args[1:])
        body, index = atom.args[0], atom.index
        return gathered(
            atom.kind, lambda x, inner: substitute(body, {**values, index: x}, inner), low, high, facts
        )
    args = [aligned(substitute(arg, values, facts), facts) for arg in atom.args]
    match atom.kind:
        case "member" | "count" | "function" | "pi" | "euler":
            return Atom(atom.kind, *args, name=atom.name).term
        case "exp":
            return functions.exp(args[0])
        case "log":
            return functions.log(args[0], facts)
        case "root" | "power" | "natural":
            return functions.power(args[0], args[1], facts)
        case "abs":
            return functions.absolute(args[0], facts)
        case "gamma":
            return functions.gamma(args[0], facts)
        case "rgamma":
            return functions.reciprocal_gamma(args[0], facts)
        case "floor":
            return functions.floor(args[0])
        case "sin" | "cos" | "atan" | "erf":
            return functions.elementary(atom.kind, args[0])
    raise Rejected(f"{atom.kind} has no value here")


def gathered(kind: str, body: Body, low: Term, high: Term, facts: Facts) -> Term:
    """The sum, product or integral of a body, left as it is but for linearity. It is shown to exist."""
    from derive.verify.kernel.convergence import require_convergence

    infinite = is_infinite(low) or is_infinite(high)
    require(low != INFINITY and high != -INFINITY, "a range runs backwards from infinity")
    for end in (low, high):
        if kind != "integral" and not is_infinite(end) and not end.is_whole:
            raise NotWhole(end)
    if not infinite:
        if (total := ranges.written_out(kind, lambda x: body(x, facts), low, high)) is not None:
            return total
        if kind != "integral" and facts.shows(high - low, sg.NEGATIVE):
            return ZERO if kind == "sum" else ONE
        if kind == "integral" and not functions.decided(high - low, sg.NONNEGATIVE, facts):
            return -gathered(kind, body, high, low, facts)
        if kind == "integral" and high == low:
            return ZERO
    variable, inner = facts.between(low, high, whole=kind != "integral", ends=kind != "integral")
    term = aligned(body(variable.term, inner), inner)
    if kind == "product":
        require(not infinite, "infinite products are not handled")
        facts.need(high - low + 1, sg.NONNEGATIVE)
        for constant in () if facts.shows(high - low, sg.NONNEGATIVE) else _constants(term, variable):
            checked(constant, facts)
        return ranges.product(term, variable, low, high, facts)
    parts = ranges.pieces(term, variable)
    if not infinite and not facts.shows(high - low, sg.POSITIVE if kind == "integral" else sg.NONNEGATIVE):
        # Inside an empty range anything is defined.
        parts = [(checked(constant, facts), part) for constant, part in parts]
    if infinite or kind == "integral":
        for _, part in parts:
            require_convergence(kind, part, variable, low, high, facts)
    return ranges.summed(kind, parts, variable, low, high, facts)


def _constants(term: Term, variable: Atom) -> Iterator[Term]:
    """All that could be moved out of a product, and so must be defined even if that is empty."""
    yield from (1 / factor for factor, _ in term.denominator.factors()[1] if variable not in factor.free)
    for atom in term.atoms:
        if variable not in atom.free:
            yield atom.term
        elif atom.kind not in BINDERS:
            yield from (constant for arg in atom.args for constant in _constants(arg, variable))


def aligned(term: Term, facts: Facts) -> Term:
    """Take end terms off sums and products that differ only by those, so that what is left is one atom."""
    groups: dict[tuple[object, ...], list[Atom]] = {}
    for atom in term.atoms:
        if atom.kind in ("sum", "product"):
            ends = (end - end.offset for end in atom.args[1:])
            groups.setdefault((atom.kind, atom.args[0], *ends), []).append(atom)
    values: dict[Atom, Term] = {}
    for group in (group for group in groups.values() if len(group) > 1):
        low = max((atom.args[1] for atom in group), key=lambda end: end.offset)
        high = min((atom.args[2] for atom in group), key=lambda end: end.offset)
        if is_infinite(low) or is_infinite(high) or facts.shows(high - low + 1, sg.NONNEGATIVE):
            values |= {atom: _peeled(atom, low, high, facts) for atom in group}
    return term.replace(values)


def _peeled(atom: Atom, low: Term, high: Term, facts: Facts) -> Term:
    before, after = int((low - atom.args[1]).offset.p), int((atom.args[2] - high).offset.p)
    if before + after > MAX_PEELED:
        return atom.term
    result = Atom(atom.kind, atom.args[0], low, high).term
    for place in (*(low - 1 - i for i in range(before)), *(high + 1 + i for i in range(after))):
        end = substitute(atom.args[0], {atom.index: place}, facts)
        result = result + end if atom.kind == "sum" else result * end
    return result


def fixing(facts: Facts, atom: Atom, value: Term) -> Facts:
    """The facts, restated for an atom that is known to equal a value. Any that cannot be restated is kept."""
    equal = facts.assuming(atom.term - value, sg.NULL)
    result = replace(facts, known=())
    for term, signs in facts.known:
        if atom in term.everywhere():
            try:
                term = substitute(term, {atom: value}, equal)
            except Rejected:
                result = result.assuming(atom.term - value, sg.NULL)
        if term.value is None or not facts.shows(term, signs):
            result = result.assuming(term, signs)
    if any(
        atom in term.everywhere() for each in facts.universal for term, _ in (each.condition, *each.where)
    ):
        return result.assuming(atom.term - value, sg.NULL)
    return result
