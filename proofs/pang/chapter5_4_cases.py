"""Sections 5.6 and 5.7: special cases of the mean wait, and buffer sizes."""

import derive

from .notation import TOTALS
from .rings import Names, waiting

paper = derive.Paper()
CROWDING = r"(1 + \sum_{k=1}^N \rho_k^2/\rho)"
SHORT = [rf"\eta_i = (1+\rho_i) / {CROWDING}", rf"t_{{\text{{new}}}} = t + EW {CROWDING}"]
MAIN = r"\frac{1}{2} \frac{\eta_i t_{\text{new}}}{1-\rho}"
SLOTS = r"\frac{1}{2} \left(\frac{\text{var } M_i - EM_i}{EM_i} EL_i - 1 \right)"


def at_loads(*loads: str, slotted: bool = False, switchover: str = "poisson({})") -> dict[str, Names]:
    return {f"load {load}": waiting(load, slotted=slotted, switchover=switchover) for load in loads}


paper.section("5.6", "Mean waits in special cases")
paper.note(
    "Errors are measured against the exact waits, on the same four stations unless it is said otherwise."
)
with paper.scope():
    paper.let("EW_i = w_i", *TOTALS, *SHORT)
    paper.assume(r"N \ge 1", r"\rho_i > 0", r"\rho < 1")
    LEVEL = rf"\frac{{t}}{{1-\rho}} / {CROWDING}"
    paper.approximation(
        "5.25", rf"\tilde{{v}}_{{ii}} \approx {LEVEL}", within=0.03, cases=at_loads("9/10", "99/100")
    )
    paper.check("5.25 is 5.24", rf"\frac{{\rho t}}{{1-\rho}} / \sum_{{k=1}}^N \rho_k (1+\rho_k) = {LEVEL}")
    paper.approximation(
        "5.26",
        rf"ED_i \approx {MAIN} + {SLOTS}",
        within=0.02,
        cases=at_loads("1/100", "1/2", "99/100", slotted=True),
    )
    paper.approximation(
        "5.27", rf"ED_i \approx {MAIN}", within=0.02, cases=at_loads("1/100", "1/2", "99/100")
    )
    paper.check(
        "5.27 working",
        rf"\frac{{1}}{{2}} (1+\rho_i) \left({LEVEL} + \frac{{EW}}{{1-\rho}}\right) = {MAIN}",
        note="5.25 in 5.2, and so in 5.1.",
    )
    paper.approximation(
        "5.28",
        rf"ED_i \approx {MAIN}",
        within=0.01,
        cases=at_loads("99/100", slotted=True),
        note="In slotted time.",
    )
    paper.approximation("5.29", rf"ED_i \approx {MAIN}", within=0.01, cases=at_loads("99/100"))
    paper.let(r"\text{var } W = \sum_{k=1}^N \text{var } W_k")
    IDLE = r"\frac{1}{2} \left(\frac{\text{var } W}{EW} + EW \right)"
    paper.approximation(
        "5.30", rf"{MAIN} \approx \frac{{1}}{{2}} (t + EW)", within=0.02, cases=at_loads("1/100")
    )
    paper.approximation(
        "5.31",
        r"t \approx \frac{1}{EC} \sum_{i=1}^N \text{var } W_i \approx \frac{\text{var } W}{EW}",
        within=0.03,
        cases=at_loads("1/100"),
    )
    paper.approximation(
        "5.32", rf"ED_i \approx {IDLE} + {SLOTS}", within=0.03, cases=at_loads("1/100", slotted=True)
    )
    paper.approximation("5.33", rf"ED_i \approx {IDLE}", within=0.03, cases=at_loads("1/100"))
    paper.approximation(
        "5.34", r"ED_i \approx \frac{1}{2} EW", within=0.03, cases=at_loads("1/100", switchover="det({})")
    )
with paper.scope():
    paper.assume(r"N \in \mathbb{Z}", r"N \ge 1", "b > 0", "y > 0", "w > 0", r"x \ge 0")
    alike = derive.solve(
        "token-ring",
        {"rate": "r", "service": "moments(b, y)", "switchover": "moments(w, w^2 + x)"},
        measures="mean_wait",
    )
    paper.let({"D": alike["mean_wait"]}, "EW = N w", r"\text{var } W = N x")
    paper.check(
        "5.33 in the limit",
        rf"\lim_{{r \to 0}} D = {IDLE}",
        note="$D$ is derive's mean wait for any number of stations alike, each with rate $r$.",
    )
    paper.check("5.34 in the limit", r"\lim_{r \to 0} D = \frac{1}{2} EW", let="x = 0")
    slotted = derive.solve(
        "token-ring",
        {"arrivals": "bernoulli(r)", "service": "moments(b, y)", "switchover": "moments(w, w^2 + x)"},
        measures="mean_wait",
    )
    paper.check(
        "5.32 in the limit",
        rf"\lim_{{r \to 0}} D = \lim_{{r \to 0}} \left[{IDLE} + \frac{{1}}{{2}} \left(\frac{{r(1-r) - r}}{{r}} b - 1\right)\right]",
        let={"D": slotted["mean_wait"]},
        note="The same with Bernoulli arrivals.",
    )
    paper.let(r"\rho_i = r b", r"\rho = N r b", r"t = N r y + \frac{(1 - \rho) N x}{EW}", *SHORT)
    paper.assume("0 < r", "N r b < 1")
    paper.check("5.27 for stations alike", f"D = {MAIN}", note="It is then exact.")
    paper.check(
        "5.26 for stations alike",
        rf"D = {MAIN} + {SLOTS}",
        let=[
            {"D": slotted["mean_wait"]},
            "EM_i = r",
            "EL_i = b",
            r"\text{var } M_i = r - r^2",
            r"t = N (r y - r^2 b^2) + \frac{(1 - \rho) N x}{EW}",
            *SHORT,
        ],
        note="With Bernoulli arrivals.",
    )

