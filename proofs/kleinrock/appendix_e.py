"""Appendix E: the simulator's proportional assignment."""

import derive

from .nets import EQUAL_COSTS, POSITIVE, assignment, right_side

paper = derive.Paper()
paper.section("E", "The simulation program")
paper.assume(*POSITIVE, r"\mu > 0")
paper.let(
    r"m_i = 1/\mu",
    EQUAL_COSTS,
    r"\lambda = \sum_{j=1}^N \lambda_j",
    {"C_i": right_side(assignment("proportional"), "rule")},
)
paper.check(
    "E.1",
    r"C_i = \frac{\lambda_i}{\lambda} C",
    note="Here $N$ counts channels; the appendix has $N^2$, with $N$ nodes.",
)
