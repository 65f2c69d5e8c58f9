"""Runs of letters: one name in plain text, a product in LaTeX."""

import re
from collections.abc import Iterator

from derive.notation.reading import vocabulary as v
from derive.notation.reading.faults import ambiguous

_PLAIN_WORDS = {
    **dict.fromkeys(("oo", "inf", "infinity"), ("command", "infty")),
    **{word: ("keyword", v.KEYWORDS[word]) for word in ("for", "if", "and", "or", "where", "as")},
    **{"in": ("relation", "in"), "mod": ("operator", "mod"), "all": ("keyword", "for")},
    **{word: ("text", word) for word in ("integer", "even", "odd")},
}
_ESCAPES = {"backslash": "\\", "asciitilde": "~", "asciicircum": "^", "less": "<", "greater": ">", "bar": "|"}
_ACCENTED = re.compile(rf"(?:[A-Za-z]|{'|'.join(sorted(v.LETTERS))})(?:bar|hat|tilde)")
_TAIL = re.compile(r"[A-Za-z0-9]*")
_LONG_TAIL = re.compile(r"[A-Za-z0-9]*(?:_[A-Za-z0-9]+)*")


def unescape(text: str) -> str:
    """The words that `derive.notation.text.escape` was given."""

    def original(match: re.Match[str]) -> str:
        return match[1] or _ESCAPES.get(match[2]) or (chr(int(match[3], 16)) if match[3] else match[0])

    return re.sub(r"\\([ &%$#_{}])|\\text([a-z]+)\{\}|\[U\+((?:10|[0-9A-F])?[0-9A-F]{4})\]", original, text)


class Spelling:
    """How one formula spells its names. A formula with no backslash is plain text."""

    def __init__(self, source: str, symbols: frozenset[str]) -> None:
        self.source, self.symbols = source, symbols
        self.plain = "\\" not in source
        self.starred = bool(re.search(r"(?<![\^{])\*", source))
        self.single_letters = set(re.findall(r"(?<![A-Za-z_])[A-Za-z](?![A-Za-z])", source)) | symbols

    def split(self, start: int, end: int) -> Iterator[tuple[str, str, int, int]]:
        """The tokens of the run that starts here: kind, value, start and end. Digits may join it."""
        run = self.source[start:end]
        if self.plain and self.source[start - 1 : start] == "_":
            end = self._subscript_end(start, end)
            yield "name", self.source[start:end], start, end
        elif word := self._word(run, start, end):
            yield word
        else:
            yield from (("name", letter, at, at + 1) for at, letter in enumerate(run, start))

    def _word(self, run: str, start: int, end: int) -> tuple[str, str, int, int] | None:
        after = self.source[end : end + 12].lstrip()
        applied = after.startswith(("(", "[", r"\left", r"\{"))
        if self.plain and (numbered := self._numbered(run, start, end)):
            return "name", numbered, start, start + len(numbered)
        if self.source[start - 1 : start] in ("_", "^") and not self.plain:
            return None
        if run in self.symbols:
            return "name", run, start, end
        if run in v.SPELLED_OPERATIONS and self.plain and after.startswith("("):
            return "command", v.SPELLED_OPERATIONS[run], start, end
        if run in v.FUNCTIONS and (applied or self.plain or len(run) > 2):
            return "function", v.FUNCTIONS[run], start, end
        if run in v.QUANTITIES and (applied or len(run) > 2):
            return "name", run, start, end
        if run in v.LETTERS and (self.plain or self.starred or len(run) > 2):
            return "name", run, start, end
        if run in _PLAIN_WORDS and (self.plain or run == "for") and self._stands_apart(run, start, end):
            return *_PLAIN_WORDS[run], start, end
        if self.plain and len(run) > 1 and self._is_one_name(run, start):
            return "name", run, start, end
        return None

    def _numbered(self, run: str, start: int, end: int) -> str | None:
        """`mu2` and `x1` are names, but `n2^n` is a product and `ln2` a logarithm."""
        tail = _TAIL.match(self.source, end)
        in_subscript = re.search(r"_\{[^{}]*$", self.source[max(start - 20, 0) : start])
        if not tail or not tail[0] or run in v.FUNCTIONS or in_subscript:
            return None
        if self.starred or run + tail[0] in self.symbols:
            return run + tail[0]
        if re.match(r"\^[^0-9]|\.[0-9]", self.source[tail.end() : tail.end() + 2]) and run not in v.LETTERS:
            return None
        whole = len(run) == 1 or run in v.LETTERS or self._is_one_name(run, start)
        return run + re.split(r"[A-Za-z]", tail[0])[0] if whole else None

    def _stands_apart(self, run: str, start: int, end: int) -> bool:
        if _PLAIN_WORDS[run][0] == "command":
            return True
        before, after = self.source[max(start - 40, 0) : start], self.source[end : end + 40]
        if _PLAIN_WORDS[run][0] == "text":
            return bool(re.search(r"\w\s+$", before) and re.match(r"\s*($|,|and\b)", after))
        between_operands = re.search(r"[\w)\]},|!]\s+$", before) and re.match(r"\s+[^\s=<>+*/]", after)
        return bool(between_operands)

    def _is_one_name(self, run: str, start: int) -> bool:
        if _ACCENTED.fullmatch(run):
            return True
        alone = [letter in self.single_letters for letter in run]
        if all(alone):
            return False
        if len(run) > 3:
            return bool(re.search(r"[aeiouy]", run[1:])) or self.starred
        if self.starred and len(run) == 2 and run.islower() and any(alone) and run[0] != "d":
            raise ambiguous(
                self.source, start, f"the product {'*'.join(run)}", rf"one name, \mathit{{{run}}}"
            )
        return self.starred and not re.fullmatch(r"d[a-z]", run)

    def _subscript_end(self, start: int, end: int) -> int:
        """`rate_in` and `x_ij` have one subscript; in `a_nx^n` and `x_iy_i` it is one letter, as in TeX."""
        run = self.source[start:end]
        after_word = re.search(r"[A-Za-z]{2}_$", self.source[max(start - 3, 0) : start])
        tail = _LONG_TAIL.match(self.source, end)
        if tail and (self.starred or (after_word and len(run) > 2)):
            return tail.end()
        if self.source.startswith("_", end):
            return start + 1
        indices = set(run) <= v.INDEX_LETTERS
        return start + 1 if len(run) == 2 and run[0] in v.INDEX_LETTERS and not indices else end
