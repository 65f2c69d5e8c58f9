"""Section 3.1: the functional equation."""

import derive

from .rings import Names, cumulant_functions, ring, solved, symbolic

paper = derive.Paper()


def arguments(size: int) -> Names:
    """Of each function in the functional equation that derive builds."""
    *definitions, balance = solved(symbolic(size)).step("functional-equation").formulas
    *switchovers, joint = sorted(
        balance.rhs.args, key=lambda term: (term.func == balance.lhs.func, str(term))
    )
    return {
        "N": size,
        "x_n": [definition.rhs.args[0] for definition in reversed(definitions)],
        "y_n": [term.args[0] for term in switchovers],
        "z_n": list(joint.args),
    }


paper.section("3.1", "The imbedded Markov chain")
paper.note(
    "The chain's state is the vector of one cycle's terminal times. Sums over states are checked for the first $K$ of them, for every "
    "$K$; their terms are positive, so the limits agree too. State $u$ has probability $p_u$ and entries $x_{un}$."
)
paper.assume(r"N \ge 1", r"K \ge 1")
paper.given(
    "3.1",
    r"P(\vec{s}) = \sum_{\vec{t}} \exp(\vec{s} \cdot \vec{t}) \sum_{\vec{u}} p(\vec{t}|\vec{u}) p(\vec{u})",
)
paper.check(
    "3.2",
    r"P(\vec{s}) = \sum_{u=1}^K p_u \sum_{t=1}^K \exp\left(\sum_{n=1}^N s_n x_{tn}\right) q_{ut}",
    let=r"P(\vec{s}) = \sum_{t=1}^K \exp\left(\sum_{n=1}^N s_n x_{tn}\right) \sum_{u=1}^K q_{ut} p_u",
    note=r"Here $q_{ut}$ is $p(\vec{t}|\vec{u})$.",
)
paper.given(
    "3.3",
    r"p(\vec{t}|\vec{u}) = \prod_{n=1}^N q(t_n | c_n)",
    note="The model: a terminal time depends on the past only through its station's last cycle.",
)
paper.check(
    "3.4",
    r"\sum_{m=1}^K \sum_{t=0}^K \exp(y_m + s_N t) w_m q(t, c_m) = \sum_{m=1}^K \exp(y_m) w_m \sum_{t=0}^K \exp(s_N t) q(t, c_m)",
    note=r"The printed product is of nested sums, since $c_n$ holds the earlier times. Here $m$ numbers the values of $t_1, \dots, t_{N-1}$, which have "
    "probability $w_m$ and give $y_m$ to the exponent.",
)
paper.check(
    "3.5",
    r"\alpha(\ln[\beta(s)])^c \omega(s) = \exp(c \ln[\alpha(\ln[\beta(s)])]) \omega(s) = \exp(c \hat{\alpha}(s)) \omega(s)",
    let=[r"\alpha(x) = f(x)", r"\hat{\alpha}(s) = \ln[\alpha(\ln[\beta(s)])]"],
    assume=[r"\beta(s) > 0", r"\alpha(\ln[\beta(s)]) > 0"],
    note="The last two lines, for the station $N$. The first side is the transform of the work of $c$ independent slots, with the switchover.",
)
paper.erratum(
    "3.5 working",
    printed=r"\sum_{m=0}^K p_m (\exp(m \ln \beta))^c = \exp(c \ln \alpha)",
    corrected=r"\left(\sum_{m=0}^K p_m \exp(m \ln \beta)\right)^c = \exp(c \ln \alpha)",
    let=r"\alpha = \sum_{m=0}^K p_m \exp(m \ln \beta)",
    assume=[r"\beta > 0", "p_m > 0", r"\sum_{m=0}^K p_m = 1", r"c \in \mathbb{Z}", r"c \ge 1"],
    note=r"The line before those, where $M_N$ is $m$ with chance $p_m$. It has the power inside the mean, as if every slot brought the same number. "
    r"Two lines earlier, $L_N^Z$ must be read as a sum of $Z$ lengths.",
)
(work,), (switchover,) = cumulant_functions(
    solved(ring([{"arrivals": "bernoulli(p)", "service": "det(b)", "switchover": "det(w)"}]))
)
paper.check(
    "3.5 on the ring",
    r"\sum_{y=0}^c \binom{c}{y} p^y (1-p)^{c-y} \exp(s (b y + w)) = \exp(c \hat{\alpha}(s)) \exp(\hat{\omega}(s))",
    let={r"\hat{\alpha}(s)": work, r"\hat{\omega}(s)": switchover},
    assume=["0 < p < 1", r"c \ge 0"],
    note="The sum itself, for Bernoulli arrivals of length $b$ and a switchover $w$.",
)
paper.check(
    "3.6",
    r"\sum_{t=0}^K \exp(s t) q_t \exp((d + t) G) = \sum_{t=0}^K \exp((s + G) t) q_t \exp(d G) = \exp(c \hat{\alpha}(s + G)) \omega(s + G) \exp(d G)",
    follows_from=r"\sum_{t=0}^K \exp((s + G) t) q_t = \exp(c \hat{\alpha}(s + G)) \omega(s + G)",
    note=r"The sum over $t = t_{N-1}$, by 3.5, where $G$ is $\hat{\alpha}_N(s_N)$ and $d$ is $c_N - t_{N-1}$. The other factors do not change.",
)
with paper.scope():
    paper.let(r"F_n(\vec{s}) = \sum_{k=1}^n G_k(\vec{s})", r"H_n(\vec{s}) = \sum_{k=n+1}^N G_k(\vec{s})")
    paper.check(
        "3.7",
        r"\prod_{n=1}^N \exp\left(\left(\sum_{j=n}^N u_j\right) G_n(\vec{s})\right) = \prod_{n=1}^N \exp(u_n F_n(\vec{s})) = \exp\left(\sum_{n=1}^N u_n F_n(\vec{s})\right)",
        note=r"Each side is also multiplied by $\prod_n \omega_n(s_n + H_n(\vec{s}))$.",
    )
    paper.given("3.7a", r"G_n(\vec{s}) = \hat{\alpha}_n(s_n + H_n(\vec{s}))")
    paper.given("3.7b", r"H_n(\vec{s}) = \sum_{k=n+1}^N G_k(\vec{s}), \quad H_N(\vec{s}) = 0")
    paper.check(
        "3.7c",
        r"F_n(\vec{s}) = \sum_{k=1}^n G_k(\vec{s}) = F_N(\vec{s}) - H_n(\vec{s})",
        assume=r"1 \le n \le N",
    )
