"""From files to formulas. Nothing is judged here."""

import json

import pytest

from derive.core.errors import InputError, LimitError
from derive.documents import sources
from derive.documents.planning import plans_of
from derive.documents.sources import events_of, project
from derive.documents.sources.events import Formula
from derive.documents.sources.macros import Macros


def read(path, preambles=()):
    own = project.Project(path, preambles)
    return events_of(path, own, Macros(), preambles), own


def formulas(path, preambles=()):
    found = (event for event in read(path, preambles)[0] if isinstance(event, Formula))
    return ["".join(formula.text.replace(r"\,", "").split()) for formula in found]


def links(path):
    return [(plan.place.line, plan.label, plan.read_as) for plan in plans_of(*read(path))]


@pytest.mark.parametrize(
    "display",
    [
        "\\begin{align}\na &= b \\\\\n&= c\n\\end{align}",
        "\\begin{eqnarray*}\na &=& b \\\\\n&=& c\n\\end{eqnarray*}",
        "\\begin{equation}\\begin{split}\na &= b \\\\\n&= c\n\\end{split}\\end{equation}",
        "\\begin{multline}\na = b \\\\\n= c\n\\end{multline}",
        "\\begin{gather*}\na = b \\\\\nb = c\n\\end{gather*}",
        "\\[\\begin{aligned}\na &= b \\\\\n&= c.\n\\end{aligned}\\]",
        "$$\na = b\n= c\n$$",
        "$$\na = b = \\ldots\n= c\n$$",
        "\\[\\begin{cases}\na = b \\\\\nb = c\n\\end{cases}\\]",
        "\\[\\left\\{\\begin{array}{l}\na = b \\\\\nb = c\n\\end{array}\\right.\\]",
        "\\begin{align}\na &= \\alert<2>{b} \\pause \\\\\n\\uncover<3->{&= c}\n\\end{align}",
        "$$\na = b$$\n$$= c$$",
    ],
)
@pytest.mark.parametrize("suffix", [".tex", ".md"])
def test_each_link_has_the_line_of_its_sign(write, display, suffix):
    assert links(write("a" + suffix, display)) == [(2, "", "a = b"), (3, "", "b = c")]


def test_a_label_belongs_to_its_row(write):
    path = write("a.tex", "\\begin{align}\na &= b \\label{one} \\\\\nc &= d \\tag{2}\n\\end{align}")
    assert [label for _, label, _ in links(path)] == ["one", "2"]


@pytest.mark.parametrize(
    ("definition", "use", "meant"),
    [
        (r"\newcommand{\sq}[1]{#1^2}", r"\sq{x}+\sq y", "x^2+y^2"),
        (r"\newcommand\pow[2][3]{#2^#1}", r"\pow{x}+\pow[5]{y}", "x^3+y^5"),
        (r"\def\pair#1#2{#2-#1}", r"\pair ab", "b-a"),
        (r"\renewcommand{\P}{\rho}\let\load\P", r"\load", r"\rho"),
        (r"\providecommand{\alpha}{2}", r"\alpha", r"\alpha"),
        (r"\DeclareMathOperator{\V}{Var}", r"\V", r"\operatorname{Var}"),
        (r"\NewDocumentCommand{\rate}{O{1}m}{#1/#2}", r"\rate{x}", "1/x"),
    ],
)
def test_macros_are_expanded(write, definition, use, meant):
    assert formulas(write("a.tex", f"{definition}\n\\[{use}\\]")) == [meant]


def test_macros_come_from_inputs_packages_and_preambles(write):
    write("mine.sty", r"\newcommand{\a}{1}")
    write("parts/more.tex", r"\newcommand{\b}{2}")
    book = write("book.tex", r"\usepackage{mine}\input{parts/more}\begin{document}$\a=\b$\end{document}")
    assert formulas(book) == ["1=2"]
    assert formulas(write("alone.tex", r"$\b=\a$"), [book]) == ["2=1"]
    assert formulas(write("named.tex", "% !TEX root = book.tex\n$\\b=\\a$")) == ["2=1"]


