"""The indeterminates of the normal form: anything that is not a sum, a product or a quotient."""

from functools import cached_property
from threading import RLock
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

from derive.verify.kernel.polynomials import ring

if TYPE_CHECKING:
    from derive.verify.kernel.terms import Term

VARIABLES = ("real", "whole")
UNKNOWNS = ("member", "count", "function")
BINDERS = ("sum", "product", "integral")

_ATOMS: "WeakValueDictionary[str, Atom]" = WeakValueDictionary()
_LOCK = RLock()


class Atom:
    """One indeterminate. Its kinds, with the meaning of `args`:

    real, whole: a variable        member, count: a real or a whole member of the family `name`
    function: an unknown function, with the orders of its derivatives after `name`
    exp(x), log(x), abs(x), floor(x), sin(x), cos(x), atan(x), erf(x), pi, euler
    gamma(x), and rgamma(x) = 1/gamma(x), which is zero at the poles
    root(x, c) = x^c for x >= 0 and 0 < c < 1
    power(x, n) = x^n for x != 0 and whole n        natural(x, n) = x^n for any x and whole n >= 0
    sum, product, integral (body, low, high): an infinite end is the atom `infinity`
    """

    kind: str
    name: str
    args: tuple["Term", ...]
    key: str
    height: int
    """How deeply sums, products and integrals are nested in it."""
    free: frozenset["Atom"]

    def __new__(cls, kind: str, *args: "Term", name: str = "") -> "Atom":
        """Equal atoms are one object."""
        key = f"{kind}:{name!r}({','.join([arg.key for arg in args])})"
        with _LOCK:
            if (atom := _ATOMS.get(key)) is None:
                atom = super().__new__(cls)
                atom._fill(key, kind, name, args)
                _ATOMS[key] = atom
        return atom

    def _fill(self, key: str, kind: str, name: str, args: tuple["Term", ...]) -> None:
        self.key, self.kind, self.name, self.args = key, kind, name, args
        self.height = max((atom.height for arg in args for atom in arg.atoms), default=0)
        self.free = frozenset().union(*(arg.free for arg in args))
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
        from derive.verify.kernel.terms import Term

        return Term((self,), ring(1).gen(0), ring(1).constant(1))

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

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is a variable, or an unknown at such, and so is defined whatever the facts."""
        return self.kind in (*VARIABLES, *UNKNOWNS) and all(
            arg.den.is_one() and all(atom.is_plain for atom in arg.atoms) for arg in self.args
        )

    def __lt__(self, other: "Atom") -> bool:
        return self.key < other.key

    def __reduce__(self) -> tuple[Any, ...]:
        return _atom, (self.kind, self.name, self.args)

    def __repr__(self) -> str:
        return (self.name or self.kind) + (f"({', '.join(map(repr, self.args))})" if self.args else "")


def bound_variable(kind: str, body: "Term") -> Atom:
    """Named after the depth of what it encloses: equal sums look alike, and none captures another's."""
    height = max((atom.height for atom in body.atoms), default=0)
    return Atom("real" if kind == "integral" else "whole", name=f"#{height}")


def _atom(kind: str, name: str, args: tuple["Term", ...]) -> Atom:
    return Atom(kind, *args, name=name)
