"""The trusted part of the verifier. `docs/trust.md` says what it trusts, and lists its rules."""

from derive.verify.kernel.errors import Rejected
from derive.verify.kernel.evidence import Evidence
from derive.verify.kernel.theorem import Theorem, check, proved

__all__ = ["Evidence", "Rejected", "Theorem", "check", "proved"]
