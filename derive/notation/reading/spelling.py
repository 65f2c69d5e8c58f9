"""Names of symbols, and the LaTeX that stands for each."""

import re

from derive.core.symbols import GREEK
from derive.notation.reading import vocabulary as v
from derive.notation.text import escape

_LETTER = "|".join(sorted(v.LETTERS, key=lambda name: (-len(name), name))) + "|[A-Za-z]"
_STEM = re.compile(rf"(?P<letter>{_LETTER})(?P<accents>(?:{'|'.join(v.ACCENTS)})*)")
_NUMBERED = re.compile(rf"((?:{_LETTER})(?:{'|'.join(v.ACCENTS)})*)([0-9]+)")
_PARTS = re.compile(r"(?P<stem>[^_^']+)(?P<marks>(?:\^[^_^']+)*)(?P<primes>'*)(?:\^\((?P<above>[^_]+)\))?")
_QUANTITY = re.compile(r"(E|P|Var|Cov)((?:_.+)?\[.+\])")


def name_latex(name: str) -> str:
    """The natural way to write a name. It reads back as that name if the name came from the reader."""
    if quantity := _QUANTITY.fullmatch(name):
        return rf"\mathrm{{{quantity[1]}}}{quantity[2]}"
    if name.startswith("\\") or (name.endswith(")") and "^(" not in name):
        return name
    if numbered := _NUMBERED.fullmatch(name):
        return f"{stem_latex(numbered[1])}_{{{numbered[2]}}}"
    if name in ("e", "pi"):
        return literal(name)
    stem, _, label = name.partition("_")
    below = f"_{{{label_latex(label)}}}" if label else ""
    return f"{{{stem_latex(stem)}{below}}}" if "^" in stem else stem_latex(stem) + below


def stem_latex(stem: str) -> str:
    parts = _PARTS.fullmatch(stem)
    if not parts:
        return literal(stem)
    marks = [_mark_latex(mark) for mark in parts["marks"].split("^")[1:]]
    marks += [f"({label_latex(parts['above'])})"] if parts["above"] else []
    if marks:
        return _letters_latex(parts["stem"]) + "^{" + "".join(marks) + r"\prime" * len(parts["primes"]) + "}"
    return _letters_latex(parts["stem"]) + parts["primes"]


def label_latex(label: str) -> str:
    if label in v.LETTERS:
        return f"\\{label}"
    if re.fullmatch(r"[A-Za-z]\w+", label, re.ASCII) and not set(label) <= set("ijk0123456789"):
        return rf"\mathrm{{{escape(label)}}}"
    return label if re.fullmatch(r"[A-Za-z0-9+\-,*/()']+", label) else rf"\text{{{escape(label)}}}"


def literal(name: str) -> str:
    """Any name at all, as it is spelled."""
    if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
        return rf"\mathit{{{escape(name)}}}"
    # `escape` would merge dashes and spaces that a name must keep apart.
    spelled = (
        escape(c)
        if c not in "−–—’" and c not in GREEK and (c == " " or not c.isspace())
        else f"[U+{ord(c):04X}]"
        for c in name
    )
    return rf"\mathit{{\text{{{''.join(spelled)}}}}}"


def folded(name: str) -> str:
    """`mu2` as `mu_2`: in a claim they are one symbol."""
    numbered = _NUMBERED.fullmatch(name)
    return f"{numbered[1]}_{numbered[2]}" if numbered else name


def _letters_latex(letters: str) -> str:
    if increment := re.fullmatch(r"Delta (\w+)|d(t)", letters):
        return r"\Delta " + _letters_latex(increment[1]) if increment[1] else r"\mathrm{d}t"
    stem = _STEM.fullmatch(letters)
    if not stem:
        return literal(letters)
    written = f"\\{stem['letter']}" if len(stem["letter"]) > 1 else stem["letter"]
    for accent in re.findall("|".join(v.ACCENTS), stem["accents"]):
        command = r"\boldsymbol" if accent == "bold" else v.ACCENTS[accent].split()[0]
        written = f"{command}{{{written}}}"
    return written


def _mark_latex(mark: str) -> str:
    if mark.startswith("("):
        return f"({label_latex(mark[1:-1])})"
    return {"dagger": r"\dagger", "*": "*", "+": "+", "-": "-"}.get(mark) or rf"\text{{{escape(mark)}}}"
