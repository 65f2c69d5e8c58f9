"""The standard functions. Each checks that its argument is in its real domain, and gives a normal form."""

from functools import lru_cache

from flint import fmpq, fmpz

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.axioms import plain_log, signs_of_body
from derive.verify.kernel.errors import UnknownSign, require
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.merging import radical
from derive.verify.kernel.terms import HALF, ONE, PI, ZERO, Term, added, monomial, multiplied, number
from derive.verify.kernel.variables import is_improper

MAX_FACTORIAL = 100_000
MAX_EXPONENT = 20_000
"""The highest power that is multiplied out."""
MAX_FALLING = 200
"""The most factors that a binomial coefficient is multiplied out to."""


def divide(top: Term, bottom: Term, facts: Facts) -> Term:
    facts.need(bottom, sg.NONZERO)
    return top / bottom


def _summands(term: Term) -> list[tuple[fmpq, Term]]:
    """A term as a rational combination of simple ones, in one way only for a given denominator."""
    quotient, remainder = map(term.like, divmod(term.num, term.den))
    return [
        *((c, monomial(powers)) for c, powers in quotient.monomials),
        *((c, monomial(powers) / term.denominator) for c, powers in remainder.monomials),
    ]


@lru_cache(maxsize=4096)
def exp(x: Term) -> Term:
    return multiplied(radical(_exp_of_summand(simple), c) for c, simple in _summands(x))


def _exp_of_summand(x: Term) -> Term:
    if x.atom and x.atom.kind == "log":
        return x.atom.args[0]
    if x.atom and x.atom.kind == "sum" and not is_improper(x.atom):
        body, low, high = x.atom.args
        if body.atom and body.atom.kind == "log":
            return Atom("product", body.atom.args[0], low, high).term
    return Atom("exp", x).term


def _separated(x: Term, facts: Facts) -> tuple[Term, list[tuple[Term, int]]]:
    """`x` as `exp(a)` times powers of -1 and of factors whose signs are not known."""
    constant, factors = x.factors()
    logarithm = plain_log(number(abs(constant)))
    rest = [(-ONE, 1)] if constant < 0 else []
    for factor, n in factors:
        if sign := facts.sign(factor):
            logarithm += _log_of_factor(factor if sign == sg.POSITIVE else -factor, facts) * n
            rest += [(-ONE, n)] if sign == sg.NEGATIVE else []
        else:
            rest.append((factor, n))
    return logarithm, rest


def log(x: Term, facts: Facts) -> Term:
    facts.need(x, sg.POSITIVE)
    logarithm, rest = _separated(x, facts)
    return logarithm + added(Atom("log", Atom("abs", f).term).term * n for f, n in rest if f.atoms)


def _log_of_factor(factor: Term, facts: Facts) -> Term:
    if not (atom := factor.atom):
        return Atom("log", factor).term
    if atom.kind == "power" and facts.shows(atom.args[0], sg.POSITIVE):
        return log(atom.args[0], facts) * atom.args[1]
    if atom.kind == "product" and signs_of_body(atom, facts) == sg.POSITIVE:
        return Atom("sum", Atom("log", atom.args[0]).term, *atom.args[1:]).term
    return plain_log(factor)


def absolute(x: Term, facts: Facts) -> Term:
    constant, factors = x.factors()
    result = number(abs(constant))
    for factor, n in factors:
        if n % 2 == 0 or facts.shows(factor, sg.NONNEGATIVE):
            result *= factor**n
        elif facts.shows(factor, sg.NONPOSITIVE):
            result *= -(factor**n)
        elif factor.atom and factor.atom.period:
            continue
        elif factor.atom and factor.atom.kind == "power":
            result *= power(absolute(factor.atom.args[0], facts), factor.atom.args[1] * n, facts)
        else:
            result *= factor ** (n - 1) * Atom("abs", factor).term
    return result


def power(base: Term, exponent: Term, facts: Facts) -> Term:
    """`base^exponent`, with 0^0 = 1. A negative base needs a whole exponent."""
    if (n := exponent.integer) is not None:
        if abs(n) > MAX_EXPONENT and not base.atom and base not in (1, -1) and facts.sign(base):
            return Atom("power", base, number(abs(n))).term ** (1 if n > 0 else -1)
        return base**n if n >= 0 else divide(ONE, base, facts) ** -n
    if not base:
        if facts.shows(exponent, sg.NULL):
            return ONE
        facts.need(exponent, sg.POSITIVE)
        return ZERO
    if exponent.value is not None:
        return _root(base, exponent.value, facts)
    if not exponent.is_whole:
        return exp(exponent * log(base, facts))
    if facts.vanishes_at_centre(base) and facts.shows(exponent, sg.NONNEGATIVE):
        return Atom("natural", base, exponent).term
    facts.need(base, sg.NONZERO)
    logarithm, rest = _separated(base, facts)
    result = exp(exponent * logarithm)
    for factor, n in rest:
        for c, simple in _summands(exponent * n):
            inner = factor.atom if factor.atom and factor.atom.kind == "power" else None
            if simple == 1:
                result *= factor ** int(c.p)
            elif inner:
                result *= power(inner.args[0], inner.args[1] * simple * c, facts)
            else:
                result *= Atom("power", factor, simple).term ** int(c.p)
    return result


