"""Methods that sum: telescoping, and the standard series."""

from flint import fmpq

from derive.verify.kernel import functions
from derive.verify.kernel import signs as sg
from derive.verify.kernel.calculus import is_continuous
from derive.verify.kernel.errors import Rejected, require
from derive.verify.kernel.evidence import Operation, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.limits import approach, end_value, require_bounded
from derive.verify.kernel.rules.registry import method, require_equal, require_forwards
from derive.verify.kernel.substitution import checked, gathered, substitute
from derive.verify.kernel.terms import HALF, INFINITY, ONE, PI, Term, multiplied, number
from derive.verify.kernel.variables import is_infinite

MAX_ZETA = 40


@method("sum", "product")
def telescope(operation: Operation, facts: Facts, partial: Term, proof: Step | None = None) -> Term:
    """The term at k is `partial(k + 1)` less `partial(k)`; in a product, over it."""
    require_forwards(operation, facts)
    require(not is_infinite(operation.low), "a series has no first term")
    k, inner = operation.scope(facts)
    here, after = checked(partial, inner), substitute(partial, {k: k.term + 1}, inner)
    change = after - here if operation.kind == "sum" else functions.divide(after, here, inner)
    require_equal(operation.body(k.term, inner), change, inner, proof)
    first = substitute(partial, {k: operation.low}, facts)
    if is_infinite(operation.high):
        last = end_value(partial, k, INFINITY, 1, facts)
    else:
        last = substitute(partial, {k: operation.high + 1}, facts)
    return last - first if operation.kind == "sum" else functions.divide(last, first, facts)


@method("sum")
def standard_series(operation: Operation, facts: Facts, name: str, *parameters: Term) -> Term:
    """A series from the table, known by the ratio of each term to the one before."""
    low, high = operation.low, operation.high
    require(not is_infinite(low), "a series has no first term")
    arguments = [checked(parameter, facts) for parameter in parameters]
    k, inner = facts.between(low, high if is_infinite(high) else high - 1, whole=True)
    if is_infinite(high):
        (above, below), value = ratio(name, k.term - low, *arguments), _infinite(name, facts, *arguments)
    else:
        facts.need(high - low, sg.NONNEGATIVE)
        arguments = [high - low, *arguments]
        (above, below), value = ratio(name, k.term - low, *arguments), _finite(name, facts, *arguments)
    inner.need(below, sg.NONZERO)
    require_equal(operation.body(k.term + 1, inner) * below, operation.body(k.term, inner) * above, inner)
    return operation.body(low, facts) * value


def ratio(name: str, j: Term, *parameters: Term) -> tuple[Term, Term]:
    """Term j + 1 of a standard series over term j, as a numerator and a denominator. Term 0 is 1."""
    match name, parameters:
        case "exponential", (x,):
            return x, j + 1
        case "binomial", (a, x):
            return (j + a) * x, j + 1
        case "logarithm", (x,):
            return (j + 1) * x, j + 2
        case "inverse tangent", (x,):
            return (2 * j + 1) * x, 2 * j + 3
        case "cosine", (x,):
            return x, (2 * j + 1) * (2 * j + 2)
        case "sine", (x,):
            return x, (2 * j + 2) * (2 * j + 3)
        case "zeta", (p, sign, start) if p.integer:
            return sign * (j + start) ** p.integer, (j + start + 1) ** p.integer
        case "binomial theorem", (n, x):
            return (n - j) * x, j + 1
        case "Vandermonde", (n, b, c):
            return (j - n) * (j + b), (j + 1) * (j + c)
    raise Rejected(f"no series is called {name}")


def _finite(name: str, facts: Facts, n: Term, *parameters: Term) -> Term:
    def rising(start: Term) -> Term:
        return gathered("product", lambda i, _: start + i, number(0), n - 1, facts)

    match name, parameters:
        case "binomial theorem", (x,):
            return functions.power(1 + x, n, facts)
        case "Vandermonde", (b, c):
            return functions.divide(rising(c - b), rising(c), facts)
    raise Rejected(f"{name} is not a finite sum")


def _infinite(name: str, facts: Facts, *parameters: Term) -> Term:
    def need_disc(x: Term, left: int, right: int) -> None:
        facts.need(1 - x, right)
        facts.need(1 + x, left)

    match name, parameters:
        case "exponential", (x,):
            return functions.exp(x)
        case "binomial", (a, x):
            edge = sg.NONNEGATIVE if facts.shows(a, sg.NEGATIVE) else sg.POSITIVE
            need_disc(x, edge, edge)
            return functions.power(1 - x, -a, facts)
        case "logarithm", (x,):
            need_disc(x, sg.NONNEGATIVE, sg.POSITIVE)
            return functions.divide(-functions.log(1 - x, facts), x, facts)
        case "inverse tangent" | "cosine" | "sine", (x,):
            positive = functions.decided(x, sg.NONNEGATIVE, facts)
            y = functions.power(x if positive else -x, number(HALF), facts)
            if name == "cosine":
                return (
                    (functions.exp(y) + functions.exp(-y)) / 2 if positive else functions.elementary("cos", y)
                )
            if name == "sine":
                top = (
                    (functions.exp(y) - functions.exp(-y)) / 2 if positive else functions.elementary("sin", y)
                )
                return functions.divide(top, y, facts)
            need_disc(x, sg.NONNEGATIVE, sg.POSITIVE)
            top = functions.log((1 + y) / (1 - y), facts) / 2 if positive else functions.elementary("atan", y)
            return functions.divide(top, y, facts)
        case "zeta", (p, sign, start) if p.integer and (sign, start) in ((1, 1), (-1, 1), (1, HALF)):
            halves = {(ONE, ONE): 0, (-ONE, ONE): 2}.get((sign, start), 1)
            return zeta(p.integer) * (1 - fmpq(halves, 2**p.integer))
    raise Rejected(f"{name} is not an infinite series")


def zeta(p: int) -> Term:
    require(0 < p <= MAX_ZETA and p % 2 == 0, "zeta is known at even numbers only")
    return abs(fmpq.bernoulli(p)) * (2 * PI) ** p / (2 * multiplied(number(i + 1) for i in range(p)))


@method("sum", "integral")
def diverges(operation: Operation, facts: Facts) -> Term:
    """The terms are at last positive, and no smaller than a multiple of 1/x."""
    require(operation.high == INFINITY and not is_infinite(operation.low), "the range is not a ray")
    whole = operation.kind == "sum"
    variable, inner = facts.between(operation.low, INFINITY, whole=whole)
    body = operation.body(variable.term, inner)
    require(whole or is_continuous(body, variable, inner), "an integrand may not be continuous")
    x, place, far = approach(INFINITY, 1, facts, whole=whole)
    far.need(term := substitute(body, {variable: place}, far), sg.POSITIVE)
    require_bounded(1 / (x.term * term), x, far)
    return INFINITY
