"""LaTeX or plain text, cut into tokens."""

import re
import unicodedata
from dataclasses import dataclass

from derive.core.errors import UnreadableError
from derive.notation.reading import vocabulary as v
from derive.notation.reading.faults import ambiguous, unreadable
from derive.notation.reading.words import Spelling, unescape

MAX_LENGTH = 200_000
MAX_DIGITS = 4_000

_PIECE = re.compile(
    r"""(?P<number>(?:[0-9]{1,3}(?:(?:\\,|\{,\})[0-9]{3})+(?![0-9])|[0-9]+)(?:\.[0-9]+)?|(?<!\.)\.[0-9]+)
    |(?P<letters>[A-Za-z]+)
    |(?P<blank>[\s\u200b\u2061\u2062\ufeff]+)
    |(?P<raised>[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱ]+)|(?P<lowered>[₀-₉₊₋ᵢⱼₖₙₘ]+)
    |(?P<sign>\\[A-Za-z]+|\\.|<=>|\.\.\.|\*\*|[<>=:~]=|(?<![\w)}!])!=|=:|=>|->|<>|.)""",
    re.VERBOSE | re.DOTALL,
)
_SIZE = re.compile(r"\\(?:(left|right)|[bB]igg?([lrm]?))$")
_DELIMITER = re.compile(r"\s*(\\[A-Za-z]+|\\.|.)", re.DOTALL)
_OLD_FONT = re.compile(r"\{\s*\\(rm|bf|cal|it|sf)(?![A-Za-z])\s*([A-Za-z]+)\s*\}")
_EXPONENT = re.compile(r"[eE]([-+]?)[0-9]{1,9}(?![\w.^])")
_WORD = re.compile(r"[A-Za-z](?:[A-Za-z0-9]|\\_)*")
_DROPPED_WITH_ARGUMENT = frozenset(
    rf"\{name}"
    for name in ("label", "tag", "hspace", "vspace", "phantom", "hphantom", "vphantom", "color", "textcolor")
)


@dataclass(frozen=True, slots=True)
class Token:
    kind: str
    value: str
    start: int
    end: int
    style: str = ""
    """Of a name: upright, italic or text, where the author chose one. Of a bar or dot: sized."""
    spaced: bool = False
    """Whether explicit space such as `\\,` comes before it."""

    def is_(self, kind: str, *values: str) -> bool:
        return self.kind == kind and (not values or self.value in values)


def tokenize(source: str, symbols: frozenset[str] = frozenset(), *, tolerant: bool = False) -> list[Token]:
    """The formula's tokens. A run of letters that is one of `symbols` stays whole.

    With `tolerant`, what cannot be read becomes an `error` token.
    """
    if len(source) > MAX_LENGTH:
        what = f"the formula is longer than the limit of {MAX_LENGTH:,} characters"
        raise unreadable(source, MAX_LENGTH, what, "Name its parts with definitions.")
    scanner = _Scanner(source, Spelling(source, symbols), tolerant)
    scanner.scan(0, len(source))
    return scanner.tokens


def closing_brace(source: str, opening: int) -> int | None:
    """The place of the brace that closes the one at `opening`."""
    depth = 0
    for match in re.compile(r"\\.|[{}]", re.DOTALL).finditer(source, opening):
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        if depth == 0:
            return match.start()
    return None


