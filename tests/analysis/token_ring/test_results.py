import pytest
import sympy as sp

import derive
from derive.core.errors import LimitError, UnavailableError

z = sp.Symbol("z")
SOLVED = ("mean_wait", "var_cycle", "var_polled", "var_wait")


def station(rate, service="exp(1)", switchover="exp(4)", **more):
    return {"rate": rate, "service": service, "switchover": switchover, **more}


def ring(*stations, **more):
    return {"model": "token-ring", "station": list(stations), **more}


def uneven(size, load="4/5", **more):
    rates = [sp.Rational(load) * 2 * k / (size * (size + 1)) for k in range(1, size + 1)]
    laws = ["exp(1)", "det(1)", "erlang(2, 2)"]
    return ring(*(station(rate, laws[k % 3], f"exp({k + 2})") for k, rate in enumerate(rates)), **more)


def exact(model, name, **settings):
    return derive.solve(model, settings, measures=name)[name].expr


THREE = ring(
    station("1/4", "exp(1)", "exp(1)"),
    station("1/6", "det(3/2)", "det(1/2)"),
    station("1/3", "erlang(2, 4)", "exp(2)"),
)


@pytest.mark.parametrize("discipline", ["gated", "exhaustive"])
@pytest.mark.parametrize(("size", "measures"), [(2, SOLVED), (3, SOLVED[:3])])
def test_fully_symbolic_results_agree_with_numbers(discipline, size, measures):
    rows = (station(f"a{k}", f"exp(m{k})", f"gamma(2, w{k})") for k in range(size))
    model, names = ring(*rows, discipline=discipline), [f"{measure}.2" for measure in measures]
    point = {
        f"{x}{k}": sp.Rational(top + k, 11) for k in range(size) for x, top in (("a", 1), ("m", 9), ("w", 5))
    }
    symbolic, numeric = (derive.solve(model, values, measures=names) for values in ({}, point))
    for name in names:
        assert symbolic[name].expr.xreplace({sp.Symbol(x): v for x, v in point.items()}) == numeric[name].expr


@pytest.mark.parametrize("discipline", ["gated", "exhaustive"])
@pytest.mark.parametrize("arrivals", [{"rate": "1/20"}, {"rate": 0}, {"arrivals": "geometric(19/20)"}])
def test_a_symbolic_number_of_stations_agrees_with_listing_them(discipline, arrivals):
    row = arrivals | {"service": "mix(1/2, det(1), 1/2, det(2))", "switchover": "poisson(1)"}
    alike = ring(row | {"count": "N"}, discipline=discipline)
    for name in ("mean_wait.1", "var_cycle.1", "var_polled.1", "weighted_wait"):
        general = exact(alike, name)
        for size in (1, 2, 5):
            assert general.subs("N", size).subs(sp.Symbol("N"), size) == exact(
                ring(*[row] * size, discipline=discipline), name
            )
    assert exact(alike, "var_wait.1", N=3) == exact(ring(*[row] * 3, discipline=discipline), "var_wait.1")


@pytest.mark.parametrize("discipline", ["gated", "exhaustive"])
@pytest.mark.parametrize("load", ["1/1000", "4/5", "999999/1000000"])
def test_floats_lie_within_their_errors(discipline, load):
    model = uneven(6, load, discipline=discipline)
    names = ["mean_wait", *(f"{measure}.{k}" for measure in SOLVED for k in (1, 6))]
    fractions, floats = (derive.solve(model, measures=names, exact=flag) for flag in (True, False))
    for name in names:
        assert abs(sp.Rational(floats[name].value) - fractions[name].expr) <= floats[name].error
        assert floats[name].error < 1e-6 * floats[name].value


@pytest.mark.parametrize("discipline", ["gated", "exhaustive"])
def test_the_waits_obey_the_conservation_relation(discipline):
    size = 11
    waits = [f"mean_wait.{k}" for k in range(1, size + 1)]
    solution = derive.solve(uneven(size, discipline=discipline), measures=[*waits, "weighted_wait"])
    weighted = sum(sp.Rational(4 * k, 5 * 66) * solution[name].expr for k, name in enumerate(waits, start=1))
    assert weighted == solution["weighted_wait"].expr


@pytest.mark.parametrize("discipline", ["gated", "exhaustive"])
def test_a_ring_of_one_with_no_switchover_is_the_single_server_queue(discipline):
    model = ring(station("1/2", "exp(1)", "det(0)"), discipline=discipline)
    assert [exact(model, name) for name in ("mean_wait.1", "var_wait.1", "mean_cycle")] == [1, 3, 0]


def test_a_slotted_message_of_one_slot_never_waits_alone_on_an_instant_ring():
    model = ring({"arrivals": "bernoulli(1/3)", "service": "det(1)", "switchover": "det(0)"})
    assert [exact(model, name) for name in ("mean_wait.1", "var_wait.1", "approx_error.1")] == [0, 0, 0]


@pytest.mark.parametrize("discipline", ["gated", "exhaustive"])
def test_a_silent_station_is_the_limit_of_a_quiet_one(discipline):
    model = ring(station("1/3"), station("a"), station("1/4", "det(1)"), discipline=discipline)
    for name in ("mean_wait.2", "var_cycle.2", "mean_wait.3"):
        assert exact(model, name, a=0) == exact(model, name).subs("a", 0)


def test_a_silent_ring_waits_half_its_constant_cycle():
    model = ring(*[{"rate": 0, "switchover": "det(3)"}] * 2)
    assert [exact(model, f"{name}.1") for name in ("mean_wait", "approx_wait", "var_wait")] == [3, 3, 3]
    assert derive.solve(model, exact=False)["mean_wait.2"].value == pytest.approx(3)


