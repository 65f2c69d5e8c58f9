"""A chain's balance equations, as steps: state by state where they are few, and otherwise in general."""

from collections.abc import Sequence

import sympy as sp

from derive.analysis.chain.states import Graph
from derive.core.derivation import Derivation, equation
from derive.core.symbols import Label
from derive.systems.chain import Chain, State, Transition

STATES_SHOWN = 12


def probability(state: Sequence[int | sp.Expr]) -> sp.Expr:
    return sp.IndexedBase(Label(r"\pi"))[tuple(state)]


def explain_balance(chain: Chain, graph: Graph, derivation: Derivation) -> None:
    size, names = len(graph.states), ", ".join(map(str, chain.symbols))
    derivation.step(
        "stability",
        f"The chain ends up in one closed class of {size:,} state{'s' * (size > 1)} ({names}), "
        f"so it is always "
        "stable. Write π for their long-run probabilities.",
    )
    if size > STATES_SHOWN:
        explain_rules(chain, derivation)
        return
    inflow: dict[State, sp.Expr] = dict.fromkeys(sorted(graph.states), sp.S.Zero)
    leaving = dict(inflow)
    for source, target, rate in graph.edges():
        inflow[graph.states[target]] += rate * probability(graph.states[source])
        leaving[graph.states[source]] += rate
    derivation.step(
        "balance",
        "In the steady state the flow out of each state equals the flow into it, and the "
        "probabilities add up to 1.",
        *(equation(leaving[state] * probability(state), inflow[state]) for state in inflow if size > 1),
        equation(sp.Add(*map(probability, inflow)), sp.S.One),
    )


def explain_rules(chain: Chain, derivation: Derivation) -> None:
    """The balance equation of a general state."""
    outflow = (chain.valued(rule.named_rate) * _where(_fires(chain, rule)) for rule in chain.transitions)
    derivation.step(
        "balance",
        "In the steady state the flow out of each state equals the flow into it, and the "
        "probabilities add up "
        "to 1. Here ind(C) is 1 where C holds and 0 elsewhere, and π is 0 outside the ranges.",
        equation(
            sp.Add(*outflow) * probability(chain.symbols),
            sp.Add(*(_inflow(chain, rule) for rule in chain.transitions)),
        ),
    )


def _where(condition: sp.Basic) -> sp.Expr:
    parts = sorted(sp.And.make_args(condition), key=sp.default_sort_key)
    if condition in (sp.true, sp.false):
        return sp.Integer(bool(condition))
    return sp.Mul(*map(sp.Function(r"\mathrm{ind}"), parts))


def _fires(chain: Chain, rule: Transition) -> sp.Basic:
    """The guard, without the bounds that a variable keeps by moving away from them."""
    conditions = [rule.when]
    for variable in chain.variables:
        jump = rule.then.get(variable.symbol, variable.symbol) - variable.symbol
        if variable.low is not None and not jump.is_nonnegative:
            conditions.append(
                variable.symbol >= variable.low - jump
                if jump.is_number
                else variable.symbol + jump >= variable.low
            )
        if variable.high is not None and not jump.is_nonpositive:
            conditions.append(
                variable.symbol <= variable.high - jump
                if jump.is_number
                else variable.symbol + jump <= variable.high
            )
    return sp.And(*conditions)


def _inflow(chain: Chain, rule: Transition) -> sp.Expr:
    """Along one rule. Where the state before cannot be told from the state after, it is summed over."""
    before, limits = {}, []
    for variable in chain.variables:
        name = variable.symbol
        if (jump := rule.then.get(name, name) - name).is_number:
            before[name] = name - jump
        else:
            before[name] = Label(sp.latex(name) + "'")
            low, high = variable.low, variable.high
            limits.append((before[name], -sp.oo if low is None else low, sp.oo if high is None else high))
    lands = (
        sp.Eq(name, value.xreplace(before)) for name, value in rule.then.items() if before[name].is_Symbol
    )
    flow = chain.valued(rule.named_rate).xreplace(before) * probability(
        [before[name] for name in chain.symbols]
    )
    flow *= _where(sp.And(rule.when.xreplace(before), *lands))
    return sp.Sum(flow, *limits) if limits else flow
