"""The steps of the derivation, in words and equations."""

from functools import cache

import sympy as sp

from derive.analysis.token_ring import laws, terminal
from derive.analysis.token_ring.clocks import after_visit
from derive.analysis.token_ring.measures import Measures
from derive.analysis.token_ring.terminal import NOISE, NORMALISED, RHO, N, i, j, k
from derive.analysis.token_ring.traffic import SMALL_RING, Traffic, cumulant
from derive.analysis.token_ring.waits import wait_cumulant
from derive.core.derivation import Numeric, equation
from derive.core.errors import UnavailableError
from derive.core.symbols import Label, n, s, z
from derive.systems.token_ring import Station

_CYCLE = Label("E[C]")
_WINDOW, _GAIN = sp.IndexedBase("d"), sp.IndexedBase("a")
_NEEDS_NO_WINDOWS = ("utilization", "mean_cycle", "mean_polled")
_OF_THE_ROOTS = ("characteristic_polynomial", "largest_root", "root_bound")


def tell(traffic: Traffic) -> None:
    """The steps that every measure rests on."""
    step, ring = traffic.derivation.step, traffic.ring
    unit = "a slot" if ring.slotted else "unit time"
    shown = ring.stations if len(ring.stations) <= SMALL_RING else ()
    step(
        "work",
        "Number the stations in visiting order. Take the logarithms of the moment generating functions of "
        f"the work that reaches each in {unit}, and of its switchover. The slope of the first at 0 is its "
        "load.",
        *(formula for p, station in enumerate(shown, start=1) for formula in _transforms(p, station)),
        *(equation(RHO[p + 1], traffic.derivation.expand(traffic.loads[p])) for p in range(len(shown))),
    )
    if traffic.all_gated:
        _gated_chain(traffic)
    else:
        _mixed_chain(traffic)
    step(
        "mean-cycle",
        "By the first derivatives, a mean visit is the station's load times the mean cycle. Add them up, "
        "with the switchovers.",
        equation(_CYCLE, traffic.load * _CYCLE + traffic.overhead),
        equation(_CYCLE, traffic.mean_cycle),
    )
    if traffic.overhead == 0:
        traffic.derivation.notes.append(
            "No switchover takes time, so an idle ring has endless cycles of length 0, and the measures of "
            "a cycle "
            "or a poll are 0." + " The token of an empty ring waits before the first station." * ring.slotted
        )


def _transforms(place: int, station: Station) -> list[sp.Basic]:
    try:
        work = sp.log(station.arrivals.pgf(station.service.lst(-s)))
        switchover = sp.log(station.switchover.lst(-s))
    except UnavailableError:
        return []
    exponent = sp.Wild("exponent")
    return [
        equation(function(place)(s), value.replace(sp.log(sp.exp(exponent)), exponent))
        for function, value in ((terminal.work, work), (terminal.switchover, switchover))
    ]


def _gated_chain(traffic: Traffic) -> None:
    step, size = traffic.derivation.step, traffic.size
    conditional = Label(r"\ln E[e^{s T_i} \mid C_i]")
    step(
        "visit",
        "A terminal time is a visit with the switchover that follows it. The visit serves the work that "
        "arrived in the station's last cycle, which is the N terminal times before it.",
        equation(conditional, Label("C_i") * terminal.work(i)(s) + terminal.switchover(i)(s)),
    )
    reason = (
        "In the steady state, the terminal times of one cycle have the same joint transform as those of "
        "the cycle before. Average over the last time given its cycle, then over the one before it, and so "
        "on."
    )
    if traffic.ring.copies != 1 or size > SMALL_RING:
        step("functional-equation", reason, *_functional_equation_of_any_size())
        return
    functional = terminal.functional_equation(int(size))
    step("functional-equation", reason, *functional)
    works = [traffic.work(p, 2) for p in range(size)]
    switchovers = [
        [cumulant(station.switchover, order) for order in (1, 2)] for station in traffic.ring.stations
    ]
    first, second = terminal.moment_equations(functional, works, switchovers)
    step("first-moments", "Differentiate it at 0, for the means of the terminal times.", *first)
    step("second-moments", "Differentiate it twice, for their covariances.", *second)


@cache
def _functional_equation_of_any_size() -> list[sp.Basic]:
    g, h, f, variable = (sp.IndexedBase(name) for name in "GHFs")
    joint = sp.Function(r"\hat{P}")
    switchovers = sp.Sum(terminal.switchover(i)(variable[i] + h[i]), (i, 1, N))
    return [
        equation(g[i], terminal.work(i)(variable[i] + h[i])),
        equation(h[i], sp.Sum(g[k], (k, i + 1, N))),
        equation(f[i], sp.Sum(g[k], (k, 1, i))),
        equation(joint(Label(r"\vec{s}")), joint(Label(r"\vec{F}")) + switchovers),
    ]


