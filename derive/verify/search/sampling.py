"""Points in floats that meet the facts, to save looking for a proof of what is false. They settle nothing."""

import math
from itertools import product
from typing import Any
from zlib import crc32

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.facts import Facts, Universal
from derive.verify.kernel.solver import Condition
from derive.verify.kernel.terms import Term
from derive.verify.kernel.variables import is_unknown

POINTS = 10
_REPAIRS = 14
_TOLERANCE = 1e-8
_LONGEST = 40
_SIZES = (0.1, 0.9, 0.9, 4.0, 0.9, 4.0, -2.0, 1.9, -0.5, 0.03)
_FUNCTIONS: dict[str, Any] = {
    "exp": math.exp, "log": math.log, "abs": abs, "root": math.pow, "power": math.pow, "gamma": math.gamma,
    "rgamma": lambda x: 0.0 if x <= 0 and x == int(x) else 1 / math.gamma(x), "pi": lambda: math.pi,
    "sin": math.sin, "cos": math.cos, "atan": math.atan, "erf": math.erf, "euler": lambda: 0.5772156649015329,
    "floor": lambda x: math.floor(x + 1e-12),
}  # fmt: skip
_UNDEFINED = (ArithmeticError, ValueError)

Place = tuple[Any, ...]
"""The name of a variable, a family or a function, followed by its indices or arguments."""


class Unreadable(Exception):
    """An integral or a series, which is not evaluated."""


def _uniform(*key: object) -> float:
    return (crc32(repr(key).encode()) * 2654435761 % 2**32) ** 2 % 1_000_003 / 1_000_003


class Point:
    """Values for variables, members and functions, drawn as they are asked for."""

    def __init__(self, seed: int, chosen: dict[Place, float], draws: dict[str, int]) -> None:
        self.seed, self.chosen, self.draws = seed, chosen, draws
        self.values: dict[Atom, float] = {}
        self.signs: dict[Term, int] = {}
        self.indices: set[int] = set()
        """The indices of the members that have been looked at."""

    def at(self, values: dict[Place, float]) -> "Point":
        point = Point(self.seed, self.chosen | values, self.draws)
        point.indices = self.indices
        return point

    def redrawn(self, name: str) -> "Point":
        chosen = {place: value for place, value in self.chosen.items() if place[0] != name}
        return Point(self.seed, chosen, self.draws | {name: self.draws.get(name, 0) + 1})

    def place(self, atom: Atom) -> Place:
        return atom.name, *(round(self.value(arg), 9) + 0.0 for arg in atom.args)

    def _drawn(self, atom: Atom) -> float:
        place = self.place(atom)
        if atom.kind in ("member", "count"):
            self.indices.update(map(int, place[1:]))
        if place in self.chosen:
            return self.chosen[place]
        draw = self.draws.get(atom.name, 0)
        share = _uniform(self.seed, draw, *place)
        if atom.kind in ("whole", "count"):
            return math.floor(share * 8) - (1 if len(place) == 1 else -draw)
        size = _SIZES[int(_uniform(self.seed, atom.name, draw) * len(_SIZES))]
        return size * (0.05 + 0.95 * share if len(place) == 1 else 0.45 + 0.55 * share)

    def _of_atom(self, atom: Atom) -> float:
        if atom.kind in ("real", "whole") or is_unknown(atom):
            return self._drawn(atom)
        if atom.kind in ("sum", "product"):
            low, high = (round(self.value(end)) for end in atom.args[1:])
            if high - low > _LONGEST:
                raise OverflowError
            terms = [self.at({(atom.index.name,): k}).value(atom.args[0]) for k in range(low, high + 1)]
            return math.fsum(terms) if atom.kind == "sum" else math.prod(terms)
        if atom.kind not in _FUNCTIONS:
            raise Unreadable
        return _FUNCTIONS[atom.kind](*map(self.value, atom.args))

    def _monomials(self, term: Term) -> list[float]:
        values = self.values
        for atom in term.atoms:
            if atom not in values:
                values[atom] = self._of_atom(atom)
        return [
            float(c) * math.prod([values[a] ** n for a, n in powers.items()]) for c, powers in term.monomials
        ]

    def value(self, term: Term) -> float:
        top = math.fsum(self._monomials(term))
        return top if term.den.is_one() else top / math.fsum(self._monomials(term.denominator))

    def sign(self, term: Term) -> int:
        """`NULL` for whatever is within rounding of zero, and no sign for what is undefined."""
        if term not in self.signs:
            try:
                parts = self._monomials(term)
                small = not abs(math.fsum(parts)) > _TOLERANCE * (math.fsum(map(abs, parts)) + _TOLERANCE)
                self.signs[term] = sg.NULL if small else sg.POSITIVE if self.value(term) > 0 else sg.NEGATIVE
            except _UNDEFINED:
                self.signs[term] = 0
        return self.signs[term]

    def broken(self, conditions: tuple[Condition, ...]) -> Condition | None:
        return next((each for each in reversed(conditions) if not self.sign(each[0]) & each[1]), None)

    def respects(self, universal: Universal) -> bool:
        """Whether it holds at the indices that have been looked at."""
        indices = sorted(self.indices)[:12] or [1]
        for values in product(indices, repeat=len(universal.variables)):
            point = self.at({(v.name,): k for v, k in zip(universal.variables, values, strict=True)})
            point.indices = set()
            if not point.broken(universal.where) and point.broken((universal.condition,)):
                return False
        return True

    def mended(self, term: Term, signs: int, turn: int) -> "Point":
        """Nearer to meeting a condition: by solving it for an atom, or else by another draw."""
        share = _uniform(self.seed, turn, len(term.key))
        free = [a for a in term.atoms if a.kind in ("real", "whole", "function", "member")]
        lines = [(a, line) for a in free if not (a.args and signs != sg.NULL) and (line := term.linear_in(a))]
        if lines and (turn % 4 < 3 or signs == sg.NULL):
            atom, (slope, rest) = lines[int(share * len(lines)) if turn else 0]
            try:
                root, rising = -self.value(rest) / self.value(slope), self.value(slope / term.denominator) > 0
                side = 0 if signs == sg.NULL else 1 if rising == bool(signs & sg.POSITIVE) else -1
                value = root + side * (0.05 + 0.8 * _uniform(share)) * (abs(root) or 1)
                if atom.kind == "whole":
                    value = round(root) + side * int(_uniform(share) * 3)
                return self.at({self.place(atom): value})
            except _UNDEFINED:
                pass
        names = _names(term)
        return self.redrawn(names[int(share * len(names))]) if names else self


