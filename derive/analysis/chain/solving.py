"""The choice of a method for a chain: finite, product form, generating functions, or truncation."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from derive.analysis.chain.affine_rates import AffineRatesLaw
from derive.analysis.chain.balance import explain_rules
from derive.analysis.chain.constant_rates import ConstantRatesLaw
from derive.analysis.chain.finite import MAX_EXACT_STATES, MAX_SYMBOLIC_STATES, FiniteLaw, too_large
from derive.analysis.chain.law import Law, new_symbol
from derive.analysis.chain.levels import Levels, Tail
from derive.analysis.chain.narration import Narrator
from derive.analysis.chain.numeric import MAX_STATES, FloatLaw, too_many_states
from derive.analysis.chain.product_form import ProductFormLaw, has_product_form
from derive.analysis.chain.stability import require_stability
from derive.analysis.chain.states import Graph, Rules, TooManyStatesError, explore, only_class
from derive.analysis.chain.truncation import TruncatedLaw
from derive.core.derivation import Derivation
from derive.core.errors import LimitError
from derive.methods.eventual import UnsettledError
from derive.methods.roots import NoClosedFormError
from derive.systems.chain import Chain

MAX_EXACT_PHASES = 40
MAX_EXACT_LOW_STATES = 2_000
"""Past either, a chain of levels is solved numerically."""
# Up to these sizes, exact arithmetic is done sooner than the compiled loops for floats are loaded.
_FEW_STATES, _FEW_PHASES = 150, 3


def stationary_laws(chain: Chain, derivation: Derivation, *, exact: bool) -> tuple[Law, Law | None]:
    """The chain's law; and, if that may leave some measure without a closed form, a numeric one too."""
    rules = Rules(chain, exact=True)
    unbounded = sum(variable.unbounded for variable in chain.variables)
    if unbounded == 1:
        with suppress(UnsettledError, TooManyStatesError):
            return _by_levels(Levels(rules, new_symbol(chain, derivation, "j", "k", "i")), derivation, exact)
    # Guards can keep a chain finite, whatever its ranges.
    limit = MAX_SYMBOLIC_STATES if chain.parameters else MAX_EXACT_STATES if exact else _FEW_STATES
    with suppress(TooManyStatesError):
        graph = only_class(chain, explore(rules, limit).closed_classes())
        return _finite(rules, graph, derivation, exact), None
    if unbounded:
        explain_rules(chain, derivation)
        return _without_closed_form(chain, derivation, stable=False), None
    if exact or chain.parameters:
        raise too_large(f"the chain has more than {limit:,} states")
    try:
        graph = explore(Rules(chain, exact=False), MAX_STATES)
    except TooManyStatesError:
        raise too_many_states() from None
    return FloatLaw(chain, only_class(chain, graph.closed_classes()), derivation), None


def _finite(rules: Rules, graph: Graph, derivation: Derivation, exact: bool) -> Law:
    chain = rules.chain
    derivation.assume(*rules.conditions())
    is_quick = len(graph.states) <= _FEW_STATES and all(rate.is_Rational for rate in graph.rates)
    if exact or is_quick or chain.parameters:
        return FiniteLaw(chain, graph, derivation)
    return FloatLaw(chain, graph, derivation)


def _by_levels(levels: Levels, derivation: Derivation, exact: bool) -> tuple[Law, Law | None]:
    chain, first_step = levels.chain, len(derivation.steps)
    derivation.assume(*levels.rules.conditions())
    stable = not levels.reached.leaks or require_stability(levels, derivation)
    recurrent = only_class(chain, levels.classes)
    stability = [derivation.steps.pop() for _ in derivation.steps[first_step:]]
    if not recurrent.leaks and stable:
        return _finite(levels.rules, recurrent, derivation, exact), None
    numeric = partial(_without_closed_form, chain, derivation, stable=stable, reach=levels.regular_from)
    try:
        tail = Tail(levels, recurrent)
    except UnsettledError:
        explain_rules(chain, derivation)
        derivation.steps += stability
        return numeric(), None
    narrator = Narrator(tail, derivation)
    narrator.explain_balance()
    derivation.steps += stability
    if exact or chain.parameters or len(tail.phases) <= _FEW_PHASES:
        for method in _methods(tail, stable):
            told, named = len(derivation.steps), dict(derivation.abbreviations)
            try:
                law = method(tail, derivation, narrator)
            except (NoClosedFormError, LimitError):
                del derivation.steps[told:]
                derivation.abbreviations = named
                continue
            return law, None if chain.parameters else numeric()
    return numeric(), None


def _methods(tail: Tail, stable: bool) -> Iterator[Callable[[Tail, Derivation, Narrator], Law]]:
    """Those that apply, the one with the most to say first."""
    if len(tail.phases) > MAX_EXACT_PHASES or len(tail.low) > MAX_EXACT_LOW_STATES or not tail.phases:
        return
    degree = tail.degree()
    if stable and degree == 1 and len(tail.phases) > 1:
        yield partial(AffineRatesLaw, moments_will_do=False)
    if has_product_form(tail) and (stable or tail.chain.parameters):
        yield partial(ProductFormLaw, stable=stable)
    if stable and degree == 0:
        yield ConstantRatesLaw
    if stable and degree == 1:
        yield AffineRatesLaw


def _without_closed_form(chain: Chain, derivation: Derivation, *, stable: bool, reach: int = 0) -> Law:
    if not chain.parameters:
        return TruncatedLaw(chain, derivation, stable=stable, reach=reach)
    derivation.notes.append(
        "No closed form was found" + ("" if stable else ", nor the condition for a steady state") + ". "
        "The steps give the chain's equations."
    )
    return Law()
