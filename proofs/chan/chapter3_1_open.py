"""Section 3.3.2: open networks, and the capacity function of a queue."""

from typing import Any

import sympy as sp

import derive

from .nets import PLACES, TRAFFIC, by_balance, capacity_function

paper = derive.Paper()


def traffic(size: int) -> dict[str, Any]:
    """Each node sends to the next, and back to the first."""
    nodes = range(1, size + 1)
    chances = {(j, i): f"q{j}{i}" if i in (1, j + 1) else "0" for j in nodes for i in nodes}
    stations = [
        {"arrivals": f"x{j}", "servers": "inf", "routing": {i: chances[j, i] for i in nodes}} for j in nodes
    ]
    flows = derive.solve(
        {"model": "open-network", "station": stations}, measures=[f"throughput.{i}" for i in nodes]
    )
    rates = {r"\lambda_i": list(flows.values()), r"\gamma_i": [sp.Symbol(f"x{j}") for j in nodes]}
    return {
        "N": size,
        **rates,
        "r_{ji}": {pair: sp.S.Zero if q == "0" else sp.Symbol(q) for pair, q in chances.items()},
    }


def isolated(name: str, measure: str) -> sp.Expr:
    """A queue alone, at the work intensity rho."""
    return derive.solve(name, {"lambda": "rho", "mu": 1}, measures=measure)[measure].expr


paper.section("3.3.2", "Open networks")
paper.check(
    "Burke's theorem",
    r"\rho \frac{\mu}{\mu + s} + (1 - \rho) \frac{\lambda}{\lambda + s} \frac{\mu}{\mu + s} = \frac{\lambda}{\lambda + s}",
    assume=[r"0 < \lambda < \mu", r"s \ge 0"],
    let={r"\rho": derive.solve("M/M/1", measures="utilization")["utilization"]},
    note="The part that is a formula, for one server: in transforms, the time between departures is that between arrivals.",
)
paper.check(
    "3.1",
    r"\lambda_i = \gamma_i + \sum_{j=1}^N \lambda_j r_{ji}",
    cases={
        f"node {i} of {size}": {"i": i, **bound}
        for size in (2, 3)
        for bound in [traffic(size)]
        for i in (1, size)
    },
)
with paper.scope():
    paper.assume(*PLACES)
    paper.note(
        r"Jackson's theorem, for any number $K$ of places. Let services end at place $i$ at the rate $m_i$ in a given state. "
        r"The left side of 3.2 is that state's probability as its balance equation gives it, when its neighbours have the product form."
    )
    paper.check(
        "3.2 flow into a node",
        r"\sum_{i=1}^K \frac{m_i}{\lambda_i} \left(\gamma_i + \sum_{j=1}^K \lambda_j r_{ji}\right) = \sum_{i=1}^K m_i",
        follows_from=TRAFFIC,
    )
    paper.check(
        "3.2 flow out of the network",
        r"\sum_{j=1}^K \lambda_j \left(1 - \sum_{i=1}^K r_{ji}\right) = \sum_{i=1}^K \gamma_i",
        follows_from=TRAFFIC,
    )
    partial_balances = ["3.2 flow into a node", "3.2 flow out of the network"]
    paper.assume(r"\sum_{i=1}^K m_i + \sum_{i=1}^K \gamma_i > 0")
    paper.check(
        "3.2",
        r"p(\vec{k}) = \prod_{i=1}^N p_i(k_i)",
        let=r"p(\vec{k}) = " + by_balance(r"\prod_{i=1}^N p_i(k_i)", arrivals=True),
        follows_from=partial_balances,
    )
    paper.check(
        "3.3",
        r"P(\vec{s}) = \prod_{n=1}^N p_n(\vec{h}_n)",
        let=r"P(\vec{s}) = " + by_balance(r"\prod_{n=1}^N p_n(\vec{h}_n)", arrivals=True),
        follows_from=partial_balances,
        note="A place is now one class at one queue. That its neighbours stand in the same ratios is the balance under 3.8.",
    )

