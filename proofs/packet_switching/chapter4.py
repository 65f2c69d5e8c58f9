"""Section 4: the independence approximation, with the network exercise that comes before it."""

from typing import Any

import sympy as sp

import derive

paper = derive.Paper()

paper.section("", "Exercise: the licence office")
office = derive.solve(
    {
        "model": "open-network",
        "station": [
            {
                "name": "clerk",
                "arrivals": 14,
                "service": "exp(24)",
                "routing": {"forms": "1/8", "photo 1": "3/8", "photo 2": "3/8"},
            },
            {"name": "forms", "service": "exp(60/15)", "servers": "inf", "routing": {"clerk": 1}},
            {"name": "photo 1", "service": "exp(60/8)"},
            {"name": "photo 2", "service": "exp(60/9)"},
        ],
    }
)
paper.note("The notes give no answer. In hours:")
paper.derivation(office, "traffic", "flows", "numbers")
paper.note(
    f"So {office['mean_number'].expr} customers are present on average, and each stays {office['mean_delay'].expr} hours."
)

paper.section("4.1", "Correlation between queues")
paper.check(
    "4.1",
    r"\max(E - D', 0) = 0",
    assume=["x > 0"],
    let=["E = D + x", r"D' = \max(A, D) + x"],
    note="Two equal lines carry messages that all take $x$. One leaves the first line at $D$ and, not having waited, the second at $E$. "
    "The next arrives at any time $A$ and leaves the first at $D'$: it does not wait either.",
)

paper.section("4.2", "The basis of the approximation")
paper.check(
    "4.2",
    r"\rho \mu e^{-\mu t} + (1-\rho) \int_0^t \lambda e^{-\lambda s} \mu e^{-\mu (t-s)} \, ds = \lambda e^{-\lambda t}",
    assume=[r"0 < \lambda < \mu", "t > 0"],
    let={r"\rho": derive.solve("M/M/1", measures="utilization")["utilization"]},
    note="The part of Burke's lemma that is a formula: the time between departures is a service, or an idle gap and a service, and has the density of the time between arrivals.",
)

paper.section("4.3", "The procedure")
paper.note(
    "The derived net has channels $1$ and $2$ in a row, with a flow over both and a flow over the second alone. Its rates and propagation times are symbols. "
    "We number the channels by $k$, where the notes have the pair $ij$."
)


def two_links(propagation: bool, *measures: str) -> derive.Solution:
    channels: list[dict[str, Any]] = [
        {"name": k, "from": k, "to": k + 1, "propagation": f"d_{k}" if propagation else 0} for k in (1, 2)
    ]
    flows = [{"name": "long", "rate": "x_1", "path": [1, 2, 3]}, {"rate": "x_2", "path": [2, 3]}]
    model = {
        "model": "message-network",
        "message_length": "1/mu",
        "capacity": "C",
        "channel": channels,
        "flow": flows,
    }
    return derive.solve(model, measures=measures)


def by_channel(measure: str) -> list[sp.Expr]:
    return [two_links(False, f"{measure}.{k}")[f"{measure}.{k}"].expr for k in (1, 2)]


plain, distant = (
    two_links(False, "mean_number", "mean_delay", "throughput"),
    two_links(True, "mean_number", "mean_delay", "mean_delay.long"),
)
paper.derivation(distant, "flows", "independence", "station.1", "channel", "delay")
paper.assume(
    r"\mu > 0", "C > 0", "x_1 > 0", "x_2 > 0", r"x_1 + x_2 < \mu C", r"k \in \mathbb{Z}", r"1 \le k \le 2"
)
flows, delays = by_channel("throughput"), by_channel("channel_delay")
paper.let(
    {
        r"\lambda_k": flows,
        r"\rho_k": by_channel("utilization"),
        "T_k": delays,
        "N_k": [flow * delay for flow, delay in zip(flows, delays, strict=True)],
    }
)
paper.let({r"\gamma": plain["throughput"], "N": plain["mean_number"], r"\bar{T}": plain["mean_delay"]})
paper.let({"N'": distant["mean_number"], r"\bar{T}'": distant["mean_delay"], "Z": distant["mean_delay.long"]})
paper.check("4.3 flows", r"\lambda_k = \sum_{p=1}^k x_p")
paper.check("4.3 total flow", r"\gamma = \sum_{p=1}^2 x_p")
paper.check("4.3 utilization", r"\rho_k = \frac{\lambda_k}{\mu C}")
# Each as transcribed, and as meant.
LOST_MINUS = {
    "mean number": (r"N_{ij} = \frac{\rho_{ij}}{1 \rho_{ii}}", r"N_k = \frac{\rho_k}{1 - \rho_k}"),
    "channel delay": (
        r"T_{i,j} = \frac{N_{ij}}{\lambda_{ij}} = \frac{1}{\mu C(1 \rho_{ij})}",
        r"T_k = \frac{N_k}{\lambda_k} = \frac{1}{\mu C(1 - \rho_k)}",
    ),
    "total number": (
        r"N = \sum_{ij} N_{ij} = \sum_{ij} \frac{\rho_{ij}}{1 \rho_{ij}}",
        r"N = \sum_{k=1}^2 N_k = \sum_{k=1}^2 \frac{\rho_k}{1 - \rho_k}",
    ),
    "mean delay": (
        r"\bar{T} = \frac{N}{\gamma} = \frac{1}{\gamma} \sum_{ij} \frac{\rho_{ij}}{1 \rho_{ij}}",
        r"\bar{T} = \frac{N}{\gamma} = \frac{1}{\gamma} \sum_{k=1}^2 \frac{\rho_k}{1 - \rho_k}",
    ),
    "number with propagation": (
        r"N' = \sum_{ij} \left[ \frac{\rho_{ij}}{1 \rho_{ij}} + \lambda_{ij} d_{ij} \right]",
        r"N' = \sum_{k=1}^2 \left[ \frac{\rho_k}{1 - \rho_k} + \lambda_k d_k \right]",
    ),
    "delay with propagation": (
        r"\bar{T}' = \frac{1}{\gamma} \sum_{ij} \left[ \frac{\rho_{ij}}{1 \rho_{ij}} + \lambda_{ij} d_{ij} \right]",
        r"\bar{T}' = \frac{1}{\gamma} \sum_{k=1}^2 \left[ \frac{\rho_k}{1 - \rho_k} + \lambda_k d_k \right]",
    ),
}
for name, (printed, meant) in LOST_MINUS.items():
    index = ", and an index j has become i" if "{ii}" in printed else ""
    paper.garbled(f"4.3 {name}", printed, why=f"the minus sign after the 1 is lost{index}")
    paper.check(f"4.3 {name} as meant", meant)
paper.check(
    "4.3",
    r"Z = \sum_{k=1}^2 \left[ \frac{1}{\mu C(1 - \rho_k)} + d_k \right]",
    note="$Z$ is the printed $T_p$, the delay on the path over both channels.",
)
PATH = r"Z = \sum_{k=1}^2 T_k = \sum_{k=1}^2 \left[ \frac{1}{\mu C(1 - \rho_k)} + d_k \right]"
paper.erratum(
    "4.3 path by channel",
    printed=PATH,
    corrected=PATH.replace("T_k", "(T_k + d_k)"),
    assume=["d_1 > 0", "d_2 > 0"],
    note="The same display with its middle member. Step 2 defines $T_{ij}$ as the queueing delay alone, which leaves out propagation.",
)
