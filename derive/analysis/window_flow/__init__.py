"""Window flow control: the power of given windows, and the windows of greatest power."""

from collections.abc import Callable, Sequence
from functools import partial

import sympy as sp

from derive.analysis.closed_network import HEURISTIC, solved, story
from derive.analysis.closed_network.problem import Arithmetic, Solver
from derive.analysis.closed_network.reduction import Reduction
from derive.analysis.closed_network.solvers import by_heuristic
from derive.analysis.isolated_station import LITTLE
from derive.analysis.window_flow.closing import closed_network, throughput_and_number
from derive.core.derivation import Derivation, equation
from derive.methods.fields import Element
from derive.notation.text import label
from derive.systems.window_flow import WindowFlow

_RESTS_ON = {"heuristic": HEURISTIC, "listing": f"{HEURISTIC}, as Chan's listing has it"}
_THROUGHPUT, _NUMBER, _DELAY, _POWER = label(r"\lambda"), label("N"), label("T"), label("P")


def analyse(system: WindowFlow, derivation: Derivation, *, exact: bool) -> None:
    derivation.step(
        "closing",
        "A class's window closes its route into a cycle. The places that are free in the window queue at "
        "a source, which lets a message in at the class's rate. Lengths are drawn afresh at each channel.",
        principle="Kleinrock's independence assumption",
    )
    windows = [kind.window or 0 for kind in system.classes]
    if not all(windows):
        from derive.analysis.window_flow.choosing import best_windows

        windows = list(best_windows(system, derivation))
    of, solver = _evaluated(system, windows, derivation, exact)
    derivation.step(
        "power",
        "The delay is the number in the channels over the throughput. Power is throughput over delay.",
        equation(_DELAY, _NUMBER / _THROUGHPUT),
        equation(_POWER, _THROUGHPUT / _DELAY),
        principle=LITTLE,
    )
    _add_measures(system, windows, of, solver, derivation)


def _evaluated(
    system: WindowFlow, windows: Sequence[int], derivation: Derivation, exact: bool
) -> tuple[Arithmetic, Solver]:
    network = closed_network(system, windows)
    if system.method != "listing":
        reduction, solver = solved(network, derivation, exact=exact and system.method == "exact")
        return reduction.arithmetic, solver
    reduction = Reduction(network, exact=False)
    story.demands(reduction, derivation)
    solver = by_heuristic(reduction, reduction.problem(), derivation, system.tolerance)
    derivation.step(
        "listing",
        "As in Chan's program, a chain's own load is added to what the others leave it, and the rounds stop "
        f"once the throughputs move by {system.tolerance:g} or less.",
    )
    return reduction.arithmetic, solver


def _add_measures(
    system: WindowFlow, windows: Sequence[int], of: Arithmetic, solver: Solver, derivation: Derivation
) -> None:
    rests_on, everyone = _RESTS_ON.get(system.method), range(len(system.classes))

    def add(
        name: str, meaning: str, symbol: sp.Expr, value: Callable[[], Element], default: bool = True
    ) -> None:
        if name not in derivation.measures:
            derivation.measure(
                name, meaning, symbol, lambda: of.answer(value()), default=default, approximate=rests_on
            )

    def ratio(classes: Sequence[int], of_throughput: int, of_number: int) -> Element:
        throughput, number = throughput_and_number(system, solver, classes)
        return throughput**of_throughput * number**of_number

    def lost(r: int) -> Element:
        if rests_on:
            return 1 - solver.throughput(r) / of(system.classes[r].rate)
        return solver.marginal(len(system.channels) + r)[0]

    def busy(i: int) -> Element:
        messages = sum(solver.throughput(r) * kind.route.count(i) for r, kind in enumerate(system.classes))
        return messages * of(system.message_length / system.channels[i].capacity) if messages else of(0)

    def present(i: int) -> Element:
        return sum(solver.number(i, r) for r in everyone)

    add("power", "throughput over mean delay", _POWER, partial(ratio, everyone, 2, -1))
    add("throughput", "messages delivered per unit time", _THROUGHPUT, partial(ratio, everyone, 1, 0))
    add("mean_delay", "mean time in the channels", _DELAY, partial(ratio, everyone, -1, 1))
    add("mean_number", "mean number in the channels", _NUMBER, partial(ratio, everyone, 0, 1))
    for kind, window in zip(system.classes, windows, strict=True):
        meaning, symbol = (
            f"{'window' if kind.window else 'best window'} of {kind.name}",
            label("E_{@}", kind.name),
        )
        derivation.measure(
            f"window.{kind.name}",
            meaning,
            symbol,
            sp.Integer(window),
            approximate=None if kind.window else rests_on,
        )
    for r, name in enumerate(kind.name for kind in system.classes):
        add(
            f"throughput.{name}",
            f"messages of {name} per unit time",
            label(r"\lambda_{@}", name),
            partial(ratio, [r], 1, 0),
        )
        add(
            f"mean_delay.{name}",
            f"mean time of {name} in the channels",
            label("T_{@}", name),
            partial(ratio, [r], -1, 1),
        )
        meaning = f"chance that the window of {name} is full"
        add(f"blocking.{name}", meaning, label("B_{@}", name), partial(lost, r), False)
    for i, name in enumerate(channel.name for channel in system.channels):
        add(f"utilization.{name}", f"busy share of {name}", label(r"\rho_{@}", name), partial(busy, i), False)
        add(f"mean_number.{name}", f"mean number at {name}", label("N_{@}", name), partial(present, i), False)
