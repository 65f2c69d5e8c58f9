"""From a model's keys to a chain."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from derive.core.errors import InputError, LimitError, did_you_mean
from derive.notation.arithmetic import as_number, canonical_name, read_arithmetic
from derive.systems.chain.description import Chain, State, Transition, Variable
from derive.systems.table import Table

MAX_VALUE = 10**15
"""Of a state variable. The simulator holds states in floats, which count exactly up to here."""


def describe(table: Table) -> Chain:
    table.allow("state", "transitions", "transition", "observe", "start")
    variables = _variables(table)
    reader = _Reader(table, variables)
    rows = table.tables(
        "transition" if "transition" in table and "transitions" not in table else "transitions"
    )
    transitions = tuple(map(reader.transition, rows))
    observed = reader.observed(table.table("observe")) or {v.symbol.name: v.symbol for v in variables}
    chain = Chain(variables, transitions, observed, reader.start(table.table("start")), reader.values)
    table.symbols.conditions += [p > 0 for p in sorted(chain.parameters, key=str) if p != chain.infinite]
    return chain


def _variables(table: Table) -> tuple[Variable, ...]:
    state = table.table("state")
    names = [canonical_name(key) for key in state]
    if not names:
        raise table.error("state", "a chain needs a state", 'Write state = { X = "0..inf" }.')
    for key, name in zip(state, names, strict=True):
        with state.blame(key):
            if not name.isidentifier() or read_arithmetic(name) != sp.Symbol(name) or names.count(name) > 1:
                raise InputError(
                    f"'{key}' cannot name a variable", fix="Use another name, such as X or busy."
                )
            if name in table.symbols.parameters or name in table.symbols.source.settings:
                raise InputError(
                    f"'{name}' is a state variable, so cannot be set", fix="`start` sets its first value."
                )
    return tuple(_variable(state, key) for key in state)


def _variable(state: Table, key: str) -> Variable:
    written = state.raw(key)
    ends = re.split(r"\.{2,}|…", written) if isinstance(written, str) else written
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise state.error(key, f"'{written}' is not a range", 'Write it as "0..5" or "0..inf".')
    with state.blame(key):
        low, high = (state.symbols.read(end) for end in ends)
        variable = Variable(
            sp.Symbol(canonical_name(key)),
            None if low == -sp.oo else _whole(low),
            None if high == sp.oo else _whole(high),
        )
        if high < low:
            raise InputError(f"the range {low}..{high} is empty", fix="Put the lower bound first.")
    return variable


def _whole(value: sp.Basic) -> int:
    if value.free_symbols:
        name = min(map(str, value.free_symbols))
        raise InputError(f"{name} fixes the states, so it needs a number", fix=f"Add {name}=...")
    if not value.is_Integer:
        raise InputError(f"{value} is not a whole number", fix="State variables count.")
    if abs(value) > MAX_VALUE:
        raise LimitError(f"{value} is past the limit of {MAX_VALUE:,}", fix="For no bound, write inf.")
    return int(value)


class _Reader:
    """Reads the formulas in which state variables may stand."""

    def __init__(self, table: Table, variables: Sequence[Variable]) -> None:
        self.symbols = table.symbols
        self.variables = {variable.symbol.name: variable for variable in variables}
        self.state = {variable.symbol for variable in variables}
        self.values: dict[sp.Symbol, sp.Expr] = {}

    def transition(self, row: Table) -> Transition:
        row.allow("when", "rate", "then", "name")
        with row.blame("when"):
            written = row.raw("when", True)
            when = sp.S(written) if isinstance(written, bool) else self._of_state(written)
        with row.blame("rate"):
            rate = self._rate(row.raw("rate"))
        with row.blame("then"):
            then = self._assignments(row.raw("then"))
        when = sp.Ne(when, 0) if isinstance(when, sp.Expr) else when
        return Transition(when, rate, then, self.symbols.source.place(row.at))

    def observed(self, table: Table) -> dict[str, sp.Expr]:
        known = self.state | {sp.Symbol(name) for name in self.symbols.free}
        found = {}
        for name in table:
            with table.blame(name):
                if not re.fullmatch(r"[\w-]+", name):
                    raise InputError("cannot be part of a measure's name", fix="Use letters, digits and _.")
                found[name] = as_number(self._read(table.raw(name)))
                # A new name may be a price per unit. Standing alone, it is a slip.
                for term in sp.Add.make_args(sp.expand_mul(found[name])):
                    weights = term.as_independent(*self.state, as_Add=False)[0].free_symbols
                    self._refuse_unknown(term, known | (weights if term.free_symbols & self.state else set()))
        return found

    def start(self, table: Table) -> State:
        given = {self._variable_named(key, table).symbol.name: key for key in table}
        start = []
        for name, variable in self.variables.items():
            low, high = variable.low, variable.high
            with table.blame(given.get(name, name)):
                default = next((bound for bound in (low, high) if bound is not None), 0)
                start.append(value := _whole(self.symbols.read(table.raw(given.get(name, name), default))))
                if (low is not None and value < low) or (high is not None and value > high):
                    raise InputError(f"{value} is outside the range of {name}", fix="Start inside it.")
        return tuple(start)

    def _variable_named(self, key: str, table: Table | None = None) -> Variable:
        if canonical_name(key) in self.variables:
            return self.variables[canonical_name(key)]
        what, fix = f"unknown name '{key}': it is not a state variable", did_you_mean(key, self.variables)
        raise table.error(key, what, fix) if table else InputError(what, fix=fix)

    def _read(self, written: Any) -> sp.Basic:
        return self._settled(self.symbols.read(written, self.variables))

    def _settled(self, formula: sp.Basic) -> sp.Basic:
        """With each comparison against infinity decided."""
        endless = (relation for relation in formula.atoms(sp.Rel) if relation.has(sp.oo, -sp.oo))
        formula = formula.xreplace({r: r.xreplace(dict.fromkeys(self.state, sp.S.One)) for r in endless})
        if formula.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.I):
            raise InputError(f"it comes to {formula}", fix="It must be a finite real number.")
        return formula

    def _of_state(self, written: Any) -> sp.Basic:
        formula = self._read(written)
        self._refuse_unknown(formula, self.state)
        return formula

    def _refuse_unknown(self, formula: sp.Basic, known: set[sp.Symbol]) -> None:
        for name in sorted(map(str, formula.free_symbols - known)):
            raise InputError(
                f"unknown name '{name}': it is not a state variable, and here it needs a number",
                fix=f"{did_you_mean(name, self.variables)} Or add {name}=...",
            )

    def _rate(self, written: Any) -> sp.Expr:
        named = as_number(read_arithmetic(written) if isinstance(written, str) else self._read(written))
        values = {
            name: self.symbols.value_of(name.name)
            for name in sorted(named.free_symbols - self.state, key=str)
        }
        if any(
            not isinstance(value, sp.Expr) or value.free_symbols & self.state for value in values.values()
        ):
            return as_number(self._read(written))
        # A name stays only where it scales the rate, and cannot change which states are joined.
        shaping = set().union(*(part.free_symbols for part in named.atoms(sp.Function, sp.Min, sp.Max)))
        shaping |= set().union(*(power.exp.free_symbols for power in named.atoms(sp.Pow)))
        kept = {name: value for name, value in values.items() if name not in shaping and value != 0}
        self.values |= kept
        if list(self.values.values()).count(sp.oo) > 1:
            raise InputError("two parameters are infinite", fix="A limit is taken in one at a time.")
        rate = self._settled(named.xreplace({name: values[name] for name in values.keys() - kept.keys()}))
        self._settled(rate.xreplace({name: value for name, value in kept.items() if value != sp.oo}))
        for part in rate.atoms(sp.Rel, sp.Min, sp.Max, sp.Abs, sp.floor, sp.ceiling, sp.Mod):
            if part.free_symbols & self.state:
                self._refuse_unknown(part, self.state)
        return rate

    def _assignments(self, written: Any) -> dict[sp.Symbol, sp.Expr]:
        if isinstance(written, Mapping):
            pairs = list(written.items())
        else:
            text = ", ".join(map(str, written)) if isinstance(written, list) else str(written)
            pairs = [
                _assignment(part) for part in re.split(r"[,;](?=\s*\\?\w+\s*[-+:]?=(?!=))", text.strip(" ,;"))
            ]
        then = {}
        for name, value in pairs:
            symbol = self._variable_named(name).symbol
            if symbol in then:
                raise InputError(
                    f"{symbol} is assigned twice", fix="The assignments happen together: keep one."
                )
            then[symbol] = as_number(self._of_state(value))
        return then


def _assignment(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"\s*(\\?\w+)\s*([-+:]?)=(?!=)(.+)", text, re.DOTALL)
    if not match:
        raise InputError(f"'{text.strip()[:60]}' is not an assignment", fix='Write it as "X = X + 1, A = 0".')
    name, operator, value = match.groups()
    return name, f"{name} {operator} ({value})" if operator in ("+", "-") else value
