"""Sections 4.4 and 4.5: the square-root assignment of capacity."""

import derive

from .nets import EQUAL_COSTS, ONE_HOP, POSITIVE, assignment, best_flow_cases, derived_optimum

paper = derive.Paper()
optimum = derived_optimum()
# With the multiplier of the optimum, no other capacity c lowers a channel's part of the Lagrangian.
IS_LEAST = r"\frac{\lambda_i}{c/m_i - \lambda_i} + \alpha d_i c \ge \lambda_i T_i + \alpha d_i C_i"
WHY_LEAST = r"No capacity $c$ gives a channel a smaller part of the Lagrangian. Summed over the channels, no other way of spending the budget gives less delay."
# Any capacities meet IS_LEAST with a multiplier for each channel; only the optimum has one for all.
ONE_MULTIPLIER = r"\frac{\lambda_i T_i^2}{m_i d_i} = \frac{\lambda_k T_k^2}{m_k d_k}"
WHY_ONE = r"The multiplier $\alpha$ is the same for all channels, as summing needs."

paper.section("4.4", "The optimum assignment of capacity")
paper.derivation(
    assignment(),
    "independence",
    "station.1",
    "channel",
    "delay",
    "budget",
    "lagrangian",
    "stationary",
    "rule",
)
with paper.scope():
    paper.assume(*POSITIVE, r"\mu_i > 0", r"C > \sum_{j=1}^N \lambda_j/\mu_j")
    paper.let(r"m_i = 1/\mu_i", EQUAL_COSTS)
    paper.let(r"\lambda = \sum_{i=1}^N \lambda_i", ONE_HOP, optimum)
    paper.check("4.4", r"\sum_{i=1}^N C_i = C", note="The constraint, which the derived capacities meet.")
    paper.check("4.5", r"T = \sum_{i=1}^N \frac{\lambda_i}{\lambda} T_i")
    paper.given("4.6", r"\lambda = \sum_{i=1}^N \lambda_i")
    paper.let(r"\mu = \frac{\lambda}{\sum_{j=1}^N \lambda_j m_j}", r"\rho = \frac{\lambda}{\mu C}")
    paper.check(
        "4.7",
        r"C_i = \frac{\lambda_i}{\mu_i} + C(1-\rho) \frac{\sqrt{\lambda_i/\mu_i}}{\sum_{j=1}^N \sqrt{\lambda_j/\mu_j}}",
    )
    paper.given("4.8", r"C > \sum_{i=1}^N \frac{\lambda_i}{\mu_i}")
    paper.given("4.9", r"\rho = \lambda/\mu C")
    paper.garbled(
        "4.10",
        r"\frac{1}{\mu} = \sum_{i=1}^N \frac{\lambda_i}{\lambda} - \frac{1}{\mu_i}",
        why="a stray minus sign leaves it unclear where the sum ends",
    )
    paper.erratum(
        "4.10 as a difference",
        printed=r"\frac{1}{\mu} = \sum_{i=1}^N \left( \frac{\lambda_i}{\lambda} - \frac{1}{\mu_i} \right)",
        corrected=r"\frac{1}{\mu} = \sum_{i=1}^N \frac{\lambda_i}{\lambda} \frac{1}{\mu_i}",
        note="Against the mean length of all messages, as section 1.5 has it.",
    )
    paper.check(
        "4.11", r"T_i = \frac{\sum_{j=1}^N \sqrt{\frac{\lambda_j}{\mu_j}}}{C(1-\rho)\sqrt{\lambda_i \mu_i}}"
    )
    paper.check(
        "4.12", r"T = \frac{\left( \sum_{i=1}^N \sqrt{\frac{\lambda_i}{\mu_i}} \right)^2}{\lambda C(1-\rho)}"
    )
    paper.check(
        "Theorem 4.3",
        IS_LEAST,
        assume=r"c > \lambda_i m_i",
        let=r"\alpha = \lambda_i T_i^2/m_i",
        note=WHY_LEAST,
    )
    paper.check("Theorem 4.3 multiplier", ONE_MULTIPLIER, assume=r"k \in \mathbb{Z}", note=WHY_ONE)

paper.given("4.13", r"\lambda_i \geq k_i \quad i=1, 2, \dots, N")
paper.given("4.14", r"k_1 \geq k_2 \geq \dots \geq k_N \geq 0")
paper.check(
    "4.15",
    r"\lambda_i = \begin{cases} \lambda - \sum_{j=2}^N k_j & i=1 \\ k_i & i=2, 3, \dots, N \end{cases}",
    assume=[r"i \in \mathbb{Z}", r"1 \le i \le N"],
    cases=best_flow_cases(),
    note="The flows are the best that a search of the model finds.",
)
paper.check(
    "Theorem 4.4",
    r"\sqrt{\lambda_1 + \alpha} + \sqrt{k} \le \sqrt{\lambda_1} + \sqrt{k + \alpha}",
    assume=[r"0 \le k \le \lambda_1", r"\alpha > 0"],
    note=r"By 4.12 the delay grows with the sum of the square roots. Moving a channel's excess $\alpha$ over its floor $k$ to channel 1 never raises that sum.",
)

