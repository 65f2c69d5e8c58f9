"""Section 5: priorities without preemption, and the conservation law."""

import derive

paper = derive.Paper()


def ranked(*classes: tuple[str, str]) -> derive.Solution:
    return derive.solve({"model": "priority", "class": [{"rate": rate, "service": service} for rate, service in classes]})


def with_any_service(count: int) -> derive.Solution:
    """Class k has rate lambda_k, mean length 1/mu_k and second moment of service m_k."""
    return ranked(*((f"lambda_{k}", f"moments(1/(mu_{k}*C), m_{k})") for k in range(1, count + 1)))


def column(solution: derive.Solution, measure: str) -> list[derive.Result]:
    return [result for name, result in solution.items() if name.startswith(f"{measure}.")]


paper.section("5.2", "Two priorities with the same exponential service")
with paper.scope():
    two = ranked(("rho_H*mu*C", "exp(mu*C)"), ("rho_L*mu*C", "exp(mu*C)"))
    single = derive.solve("M/M/1", {"lambda": "(rho_H + rho_L)*mu*C", "service": "exp(mu*C)"}, measures="mean_delay")
    paper.assume(r"\mu > 0", "C > 0", r"\rho_H > 0", r"\rho_L > 0", r"\rho_H + \rho_L < 1")
    paper.let(r"\rho = \rho_H + \rho_L", r"\lambda_H = \rho_H \mu C")
    paper.let({"W_H": two["mean_wait.1"], "W_L": two["mean_wait.2"], "T_H": two["mean_delay.1"], "T_L": two["mean_delay.2"], "T_P": two["mean_delay"], "T": single["mean_delay"]})
    paper.check("5.2 average", r"T_P = \frac{\rho_H}{\rho} T_H + \frac{\rho_L}{\rho} T_L")
    paper.define("5.2 residual", r"R = \rho \frac{1}{\mu C}")
    paper.let(r"N_H = \lambda_H W_H", r"E(S_H) = \frac{N_H}{\mu C}")
    paper.check("5.2 high found", r"E(S_H) = \frac{\lambda_H}{\mu C} W_H = \rho_H W_H")
    paper.check("5.2 high equation", "W_H = R + E(S_H)")
    paper.check("5.2 high wait", r"W_H = \frac{\rho}{\mu C} + \rho_H W_H = \frac{\rho}{\mu C (1 - \rho_H)}")
    paper.check("5.2 high delay", r"T_H = \frac{1}{\mu C} + W_H = \frac{1}{\mu C} \left[ 1 + \frac{\rho}{1 - \rho_H} \right]")
    paper.let(r"E(S_L) = \rho_L W_L", r"E(S_H') = \frac{\lambda_H W_L}{\mu C}")
    paper.check("5.2 low equation", r"W_L = R + E(S_H) + E(S_L) + E(S_H') = \frac{\rho}{\mu C} + \rho_H W_H + \rho_L W_L + \rho_H W_L")
    paper.erratum("5.2 low solved", printed=r"W_L = \frac{\frac{\rho}{\rho}}{1 - \rho_L - \rho_H}", corrected=r"W_L = \frac{\frac{\rho}{\mu C} + \rho_H W_H}{1 - \rho_L - \rho_H}")
    paper.check("5.2 low wait", r"W_L = \frac{\rho}{\mu C} \frac{1}{(1 - \rho_L - \rho_H)(1 - \rho_H)} = \frac{\rho}{\mu C} \frac{1}{(1 - \rho)(1 - \rho_H)}")
    paper.check("5.2 low delay", r"T_L = \frac{1}{\mu C} \left[ 1 + \frac{\rho}{(1 - \rho)(1 - \rho_H)} \right]")
    paper.note("We write $T$ for the notes' $T_{M/M/1}$, the delay without priorities.")
    paper.erratum("5.2 no priorities", printed=r"T = \frac{1}{\mu C(1-\alpha)}", corrected=r"T = \frac{1}{\mu C(1-\rho)}")
    paper.check("5.2 high gains", r"T_H = T \left[ 1 - \frac{\rho \rho_L}{1 - \rho_H} \right] \le T")
    paper.check("5.2 low loses", r"T_L = T \left[ 1 + \frac{\rho \rho_H}{1 - \rho_H} \right] \geq T")
    paper.check("5.2 conserved", r"T_P = \frac{\rho_H}{\rho} T_H + \frac{\rho_L}{\rho} T_L = T")

