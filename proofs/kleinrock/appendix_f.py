"""Appendix F: the proofs for the two theorems on alternate routing."""

from typing import Any

import derive

paper = derive.Paper()

paper.section("F.1", "Two paths of equal length")
paper.check(
    "F.1",
    r"-\lambda_1 \leq \alpha \leq \lambda_2",
    assume=[r"\lambda_1 + \alpha \ge 0", r"\lambda_2 - \alpha \ge 0"],
    note="Neither path's flow can be negative.",
)
paper.given("F.2", r"F = \sum_{i=1}^L (\sqrt{\lambda'_{a_i}} + \sqrt{\lambda'_{b_i}})")
paper.check(
    "F.2 slope",
    r"\frac{d}{d\alpha} \sum_{i=1}^L (\sqrt{a_i + \alpha} + \sqrt{b_i - \alpha}) = \sum_{i=1}^L \left( \frac{1}{2 \sqrt{a_i + \alpha}} - \frac{1}{2 \sqrt{b_i - \alpha}} \right)",
    assume=[r"L \in \mathbb{Z}", r"L \ge 1", r"a_i + \alpha > 0", r"b_i - \alpha > 0"],
    note=r"With $a_i$ and $b_i$ for the flows $\lambda_{a_i}$ and $\lambda_{b_i}$.",
)


def third_channel(second_place: int, third_place: int) -> dict[str, Any]:
    """The times left at these places, to a message that passes up the channel first offered there."""

    def left(place: int, positions: list[int]) -> Any:
        node = {
            "model": "unequal-channels",
            "capacities": [f"C_{k + 1}" for k in range(len(positions))],
            "positions": positions,
        }
        return derive.solve(node, measures=f"delay_from.{place}")[f"delay_from.{place}"].expr

    times = {2: left(second_place, [1]), 3: left(third_place, [1, second_place])}
    return {
        "i": 3,
        "n_i": {2: second_place, 3: third_place},
        "E_i": times,
        "w_i": {3: times[3] - left(second_place, [1, second_place])},
    }


paper.section("F.2", "When to accept a slow channel")
paper.assume(r"\mu > 0", "C_i > 0")
paper.given("F.3", r"\frac{1}{\mu C_i} = E_i \quad i \geq 2")
with paper.scope():
    paper.assume("S_{i-1} > 0", "S_i = S_{i-1} + C_i")
    paper.let({"p_i": r"\int_0^\infty \mu C_i e^{-\mu C_i t} e^{-\mu S_{i-1} t} \, dt"})
    paper.check("F.5", r"p_i = \frac{C_i}{S_i}")
    paper.check("F.6", r"1-p_i = \frac{S_{i-1}}{S_i}")

RECURSION = r"E_i = w_i + p_{i-1} \frac{1}{\mu C_{i-1}} + (1 - p_{i-1}) [ E_{i-1} - \frac{1}{\mu S_{i-2}} ]"
LATER_CHANNEL = (r"i \in \mathbb{Z}", r"i \ge 3", "S_i > 0")
MENDED = RECURSION + r" + \frac{1}{\mu S_{i-1}}"
places = {
    f"the third channel, with places {a} and {b}": third_channel(a, b) for a, b in ((3, 7), (2, 4), (4, 5))
}
with paper.scope():
    paper.assume("C_1 > C_2 > C_3")
    paper.let(r"S_i = \sum_{j=1}^i C_j", r"p_i = \frac{C_i}{S_i}")
    paper.check("F.4", r"w_i = \frac{n_i - n_{i-1}}{\mu S_{i-1}}", cases=places)
    paper.erratum(
        "F.7",
        printed=RECURSION,
        corrected=MENDED,
        cases=places,
        note="Having reached place $n_{i-1}$, the message still has to wait there for the next channel to empty. That wait is left out.",
    )

paper.note(
    "F.8 and F.9 leave a constant $k$ open. Each is a sound step from the line before, but no constant suits the system."
)
paper.erratum(
    "F.8",
    printed=r"E_i = \frac{n_i + k}{\mu S_{i-1}}",
    corrected=r"E_i = \frac{n_i + i - 1}{\mu S_{i-1}}",
    assume="C_1 > C_2 > C_3",
    let=[r"S_i = \sum_{j=1}^i C_j", r"k = \mu C_1 E_2 - n_2"],
    cases=places,
    note="The second channel fixes $k = 1$, as the thesis finds, and the third then fails.",
)
with paper.scope():
    paper.assume(*LATER_CHANNEL, "S_i > S_{i-1}")
    paper.let("C_i = S_i - S_{i-1}", r"p_i = \frac{C_i}{S_i}", r"w_i = \frac{n_i - n_{i-1}}{\mu S_{i-1}}")
    paper.check(
        "F.8 as a step",
        r"E_i = \frac{n_i + k}{\mu S_{i-1}}",
        follows_from=[RECURSION, r"E_{i-1} = \frac{n_{i-1} + k}{\mu S_{i-2}}"],
        note="It solves F.7 as printed.",
    )
    paper.check(
        "F.8 mended",
        r"E_i = \frac{n_i + i - 1}{\mu S_{i-1}}",
        follows_from=[MENDED, r"E_{i-1} = \frac{n_{i-1} + i - 2}{\mu S_{i-2}}"],
        note="This solves the mended F.7, for every $i$.",
    )
paper.assume(*LATER_CHANNEL)
paper.erratum(
    "F.9",
    printed=r"n_i = \frac{S_{i-1}}{C_i} - k",
    corrected=r"n_i = \frac{S_{i-1}}{C_i} - (i - 1)",
    let=[r"C_i = \frac{S_{i-1}}{n_i + i - 1}", "k = 1"],
    assume="n_i > 0",
    note="With $k = 1$, against F.3 and the mended F.8.",
)
paper.check(
    "F.9 as a step",
    r"n_i = \frac{S_{i-1}}{C_i} - k",
    follows_from=r"\frac{1}{\mu C_i} = \frac{n_i + k}{\mu S_{i-1}}",
    note="From F.3 and F.8.",
)
