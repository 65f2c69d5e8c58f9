import pytest
import sympy as sp

from derive import InputError, load
from derive.systems.distributions import Gamma

c, K, N, k, m, mu = sp.symbols("c K N k m mu")
oo = sp.oo


@pytest.mark.parametrize(
    ("name", "settings", "sizes"),
    [
        ("m / m / 1", {}, (1, oo, oo)),
        ("M/M/C/k/n", {}, (c, K, N)),
        ("M/M/C/k", {"c": 2, "K": 5}, (2, 5, oo)),
        ("M/M/c/K", {"k": 5, "C": 2}, (2, 5, oo)),
        ("M/M/c/K/N", {"n": 2}, (c, K, N)),
        ("M/M/∞", {}, (oo, oo, oo)),
        ("M/M/c", {"c": "inf"}, (oo, oo, oo)),
        ("M/M/m/m", {}, (m, m, oo)),
        ("M/M/s", {"s": 3}, (3, oo, oo)),
        ("M/M/s", {"c": 3}, (3, oo, oo)),
        ("M/M/1/N", {"N": 4}, (1, 4, oo)),
        ("M/M/c/c+2", {"c": 3}, (3, 5, oo)),
        ("M/M/2//7", {}, (2, oo, 7)),
        ("(M/M/3):(FCFS/100/inf)", {}, (3, 100, oo)),
        ("( m/m/c ) : ( gd / K / K )", {}, (c, K, K)),
        ("M/M/3:FIFO/∞/8", {}, (3, oo, 8)),
        ("M/M/1/5/inf/LIFO", {}, (1, 5, oo)),
    ],
)
def test_names_give_servers_capacity_and_sources(name, settings, sizes):
    queue = load(name, settings)._system
    assert (queue.servers, queue.capacity, queue.sources) == sizes


def test_mu_is_the_rate_of_the_whole_service_whatever_its_stages():
    assert load("M/E_k/1")._system.service == Gamma(k, k * mu)
    assert load("m/e3/1")._system.service.mean == 1 / mu


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("M/X/1", {}, "names no distribution"),
        ("M/M/0", {}, "1 or more"),
        ("M/M/1/2/3/4", {}, "as a queue"),
        ("M/M/3/2", {}, "at least c"),
        ("M/M/2", {"c": 3}, "the name says that c is 2"),
        ("M/M/1", {"K": 3}, "M/M/1/K"),
        ("M/M/1", {"service": "det(1)"}, "Write G"),
        ("M/G/1", {"service": "det(1)", "mu": 2}, "no effect"),
        ("M/G/1", {"b1": 2, "b2": 3}, "variance"),
        ("M/H2/1", {}, "service="),
        ("G/G/1", {}, "interarrival="),
        ("M/M/1/PS", {}, "round-robin"),
        ("M/M/1/FCSF", {}, "FCFS"),
        ("D/M/1/3/5", {}, "finite sources"),
    ],
)
def test_a_name_and_keys_that_do_not_fit_are_refused(name, settings, words):
    with pytest.raises(InputError, match=words):
        load(name, settings)
