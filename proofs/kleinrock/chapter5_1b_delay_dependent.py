"""Section 5.1: delay-dependent priorities, without and with preemption."""

from itertools import combinations, pairwise

import sympy as sp

import derive

from .disciplines import A_CLASS, FACTOR, LOADS, RISING, on_the_model, ranked

paper = derive.Paper()


def chains(count: int) -> dict[int, sp.Expr]:
    """For each p, the sum over 0 < i_1 < ... < i_j < p of the products of F in 5.13."""
    factor = sp.IndexedBase("F")
    return {
        p: sum(
            (
                sp.Mul(*(factor[pair] for pair in pairwise((*chain, p))))
                for size in range(1, p)
                for chain in combinations(range(1, p), size)
            ),
            sp.S.Zero,
        )
        for p in range(1, count + 1)
    }


def coefficients(count: int) -> dict[int, sp.Expr]:
    """What multiplies W_p when the model's equation for it is brought to one side."""
    equations = ranked(count, sloped=True).step("tagged").formulas[::-1]
    return {p: (each.lhs - each.rhs).diff(each.lhs) for p, each in enumerate(equations, start=1)}


paper.assume(*A_CLASS, *LOADS, r"\sum_{i=1}^P \rho_i < 1", RISING)
paper.let(r"\rho = \sum_{i=1}^P \rho_i")
paper.note("With delay-dependent priorities and three classes, the model's equations are these.")
paper.derivation(ranked(3, sloped=True), "tagged")
RECURSION = r"W_p = \frac{\frac{W_0}{1-\rho} - \sum_{i=1}^{p-1} \rho_i W_i \left( 1 - \frac{b_i}{b_p} \right)}{1 - \sum_{i=p+1}^p \rho_i \left( 1 - \frac{b_p}{b_i} \right)}"
paper.erratum(
    "5.12",
    printed=RECURSION,
    corrected=RECURSION.replace("p+1}^p", "p+1}^P"),
    cases=on_the_model(sloped=True),
    note="As transcribed, the sum in the denominator is empty.",
)

D = r"D_p = 1 - \sum_{i=p+1}^p \rho_i \left( 1 - \frac{b_p}{b_i} \right)"
paper.garbled(
    "5.13",
    r"W_p = \frac{W_0}{1-\rho} \left( \frac{1}{D_p} \right) \left[ 1 + \sum_{j=1}^{p-1} \sum_{0 < i_1 < i_2 < \dots < i_j < p} F_{i_1}^{(i_2)} F_{i_2}^{(i_3)} \dots F_{i_j}^{(p)} \right]",
    why="the print is sound, but a sum over a varying number of indices is beyond the reader",
)
paper.check(
    "5.13 written out",
    r"W_p = \frac{W_0}{1-\rho} \left( \frac{1}{D_p} \right) \left[ 1 + S_p \right]",
    let=[{"D_i": coefficients(3)}, FACTOR.replace("F_k^{(n)}", "F_{k,n}"), {"S_i": chains(3)}],
    cases=on_the_model(sloped=True),
    note="Here $S_p$ is the double sum, term by term, with 5.15 and the corrected 5.14.",
)
paper.erratum(
    "5.14",
    printed=D,
    corrected=D.replace("p+1}^p", "p+1}^P"),
    cases={"P = 3": {"P": 3, "D_i": coefficients(3)}},
    note="The left side is the coefficient of $W_p$ in the model's equation, as 5.13 needs.",
)
paper.given("5.15", FACTOR)
paper.check(
    "5.16",
    r"W_p = \frac{\frac{W_0}{1-\rho} + \sum_{i=p+1}^P \frac{\rho_i}{\mu_p} \left(1 - \frac{b_p}{b_i}\right) - \sum_{i=1}^{p-1} \frac{\rho_i}{\mu_i} \left(1 - \frac{b_i}{b_p}\right) - \sum_{i=1}^{p-1} \rho_i W_i \left(1 - \frac{b_i}{b_p}\right)}{1 - \sum_{i=p+1}^P \rho_i \left(1 - \frac{b_p}{b_i}\right)}",
    cases=on_the_model(sloped=True, preemptive=True),
    note="Sections C.4 and C.5 prove 5.12 as corrected, 5.13 and 5.16 for every $P$.",
)
