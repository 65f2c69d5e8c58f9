"""The normal form: a ratio of polynomials, with rational coefficients, in atoms.

Arithmetic here knows only the relations among atoms that hold wherever the atoms are defined, so a term
that comes out as zero is zero. That a divisor is not zero is for the caller to show.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, lru_cache
from math import prod
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly

from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.errors import require
from derive.verify.kernel.polynomials import composed, homogeneous, moved, ring

MAX_BITS = 2_000_000
"""The size of the largest power that is multiplied out."""

Operand: TypeAlias = "Term | int | fmpq"
Powers: TypeAlias = dict["Atom", int]


class Term:
    """`num/den` in lowest terms, over `atoms` in order, all of which occur."""

    def __init__(self, atoms: tuple[Atom, ...], num: fmpq_mpoly, den: fmpq_mpoly) -> None:
        self.atoms, self.num, self.den = atoms, num, den

    @cached_property
    def key(self) -> str:
        return f"[{self.num}/{self.den}|{','.join(atom.key for atom in self.atoms)}]"

    @cached_property
    def free(self) -> frozenset[Atom]:
        return frozenset().union(*(atom.free for atom in self.atoms))

    @cached_property
    def value(self) -> Any:
        """The rational number that this is, if it is one."""
        return None if self.atoms else self.offset

    @cached_property
    def integer(self) -> int | None:
        return int(self.value.p) if self.value is not None and self.value.q == 1 else None

    @cached_property
    def offset(self) -> fmpq:
        """The constant term of a polynomial; for any other term, a constant that moves with it."""
        if self.den.is_one():
            return self.num[(0,) * len(self.atoms)]
        return (self.num // self.den)[(0,) * len(self.atoms)]

    @cached_property
    def atom(self) -> Atom | None:
        """The atom that this is, if it is one."""
        return self.atoms[0] if len(self.atoms) == 1 and self == self.atoms[0].term else None

    @cached_property
    def numerator(self) -> "Term":
        return self if self.den.is_one() else self.like(self.num)

    @cached_property
    def denominator(self) -> "Term":
        return self.like(self.den)

    @cached_property
    def monomials(self) -> list[tuple[fmpq, Powers]]:
        """The terms of the numerator."""
        return [
            (coefficient, {atom: int(n) for atom, n in zip(self.atoms, exponents, strict=True) if n})
            for exponents, coefficient in self.num.terms()
        ]

    @cached_property
    def is_whole(self) -> bool:
        """Whether its form shows it to be a whole number."""
        return (
            self.den.is_one()
            and all(coefficient.q == 1 for coefficient in self.num.coeffs())
            and all(atom.kind in ("whole", "count", "floor") or atom.period for atom in self.atoms)
        )

    def like(self, polynomial: fmpq_mpoly) -> "Term":
        """A polynomial in this term's atoms."""
        return _trimmed(self.atoms, polynomial, polynomial.context().constant(1))

    def factors(self) -> tuple[fmpq, list[tuple["Term", int]]]:
        """A constant, and irreducible polynomials with their powers, negative in the denominator."""
        return _factors(self)

    def everywhere(self) -> list[Atom]:
        """Its atoms at every depth, each once, inner before outer."""
        return self._everywhere

    @cached_property
    def _everywhere(self) -> list[Atom]:
        inner = (atom for outer in self.atoms for arg in outer.args for atom in arg.everywhere())
        return list(dict.fromkeys([*inner, *self.atoms]))

    def collect(self, chosen: Callable[[Atom], bool]) -> list[tuple["Term", Powers]]:
        """The numerator as a polynomial in the chosen atoms: each coefficient, with its monomial."""
        marks = [chosen(atom) for atom in self.atoms]
        groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for exponents, coefficient in self.num.terms():
            inside = tuple(int(n) * mark for n, mark in zip(exponents, marks, strict=True))
            outside = tuple(n - m for n, m in zip(exponents, inside, strict=True))
            groups.setdefault(inside, {})[outside] = coefficient
        return [
            (
                self.like(self.num.context().from_dict(rest)),
                {a: n for a, n in zip(self.atoms, inside, strict=True) if n},
            )
            for inside, rest in groups.items()
        ]

    def linear_in(self, atom: Atom) -> "tuple[Term, Term] | None":
        """`a` and `b` such that the numerator is `a*atom + b`, with the atom nowhere else in it."""
        if atom not in self.atoms or self.num.degrees()[self.atoms.index(atom)] != 1:
            return None
        return _line(self, atom)

    def partial(self, atom: Atom) -> "Term":
        """The derivative by one of its atoms, the others held."""
        place = self.atoms.index(atom)
        top = self.num.derivative(place) * self.den - self.num * self.den.derivative(place)
        return _normal(self.atoms, top, self.den**2)

    def replace(self, values: Mapping[Atom, "Term"]) -> "Term":
        """Put terms for its own atoms, not looking inside any. The denominator must stay nonzero."""
        if all(atom not in values or values[atom].atom is atom for atom in self.atoms):
            return self
        atoms, parts = in_common([values.get(atom, atom.term) for atom in self.atoms])
        target = ring(len(atoms))
        if all(den.is_one() for _, den in parts):
            top, bottom = (composed(p, [num for num, _ in parts], target) for p in (self.num, self.den))
        else:
            degrees = list(map(max, self.num.degrees(), self.den.degrees()))
            top, bottom = (homogeneous(p, parts, degrees, target) for p in (self.num, self.den))
        return _normal(atoms, top, bottom)

    def __add__(self, other: Operand) -> "Term":
        if not (other := number(other)).atoms:
            return _normal(self.atoms, self.num + self.den * other.value, self.den) if other else self
        if not self.atoms:
            return other + self
        atoms, ((a, b), (c, d)) = in_common([self, other])
        return _normal(atoms, a + c, b) if b == d else _normal(atoms, a * d + c * b, b * d)

    def __mul__(self, other: Operand) -> "Term":
        if not (other := number(other)).atoms:
            return Term(self.atoms, self.num * other.value, self.den) if other else ZERO
        if not self.atoms:
            return other * self
        atoms, ((a, b), (c, d)) = in_common([self, other])
        return _normal(atoms, a * c, b * d)

    def __truediv__(self, other: Operand) -> "Term":
        atoms, ((a, b), (c, d)) = in_common([self, number(other)])
        return _normal(atoms, a * d, b * c)

    def __pow__(self, n: int) -> "Term":
        if n == 1:
            return self
        top, bottom = (self.num, self.den) if n >= 0 else (self.den, self.num)
        bits = max((c.height_bits() for c in (*top.coeffs(), *bottom.coeffs())), default=1)
        spread = min(len(top) + len(bottom) - 2, len(self.atoms))
        require(abs(n) ** (1 + spread) * bits < MAX_BITS * 10**spread, "a power is too large")
        return _normal(self.atoms, top ** abs(n), bottom ** abs(n))

    def __neg__(self) -> "Term":
        return Term(self.atoms, -self.num, self.den)

    def __sub__(self, other: Operand) -> "Term":
        return self + -number(other)

    def __rsub__(self, other: Operand) -> "Term":
        return -self + other

    def __rtruediv__(self, other: Operand) -> "Term":
        return number(other) / self

    __radd__, __rmul__ = __add__, __mul__

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Term):
            return self.atoms == other.atoms and self.num == other.num and self.den == other.den
        return self.value is not None and self.value == other

    def __hash__(self) -> int:
        return hash(self.key)

    def __reduce__(self) -> tuple[Any, ...]:
        def plain(p: fmpq_mpoly) -> dict[tuple[int, ...], fmpq]:
            return {tuple(map(int, exponents)): c for exponents, c in p.terms()}

        return _term, (self.atoms, plain(self.num), plain(self.den))

    def __repr__(self) -> str:
        def shown(c: fmpq, powers: Powers) -> str:
            factors = [f"{atom}^{n}" if n > 1 else repr(atom) for atom, n in powers.items()]
            return "*".join(factors if factors and c == 1 else [str(c), *factors])

        top = " + ".join(shown(*part) for part in self.monomials) or "0"
        return top if self.den.is_one() else f"({top})/({self.denominator})"


