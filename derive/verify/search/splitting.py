"""Which splits into cases would remove the obstacles that were met."""

from collections.abc import Sequence

from derive.verify.kernel import signs as sg
from derive.verify.kernel.axioms import with_same_sign
from derive.verify.kernel.errors import Rejected, UnknownSign
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.substitution import checked
from derive.verify.kernel.terms import Term


def splits(obstacles: Sequence[Rejected], facts: Facts) -> list[tuple[Term, int]]:
    """Terms with the signs of the first case. Both cases are possible."""
    in_scope = {scope.variable for scope in facts.scopes}
    found: dict[Term, int] = {}
    for error in obstacles:
        if not isinstance(error, UnknownSign) or any(v.name[0] == "#" for v in error.term.free - in_scope):
            continue
        try:
            term = checked(error.term, facts)
        except Rejected:
            continue
        if any(atom.kind == "log" for atom in term.atoms):
            term = with_same_sign(term, facts) or term
        open_factors = [factor for factor, _ in term.factors()[1] if not facts.sign(factor)]
        for factor in (factor for factor in open_factors if factor not in found and factor.free):
            signs = error.wanted if len(open_factors) == 1 else sg.NONZERO
            signs = signs if facts.shows(term / factor, sg.NONNEGATIVE) else sg.negated(signs)
            for choice in (signs, sg.NONZERO, sg.POSITIVE):
                if not facts.shows(factor, choice) and not facts.shows(factor, sg.ANY & ~choice):
                    found[factor] = choice
                    break
        if len(found) >= 2:
            break
    return list(found.items())
