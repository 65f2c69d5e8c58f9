"""Distributions of times and of counts per slot. Each knows its moments and its transform."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from derive.core.errors import InputError, UnavailableError
from derive.notation.arithmetic import FUNCTIONS, canonical_name
from derive.systems.table import Table


class Distribution:
    def lst(self, s: sp.Expr) -> sp.Expr:
        """E[exp(-sX)]."""
        raise NotImplementedError

    def pgf(self, z: sp.Expr) -> sp.Expr:
        """E[z^X], for a count."""
        return self.lst(-sp.log(z))

    def moment(self, order: int) -> sp.Expr:
        """E[X^order]."""
        return _moment_from_transform(self, order)

    @property
    def mean(self) -> sp.Expr:
        return self.moment(1)

    @property
    def variance(self) -> sp.Expr:
        return self.moment(2) - self.mean**2


@lru_cache(maxsize=1024)
def _moment_from_transform(distribution: Distribution, order: int) -> sp.Expr:
    s = sp.Dummy("s")
    return sp.factor((-1) ** order * distribution.lst(s).diff(s, order).subs(s, 0))


@dataclass(frozen=True)
class Exponential(Distribution):
    rate: sp.Expr

    def lst(self, s: sp.Expr) -> sp.Expr:
        return self.rate / (self.rate + s)

    def moment(self, order: int) -> sp.Expr:
        return sp.factorial(order) / self.rate**order


@dataclass(frozen=True)
class Deterministic(Distribution):
    value: sp.Expr

    def lst(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(-s * self.value)

    def moment(self, order: int) -> sp.Expr:
        return self.value**order


@dataclass(frozen=True)
class Gamma(Distribution):
    """Erlang's distribution too, when the shape is whole."""

    shape: sp.Expr
    rate: sp.Expr

    def lst(self, s: sp.Expr) -> sp.Expr:
        return (self.rate / (self.rate + s)) ** self.shape

    def moment(self, order: int) -> sp.Expr:
        return sp.Mul(*(self.shape + k for k in range(order))) / self.rate**order


@dataclass(frozen=True)
class Uniform(Distribution):
    low: sp.Expr
    high: sp.Expr

    def lst(self, s: sp.Expr) -> sp.Expr:
        if s == 0:
            return sp.S.One
        return (sp.exp(-s * self.low) - sp.exp(-s * self.high)) / (s * (self.high - self.low))

    def moment(self, order: int) -> sp.Expr:
        return sp.Add(*(self.low**k * self.high ** (order - k) for k in range(order + 1))) / (order + 1)


@dataclass(frozen=True)
class Mixture(Distribution):
    parts: tuple[tuple[sp.Expr, Distribution], ...]

    def lst(self, s: sp.Expr) -> sp.Expr:
        return sp.Add(*(weight * part.lst(s) for weight, part in self.parts))

    def moment(self, order: int) -> sp.Expr:
        return sp.Add(*(weight * part.moment(order) for weight, part in self.parts))


@dataclass(frozen=True)
class Coxian(Distribution):
    """Exponential stages; after stage k the next follows with probability `onward[k]`."""

    rates: tuple[sp.Expr, ...]
    onward: tuple[sp.Expr, ...]

    def lst(self, s: sp.Expr) -> sp.Expr:
        rest = sp.S.One
        for rate, onward in zip(reversed(self.rates), reversed((*self.onward, 0)), strict=True):
            rest = rate / (rate + s) * (1 - onward + onward * rest)
        return rest

    def moment(self, order: int) -> sp.Expr:
        # Each stage adds an exponential time to the moments of what follows it.
        rest = [sp.S.One] + [sp.S.Zero] * order
        for rate, onward in zip(reversed(self.rates), reversed((*self.onward, 0)), strict=True):
            following, rest = rest, [sp.S.One]
            for k in range(1, order + 1):
                rest.append(sp.expand(k * rest[-1] / rate + onward * following[k]))
        return sp.factor(rest[order])


@dataclass(frozen=True)
class Moments(Distribution):
    """A distribution known only by its first moments."""

    known: tuple[sp.Expr, ...]

    def lst(self, s: sp.Expr) -> sp.Expr:
        raise UnavailableError("moments(...) gives no transform", fix="Name a distribution, such as gamma.")

    def moment(self, order: int) -> sp.Expr:
        if order > len(self.known):
            raise UnavailableError(
                f"this needs moment {order} of a distribution", fix="Add it to moments(...)."
            )
        return (sp.S.One, *self.known)[order]


@dataclass(frozen=True)
class Bernoulli(Distribution):
    p: sp.Expr

    def lst(self, s: sp.Expr) -> sp.Expr:
        return 1 - self.p + self.p * sp.exp(-s)

    def moment(self, order: int) -> sp.Expr:
        return self.p if order else sp.S.One


