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
paper.note(
    r"Let $f(r)$ be the product in $Q$, and $g(r) = r^{N+1}$. Where $f$ has its last zero it is below $g$, so a root lies between there and $\rho$ if $f(\rho) \ge g(\rho)$."
)
paper.assume(r"N \ge 1")
paper.check(
    "Lemma A.2",
    r"\prod_{i=1}^N (1 - x_i) \ge 1 - \sum_{i=1}^N x_i",
    assume="0 < x_i < 1",
    note=r"This is $f(\rho)/\rho^N \ge \rho$, with $x_i = \rho_i (1 - \rho)/\rho$. It needs no series.",
)
with paper.scope():
    paper.let(r"\rho = \sum_{k=1}^N \rho_k", r"x_i = \rho_i \frac{1-\rho}{\rho}")
    paper.assume(r"\rho_i > 0")
    paper.check(
        "Lemma A.2 substitution",
        r"\frac{(1+\rho_i)\rho - \rho_i}{\rho} = 1 - x_i, \quad 1 - \sum_{i=1}^N x_i = \rho",
    )
paper.check("Lemma A.2 on the ring", r"r_{\max} < \rho", cases=LOADS)
paper.assume(r"\rho_i > 0", "R > 0")
paper.check(
    "Lemma A.3",
    r"((1+\rho_i) R \cos\theta - \rho_i)^2 + ((1+\rho_i) R \sin\theta)^2 = ((1+\rho_i)R - \rho_i)^2 + 2(1+\rho_i)\rho_i R(1 - \cos\theta) \ge ((1+\rho_i)R - \rho_i)^2",
    note=r"The squared modulus of a factor of $f$, on a circle of radius $R$. So $|f| \ge f(R) > |g|$ there, for $r_{\max} < R < 1$, and Rouché's theorem, taken on trust, puts all $N$ roots inside.",
)
paper.check(
    "Lemma A.3 on the axis",
    r"\prod_{i=1}^N [(1+\rho_i)^2 y^2 + \rho_i^2] > y^{2N} > y^{2N+2}",
    assume="0 < y < 1",
    note="Squared. This keeps the roots in the right half-plane.",
)
paper.check(
    "Lemma A.3 on the ring",
    r"x = r_{\max}",
    cases=LOADS,
    tolerance=1e-7,
    note="$x$ is the largest modulus among all the roots.",
)
