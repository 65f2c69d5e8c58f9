"""Ways to draw a number. Each aims at a kind of place where false claims fail."""

from collections.abc import Sequence
from random import Random

from flint import fmpq

from derive.verify.counterexamples.points import Style

SIMPLE = tuple(map(fmpq, ("1", "2", "1/2", "3", "1/3", "4", "2/3", "3/2", "1/4", "3/4", "5", "0", "-1")))


def simplest(random: Random, whole: bool) -> fmpq:
    return fmpq(1)


def simple(random: Random, whole: bool) -> fmpq:
    return fmpq(random.randint(1, 4)) if whole else random.choice(SIMPLE[:10])


def generic(random: Random, whole: bool) -> fmpq:
    """Positive, and unlikely to hit a coincidence."""
    return fmpq(random.randint(3, 7)) if whole else fmpq(random.randint(5, 60), random.choice((17, 19, 23)))


def fractional(random: Random, whole: bool) -> fmpq:
    """As generic, but a probability."""
    return generic(random, whole) if whole else fmpq(random.randint(2, 40), random.choice((41, 43, 47, 97)))


def spread(random: Random, whole: bool) -> fmpq:
    """As generic, over several orders of magnitude."""
    return generic(random, whole) * (
        random.choice((1, 4, 20)) if whole else fmpq(10) ** random.randint(-2, 3)
    )


def signed(random: Random, whole: bool) -> fmpq:
    """Zero and the negatives too."""
    return fmpq(random.randint(-3, 4)) if whole else random.choice(SIMPLE) * random.choice((-1, -1, 1))


def medium(random: Random, whole: bool) -> fmpq:
    return fmpq(random.randint(0, 24)) if whole else fmpq(random.randint(1, 40), random.randint(1, 12))


def large(random: Random, whole: bool) -> fmpq:
    """Large counts, with ordinary reals."""
    return fmpq(random.choice((2, 30, 41, 64, 101, 257, 1000))) if whole else generic(random, whole)


def extreme(random: Random, whole: bool) -> fmpq:
    """Very large and very small numbers, which land near the ends of a bounded range."""
    if random.random() < 0.3:
        return simple(random, whole)
    if whole:
        return fmpq(random.choice((1, 2, 3, 10, 100, 10**4, 10**6, 10**12)))
    return fmpq(10) ** (random.choice((1, 1, 2, 2, 3, 4, 6, 12, 40)) * random.choice((-1, 1)))


def tiny(random: Random, whole: bool) -> fmpq:
    """Near the lower end of a real's range."""
    return generic(random, whole) / (1 if whole else 10**6)


def huge(random: Random, whole: bool) -> fmpq:
    """Near the upper end."""
    return generic(random, whole) * (1 if whole else 10**6)


def mirrored(random: Random, whole: bool) -> fmpq:
    """Reals of any size and mostly negative, with small counts."""
    if whole:
        return fmpq(random.randint(-2, 7))
    return random.choice((medium, spread, extreme))(random, whole) * random.choice((-1, -1, 1))


SEARCHING = (medium, signed, large, extreme, fractional, mirrored)


def near(constants: Sequence[fmpq]) -> Style:
    """At and around the numbers that the claim itself mentions."""

    def draw(random: Random, whole: bool) -> fmpq:
        if not constants or random.random() < 0.3:
            return simple(random, whole)
        constant = random.choice(constants)
        if whole:
            return fmpq(constant.floor() * random.choice((1, 1, 1, 2)) + random.randint(-1, 2))
        return constant * random.choice((1, 1, 2, fmpq(1, 2), fmpq(999, 1000), fmpq(1001, 1000), -1))

    return draw
