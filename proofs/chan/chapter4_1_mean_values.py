"""Section 4.2: mean value analysis, and Reiser's heuristic."""

from typing import Any

import derive

from . import examples
from .nets import DEMANDS, Vector, at_each_population, balanced, exact, model, numbers, one_fewer

paper = derive.Paper()

paper.section("4.2", "Mean value analysis")
with paper.scope():
    paper.assume(r"D \in \mathbb{Z}", r"D \ge 1", r"\Gamma_i > 0")
    paper.check(
        "4.1",
        r"t_i(D) = \Gamma_i + \Gamma_i \cdot A",
        let=[r"t_i(D) = \sum_{k=0}^{D-1} (k + 1) \Gamma_i p_k", r"A = \sum_{k=0}^{D-1} k p_k"],
        follows_from=r"\sum_{k=0}^{D-1} p_k = 1",
        note="$A$ is the mean queue length upon arrival. A message that finds $k$, with chance $p_k$, stays for $k + 1$ services.",
    )
    paper.check(
        "4.2",
        r"\lambda(D) = \frac{D}{\sum_{i=1}^M t_i(D)}",
        assume=[r"M \in \mathbb{Z}", r"M \ge 1", "t_i(D) > 0"],
        let=r"N_i(D) = \lambda(D) t_i(D)",
        follows_from=r"\sum_{i=1}^M N_i(D) = D",
    )
    paper.note(
        r"The next two hold in any closed network of one chain. Let $g$ be its normalising constants, "
        r"and $h$ those with queue $i$ twice, related as in 3.30 corrected. The throughput and the mean number are then 3.34 and 3.36."
    )
    paper.assume("g(D) > 0", "g(D - 1) > 0")
    paper.let(r"\lambda(D) = g(D - 1)/g(D)", r"N_i(D) = \Gamma_i h(D - 1)/g(D)")
    TWICE = r"h(D - 1) = g(D - 1) + \Gamma_i h(D - 2)"
    paper.check(
        "4.3",
        r"N_i(D) = \lambda(D) t_i(D)",
        let=r"t_i(D) = \Gamma_i + \Gamma_i N_i(D - 1)",
        follows_from=TWICE,
        note="With the time from 4.1 and the arrival theorem.",
    )
    paper.check(
        "4.4",
        r"t_i(D) = \Gamma_i [1 + N_i(D-1)]",
        let=r"t_i(D) = N_i(D)/\lambda(D)",
        follows_from=TWICE,
        note="With the time from Little's law: this is the arrival theorem, in means.",
    )

LITTLE, WHOLE_CHAIN = r"N_{ir} = \lambda_r t_{ir}", r"\sum_{i \in Q(r)} N_{ir} = D_r"
paper.check(
    "4.5",
    r"\lambda_r = \frac{D_r}{\sum_{i \in Q(r)} t_{ir}}",
    assume=r"\sum_{i \in Q(r)} t_{ir} > 0",
    let=LITTLE,
    follows_from=WHOLE_CHAIN,
)
with paper.scope():
    paper.assume(r"R \in \mathbb{Z}", r"R \ge 1", "g(D) > 0", r"g(D - \vec{u}_r) > 0", r"\Gamma_{ij} > 0")
    paper.let(r"\lambda_r = g(D - \vec{u}_r)/g(D)", r"N_{ij}(x) = \Gamma_{ij} h(x - \vec{u}_j)/g(x)")
    TWICE = r"h(D - \vec{u}_r) = g(D - \vec{u}_r) + \sum_{j=1}^R \Gamma_{ij} h(D - \vec{u}_r - \vec{u}_j)"
    ARRIVAL = r"t_{ir} = \Gamma_{ir} [1 + \sum_{j=1}^R N_{ij}(D - \vec{u}_r)]"
    paper.check(
        "4.6",
        r"N_{ir}(D) = \lambda_r t_{ir}",
        let=ARRIVAL,
        follows_from=TWICE,
        note="As for 4.3, with any number $R$ of chains at the queue.",
    )
    paper.garbled(
        "4.7",
        r"t_{ir} = \Gamma_{ir} [1 + \sum_{j \in R(i)} N_{ij} (D - \delta_{jr})]",
        why="the vector u_r, which the next lines define and step 3 uses, has become one of its components",
    )
    paper.check("4.7 as meant", ARRIVAL, let=r"t_{ir} = N_{ir}(D)/\lambda_r", follows_from=TWICE)