paper.section("5.3", "Any number of priorities, with any service")
paper.assume("C > 0", r"\lambda_k > 0", r"\mu_k > 0", "m_k > 0")
LOAD = r"\rho_k = \frac{\lambda_k}{\mu_k C}"
RESIDUAL = r"R = \frac{1}{2} \sum_{k=1}^{p} \lambda_k m_k"
TAGGED = r"W_j = R + \sum_{k=1}^{j} \rho_k W_k + W_j \sum_{k=1}^{j-1} \rho_k"
COBHAM = r"W_{j} = \frac{R}{(1 - \sum_{k=1}^{j} \rho_{k})(1 - \sum_{k=1}^{j-1} \rho_{k})}"
LAW = r"\sum_{j=1}^{p} \rho_{j} W_{j} = \frac{\rho}{1 - \rho} R"
with paper.scope():
    three = with_any_service(3)
    paper.note("First for three classes, against the model. The second moment of class $k$'s service is $m_k$.")
    paper.let(LOAD, "p = 3", RESIDUAL, {"W_k": column(three, "mean_wait")})
    paper.assume(r"\rho_1 + \rho_2 + \rho_3 < 1", r"j \in \mathbb{Z}", r"1 \le j \le 3")
    paper.check("5.3 equation", TAGGED)
    paper.check("5.3 wait of three", COBHAM)
    paper.check("5.3 first", r"W_1 = \frac{R}{1 - \rho_1}")
    paper.check("5.3 second", r"W_2 = \frac{R + \rho_1 W_1}{1 - \rho_1 - \rho_2} = \frac{R}{(1 - \rho_1 - \rho_2)(1 - \rho_1)}")
    paper.check("5.3 first weighted", r"\rho_1 W_1 = \frac{\rho_1 R}{1 - \rho_1}")
    paper.check("5.3 two weighted", r"\rho_1 W_1 + \rho_2 W_2 = \left( \frac{\rho_1}{1 - \rho_1} + \frac{\rho_2}{(1 - \rho_1 - \rho_2)(1 - \rho_1)} \right) R = \frac{\rho_1 + \rho_2}{1 - \rho_1 - \rho_2} R")
paper.garbled("5.3 load", r"\rho = \sum_{i=1}^{p} \rho_i = \sum_{i=1}^{p} \frac{\lambda_i}{\prod C} < 1", why=r"a product sign stands for $\mu_i$")
paper.check("5.3 load as meant", r"\rho = \sum_{i=1}^{p} \frac{\lambda_i}{\mu_i C}", cases={"p = 3": {"p": 3, r"\rho": three["utilization"]}})

with paper.scope():
    paper.note(
        "Now for every $p$, with $s_j$ for the load of the first $j$ classes. The equation of class $j$ fixes its wait from those of the "
        "higher classes, and the formula satisfies it."
    )
    paper.assume(r"p \in \mathbb{Z}", r"p \ge 1", r"j \in \mathbb{Z}", r"j \ge 1", "s_k < 1", "s_0 = 0")
    paper.let(r"\rho_k = s_k - s_{k-1}", r"\rho = s_p")
    paper.check("5.3 recursion", r"W_j = \frac{R + \sum_{k=1}^{j-1} \rho_k W_k}{1 - \sum_{k=1}^{j} \rho_k}", follows_from=TAGGED)
    paper.let(r"W_k = \frac{R}{(1 - s_k)(1 - s_{k-1})}")
    paper.check("5.3 wait", COBHAM)
    paper.check("5.3 wait solves it", TAGGED)
    paper.check("5.3 summed", r"\sum_{j=1}^{p} \rho_{j} W_{j} = \frac{\sum_{j=1}^{p} \rho_{j}}{1 - \sum_{j=1}^{p} \rho_{j}} R = \frac{\rho}{1 - \rho} R")
    paper.garbled("5.3 law", r"\sum_{j=1}^{p} \rho_{j} W_{j} = \begin{cases} \frac{\rho R}{1 - \rho} & \rho < 1\\ \frac{\rho}{\infty} & \rho \ge 1 \end{cases}", why=r"the $\infty$ of the second case has become a denominator")
    paper.check("5.3 law as meant", r"\sum_{j=1}^{p} \rho_{j} W_{j} = \begin{cases} \frac{\rho R}{1 - \rho} & \rho < 1\\ \infty & \rho \ge 1 \end{cases}")

paper.section("5.4", "Special cases")
with paper.scope():
    paper.assume(r"p \in \mathbb{Z}", r"p \ge 1", r"\mu > 0")
    paper.let(r"\rho_k = \frac{\lambda_k}{\mu C}", r"\lambda = \sum_{k=1}^{p} \lambda_k", r"\rho = \frac{\lambda}{\mu C}", r"N_k = \lambda_k W_k")
    paper.assume(r"\rho < 1")
    paper.check("5.4 equal lengths", r"\sum_{j=1}^{p} \lambda_j W_j = \frac{\lambda R}{1-\rho}", follows_from=LAW)
    paper.check("5.4 number waiting", r"\sum_{j=1}^{p} N_j = \frac{\lambda R}{1 - \rho}", follows_from=LAW)
    paper.check("5.4 mean wait", r"W = \frac{R}{1 - \rho}", let=r"W = \frac{1}{\lambda} \sum_{j=1}^{p} N_j", follows_from=LAW)

