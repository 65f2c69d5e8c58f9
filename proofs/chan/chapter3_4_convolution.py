"""Section 3.3.3, third part: convolution, and the statistics that follow."""

from typing import Any

import sympy as sp

import derive

from .nets import (
    DEMANDS,
    UNITS,
    Vector,
    at_each_population,
    balanced,
    capacity_function,
    code,
    constants,
    model,
)

paper = derive.Paper()
QUEUES = (r"N \in \mathbb{Z}", r"N \ge 1")
FIXED_RATE, INFINITE_SERVER = ({"C_n(x)": capacity_function("x", servers=servers)} for servers in (1, "inf"))

paper.section("", "Convolution")
paper.given(
    "3.26",
    r"c_n(\vec{x}_n \cdot \vec{z}) = \sum_{\vec{i} \geq 0} c_n(\vec{i}) \prod_{w=1}^W z_w^{i_w}",
    note=r"Here $\vec{x}_n$ stands for the $\vec{r}_n$ of 3.25 and 3.27.",
)
r1, r2, z1, z2 = sp.symbols("r_1 r_2 z_1 z_2")


def coefficient(first: int, second: int) -> dict[str, Any]:
    """Of a queue with two servers, by differentiating its capacity function."""
    series = capacity_function("x", servers=2).subs("x", r1 * z1 + r2 * z2).diff(z1, first, z2, second)
    value = series.subs({z1: 0, z2: 0}) / sp.factorial(first) / sp.factorial(second)
    return {"W": 2, r"\vec{i}": first + second, "i_w": [first, second], "c_n(x)": value}


paper.check(
    "3.27",
    r"c_n(\vec{i}) = a_n(|\vec{i}|) |\vec{i}|! \prod_{w=1}^W \frac{r_{n,w}^{i_w}}{i_w!}",
    let=[r"a_n(k) = 1 / \prod_{j=1}^k \min(j, 2)", "r_{n,w} = r_w"],
    cases={f"two servers, at {index}": coefficient(*index) for index in ((1, 0), (2, 1), (2, 3))},
)


def one_chain(population: int) -> dict[str, Any]:
    network = {
        "model": "closed-network",
        "station": [{}, {"servers": 2}, {"servers": "inf"}],
        "chain": [{"name": "c", "population": population, "demand": {n: f"r_{n}" for n in (1, 2, 3)}}],
    }
    return {
        r"\vec{i}": population,
        "g(x)": derive.solve(network, {"method": "mva"}, measures="normalising_constant")[
            "normalising_constant"
        ],
    }


paper.check(
    "3.28",
    r"g(\vec{i}) = \sum_{j=0}^{\vec{i}} \sum_{k=0}^{\vec{i} - j} c_{1,j} c_{2,k} c_{3,\vec{i} - j - k}",
    let=[r"c_{1,k} = r_1^k", r"c_{2,k} = r_2^k / \prod_{j=1}^k \min(j, 2)", r"c_{3,k} = r_3^k / k!"],
    assume=["r_1 > 0", "r_2 > 0", "r_3 > 0"],
    cases={f"population {count}": one_chain(count) for count in (1, 2, 4)},
    note="The convolution $c_1 * c_2 * c_3$ written out, for one, two and unlimited servers. The left side comes from mean value analysis.",
)
paper.check(
    "3.29",
    r"G_{(n)}(\vec{z}) = \frac{1}{1-r_n \vec{z}} G_{(n-1)}(\vec{z})",
    assume=r"0 < r_n \vec{z} < 1",
    let=[FIXED_RATE, r"G_{(n)}(\vec{z}) = C_n(r_n \vec{z}) G_{(n-1)}(\vec{z})"],
)


def vectors(populations: Vector, queue: int) -> dict[str, Any]:
    demands = {(queue, w): DEMANDS[queue][w - 1] for w in (1, 2)}
    return {
        "W": 2,
        "n": queue,
        r"\vec{u}_w": UNITS,
        r"\vec{e}_w": UNITS,
        "r_{n,w}": demands,
        r"\vec{H}": code(populations),
        r"\vec{h}": code(populations),
        r"\vec{i}": code(populations),
    }


paper.note(
    "From here on, the sample network has three queues and two chains, of which the first does not visit queue 3."
)
paper.erratum(
    "3.30",
    printed=r"g_{(n)}(\vec{i}) = g_{(n-1)}(\vec{i}) + \sum_{w=1}^W r_{n,w} g_{(n-1)}(\vec{i} - \vec{e}_w)",
    corrected=r"g_{(n)}(\vec{i}) = g_{(n-1)}(\vec{i}) + \sum_{w=1}^W r_{n,w} g_{(n)}(\vec{i} - \vec{e}_w)",
    let="g_{(n)}(x) = A_{n,x}",
    cases=at_each_population(
        lambda at: {
            **vectors(at, 2),
            "A_{n,x}": {(n, x): g for n in (1, 2) for x, g in constants(at, (1, 2)[:n]).items()},
        }
    ),
    note=r"The sum must use the new constants. As it stands it multiplies by $1 + r_n \vec{z}$, where 3.29 divides by $1 - r_n \vec{z}$.",
)
POPULATION = (r"H \in \mathbb{Z}", r"H \ge 0", "r > 0")
paper.check(
    "3.30 for one chain",
    r"g(H + 1) = f_{H+1} + r\, g(H)",
    assume=POPULATION,
    let=r"g(H) = \sum_{k=0}^H r^{H-k} f_k",
    note="The correction, from 3.28, at every population and for any constants $f$ of the other queues.",
)
paper.check(
    "3.30 infinite servers",
    r"\prod_{n=1}^N \exp(\vec{r}_n \cdot \vec{z}) = \exp(\vec{z} \cdot \sum_{n=1}^N \vec{r}_n)",
    assume=QUEUES,
    note="So all such queues act as one.",
)
solution = derive.solve(
    model((2, 1), servers={2: 2}), {"method": "convolution"}, measures="normalising_constant"
)
fixed_rate, load_dependent = solution.algorithms
paper.listing(
    fixed_rate,
    "The corrected recursion, typeset from the code that derive runs. The vectors $n$ are in order, and chains$_n$ are those with a customer:",
)
paper.listing(
    load_dependent,
    r"And for a queue whose speed with $k + 1$ present is $\mu_k$. It needs no $\theta_n$, whose terms may differ in sign:",
)

