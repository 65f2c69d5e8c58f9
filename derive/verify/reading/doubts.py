"""Reasons why a counterexample might be no more than an artefact of how a claim was read."""

import re
from collections.abc import Iterator
from itertools import combinations

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.notation.reading import building as b
from derive.notation.reading.quantities import random_names
from derive.notation.reading.tree import Node
from derive.verify.goal import Goal
from derive.verify.reading.gathering import Texts


def doubts(goals: tuple[Goal, ...], texts: Texts) -> Iterator[str]:
    yield from texts.doubts
    sides = sp.Tuple(*(side for goal in goals for side in (goal.lhs, goal.rhs)))
    symbols = {symbol.name for symbol in b.free(sides)}
    functions = {call.name for call in sides.atoms(AppliedUndef)}
    for name in sorted(functions & (symbols | texts.known.symbols)):
        yield f"{name} stands both as a function and as a number"
    stated = {symbol.name for goal in goals for symbol in b.free(sp.Tuple(*goal.assumptions))}
    for name in sorted(symbols & texts.known.functions - stated):
        yield f"{name} is defined as a function, and stands here with no argument"
    for member in sorted(sides.atoms(sp.Indexed), key=str):
        stem = member.base.name.removesuffix("^()")
        if stem != member.base.name and stem.islower() and stem in symbols and b.free(member):
            yield f"{stem} with a superscript in brackets was read as a name of its own, and not as a power"
    for name in sorted(symbols):
        if (parts := re.fullmatch(r"(d)t|(Delta) .+", name)) and (parts[1] or parts[2]) in symbols:
            yield f"{name} was read as one small quantity, and not as a product"
        if (plain := re.sub(r"bold|cal", "", name)) != name and plain in symbols | texts.known.symbols:
            yield f"{plain} is set in two fonts, and was read as two symbols"
        if name.endswith("'") and name.rstrip("'") in texts.known.symbols | texts.known.functions:
            yield f"{name} was read as a name of its own, and not as a derivative"
    exponents = [power.exp for power in sides.atoms(sp.exp)]
    if "i" in {s.name for e in exponents for s in b.free(e)} - texts.families.indices and not sides.has(
        sp.Indexed
    ):
        yield "i was read as a real symbol, and not as the imaginary unit"
    present = symbols | functions | {member.base.name for member in sides.atoms(sp.Indexed)}
    quantities = {name: node for name, node in texts.quantities.items() if name in present}
    if quantities and any(goal.relation != "=" for goal in goals):
        yield f"{min(quantities)} was read as a name, of which no law of probability is used"
    stems = {name.partition("_")[0] for name in present}
    for name, node in sorted(texts.quantities.items()):
        if (
            name in present
            and node.text in ("E", "P", "Var", "Cov")
            and not random_names(node, texts.families)
        ):
            yield f"{name} was read as a name, of which no law of probability is used"
        if name in present and (shared := random_names(node, texts.families) & stems):
            yield f"{name} and {min(shared)} were read as unrelated"
    for (name, one), (other_name, other) in combinations(sorted(texts.quantities.items()), 2):
        related = random_names(one, texts.families) & random_names(other, texts.families)
        in_play = {name, other_name} <= present or (
            present & {name, other_name} and "cdot" in name + other_name
        )
        if related and in_play and not (_is_moment(one) and _is_moment(other)):
            yield f"{name} and {other_name} were read as unrelated names"


def _is_moment(quantity: Node) -> bool:
    """Whether it is E[X] or E[X^2]: quantities that no identity ties together."""
    body = quantity.children[-1]
    numbered = body.kind == "power" and body.children[1].kind == "number"
    named = (body.children[0] if numbered else body).kind == "name"
    return quantity.text in ("E", "bar") and len(quantity.children) == 1 and named
