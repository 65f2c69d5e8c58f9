"""Section 3.3.3, first part: the product form of closed and mixed networks."""

from typing import Any

import sympy as sp

import derive

from .nets import DEMANDS, PLACES, Vector, balanced, by_balance, capacity_function, exact, model

paper = derive.Paper()
RHO = sp.symbols("rho_1 rho_2")


def cycle(population: int, measure: str, **settings: Any) -> sp.Expr:
    """Two queues in a cycle, with mean service times rho_1 and rho_2."""
    network = {
        "model": "closed-network",
        "station": [{"service": f"exp(1/{rho})"} for rho in RHO],
        "chain": [{"name": "c", "population": population, "route": [1, 2]}],
    }
    return exact(network, measure, **settings)


def state_of_cycle(first: int, second: int) -> dict[str, Any]:
    chance = cycle(first + second, "pmf_number.1", method="balance", n=first)
    return {"N": 2, "E": first + second, "h_i": [first, second], r"p(\vec{h})": chance}


paper.section("3.3.3", "Mixed networks with several closed chains")
with paper.scope():
    paper.assume(r"0 < \rho_1 < 1", r"0 < \rho_2 < 1")
    paper.erratum(
        "3.13",
        printed=r"p(\vec{h}) = \prod_{i=1}^N p_{i, h_i}",
        corrected=r"p(\vec{h}) = J \prod_{i=1}^N p_{i, h_i}",
        let=[
            r"p_{i, k} = \rho_i^k (1 - \rho_i)",
            r"J = 1 / \sum_{k=0}^{h_1 + h_2} p_{1, k} p_{2, h_1 + h_2 - k}",
        ],
        cases={
            f"a cycle of two queues in state {state}": state_of_cycle(*state)
            for state in ((1, 0), (1, 1), (1, 3))
        },
        note="The constant $J$, which 3.15 goes on to fix, is missing: these probabilities do not add up to 1.",
    )
paper.given("3.14", r"P_{i, h_i} = \rho_i^{h_i} (1 - \rho_i)")
STATES = (r"M \in \mathbb{Z}", r"M \ge 1", r"N \in \mathbb{Z}", r"N \ge 1")
paper.check(
    "3.15",
    r"J^{-1} = \sum_{s=1}^M \prod_{i=1}^N P_{i, h_{is}}",
    assume=[*STATES, "J > 0"],
    follows_from=r"J \sum_{s=1}^M \prod_{i=1}^N P_{i, h_{is}} = 1",
    note="The states are numbered $s = 1, \\dots, M$.",
)
paper.given("3.15a", r"e_{ir} = \sum_{j=1}^N e_{jr} p_{ji,r} + q_{ir}")
paper.given("3.15b", r"\sum_{i=1}^N q_{ir} = 1")
with paper.scope():
    paper.assume(*PLACES, r"\sum_{i=1}^K m_i > 0")
    paper.note(
        r"As for 3.2, the left side of 3.15c is what a state's balance equation gives, here for closed chains of any size. "
        r"A place is one chain at one station, and $\lambda_i$ is its $e_{ir}$. It needs each $f_i$ to balance a class's departures with its arrivals. "
        r"That is checked next, for $h$ of one class among $m$ others."
    )
    paper.check(
        "3.15c",
        r"P(S) = C d(S) \prod_{i=1}^N f_i(\vec{h}_i)",
        let=r"P(S) = " + by_balance(r"C d(S) \prod_{i=1}^N f_i(\vec{h}_i)", arrivals=False),
        follows_from=r"\lambda_i = \sum_{j=1}^K \lambda_j r_{ji}",
    )
with paper.scope():
    paper.assume(
        r"h \in \mathbb{Z}",
        r"m \in \mathbb{Z}",
        r"h \ge 1",
        r"m \ge 0",
        "e_{ir} > 0",
        r"\mu_{ir} > 0",
        r"\mu_i(j) > 0",
    )
    paper.check(
        "3.15c first come, first served",
        r"\frac{h}{h + m} \mu_i(h + m) f_i(h) = e_{ir} f_i(h - 1)",
        let=r"f_i(h) = (h + m)! \frac{e_{ir}^h}{h!} \prod_{j=1}^{h + m} \frac{1}{\mu_i(j)}",
    )
    paper.check(
        "3.15c infinite server",
        r"h \mu_{ir} f_i(h) = e_{ir} f_i(h - 1)",
        let=r"f_i(h) = \frac{1}{h!} \left( \frac{e_{ir}}{\mu_{ir}} \right)^h",
    )
    paper.check(
        "3.15c shared server",
        r"\frac{h}{h + m} \mu_{ir} f_i(h) = e_{ir} f_i(h - 1)",
        let=r"f_i(h) = (h + m)! \frac{1}{h!} \left( \frac{e_{ir}}{\mu_{ir}} \right)^h",
    )


