"""The measures of an observed quantity: exact where the chain's law allows, and otherwise numeric."""

from collections.abc import Callable
from functools import partial

import sympy as sp

from derive.analysis.chain.law import Law, no_closed_form
from derive.analysis.chain.solving import stationary_laws
from derive.core.derivation import Answer, Derivation, equation
from derive.core.errors import UnavailableError
from derive.core.symbols import Label, is_integer, n, z
from derive.methods.coefficients import general_coefficient
from derive.methods.eventual import limit_at_infinity
from derive.methods.roots import NoClosedFormError
from derive.notation.arithmetic import as_number
from derive.notation.latex import latex
from derive.notation.text import label
from derive.systems.chain import Chain

_LONGEST_SHOWN = 24


class Measures:
    def __init__(self, chain: Chain, derivation: Derivation, *, exact: bool) -> None:
        self.chain, self.derivation = chain, derivation
        arrival, service, load = sp.symbols("lambda mu rho")
        named = {*chain.symbols, *chain.values}.union(*(q.free_symbols for q in chain.observed.values()))
        if {arrival, service} <= chain.parameters - {chain.infinite} and load not in named:
            derivation.abbreviate(load.name, arrival / service)
        self.law, self._numeric = stationary_laws(chain, derivation, exact=exact)

    def add(
        self, name: str, quantity: sp.Expr, words: str, *, is_condition: bool = False, usual: bool = True
    ) -> None:
        """The mean, variance, generating function and distribution, of what the words describe.

        Of one that is not `usual`, only the mean is reported unasked.
        """
        shown, measure = self._shown(name, quantity), self.derivation.measure
        mean = Label(rf"\Pr({shown})" if is_condition else rf"\mathrm{{E}}[{shown}]")
        variance = Label(rf"\mathrm{{Var}}[{shown}]")
        generating = Label(rf"\mathrm{{E}}[z^{{{shown}}}]")
        measure(
            f"mean_{name}",
            f"{'probability' if is_condition else 'mean'} of {words}",
            mean,
            partial(self.mean, name, quantity, mean),
        )
        measure(
            f"var_{name}",
            f"variance of {words}",
            variance,
            partial(self._variance, name, quantity, variance),
            default=usual,
        )
        measure(
            f"pgf_{name}",
            f"generating function of {words}",
            generating,
            partial(self._generating, name, quantity, generating),
            default=usual and self.law.has_short_pgfs and not is_condition,
            domain=[z >= -1, z <= 1],
        )
        measure(
            f"pmf_{name}",
            f"probability that {words} is n",
            Label(rf"\Pr({shown} = {latex(self.derivation.point.get(n, n))})"),
            partial(self._distribution, quantity),
            default=False,
            domain=[] if n in self.derivation.point else [is_integer(n), n >= 0],
        )

    def _shown(self, name: str, quantity: sp.Expr) -> str:
        """A short sum of the variables stands for itself, and anything else by its name."""
        if quantity.is_polynomial() and len(str(quantity)) <= _LONGEST_SHOWN:
            return latex(quantity)
        return str(label("@", name).name)

    def mean(self, name: str, quantity: sp.Expr, symbol: sp.Expr) -> Answer:
        is_first = all(not step.key.startswith("mean_") for step in self.derivation.steps)
        reason = (
            "Means come from the generating functions and their derivatives at 1."
            if is_first
            else "Likewise:"
        )
        return self._answer(
            f"mean_{name}",
            reason,
            symbol,
            lambda law: law.mean(quantity),
            lambda: self.law.in_functions(quantity),
        )

    def _variance(self, name: str, quantity: sp.Expr, symbol: sp.Expr) -> Answer:
        def in_functions() -> sp.Expr | None:
            second, mean = self.law.in_functions(quantity**2), self.derivation.measures[f"mean_{name}"].symbol
            if second is None:
                return None
            terms = sorted(sp.Add.make_args(second), key=lambda term: (len(str(term)), str(term)))
            return sp.Add(*terms, -(mean**2), evaluate=False)

        reason = "A variance is the second moment, less the square of the mean."
        return self._answer(f"var_{name}", reason, symbol, lambda law: law.variance(quantity), in_functions)

    def _generating(self, name: str, quantity: sp.Expr, symbol: sp.Expr) -> Answer:
        at = self.derivation.point.get(z)

        def ask(law: Law) -> Answer:
            if law.is_numeric and at is not None and at.is_number:
                return law.mean(at**quantity)
            return law.pgf(quantity)

        reason = "Its generating function is made up of those above."
        written = partial(self.law.in_functions, quantity, generating=True)
        return self._answer(f"pgf_{name}", reason, symbol, ask, written)

    def _distribution(self, quantity: sp.Expr) -> Answer:
        if (at := self.derivation.point.get(n)) is not None and at.is_number:
            return self.in_the_limit(self._by_either(lambda law: law.mean(as_number(sp.Eq(quantity, at)))))
        try:
            return general_coefficient(self.in_the_limit(self.law.pgf(quantity)), z, n)
        except NoClosedFormError:
            raise no_closed_form() from None

    def _answer(
        self,
        key: str,
        reason: str,
        symbol: sp.Expr,
        ask: Callable[[Law], Answer],
        in_functions: Callable[[], sp.Expr | None],
    ) -> Answer:
        answer = self._by_either(ask)
        if isinstance(answer, sp.Expr) and (written := in_functions()) is not None:
            self.derivation.step(key, reason, equation(symbol, written))
        return self.in_the_limit(answer)

    def _by_either(self, ask: Callable[[Law], Answer]) -> Answer:
        try:
            return ask(self.law)
        except UnavailableError:
            if self._numeric is None:
                raise
        return ask(self._numeric)

    def in_the_limit(self, answer: Answer) -> Answer:
        """A parameter that was set to infinity has been a symbol until now."""
        if (growing := self.chain.infinite) is None:
            return answer
        self.derivation.notes.append(f"Each result is the limit as {growing} grows without bound.")
        return limit_at_infinity(self.derivation.expand(answer), growing)