def test_the_approximation_is_close_and_its_error_is_reported():
    solution = derive.solve(THREE)
    error = solution["approx_error.3"].expr
    assert error == solution["approx_wait.3"].expr / solution["mean_wait.3"].expr - 1
    assert 0 < abs(error) < 0.01
    with pytest.raises(UnavailableError, match="gated"):
        exact(THREE, "approx_wait.1", discipline="exhaustive")


def test_the_results_solve_the_moment_equations_in_the_steps():
    solution = derive.solve(THREE)
    equations = [*solution.step("first-moments").formulas, *solution.step("second-moments").formulas]
    (values,) = sp.solve([e.lhs - e.rhs for e in equations], [e.lhs for e in equations], dict=True)
    variance = sum(v * len(set(x.indices)) for x, v in values.items() if len(x.indices) == 2)
    assert variance == solution["var_cycle.1"].expr


def test_the_difference_equation_holds_for_the_covariances_in_the_steps():
    solution = derive.solve(uneven(4))
    equations = [*solution.step("first-moments").formulas, *solution.step("second-moments").formulas]
    (values,) = sp.solve([e.lhs - e.rhs for e in equations], [e.lhs for e in equations], dict=True)
    cycle, covariance = solution["mean_cycle"].expr, sp.IndexedBase("V")
    load = {k: sp.Rational(2 * k, 25) for k in range(1, 5)}
    variance = {k: solution[f"var_cycle.{k}"].expr for k in load}

    def value(x):
        p, q = x.indices[0], x.indices[-1]
        if x.base.name == "rho":
            return load[p]
        if x.base.name == "t":
            return (values[covariance[p, p]] - load[p] ** 2 * variance[p]) / cycle
        return (variance[p] if p == q else values[covariance[p, q]] / (load[p] * load[q])) / cycle

    far, near, diagonal = solution.step("difference-equation").formulas[2:]
    for formula in (far[0], near, diagonal):
        assert not formula.has(sp.KroneckerDelta)
        residual = (formula.lhs - formula.rhs).subs({sp.Symbol("i"): 1, sp.Symbol("j"): 3})
        assert residual.xreplace({x: value(x) for x in residual.atoms(sp.Indexed)}) == 0


def test_the_characteristic_polynomial_is_that_of_the_first_moment_equations():
    solution = derive.solve(THREE, measures=["characteristic_polynomial", "largest_root", "root_bound"])
    equations = solution.step("first-moments").formulas
    matrix = sp.Matrix([e.rhs for e in equations]).jacobian([e.lhs for e in equations])
    polynomial = sp.Poly(sp.cancel(solution["characteristic_polynomial"].expr), z)
    assert polynomial.all_coeffs() == matrix.charpoly().all_coeffs()
    assert solution["largest_root"].value == pytest.approx(float(max(map(abs, polynomial.nroots()))))
    assert solution["largest_root"].value < solution["root_bound"].value


def test_two_exhaustive_stations_decay_by_the_product_of_their_gains():
    model = ring(station("1/3"), station("1/4"), discipline="exhaustive")
    assert sp.cancel(exact(model, "characteristic_polynomial") - z * (z - sp.Rational(1, 6))) == 0
    assert derive.solve(model, measures="largest_root")["largest_root"].value == pytest.approx(1 / 6)


def test_the_buffer_size_is_the_least_that_meets_the_bound():
    size = exact(THREE, "buffer_size.1", overflow="1/1000")
    enough, too_few = (exact(THREE, "overflow_bound.1", n=n) for n in (size, size - 1))
    assert enough <= sp.Rational(1, 1000) < too_few


@pytest.mark.parametrize("more", [{"discipline": "limited"}, {"limit": 9}, {"buffer": 4}])
def test_limits_and_buffers_are_sent_to_the_simulator(more):
    with pytest.raises(UnavailableError, match="derive simulate"):
        derive.solve(ring(station("1/5"), station("1/5"), **more))


def test_unstable_rings_are_refused():
    with pytest.raises(derive.UnstableError, match="total load"):
        derive.solve(ring(station("1/2"), station("1/2")))
    with pytest.raises(derive.UnstableError, match="limit"):
        derive.simulate(THREE, {"discipline": "limited"})


def test_sizes_past_the_limits_are_refused_with_advice():
    with pytest.raises(LimitError, match="--float"):
        exact(ring(station("1/900", count=128), station("1/7")), "mean_wait.2")
    with pytest.raises(LimitError, match="values"):
        exact(ring(*(station(f"a{k}") for k in range(6))), "mean_wait.1")
    with pytest.raises(LimitError, match="2 stations"):
        exact(ring(*(station(f"a{k}") for k in range(3))), "var_wait.1")


def test_irrational_loads_too_many_for_a_formula_give_floats():
    model = ring(*(station(f"sqrt({k})/100") for k in (2, 3, 5, 7, 11, 13)))
    result = derive.solve(model, measures="mean_wait.1")["mean_wait.1"]
    assert result.expr is None
    assert 0 < result.error < 1e-9 * result.value


def test_the_variance_of_a_long_rings_wait_is_a_float_with_its_error():
    result = derive.solve(uneven(9), measures="var_wait.1")["var_wait.1"]
    assert result.expr is None
    assert 0 < result.error < 1e-9 * result.value


@pytest.mark.parametrize("model", [THREE, uneven(5, discipline="exhaustive"), {"model": "token-ring"}])
def test_every_step_typesets(model):
    assert all(step["reason"] for step in derive.solve(model).to_json(steps=True)["steps"])
