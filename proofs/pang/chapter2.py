"""Chapter 2: the ring's random variables."""

import derive

paper = derive.Paper()

paper.section("2.4", "The system's random variables")
paper.note(
    "In cycle $k$ station $i$ holds $X$ messages when it is polled, receives $Y$ and sends $Z$. Its terminal time $T$ is the visit "
    "with the switchover $W$, and $C$ runs from that poll to the next. $L$ is a length, and $M$ counts the arrivals in a slot."
)
paper.given("2.1", r"Z_i^{(k)} = X_i^{(k)}")
paper.given("2.2", r"X_i^{(k+1)} = X_i^{(k)} - Z_i^{(k)} + Y_i^{(k)}")
paper.given("2.3", r"T_i^{(k)} = \sum_{j=1}^{Z_i^{(k)}} L_{i,j}^{(k)} + W_i^{(k)}")
paper.given("2.4", r"C_i^{(k)} = \sum_{j=i}^N T_j^{(k)} + \sum_{j=1}^{i-1} T_j^{(k+1)}")
paper.given("2.5", r"Y_i^{(k)} = \sum_{j=1}^{C_i^{(k)}} M_{i,j}^{(k)}")
paper.erratum(
    "2.6",
    printed=r"Z_i^{(k)} = \sum_{j=1}^{p_i} I(X_i^{(k)} > j)",
    corrected=r"Z_i^{(k)} = \sum_{j=1}^{p_i} I(X_i^{(k)} \ge j)",
    let=["X_i^{(k)} = x", "p_i = p", r"Z_i^{(k)} = \min(x, p)"],
    assume=[r"x \in \mathbb{Z}", r"x \ge 0", r"p \in \mathbb{Z}", r"p \ge 1"],
    note="A visit that finds $x$ messages and may send $p$ sends the lesser. With the strict sign a lone message would never be sent.",
)