def _mixed_chain(traffic: Traffic) -> None:
    busy, work = sp.Function(r"\gamma_{i}"), terminal.work(i)
    traffic.derivation.step(
        "visit",
        "A station's window is the time since its gate closed: as a gated visit began, or as an exhaustive "
        "one ended. A visit serves the work of its window, and an exhaustive one the busy periods that "
        "this starts.",
        equation(Label(r"\ln E[e^{s V_i} \mid D_i]"), Label("D_i") * busy(s)),
        equation(busy(s), work(s + busy(s)), Label(r"\text{exhaustive}")),
        *([] if all(traffic.exhaustive) else [equation(busy(s), work(s), Label(r"\text{gated}"))]),
    )


def add_steps_for(measure: str, measures: Measures) -> None:
    """The further steps that one measure rests on."""
    traffic = measures.traffic
    told = {step.key for step in traffic.derivation.steps}
    if measure in _OF_THE_ROOTS:
        wanted = ["roots"]
    elif measure in _NEEDS_NO_WINDOWS:
        wanted = ["polled"] if measure == "mean_polled" else []
    else:
        solved = measure not in ("approx_wait", "weighted_wait")
        wanted = ["covariances"] * traffic.all_gated + ["clocks", *["windows"] * solved, "conservation"]
        wanted += _LAST_STEPS[measure]
    for key in wanted:
        if key not in told:
            _STEPS[key](measures)


def _covariances(measures: Measures) -> None:
    step, covariance = measures.traffic.derivation.step, terminal.COVARIANCE
    step(
        "covariances",
        "Number the visits on from cycle to cycle, and take the second derivatives one visit at a time. "
        "Here t is the variance of a terminal time given its cycle, per unit of mean cycle.",
        *terminal.visit_by_visit(),
    )
    step(
        "difference-equation",
        "Normalise the covariances, so that the diagonal holds the cycles' variances over the mean cycle. "
        "Subtract neighbouring equations, and eliminate the covariances that wrap around the ring.",
        equation(covariance[i, j], RHO[i] * RHO[j] * NORMALISED[i, j] * _CYCLE, i < j),
        equation(covariance[i, i], (RHO[i] ** 2 * NORMALISED[i, i] + NOISE[i]) * _CYCLE),
        *terminal.difference_equation(),
    )


def _clocks(measures: Measures) -> None:
    traffic = measures.traffic
    clock, lead = sp.IndexedBase("x"), sp.IndexedBase("y")
    if traffic.all_gated:
        opening = "Summed over both indices, it no longer divides by a load."
        gain, noise = RHO[i], NOISE[i]
    else:
        opening = (
            "Differentiate twice: a is a mean visit per unit of window, and u and w are the variances that "
            "a visit and a switchover add."
        )
        gain, noise = _GAIN[i], sp.IndexedBase("u")[i] + sp.IndexedBase("w")[i]
    traffic.derivation.step(
        "clocks",
        f"{opening} Per unit of mean cycle, let x be the variance of the time from the closing of gate j to "
        "poll i, y that from the closing of gate i to that of gate j, and d that of a window. Only the N "
        "windows are unknown.",
        equation(clock[j, i + 1], after_visit(clock[j, i], gain, lead[i, j], _WINDOW[i], noise), sp.Ne(i, j)),
        equation(_WINDOW[i], clock[i, i]),
    )


def _windows(measures: Measures) -> None:
    traffic = measures.traffic
    if traffic.ring.copies != 1:
        reason = (
            "The stations are alike, so x depends on i - j alone. A quadratic in it meets every equation."
        )
    else:
        reason = f"Around the ring each x must come back to d. Solve these {traffic.size} linear equations."
    places = range(len(traffic.loads)) if len(traffic.loads) <= SMALL_RING else ()
    found = {p: measures.windows.variance(p) for p in places}
    if any(isinstance(variance, Numeric) for variance in found.values()) or not found:
        found = {}
    traffic.derivation.step("windows", reason, *(equation(_WINDOW[p + 1], v) for p, v in found.items()))


def _conservation(measures: Measures) -> None:
    traffic = measures.traffic
    if len(traffic.loads) <= SMALL_RING:
        weights, conserved = laws.conservation(traffic)
        left = traffic.ring.copies * sp.Add(*(weight * _WINDOW[p + 1] for p, weight in enumerate(weights)))
        formulas = [equation(left, conserved)]
    else:
        formulas = []
    traffic.derivation.step(
        "conservation",
        "One quadratic form in the times since the gates closed falls at each visit by a multiple of that "
        "window squared, and rises only by the variance added. Around the ring the two balance.",
        *formulas,
    )


