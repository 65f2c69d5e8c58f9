"""The rules. A method evaluates an operation, and shows that it exists. An inference reduces a statement."""

from derive.verify.kernel.rules import deduction, integrals, rearranging, series, tending
from derive.verify.kernel.rules.registry import INFERENCES, METHODS, establish, evaluate, reduced

__all__ = [
    "INFERENCES",
    "METHODS",
    "deduction",
    "establish",
    "evaluate",
    "integrals",
    "rearranging",
    "reduced",
    "series",
    "tending",
]
