"""The normal form: a ratio of polynomials, with rational coefficients, in atoms.

An atom is anything that is not a sum, product or quotient. Arithmetic here knows only the relations
among atoms that hold wherever the atoms are defined, so a term that comes out as zero is zero.
That a divisor is not zero is for the caller to show.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property, lru_cache
from math import prod
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from derive.verify.kernel.errors import require

MAX_BITS = 2_000_000
"""The size of the largest power that is multiplied out."""
MAX_SHIFT = 1000
"""The furthest apart that two gamma terms are related."""

Operand: TypeAlias = "Term | int | fmpq"
Powers: TypeAlias = dict["Atom", int]
VARIABLES = ("real", "whole")
BINDERS = ("sum", "product", "integral")


class Atom:
    """One indeterminate. Its kinds, with the meaning of `args`:

    real, whole: a variable        member, count: a real or a whole member of the family `name`
    function: an unknown function, with the orders of its derivatives after `name`
    exp(x), log(x), abs(x), floor(x), sin(x), cos(x), atan(x), erf(x), pi, euler, gamma(x), rgamma(x) = 1/gamma(x)
    root(x, c) = x^c for x >= 0 and 0 < c < 1        power(x, n) = x^n for x != 0 and whole n
    sum, product, integral (body, low, high): an infinite end is the atom `infinity`
    """

    def __init__(self, kind: str, *args: "Term", name: str = "") -> None:
        self.kind, self.name, self.args = kind, name, args
        self.key = f"{kind}:{name!r}({','.join(arg.key for arg in args)})"
        self.height: int = max((atom.height for arg in args for atom in arg.atoms), default=0)
        self.free: frozenset[Atom] = frozenset().union(*(arg.free for arg in args))
        if kind in VARIABLES:
            self.free = frozenset([self])
        elif kind in BINDERS:
            self.height += 1
            self.free = (args[0].free - {self.index}).union(args[1].free, args[2].free)

    @cached_property
    def index(self) -> "Atom":
        """The variable that a sum, product or integral binds."""
        return bound_variable(self.kind, self.args[0])

    @cached_property
    def term(self) -> "Term":
        return Term((self,), _ring(1).gen(0), _ring(1).constant(1))

    @cached_property
    def kin(self) -> "Term | None":
        """What this atom has in common with those that arithmetic must relate it to."""
        if self.kind in ("gamma", "rgamma"):
            return Atom("gamma", self.args[0] - self.args[0].offset.floor()).term
        return self.args[0] if self.kind == "root" else None

    @cached_property
    def period(self) -> bool:
        """Whether this is a power of -1."""
        return self.kind == "power" and self.args[0] == -1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Atom) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __lt__(self, other: "Atom") -> bool:
        return self.key < other.key

    def __reduce__(self) -> tuple[Any, ...]:
        return _atom, (self.kind, self.name, self.args)

    def __repr__(self) -> str:
        return (self.name or self.kind) + (f"({', '.join(map(repr, self.args))})" if self.args else "")


def bound_variable(kind: str, body: "Term") -> Atom:
    """Named after the depth of what it encloses, so that equal sums look alike and none captures another's."""
    height = max((atom.height for atom in body.atoms), default=0)
    return Atom("real" if kind == "integral" else "whole", name=f"#{height}")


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
        ring = self.num.context()
        return [
            (self.like(ring.from_dict(rest)), {a: n for a, n in zip(self.atoms, inside, strict=True) if n})
            for inside, rest in groups.items()
        ]

    def linear_in(self, atom: Atom) -> "tuple[Term, Term] | None":
        """`a` and `b` such that the numerator is `a*atom + b`, with the atom nowhere else in it."""
        if atom not in self.atoms or self.num.degrees()[self.atoms.index(atom)] != 1:
            return None
        place = self.atoms.index(atom)
        slope, rest = self.like(self.num.derivative(place)), self.like(self.num.subs({place: 0}))
        return None if atom in slope.everywhere() or atom in rest.everywhere() else (slope, rest)

    def partial(self, atom: Atom) -> "Term":
        """The derivative by one of its atoms, the others held."""
        place = self.atoms.index(atom)
        top = self.num.derivative(place) * self.den - self.num * self.den.derivative(place)
        return _normal(self.atoms, top, self.den**2)

    def replace(self, values: Mapping[Atom, "Term"]) -> "Term":
        """Put terms for its own atoms, not looking inside any. The denominator must stay nonzero."""
        if all(values.get(atom, atom.term) == atom.term for atom in self.atoms):
            return self
        atoms, parts = in_common([values.get(atom, atom.term) for atom in self.atoms])
        ring = _ring(len(atoms))
        if all(den.is_one() for _, den in parts):
            top, bottom = (p.compose(*(num for num, _ in parts), ctx=ring) for p in (self.num, self.den))
        else:
            degrees = list(map(max, self.num.degrees(), self.den.degrees()))
            top, bottom = (_homogeneous(p, parts, degrees, ring) for p in (self.num, self.den))
        return _normal(atoms, top, bottom)

    def __add__(self, other: Operand) -> "Term":
        atoms, ((a, b), (c, d)) = in_common([self, number(other)])
        return _normal(atoms, a + c, b) if b == d else _normal(atoms, a * d + c * b, b * d)

    def __mul__(self, other: Operand) -> "Term":
        atoms, ((a, b), (c, d)) = in_common([self, number(other)])
        return _normal(atoms, a * c, b * d)

    def __truediv__(self, other: Operand) -> "Term":
        atoms, ((a, b), (c, d)) = in_common([self, number(other)])
        return _normal(atoms, a * d, b * c)

    def __pow__(self, n: int) -> "Term":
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
    return value if isinstance(value, Term) else Term((), _ring(0).constant(value), _ring(0).constant(1))


