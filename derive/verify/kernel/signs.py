"""Sets of signs, as bits."""

from flint import fmpq

NEGATIVE, NULL, POSITIVE = 1, 2, 4
NONPOSITIVE, NONZERO, NONNEGATIVE = NEGATIVE | NULL, NEGATIVE | POSITIVE, NULL | POSITIVE
ANY = NEGATIVE | NULL | POSITIVE
EACH = (POSITIVE, NULL, NEGATIVE)

OF_RELATION = {
    "=": NULL,
    "==": NULL,
    "!=": NONZERO,
    "<": NEGATIVE,
    "<=": NONPOSITIVE,
    ">": POSITIVE,
    ">=": NONNEGATIVE,
}
"""What a relation says of its left side less its right."""


def of_number(value: fmpq | int) -> int:
    return POSITIVE if value > 0 else NEGATIVE if value < 0 else NULL


def negated(signs: int) -> int:
    return signs & NULL | (POSITIVE if signs & NEGATIVE else 0) | (NEGATIVE if signs & POSITIVE else 0)


def times(a: int, b: int) -> int:
    return (b if a & POSITIVE else 0) | (negated(b) if a & NEGATIVE else 0) | a & NULL


def plus(a: int, b: int) -> int:
    strict = (a | b) & NONZERO
    return ANY if strict == NONZERO else strict | a & b & NULL


def raised(signs: int, n: int) -> int:
    """The signs of a power that is defined."""
    signs = signs if n % 2 else signs & NULL | (POSITIVE if signs & NONZERO else 0)
    return signs & NONZERO if n < 0 else signs
