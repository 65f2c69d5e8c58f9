"""Store-and-forward nets: channels between nodes, and the flows of messages that cross them."""

from derive.systems.message_network.parts import RULES, Channel, Histogram, MessageNetwork, Route
from derive.systems.message_network.reading import describe

__all__ = ["RULES", "Channel", "Histogram", "MessageNetwork", "Route", "describe"]
