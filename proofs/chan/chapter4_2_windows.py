"""Sections 4.3 to 4.5: power, and the windows that WINDIM finds for the example networks."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

import derive

from .examples import CAPACITIES, ROUTES, WIDEST, best, network, power

paper = derive.Paper()

paper.section("4.3", "Power")
paper.given("4.19", r"P = \frac{\lambda}{T}")


def delays(rates: Sequence[int], windows: Sequence[int]) -> dict[str, Any]:
    """The whole net's delay, and each class's time at each of its four channels."""
    whole = derive.solve(network(rates), {"windows": list(windows)}, measures=["mean_delay", "throughput"])
    chains = [
        {
            "name": f"c{r}",
            "rate": rate,
            "population": [0, window],
            "demand": {name: f"1/{CAPACITIES[name]}" for name in route},
        }
        for r, (rate, window, route) in enumerate(zip(rates, windows, ROUTES, strict=False), start=1)
    ]
    means = {
        (i, r): f"mean_number.{name}.c{r}" for r in (1, 2) for i, name in enumerate(ROUTES[r - 1], start=1)
    }
    parts = derive.solve(
        {"model": "closed-network", "station": [{"name": name} for name in CAPACITIES], "chain": chains},
        measures=["throughput.c1", "throughput.c2", *means.values()],
    )
    flows = [sp.S.One * parts[f"throughput.c{r}"].expr for r in (1, 2)]
    times = {(i, r): parts[name].expr / flows[r - 1] for (i, r), name in means.items()}
    return {
        "R": 2,
        "T": whole["mean_delay"],
        r"\lambda": whole["throughput"],
        r"\lambda_r": flows,
        "t_{ir}": times,
    }


paper.erratum(
    "4.19 network delay",
    printed=r"T = \frac{1}{\lambda} \sum_{r=1}^R \sum_{i=1}^4 t_{ir}",
    corrected=r"T = \frac{1}{\lambda} \sum_{r=1}^R \lambda_r \sum_{i=1}^4 t_{ir}",
    cases={
        f"rates {rates} and windows {windows}": delays(rates, windows)
        for rates, windows in (((25, 25), (1, 1)), ((12, 24), (5, 3)))
    },
    note="Each class's time needs its throughput as a weight, as the listing has it. In the two-class example, each $V(r)$ is four channels.",
)
paper.given("4.20", r"F = F(\vec{e})")

paper.section("4.5", "Numerical results")
paper.note(
    "The networks' figures are lost, and their routes are inferred from the prose. Each table is recomputed twice. "
    "The first is by the heuristic exactly as the APL listing has it, stopped when the throughputs move by 0.01 or less: "
    "the thesis prints no tolerance, and this one is fitted. The second is by exact analysis. "
    f"In both, the power $P$ is taken at the printed windows, and the best windows, of at most {WIDEST}, are searched for afresh."
)
# Rates, the printed windows, their power, and for four classes the power of the windows 4 4 3 1.
TABLES: dict[str, tuple[str, list[tuple[Any, ...]]]] = {
    "Table 4.7": (
        "Two classes, equally loaded",
        [
            ("12 13", "5 5", 159),
            ("15.5 15.5", "5 5", 173),
            ("18 18", "4 4", 179),
            ("20 20", "4 4", 182),
            ("22.5 22.5", "4 4", 183),
            ("25 25", "3 3", 184),
            ("37.5 37.5", "3 3", 190),
            ("50 50", "3 3", 192),
            ("62.5 62.5", "2 2", 194),
            ("75 75", "2 2", 196),
        ],
    ),
    "Table 4.8": (
        "Two classes, unequally loaded",
        [
            ("12 13", "5 5", 159),
            ("10 15", "5 5", 157),
            ("8.4 16.6", "5 4", 153),
            ("7 18", "5 4", 147),
            ("5 20", "5 4", 138),
            ("18 18", "4 4", 179),
            ("15 21", "5 4", 177),
            ("12 24", "5 3", 172),
            ("9 27", "5 3", 161),
        ],
    ),
    "Table 4.12": (
        "Four classes",
        [
            ("6 6 6 12", "1 1 1 4", 352, 279),
            ("9.957 4.419 7.656 7.968", "2 1 2 5", 286, 253),
            ("17.61 3.56 3 5.83", "3 3 3 2", 225, 210),
            ("12.5 12.5 12.5 25", "1 1 1 4", 543, 320),
            ("21.24 9.86 18.85 12.55", "1 1 1 4", 383, 271),
            ("33.59 1.70 24.15 3.06", "2 1 3 14", 253, 228),
            ("20 20 20 40", "1 1 1 2", 599, 277),
            ("28.18 38.02 2.87 30.93", "1 1 2 3", 520, 250),
        ],
    ),
}


def recomputed(row: Sequence[Any], method: str) -> list[Any]:
    rates, windows, printed, *at_hops = row
    powers = [(printed, power(rates.split(), windows.split(), method))]
    powers += [(value, power(rates.split(), (4, 4, 3, 1), method)) for value in at_hops]
    found, greatest = best(rates.split(), method)
    return [rates.replace(" ", ", "), windows, *powers, "the same" if found == windows else found, greatest]


for label, (title, rows) in TABLES.items():
    columns = ["Rates", "Windows", "$P$", *["$P_{4431}$"] * (len(rows[0]) - 3), "Best", "Its $P$"]
    verdict = "tested" if label == "Table 4.12" else "approximate"
    paper.table(
        label,
        f"{title}, by the listing's heuristic.",
        columns,
        [recomputed(row, "listing") for row in rows],
        expect=verdict,
    )
    paper.table(
        f"{label} by exact analysis",
        f"{title}, by exact analysis.",
        columns,
        [recomputed(row, "exact") for row in rows],
        expect="approximate",
    )

with paper.figure(
    "Figure 4.9",
    "Power against the rate $S_1 = S_2$ of the two classes, for equal windows. The listing's drop at 25 comes from stopping early: "
    "there the source ceases to be the bottleneck from which its rounds start.",
    columns=2,
) as panels:
    rates = [*range(2, 25, 2), 25, 27, *range(30, 101, 10)]
    for axes, (method, title) in zip(
        panels, (("listing", "The listing's heuristic"), ("exact", "Exact analysis")), strict=True
    ):
        for window in (1, 2, 3, 4, 5, 7, 10):
            axes.plot(
                rates,
                [power((rate, rate), (window, window), method) for rate in rates],
                label=f"({window}, {window})",
            )
        axes.set(title=title, xlabel="$S_1$, messages a second", ylabel="power", ylim=(0, 210))
    panels[0].legend(title="windows", ncols=3, fontsize="x-small")

paper.section("", "Kleinrock's rule")
with paper.scope():
    paper.assume(r"\beta \in \mathbb{Z}", r"\beta \ge 1", r"0 < \lambda < \mu")
    paper.let(
        {"t": derive.solve("M/M/1", measures="mean_delay")["mean_delay"]}, r"T(\lambda) = \sum_{k=1}^\beta t"
    )
    paper.check(
        "4.21",
        r"T(\lambda) = \frac{\beta}{\mu - \lambda}",
        note=r"Each of the $\beta$ hops is a single queue, and $\lambda$ is the throughput $\lambda(\xi)$.",
    )
    paper.check("4.21 window", r"\frac{\beta \lambda}{\mu - \lambda} = \lambda T(\lambda)")
    paper.check(
        "4.21 throughput", r"\lambda = \frac{\omega}{\beta + \omega} \mu", let=r"\omega = \lambda T(\lambda)"
    )
    paper.check(
        "4.21 greatest power",
        r"\frac{\lambda}{T(\lambda)} \le \frac{\mu/2}{T(\mu/2)}",
        note=r"At $\lambda = \mu/2$ the window above is $\beta$. So the best window is the number of hops, which is where WINDIM starts; section 4.4 as transcribed says half of it.",
    )