def weight_of_first_queue(held: Vector) -> dict[str, Any]:
    """Queue 1 shares its server, and queue 2 has one for everyone: the ratio of all at the first to all at the second."""
    network = {
        "model": "closed-network",
        "station": [{"discipline": "ps"}, {"servers": "inf"}],
        "chain": [
            {"name": f"c{r}", "population": count, "demand": {1: f"1/mu_{r}", 2: 1}}
            for r, count in enumerate(held, start=1)
        ],
    }
    full, empty = (exact(network, "pmf_number.1", method="balance", n=n) for n in (sum(held), 0))
    weight = sp.cancel(full / empty) / sp.Mul(*map(sp.factorial, held))
    return {
        "R": len(held),
        "i": 1,
        "h_{ir}": {(1, r): count for r, count in enumerate(held, start=1)},
        "f_i(x)": weight,
    }


paper.erratum(
    "3.15c factor for LCFS or PS",
    printed=r"f_i(\vec{h}_i) = |\vec{h}_i| \prod_{r=1}^R \left( \frac{1}{h_{ir}!} \right) \left( \frac{e_{ir}}{\mu_{ir}} \right)^{h_{ir}}",
    corrected=r"f_i(\vec{h}_i) = |\vec{h}_i|! \prod_{r=1}^R \left( \frac{1}{h_{ir}!} \right) \left( \frac{e_{ir}}{\mu_{ir}} \right)^{h_{ir}}",
    assume=[r"\mu_1 > 0", r"\mu_2 > 0"],
    let=[
        {"e_{ir}": {(1, 1): 1, (1, 2): 1}, r"\mu_{ir}": {(1, 1): r"\mu_1", (1, 2): r"\mu_2"}},
        r"\vec{h}_i = \sum_{r=1}^R h_{i,r}",
    ],
    cases={f"{held} at the station": weight_of_first_queue(held) for held in ((2, 1), (1, 1), (2, 2))},
    note="A factorial is missing.",
)


def weight_of_one_arrival() -> sp.Expr:
    """Beside the empty state, in a line of two stations of rate 1 with room for one."""
    chain = {"name": "c", "rate": "lambda_1", "population": [0, 1], "demand": {1: 1, 2: 1}}
    line = {"model": "closed-network", "method": "balance", "station": [{}, {}], "chain": [chain]}
    return sp.cancel(exact(line, "mean_number.2") / (1 - exact(line, "blocking.c")))


paper.erratum(
    "3.15c factor for arrivals",
    printed=r"d(S) = \prod_{r=1}^R \lambda_r^{\sum_{i=1}^R h_{ir}}",
    corrected=r"d(S) = \prod_{r=1}^R \lambda_r^{\sum_{i=1}^N h_{ir}}",
    assume=r"\lambda_1 > 0",
    let=[{"R": 1, "N": 2, "h_{ir}": {(1, 1): 0, (2, 1): 1}}],
    cases={"one class in two stations, with a customer at the second": {"d(S)": weight_of_one_arrival()}},
    note="The inner sum is over the $N$ stations, not the $R$ classes. The sum that defines $F_s$ has the same slip.",
)
paper.garbled(
    "3.15d",
    r"C^{-1} = \sum_{S_0 \in F_S} d(S) \prod_{i=1}^N f_i(\vec{h}_i)",
    why="the state that is summed over has gained a subscript 0, which its terms lack",
)
paper.check(
    "3.15d as meant",
    r"C^{-1} = \sum_{S=1}^M d(S) \prod_{i=1}^N f_i(\vec{h}_{iS})",
    assume=[*STATES, "C > 0"],
    follows_from=r"C \sum_{S=1}^M d(S) \prod_{i=1}^N f_i(\vec{h}_{iS}) = 1",
)

