"""What any solved chain can say of a quantity that depends on its state."""

from collections.abc import Iterable

import sympy as sp

from derive.core.derivation import Answer, Derivation
from derive.core.errors import InputError, UnavailableError
from derive.systems.chain import Chain, State


class Law:
    """A stationary distribution. What a kind of law cannot give raises `UnavailableError`."""

    has_short_pgfs = False
    """Whether generating functions are fit to report unasked."""
    is_numeric = False

    def mean(self, quantity: sp.Expr) -> Answer:
        raise no_closed_form()

    def variance(self, quantity: sp.Expr) -> Answer:
        raise no_closed_form()

    def pgf(self, quantity: sp.Expr) -> sp.Expr:
        raise no_closed_form()

    def in_functions(self, quantity: sp.Expr, *, generating: bool = False) -> sp.Expr | None:
        """Its mean, or its generating function, in the functions that the steps have named, if any."""
        return None


def no_closed_form() -> UnavailableError:
    return UnavailableError(
        "no closed form was found for it",
        fix="With a number for every parameter (and for z or n), it is found numerically.",
    )


def undefined_at(chain: Chain, quantity: sp.Expr, state: State) -> InputError:
    return InputError(
        f"{quantity} is undefined at {chain.spelled(state)}", "observe", "Give it a value in every state."
    )


def unused_names(chain: Chain, derivation: Derivation, candidates: Iterable[str]) -> list[str]:
    """Those that no parameter, variable or abbreviation has taken."""
    observed = (symbol for quantity in chain.observed.values() for symbol in quantity.free_symbols)
    taken = {*chain.parameters, *chain.symbols, *chain.values, *observed, *derivation.abbreviations}
    return [name for name in candidates if sp.Symbol(name) not in taken]


def new_symbol(chain: Chain, derivation: Derivation, *names: str) -> sp.Symbol:
    numbered = (f"{names[0]}_{k}" for k in range(1, 100))
    return sp.Symbol(unused_names(chain, derivation, [*names, *numbered])[0])
