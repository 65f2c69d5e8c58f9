"""How a proof is described. Nothing here bears on whether it is right."""

from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.core.symbols import BigO, LittleO
from derive.verify.goal import ForEvery, Goal
from derive.verify.kernel.evidence import Cases, Step

TERMWISE = r"\text{the series and integrals of unknown terms converge, and may be taken term by term}"
SMOOTH = r"\text{the functions that have no definition are smooth}"

_PHRASES = {
    "split": "splitting the range",
    "reindex": "a change of index",
    "exchange": "exchanging the order of summation or integration",
    "differences": "differences in a parameter",
    "telescope": "telescoping",
    "diverges": "comparison with the harmonic series",
    "antiderivative": "an antiderivative",
    "change_of_variable": "a change of variable",
    "gamma_integral": "the gamma integral",
    "beta_integral": "the beta integral",
    "expansion": "expansion about the limit point",
    "derivatives": "induction on the order of the derivative",
    "cases": "cases",
    "logarithms": "taking logarithms",
    "exponentials": "taking exponentials",
    "partial_limit": "the limit of partial sums or products",
    "eliminate": "substitution",
    "subtract": "combining equations",
    "tangent": "the tangent to the logarithm",
    "termwise": "comparison term by term",
    "monotone": "the mean value theorem",
}
_FINITE_SUMS = {"binomial theorem": "the binomial theorem", "Vandermonde": "Vandermonde's identity"}


def leans_on_smoothness(goal: Goal) -> bool:
    """Whether an unknown function is inside a limit, an order claim or a differentiated integral."""
    sides = sp.Tuple(goal.lhs, goal.rhs)
    moving = [(limit.args[0], limit.args[1]) for limit in sides.atoms(sp.Limit)]
    moving += [(sides, order.args[1]) for order in sides.atoms(BigO, LittleO)]
    derivatives = sides.atoms(sp.Derivative)
    moving += [(part, part.variables[0]) for each in derivatives for part in each.atoms(sp.Integral)]
    return any(call.has(variable) for part, variable in moving for call in part.atoms(AppliedUndef))


def method_of(goal: Goal, proof: Cases | Step, methods: list[tuple[str, Step]]) -> str:
    sides = sp.Tuple(goal.lhs, goal.rhs)
    phrases = ["the premises"] if goal.premises else []
    phrases += ["differentiation"] if sides.has(sp.Derivative) else []
    phrases += (
        [_PHRASES["expansion"]]
        if any(f.func.__name__.endswith("O") for f in sides.atoms(sp.Function))
        else []
    )
    for kind, step in methods:
        phrases += [f"the algebra of {kind}s"] if step.rule == "keep" else _phrases(step)
    phrases += _phrases(proof)
    phrases.append("exact algebra" if goal.relation == "=" else "exact reasoning on signs")
    *others, last = dict.fromkeys(phrases)
    return f"{', '.join(others)} and {last}" if others else last


def _phrases(part: object) -> Iterator[str]:
    if isinstance(part, Cases):
        yield "cases"
        yield from _phrases((part.inside, part.outside))
    elif isinstance(part, tuple):
        yield from (phrase for each in part for phrase in _phrases(each))
    elif isinstance(part, Step):
        if part.rule == "induction":
            yield f"induction on {part.args[0].name}" if part.args[0].name[0] != "#" else "induction"
        elif part.rule == "standard_series":
            yield _FINITE_SUMS.get(part.args[0], f"the {part.args[0]} series")
        elif part.rule == "instance" and part.args[3:]:
            yield "differentiation"
        elif part.rule in _PHRASES:
            yield _PHRASES[part.rule]
        yield from _phrases(part.args + part.then)


def condition_latex(condition: sp.Basic | ForEvery) -> str:
    from derive.notation.latex import latex

    if not isinstance(condition, ForEvery):
        return latex(condition)
    if condition.where == sp.true:
        return latex(condition.condition)
    parts = condition.where.args if isinstance(condition.where, sp.And) else (condition.where,)
    where = ",\\ ".join(sorted(map(latex, parts)))
    return rf"{latex(condition.condition)} \text{{ for }} {where}"
