"""Table 5.1: the star net with one priority and with three."""

import derive
from derive import UnstableError

from .nets import thirteen_nodes

paper = derive.Paper()
RULES = ("identical", "proportional", "square-root")
MESSAGES = 200_000
# By load and traffic matrix: for each rule, the delay with one priority and with three.
PRINTED = {
    ("0.0625", 1): (("49.6", "49.2"), ("48.4", "47.6"), ("37.3", "37.2")),
    ("0.0625", 3): (("49.6", "50.4"), ("51.2", "50.8"), ("50.0", "50.8")),
    ("0.250", 1): (("503", "490"), ("73.5", "73.8"), ("61.2", "61.2")),
    ("0.250", 3): (("84.5", "82.7"), ("87.3", "85.2"), ("86.0", "82.8")),
    ("0.376", 1): (None, ("103", "111"), ("100", "92")),
    ("0.376", 3): (("154", "159"), ("151", "153"), ("144", "154")),
}


def row(load: str, matrix: int, rule: str, printed: tuple[str, str] | None) -> list[object]:
    star = thirteen_nodes(matrix, topology="star", gamma=load, assign=rule)
    try:
        formula = derive.solve(star, measures="mean_delay", exact=False)["mean_delay"].value
    except UnstableError:
        formula = None
    if printed is None or formula is None:
        return [load, matrix, rule, printed or "none", formula or "overloaded", ""]
    run = derive.simulate(
        star, {"priorities": ["1/3"] * 3}, measures="mean_delay", customers=MESSAGES, compare=False
    )
    return [
        load,
        matrix,
        rule,
        (printed[0], formula),
        (printed[1], formula),
        f"{run['mean_delay'].estimate:.3g}",
    ]


paper.note(
    "Table 5.1 tries the conservation law in a net. The printed values are from Kleinrock's simulation. By that law, one formula stands for both numbers of priorities; it rests on "
    "the independence assumption. The last column is our simulation with lengths kept and three equally frequent priorities."
)
paper.table(
    "Table 5.1",
    r"$\mu C T$ for the star net with hub 13.",
    ["load", "matrix", "capacities", "P = 1", "P = 3", "simulated"],
    [
        row(load, matrix, rule, pair)
        for (load, matrix), pairs in PRINTED.items()
        for rule, pair in zip(RULES, pairs, strict=True)
    ],
    tolerance=0.1,
    expect="approximate",
)
