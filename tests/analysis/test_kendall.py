import inspect
from fractions import Fraction
from itertools import accumulate

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm

from derive.core.errors import InputError, LimitError, UnavailableError, UnstableError
from derive.exporting.functions import function
from derive.models.solving import solve

INF = 10**9
POINT = {"z": Fraction(1, 3), "s": Fraction(2, 5), "n": 2}


def value(model, name, **settings):
    return solve(model, settings, measures=name)[name].value


def exact(model, name, **settings):
    return solve(model, settings, measures=name)[name].expr


def by_enumeration(lam, mu, c, room, sources):
    """Every measure from the list of states, with Little's law where the analysis uses arrivals."""
    lam, mu, states = Fraction(lam), Fraction(mu), range(min(room, sources) + 1)
    birth = [lam * (1 if sources == INF else sources - n) for n in states]
    weights = list(accumulate(states[1:], lambda w, n: w * birth[n - 1] / (min(n, c) * mu), initial=1))
    p = [Fraction(w) / sum(weights) for w in weights]
    flow = [birth[n] * p[n] for n in states]
    served = sum(min(n, c) * mu * p[n] for n in states)
    stages = [(max(n - c + 1, 0), flow[n] / served) for n in states[:-1]]
    number, queue = sum(n * p[n] for n in states), sum(max(n - c, 0) * p[n] for n in states)
    return {
        "utilization": served / (c * mu),
        "throughput": served,
        "blocking": 1 - served / sum(flow),
        "prob_wait": sum(q for m, q in stages if m),
        "prob_empty": p[0],
        "mean_number": number,
        "var_number": sum((n - number) ** 2 * p[n] for n in states),
        "pgf_number": sum(POINT["z"] ** n * p[n] for n in states),
        "pmf_number": p[POINT["n"]] if POINT["n"] in states else 0,
        "mean_queue": queue,
        "mean_wait": queue / served,
        "var_wait": sum(q * m * (m + 1) for m, q in stages) / (c * mu) ** 2 - (queue / served) ** 2,
        "lst_wait": sum(q * (c * mu / (c * mu + POINT["s"])) ** m for m, q in stages),
        "mean_delay": number / served,
    }


FINITE = [
    (Fraction(2, 3), 1, 1, 7, INF),
    (2, 2, 1, 1, INF),
    (1, 1, 1, 15, INF),
    (Fraction(5, 2), Fraction(1, 2), 3, 20, INF),
    (3, 1, 3, 6, INF),
    (14, 1, 16, 16, INF),
    (14, 1, 16, 40, INF),
    (Fraction(1, 3), 2, 2, 3, 5),
    (Fraction(1, 7), 2, 1, 18, 18),
    (2, 3, 14, 30, 35),
    (2, 3, 4, 4, 4),
]


@pytest.mark.parametrize("queue", FINITE, ids=str)
@pytest.mark.parametrize("symbols", ["", "lambda mu", "c K N", "lambda mu K", "lambda mu c K N z s n"])
def test_finite_queues_agree_with_their_lists_of_states(queue, symbols):
    values = dict(zip(("lambda", "mu", "c", "K", "N"), queue, strict=True)) | POINT
    model = "M/M/c/K" if values["N"] == INF and values.pop("N") else "M/M/c/K/N"
    wanted = by_enumeration(*queue)
    settings = {name: number for name, number in values.items() if name not in symbols.split()}
    for name, result in solve(model, settings, measures=wanted).items():
        if not symbols:
            assert result.expr == wanted[name], name
        else:
            numeric = function(result)
            taken = inspect.signature(numeric).parameters
            keywords = {name: values[name.rstrip("_")] for name in taken}
            assert numeric(**keywords) == pytest.approx(float(wanted[name]), rel=1e-10), name


@pytest.mark.parametrize(("c", "lam"), [(1, "1/2"), (3, "3/2"), (15, "9")])
@pytest.mark.parametrize("late", [False, True])
def test_endless_queues_are_the_limit_of_long_ones(c, lam, late):
    wanted = by_enumeration(Fraction(lam), 1, c, 120, INF)
    del wanted["blocking"]
    values = {"lambda": sp.Rational(lam), "mu": 1, "c": c} | POINT
    for name, result in solve("M/M/c", {} if late else values, measures=wanted).items():
        found = result.expr.subs({sp.Symbol(k): v for k, v in values.items()}).doit()
        assert float(found) == pytest.approx(float(wanted[name]), rel=1e-12), name


