"""Sections C.6 to C.8: the rounds of a time-shared message."""

import derive

from .disciplines import SLOT_NAMES, SLOTS, ahead, found, time_shared

paper = derive.Paper()
late, early = time_shared("late"), time_shared("early")

paper.section("C.6", "Late arrivals")
paper.check(
    "C.25",
    r"\sum_{k=a}^{b+a} x^k = x^a \frac{1-x^{b+1}}{1-x}",
    assume=[r"a \in \mathbb{Z}", r"b \in \mathbb{Z}", r"a \ge 0", r"0 \leq b", "|x| < 1"],
)
paper.assume(*SLOTS, r"n \in \mathbb{Z}", r"n \ge 1", r"i \in \mathbb{Z}", r"i \ge 1")
paper.note(
    "The model's derivation, in section 5.3, counts the $A_i$ served ahead of the tagged message. So $N_i = A_i + 1$."
)
paper.let(*SLOT_NAMES, "N_i = A_i + 1")
SUMMED = r"T_n = Q \sum_{i=1}^n N_i"
with paper.scope():
    paper.let({"A_i": ahead("late"), "E": late["mean_number"], "T_n": late["mean_delay"]})
    paper.check("5.24 summed", r"E = \sum_{k=0}^{\infty} k r_k = \frac{a}{1-a}", let={"r_k": found("late")})
    paper.check("C.22", SUMMED)
    paper.check(
        "C.23",
        r"N_i = \sigma(N_{i-1} - 1) + \lambda Q(N_{i-1} - 1) + \lambda Q + 1 = (\sigma + \lambda Q)(N_{i-1} - 1) + \lambda Q + 1",
        assume=r"i \ge 3",
    )
    paper.check(
        "C.23 second round", r"N_2 = \sigma(N_1 - 1) + \lambda Q(N_1 - 1) + 1 = (\sigma + \lambda Q) E + 1"
    )
    paper.check(
        "C.23 third round",
        r"N_3 = \sigma(N_2 - 1) + \lambda Q(N_2 - 1) + 1 + \lambda Q = (\sigma + \lambda Q)^2 E + \lambda Q + 1",
    )
    paper.check("C.24", r"N_i = \alpha^{i-1} E + \lambda Q \sum_{j=0}^{i-3} \alpha^j + 1")
    paper.check(
        "C.26",
        r"N_i = \begin{cases} E + 1 & i = 1 \\ \alpha^{i-1} E + \lambda Q \frac{1-\alpha^{i-2}}{1-\alpha} + 1 & i = 2, 3, \dots, n \end{cases}",
        assume=r"i \le n",
    )
    paper.check(
        "C.27",
        r"N_i = \begin{cases} \frac{1-\lambda Q}{1-\rho} & i = 1 \\ \frac{1}{1-\rho} - \frac{\rho(1-\sigma\alpha)}{1-\rho} \alpha^{i-2} & i = 2, 3, \dots, n \end{cases}",
        assume=r"i \le n",
    )
    paper.check("C.27 alpha", r"1-\alpha = (1-\sigma)(1-\rho)")

paper.section("C.7", "Early arrivals")
paper.note("With early arrivals, the model's derivation is as follows.")
paper.derivation(early, "balance", "distribution", "rounds", "ahead", "delay")
with paper.scope():
    paper.let(
        {"r_k": found("early"), "A_i": ahead("early"), "E": early["mean_number"], "T_n": early["mean_delay"]}
    )
    paper.check("5.27 first balance", r"\lambda Q r_0 = (1-\sigma)(1-\lambda Q) r_1")
    paper.check(
        "5.27 second balance",
        r"[(1-\sigma)(1-\lambda Q) + \lambda Q \sigma] r_1 = \lambda Q r_0 + (1-\sigma)(1-\lambda Q) r_2",
    )
    paper.check(
        "5.27 balance",
        r"[(1-\sigma)(1-\lambda Q) + \lambda Q \sigma] r_k = \lambda Q \sigma r_{k-1} + (1-\sigma)(1-\lambda Q) r_{k+1}",
        assume=[r"k \in \mathbb{Z}", r"k \geq 2"],
    )
    paper.check("5.28 summed", r"E = \sum_{k=0}^{\infty} k r_k = \frac{(1-\rho)a}{(1-a)^2 \sigma}")
    paper.check(
        "5.28 ratio",
        r"1-a = 1 - \frac{\rho \sigma}{1-\lambda Q} = \frac{(1-\lambda Q-\sigma) + \sigma(1-\rho)}{1-\lambda Q} = \frac{1-\rho}{1-\lambda Q}",
    )
    paper.check(
        "C.28",
        r"N_i = \begin{cases} E + 1 - \rho & i = 1 \\ \alpha^{i-1} E + \alpha^{i-2} \lambda Q(1 - \rho) + \lambda Q \sum_{j=0}^{i-3} \alpha^j + 1 & i > 1 \end{cases}",
    )
    SECOND = r"N_2 = \lambda Q N_1 + \sigma(N_1 - 1) + \sigma\rho"
    paper.erratum("C.28 second round", printed=SECOND, corrected=f"{SECOND} + 1")
    paper.check(
        "C.28 recursion",
        r"N_i = \lambda Q N_{i-1} + \sigma(N_{i-1} - 1) + 1 = \alpha N_{i-1} + 1 - \sigma",
        assume="i > 2",
    )
    paper.check(
        "C.29",
        r"N_i = \begin{cases} \frac{\rho}{1-\rho} (1-\lambda Q) + 1 - \rho & i = 1 \\ \frac{1}{1-\rho} - \frac{\rho^2 (1-\sigma\alpha)}{1-\rho} \alpha^{i-2} & i = 2, 3, \dots, n \end{cases}",
        assume=r"i \le n",
    )
    paper.check("C.22 early", SUMMED, regenerated=[])
    THEOREM = r"T_n = \frac{nQ}{1-\rho} - \rho Q - \frac{\lambda Q^2 \rho}{1-\rho} \left[ 1 + \frac{(1-\sigma\alpha)(1-\alpha^{n-1})}{(1-\sigma)^2(1-\rho)} \right]"
    paper.erratum(
        "Theorem 5.6 restated",
        printed=THEOREM.replace(r"(1-\sigma\alpha)", r"(1-\sigma)\alpha"),
        corrected=THEOREM,
        regenerated=[],
        note="The appendix's statement has the slip of 5.25.",
    )
    paper.erratum(
        "Theorem 5.6 concluded",
        printed=THEOREM.replace(r"Q^2 \rho", r"Q \rho^2"),
        corrected=THEOREM,
        regenerated=[],
        note="The proof's last line squares the wrong factor.",
    )

paper.section("C.8", "First come first served")
paper.check(
    "Theorem 5.7 early",
    r"T_n = (E - \rho) \frac{Q}{1-\sigma} + \rho\sigma \frac{Q}{1-\sigma} + nQ = \frac{Q}{1-\sigma} \left[ E - \rho(1-\sigma) \right] + nQ",
    let={"E": early["mean_number"], "T_n": early["fcfs_delay"]},
)
