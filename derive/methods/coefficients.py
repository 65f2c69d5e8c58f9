"""The general coefficient of a power series that is built from rational functions, powers, exp and pFq."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import sympy as sp

from derive.methods.fields import Field, Ratio, factored
from derive.methods.hypergeometric import term
from derive.methods.inversion import coefficient
from derive.methods.roots import NoClosedFormError

_Sequence: TypeAlias = Callable[[sp.Expr], sp.Expr]


def with_cases(special: Mapping[int, sp.Expr], general: sp.Expr, n: sp.Symbol) -> sp.Expr:
    """A sequence that follows the general formula, except at some indices."""
    cases = [(value, sp.Eq(n, index)) for index, value in sorted(special.items())]
    return sp.Piecewise(*cases, (general, True), evaluate=False) if cases else general


def general_coefficient(series: sp.Expr, z: sp.Symbol, n: sp.Symbol) -> sp.Expr:
    """Of z^n, for n >= 0."""
    field = Field([series, z])
    parts = [_shifted_sequences(*part, field, z) for part in _by_special_factor(field(series), field, z)]
    pieces = [piece for part in parts for piece in part]
    general = sp.Add(*(weight * sequence(n - shift) for weight, shift, sequence in pieces if sequence))
    last = max(shift - (sequence is not None) for _, shift, sequence in pieces)

    def at(index: int) -> sp.Expr:
        return factored(
            sp.Add(
                *(
                    weight * (sequence(sp.Integer(index - shift)).doit() if sequence else int(index == shift))
                    for weight, shift, sequence in pieces
                    if index >= shift
                )
            )
        )

    return with_cases({index: at(index) for index in range(last + 1)}, general, n)


def _by_special_factor(element: Ratio, field: Field, z: sp.Symbol) -> list[tuple[Ratio, sp.Expr]]:
    """The element as a sum of rational functions of z, each times a product of other functions."""
    parts = [(element, sp.S.One)]
    for special in (g for g in field.generators if g != z and g.has(z)):
        if field.factors_in(element.denominator, special):
            raise NoClosedFormError
        parts = [
            (c, rest * special**k)
            for part, rest in parts
            for k, c in enumerate(field.powers(part, special))
            if c
        ]
    return parts


def _shifted_sequences(
    rational: Ratio, special: sp.Expr, field: Field, z: sp.Symbol
) -> list[tuple[sp.Expr, int, _Sequence | None]]:
    """Terms weight * z^shift * series. With no sequence, the series is 1."""
    at_zero = next(k for k, c in enumerate(field.coefficients(rational.denominator, z)) if c)
    rational *= field(z) ** at_zero
    top, bottom = Ratio(rational.numerator), Ratio(rational.denominator)
    sequences = [_sequence_of(factor, z) for factor in sp.Mul.make_args(special) if factor != 1]
    if sequences:
        whole, poles = top / field.substitute(bottom, z, 0), field.substitute(bottom, z, 0) / bottom
        sequences += [_rational_sequence(field.formula(poles), z)] if poles != 1 else []
        sequence = _convolution(sequences)
        return [(field.formula(c), k - at_zero, sequence) for k, c in enumerate(field.powers(whole, z)) if c]
    whole, left = field.divide(top, bottom, z)
    pieces: list[tuple[sp.Expr, int, _Sequence | None]] = [
        (field.formula(c), k - at_zero, None) for k, c in enumerate(field.powers(whole, z)) if c
    ]
    if left:
        pieces.append((sp.S.One, -at_zero, _rational_sequence(field.formula(left / bottom), z)))
    return pieces


def _rational_sequence(proper: sp.Expr, z: sp.Symbol) -> _Sequence:
    index = sp.Dummy("n")
    if (found := coefficient(proper, z, index)) is None:
        raise NoClosedFormError
    return lambda k: found.xreplace({index: k})


def _sequence_of(factor: sp.Expr, z: sp.Symbol) -> _Sequence:
    if isinstance(factor, sp.hyper):
        constant, slope = _line(factor.argument, z)
        if constant == 0:
            return lambda k: term(factor.ap, factor.bq, slope, k)
    elif isinstance(factor, sp.exp):
        constant, slope = _line(factor.exp, z)
        return lambda k: sp.exp(constant) * slope**k / sp.factorial(k)
    elif factor.is_Pow and not factor.exp.has(z):
        base, power = factor.args
        if sp.denom(factored(base)).has(z):
            base, power = 1 / base, -power
        constant, slope = _line(base, z)
        if constant != 0:
            order, ratio = factored(-power), factored(-slope / constant)
            return lambda k: (
                constant**power * sp.gamma(order + k) / (sp.gamma(order) * sp.factorial(k)) * ratio**k
            )
    raise NoClosedFormError


def _line(formula: sp.Expr, z: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    if (slope := factored(formula.diff(z))).has(z):
        raise NoClosedFormError
    return factored(formula.xreplace({z: sp.S.Zero})), slope


def _convolution(sequences: list[_Sequence]) -> _Sequence:
    if len(sequences) == 1:
        return sequences[0]
    if len(sequences) > 2:
        raise NoClosedFormError
    first, second = sequences
    taken = {symbol.name for sequence in sequences for symbol in sequence(sp.Dummy()).free_symbols}
    k = sp.Symbol(next(name for name in ("k", "i", "l", "m", "k_0") if name not in taken))

    def convolved(n: sp.Expr) -> sp.Expr:
        constant, summand = (first(k) * second(n - k)).as_independent(k, as_Add=False)
        return constant * sp.Sum(summand, (k, 0, n))

    return convolved
