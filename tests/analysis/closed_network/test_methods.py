"""Convolution, mean value analysis and the balance equations are three roads to the same fractions."""

import pytest
import sympy as sp

import derive
from derive.analysis.closed_network import series
from derive.core.errors import InternalError, LimitError, UnavailableError


def network(stations, *chains, **more):
    return {"model": "closed-network", "station": stations, "chain": list(chains), **more}


def every_measure(model):
    usual = list(derive.solve(model))
    return usual + [f"{kind}.{i}" for kind in ("var_number", "throughput") for i in (1, 2, 3)]


def values(model, names, exact=True, **settings):
    found = derive.solve(model, settings, measures=names, exact=exact)
    return {name: result.expr if exact else result for name, result in found.items()}


@pytest.mark.parametrize("semiclosed", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_all_methods_agree(random_network, seed, semiclosed):
    model = random_network(seed, semiclosed=semiclosed)
    names = [*every_measure(model), "pmf_number.1"]
    truth = values(model, names, method="balance", n=1)
    assert values(model, names, method="convolution", n=1) == truth
    assert values(model, names, method="mva", n=1) == truth
    for method in ("auto", "convolution", "balance"):
        for name, result in values(model, names, exact=False, method=method, n=1).items():
            assert abs(result.value - truth[name]) <= result.error + 1e-15, (method, name)


def test_order_of_arrival_with_routing_has_the_product_form():
    stations = [{"service": "exp(3)", "servers": 2}, {"service": "exp(2)"}, {"service": "exp(1)"}]
    model = network(
        stations,
        {"name": "a", "population": 2, "routing": {1: {1: "1/4", 2: "1/2", 3: "1/4"}, 2: {1: 1}, 3: {2: 1}}},
        {"name": "b", "population": 2, "route": [2, 1, 2]},
    )
    names = every_measure(model)
    assert values(model, names, method="convolution") == values(model, names, method="balance")


def test_the_constants_are_the_generating_functions_coefficients(random_network):
    model = random_network(3)
    found = values(model, ["generating_function", "normalising_constant"], method="mva")
    term = found["generating_function"]
    for z, chain in zip(sp.symbols("z1 z2"), model["chain"], strict=True):
        term = term.diff(z, chain["population"]).subs(z, 0) / sp.factorial(chain["population"])
    assert term == found["normalising_constant"]


def test_symbols():
    model = network([{}, {}], {"name": "c", "population": 3, "demand": {1: "a", 2: "b"}})
    a, b = sp.symbols("a b")
    found = values(model, ["throughput.c", "pgf_number.1"])
    assert sp.cancel(found["throughput.c"] - (a**3 - b**3) / (a**4 - b**4)) == 0
    assert sp.cancel(found["pgf_number.1"].subs("z", 0) - b**3 * (a - b) / (a**4 - b**4)) == 0


def test_a_repair_shop_is_the_finite_source_queue():
    model = network(
        [{"servers": "inf"}, {"servers": 2}],
        {"name": "c", "population": 5, "demand": {1: "1/lambda", 2: "1/mu"}},
    )
    queue = derive.solve("M/M/2/5/5", measures="mean_number")["mean_number"].expr
    assert sp.cancel(values(model, ["mean_number.2"])["mean_number.2"] - queue) == 0


def test_one_semiclosed_station_is_the_queue_with_limited_room():
    model = network(
        [{"servers": 2}], {"name": "c", "rate": "lambda", "population": [0, 4], "demand": {1: "1/mu"}}
    )
    queue, found = derive.solve("M/M/2/4"), derive.solve(model)
    for ours, theirs in (("blocking.c", "blocking"), ("mean_delay.c", "mean_delay")):
        assert sp.cancel(found[ours].expr - queue[theirs].expr) == 0


@pytest.mark.parametrize(("servers", "population"), [(8, 90), (32, 150)])
def test_many_servers_stay_stable_in_floats(servers, population):
    stations = [{"servers": servers}, {"servers": servers // 2}, {}, {"servers": "inf"}]
    model = network(
        stations, {"name": "c", "population": population, "demand": {1: servers, 2: 1, 3: "1/2", 4: 9}}
    )
    names = ["throughput.c", "mean_number.1", "mean_number.2", "pmf_number.1"]
    truth = values(model, names, n=0)
    for name, result in values(model, names, exact=False, method="mva", n=0).items():
        assert result.value == pytest.approx(float(truth[name]), rel=1e-12, abs=0)


def test_floats_neither_overflow_nor_underflow():
    model = network(
        [{"servers": "inf"}, {}], {"name": "c", "population": 20_000, "demand": {1: "10^6", 2: 50}}
    )
    by_means, by_series = (values(model, ["mean_number.2"], False, method=m) for m in ("mva", "convolution"))
    assert by_series["mean_number.2"].value == pytest.approx(by_means["mean_number.2"].value, rel=1e-10)


def test_a_wrong_recursion_is_caught_before_it_is_reported(random_network, monkeypatch):
    monkeypatch.setattr(series, "fixed_rate", lambda g, *_: [2 * term + 1 for term in g])
    with pytest.raises(InternalError, match="disagree"):
        derive.solve(random_network(1))


def test_the_heuristic_is_exact_for_one_chain_and_near_for_many():
    stations = [{}, {}, {"servers": "inf"}]
    chains = [{"name": f"c{r}", "population": 8, "demand": {1: r, 2: 4 - r, 3: 10}} for r in (1, 2, 3)]
    for used, error in ((chains[:1], 1e-9), (chains, 0.05)):
        exact = derive.solve(network(stations, *used), exact=False)["throughput.c1"]
        rough = derive.solve(network(stations, *used, method="heuristic"))["throughput.c1"]
        assert rough.value == pytest.approx(exact.value, rel=error)
        assert rough.approximation and not exact.approximation


@pytest.mark.parametrize(
    ("chains", "population", "exact", "advice"),
    [(4, 50, True, "--float"), (8, 50, True, "heuristic"), (8, 50, False, "heuristic")],
)
def test_past_the_limits_it_says_what_would_work(chains, population, exact, advice):
    demand = {i: i for i in range(1, 11)}
    model = network(
        [{}] * 10, *({"name": f"c{r}", "population": population, "demand": demand} for r in range(chains))
    )
    with pytest.raises(LimitError, match=advice):
        derive.solve(model, exact=exact)
    assert derive.solve(model, {"method": "heuristic"})["utilization.10"].value == pytest.approx(1, abs=0.01)


def test_no_product_form_is_said_and_the_balance_equations_still_answer():
    chains = [
        {"name": name, "population": 1, "demand": {1: time, 2: 1}} for name, time in (("a", 1), ("b", 3))
    ]
    model = network([{"discipline": "fcfs"}, {"servers": "inf"}], *chains)
    with pytest.raises(UnavailableError, match=r"no product form.*different service rates.*method=balance"):
        derive.solve(model)
    shared = network([{}, {"servers": "inf"}], *chains)
    assert (
        derive.solve(model, {"method": "balance"})["throughput.a"].value
        < derive.solve(shared)["throughput.a"].value
    )


def test_customers_who_can_never_change_order_are_not_averaged_over_orders():
    chains = [{"name": name, "population": 1, "demand": {1: 1, 2: 1}} for name in ("a", "b")]
    model = network([{"discipline": "lcfs"}] * 2, *chains)
    with pytest.raises(UnavailableError, match="keep their first order"):
        derive.solve(model)
    found = values(model, ["mean_number.1.a", "mean_number.1.b"], method="balance")
    assert sorted(found.values()) == [sp.Rational(1, 3), sp.Rational(2, 3)]


def test_the_running_recursions_are_typeset():
    text = derive.export(
        network([{}, {}], {"name": "c", "population": 2, "demand": {1: 1, 2: 2}}), to="algorithm"
    )
    assert "Convolution" in text and "Mean value analysis" in text and r"\mathbf{for}" in text