def network(populations: Vector, queue: int = 2, chain: int = 1) -> dict[str, Any]:
    """The sample network of chapter 3, as it is and with one customer of a chain fewer."""
    here, fewer = numbers(populations), numbers(one_fewer(populations, chain))
    time = here[queue, chain] / balanced(populations, f"throughput.c{chain}")
    return {
        "r": chain,
        "A_{ij}": here,
        "B_{ij}": fewer,
        "t_{ir}": {(queue, chain): time},
        r"\Gamma_{ir}": {(queue, chain): DEMANDS[queue][chain - 1]},
    }


paper.check(
    "4.7 in the sample network",
    r"t_{2r} = \Gamma_{2r} [1 + \sum_{j=1}^2 B_{2j}]",
    cases=at_each_population(network),
    note=r"$B_{ij}$ is $N_{ij}(D - \vec{u}_r)$. Were a message taken away only in the term $j = r$, as $\delta_{jr}$ suggests, it would not hold.",
)
solution = derive.solve(model((2, 1)), {"method": "mva"}, measures="throughput.c1")
paper.listing(
    solution.algorithms[0],
    "Equations 4.5 to 4.7, typeset from the code that derive runs. $K_{n,r}$ is the population of chain $r$ in vector $n$, $D$ the demands and $Z$ the delays:",
)

paper.section("4.2", "The heuristic")
paper.given(
    "4.8",
    r"\sigma_{ij}^{(r-)} = N_{ij}(\vec{D}) - N_{ij}^{(r-)} = N_{ij}(\vec{D}) - N_{ij}(\vec{D} - \vec{u}_r)",
)
INCREMENT = r"\sigma_{ij}(r) = A_{ij} - B_{ij}"
ONE_OR_NONE = r"\begin{cases} 1 & \text{if } j = r \\ 0 & \text{otherwise} \end{cases}"
paper.erratum(
    "4.9",
    printed=rf"\sum_{{i=1}}^{{q_r}} \sigma_{{ij}}(r) = {ONE_OR_NONE}",
    corrected=rf"\sum_{{i=1}}^{{q_j}} \sigma_{{ij}}(r) = {ONE_OR_NONE}",
    let=[INCREMENT, {"q_j": [2, 3]}],
    cases={
        f"j = {j} at {name}": {"j": j, **bound}
        for name, bound in at_each_population(network).items()
        for j in (2, 1)
    },
    note=r"The sum must be over $Q(j)$, not $Q(r)$: chain $j$ keeps its population, but some of it moves into the queues of chain $r$. In the sample network $Q(r)$ is $1, \dots, q_r$.",
)
paper.check(
    "4.9 in any network",
    r"\sum_{i \in Q(j)} \sigma_{ij}(r) = \delta",
    let=INCREMENT,
    follows_from=[r"\sum_{i \in Q(j)} A_{ij} = D_j", r"\sum_{i \in Q(j)} B_{ij} = D_j - \delta"],
    note=r"The correction, from 4.18 at both populations. $\delta$ is 1 if $j = r$, and otherwise 0.",
)
paper.erratum(
    "4.10",
    printed=r"0 \leq \sigma_{ij}(r) \leq 1",
    corrected=r"0 \leq \sum_{i=1}^{q_j} \sigma_{ij}(r) \leq 1",
    let=[INCREMENT, {"q_j": [2, 3]}],
    cases={
        f"i = {i} and j = {j} at {name}": {"i": i, "j": j, **bound}
        for name, bound in at_each_population(network).items()
        for i, j in ((3, 2), (1, 1))
    },
    note="The thesis assumes this, but only the total over a chain's queues is so bounded. Another chain's increments add up to 0 by 4.9 corrected, "
    "so unless all are 0, one is negative. In larger networks an increment can be negative even for $j = r$.",
)
paper.given("4.11", r"\sigma_{ir}(r-) \gg \sigma_{ij}(r-)")