def number(value: Operand) -> Term:
    return value if isinstance(value, Term) else _constant(value)


@lru_cache(maxsize=1024, typed=True)
def _constant(value: int | fmpq) -> Term:
    return Term((), ring(0).constant(value), ring(0).constant(1))


def monomial(powers: Powers) -> Term:
    return multiplied(atom.term**n for atom, n in powers.items())


def added(terms: Iterable[Term]) -> Term:
    return sum(terms, ZERO)


def multiplied(terms: Iterable[Term]) -> Term:
    return prod(terms, start=ONE)


def in_common(terms: list[Term]) -> tuple[tuple[Atom, ...], list[tuple[fmpq_mpoly, fmpq_mpoly]]]:
    """All their atoms, and each numerator and denominator as a polynomial in those."""
    atoms, places = _union(*[term.atoms for term in terms])
    size = len(atoms)
    return atoms, [
        (term.num, term.den) if len(new) == size else (moved(term.num, size, new), moved(term.den, size, new))
        for term, new in zip(terms, places, strict=True)
    ]


@lru_cache(maxsize=8192)
def _union(*groups: tuple[Atom, ...]) -> tuple[tuple[Atom, ...], list[dict[int, int]]]:
    atoms = tuple(sorted({atom for group in groups for atom in group}))
    return atoms, [dict(enumerate(map(atoms.index, group))) for group in groups]