def test_ten_thousand_servers_exactly_and_in_floats():
    blocking = 1.0
    for busy in range(1, 10_001):
        blocking = 9900 * blocking / (busy + 9900 * blocking)
    erlang_c = blocking / (1 - 0.99 * (1 - blocking))
    for exactly in (True, False):
        found = solve("M/M/10000", {"lambda": 9900, "mu": 1}, measures="prob_wait", exact=exactly)
        assert found["prob_wait"].value == pytest.approx(erlang_c, rel=1e-12)


def test_floats_keep_their_digits_next_to_a_load_of_one():
    settings = {"lambda": "1 + 1e-30", "mu": 1}
    found = solve("M/M/1/1000000", settings, exact=False)
    assert found["var_number"].value == pytest.approx((1_000_001**2 - 1) / 12, rel=1e-14)
    with pytest.raises(LimitError, match="--float"):
        solve("M/M/1/1000000", settings)


@pytest.mark.parametrize("queue", [(2, 3, 1, 5, INF), (5, 2, 3, 7, INF), (1, 2, 2, 5, 6), (1, 1, 2, 90, INF)])
@pytest.mark.parametrize("symbols", ["", "c K"])
def test_wait_and_delay_are_the_absorption_times_of_their_stages(queue, symbols):
    lam, mu, c, room, sources = queue
    model = "M/M/c" if room == 90 else "M/M/c/K" if sources == INF else f"M/M/c/K/{sources}"
    sizes = {"c": c} | ({"K": room} if "K" in model else {})
    birth = [lam * (1 if sources == INF else sources - n) for n in range(room)]
    weights = accumulate(range(1, room), lambda w, n: w * birth[n - 1] / (min(n, c) * mu), initial=1)
    start = np.bincount([max(n - c + 1, 0) for n in range(room)], np.multiply(list(weights), birth))
    rates = [mu] + [c * mu] * (len(start) - 1)
    left = start / start.sum() @ expm(0.7 * (np.diag(rates[1:], -1) - np.diag(rates)))
    settings = {"lambda": lam, "mu": mu} | ({} if symbols else sizes)
    for name, tail in (("cdf_wait", left[1:].sum()), ("cdf_delay", left.sum())):
        cdf = function(solve(model, settings, measures=name)[name])
        assert cdf(t=0.7, **(sizes if symbols else {})) == pytest.approx(1 - tail, rel=1e-10)


@pytest.mark.parametrize("name", ["moment_wait.4", "moment_number.3", "lst_delay", "pmf_number", "cdf_delay"])
def test_the_embedded_chain_agrees_with_birth_and_death(name):
    settings = {"lambda": "2/3", "t": "3/2"} | POINT
    disguised = exact("M/G/1", name, service="coxian(2, 1/2, 1)", **settings)
    assert sp.expand(disguised - exact("M/M/1", name, mu=1, **settings)) == 0


def test_any_moment_of_the_wait_follows_the_recursion_of_takacs():
    lam, *b = sp.symbols("lambda b1:7")
    moments = [1]
    for k in range(1, 6):
        terms = (sp.binomial(k, j) * b[j] * moments[k - j] / (j + 1) for j in range(1, k + 1))
        moments.append(lam * sum(terms) / (1 - lam * b[0]))
    at = dict(zip([lam, *b], [sp.Rational(1, 5), 2, 7, 31, 190, 1500, 16000], strict=True))
    assert exact("M/G/1", "moment_wait.5").subs(at) == moments[5].subs(at)


@pytest.mark.parametrize(
    "service",
    ["erlang(2,3)", "erlang(4,5)", "mix(1/4,exp(1),3/4,exp(3))", "det(1)", "uniform(0,1)", "gamma(1/2,1)"],
)
def test_distributions_and_percentiles_invert_the_transform(service):
    settings = {"lambda": "3/4", "service": service}
    transform = sp.lambdify(sp.Symbol("s"), exact("M/G/1", "lst_wait", **settings), "mpmath")
    percentile = value("M/G/1", "percentile_wait.99", **settings)
    with mpmath.workdps(30):
        reached = mpmath.invertlaplace(lambda s: transform(s) / s, percentile, method="dehoog")
    assert float(reached) == pytest.approx(0.99, abs=1e-7)
    assert value("M/G/1", "cdf_wait", t=percentile, **settings) == pytest.approx(0.99, abs=1e-11)
    assert value("M/G/1", "percentile_wait.20", **settings) == 0


