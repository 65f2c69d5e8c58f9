"""Orders of growth as a variable tends to infinity.

A scale is a product of powers of x, of its iterated logarithms, and of exponentials of things that grow.
The terms here are rational in scales, in constants, and in atoms that stand for remainders: `bounded`
ones, and `vanishing` ones, which tend to zero.
"""

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.axioms import plain_log
from derive.verify.kernel.errors import Rejected, UnknownSign, require
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.terms import ONE, ZERO, Term, added, monomial

REMAINDERS = ("bounded", "vanishing")
_MAX_LARGE_TERMS = 12


class Imprecise(Rejected):
    """The answer is hidden in a remainder."""


class Growth:
    def __init__(self, x: Atom, facts: Facts) -> None:
        self.x, self.facts = x, facts

    def parts(self, term: Term) -> list[tuple[Term, Term]]:
        """The numerator, as coefficients with their scales."""
        found = term.collect(lambda atom: self.x in atom.free and atom.kind not in REMAINDERS)
        if len(found) > 1 and any(signs == sg.NULL for _, signs in self.facts.known):
            found = [
                (c, s) for c, s in found if self.x in c.free or not self.facts.shows(c, sg.NULL)
            ] or found
        return [(coefficient, monomial(powers)) for coefficient, powers in found]

    def log(self, scale: Term) -> Term:
        return plain_log(scale.numerator) - plain_log(scale.denominator)

    def trend(self, scale: Term) -> int:
        """`POSITIVE` if the scale tends to infinity, `NEGATIVE` if to zero, `NULL` if it is 1."""
        if scale == 1:
            return sg.NULL
        parts = self.parts(self.log(scale))
        require(parts, "two scales are the same")
        if any(atom.kind == "exp" for atom in scale.everywhere() if self.x in atom.free):
            coefficient, _ = self.largest(parts)
            coefficient /= self.parts(self.log(scale).denominator)[0][0]
        else:
            # A combination of log x, log log x and so on, of which the shortest is the largest.
            coefficient, _ = min(parts, key=lambda part: len(part[1].key))
        if sign := self.facts.sign(coefficient):
            return sign
        raise UnknownSign(coefficient, sg.NEGATIVE, self.facts)

    def largest(self, parts: list[tuple[Term, Term]]) -> tuple[Term, Term]:
        best, doubtful = parts[0], []
        for part in parts[1:]:
            try:
                best = part if self.trend(part[1] / best[1]) == sg.POSITIVE else best
            except UnknownSign:
                doubtful.append(part)
        for part in doubtful:
            best = part if self.trend(part[1] / best[1]) == sg.POSITIVE else best
        return best

    def settled(self, coefficient: Term) -> Term:
        """The limit of a coefficient."""
        value = coefficient.replace({atom: ZERO for atom in coefficient.atoms if atom.kind == "vanishing"})
        if self.x in value.free:
            raise Imprecise("a limit is not settled")
        return value

    def below(self, term: Term) -> tuple[Term, Term]:
        """The leading coefficient of the denominator, which is shown not to be zero, and its scale."""
        coefficient, scale = self.largest(self.parts(term.denominator))
        self.facts.need(coefficient := self.settled(coefficient), sg.NONZERO)
        return coefficient, scale

    def leading(self, term: Term) -> tuple[Term, Term]:
        """`c` and a scale `s` such that `term/s` tends to `c`."""
        if not term:
            return ZERO, ONE
        (a, above), (b, below) = self.largest(self.parts(term)), self.below(term)
        return self.settled(a) / b, above / below

    def size(self, term: Term) -> Term:
        """A scale `s` such that `term/s` is bounded."""
        return self.largest(self.parts(term))[1] / self.below(term)[1] if term else ZERO

    def is_bounded(self, term: Term) -> bool:
        below = self.below(term)[1]
        return all(self.trend(scale / below) != sg.POSITIVE for _, scale in self.parts(term))

    def principal(self, term: Term) -> Term:
        """The part that does not vanish: the rest tends to zero."""
        total = ZERO
        for _ in range(_MAX_LARGE_TERMS):
            b, below = self.below(term)
            large = []
            for coefficient, scale in self.parts(term):
                if (trend := self.trend(scale / below)) == sg.POSITIVE and self.x in coefficient.free:
                    raise Imprecise("a limit is not settled")
                if trend != sg.NEGATIVE:
                    large.append(self.settled(coefficient) * scale / (b * below))
            if not (step := added(large)):
                return total
            total, term = total + step, term - step
        raise Rejected("an expansion has too many large terms")
