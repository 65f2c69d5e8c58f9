"""A gated ring as a Markov chain: the terminal times of a cycle, each a visit with its switchover.

Its functional equation, the moment equations that differentiating it gives, and the difference equation
that follows from those. Functions with a hat are logarithms of moment generating functions.
"""

from collections.abc import Sequence
from functools import cache

import sympy as sp

from derive.core.derivation import equation
from derive.core.errors import InternalError
from derive.core.symbols import Label

i, j, k, N = sp.symbols("i j k N")
RHO, NOISE, MEAN, COVARIANCE = (sp.IndexedBase(name) for name in ("rho", "t", "v", "V"))
NORMALISED = sp.IndexedBase(Label(r"\tilde{v}"))


def work(station: int | sp.Symbol) -> sp.FunctionClass:
    return sp.Function(rf"\hat{{\alpha}}_{{{station}}}")


def switchover(station: int | sp.Symbol) -> sp.FunctionClass:
    return sp.Function(rf"\hat{{\omega}}_{{{station}}}")


def functional_equation(size: int) -> list[sp.Basic]:
    """Average over the last terminal time given its cycle, then the one before, back to the first.

    Each leaves its cycle as the coefficient of G_n, and so adds G_n to the argument of every time in it.
    """
    own = list(sp.symbols(f"s_1:{size + 1}"))
    arguments, previous, definitions, switchovers = list(own), [sp.S.Zero] * size, [], []
    for n in reversed(range(size)):
        left = sp.Symbol(f"G_{n + 1}")
        definitions.append(equation(left, work(n + 1)(arguments[n])))
        switchovers.append(switchover(n + 1)(arguments[n]))
        arguments[:n] = [argument + left for argument in arguments[:n]]
        previous[n:] = [argument + left for argument in previous[n:]]
    joint = sp.Function(r"\hat{P}")
    return [*definitions, equation(joint(*own), sp.Add(*switchovers) + joint(*previous))]


def moment_equations(
    functional: Sequence[sp.Basic],
    works: Sequence[Sequence[sp.Expr]],
    switchovers: Sequence[Sequence[sp.Expr]],
) -> tuple[list[sp.Basic], list[sp.Basic]]:
    """Its first and second derivatives at 0, given each station's first two cumulants."""
    *definitions, balance = functional
    variables = balance.lhs.args
    inner = {definition.lhs: definition.rhs for definition in definitions}
    places = range(1, len(variables) + 1)
    known = {work(p): works[p - 1] for p in places} | {switchover(p): switchovers[p - 1] for p in places}

    @cache
    def derivatives(formula: sp.Expr) -> tuple[sp.Matrix, sp.Matrix]:
        """The gradient and the Hessian at 0, by the chain rule."""
        if formula in variables:
            return sp.Matrix([int(formula == x) for x in variables]), sp.zeros(len(variables))
        if formula in inner:
            return derivatives(inner[formula])
        gradients, hessians = zip(*map(derivatives, formula.args), strict=True)
        if formula.is_Add:
            first, second = sp.ones(len(gradients), 1), sp.zeros(len(gradients))
        elif formula.func in known:
            first, second = (sp.Matrix([value]) for value in known[formula.func])
        else:
            first = sp.Matrix([MEAN[p] for p in places])
            second = sp.Matrix([[COVARIANCE[min(p, q), max(p, q)] for q in places] for p in places])
        jacobian = sp.Matrix.hstack(*gradients)
        curvature = sum((x * h for x, h in zip(first, hessians, strict=True)), sp.zeros(len(variables)))
        return jacobian * first, jacobian * second * jacobian.T + curvature

    gradient, hessian = derivatives(balance.rhs)
    return (
        [equation(MEAN[p], gradient[p - 1]) for p in places],
        [equation(COVARIANCE[p, q], hessian[p - 1, q - 1]) for p in places for q in places if p <= q],
    )


def visit_by_visit() -> list[sp.Basic]:
    """The same second derivatives for any N, with visits numbered on for ever, per unit of mean cycle."""
    earlier = sp.Sum(COVARIANCE[i, k], (k, j - N, j - 1))
    cycle = sp.Sum(COVARIANCE[j, k], (k, j - N, j - 1))
    return [
        equation(COVARIANCE[i, j], RHO[j] * earlier, i < j),
        equation(COVARIANCE[j, j], RHO[j] * cycle + NOISE[j] * Label("E[C]")),
    ]


@cache
def difference_equation() -> list[sp.Basic]:
    """Subtract neighbouring moment equations, and eliminate the covariances that wrap around the ring."""
    return [_eliminated(j, j > i + 1), _eliminated(i + 1), _eliminated(i)]


def _eliminated(last: sp.Expr, *conditions: sp.Basic) -> sp.Basic:
    def v(m: sp.Expr, n: sp.Expr) -> sp.Expr:
        """Of visits m and n, in order. Both may be moved on by a cycle."""
        return NORMALISED[m + N, n + N] if n.has(N) else NORMALISED[m, n]

    def rho(m: sp.Expr) -> sp.Expr:
        return RHO[m.subs(N, 0)]

    def covariance(m: sp.Expr, n: sp.Expr) -> sp.Expr:
        return rho(m) * rho(n) * v(m, n) + (NOISE[m.subs(N, 0)] if m == n else 0)

    def shifted(m: sp.Expr, n: sp.Expr) -> sp.Expr:
        """The next cycle gains visit n and loses visit n - N, and so does its covariance with visit m."""
        return rho(m) * (v(m, n + 1) - v(m, n)) - covariance(m, n) + covariance(n - N, m)

    if last == i:
        # The same of the cycle's own variance.
        gained, lost = rho(i) * v(i, i), rho(i) * v(i - N, i)
        change = 2 * (gained - lost) + 2 * (covariance(i, i) - covariance(i - N, i))
        relations, wrapped = [shifted(i, i), v(i + 1, i + 1) - v(i, i) - change], [v(i - N, i)]
    else:
        relations = [shifted(i, last), shifted(i + 1, last), shifted(last - N, i)]
        wrapped = [v(last - N, i), v(last - N, i + 1)]
    result = relations.pop()
    for relation, unknown in zip(relations, wrapped, strict=True):
        # Not `diff`, which would ask whether other indices might equal these.
        slope = sp.expand(relation).coeff(unknown)
        result = result.xreplace({unknown: -relation.xreplace({unknown: 0}) / slope})
    result = sp.expand(result)
    result = sp.expand(result / result.coeff(v(i + 1, last + 1)))
    unknowns = [x for x in sorted(result.atoms(sp.Indexed), key=str) if x.base == NORMALISED]
    if any(x.has(N) for x in unknowns):
        raise InternalError("the difference equation still wraps around the ring")
    left = sp.Add(*(sp.factor(result.coeff(x)) * x for x in unknowns))
    return equation(left, -result.xreplace(dict.fromkeys(unknowns, 0)), *conditions)
