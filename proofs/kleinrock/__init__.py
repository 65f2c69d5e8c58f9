"""Kleinrock (1962): delay in store-and-forward nets, queue disciplines and routing."""

import derive

paper = derive.Paper(
    "Message Delay in Communication Nets with Storage",
    citation="L. Kleinrock, Ph.D. thesis, Massachusetts Institute of Technology, 1962",
)
