"""Reasons why a counterexample might be no more than an artefact of how a claim was read."""

import re
from collections.abc import Iterator
from itertools import combinations, pairwise, product

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.notation.reading import building as b
from derive.notation.reading.quantities import quantity_name, random_names
from derive.notation.reading.tree import Node, full_name, mentions, walk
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
    yield from _decorated(symbols | functions, texts.known.symbols | texts.known.functions)
    yield from _held_still(goals)
    yield from _transformed(functions, texts.known.functions)
    yield from _labelled_members(symbols, texts)
    for text, tree in texts.trees.items():
        for node in walk(tree):
            yield from _operators(node.children, text, texts) if node.kind == "product" else ()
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
    yield from _related_quantities(present, texts)


def _related_quantities(present: set[str], texts: Texts) -> Iterator[str]:
    defined_together = [
        {quantity_name(node) for node in walk(texts.trees[text]) if node.kind == "quantity"}
        for text in texts.heads
    ]
    for (name, one), (other_name, other) in combinations(sorted(texts.quantities.items()), 2):
        pair = {name, other_name}
        related = random_names(one, texts.families) & random_names(other, texts.families)
        # These may be bound to a quantity that a definition has since replaced.
        binds = "cdot" in name + other_name or (
            "Var" in (one.text, other.text) and not any(pair <= names for names in defined_together)
        )
        if related and (pair <= present or (pair & present and binds)) and not _are_free(one, other):
            yield f"{name} and {other_name} were read as unrelated names"


def _held_still(goals: tuple[Goal, ...]) -> Iterator[str]:
    """Symbols that an assumption gives a formula, which a derivative or a limit does not see."""
    for goal in goals:
        ties = [tie for tie in goal.assumptions if isinstance(tie, sp.Eq) and tie.lhs.is_Symbol]
        operations = sp.Tuple(goal.lhs, goal.rhs).atoms(sp.Derivative, sp.Limit) if ties else ()
        for operation, tie in product(sorted(operations, key=str), ties):
            variable = operation.args[1] if isinstance(operation, sp.Limit) else operation.args[1][0]
            if operation.args[0].has(tie.lhs) and variable in b.free(tie.rhs):
                yield f"{tie.lhs} was held still while {variable} varies; a `let` would make it move"


def _decorated(present: set[str], declared: frozenset[str]) -> Iterator[str]:
    """Names that may stand for an operation on another name."""
    plain = present | declared
    for name in sorted(present):
        if (parts := re.fullmatch(r"(.+?)d?dot(_.*)?", name)) and parts[1] + (parts[2] or "") in plain:
            yield f"{name} was read as a name of its own, and not as a derivative"
        if name.endswith(("^+", "^-")) and name[:-2] in plain:
            yield f"{name} was read as a name of its own, and not as a part of {name[:-2]}"


def _transformed(applied: set[str], defined: frozenset[str]) -> Iterator[str]:
    """Functions named after a defined one, as its transform, tail or partial derivative would be."""
    for name in sorted(applied - defined):
        if (parts := re.fullmatch(r"(.+?)(\^\*|bar|hat|tilde|_[stxyz]+)", name)) and parts[1] in defined:
            yield f"{name} was read as a function of its own, unrelated to {parts[1]}"


def _labelled_members(symbols: set[str], texts: Texts) -> Iterator[str]:
    """`p_K`, beside both K and a family `p_n`."""
    for name in sorted(symbols):
        stem, _, label = name.partition("_")
        if label in symbols and f"{stem}_" in texts.families.ranks:
            yield f"{label} in {name} was read as a label; assume that it is whole to make it an index"


def _operators(factors: tuple[Node, ...], text: str, texts: Texts) -> Iterator[str]:
    """Notations for an operation that read as a product."""
    for one, other in pairwise(factors):
        if one.kind == "name" and other.kind == "group":
            is_integrated = any(mentions(other, name) for name in texts.families.integrated)
            if one.text == "Lcal" or (full_name(one) == "delta" and is_integrated):
                yield f"{text[one.start : one.end]} was read as a number, not as an operator or an impulse"
        if one.kind == "group" and one.text == "[" and (power := one.children[0]).kind == "power":
            base = power.children[0]
            if base.kind == "name" and mentions(other, full_name(base)):
                yield f"{text[one.start : one.end]} was read as a factor, and not as taking a coefficient"
    for one, sign, other in zip(factors, factors[1:], factors[2:], strict=False):
        is_star = text[sign.start : sign.end] in ("*", r"\ast") and "\\" in text
        if is_star and one.kind == other.kind == "call":
            yield "the star between two functions was read as a product, and not as a convolution"


def _are_free(one: Node, other: Node) -> bool:
    """Whether no identity ties them together: two moments, or a mean and a variance."""
    plain = {node.text for node in (one, other) if [part.kind for part in node.children] == ["name"]}
    return plain == {"E", "Var"} or (_is_moment(one) and _is_moment(other))


def _is_moment(quantity: Node) -> bool:
    """As E[X] and E[X^2] are."""
    body = quantity.children[-1]
    numbered = body.kind == "power" and body.children[1].kind == "number"
    named = (body.children[0] if numbered else body).kind == "name"
    return quantity.text in ("E", "bar") and len(quantity.children) == 1 and named
