"""What is said of a paper and of each statement, whatever the format."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from derive.core.symbols import GREEK
from derive.ledger.blocks import Figure, Record, Statement
from derive.notation.reading import symbol_latex
from derive.verify.verdict import Status

TRANSCRIPTION = (
    "Formulas are checked as transcribed: a refuted one may be the author's slip or the transcriber's."
)
_MATHEMATICS = re.compile(r"(?<!\\)\$(.+?)(?<!\\)\$", re.DOTALL)
_LONGEST_VALUE = 60
_GREEK_LETTERS = {name: letter for letter, name in reversed(GREEK.items())}


def mixed(prose: str, text: Callable[[str], str], mathematics: Callable[[str], str]) -> str:
    """Render the words, and the mathematics between dollars, each in its own way."""
    parts = _MATHEMATICS.split(prose)
    return "".join(
        mathematics(part) if i % 2 else text(part.replace(r"\$", "$")) for i, part in enumerate(parts)
    )


def summary(record: Record) -> str:
    return f"{tally(statement.outcome.status for statement in record.statements)} {TRANSCRIPTION}"


def tally(statuses: Iterable[str]) -> str:
    counts = Counter(statuses)
    each = ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])
    return f"{counts.total()} {'entry' if counts.total() == 1 else 'entries'}{each and ': '}{each}."


def as_latex(formula: str, read_as: str = "") -> str:
    """The author's own LaTeX; for plain text, how it was read."""
    is_plain = not formula.isascii() or (
        "\\" not in formula and re.search(r"[a-z]{3}|(?<![\^{])\*|[<>]=", formula)
    )
    text = " ".join((read_as if is_plain and read_as else formula).split())
    outside = re.sub(r"\\begin\{(\w+)\}.*\\end\{\1\}|\\substack\{.*\}|\\&", "", text)
    return rf"\begin{{aligned}} {text} \end{{aligned}}" if re.search(r"&|\\\\", outside) else text


def printed(statement: Statement) -> str | None:
    """LaTeX of the printed formula; None if it cannot be typeset."""
    if statement.outcome.status == Status.UNREADABLE or not statement.printed:
        return None
    return as_latex(statement.printed, statement.outcome.read_as)


def corrected(statement: Statement) -> str | None:
    if statement.outcome.correction is None or statement.correction_verdict is None:
        return None
    return as_latex(statement.outcome.correction, statement.correction_verdict.read_as)


def remarks(statement: Statement) -> list[str]:
    """Sentences that follow the formula."""
    verdict = statement.outcome
    said = [_literal(f"Method: {verdict.method}") if verdict.method else "", _literal(verdict.reason or "")]
    if verdict.error is not None:
        said.append(f"Largest relative error {100 * verdict.error:.3g}%")
    if verdict.counterexample is not None:
        said += [
            counterexample(verdict.counterexample, verdict.sides),
            _literal(verdict.difference or ""),
        ]
    if verdict.correction and (check := statement.correction_verdict):
        said.append(_literal(f"The correction is {check.status}: {check.method}"))
    for lead, conditions in (("Assuming", verdict.assumptions), ("Provided", verdict.provided)):
        said += [f"{lead} " + ", ".join(f"${each}$" for each in conditions)] * bool(conditions)
    said += [_literal(f"Not as recorded: {statement.surprise}")] * bool(statement.surprise)
    return [sentence[0].upper() + sentence[1:].rstrip(".") + "." for sentence in said if sentence]


def counterexample(point: Mapping[str, str], sides: Sequence[str] | None) -> str:
    """A sentence, with mathematics between dollars."""
    at = ", ".join(_setting(name, value) for name, value in point.items())
    lead = "For" if "case" in point else "At"
    if not sides:
        return f"It fails {lead.lower()} {at}" if at else "It is false"
    left, right = (f"${latex}$" if (latex := _value_latex(side)) else _shortened(side) for side in sides)
    return f"{f'{lead} {at}, the' if at else 'The'} left side is {left} and the right side is {right}"


def figure_name(figure: Figure) -> str:
    words = re.findall(r"[a-z0-9]+", figure.label.lower())
    return "-".join(["derived-figure", *(word for word in words if word not in ("figure", "figures"))])


def _setting(name: str, value: str) -> str:
    if name == "case":
        return _literal(value)
    if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) and (latex := _value_latex(value)):
        return f"${symbol_latex(name)} = {latex}$"
    in_greek = re.sub(r"[A-Za-z]+", lambda word: _GREEK_LETTERS.get(word[0], word[0]), name)
    return f"{_literal(in_greek)} = {_shortened(value)}"


def _value_latex(value: str) -> str | None:
    """None for a value that is not a short, plain number."""
    if len(value) <= _LONGEST_VALUE and re.fullmatch(r"-?(\d+(/\d+|\.\d+(\.\.\.)?)?|oo)", value):
        return value.replace("...", r"\ldots").replace("oo", r"\infty")
    return None


def _shortened(value: str) -> str:
    return _literal(value if len(value) <= _LONGEST_VALUE else f"{value[: _LONGEST_VALUE - 3]}...")


def _literal(text: str) -> str:
    return text.replace("$", r"\$")
