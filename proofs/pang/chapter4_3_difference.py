"""Section 4.6: the difference equation for the covariances."""

import derive

from .difference import as_derived, derived, operator
from .notation import CYCLE
from .rings import only, shared_out, worked

paper = derive.Paper()
FOUR = worked(shared_out("1/2"))
paper.let(CYCLE)
paper.assume(r"\rho_k > 0", "c > 0")

paper.section("4.6", "A difference equation for the second moments")
paper.note(
    r"The operator $D_H D_V + \rho_i D_V + \rho_j D_H$ is written out. derive reaches the same equation by another road, for any $N$: it takes the second derivatives one visit at a time."
)
EQUATION = operator("i", "i+1") + r" = -2 \frac{t_i}{\rho_i} I(j=i) + \frac{t_{i+1}}{\rho_{i+1}} I(j=i+1)"
paper.check("4.25", EQUATION, let=as_derived(), assume="i < j", regenerated=derived())
paper.check(
    "4.25 on the diagonal",
    EQUATION,
    let=[as_derived(), "j = i"],
    note="The printed range $i < j$ leaves out the diagonal, where its first term acts.",
)
paper.check(
    "Lemma 4.5",
    EQUATION,
    assume=r"1 \le i \le j < N",
    cases={"N = 4": only(FOUR, r"\rho_i", "t_i", r"\tilde{v}_{ij}")},
    note="On the ring.",
)
paper.garbled(
    "4.25a",
    r"\tilde{v}_{ij} = \begin{cases} \frac{v_{ij}}{\rho_i \rho_j^{EC}} & i \neq j \\ \frac{1}{\rho_i^2} \left(\frac{v_{ii}}{EC} - t_i \right) = \frac{\text{var } C_i}{EC} & i = j \end{cases}",
    why="The factor EC of the first denominator has slipped into an exponent.",
)
paper.check(
    "4.25a as meant",
    r"\frac{1}{\rho_i^2} \left(\frac{v_{ii}}{EC} - t_i \right) = \frac{\text{var } C_i}{EC}",
    cases={"N = 4": only(FOUR, r"\rho_i", "t_i", "EC", "v_{ij}", r"\text{var } C_i")},
    note=r"On the ring. Off the diagonal it is the definition $\tilde{v}_{ij} = v_{ij}/(\rho_i \rho_j EC)$.",
)
