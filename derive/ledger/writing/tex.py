r"""A paper as a standalone LaTeX document, and as a file to `\input`."""

import re

from derive.ledger.blocks import Block, Display, Figure, Heading, Prose, Record, Statement, Table
from derive.ledger.writing import wording
from derive.notation.printing.lines import printed_width
from derive.notation.text import escape

_HALF_A_LINE = 34
_ROWS_IN_A_BOX = 40
_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[T1]{fontenc}
\usepackage[a4paper,margin=24mm]{geometry}
\usepackage{amsmath,amssymb,graphicx,color,array}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\providecommand{\E}{\mathrm{E}}
\providecommand{\Var}{\mathrm{Var}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\raggedright
\definecolor{proved}{rgb}{0,0.42,0.2}
\definecolor{tested}{rgb}{0,0.35,0.55}
\definecolor{approximate}{rgb}{0.3,0.25,0.6}
\definecolor{refuted}{rgb}{0.72,0.05,0.05}
\definecolor{undecided}{rgb}{0.6,0.4,0}
\definecolor{unreadable}{rgb}{0.6,0.4,0}
\definecolor{given}{gray}{0.35}
\newsavebox{\measured}
% Centres its contents, and shrinks them if they are wider than the line.
\newcommand{\fitted}[1]{\par\sbox{\measured}{#1}\makebox[\linewidth]{%
  \ifdim\wd\measured>\linewidth\resizebox{\linewidth}{!}{\usebox{\measured}}\else\usebox{\measured}\fi}\par}
\newcommand{\formula}[1]{\smallskip\fitted{$\displaystyle #1$}\smallskip}
\newcommand{\role}[1]{\par{\footnotesize\itshape #1}\par\nopagebreak}
\newenvironment{entry}[2]{\par\medskip\begin{minipage}{\linewidth}\raggedright\setlength{\parskip}{2pt}%
  {\color[gray]{0.8}\hrule}\smallskip\textbf{#1}\hfill\textcolor{#2}{\textsc{#2}}\par}{\end{minipage}\par}
"""


def document(record: Record) -> str:
    head = [
        rf"{{\LARGE {escape(record.title)}\par}}",
        *([rf"{{\large {escape(record.citation)}\par}}"] if record.citation else []),
        rf"\medskip Checked and typeset by derive. {escape(wording.summary(record))}",
    ]
    return "\n\n".join(
        [_PREAMBLE + r"\begin{document}", *head, *map(_block, record.blocks), "\\end{document}\n"]
    )


def equations(record: Record) -> str:
    paper = _key(record.name)
    lines = [
        rf"% \input this file, then write \[ \deriveequation{{{paper}}}{{LABEL}} \].",
        "% It needs amsmath and amssymb. A refuted formula comes out corrected.",
        r"\providecommand{\deriveequation}[2]{\ifcsname derive/#1/#2\endcsname\csname derive/#1/#2\endcsname",
        r"  \else\PackageError{derive}{#1 has no equation #2}{}\fi}",
    ]
    by_label = {statement.label: statement for statement in record.statements}
    for label, statement in by_label.items():
        meant = (
            by_label.get(f"{label} as meant", statement) if wording.printed(statement) is None else statement
        )
        refuted = meant.outcome.status == "refuted"
        if formula := wording.corrected(meant) if refuted else wording.printed(meant):
            lines.append(rf"\expandafter\gdef\csname derive/{paper}/{_key(label)}\endcsname{{{formula}}}")
    return "\n".join(lines) + "\n"


def _key(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9 .,()'+=/_-]", "-", name)


def _prose(text: str) -> str:
    return wording.mixed(text, escape, lambda formula: f"${formula}$")


def _formula(latex: str) -> str:
    return rf"\formula{{{latex}}}"


def _block(block: Block) -> str:
    match block:
        case Heading(number, title):
            return rf"\section*{{{escape(number)}\quad {_prose(title)}}}"
        case Prose(text):
            return rf"\medskip {_prose(text)}"
        case Display(latex):
            return _formula(latex)
        case Table():
            first, *rest = _boxes(block)
            return "\n".join([rf"\medskip\begin{{minipage}}{{\linewidth}}{first}\end{{minipage}}\par", *rest])
        case Figure(label, caption):
            file = f"{wording.figure_name(block)}.pdf"
            picture = rf"\IfFileExists{{{file}}}{{\fitted{{\includegraphics{{{file}}}}}}}"
            missing = r"{\role{Run derive papers to draw this figure.}}"
            text = rf"{{\small \textbf{{{escape(label)}.}} {_prose(caption)}\par}}"
            return rf"\medskip\begin{{minipage}}{{\linewidth}}{picture}{missing}{text}\end{{minipage}}"
    return _statement(block)


def _statement(statement: Statement) -> str:
    printed, corrected = wording.printed(statement), wording.corrected(statement)
    label = f"({statement.label})" if re.fullmatch(r"\S*\d\w?", statement.label) else statement.label
    parts = [rf"\begin{{entry}}{{{escape(label)}}}{{{statement.outcome.status}}}"]
    if printed and corrected:
        parts.append(_side_by_side({"As transcribed": printed, "Corrected": corrected}))
    elif printed:
        parts.append(_formula(printed))
    elif statement.printed:
        parts.append(rf"{{\small\ttfamily {escape(statement.printed)}\par}}")
    if statement.regenerated:
        parts += [r"\role{From the derivation}", *map(_formula, statement.regenerated)]
    if statement.note:
        parts.append(rf"{_prose(statement.note)}\par")
    parts.append(rf"{{\footnotesize {_prose(' '.join(wording.remarks(statement)))}\par}}")
    first, *rest = _boxes(statement.table) if statement.table else [""]
    return "\n".join(filter(None, [*parts, first, r"\end{entry}", *rest]))


def _side_by_side(formulas: dict[str, str]) -> str:
    share = "0.49" if max(map(printed_width, formulas.values())) <= _HALF_A_LINE else ""
    boxes = (
        rf"\begin{{minipage}}[t]{{{share}\linewidth}}\role{{{role}}}{_formula(latex)}\end{{minipage}}"
        for role, latex in formulas.items()
    )
    return (r"\hfill" if share else r"\par").join(boxes) + r"\par"


def _boxes(table: Table) -> list[str]:
    """The table in parts that each fit on a page. The first has the caption."""

    def line(cells: tuple[str, ...]) -> str:
        return " & ".join(f"{{{_prose(cell)}}}" for cell in cells) + r" \\"

    parts = []
    for start in range(0, len(table.rows) or 1, _ROWS_IN_A_BOX):
        rows = "\n".join(map(line, table.rows[start : start + _ROWS_IN_A_BOX]))
        head = rf"\begin{{tabular}}{{{'l' * len(table.columns)}}}\hline {line(table.columns)} \hline"
        parts.append(f"\\fitted{{\\small{head}\n{rows}\n\\hline\\end{{tabular}}}}")
    return [rf"{{\small {_prose(table.caption)}\par}}" + parts[0], *parts[1:]]
