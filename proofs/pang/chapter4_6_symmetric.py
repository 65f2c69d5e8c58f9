"""Section 4.7: stations that are all alike."""

from typing import Any

import derive

from .rings import only, ring, worked_out

paper = derive.Paper()
alike = derive.solve(
    "token-ring",
    {"rate": "r", "service": "moments(1, q/r)", "switchover": "det(w)"},
    measures=["var_cycle", "mean_cycle"],
)
VARIANCE: list[Any] = [{"y": alike["var_cycle"], "z": alike["mean_cycle"]}, "d = y/z"]

paper.section("4.7", "The symmetric case")
paper.note(
    r"Every $\rho_i$ is $r$ and every $t_i$ is $q$. A covariance then depends only on the lag: $\tilde{v}_{ij}$ is $x_{j-i}$."
)
paper.let(r"\rho_i = r", "t_i = q", r"\rho = N r", "t = N q")
paper.assume("r > 0", "q > 0", r"N \in \mathbb{Z}", r"N \ge 1", "N r < 1", "w > 0")
OFFSET = r"\frac{1}{1+\rho_i} \frac{t_i}{\rho_i}"
FORMULA = rf"\tilde{{v}}_{{ij}} = \frac{{t}}{{(1+\rho_i)(1-\rho)}} + {OFFSET} I(i \neq j)"
BY_LAG = rf"\tilde{{v}}_{{ij}} = \begin{{cases}} d & i = j \\ d + {OFFSET} & i \ne j \end{{cases}}"
paper.check(
    "4.50",
    FORMULA,
    let=[*VARIANCE, BY_LAG],
    note="With derive's cycle variance for any $N$ on the diagonal, and 4.53 off it.",
)
three = worked_out(ring([{"rate": "1/5", "service": "det(1)", "switchover": "exp(2)"}] * 3))
THREE = {"N = 3": only(three, r"\tilde{v}_{ij}") | {"r": three[r"\rho_i"][0], "q": three["t_i"][0]}}
paper.check("Lemma 4.6", FORMULA, cases=THREE, note="On the ring.")
with paper.scope():
    paper.let(r"\tilde{v}_{ij} = x_{j-i}")
    NEXT = (
        r"x_1 = \frac{1}{2} \left[\frac{1+2r}{1+r} x_0 + \frac{1}{1+r} x_0\right] + \frac{1}{1+r} \frac{q}{r}"
    )
    SECOND = r"x_2 = \frac{1+2r}{1+r} x_1 - x_0 + \frac{1}{1+r} x_1 - \frac{1}{1+r} \frac{q}{r}"
    paper.check(
        "4.51",
        rf"\tilde{{v}}_{{12}} = \tilde{{v}}_{{23}} = \tilde{{v}}_{{N-1,N}} = \tilde{{v}}_{{ii}} + {OFFSET}",
        follows_from=NEXT,
        note="From 4.49b.",
    )
    paper.check(
        "4.52",
        rf"\tilde{{v}}_{{13}} = \tilde{{v}}_{{24}} = \tilde{{v}}_{{N-2,N}} = \tilde{{v}}_{{ii}} + {OFFSET}",
        follows_from=[NEXT, SECOND],
        note="From 4.49a.",
    )
paper.check(
    "4.53",
    rf"\tilde{{v}}_{{ij}} = \tilde{{v}}_{{ii}} + {OFFSET}",
    assume=r"i \ne j",
    cases=THREE,
    note="On the ring.",
)
paper.check(
    "4.53 for every N",
    rf"\frac{{1+2r}}{{1+r}} \tilde{{v}}_{{ij}} - \tilde{{v}}_{{i+1j}} + \frac{{1}}{{1+r}} \tilde{{v}}_{{i+1j+1}} - {OFFSET} I(j=i+1) = \tilde{{v}}_{{ii}} + {OFFSET}",
    let=BY_LAG,
    assume="i < j",
    note=r"The left side is $\tilde{v}_{i,j+1}$, by 4.49a. So if 4.53 holds at all shorter lags, it holds at the next.",
)
paper.check(
    "4.54",
    r"\tilde{v}_{11} = \frac{t}{(1+\rho_1)(1-\rho)}",
    let=[*VARIANCE, BY_LAG],
    note="On the ring, for any $N$.",
)
paper.erratum(
    "4.54 working",
    printed=r"\tilde{v}_{11} = N(\rho_1 \tilde{v}_{11} + t_1) + N(N-1)\rho_1 \left(\tilde{v}_{11} + \frac{1}{1+\rho_1} \frac{t_1}{\rho_1} \right) = \rho_1^2 \tilde{v}_{11} + \frac{1+\rho_1}{1+\rho_1} t_1",
    corrected=r"\tilde{v}_{11} = N(\rho_1^2 \tilde{v}_{11} + t_1) + N(N-1)\rho_1^2 \left(\tilde{v}_{11} + \frac{1}{1+\rho_1} \frac{t_1}{\rho_1} \right) = \rho^2 \tilde{v}_{11} + \frac{1+\rho}{1+\rho_1} t",
    let=[*VARIANCE, BY_LAG],
    note="The two lines before the result lose two squares, and put one station's figures for the ring's.",
)
