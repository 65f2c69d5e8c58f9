"""Pickling that leaves SymPy expressions as they were written.

Plain unpickling builds an expression anew, which turns `Eq(x/x, 1)` into truth and works out `10**10**10`.
"""

import io
import pickle
from typing import Any

import sympy as sp
from sympy.core.function import Application, AppliedUndef


def packed(thing: Any) -> bytes:
    """Bytes for `pickle.loads`."""
    buffer = io.BytesIO()
    _Pickler(buffer).dump(thing)
    return buffer.getvalue()


class _Pickler(pickle.Pickler):
    def reducer_override(self, part: Any) -> Any:
        evaluates = isinstance(part, sp.Add | sp.Mul | sp.Pow | sp.Rel | sp.Contains | Application)
        if evaluates and not isinstance(part, AppliedUndef):
            return _unevaluated, (type(part), part.args)
        return NotImplemented


def _unevaluated(kind: type, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    return kind(*arguments, evaluate=False)
