"""A paper on the page that `derive check --report` uses."""

from base64 import b64encode
from dataclasses import replace
from html import escape

from derive.documents.page import Item, Section, mathml, page
from derive.ledger.blocks import Block, Display, Figure, Heading, Prose, Record, Table
from derive.ledger.writing import wording


def paper_page(record: Record) -> str:
    sections: list[tuple[str, list[Item]]] = [("", [])]
    for block in record.blocks:
        if isinstance(block, Heading):
            sections.append((f"{block.number} {block.title}", []))
        else:
            sections[-1][1].append(_item(block))
    intro = ". ".join(filter(None, (record.citation.rstrip("."), wording.TRANSCRIPTION)))
    return page(
        record.title, [Section(title, items) for title, items in sections if title or items], intro=intro
    )


def _item(block: Block) -> Item:
    match block:
        case Heading():
            raise ValueError("a heading starts a section")
        case Prose(text):
            return Item("", "", None, html=f"<p>{_prose(text)}</p>")
        case Display(latex):
            return Item("", latex, None)
        case Table():
            return Item("", "", None, html=_table(block))
        case Figure(label, caption, svg):
            image = f'<img alt="{escape(label)}" src="data:image/svg+xml;base64,{b64encode(svg).decode()}">'
            return Item(
                label, "", None, html=f"<figure>{image}<figcaption>{_prose(caption)}</figcaption></figure>"
            )
    printed = wording.printed(block)
    extra = [f"<p>From the derivation: {_prose(f'${formula}$')}</p>" for formula in block.regenerated]
    extra += [f"<p>{_prose(block.note)}</p>"] * bool(block.note) + (
        [_table(block.table)] if block.table else []
    )
    verdict = replace(block.outcome, correction=wording.corrected(block))
    return Item(
        block.label, printed or "", verdict, source="" if printed else block.printed, html="".join(extra)
    )


def _prose(text: str) -> str:
    return wording.mixed(text, escape, mathml)


def _table(table: Table) -> str:
    def line(cells: tuple[str, ...], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{_prose(cell)}</{tag}>" for cell in cells) + "</tr>"

    rows = "\n".join(line(row, "td") for row in table.rows)
    return f"<table><caption>{_prose(table.caption)}</caption>{line(table.columns, 'th')}\n{rows}</table>"