paper.section("", "Queue statistics")
paper.check(
    "3.33",
    r"\Lambda_n^*(\vec{z}) = (\vec{\lambda}_n \cdot \vec{z}) \cdot G^*(\vec{z})",
    let=r"\lambda_n^{(0)} = 0",
    follows_from=r"\Lambda_n^*(\vec{z}) = (\lambda_n^{(0)} + \vec{\lambda}_n \cdot \vec{z}) G^*(\vec{z})",
    note=r"Table 3.9 with no open chain. So $\vec{\lambda}_n$ ends at $\lambda_{nW}$, where the next line as transcribed has $\lambda_{nN}$.",
)
TWO_SERVERS, NO_WAITING = {2: 2}, {2: "inf"}
paper.check(
    "3.34",
    r"\lambda_n^*(\vec{H}) = \frac{\sum_{w=1}^W \lambda_{nw} g(\vec{H} - \vec{u}_w)}{g(\vec{H})}",
    let=["g(x) = A_x", {r"\lambda_{nw}": {(2, 1): 1, (2, 2): 1}}],
    cases=at_each_population(
        lambda at: {
            **vectors(at, 2),
            "A_x": constants(at, servers=TWO_SERVERS),
            r"\lambda_n^*(x)": balanced(at, "throughput.2", TWO_SERVERS),
        }
    ),
    note="At a queue with two servers, which each chain visits once a cycle.",
)
paper.check(
    "3.34 for one chain",
    r"\sum_{k=1}^{H+1} \mu_k a_k r^k f_{H+1-k} = r\, g(H)",
    assume=[*POPULATION, "a_k > 0"],
    let=[r"\mu_k = a_{k-1}/a_k", r"g(H) = \sum_{k=0}^H a_k r^k f_{H-k}"],
    note="The mean work rate of any queue, at every population, before it is divided by $g(H + 1)$.",
)
CLOSED_MEAN = r"Q_n^*(\vec{z}) = (\vec{r}_n \cdot \vec{z}) C_n'(\vec{r}_n \cdot \vec{z}) G_{(n-)}^*(\vec{z})"
WHOLE = r"G^*(\vec{z}) = C_n(\vec{r}_n \cdot \vec{z}) G_{(n-)}^*(\vec{z})"
paper.check(
    "3.35",
    r"Q_n^*(\vec{z}) = (\vec{r}_n \cdot \vec{z}) G_{(n+)}^*(\vec{z})",
    assume=r"0 < \vec{r}_n \cdot \vec{z} < 1",
    let=[FIXED_RATE, CLOSED_MEAN, WHOLE, r"G_{(n+)}^*(\vec{z}) = C_n(\vec{r}_n \cdot \vec{z}) G^*(\vec{z})"],
)
paper.check(
    "3.36",
    r"q_n(\vec{H}) = \frac{\sum_{w=1}^W r_{nw} g_{(n+)}(\vec{H} - \vec{u}_w)}{g(\vec{H})}",
    let=["g(x) = A_x", "g_{(n+)}(x) = B_x"],
    cases=at_each_population(
        lambda at: {
            **vectors(at, 2),
            "A_x": constants(at),
            "B_x": constants(at, (1, 2, 3, 2)),
            "q_n(x)": balanced(at, "mean_number.2"),
        }
    ),
)
paper.check(
    "3.37 generating function",
    r"Q_n^*(\vec{z}) = (\vec{r}_n \cdot \vec{z}) G^*(\vec{z})",
    let=[INFINITE_SERVER, CLOSED_MEAN, WHOLE],
)
paper.check(
    "3.37",
    r"q_n(\vec{h}) = \frac{\sum_{w=1}^W r_{nw} g(\vec{h} - \vec{u}_w)}{g(\vec{h})}",
    let="g(x) = A_x",
    cases=at_each_population(
        lambda at: {
            **vectors(at, 2),
            "A_x": constants(at, servers=NO_WAITING),
            "q_n(x)": balanced(at, "mean_number.2", NO_WAITING),
        }
    ),
)
paper.check(
    "3.37 for one chain",
    r"\sum_{k=1}^{H+1} k \frac{r^k}{k!} f_{H+1-k} = r\, g(H)",
    assume=POPULATION,
    let=r"g(H) = \sum_{k=0}^H \frac{r^k}{k!} f_{H-k}",
)
