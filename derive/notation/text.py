"""Users' words, kept as words in LaTeX."""

import re
import unicodedata

from derive.core.symbols import GREEK, Label

_SPECIAL = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "-",
    "–": "--",
    "—": "---",
    "’": "'",
    **{letter: rf"\ensuremath{{\{name}}}" for letter, name in GREEK.items()},
}


def escape(words: str) -> str:
    """Text that pdfLaTeX prints as it stands. A character that it has no glyph for shows as its code."""
    return "".join(_SPECIAL.get(c) or _glyph(c) for c in re.sub(r"\s+", " ", words))


def label(template: str, *names: str | int) -> Label:
    """A quantity for a step: our own LaTeX, with each `@` replaced by one of the user's names."""
    first, *rest = template.split("@")
    return Label(first + "".join(_as_name(name) + after for name, after in zip(names, rest, strict=True)))


def _as_name(name: str | int) -> str:
    return str(name) if re.fullmatch(r"[0-9]+", str(name)) else rf"\text{{{escape(str(name))}}}"


def _glyph(character: str) -> str:
    accented = "À" <= character <= "ž" and unicodedata.normalize("NFD", character)[0].isascii()
    if " " <= character <= "~" or (accented and character not in "ĄąĘęĮįŲų") or character in "ßæÆøØ":
        return character
    return f"[U+{ord(character):04X}]"
