"""Limits, by expanding every atom into scales with an explicit remainder. Each expansion is an equality."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import count
from math import factorial
from typing import TypeVar

from flint import fmpq

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.calculus import derivative, is_continuous, is_granted
from derive.verify.kernel.errors import Rejected, UnknownSign, require
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.growth import REMAINDERS, Growth, Imprecise
from derive.verify.kernel.substitution import Body, fixed_body, gathered, substitute
from derive.verify.kernel.terms import EULER, HALF, INFINITY, PI, ZERO, Term, added, number
from derive.verify.kernel.variables import is_improper, is_infinite, is_unknown, opened, renamed

ORDERS = (1, 2, 3, 4, 6, 9)
"""The numbers of terms that are tried in turn."""

Answer = TypeVar("Answer")


def approach(point: Term, side: int, facts: Facts, *, whole: bool = False) -> tuple[Atom, Term, Facts]:
    """A variable that tends to infinity, a term in it that nears the point from one side, and the facts."""

    def guide(term: Term, inner: Facts) -> Term:
        return _expanding(term, x, inner, {}, lambda growth, expansion: growth.leading(expansion)[0])

    x, inner = facts.near(INFINITY, guide, whole=whole and is_infinite(point))
    inner = inner.assuming(x.term - 1, sg.POSITIVE)
    return x, (x.term * (point / INFINITY) if is_infinite(point) else point + side / x.term), inner


def limit(term: Term, x: Atom, facts: Facts, known: Mapping[Atom, Term] | None = None) -> Term:
    """The limit as `x` tends to infinity, which may be infinite. `known` gives the limits of some atoms."""

    def value(growth: Growth, expansion: Term) -> Term:
        with suppress(Imprecise):
            if x not in (principal := growth.principal(expansion)).free:
                return principal
        coefficient, scale = growth.leading(expansion)
        if growth.trend(scale) != sg.POSITIVE:
            raise Imprecise("a limit is not settled")
        if not (sign := facts.sign(coefficient)):
            raise UnknownSign(coefficient, sg.POSITIVE, facts)
        return INFINITY if sign == sg.POSITIVE else -INFINITY

    return _expanding(term, x, facts, known or {}, value)


def limit_at(body: Body, point: Term, side: int, facts: Facts, *, whole: bool = False) -> Term:
    x, place, inner = approach(point, side, facts, whole=whole)
    return limit(body(place, inner), x, inner)


def end_value(term: Term, variable: Atom, point: Term, side: int, facts: Facts) -> Term:
    """The finite limit of a term at an end of an interval on which it is defined."""
    if not is_infinite(point) and is_continuous(term, variable, facts):
        with suppress(Rejected):
            return substitute(term, {variable: point}, facts)
    whole = variable.kind == "whole"
    value = limit_at(fixed_body(term, variable), point, side, facts, whole=whole)
    require(not is_infinite(value), "a limit is infinite")
    return value


def require_bounded(term: Term, x: Atom, facts: Facts) -> None:
    def check(growth: Growth, expansion: Term) -> None:
        if not growth.is_bounded(expansion):
            growth.leading(expansion)
            raise Rejected("a term is not shown to be bounded")

    _expanding(term, x, facts, {}, check)


def _expanding(
    term: Term, x: Atom, facts: Facts, known: Mapping[Atom, Term], ask: Callable[[Growth, Term], Answer]
) -> Answer:
    for order in ORDERS:
        with suppress(Imprecise):
            expansion = _Expansion(x, facts, order, known, count())
            return ask(expansion, expansion.of(term))
    raise Rejected("a limit is not settled")


class _Expansion(Growth):
    def __init__(self, x: Atom, facts: Facts, order: int, known: Mapping[Atom, Term], names: Iterator[int]):
        super().__init__(x, facts)
        self.order, self.names = order, names
        self.done = {atom: value + self.remainder("vanishing") for atom, value in known.items()}

    def remainder(self, kind: str = "bounded") -> Term:
        return Atom(kind, self.x.term, name=str(next(self.names))).term

    def of(self, term: Term) -> Term:
        self.facts.thrift.spend(2 + len(term.num) // 2)
        for atom in term.atoms:
            if self.x in atom.free and atom not in self.done:
                self.done[atom] = self._of_atom(atom)
        return term.replace(self.done)

    def _of_atom(self, atom: Atom) -> Term:
        if atom == self.x or atom.kind in REMAINDERS:
            return atom.term
        if atom.kind in ("sum", "product", "integral"):
            return self._of_range(atom)
        if atom.kind == "function":
            return self._smooth(atom)
        u = self.of(atom.args[0])
        match atom.kind:
            case "exp":
                return self._exp(u)
            case "log":
                return self._log(u)
            case "root":
                return self._exp(self._log(u) * atom.args[1])
            case "power" | "abs":
                return self._signed(atom, u)
            case "gamma":
                return self._gamma(u)
            case "floor":
                return u - self.remainder()
            case "sin" | "cos" | "atan" | "erf" if self.x not in self.principal(u).free:
                return self._smooth(atom)
            case "sin" | "cos":
                return self.remainder()
            case "atan" | "erf":
                sign = self._sign(u)
                if atom.kind == "erf":
                    return sign + self.remainder() * self._exp(-u * u)
                return sign * PI / 2 - 1 / u + self.remainder() / u**3
        raise Rejected(f"{atom.kind} is not expanded")

    def _sign(self, u: Term) -> Term:
        coefficient, _ = self.leading(u)
        return functions.divide(functions.absolute(coefficient, self.facts), coefficient, self.facts)

    def _shortened(self, term: Term) -> Term:
        """The first few terms, and one remainder for the rest."""
        total, rest = ZERO, term
        with suppress(Imprecise, UnknownSign):
            for _ in range(self.order):
                coefficient, scale = self.leading(rest)
                total, rest = total + coefficient * scale, rest - coefficient * scale
        try:
            return total + self.remainder() * self.size(rest)
        except UnknownSign:
            return term

    def _taylor(self, coefficients: Callable[[int], Term], small: Term) -> Term:
        if not small:
            return coefficients(0)
        short = self._shortened(small)
        try:
            bound = self.size(small)
        except UnknownSign:
            bound = small
        total = added(coefficients(i) * short**i for i in range(1, self.order))
        return coefficients(0) + self._shortened(total + self.remainder() * bound**self.order)

    def _exp(self, u: Term) -> Term:
        large = self.principal(u)
        result = self._taylor(lambda i: number(fmpq(1, factorial(i))), u - large)
        for coefficient, scale in self.parts(large):
            result *= functions.exp(coefficient * scale / large.denominator)
        return result

    def _log(self, u: Term) -> Term:
        coefficient, scale = self.leading(u)
        constant = functions.log(coefficient, self.facts)
        series = self._taylor(
            lambda i: number(fmpq((-1) ** (i + 1), i) if i else 0), u / (coefficient * scale) - 1
        )
        return constant + self.log(scale) + series

    def _signed(self, atom: Atom, u: Term) -> Term:
        sign = self._sign(u)
        if atom.kind == "abs":
            return sign * u
        exponent = atom.args[1]
        parity = self.remainder() if self.x in exponent.free else functions.power(sign, exponent, self.facts)
        return parity * self._exp(self.of(exponent) * self._log(sign * u))

    def _gamma(self, u: Term) -> Term:
        if self.x not in (centre := self.principal(u)).free:
            return functions.gamma(centre, self.facts) + self.remainder() * (u - centre)
        stirling = (u - HALF) * self._log(u) - u + 1 / (12 * u) + self.remainder() / u**3
        return self._exp(stirling) * functions.power(2 * PI, number(HALF), self.facts)

    def _smooth(self, atom: Atom) -> Term:
        """Taylor's theorem, for a function that is smooth everywhere and has one argument that moves."""
        moving = [place for place, arg in enumerate(atom.args) if self.x in arg.free]
        require(len(moving) == 1, "a function has several arguments that move")
        u = self.of(atom.args[moving[0]])
        centre = self.principal(u)
        require(self.x not in centre.free, "the argument of a function does not settle")
        y, inner = self.facts.between(-INFINITY, INFINITY, whole=False)
        args = [y.term if place in moving else arg for place, arg in enumerate(atom.args)]
        slopes = [Atom(atom.kind, *args, name=atom.name).term]
        for _ in range(1, self.order):
            slopes.append(derivative(slopes[-1], y, inner))
        return self._taylor(
            lambda i: substitute(slopes[i], {y: centre}, self.facts) / factorial(i), u - centre
        )

    def _moved(self, scale: Term, index: Atom, value: Term) -> Term:
        return functions.exp(renamed(self.log(scale), {index: value}))

    def _harmonic(self, n: Term) -> Term:
        require(self.trend(self.leading(n)[1]) == sg.POSITIVE, "a sum does not grow")
        return self._log(n) + EULER + 1 / (2 * n) + self.remainder() / n**2

    def _by_end_terms(self, coefficient: Term, scale: Term, index: Atom, low: Term, high: Term) -> Term:
        """A finite sum whose terms are in order of growth: the largest few, and a bound on the rest."""
        ratio = self._moved(scale, index, index.term + 1) / scale
        require(index not in ratio.free, "the terms of a sum are not in order")
        end, step = (high, -1) if self.trend(ratio) == sg.POSITIVE else (low, 1)
        total = ZERO
        for i in range(self.order + 1):
            size = self._moved(scale, index, end + step * i)
            if (
                i == self.order
                or self.x in coefficient.free
                or not self.facts.shows(high - low - i, sg.NONNEGATIVE)
            ):
                break
            total += substitute(coefficient, {index: end + step * i}, self.facts) * size
        return total + self.remainder() * size

    def _of_range(self, atom: Atom) -> Term:
        """A finite sum or product, term by term; likewise what the proviso on unknown terms covers."""
        _, low, high = atom.args
        if (
            atom.kind == "sum"
            and atom.args[0] == 1 / atom.index.term
            and low.integer in range(1, 100)
            and self.x in high.free
        ):
            return self._harmonic(self.of(high)) - added(
                number(fmpq(1, k)) for k in range(1, low.integer or 1)
            )
        require(self.x not in low.free | high.free, "the range of a sum moves")
        finite = atom.kind != "integral" and not is_improper(atom)
        require(finite or is_granted(atom.term, self.facts), "a limit may not pass inside")
        whole = atom.kind != "integral"
        index, inner = self.facts.between(low, high, whole=whole, ends=whole)
        each = _Expansion(self.x, inner, self.order, {}, self.names)
        body = each.of(opened(atom, index.term))
        body = each._log(body) if atom.kind == "product" else body
        body = each._shortened(body) if len(each.parts(body.denominator)) > 1 else body
        require(len(each.parts(body.denominator)) == 1, "the terms of a sum are not comparable")
        (divisor, below), total = each.parts(body.denominator)[0], ZERO
        require(self.x not in divisor.free, "the terms of a sum are not comparable")
        for coefficient, scale in each.parts(body):
            if index in (scale / below).free:
                require(finite, "the terms of a sum differ in their order")
                if any(is_unknown(a) and index in a.free for a in (scale / below).everywhere()):
                    require(each.trend(scale / below) == sg.NEGATIVE, "a term of a sum may not vanish")
                    total += self.remainder("vanishing")
                else:
                    total += self._by_end_terms(coefficient / divisor, scale / below, index, low, high)
            elif self.x in coefficient.free:
                total += self.remainder() * scale / below
            else:
                part = fixed_body(coefficient / divisor, index)
                total += gathered("sum" if whole else "integral", part, low, high, self.facts) * scale / below
        return self._exp(total) if atom.kind == "product" else total
