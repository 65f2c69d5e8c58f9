"""Methods that integrate."""

from contextlib import suppress

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.calculus import derivative, is_continuous
from derive.verify.kernel.errors import Rejected, require
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.limits import end_value, limit_at
from derive.verify.kernel.rules.registry import finite, method, require_equal
from derive.verify.kernel.substitution import checked, fixed_body, gathered, substitute
from derive.verify.kernel.terms import INFINITY, ZERO, Term
from derive.verify.kernel.variables import is_infinite


def _integrand(operation: Operation, facts: Facts) -> tuple[Atom, Facts, Term]:
    """The integrand, defined and continuous between ends that are in order."""
    if not is_infinite(operation.low) and not is_infinite(operation.high):
        facts.need(operation.high - operation.low, sg.NONNEGATIVE)
    x, inner = operation.scope(facts)
    body = operation.body(x.term, inner)
    require(is_continuous(body, x, inner), "an integrand may not be continuous")
    return x, inner, body


def _require_room(operation: Operation, facts: Facts) -> None:
    if not is_infinite(operation.low) and not is_infinite(operation.high):
        facts.need(operation.high - operation.low, sg.POSITIVE)


@method("integral")
def antiderivative(operation: Operation, facts: Facts, primitive: Term, proof: Step | None = None) -> Term:
    """The fundamental theorem of calculus, with limits at the ends."""
    x, inner, body = _integrand(operation, facts)
    require_equal(body, derivative(checked(primitive, inner), x, inner), inner, proof)
    if (
        not is_infinite(operation.low)
        and not is_infinite(operation.high)
        and is_continuous(primitive, x, facts)
    ):
        with suppress(Rejected):
            return substitute(primitive, {x: operation.high}, facts) - substitute(
                primitive, {x: operation.low}, facts
            )
    _require_room(operation, facts)
    return end_value(primitive, x, operation.high, -1, facts) - end_value(
        primitive, x, operation.low, 1, facts
    )


@method("integral")
def change_of_variable(
    operation: Operation, facts: Facts, old: Term, low: Term, high: Term, step: Step
) -> Term:
    """Put for the variable `old`, a strictly monotone function of a new one between `low` and `high`."""
    return finite(changed(operation, facts, old, low, high), step, facts)


def changed(operation: Operation, facts: Facts, old: Term, low: Term, high: Term) -> Operation:
    x, _, body = _integrand(operation, facts)
    new = operation.over(*(end if is_infinite(end) else checked(end, facts) for end in (low, high)))
    _require_room(new, facts)
    u, inner = new.scope(facts)
    slope = derivative(path := checked(old, inner), u, inner)
    require(sign := inner.sign(slope), "a change of variable may not be monotone")
    ends = [limit_at(fixed_body(old, u), end, side, facts) for end, side in ((new.low, 1), (new.high, -1))]
    require(
        ends[:: 1 if sign == sg.POSITIVE else -1] == [operation.low, operation.high], "the ends do not match"
    )
    return new.having(fixed_body(body, x)(path, inner) * (slope if sign == sg.POSITIVE else -slope), u)


@method("integral")
def gamma_integral(operation: Operation, facts: Facts, shape: Term, rate: Term) -> Term:
    """A multiple of `x^(shape - 1) exp(-rate x)`, over a part of the positive axis."""
    x, inner, body = _integrand(operation, facts)
    shape, rate = checked(shape, facts), checked(rate, facts)
    facts.need(shape, sg.POSITIVE)
    facts.need(rate, sg.POSITIVE)
    constant = _constant(
        body * functions.exp(rate * x.term) / functions.power(x.term, shape - 1, inner), x, facts
    )
    tails = [
        ZERO if end == INFINITY else upper_gamma(shape, rate * end, facts)
        for end in (operation.low, operation.high)
    ]
    return constant * (tails[0] - tails[1]) / functions.power(rate, shape, facts)


def upper_gamma(shape: Term, x: Term, facts: Facts) -> Term:
    """The integral of `t^(shape - 1) exp(-t)` from `x`, which is not negative, to infinity."""
    if not x:
        facts.need(shape, sg.POSITIVE)
        return functions.gamma(shape, facts)
    require(INFINITY.atom not in x.atoms, "the range is not on the positive axis")
    facts.need(x, sg.POSITIVE)
    if shape.is_whole and facts.shows(shape, sg.POSITIVE):

        def poisson(k: Term, inner: Facts) -> Term:
            return functions.power(x, k, inner) / functions.gamma(k + 1, inner)

        return (
            functions.gamma(shape, facts)
            * functions.exp(-x)
            * gathered("sum", poisson, ZERO, shape - 1, facts)
        )

    def density(t: Term, inner: Facts) -> Term:
        return functions.power(t, shape - 1, inner) * functions.exp(-t)

    return gathered("integral", density, x, INFINITY, facts)


@method("integral")
def beta_integral(operation: Operation, facts: Facts, a: Term, b: Term) -> Term:
    """A multiple of `(x - low)^(a - 1) (high - x)^(b - 1)`."""
    low, high = operation.low, operation.high
    require(not is_infinite(low) and not is_infinite(high), "the range is infinite")
    _require_room(operation, facts)
    x, inner, body = _integrand(operation, facts)
    a, b = checked(a, facts), checked(b, facts)
    facts.need(a, sg.POSITIVE)
    facts.need(b, sg.POSITIVE)
    density = functions.power(x.term - low, a - 1, inner) * functions.power(high - x.term, b - 1, inner)
    beta = functions.gamma(a, facts) * functions.gamma(b, facts) / functions.gamma(a + b, facts)
    return _constant(body / density, x, facts) * beta * functions.power(high - low, a + b - 1, facts)


def _constant(term: Term, x: Atom, facts: Facts) -> Term:
    require(x not in term.free, "the integrand is not of that form")
    return checked(term, facts)