paper.given(
    "3.16",
    r"p(S, \vec{H}) = \text{Prob} \{ \text{state} = S \mid \text{chain } w \text{ contains } H_w \text{ jobs},\ w=1,2,\dots,W \}",
)
paper.check(
    "3.17",
    r"p(S, \vec{H}) = p(S)/g(\vec{H})",
    assume=[*STATES, r"g(\vec{H}) > 0"],
    follows_from=[
        r"p(S, \vec{H}) = c(\vec{H}) p(S)",
        r"\sum_{S=1}^M p(S, \vec{H}) = 1",
        r"g(\vec{H}) = \sum_{S=1}^M p(S)",
    ],
    note="For each of the $M$ feasible states. By 3.15c the closed and the open network give them the same weights.",
)
paper.given(
    "3.18",
    r"g(\vec{H}) = \text{Prob} \{ \text{chain } w \text{ contains } H_w \text{ jobs},\ w=1,2,\dots,W \}",
)
paper.check(
    "3.19",
    r"g(\vec{H}) = \sum_{S=0}^{\vec{H}} p(S)",
    assume=[r"0 < \rho_1 < 1", r"0 < \rho_2 < 1"],
    let=r"p(S) = (1 - \rho_1) \rho_1^S (1 - \rho_2) \rho_2^{\vec{H} - S}",
    cases={
        f"two queues that hold {count}": {
            r"\vec{H}": count,
            "g(x)": (1 - RHO[0]) * (1 - RHO[1]) * cycle(count, "normalising_constant", method="mva"),
        }
        for count in (1, 2, 5)
    },
    note="A feasible state is named by the number $S$ at the first queue.",
)

paper.erratum(
    "3.21",
    printed=r"P^*(\phi, \vec{z}) = \sum_{S=0}^\infty \left( \prod_{n=1}^N p_n^*(S) \right) \left( \prod_{n=1}^N \prod_{r=1}^R z_{nr} \right) \left( \prod_{w=1}^W z_w^{S} \right)",
    corrected=r"P^*(\phi, \vec{z}) = \sum_{S=0}^\infty \left( \prod_{n=1}^N p_n^*(S) \right) \left( \prod_{n=1}^N \prod_{r=1}^R z_{nr}^{S} \right) \left( \prod_{w=1}^W z_w^{S} \right)",
    assume=[r"0 < \rho < 1", "0 < x < 1", "0 < y < 1"],
    let=[{"N": 1, "R": 1, "W": 1}, {"z_{nr}": {(1, 1): "x"}, "z_w": ["y"]}, r"p_n^*(S) = \rho^S"],
    cases={"one queue and one chain": {"C(u)": capacity_function("u"), "P^*(a, b)": r"C(\rho x y)"}},
    note=r"Each $z_{nr}$ lacks its exponent $h_{nr}$, without which this is no generating function, and is not the product in Table 3.9. With one queue and one chain, $S$, $\vec{h}_n$, $h_{nr}$ and $h_w$ are one number, which is written $S$ here.",
)
paper.given(
    "3.22a",
    r"r_n^0 \triangleq \sum_{r=w+1}^R \rho_{nr}",
    note="Here and in 3.22b, $w$ is the number $W$ of closed chains.",
)
paper.given("3.22b", r"\vec{r}_n \triangleq (\rho_{n1}, \rho_{n2}, \dots, \rho_{nw})")


def states_of_first_queue() -> dict[str, Any]:
    """One customer of each chain. Two chances and two means fix the joint distribution at the queue."""
    populations = (1, 1)
    both = exact({**model(populations), "method": "balance"}, "pmf_number.1", n=2)
    alone = [balanced(populations, f"mean_number.1.c{r}") - both for r in (1, 2)]
    held = {(1, 1): 1, (1, 2): 0, (2, 1): 0, (2, 2): 1, (3, 1): 1, (3, 2): 1}
    return {
        "p_S": [*alone, both],
        "h_{Sr}": held,
        r"\bar{v}_{nr}": {(1, r): DEMANDS[1][r - 1] for r in (1, 2)},
        r"\lambda_n(x)": balanced(populations, "throughput.1"),
    }


paper.erratum(
    "3.23",
    printed=r"\lambda_n(\vec{H}) = \sum_{S=1}^3 p(S, \vec{H}) \sum_{r=1}^R \frac{\mu_n(|\vec{h}_S|)}{\bar{v}_{nr}}",
    corrected=r"\lambda_n(\vec{H}) = \sum_{S=1}^3 p(S, \vec{H}) \sum_{r=1}^R \frac{h_{Sr}}{|\vec{h}_S|} \frac{\mu_n(|\vec{h}_S|)}{\bar{v}_{nr}}",
    let=[{"R": 2, "n": 1}, r"\mu_n(j) = 1", r"p(S, x) = p_S", r"\vec{h}_S = h_{S1} + h_{S2}"],
    cases={"one customer in each of two chains": states_of_first_queue()},
    note=r"As it stands every class is served at the whole rate, present or not. Each has only its share of the server. The sum is over the three states in which the queue is busy, and $\vec{h}_S$ is its $\vec{h}_n$ in state $S$.",
)
paper.given(
    "3.24a",
    r"G_{(n+)}^*(z) \triangleq c_n (r_n^0 + \vec{r}_n \cdot \vec{z}) \prod_{i=1}^N c_i (r_i^0 + \vec{r}_i \cdot \vec{z})",
)
