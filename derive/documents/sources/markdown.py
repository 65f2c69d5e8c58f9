"""The formulas, directives and prose of Markdown, with its R, Quarto and MyST dialects."""

import re
from bisect import bisect_right
from collections.abc import Generator, Iterator, Sequence

from markdown_it import MarkdownIt

from derive.documents.sources.events import DISPLAYS, Boundary, Event, Piece, Place, Prose, part_named
from derive.documents.sources.macros import DEFINERS, Macros
from derive.documents.sources.pieces import Stream, pieces_of
from derive.documents.sources.tex import expanded_directive, expanded_formula

_LONGEST_DISPLAY = 400_000
_DEEPEST_FENCE = 8

_ENVIRONMENTS = "|".join(sorted(DISPLAYS))
_LINE = r"(?:[^\n]|\n(?![ \t>]*\n))"
_MARK = re.compile(
    rf"""(?P<comment><!--)
    |^%[ ]*derive[ ]*:(?P<directive>[^\n]*)
    |(?P<heading>^[ ]{{0,3}}\#{{1,6}}[ ])
    |(?P<item>^[ ]*(?:[-*+]|\d+[.)])[ ])
    |^(?:\*\*?|__?)(?P<part>Example|Exercise|Theorem|Lemma|Corollary|Proposition|Proof|Remark|Definition)
    |(?:\{{math\}}|\$)`(?P<role>[^`\n]+)`\$?
    |(?<!`)(?P<ticks>`+)(?!`){_LINE}{{1,2000}}?(?<!`)(?P=ticks)(?!`)
    |<(?P<tag>pre|code|script|style)\b.*?(?:</(?P=tag)>|\Z)
    |\]\([^\s()]*\)
    |(?P<display>\$\$|\\\\?\[)
    |(?P<environment>\\begin\{{(?P<name>(?:{_ENVIRONMENTS})\*?)\}})
    |\\\\?\((?P<bracketed>{_LINE}{{1,2000}}?)\\\\?\)
    |(?P<definition>{"|".join(re.escape(definer) for definer in sorted(DEFINERS))})(?![A-Za-z])
    |\\.
    |\$(?P<inline>(?:\\.|(?![$`\\]){_LINE}){{1,2000}})\$(?![0-9])""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_LABEL_AFTER = re.compile(r"[ \t]*(?:\{#([\w:.-]+)[^}\n]*\}|\(([\w:.-]+)\)(?=[ \t]*(?:\n|\Z)))")
_SENTENCE = re.compile(r"(?:(?<![\\\w])[A-Za-z]{2,}[,.]? ){4}")
_TEXT_DIRECTIVES = re.compile(
    r"\{(?:prf:|note|tip|warning|important|admonition|hint|exercise|solution|dropdown|margin|sidebar|topic"
    r"|seealso|proof|theorem|example)"
)
_ENTITIES = {"&lt;": "<", "&gt;": ">", "&amp;": "&"}


class MarkdownReader:
    """Reads one text: a file, a notebook's cell, or the inside of a MyST directive."""

    def __init__(self, text: str, places: Sequence[Place], macros: Macros, depth: int = 0) -> None:
        self.text, self.places, self.macros, self.depth = text, places, macros, depth
        self.starts = [0, *(match.end() for match in re.finditer("\n", text)), len(text) + 1]

    def events(self) -> Iterator[Event]:
        at = self._after_front_matter()
        yield from self._definitions_in(0, at)
        for first, stop, info in self._blocks_of_code():
            start, end = self.starts[first], min(self.starts[stop], len(self.text))
            if start >= at:
                at = yield from self._between(at, start)
            if start >= at:
                yield from self._fenced(first, stop, info)
                at = end
        yield from self._between(at, len(self.text))

    def _after_front_matter(self) -> int:
        matter = re.match(r"---[ \t]*\n(?=[\w-]+:).*?\n(?:---|\.\.\.)[ \t]*(?:\n|\Z)", self.text, re.DOTALL)
        return matter.end() if matter else 0

    def _blocks_of_code(self) -> list[tuple[int, int, str]]:
        if not re.search(r"```|~~~|    |\t", self.text):
            return []
        tokens = MarkdownIt("commonmark").disable(["inline", "html_block"]).parse(self.text)
        blocks = (token for token in tokens if token.type in ("fence", "code_block") and token.map)
        return [(block.map[0], block.map[1], block.info.strip()) for block in blocks if block.map]

    def _fenced(self, first: int, stop: int, info: str) -> Iterator[Event]:
        lines = self.text[self.starts[first] : self.starts[stop] - 1].split("\n")[1:]
        lines = lines[:-1] if lines and re.fullmatch(r"[\s>]*(`{3,}|~{3,})\s*", lines[-1]) else lines
        if info == "math" or info.startswith("{math}"):
            label = re.search(r"^\s*:(?:label|name):\s*(\S+)", "\n".join(lines), re.MULTILINE)
            body = "\n".join("" if re.match(r"\s*:[\w-]+:", line) else line for line in lines)
            # In MyST an empty line parts two equations.
            body = re.sub(r"(?<=\S)(?=\n\s*\n\s*\S)", r" \\\\", body)
            yield from self._formula(body, first + 1, displayed=True, label=label[1] if label else "")
        elif _holds_text(info) and self.depth < _DEEPEST_FENCE and lines:
            yield Boundary(heading=False, opens=part_named(info.strip("{}").removeprefix("prf:")))
            places = self.places[first + 1 : stop]
            yield from MarkdownReader("\n".join(lines), places, self.macros, self.depth + 1).events()

    def _between(self, at: int, stop: int) -> Generator[Event, None, int]:
        """Reads up to `stop`, or beyond it to the end of a display or a comment. Returns where it got to."""
        while at < stop and (mark := _MARK.search(self.text, at, stop)):
            yield Prose(self.text[at : mark.start()])
            at = yield from self._marked(mark)
        yield Prose(self.text[at:stop])
        return max(at, stop)

    def _marked(self, mark: re.Match[str]) -> Generator[Event, None, int]:
        line = self._line(mark.start())
        if mark["comment"]:
            end = self.text.find("-->", mark.end())
            inside = self.text[mark.end() : end if end >= 0 else mark.end()]
            if directive := re.fullmatch(r"-?\s*derive\s*:(.*)", inside, re.DOTALL):
                yield expanded_directive(directive[1], self.places[line], self.macros)
            return end + 3 if end >= 0 else mark.end()
        if mark["display"] or mark["environment"]:
            return (yield from self._display(mark))
        if mark["definition"]:
            stop = re.compile(r"\n\s*\n|\$|\Z").search(self.text, mark.end())
            end = stop.start() if stop else mark.end()
            yield from self._definitions_in(mark.start(), end)
            return end
        if mark["directive"]:
            yield expanded_directive(mark["directive"], self.places[line], self.macros)
        elif mark["part"]:
            yield Boundary(heading=False, opens=part_named(mark["part"]))
        elif mark["heading"] or mark["item"]:
            yield Boundary(heading=bool(mark["heading"]))
        elif mark["inline"] and _is_price(mark["inline"]):
            return mark.start() + 1
        elif inline := mark["inline"] or mark["role"] or mark["bracketed"]:
            yield from self._formula(inline, line, displayed=False)
        return mark.end()

    def _display(self, mark: re.Match[str]) -> Generator[Event, None, int]:
        closer = rf"\end{{{mark['name']}}}" if mark["name"] else mark[0].replace("[", "]")
        end = self.text.find(closer, mark.end(), mark.end() + _LONGEST_DISPLAY)
        body, line = (
            self.text[mark.start() if mark["name"] else mark.end() : max(end, 0)],
            self._line(mark.start()),
        )
        words = re.sub(r"\\(?:text[a-z]*|mbox|intertext)\{[^{}]*\}", "", body)
        astray = end < 0 or (
            re.search(r"\n\s*\n", body.strip()) and (_SENTENCE.search(words) or "\n#" in words)
        )
        if "[" in mark[0] and (astray or not re.search(r"[=<>\\^]", body)):
            return mark.end()  # Markdown's own escaped bracket
        if astray:
            if re.match(r"\s*[^\s$]*[^\n]*[=\\]", self.text[mark.end() : mark.end() + 200]):
                start = Piece("", self.places[line])
                yield expanded_formula(
                    [], start, displayed=True, fault=f"this display is never closed. Add {closer}."
                )
            return mark.end()
        if self.text[self.starts[line] : mark.start()].lstrip().startswith(">"):
            body = re.sub(r"\n[ >]*>", "\n", body)
        after = _LABEL_AFTER.match(self.text, end + len(closer))
        label = (after[1] or after[2]) if after else ""
        yield from self._formula(body + closer * bool(mark["name"]), line, displayed=True, label=label)
        return after.end() if after else end + len(closer)

    def _formula(self, body: str, line: int, *, displayed: bool, label: str = "") -> Iterator[Event]:
        body = re.sub("|".join(_ENTITIES), lambda entity: _ENTITIES[entity[0]], body)
        body = re.sub(r"\(\\#(eq:[\w:.-]+)\)", r"\\label{\1}", body)
        # Authors escape these to keep Markdown's emphasis out of a formula.
        body = re.sub(r"(\\text\w*\{[^{}]*\}|\\\\)|\\([_*])", lambda found: found[1] or found[2], body)
        body = re.sub(r"(?<=[0-9])%", r"\\%", body)
        places = self.places[line : line + body.count("\n") + 1] or self.places[-1:]
        pieces = list(self.macros.expanded(Stream(pieces_of(body, places))))
        if any(piece.text.strip() for piece in pieces):
            yield expanded_formula(pieces, Piece("", places[0]), displayed=displayed, label=label)

    def _definitions_in(self, start: int, end: int) -> Iterator[Event]:
        """Learn the macros that are defined outside any formula, and give the rest as prose."""
        text, line = self.text[start:end], self._line(start)
        if any(definer in text for definer in DEFINERS):
            stream = Stream(pieces_of(text, self.places[line : line + text.count("\n") + 1]))
            yield Prose("".join(piece.text for piece in self.macros.expanded(stream)) * (start > 0))

    def _line(self, offset: int) -> int:
        return bisect_right(self.starts, offset) - 1


def _holds_text(info: str) -> bool:
    """Whether a fence is raw LaTeX, or one of MyST's directives that hold Markdown."""
    return info == "{=latex}" or bool(_TEXT_DIRECTIVES.match(info))


def _is_price(inside: str) -> bool:
    """Whether two dollar signs are two prices, as in `$5 and 7$` or `$5, or US$`, and enclose no formula."""
    if "\\" in inside:
        return False
    if inside[0].isspace() or inside[-1].isspace():
        return not (inside[0].isspace() and inside[-1].isspace() and not re.search(r"[a-z]{3}", inside))
    return inside[0].isdigit() and bool(re.search(r" [a-z]{2,} ", inside))