DOMINANT = {"loads 0.7, 0.007, 0.007": waiting(("7/10", "7/1000", "7/1000"), switchover="det({})")}
SMALL = {"loads 0.002, 0.2, 0.2, 0.2": waiting(("1/500", "1/5", "1/5", "1/5"), switchover="det({})")}
ONE_LOADED, ONE_IDLE = r"\rho_k = \rho I(k=1)", r"\rho_k = \frac{\rho}{N-1} I(k>1)"
paper.note(
    "Station 1 is the dominant user in 5.35 and 5.36, and the small one in 5.37 and 5.38. Each is exact, for every $N$, where the lesser stations have no load at all."
)
for label, right, stations, cases, loads in (
    ("5.35", r"\frac{1}{2} \frac{t + EW(1+\rho)}{1-\rho}", r"1 \le i < 2", DOMINANT, ONE_LOADED),
    (
        "5.36",
        r"\frac{1}{2} \frac{1+\rho_i}{1+\rho} \frac{t + EW(1+\rho)}{1-\rho}",
        "i > 1",
        DOMINANT,
        ONE_LOADED,
    ),
    (
        "5.37",
        r"\frac{1}{2} \frac{1}{1+\rho/(N-1)} \frac{t+EW(1+\rho/(N-1))}{1-\rho}",
        r"1 \le i < 2",
        SMALL,
        ONE_IDLE,
    ),
    ("5.38", r"\frac{1}{2} \frac{t+EW(1+\rho/(N-1))}{1-\rho}", "i > 1", SMALL, ONE_IDLE),
):
    paper.approximation(
        label, rf"{MAIN} \approx {right}", within=0.02, let=[*TOTALS, *SHORT], cases=cases, assume=stations
    )
    paper.check(
        f"{label} in the limit",
        f"{MAIN} = {right}",
        let=["EW = w", *SHORT, loads],
        assume=[r"0 < \rho < 1", r"N \ge 2", r"i \in \mathbb{Z}", stations],
    )

paper.section("5.7", "Finite buffers and limited service")
paper.given(
    "5.40",
    r"\mu_i^{(\text{block})} \approx \lim_{k \rightarrow \infty} \text{Prob}(X_i^{(k)} > n_i)",
    note="The hypothesis by which buffers are sized.",
)
with paper.scope():
    station = {"arrivals": "moments(m, m^2 + y)", "service": "det(b)", "switchover": "det(w)"}
    polled = derive.solve(
        "token-ring", station, measures=["mean_polled", "var_polled", "var_cycle", "mean_cycle"]
    )
    paper.assume(r"N \in \mathbb{Z}", r"N \ge 1", "m > 0", r"y \ge m", r"b \ge 1", r"w \ge 1", "N m b < 1")
    paper.let(
        {
            "EX_i": polled["mean_polled"],
            r"\text{var } X_i": polled["var_polled"],
            "EC": polled["mean_cycle"],
            r"\text{var } C_i": polled["var_cycle"],
        }
    )
    paper.let("EM_i = m", r"\text{var } M_i = y", r"\tilde{v}_{ii} = \frac{\text{var } C_i}{EC}")
    paper.note("These two are checked on a slotted ring of any number of stations alike.")
    paper.check("5.41", "EX_i = EM_i EC")
    paper.erratum(
        "5.42",
        printed=r"\text{var } X_i = EC \, \text{var}(M_i) + (EM_i)^2 \text{var}(C_i) + (EM_i)^2 (EC)^2 = [\text{var } M_i + (EM_i)^2 (\tilde{v}_{ii} + EC)] EC",
        corrected=r"\text{var } X_i = EC \, \text{var}(M_i) + (EM_i)^2 \text{var}(C_i) = [\text{var } M_i + (EM_i)^2 \tilde{v}_{ii}] EC",
        note="What is printed is the second moment of $X_i$: the square of the mean has not been taken off. Buffers sized by it are safe, but larger than need be.",
    )
paper.check(
    "5.43",
    r"\sum_{k=1}^K p_k y_k < \frac{\sum_{k=1}^K p_k (x_k - m_X)^2}{\delta^2}",
    assume=[r"K \ge 1", "p_k > 0", r"\delta > 0", r"y_k < \frac{(x_k - m_X)^2}{\delta^2}"],
    note=r"$\text{Prob}(|X - m_X| > \delta) < \sigma_X^2/\delta^2$, where $X$ is $x_k$ with chance $p_k$, and $y_k$ is the indicator of the next entry. "
    "Values equal to the mean add to neither side, so the strict sign needs an $X$ that is not constant.",
)
paper.check(
    "5.43 term by term",
    r"I(|x - m_X| > \delta) < \frac{(x - m_X)^2}{\delta^2}",
    assume=[r"\delta > 0", r"x \ne m_X"],
)
paper.given(
    "5.44",
    r"v_i \approx \lim_{k \rightarrow \infty} \text{Prob} (X_i^{(k)} > p_i)",
    note="The same hypothesis, for limited service.",
)
