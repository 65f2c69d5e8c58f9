"""A claim as its author states it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

Formula: TypeAlias = str | sp.Basic
"""LaTeX, plain text, or a SymPy object."""

Value: TypeAlias = Formula | int | Sequence["Value"] | Mapping[int | tuple[int, ...], "Value"]
"""What a name is defined as. A sequence gives a family's members from index 1; a mapping, by index."""

Definition: TypeAlias = str | tuple[str, Value]
r"""`"\rho = \lambda/\mu"`, or a name as written with its value: `("P(z)", expr)`, `("W_i", [w1, w2])`."""


@dataclass(frozen=True)
class Claim:
    """A relation, or a chain of them, with all that it may rest on."""

    formula: Formula
    assume: tuple[Formula, ...] = ()
    let: tuple[Definition, ...] = ()
    given: tuple[Formula, ...] = ()
    """Equations from which the claim is to follow."""
    lenient: bool = False
    """Whether a range that the author left unsaid may be supplied, and reported in `provided`."""
