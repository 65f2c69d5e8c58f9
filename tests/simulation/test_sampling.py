import numpy as np
import pytest

from derive.core.errors import UnavailableError
from derive.simulation.sampling import draw, encode
from derive.systems.distributions import read_distribution
from derive.systems.source import Source
from derive.systems.table import Symbols, Table

TEXTS = [
    *("exp(3)", "det(2)", "erlang(3, 2)", "gamma(1/2, 3)", "uniform(1, 4)", "coxian(1, 1/3, 2, 1/2, 5)"),
    *("bernoulli(1/3)", "poisson(2)", "geometric(1/4)"),
    "mix(1/4, coxian(1, 1/2, 3), 0, det(9), 1/2, erlang(2, 5), 1/4, mix(1/2, det(0), 1/2, exp(1)))",
]


def read(text):
    return read_distribution(Table(Symbols(Source({"service": text}))), "service")


@pytest.mark.parametrize("row", range(len(TEXTS)), ids=TEXTS)
def test_draws_have_the_moments_of_their_distribution(row):
    table, rng = encode(map(read, TEXTS)), np.random.default_rng(row)
    sample = np.array([draw.py_func(table, row, rng) for _ in range(10_000)])
    for k in (1, 2):
        error = np.std(sample**k) / np.sqrt(len(sample))
        assert abs(np.mean(sample**k) - float(read(TEXTS[row]).moment(k))) <= 4 * error


def test_moments_alone_cannot_be_drawn_from():
    with pytest.raises(UnavailableError, match="moments"):
        encode([read("moments(1, 2)")])
