"""Section 5.4: priorities that start unequal and rise together, and the order of least cost."""

import heapq
import random

import sympy as sp

import derive

paper = derive.Paper()


def jackson_waits(count: int, arriving: float, staying: float, slots: int = 400_000) -> list[float]:
    """Simulated waits, in slots, when a message of class p has priority p plus the time that it has waited."""
    rng, queue, busy = random.Random(1), list[tuple[int, int, int]](), False
    waited, served = [0] * count, [0] * count
    for now in range(slots):
        if rng.random() < arriving:
            p = rng.randrange(count)
            heapq.heappush(queue, (now - p, now, p))
        if queue and not busy:
            _, arrived, p = heapq.heappop(queue)
            waited[p] += now - arrived
            served[p] += 1
            busy = True
        busy = busy and rng.random() < staying
    return [total / number for total, number in zip(waited, served, strict=True)]


paper.section("5.4", "Extensions")
paper.given("5.36", r"q_p(t) = a_p + (t - T)b_p")
with paper.scope():
    paper.note(
        r"Jackson's bounds are checked against a simulation of three equal classes with $\sigma = 1/2$ and $\rho = 3/5$."
    )
    paper.let(
        r"\sigma = 1/2",
        r"\rho = 3/5",
        "P = 3",
        r"\rho_i = \rho/P",
        r"W = \frac{\sigma}{1-\sigma} \cdot \frac{\rho}{1-\rho}",
        {"W_i": jackson_waits(3, 0.3, 0.5)},
    )
    BOUNDS = r"W \frac{\frac{1-\rho}{P}}{1 - \sum_{i=p}^P \rho_i} \leq W_p \leq \frac{W}{1 - \sum_{i=p+1}^P \rho_i}"
    each_class = {f"p = {p}": {"p": p} for p in (1, 2, 3)}
    paper.check("5.37", BOUNDS, cases=each_class, tolerance=0)
    paper.check(
        "5.37 sharper",
        BOUNDS.replace(r"\frac{1-\rho}{P}", r"1-\rho"),
        cases=each_class,
        tolerance=0,
        note="The $P$ in the lower bound seems to be the sum's upper limit, read twice. The bound holds without it.",
    )


def cost(*order: str) -> sp.Expr:
    """The cost per unit of time with these classes, highest first."""
    classes = [
        {"name": k, "rate": f"rho_{k}*mu_{k}", "service": f"moments(1/mu_{k}, m_{k})", "cost": f"C_{k}"}
        for k in order
    ]
    return derive.solve({"model": "priority", "class": classes}, measures="mean_cost")["mean_cost"].expr


paper.given("5.38", r"\mu_1 C_1 \leq \mu_2 C_2 \leq \dots \leq \mu_P C_P")
paper.check(
    "5.38 is best",
    r"K \le K'",
    let={"K": cost("3", "2", "1", "0"), "K'": cost("3", "1", "2", "0")},
    assume=[
        r"\mu_1 C_1 \le \mu_2 C_2",
        r"\rho_i > 0",
        r"\mu_i > 0",
        "m_i > 0",
        r"\rho_0 + \rho_1 + \rho_2 + \rho_3 < 1",
    ],
    regenerated=[],
    note="Here $K$ is the model's cost with class 2 just above class 1, and $K'$ with the two swapped. Classes 3 and 0 stand for all those above and below them. "
    "Such swaps sort any fixed order into that of 5.38, and none raises the cost.",
)