def alone(rate: int, window: int, channel: str) -> dict[str, Any]:
    """Class 1 of the two-class example: beside class 2, and by itself on channels slowed by that class's load."""
    both, name = examples.network((rate, rate)), f"mean_number.{channel}"
    other = exact(both, "throughput.2", windows=[window, window])
    capacities = examples.CAPACITIES.items()
    left = [
        {"name": each, "capacity": capacity - other * int(each in examples.ROUTES[1])}
        for each, capacity in capacities
    ]
    single = {**examples.network((rate,)), "channel": left}
    sizes = (window, window - 1)
    whole = [exact(both, name, windows=[size, window]) for size in sizes]
    means = {size: derive.solve(single, {"windows": [size]}, measures=name)[name] for size in sizes}
    return {r"\sigma_{ir}(x)": whole[0] - whole[1], "r": 1, "D_r": [window], "C_x": means}


paper.approximation(
    "4.12",
    r"\sigma_{ir}(r) = \tilde{N}_i(D_r) - \tilde{N}_i(D_r - 1)",
    within=0.05,
    let=r"\tilde{N}_i(x) = C_x",
    cases={
        f"channel {channel} at rates {rate} and windows {window}": alone(rate, window, channel)
        for rate, window in ((18, 4), (50, 3))
        for channel in ("EW", "MO")
    },
    note="In the two-class example of section 4.5, at channels that class 1 has to itself. In the single chain, each service time is divided by what the other class leaves of the channel. Where chains share a bottleneck, the error can be many times a small increment.",
)
paper.garbled(
    "4.13",
    r"t_{ir} = \Gamma_{ir} \left[ 1 + \sum_{j \in R(i)} (\tilde{N}_{ij} - \sigma_{ij}) \right]",
    why="the tilde marks the single chain of 4.12, which has no index j; step 3 and the listing have the network's own N",
)
paper.check(
    "4.13 as meant",
    r"t_{ir} = \Gamma_{ir} \left[ 1 + \sum_{j \in R(i)} (N_{ij} - \sigma_{ij}) \right]",
    let=r"\sigma_{ij} = N_{ij} - B_{ij}",
    follows_from=r"t_{ir} = \Gamma_{ir} [1 + \sum_{j \in R(i)} B_{ij}]",
)
paper.check(
    "4.14",
    r"\lambda_r = \frac{D_r}{\sum_{i \in Q(r)} t_{ir}}",
    assume=r"\sum_{i \in Q(r)} t_{ir} > 0",
    let=LITTLE,
    follows_from=WHOLE_CHAIN,
)
paper.check(
    "4.15",
    r"N_{ir} = \lambda_r t_{ir}",
    let=r"N_{ir} = N_{ir}(D)",
    follows_from="4.6",
    note="This is 4.6 again.",
)
heuristic = derive.solve(model((2, 1)), {"method": "heuristic"}, measures="throughput.c1")
one_round, last_customer = heuristic.algorithms
paper.listing(
    one_round,
    r"Steps 2 and 3, from the running code. The listing slows a service by $1 + U_{own} - U_{others}$, where the usual heuristic has $1 - U_{others}$:",
)
paper.listing(last_customer, "And 4.12:")
paper.given(
    "4.16",
    r"N_{ir} = \begin{cases} D_r & \text{for } 1 \leq i^* \leq N \text{ such that } \Gamma_{i^*r} \text{ is largest} \\ 0 & \text{for all other } i \end{cases}",
)
paper.given(
    "4.17",
    r"N_{ir} = \begin{cases} \frac{D_r}{q_r} & \text{for all } i \in Q(r) \\ 0 & \text{for all } i \notin Q(r) \end{cases}",
)
with paper.scope():
    paper.assume(r"q_r \in \mathbb{Z}", r"q_r \ge 1")
    paper.check(
        "4.18",
        r"\sum_{i=1}^{q_r} N_{ir} = D_r",
        let=r"N_{ir} = D_r/q_r",
        note=r"For the start 4.17, with $Q(r)$ numbered $1, \dots, q_r$.",
    )
    paper.check(
        "4.18 after a round",
        r"\sum_{i=1}^{q_r} N_{ir} = D_r",
        assume="t_{ir} > 0",
        let=[r"\lambda_r = D_r / \sum_{k=1}^{q_r} t_{kr}", LITTLE],
        note="Steps 4 and 5 keep it, whatever the times.",
    )
