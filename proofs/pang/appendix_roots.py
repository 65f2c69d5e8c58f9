"""The appendix: where the roots lie."""

import sympy as sp

import derive

from .rings import Names, shared_out, uneven

paper = derive.Paper()


def roots(load: str) -> Names:
    solution = derive.solve(uneven(shared_out(load)), measures=["characteristic_polynomial", "largest_root"])
    polynomial = sp.Poly(sp.cancel(solution["characteristic_polynomial"].expr))
    return {
        "x": float(max(map(abs, polynomial.nroots()))),
        r"r_{\max}": solution["largest_root"],
        r"\rho": load,
    }


LOADS = {f"load {load}": roots(load) for load in ("1/10", "1/2", "99/100")}
paper.check(
    "Lemma A.2",
    r"0 < r_{\max} < \rho",
    cases=LOADS,
    note="On the ring of four stations. The next entries show the bound for every $N$.",
)
paper.note(
    r"Let $f(r)$ be the product in $Q$, and $g(r) = r^{N+1}$. Where $f$ has its last zero it is below $g$, so a root lies between there and $\rho$ if $f(\rho) \ge g(\rho)$."
)
paper.assume(r"N \ge 1", r"\rho_i > 0")
with paper.scope():
    paper.let(r"\rho = \sum_{k=1}^N \rho_k")
    paper.check(
        "Lemma A.2 at 1",
        r"\prod_{i=1}^N [(1+\rho_i) - \rho_i] = 1, \quad \sum_{i=1}^N (1 + \rho_i) = \rho + N",
        note="$f(1)$ and $f'(1)$.",
    )
    paper.check(
        "Lemma A.2 substitution",
        r"\frac{(1+\rho_i)\rho - \rho_i}{\rho} = 1 - x_i, \quad 1 - \sum_{i=1}^N x_i = \rho",
        let=r"x_i = \rho_i \frac{1-\rho}{\rho}",
        note=r"Where $x_i = \rho_i (1 - \rho)/\rho$.",
    )
paper.check(
    "Lemma A.2 inequality",
    r"\prod_{i=1}^N (1 - x_i) \ge 1 - \sum_{i=1}^N x_i",
    assume="0 < x_i < 1",
    note=r"This is $f(\rho)/\rho^N \ge \rho$, with no need of the thesis's series. For one station the root is $\rho$ itself.",
)
paper.check(
    "Lemma A.2 series",
    r"\sum_{k=1}^\infty 2 \frac{\delta^k}{k} - \sum_{k=1}^\infty \frac{(1+\rho)^k \delta^k}{k} = -2 \ln(1-\delta) + \ln(1-(1+\rho)\delta)",
    let=r"\delta = 1 - \rho",
    assume=r"0 < \rho < 1",
    note=r"The last step of that series, at $\delta = 1 - \rho$.",
)
paper.check(
    "Lemma A.3",
    r"x = r_{\max}",
    cases=LOADS,
    tolerance=1e-7,
    note="On the ring: $x$ is the largest modulus among all the roots. The next entries are the steps for every $N$.",
)
paper.check(
    "Lemma A.3 on the arc",
    r"\begin{aligned} & ((1+\rho_i) R \cos\theta - \rho_i)^2 + ((1+\rho_i) R \sin\theta)^2 \\ &= ((1+\rho_i)R - \rho_i)^2 + 2(1+\rho_i)\rho_i R(1 - \cos\theta) \ge ((1+\rho_i)R - \rho_i)^2 \end{aligned}",
    assume="R > 0",
    note=r"The squared modulus of a factor of $f$, on a circle of radius $R$. So $|f| \ge f(R) > |g|$ there, for $r_{\max} < R < 1$, and Rouché's theorem, taken on trust, puts all $N$ roots inside.",
)
paper.check(
    "Lemma A.3 on the axis",
    r"\prod_{i=1}^N [(1+\rho_i)^2 y^2 + \rho_i^2] > y^{2N} > y^{2N+2}",
    assume="0 < y < 1",
    note="Squared. This keeps the roots in the right half-plane.",
)
