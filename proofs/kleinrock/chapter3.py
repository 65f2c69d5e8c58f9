"""Sections 3.1 and 3.2: what keeping its length does to a message in a tandem net."""

import sympy as sp

import derive

paper = derive.Paper()
first_node = derive.solve("M/M/1", {"lambda": "gamma"}, measures="prob_wait")

paper.section("3.1", "Lengths and intervals at the second node")
paper.given(
    "3.1",
    r"\begin{aligned} p(a_{in}) &= \gamma e^{-\gamma a_{in}} \\ p(v_n) &= \mu e^{-\mu v_n} \end{aligned}",
)
with paper.scope():
    paper.note(
        r"A message finds the first node busy with the chance $\beta$ that the single queue gives. It then leaves its own length "
        r"after the one before, and otherwise an exponential gap later. We write $a$ and $v$ for $a_{2n}$ and $v_n$, and "
        r"$b$ and $f$ for their joint density after a busy and a free node."
    )
    paper.assume(r"0 < \gamma < \mu", "a > 0", "v > 0")
    paper.let({r"\beta": first_node["prob_wait"]}, r"\rho = \gamma/\mu", r"u_o(x) = \delta(x)")
    paper.let(r"b(v, a) = \mu e^{-\mu v} u_o(a - v)", r"f(v, a) = \gamma e^{-\gamma (a - v)} \mu e^{-\mu v}")
    paper.let(
        r"p(a) = \beta \mu e^{-\mu a} + (1-\beta) \int_0^a f(v, a) \, dv",
        r"P(v, a) = \beta b(v, a) + (1-\beta) f(v, a)",
    )
    paper.check("3.2", r"p(a) = \gamma e^{-\gamma a}")
    paper.check("3.3", r"P(v, a) = \rho b(v, a) + (1-\rho) f(v, a)")
    paper.check(
        "3.4",
        r"P(v, a) = \gamma e^{-\mu v} u_o(a - v) + \gamma(\mu - \gamma) e^{-\gamma(a - v) - \mu v}",
        note=r"For $a \ge v$.",
    )
    paper.check(
        "3.4 total",
        r"\int_0^\infty \left( \gamma e^{-\mu v} + \int_v^\infty \gamma(\mu - \gamma) e^{-\gamma(a - v) - \mu v} \, da \right) dv = 1",
    )

paper.section("3.2", "The tandem net")
paper.given("3.5", r"U_k(t^+) = U_k(t^-) + v_n")
with paper.scope():
    paper.note(
        r"The system is one rule: message $n$ leaves node $k$ at $D_{k,n}$, its length after it has arrived and the node is free. "
        r"The time $w$ in a node, the interval $a$ and the idle gap $g$ are differences of these times. "
        r"Each equation involves only two messages and two nodes, so we number those 1 and 2, and leave all earlier times free."
    )
    paper.assume("v > 0")
    leaves = {(0, 1): sp.Symbol("A"), (0, 2): sp.Symbol("B"), (1, 1): sp.Symbol("x"), (2, 1): sp.Symbol("y")}
    for k in (1, 2):
        leaves[k, 2] = sp.Max(leaves[k - 1, 2], leaves[k, 1]) + sp.Symbol("v")
    paper.let({"D_{k,n}": leaves, "v_i": "v"})
    paper.let(
        "w_{k,n} = D_{k,n} - D_{k-1,n}",
        "a_{k,n} = D_{k-1,n} - D_{k-1,n-1}",
        r"g_{k,n} = \max(D_{k-1,n} - D_{k,n-1}, 0)",
    )
    paper.let("k = 2", "n = 2")
    paper.check("3.6", r"w_{kn} = w_{k, n-1} - a_{kn} + v_n \quad \text{for } g_{kn} = 0")
    paper.check("3.7", r"a_{kn} = v_n + g_{k-1, n}")
    paper.check(
        "3.8",
        r"w_{1n} = \begin{cases} w_{1, n-1} - a_{1n} + v_n & \text{for } g_{1n} = 0 \\ v_n & \text{for } g_{1n} > 0 \end{cases}",
    )
    paper.check(
        "3.9",
        r"w_{kn} = \begin{cases} w_{k, n-1} - g_{k-1, n} & \text{for } g_{kn} = 0 \\ v_n & \text{for } g_{kn} > 0 \end{cases}",
    )
    paper.check(
        "3.10",
        r"g_{kn} = \begin{cases} 0 & \text{for } a_{kn} \leq w_{k, n-1} \\ a_{kn} - w_{k, n-1} & \text{for } a_{kn} \geq w_{k, n-1} \end{cases}",
    )
    paper.check("3.9 as a maximum", r"w_{kn} = \max(v_n, w_{k,n-1} - g_{k-1,n})")
    paper.check(
        "3.11",
        r"\mathbb{1}[w_{kn} \leq W] = \mathbb{1}[v_n \leq W, w_{k,n-1} \leq W + g_{k-1,n}]",
        note=r"Printed with $P_r$ for the indicator: the two events are the same, and so are their probabilities.",
    )

