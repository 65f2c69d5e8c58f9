import random

import pytest

STATIONS = (
    {},
    {"servers": 2},
    {"servers": 3},
    {"servers": "inf"},
    {"speeds": [1, "3/2", "5/4"]},
    {"discipline": "lcfs"},
)


@pytest.fixture
def random_network():
    """By seed, a small network of every kind of station, with closed and semiclosed chains."""

    def make(seed, *, semiclosed=False):
        rng = random.Random(seed)
        stations = [dict(rng.choice(STATIONS)) for _ in range(3)]
        chains = []
        for name in ("a", "b"):
            places = rng.sample([1, 2, 3], rng.randint(1 + (name == "a"), 3))
            demand = {place: f"{rng.randint(1, 5)}/{rng.randint(1, 3)}" for place in places}
            chains.append({"name": name, "population": rng.randint(1, 3 - (name == "b")), "demand": demand})
        model = {"model": "closed-network", "station": stations, "chain": chains}
        if semiclosed:
            chains[0] |= {"population": [rng.randint(0, 1), 3], "rate": "2/3"}
        if semiclosed and seed % 2:
            chains[1] |= {"population": [0, 2], "rate": "1/2"}
            model["total_population"] = [2, 4]
        return model

    return make