paper.given("4.16", r"T = \sum_{j, k} \frac{\gamma_{jk}}{\gamma} Z_{jk}")
paper.check(
    "4.17",
    r"T = \sum_{i=1}^N \frac{\lambda_i}{\gamma} T_i",
    assume=[r"N \in \mathbb{Z}", r"N \ge 1", r"M \in \mathbb{Z}", r"M \ge 1", r"\gamma > 0"],
    let=[
        r"Z_j = \sum_{i=1}^N a_{i,j} T_i",
        r"\lambda_i = \sum_{j=1}^M a_{i,j} \gamma_j",
        r"T = \sum_{j=1}^M \frac{\gamma_j}{\gamma} Z_j",
    ],
    note="From 4.16, with the $M$ pairs of nodes numbered by $j$, and $a_{i,j}$ the number of times that route $j$ crosses channel $i$.",
)

paper.assume(*POSITIVE, r"\mu > 0", r"\gamma > 0")
paper.let(r"m_i = 1/\mu", r"\lambda = \sum_{j=1}^N \lambda_j", r"\bar{n} = \lambda/\gamma")
with paper.scope():
    paper.assume(r"\mu C > \sum_{j=1}^N \lambda_j")
    paper.let(EQUAL_COSTS, optimum, r"\rho = \frac{\gamma}{\mu C}")
    paper.garbled(
        "4.18",
        r"T = \frac{\bar{n} \left( \sum_{i=1}^N \sqrt{\frac{\lambda_i}{\lambda}} \right)^2}{\mu C (1 - np)}",
        why="n and p name nothing: the mean path length has lost its bar, and rho has become p",
    )
    paper.check(
        "4.18 as meant",
        r"T = \frac{\bar{n} \left( \sum_{i=1}^N \sqrt{\frac{\lambda_i}{\lambda}} \right)^2}{\mu C (1 - \bar{n}\rho)}",
    )
    paper.check(
        "Theorem 4.5",
        IS_LEAST,
        assume=r"c > \lambda_i m_i",
        let=r"\alpha = \lambda_i T_i^2/m_i",
        note="As for Theorem 4.3. The delay is 4.18.",
    )

paper.section("4.5", "Channels of different costs")
paper.assume("d_i > 0", r"D > \sum_{j=1}^N \lambda_j d_j/\mu")
paper.let(optimum)
paper.check("4.19", r"\sum_{i=1}^N C_i d_i = D", note="The constraint, which the derived capacities meet.")
paper.let(r"D_e = D - \sum_{j=1}^N \frac{\lambda_j d_j}{\mu}")
paper.check(
    "4.20",
    r"C_i = \frac{\lambda_i}{\mu} + \left( \frac{D_e}{d_i} \right) \frac{\sqrt{\lambda_i d_i}}{\sum_{j=1}^N \sqrt{\lambda_j d_j}}",
)
DELAY = r"T_i = \frac{\sum_{j=1}^N \sqrt{\lambda_j d_j}}{D_e \sqrt{\lambda_i / d_i}}"
MENDED = DELAY.replace("D_e", r"\mu D_e")
paper.erratum(
    "4.21", printed=DELAY, corrected=MENDED, note=r"A factor $\mu$ is missing; B.7 and 4.22 have it."
)
paper.check(
    "4.22", r"T = \frac{\bar{n} \left( \sum_{i=1}^N \sqrt{\lambda_i d_i / \lambda} \right)^2}{\mu D_e}"
)
paper.given("4.23", r"D_e = D - \sum_{j=1}^N \frac{\lambda_j d_j}{\mu}")
paper.check(
    "Theorem 4.6 optimum",
    IS_LEAST,
    assume=r"c > \lambda_i m_i",
    let=r"\alpha = \frac{\lambda_i T_i^2}{m_i d_i}",
    note="As for Theorem 4.3. The capacities are 4.20.",
)
paper.check(
    "Theorem 4.6 multiplier",
    ONE_MULTIPLIER,
    assume=r"k \in \mathbb{Z}",
    note=f"{WHY_ONE} Equal costs give that of Theorem 4.5.",
)
paper.erratum("Theorem 4.6 delay", printed=DELAY, corrected=MENDED, regenerated=[], note="That is 4.21.")
