"""From a claim as its author states it to goals in SymPy's terms."""

from dataclasses import dataclass

import sympy as sp

from derive.notation.reading import Node, symbol_latex
from derive.notation.reading.parsing import within_limits
from derive.notation.reading.typesetting import typeset
from derive.verify.claim import Claim, Formula
from derive.verify.goal import Goal
from derive.verify.reading.collecting import Collected
from derive.verify.reading.doubts import doubts
from derive.verify.reading.gathering import ClaimInContext, Texts
from derive.verify.reading.goals import GoalMaker
from derive.verify.reading.links import links_of_object, links_of_text

__all__ = ["ClaimInContext", "Reading", "read_claim", "read_sides"]


@dataclass(frozen=True)
class Reading:
    goals: tuple[Goal, ...]
    """One for each link of the chain and each entry of a matrix; none, if the claim only defines."""
    read_as: str
    assumptions: tuple[str, ...]
    doubt: str | None = None
    """Why a counterexample might come of the reading, and so would not refute the claim."""
    tree: Node | None = None


def read_claim(claim: Claim) -> Reading:
    """The claim's goals, with every definition put in. Raises `UnreadableError`, with the place."""
    with within_limits():
        maker = _goal_maker(claim)
        goals, collected, texts = tuple(maker.goals()), maker.collected, maker.collected.texts
        tree = texts.trees[claim.formula] if isinstance(claim.formula, str) else None

        def shown(formula: Formula) -> str:
            return typeset(texts.trees[formula]) if isinstance(formula, str) else _as_given(formula)

        assumptions = tuple(map(shown, (*texts.assume, *collected.imported.flags)))
        return Reading(goals, shown(claim.formula), assumptions, next(doubts(goals, texts), None), tree)


def read_sides(claim: Claim) -> list[tuple[sp.Expr, sp.Expr]]:
    """The sides of the claim's goals, at less cost than the goals."""
    with within_limits():
        return [(lhs, rhs) for _, _, lhs, rhs in _goal_maker(claim).sides()]


def _goal_maker(claim: Claim) -> GoalMaker:
    texts = Texts(claim)
    collected = Collected(texts)
    for text in (*texts.assume, claim.formula):
        if isinstance(text, str):
            with texts.placed(text):
                collected.note_limits(text)
    for definition in claim.let:
        collected.define(definition)
    for assumption in texts.assume:
        collected.state(assumption)
    for premise in claim.given:
        collected.state(premise, premise=True)
    if isinstance(claim.formula, str):
        links = links_of_text(claim.formula, collected)
    else:
        links = links_of_object(claim.formula, collected)
    return GoalMaker(collected, links, lenient=claim.lenient)


def _as_given(formula: sp.Basic) -> str:
    return str(
        sp.latex(formula, symbol_names={s: symbol_latex(s.name) for s in sp.S(formula).atoms(sp.Symbol)})
    )
