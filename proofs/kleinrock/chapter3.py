"""Section 3.1: a message that keeps its length is not independent of the interval before it."""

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
        r"after the one before, and otherwise an exponential gap later. The last two factors of 3.3 are the joint densities in these cases, "
        r"and $u_o$ is the unit impulse."
    )
    paper.assume(r"0 < \gamma < \mu", "a_{2n} > 0", "v_n > 0")
    paper.let({r"\beta": first_node["prob_wait"]}, r"\rho = \gamma/\mu", r"u_o(x) = \delta(x)")
    paper.let(r"b(v, a) = \mu e^{-\mu v} u_o(a - v)", r"f(v, a) = \gamma e^{-\gamma (a - v)} \mu e^{-\mu v}")
    paper.let(
        r"p(a) = \beta \mu e^{-\mu a} + (1-\beta) \int_0^a f(v, a) \, dv",
        r"P(v, a) = \beta b(v, a) + (1-\beta) f(v, a)",
    )
    paper.check("3.2", r"p(a_{2n}) = \gamma e^{-\gamma a_{2n}}")
    busy, empty = (rf"P_r[v_n, a_{{2n}} | \text{{node 1 {state}}}]" for state in ("busy", "empty"))
    paper.check(
        "3.3",
        rf"P(v_n, a_{{2n}}) = \rho {busy} + (1-\rho) {empty}",
        let={busy: "b(v_n, a_{2n})", empty: "f(v_n, a_{2n})"},
    )
    paper.check(
        "3.4",
        r"P(v_n, a_{2n}) = \gamma e^{-\mu v_n} u_o(a_{2n} - v_n) + \gamma(\mu - \gamma) e^{-\gamma(a_{2n} - v_n) - \mu v_n}",
        note=r"For $a_{2n} \ge v_n$, over which it integrates to 1:",
    )
    paper.check(
        "3.4 total",
        r"\int_0^\infty \left( \gamma e^{-\mu v} + \int_v^\infty \gamma(\mu - \gamma) e^{-\gamma(a - v) - \mu v} \, da \right) dv = 1",
    )