with paper.scope():
    paper.note(
        r"With a fixed gap $g$, 3.9 makes the time in a node the largest of $v_n$, $v_{n-1} - g$, $v_{n-2} - 2g$ and so on. "
        "These are independent, so its distribution is a product."
    )
    paper.assume(r"n \in \mathbb{Z}", r"n \ge 1", r"\mu > 0", "g > 0", "W > 0")
    paper.let(
        r"V(W) = 1 - e^{-\mu W}",
        "V_n(W) = V(W)",
        r"P_n(W) = \prod_{m=0}^{n-1} V(W + m g)",
        r"P(W) = \prod_{m=0}^{\infty} V(W + m g)",
    )
    paper.check("3.12", r"P_n(W) = V_n(W) P_{n-1}(W+g)")
    paper.check("3.13", r"P(W) = V(W) P(W+g)", expect="tested")

with paper.scope():
    paper.note(
        r"Let messages $n-1$ and $n$ share a busy period of node $k \ge 2$, and spend $x$ and $x'$ there, and $y$ and $y'$ in the next node. By 3.9:"
    )
    paper.assume("v > 0", r"g \ge 0", r"v \le x - g")
    paper.let(r"x' = \max(v, x - g)", r"y' = \max(v, y)")
    paper.check(
        "3.14", r"x \geq x'", note=r"One link of the printed $w_{k1} \geq w_{k2} \geq \dots \geq w_{km_k}$."
    )
    paper.check(
        "3.15",
        "y' = y",
        assume=r"y \ge x",
        note=r"Printed as $w_{k+1,n} = w_{k+1,n-1}$. It needs $y \ge x$, which the next entry carries from each message to the next.",
    )
paper.check(
    "3.15 premise",
    r"\max(v, y - \max(v + g - x, 0)) \ge \max(v, x - g)",
    assume=["v > 0", r"g \ge 0", r"y \ge x"],
)

paper.note(
    r"In Theorem 3.1 a message of length $L_m$ leads all that follow it, up to the next that is longer."
)
paper.assume(r"\mu > 0", "M > 0", "L > 0", r"i \in \mathbb{Z}", r"i \ge 1")
paper.note(
    r"We write $M$ for $L_m$, $p_i$ for $p(i \mid L_m)$, and $f(L)$ for $p'(L \mid L_m)$ without its impulse at 0."
)
paper.let(r"p_i = \left( \int_0^M \mu e^{-\mu v} \, dv \right)^{i-1} \int_M^\infty \mu e^{-\mu v} \, dv")
paper.check(
    "Theorem 3.1",
    r"p_i = e^{-\mu M} (1-e^{-\mu M})^{i-1}",
    note="Statement 4. Statements 1 to 3 rest on 3.14 and 3.15.",
)
paper.let(
    r"f(L) = \sum_{n=2}^{\infty} e^{-\mu M} (1-e^{-\mu M})^{n-1} \frac{\mu(\mu L)^{n-2} e^{-\mu L}}{(n-2)!}"
)
paper.erratum(
    "Theorem 3.1 statement 5",
    printed=r"f(L) = \mu (1-e^{-\mu M}) e^{-\mu [M + L] e^{-\mu M}}",
    corrected=r"f(L) = \mu (1-e^{-\mu M}) e^{-\mu [M + L e^{-\mu M}]}",
    note="Against the sum in its own proof. As transcribed, the bracket closes too early, and the density does not integrate to 1.",
)
paper.check(
    "Theorem 3.1 total",
    r"e^{-\mu M} + \int_0^\infty \mu (1-e^{-\mu M}) e^{-\mu [M + L e^{-\mu M}]} \, dL = 1",
)
paper.erratum(
    "Theorem 3.1 mean length",
    printed=r"\bar{L} = \int_0^\infty L \mu (1-e^{-\mu M}) e^{-\mu [M + L e^{-\mu M}]} \, dL",
    corrected=r"\bar{L} = \int_0^\infty L \mu (1-e^{-\mu M}) e^{-\mu [M + L e^{-\mu M}]} \, dL - M",
    let=r"\bar{L} = \frac{\int_0^M v \mu e^{-\mu v} \, dv}{\int_M^\infty \mu e^{-\mu v} \, dv}",
    note=r"Even with its bracket mended, statement 5 is not the system's. The proof adds up exponential lengths, but those that follow a leader are all shorter than it. The true mean $\bar{L}$ is less by $L_m$.",
)
