"""One station of a product-form network, taken alone: a birth-and-death chain.

`offered` is the arrival rate times the mean service time.
"""

from functools import cache

import sympy as sp

from derive.core.derivation import Derivation, equation
from derive.core.symbols import n
from derive.methods.fields import Element, Field

PRODUCT_FORM = "Product form (Jackson 1957; Baskett, Chandy, Muntz and Palacios 1975)"
LITTLE = "Little's law"
_MOST_SERVERS_SHOWN = 4


@cache
def mean_number(offered: sp.Expr, servers: int | None) -> sp.Expr:
    """`servers` is None where there is one for everyone."""
    if servers is None:
        # The weights are then the terms of exp(a), and their mean is a times its logarithmic derivative.
        a = sp.Dummy()
        return (a * sp.exp(a).diff(a) / sp.exp(a)).xreplace({a: offered})
    field = Field([offered])
    total, first_moment = _sums(field(offered), servers)
    return field.formula(first_moment / total)


def probability(offered: sp.Expr, servers: int, count: int) -> sp.Expr:
    """The chance that `count` customers are present."""
    field = Field([offered])
    load = field(offered)
    weight = _weights(load, min(count, servers))[-1] * (load / servers) ** max(count - servers, 0)
    return field.formula(weight / _sums(load, servers)[0])


def explain(derivation: Derivation, servers: int | None, offered: sp.Expr, number: sp.Expr) -> None:
    """Add the step that gives the mean `number` at such a station, in the symbol for its `offered` load."""
    p = sp.IndexedBase("p")
    busy = n if servers is None else 1 if servers == 1 else sp.Min(n, servers)
    mean = sp.Sum(n * p[n], (n, 0, sp.oo))
    formulas = [equation(busy * p[n], offered * p[n - 1], n >= 1), equation(number, mean)]
    if (servers or 0) <= _MOST_SERVERS_SHOWN:
        formulas.append(equation(mean, mean_number(offered, servers)))
    kind = (
        "a server for everyone" if servers is None else "one server" if servers == 1 else f"{servers} servers"
    )
    reason = f"With {kind}, the flows across the cut below n balance. Normalise, and take the mean."
    derivation.step(f"station.{servers or 'inf'}", reason, *formulas)


def _weights(offered: Element, servers: int) -> list[Element]:
    weights = [offered**0]
    for busy in range(1, servers + 1):
        weights.append(weights[-1] * offered / busy)
    return weights


def _sums(offered: Element, servers: int) -> tuple[Element, Element]:
    """Of the weights, and of the weights times n. Once every server is busy they are geometric."""
    *head, last = _weights(offered, servers)
    ratio = offered / servers
    tail = last / (1 - ratio)
    first_moment = sum(count * weight for count, weight in enumerate(head))
    return sum(head) + tail, first_moment + tail * (servers + ratio / (1 - ratio))
