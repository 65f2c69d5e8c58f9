"""Lecture notes on packet switching: Little's law, single queues, networks and priorities."""

import derive

paper = derive.Paper(
    "Analysis of Packet Switching Networks", citation="Chapter V of a set of lecture notes; no author given"
)
