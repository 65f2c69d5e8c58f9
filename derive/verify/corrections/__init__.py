"""Help with a refuted claim: how its sides differ, and a small edit that makes it true."""

from derive.verify.corrections.advising import advice

__all__ = ["advice"]
