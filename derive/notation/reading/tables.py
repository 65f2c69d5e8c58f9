"""Cases and matrices."""

from typing import TYPE_CHECKING

from derive.notation.reading import statements
from derive.notation.reading import vocabulary as v
from derive.notation.reading.tree import Node, spanning

if TYPE_CHECKING:
    from derive.notation.reading.parser import Parser


def at_bracketed_table(p: "Parser") -> bool:
    r"""Whether `\left\{ \begin{array} ... \end{array} \right.` comes next."""
    return p.peek().value == r"\{" and p.peek(1).kind == "begin" and p.peek(p.closing()).is_("close", ".")


def table(p: "Parser") -> Node:
    brace = p.accept("open")
    begin = p.take()
    if begin.value not in v.CASES | v.MATRICES:
        raise p.fault(f"the environment {begin.value} cannot be read", begin)
    cases = bool(brace) or begin.value in v.CASES
    outer, p.in_bars = p.in_bars, False
    rows = []
    while not p.accept("end", begin.value):
        if not p.accept("break"):
            rows.append(_case(p) if cases else _row(p))
            if p.peek().kind not in ("break", "end"):
                raise p.unexpected()
    p.in_bars = outer
    if brace and not p.accept("close", "."):
        raise p.unexpected()
    if not rows or (not cases and len({len(row.children) for row in rows}) > 1):
        raise p.fault("the rows of this table are missing, or differ in length", begin)
    found = p.node("cases" if cases else "matrix", (brace or begin).start, *rows)
    return spanning("function", [found], "det") if begin.value == "vmatrix" else found


def _row(p: "Parser") -> Node:
    entries = [p.expression()]
    while p.accept("operator", "&"):
        entries.append(p.expression())
    return spanning("row", entries)


def _case(p: "Parser") -> Node:
    """A value and its condition; no condition stands for `otherwise`."""
    value = p.expression()
    while p.accept("operator", ",", ";", ":", "&") or p.accept("keyword", "for", "as"):
        pass
    condition = [] if p.accept("keyword", "otherwise") else [statements.logical(p)]
    while p.accept("operator", ",", ";", "."):
        pass
    return spanning("row", [value, *condition])
