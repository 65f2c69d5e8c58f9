"""The ring's results against its generating functions, iterated and differentiated numerically.

The reference follows queue lengths, where the analysis follows times, and shares no code with it.
"""

from fractions import Fraction

import mpmath
import pytest

import derive

mp = mpmath.mp.clone()
mp.dps = 50
TIMES = {
    "exp(2)": lambda s: 2 / (2 + s),
    "det(1/2)": lambda s: mp.exp(-s / 2),
    "erlang(2, 3)": lambda s: (3 / (3 + s)) ** 2,
    "det(0)": lambda s: mp.mpf(1),
}
STATIONS = [
    {"rate": "1/5", "service": "exp(2)", "switchover": "det(1/2)"},
    {"rate": "1/4", "service": "erlang(2, 3)", "switchover": "exp(2)"},
    {"rate": "1/8", "service": "det(1/2)", "switchover": "det(0)"},
    {"rate": "1/10", "service": "exp(2)", "switchover": "erlang(2, 3)"},
]


def rate(station):
    return mp.mpmathify(Fraction(station["rate"]))


def queue_pgf(stations, x):
    """Of the first station's queue at its poll."""
    z, product = [x, *[1] * (len(stations) - 1)], 1
    for _ in range(60):
        for i, station in reversed(list(enumerate(stations))):
            flows = [rate(other) * (1 - y) for other, y in zip(stations, z, strict=True)]
            product *= TIMES[station["switchover"]](sum(flows))
            service, others = TIMES[station["service"]], sum(flows) - flows[i]
            z[i] = service(sum(flows))
            for _ in range(45 if station["discipline"] == "exhaustive" else 0):
                z[i] = service(others + rate(station) * (1 - z[i]))
    return product


def derivatives(function, at, step):
    """The first two, by central differences that avoid the point itself."""
    a, b, c, d = (function(at + k * step) for k in (-2, -1, 1, 2))
    return (c - b) / (2 * step), (a + d - b - c) / (3 * step**2), (b + c) / 2


def reference(stations):
    first = stations[0]
    lam, service, step = rate(first), TIMES[first["service"]], mp.mpf(10) ** -6
    mean, factorial, _ = derivatives(lambda x: queue_pgf(stations, x), 1, step)

    def wait(s):
        left_behind = queue_pgf(stations, service(s)) if first["discipline"] == "gated" else 1
        return (left_behind - queue_pgf(stations, 1 - s / lam)) / (s - lam + lam * service(s))

    slope, curvature, scale = derivatives(wait, 0, step)
    return {
        "mean_polled.1": mean,
        "var_polled.1": factorial + mean - mean**2,
        "mean_wait.1": -slope / scale,
        "var_wait.1": curvature / scale - (slope / scale) ** 2,
    }


@pytest.mark.parametrize("disciplines", ["g", "e", "gg", "eg", "ggg", "eee", "geeg"])
def test_moments_match_the_iterated_generating_function(disciplines):
    names = {"g": "gated", "e": "exhaustive"}
    stations = [row | {"discipline": names[d]} for row, d in zip(STATIONS, disciplines, strict=False)]
    expected = reference(stations)
    for exact in (True, False):
        solution = derive.solve({"model": "token-ring", "station": stations}, measures=expected, exact=exact)
        for name, value in expected.items():
            assert solution[name].value == pytest.approx(float(value), rel=1e-8)
