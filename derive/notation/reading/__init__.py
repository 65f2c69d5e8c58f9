"""LaTeX and plain text in: first a tree that keeps the author's form, then SymPy."""

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from derive.core.errors import InputError
from derive.notation.reading import conditions, matrices
from derive.notation.reading.building import Grid, evaluated, with_named_arguments
from derive.notation.reading.families import Families
from derive.notation.reading.known import Known
from derive.notation.reading.meaning import Meaning
from derive.notation.reading.parsing import parse, within_limits
from derive.notation.reading.spelling import folded, literal, name_latex
from derive.notation.reading.tree import Node, walk

__all__ = ["Node", "parse", "read", "symbol_latex", "walk"]


def read(text: str, *, known: Iterable[str | sp.Basic | UndefinedFunction] = ()) -> sp.Basic:
    r"""A formula in LaTeX or plain text, as a SymPy expression or relation in plain symbols.

    `\rho` and `rho` are `Symbol("rho")`, and `\mu_1` is `Symbol("mu_1")`. `known` lists what the text
    alone cannot show: symbols (or their names), functions and families. With `Symbol("mu1")` among
    them, `\mu_1` is that symbol.

    Raises `UnreadableError`, with the place, if any part cannot be read or has two readings.
    """
    if not isinstance(text, str):
        raise InputError(
            f"a formula must be text, not {type(text).__name__}", "text", r'Try r"\rho/(1-\rho)".'
        )
    known = [item.func if isinstance(item, AppliedUndef) else item for item in known]
    names = {str(item) for item in known if isinstance(item, str | sp.Symbol)}
    functions = frozenset(item.__name__ for item in known if isinstance(item, UndefinedFunction))
    tree = parse(text, Known(functions=functions, symbols=frozenset(names)))
    families = Families(labelled=names | set(map(folded, names)))
    for member in (item for item in known if isinstance(item, sp.IndexedBase | sp.Indexed)):
        name = f"{getattr(member, 'base', member).name}_"
        families.ranks[name] = {getattr(member, "rank", 1)}
        families.evident.add(name)
    meaning = Meaning(text, families, in_claim=False)
    with within_limits():
        families.survey([tree])
        found = evaluated(with_named_arguments(_whole(tree, meaning)))
        found = found.xreplace(
            {sp.Symbol(folded(name)): sp.Symbol(name) for name in names - set(map(folded, names))}
        )
    return sp.ImmutableMatrix(matrices.rows(found)) if isinstance(found, Grid) else found


@lru_cache(maxsize=4096)
def symbol_latex(name: str) -> str:
    """LaTeX for any symbol's name, such that `read(symbol_latex(name)) == Symbol(name)`.

    The one exception is a name such as `mu2`, which is set as `\\mu_{2}` and reads back so with `known`.
    """
    natural = name_latex(name)
    try:
        return natural if read(natural) == sp.Symbol(folded(name)) else literal(name)
    except InputError:
        return literal(name)


def _whole(tree: Node, meaning: Meaning) -> sp.Basic:
    if len(tree.children) == 1 and tree.children[0].kind not in ("chain", "condition"):
        return matrices.worked_out(meaning(tree.children[0]))
    alternatives: list[list[sp.Basic]] = [[]]
    for part in tree.children:
        if part.kind == "connective" and part.text == "or":
            alternatives.append([])
        else:
            alternatives[-1] += conditions.links(
                part.children[0] if part.kind == "condition" else part, meaning
            )
    return sp.Or(*(sp.And(*together) for together in alternatives))
