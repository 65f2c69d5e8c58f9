"""A paper, and the errata of all papers, as Markdown that GitHub and GitLab render."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from derive.ledger.blocks import Block, Display, Figure, Heading, Prose, Record, Statement, Table
from derive.ledger.writing import wording


def paper_page(record: Record) -> str:
    head = [f"# {_text(record.title)}", _text(record.citation), _text(wording.summary(record))]
    return "\n\n".join(filter(None, [*head, *map(_block, record.blocks)])) + "\n"


def errata_page(entries: Sequence[Mapping[str, Any]]) -> str:
    """From entries as a JSON ledger holds them."""
    parts = ["# Errata", wording.TRANSCRIPTION]
    for paper, group in groupby(entries, key=lambda entry: entry["paper"]):
        own = list(group)
        parts += [f"## {_text(paper)}", wording.tally(entry["status"] for entry in own)]
        parts += [part for entry in own if entry["status"] == "refuted" for part in _erratum(entry)]
        garbled = [
            f"- **{_text(e['label'])}**: {_text(e['reason'])}" for e in own if e["status"] == "unreadable"
        ]
        parts += ["### Garbled in transcription", "\n".join(garbled)] if garbled else []
    return "\n\n".join(parts) + "\n"


def _erratum(entry: Mapping[str, Any]) -> list[str]:
    parts = [
        f"### {_text(entry['label'])}",
        _formula(wording.as_latex(entry["printed"], entry["read_as"])),
        _prose(wording.counterexample(entry["counterexample"], entry.get("sides")) + "."),
    ]
    parts += [_prose(entry["note"])] if "note" in entry else []
    return parts + (
        ["Corrected:", _formula(wording.as_latex(entry["correction"]))] if "correction" in entry else []
    )


def _text(words: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$#&~])", r"\\\1", re.sub(r"\s+", " ", words))


def _for_host(latex: str) -> str:
    # GitHub refuses \operatorname.
    return re.sub(r"\\operatorname\*?", r"\\mathrm", latex).replace("`", "'")


def _prose(text: str) -> str:
    return wording.mixed(text, _text, lambda formula: f"$`{_for_host(' '.join(formula.split()))}`$")


def _formula(latex: str) -> str:
    return f"```math\n{_for_host(latex)}\n```".replace("{aligned}[t]", "{aligned}")


def _block(block: Block) -> str:
    match block:
        case Heading(number, title):
            return f"## {_text(number)} {_prose(title)}"
        case Prose(text):
            return _prose(text)
        case Display(latex):
            return _formula(latex)
        case Table():
            return _table(block)
        case Figure(label, caption):
            picture = f"![{_text(label)}]({wording.figure_name(block)}.svg)"
            return f"{picture}\n\n**{_text(label)}.** {_prose(caption)}"
    return _statement(block)


def _statement(statement: Statement) -> str:
    printed, corrected = wording.printed(statement), wording.corrected(statement)
    parts = [f"### {_text(statement.label)}: {statement.outcome.status}"]
    parts.append(_formula(printed) if printed else _text(statement.printed))
    parts += ["Corrected:", _formula(corrected)] if corrected else []
    parts += ["From the derivation:", *map(_formula, statement.regenerated)] if statement.regenerated else []
    parts += [_table(statement.table)] if statement.table else []
    parts += [_prose(statement.note), _prose(" ".join(wording.remarks(statement)))]
    return "\n\n".join(filter(None, parts))


def _table(table: Table) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(re.sub(r"(?<!\\)\|", r"\\|", _prose(cell)) for cell in cells) + " |"

    rule = "|---" * len(table.columns) + "|"
    return "\n".join([_prose(table.caption), "", line(table.columns), rule, *map(line, table.rows)])
