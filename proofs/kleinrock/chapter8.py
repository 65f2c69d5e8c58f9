"""Chapter VIII states the problem once more."""

import derive

paper = derive.Paper()
paper.section("8", "Conclusion")
paper.given(
    "8.1",
    r"\text{minimize} \quad \sum_{i=1}^N \frac{\lambda_i}{\gamma} T_i",
    note="Over the capacities, the routing, the priorities and the topology.",
)
paper.given("8.2", r"\sum_{i=1}^N C_i = C")
paper.given("8.3", r"\sum_{i=1}^N C_i d_i = D")
