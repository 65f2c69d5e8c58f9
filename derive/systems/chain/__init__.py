"""A continuous-time Markov chain: its description, and how one is read."""

from derive.systems.chain.description import Chain, State, Transition, Variable
from derive.systems.chain.reading import describe

__all__ = ["Chain", "State", "Transition", "Variable", "describe"]
