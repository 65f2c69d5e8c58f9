"""Constants, in ball arithmetic."""

from typing import Any

from flint import arb, ctx

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.terms import Term

PRECISIONS = (128, 1024, 8192)
"""The numbers of bits that are tried in turn."""


def sign_of_constant(term: Term) -> int:
    for bits in PRECISIONS:
        ball = enclosure(term, bits)
        if ball > 0 or ball < 0:
            return sg.POSITIVE if ball > 0 else sg.NEGATIVE
        if not ball.is_finite():
            break
    return sg.ANY


def enclosure(term: Term, bits: int = PRECISIONS[0]) -> Any:
    """A ball that certainly holds the value. It holds every number if that is not known."""
    with ctx.workprec(bits):
        return _of_term(term)


def whole_below(ball: Any, scale: int) -> Any:
    """A whole number that is at most `scale` times any number in a finite ball."""
    with ctx.workprec(PRECISIONS[0]):
        return (ball * scale).lower().floor().unique_fmpz()


def _of_term(term: Term) -> Any:
    balls = {atom: _of_atom(atom) for atom in term.atoms}

    def polynomial(part: Term) -> Any:
        total = arb(0)
        for coefficient, powers in part.monomials:
            product = arb(coefficient)
            for atom, n in powers.items():
                product *= balls[atom] ** n
            total += product
        return total

    return polynomial(term) / polynomial(term.denominator)


def _of_atom(atom: Atom) -> Any:
    if atom.kind in ("pi", "euler"):
        return arb.pi() if atom.kind == "pi" else arb.const_euler()
    if atom.kind in ("root", "power"):
        return _of_term(atom.args[0]) ** _of_term(atom.args[1])
    if atom.kind in ("exp", "log", "gamma", "sin", "cos", "atan", "erf"):
        return getattr(_of_term(atom.args[0]), atom.kind)()
    return arb("nan")
