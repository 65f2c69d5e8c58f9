"""Kleinrock's message networks: each channel as a queue of its own, and the assignment of capacity."""

from derive.analysis.message_network.measures import analyse

__all__ = ["analyse"]
