"""How formulas in the roots of a kernel are written: in radicals, or in a name that the steps define."""

from math import prod

import sympy as sp

from derive.analysis.chain.kernel import Kernel, Roots
from derive.analysis.chain.law import new_symbol
from derive.core.derivation import Derivation, equation
from derive.core.symbols import z
from derive.methods.fields import Field, Ratio
from derive.methods.number_fields import NumberField, field_of_roots
from derive.methods.roots import NoClosedFormError
from derive.methods.samples import polynomial_at
from derive.notation.plain import readable
from derive.systems.chain import Chain

_LONE_ROOTS = ("r", "sigma", "eta", "omega", "zeta")


class NamedRoots:
    def __init__(self, kernel: Kernel, chain: Chain, derivation: Derivation) -> None:
        self.kernel, self.chain, self.derivation = kernel, chain, derivation
        self._shown: dict[sp.Symbol, sp.Expr] = {}
        self._numbers: NumberField | None = None
        self._generator = sp.Dummy("generator")
        field = kernel.field
        are_rational = all(
            field.formula(c).is_Rational for r in kernel.roots for c in field.powers(r.polynomial, z)
        )
        self._degree = prod(field.leading(roots.polynomial, z)[0] for roots in kernel.roots)
        # One or two square roots are clearer as they are.
        if are_rational and self._degree != 1 and (len(kernel.roots), self._degree) not in ((1, 2), (2, 4)):
            groups = [(polynomial_at(field, roots.polynomial, z, {}), roots.names) for roots in kernel.roots]
            self._numbers = field_of_roots(groups)
        elif not chain.parameters and any(roots.closed is None for roots in kernel.roots):
            raise NoClosedFormError

    @property
    def are_brief(self) -> bool:
        return self._numbers.minimal.degree() <= 4 if self._numbers else self._degree <= 2

    def formula(self, field: Field, element: Ratio) -> sp.Expr:
        """Shortened by the roots' own equations. The roots are still nameless in it."""
        if self._numbers and field.generators:
            return self._numbers.formula(field, element, self._generator)
        if field is not self.kernel.field or not self.kernel.roots:
            return field.formula(element)
        element, (name, *others) = self.kernel.reduced(element), self.kernel.roots[0].names
        if others or len(self.kernel.roots) > 1 or field.factors_in(element.denominator, z):
            return field.formula(element)
        top, bottom = (_collected(field, part, name) for part in (element.numerator, element.denominator))
        return top / bottom

    def presented(self, formula: sp.Expr) -> sp.Expr:
        shown = formula.xreplace(self._shown)
        return sp.expand(sp.radsimp(shown)) if shown.is_number and not shown.is_Rational else shown

    def explain(self) -> None:
        if self._numbers:
            self._explain_generator(self._numbers)
            return
        for number, roots in enumerate(self.kernel.roots, start=1):
            self._explain_roots(roots, f"roots-{number}")

    def _name(self, dummy: sp.Symbol, value: sp.Expr | None, *spellings: str) -> sp.Expr:
        """Radicals of numbers are short enough to stand for themselves."""
        if value is not None and value.is_number and not value.has(sp.CRootOf):
            self._shown[dummy] = sp.expand(value)
        else:
            free = (name for name in spellings if sp.Symbol(name) not in self._shown.values())
            self._shown[dummy] = name = new_symbol(self.chain, self.derivation, *free)
            if value is not None:
                self.derivation.abbreviations[name] = value
        return self._shown[dummy]

    def _explain_generator(self, numbers: NumberField) -> None:
        name = self._name(self._generator, numbers.generator, *_LONE_ROOTS)
        if name.is_Symbol:
            self.derivation.step(
                "roots-1",
                "The denominator has irrational roots on both sides of the unit circle. What is "
                "needed of them "
                f"is a polynomial in one algebraic number, the root near {numbers.generator.evalf(6)} "
                f"of this equation.",
                equation(numbers.polynomial(numbers.minimal, name), sp.S.Zero),
            )

    def _explain_roots(self, roots: Roots, key: str) -> None:
        count, values = len(roots.names), roots.closed or [None] * len(roots.names)
        names = [
            self._name(
                dummy, value, *(_LONE_ROOTS if count == 1 else (f"{letter}_{k}" for letter in "escabd"))
            )
            for k, (dummy, value) in enumerate(zip(roots.names, values, strict=True), start=1)
        ]
        x = new_symbol(self.chain, self.derivation, "x", "y")
        polynomial = _collected(self.kernel.field, roots.polynomial.numerator, z, split=False).xreplace(
            {z: x}
        )
        meaning = "the one root" if count == 1 else f"the elementary symmetric functions of the {count} roots"
        known = (
            equation(name if name.is_Symbol else x, value)
            for name, value in zip(names, roots.closed or (), strict=False)
        )
        self.derivation.step(
            key,
            "A factor of the denominator has roots on both sides of the unit circle. They come down to "
            f"{meaning} in the unit disc of this equation.",
            equation(polynomial, sp.S.Zero),
            *known,
        )
        if roots.closed is None:
            self.derivation.notes.append(
                f"By {', '.join(map(readable, names))} is meant {meaning} in the unit disc of "
                f"{readable(polynomial)} = 0. With numbers for the parameters, the answer is a number."
            )


def _collected(field: Field, polynomial: Ratio, name: sp.Symbol, *, split: bool = True) -> sp.Expr:
    """Factored, each factor by powers of the name, so that a long formula for it stands in few places."""
    rest, total = Ratio(polynomial), sp.S.One
    for factor, power in field.factors_in(polynomial, name) if split else [(rest, 1)]:
        total *= (
            sp.Add(*(field.formula(c) * name**k for k, c in enumerate(field.powers(factor, name)))) ** power
        )
        rest /= factor**power
    return field.formula(rest) * total
