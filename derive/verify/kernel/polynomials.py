"""Moving polynomials between rings."""

from functools import cache
from math import prod
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx


@cache
def ring(size: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("x", size), "lex")


def moved(p: fmpq_mpoly, size: int, places: dict[int, int]) -> fmpq_mpoly:
    """In a ring of this size, with each of its variables in a new place."""
    target = ring(size)
    if p.is_constant():
        return target.constant(p.leading_coefficient())
    return p.project_to_context(target, places)


def composed(p: fmpq_mpoly, values: list[fmpq_mpoly], target: fmpq_mpoly_ctx) -> fmpq_mpoly:
    return target.constant(p.leading_coefficient()) if p.is_constant() else p.compose(*values, ctx=target)


def homogeneous(p: fmpq_mpoly, parts: list[Any], degrees: list[int], target: fmpq_mpoly_ctx) -> fmpq_mpoly:
    """Its value at these fractions, times each one's denominator to the given degree."""
    total = target.constant(0)
    for exponents, coefficient in p.terms():
        powers = (a**n * b ** (top - n) for (a, b), n, top in zip(parts, exponents, degrees, strict=True))
        total += prod(powers, start=target.constant(coefficient))
    return total
