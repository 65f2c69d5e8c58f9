"""The search for proofs. None of it is trusted: what it finds goes to the kernel."""

from derive.verify.search.attempts import prove

__all__ = ["prove"]
