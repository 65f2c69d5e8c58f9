"""Stations, and chains of customers whose numbers are fixed, bounded or free."""

from derive.systems.closed_network.parts import Chain, ClosedNetwork, Stage, Station
from derive.systems.closed_network.reading import describe

__all__ = ["Chain", "ClosedNetwork", "Stage", "Station", "describe"]