def _wait(measures: Measures) -> None:
    traffic = measures.traffic
    window, work = sp.Function(r"\Phi_{i}"), terminal.work(i)(s)
    mean, gap = Label("E[D_i]"), sp.exp(s) - sp.exp(work) if traffic.ring.slotted else s - work
    if traffic.ring.slotted:
        gap *= Label("E[M_i]") * (sp.Function(r"\beta_{i}")(s) - 1) / (sp.exp(work) - 1)
    forms = {False: window(s) - window(work), True: (1 - RHO[i]) * (window(s) - 1)}
    transform = Label("E[e^{s W_i}]")
    places = range(len(traffic.loads)) if len(traffic.loads) <= SMALL_RING else ()
    traffic.derivation.step(
        "wait",
        "Let Φ be the moment generating function of the window D. A gated message waits out its window, "
        "and then for the work that arrived before it there; at an exhaustive station the windows are a "
        "server's vacations. Average over the messages of a cycle, and differentiate at 0.",
        *(
            equation(
                transform, forms[flag] / (mean * gap), Label(rf"\text{{{'exhaustive' if flag else 'gated'}}}")
            )
            for flag in sorted(set(traffic.exhaustive))
        ),
        *(equation(Label(f"E[W_{p + 1}]"), wait_cumulant(traffic, p, _WINDOW[p + 1])) for p in places),
        principle="renewal-reward theorem"
        if traffic.all_gated
        else "decomposition of a queue with vacations",
    )


def _third_moments(measures: Measures) -> None:
    r, q, skew = (sp.IndexedBase(name) for name in ("r", "q", "kappa"))
    added = skew[k] * r[k] ** 3 + 3 * q[k] * r[k] ** 2 * Label(r"\operatorname{Cov}[D_k, D]")
    measures.traffic.derivation.step(
        "third-moments",
        "The variance of the wait needs the window's third cumulant, so differentiate a third time. The "
        "k-th visit or switchover before it moves it by r for each unit that it runs over. Given the past, "
        "that one has a mean third cumulant κ, and a visit has variance q for each unit of its own window.",
        equation(Label(r"E[(D - E[D])^3]"), sp.Sum(added, (k, 1, sp.oo))),
    )


def _polled(measures: Measures) -> None:
    arrivals, window = Label("E[M_i]"), Label("E[D_i]")
    variance = Label(r"\operatorname{Var}[M_i]") * window + arrivals**2 * Label(r"\operatorname{Var}[D_i]")
    measures.traffic.derivation.step(
        "polled",
        "A poll finds the arrivals of its window D, at M in each unit of time.",
        equation(Label("E[X_i]"), arrivals * window),
        equation(Label(r"\operatorname{Var}[X_i]"), variance),
    )


def _overflow(measures: Measures) -> None:
    mean = Label("E[X_i]")
    bound = sp.Le(Label("P(X_i > n)"), Label(r"\operatorname{Var}[X_i]") / (n - mean) ** 2, evaluate=False)
    measures.traffic.derivation.step(
        "overflow",
        "Bound the chance that a poll finds more than n waiting, with buffers unlimited.",
        sp.Tuple(bound, sp.Gt(n, mean, evaluate=False)),
        principle="Chebyshev's inequality",
    )


def _approximation(measures: Measures) -> None:
    estimate = sp.IndexedBase(Label(r"\hat{d}"))
    total, load = sp.Sum(NOISE[k], (k, 1, N)), sp.Sum(RHO[k], (k, 1, N))
    measures.traffic.derivation.step(
        "approximation",
        "Pang's approximation gives neighbouring variances the difference that they have in light traffic, "
        "and takes their level from the conservation relation.",
        equation(estimate[i + 1] - estimate[i], 2 * RHO[i] * total - 2 * NOISE[i] * load),
        principle="Pang's approximation",
    )


def _roots(measures: Measures) -> None:
    traffic = measures.traffic
    polynomial = [equation(sp.Function("Q")(z), laws.characteristic_polynomial(traffic))]
    traffic.derivation.step(
        "roots",
        "A cycle acts on the means by a matrix. For an eigenvalue z, each visit multiplies the sum of the "
        "eigenvector by a ratio, and the ratios multiply to z. The matrix is a Gauss-Seidel sweep for a "
        "nonnegative one whose spectral radius is the load, so no root is larger than the load.",
        *polynomial * (len(traffic.loads) <= SMALL_RING),
        principle="Stein-Rosenberg theorem",
    )


_STEPS = {
    "covariances": _covariances,
    "clocks": _clocks,
    "windows": _windows,
    "conservation": _conservation,
    "wait": _wait,
    "third-moments": _third_moments,
    "polled": _polled,
    "overflow": _overflow,
    "approximation": _approximation,
    "roots": _roots,
}
_LAST_STEPS = {
    "mean_wait": ["wait"],
    "mean_delay": ["wait"],
    "weighted_wait": ["wait"],
    "var_wait": ["wait", "third-moments"],
    "approx_wait": ["wait", "approximation"],
    "approx_error": ["wait", "approximation"],
    "var_cycle": [],
    "var_polled": ["polled"],
    "overflow_bound": ["polled", "overflow"],
    "buffer_size": ["polled", "overflow"],
}
