"""From a goal's assumptions and premises to facts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

import sympy as sp

from derive.verify.goal import ForEvery
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.errors import Rejected, require
from derive.verify.kernel.expressions import Reader
from derive.verify.kernel.facts import Facts, Universal
from derive.verify.kernel.solver import Condition
from derive.verify.kernel.terms import Term
from derive.verify.kernel.variables import is_unknown, renamed

Assumption: TypeAlias = sp.Basic | ForEvery
Unread = dict[Assumption, Rejected]
"""What could not be read, and why. It is left out, which only grants less."""


def conjuncts(assumption: Assumption) -> Iterator[Assumption]:
    if isinstance(assumption, ForEvery):
        yield from (replace(assumption, condition=part) for part in conjuncts(assumption.condition))
    elif isinstance(assumption, sp.And):
        yield from (part for arg in assumption.args for part in conjuncts(arg))
    elif assumption != sp.true:
        yield assumption


def whole_subject(assumption: Assumption) -> sp.Basic | None:
    """The symbol, or the label of the family, that an assumption says is whole."""
    condition = assumption.condition if isinstance(assumption, ForEvery) else assumption
    if not isinstance(condition, sp.Contains) or condition.args[1] != sp.S.Integers:
        return None
    subject = condition.args[0]
    if not isinstance(assumption, ForEvery):
        return subject if subject.is_Symbol else None
    everywhere = isinstance(subject, sp.Indexed) and sorted(subject.indices, key=str) == sorted(
        assumption.indices, key=str
    )
    return subject.base.label if everywhere and assumption.where == sp.true else None


def assumed(assumptions: list[Assumption], reader: Reader, facts: Facts) -> tuple[Facts, Unread]:
    waiting = [each for each in assumptions if whole_subject(each) is None]
    unread: Unread = {}
    while waiting:
        unread = {}
        for each in waiting:
            try:
                facts = _assuming(each, reader, facts)
            except Rejected as error:
                unread[each] = error
        # One assumption may be defined only by virtue of a later one.
        waiting = list(unread) if len(unread) < len(waiting) else []
    return facts, unread


def _assuming(assumption: Assumption, reader: Reader, facts: Facts) -> Facts:
    if assumption == sp.false:
        return facts.assuming(reader.term(sp.S.One, facts), sg.NULL)
    if not isinstance(assumption, ForEvery):
        return facts.assuming(*reader.condition(assumption, facts))
    variables = tuple(Atom("whole", name=f"#u{i}") for i in range(len(assumption.indices)))
    for index, variable in zip(assumption.indices, variables, strict=True):
        reader = reader.binding(index, variable.term)
    inner, where = facts.naming(variables), []
    for part in conjuncts(assumption.where):
        if not (isinstance(part, sp.Contains) and reader.holds(part, inner)):
            where.append(reader.condition(part, inner))
            inner = inner.assuming(*where[-1])
    universal = Universal(variables, tuple(where), reader.condition(assumption.condition, inner))
    return replace(facts, universal=(*facts.universal, universal))


def with_premises(premises: tuple[sp.Eq, ...], reader: Reader, facts: Facts, unread: Unread) -> Facts:
    """Each premise holds wherever its variables meet the assumptions; it is read under those alone."""
    read: list[Condition] = []
    for premise in premises:
        try:
            require(premise.is_Relational, "a premise is not a relation")
            read.append(reader.condition(premise, facts))
        except Rejected as error:
            unread[premise] = error
    # A name is a parameter, and does not vary, if anything that is not carried along could be said of it.
    fixed = {atom for term, _ in read for atom in term.free - _arguments(term)}
    fixed |= {atom for each in facts.universal for term, _ in each.where for atom in term.free}
    fixed |= {atom for each in facts.universal for atom in each.condition[0].free}
    names = {symbol.name for each in unread if each not in premises for symbol in symbols_of(each)}
    result = facts
    for term, signs in read:
        if variables := sorted(atom for atom in _arguments(term) - fixed if atom.name not in names):
            new = {old: Atom(old.kind, name=f"#u{i}") for i, old in enumerate(variables)}
            values = {old: atom.term for old, atom in new.items()}
            where = tuple((renamed(t, values), s) for t, s in facts.known if not t.free.isdisjoint(variables))
            universal = Universal(tuple(new.values()), where, (renamed(term, values), signs))
            result = replace(result, universal=(*result.universal, universal))
        result = result.assuming(term, signs)
    return result


def _arguments(term: Term) -> set[Atom]:
    """The variables that stand, alone or with a constant added, as an index or as a function's argument."""
    bare = ((arg - arg.offset).atom for atom in term.everywhere() if is_unknown(atom) for arg in atom.args)
    return {atom for atom in bare if atom in term.free}


def parts_of(assumption: Assumption) -> tuple[sp.Basic, ...]:
    return (assumption.condition, assumption.where) if isinstance(assumption, ForEvery) else (assumption,)


def symbols_of(assumption: Assumption) -> set[sp.Symbol]:
    return {symbol for part in parts_of(assumption) for symbol in part.atoms(sp.Symbol)}
