"""What the surroundings of a formula say about its names."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Known:
    """What has been declared or seen outside a formula, and bears on how it is read."""

    functions: frozenset[str] = frozenset()
    """Defined as functions. `p_` stands for every `p` with a subscript."""
    symbols: frozenset[str] = frozenset()
    """Declared as numbers. So `e`, `E`, `\\pi` and a run of letters can be a name like any other."""
    applied: frozenset[str] = frozenset()
    """Seen before a lone symbol or a list in brackets. `f'` stands for an f that is applied primed."""
    bare: frozenset[str] = frozenset()
    """Seen with no bracket after them."""
    wide_slash: bool = False
    """Whether `a/bc` is declared to mean `a/(bc)`."""


@dataclass
class Usage:
    """How one formula uses its names."""

    applied: set[str] = field(default_factory=set)
    bare: set[str] = field(default_factory=set)
    consulted: bool = False
    """Whether the reading of a bracket hung on how a name is used elsewhere."""


def declares_wide_slash(assumption: object) -> bool:
    """Whether this is the assumption `a/bc = a/(bc)`, which states a convention and not a condition."""
    return isinstance(assumption, str) and "".join(assumption.split()) == "a/bc=a/(bc)"