def _names(term: Term) -> list[str]:
    families = [atom.name for atom in term.everywhere() if is_unknown(atom)]
    return sorted({*families, *(atom.name for atom in term.free if atom.name[:2] != "#u")})


def _point(
    known: tuple[Condition, ...], bounds: tuple[Universal, ...], seed: int, facts: Facts
) -> Point | None:
    """A point that meets the conditions, made from one that meets all but the last."""
    points = facts.cache.setdefault(("points", known, bounds), {})
    if seed not in points:
        point = _point(known[:-1], bounds, seed, facts) if known else Point(seed, {}, {})
        points[seed] = point and _repaired(point, known, bounds)
    return points[seed]


def _repaired(point: Point, known: tuple[Condition, ...], bounds: tuple[Universal, ...]) -> Point | None:
    is_new = not known
    for turn in range(_REPAIRS * (3 if is_new else 1)):
        draws = point.draws
        if condition := point.broken(known):
            point = point.mended(*condition, turn)
            is_new |= point.draws is not draws
        elif is_new and (each := next((u for u in bounds if not point.respects(u)), None)):
            names = _names(each.condition[0]) or [""]
            point = point.redrawn(names[int(_uniform(point.seed, turn) * len(names))])
        else:
            return point
    return None


def _has_unknowns(term: Term) -> bool:
    return any(map(is_unknown, term.everywhere()))


def looks_false(term: Term, signs: int, facts: Facts) -> bool:
    """Whether a point is found where the term has another sign. Only a whole number is taken to be zero."""
    known, bounds = facts.known, tuple(each for each in facts.universal if each.condition[1] != sg.NULL)
    unknown = _has_unknowns(term)
    if any(scope.guide and scope.variable in term.free for scope in facts.scopes):
        return False
    if unknown and len(bounds) < len(facts.universal):
        return False
    if not term.is_whole or not term.atoms:
        signs |= sg.NULL
    elif not unknown:
        known, bounds = tuple(each for each in known if not _has_unknowns(each[0])), ()
    if len(bounds) < len(facts.universal):
        # Instances of a recurrence are hard to meet all at once, and say little of anything else.
        known = tuple((t, s) for t, s in known if s != sg.NULL or sum(map(is_unknown, t.atoms)) < 2)
    points = filter(None, (_point(known, bounds, seed, facts) for seed in range(POINTS)))
    try:
        return any(p.sign(term) & ~signs and all(map(p.respects, bounds)) for p in points)
    except Unreadable:
        return False
