"""Directives: `assume`, `let` and `model` state facts; the others mark the next display."""

import os
import re
import shlex
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sympy as sp

from derive.core import symbols
from derive.core.errors import InputError, UnreadableError, did_you_mean
from derive.documents.planning.facts import Fact, Facts, Moment
from derive.documents.planning.names import Head, Names, head_of, names_in
from derive.documents.sources.events import Directive
from derive.documents.sources.project import Project
from derive.notation.reading import parse, symbol_latex
from derive.notation.reading.known import declares_wide_slash
from derive.notation.reading.tree import full_name
from derive.verify.reading.gathering import defined, defined_words

if TYPE_CHECKING:
    from derive.models.model import Model

DIRECTIVES = ("assume", "let", "claim", "given", "skip", "from", "model")

_MEASURE = re.compile(r"""\bmodel\.(\w+(?:\.(?:\w+(?:-[A-Za-z]\w*)*|"[^"]+"))*)""")
_VARIABLES = (symbols.z, symbols.s, symbols.n, symbols.t)


@dataclass(frozen=True)
class Mark:
    """What a directive says of the next display."""

    word: str
    labels: tuple[str, ...]
    directive: Directive


def split(directive: Directive) -> tuple[str, str]:
    word, _, rest = re.sub(r"\s", " ", directive.text).partition(" ")
    word, rest, where = word.lower().rstrip(":"), rest.strip(), str(directive.place)
    if word not in DIRECTIVES:
        raise InputError(f"'{word[:30]}' is not a directive", where, did_you_mean(word, DIRECTIVES))
    if bool(rest) == (word in ("claim", "given")) and word != "skip":
        fix = "It applies to the next display." if rest else "See the page on directives for its form."
        raise InputError(f"'{word}' takes {'nothing' if rest else 'something'} after it", where, fix)
    return word, rest


def mark_of(directive: Directive) -> Mark:
    word, rest = split(directive)
    bare = (
        re.sub(r"^\\(?:eq)?ref\{(.*)\}$|^\((.*)\)$|^@", r"\1\2", part.strip())
        for part in re.split(r",| and ", rest)
    )
    return Mark(word, tuple(filter(None, bare)) if word == "from" else (), directive)


class Declarations:
    """Turns the directives of one document into facts."""

    def __init__(self, facts: Facts, project: Project) -> None:
        self.facts, self.project = facts, project
        self.model: Model | None = None
        self._of_model: list[Fact] = []
        self._measures = 0

    def assume(self, text: str, directive: Directive, moment: Moment) -> None:
        if declares_wide_slash(text):
            self.facts.known = replace(self.facts.known, wide_slash=True)
        elif all(fact.content != text for fact in self.facts.assumed):
            names = names_in(parse(text, self.facts.known))
            self.facts.assumed.append(Fact(text, names, directive.place, moment, declared=True))

    def let(self, text: str, directive: Directive, moment: Moment) -> None:
        left, _, right = text.partition("=")
        if whole := _MEASURE.fullmatch(right.strip()):
            head = parse(left.rstrip(": "), self.facts.known).children[0]
            value = self._measure(whole[1], directive)
            arguments = [full_name(part) for part in head.children[1:]] if head.kind == "call" else []
            variables = [variable for variable in _VARIABLES if value.has(variable)]
            if len(arguments) == len(variables) == 1:
                value = value.xreplace({variables[0]: sp.Symbol(arguments[0])})
            self._bind(head_of(head), left.rstrip(": "), value, directive, moment)
            return
        text = _MEASURE.sub(lambda match: self._named_measure(match[1], directive, moment), text)
        known = self.facts.known = replace(
            self.facts.known, symbols=self.facts.known.symbols | defined_words([text])
        )
        tree = parse(text, known)
        fact = Fact(text, names_in(tree), directive.place, moment, declared=True)
        pairs = [(head, value) for head, value in defined(tree) if value]
        for head, value in pairs:
            self.facts.definitions.add(head_of(head, value), fact)
        if not pairs:
            if not any(part.kind == "chain" for part in tree.children):
                raise UnreadableError("this defines nothing", fix=r"Write it as \rho = \lambda/\mu.")
            self.facts.assumed.append(fact)

    def use_model(self, text: str, directive: Directive, moment: Moment) -> None:
        from derive.models.model import load
        from derive.models.solving import solve
        from derive.notation.arithmetic import canonical_name, read_arithmetic

        for fact in self._of_model:
            fact.until = moment.order
        try:
            name, *words = shlex.split(text.replace("\\", ""))
            if not all("=" in word.strip("=") for word in words):
                raise ValueError
        except ValueError:
            raise InputError("this names no model", str(directive.place), "Write: model M/M/1 mu=2") from None
        settings = dict(word.split("=", 1) for word in words)
        try:
            self.model = load(self._located(name, settings, directive), settings)
            conditions = solve(self.model, measures=[]).assumptions
        except InputError as error:
            raise type(error)(str(error), str(directive.place)) from None
        self._of_model = [Fact(c, _names(c), directive.place, moment, declared=True) for c in conditions]
        self.facts.assumed += self._of_model
        for key, written in settings.items():
            symbol = sp.Symbol(canonical_name(key))
            with suppress(InputError):
                if not (value := read_arithmetic(written)).has(symbol):
                    left = symbol_latex(symbol.name)
                    self._of_model.append(
                        self._bind(head_of(parse(left).children[0]), left, value, directive, moment)
                    )

    def _located(self, name: str, settings: dict[str, str], directive: Directive) -> Any:
        """What to load. Neither a model's file, nor one that it names, may be outside the project."""
        from derive.systems.source import read_source

        path, values = None, list(settings.values())
        if name.lower().endswith(".toml"):
            if not (path := self.project.find(name, [""], Path(directive.place.file))):
                raise InputError(f"there is no file '{name}' beside the document", fix="Check its path.")
            self.project.files.append(path)
            values += [value for value in read_source(path).content.values() if isinstance(value, str)]
        for value in values:
            if os.path.isfile(named := (path.parent if path else Path()) / value.replace("\\", "/")):
                self.project.admit(named, value)
                self.project.files.append(named)
        return path or {"model": name}

    def _measure(self, name: str, directive: Directive) -> sp.Expr:
        from derive.models.solving import solve

        name, where = name.replace('"', ""), str(directive.place)
        if self.model is None:
            raise InputError(f"model.{name} needs a model", where, "Name one first, as in: model M/M/1")
        try:
            result = solve(self.model, measures=[name])[name]
        except InputError as error:
            raise InputError(str(error), where) from None
        if result.expr is None:
            raise InputError(
                f"{name} has no exact form to check formulas against", where, "See it with derive solve."
            )
        return result.expr

    def _named_measure(self, name: str, directive: Directive, moment: Moment) -> str:
        self._measures += 1
        left = rf"\mathit{{model{self._measures}}}"
        self._bind(head_of(parse(left).children[0]), left, self._measure(name, directive), directive, moment)
        return f"{{{left}}}"

    def _bind(self, head: Head, left: str, value: sp.Expr, directive: Directive, moment: Moment) -> Fact:
        fact = Fact((left, value), _names(value), directive.place, moment, declared=True)
        self.facts.definitions.add(head, fact)
        return fact


def _names(expr: sp.Basic) -> Names:
    return frozenset().union(
        *(names_in(parse(symbol_latex(symbol.name))) for symbol in expr.atoms(sp.Symbol))
    )