paper.given("3.4", r"C_n(x) = \sum_{i=0}^{\infty} a_n(i) x^i")
COEFFICIENT = r"a_n(i) = \frac{(\mu_n^{(0)})^i}{\prod_{j=1}^i \mu_n(j)}"
paper.given("3.5", COEFFICIENT)
paper.check(
    "3.5 balance",
    r"\mu_n(i + 1) a_n(i + 1) = \mu_n^{(0)} a_n(i)",
    let=COEFFICIENT,
    assume=[r"i \in \mathbb{Z}", r"i \ge 0", r"\mu_n^{(0)} > 0", r"\mu_n(j) > 0"],
    note="So the terms of 3.4 balance the flows between $i$ and $i + 1$ present.",
)
paper.given("3.6", r"\vec{\rho}_n \triangleq (\rho_{n1}, \rho_{n2}, \dots, \rho_{nR})")
paper.given(
    "3.7", r"\rho_{nr} = \frac{\lambda_{nr} \bar{V}_{nr}}{\mu_n}", note=r"Here $\mu_n$ is the unit work rate."
)
paper.given(
    "3.8",
    r"p_n^*(\vec{h}_n) \triangleq a_n(|\vec{h}_n|) |\vec{h}_n|! \prod_{r=1}^R \left( \frac{\rho_{nr}^{h_{nr}}}{h_{nr}!} \right)",
)
paper.check(
    "3.8 balance",
    r"\frac{h + 1}{h + m + 1} \mu_{h+m+1} w_{h+1} = \rho\, w_h",
    let=[r"\mu_i = a_{i-1}/a_i", r"w_h = a_{h+m} (h + m)! \frac{\rho^h}{h!}"],
    assume=[r"h \in \mathbb{Z}", r"m \in \mathbb{Z}", r"h \ge 0", r"m \ge 0", r"\rho > 0", "a_i > 0"],
    note="$w_h$ is 3.8 as one class varies, with $m$ of the others present. Each class's departures balance its own arrivals.",
)
paper.given(
    "3.9", r"P_n^*(\vec{z}_n) = \sum_{\vec{h}_n \geq 0} p_n^*(\vec{h}_n) \prod_{r=1}^R z_{nr}^{h_{nr}}"
)
paper.check(
    "3.10 terms of one size",
    r"\sum_{h=0}^i \frac{i!}{h! (i - h)!} x^h y^{i-h} = (x + y)^i",
    assume=[r"i \in \mathbb{Z}", r"i \ge 0", "x > 0", "y > 0"],
    note=r"The terms of 3.9 with $i$ present. With $x = \rho_{nr} z_{nr}$ and $y$ the sum for the classes before, this adds one class at a time.",
)
paper.check(
    "3.10",
    r"P_n^*(\vec{z}_n) = C_n(\vec{\rho}_n \cdot \vec{z}_n)",
    assume=[r"L \in \mathbb{Z}", r"L \ge 0", "x > 0", "y > 0", r"\vec{z}_n > 0"],
    let=[
        r"\vec{\rho}_n = (x + y)/\vec{z}_n",
        r"C_n(u) = \sum_{i=0}^L a_n(i) u^i",
        r"P_n^*(u) = \sum_{i=0}^L a_n(i) \sum_{h=0}^i \frac{i!}{h! (i - h)!} x^h y^{i-h}",
    ],
    note="Those terms together, to any order $L$.",
)
paper.given("3.11", r"\vec{\rho}_n \cdot \vec{z}_n \triangleq \sum_{r=1}^R \rho_{nr} z_{nr}")
KINDS = {"M/M/1": 1, "M/M/2": 2, "M/M/3": 3, "M/M/inf": "inf"}
paper.check(
    "3.12",
    r"P_n(\vec{z}_n) = \frac{C_n(\vec{\rho}_n \cdot \vec{z}_n)}{C_n(|\vec{\rho}_n|)}",
    assume=[r"0 < \rho < 1", "0 < z < 1"],
    let={r"\vec{\rho}_n": r"\rho", r"\vec{z}_n": "z"},
    cases={
        name: {"P_n(z)": isolated(name, "pgf_number"), "C_n(x)": capacity_function("x", servers=servers)}
        for name, servers in KINDS.items()
    },
)

paper.note("Table 3.6 gives three capacity functions. Each is summed here from 3.4 and 3.5.")
with paper.scope():
    paper.assume("0 < x < 1")
    SERIES = r"C_n(x) = \sum_{i=0}^{\infty} \frac{(\mu_n^{(0)})^i}{\prod_{j=1}^i \mu_n(j)} x^i"
    paper.check(
        "Table 3.6",
        r"C_n(x) = \frac{1}{1-x}",
        let=[r"\mu_n(h) = \mu_n^{(0)}", SERIES],
        assume=r"\mu_n^{(0)} > 0",
    )
    paper.check(
        "Table 3.6 infinite server",
        r"C_n(x) = \exp(x)",
        let=[r"\mu_n(h) = h \mu_n^{(0)}", SERIES],
        assume=r"\mu_n^{(0)} > 0",
    )
    paper.check(
        "Table 3.6 limited queue dependence",
        r"\sum_{i=0}^{d-1} a_i x^i + \frac{a_{d-1} x^d}{1 - x} = \frac{\sum_{i=0}^{d-1} a_i [1 - \mu_i] x^i}{1 - x}",
        assume=[r"d \in \mathbb{Z}", r"d \ge 1", "a_i > 0"],
        let=r"\mu_i = \begin{cases} 0 & i = 0 \\ a_{i-1}/a_i & \text{otherwise} \end{cases}",
        note=r"The left side is $C_n(x)$, whose terms are geometric from $d - 1$ on. The unit work rate is taken as 1, and an empty queue does no work.",
    )
    paper.erratum(
        "Table 3.6 in other units of work",
        printed=r"C_n(x) = \frac{\sum_{i=0}^{d-1} a_n(i) [1 - \mu_n(i)] x^i}{1-x}",
        corrected=r"C_n(x) = \frac{\sum_{i=0}^{d-1} a_n(i) [1 - \mu_n(i)/\mu_n^{(0)}] x^i}{1-x}",
        let=[r"\mu_n(j) = j", r"\mu_n^{(0)} = d", COEFFICIENT],
        cases={
            f"{d} servers of rate 1": {
                "d": d,
                "C_n(x)": capacity_function("x", speeds=[f"{j}/{d}" for j in range(1, d + 1)]),
            }
            for d in (2, 3, 4)
        },
        note=r"The table keeps $\mu_n^{(0)}$ as a symbol, and this row holds only where it is 1.",
    )

paper.note("Table 3.7 is held to the single queues, derived from their own transitions.")
with paper.scope():
    paper.assume(r"0 < \rho < 1", "0 < z < 1", r"h \in \mathbb{Z}", r"h \ge 0")
    one, many = (
        {"P(z)": isolated(name, "pgf_number"), "p(n)": isolated(name, "pmf_number")}
        for name in ("M/M/1", "M/M/inf")
    )
    paper.check("Table 3.7", r"P(z) = \frac{1 - \rho}{1 - \rho z}", let=one)
    paper.check("Table 3.7 geometric", r"p(h) = (1 - \rho) \rho^h", let=one)
    paper.check("Table 3.7 infinite server", r"P(z) = e^{-\rho} e^{\rho z}", let=many)
    paper.check("Table 3.7 Poisson", r"p(h) = \frac{e^{-\rho} \rho^h}{h!}", let=many)
