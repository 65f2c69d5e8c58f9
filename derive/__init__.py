"""Derive and verify queueing theory.

`__all__` is the public API, with `derive.testing`. Each name is imported on first use, so that
the commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

__all__ = [
    "CheckedStep",
    "DeriveError",
    "Entry",
    "Estimate",
    "InputError",
    "Ledger",
    "Model",
    "Paper",
    "Report",
    "Result",
    "Simulation",
    "Solution",
    "Status",
    "Step",
    "Sweep",
    "UnstableError",
    "Verdict",
    "check",
    "check_files",
    "export",
    "function",
    "latex",
    "load",
    "papers",
    "plot",
    "read",
    "simulate",
    "solve",
    "sweep",
    "typeset",
]

if TYPE_CHECKING:
    from derive.core.derivation import Step
    from derive.core.errors import DeriveError, InputError, UnstableError
    from derive.documents.checking import check_files
    from derive.documents.report import CheckedStep, Report
    from derive.exporting.algorithms import typeset
    from derive.exporting.export import export
    from derive.exporting.functions import function
    from derive.exporting.plots import plot
    from derive.exporting.sweeps import Sweep, sweep
    from derive.ledger.paper import Paper
    from derive.ledger.running import Entry, Ledger, papers
    from derive.models.model import Model, load
    from derive.models.simulating import Estimate, Simulation, simulate
    from derive.models.solution import Result, Solution
    from derive.models.solving import solve
    from derive.notation.latex import latex
    from derive.notation.reading import read
    from derive.verify.checking import check
    from derive.verify.verdict import Status, Verdict

_HOMES = {
    "core.derivation": ("Step",),
    "core.errors": ("DeriveError", "InputError", "UnstableError"),
    "documents.checking": ("check_files",),
    "documents.report": ("CheckedStep", "Report"),
    "exporting.algorithms": ("typeset",),
    "exporting.export": ("export",),
    "exporting.functions": ("function",),
    "exporting.plots": ("plot",),
    "exporting.sweeps": ("Sweep", "sweep"),
    "ledger.paper": ("Paper",),
    "ledger.running": ("Entry", "Ledger", "papers"),
    "models.model": ("Model", "load"),
    "models.simulating": ("Estimate", "Simulation", "simulate"),
    "models.solution": ("Result", "Solution"),
    "models.solving": ("solve",),
    "notation.latex": ("latex",),
    "notation.reading": ("read",),
    "verify.checking": ("check",),
    "verify.verdict": ("Status", "Verdict"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"derive.{home}"), name)
        raise AttributeError(f"module 'derive' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
