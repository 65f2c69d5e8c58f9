"""The relations that a formula asserts, before any definition is put in."""

from dataclasses import dataclass
from typing import cast

import sympy as sp

from derive.core.errors import UnreadableError
from derive.notation.reading import building as b
from derive.notation.reading import conditions
from derive.notation.reading.meaning import Meaning
from derive.notation.reading.statements import ARROWS
from derive.notation.reading.tree import Node
from derive.verify.goal import Relation
from derive.verify.reading.collecting import Collected, Fact
from derive.verify.reading.gathering import is_head

_RELATIONS = {"equiv": "=", "sim": "asymptotic", "==": "="}
_CHECKABLE = (*conditions.COMPARISONS, "approx", "asymptotic")


@dataclass(frozen=True)
class Link:
    lhs: sp.Expr
    relation: Relation
    rhs: sp.Expr
    granted: tuple[Fact, ...] = ()
    """What stands before an implication's arrow."""


def links_of_object(formula: sp.Basic, collected: Collected) -> list[Link]:
    parts = b.conjuncts(formula)
    if not all(isinstance(part, sp.Rel) for part in parts):
        raise UnreadableError("this is not an equation or an inequality", fix="Give one, such as Eq(a, b).")
    return [
        Link(collected.imported(part.lhs), _relation(part.rel_op), collected.imported(part.rhs))
        for part in parts
    ]


def links_of_text(text: str, collected: Collected) -> list[Link]:
    tree, meaning = collected.texts.trees[text], collected.texts.meaning(text)
    collected.facts += map(Fact, collected.side_conditions(tree, meaning))
    clauses: list[list[Node]] = [[]]
    connectives: list[Node] = []
    for part in tree.children:
        if part is tree.children[0] and part.kind == "connective" and part.text in ("implies", "or"):
            continue  # "therefore", with its cause in another formula
        if part.kind == "connective":
            connectives.append(part)
            clauses.append([])
        elif part.kind == "chain":
            clauses[-1].append(part)
        elif part.kind not in ("condition", "remark"):
            raise meaning.fault(part, "this asserts nothing", "Write an equation or an inequality.")
    if not all(clauses):
        raise meaning.fault(
            connectives[0] if connectives else tree, "an equation or an inequality is missing"
        )
    if not connectives:
        return [link for chain in clauses[0] for link in _links(chain, meaning, collected, ())]
    found = []
    for at, word in enumerate(connectives):
        if word.text == "or":
            raise meaning.fault(
                word, "alternatives cannot be checked", "State one of them, with its condition."
            )
        directions = {"implies": [(0, 1)], "since": [(1, 0)], "iff": [(0, 1), (1, 0)]}[word.text]
        for cause, effect in directions:
            causes = clauses[: at + 1] if word.text == "implies" else [clauses[at + cause]]
            stated = (chain for clause in causes for chain in clause)
            granted = tuple(
                Fact(f, premise=True) for chain in stated for f in conditions.links(chain, meaning)
            )
            found += [
                link for chain in clauses[at + effect] for link in _links(chain, meaning, collected, granted)
            ]
    return found


def _relation(written: str) -> Relation:
    return cast(Relation, _RELATIONS.get(written, written))


def _links(chain: Node, meaning: Meaning, collected: Collected, granted: tuple[Fact, ...]) -> list[Link]:
    found = []
    for at in range(1, len(chain.children), 2):
        left, sign, right = chain.children[at - 1 : at + 2]
        head, value = (right, left) if sign.text == "=:" else (left, right)
        if sign.text in (":=", "=:"):
            head, value = (head, value) if is_head(head) else (value, head)
            if not is_head(head):
                raise meaning.fault(
                    sign, "neither side is a name that can be defined", "Use = for an equation."
                )
            collected.add_rule(meaning(head), meaning(value))
            continue
        for subject in left.children if left.kind == "names" else [left]:
            found.append(Link(*_sides(meaning(subject), sign, meaning(right), meaning), granted))
    return found


def _sides(lhs: sp.Expr, sign: Node, rhs: sp.Expr, meaning: Meaning) -> tuple[sp.Expr, Relation, sp.Expr]:
    relation = _relation(sign.text)
    if meaning.tending and (sign.text in ARROWS or sign.text == "sim"):
        variable, point = next(iter(meaning.tending.items()))
        body, value = (b.quotient(lhs, rhs), sp.S.One) if sign.text == "sim" else (lhs, rhs)
        return sp.Limit(body, variable, point, "+-"), "=", value
    if relation not in _CHECKABLE:
        fix = r"Say what tends to what, as in \text{as } n \to \infty." if sign.text in ARROWS else None
        raise meaning.fault(sign, "this is not a relation that can be checked", fix)
    indefinite = [
        part.limits[0][0]
        for side in (lhs, rhs)
        for part in side.atoms(sp.Integral)
        if len(part.limits[0]) == 1
    ]
    if indefinite and relation == "=":
        lhs, rhs = (_differentiated(side, indefinite[0]) for side in (lhs, rhs))
    return lhs, relation, rhs


def _differentiated(side: sp.Expr, variable: sp.Expr) -> sp.Expr:
    """Antiderivatives are equal up to a constant, so it is their derivatives that are compared."""
    if isinstance(side, sp.Integral) and side.limits == ((variable,),):
        return side.function
    if variable not in b.free(side) and not side.has(sp.Integral):
        return sp.S.Zero
    if isinstance(side, sp.Add):
        return b.add(*(_differentiated(term, variable) for term in side.args))
    varying = [factor for factor in side.args if variable in b.free(factor)]
    if isinstance(side, sp.Mul) and len(varying) == 1:
        return b.multiply(*(_differentiated(f, variable) if f is varying[0] else f for f in side.args))
    return sp.Derivative(side, variable, evaluate=False)