pair = with_any_service(2)
mixed = "mix(lambda_1/(lambda_1 + lambda_2), moments(1/(mu_1*C), m_1), lambda_2/(lambda_1 + lambda_2), moments(1/(mu_2*C), m_2))"
paper.let(LOAD, r"\rho = \rho_1 + \rho_2", r"\lambda = \lambda_1 + \lambda_2", r"\mu = \frac{\lambda}{\lambda_1/\mu_1 + \lambda_2/\mu_2}")
paper.let(r"\overline{X^2} = \frac{\lambda_1 m_1 + \lambda_2 m_2}{\lambda}", r"R = \frac{1}{2} \sum_{i=1}^{2} \lambda_i m_i")
paper.let({"W_k": column(pair, "mean_wait"), "T_k": column(pair, "mean_delay"), "D": pair["mean_delay"], "D'": ranked(("lambda_1 + lambda_2", mixed))["mean_delay"]})
paper.assume(r"\rho < 1")
paper.note("With two classes of different lengths, we write $D$ and $D'$ for the notes' $T_P$ and $T_{NP}$, the mean delays with and without priorities.")
paper.check("5.4 a", r"D = \frac{\lambda_1}{\lambda} T_1 + \frac{\lambda_2}{\lambda} T_2")
paper.check("5.4 b", r"D = \frac{1}{C} \left( \frac{\lambda_1}{\lambda} \frac{1}{\mu_1} + \frac{\lambda_2}{\lambda} \frac{1}{\mu_2} \right) + \frac{\lambda_1}{\lambda} W_1 + \frac{\lambda_2}{\lambda} W_2")
paper.check("5.4 c", r"D = \frac{1}{\mu C} + \frac{\lambda_1}{\lambda} W_1 + \frac{\lambda_2}{\lambda} W_2")
paper.check("5.4 d", r"W_1 = \frac{R}{1 - \rho_1}, \quad W_2 = \frac{R}{(1 - \rho)(1 - \rho_1)}")
E = r"R = \frac{\lambda}{2} \sum_{i=1}^{2} \frac{\lambda_i}{\lambda_i} m_i = \frac{\lambda}{2} \overline{X^2}"
paper.erratum("5.4 e", printed=E, corrected=E.replace(r"}{\lambda_i}", r"}{\lambda}"))
F = r"D = \frac{1}{\mu C} + \frac{\lambda_1}{2} \frac{\overline{X^2}}{\frac{1 - \rho_1}{1 - \rho_1}} + \frac{\lambda_2}{2} \frac{\overline{X^2}}{(1 - \rho)(1 - \rho_1)}"
paper.erratum("5.4 f", printed=F, corrected=F.replace(r"\frac{1 - \rho_1}{1 - \rho_1}", r"1 - \rho_1"), regenerated=[])
paper.check("5.4 f collected", r"D = \frac{1}{\mu C} + \frac{\overline{X^2}}{2(1 - \rho)} \frac{\lambda_1(1 - \rho) + \lambda_2}{(1 - \rho_1)}")
paper.check("5.4 no priorities", r"D' = \frac{1}{\mu C} + \frac{\lambda \overline{X^2}}{2(1 - \rho)}")
paper.check(
    "5.4 change",
    r"D - D' = \frac{\overline{X^2}}{2(1 - \rho)} \left( \frac{\lambda_1 (1 - \rho) + \lambda_2}{(1 - \rho_1)} - \lambda \right)"
    r" = \frac{\overline{X^2}}{2(1 - \rho)} \left( \frac{\lambda_1 - \frac{\lambda_1^2}{\mu_1 C} - \frac{\lambda_1 \lambda_2}{\mu_2 C} + \lambda_2 - \lambda_1 - \lambda_2 + \frac{\lambda_1^2}{\mu_1 C} + \frac{\lambda_2 \lambda_1}{\mu_1 C}}{1 - \rho_1} \right)"
    r" = \frac{\overline{X^2}}{2(1 - \rho)} \frac{\lambda_1 \lambda_2}{(1 - \rho_1) C} \left( \frac{1}{\mu_1} - \frac{1}{\mu_2} \right)",
)
paper.check("5.4 shorter first", "D < D'", assume=r"\frac{1}{\mu_1} < \frac{1}{\mu_2}")
paper.check("5.4 otherwise", r"D \ge D'", assume=r"\frac{1}{\mu_1} \ge \frac{1}{\mu_2}")