def test_a_single_exponential_tail_has_exact_percentiles():
    assert exact("M/M/1", "percentile_delay.99.9", mu=3, lambda_=1) == sp.log(1000) / 2
    percentile = function(solve("M/M/1", measures="percentile_wait.95")["percentile_wait.95"])
    assert percentile(lambda_=[0, 0.01, 0.5], mu=1) == pytest.approx([0, 0, 2 * np.log(10)])


@pytest.mark.parametrize("service", ["erlang(2,3)", "erlang(3,4)", "det(1)", "uniform(0,1)"])
def test_the_probabilities_are_the_coefficients_of_the_generating_function(service):
    settings = {"lambda": "1/2", "service": service}
    pgf = sp.lambdify(sp.Symbol("z"), exact("M/G/1", "pgf_number", **settings), "mpmath")
    wanted = float(mpmath.taylor(pgf, 0, 5)[5])
    assert value("M/G/1", "pmf_number", n=5, **settings) == pytest.approx(wanted, rel=1e-10)
    if "erlang" in service:
        assert function(solve("M/G/1", settings)["pmf_number"])(n=5) == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize("service", ["exp(2)", "det(1/2)", "erlang(2,3)", "uniform(0,1)"])
def test_the_busy_period_s_transform_has_its_moments(service):
    settings, step = {"lambda": 1, "service": service}, 1e-3
    moments = [1, *(value("M/G/1", f"moment_busy_period.{k}", **settings) for k in range(1, 7))]
    series = sum((-step) ** k * moment / float(sp.factorial(k)) for k, moment in enumerate(moments))
    assert value("M/G/1", "lst_busy_period", s=step, **settings) == pytest.approx(series, rel=1e-12)


def test_queues_with_no_waiting_depend_only_on_the_mean_service():
    for sizes in ("inf", "3/3", "2/2/5"):
        general = solve(f"M/G/{sizes}", {"lambda": 2, "service": "uniform(1, 2)"})
        markov = solve(f"M/M/{sizes}", {"lambda": 2, "mu": "2/3"})
        assert all(general[name].expr == markov[name].expr for name in ("blocking", "pgf_number"))
        assert general["var_delay"].expr == sp.Rational(1, 12)


def test_renewal_arrivals_that_are_poisson_in_disguise():
    disguised = solve("G/M/1", {"interarrival": "coxian(2, 1/2, 1)", "mu": 3, **POINT})
    markov = solve("M/M/1", {"lambda": 1, "mu": 3, **POINT})
    assert all(result.expr == markov[name].expr for name, result in disguised.items())


@pytest.mark.parametrize("model", ["M/M/1", "M/M/3", "M/M/2/20", "M/M/2/3/4", "M/D/1", "M/M/inf"])
def test_with_no_arrivals_the_delay_is_one_service(model):
    found = solve(model, {"lambda": 0, "mu": 2})
    assert (found["mean_number"].expr, found["mean_delay"].expr) == (0, sp.S.Half)


@pytest.mark.parametrize(
    ("model", "settings", "name", "error", "words"),
    [
        ("M/M/2", {"lambda": 2}, "mean_wait", UnstableError, "lambda < c\\*mu"),
        ("M/D/3", {"lambda": 3}, "mean_wait", UnstableError, "steady state"),
        ("M/D/3", {"lambda": 1}, "mean_wait", UnavailableError, "simulate"),
        ("M/M/1/inf/inf/LCFS", {}, "var_wait", UnavailableError, "simulate"),
        ("M/G/1", {}, "cdf_wait", UnavailableError, "service="),
        ("M/M/1", {}, "percentile_wait.100", InputError, "below 100"),
        ("M/M/1", {}, "moment_wait.x", InputError, "whole number"),
        ("M/M/1", {"t": -1}, "cdf_wait", InputError, "t >= 0"),
    ],
)
def test_what_cannot_be_solved_is_refused(model, settings, name, error, words):
    with pytest.raises(error, match=words):
        solve(model, {"mu": 1, **settings}, measures=name)


def test_room_for_a_billion_is_answered_in_floats_without_listing_it():
    queue = solve("M/M/1/1000000000", {"lambda": 1, "mu": 1}, exact=False)
    assert queue["mean_number"].value == pytest.approx(10**9 / 2)
    assert queue["blocking"].value == pytest.approx(1 / (10**9 + 1))