def monomial(powers: Powers) -> Term:
    return multiplied(atom.term**n for atom, n in powers.items())


def added(terms: Iterable[Term]) -> Term:
    return sum(terms, ZERO)


def multiplied(terms: Iterable[Term]) -> Term:
    return prod(terms, start=ONE)


def in_common(terms: list[Term]) -> tuple[tuple[Atom, ...], list[tuple[fmpq_mpoly, fmpq_mpoly]]]:
    """All their atoms, and each numerator and denominator as a polynomial in those."""
    atoms = tuple(sorted({atom for term in terms for atom in term.atoms}))
    ring, places = _ring(len(atoms)), {atom: place for place, atom in enumerate(atoms)}

    def moved(term: Term) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        if len(term.atoms) == len(atoms):
            return term.num, term.den
        mapping = {old: places[atom] for old, atom in enumerate(term.atoms)}
        return term.num.project_to_context(ring, mapping), term.den.project_to_context(ring, mapping)

    return atoms, [moved(term) for term in terms]


@cache
def _ring(size: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("x", size), "lex")


def _atom(kind: str, name: str, args: tuple[Term, ...]) -> Atom:
    return Atom(kind, *args, name=name)


def _term(atoms: tuple[Atom, ...], *polynomials: dict[tuple[int, ...], fmpq]) -> Term:
    return Term(atoms, *map(_ring(len(atoms)).from_dict, polynomials))


@lru_cache(maxsize=4096)
def _factors(term: Term) -> tuple[fmpq, list[tuple[Term, int]]]:
    if not term.atoms:
        return term.value, []
    (above, tops), (below, bottoms) = term.num.factor(), term.den.factor()
    signed = [(p, int(n)) for p, n in tops] + [(p, -int(n)) for p, n in bottoms]
    return above / below, [(term.like(p), n) for p, n in signed]


def _homogeneous(p: fmpq_mpoly, parts: list[Any], degrees: list[int], ring: fmpq_mpoly_ctx) -> fmpq_mpoly:
    total = ring.constant(0)
    for exponents, coefficient in p.terms():
        powers = (a**n * b ** (top - n) for (a, b), n, top in zip(parts, exponents, degrees, strict=True))
        total += prod(powers, start=ring.constant(coefficient))
    return total