def _term(atoms: tuple[Atom, ...], *parts: dict[tuple[int, ...], fmpq]) -> Term:
    return Term(atoms, *map(ring(len(atoms)).from_dict, parts))


@lru_cache(maxsize=4096)
def _line(term: Term, atom: Atom) -> tuple[Term, Term] | None:
    place = term.atoms.index(atom)
    slope, rest = term.like(term.num.derivative(place)), term.like(term.num.subs({place: 0}))
    return None if atom in slope.everywhere() or atom in rest.everywhere() else (slope, rest)


@lru_cache(maxsize=4096)
def _factors(term: Term) -> tuple[fmpq, list[tuple[Term, int]]]:
    if not term.atoms:
        return term.value, []
    (above, tops), (below, bottoms) = term.num.factor(), term.den.factor()
    signed = [(p, int(n)) for p, n in tops] + [(p, -int(n)) for p, n in bottoms]
    return above / below, [(term.like(p), n) for p, n in signed]


def _trimmed(atoms: tuple[Atom, ...], num: fmpq_mpoly, den: fmpq_mpoly) -> Term:
    if num.is_zero():
        return ZERO
    if all(degrees := num.degrees()):
        return Term(atoms, num, den)
    used = [i for i, (m, n) in enumerate(zip(degrees, den.degrees(), strict=True)) if m or n]
    if len(used) == len(atoms):
        return Term(atoms, num, den)
    places = {old: new for new, old in enumerate(used)}
    return Term(tuple([atoms[i] for i in used]), moved(num, len(used), places), moved(den, len(used), places))


def _normal(atoms: tuple[Atom, ...], num: fmpq_mpoly, den: fmpq_mpoly) -> Term:
    require(not den.is_zero(), "division by zero")
    if not den.is_one():
        common = num.gcd(den) * den.leading_coefficient()
        num, den = num / common, den / common
    term = _trimmed(atoms, num, den)
    if any(atom.kin is not None or atom.period for atom in term.atoms):
        from derive.verify.kernel.merging import merged

        return merged(term)
    return term


ZERO, ONE = number(0), number(1)
HALF = fmpq(1, 2)
PI = Atom("pi").term
INFINITY = Atom("infinity").term
EULER = Atom("euler").term
