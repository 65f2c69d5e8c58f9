"""Sections 3.2 to 3.4: the moment equations, and that each has one solution."""

from functools import cache

import sympy as sp

import derive

from .notation import H_BY_A, STABLE, A, F, H
from .rings import Names, cumulant_functions, only, shared_out, solved, uneven, worked

paper = derive.Paper()
TERMS = 40


@cache
def differentiated(size: int) -> Names:
    """The thesis's A, b and B, by differentiating 3.7a to 3.7c, beside the moments that derive finds."""
    loads = shared_out("1/2", size)
    names, s, variables = worked(loads), sp.Symbol("s"), sp.symbols(f"s:{size}")
    works, _ = cumulant_functions(solved(uneven(loads)))
    inputs: list[sp.Poly] = []
    outputs: list[sp.Poly] = []
    for variable, load, work in reversed(list(zip(variables, loads, works, strict=True))):
        inputs.insert(0, sp.Poly(variable + sum(outputs), *variables))
        outputs.insert(0, inputs[0] * load + inputs[0] ** 2 * (work.diff(s, 2).subs(s, 0) / 2))
    totals = [sum(outputs[: n + 1]) for n in range(size)]

    def slopes(functions: list[sp.Poly]) -> sp.Matrix:
        return sp.ImmutableMatrix([[f.coeff_monomial(x) for f in functions] for x in variables])

    def curvature(weights: list[sp.Expr], functions: list[sp.Poly]) -> sp.Matrix:
        total: sp.Poly = sum(f * weight for weight, f in zip(weights, functions, strict=True))
        return sp.ImmutableMatrix([[total.diff(x).coeff_monomial(y) for y in variables] for x in variables])

    spread = slopes(inputs) * sp.diag(*names[r"\text{var } W_i"]) * slopes(inputs).T
    return {
        "A": slopes(totals),
        r"\vec{b}": slopes(inputs) * sp.ImmutableMatrix(names["EW_i"]),
        "B": curvature(names["v_i"], totals) + spread + curvature(names["EW_i"], inputs),
        r"\vec{v}": sp.ImmutableMatrix(names["v_i"]),
        "V": sp.ImmutableMatrix(size, size, lambda i, j: names["v_{ij}"][i + 1, j + 1]),
    }


def entries(size: int) -> Names:
    names = differentiated(size)
    by_entry = {"F_{k,i}": names["A"].T.tolist(), "b_{ij}": names["B"].tolist()}
    return only(worked(shared_out("1/2", size)), "v_{ij}") | by_entry


def series(size: int) -> Names:
    names = differentiated(size)
    power, means, covariances = sp.ImmutableMatrix.eye(size), 0 * names[r"\vec{b}"], 0 * names["B"]
    for _ in range(TERMS):
        means, covariances = means + power * names[r"\vec{b}"], covariances + power * names["B"] * power.T
        power = (power * names["A"]).evalf(20)
    return {r"\vec{v}": names[r"\vec{v}"], "V": names["V"], r"\vec{x}": means, "X": covariances}


paper.section("3.2", "Moments")
paper.note(
    r"$v_i$ and $v_{ij}$ are the first and second derivatives of $\hat{P}$: the means and covariances of the terminal times."
)
paper.check(
    "3.10",
    r"v_1 = \sum_{j=1}^N v_j F_{j,1} + \sum_{j=1}^N EW_j (I(j=1) + H_{j,1})",
    let=[
        H,
        A,
        F,
        "EW_i = w_i",
        r"EC = \frac{\sum_{k=1}^N w_k}{1 - \sum_{k=1}^N \rho_k}",
        r"v_i = \rho_i EC + EW_i",
    ],
    assume=[r"N \ge 1", STABLE],
    note=r"With the means of Lemma 4.1; $EW_j$ is $\hat{\omega}_j'$. It is printed for $s_1$ alone, and 3.12 has it for every index.",
)
paper.check(
    "3.11",
    r"v_{ij} = \sum_{k=1}^N \sum_{\ell=1}^N v_{k\ell} F_{k,i} F_{\ell,j} + b_{ij}",
    cases={f"N = {size}": entries(size) for size in (2, 3)},
    note="The sums with second derivatives of $F$, $H$ and $\\hat{\\omega}$ are $b_{ij}$, found by differentiating 3.7a to 3.7c as printed. The covariances are derive's.",
)
RINGS = {f"N = {size}": differentiated(size) for size in (2, 3, 4)}
paper.check("3.12", r"\vec{v} = A\vec{v} + \vec{b}", cases=RINGS)
paper.check(
    "3.12 for every N",
    r"v_i = \sum_{j=1}^N F_{j,i} v_j + \sum_{j=1}^N EW_j (I(j=i) + H_{j,i})",
    let=[
        A,
        H_BY_A,
        F,
        "EW_i = w_i",
        r"EC = \frac{\sum_{k=1}^N w_k}{1 - \sum_{k=1}^N \rho_k}",
        r"v_i = \rho_i EC + EW_i",
    ],
    assume=[r"1 \le i \le N", r"\rho_i > 0", STABLE],
    note="The means of Lemma 4.1 solve it.",
)
paper.check("3.13", "V = AVA^T + B", cases=RINGS)