def test_a_macro_that_never_ends_is_stopped(write):
    path = write("a.tex", "\\def\\again{x\\again\\again}\n\\[ \\again = 1 \\]\n\\[ a = b \\]")
    stopped, after = plans_of(*read(path))
    assert r"\again was stopped" in stopped.verdict.reason
    assert after.read_as == "a = b"


def test_a_document_stays_within_its_project(write, tmp_path):
    write("other/private.tex", "$p = 1$")
    (tmp_path / "book").mkdir()
    (tmp_path / "book/link.tex").symlink_to(tmp_path / "other/private.tex")
    text = (
        rf"\input{{../other/private}} \input{{{tmp_path}/other/private}} \input{{link}} \input{{a}} $q = 2$"
    )
    path = write("book/a.tex", text)
    assert formulas(path) == ["q=2"]
    notes = read(path)[1].notes
    assert ["outside the project" in note for note in notes] == [True, True, True, False]
    assert "includes itself" in notes[-1]


def test_comments_and_verbatim_are_not_mathematics(write):
    text = r"""
        % $a = 1$
        It costs \$5, or \$6. \verb|$b = 2$| \iffalse $c = 3$ \fi
        \begin{verbatim} \[ d = 4 \] \end{verbatim} $e = 5$
    """
    assert formulas(write("a.tex", text)) == ["e=5"]


def test_code_and_prices_are_not_mathematics(write):
    text = """
        It costs $5, or $6 with `$a = 1$`. <!-- $b = 2$ -->

        ```r
        x$y = z$w
        ```

            $$ c = 3 $$

        One costs $7 an hour when $d = 4$.
    """
    assert formulas(write("a.Rmd", text)) == ["d=4"]


def test_markdowns_escapes_are_undone(write):
    assert formulas(write("a.md", r"\\[ x\_1 = 2 \* \text{a\_b} \\]")) == [r"x_1=2*\text{a\_b}"]


def test_dialects_of_markdown_label_their_displays(write):
    text = """
        ```{math}
        :label: myst
        a = b
        ```

        $$ c = d $$ {#eq-quarto}

        > $$
        > f = g
        > $$
    """
    assert links(write("a.qmd", text)) == [(3, "myst", "a = b"), (6, "eq-quarto", "c = d"), (9, "", "f = g")]


def test_a_notebook_gives_the_cell_and_the_line_of_the_file(write):
    cells = [
        {"cell_type": "code", "source": ["'$$ a = 1 $$'"]},
        {"cell_type": "markdown", "source": ["Then\n", "$$ b = 2 $$"]},
    ]
    path = write("a.ipynb", json.dumps({"cells": cells}, indent=1))
    (plan,) = plans_of(*read(path))
    assert plan.place.cell == 2
    assert "b = 2" in path.read_text().split("\n")[plan.place.line - 1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_endings_change_nothing(write, encoding, newline):
    text = "Le débit est\n$$\na = 2 × b\n$$\n"
    assert links(write("b.md", text, encoding=encoding, newline=newline)) == links(write("a.md", text)) != []


@pytest.mark.parametrize("suffix", [".tex", ".md"])
def test_an_unreadable_formula_stops_nothing(write, suffix):
    plans = plans_of(*read(write("a" + suffix, "$$ (a = 1 $$\n\n$$ b = \\frac{1} $$\n\n$$ c = d $$")))
    assert [plan.verdict.status for plan in plans] == ["unreadable", "unreadable", "given"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [("a.ipynb", "{", "not valid JSON"), ("a.ipynb", "[]", "format 4"), ("a.docx", "x", "cannot be checked")],
)
def test_what_is_no_document_is_refused(write, name, text, message):
    with pytest.raises(InputError, match=message):
        read(write(name, text))


def test_the_limits_count_what_is_included(write, monkeypatch):
    write("part.tex", r"\[ a = b \]" * 3)
    path = write("a.tex", r"\input{part}" * 3)
    monkeypatch.setattr(sources, "MAX_DISPLAYS", 8)
    with pytest.raises(LimitError, match=r"8 displays.*chapters"):
        read(path)
    monkeypatch.setattr(project, "MAX_CHARACTERS", 100)
    with pytest.raises(LimitError, match="100 characters"):
        read(path)
