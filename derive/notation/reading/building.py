"""SymPy expressions that stay as they were written: nothing cancels, and no power is computed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import count

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from derive.core.errors import LimitError

MAX_BITS = 1_000_000

ARGUMENT = "<argument>"
"""What a prime differentiates by. No author can write this name, so no definition can mention it."""


class FamilyName(sp.Symbol):
    """The `rho` of `rho_i`, which no substitution for the symbol `rho` must touch."""


class Grid(sp.Function):
    """`Grid(columns, *entries)`: a matrix, held so that it can stand in an ordered product."""


class Determinant(sp.Function):
    """Of something that may yet turn out to be a `Grid`."""


def add(*terms: sp.Expr) -> sp.Expr:
    return sp.Add(*terms, evaluate=False)


def multiply(*factors: sp.Expr) -> sp.Expr:
    return sp.Mul(*factors, evaluate=False)


def negative(term: sp.Expr) -> sp.Expr:
    return -term if term.is_Number else multiply(sp.S.NegativeOne, term)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    return sp.exp(exponent, evaluate=False) if base is sp.E else sp.Pow(base, exponent, evaluate=False)


def quotient(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
    if top.is_Rational and bottom.is_Rational and bottom != 0:
        return top / bottom
    return multiply(top, sp.Pow(bottom, -1, evaluate=False))


def over_range(operator: type, body: sp.Expr, *limits: Sequence[sp.Expr]) -> sp.Expr:
    """A sum, product or integral. SymPy's constructors would merge nested ones and multiply out the body."""
    for bounds in limits:
        body = sp.Expr.__new__(operator, body, sp.Tuple(*bounds))
        body.is_commutative = True
    return body


def rebuilt(expr: sp.Basic, args: Sequence[sp.Basic]) -> sp.Basic:
    """The same operation on other arguments."""
    if all(new is old for new, old in zip(args, expr.args, strict=True)):
        return expr
    if isinstance(expr, ExprWithLimits):
        return over_range(expr.func, *args)
    if isinstance(expr, sp.Indexed):
        return sp.Indexed(args[0], *map(evaluated, args[1:]))
    if isinstance(expr, AppliedUndef):
        return expr.func(*map(evaluated, args))
    held = sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Rel | sp.Min | sp.Max | sp.Derivative | sp.Contains
    return expr.func(*args, evaluate=False) if isinstance(expr, held) else expr.func(*args)


def transformed(expr: sp.Basic, change: Callable[[sp.Basic], sp.Basic]) -> sp.Basic:
    """The expression with `change` applied to every part, from the leaves up."""
    if isinstance(expr, sp.IndexedBase):
        return change(expr)
    return change(rebuilt(expr, [transformed(arg, change) for arg in expr.args]))


def evaluated(expr: sp.Basic) -> sp.Basic:
    """The expression as SymPy's own arithmetic would have built it."""
    if not expr.args or isinstance(expr, sp.IndexedBase):
        return expr
    args = [evaluated(arg) for arg in expr.args]
    if (
        isinstance(expr, sp.Pow | sp.factorial | sp.factorial2 | sp.gamma | sp.binomial)
        and args[-1].is_Rational
    ):
        size = sum(
            abs(number.p).bit_length() + number.q.bit_length() - 2 for number in args[0].atoms(sp.Rational)
        )
        if abs(args[-1]) * size > MAX_BITS:
            raise LimitError("a number in the formula is too large to write out", fix="Use a smaller one.")
    return expr.func(*args, evaluate=False) if isinstance(expr, sp.Rel) else expr.func(*args)


def binding(expr: sp.Basic) -> tuple[sp.Basic, sp.Basic, tuple[sp.Basic, ...]] | None:
    """The body, variable and other arguments of an operation that binds one variable."""
    if isinstance(expr, ExprWithLimits):
        variable, *bounds = expr.limits[-1]
        return over_range(expr.func, expr.function, *expr.limits[:-1]), variable, tuple(bounds)
    if isinstance(expr, sp.Limit):
        return expr.args[0], expr.args[1], (expr.args[2],)
    if isinstance(expr, sp.Subs):
        body = expr.expr if len(expr.point) == 1 else sp.Subs(expr.expr, expr.variables[:-1], expr.point[:-1])
        return body, expr.variables[-1], (expr.point[-1],)
    return None


