"""Section 3.2: the tandem net."""

import sympy as sp

import derive

paper = derive.Paper()

# When message 1 leaves each node, and when message 2 enters the net, are left free.
leaves = {(k, 1): sp.Symbol(f"t_{k}") for k in range(4)} | {(0, 2): sp.Symbol("t")}
for k in (1, 2, 3):
    leaves[k, 2] = sp.Max(leaves[k - 1, 2], leaves[k, 1]) + sp.Symbol("v")
TWO_MESSAGES = (
    {"D_{k,n}": leaves, "v_i": "v"},
    "w_{k,n} = D_{k,n} - D_{k-1,n}",
    "a_{k,n} = D_{k-1,n} - D_{k-1,n-1}",
    r"g_{k,n} = \max(D_{k-1,n} - D_{k,n-1}, 0)",
    {"k": 2, "n": 2},
)

paper.section("3.2", "The tandem net")
paper.note(
    r"The system is one rule: message $n$ leaves node $k$ its length $v$ after it has arrived and the node is free. "
    r"The time $w$ in a node, the interval $a$ and the idle gap $g$ are differences of these times. "
    r"Each equation involves only two messages and neighbouring nodes, so we take $k = n = 2$ and leave all earlier times free."
)
paper.given("3.5", r"U_k(t^+) = U_k(t^-) + v_n")
with paper.scope():
    paper.assume("v > 0")
    paper.let(*TWO_MESSAGES)
    paper.check("3.6", r"w_{kn} = w_{k, n-1} - a_{kn} + v_n \quad \text{for } g_{kn} = 0")
    paper.check("3.7", r"a_{kn} = v_n + g_{k-1, n}")
    paper.check(
        "3.8",
        r"w_{1n} = \begin{cases} w_{1, n-1} - a_{1n} + v_n & \text{for } g_{1n} = 0 \\ v_n & \text{for } g_{1n} > 0 \end{cases}",
    )
    paper.check(
        "3.9",
        r"w_{kn} = \begin{cases} w_{k, n-1} - g_{k-1, n} & \text{for } g_{kn} = 0, k \geq 2 \\ v_n & \text{for } g_{kn} > 0, k \geq 2 \end{cases}",
    )
    paper.check("3.9 as a maximum", r"w_{kn} = \max(v_n, w_{k,n-1} - g_{k-1,n})")
    paper.check(
        "3.10",
        r"g_{kn} = \begin{cases} 0 & \text{for } a_{kn} \leq w_{k, n-1} \\ a_{kn} - w_{k, n-1} & \text{for } a_{kn} \geq w_{k, n-1} \end{cases}",
    )
    paper.check(
        "3.11",
        r"P_r [w_{kn} \leq W] = P_r [v_n \leq W, w_{k,n-1} \leq W + g_{k-1,n}]",
        let=[
            r"P_r[x \leq W] = \mathbb{1}[x \leq W]",
            r"P_r[x \leq W, y \leq W + z] = \mathbb{1}[x \leq W, y \leq W + z]",
        ],
        note="Shown for the indicators of the two events, and so for their probabilities under any law.",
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
    paper.assume("v > 0")
    paper.let(*TWO_MESSAGES)
    paper.check(
        "3.14",
        r"w_{k,n-1} \geq w_{kn} \quad \text{for } g_{kn} = 0",
        note=r"Each link of the printed $w_{k1} \geq w_{k2} \geq \dots \geq w_{km_k}$, for the messages of one busy period.",
    )
    paper.assume(r"w_{k+1,n-1} \ge w_{k,n-1}")
    paper.check(
        "3.15",
        r"w_{k+1,n} = w_{k+1,n-1}",
        assume="g_{kn} = 0",
        note="It needs the message before to stay at least as long in the next node. The next entry carries that from each message to the next.",
    )
    paper.check("3.15 premise", r"w_{k+1,n} \ge w_{kn}")

paper.note(
    "Statements 1 to 3 of Theorem 3.1 rest on 3.14 and 3.15: far down the line, a message of length $L_m$ leads all that follow it, "
    "up to the next that is longer. Statements 4 and 5 are about the number and the total length of these followers."
)
paper.assume(r"\mu > 0", "L_m > 0")
SHORTER = r"\left( \int_0^{L_m} \mu e^{-\mu v} \, dv \right)"
LONGER = r"\left( \int_{L_m}^\infty \mu e^{-\mu v} \, dv \right)"
paper.check(
    "Theorem 3.1 statement 4",
    r"p(i | L_m) = e^{-\mu L_m} (1-e^{-\mu L_m})^{i-1}",
    assume=[r"i \in \mathbb{Z}", r"i \ge 1"],
    let={"p(i | L_m)": f"{SHORTER}^{{i-1}} {LONGER}"},
)
ERLANG = r"\frac{\mu(\mu L)^{n-2} e^{-\mu L}}{(n-2)!}"
paper.erratum(
    "Theorem 3.1 statement 5",
    printed=r"p'(L | L_m) = \mu (1-e^{-\mu L_m}) e^{-\mu [L_m + L] e^{-\mu L_m}} + e^{-\mu L_m} u_o(L)",
    corrected=r"p'(L | L_m) = \mu e^{-\mu L_m} + e^{-\mu L_m} u_o(L)",
    assume="0 < L < L_m",
    # Lengths that add up to less than the leader's are all shorter than it, so their sum is Erlang.
    # The impulse is zero away from the origin.
    let=["u_o(x) = 0", {"p'(L | L_m)": rf"{LONGER} \sum_{{n=2}}^{{\infty}} {ERLANG}"}],
    note="The correction is for $L < L_m$. There are two faults. A bracket closes too early, so that the density does not integrate to 1; "
    "and the proof adds up exponential lengths, though the followers are all shorter than their leader.",
)
DENSITY = r"\mu (1-e^{-\mu L_m}) e^{-\mu [L_m + L e^{-\mu L_m}]}"
paper.check(
    "Theorem 3.1 sum in the proof",
    rf"\sum_{{n=2}}^{{\infty}} e^{{-\mu L_m}} (1-e^{{-\mu L_m}})^{{n-1}} {ERLANG} = {DENSITY}",
    assume="L > 0",
    note="This is statement 5 with its bracket mended.",
)
paper.check(
    "Theorem 3.1 mean length",
    rf"\int_0^\infty L {DENSITY} \, dL = \bar{{L}} + L_m",
    let=rf"\bar{{L}} = \frac{{\int_0^{{L_m}} v \mu e^{{-\mu v}} \, dv}}{{{LONGER}}}",
    note=r"Even so mended, it overstates the followers' true mean length $\bar{L}$ by $L_m$.",
)
