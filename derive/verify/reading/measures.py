"""`dF(t)` is read as `F'(t) dt`, which leaves out any jump of F."""

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.core.errors import UnreadableError
from derive.notation.reading import building as b
from derive.notation.reading.tree import Node, family_name, full_name, walk
from derive.verify.reading.collecting import Collected
from derive.verify.reading.definitions import Definitions

_STEPPED = (sp.Piecewise, sp.Abs, sp.floor, sp.ceiling, sp.sign, sp.Mod, sp.Heaviside)


def account_for_jumps(collected: Collected, definitions: Definitions) -> None:
    """Refuse a defined F that may jump, and doubt a counterexample where F may start with one."""
    calls = (node for tree in collected.texts.trees.values() for node in walk(tree) if _is_measure(node))
    names = {spelled(call.children[0]) for call in calls for spelled in (full_name, family_name)}
    for rule in collected.rules:
        if not (isinstance(rule.head, AppliedUndef) and rule.head.name in names):
            continue
        name, value = rule.head.name.removesuffix("_"), definitions(rule.head)
        if value.has(*_STEPPED):
            raise UnreadableError(
                f"{name} is defined in pieces, and an integral over d{name} would have to count its jumps",
                fix=f"Write {name}'(t) dt, and add a term for each jump.",
            )
        if b.evaluated(b.substitute(value, {rule.head.args[-1]: sp.S.Zero})) != 0:
            collected.texts.doubts.append(f"d{name} was read as a density, with no mass at 0")


def _is_measure(node: Node) -> bool:
    order = node.child("order")
    return order is not None and order.text == "measure"
