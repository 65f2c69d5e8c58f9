"""Pang (1985): mean delays on a gated token ring with unequal stations."""

import derive

paper = derive.Paper(
    "Mean Delay Analysis for Unidirectional Broadcast Structures",
    citation="J. W. M. Pang, M.A.Sc. thesis, University of British Columbia, 1985",
)
paper.note(
    "A formula is entered with its printed terms and coefficients. To check one for every $N$, vectors and matrices are written by their "
    "entries, and a derivative at the origin by an index after a comma: $H_{j,i}$ is $\\partial H_j/\\partial s_i$. Each section lists any other "
    'change of notation. Where the lines that lead to a numbered result have a fault of their own, they are entered beside it as "working". '
    'An entry "on the ring" compares a formula with the ring as derive solves it from its description.'
)
