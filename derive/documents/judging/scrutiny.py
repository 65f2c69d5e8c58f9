"""A closer look at a step that is false as an identity: is there something unsaid that it could rest on?"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations, permutations

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.notation.latex import latex
from derive.notation.reading import building as b
from derive.verify.claim import Claim
from derive.verify.counterexamples.search import Search
from derive.verify.goal import Goal
from derive.verify.reading import read_claim

UNEXAMINED = "it is no identity, and what else it may rest on could not be worked out"

_MOST_SYMBOLS_RELATED = 6
# Letters whose families usually sum to 1, which an author uses without a word.
_DISTRIBUTIONS = frozenset(("p", "q", "pi", "P", "f", "g", "a", "alpha", "w", "r"))


@dataclass(frozen=True)
class Scrutiny:
    """Names are in LaTeX, and are those that remain when every definition has been put in."""

    names: list[str] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    """The same names, as a document's facts are looked up."""
    new: list[str] = field(default_factory=list)
    """What the right side depends on, and the left does not mention."""
    lost: list[str] = field(default_factory=list)
    """What the left side depends on, and the right does not mention."""
    in_premises: list[str] = field(default_factory=list)
    right_is_number: bool = False
    holds_at_one: bool = False
    """Whether the step is true when its one lost symbol is 1, as when a factor has been dropped."""
    relation: str = ""
    """A customary relation between its symbols that would make the step true."""
    obstacle: str = ""
    """What it holds whose properties the document may know, and derive does not."""


def scrutinise(claim: Claim) -> Scrutiny:
    try:
        return _scrutinised(claim)
    except MemoryError:
        raise
    except Exception:  # SymPy's are of many kinds, and one step must not cost the others their verdicts
        return Scrutiny(obstacle=UNEXAMINED)


def _scrutinised(claim: Claim) -> Scrutiny:
    goals = read_claim(claim).goals
    goal = next((goal for goal in goals if len(goals) == 1 or not _holds(goal)), goals[0])
    left, right = _unknowns(goal.lhs), _unknowns(goal.rhs)
    new = [name for name in right - left if _matters(name, goal.rhs, goal)]
    lost = [name for name in left - right if _matters(name, goal.lhs, goal)]
    symbols = sorted((name for name in left | right if type(name) is sp.Symbol), key=str)
    return Scrutiny(
        _spelled(left | right),
        sorted(set(map(_key, left | right))),
        _spelled(new),
        _spelled(lost),
        _spelled(set().union(*(_unknowns(side) for premise in goal.premises for side in premise.args))),
        right_is_number=not right,
        holds_at_one=len(lost) == 1 and lost[0].is_Symbol and _holds(goal, {lost[0]: sp.S.One}),
        relation=next((_equation(*pair) for pair in _customary(symbols) if _explains(goal, *pair)), ""),
        obstacle=_obstacle(goal, left | right),
    )


def _unknowns(side: sp.Expr) -> set[sp.Basic]:
    """Symbols, members and calls. A family or function that is summed or integrated over counts as one."""
    free = b.free(side)
    members = {m if b.free(m) <= free else m.base.label for m in side.atoms(sp.Indexed)}
    calls = {c if b.free(c) <= free else b.FamilyName(c.name) for c in side.atoms(AppliedUndef)}
    return free | members | calls


def _spelled(names: set[sp.Basic] | list[sp.Basic]) -> list[str]:
    return sorted({_name(name) for name in names})


def _name(name: sp.Basic) -> str:
    if isinstance(name, b.FamilyName):
        return latex(sp.Symbol(name.name.rstrip("_"))) + "_{i}" * ("_" not in name.name.rstrip("_"))
    return latex(name)


def _key(name: sp.Basic) -> str:
    if isinstance(name, sp.Indexed | b.FamilyName):
        return f"{(name.base if name.is_Indexed else name).name}_*"
    return name.name if name.is_Symbol else f"{name.name}()"


def _equation(symbol: sp.Symbol, value: sp.Expr) -> str:
    return f"{latex(symbol)} = {latex(value)}"


def _holds(goal: Goal, values: dict[sp.Basic, sp.Basic] | None = None) -> bool:
    lhs, rhs = (b.substitute(side, values or {}) for side in (goal.lhs, goal.rhs))
    trials = Search(replace(goal, lhs=lhs, rhs=rhs, premises=())).sample(3, 60_000)
    return bool(trials) and all(trial.holds for trial in trials)


def _explains(goal: Goal, symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Whether the relation makes the step true, other than by making a whole product vanish."""
    values: dict[sp.Basic, sp.Basic] = {symbol: value}
    if not _holds(goal, values):
        return False
    vanishing = (replace(goal, lhs=side, rhs=sp.S.Zero) for side in (goal.lhs, goal.rhs))
    return sp.S.Zero in (goal.lhs, goal.rhs) or not any(_holds(side, values) for side in vanishing)


def _matters(name: sp.Basic, side: sp.Expr, goal: Goal) -> bool:
    if not isinstance(name, sp.Indexed) and type(name) is not sp.Symbol:
        return True
    if any(name in derivative.variables for derivative in side.atoms(sp.Derivative)):
        return True
    is_whole = sp.Contains(name, sp.S.Integers, evaluate=False) in goal.assumptions
    moved = b.substitute(side, {name: name + (1 if is_whole else name / 7)})
    return not _holds(replace(goal, lhs=side, relation="=", rhs=moved))


def _customary(symbols: list[sp.Symbol]) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Complements, ratios, totals and reciprocal means."""
    if len(symbols) > _MOST_SYMBOLS_RELATED:
        return
    for one, other in combinations(symbols, 2):
        yield other, 1 - one
        if any(mark in f"{one}{other}" for mark in ("[", "bar", "tau")):
            yield one, 1 / other
    for whole, one, other in permutations(symbols, 3):
        if str(one) < str(other):
            yield one, whole / other
            yield whole, one + other
    for size in (3, 4):
        for first, *rest in combinations(symbols, size):
            yield first, 1 - sp.Add(*rest)


def _obstacle(goal: Goal, unknowns: set[sp.Basic]) -> str:
    sides = sp.Tuple(goal.lhs, goal.rhs)
    endless = {
        m.base.label
        for s in sides.atoms(sp.Sum, sp.Product, sp.Limit)
        if s.has(sp.oo)
        for m in s.atoms(sp.Indexed)
    }
    functions = {call.name for call in sides.atoms(AppliedUndef)}
    symbols = {name.name for name in unknowns if type(name) is sp.Symbol}
    for name in sorted((name for name in unknowns if isinstance(name, b.FamilyName)), key=str):
        if name.name in functions | _DISTRIBUTIONS | symbols or name in endless:
            shown = _name(name).removesuffix("_{i}" * (name.name in functions))
            return f"it may rest on what is known of {shown}"
    for term in (term for term in sp.Add.make_args(goal.lhs) if term.has(sp.Sum, sp.Integral)):
        without = replace(goal, rhs=b.add(goal.rhs, term))
        if term is not goal.lhs and term.has(sp.Indexed, AppliedUndef) and _holds(without):
            return f"it holds if {latex(term)} is zero, which is not stated"
    if any(name.replace("rho", "lambda") in symbols for name in symbols if name.startswith("rho")):
        return r"it may rest on how \rho is related to \lambda"
    return ""
