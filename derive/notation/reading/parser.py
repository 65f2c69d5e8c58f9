"""Expressions: sums, products, powers and brackets."""

from collections.abc import Iterator
from contextlib import contextmanager

from derive.notation.reading import bars, calculus, derivatives, functions, names, series, tables
from derive.notation.reading.cursor import Cursor
from derive.notation.reading.known import Known
from derive.notation.reading.tokens import Token
from derive.notation.reading.tree import Node, spanning

_OPERANDS = ("number", "name", "function", "quantity", "accent", "open", "command", "begin", "set")


class Parser(Cursor):
    def __init__(self, source: str, tokens: list[Token], known: Known) -> None:
        super().__init__(source, tokens, known)
        self.in_bars = False
        """Whether a bare `|` ends the expression: it closes an absolute value, or marks a condition."""
        self.in_event = False
        self.open_integrals = 0
        self.differentiating: tuple[str, ...] = ()
        """The variables of the derivatives that reach this far, with no bracket between."""

    @contextmanager
    def under_derivatives(self, *variables: str) -> Iterator[None]:
        outer, self.differentiating = self.differentiating, variables
        try:
            yield
        finally:
            self.differentiating = outer

    def chain(self) -> Node:
        """An expression, or several with relations between them."""
        parts = [self.expression()]
        while self.peek().kind == "relation":
            parts += [self.leaf("relation"), self.expression()]
        return spanning("chain", parts) if len(parts) > 1 else parts[0]

    def with_parity(self, subject: Node) -> Node:
        """The subject; or a condition on it, if words such as `even` or `is an integer` follow."""
        token = self.peek()
        word = token.value.removeprefix("is ").removeprefix("an ")
        if token.kind not in ("text", "name") or word not in ("even", "odd", "integer"):
            return subject
        self.take()
        member = Node("relation", token.start, token.start, "in")
        return spanning("chain", [subject, member, Node("set", token.start, token.end, word)])

    def expression(self) -> Node:
        parts = [self.leaf("operator")] if self.peek().is_("operator", "+", "-") else []
        parts.append(self.term())
        while self.peek().is_("operator", "+", "-"):
            parts.append(self.leaf("operator"))
            if self.peek().is_("operator", "+") and self.peek().spaced and parts[-1].text == "+":
                self.take()  # A plus sign repeated after a line break.
            parts.append(self.signed(self.term))
        return series.settle_scopes(self, parts) if len(parts) > 1 else parts[0]

    def signed(self, read: "calculus.Reader") -> Node:
        if not self.peek().is_("operator", "-", "+"):
            return read()
        if self.peek().spaced and self.tokens[self.at - 1].is_("operator", "-"):
            raise self.ambiguous(self.peek(), "a sign repeated after a line break", "two signs")
        return spanning("sum", [self.leaf("operator"), read()])

    def term(self) -> Node:
        parts = [self.factor()]
        while not (self.open_integrals and calculus.ends_integrand(parts)):
            token = self.peek()
            if token.is_("operator", "*"):
                parts.append(self.leaf("operator"))
                if self.peek().spaced:
                    self.accept("operator", "*")
                parts.append(self.signed(self.factor))
            elif token.is_("operator", "/") and not self._slash_marks_condition(parts):
                parts = [self._quotient(parts)]
            elif token.is_("operator", "mod"):
                self.take()
                parts = [spanning("modulo", [product(parts), self.factor()])]
            elif bars.at_bar(self):
                if not (barred := bars.closing_term(self, product(parts))):
                    break
                parts = [barred]
            elif self.at_operand():
                parts.append(self.factor())
                self._refuse_run_of_numbers(*parts[-2:])
                bars.refuse_short_reach(self, parts)
            else:
                break
        return product(parts)

    def at_operand(self) -> bool:
        token = self.peek()
        if token.is_("operator", "|"):
            return not self.in_bars and not bars.at_bar(self)
        if token.is_("open", "(") and token.spaced and self.depth == 0 and self._holds_relation():
            return False
        if token.style == "text" and token.spaced and len(token.value) > 1 and self.depth == 0:
            return self.peek(1).kind == "open" or token.kind == "function"
        return token.kind in _OPERANDS

    def _holds_relation(self) -> bool:
        return any(token.kind in ("relation", "keyword") for token in self.inside())

    def _slash_marks_condition(self, parts: list[Node]) -> bool:
        """As in `P(X > t / X > s)`, where older texts write a slash for the bar."""
        rest = self.tokens[self.at + 1 : self.at + 8]
        after = next((token for token in rest if token.kind == "relation" or token.is_("close", "(")), None)
        if not self.in_event or after is None or after.kind != "relation":
            return False
        before = [token for token in self.tokens[max(self.at - 12, 0) : self.at] if token.kind == "relation"]
        return bool(before) and before[-1].value == after.value and after.value in ("=", ">", ">=")

    def _quotient(self, parts: list[Node]) -> Node:
        top = product(parts)
        self.take()
        bottom = [self.signed(self.factor)]
        while self.at_operand() and not calculus.at_differential(self):
            bottom.append(self.factor())
        before_series = any(factor.kind in ("series", "integral") for factor in bottom[1:])
        if len(bottom) > 1 and (not self.known.wide_slash or (before_series and bottom[0].kind == "number")):
            over, first, rest = (
                self.written(top),
                self.written(bottom[0]),
                self.written(bottom[1], bottom[-1]),
            )
            advice = "" if self.known.wide_slash else ", or assume a/bc = a/(bc)"
            raise self.ambiguous(top, f"{over}/({first} {rest})", f"({over}/{first}) {rest}", advice)
        return spanning("fraction", [top, product(bottom)], "/")

    def _refuse_run_of_numbers(self, left: Node, right: Node) -> None:
        if left.kind != "number":
            return
        one, other = self.written(left), self.written(right)
        if right.kind == "number":
            raise self.ambiguous(left, f"the number {one}{other}", rf"the product {one} \cdot {other}")
        parts = [part.text for part in (left, *right.children) if part.kind == "number"]
        whole = len(parts) == 3 and all(part.isdigit() for part in parts)
        if right.kind == "fraction" and whole and int(parts[1]) < int(parts[2]):
            raise self.ambiguous(left, f"{one} + {other}", rf"{one} \cdot {other}")

    def factor(self) -> Node:
        node = self.primary()
        for _ in range(8):
            token = self.peek()
            if token.is_("operator", "^", "_") and node.kind == "group" and self._at_bar_scripts():
                node = bars.bar(self, node)
            elif token.is_("operator", "^"):
                node = self._raised(node)
            elif token.is_("operator", "!"):
                self.take()
                double = self.accept("operator", "!")
                node = self.node("factorial", node.start, node, text="!!" if double else "!")
            elif token.is_("operator", "%") and node.kind == "number":
                self.take()
                node = self.node("fraction", node.start, node, Node("number", token.start, token.end, "100"))
            elif token.is_("operator", "'") and node.kind in ("group", "primed"):
                self.take()
                node = self.node("primed", node.start, node)
            else:
                break
        return node

    def _at_bar_scripts(self) -> bool:
        """As in `[F]_a^b` and `[F]_{x=0}`."""
        if self.peek().value == "_" and self._names_point():
            return True
        after = self.closing(1) + 1 if self.peek(1).kind != "operator" else 3
        return self.peek(after).is_("operator", "^" if self.peek().value == "_" else "_")

    def _names_point(self) -> bool:
        return self.peek(1).kind == "open" and any(token.is_("relation", "=") for token in self.inside(1))

    def _raised(self, base: Node) -> Node:
        self.take()
        if base.kind == "group" and [token.value for token in self.script_tokens()] == ["+"]:
            self.skip_script()
            return self.node("positive_part", base.start, base)
        outer, self.open_integrals = self.open_integrals, 0
        exponent = self.script()
        self.open_integrals = outer
        if exponent.kind == "name" and exponent.text.endswith("under"):
            raise self.ambiguous(base, "a falling factorial", "a power")
        if self.peek().is_("operator", "^"):
            if not self.plain:
                raise self.fault("this is a second superscript", fix="Group the powers with braces.")
            with self.deeper():
                exponent = self._raised(exponent)
        return self.node("power", base.start, base, exponent)

    def script_tokens(self, ahead: int = 0) -> list[Token]:
        """The tokens of the subscript or superscript that starts `ahead` tokens on."""
        if self.peek(ahead).is_("open", "{"):
            return self.tokens[self.at + ahead + 1 : self.at + self.closing(ahead)]
        return [self.peek(ahead)]

    def skip_script(self) -> None:
        self.at += self.closing() + 1 if self.peek().is_("open", "{") else self.peek().kind != "stop"

    def script(self) -> Node:
        """A superscript, or the limit of a sum or an integral."""
        token = self.peek()
        if token.kind == "number" and len(token.value) > 1 and not self.plain and not token.style:
            first, rest = token.value[0], token.value[1:]
            raise self.ambiguous(token, f"{{{token.value}}}", f"{{{first}}} {rest}, as TeX sets it")
        if self.plain and not token.is_("open", "{"):
            with self.deeper():
                return self.signed(self._plain_script)
        return self.argument()

    def _plain_script(self) -> Node:
        token, after = self.peek(), self.peek(1)
        if token.kind == "name" and not (after.is_("operator", "_") and after.start == token.end):
            return names.letter(self)
        return self.primary()

    def argument(self) -> Node:
        """A command's argument as TeX takes it: what is in braces, or else one token."""
        token = self.peek()
        if token.is_("open", "{"):
            return self.bracket().children[0]
        if token.kind == "number":
            self.split_number()
            return self.leaf("number")
        if token.kind == "name":
            return names.letter(self)
        if token.kind in ("command", "accent"):
            return self.primary()
        raise self.fault("an argument is missing here", fix="Put it in braces.")

    def primary(self) -> Node:
        token = self.peek()
        with self.deeper():
            if token.kind == "number" and not names.at_indicator(self):
                return self.leaf("number")
            if token.kind == "set":
                return names.number_set(self)
            if calculus.at_differential(self):
                return calculus.differential(self)
            if token.kind in ("name", "accent", "quantity", "number", "text") or names.at_braced_name(self):
                return derivatives.slashed(self) or names.named(self)
            if token.kind == "function":
                return functions.standard(self)
            if token.kind == "begin" or (token.kind == "open" and tables.at_bracketed_table(self)):
                return tables.table(self)
            if token.kind == "open":
                return self.bracket()
            if token.is_("operator", "|"):
                return self._absolute_value()
            if token.kind == "command":
                return self._command()
        raise self.unexpected()

    def _command(self) -> Node:
        token = self.peek()
        if token.value in ("infty", "dots"):
            return self.leaf("constant" if token.value == "infty" else "dots")
        if found := calculus.operation(self):
            return found
        if token.value not in ("frac", "binom", "sqrt", "brace"):
            raise self.unexpected()
        self.take()
        if token.value == "sqrt":
            degree = self.bracket().children if self.peek().is_("open", "[") else ()
            radicand = self.primary() if self.written(token) == "√" else self.argument()
            return self.node("root", token.start, radicand, *degree[:1])
        if token.value == "brace":
            inner = self.argument()
            if self.accept("operator", "_", "^"):
                self.skip_script()
            return self.node("group", token.start, inner, text="{")
        kind = "fraction" if token.value == "frac" else "binomial"
        return self.node(kind, token.start, self.argument(), self.argument())

    def _absolute_value(self) -> Node:
        opening, outer = self.take(), self.in_bars
        self.in_bars = True
        inner = self.expression()
        self.in_bars = outer
        if not self.accept("operator", "|"):
            raise self.fault("this bar is never closed", opening, "Add the missing |.")
        return self.node("abs", opening.start, inner)

    def bracket(self) -> Node:
        """A group or a list in brackets of any shape."""
        opening, outer = self.take(), (self.in_bars, self.in_event)
        self.in_bars = self.in_event = False
        with self.under_derivatives():
            items = self._items()
        self.in_bars, self.in_event = outer
        if opening.value == ".":
            return self._barred(opening, items)
        if len(items) == 2 and self.peek().is_("close", "(", "[") and opening.value in ("(", "["):
            ends = opening.value + {"(": ")", "[": "]"}[self.take().value]
            return self.node("list", opening.start, *items, text=ends)
        self.close(opening)
        if opening.value in ("(", "[", r"\{") and len(items) > 1:
            return self.node("list", opening.start, *items, text=opening.value)
        if len(items) > 1:
            raise self.fault("a list cannot stand here", items[1])
        kind = {"|": "abs", "floor": "floor", "ceiling": "ceiling"}.get(opening.value, "group")
        return self.node(kind, opening.start, items[0], text=opening.value)

    def _items(self) -> list[Node]:
        items = [self.expression()]
        if infix := self.accept("infix"):
            items = [spanning(infix.value, [items[0], self.expression()])]
        while self.accept("operator", ",", ";") or (len(items) > 1 and self.peek().is_("operator", "|")):
            self.accept("operator", "|")
            items.append(self.expression())
        return items

    def _barred(self, opening: Token, items: list[Node]) -> Node:
        if len(items) > 1 or not self.accept("close", "|", "["):
            raise self.fault(r"\left. must be closed by an evaluation bar", opening)
        return bars.bar(self, self.node("group", opening.start, items[0], text="{"))


def product(parts: list[Node]) -> Node:
    return spanning("product", parts) if len(parts) > 1 else parts[0]
