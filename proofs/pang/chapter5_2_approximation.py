"""Sections 5.3 and 5.4: the approximation."""

import derive

from .notation import CYCLE, TOTALS
from .rings import Names, each, only, shared_out, solved, symbolic, waiting, worked

paper = derive.Paper()
paper.let(CYCLE, *TOTALS[:2])
paper.assume(r"N \ge 1", r"\rho_i > 0", "t_i > 0", "c > 0")


def at_loads(*loads: str) -> dict[str, Names]:
    return {
        f"load {load}": only(waiting(load, switchover="det({})"), r"\rho_i", "t_i", r"\tilde{v}_{ii}")
        for load in loads
    }


def covariances_at(*loads: str) -> dict[str, Names]:
    return {
        f"load {load}": only(worked(shared_out(load)), r"\rho_i", "t_i", r"\tilde{v}_{ij}") for load in loads
    }


paper.section("5.3", "An approximation for the variances")
paper.note(
    r"Errors are measured on a ring of four stations whose loads are as 1:4:2:3. As before, $\check{x}$ is $CS(x)$."
)
paper.check(
    "5.15",
    r"\tilde{v}_{11} = \frac{1}{EC} S",
    let=[
        r"v_{11} = \rho_1^2 S + t_1 EC",
        r"\tilde{v}_{11} = \frac{1}{\rho_1^2} \left(\frac{v_{11}}{EC} - t_1\right)",
    ],
    note=r"From 4.26 and 4.25a, where $S$ is $\vec{1}^T V \vec{1}$.",
)
LOADS = shared_out("1/2")
BOTH = {
    "N = 4": only(worked(LOADS), "EC", r"\rho_i", "v_{ij}", r"\tilde{v}_{ij}")
    | {r"\check{v}_{ij}": worked(LOADS, turns=1)["v_{ij}"]}
}
paper.check(
    "5.16",
    r"\tilde{v}_{22} = \frac{1}{EC} \sum_{i=1}^N \sum_{j=1}^N \check{v}_{ij}",
    cases=BOTH,
    note="On the ring.",
)
paper.check(
    "5.17",
    r"\begin{aligned} \frac{1}{EC} \left(\sum_{k=2}^{N+1} \sum_{m=2}^{N+1} v_{km} - \sum_{k=1}^N \sum_{m=1}^N v_{km}\right) &= \frac{2}{EC} \left[\sum_{j=1}^{N-1} v_{j+1,N+1} - \sum_{j=2}^N v_{1j}\right] \\ "
    r"&= 2\rho_1 \sum_{j=1}^{N-1} \rho_{j+1} [\tilde{v}_{j+1,N+1} - \tilde{v}_{1,j+1}] \end{aligned}",
    let=[r"\tilde{v}_{km} = \frac{v_{km}}{\rho_k \rho_m EC}", "v_{km} = x_{km} + x_{mk}"],
    assume=[r"\rho_{N+1} = \rho_1", "x_{N+1,N+1} = x_{1,1}"],
    note=r"The first side is $\tilde{v}_{22} - \tilde{v}_{11}$. Visit $N + 1$ is station 1's next, so $CS(v_{jN})$ is $v_{j+1,N+1}$.",
)
paper.garbled(
    "5.18",
    r"\tilde{v}_{1j} - \tilde{v}_{i+1j} + \tilde{v}_{i+1j+1} - \frac{t_{j+1}}{\rho_{j+1}} I(j=i+1) \quad i < j \\ \tilde{v}_{ij+1} \approx \left\{ \frac{1}{2} (\tilde{v}_{ii} + \tilde{v}_{i+1i+1}) + \frac{t_i}{\rho_i} \quad i = j \right.",
    why="The two branches of a brace have come apart, and three subscripts i have become 1 or j.",
)
STEP = r"\tilde{v}_{ij} - \tilde{v}_{i+1j} + \tilde{v}_{i+1j+1} - \frac{t_{i+1}}{\rho_{i+1}} I(j=i+1)"
LIGHT = covariances_at("1/100", "1/10")
paper.approximation(
    "5.18 as meant",
    rf"\tilde{{v}}_{{ij+1}} \approx {STEP}",
    within=0.05,
    cases=LIGHT,
    assume=r"1 \le i < j < N",
)
paper.approximation(
    "5.18 on the diagonal",
    r"\tilde{v}_{ii+1} \approx \frac{1}{2} (\tilde{v}_{ii} + \tilde{v}_{i+1i+1}) + \frac{t_i}{\rho_i}",
    within=0.05,
    cases=LIGHT,
)
paper.approximation(
    "5.19",
    r"\tilde{v}_{ij} \approx \frac{1}{2} (\tilde{v}_{ii} + \tilde{v}_{jj}) + \frac{t_i}{\rho_i}",
    within=0.05,
    cases=LIGHT,
    assume="i < j",
)
paper.check(
    "5.19 solves 5.18",
    rf"\tilde{{v}}_{{ij+1}} = {STEP}",
    let=r"\tilde{v}_{ij} = \frac{1}{2} (d_i + d_j) + \frac{t_i}{\rho_i} I(i < j)",
    assume="i < j",
)
paper.check(
    "5.19 on the diagonal",
    r"\tilde{v}_{ii+1} = \frac{1}{2} (\tilde{v}_{ii} + \tilde{v}_{i+1i+1}) + \frac{t_i}{\rho_i}",
    let=r"\tilde{v}_{ij} = \frac{1}{2} (d_i + d_j) + \frac{t_i}{\rho_i} I(i < j)",
    note="It solves the other branch of 5.18 too.",
)
RISE = r"2\rho t \left(\frac{\rho_%s}{\rho} - \frac{t_%s}{t} \right)"
paper.approximation(
    "5.20",
    r"\tilde{v}_{22} - \tilde{v}_{11} \approx " + RISE % (1, 1),
    within=0.2,
    cases=at_loads("1/100", "1/10"),
)
paper.check(
    "5.20 working",
    r"\begin{aligned} & 2\rho_1 \sum_{j=1}^{N-1} \rho_{j+1} \left(\frac{t_{j+1}}{\rho_{j+1}} - \frac{t_1}{\rho_1} \right) = 2\rho_1 \left[\sum_{j=1}^{N-1} t_{j+1} - \frac{t_1}{\rho_1} \sum_{j=1}^{N-1} \rho_{j+1} \right] \\ "
    r"&= 2\rho_1 \left[(t - t_1) - \frac{t_1}{\rho_1} (\rho - \rho_1) \right] = "
    + RISE % (1, 1)
    + r" \end{aligned}",
)
paper.approximation(
    "5.21",
    r"\tilde{v}_{i+1i+1} - \tilde{v}_{ii} \approx " + RISE % ("i", "i"),
    within=0.2,
    cases=at_loads("1/100", "1/10"),
)
paper.check("5.21 closes around the ring", r"\sum_{i=1}^N " + RISE % ("i", "i") + " = 0")
OFFSETS = r"2\rho t \sum_{i=1}^N \sum_{j=1}^{i-1} \rho_i(1+\rho_i) \left(\frac{\rho_j}{\rho} - \frac{t_j}{t} \right)"
ESTIMATE = r"\sum_{i=1}^N \rho_i(1+\rho_i) \left[\tilde{v}_{11} + 2\rho t \sum_{j=1}^{i-1} \left(\frac{\rho_j}{\rho} - \frac{t_j}{t} \right) \right]"
ANY_LOAD = at_loads("1/10", "1/2", "9/10")
paper.approximation(
    "5.22",
    rf"\sum_{{i=1}}^N \rho_i(1+\rho_i) \tilde{{v}}_{{ii}} \approx {ESTIMATE}",
    within=0.01,
    cases=ANY_LOAD,
)
paper.check("5.22 working", rf"{ESTIMATE} = \sum_{{i=1}}^N \rho_i(1+\rho_i) \tilde{{v}}_{{11}} + {OFFSETS}")
FIRST = rf"\left[\frac{{\rho t}}{{1-\rho}} - {OFFSETS} \right] / \sum_{{i=1}}^N \rho_i(1+\rho_i)"
paper.approximation("5.23", rf"\tilde{{v}}_{{11}} \approx {FIRST}", within=0.01, cases=ANY_LOAD)
paper.check(
    "5.23 meets 5.9",
    rf"{ESTIMATE} = \frac{{\rho t}}{{1-\rho}}",
    let=rf"\tilde{{v}}_{{11}} = {FIRST}",
    assume=r"\rho < 1",
)
paper.check(
    "5.23 as derive has it",
    rf"D = \frac{{1}}{{2}} (1+\rho_1) \left({FIRST}\right)",
    cases={
        f"N = {size}": {
            "N": size,
            "D": each(solved(symbolic(size) | {"switchover": "det(0)"}, "approx_wait"), "approx_wait")[0],
        }
        for size in (2, 3)
    },
    assume=r"\rho < 1",
    note="$D$ is the measure approx_wait at the first station, with no switchovers.",
)

paper.section("5.4", "Heavy traffic")
paper.approximation(
    "5.24",
    r"\tilde{v}_{ii} \approx \frac{\rho t}{1-\rho} / \sum_{k=1}^N \rho_k (1+\rho_k)",
    within=0.03,
    cases=at_loads("9/10", "99/100"),
)
with paper.scope():
    alike = derive.solve("token-ring", {"rate": "r", "service": "moments(1, q/r)", "switchover": "det(w)"})
    paper.let({"x": alike["var_cycle"], "y": alike["mean_cycle"]}, "d = x/y", r"\rho_i = r", "t_i = q")
    paper.assume("r > 0", "q > 0", "w > 0", "N r < 1")
    paper.check(
        "5.23 for stations alike",
        f"d = {FIRST}",
        note=r"It is then exact: $d$ is derive's $\tilde{v}_{11}$, for any $N$.",
    )
