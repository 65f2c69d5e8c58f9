"""How wide LaTeX will be on the page, and how to fill lines with it."""

import re
from collections.abc import Iterable, Iterator

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_WEIGHTLESS = re.compile(
    r"\\(left|right|[bB]igg?[lr]?|math\w+|text\w*|operatorname|bar|overline|hat|[,;!])|&"
)


def printed_width(latex: str) -> float:
    """An estimate, in letters."""
    return _group(iter([*_TOKEN.findall(latex)]))


def filled(pieces: Iterable[str], width: int) -> str:
    """The pieces in as few lines as fit. A piece that starts with `*` continues a product."""
    lines, used = [""], 0.0
    for piece in pieces:
        text = piece.removeprefix("*")
        needed = printed_width(text)
        if used + needed > width and used > width / 4:
            lines.append(r"\times " if piece.startswith("*") and not text.startswith(r"\cdot") else "")
            used = 3
        lines[-1] += f"{text} "
        used += needed
    rows = [line.strip() for line in lines]
    if len(rows) == 1:
        return rows[0]
    return "\\begin{aligned}\n& " + " \\\\\n&\\quad ".join(rows) + "\n\\end{aligned}"


def _group(tokens: Iterator[str]) -> float:
    width = 0.0
    for token in tokens:
        if token == "}":
            break
        width += _item(token, tokens)
    return width


def _item(token: str, tokens: Iterator[str]) -> float:
    def argument() -> float:
        return _item(next(tokens, " "), tokens)

    if token == "{":
        return _group(tokens)
    if token in (r"\frac", r"\dfrac", r"\tfrac", r"\binom"):
        return max(argument(), argument()) + 0.5
    if token in ("^", "_"):
        return 0.7 * argument()
    if token in ("+", "-", "=", "<", ">", r"\le", r"\ge", r"\quad", r"\times", r"\approx"):
        return 2.2
    return 0 if _WEIGHTLESS.fullmatch(token) else 0.8 if token in "()[]" else 1
