"""The expansion of an expression in which some variables stand for expansions."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import add, mul
from typing import TYPE_CHECKING

import sympy as sp
from flint import acb, arb, fmpq

from derive.verify.evaluation import functions
from derive.verify.evaluation.expansions import UNIT, Expansion, X, trend
from derive.verify.evaluation.structure import outermost, symbols_in, unrolled
from derive.verify.evaluation.values import (
    HALF,
    ONE,
    ZERO,
    UnknownError,
    ball,
    between,
    is_exact,
    is_whole,
    rational,
    whole,
)

if TYPE_CHECKING:
    from derive.verify.evaluation.evaluator import Bound, Evaluator

SYMBOLIC_WORK = 30_000
"""What a call on SymPy's summation, integration or limit is charged."""

_IN_SIMPLER_TERMS: dict[type, Callable[..., sp.Expr]] = {
    sp.factorial: lambda n: sp.gamma(n + 1, evaluate=False),
    sp.RisingFactorial: lambda x, n: sp.gamma(x + n) / sp.gamma(x),
    sp.FallingFactorial: lambda x, n: sp.gamma(x + 1) / sp.gamma(x - n + 1),
    sp.beta: lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    sp.sinh: lambda x: (sp.exp(x) - sp.exp(-x)) / 2,
    sp.cosh: lambda x: (sp.exp(x) + sp.exp(-x)) / 2,
    sp.tanh: lambda x: 1 - 2 / (sp.exp(2 * x) + 1),
    sp.erf: lambda x: 1 - sp.erfc(x, evaluate=False),
    sp.lowergamma: lambda s, x: sp.gamma(s) - sp.uppergamma(s, x, evaluate=False),
}