def _root(base: Term, c: fmpq, facts: Facts) -> Term:
    facts.need(base, sg.NONNEGATIVE if c > 0 else sg.POSITIVE)
    logarithm, rest = _separated(base, facts)
    result = exp(logarithm * c)
    for factor, n in rest:
        if factor.atoms:
            result *= (
                factor ** int((c * n).p) if (c * n / 2).q == 1 else radical(absolute(factor, facts), c * n)
            )
    return result


def gamma(x: Term, facts: Facts) -> Term:
    if (n := x.integer) is not None:
        require(0 < n <= MAX_FACTORIAL, "a factorial is undefined or too large")
        return number(fmpz.fac_ui(n - 1))
    if not (x - x.offset).is_whole or x.offset.q == 1:
        facts.need(x, sg.POSITIVE)
    if x.offset.q == 2 and (x.value is not None or facts.shows(x, sg.POSITIVE)):
        return _halved(x, facts)
    return Atom("gamma", x).term


def _halved(x: Term, facts: Facts) -> Term:
    """Legendre's duplication formula, so that gamma(n + 1/2) and (2n)! meet."""
    if x.value is not None and x.value < 0:
        require(x.value > -MAX_FALLING, "a factorial is too large")
        return _halved(x + 1, facts) / x
    scale = power(number(2), 1 - 2 * x, facts) * radical(PI, HALF)
    if (2 * x).offset.q == 1 and (x + HALF).offset.q == 1:
        return scale * gamma(2 * x, facts) / gamma(x + HALF, facts)
    return Atom("gamma", x).term


def reciprocal_gamma(x: Term, facts: Facts) -> Term:
    """1/gamma(x), which is defined everywhere and is zero at the poles."""
    if x.is_whole and facts.shows(x, sg.NONPOSITIVE):
        return ZERO
    if x.value is not None or facts.shows(x, sg.POSITIVE):
        return 1 / gamma(x, facts)
    return Atom("rgamma", x).term


def binomial(n: Term, k: Term, facts: Facts) -> Term:
    if (count := k.integer) is not None and count <= MAX_FALLING:
        return multiplied((n - i) / (i + 1) for i in range(count)) if count >= 0 else ZERO
    if k.is_whole and ((n.value is not None and n.integer is None) or facts.shows(n, sg.NEGATIVE)):
        return power(-ONE, k, facts) * gamma(k - n, facts) * reciprocal_gamma(k + 1, facts) / gamma(-n, facts)
    return gamma(n + 1, facts) * reciprocal_gamma(k + 1, facts) * reciprocal_gamma(n - k + 1, facts)


def floor(x: Term) -> Term:
    whole = added(simple * c.floor() for c, simple in _summands(x) if simple.is_whole)
    return whole if (x - whole).value is not None else whole + Atom("floor", x - whole).term


def elementary(kind: str, x: Term) -> Term:
    """sin, cos, atan or erf."""
    if x and x.num.leading_coefficient() < 0:
        return elementary(kind, -x) * (1 if kind == "cos" else -1)
    if kind in ("sin", "cos") and (quarters := (2 * x / PI).integer) is not None:
        return number((0, 1, 0, -1)[(quarters + (kind == "cos")) % 4])
    if kind == "atan" and x == 1:
        return PI / 4
    return Atom(kind, x).term if x else ZERO


def decided(term: Term, signs: int, facts: Facts) -> bool:
    """Whether a condition holds. It must be shown to, or shown not to."""
    if facts.shows(term, signs):
        return True
    if facts.shows(term, sg.ANY & ~signs):
        return False
    facts.need(term, sg.NONZERO)
    raise UnknownSign(term, signs, facts)


def chosen(term: Term, signs: int, facts: Facts) -> bool:
    """The same, for a condition that selects a case, so that either answer will do."""
    try:
        return decided(term, signs, facts)
    except UnknownSign as error:
        error.is_choice = True
        raise
