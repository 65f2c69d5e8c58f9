"""The relations that arithmetic keeps among gamma terms, among roots, and among powers of -1."""

from flint import fmpq

from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.terms import ONE, Powers, Term, added, multiplied, number

MAX_SHIFT = 1000
"""The furthest apart that two gamma terms are related."""


def merged(term: Term) -> Term:
    return _with_roots_merged(_with_gammas_aligned(term))


def _with_gammas_aligned(term: Term) -> Term:
    """Move gamma terms up to the highest of their kin. Upwards, the recurrence never meets a pole."""
    gammas = [atom for atom in term.atoms if atom.kind in ("gamma", "rgamma")]
    values = {}
    for atom in gammas:
        kin = [other for other in gammas if other.kin == atom.kin]
        top = max((other.args[0] for other in kin), key=lambda x: x.offset)
        steps = (top - atom.args[0]).integer
        if len(kin) > 1 and steps is not None and steps <= MAX_SHIFT:
            rising = multiplied(atom.args[0] + i for i in range(steps))
            if atom.kind == "gamma":
                values[atom] = Atom("gamma", top).term / rising
            elif any(other.kind == "gamma" for other in kin):
                values[atom] = rising / Atom("gamma", top).term
            else:
                values[atom] = rising * Atom("rgamma", top).term
    return term.replace(values)


def _with_roots_merged(term: Term) -> Term:
    """Leave at most one root of a radicand in a monomial, and none as a factor of the denominator."""
    places = [i for i, atom in enumerate(term.atoms) if atom.kind == "root" or atom.period]
    if not places:
        return term

    def crowded(exponents: tuple[int, ...]) -> bool:
        bases = [term.atoms[i].kin or term.atoms[i] for i in places for _ in range(min(exponents[i], 2))]
        return len(set(bases)) < len(bases)

    def gathered(polynomial: Term, divisor: Powers) -> Term:
        parts = polynomial.collect(lambda atom: atom.kind == "root" or atom.period)
        return added(rest * _merged(powers, divisor) for rest, powers in parts)

    content = term.den.term_content().degrees()
    divisor = {term.atoms[i]: int(content[i]) for i in places if content[i]}
    if not divisor and not any(map(crowded, (*term.num.monoms(), *term.den.monoms()))):
        return term
    return gathered(term.numerator, divisor) / gathered(term.denominator, divisor)


def _merged(powers: Powers, divisor: Powers) -> Term:
    exponents: dict[Term, fmpq] = {}
    result = ONE
    for atom in sorted({*powers, *divisor}):
        n = powers.get(atom, 0) - divisor.get(atom, 0)
        if atom.period:
            result *= atom.term if n % 2 else ONE
        else:
            exponents[atom.args[0]] = exponents.get(atom.args[0], 0) + n * atom.args[1].value
    return result * multiplied(radical(base, exponent) for base, exponent in exponents.items())


def radical(base: Term, exponent: fmpq) -> Term:
    """`base^exponent` for a base that is not negative, nor zero if the exponent is."""
    whole = exponent.floor()
    power = base ** int(whole)
    return power if whole == exponent else power * Atom("root", base, number(exponent - whole)).term