class _Scanner:
    def __init__(self, source: str, spelling: Spelling, tolerant: bool) -> None:
        self.source, self.spelling, self.tolerant = source, spelling, tolerant
        self.tokens: list[Token] = []
        self.spaced = False

    def emit(self, kind: str, value: str, start: int, end: int, style: str = "") -> int:
        self.tokens.append(Token(kind, value, start, end, style, self.spaced))
        self.spaced = False
        return end

    def scan(self, at: int, stop: int) -> None:
        while at < stop and (match := _PIECE.match(self.source, at, stop)):
            try:
                at = self.piece(match)
            except UnreadableError as error:
                if not self.tolerant:
                    raise
                at = self.emit("error", f"{error.what}. {error.fix or ''}".strip(), *match.span())

    def piece(self, match: re.Match[str]) -> int:
        start, end = match.span()
        if match.lastgroup == "number":
            return self.number(match)
        if match.lastgroup == "sign":
            return self.sign(match[0], start, end)
        if match.lastgroup == "letters":
            for kind, value, first, last in self.spelling.split(start, end):
                end = self.emit(kind, value, first, last)
        elif match.lastgroup != "blank":
            self.small_script("^" if match.lastgroup == "raised" else "_", start, end)
        return end

    def number(self, match: re.Match[str]) -> int:
        digits, end = re.sub(r"\\,|\{,\}", "", match[0]), match.end()
        scripted = self.tokens and self.tokens[-1].is_("operator", "^", "_")
        if not scripted and (power := _EXPONENT.match(self.source, end)):
            # `1e-3` and `2e5` look like floats, and `2e-1` like twice e, less 1.
            like_a_float = not power[1] or digits == "1" or "." in digits
            if self.spelling.plain and (like_a_float or self.spelling.starred):
                digits, end = digits + power[0].lower(), power.end()
            elif self.spelling.plain or like_a_float:
                as_power = rf"{digits} \cdot 10^{{{power[0][1:]}}}"
                raise ambiguous(self.source, match.start(), as_power, f"{digits} e {power[0][1:]}")
        mantissa, _, exponent = digits.partition("e")
        if len(mantissa) + abs(int(exponent or 0)) > MAX_DIGITS:
            what = f"the number is longer than the limit of {MAX_DIGITS:,} digits"
            raise unreadable(self.source, match.start(), what, "Write it as a power.")
        return self.emit("number", digits, match.start(), end)

    def small_script(self, mark: str, start: int, end: int) -> None:
        self.emit("operator", mark, start, start)
        self.emit("open", "{", start, start)
        for piece in re.finditer(r"[0-9]+|.", unicodedata.normalize("NFKC", self.source[start:end])):
            kind, value = v.MEANINGS.get(piece[0], ("number" if piece[0].isdigit() else "name", piece[0]))
            self.emit(kind, value, start + piece.start(), start + piece.end())
        self.emit("close", "{", end, end)

    def sign(self, sign: str, start: int, end: int) -> int:
        if sign == "{" and (font := _OLD_FONT.match(self.source, start)):
            if font[1] in ("bf", "cal"):
                self.emit("accent", "bold" if font[1] == "bf" else "cal", start, start)
            return self.word(font[2], start, font.end(), "italic" if font[1] == "it" else "upright")
        if sign == "!" and self.spelling.starred and re.match(r"=\S", self.source[end : end + 2]):
            raise ambiguous(self.source, start, "a factorial, '! ='", "'not equal', ' != '")
        if sign == r"\not" and (denied := re.compile(r"\s*(=|\\in\b)").match(self.source, end)):
            return self.emit("relation", "!=" if denied[1] == "=" else "notin", start, denied.end())
        if sign == "\\\\" and (skip := re.compile(r"\*?\[-?[\d.]+\s*[a-z]{2}\]|\*").match(self.source, end)):
            end = skip.end()
        if sign in v.MEANINGS:
            return self.emit(*v.MEANINGS[sign], start, end)
        if sign in v.SPACES or sign in v.WITHOUT_MEANING:
            self.spaced |= sign in v.SPACES
            return end
        if size := _SIZE.match(sign):
            return self.delimiter((size[1] or size[2] or "m")[0], start, end)
        if sign in v.COMBINING and self.tokens and self.tokens[-1].kind == "name":
            letter = self.tokens.pop()
            return self.emit("name", letter.value + v.COMBINING[sign], letter.start, end)
        if sign.startswith("\\"):
            return self.command(sign, start, end)
        return self.character(sign, start, end)

    def character(self, sign: str, start: int, end: int) -> int:
        usual = unicodedata.normalize("NFKD", sign)
        if fraction := re.fullmatch(r"([0-9])⁄([0-9])", usual):
            self.emit("command", "frac", start, start)
            self.emit("number", fraction[1], start, start)
            return self.emit("number", fraction[2], start, end)
        letter = v.MEANINGS.get(usual[0], ("name" if _WORD.match(usual) else "", usual[0]))
        if letter[0] == "name" and (len(usual) == 1 or usual[1:] in v.COMBINING):
            return self.emit("name", letter[1] + v.COMBINING.get(usual[1:], ""), start, end)
        shown = sign if sign.isprintable() else f"U+{ord(sign):04X}"
        raise unreadable(self.source, start, f"'{shown}' has no meaning in a formula")

    def delimiter(self, side: str, start: int, end: int) -> int:
        match = _DELIMITER.match(self.source, end)
        kind, value = v.MEANINGS.get(match[1], ("", "")) if match else ("", "")
        if not match or not (kind in ("open", "close") or value in ("|", ".", "/")):
            raise unreadable(self.source, start, "a bracket that can be read must follow this size")
        if kind == "operator" and value != "/" and side != "m":
            kind = "open" if side == "l" else "close"
        return self.emit(kind, value, start, match.end(), "sized")

    def argument(self, at: int) -> tuple[int, int, int]:
        """Where a command's argument starts and stops, and where the formula goes on."""
        match = re.compile(r"\*?\s*(\\[A-Za-z]+|\\.|.)", re.DOTALL).match(self.source, at)
        if not match:
            raise unreadable(self.source, at, "an argument is missing")
        if match[1] != "{":
            return match.start(1), match.end(), match.end()
        closing = closing_brace(self.source, match.start(1))
        if closing is None:
            raise unreadable(self.source, match.start(1), "this brace is never closed")
        return match.end(), closing, closing + 1

    def command(self, command: str, start: int, end: int) -> int:
        takes_argument = v.UPRIGHT | v.ITALIC | v.TEXT | _DROPPED_WITH_ARGUMENT
        others = (r"\begin", r"\end", r"\overset", r"\stackrel", r"\eqref", r"\ref", r"\intertext")
        if command not in takes_argument and command not in others:
            fix = "Define it with \\newcommand, or write it out."
            raise unreadable(self.source, start, f"{command} is not a command that derive can read", fix)
        first, last, after = self.argument(end)
        inside = self.source[first:last]
        if command in _DROPPED_WITH_ARGUMENT:
            return after
        if command in (r"\begin", r"\end"):
            name = inside.strip().rstrip("*")
            if command == r"\begin" and name in ("array", "alignat", "alignedat", "IEEEeqnarray"):
                after = self.argument(after)[2]
            return self.emit(command[1:], name, start, after)
        if command in (r"\overset", r"\stackrel"):
            return self.annotated_relation(inside, start, after)
        if command in (r"\eqref", r"\ref", r"\intertext"):
            return self.emit("text", inside, start, after)
        if command in v.TEXT:
            return self.text(first, last, start, after)
        if _WORD.fullmatch(inside.strip()) and not (command in v.UPRIGHT and inside.strip() in v.KEYWORDS):
            return self.word(inside.strip(), start, after, "italic" if command in v.ITALIC else "upright")
        if (
            command in v.ITALIC
            and inside.startswith(r"\text{")
            and closing_brace(inside, 5) == len(inside) - 1
        ):
            return self.emit("name", unescape(inside[6:-1]), start, after, "italic")
        if inside.isascii() and inside.isdigit() and len(inside) < MAX_DIGITS:
            return self.emit("number", inside, start, after, "upright")
        if re.fullmatch(r"(?:[A-Za-z.]|\\[ ,;]|[ ~])+", inside):
            return self.text(first, last, start, after)
        return end + self.source.startswith("*", end)

    def annotated_relation(self, note: str, start: int, at: int) -> int:
        first, last, after = self.argument(at)
        kind, value = v.MEANINGS.get(self.source[first:last].strip(), ("", ""))
        note = re.sub(r"\\(?:text|math)[a-z]*|\\rm|[{}\s.]", "", note)
        if kind not in ("relation", "keyword") or note in ("d", "D", "st", "!"):
            raise unreadable(self.source, start, "this is not a relation between numbers")
        defines = value == "=" and note.lower() in ("def", r"\delta", r"\triangle")
        return self.emit(kind, ":=" if defines else value, start, after)

    def word(self, word: str, start: int, end: int, style: str) -> int:
        if style == "upright" and re.fullmatch(r"d[a-z]", word):
            self.emit("name", "d", start, start, style)
            return self.emit("name", word[1], start, end)
        if word in v.FUNCTIONS and style != "italic":
            return self.emit("function", v.FUNCTIONS[word], start, end)
        return self.emit("name", unescape(word), start, end, style)

    def text(self, first: int, last: int, start: int, end: int) -> int:
        """Words, and the formulas that stand among them in dollars."""
        for piece in re.compile(r"\$([^$]*)\$|(?:\\.|[^$\\])+|\$", re.DOTALL).finditer(
            self.source, first, last
        ):
            if piece[1] is not None:
                self.scan(*piece.span(1))
            else:
                whole = piece.span() == (first, last)
                self.prose(piece, *((start, end) if whole else piece.span()))
        return end

    def prose(self, piece: re.Match[str], start: int, end: int) -> None:
        padded = re.sub(r"\\[ ,;]|~|\s", " ", piece[0])
        words = " ".join(padded.split()).strip(" ,;:")
        if keyword := v.KEYWORDS.get(words.lower().lstrip("( ")):
            if words.startswith("("):
                self.emit("open", "(", start, start)
            self.emit("keyword", keyword, start, end)
        elif words in ("", ".", ")"):
            mark = padded.strip()[:1]
            self.spaced = True
            if mark:
                self.emit(*v.MEANINGS[mark], start, end)
        elif _WORD.fullmatch(words) and (padded == words or words in v.QUANTITIES or words in v.FUNCTIONS):
            self.word(words, start, end, "text")
        elif clause := re.fullmatch(r"\s*(for all|for|if)\s+((?:[^A-Za-z]|\b[A-Za-z]\b)+)", piece[0]):
            self.emit("keyword", "for", start, piece.start() + clause.end(1))
            self.scan(piece.start() + clause.start(2), piece.end())
        else:
            self.emit("text", unescape(words), start, end, "padded" if padded != padded.strip() else "")
