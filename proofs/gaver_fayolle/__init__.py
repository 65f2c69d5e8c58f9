"""Gaver and Fayolle (1985): a channel on which colliding messages retry, and a line with a busy signal."""

import derive

paper = derive.Paper(
    "A Resource Conflict Resolution Problem Formulated in Continuous Time",
    citation="D. P. Gaver and G. Fayolle, with comments by A. Weiss. Naval Postgraduate School, 1985",
)