@dataclass(frozen=True)
class Poisson(Distribution):
    a: sp.Expr

    def lst(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(self.a * (sp.exp(-s) - 1))

    def moment(self, order: int) -> sp.Expr:
        return sp.Add(*(stirling(order, k) * self.a**k for k in range(order + 1)))


@dataclass(frozen=True)
class Geometric(Distribution):
    """Failures before the first success: 0, 1, 2, ... with probabilities p (1 - p)^k."""

    p: sp.Expr

    def lst(self, s: sp.Expr) -> sp.Expr:
        return self.p / (1 - (1 - self.p) * sp.exp(-s))


# `exp(x)` is a distribution where one is wanted, and e^x where a number is. It is this until we know which.
_EXP = sp.Function("exp")


def read_distribution(table: Table, key: str, default: str | None = None) -> Distribution:
    """The distribution under the key, such as `exp(2)` or `mix(1/2, det(1), 1/2, exp(mu))`."""
    written = table.raw(key) if default is None else table.raw(key, default)
    name = canonical_name(written) if isinstance(written, str) else None
    if name in table.symbols.values and name != key:
        table.symbols.used.add(name)
        written = table.symbols.values[name]
    functions = {**FUNCTIONS, **{form: partial(_build, table, form) for form in _FORMS}, "exp": _EXP}
    with table.blame(key):
        return _as_distribution(table, table.symbols.read(written, functions=functions))


def _as_distribution(table: Table, found: Any) -> Distribution:
    if isinstance(found, _EXP):
        return _build(table, "exp", *found.args)
    if not isinstance(found, Distribution):
        fix = "Write det(value) for a constant, exp(rate), or another that `derive models kendall` lists."
        raise InputError(f"{found} is not a distribution", fix=fix)
    return found


def _build(table: Table, form: str, *arguments: Any) -> Distribution:
    usage, least, most, build = _FORMS[form]
    if not least <= len(arguments) <= most:
        raise InputError(f"{form} has the wrong number of arguments", fix=f"Write {usage}.")
    read = []
    for index, argument in enumerate(arguments):
        wants_distribution = form == "mix" and index % 2 == 1
        if wants_distribution and isinstance(argument, Distribution | _EXP):
            read.append(_as_distribution(table, argument))
        elif not wants_distribution and isinstance(argument, sp.Expr):
            read.append(argument.replace(_EXP, sp.exp))
        else:
            wanted = "a distribution" if wants_distribution else "a number"
            raise InputError(f"argument {index + 1} of {form} must be {wanted}", fix=f"Write {usage}.")
    return build(table, *read)


def _uniform(table: Table, low: sp.Expr, high: sp.Expr) -> Distribution:
    table.hold(high - table.hold(low, "nonnegative", "a"), "positive", "b - a")
    return Uniform(low, high)


def _mixture(table: Table, *arguments: Any) -> Distribution:
    weights, parts = arguments[::2], arguments[1::2]
    if len(weights) != len(parts):
        raise InputError(
            "mix takes pairs of a probability and a distribution", fix=f"Write {_FORMS['mix'][0]}."
        )
    total = sp.cancel(sp.Add(*(table.hold(weight, "probability", "a weight") for weight in weights)))
    if total != 1:
        raise InputError(
            f"the weights of mix add up to {total}", fix="Make them add up to 1, as in p and 1 - p."
        )
    return Mixture(tuple(zip(weights, parts, strict=True)))


def _coxian(table: Table, *arguments: sp.Expr) -> Distribution:
    if len(arguments) % 2 == 0:
        raise InputError("coxian ends with the last stage's rate", fix=f"Write {_FORMS['coxian'][0]}.")
    return Coxian(
        tuple(table.hold(rate, "positive", "a stage's rate") for rate in arguments[::2]),
        tuple(table.hold(p, "probability", "the chance of going on") for p in arguments[1::2]),
    )


def _moments(table: Table, *known: sp.Expr) -> Distribution:
    for moment in known:
        table.hold(moment, "nonnegative" if moment == 0 else "positive", "a moment")
    for name, slack in _moment_inequalities((sp.S.One, *known)):
        table.hold(slack, "nonnegative", name)
    return Moments(known)


def _moment_inequalities(m: tuple[sp.Expr, ...]) -> Iterator[tuple[str, sp.Expr]]:
    """Cauchy and Schwarz: no distribution of a time has moments that break these."""
    for k in range(1, len(m) - 1):
        yield f"m{k + 1}{f'*m{k - 1}' if k > 1 else ''} - m{k}^2", m[k + 1] * m[k - 1] - m[k] ** 2


_MANY = 1000
_FORMS: dict[str, tuple[str, int, int, Callable[..., Distribution]]] = {
    "exp": ("exp(rate)", 1, 1, lambda t, rate: Exponential(t.hold(rate, "positive", "the rate"))),
    "det": ("det(value)", 1, 1, lambda t, value: Deterministic(t.hold(value, "nonnegative", "the value"))),
    "erlang": (
        "erlang(k, rate)",
        2,
        2,
        lambda t, k, rate: Gamma(t.hold(k, "positive count", "k"), t.hold(rate, "positive", "the rate")),
    ),
    "gamma": (
        "gamma(shape, rate)",
        2,
        2,
        lambda t, k, rate: Gamma(t.hold(k, "positive", "the shape"), t.hold(rate, "positive", "the rate")),
    ),
    "uniform": ("uniform(a, b)", 2, 2, _uniform),
    "mix": ("mix(p1, d1, p2, d2, ...)", 2, _MANY, _mixture),
    "coxian": ("coxian(rate1, p1, rate2, ..., last rate)", 1, _MANY, _coxian),
    "moments": ("moments(m1, m2, ...)", 1, _MANY, _moments),
    "bernoulli": ("bernoulli(p)", 1, 1, lambda t, p: Bernoulli(t.hold(p, "probability", "p"))),
    "poisson": ("poisson(a)", 1, 1, lambda t, a: Poisson(t.hold(a, "nonnegative", "a"))),
    "geometric": (
        "geometric(p)",
        1,
        1,
        lambda t, p: Geometric(t.hold(t.hold(p, "positive", "p"), "probability", "p")),
    ),
}
