"""Results as numeric functions."""

import inspect
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from numbers import Rational
from typing import Any, Literal

import mpmath
import numpy as np
import sympy as sp

from derive.core.errors import InputError, LimitError, UnavailableError, did_you_mean
from derive.exporting.programs import (
    CONSTANT_DIGITS,
    Program,
    parameters_of,
    program_of,
    require_explicit,
    whole_parameters,
)
from derive.exporting.python_source import definitions, keywords_of
from derive.exporting.runtime.evaluation import _evaluate, _names, _nudged, _outside, _precisely
from derive.models.solution import Result
from derive.notation.arithmetic import canonical_name, read_arithmetic
from derive.notation.plain import plain_text

MAX_DIGITS = 10_000
_FLOAT_DIGITS = 17


def function(
    result: Result, *, digits: int | None = None, invalid: Literal["raise", "nan"] = "raise"
) -> Callable[..., Any]:
    """A result as a function of its parameters, by keyword (`lambda_` for `lambda`).

    It takes numbers or arrays, which broadcast, and gives floats good to about 11 digits, even where
    the formula is 0/0, cancels or would overflow. With `digits` it gives mpmath numbers that are right
    to that many digits, and takes fractions, text such as `"1/3"` and mpmath numbers as well.
    Outside the result's assumptions it raises `InputError`, or gives NaN with `invalid="nan"`.
    """
    if not isinstance(result, Result):
        fix = 'Give one measure of a solution, such as derive.solve("M/M/1")["mean_wait"].'
        raise InputError(f"a {type(result).__name__} is not a result", fix=fix)
    if digits is not None and not (isinstance(digits, int) and 1 <= digits <= MAX_DIGITS):
        raise LimitError(f"digits is {digits}", fix=f"Give a whole number from 1 to {MAX_DIGITS:,}.")
    if digits is not None and result.expr is None:
        raise UnavailableError(f"{result.name} is known only in floating point", fix="Leave digits out.")
    _check_invalid(invalid)
    return _Function(result, digits, invalid)