@dataclass(frozen=True)
class Expander:
    """Expands expressions in `variable`, which itself is `x`. Other symbols have their values."""

    evaluator: Evaluator
    variable: sp.Symbol
    x: Expansion
    bound: Bound

    def __call__(self, expr: sp.Basic) -> Expansion:
        if not self._varies(expr):
            return self.x.term(self._constant(expr))
        self.evaluator.spend(60 * self.x.length)
        if expr == self.variable:
            return self.x
        if isinstance(expr, sp.Add | sp.Mul):
            return reduce(add if expr.is_Add else mul, map(self, expr.args))
        if isinstance(expr, sp.Pow):
            return self._power(*expr.args)
        if isinstance(expr, sp.Sum | sp.Product | sp.Integral | sp.Derivative | sp.Subs):
            return self._operator(expr)
        if isinstance(expr, sp.Piecewise):
            for piece, condition in expr.args:
                if self._holds(condition):
                    return self(piece)
        if isinstance(expr, sp.binomial):
            return self._binomial(*expr.args)
        if type(expr) in _IN_SIMPLER_TERMS:
            return self(_IN_SIMPLER_TERMS[type(expr)](*expr.args))
        if type(expr) in functions.FUNCTIONS:
            return self._function(type(expr), *map(self, expr.args))
        raise UnknownError

    def _varies(self, expr: sp.Basic) -> bool:
        return self.variable in symbols_in(expr)

    def _constant(self, expr: sp.Basic) -> fmpq | acb:
        return self.evaluator.finite(expr, self.bound)

    def _holds(self, condition: sp.Basic) -> bool:
        if not self._varies(condition):
            return self.evaluator.holds(condition, self.bound)
        if isinstance(condition, sp.And | sp.Or):
            return (all if isinstance(condition, sp.And) else any)(map(self._holds, condition.args))
        if not condition.is_Relational:
            raise UnknownError
        return bool(condition.func((self(condition.lhs) - self(condition.rhs)).sign(), 0))

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Expansion:
        if base is sp.E:
            return self(exponent).exp()
        if self._varies(exponent):
            return self(base).to_the(self(exponent))
        return self(base).raised(self._constant(exponent))

    def _binomial(self, n: sp.Expr, k: sp.Expr) -> Expansion:
        top, bottom = self(n), self(k)
        for part in (bottom, top - bottom):
            scale, count = part.leading()
            if trend(scale) == 0 and is_whole(count) and 0 <= count <= 60:
                factors = (top.shifted(fmpq(-j)).scaled(fmpq(1, j + 1)) for j in range(whole(count)))
                return reduce(mul, factors, top.term(ONE))
        if self._varies(n):
            below = bottom.shifted(ONE).gamma() * (top - bottom).shifted(ONE).gamma()
            return top.shifted(ONE).gamma() * below.raised(-ONE)
        if is_whole(fixed := self._constant(n)) and fixed >= 0 and (bottom - top).sign() > 0:
            return top.term(ZERO) * top.term(-ONE).to_the(bottom)  # the power insists that k is whole
        return self((-1) ** k * sp.gamma(k - n) / sp.gamma(k + 1) / sp.gamma(-n, evaluate=False))

    def _function(self, kind: type, *arguments: Expansion) -> Expansion:
        z = arguments[-1]
        if kind is sp.exp:
            return z.exp()
        if kind is sp.log:
            return reduce(lambda a, b: a * b.raised(-ONE), (argument.log() for argument in arguments))
        if kind is sp.Abs:
            return z.scaled(fmpq(z.sign()))
        if kind in (sp.Min, sp.Max):
            side = 1 if kind is sp.Max else -1
            return reduce(lambda best, other: other if (other - best).sign() == side else best, arguments)
        if kind is sp.sign:
            return z.term(fmpq(z.sign()))
        if kind is sp.Heaviside:
            return z.term(functions.FUNCTIONS[kind](fmpq(arguments[0].sign())))
        if all(trend(argument.leading()[0]) <= 0 for argument in arguments):
            return self._bounded(kind, arguments)
        if kind in (sp.floor, sp.ceiling):
            return z.shifted(between(ZERO, ONE if kind is sp.ceiling else -ONE))
        if kind in (sp.sin, sp.cos):
            return z.term(between(-ONE, ONE))
        if z.sign() > 0:
            return self._of_large(kind, *arguments)
        raise UnknownError

    def _bounded(self, kind: type, arguments: tuple[Expansion, ...]) -> Expansion:
        z = arguments[0]
        if kind is sp.sin and trend(z.leading()[0]) < 0:
            return z * (z * z).scaled(between(ZERO, fmpq(-1, 6))).shifted(ONE)
        if kind is sp.gamma and trend(z.leading()[0]) < 0:
            return z.raised(-ONE).scaled(functions.gamma(1 + z.range()))
        return z.term(functions.FUNCTIONS[kind](*(argument.range() for argument in arguments)))

    def _of_large(self, kind: type, *arguments: Expansion) -> Expansion:
        z, up_to_one = arguments[-1], between(ZERO, ONE)
        if kind is sp.gamma:
            return z.gamma()
        if kind is sp.harmonic and len(arguments) == 1:
            rest = z.raised(-ONE).scaled(HALF) - z.raised(fmpq(-2)).scaled(up_to_one / 12)
            return z.log().shifted(acb(arb.const_euler())) + rest
        if kind is sp.erfc:
            return (z * z).scaled(-ONE).exp().scaled(up_to_one)
        if kind is sp.atan:
            return z.raised(-ONE).scaled(-up_to_one).shifted(acb.pi() / 2)
        if kind is sp.uppergamma:
            s = arguments[0].range()
            # Between 0 and 2 z^(s-1) e^-z, once z is past 2(s-1).
            if z.shifted(2 - 2 * s).sign() > 0:
                return (z.raised(s - 1) * z.scaled(-ONE).exp()).scaled(2 * up_to_one)
        raise UnknownError

    def _operator(self, expr: sp.Expr) -> Expansion:
        """A sum, integral or derivative that depends on the variable."""
        if isinstance(expr, sp.Sum | sp.Product):
            body, (index, *ends) = outermost(expr)
            if not self._varies(sp.Tuple(*ends)) and not expr.limits[-1].has(sp.oo):
                low, high = (whole(self._constant(end)) for end in ends)
                parts = (self._inside(index, fmpq(k))(body) for k in range(low, high + 1))
                adding = isinstance(expr, sp.Sum)
                return reduce(add if adding else mul, parts, self.x.term(ZERO if adding else ONE))
        if isinstance(expr, sp.Sum):
            with suppress(UnknownError):
                return self._partial_sum(expr)
        return self(closed_form(self.evaluator, expr, self.variable, self.bound))

    def _partial_sum(self, expr: sp.Sum) -> Expansion:
        """The start or the rest of a series whose terms fall at least geometrically."""
        body, (index, low, high) = outermost(expr)
        is_rest = high == sp.oo
        first_left = self(low) if is_rest else self(high).shifted(ONE)
        steps_by_one = first_left.terms[:1] == ((X, ONE),) and all(
            scale == UNIT and is_whole(c) for scale, c in first_left.terms[1:]
        )
        if self._varies(body) or not steps_by_one or (not is_rest and self._varies(low)):
            raise UnknownError
        scale, coefficient = Expander(self.evaluator, index, first_left, self.bound)(body).leading()
        if not (slope := scale.slope(self.x.start)) < 0:
            raise UnknownError
        most = acb(1 / (1 - slope.exp()))
        rest = self.x.term(coefficient * between(ONE if scale.ratio > 0 else -most, most), scale)
        if is_rest:
            return rest
        if (first_left - self(low)).sign() < 0:
            raise UnknownError
        return self.x.term(self._constant(sp.Sum(body, (index, low, sp.oo)))) - rest

    def _inside(self, index: sp.Symbol, value: fmpq) -> Expander:
        return Expander(self.evaluator, self.variable, self.x, {**self.bound, index: value})