paper.section("3.4", "Existence and uniqueness")
paper.check(
    "Theorem 3.1",
    r"\vec{v} = \vec{x}, \quad V = X",
    cases={f"N = {size}": series(size) for size in (2, 3)},
    tolerance=1e-8,
    note=rf"$\vec{{x}}$ and $X$ are the first {TERMS} terms of $\sum_k A^k \vec{{b}}$ and of $\sum_k A^k B (A^k)^T$, at a load of 1/2.",
)
paper.check(
    "Theorem 3.1 by substitution",
    r"\sum_{k=0}^{K+1} x_{ki} = \sum_{j=1}^N a_{ij} \sum_{k=0}^K x_{kj} + x_{0i}",
    follows_from=r"x_{k+1,i} = \sum_{j=1}^N a_{ij} x_{kj}",
    assume=[r"N \ge 1", r"K \ge 0"],
    note=r"With $x_{ki}$ an entry of $A^k \vec{b}$: if the series converges, its sum solves 3.12. So does the other solve 3.13, which is linear in $V$.",
)
paper.given(
    "3.14",
    r"A = \Gamma \Lambda \Gamma^{-1}",
    note="A hypothesis: a ring's matrix may have a repeated root. The theorem needs only that the roots are inside the unit circle.",
)
paper.assume(r"N \ge 1")
with paper.scope():
    paper.note(
        r"Entry by entry, with $g_{ij}$ for $\Gamma$, $y_j$ for $\Gamma^{-1} \vec{b}$ and $c_{ij}$ for $C$. The series are cut after $K$ terms, for every $K$."
    )
    paper.assume(r"K \ge 0")
    paper.check(
        "3.15",
        r"\sum_{k=0}^K \sum_{j=1}^N g_{ij} \lambda_j^k y_j = \sum_{j=1}^N g_{ij} \left(\sum_{k=0}^K \lambda_j^k\right) y_j",
        assume=r"\lambda_j \ne 0",
    )
    paper.check(
        "3.16",
        r"\sum_{k=0}^K \sum_{m=1}^N g_{im} \lambda_m^k c_{mn} \lambda_n^k g_{jn} = \sum_{m=1}^N g_{im} \left(\sum_{k=0}^K \lambda_m^k c_{mn} \lambda_n^k\right) g_{jn}",
        note="For each $n$. Entry $(i, j)$ is the sum of these.",
        assume=r"\lambda_j \ne 0",
    )
paper.check(
    "3.16 converges",
    r"\sum_{k=0}^\infty c x^k y^k = \frac{c}{1 - x y}",
    assume=["-1 < x < 1", "-1 < y < 1"],
    note="For two real roots $x$ and $y$.",
)
paper.given("3.17", r"\vec{v} = A\vec{v} + \vec{b}")
paper.given("3.18", r"\vec{u} = A\vec{u} + \vec{b}")
paper.check(
    "3.19",
    r"v_i - u_i = \sum_{j=1}^N a_{ij} (v_j - u_j)",
    follows_from=[r"v_i = \sum_{j=1}^N a_{ij} v_j + b_i", r"u_i = \sum_{j=1}^N a_{ij} u_j + b_i"],
)
paper.check(
    "3.20",
    r"\sum_{m=1}^N p_{im} x_m = \sum_{j=1}^N \left(\sum_{m=1}^N p_{im} a_{mj}\right) (v_j - u_j)",
    let=r"x_m = \sum_{j=1}^N a_{mj} (v_j - u_j)",
    note=r"Here $p_{im}$ is an entry of $A^k$, and $x_m$ is $v_m - u_m$ by 3.19. The vector $A^k (\vec{v} - \vec{u})$ is the same for $k + 1$ as for $k$, and so is $\vec{v} - \vec{u}$.",
)
