"""Sums and products written with dots, where the terms that are shown allow just one pattern."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import sympy as sp

from derive.notation.reading.building import evaluated, free, fresh, over_range, substitute
from derive.notation.reading.tree import Node

_MAX_PARTS = 150


@dataclass(frozen=True)
class _Pattern:
    term: sp.Expr
    first: sp.Expr
    last: sp.Expr
    """The index runs up from `first` to `last`."""
    shown: int
    """How many of the written terms it accounts for."""


def with_dots(operator: type, before: Sequence[sp.Expr], after: Sequence[sp.Expr]) -> list[sp.Expr] | None:
    """The operands of `before ... after`, the run around the dots as one series; None if it is unclear."""
    before, after = [evaluated(term) for term in before], [evaluated(term) for term in after]
    if not before or sum(sp.count_ops(term) for term in (*before[-3:], *after[:3])) > _MAX_PARTS:
        return None
    taken = set().union(*(term.atoms(sp.Symbol) for term in (*before, *after)))
    real = any(symbol.is_real for symbol in taken) or None
    names = {symbol.name for symbol in taken}
    k = next(
        (sp.Symbol(c, real=real) for c in "kjim" if c not in names), fresh(sp.Symbol("k", real=real), taken)
    )
    found = [
        (pattern, lead, trail)
        for term, start, lead in _from_the_start(before, k)
        for pattern, trail in _closed(term, start, lead, after, k)
    ]
    if not found and after:
        found = list(_from_an_end(before, after, k))
    most = max((pattern.shown for pattern, _, _ in found), default=0)
    best = [entry for entry in found if entry[0].shown == most]
    if not best or not all(_same(best[0][0], pattern, k) for pattern, _, _ in best[1:]):
        return None
    pattern, lead, trail = best[0]
    series = over_range(operator, pattern.term, (k, pattern.first, pattern.last))
    return [*before[: len(before) - lead], series, *after[trail:]]


def runs_around_dots(product: Node) -> tuple[list[list[Node]], list[list[Node]]] | None:
    """The terms before and after the dots, where signs mark them off, as in `mu * 2 mu ... n mu`."""
    dots = [at for at, child in enumerate(product.children) if child.kind == "dots"]
    if len(dots) != 1:
        return None
    before, after = (
        [list(run) for is_sign, run in groupby(side, lambda child: child.kind == "operator") if not is_sign]
        for side in (product.children[: dots[0]], product.children[dots[0] + 1 :])
    )
    return (before, after) if len(before) > 1 and len(before[-1]) > 1 else None


def _equal(one: sp.Expr, other: sp.Expr) -> bool:
    return one == other or sp.expand(one - other) == 0


def _at(term: sp.Expr, k: sp.Symbol, index: sp.Expr) -> sp.Expr:
    return evaluated(substitute(term, {k: sp.sympify(index)}))


def _matching(term: sp.Expr, k: sp.Symbol, index: sp.Expr, step: int, shown: Sequence[sp.Expr]) -> int:
    """How many of the shown terms the pattern gives, going from `index` in steps."""
    return next(
        (n for n, seen in enumerate(shown) if not _equal(_at(term, k, index + n * step), seen)), len(shown)
    )


def _from_the_start(before: Sequence[sp.Expr], k: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Expr, int]]:
    """Patterns in the last two terms before the dots: term, index of the last, and terms accounted for."""
    if len(before) < 2:
        return
    one, two = before[-2:]
    candidates = [_generalised(one, two, k)]
    if (ratio := sp.cancel(two / one)).is_finite is not False and not ratio.has(sp.Indexed):
        candidates.append(two * ratio**k)
    if (step := sp.expand(two - one)).is_Rational or len(before) > 2:
        candidates.append(two + k * step)
    for number in sorted(two.atoms(sp.Integer)):
        if number > 1:
            candidates.append(two.xreplace({number: number + k}))
    candidates += _exponential_terms(two, k)
    for term in candidates:
        if term is not None and term.has(k) and (lead := _matching(term, k, sp.S.Zero, -1, before[::-1])) > 1:
            yield term, sp.S.Zero, lead


def _exponential_terms(two: sp.Expr, k: sp.Symbol) -> list[sp.Expr]:
    """`x^2/2` as a term of the series for exp, log or their alternating twins."""
    found = []
    for n in sorted({part.exp for part in two.atoms(sp.Pow) if part.exp.is_Integer and part.exp > 1}):
        coefficient, rest = two.as_coeff_Mul()
        general = rest.xreplace({n: n + k, -n: -n - k})
        for divisor in (sp.factorial(n + k), n + k, 1 / (n + k), 1 / (n + k + 1)):
            if abs(coefficient) * divisor.subs(k, 0) == 1:
                found += [sp.sign(coefficient) * sign * general / divisor for sign in (1, (-1) ** k)]
    return found


def _generalised(one: sp.Basic, two: sp.Basic, k: sp.Symbol) -> sp.Basic | None:
    """The term that is `one` at k = -1 and `two` at k = 0, and differs only in whole numbers."""
    if one == two:
        return one
    if isinstance(one, sp.Expr) and isinstance(two, sp.Expr) and (step := sp.expand(two - one)).is_Integer:
        return two + k * step
    if one.func != two.func or len(one.args) != len(two.args) or not one.args:
        return None
    parts = [_generalised(a, b, k) for a, b in zip(one.args, two.args, strict=True)]
    return None if None in parts else one.func(*parts)


def _closed(
    term: sp.Expr, index: sp.Expr, lead: int, after: Sequence[sp.Expr], k: sp.Symbol
) -> Iterator[tuple[_Pattern, int]]:
    """The pattern with the index at which it meets the terms after the dots."""
    first = index - lead + 1
    if not after:
        if lead > 2 or term.has(sp.Indexed):
            yield _from_zero(_Pattern(term, first, sp.oo, lead), k), 0
        return
    for guess in _guesses(term, after[0], k):
        if trail := _matching(term, k, guess, 1, after):
            yield _from_zero(_Pattern(term, first, guess + trail - 1, lead + trail), k), trail


def _guesses(term: sp.Expr, target: sp.Expr, k: sp.Symbol) -> list[sp.Expr]:
    """Values of k at which some part of the term that is linear in k equals some part of the target."""
    lines = {part for part in sp.preorder_traversal(term) if _is_linear(part, k)}
    parts = {part for part in sp.preorder_traversal(target) if _is_plain(part)}
    solved = {sp.expand((part - line.subs(k, 0)) / line.diff(k)) for line in lines for part in parts}
    whole = [guess for guess in solved if all(n.is_Integer for n in guess.atoms(sp.Rational))]
    return sorted((guess for guess in whole if not guess.is_nonpositive), key=sp.default_sort_key)


def _is_plain(part: sp.Basic) -> bool:
    scalar = (
        isinstance(part, sp.Expr) and not part.has(sp.IndexedBase) and type(part).__name__ != "FamilyName"
    )
    return scalar and bool(part.is_polynomial())


def _is_linear(part: sp.Basic, k: sp.Symbol) -> bool:
    return _is_plain(part) and part.has(k) and not part.diff(k).has(k)


def _from_an_end(
    before: Sequence[sp.Expr], after: Sequence[sp.Expr], k: sp.Symbol
) -> Iterator[tuple[_Pattern, int, int]]:
    """Patterns that come of letting a symbol vary in the term next to the dots, as in `1 + ... + n^2`."""
    for near, far in ((after, before[::-1]), (before[::-1], after)):
        for symbol in sorted(free(near[0]), key=str):
            term = near[0].xreplace({symbol: k})
            starts = {
                *map(sp.Integer, range(4)),
                *(g for g in _guesses(term, far[0], k) if not g.has(symbol)),
            }
            for start in sorted(starts, key=sp.default_sort_key):
                outer, inner = _matching(term, k, start, -1, far), _matching(term, k, symbol, 1, near)
                # In `2 mu ... n mu`, mu is no number to count up from.
                is_weak = _varies_as_base(term, k) or (term == k and not start.is_number and len(before) > 1)
                if outer and (outer + inner > 2 or not is_weak):
                    pattern = _Pattern(term, start - outer + 1, symbol + inner - 1, outer + inner)
                    if near is after:
                        yield pattern, outer, inner
                    elif start.is_number:
                        yield pattern, inner, outer


def _varies_as_base(term: sp.Expr, k: sp.Symbol) -> bool:
    return any(part.base.has(k) and free(part.exp) for part in term.atoms(sp.Pow))


def _from_zero(pattern: _Pattern, k: sp.Symbol) -> _Pattern:
    """The same series, with its index starting at 0, or where its subscripts do."""
    members = sorted(pattern.term.atoms(sp.Indexed), key=str)
    offsets = [index - k for member in members for index in member.indices if not (index - k).has(k)]
    shift = offsets[0] if offsets else -pattern.first
    term = sp.powsimp(_at(pattern.term, k, k - shift))
    return _Pattern(term, pattern.first + shift, pattern.last + shift, pattern.shown)


def _same(one: _Pattern, other: _Pattern, k: sp.Symbol) -> bool:
    if one.last != other.last and not _equal(one.last - one.first, other.last - other.first):
        return False
    return all(_equal(_at(one.term, k, one.first + n), _at(other.term, k, other.first + n)) for n in range(8))