def with_values(
    evaluator: Evaluator, expr: sp.Basic, keep: sp.Symbol, twin: sp.Symbol, bound: Bound
) -> sp.Basic:
    """The expression as a function of one variable alone, which is renamed."""
    values = {symbol: evaluator.finite(symbol, bound) for symbol in sp.ordered(symbols_in(expr) - {keep})}
    if not all(map(is_exact, values.values())):
        raise UnknownError
    result = unrolled(expr, {symbol: rational(value) for symbol, value in values.items()} | {keep: twin})
    members = [member for member in sp.ordered(result.atoms(sp.Indexed)) if not symbols_in(member)]
    known = {member: evaluator.finite(member, {}) for member in members}
    return result.xreplace({member: rational(value) for member, value in known.items() if is_exact(value)})


_POSITIVE = sp.Dummy("x", positive=True)
_COUNT = sp.Dummy("n", positive=True, integer=True)


def closed_form(evaluator: Evaluator, expr: sp.Expr, variable: sp.Symbol, bound: Bound) -> sp.Expr:
    """SymPy's closed form for an inner sum or integral, once its values have matched our own."""
    twin = _COUNT if isinstance(expr, sp.Sum | sp.Product) else _POSITIVE
    specific = with_values(evaluator, expr, variable, twin, bound)
    if (key := (expr, specific.xreplace(_canonical_dummies(specific)))) not in evaluator.closed_forms:
        evaluator.closed_forms[key] = None
        evaluator.spend(SYMBOLIC_WORK)
        closed = _worked_out(key[1]).xreplace({twin: variable})
        places = [{**bound, variable: fmpq(place)} for place in (7, 12)]
        if all(ball(evaluator.finite(closed - expr, place)).contains(0) for place in places):
            evaluator.closed_forms[key] = closed
    if evaluator.closed_forms[key] is None:
        raise UnknownError
    return evaluator.closed_forms[key]


def _canonical_dummies(expr: sp.Basic) -> dict[sp.Dummy, sp.Symbol]:
    dummies = sorted(expr.atoms(sp.Dummy) - {_POSITIVE, _COUNT}, key=lambda dummy: dummy.dummy_index)
    return {dummy: sp.Symbol(f"#{n}", **dummy.assumptions0) for n, dummy in enumerate(dummies)}


@lru_cache(maxsize=2**8)
def _worked_out(expr: sp.Expr) -> sp.Expr:
    try:
        closed = expr.doit()
    except (NotImplementedError, ValueError, TypeError, sp.PolynomialError):
        raise UnknownError from None
    if closed.has(sp.Sum, sp.Product, sp.Integral, sp.Derivative, sp.Subs):
        raise UnknownError
    return closed