class _Function:
    def __init__(self, result: Result, digits: int | None, invalid: str) -> None:
        require_explicit(result)
        self._result, self._digits, self._invalid = result, digits, invalid
        parameters = parameters_of(result)
        self._names = keywords_of(parameters)
        self._symbols = {self._names(symbol): symbol for symbol in parameters}
        self._whole = [*map(self._names, whole_parameters(result))]
        free = set() if result.expr is None else result.expr.free_symbols
        self._needed = [name for name, symbol in self._symbols.items() if symbol in free]
        self._compiled = self._compile()
        self.__name__, self.__doc__ = result.name, result.meaning
        keyword = partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
        self.__signature__ = inspect.Signature(
            [keyword(name) if name in self._needed else keyword(name, default=None) for name in self._symbols]
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _Function, (self._result, self._digits, self._invalid)

    def __repr__(self) -> str:
        return f"<function {self.__name__}{self.__signature__}>"

    def __call__(self, *positional: Any, **keywords: Any) -> Any:
        invalid = self._invalid if "invalid" not in keywords else _check_invalid(keywords.pop("invalid"))
        values = self._bind(positional, keywords)
        try:
            plain = self._digits is None and not any(map(np.iscomplexobj, values.values()))
            if self._compiled and plain:
                return _evaluate(*self._compiled, values, self._whole, invalid)
            points = np.frompyfunc(
                lambda *at: self._at(dict(zip(values, at, strict=True)), invalid), len(values), 1
            )
            answers = points(*values.values()) if values else self._at({}, invalid)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(str(error), self.__name__) from None
        except OverflowError as error:
            raise LimitError(str(error), self.__name__, "Use smaller whole-number parameters.") from None
        return answers if self._digits else np.array(np.asarray(answers).tolist())[()]

    def _bind(self, positional: tuple[Any, ...], keywords: Mapping[str, Any]) -> dict[str, Any]:
        usage = f"Call it as {self.__name__}({', '.join(f'{name}=...' for name in self._symbols)})."
        if positional:
            raise InputError("its parameters go by keyword", self.__name__, usage)
        spellings = {symbol.name: name for name, symbol in self._symbols.items()}
        values = {}
        for written, value in keywords.items():
            name = written if written in self._symbols else spellings.get(canonical_name(written))
            if name is None:
                fix = did_you_mean(written, self._symbols)
                raise InputError(f"it has no parameter '{written}'", self.__name__, fix)
            if value is not None:
                values[name] = value
        if missing := [name for name in self._needed if name not in values]:
            raise InputError(f"it needs {', '.join(missing)}", self.__name__, usage)
        return values

    def _compile(self) -> tuple[Callable[..., Any], dict[str, Callable[..., Any]]] | None:
        """None where the formula holds something, such as an integral, that only mpmath can evaluate."""
        try:
            program: Program = program_of(self._result, CONSTANT_DIGITS + 5 * (self._digits or 0))
        except UnavailableError:
            return None
        # The source is of our own making: users' names reach it only through `Names`.
        defined: dict[str, Any] = {}
        exec(definitions(program, self._names), defined)
        formula = defined["_formula"]
        self._needed = [name for name in self._symbols if name in (*self._needed, *_names(formula))]
        return formula, defined["_conditions"]

    def _at(self, values: Mapping[str, Any], invalid: str) -> Any:
        digits = self._digits or _FLOAT_DIGITS
        point = {name: _exact(name, value, digits) for name, value in values.items()}
        broken = self._broken(point)
        if broken and invalid == "raise":
            raise ValueError(_outside(broken, values))
        if broken:
            answer = mpmath.nan
        elif self._compiled and all(value.is_Rational for value in point.values()):
            fractions = {name: Fraction(value.p, value.q) for name, value in point.items()}
            found = _precisely(self._compiled[0], fractions, self._whole, digits + 3)
            answer = mpmath.mpf(str(found).lower().replace("infinity", "inf"), dps=digits + 1)
        else:
            answer = self._by_mpmath(point, digits)
        if self._digits:
            return answer
        return complex(answer) if answer.imag else float(answer.real)

    def _broken(self, point: Mapping[str, sp.Expr]) -> str | None:
        """The first assumption that fails. A transform is not held to one at a complex point."""
        if not all(value.is_finite for value in point.values()):
            return "finite numbers"
        real = {self._symbols[name]: value for name, value in point.items() if value.is_real}
        if any(name not in ("z", "s") and not value.is_real for name, value in point.items()):
            return "real parameters"
        for condition in self._result.assumptions:
            if condition.free_symbols <= set(real) and condition.subs(real).doit() is not sp.true:
                return plain_text(condition)
        return None

    def _by_mpmath(self, point: Mapping[str, sp.Expr], digits: int) -> Any:
        def at(values: Mapping[str, Any]) -> sp.Expr:
            exact = {self._symbols[name]: sp.S(value) for name, value in values.items()}
            number = sp.S(self._result.expr).subs(exact, simultaneous=True)
            return number.evalf(digits + 3, maxn=20 * digits + 500)

        answer = at(point)
        if answer.has(sp.nan, sp.zoo):
            answer = at(_nudged(point, self._whole, Fraction(1, 10 ** (2 * digits))))
        real, imaginary = answer.as_real_imag()
        if not (real.is_Number and imaginary.is_Number):
            raise UnavailableError("its formula has no value at this point", self.__name__)
        with mpmath.workdps(digits + 1):
            is_real = abs(imaginary) <= abs(real) / 10**digits
            return mpmath.mpf(real) if is_real else mpmath.mpc(real, imaginary)


def _check_invalid(invalid: str) -> str:
    if invalid not in ("raise", "nan"):
        raise InputError(f"invalid is {invalid!r}", fix="Give 'raise' or 'nan'.")
    return invalid


def _exact(name: str, value: Any, digits: int) -> sp.Expr:
    """A float means its shortest decimal, as it does in a model: 0.1 is 1/10."""
    if isinstance(value, Rational):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, complex | mpmath.mpc):
        return _exact(name, value.real, digits) + sp.I * _exact(name, value.imag, digits)
    if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
        return sp.Rational(*map(int, mpmath.libmp.to_rational(value._mpf_)))
    number = value if isinstance(value, sp.Expr) else read_arithmetic(str(value).replace("nan", "inf"))
    if not isinstance(number, sp.Expr) or not number.is_number:
        raise InputError(f"{name} is {value!r}", fix="Give a number.")
    return sp.Rational(number.evalf(2 * digits + 20)) if number.is_real and not number.is_Rational else number
