"""How the kernel says no."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from derive.verify.kernel.facts import Facts
    from derive.verify.kernel.terms import Term


class Rejected(Exception):
    """The evidence does not prove the goal. It says nothing of whether the goal is true."""


class UnknownSign(Rejected):
    """A step needs `term` to have one of the `wanted` signs, and the facts do not show that."""

    def __init__(self, term: "Term", wanted: int, facts: "Facts") -> None:
        super().__init__("a side condition is not shown")
        self.term = term
        self.wanted = wanted
        self.facts = facts
        self.is_choice = False
        """Whether the other signs are just as good, and lead to another case."""
        self.denominator: object = None
        """The denominator, as the author wrote it, that the term comes from."""


class NotWhole(Rejected):
    """A step needs `term` to be a whole number."""

    def __init__(self, term: "Term") -> None:
        super().__init__("a quantity is not shown to be a whole number")
        self.term = term


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)