paper.check(
    "3.8",
    r"P(\vec{s}) = \left[\prod_{n=1}^N \omega_n(s_n + H_n(\vec{s}))\right] P(\vec{F}(\vec{s}))",
    follows_from=[
        r"P(\vec{s}) = \sum_{u=1}^K p_u \exp\left(\sum_{n=1}^N x_{un} F_n(\vec{s})\right) \prod_{n=1}^N \omega_n(s_n + H_n(\vec{s}))",
        r"P(\vec{F}(\vec{s})) = \sum_{u=1}^K p_u \exp\left(\sum_{n=1}^N x_{un} F_n(\vec{s})\right)",
    ],
    note="By 3.7 in 3.2, and the meaning of $P$.",
)
paper.check(
    "3.8 on the ring",
    r"x_n = s_n + \sum_{k=n+1}^N G_k = y_n, \quad z_n = \sum_{k=1}^n G_k",
    cases={f"N = {size}": arguments(size) for size in (1, 2, 3, 4)},
    regenerated=solved(symbolic(3)).step("functional-equation"),
    note=r"$x_n$, $y_n$ and $z_n$ are the arguments of $\hat{\alpha}_n$, of $\hat{\omega}_n$ and of $\hat{P}$ in the equation that derive builds, shown for three stations.",
)
paper.check(
    "3.9",
    r"\ln\left[\left(\prod_{n=1}^N \omega_n(s_n + H_n(\vec{s}))\right) P(\vec{F}(\vec{s}))\right] = \sum_{n=1}^N \hat{\omega}_n(s_n + H_n(\vec{s})) + \hat{P}(\vec{F}(\vec{s}))",
    let=[r"P(x) = \exp(\hat{P}(x))", r"\omega_n(x) = \exp(\hat{\omega}_n(x))"],
    note=r"The left side is $\hat{P}(\vec{s})$, by 3.8.",
)