def _trimmed(atoms: tuple[Atom, ...], num: fmpq_mpoly, den: fmpq_mpoly) -> Term:
    used = [i for i, (m, n) in enumerate(zip(num.degrees(), den.degrees(), strict=True)) if m > 0 or n > 0]
    if len(used) == len(atoms):
        return Term(atoms, num, den)
    ring, mapping = _ring(len(used)), {old: new for new, old in enumerate(used)}
    return Term(tuple(atoms[i] for i in used), *(p.project_to_context(ring, mapping) for p in (num, den)))


def _normal(atoms: tuple[Atom, ...], num: fmpq_mpoly, den: fmpq_mpoly) -> Term:
    require(not den.is_zero(), "division by zero")
    if not den.is_one():
        common = num.gcd(den) * den.leading_coefficient()
        num, den = num / common, den / common
    term = _trimmed(atoms, num, den)
    if any(atom.kin is not None or atom.period for atom in term.atoms):
        return _with_roots_merged(_with_gammas_aligned(term))
    return term


def _with_gammas_aligned(term: Term) -> Term:
    """Move gamma terms up to the highest of their kin. Upwards, gamma(x + 1) = x gamma(x) never meets a pole."""
    gammas = [atom for atom in term.atoms if atom.kind in ("gamma", "rgamma")]
    values = {}
    for atom in gammas:
        kin = [other for other in gammas if other.kin == atom.kin]
        top = max((other.args[0] for other in kin), key=lambda x: x.offset)
        steps = (top - atom.args[0]).integer
        if len(kin) > 1 and steps is not None and steps <= MAX_SHIFT:
            rising = multiplied(atom.args[0] + i for i in range(steps))
            if atom.kind == "gamma":
                values[atom] = Atom("gamma", top).term / rising
            elif any(other.kind == "gamma" for other in kin):
                values[atom] = rising / Atom("gamma", top).term
            else:
                values[atom] = rising * Atom("rgamma", top).term
    return term.replace(values)


def _with_roots_merged(term: Term) -> Term:
    """Leave at most one root of a radicand in a monomial, and none as a factor of the denominator."""
    places = [i for i, atom in enumerate(term.atoms) if atom.kind == "root" or atom.period]
    if not places:
        return term

    def crowded(exponents: tuple[int, ...]) -> bool:
        bases = [term.atoms[i].kin or term.atoms[i] for i in places for _ in range(min(exponents[i], 2))]
        return len(set(bases)) < len(bases)

    def merged(polynomial: Term, divisor: Powers) -> Term:
        parts = polynomial.collect(lambda atom: atom.kind == "root" or atom.period)
        return added(rest * _merged(powers, divisor) for rest, powers in parts)

    content = term.den.term_content().degrees()
    divisor = {term.atoms[i]: int(content[i]) for i in places if content[i]}
    if not divisor and not any(map(crowded, (*term.num.monoms(), *term.den.monoms()))):
        return term
    return merged(term.numerator, divisor) / merged(term.denominator, divisor)


def _merged(powers: Powers, divisor: Powers) -> Term:
    exponents: dict[Term, fmpq] = {}
    result = ONE
    for atom in sorted({*powers, *divisor}):
        n = powers.get(atom, 0) - divisor.get(atom, 0)
        if atom.period:
            result *= atom.term if n % 2 else ONE
        else:
            exponents[atom.args[0]] = exponents.get(atom.args[0], 0) + n * atom.args[1].value
    return result * multiplied(radical(base, exponent) for base, exponent in exponents.items())


def radical(base: Term, exponent: fmpq) -> Term:
    """`base^exponent` for a base that is not negative, nor zero if the exponent is."""
    whole = exponent.floor()
    power = base ** int(whole)
    return power if whole == exponent else power * Atom("root", base, number(exponent - whole)).term


ZERO, ONE = number(0), number(1)
HALF = fmpq(1, 2)
PI = Atom("pi").term
INFINITY = Atom("infinity").term
EULER = Atom("euler").term