def rebound(expr: sp.Basic, body: sp.Basic, variable: sp.Basic, others: Sequence[sp.Basic]) -> sp.Basic:
    """The inverse of `binding`."""
    if isinstance(expr, ExprWithLimits):
        return over_range(expr.func, body, (variable, *others))
    if isinstance(expr, sp.Limit):
        return sp.Limit(body, variable, others[0], expr.args[3])
    return sp.Subs(body, variable, others[0])


def free(expr: sp.Basic) -> set[sp.Symbol]:
    """The free symbols, without the names of families."""
    return set(_free(expr))


@lru_cache(maxsize=2**14)
def _free(expr: sp.Basic) -> frozenset[sp.Symbol]:
    if isinstance(expr, sp.Symbol):
        return frozenset([expr])
    if isinstance(expr, sp.IndexedBase):
        return frozenset()
    if (bound := binding(expr)) and bound[2]:
        return (_free(bound[0]) - {bound[1]}).union(*map(_free, bound[2]))
    return frozenset().union(*map(_free, expr.args))


def conjuncts(condition: sp.Basic) -> tuple[sp.Basic, ...]:
    """The parts of an `And`, in an order that does not depend on hashing as that of `make_args` does."""
    return condition.args if isinstance(condition, sp.And) else (condition,)


def fresh(like: sp.Basic, taken: Iterable[sp.Basic]) -> sp.Symbol:
    """A primed twin of a variable that differs from all those taken."""
    names = {str(symbol) for symbol in taken}
    stem = like.name if isinstance(like, sp.Symbol) else "u"
    name = next(name for primes in count(1) if (name := stem + "'" * primes) not in names)
    return sp.Symbol(name, real=like.is_real)


def substitute(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """Put values for free symbols, all at once and without capture."""
    if expr in values:
        return values[expr]
    if not values or not expr.args or isinstance(expr, sp.IndexedBase):
        return expr
    if (bound := binding(expr)) and bound[2]:
        body, variable, others = bound
        inner = {old: new for old, new in values.items() if old != variable and body.has(old)}
        arriving = set().union(*map(free, inner.values()))
        if variable in arriving:
            inner[variable] = fresh(variable, arriving | body.atoms(sp.Symbol))
        points = [substitute(other, values) for other in others]
        return rebound(expr, substitute(body, inner), inner.get(variable, variable), points)
    if isinstance(expr, sp.Derivative):
        return _substitute_in_derivative(expr, values)
    return rebuilt(expr, [substitute(arg, values) for arg in expr.args])


def _substitute_in_derivative(expr: sp.Derivative, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """Differentiate first: in a variable of its own, if a value would replace or mention the present one."""
    values = {old: new for old, new in values.items() if old != new and expr.has(old)}
    arriving = set().union(*map(free, values.values()))
    taken = arriving | expr.atoms(sp.Symbol)
    renamed: dict[sp.Basic, sp.Basic] = {}
    for variable, _ in expr.variable_count:
        if variable.is_Symbol and (variable in values or variable in arriving) and variable not in renamed:
            renamed[variable] = fresh(variable, taken | set(renamed.values()))
    inner = {**values, **renamed}
    orders = [
        sp.Tuple(substitute(variable, inner), substitute(n, values)) for variable, n in expr.variable_count
    ]
    result = sp.Derivative(substitute(expr.expr, inner), *orders, evaluate=False)
    for old, new in renamed.items():
        result = sp.Subs(result, new, values.get(old, old))
    return result


def with_named_arguments(expr: sp.Basic) -> sp.Basic:
    """`f'(z)` as a derivative in z, and `f'(1)` with an ordinary letter for its argument."""

    def named(part: sp.Basic) -> sp.Basic:
        bound = binding(part)
        if not bound or not str(bound[1]).startswith(ARGUMENT):
            return part
        derivative, variable, (point,) = bound
        taken = derivative.atoms(sp.Symbol) | point.atoms(sp.Symbol)
        letters = (sp.Symbol(letter, real=variable.is_real) for letter in "zxuw")
        usable = point.is_Symbol and not derivative.has(point)
        name = point if usable else next((x for x in letters if x not in taken), fresh(sp.S.One, taken))
        renamed = transformed(derivative, lambda leaf: name if leaf == variable else leaf)
        return renamed if usable else rebound(part, renamed, name, [point])

    return transformed(expr, named) if expr.has(sp.Derivative) else expr


def at_point(body: sp.Expr, variable: sp.Basic, point: sp.Expr) -> sp.Expr:
    """The value at a point; at infinity, the limit."""
    if point in (sp.oo, -sp.oo):
        return sp.Limit(body, variable, point)
    return sp.Subs(body, variable, point)
