"""One self-contained page of marked steps. It has no script and loads nothing, so it works offline."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape, unescape
from importlib.resources import files
from xml.etree.ElementTree import Element

from derive.verify.verdict import Status, Verdict

MAX_TYPESET = 20_000
"""A longer formula is shown as its source."""

_TAGS = frozenset(
    "mrow mi mn mo ms mtext mspace mfrac msqrt mroot msub msup msubsup munder mover "  # noqa: SIM905
    "munderover mtable mtr mtd mstyle mpadded mphantom menclose".split()
)
_ATTRIBUTES = frozenset(
    "mathvariant stretchy fence form minsize maxsize linethickness displaystyle "  # noqa: SIM905
    "scriptlevel columnalign width accent movablelimits lspace rspace".split()
)
_FILTER = '<input type="checkbox" id="attention"> <label for="attention">Only what needs attention</label>'
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


@dataclass(frozen=True)
class Item:
    heading: str
    latex: str
    verdict: Verdict | None
    note: str = ""
    source: str = ""
    html: str = ""
    """Markup of our own making, such as a table. Everything else is shown as text."""


@dataclass(frozen=True)
class Section:
    title: str
    items: Sequence[Item]


def page(title: str, sections: Sequence[Section], *, intro: str = "") -> str:
    """The whole page. The same input gives the same bytes."""
    head = (
        '<meta charset="utf-8">\n<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n<title>{escape(title)}</title>'
    )
    top = f"<h1>{escape(title)}</h1>\n" + (f"<p>{escape(intro)}</p>\n" if intro else "")
    body = f'<body class="derive-page">\n{_body(sections, top, linked=True)}\n</body>'
    return f'<!DOCTYPE html>\n<html lang="en">\n<head>\n{head}\n{_style()}\n</head>\n{body}\n</html>\n'


def fragment(sections: Sequence[Section]) -> str:
    """The same steps, to stand inside another page, such as a notebook."""
    return _style() + _body(sections, "", linked=False)


def mathml(latex: str, *, display: bool = False) -> str:
    """The formula as MathML of a few known elements; as its source, if it cannot be typeset."""
    from latex2mathml.converter import convert_to_element

    as_source = f"<code>{escape(latex)}</code>"
    if len(latex) > MAX_TYPESET:
        return as_source
    # The converter knows no `aligned`, and sets the starred form the same way.
    latex = re.sub(r"\\(begin|end)\{(?:aligned|split)\}(?:\[t\])?", r"\\\1{align*}", latex)
    try:
        root = convert_to_element(latex, display="block" if display else "inline")
    except Exception:  # it raises errors of many kinds, with no common base
        return as_source
    style = ' displaystyle="true"' * display
    return f"<math{style}>{''.join(map(_markup, root))}</math>"


def _markup(element: Element) -> str:
    tag = element.tag if element.tag in _TAGS else "mrow"
    kept = {name: value for name, value in element.attrib.items() if name in _ATTRIBUTES}
    text = unescape(element.text or "")
    if tag == "mo" and text in "()[]|{}" and "fence" not in kept and "minsize" not in kept:
        kept["stretchy"] = "false"
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in kept.items())
    return f"<{tag}{attributes}>{escape(text)}{''.join(map(_markup, element))}</{tag}>"


def _style() -> str:
    return f"<style>\n{files(__package__).joinpath('page.css').read_text(encoding='utf-8')}</style>"


def _body(sections: Sequence[Section], top: str, *, linked: bool) -> str:
    items = [item for section in sections for item in section.items]
    tally = Counter(item.verdict.status for item in items if item.verdict)
    counts = " ".join(f'<span class="mark {s}">{tally[s]} {s}</span>' for s in Status if tally[s])
    parts = [f'<main class="derive">\n{top}<p class="counts">{counts or "No steps were found."}</p>']
    if linked and tally[Status.REFUTED]:
        refuted = (
            n for n, item in enumerate(items) if item.verdict and item.verdict.status is Status.REFUTED
        )
        links = ", ".join(f'<a href="#step-{n}">{escape(items[n].heading or "step")}</a>' for n in refuted)
        parts.append(f"<nav>Refuted: {links}</nav>")
    if linked and tally[Status.PROVED] + tally[Status.GIVEN]:
        parts.append(_FILTER)
    numbers = iter(range(len(items)))
    for section in sections:
        heading = f"<h2>{escape(section.title)}</h2>\n" if section.title else ""
        articles = "\n".join(_article(item, f' id="step-{next(numbers)}"' * linked) for item in section.items)
        parts.append(f"<section>\n{heading}{articles}\n</section>")
    return "\n".join([*parts, "</main>"])


def _article(item: Item, anchor: str) -> str:
    verdict = item.verdict
    mark = f'<span class="mark {verdict.status}">{verdict.status}</span>' if verdict else ""
    quiet = not verdict or (verdict.status in (Status.PROVED, Status.GIVEN) and not verdict.provided)
    rows = (
        "".join(f"<dt>{term}</dt><dd>{detail}</dd>" for term, detail in _details(verdict)) if verdict else ""
    )
    parts = (
        f"<header><b>{escape(item.heading)}</b>{mark}</header>" * bool(item.heading or mark),
        f'<div class="formula">{mathml(item.latex, display=True)}</div>' if item.latex else "",
        f"<pre>{escape(item.source)}</pre>" * bool(item.source),
        f"<dl>{rows}</dl>" * bool(rows),
        f'<p class="note">{re.sub("`([^`]*)`", _as_code, escape(item.note))}</p>' * bool(item.note),
        item.html,
    )
    kind = (verdict.status if verdict else "plain") + " quiet" * quiet
    return f'<article class="{kind}"{anchor}>{"".join(parts)}</article>'


def _as_code(match: re.Match[str]) -> str:
    return f"<code>{match[1]}</code>"


def _details(verdict: Verdict) -> Iterator[tuple[str, str]]:
    if verdict.counterexample:
        yield (
            "Counterexample",
            escape(", ".join(f"{name} = {value}" for name, value in verdict.counterexample.items())),
        )
    if verdict.sides:
        yield "Sides", escape(f"left {verdict.sides[0]}, right {verdict.sides[1]}")
    if verdict.difference:
        yield "Difference", escape(verdict.difference)
    if verdict.correction:
        yield "Correction", f'<span class="formula">{mathml(verdict.correction, display=True)}</span>'
    for term, conditions in (("Provided", verdict.provided), ("Assuming", verdict.assumptions)):
        if conditions:
            yield term, ", ".join(map(mathml, conditions))
    for term, words in (("Method", verdict.method), ("Reason", verdict.reason)):
        if words:
            yield term, escape(words)
