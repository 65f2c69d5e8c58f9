"""Sections 5.5 and 5.6: Figures 5.1 to 5.15, from the solved rings."""

from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

import derive

from .rings import ring

paper = derive.Paper()
Array = np.ndarray[Any, Any]

LOADS = [Fraction(percent, 100) for percent in (1, 10, 20, 30, 40, 50, 60, 70, 75, 80, 85, 90, 95, 99)]
AXIS = np.array(LOADS, dtype=float)
USERS = ("one large user", "one small user", "two clusters")
POWERS = {2: r"\rho_i^2", 1: r"\rho_i", 0: "1", -1: r"1/\rho_i", -2: r"1/\rho_i^2"}


def groups(users: str, size: int) -> list[tuple[int, int]]:
    """Each run of stations that are alike: their number, and each one's share of the load."""
    shapes = [(1, 100), (size - 1, 1)], [(1, 1), (size - 1, 100)], [(size // 2, 1), (size // 2, 5)]
    return shapes[USERS.index(users)]


@cache
def responses(users: str, size: int, load: Fraction) -> tuple[Array, Array, Array]:
    """Each run's load, and how the stations' exact and approximate variances grow with each run's t.

    Both are linear in the two values of t, so two solved rings give them for every choice.
    """
    runs = groups(users, size)
    loads = np.array([load * share / sum(count * share for count, share in runs) for _, share in runs])
    names = [f"{run}_{place + 1}" for run, (count, _) in enumerate(runs, 1) for place in range(count)]

    def variances(power: int) -> Array:
        # A constant length b at rate x/b has the load x, and t = x b.
        stations = [
            {"count": count, "rate": str(x ** (2 - power)), "service": f"det({x ** (power - 1)})"}
            for (count, _), x in zip(runs, loads, strict=True)
        ]
        solution = derive.solve(
            ring(stations, switchover="det(0)"),
            measures=[f"{measure}.{name}" for measure in ("mean_wait", "approx_wait") for name in names],
        )
        waits = np.array([result.value for result in solution.values()]).reshape(2, size)
        # With no switchovers, 5.2 leaves only the variance.
        return 2 * waits / np.repeat(1 + loads.astype(float), [count for count, _ in runs])

    flat, proportional = variances(0), variances(1)
    first, second = loads.astype(float)
    return (
        loads.astype(float),
        (proportional - second * flat) / (first - second),
        (proportional - first * flat) / (second - first),
    )


def curves(users: str, size: int, power: int) -> tuple[Array, Array]:
    """By load and station: the normalised variance, and the size of the approximation's relative error."""
    found = (responses(users, size, load) for load in LOADS)
    exact, approximate = np.stack(
        [loads[0] ** power * first + loads[1] ** power * second for loads, first, second in found], axis=1
    )
    return exact, abs(approximate / exact - 1)


paper.section("5.5", "The approximation against exact results")
paper.note(
    "A large user has 100 times the load of each other station, and a small one a hundredth. The clusters are taken as two equal, contiguous groups, with loads as 1:5."
)
for size, first in ((8, 1), (16, 4)):
    caption = rf"The largest (above) and the mean (below) relative error of the approximate $\tilde{{v}}_{{ii}}$ over {size} stations, in per cent."
    with paper.figure(f"Figures 5.{first} to 5.{first + 2}", caption, rows=2, columns=3) as panels:
        for column, users in enumerate(USERS):
            largest, mean = panels[column], panels[3 + column]
            for power, name in POWERS.items():
                errors = 100 * curves(users, size, power)[1]
                largest.plot(AXIS, errors.max(axis=1).round(9), label=rf"$t_i \propto {name}$")
                mean.plot(AXIS, errors.mean(axis=1).round(9))
            largest.set_title(f"5.{first + column}: {users}")
            mean.set_xlabel(r"$\rho$")
        panels[0].set_ylabel(r"$E_{\max}$")
        panels[3].set_ylabel(r"$E_{\mathrm{avg}}$")
        panels[2].figure.legend(*panels[2].get_legend_handles_labels(), loc="outside upper center", ncols=5)
worst = {
    (users, size, power): float(curves(users, size, power)[1].max())
    for users in USERS
    for size in (8, 16)
    for power in POWERS
}
paper.table(
    "Section 5.5",
    "The largest relative error at any station and load, in per cent.",
    ["users", "N", *(rf"$t_i \propto {name}$" for name in POWERS.values())],
    [
        [users, size, *(f"{100 * worst[users, size, power]:.1f}" for power in POWERS)]
        for users in USERS
        for size in (8, 16)
    ],
)
paper.check(
    "5.23 at its worst",
    r"E_{\max} = 12",
    let={r"E_{\max}": 100 * max(worst.values())},
    tolerance=0.04,
    note="The text puts the worst error at 12 per cent; the left side is the largest in the table.",
)

paper.section("5.6", "The variances of the cycles")
paper.given(
    "5.39",
    r"\text{var}(\tilde{v}_{ii}) = \frac{1}{Nm^2} \sum_{i=1}^N (\tilde{v}_{ii} - m)^2",
    note=r"$m$ is the mean of the $\tilde{v}_{ii}$.",
)
for row, users in enumerate(USERS):
    first = 7 + 3 * row
    caption = rf"Eight stations with {users}: each station's $\tilde{{v}}_{{ii}}$ (above), and their spread 5.39 (below)."
    with paper.figure(f"Figures 5.{first} to 5.{first + 2}", caption, rows=2, columns=3) as panels:
        for column, power in enumerate((2, 1, 0)):
            variances = curves(users, 8, power)[0]
            panels[column].semilogy(AXIS, variances, linewidth=0.6)
            panels[column].set_title(f"5.{first + column}: $t_i = {POWERS[power]}$")
            panels[3 + column].plot(AXIS, variances.var(axis=1) / variances.mean(axis=1) ** 2)
            panels[3 + column].ticklabel_format(axis="y", scilimits=(-2, 2), useMathText=True)
            panels[3 + column].set_xlabel(r"$\rho$")
        panels[0].set_ylabel(r"$\tilde{v}_{ii}$")
        panels[3].set_ylabel(r"$\mathrm{var}(\tilde{v}_{ii})$")
